"""Keywords that may be arrays, laid out on the dimensions of a Dataset."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap._core import InputError, default_h, number_meant
from screenmap.keywords import check_unmasked, own_constants, spell, without_unit


@dataclass
class Broadcast:
    sizes: dict[str, int]
    coords: dict[str, xr.Variable]  # each array as it was given, on the dimensions along which it varies
    values: dict[str, Any]  # a single value, or an array with one for each point
    has_units: bool = False  # some array had one, and is now in the units of the results

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())


def _has_unit(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return not {*map(type, value)} <= {float, int, str} and any(map(_has_unit, value))
    return bool(without_unit(value)[1])


def _converted(name: str, value: Any, h: Any, is_own: bool) -> Any:
    """Numbers with a unit, in that of the results, to the bit as the program would read each."""
    if isinstance(value, list | tuple):
        return [_converted(name, item, h, is_own) for item in value]
    check_unmasked(value)
    numbers, unit = without_unit(value)
    if not unit:
        raise InputError(f"only some values of {name} have a unit: give each its unit.")
    if np.ndim(h) > 0:
        raise InputError(f"h varies, so {name} in {unit} is no one array: give bare numbers, or one h.")
    found = [
        number_meant(name, f"{each!r} {unit}", float(h), is_own)
        for each in np.ravel(numbers).astype(float).tolist()
    ]
    if None in found:
        raise InputError(f"{name} cannot be read in {unit}: give finite numbers, in a unit that suits it.")
    return np.array(found).reshape(np.shape(numbers))


def _as_array(name: str, value: Any) -> NDArray[Any]:
    check_unmasked(value)
    value, unit = without_unit(value)
    if unit:
        return np.asarray(f"{spell(value)} {unit}")
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length: make it a rectangular array.") from None
    if array.size == 0:
        raise InputError(f"{name} is empty: give it at least one value.")
    # FITS files are big-endian, and pandas cannot index that.
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _by_position(arrays: Mapping[str, NDArray[Any]]) -> tuple[dict[str, int], dict[str, xr.Variable]]:
    """NumPy's rules. A dimension takes the name of its input, if it has only one."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(
            f"the shapes do not broadcast: {shapes}. For a grid, give each its own axis, as with np.ix_."
        ) from None
    spans: dict[str, list[int]] = {}
    for name, array in arrays.items():
        axes = list(range(len(shape) - array.ndim, len(shape)))
        long = [axis for axis, size in zip(axes, array.shape, strict=True) if size > 1]
        spans[name] = long or [axis for axis in axes[:1] if shape[axis] == 1]
    dims = []
    for axis in range(len(shape)):
        owners = [name for name, span in spans.items() if axis in span]
        dims.append(owners[0] if len(owners) == 1 and spans[owners[0]] == [axis] else f"dim_{axis}")
    coords = {
        name: xr.Variable([dims[axis] for axis in span], arrays[name].reshape([shape[axis] for axis in span]))
        for name, span in spans.items()
    }
    return dict(zip(dims, shape, strict=True)), coords


def _by_name(arrays: Mapping[str, xr.DataArray]) -> tuple[dict[str, int], dict[str, xr.Variable]]:
    """xarray's rules, but that no point is dropped or made up to align two arrays."""
    try:
        aligned = xr.align(*arrays.values(), join="exact", copy=False)
    except ValueError as error:
        raise InputError(f"{', '.join(arrays)} do not line up: {error}") from None
    sizes = {str(dim): size for array in aligned for dim, size in array.sizes.items()}
    coords = {str(name): coord.variable for array in aligned for name, coord in array.coords.items()}
    return sizes, coords | {name: xr.Variable(array.dims, array.values) for name, array in arrays.items()}


def broadcast(keywords: Mapping[str, Any]) -> Broadcast:
    converted = {
        name: _converted(
            name, value, keywords.get("h", default_h), name in own_constants(keywords.get("theory"))
        )
        for name, value in keywords.items()
        if _has_unit(value) and (isinstance(value, list | tuple) or np.ndim(value) > 0)
    }
    arrays = {name: _as_array(name, value) for name, value in {**keywords, **converted}.items()}
    singles = {name: array.item() for name, array in arrays.items() if array.ndim == 0}
    arrays = {name: array for name, array in arrays.items() if array.ndim > 0}
    labelled = {name: keywords[name] for name in arrays if isinstance(keywords[name], xr.DataArray)}
    if labelled and (bare := sorted(arrays.keys() - labelled.keys())):
        raise InputError(
            f"{', '.join(labelled)} has named dimensions, but {', '.join(bare)} has none: make each array a "
            "DataArray, or none of them."
        )
    sizes, coords = _by_name(labelled) if labelled else _by_position(arrays)
    flat = {name: coords[name].set_dims(sizes).values.ravel() for name in arrays}
    # The Dataset must not change with the caller's arrays.
    return Broadcast(
        sizes, {name: coord.copy() for name, coord in coords.items()}, singles | flat, bool(converted)
    )
