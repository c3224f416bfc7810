"""Walking over a Dataset in blocks, so that memory does not grow with its points."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

# A dozen columns of this many points take some 10 MB, and the overhead of a read is then slight.
BLOCK_POINTS = 1 << 17

Place = dict[str, slice]


def sizes_of(data: xr.Dataset) -> dict[str, int]:
    """The dimensions of the points, slowest first."""
    return {str(dim): size for dim, size in data["status"].sizes.items()}


def blocks(sizes: Mapping[Any, int], whole: Collection[str] = ()) -> Iterator[Place]:
    """Cuts the slowest dimensions first, since the fastest lie together in a file. `whole` are never cut."""
    room = BLOCK_POINTS // math.prod(sizes[dim] for dim in whole)
    cuts = {}
    for dim, size in reversed(list(sizes.items())):
        length = size if dim in whole else max(1, min(size, room))
        room //= 1 if dim in whole else size
        cuts[dim] = [slice(start, min(size, start + length)) for start in range(0, size, length)]
    for slices in itertools.product(*(cuts[dim] for dim in sizes)):
        yield dict(zip(sizes, slices, strict=True))


def shape_of(place: Place) -> dict[Hashable, int]:
    return {dim: part.stop - part.start for dim, part in place.items()}


def part_of(column: xr.DataArray | xr.Variable, place: Place) -> xr.Variable:
    variable = column.variable if isinstance(column, xr.DataArray) else column
    return variable.isel(place, missing_dims="ignore").to_base_variable()


def spread(part: xr.Variable, place: Place) -> NDArray[Any]:
    """A value for each point of a block, in the order of the grid."""
    return np.asarray(part.set_dims(shape_of(place)).values).ravel()


def read(column: xr.DataArray | xr.Variable, place: Place) -> NDArray[Any]:
    return spread(part_of(column, place), place)


def parts(column: xr.DataArray) -> Iterator[NDArray[Any]]:
    return (read(column, place) for place in blocks(column.sizes))


def count_codes(codes: xr.DataArray) -> Counter[str]:
    """How many points have each word of a code. A point may have several caveats."""
    values: Counter[int] = Counter()
    for part in parts(codes):
        values.update(dict(enumerate(np.bincount(part[part >= 0]).tolist())))
    counts: Counter[str] = Counter()
    for place, word in enumerate(codes.attrs["flag_meanings"].split()):
        has_bits = "flag_masks" in codes.attrs
        counts[word] = (
            sum(n for value, n in values.items() if value >> place & 1) if has_bits else values[place]
        )
    return +counts


def has_numbers(column: xr.DataArray) -> bool:
    return any(np.isfinite(part).any() for part in parts(column))
