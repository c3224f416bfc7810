"""What the dimensions of a Dataset hold."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap import _core
from screenmap._core import InputError
from screenmap.keywords import OWN_CONSTANT, TUNED_CONSTANT, spell
from screenmap.reduction.blocks import parts, sizes_of

# More words than this cannot be read along the side of a figure.
MOST_WORDS = 24
# A column of a table with more values than this is taken for scattered, even if they repeat as in a chain.
MOST_GRID_STEPS = 32


def is_table(dim: str) -> bool:
    return dim.startswith("table_") or dim in ("stacks", "tests")


def is_label(name: str) -> bool:
    return name.startswith(("name", "label_"))


def numeric(values: NDArray[Any]) -> NDArray[np.float64] | None:
    """Values as numbers, which labels such as those of scanned constants may also be."""
    try:
        return values.astype(float)
    except ValueError:
        return None


def varied_dims(data: xr.Dataset) -> list[str]:
    """The dimensions that have several points, slowest first."""
    return [dim for dim, size in sizes_of(data).items() if size > 1]


def names_along(data: xr.Dataset, dim: str) -> list[str]:
    coords = [str(name) for name, coord in data.coords.items() if coord.dims == (dim,)]
    return list(data[dim].attrs.get("columns", [dim] if dim in coords else coords)) if coords else []


def _varies(column: xr.DataArray) -> bool:
    first = column.variable[:1].values
    return any(np.unique(np.append(part, first)).size > 1 for part in parts(column))


def theory_inputs(data: xr.Dataset) -> list[str]:
    """What a named or typed theory reads besides z and Omega_m0."""
    if "formulas" in data.attrs:
        return _core.inputs_of_formulas(data.attrs["formulas"])
    return _core.named_theories.get(data.attrs.get("theory", ""), [])


def is_own_constant(column: xr.DataArray) -> bool:
    """Whether it is a constant of the user's formulas, which has nothing of a built-in input of its name."""
    return str(column.attrs.get("long_name", "")).startswith((OWN_CONSTANT, TUNED_CONSTANT))


def input_names(data: xr.Dataset) -> list[str]:
    return list(dict.fromkeys([*_core.input_names, *theory_inputs(data)]))


def columns_along(data: xr.Dataset, dims: Collection[str]) -> list[str]:
    """The inputs and labels that change along `dims`, in the campaign's order."""
    names = [name for dim in dims for name in names_along(data, dim)]
    names += [name for name in input_names(data) if "point" in dims and name in data.variables]
    return [name for name in names if name not in ("point", "weight") and _varies(data[name])]


def is_legible(column: xr.DataArray) -> bool:
    """Whether it holds numbers, or few enough words to tell apart."""
    if column.dtype.kind != "U":
        return True
    is_number = not str(column.name).startswith("name") and numeric(column.values) is not None
    return is_number or np.unique(column).size <= MOST_WORDS


class MissingOutputError(InputError):
    """An output that the campaign did not choose, or that came after the format of its file."""

    def __str__(self) -> str:
        return (
            f"these results have no {self.args[0]}: write 'outputs: [default, {self.args[0]}]' in their "
            "campaign, and run it again with --force."
        )


@contextmanager
def explaining_missing_outputs() -> Iterator[None]:
    """Says how to get an output that is looked up within, where the results lack it."""
    try:
        yield
    except KeyError as error:
        name = re.sub(r"^No variable named '(\w+)'.*", r"\1", str(error.args[0]), flags=re.DOTALL)
        if name in _core.number_outputs or name in _core.code_outputs:
            raise MissingOutputError(name) from None
        raise


def get_column(data: xr.Dataset, name: str) -> xr.DataArray:
    if name not in data.variables:
        known = [str(each) for each in data.variables]
        if name in _core.number_outputs or name in _core.code_outputs:
            raise MissingOutputError(name)
        cause = "is fixed in" if name in data.attrs else "is not a column of"
        hint = _core.suggestion(
            name, known, f" Its axes are {', '.join(columns_along(data, varied_dims(data)))}."
        )
        raise InputError(f"'{name}' {cause} this campaign.{hint}")
    return data[name]


def number_meant(data: xr.Dataset, name: str, wanted: float | str) -> float | None:
    """A value of --at, which may have a unit."""
    h = None if "h" in data.variables else data.attrs.get("h", _core.default_h)
    return _core.number_meant(name, spell(wanted), h, is_own_constant(data[name]))


def steps_at(data: xr.Dataset, name: str, wanted: float | str) -> dict[str, NDArray[np.intp]]:
    """The steps at which `name` has that label, or the nearest value, by their dimension."""
    column = get_column(data, name)
    if column.ndim != 1:
        choices = ", ".join(columns_along(data, varied_dims(data)))
        raise InputError(f"'{name}' is not an axis, so it cannot be sliced: choose from {choices}.")
    values, target = column.values, number_meant(data, name, wanted)
    if values.dtype.kind == "U" or target is None:
        matches = values == _core.label_meant(name, np.unique(values).astype(str).tolist(), str(wanted))
    elif target in values:
        matches = values == target
    else:
        with np.errstate(invalid="ignore", divide="ignore"):
            by_ratio = (values * target > 0) & (scale_of(column) != "linear")
            distance = np.abs(np.where(by_ratio, np.log(values / target), values - target))
        matches = values == values[np.argmin(np.nan_to_num(distance, nan=np.inf))]
    if not matches.any():
        raise InputError(
            f"{name} is never '{wanted}': it takes {', '.join(map(str, np.unique(values)[:12]))}."
        )
    return {str(column.dims[0]): np.flatnonzero(matches)}


def spans_decades(values: NDArray[Any]) -> bool:
    """Whether scattered values are positive, span decades, and crowd toward the least."""
    known = np.unique(values[np.isfinite(values)])
    if known.size < 2 or known[0] <= 0 or known[-1] < 8 * known[0]:
        return False
    return bool(np.median(known) - known[0] < 0.3 * (known[-1] - known[0]))


def scale_of(column: xr.DataArray, values: NDArray[np.float64] | None = None) -> str:
    """`linear`, `log` or `steps`. `values` stand for those of the column, if it is too long to read."""
    if "scale" in column.attrs:
        return str(column.attrs["scale"])
    levels = np.unique(column.values if values is None else values)
    levels = levels[np.isfinite(levels)]
    is_input = column.ndim == 1 and column.name not in {
        *_core.number_outputs,
        *_core.code_outputs,
        "exponent",
    }
    # The columns of a table make a grid if their values come again and again.
    if is_input and (
        column.dims == (column.name,) or 2 * levels.size <= min(column.size, 2 * MOST_GRID_STEPS)
    ):
        return _core.scale_of(levels.tolist())
    return "log" if spans_decades(-levels if np.all(levels < 0) else levels) else "linear"
