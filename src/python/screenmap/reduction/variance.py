"""Which inputs matter: the share of a quantity's variance that each explains on its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap.reduction.axes import MOST_GRID_STEPS
from screenmap.reduction.bins import Bins, rice_bins
from screenmap.reduction.quantities import FAILED, NUMBER, PENDING, Quantity
from screenmap.reduction.tally import chain_weights, weights_at

# A list or a range of up to so many values is conditioned on exactly.
MOST_EXACT_STEPS = 1 << 14
# Numbers that differ by less than this many tolerances differ only by the solver's error.
NOISE_TOLERANCES = 10


@dataclass
class Variance:
    shares: dict[
        str, float
    ]  # Var(E[quantity | input]) / Var(quantity), greatest first; NaN if nothing varies
    noise: dict[str, float]  # the share that a sampled input would get by chance
    points: int  # those that were used
    left_out: int
    greatest_part: float  # of the variance that comes from the one most extreme point


def effective_rows(data: xr.Dataset, dim: str) -> float:
    weights = chain_weights(data)
    if weights is None or weights.dims != (dim,) or not weights.any():
        return data.sizes[dim]
    return float(weights.sum() ** 2 / (weights**2).sum())


def _bins(data: xr.Dataset, name: str) -> Bins:
    dim = str(data[name].dims[0])
    most = rice_bins(effective_rows(data, dim))
    if dim == name or (dim != "sobol" and "weight" not in data.coords and most < MOST_GRID_STEPS):
        most = MOST_EXACT_STEPS if dim == name else MOST_GRID_STEPS
    return Bins.of(data[name], most, by_count=True)


def explain_variance(quantity: Quantity, inputs: Sequence[str]) -> Variance:
    """The variance of a code is the sum of those of its categories' indicators: its Gini impurity."""
    data, weights = quantity.data, chain_weights(quantity.data)
    bins = {name: _bins(data, name) for name in inputs}
    kinds = 1 if quantity.is_number else len(quantity.names)
    totals = {name: np.zeros(len(each) + 1) for name, each in bins.items()}
    sums = {name: np.zeros((len(each) + 1) * kinds) for name, each in bins.items()}
    moments = _Moments(kinds)
    left_out = 0
    for place, readings in quantity:
        is_known = (
            readings.category == NUMBER
            if quantity.is_number
            else ~np.isin(readings.category, [PENDING, FAILED])
        )
        is_used = is_known & ((readings.left_out == 0) | quantity.is_verdict)
        left_out += int(np.sum(is_known & ~is_used))
        own = weights_at(weights, place, is_used.size)[is_used]
        kind = readings.category[is_used] % kinds
        values = moments.add(
            kind, np.ones(own.size) if readings.number is None else readings.number[is_used], own
        )
        for name, each in bins.items():
            found = each.read(place)[is_used]
            totals[name] += np.bincount(found, own, totals[name].size)
            sums[name] += np.bincount(found * kinds + kind, own * values, sums[name].size)

    variance = moments.variance(NOISE_TOLERANCES * data.attrs.get("tolerance", 0))
    shares = {}
    for name, total in totals.items():
        means = sums[name].reshape(-1, kinds)[total > 0] / total[total > 0, None]
        shares[name] = float(total[total > 0] @ ((means - moments.mean()) ** 2).sum(axis=1) / variance)
    noise = {
        name: (len(each) - 1) / effective_rows(data, str(each.column.dims[0]))
        for name, each in bins.items()
        if each.edges is not None and each.column.dims != (name,)
    }
    ranked = dict(sorted(shares.items(), key=lambda entry: -np.nan_to_num(entry[1])))
    return Variance(ranked, noise, moments.points, left_out, moments.greatest / variance)


class _Moments:
    """Numbers are summed less the first of them, so that a small spread keeps its digits."""

    def __init__(self, kinds: int) -> None:
        self.sums = np.zeros(kinds)
        self.origin = self.weight = self.squares = self.greatest = 0.0
        self.points = 0

    def add(
        self, kind: NDArray[np.integer], values: NDArray[np.float64], weights: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        if self.points == 0 and values.size and self.sums.size == 1:
            self.origin = float(np.median(values))
        values = values - self.origin
        self.points += values.size
        self.weight += weights.sum()
        self.sums += np.bincount(kind, weights * values, self.sums.size)
        self.squares += float(weights @ values**2)
        self.greatest = float(np.max(weights * values**2, initial=self.greatest))
        return values

    def mean(self) -> NDArray[np.float64]:
        return self.sums / (self.weight or np.nan)

    def variance(self, noise: float) -> float:
        """Times the weight. NaN if the spread is under `noise` times the size of the numbers."""
        spread = self.squares - self.weight * np.sum(self.mean() ** 2)
        floor = max(self.weight * (noise * self.origin) ** 2, 1e-12 * self.squares)
        return float(spread) if spread > floor else np.nan
