"""Contours of the fifth force over a map, which show how far a point is from its limit."""

from __future__ import annotations

import contourpy
import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from numpy.typing import NDArray
from scipy.spatial import KDTree

from screenmap.plot.cells import Cells
from screenmap.plot.scales import Direction

Floats = NDArray[np.float64]
FEWEST_STEPS = 10
# The decades of |F5/FN|. The default limit comes first, since a line yields to those before it.
LEVELS = (-2, -1, -3, 0, -4)
# As shares of the panel's side, the room that a label needs beside a line and along it.
LEAST_GAP = 0.035
LEAST_LENGTH = 0.2


def _clearance(line: Floats, others: list[Floats]) -> Floats:
    """The distance of each vertex from the nearest of the other lines."""
    return np.asarray(KDTree(np.concatenate(others)).query(line)[0]) if others else np.ones(len(line))


def _legible_lines(xs: Floats, ys: Floats, decades: Floats) -> list[tuple[int, Floats]]:
    """Each line with its level, in the coordinates of the panel."""
    generator = contourpy.contour_generator(xs, ys, np.ma.masked_invalid(decades), line_type="Separate")
    kept: list[tuple[int, Floats]] = []
    for level in LEVELS:
        for line in map(np.asarray, generator.lines(level)):
            is_long = np.hypot(*np.diff(line, axis=0).T).sum() > LEAST_LENGTH
            if is_long and np.median(_clearance(line, [other for _, other in kept])) > LEAST_GAP:
                kept.append((level, line))
    return kept


def _place_of_label(line: Floats, others: list[Floats]) -> Floats:
    """The vertex with most room, from the other lines and from the ends of its own."""
    from_ends = _clearance(line, [line[[0, -1]]])
    from_frame = np.minimum(line, 1 - line).min(axis=1)
    return np.asarray(line[np.argmax(np.min([_clearance(line, others), from_ends / 2, from_frame], axis=0))])


def draw_force_contours(panel: Axes, across: Direction, up: Direction, cells: Cells) -> bool:
    """Draws those that have room for a label, and says whether there were any."""
    (xs, columns), (ys, rows) = (np.unique(side.values, return_inverse=True) for side in (across, up))
    if min(xs.size, ys.size) < FEWEST_STEPS:
        return False
    strength = np.full((ys.size, xs.size), np.nan)
    strength[rows, columns] = np.abs(cells.places["force_ratio"])
    panel.set(xlim=panel.get_xlim(), ylim=panel.get_ylim())
    to_panel = panel.transScale + panel.transLimits
    lines = _legible_lines(
        to_panel.transform(np.column_stack([xs, np.full_like(xs, ys[0])]))[:, 0],
        to_panel.transform(np.column_stack([np.full_like(ys, xs[0]), ys]))[:, 1],
        np.log10(np.where(strength > 0, strength, np.nan)),
    )
    to_data = to_panel.inverted().transform
    for level, line in lines:
        place = _place_of_label(line, [other for _, other in lines if other is not line])
        drawn = ContourSet(panel, [level], [[to_data(line)]], colors="k", linewidths=0.6, linestyles="solid")
        label = f"{10.0**level:g}" if level > -3 else rf"$\mathdefault{{10^{{{level}}}}}$"
        drawn.clabel(fmt={level: label}, fontsize="x-small", manual=[tuple(to_data(place))])
        if cells.hatched.any():
            drawn.labelTexts[0].set_bbox({"facecolor": "w", "linewidth": 0, "pad": 0.8})
    return bool(lines)
