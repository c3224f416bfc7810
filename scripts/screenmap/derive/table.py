"""The rows that a campaign takes under `tables`: one for each model of a scan and each redshift."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from screenmap._core import least_mass2
from screenmap.derive.background import Background, Singular
from screenmap.derive.lagrangian import Lagrangian, State, Undefined
from screenmap.derive.model import Cosmology, Model
from screenmap.derive.tuning import tune

# Where a mass of Hubble size is dropped, so is a nonlinear one under this, in units of |Γ| H².
LEAST_NONLINEAR_MASS2 = 1e4


@dataclass(frozen=True)
class History:
    """One model of a scan. A singular one has a `failure` and no rows."""

    constants: dict[str, float]
    rows: Sequence[dict[str, float]] = ()
    hubble_today: float = math.nan
    failure: str = ""


def scan(model: Model, cosmology: Cosmology) -> Iterator[History]:
    for values in itertools.product(*model.constants.values()):
        constants = dict(zip(model.constants, values, strict=True))
        try:
            yield _history(model.lagrangian, cosmology, constants)
        except Singular as error:
            yield History(constants, failure=str(error))


def _history(lagrangian: Lagrangian, cosmology: Cosmology, constants: dict[str, float]) -> History:
    def states(values: dict[str, float], redshifts: Sequence[float]) -> list[State]:
        background = Background(lagrangian, cosmology, list(values.values()))
        return background.states([-math.log1p(z) for z in redshifts])

    if name := cosmology.tuned:
        tuned = tune(lambda value: states(constants | {name: value}, [0])[0].H, name, constants[name])
        constants = constants | {name: tuned}
    today, *epochs = states(constants, [0, *cosmology.redshifts])
    rows = [
        _row(lagrangian, cosmology, list(constants.values()), z, state)
        for z, state in zip(cosmology.redshifts, epochs, strict=True)
    ]
    return History(constants, rows, today.H)


def _row(
    lagrangian: Lagrangian, cosmology: Cosmology, constants: Sequence[float], z: float, state: State
) -> dict[str, float]:
    if state.phi_dot == 0:
        raise Singular(f"at z = {z:.4g}, the field is at rest, so Q = H dphi/phi_dot is undefined")
    try:
        row = lagrangian.coefficients(state, constants)
    except Undefined:
        raise Singular(f"at z = {z:.4g}, a coefficient has no finite, real value") from None
    if abs(row["M2"]) < least_mass2 * abs(row["Gamma"]):
        row["M2"] = 0
        if abs(row["M_nl2"]) < LEAST_NONLINEAR_MASS2 * abs(row["Gamma"]):
            row["M_nl2"] = 0
    critical = 3 * state.H**2 * lagrangian.planck_mass2(state, constants)[0]
    return {"z": z, **row, "Omega_m": cosmology.matter(-math.log1p(z)) / critical, "E": state.H}


def as_csv(histories: Sequence[History], labelled: Sequence[str]) -> str:
    """The constants become labels, by which `boundary` and `plot` tell the models apart."""
    lines = [",".join([*(f"label_{name}" for name in labelled), *histories[0].rows[0]])]
    for history in histories:
        labels = [f"{history.constants[name]:.12g}" for name in labelled]
        lines += (",".join([*labels, *(repr(value + 0.0) for value in row.values())]) for row in history.rows)
    return "\n".join(lines) + "\n"
