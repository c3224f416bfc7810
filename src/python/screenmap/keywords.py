"""Python's values as the campaign module reads them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from screenmap._core import InputError, inputs_of_formulas

# How the long name of a constant of the user's formulas begins, in a results file too.
OWN_CONSTANT = "a constant of "
TUNED_CONSTANT = "the first guess of the tuned constant"


def without_unit(value: Any) -> tuple[Any, str]:
    """The numbers and the unit of a Quantity of astropy or pint, or of a table's column. Any other value
    comes back as it is, with an empty unit."""
    if not hasattr(type(value), "to"):
        return value, ""
    if hasattr(type(value), "magnitude"):
        return value.magnitude, f"{value.units:~}"
    if (unit := getattr(value, "unit", None)) is None:
        return value, ""
    if (scale := getattr(unit, "scale", 1)) != 1:
        return np.asarray(value, float) * scale, str(type(unit)(1, unit.bases, unit.powers))
    return np.asarray(value), str(unit)


def check_unmasked(value: Any) -> None:
    if np.any(getattr(value, "_mask", False)):
        raise InputError("an input has masked values: leave those points out, or fill them in.")


def as_yaml(value: Any) -> str:
    """Any value of a campaign, on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(item)}" for key, item in value.items()) + "}"
    if hasattr(type(value), "columns") or hasattr(type(value), "colnames"):
        raise InputError("a table object may stand only under 'tables': save this one, and give its path.")
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    if np.ndim(value) > 0:
        check_unmasked(value)
        numbers, unit = without_unit(value)
        items = np.asarray(numbers).tolist()
        return as_yaml([f"{item} {unit}" for item in items] if unit else items)
    if value is None:
        return "null"
    return json.dumps(str(value) if isinstance(value, int | np.integer) else spell(value), ensure_ascii=False)


def spell(value: Any) -> str:
    """One value as it would stand in `screenmap solve NAME=VALUE`."""
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return as_yaml(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    check_unmasked(value)
    value, unit = without_unit(value)
    is_number = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "fiu"
    return f"{repr(float(value)) if is_number else value} {unit}".rstrip()


def own_constants(theory: Any) -> list[str]:
    """Those of a theory that is given as formulas. They may share names with the inputs of named theories."""
    is_typed = isinstance(theory, str | Mapping) and spell(theory).startswith("{")
    return [name for name in inputs_of_formulas(spell(theory)) if name != "h"] if is_typed else []


def radii_of(x: ArrayLike | None) -> list[float] | None:
    if x is None:
        return None
    check_unmasked(x)
    if any(without_unit(each)[1] for each in (x if isinstance(x, list | tuple) else [x])):
        raise InputError(
            "x is r/R, so its unit would be lost: divide it by R, or give a distance as r_probe."
        )
    radii: list[float] = np.asarray(without_unit(x)[0], dtype=float).ravel().tolist()
    return radii
