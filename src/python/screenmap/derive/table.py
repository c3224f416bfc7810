"""The rows that a campaign takes under `tables`: one for each model of a scan and each redshift.

The program integrates the backgrounds and gives the coefficients, as it does for a campaign.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from screenmap._core import Singular
from screenmap.derive.evaluation import mp
from screenmap.derive.lagrangian import State
from screenmap.derive.model import Cosmology, Model

# Further columns, from a state and the constants. It may raise ArithmeticError.
Columns = Callable[[State, Sequence[float]], Mapping[str, float]]

# The inputs, in the order of the table's columns.
_INPUTS = (
    "alpha_B", "alpha_M", "alpha_K", "Gamma", "kappa_minus", "kappa_plus", "kappa_K", "M2", "M_nl2",
    "Omega_m", "E", "potential_power", "M_nl3", "b_1", "kinetic", "kinetic_power", "kinetic_shift",
    "dropped_field", "dropped_gradient", "dropped_curvature", "dropped_potential", "max_truncation", "max_Q",
    "g_t", "kappa_t", "kappa_K_t", "kappa_V",
)  # fmt: skip
# A table has these only if some row has another value.
_RARE_INPUTS = {"kinetic": "power", "kappa_V": 0}


@dataclass(frozen=True)
class Epoch:
    """One row, with an account of what it leaves out."""

    row: dict[str, Any]
    state: State
    forms: dict[
        str, tuple[str, str]
    ]  # for each part of the equation, its family and the input that is its exponent
    dropped: list[tuple[str, str, float]]  # the column that flags a term, its name, and its weight there
    oscillates: bool


@dataclass(frozen=True)
class History:
    """One model of a scan. A singular one has a `failure` and no epochs."""

    constants: dict[str, float]
    epochs: Sequence[Epoch] = ()
    hubble_today: float = math.nan
    failure: str = ""
    oscillation: float | None = None  # on the minimum, the relative size of the oscillation that was left out
    late_start: float | None = None  # the z at which the minimum was taken up, if that is after the start


def no_columns(state: State, constants: Sequence[float]) -> dict[str, float]:
    return {}


def scan(model: Model, cosmology: Cosmology, columns: Columns = no_columns) -> Iterator[History]:
    for values in itertools.product(*model.constants.values()):
        constants = dict(zip(model.constants, values, strict=True))
        try:
            yield _history(cosmology, constants, columns)
        except Singular as error:
            yield History(constants, failure=str(error))


def _history(cosmology: Cosmology, constants: dict[str, float], columns: Columns) -> History:
    found = cosmology.action.history(constants, cosmology.Omega_m0, cosmology.Omega_r0, cosmology.redshifts)
    if cosmology.tuned:
        constants = constants | {cosmology.tuned: found["tuned"]}
    epochs = []
    for z, epoch in zip(cosmology.redshifts, found["epochs"], strict=True):
        # On the minimum of a heavy field, each number comes as floats that add up to it.
        state = State(*(mp.fsum(parts) if isinstance(parts, list) else parts for parts in epoch["state"]))
        row = {"z": z} | {name: epoch["inputs"][name] for name in _INPUTS}
        try:
            row.update(columns(state, list(constants.values())))
        except ArithmeticError:
            raise Singular(f"at z = {z:.4g}, a coefficient has no finite, real value") from None
        epochs.append(Epoch(row, state, epoch["forms"], epoch["dropped"], epoch["oscillates"]))
    return History(
        constants,
        epochs,
        found["hubble_today"],
        oscillation=found["oscillation"],
        late_start=found["late_start"],
    )


def as_csv(histories: Sequence[History], labelled: Sequence[str]) -> str:
    """The constants become labels, by which `boundary` and `plot` tell the models apart."""
    columns = list(histories[0].epochs[0].row)
    for name, usual in _RARE_INPUTS.items():
        if all(epoch.row[name] == usual for history in histories for epoch in history.epochs):
            columns.remove(name)
    lines = [",".join([*(f"label_{name}" for name in labelled), *columns])]
    for history in histories:
        labels = [f"{history.constants[name]:.12g}" for name in labelled]
        lines += (
            ",".join([*labels, *(_cell(epoch.row[name]) for name in columns)]) for epoch in history.epochs
        )
    return "\n".join(lines) + "\n"


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else repr(value + 0.0)
