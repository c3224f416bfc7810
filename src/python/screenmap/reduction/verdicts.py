"""The verdict on each theory of a Dataset, by the program's own rules, so that no figure differs from it."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap import _core
from screenmap._core import InputError, status_words
from screenmap.reduction.axes import input_names, names_along
from screenmap.reduction.blocks import Place, blocks, part_of, read, shape_of, sizes_of, spread
from screenmap.reduction.quantities import CAVEAT_WORDS, FAILED, PENDING, SOLVED, Quantity, Readings

VIABLE, UNDECIDED, RULED_OUT = map(_core.outcome_words.index, ("viable", "undecided", "ruled_out"))
RULED_OUT_BY = "ruled out by "
# So many steps show whether one theory spans a list or a sample, and are too many to name its objects.
TELLING_STEPS = 16


def _as_numbers(name: str, values: NDArray[Any]) -> NDArray[np.float64]:
    """A choice is the place of its word."""
    if values.dtype.kind != "U":
        return values.astype(float)
    words, places = np.unique(values, return_inverse=True)
    return np.array([_core.input_words[name].index(word) for word in words], float)[places].reshape(
        values.shape
    )


def _described(data: xr.Dataset, dim: str, over: Collection[str]) -> tuple[str, str, int, Any, Any]:
    names = names_along(data, dim)
    kind = "sobol" if dim == "sobol" else "list" if names == [dim] else "table"
    may_have_groups = kind == "table" and not {*names}.isdisjoint([*_core.object_input_names, "z", *over])
    size = data.sizes[dim] if may_have_groups else min(data.sizes[dim], TELLING_STEPS)
    columns = {name: data[name].variable[:size].values for name in names}
    numbers = {
        name: _as_numbers(name, each).tolist() for name, each in columns.items() if name in input_names(data)
    }
    texts = {name: each.astype(str).tolist() for name, each in columns.items() if name not in numbers}
    return dim, kind, size, numbers, texts


@dataclass
class Grouping:
    """Which points are one theory, as for `screenmap verdict`."""

    spanned: list[str]  # the dimensions of which one theory has every step
    groups: dict[str, NDArray[np.int64]]  # the theory of each row, for tables in which it has some of them
    parts: dict[str, NDArray[np.int64]]  # the number of a point's object is the sum of these
    objects: list[str]

    @classmethod
    def of(cls, data: xr.Dataset, over: Sequence[str], along: Sequence[str] = ()) -> Grouping:
        """No theory spans the inputs `along`, nor a sample of theories and objects at once."""
        dimensions = [_described(data, dim, over) for dim in sizes_of(data)]
        along = [*along, *(each[0] for each in dimensions if "all" in over and _is_ambiguous(each, over))]
        groups, parts, objects = _core.group_points(dimensions, over, along)
        grouping = cls([], {}, {}, objects)
        for dim, own, part in zip(sizes_of(data), groups, parts, strict=True):
            if max(own) == 0 and len(own) > 1:
                grouping.spanned.append(dim)
            elif max(own) + 1 < len(own):
                grouping.groups[dim] = np.array(own)
            if any(part):
                grouping.parts[dim] = np.array(part)
        return grouping

    def first_steps(self) -> dict[str, Any]:
        """A point to stand for each theory."""
        firsts = {dim: np.unique(own, return_index=True)[1] for dim, own in self.groups.items()}
        return firsts | {dim: slice(0, 1) for dim in self.spanned}


def _is_ambiguous(dimension: tuple[str, str, int, Any, Any], over: Sequence[str]) -> bool:
    if not {dimension[0], *dimension[3], *dimension[4]}.isdisjoint(over):
        return False
    try:
        _core.group_points([dimension], ["all"], [])
    except InputError:
        return True
    return False


def _judged_columns(data: xr.Dataset, place: Place) -> dict[str, NDArray[np.float64]]:
    columns = {}
    for name in _core.judged_names:
        if name in data.variables or name in data.attrs:
            part = part_of(data[name], place) if name in data.variables else xr.Variable((), data.attrs[name])
            columns[name] = np.ascontiguousarray(
                spread(xr.Variable(part.dims, _as_numbers(name, part.values)), place)
            )
    return columns


def _judge(data: xr.Dataset, grouping: Grouping, theories: Place, without: int) -> NDArray[np.int16]:
    """The columns of `Verdicts.fill`, for a block of theories."""
    steps: dict[str, Any] = {
        dim: slice(None) if dim in grouping.spanned else part for dim, part in theories.items()
    }
    numbers = {
        dim: np.arange(size) for dim, size in shape_of(theories).items() if dim not in grouping.spanned
    }
    for dim, own in grouping.groups.items():
        steps[dim] = np.flatnonzero((own >= theories[dim].start) & (own < theories[dim].stop))
        numbers[dim] = own[steps[dim]] - theories[dim].start
    points = data.isel(steps)
    shape = shape_of(theories)
    verdicts = _core.Verdicts(math.prod(shape.values()), without)
    for place in blocks(sizes_of(points)):
        theory, objects = np.zeros((2, math.prod(shape_of(place).values())), np.int64)
        for each, own in numbers.items():
            theory = theory * shape[each] + read(xr.Variable([each], own), place)
        for dim, part in grouping.parts.items():
            objects = objects + read(xr.Variable([dim], part[steps[dim]]), place)
        verdicts.add(theory, objects, _judged_columns(points, place))
    table = np.empty((math.prod(shape.values()), 4), np.int16)
    verdicts.fill(table.ravel())
    return table.T


def verdicts(data: xr.Dataset, grouping: Grouping, without: int, most_objects: int = 0) -> Quantity:
    """A theory is viable, undecided, or in the category of what rules it out. That is the first
    object to fail, if it spans several and no more than `most_objects`."""
    names_objects = 1 < len(grouping.objects) <= most_objects and not {*grouping.parts}.isdisjoint(
        [*grouping.spanned, *grouping.groups]
    )
    culprits = [RULED_OUT_BY + name for name in reversed(grouping.objects)] if names_objects else []
    names = [*status_words, "not viable", *culprits, "undecided", "viable"]

    def read_verdicts(place: Place) -> Readings:
        outcome, gravest, culprit, doubts = _judge(data, grouping, place, without)
        category = np.where(gravest == SOLVED, names.index("not viable"), gravest)
        if names_objects:
            category = np.where(culprit >= 0, names.index("undecided") - 1 - culprit, category)
        category[outcome == VIABLE] = names.index("viable")
        category[outcome == UNDECIDED] = names.index("undecided")
        doubts = np.where(outcome == UNDECIDED, doubts, 0)
        for status in (PENDING, FAILED):
            category[doubts >> _core.doubt_words.index(status_words[status]) & 1 > 0] = status
        return Readings(
            category.astype(np.int16), (doubts >> _core.doubt_words.index(CAVEAT_WORDS[0])).astype(np.int8)
        )

    return Quantity(data.isel(grouping.first_steps()), names, read_verdicts, is_verdict=True)
