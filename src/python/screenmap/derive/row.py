"""One row of the table: the inputs of the solver, with an account of what they leave out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from screenmap.derive.coupling import CouplingFamily, Shape
from screenmap.derive.epoch import Epoch, Form, Term
from screenmap.derive.evaluation import Undefined
from screenmap.derive.kinetic import Kinetic
from screenmap.derive.lagrangian import Lagrangian, State
from screenmap.derive.potential import Potential
from screenmap.derive.reach import MAX_TRUNCATION
from screenmap.derive.variation import Variation
from screenmap.derive.waves import Waves

# In Planck units. The stress of a canonical field of this size moves the potentials by about 1%.
STRONG_FIELD = 0.1
# The inputs beyond second order, at the values that leave the equation as it is.
DEFAULTS: dict[str, float | str] = {
    "potential_power": -2.0,
    "M_nl3": 0.0,
    "b_1": 0.0,
    "kinetic": "power",
    "kinetic_power": 2.0,
    "kinetic_shift": 0.0,
    "dropped_field": 0.0,
    "dropped_gradient": 0.0,
    "dropped_curvature": 0.0,
    "dropped_potential": 1.0,
    "max_truncation": MAX_TRUNCATION,
    "max_Q": STRONG_FIELD,
}


@dataclass(frozen=True)
class Account:
    forms: dict[str, Form] = field(default_factory=dict)  # of each part of the equation
    dropped: dict[Term, float] = field(default_factory=dict)  # one over the size at which each term matters
    oscillates: bool = False


class RowMaker:
    def __init__(self, lagrangian: Lagrangian) -> None:
        self._lagrangian = lagrangian
        self._coupling = CouplingFamily(lagrangian)
        self._potential = Potential(lagrangian)
        self._kinetic = Kinetic(lagrangian)
        self._variation = Variation(lagrangian)
        self._waves = Waves(lagrangian)

    def make(
        self, state: State, constants: Sequence[float], matter: float
    ) -> tuple[dict[str, float | str], Account]:
        """`matter` is the mean density. Raises ArithmeticError where a coefficient has no value."""
        second_order = self._lagrangian.coefficients(state, constants)
        if not all(map(math.isfinite, second_order.values())):
            raise Undefined
        epoch = Epoch(
            state, constants, second_order, float(self._lagrangian.planck_mass2(state, constants)[0])
        )
        H = float(state.H)
        row = {**second_order, "Omega_m": matter / (3 * H**2 * epoch.planck_mass2), "E": H, **DEFAULTS}
        if not second_order["Gamma"]:
            # The solver finds it unstable, whatever else it has.
            return row | self._waves.inputs(epoch, second_order["kappa_K"]), Account()

        coupling = self._coupling.at(epoch)
        potential = self._potential.form(epoch, coupling)
        kinetic = self._kinetic.form(epoch)
        row |= potential.inputs | kinetic.inputs
        row |= self._waves.inputs(epoch, float(row["kappa_K"]))
        row["max_Q"] = STRONG_FIELD / epoch.canonical_unit
        b_1 = float(row["b_1"])
        # Mixing with the metric adds (3/2)(b + b₁Q)² to Γ and D, which the scalar's own equation lacks.
        for name, factor in (("kappa_minus", 3), ("kappa_plus", 1.5), ("kappa_t", 3)):
            row[name] = float(row[name]) + factor * epoch.coupling * b_1
        dropped = potential.dropped | kinetic.dropped | self._variation.dropped(epoch, b_1)
        for term, reach in dropped.items():
            row[term.column] = max(float(row[term.column]), reach)
        held = "constant" if coupling.shape is Shape.CONSTANT else "held at its background value"
        forms = {"potential": potential, "coupling": Form("linear in Q" if b_1 else held), "kinetic": kinetic}
        dropped = {term: reach for term, reach in dropped.items() if reach}
        return row, Account(forms, dropped, self._potential.oscillates(epoch))
