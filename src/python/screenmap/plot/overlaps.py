"""What the eye would miss in an exclusion plot: regions under others, and those too thin to see."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from screenmap.plot.naming import Mask, Namer, squares_within
from screenmap.plot.regions import Loops

# Overlaps are counted on this many rows and columns. A smaller one hides nothing that matters.
COARSE = (50, 50)
# What is narrower than two squares of a Namer is lost between the lines of its edges.
VISIBLE = np.ones((2, 2), bool)
# In squares. A thin part that stays this near to the rest of its region is only a sharp corner.
LONGEST_CORNER = 15


def most_layers(regions: list[Loops]) -> int:
    """The most regions that lie over one place."""
    return int(np.max(sum(squares_within(loops, COARSE).astype(int) for loops in regions)))


def slivers(loops: Loops, namer: Namer) -> Loops:
    """The stretches of a region's outline along which it is too thin to see."""
    seen = ndimage.binary_opening(squares_within(loops, namer.shape), VISIBLE)
    distance = ndimage.distance_transform_edt(~seen) if seen.any() else np.full(namer.shape, np.inf)
    found = []
    for loop in loops:
        away = namer.read(distance, loop)
        for (run,) in ndimage.find_objects(ndimage.label(away > len(VISIBLE))[0]):
            if away[run].max() > LONGEST_CORNER and len(loop[run]) > 1:
                found.append(loop[run])
    return found


def without_slits(edges: Loops, region: Mask, others: Mask, namer: Namer) -> Loops:
    """A region's edges, but for those of a gap in it that is too thin to see and that `others` rule out.

    They would look like a line of theories that pass.
    """
    around = np.ones((3, 3), bool)
    closed = region | ndimage.binary_closing(region, VISIBLE)
    is_idle = ndimage.binary_erosion(closed, around, border_value=1) & others
    # A sliver along the frame has no square either, so the edge that it leaves must stay.
    is_idle[[0, -1]] = is_idle[:, [0, -1]] = False
    return [np.where(namer.read(is_idle, np.nan_to_num(edge))[:, None], np.nan, edge) for edge in edges]
