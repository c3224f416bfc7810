"""The slow solution of a heavy field, which stays at the minimum of its effective potential.

Given φ̇ and φ̈, the Friedmann, pressure and scalar equations are algebraic in H, Ḣ and φ. With the field at
rest their root is the minimum, which includes the coupling to the mean density. Solving them again with the
φ̇ and φ̈ of the roots at neighbouring times adds the next term of the adiabatic series in H²/m².
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from screenmap.derive import action
from screenmap.derive.evaluation import Undefined, mp, precise
from screenmap.derive.lagrangian import Compiled, Lagrangian, State
from screenmap.derive.model import Cosmology

# A speed that stands for rest, at which X^m/X still has a value.
REST = mp.mpf("1e-100")
# Newton's method has converged when a step changes H and the stiffness by less than this. Its error is
# then the square, which leaves enough digits for the highest difference on the stencil.
NEWTON_TOLERANCE = 1e-24
# The same where only the place and the mass are wanted.
ROUGH_TOLERANCE = 1e-3
# A step that changes them by less than this is inside the region where Newton's method contracts.
NEARLY_LINEAR = 0.5
# From beside a wall Newton's method gains only a constant factor in each step.
MOST_TRIALS = 400
# Seven times in ln a hold the first three terms of the series. Their spacing adds an error of 1e-25.
STENCIL = range(-3, 4)
SPACING = mp.mpf("1e-5")
# Each sweep gains a factor of H²/m², so a series that needs more than this is not converging.
MOST_SWEEPS = 10
# The series is summed until a term changes φ̇ by less than this fraction.
SERIES_TOLERANCE = 1e-8


class NoMinimum(Exception):
    """There is no stable minimum nearby, or the field cannot keep up with it."""


@dataclass(frozen=True)
class Linearised:
    """The scalar's equation about `state`, with H and Ḣ eliminated:

    inertia δφ̈ + stiffness δφ + residual = 0
    """

    state: State
    residual: Any
    stiffness: Any
    inertia: Any
    coupling: Any  # the coefficient of Ḣ, through which matter pulls on the field
    metric_steps: tuple[tuple[Any, Any], ...]  # Newton's steps in H and Ḣ, as (constant, factor of δφ)

    @property
    def mass2(self) -> Any:
        """m²/H²."""
        return self.stiffness / (self.inertia * self.state.H**2)

    def change_from(self, other: Linearised) -> Any:
        """The relative change in the stiffness or in H."""
        return max(abs(self.stiffness / other.stiffness - 1), abs(self.state.H / other.state.H - 1))

    def moved(self, step: Any) -> State:
        to_H, to_H_dot = (constant + factor * step for constant, factor in self.metric_steps)
        old = self.state
        return old._replace(phi=old.phi + step, H=old.H + to_H, H_dot=old.H_dot + to_H_dot)


class HeavyFieldEquations:
    """What following a minimum needs of one Lagrangian, compiled when it is first used."""

    def __init__(self, lagrangian: Lagrangian) -> None:
        self.lagrangian = lagrangian

    @cached_property
    def jacobian(self) -> Compiled:
        """Each of the three equations, followed by its derivatives by φ, H, Ḣ and φ̈."""
        general = action.general_equations()
        unknowns = (action.phi, action.H, action.H_dot, action.phi_ddot)
        sides = map(self.lagrangian.put_in, (general.density, general.pressure, general.scalar))
        return self.lagrangian.compile(
            [f for side in sides for f in (side, *map(side.diff, unknowns))], precise
        )

    @cached_property
    def functions(self) -> Compiled:
        """K, G₄ and their derivatives by φ."""
        functions = self.lagrangian.functions
        return self.lagrangian.compile([functions[f][n, 0] for n in (0, 1) for f in ("K", "G4")], precise)


@cache
def _differences() -> Any:
    """The matrix that takes values on the stencil to their polynomial's derivative by ln a there."""
    size = len(STENCIL)
    powers = mp.matrix([[mp.mpf(x) ** k for k in range(size)] for x in STENCIL])
    slopes = mp.matrix([[k * mp.mpf(x) ** max(k - 1, 0) for k in range(size)] for x in STENCIL])
    return (slopes * powers**-1 / SPACING).tolist()


def _by_time(values: Sequence[Any], states: Sequence[State]) -> list[Any]:
    middle = values[len(values) // 2]
    changes = [value - middle for value in values]  # so that a constant has a rate of exactly 0
    return [state.H * mp.fdot(row, changes) for row, state in zip(_differences(), states, strict=True)]


class Minimum:
    """Its methods may raise NoMinimum or ArithmeticError."""

    def __init__(
        self, equations: HeavyFieldEquations, cosmology: Cosmology, constants: Sequence[float]
    ) -> None:
        self._equations = equations
        self._cosmology = cosmology
        self._constants = constants

    def _densities(self, log_a: Any) -> tuple[Any, Any]:
        """Of matter and of radiation."""
        a = mp.exp(log_a)
        return self._cosmology.matter(0) / a**3, self._cosmology.radiation(0) / a**4

    def at_rest(self, log_a: float, phi: Any) -> State:
        """The universe in which the field is held at `phi`."""
        K, G4, *_ = self._equations.functions(State(1, phi, REST), self._constants)
        matter, radiation = self._densities(log_a)
        if G4 <= 0 or matter + radiation <= K:
            raise NoMinimum
        H = mp.sqrt((matter + radiation - K) / (6 * G4))
        return State(H, phi, REST, H_dot=-(matter + 4 * radiation / 3) / (4 * G4))

    def rise(self, centre: State, phi: Any) -> Any:
        """The effective potential −K − G₄R at `phi`, above its tangent at `centre`.

        The tangent is not quite level, since the slow solution lags behind the bottom of the potential.
        """
        ricci = 6 * (centre.H_dot + 2 * centre.H**2)
        K, G4, K_phi, G4_phi = self._equations.functions(State(1, centre.phi, REST), self._constants)
        K_there, G4_there, *_ = self._equations.functions(State(1, phi, REST), self._constants)
        return K - K_there + (G4 - G4_there) * ricci + (K_phi + G4_phi * ricci) * (phi - centre.phi)

    def linearised(self, log_a: Any, state: State) -> Linearised:
        values = self._equations.jacobian(state, self._constants)
        density, density_phi, density_H, _, _ = values[:5]
        pressure, pressure_phi, pressure_H, pressure_H_dot, pressure_phi_ddot = values[5:10]
        scalar, scalar_phi, scalar_H, scalar_H_dot, scalar_phi_ddot = values[10:]
        matter, radiation = self._densities(log_a)
        to_H = ((matter + radiation - density) / density_H, -density_phi / density_H)
        to_H_dot = (
            (radiation / 3 - pressure - pressure_H * to_H[0]) / pressure_H_dot,
            -(pressure_phi + pressure_H * to_H[1]) / pressure_H_dot,
        )
        # The signs are those that give an ordinary field a positive inertia.
        return Linearised(
            state,
            residual=-(scalar + scalar_H * to_H[0] + scalar_H_dot * to_H_dot[0]),
            stiffness=-(scalar_phi + scalar_H * to_H[1] + scalar_H_dot * to_H_dot[1]),
            inertia=scalar_H_dot * pressure_phi_ddot / pressure_H_dot - scalar_phi_ddot,
            coupling=scalar_H_dot,
            metric_steps=(to_H, to_H_dot),
        )

    def root(self, log_a: Any, guess: State, tolerance: float = NEWTON_TOLERANCE) -> Linearised:
        """Damped Newton steps in φ, H and Ḣ from `guess`, whose φ̇ and φ̈ are kept."""
        now = self.linearised(log_a, guess)
        if now.mass2 <= 0:
            raise NoMinimum
        damping = 1.0
        for _ in range(MOST_TRIALS):
            trial = self._trial(log_a, now, -damping * now.residual / now.stiffness)
            if trial is None:
                damping /= 2
            elif damping == 1 and trial.change_from(now) < tolerance:
                return trial
            else:
                now, damping = trial, min(1.0, 4 * damping)
        raise NoMinimum

    def _trial(self, log_a: Any, now: Linearised, step: Any) -> Linearised | None:
        """The equation after a step in φ, unless that is too long."""
        try:
            trial = self.linearised(log_a, now.moved(step))
            if trial.mass2 > 0 and abs(trial.residual) < abs(now.residual):
                return trial
            # The steps in H and Ḣ may raise the residual too. So may a jump to the mirror image of a wall,
            # which only the way there reveals.
            halfway = self.linearised(log_a, now.moved(step / 2))
        except Undefined:
            return None
        is_nearly_linear = max(trial.change_from(now), halfway.change_from(now)) < NEARLY_LINEAR
        return trial if is_nearly_linear and trial.mass2 > 0 else None

    def slow_state(self, log_a: float, guess: State) -> State:
        """The state with no oscillation, with all its derivatives."""
        times = [log_a + SPACING * offset for offset in STENCIL]
        middle = len(times) // 2
        states = [self.root(log_a, guess).state] * len(times)
        for _ in range(MOST_SWEEPS):
            states = [self.root(time, state).state for time, state in zip(times, states, strict=True)]
            speeds = _by_time([state.phi for state in states], states)
            accelerations = _by_time(speeds, states)
            speed = speeds[middle]
            if not speed:
                raise NoMinimum  # a field at rest has no Q
            if abs(speed - states[middle].phi_dot) <= SERIES_TOLERANCE * abs(speed):
                return states[middle]._replace(
                    H_ddot=_by_time([state.H_dot for state in states], states)[middle],
                    phi_dddot=_by_time(accelerations, states)[middle],
                )
            states = [
                state._replace(phi_dot=phi_dot, phi_ddot=phi_ddot)
                for state, phi_dot, phi_ddot in zip(states, speeds, accelerations, strict=True)
            ]
        raise NoMinimum
