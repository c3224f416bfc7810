"""Python's values as the campaign module reads them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from screenmap._core import InputError


def _as_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_yaml(key)}: {_as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    return json.dumps(str(value), ensure_ascii=False)


def check_bare(value: Any) -> None:
    """Refuses what would lose its meaning as bare numbers: a Quantity of astropy or pint, or a mask."""
    if hasattr(type(value), "to") and (hasattr(type(value), "unit") or hasattr(type(value), "units")):
        raise InputError(
            "an input is a Quantity, whose unit would be lost: give bare numbers, in the units that "
            "'screenmap parameters' lists."
        )
    if np.any(getattr(value, "_mask", False)):
        raise InputError("an input has masked values: leave those points out, or fill them in.")


def spell(value: Any) -> str:
    """One value as it would stand in `screenmap solve NAME=VALUE`."""
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return _as_yaml(value)
    check_bare(value)
    is_number = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "fiu"
    return repr(float(value)) if is_number else str(value)


def radii_of(x: ArrayLike | None) -> list[float] | None:
    return None if x is None else np.asarray(x, dtype=float).ravel().tolist()
