"""The inputs of a results file that does not repeat them for each point, computed as they are read."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from screenmap import _core

# A campaign cannot be pickled, so an array keeps its bytes. Those of the last few files are unpacked once.
_campaign_of = lru_cache(4)(_core.StoredCampaign)


def rows_of(key: tuple[Any, ...], axes: tuple[int, ...]) -> NDArray[np.int64]:
    """The rows of the file that an outer index into its axes picks, in the shape of the result."""
    rows = np.zeros((), dtype=np.int64)
    for size, picked in zip(axes, key, strict=False):
        steps = np.arange(*picked.indices(size)) if isinstance(picked, slice) else picked % size
        rows = np.add.outer(rows * size, steps)
    return np.asarray(rows)


class _Computed(BackendArray):
    """`points` holds the index of each row, if the file is a shard."""

    def __init__(
        self, packed: bytes, name: str, shape: tuple[int, ...], points: NDArray[np.int64] | None
    ) -> None:
        self.packed, self.name, self.shape, self.points = packed, name, shape, points
        texts = _campaign_of(packed).texts(name)
        words = texts[0] if texts else _core.input_words.get(name)
        self.words = None if words is None else np.array(words)
        self.stride = texts[1] if texts else None
        self.dtype = np.dtype(float) if self.words is None else self.words.dtype

    def __deepcopy__(self, memo: Any) -> _Computed:
        return self  # it is read-only

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        rows = rows_of(key, self.shape)
        indices = (rows if self.points is None else self.points[rows]).ravel()
        if self.words is not None and self.stride is not None:
            return self.words[indices // self.stride % self.words.size].reshape(rows.shape)
        values = np.empty(indices.size)
        _campaign_of(self.packed).fill(self.name, indices, values)
        return (values if self.words is None else self.words[values.astype(int)]).reshape(rows.shape)


def computed_inputs(
    file: h5py.File, dims: tuple[str, ...], shape: tuple[int, ...], known: Collection[str], is_shard: bool
) -> dict[str, xr.Variable]:
    """Each input that varies, is not stored for each point, and is not among those `known` already."""
    if file.attrs.get("repeats_inputs", 1):
        return {}
    packed = file["inputs/campaign_cbor"][()].tobytes()
    points = file["points/point"][()] if is_shard else None
    return {
        name: xr.Variable(
            dims, indexing.LazilyIndexedArray(_Computed(packed, name, shape, points)), attributes
        )
        for name, attributes in _campaign_of(packed).described.items()
        if name not in known
    }
