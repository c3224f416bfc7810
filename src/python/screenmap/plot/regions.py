"""The regions of an exclusion plot, as `screenmap boundary --regions` traces them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap import origin, program, results
from screenmap._core import InputError, discrete_input_names
from screenmap.plot.scales import Scale
from screenmap.plot.selection import At, Selection, Source, warn
from screenmap.reduction.axes import is_own_constant
from screenmap.reduction.blocks import count_codes
from screenmap.reduction.quantities import Without

Loops = list[NDArray[np.float64]]
VIABLE = "viable"


@dataclass(frozen=True)
class Side:
    """An input along one side of the plot, on the scale on which its edges were traced."""

    scale: Scale
    limits: tuple[float, float]

    @classmethod
    def of(cls, column: xr.DataArray) -> Side:
        values = column.values[np.isfinite(column.values)]
        scale = Scale.of(column, values)
        return cls(scale, (scale.place(values).min(), scale.place(values).max()))

    @property
    def name(self) -> str:
        return self.scale.name

    def fractions(self, places: NDArray[np.float64]) -> NDArray[np.float64]:
        """From 0 to 1 along the side."""
        low, high = self.scale.even(self.limits)
        return np.asarray((self.scale.even(places) - low) / (high - low))


@dataclass
class Regions:
    selection: Selection
    sides: list[Side]
    loops: dict[str, Loops]  # by VIABLE, or by what rules the region out; each has a column for each side
    census: dict[str, Any]  # of the grid in this plane
    is_complete: bool  # or else some slivers between the points of the grid were not traced

    @property
    def idle_tests(self) -> list[str]:
        """Those that rule out no theory of the plane."""
        is_of_plane = {side.name for side in self.sides} <= set(self.census["parameters"])
        shares = self.census["ruled_out_by"] if is_of_plane else {}
        return [name for name, share in shares.items() if share == 0 and name not in self.loops]

    @property
    def name_of_gaps(self) -> str:
        return "undecided" if self.is_complete else "undecided or not traced"

    @property
    def inapplicable_tests(self) -> list[str]:
        """Those that apply to no theory of the plane, so that passing them means nothing."""
        return [name for name in self.idle_tests if name in self.census["inapplicable_tests"]]


def obstacle(data: xr.Dataset) -> str:
    """Why no edge can be traced for these results; empty if one can."""
    try:
        path = origin.file_of(data) if "source" in data.encoding else None
    except InputError as why:
        return str(why)
    if path is None or dict(results.open(path)["status"].sizes) != dict(data["status"].sizes):
        return "an exclusion plot is traced from a whole results file: give its path, and slice it with 'at'."
    if "point" in data.dims:
        return f"{path}: this is one shard: name all the shards, or join them with 'screenmap merge'."
    if count_codes(data["status"])["pending"]:
        return f"{path}: the run is unfinished: finish it with 'screenmap run', or draw it with --kind map."
    return ""


def is_traceable(selection: Selection, name: str) -> bool:
    """Whether an input is a list or a range of its own, with theories between its values."""
    if name not in selection.axes or name not in selection.data.coords:
        return False
    column = selection.data[name]
    if name in discrete_input_names and not is_own_constant(column):
        return False
    return bool(column.dtype.kind == "f" and np.unique(column.values[np.isfinite(column.values)]).size > 1)


def _directions(selection: Selection, parameters: list[str], x: str | None, y: str | None) -> list[str]:
    for name in filter(None, (x, y)):
        selection.get(name)
    others = [name for name in parameters if name not in (x, y) and is_traceable(selection, name)]
    longest = sorted(others, key=lambda name: -selection.data.sizes[name])[: [x, y].count(None)]
    spare = iter(sorted(longest, key=others.index))
    names = [chosen for given in (x, y) if (chosen := given or next(spare, None))]
    if not names:
        raise InputError(
            "an exclusion plot needs a theory's input that is a list or a range: give it one, name another "
            "with -x, or draw a sample or a table with --kind map."
        )
    return names


def trace(
    source: Source, x: str | None, y: str | None, at: At | None, over: str | Sequence[str], without: Without
) -> Regions:
    selection = Selection.of(source, None)
    if why := obstacle(selection.data):
        raise InputError(why)
    path = selection.data.encoding["files"]
    fixed: dict[str, float | str] = {}
    for name, wanted in (at or {}).items():
        selection.take(name, wanted)
        fixed[name] = selection.data[name].values[0].item()
    census = program.verdict(path, over, fixed, without)
    names = _directions(selection, census["parameters"], x, y)
    while extra := next(
        (name for name in census["parameters"] if name not in (*names, *fixed, "weight")), None
    ):
        values = list(dict.fromkeys(selection.data[extra].values.tolist()))
        fixed[extra] = values[len(values) // 2]
        selection.assume(extra, fixed[extra])
        census = program.verdict(path, over, fixed, without)

    traced = program.json_of(
        "boundary", path, fixed, "--regions", along=names, over=over or "none", without=without
    )
    if failed := traced["failed_solves"]:
        warn(f"{failed:,} of the solves failed, and count as undecided.")
    if not traced["is_complete"]:
        warn("too many slivers lie between the points of the grid to trace them all: run a finer grid.")
    sides = [Side.of(selection.data[name]) for name in names]
    for side in sides:
        # On a linear scale an edge at 0 is plainly drawn as such, but steps suggest that decades are shown.
        if side.name in traced["unresolved_near_zero"] and side.scale.kind == "steps":
            warn(
                f"an edge lies too near {side.name} = 0 for the figure to show its size: find it with "
                f"'screenmap boundary --along {side.name}', or give {side.name} a range with 'scale: log'."
            )
    loops: dict[str, Loops] = {}
    for curve in traced["curves"]:
        places = [side.scale.place(np.array(curve["vertices"][side.name], float)) for side in sides]
        loops.setdefault(curve["region"], []).append(np.column_stack(places))
    return Regions(selection, sides, loops, census, traced["is_complete"])
