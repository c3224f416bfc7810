"""The file behind a Dataset, for the analyses that the program makes from that file."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from screenmap import results
from screenmap._core import InputError
from screenmap.files import Files


def _same_points(data: xr.Dataset, whole: xr.Dataset) -> xr.Dataset | None:
    """The points of the file that the Dataset has, in its order. None if it has others."""
    steps: dict[str, Any] = {}
    for dim, index in whole.indexes.items():
        if dim not in data.coords:
            if dim == "x":
                continue
            return None
        if dim in data.indexes and data.indexes[dim].equals(index):
            continue
        is_first = ~index.duplicated()
        found = index[is_first].get_indexer(np.atleast_1d(data[dim].values))
        if (found < 0).any():
            return None
        steps[str(dim)] = np.flatnonzero(is_first)[found].reshape(data[dim].shape)
    return whole.isel(steps)


def file_of(data: xr.Dataset) -> Files:
    """The file, or the shards, that hold these very results. Refuses a Dataset that differs from them."""
    if "campaign" not in data.encoding:
        raise InputError(
            "this is made from a results file, but the Dataset is of none: pass what screenmap.run or "
            "screenmap.open returns, and choose points with 'at'."
        )
    path = Files(data.encoding["files"])
    whole = results.open(path)
    if whole.encoding["campaign"] != data.encoding["campaign"]:
        raise InputError(f"{path}: the file now holds another campaign than the Dataset: run that again.")
    own = _same_points(data, whole)
    for name, variable in data.variables.items():
        # What has not been read from the file cannot have been changed.
        is_in_doubt = name in whole.variables and variable._in_memory
        if own is None or (is_in_doubt and not variable.broadcast_equals(own[name].variable)):
            raise InputError(
                f"{'an axis' if own is None else name} of the Dataset differs from {path}, from which this "
                "is made: pass the Dataset as it was opened, and choose points with 'at' or 'without'."
            )
    return path


def slices_of(data: xr.Dataset) -> dict[str, Any]:
    """The `at` that leaves the points of a Dataset of those of its file."""
    whole = results.open(data.encoding["files"])
    cut = [dim for dim in whole.attrs["axes"] if data[dim].size != whole.sizes[dim]]
    if partial := [dim for dim in cut if data[dim].size > 1]:
        raise InputError(f"the Dataset has only some steps of {partial[0]}: pass all of them, or one.")
    return {dim: data[dim].values.item() for dim in cut}
