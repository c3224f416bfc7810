"""Cutting a results file down to the dimensions of a figure, and saying how."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap import _core, results
from screenmap.counts import counted
from screenmap.files import Paths
from screenmap.plot import style
from screenmap.reduction.axes import (
    columns_along,
    get_column,
    is_label,
    is_legible,
    is_own_constant,
    is_table,
    names_along,
    number_meant,
    numeric,
    steps_at,
    theory_inputs,
    varied_dims,
)

Source = Paths | xr.Dataset
At = Mapping[str, float | str]

# The inputs that give an object its mass.
AMPLITUDES = {"delta_c", "test", "seed_amplitude", "M_lagrangian", "R_lagrangian"}
AMPLITUDES |= {size for size, sets in _core.set_by_size.items() if "delta_c" in sets}
HALOES = tuple(_core.halo_names)
# The inputs that only set others, which a results file holds too.
SHORTHANDS = {*_core.set_by_size, "test"}
# A value of --at within this share of the one that is taken was meant for it.
NEAR_ENOUGH = 0.01


class LeftOutWarning(UserWarning):
    """A figure shows less than the file holds, in a way that was not asked for."""


def warn(message: str) -> None:
    warnings.warn(message, LeftOutWarning, stacklevel=2)


def opened(source: Source) -> xr.Dataset:
    return source if isinstance(source, xr.Dataset) else results.open(source)


@dataclass
class Selection:
    data: xr.Dataset
    notes: list[str] = field(default_factory=list)  # the slices that were taken
    omissions: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, source: Source, at: At | None) -> Selection:
        selection = cls(opened(source))
        for name, wanted in (at or {}).items():
            selection.take(name, wanted)
        return selection

    @property
    def axes(self) -> list[str]:
        return varied_dims(self.data)

    def get(self, name: str) -> xr.DataArray:
        return get_column(self.data, name)

    def columns(self, dims: Collection[str]) -> list[str]:
        return columns_along(self.data, dims)

    def _along(self, dim: str) -> list[str]:
        return names_along(self.data, dim)

    def labels(self, dim: str) -> list[str]:
        return [name for name in self._along(dim) if is_label(name) and name in self.columns([dim])]

    def parameters(self, dim: str) -> list[str]:
        """What the steps of an axis are best drawn against.

        For a table that is its labels, if they are few or are the constants of a scan, and else its inputs.
        """
        columns, labels = self.columns([dim]), self.labels(dim)
        inputs = [name for name in columns if name not in labels]
        legible = [name for name in labels if is_legible(self.data[name])]
        if self.is_objects(dim):
            inputs.sort(key=lambda name: name not in AMPLITUDES)
            return legible[:1] or [name for name in inputs if is_legible(self.data[name])][:2] or columns[:1]
        if legible and not self.is_chain(dim):
            return [*legible, *(["z"] if "z" in columns else [])]
        if "z" in columns and {"alpha_B", "Gamma"} <= {*self._along(dim)} and is_table(dim) and not labels:
            return ["z"]
        return inputs or columns

    def symbol(self, name: str, signed: bool = False) -> str:
        return style.symbol(name, signed, is_own_constant(self.data[name]))

    def some_symbols(self, names: list[str], most: int = 5) -> str:
        return ", ".join([*map(self.symbol, names[:most]), *["..."] * (len(names) > most)])

    def name_axis(self, dim: str) -> str:
        if self.is_objects(dim):
            return "tests" if "test" in self.columns([dim]) else "objects"
        if self.is_chain(dim):
            return "rows of the chain"
        return self.symbol(dim) if dim in self.columns([dim]) else f"rows of {style.plain(dim)}"

    def coordinates(self, dim: str) -> list[str]:
        """What tells the rows of a table apart, as `derive` writes it: the labels and the redshift."""
        return [*self.labels(dim), *(["z"] if "z" in self.columns([dim]) else [])]

    def is_objects(self, dim: str) -> bool:
        """Whether an axis is a table of objects, rather than of theories."""
        columns = set(self._along(dim))
        if "test" in columns:
            return True
        # A measured profile sets delta_c itself.
        has_masses = bool(columns & AMPLITUDES) or ("source" in columns and "delta_c" in self.data.data_vars)
        has_theories = columns & {"alpha_B", "Gamma", "c_B", *sum(_core.named_theories.values(), [])} - {"h"}
        has_theories |= columns & {*theory_inputs(self.data)} - {"h"}
        return is_table(dim) and has_masses and not has_theories

    def is_circumstance(self, dim: str) -> bool:
        """Whether one theory meets all the steps of an axis: its objects or its redshifts."""
        return self.is_objects(dim) or {*self.columns([dim])} <= {*_core.object_input_names, "z"}

    def is_chain(self, dim: str) -> bool:
        return "weight" in self._along(dim)

    def leave_out_points(self, count: int, lack: str) -> None:
        """Those that have no such thing."""
        subject = counted(count, "point has", "points have")
        self.leave_out(f"{subject} no {lack}, and {'is' if count == 1 else 'are'} not drawn")

    def leave_out_curves(self, count: int, among: int, have_stopped: bool = False) -> None:
        """Those of points that are not solved, or whose shells have stopped."""
        be, do, have = ("is", "does", "has") if count == 1 else ("are", "do", "have")
        cause = f"{do} not survive" if have_stopped else f"{be} not solved"
        self.leave_out(f"{count} of {among} points {cause}, and {have} no curve")

    def leave_out(self, what: str, remedy: str = "") -> None:
        self.omissions.append(what)
        warn(f"{what}.{remedy and ' '}{remedy}")

    def take(self, name: str, wanted: float | str) -> None:
        """Keeps the points at which `name` is `wanted`, or nearest to it."""
        self.data = self.data.isel(steps_at(self.data, name, wanted))
        taken, target = self.data[name].values[0], number_meant(self.data, name, wanted)
        if (
            not isinstance(taken, str)
            and target is not None
            and not np.isclose(taken, target, rtol=NEAR_ENOUGH, atol=0)
        ):
            warn(f"{name} is never {wanted}, so the figure is at the nearest value, {taken:.6g}.")
        self.notes.append(self.describe(name, taken))

    def assume(self, name: str, value: float | str) -> None:
        """Takes a slice that nobody asked for."""
        dim = str(self.data[name].dims[0])
        count = np.unique(self.data[name]).size
        self.take(name, value)
        self._warn_of_slice(dim, [name], count)

    def _warn_of_slice(self, dim: str, names: list[str], count: int, side: str = "") -> None:
        values = [self.data[name].values[0] for name in names]
        words = [
            f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in zip(names, values, strict=True)
        ]
        drawn = f"give them a side of a map with -x {side}, " if side else ""
        warn(
            f"only {', '.join(words)} is drawn, of {count} along {names[0] if len(names) == 1 else dim}. "
            f"Choose with --at, {drawn}or combine them in a map with --reduce."
        )

    def describe(self, name: str, value: Any) -> str:
        as_number = None if name.startswith("name") else numeric(np.array(value))
        if as_number is None:
            if name == "test":
                return style.word_of(name, str(value))
            # A catalogue's bare number would not be known for a name.
            is_name = name.startswith("name") and not str(value).isdigit()
            return style.plain(str(value) if is_name else f"{name.removeprefix('label_')} = {value}")
        unit = style.UNITS.get(self.data[name].attrs.get("units", ""), "")
        return f"{self.symbol(name, bool(as_number < 0))} = {style.number(float(as_number))} {unit}".strip()

    def _step_names(self, dim: str) -> list[str]:
        if "test" in self.columns([dim]):
            return ["test"]
        return self.coordinates(dim) if self.labels(dim) else self.columns([dim])[:3]

    def describe_step(self, dim: str, step: int) -> str:
        return ", ".join(self.describe(name, self.data[name].values[step]) for name in self._step_names(dim))

    def slice_all_but(
        self,
        kept: Collection[str],
        groups: Mapping[str, NDArray[np.int64]] | None = None,
        steps: Mapping[str, int] | None = None,
    ) -> None:
        """Takes of every other axis its step, its middle or its heaviest row, with the rest of its group."""
        for dim in self.axes:
            if dim not in kept:
                count, names = self.data.sizes[dim], self._step_names(dim)
                step = int(self.data["weight"].values.argmax()) if self.is_chain(dim) else count // 2
                step, own = (steps or {}).get(dim, step), (groups or {}).get(dim)
                taken = self.data.isel({dim: [step] if own is None else np.flatnonzero(own == own[step])})
                names = [name for name in names if np.unique(taken[name]).size == 1]
                if own is None or own.any():
                    self.notes.append(", ".join(self.describe(name, taken[name].values[0]) for name in names))
                    side = self.parameters(dim)[0] if self.is_objects(dim) else ""
                    self.data = taken
                    self._warn_of_slice(dim, names, count, side)

    def slice_table(self, dim: str, shown: Collection[str], keeps_z: bool) -> None:
        """Fixes further coordinates of a table while its rows would hide one another on a map of `shown`.

        The redshift is fixed first, at its least value, unless a verdict `keeps_z`. Then each label is
        fixed at its middle value.
        """
        sides = [name for name in shown if self.data[name].dims == (dim,)]
        coordinates = self.coordinates(dim) if is_table(dim) else []
        if not set(sides) <= set(coordinates):
            return
        coordinates = [name for name in coordinates if name != "z" or not keeps_z or name in shown]

        def count(names: Collection[str]) -> int:
            return len(set(zip(*(self.data[name].values for name in names), strict=True)))

        for name in sorted(coordinates, key=lambda name: name != "z"):
            if name not in shown and name in self.columns([dim]) and count(sides) < count(coordinates):
                values = list(dict.fromkeys(self.data[name].values))
                self.assume(name, min(values) if name == "z" else values[len(values) // 2])

    def groups(self, dims: list[str]) -> Iterator[tuple[str, xr.Dataset]]:
        """Each combination of steps along `dims`, with its description."""
        for steps in np.ndindex(*(self.data.sizes[dim] for dim in dims)):
            title = ", ".join(self.describe_step(dim, step) for dim, step in zip(dims, steps, strict=True))
            yield title, self.data.isel(dict(zip(dims, steps, strict=True))).squeeze()

    def caption(self, how: str = "") -> str:
        sliced = "at " + "; ".join(self.notes) if self.notes else ""
        return "\n".join(part for part in (sliced, how, "; ".join(self.omissions)) if part)


def input_value(point: xr.Dataset, name: str) -> Any:
    """An input at one point, whether it varies in the campaign or not."""
    return point[name].item() if name in point.variables else point.attrs[name]


def equation_inputs(point: xr.Dataset) -> dict[str, Any]:
    """The keywords with which `solve` gives this point again."""
    names = [*_core.equation_input_names, *_core.optional_input_names, "source"]
    if point.attrs.get("theory") in _core.named_theories or "formulas" in point.attrs:
        names = [name for name in names if name not in ("Omega_m", "E")]
        names += ["theory", "z", "Omega_m0", *theory_inputs(point)]
    names = [name for name in names if name not in SHORTHANDS]
    given = {name: input_value(point, name) for name in names if name in point or name in point.attrs}
    if "formulas" in point.attrs:
        given["theory"] = point.attrs["formulas"]
    is_alone = np.isnan(given.get("host_R", np.nan))
    left_out = {name for name in given if is_alone and name.startswith("host_")}
    if given.get("source") not in HALOES:
        left_out.add("extent")
    for size, targets in _core.set_by_size.items():
        left_out.update([size] if np.isnan(given.get(size, np.nan)) else targets)
    # An axis is still in Mpc or Msun if h varies.
    for name in given.keys() & point.coords.keys():
        if (unit := point[name].attrs.get("units")) in ("Mpc", "Msun"):
            given |= {name: f"{given[name]!r} {unit}", "h": input_value(point, "h")}
    return {name: value for name, value in given.items() if name not in left_out}
