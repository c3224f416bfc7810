"""The expansion history of one model, integrated in ln a from its starting state.

The Friedmann equation sets H at the start. After that the pressure equation and the scalar's, which are
linear in Ḣ and φ̈, carry (ln H, φ, φ̇) forward and keep it true.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import DOP853
from scipy.optimize import brentq

from screenmap.derive.evaluation import Undefined
from screenmap.derive.lagrangian import Lagrangian, State
from screenmap.derive.model import Cosmology

TOLERANCE = 1e-10
# A floor for the error of φ and φ̇, which may start at zero. It is far below any speed that matters.
LEAST_FIELD = 1e-24
MOST_STEPS = 20_000
# Steps in ln a shrink under this only as they close in on a singularity.
LEAST_STEP = 1e-12
# H at the start is sought among these multiples of its value in general relativity without dark energy.
START_FACTORS = np.geomspace(1e-3, 1e6, 181).tolist()

_UNDEFINED = "K, G3 or G4 has no finite, real value or derivative"


class Singular(Exception):
    """Why a model has no background."""


def _singular(log_a: float, cause: str) -> Singular:
    return Singular(f"at z = {math.expm1(-log_a):.4g}, {cause}")


class Background:
    """`origin` is a ln a and the state there, which take the place of the cosmology's start."""

    def __init__(
        self,
        lagrangian: Lagrangian,
        cosmology: Cosmology,
        constants: Sequence[float],
        origin: tuple[float, State] | None = None,
    ) -> None:
        self._lagrangian = lagrangian
        self._cosmology = cosmology
        self._constants = constants
        self._start = origin[0] if origin else -math.log1p(cosmology.start_z)
        self._given_state = origin[1] if origin else None
        self._orientation = 0.0  # the sign of the inertia's determinant, which no history can change
        self._obstacle = ""  # what the latest trial step ran into

    def states(self, log_scales: Sequence[float]) -> list[State]:
        """The state at each ln a. Raises Singular if the history ends before the last of them."""
        H, phi, phi_dot = map(float, (self._given_state or self._first_state())[:3])
        first = np.array([math.log(H), phi, phi_dot])
        if np.isnan(self._rates(self._start, first)).any():
            raise _singular(self._start, self._obstacle)
        found = {self._start: first}
        waiting = sorted(set(log_scales) - {self._start}, reverse=True)
        if waiting:
            with np.errstate(all="ignore"):
                found |= self._integrate(first, waiting)
        return [self._complete(log_a, found[log_a]) for log_a in log_scales]

    def _integrate(self, first: Any, waiting: list[float]) -> dict[float, Any]:
        floors = [TOLERANCE, LEAST_FIELD, LEAST_FIELD]
        step = min(1e-3, waiting[0] - self._start)
        stepper = DOP853(
            self._rates, self._start, first, waiting[0], rtol=TOLERANCE, atol=floors, first_step=step
        )
        found = {}
        for _ in range(MOST_STEPS):
            stepper.step()
            if stepper.status == "failed" or (stepper.status == "running" and stepper.step_size < LEAST_STEP):
                raise _singular(stepper.t, self._cause_of_end(stepper.t, stepper.y))
            if waiting[-1] <= stepper.t:
                between = stepper.dense_output()
                while waiting and waiting[-1] <= stepper.t:
                    log_a = waiting.pop()
                    found[log_a] = between(log_a)
            if not waiting:
                return found
        raise _singular(
            stepper.t,
            f"the integration has used its {MOST_STEPS} steps, as when a heavy field oscillates: start "
            "later, or on the field's minimum with 'minimum_near'",
        )

    def _cause_of_end(self, log_a: float, values: Any) -> str:
        state = _state_of(values)
        if state.H / math.sqrt(self._cosmology.matter(log_a)) < 1e-4:
            return "the expansion stops"
        if self._lagrangian.planck_mass2(state, self._constants)[0] < 1e-6:
            return "G4 reaches zero"
        return self._obstacle or "the field's acceleration diverges"

    def _first_state(self) -> State:
        """The root of the Friedmann equation that is nearest to general relativity's."""
        density = self._cosmology.matter(self._start) + self._cosmology.radiation(self._start)

        def state(H: float) -> State:
            return State(H, *self._cosmology.start_field(H, *self._constants))

        def excess(H: float) -> float:
            try:
                return float(self._lagrangian.density(state(H), self._constants)[0]) / density - 1
            except Undefined:
                return math.nan

        einstein = math.sqrt(density / 3)
        trials = [(einstein * factor, excess(einstein * factor)) for factor in START_FACTORS]
        if all(math.isnan(value) for _, value in trials):
            raise _singular(self._start, _UNDEFINED + " in the starting state")
        brackets = [(low, high) for (low, below), (high, above) in pairwise(trials) if below * above <= 0]
        for low, high in sorted(brackets, key=lambda ends: abs(math.log(ends[0] * ends[1] / einstein**2))):
            H = brentq(excess, low, high, xtol=1e-300, disp=False)
            if abs(excess(H)) < 1e-6:  # else it is a pole
                return state(H)
        raise _singular(self._start, "no positive H solves the Friedmann equation in the starting state")

    def _solve(
        self, inertia: Sequence[float], pressure: float, residuals: Sequence[float]
    ) -> tuple[float, float]:
        """The highest derivatives of H and φ that cancel the residuals of the two equations."""
        a, b, c, d = inertia
        determinant = a * d - b * c  # proportional to α_K + (3/2) α_B²
        self._orientation = self._orientation or math.copysign(1, determinant)
        if not determinant * self._orientation > 0:
            raise Singular("the scalar's kinetic term, alpha_K + 1.5 alpha_B^2, reaches zero")
        first, second = pressure - residuals[0], -residuals[1]
        return (d * first - b * second) / determinant, (a * second - c * first) / determinant

    def _accelerations(self, log_a: float, state: State) -> tuple[float, float]:
        values = self._lagrangian.dynamics(state, self._constants)
        if values[0] <= 0:
            raise Singular("G4 is not positive")
        pressure = self._cosmology.radiation(log_a) / 3
        return self._solve(values[3:], pressure, values[1:3])

    def _rates(self, log_a: float, values: Any) -> list[float]:
        """NaN beyond a singularity, which makes the stepper close in on it."""
        if all(map(math.isfinite, values.tolist())):
            try:
                state = _state_of(values)
                H_dot, phi_ddot = self._accelerations(log_a, state)
                self._obstacle = ""
                return [H_dot / state.H**2, state.phi_dot / state.H, phi_ddot / state.H]
            except Singular as error:
                self._obstacle = str(error)
            except ArithmeticError:
                self._obstacle = _UNDEFINED
        return [math.nan] * 3

    def _complete(self, log_a: float, values: Any) -> State:
        try:
            state = _state_of(values)
            H_dot, phi_ddot = self._accelerations(log_a, state)
            state = state._replace(H_dot=H_dot, phi_ddot=phi_ddot)
            pressure_rate = -4 * state.H * self._cosmology.radiation(log_a) / 3
            rates = self._lagrangian.residual_rates(state, self._constants)
            inertia = self._lagrangian.dynamics(state, self._constants)[3:]
            H_ddot, phi_dddot = self._solve(inertia, pressure_rate, rates)
        except ArithmeticError:
            raise _singular(log_a, _UNDEFINED) from None
        return state._replace(H_ddot=H_ddot, phi_dddot=phi_dddot)


def _state_of(values: Any) -> State:
    log_H, phi, phi_dot = values.tolist()
    return State(math.exp(log_H), phi, phi_dot)
