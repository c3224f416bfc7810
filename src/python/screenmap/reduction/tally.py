"""Sums of readings, cell by cell, and what each cell then shows."""

from __future__ import annotations

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap._core import status_words
from screenmap.reduction.axes import names_along, varied_dims
from screenmap.reduction.blocks import Place, read
from screenmap.reduction.quantities import FAILED, NUMBER, PENDING, SOLVED, UNSTABLE, Quantity, Readings

Floats = NDArray[np.float64]
# One point can decide the others, so a cell is in doubt if any of its points is. For these, most must be.
AVERAGES = ("mean", "commonest")


def chain_weights(data: xr.Dataset) -> xr.DataArray | None:
    """Those of the chain among the dimensions, scaled so that they can be squared."""
    if not any("weight" in names_along(data, dim) for dim in varied_dims(data)):
        return None
    return data["weight"] / (data["weight"].max() or 1)


def weights_at(weights: xr.DataArray | None, place: Place, size: int) -> Floats:
    """A row of no weight still has a trace, so that a cell with no other shows it."""
    return np.ones(size) if weights is None else np.maximum(read(weights, place), 1e-300)


class Tally:
    """The points that are left out are summed apart, and speak only for a cell that has no others."""

    def __init__(self, quantity: Quantity, cells: int, reduce: str) -> None:
        self.quantity, self.reduce = quantity, reduce
        self.weights = np.zeros((cells, 2, len(quantity.names) + 1))  # NUMBER is the last category
        self.numbers = np.full(2 * cells, {"min": np.inf, "max": -np.inf}.get(reduce, 0.0))
        self.caveats = np.zeros(cells, np.int8)
        self.valued = [NUMBER, *([] if quantity.bound is None else [quantity.bound])]

    def add(self, cell: NDArray[np.intp], readings: Readings, weights: Floats) -> None:
        is_left_out = readings.left_out != 0
        half, kinds = 2 * cell + is_left_out, self.weights.shape[2]
        np.add.at(self.weights.reshape(-1), half * kinds + readings.category % kinds, weights)
        np.bitwise_or.at(self.caveats, cell[is_left_out], readings.left_out[is_left_out])
        if readings.number is not None:
            has_number = np.isin(readings.category, self.valued)
            terms = readings.number[has_number] * (weights[has_number] if self.reduce == "mean" else 1)
            {"min": np.minimum, "max": np.maximum}.get(self.reduce, np.add).at(
                self.numbers, half[has_number], terms
            )

    def counted(self) -> tuple[Floats, Floats]:
        """The weight of each category in each cell, and the sum or the extreme of its numbers."""
        numbers = self.numbers.reshape(-1, 2)
        if self.quantity.is_verdict:
            return self.weights.sum(axis=1), numbers.sum(axis=1)
        has_none_kept = ~self.weights[:, 0].any(axis=1)
        cells = np.arange(has_none_kept.size), has_none_kept.astype(int)
        return self.weights[cells], numbers[cells]

    def is_empty(self) -> NDArray[np.bool_]:
        return np.asarray(~self.weights.any(axis=(1, 2)))

    def _category(self, weights: Floats) -> NDArray[np.intp]:
        names, present = self.quantity.names, weights[:, :-1] > 0
        category = np.argmax(weights[:, :-1], axis=1)
        if self.reduce in ("all", "any") and not self.quantity.is_verdict:
            # Of the statuses, the highest code is the gravest finding.
            category = present.shape[1] - 1 - np.argmax(present[:, ::-1], axis=1)
        if self.reduce == "any":
            for best in map(names.index, ["undecided", "viable"]) if self.quantity.is_verdict else [SOLVED]:
                category[present[:, best]] = best
        if self.quantity.is_sparse:
            words = weights[:, len(status_words) : -1]
            category = np.where(words.any(axis=1), len(status_words) + words.argmax(axis=1), category)
        category[weights[:, NUMBER] > 0] = NUMBER
        # An unstable theory holds no void at all, which is the shallowest limit that there is.
        for unstable in UNSTABLE if self.quantity.bound is not None and self.reduce == "max" else ():
            category[present[:, unstable]] = unstable
        for unknown in () if self.reduce in AVERAGES else (PENDING, FAILED):
            category[present[:, unknown]] = unknown
        return np.asarray(category)

    def result(self) -> Readings:
        weights, numbers = self.counted()
        if self.reduce == "mean":
            numbers = numbers / np.where(weights[:, NUMBER] > 0, weights[:, self.valued].sum(axis=1), np.nan)
        kept, left_out = self.weights.sum(axis=2).T
        is_in_doubt = left_out > (kept if self.reduce in AVERAGES else 0)
        return Readings(
            self._category(weights).astype(np.int16),
            np.where(is_in_doubt, self.caveats, 0).astype(np.int8),
            numbers if self.quantity.is_number else None,
        )
