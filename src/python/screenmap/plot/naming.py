"""Writing the name of a region inside it, clear of every edge and of the other names."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Text
from numpy.typing import NDArray
from scipy import fft, ndimage

Mask = NDArray[np.bool_]

# The panel is searched in squares of this many points, and a name keeps this many of them from an edge.
SQUARE = 1.5
CLEARANCE = 2
# In degrees, from the most legible.
ANGLES = (0, 15, -15, 30, -30, 45, -45, 90, 60, -60, 75, -75)
# The least length of the line from a name to a region that is too small for it, in squares.
LEADER = 10


def _convolved(image: NDArray[Any], stamp: NDArray[np.float64]) -> NDArray[np.float64]:
    """scipy.signal has this too, but is slow to import."""
    padded = [fft.next_fast_len(size + len(stamp), real=True) for size in image.shape]
    whole = fft.irfft2(fft.rfft2(image, padded) * fft.rfft2(stamp, padded), padded)
    reach = len(stamp) // 2
    return np.asarray(whole[reach:, reach:][: image.shape[0], : image.shape[1]])


def squares_within(loops: Iterable[NDArray[np.float64]], shape: tuple[int, int]) -> Mask:
    """Of a panel of so many rows and columns. The loops are in fractions of it."""
    centres = ((np.indices(shape).reshape(2, -1).T + 0.5) / shape)[:, ::-1]
    inside = np.zeros(shape, bool)
    for loop in loops:
        inside ^= Path(loop).contains_points(centres).reshape(shape)
    return inside


class Namer:
    """Places are rows and columns of squares. The panel must have its final size."""

    def __init__(self, panel: Axes) -> None:
        self.panel = panel
        self.pixels = SQUARE * panel.figure.dpi / 72
        self.shape = (round(panel.bbox.height / self.pixels), round(panel.bbox.width / self.pixels))
        self.taken = np.zeros(self.shape, bool)
        self.edges = np.zeros(self.shape, bool)

    def add_region(self, loops: Iterable[NDArray[np.float64]], hidden: Mask | None = None) -> Mask:
        """The squares within loops, which are given in fractions of the panel, that are not `hidden`."""
        inside = squares_within(loops, self.shape)
        if hidden is not None:
            inside &= ~hidden
        self.edges |= inside & ~ndimage.binary_erosion(inside, border_value=1)
        return inside

    def read(self, image: NDArray[Any], fractions: NDArray[np.float64]) -> NDArray[Any]:
        """What an image of the squares holds at some places in the panel."""
        return np.asarray(image[self._squares(fractions)])

    def keep_clear(self, line: NDArray[np.float64]) -> None:
        """No name is written over this line, which is in fractions of the panel."""
        self.edges[self._squares(np.linspace(line[:-1], line[1:], max(self.shape)).reshape(-1, 2))] = True

    def write(
        self,
        name: str,
        region: Mask,
        own: Mask,
        anchor: NDArray[np.float64],
        box_outside: dict[str, Any] | None = None,
        **look: Any,
    ) -> Text:
        """`own` is the part of `region` that no other covers. `anchor` is on its edge, in fractions.

        A name with no room in its region stands beside it, in `box_outside`, with a line to it.
        """
        text = self.panel.text(
            0.5, 0.5, name, transform=self.panel.transAxes, ha="center", va="center", zorder=5, **look
        )
        box = text.get_window_extent()
        size = (box.height / self.pixels + 2 * CLEARANCE, box.width / self.pixels + 2 * CLEARANCE)
        # Where regions overlap, only its own edge tells to which of them a name belongs.
        depth = ndimage.distance_transform_edt(np.pad(own, 1))[1:-1, 1:-1]
        nearness = -ndimage.distance_transform_edt(region) if not region.all() else np.zeros(self.shape)
        for room, merit in (
            (own, depth),
            (region, nearness - 0.05 * self._distance_to(np.array([0.5, 0.5]))),
        ):
            for angle in ANGLES:
                if self._put(text, room & ~self.edges, size, angle, merit):
                    return text
        if region.any():
            deepest = np.unravel_index(np.argmax(depth if depth.max() > 1 else -nearness), self.shape)
            anchor = self._fractions(np.array(deepest))
        merit = -np.abs(self._distance_to(anchor) - LEADER - size[1] / 2)
        if not self._put(text, ~self.edges, size, 0, merit):
            self._put(text, np.ones(self.shape, bool), size, 0, merit)
        if box_outside:
            text.set_bbox(box_outside)
        line = {"arrowstyle": "-", "color": text.get_color(), "linewidth": 0.6, "shrinkB": 0, "patchA": text}
        self.panel.annotate(
            "", tuple(anchor), text.get_position(), "axes fraction", arrowprops=line, zorder=5
        )
        return text

    def _squares(self, fractions: NDArray[np.float64]) -> tuple[NDArray[np.intp], ...]:
        return tuple(np.clip((fractions[:, ::-1] * self.shape).astype(int), 0, np.array(self.shape) - 1).T)

    def _fractions(self, places: NDArray[Any]) -> NDArray[np.float64]:
        return np.asarray(((places + 0.5) / self.shape)[..., ::-1])

    def _distance_to(self, fractions: NDArray[np.float64]) -> NDArray[np.float64]:
        rows, columns = np.indices(self.shape)
        return np.asarray(
            np.hypot(rows - fractions[1] * self.shape[0], columns - fractions[0] * self.shape[1])
        )

    def _put(
        self, text: Text, room: Mask, size: tuple[float, float], angle: float, merit: NDArray[Any]
    ) -> bool:
        """Moves a text to the best place at which it lies wholly in `room`, if there is one."""
        reach = int(np.hypot(*size) / 2) + 1
        up, across = np.mgrid[-reach : reach + 1, -reach : reach + 1]
        turned = (across + 1j * up) * np.exp(-1j * np.radians(angle))
        stamp = ((np.abs(turned.real) <= size[1] / 2) & (np.abs(turned.imag) <= size[0] / 2)).astype(float)
        fits = _convolved(room & ~self.taken, stamp) > stamp.sum() - 0.5
        if not fits.any():
            return False
        # Of places that are as good, the one in their middle.
        best = np.argwhere(fits & (merit >= merit[fits].max() - 0.5))
        place = best[np.argmin(np.linalg.norm(best - best.mean(axis=0), axis=1))]
        spot = np.zeros(self.shape)
        spot[tuple(place)] = 1
        self.taken |= _convolved(spot, stamp) > 0.5
        text.set(position=self._fractions(place), rotation=angle, rotation_mode="anchor")
        return True
