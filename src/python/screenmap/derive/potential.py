"""The table's potential and coupling: exact where the theory is of a family, and else of second order.

The potential is V = −K(φ, 0), and the effective one is V − G₄R at the curvature of the background. A family
is sought both in V and in the potential of the Einstein frame, V/(2G₄)².
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr

from screenmap._core import least_mass2
from screenmap.derive.action import H, H_dot, phi
from screenmap.derive.coupling import Coupling, Shape
from screenmap.derive.epoch import Epoch, Form, Term
from screenmap.derive.evaluation import Undefined, mp, precise, vectorised
from screenmap.derive.lagrangian import Compiled, Lagrangian, State
from screenmap.derive.potential_shapes import (
    FRAME_FACTOR,
    MOST_FRAME_DRIFT,
    Derivatives,
    PowerLaw,
    polynomial_degree,
    power_law,
)
from screenmap.derive.reach import SIGNED_SIZES, SIZES, ratio, reciprocal_signed_reach

# Where a mass of Hubble size is dropped, so are nonlinear ones under these, in units of |Γ| H². Each adds
# no more than that mass at Q = 0.01.
LEAST_NONLINEAR_MASS2 = 1e4
LEAST_CUBIC_MASS2 = 1e6
# M_nl² is the potential's own if it is within this fraction of that, or within the first of those.
OWN_MASS_TOLERANCE = 1e-2
# An empty void can take the field many decades from a wall. It is followed there in steps of this factor,
# until the change in the Planck mass flags it anyway.
FAR_STEP = 3

FAR_FROM_WALL = Term("dropped_field", "the potential far from its wall")
HIGHER_POWERS = Term("dropped_field", "higher powers of Q in the effective potential")


class Potential:
    def __init__(self, lagrangian: Lagrangian) -> None:
        self._lagrangian = lagrangian
        K, G4 = lagrangian.functions["K"], lagrangian.functions["G4"]
        effective = [-K[n, 0] - G4[n, 0] * 6 * (H_dot + 2 * H**2) for n in (2, 3, 4)]
        self._effective = lagrangian.compile(effective, precise)
        self._curvature_along = lagrangian.compile(effective[:1], vectorised)
        self._jordan = lagrangian.compile([-K[n, 0] for n in (2, 3, 4)], precise)

    @cached_property
    def _einstein(self) -> Compiled:
        functions = self._lagrangian.functions
        derivatives: list[Expr] = [-functions["K"][0, 0] / (2 * functions["G4"][0, 0]) ** 2]
        for _ in range(4):
            derivatives.append(derivatives[-1].diff(phi))
        return self._lagrangian.compile(derivatives[2:], precise)

    def oscillates(self, epoch: Epoch) -> bool:
        """Whether the field is heavy, and its speed changes much faster than the universe expands."""
        state = epoch.state
        if abs(state.phi_dddot) < least_mass2 * state.H**2 * abs(state.phi_dot):
            return False
        return abs(self._masses(epoch)[0]) >= epoch.hubble_mass2

    def form(self, epoch: Epoch, coupling: Coupling) -> Form:
        state = self._static(epoch)
        field = mp.mpf(state.phi)
        degree = polynomial_degree(self._along(self._jordan, state, epoch), field)
        degree = degree or polynomial_degree(self._along(self._einstein, state, epoch), field)
        wall = None if degree else self._wall(epoch, coupling, state)
        return wall or self._polynomial(epoch, coupling, degree)

    def _static(self, epoch: Epoch) -> State:
        """The background with X = 0, unless K is singular there."""
        state = epoch.state._replace(phi_dot=0.0)
        try:
            self._effective(state, epoch.constants)
        except Undefined:
            return epoch.state
        return state

    @staticmethod
    def _along(derivatives: Compiled, state: State, epoch: Epoch) -> Derivatives:
        def at(field: Any) -> Sequence[Any]:
            return derivatives(state._replace(phi=field), epoch.constants)

        return at

    def _masses(self, epoch: Epoch) -> tuple[float, float, float]:
        """M², M_nl² and M_nl³ of the effective potential alone."""
        second, third, fourth = self._effective(self._static(epoch), epoch.constants)
        scale, unit = epoch.mass_unit, epoch.unit
        return float(scale * second), float(scale * third * unit / 2), float(scale * fourth * unit**2 / 6)

    def _power_law(self, epoch: Epoch, state: State) -> PowerLaw | None:
        field, slope = mp.mpf(state.phi), epoch.second_order["alpha_M"] / epoch.unit
        jordan = power_law(self._along(self._jordan, state, epoch), field, slope)
        einstein = power_law(self._along(self._einstein, state, epoch), field, slope)
        if einstein and not (jordan and jordan.drift <= einstein.drift):
            return einstein._replace(curvature=einstein.curvature * epoch.planck_mass2**2)
        return jordan

    def _wall(self, epoch: Epoch, coupling: Coupling, state: State) -> Form | None:
        """M² is the potential's own, however small: a part of Hubble size would move the wall."""
        law = self._power_law(epoch, state) if epoch.coupling else None
        if law is None or law.power == -2:
            return None
        M2 = law.curvature * epoch.mass_unit
        if coupling.shape is not Shape.CONSTANT:
            M2 = self._masses(epoch)[0]  # the mean density adds to the mass through such a coupling
            if epoch.hubble_mass2 > M2:
                return None
        name = "exact: exponential" if np.isinf(law.power) else "exact: power law"
        M_nl2 = M2 * law.steepness * epoch.unit / 2
        inputs: dict[str, float | str] = {"M2": M2, "M_nl2": M_nl2, "potential_power": law.power}
        return Form(name, inputs, {FAR_FROM_WALL: self._far_remainder(epoch, law, M2)}, "potential_power")

    def _far_remainder(self, epoch: Epoch, law: PowerLaw, M2: float) -> float:
        """Holds the true mass against the power law's, further from the wall than that was fitted."""
        if law.power < -1:
            return 0.0  # the mass falls to zero at a finite field, which was within the fit
        state = self._static(epoch)
        Q = reached = -1 / (mp.mpf(law.steepness) * epoch.unit)
        index = 1 / (law.power + 1)
        while abs(epoch.second_order["alpha_M"] * FAR_STEP * Q) < 1 and abs(Q) < SIZES[-1]:
            reached, Q = Q, FAR_STEP * Q
            stretch = -law.steepness * epoch.unit * Q
            kept = M2 * ((1 + index * stretch) ** (-1 / index) if index else mp.exp(-stretch))
            try:
                curvature = self._effective(state._replace(phi=state.phi + epoch.unit * Q), epoch.constants)[
                    0
                ]
            except Undefined:
                break
            if abs(epoch.mass_unit * curvature - kept) > max(kept, epoch.hubble_mass2):
                break
        else:
            return 0.0
        return float(1 / abs(reached))

    def _polynomial(self, epoch: Epoch, coupling: Coupling, degree: int | None) -> Form:
        own = self._masses(epoch)
        oscillates = self.oscillates(epoch)
        # Q = H δφ/φ̇ oscillates with φ̇, and the expansion counts that against the mass.
        M2, M_nl2 = own[:2] if oscillates else (epoch.second_order[m] for m in ("M2", "M_nl2"))
        # The cubic equation is that of a field on its minimum.
        is_off_minimum = oscillates and (degree == 4 or coupling.shape is Shape.LINEAR)
        is_exact = degree is not None and coupling.shape is not Shape.OTHER and not is_off_minimum
        # Where K_X or G₃ depends steeply on φ, the motion of the background adds a series of its own.
        slack = LEAST_NONLINEAR_MASS2 * abs(epoch.second_order["Gamma"]) + OWN_MASS_TOLERANCE * abs(own[1])
        is_exact = is_exact and abs(M_nl2 - own[1]) <= slack
        M_nl3 = own[2] if is_exact and degree == 4 else 0.0
        b_1 = coupling.b_1 if is_exact else 0.0
        name = "exact: quartic" if M_nl3 else "exact: cubic at most"
        if abs(M2) < epoch.hubble_mass2:
            Gamma = abs(epoch.second_order["Gamma"])
            if abs(M_nl2) < LEAST_NONLINEAR_MASS2 * Gamma and abs(M_nl3) < LEAST_CUBIC_MASS2 * Gamma:
                M_nl2 = M_nl3 = b_1 = 0.0
            # Without its own small mass, a cubic slope could have a false zero beside Q = 0.
            M2 = own[0] if M_nl3 and own[0] > 0 else 0.0
        if not (M2 or M_nl2 or M_nl3):
            name = "none above Hubble size"
        elif not is_exact:
            name = "cut off at second order"
        dropped = {HIGHER_POWERS: self._remainder(epoch, M2, own[1] if M_nl2 else 0.0, M_nl3)}
        inputs: dict[str, float | str] = {"M2": M2, "M_nl2": M_nl2, "M_nl3": M_nl3, "b_1": b_1}
        if is_exact:
            inputs["dropped_potential"] = 0.0  # the solver would take a cubic for the start of a series
        if symmetric := _symmetron(epoch, M2, M_nl2, M_nl3, b_1):
            return Form("exact: symmetron", inputs | symmetric, dropped)
        return Form(name, inputs, dropped)

    def _remainder(self, epoch: Epoch, M2: float, M_nl2: float, M_nl3: float) -> float:
        """Holds the true change of the mass with Q against the kept one.

        Well inside the horizon, the gradient terms weigh at least as much as a mass of Hubble size.
        """
        state, Q = self._static(epoch), SIGNED_SIZES
        moved = state._replace(phi=float(state.phi) + epoch.unit * Q)  # type: ignore[arg-type]
        with np.errstate(all="ignore"):
            mass2 = epoch.mass_unit * self._curvature_along(moved, epoch.constants)[0]
            linear, quadratic = 2 * M_nl2 * Q, 3 * M_nl3 * Q**2
            kept = max(abs(M2), epoch.hubble_mass2) + np.abs(linear) + np.abs(quadratic)
            return reciprocal_signed_reach(ratio(mass2 - mass2[0] - linear - quadratic, kept))


def _symmetron(epoch: Epoch, M2: float, M_nl2: float, M_nl3: float, b_1: float) -> dict[str, float]:
    """The nonlinear masses of a slope that is odd about the zero of the coupling, if this one is.

    The symmetry is that of the Lagrangian. The expansion breaks it by masses of Hubble size and by the change
    in the Planck mass, and either would hide the exponentially small coupling inside a screened body.
    """
    if not (b_1 and epoch.coupling and M_nl3 > 0 and epoch.hubble_mass2 <= M2):
        return {}
    centre = -epoch.coupling / b_1
    slack = epoch.hubble_mass2 + FRAME_FACTOR * abs(epoch.coupling * centre) * M2
    asymmetry = max(abs(M2 - 2 * M_nl3 * centre**2), abs(M2 + M_nl2 * centre / 1.5))
    if asymmetry > min(slack, MOST_FRAME_DRIFT * M2):
        return {}
    return {"M_nl2": -1.5 * M2 / centre, "M_nl3": M2 / (2 * centre**2)}
