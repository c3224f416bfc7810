"""The value of one constant that makes H(0) = H₀."""

from __future__ import annotations

import math
from collections.abc import Callable

from screenmap.derive.background import Singular

TOLERANCE = 1e-8
MOST_TRIALS = 60
# Where the first guess is singular, these multiples of it are tried.
RETRIES = (0.8, 1.25, 0.5, 2, 0.1, 10)


def tune(hubble_today: Callable[[float], float], name: str, guess: float) -> float:
    """Secant steps on ln H(0), each halved while it ends in a singular model or further from the goal."""
    value, miss = _regular_start(hubble_today, guess)
    step = 1e-3 * (value or 1)
    has_slope = False
    for _ in range(MOST_TRIALS):
        if abs(miss) < TOLERANCE:
            return value
        try:
            next_miss = math.log(hubble_today(value + step))
        except Singular:
            step /= 2 if has_slope else -2
            continue
        if has_slope and abs(next_miss) >= abs(miss):
            step /= 2
        elif next_miss == miss:
            raise Singular(f"H(0) does not depend on {name} near {value:.6g}: tune another constant")
        else:
            value, miss, step = value + step, next_miss, step * next_miss / (miss - next_miss)
            has_slope = True
    raise Singular(
        f"tuning found no regular background with H(0) = H0; the nearest has {name} = {value:.6g} and "
        f"H(0) = {math.exp(miss):.6g} H0"
    )


def _regular_start(hubble_today: Callable[[float], float], guess: float) -> tuple[float, float]:
    errors = []
    for value in dict.fromkeys(guess * factor for factor in (1, *RETRIES)):
        try:
            return value, math.log(hubble_today(value))
        except Singular as error:
            errors.append(error)
    raise errors[0]
