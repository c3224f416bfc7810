"""The values of an input, as few enough classes to count in."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap.reduction.axes import numeric, scale_of
from screenmap.reduction.blocks import Place, part_of, parts, spread

# Quantiles of this many values are good to a fraction of the narrowest bin.
PROBED_VALUES = 1 << 16


def rice_bins(count: float) -> int:
    """Rice's rule for the bins of a sample, which balances their noise against their width."""
    return math.ceil(2 * math.pow(count, 1 / 3))


@dataclass
class Bins:
    column: xr.DataArray
    centres: NDArray[Any]  # the values themselves, if they are few
    edges: NDArray[np.float64] | None = None  # between neighbours, if they are not

    @classmethod
    def of(cls, column: xr.DataArray, most: int, by_count: bool = False) -> Bins:
        """At most so many, of equal width on the input's scale, or else with equal numbers of values."""
        levels = np.empty(0, column.dtype)
        probed: list[Any] = []
        # An odd stride keeps out of step with a Sobol sequence.
        stride = column.size // PROBED_VALUES | 1
        for part in parts(column):
            if levels.size <= most:
                levels = np.union1d(levels, part[part == part])
            if (values := numeric(part)) is not None and (values := values[np.isfinite(values)]).size:
                probed += [values[::stride].copy(), [values.min(), values.max()]]
        if levels.size <= most or not probed:
            return cls(column, levels)
        sample = np.concatenate(probed)
        space = np.geomspace if scale_of(column, sample) == "log" else np.linspace
        marks = (
            np.quantile(sample, np.linspace(0, 1, 2 * most + 1))
            if by_count
            else space(sample.min(), sample.max(), 2 * most + 1)
        )
        return cls(column, marks[1::2], marks[2:-1:2])

    def __len__(self) -> int:
        return self.centres.size

    def read(self, place: Place) -> NDArray[np.intp]:
        """The bin of each point of a block. One that has no value gets the bin after the last."""
        part = part_of(self.column, place)
        values = part.values if self.edges is None else part.values.astype(float)
        found = np.searchsorted(self.centres if self.edges is None else self.edges, values)
        return spread(xr.Variable(part.dims, np.where(values == values, found, len(self))), place)
