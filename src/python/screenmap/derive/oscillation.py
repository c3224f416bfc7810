"""The oscillation about the minimum that a starting state sets off, and how much of it is left later.

While the period is far under the Hubble time, the action a³ ∮ (inertia) δφ̇ dφ is conserved. Once the
oscillation is small that is π a³ (inertia) m A², for an amplitude A.
"""

from __future__ import annotations

import math
from typing import Any

from screenmap.derive.evaluation import Undefined, mp
from screenmap.derive.lagrangian import State
from screenmap.derive.minimum import Linearised, Minimum

# The action is conserved, and the curvature steady, over an oscillation of this frequency in units of H.
LEAST_FREQUENCY = 30
# The energy of an oscillation is left out of the Friedmann equation, up to this fraction of the total.
MOST_ENERGY = 1e-3
# The action is worked out with one inertia, which the start may change by this fraction.
MOST_INERTIA_CHANGE = 0.5
# A turning point is found to this fraction of its distance, which is ample for an estimate.
TURNING_TOLERANCE = 0.01
# The first step towards it is this fraction of the harmonic amplitude, since a wall may be much nearer.
FIRST_STEP = 1e-3
# Enough to find a wall that is 1e-100 of that step away.
MOST_TRIALS = 400


def _turning_distance(minimum: Minimum, centre: Linearised, energy: Any, direction: int) -> Any:
    """How far the field climbs on one side. It is infinite if it passes a barrier or meets a singularity."""
    state, sign = centre.state, mp.sign(centre.inertia)
    distance, height, step = 0, 0, FIRST_STEP * mp.sqrt(2 * energy / abs(centre.stiffness))
    for _ in range(MOST_TRIALS):
        try:
            reached = sign * minimum.rise(state, state.phi + direction * (distance + step))
        except Undefined:
            reached = -mp.inf
        if reached >= energy and step <= TURNING_TOLERANCE * distance:
            return distance + step
        if height < reached < energy:
            distance, height, step = distance + step, reached, 1.5 * step
        else:
            step /= 4
    return mp.inf


def action_of(minimum: Minimum, log_a: float, centre: Linearised, start: State) -> Any:
    """a³ (inertia) m A² for a field released in `start`. It is infinite where that is not conserved."""
    state, inertia = centre.state, abs(centre.inertia)
    try:
        if abs(minimum.linearised(log_a, start).inertia / centre.inertia - 1) > MOST_INERTIA_CHANGE:
            return mp.inf
        rise = minimum.rise(state, start.phi)
    except Undefined:
        return mp.inf
    if rise * centre.inertia < 0:
        return mp.inf  # it starts beyond a barrier
    energy = abs(rise) + inertia * (start.phi_dot - state.phi_dot) ** 2 / 2
    if energy > MOST_ENERGY * 3 * state.H**2:
        return mp.inf
    if not energy:
        return mp.zero
    speed = mp.sqrt(2 * energy / inertia)
    half_width = sum(_turning_distance(minimum, centre, energy, side) for side in (-1, 1)) / 2
    if speed < LEAST_FREQUENCY * state.H * half_width:
        return mp.inf
    return mp.exp(3 * log_a) * inertia * speed * half_width


def relative_size(minimum: Minimum, log_a: float, centre: Linearised, action: Any) -> float:
    """The greatest fraction by which that oscillation changes the stiffness, inertia or coupling."""
    if not action:
        return 0.0
    state, inertia = centre.state, abs(centre.inertia)
    mass = mp.sqrt(centre.mass2) * state.H
    amplitude = mp.sqrt(action / (mp.exp(3 * log_a) * inertia * mass))
    if inertia * (mass * amplitude) ** 2 / 2 > MOST_ENERGY * 3 * state.H**2:
        return math.inf
    extremes = [state._replace(phi=state.phi + side * amplitude) for side in (-1, 1)]
    extremes += [state._replace(phi_dot=state.phi_dot + side * mass * amplitude) for side in (-1, 1)]
    try:
        return max(
            float(abs(getattr(extreme, name) / getattr(centre, name) - 1))
            for extreme in (minimum.linearised(log_a, state) for state in extremes)
            for name in ("stiffness", "inertia", "coupling")
        )
    except ArithmeticError:
        return math.inf
