"""The rows that a campaign takes under `tables`: one for each model of a scan and each redshift."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from screenmap.derive.background import Singular
from screenmap.derive.evolution import evolve
from screenmap.derive.lagrangian import State
from screenmap.derive.minimum import HeavyFieldEquations
from screenmap.derive.model import Cosmology, Model
from screenmap.derive.row import DEFAULTS, Account, RowMaker
from screenmap.derive.tuning import tune

# Further columns, from a state and the constants. It may raise ArithmeticError.
Columns = Callable[[State, Sequence[float]], Mapping[str, float]]


@dataclass(frozen=True)
class History:
    """One model of a scan. A singular one has a `failure` and no rows."""

    constants: dict[str, float]
    rows: Sequence[dict[str, Any]] = ()
    hubble_today: float = math.nan
    failure: str = ""
    accounts: Sequence[Account] = ()  # one for each row
    oscillation: float | None = None  # as in Evolution
    late_start: float | None = None  # likewise
    states: Sequence[State] = ()  # one for each row


def no_columns(state: State, constants: Sequence[float]) -> dict[str, float]:
    return {}


def scan(
    model: Model,
    cosmology: Cosmology,
    show: Callable[[str], None] = lambda task: None,
    columns: Columns = no_columns,
) -> Iterator[History]:
    """`show` is told each task as it starts."""
    equations, maker = HeavyFieldEquations(model.lagrangian), RowMaker(model.lagrangian)
    for values in itertools.product(*model.constants.values()):
        constants = dict(zip(model.constants, values, strict=True))
        try:
            yield _history(equations, maker, cosmology, constants, show, columns)
        except Singular as error:
            yield History(constants, failure=str(error))


def _history(
    equations: HeavyFieldEquations,
    maker: RowMaker,
    cosmology: Cosmology,
    constants: dict[str, float],
    show: Callable[[str], None],
    columns: Columns,
) -> History:
    if name := cosmology.tuned:

        def hubble_today(value: float) -> float:
            show(f"trying {name} = {value:.6g}")
            trial = constants | {name: value}
            return float(evolve(equations, cosmology, list(trial.values()), [0]).states[0].H)

        constants = constants | {name: tune(hubble_today, name, constants[name])}
    show("background")
    evolution = evolve(equations, cosmology, list(constants.values()), [0, *cosmology.redshifts])
    today, *epochs = evolution.states
    made = []
    for z, state in zip(cosmology.redshifts, epochs, strict=True):
        show(f"row at z = {z:.4g}")
        made.append(_row(maker, columns, cosmology, list(constants.values()), z, state))
    rows, accounts = zip(*made, strict=True)
    return History(
        constants,
        rows,
        float(today.H),
        accounts=accounts,
        oscillation=evolution.oscillation,
        late_start=evolution.late_start,
        states=epochs,
    )


def _row(
    maker: RowMaker,
    columns: Columns,
    cosmology: Cosmology,
    constants: Sequence[float],
    z: float,
    state: State,
) -> tuple[dict[str, Any], Account]:
    if state.phi_dot == 0:
        raise Singular(f"at z = {z:.4g}, the field is at rest, so Q = H dphi/phi_dot is undefined")
    try:
        row, account = maker.make(state, constants, cosmology.matter(-math.log1p(z)))
        row.update(columns(state, constants))
    except ArithmeticError:
        raise Singular(f"at z = {z:.4g}, a coefficient has no finite, real value") from None
    return {"z": z, **row}, account


def as_csv(histories: Sequence[History], labelled: Sequence[str]) -> str:
    """The constants become labels, by which `boundary` and `plot` tell the models apart."""
    columns = list(histories[0].rows[0])
    if all(row["kinetic"] == DEFAULTS["kinetic"] for history in histories for row in history.rows):
        columns.remove("kinetic")  # so that the table holds only numbers
    lines = [",".join([*(f"label_{name}" for name in labelled), *columns])]
    for history in histories:
        labels = [f"{history.constants[name]:.12g}" for name in labelled]
        lines += (",".join([*labels, *(_cell(row[name]) for name in columns)]) for row in history.rows)
    return "\n".join(lines) + "\n"


def _cell(value: float | str) -> str:
    return value if isinstance(value, str) else repr(value + 0.0)
