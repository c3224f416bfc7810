"""Whether a potential is a polynomial or a power law, from its derivatives at many values of the field.

With V″ ∝ (φ_s − φ)^(−p−1), the index V″V⁗/V‴² − 1 is 1/(p + 1) everywhere, and φ_s − φ = V″/(index V‴).
An exponential has the index 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from screenmap.derive.evaluation import mp

# V″, V‴ and V⁗ at a value of φ. It may raise ArithmeticError.
Derivatives = Callable[[Any], Sequence[Any]]

# V⁗ is a constant if it stays within this fraction, at these multiples of the field's scale from φ. That
# lets a cosmological constant be written in either frame.
POLYNOMIAL_TOLERANCE = 1e-5
POLYNOMIAL_OFFSETS = (-0.6, 0.7, 3.0, 10.0)
# The index is tested at steps that multiply V″ by 1000, or divide the distance to the wall by 30 if that is
# less. Eight of them take an inverse power to 1e16 times the mean density, and one back takes it to a void.
LOG_MASS_STEP = math.log(1000)
LOG_DISTANCE_STEP = math.log(30)
STEPS_IN, STEPS_OUT = 8, 1
# A drift of the index by this much moves the field by under 1% over all those steps.
INDEX_TOLERANCE = 1e-4
# Another frame or another variable for the field bends a power law by some multiple of the change in
# ln G₄ between the field and the wall. That change is dropped, and flagged, in any case.
FRAME_FACTOR = 30
MOST_FRAME_DRIFT = 0.03


class PowerLaw(NamedTuple):
    power: float  # p, which is infinite for an exponential
    curvature: float  # V″
    steepness: float  # (p + 1)/(φ_s − φ), which is V‴/V″
    drift: float  # the greatest departure of the index from 1/(p + 1)


class _Fit(NamedTuple):
    phi: Any
    curvature: Any
    steepness: Any
    exponent: Any  # the index


def polynomial_degree(derivatives: Derivatives, phi: Any) -> int | None:
    """4 for a quartic, 3 for any lower polynomial, and None for any other potential."""
    try:
        second, third, fourth = derivatives(phi)
        scale = (max(abs(third / fourth), mp.sqrt(abs(second / fourth))) if fourth else abs(phi)) or 1
        others = [derivatives(phi + offset * scale)[2] for offset in POLYNOMIAL_OFFSETS]
    except ArithmeticError:
        return None
    if any(abs(other - fourth) > POLYNOMIAL_TOLERANCE * abs(fourth) for other in others):
        return None
    return 4 if fourth else 3


def _fit(derivatives: Derivatives, phi: Any) -> _Fit:
    second, third, fourth = derivatives(phi)
    return _Fit(phi, second, third / second, second * fourth / third**2 - 1)


def _next_field(fit: _Fit, direction: int) -> Any:
    index = fit.exponent
    if not index:
        return fit.phi + direction * LOG_MASS_STEP / fit.steepness
    log_step = direction * min(LOG_MASS_STEP, LOG_DISTANCE_STEP / abs(index))
    return fit.phi - mp.expm1(-index * log_step) / (index * fit.steepness)


def power_law(derivatives: Derivatives, phi: Any, planck_slope: float) -> PowerLaw | None:
    """The convex power law that the potential is, if any. `planck_slope` is d ln G₄/dφ."""
    try:
        here = _fit(derivatives, phi)
        fits = [here]
        for direction, steps in ((1, STEPS_IN), (-1, STEPS_OUT)):
            fit = here
            for _ in range(steps):
                fit = _fit(derivatives, _next_field(fit, direction))
                fits.append(fit)
    except ArithmeticError:
        return None

    def tolerance(fit: _Fit) -> Any:
        return INDEX_TOLERANCE + min(MOST_FRAME_DRIFT, FRAME_FACTOR * abs(planck_slope / fit.steepness))

    nearest = max(fits, key=lambda fit: abs(fit.steepness))  # to the wall
    index = nearest.exponent if abs(nearest.exponent) > INDEX_TOLERANCE else 0
    if any(fit.curvature <= 0 or abs(fit.exponent - index) > tolerance(fit) for fit in fits):
        return None
    drift = float(max(abs(fit.exponent - index) for fit in fits))
    if not index:
        return PowerLaw(math.inf, float(here.curvature), float(here.steepness), drift)
    wall = nearest.phi + 1 / (index * nearest.steepness)
    # Rounded, so that a logarithm has p = 0 and not a trace of rounding.
    power = round(float(1 / index - 1), 12)
    return PowerLaw(power, float(here.curvature), float(1 / (index * (wall - phi))), drift)
