"""Outputs such as `status` and `viable`, which are small numbers, with -1 where they are undefined."""

from __future__ import annotations

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap import _core


def _meanings(codes: xr.DataArray) -> tuple[list[str], bool]:
    """The words of a code, and whether a value is a set of them. xarray may have dropped its attributes."""
    if "flag_meanings" in codes.attrs:
        return codes.attrs["flag_meanings"].split(), "flag_masks" in codes.attrs
    if codes.name not in _core.code_outputs:
        raise _core.InputError(f"{codes.name} is no code: pass one of {', '.join(_core.code_outputs)}.")
    return _core.code_outputs[str(codes.name)][1:]


def _numbers(codes: xr.DataArray) -> NDArray[np.int16]:
    """`where` turns a code into floats, with NaN at the points that it leaves out."""
    return np.asarray(np.nan_to_num(codes.values, nan=-1), np.int16)


def words(codes: xr.DataArray) -> xr.DataArray:
    """A code such as `status` as its words, with an empty word where it is undefined."""
    meanings, are_bits = _meanings(codes)
    if are_bits:
        sets = (
            [word for bit, word in enumerate(meanings) if value >> bit & 1]
            for value in range(1 << len(meanings))
        )
        meanings = [" ".join(each) or "none" for each in sets]
    return xr.DataArray(np.array([*meanings, ""])[_numbers(codes)], codes.coords, codes.dims, codes.name)


def mask(codes: xr.DataArray, *wanted: str | bool) -> xr.DataArray:
    """True where a code has one of these words, and never where it is undefined.

    `mask(results.viable)` marks the viable points, `mask(results.status, "failed", "pending")` those with no
    answer, and `mask(results.caveats, "none")` those with no caveat.
    """
    meanings, are_bits = _meanings(codes)
    known = [*meanings, "none"] if are_bits else meanings
    names = [str(word).lower() for word in wanted or [True]]
    if not {*names} <= {*known}:
        raise _core.InputError(f"mask needs words of {codes.name}: choose from {', '.join(known)}.")
    numbers, places = _numbers(codes), [meanings.index(name) for name in names if name in meanings]
    if are_bits:
        has_bit = (numbers > 0) & (numbers & sum({1 << place for place in places}) > 0)
        found = has_bit | ((numbers == 0) & ("none" in names))
    else:
        found = np.isin(numbers, places)
    return xr.DataArray(found, codes.coords, codes.dims, codes.name)
