"""Where the values of an input lie along the side of a figure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike, NDArray

from screenmap.plot import style
from screenmap.reduction.axes import is_label, is_legible, is_own_constant, numeric, scale_of

Floats = NDArray[np.float64]
# An axis of so few steps has a tick at each, since round numbers would suggest values between and beyond.
MOST_TICKED_STEPS = 6
# More numbers than this touch, along the foot of a figure of the usual width.
MOST_TICKS = 10


@dataclass
class Scale:
    """A logarithmic scale of negative values shows their size. Words lie at 0, 1, 2 and so on."""

    name: str
    label: str
    kind: str  # linear, log or steps
    sign: float
    levels: NDArray[Any]  # of a scale of steps

    @classmethod
    def of(cls, column: xr.DataArray, shown: NDArray[Any]) -> Scale:
        """`shown` are the values of the column that are to be drawn."""
        name = str(column.name)
        labelled = partial(
            style.axis_label, name, column.attrs.get("units", ""), is_own=is_own_constant(column)
        )
        values = None if name.startswith("name") else numeric(shown)
        if values is None or np.isinf(values).any():
            label = labelled() if not name.startswith("name") else "" if is_legible(column) else "name"
            words, firsts = np.unique(column.values if is_label(name) else shown, return_index=True)
            # Labels keep the order of their rows.
            return cls(name, label, "steps", 1, words[np.argsort(firsts)] if is_label(name) else words)
        known = np.unique(values[~np.isnan(values)])
        kind = scale_of(column, known)
        if kind == "log" and known.size and known[-1] < 0:
            label = labelled()
            return cls(name, label if label.startswith("$|") else f"$-${label}", kind, -1, known)
        return cls(name, labelled(signed=bool(np.any(known < 0))), kind, 1, known)

    @property
    def is_log(self) -> bool:
        return self.kind == "log"

    @property
    def _has_words(self) -> bool:
        return self.levels.dtype.kind == "U" or bool(np.isinf(self.levels).any())

    def _ends(self, steps: NDArray[np.intp]) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """The values on both sides of some stretches, and whether the logarithm is even between them."""
        low, high = self.levels[steps], self.levels[steps + 1]
        return low, high, np.sign(low) * np.sign(high) > 0

    def place(self, values: NDArray[Any]) -> Floats:
        """As coordinates of the panel."""
        if not self._has_words:
            return np.asarray(self.sign * values.astype(float))
        order = np.argsort(self.levels)
        return np.asarray(order[np.searchsorted(self.levels, values, sorter=order)], float)

    def even(self, places: ArrayLike) -> Floats:
        """The coordinate in which distances on the page are even."""
        places = np.asarray(places, float)
        if self.kind != "steps" or self._has_words:
            return np.log(places) if self.is_log else places
        steps = np.clip(np.searchsorted(self.levels, places) - 1, 0, self.levels.size - 2)
        low, high, is_log = self._ends(steps)
        with np.errstate(all="ignore"):
            by_ratio = np.log(places / low) / np.log(high / low)
        return np.asarray(
            steps + np.where(is_log & np.isfinite(by_ratio), by_ratio, (places - low) / (high - low))
        )

    def uneven(self, evens: ArrayLike) -> Floats:
        """The inverse of `even`."""
        evens = np.asarray(evens, float)
        if self.kind != "steps" or self._has_words:
            return np.asarray(np.exp(evens) if self.is_log else evens)
        steps = np.clip(np.nan_to_num(evens), 0, self.levels.size - 2).astype(int)
        low, high, is_log = self._ends(steps)
        with np.errstate(all="ignore"):
            places: Floats = np.where(
                is_log, low * (high / low) ** (evens - steps), low + (high - low) * (evens - steps)
            )
        return places

    def apply(self, panel: Axes, side: str, most_ticks: int = MOST_TICKS) -> None:
        """Labels that side of the panel, and sets its scale."""
        axis = panel.xaxis if side == "x" else panel.yaxis
        axis.set_label_text(self.label)
        if self.is_log:
            panel.set(**{f"{side}scale": "log"})
        if self.kind != "steps":
            return
        places = self.place(self.levels)
        if not self._has_words:
            getattr(panel, f"set_{side}scale")("function", functions=(self.even, self.uneven))
            panel.set(**{f"{side}lim": self.uneven([-0.5, places.size - 0.5])})
        most = style.MOST_WORDS if self._has_words and most_ticks == MOST_TICKS else most_ticks
        steps = np.arange(0, self.levels.size, math.ceil(self.levels.size / most))
        texts = [
            style.word_of(self.name, str(level)) if self._has_words else style.number(level)
            for level in self.levels[steps]
        ]
        axis.set_ticks(places[steps], texts)
        axis.set_ticks(places if self.levels.size <= 4 * most else [], minor=True)
        if side == "x" and sum(map(style.shown_length, texts)) + 2 * len(texts) > 0.7 * style.line_length(
            panel.figure
        ):
            axis.set_tick_params(labelrotation=60)


@dataclass
class Direction:
    """One side of a figure: the place of each cell along it."""

    scale: Scale
    values: Floats

    @classmethod
    def along(cls, panel: Axes, side: str, column: xr.DataArray, shown: NDArray[Any]) -> Direction:
        scale = Scale.of(column, shown)
        scale.apply(panel, side)
        return cls(scale, scale.place(shown))

    def tick_few_steps(self, axis: Axis) -> None:
        levels = np.unique(self.values)
        if levels.size <= MOST_TICKED_STEPS and not isinstance(axis.get_major_locator(), ticker.FixedLocator):
            axis.set_ticks(levels, [style.number(level) for level in levels])
            axis.set_ticks([], minor=True)

    def steps(self) -> tuple[Floats, NDArray[np.intp]]:
        """The edges of the cells, and the step at which each cell lies."""
        known = np.unique(self.scale.place(self.scale.levels))
        steps = np.searchsorted(known, self.values)
        levels = self.scale.even(known)
        padded = np.pad(levels, 1, "reflect", reflect_type="odd") if levels.size > 1 else levels + [-1, 0, 1]
        edges = (padded[1:] + padded[:-1]) / 2
        return self.scale.uneven(edges), steps
