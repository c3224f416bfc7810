"""One model's background: on the minimum while the field is heavy and rests there, and else integrated."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from screenmap._core import least_mass2
from screenmap.derive.action import phi
from screenmap.derive.background import MOST_STEPS, Background, Singular
from screenmap.derive.evaluation import mp
from screenmap.derive.lagrangian import State
from screenmap.derive.minimum import ROUGH_TOLERANCE, HeavyFieldEquations, Linearised, Minimum, NoMinimum
from screenmap.derive.model import Cosmology
from screenmap.derive.oscillation import action_of, relative_size

# The least m²/H² at which the minimum is followed. The adiabatic series is then good to about 1e-7, and a
# lighter field oscillates under 16 times in an e-fold, which is cheap to integrate.
HEAVY_MASS2 = 1e4
# An oscillation is left out if it changes the mass and the coupling by less than this fraction wherever
# they are wanted. Its effect on their means is the square of that.
MOST_OSCILLATION = 0.1
# In ln a. The m² of f(R) with n = 1 falls by a third in such a step.
LONGEST_STEP = 0.05
# Over a step, m² and the field's move may differ by this factor from what the step's start predicts. More
# could be a jump to another minimum.
MOST_STEP_RATIO = 2
# A minimum that changes by that factor within this many radians of the oscillation leaves the field behind.
LEAST_STEP_PHASE = 3
# Between two redshifts. From the highest start, a smooth path takes about 400.
MOST_PATH_STEPS = 5000


class NoHeavyMinimum(Singular):
    """`minimum_near` leads to none that can be followed."""


@dataclass(frozen=True)
class Evolution:
    states: list[State]
    # Where the minimum was followed, the relative size of the oscillation that was left out.
    oscillation: float | None = None
    late_start: float | None = None  # the z at which it was taken up, if that is after the model's start


@dataclass(frozen=True)
class _Path:
    """The minimum at each ln a that was reached, in order, and the number of oscillations on the way."""

    points: dict[float, Linearised]
    periods: float


def _step(minimum: Minimum, before: Linearised, log_a: float) -> Linearised | None:
    """The same minimum at a later time, unless it has changed too much to be sure of that."""
    try:
        first = minimum.linearised(log_a, minimum.at_rest(log_a, before.state.phi))
        after = minimum.root(log_a, first.state, ROUGH_TOLERANCE)
    except (NoMinimum, ArithmeticError):
        return None
    has_jumped = abs(after.state.phi - before.state.phi) > MOST_STEP_RATIO * abs(
        first.residual / first.stiffness
    )
    is_alike = 1 / MOST_STEP_RATIO < after.stiffness / before.stiffness < MOST_STEP_RATIO
    return after if is_alike and not has_jumped else None


def _path(minimum: Minimum, log_a: float, point: Linearised, goals: Sequence[float]) -> _Path:
    """Follows `point` from `log_a` through each of `goals`, for as long as the field can."""
    points, periods, step = {log_a: point}, 0.0, LONGEST_STEP
    for goal in sorted(goals):
        for _ in range(MOST_PATH_STEPS):
            if log_a >= goal:
                break
            later, mass = min(goal, log_a + step), math.sqrt(point.mass2)
            after = _step(minimum, point, later)
            if after and after.mass2 >= HEAVY_MASS2:
                periods += mass * (later - log_a) / (2 * math.pi)
                log_a, point, step = later, after, min(LONGEST_STEP, 1.5 * step)
                points[log_a] = point
            elif after or step * mass < LEAST_STEP_PHASE:
                break
            else:
                step /= 2
        if log_a < goal:
            break
    return _Path(points, periods)


class Evolver:
    def __init__(
        self, equations: HeavyFieldEquations, cosmology: Cosmology, constants: Sequence[float]
    ) -> None:
        self._lagrangian = equations.lagrangian
        self._cosmology = cosmology
        self._constants = constants
        self._minimum = Minimum(equations, cosmology, constants)
        self._start = -math.log1p(cosmology.start_z)

    def evolve(self, log_scales: Sequence[float]) -> Evolution:
        """The state at each ln a. Raises Singular if the history ends before the last of them."""
        try:
            first = self._first_minimum()
            path = _path(self._minimum, self._start, first, log_scales)
            last = max(path.points)
            handover = {last} if last < max(log_scales) else set()
            wanted = {log_a for log_a in log_scales if log_a <= last} | handover
            slow = {log_a: self._slow(log_a, path.points[log_a]) for log_a in wanted}
            oscillation = self._oscillation(first, slow)
        except (NoMinimum, ArithmeticError):
            if self._cosmology.starts_at_minimum:
                raise NoHeavyMinimum(
                    f"from z = {self._cosmology.start_z:.4g}, no minimum that moves with the density and has "
                    f"m > {math.sqrt(HEAVY_MASS2):g} H could be followed: change 'minimum_near', or give "
                    "'phi' and 'phi_dot' instead. A symmetron rests until its symmetry breaks, so ask only "
                    "for later z, or use 'theory: symmetron'"
                ) from None
            return self._integrate(log_scales)
        if oscillation > MOST_OSCILLATION:
            return self._integrate_oscillations(log_scales, first, path.periods)
        states = {log_a: point.state for log_a, point in slow.items()}
        if later := [log_a for log_a in log_scales if log_a > last]:
            background = Background(self._lagrangian, self._cosmology, self._constants, (last, states[last]))
            states |= zip(later, background.states(later), strict=True)
        return Evolution([states[log_a] for log_a in log_scales], oscillation)

    def _integrate(self, log_scales: Sequence[float]) -> Evolution:
        return Evolution(Background(self._lagrangian, self._cosmology, self._constants).states(log_scales))

    def _integrate_oscillations(
        self, log_scales: Sequence[float], first: Linearised, periods: float
    ) -> Evolution:
        offset = (
            f"the field starts too far from its minimum, at phi = {float(first.state.phi):.12g}, to settle"
        )
        remedy = "write 'minimum_near' in place of 'phi' and 'phi_dot' to start it there"
        if periods > MOST_STEPS:
            raise Singular(f"{offset}, and {periods:.2g} oscillations are too many to integrate: {remedy}")
        try:
            return self._integrate(log_scales)
        except Singular as error:
            raise Singular(f"{offset}, and {error}") from None

    def _first_minimum(self) -> Linearised:
        if not self._lagrangian.functions["G4"][0, 0].has(phi):
            raise NoMinimum  # with no coupling a minimum is at rest, where Q is undefined
        density = self._cosmology.matter(self._start) + self._cosmology.radiation(self._start)
        field, _ = self._cosmology.precise_start_field(math.sqrt(density / 3), *self._constants)
        guess = self._minimum.at_rest(self._start, field)
        is_light = self._minimum.linearised(self._start, guess).mass2 < least_mass2
        if is_light and not self._cosmology.starts_at_minimum:
            raise NoMinimum
        first = self._minimum.root(self._start, guess, ROUGH_TOLERANCE)
        if first.mass2 < HEAVY_MASS2:
            raise NoMinimum
        return first

    def _slow(self, log_a: float, point: Linearised) -> Linearised:
        slow = self._minimum.linearised(log_a, self._minimum.slow_state(log_a, point.state))
        if not 1 / MOST_STEP_RATIO < slow.mass2 / point.mass2 < MOST_STEP_RATIO:
            raise NoMinimum  # its speed changes its inertia, so the path at rest says too little
        return slow

    def _oscillation(self, first: Linearised, slow: dict[float, Linearised]) -> float:
        if self._cosmology.starts_at_minimum:
            return 0.0
        centre = slow.get(self._start) or self._slow(self._start, first)
        field, speed = self._cosmology.precise_start_field(centre.state.H, *self._constants)
        action = action_of(
            self._minimum, self._start, centre, centre.state._replace(phi=field, phi_dot=speed)
        )
        if mp.isinf(action):
            return math.inf
        return max(relative_size(self._minimum, log_a, point, action) for log_a, point in slow.items())


def evolve(
    equations: HeavyFieldEquations,
    cosmology: Cosmology,
    constants: Sequence[float],
    redshifts: Sequence[float],
) -> Evolution:
    """The state at each z. Raises Singular if the history ends before the last of them.

    A field on its minimum has no memory. So a minimum that is not there at the start, like a symmetron's, is
    taken up at the first z that is wanted.
    """
    log_scales = [-math.log1p(z) for z in redshifts]
    try:
        return Evolver(equations, cosmology, constants).evolve(log_scales)
    except NoHeavyMinimum:
        first = max(redshifts)
        if first == cosmology.start_z:
            raise
    later = Evolver(equations, replace(cosmology, start_z=first), constants)
    return replace(later.evolve(log_scales), late_start=first)
