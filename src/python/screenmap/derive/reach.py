"""How soon a dropped term matters, from its ratio to the kept terms over a ladder of sizes."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Sizes of Q, Q′/H or Q′/(rH²). Q = H δφ/φ̇ is huge for a slow field, and so is the curvature in a star.
SIZES: Array = np.logspace(-30, 50, 641)
# Zero, then the sizes, and then their negatives.
SIGNED_SIZES: Array = np.concatenate([[0], SIZES, -SIZES])
# A smaller ratio may be rounding, and would flag nothing.
LEAST_RATIO = 1e-3
# Below this `truncation`, the force outside a source in f(R) or a chameleon is good to about 1%.
MAX_TRUNCATION = 0.3


def ratio(dropped: Array, kept: Array | float) -> Array:
    """|dropped/kept|, which is 0 wherever nothing is dropped."""
    with np.errstate(all="ignore"):
        return np.where(dropped == 0, 0.0, np.abs(dropped / kept))


def reciprocal_reach(ratios: Array) -> float:
    """The least c for which c × size bounds the ratio at each of SIZES, until that first reaches 1.

    For a power of the size, 1/c is where the ratio is 1. A ratio of NaN, where the theory has no value,
    counts as infinite.
    """
    beyond = np.flatnonzero(~(ratios < 1))
    end = beyond[0] if beyond.size else len(SIZES)
    bound = np.max(ratios[:end] / SIZES[:end], where=ratios[:end] > LEAST_RATIO, initial=0.0)
    if not beyond.size:
        return float(bound)
    crossing = SIZES[max(end - 1, 0)]
    if end and ratios[end - 1] > 0 and math.isfinite(ratios[end]):
        below, above = np.log(ratios[end - 1 : end + 1])
        crossing *= (SIZES[end] / crossing) ** (below / (below - above))
    return float(max(bound, 1 / crossing))


def reciprocal_signed_reach(ratios: Array) -> float:
    """The same for ratios at SIGNED_SIZES, on the side where it is greater."""
    return max(map(reciprocal_reach, ratios[1:].reshape(2, -1)))
