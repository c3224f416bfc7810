"""A results file as an xarray Dataset, shaped by the axes of its campaign."""

from __future__ import annotations

import os
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from screenmap._core import StoredCampaign, number_outputs
from screenmap.codes import words as words
from screenmap.computed_inputs import computed_inputs, rows_of
from screenmap.files import Files, Paths
from screenmap.live_file import LiveFile
from screenmap.shards import Shards

SCALE_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}
# A step of a range that is a few roundings from a decimal this short is that decimal, as 0.1 + 0.2 is 0.3.
SHORT_DIGITS = 10
ROUNDING = 4 * np.finfo(float).eps
# Nobody picks a step of a longer range by its value, and rounding it would slow `open`.
MOST_TYPED_STEPS = 100_000


class _Reshaped(BackendArray):
    """A dataset with a row for each point, indexed by the axes and read only where it is asked for."""

    def __init__(self, file: LiveFile | Shards, dataset: h5py.Dataset, axes: tuple[int, ...]) -> None:
        self.file = file
        self.name = dataset.name
        self.axes = axes
        self.shape = axes + dataset.shape[1:]
        self.dtype = dataset.dtype

    def __deepcopy__(self, memo: Any) -> _Reshaped:
        return self  # it is read-only

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        rows = rows_of(key, self.axes)
        flat = rows.ravel()
        is_ascending = np.all(flat[1:] > flat[:-1])
        wanted, places = (
            (flat, np.arange(flat.size)) if is_ascending else np.unique(flat, return_inverse=True)
        )
        found = self.file.read(self.name, wanted, key[len(self.axes) :])
        values: NDArray[Any] = np.asarray(found[places.reshape(rows.shape)])
        return values


def _attributes(holder: Any) -> dict[str, Any]:
    found = {name: holder.attrs[name] for name in holder.attrs if name not in SCALE_ATTRIBUTES}
    if "_FillValue" in found:
        found["_FillValue"] = found["_FillValue"][0]
    # netCDF cannot store an array of objects, which is how h5py gives a list of words.
    return {
        name: each.tolist() if getattr(each, "dtype", None) == "O" else each for name, each in found.items()
    }


def _is_choice(dataset: h5py.Dataset) -> bool:
    """Whether it holds an input that is one of a few words. Codes among the outputs stay numbers."""
    return dataset.dtype.kind == "f" and "flag_meanings" in dataset.attrs


def _spelt(values: NDArray[Any], dataset: h5py.Dataset) -> NDArray[Any]:
    if _is_choice(dataset):
        values = np.array(dataset.attrs["flag_meanings"].split())[values.astype(int)]
    return np.char.decode(values, "utf-8") if values.dtype.kind == "S" else values


def open(path: Paths, *more: str | os.PathLike[str]) -> xr.Dataset:
    """Opens a results file, finished or not. Values are read when they are used, as they are then.

    Each axis is a dimension. A table or a Sobol sample is one dimension, with its columns as coordinates.
    Profiles have the further dimension `x`, and those that are outputs at the probe too are
    renamed, as `slope_profile` is. Fixed inputs are attributes.

    All the shards of a campaign, as a list or one after another, open as the file that a merge would make.
    A single shard has the one dimension `point`.
    """
    files = [LiveFile(each) for each in (*Files.of(path), *more)]
    rows = Shards(files) if len(files) > 1 else files[0]
    # Every shard has the datasets of the oldest format among them.
    first = rows.formats[min(rows.formats)] if isinstance(rows, Shards) else rows
    with first.view() as file:
        results = _dataset_of(file, first, rows)
    paths = tuple(str(each.path) for each in files)
    results.encoding |= {"source": paths[0], "files": paths, "campaign": rows.identity}
    results.set_close(rows.close)
    return results


def _coordinate(name: str, dataset: h5py.Dataset, live: LiveFile) -> xr.Variable:
    """A Sobol sample is as long as the campaign, so it is read only when it is used."""
    dim = name.split(".")[0]
    if dim != "sobol":
        return xr.Variable(dim, _spelt(dataset[()], dataset), _attributes(dataset))
    values = (
        pd.RangeIndex(dataset.size)
        if name == dim
        else indexing.LazilyIndexedArray(_Reshaped(live, dataset, dataset.shape))
    )
    return xr.Variable(dim, values, _attributes(dataset))


def _as_typed(steps: NDArray[np.float64]) -> NDArray[np.float64]:
    short = np.char.mod(f"%.{SHORT_DIGITS}g", steps).astype(float)
    return np.where(np.isclose(short, steps, rtol=ROUNDING, atol=0), short, steps)


def _round_ranges(coords: dict[str, xr.Variable], file: h5py.File) -> None:
    """Gives the steps of each range the values that one would type, so that `sel` finds them."""
    axes = {name: each for name, each in coords.items() if each.dims == (name,) and each.dtype.kind == "f"}
    typed = {name: _as_typed(each.values) for name, each in axes.items() if each.size <= MOST_TYPED_STEPS}
    rounded = {name for name, steps in typed.items() if (steps != axes[name].values).any()}
    ranges = StoredCampaign(file["inputs/campaign_cbor"][()].tobytes()).ranges if rounded else []
    for name in rounded.intersection(ranges):
        coords[name] = axes[name].copy(data=typed[name])


def _dataset_of(file: h5py.File, live: LiveFile, rows: LiveFile | Shards) -> xr.Dataset:
    """`file` is a view of `live`, which describes the points that `rows` holds."""
    axes, points = file["axes"], file["points"]
    is_part = file.attrs["shard_count"] > 1 and rows is live
    if is_part:
        dims: tuple[str, ...] = ("point",)
        shape = points["point"].shape
        coords = {"point": xr.Variable(dims, points["point"][()])}
    else:
        dims = tuple(axes.attrs["order"])
        shape = tuple(int(size) for size in axes.attrs["shape"])
        coords = {name.split(".", 1)[-1]: _coordinate(name, dataset, live) for name, dataset in axes.items()}
        _round_ranges(coords, file)

    def lazy(dataset: h5py.Dataset) -> xr.Variable:
        array = indexing.LazilyIndexedArray(_Reshaped(rows, dataset, shape))
        if dataset.dtype.kind == "S" or _is_choice(dataset):
            return xr.Variable(dims, _spelt(np.asarray(array), dataset), _attributes(dataset))
        return xr.Variable(dims + ("x",) * (dataset.ndim - 1), array, _attributes(dataset))

    # A job writes `status` last, so `load` must read it first, or a solved row could lack its values.
    names = sorted(points.keys() - {*coords, "point"}, key=lambda name: (name != "status", name))
    variables = {name: lazy(points[name]) for name in names} | computed_inputs(
        file, dims, shape, [*coords, *names], is_part
    )
    for name, dataset in file.get("profiles", {}).items():
        if name == "x":
            coords[name] = xr.Variable(name, dataset[()], _attributes(dataset))
        elif name != "point":
            variables[f"{name}_profile" if name in number_outputs else name] = lazy(dataset)

    results = xr.Dataset(variables, coords, _attributes(file) | _attributes(points))
    if rows is not live:
        results.attrs |= {"shard_index": np.int64(0), "shard_count": np.int64(1)}
    results.attrs["axes"] = list(dims)
    return results
