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
from screenmap.live_file import LiveFile

SCALE_ATTRIBUTES = {"CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST"}
MOST_VALUES_PER_READ = 1 << 20
# Reading this many rows that are not wanted takes about as long as starting another read.
LONGEST_GAP = 1 << 13
# A step of a range that is a few roundings from a decimal this short is that decimal, as 0.1 + 0.2 is 0.3.
SHORT_DIGITS = 10
ROUNDING = 4 * np.finfo(float).eps
# Nobody picks a step of a longer range by its value, and rounding it would slow `open`.
MOST_TYPED_STEPS = 100_000


class _Reshaped(BackendArray):
    """A dataset with a row for each point, indexed by the axes and read only where it is asked for."""

    def __init__(self, file: LiveFile, dataset: h5py.Dataset, axes: tuple[int, ...]) -> None:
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
        # Each read takes the rows that are wanted from one window of the file.
        window = max(1, MOST_VALUES_PER_READ // int(np.prod(self.shape[len(self.axes) :])))
        is_cut = (np.diff(wanted // window) != 0) | (np.diff(wanted) > LONGEST_GAP)
        runs = np.split(wanted, np.flatnonzero(is_cut) + 1) if wanted.size else []
        rest = (slice(None), *key[len(self.axes) :])
        with self.file.view() as file:
            dataset = file[self.name]
            parts = [dataset[0:0][rest], *(dataset[run[0] : run[-1] + 1][run - run[0]][rest] for run in runs)]
        values: NDArray[Any] = np.asarray(np.concatenate(parts)[places.reshape(rows.shape)])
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


def _values(dataset: h5py.Dataset) -> NDArray[Any]:
    values: NDArray[Any] = dataset[()]
    if _is_choice(dataset):
        values = np.array(dataset.attrs["flag_meanings"].split())[values.astype(int)]
    return np.char.decode(values, "utf-8") if values.dtype.kind == "S" else values


def open(path: str | os.PathLike[str]) -> xr.Dataset:
    """Opens a results file, finished or not. Values are read when they are used, as they are then.

    Each axis is a dimension. A table or a Sobol sample is one dimension, with its columns as coordinates.
    Profiles have the further dimension `x`, and those that are outputs at the probe too are
    renamed, as `slope_profile` is. Fixed inputs are attributes. A shard has the one dimension `point`.
    """
    live = LiveFile(path)
    with live.view() as file:
        results = _dataset_of(file, live)
    results.encoding |= {"source": str(live.path), "campaign": live.identity}
    results.set_close(live.close)
    return results


def _coordinate(name: str, dataset: h5py.Dataset, live: LiveFile) -> xr.Variable:
    """A Sobol sample is as long as the campaign, so it is read only when it is used."""
    dim = name.split(".")[0]
    if dim != "sobol":
        return xr.Variable(dim, _values(dataset), _attributes(dataset))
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


def _dataset_of(file: h5py.File, live: LiveFile) -> xr.Dataset:
    axes, points = file["axes"], file["points"]
    if file.attrs["shard_count"] > 1:
        dims: tuple[str, ...] = ("point",)
        shape = points["point"].shape
        coords = {"point": xr.Variable(dims, points["point"][()])}
    else:
        dims = tuple(axes.attrs["order"])
        shape = tuple(int(size) for size in axes.attrs["shape"])
        coords = {name.split(".", 1)[-1]: _coordinate(name, dataset, live) for name, dataset in axes.items()}
        _round_ranges(coords, file)

    def lazy(dataset: h5py.Dataset) -> xr.Variable:
        if dataset.dtype.kind == "S" or _is_choice(dataset):
            return xr.Variable(dims, _values(dataset).reshape(shape), _attributes(dataset))
        array = indexing.LazilyIndexedArray(_Reshaped(live, dataset, shape))
        return xr.Variable(dims + ("x",) * (dataset.ndim - 1), array, _attributes(dataset))

    # A job writes `status` last, so `load` must read it first, or a solved row could lack its values.
    names = sorted(points.keys() - {*coords, "point"}, key=lambda name: (name != "status", name))
    variables = {name: lazy(points[name]) for name in names} | computed_inputs(file, dims, shape, coords)
    for name, dataset in file.get("profiles", {}).items():
        if name == "x":
            coords[name] = xr.Variable(name, dataset[()], _attributes(dataset))
        elif name != "point":
            variables[f"{name}_profile" if name in number_outputs else name] = lazy(dataset)

    results = xr.Dataset(variables, coords, _attributes(file) | _attributes(points))
    results.attrs["axes"] = list(dims)
    return results
