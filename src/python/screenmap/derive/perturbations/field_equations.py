"""The field equations of any luminal Horndeski theory, by varying its action

    S = ∫ d⁴x √−g [G₄(φ) R + K(φ, X) − G₃(φ, X) □φ]
    on  ds² = −N² dt² + B² (dx + β dt)² + A² (dy² + dz²),

and only then going to the Newtonian gauge, β = 0 and B = A. Varying N, β and B gives the tt, tx and xx
components, and isotropy gives the rest. The fields depend on t, x and y: two directions of space tell apart
all the operators of second order.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from functools import cache

from screenmap.derive.perturbations.jets import (
    FUNCTION_NAMES,
    Derivation,
    by_coordinates,
    by_jet,
    jet,
    jets_in,
    partial,
)
from screenmap.derive.perturbations.polynomial import ONE, ZERO, Monomial, Polynomial, total

Matrix = Sequence[Sequence[Polynomial]]

AXES = range(4)
HIGHEST_ORDER = 2


class Equation(Enum):
    """Its value is the letter of its coefficients."""

    ENERGY = "A"  # 00
    MOMENTUM = "B"  # 0i
    STRESS = "C"  # ij
    SCALAR = "D"

    @property
    def title(self) -> str:
        return {"A": "00", "B": "0i", "C": "ij", "D": "scalar"}[self.value]


N, A, _B, _shift = map(jet, ("N", "A", "B", "shift"))
_METRIC: Matrix = [
    [_B**2 * _shift**2 - N**2, _B**2 * _shift, ZERO, ZERO],
    [_B**2 * _shift, _B**2, ZERO, ZERO],
    [ZERO, ZERO, A**2, ZERO],
    [ZERO, ZERO, ZERO, A**2],
]
_INVERSE: Matrix = [
    [-(N**-2), _shift / N**2, ZERO, ZERO],
    [_shift / N**2, _B**-2 - _shift**2 / N**2, ZERO, ZERO],
    [ZERO, ZERO, A**-2, ZERO],
    [ZERO, ZERO, ZERO, A**-2],
]
_VOLUME = N * _B * A**2
_GRADIENT = [jet("phi", 1), jet("phi", 0, 1), jet("phi", 0, 0, 1), ZERO]
_RAISED = [total(_INVERSE[m][n] * _GRADIENT[n] for n in AXES) for m in AXES]
_KINETIC = -total(_RAISED[m] * _GRADIENT[m] for m in AXES) / 2


def _ricci_scalar(by: Sequence[Derivation]) -> Polynomial:
    def christoffel(k: int, m: int, n: int) -> Polynomial:
        lowered = (by[m](_METRIC[j][n]) + by[n](_METRIC[j][m]) - by[j](_METRIC[m][n]) for j in AXES)
        return total(inverse * part for inverse, part in zip(_INVERSE[k], lowered, strict=True)) / 2

    gamma = [[[christoffel(k, m, n) for n in AXES] for m in AXES] for k in AXES]
    trace = [total(gamma[k][k][m] for k in AXES) for m in AXES]

    def ricci(m: int, n: int) -> Polynomial:
        linear = total(by[k](gamma[k][m][n]) for k in AXES) - by[n](trace[m])
        crossed = total(gamma[k][m][j] * gamma[j][n][k] for k in AXES for j in AXES)
        return linear + total(trace[k] * gamma[k][m][n] for k in AXES) - crossed

    return total(_INVERSE[m][n] * ricci(m, n) for m in AXES for n in AXES if _INVERSE[m][n])


@cache
def _lagrangian() -> Polynomial:
    by = by_coordinates(_KINETIC)
    box = total(by[m](_VOLUME * _RAISED[m]) for m in AXES) / _VOLUME
    K, G3, G4 = map(partial, FUNCTION_NAMES)
    return _VOLUME * (G4 * _ricci_scalar(by) + K - G3 * box)


def _in_gauge(formula: Polynomial) -> Polynomial:
    keys = [key for key in jets_in(formula) if key.field in ("B", "shift")]
    return formula.substitute({key.name: jet("A", *key[1:]) if key.field == "B" else ZERO for key in keys})


KINETIC = _in_gauge(_KINETIC)
BY_COORDINATES = by_coordinates(KINETIC)


def up_to_order(formula: Polynomial, order: int) -> Polynomial:
    """Without the terms that have over `order` factors which vanish on the background."""
    small = {
        key.name
        for key in jets_in(formula)
        if (key.field in ("N", "A", "phi") and key.x + key.y) or (key.field == "N" and key.t)
    }

    def is_kept(monomial: Monomial) -> bool:
        return sum(power for name, power in monomial if name in small) <= order

    return formula.where(is_kept)


def _euler_lagrange(field: str) -> Polynomial:
    """δS/δ(field) over √−g, in the Newtonian gauge."""
    lagrangian, parts = _lagrangian(), []
    for key in jets_in(lagrangian + _KINETIC + jet("phi")):
        if key.field == field:
            part = up_to_order(_in_gauge(by_jet(key, _KINETIC)(lagrangian)), HIGHEST_ORDER)
            for axis in [0] * key.t + [1] * key.x + [2] * key.y:
                part = up_to_order(-BY_COORDINATES[axis](part), HIGHEST_ORDER)
            parts.append(part)
    return total(parts) / _in_gauge(_VOLUME)


@cache
def field_equation(equation: Equation) -> Polynomial:
    """With E^μν = (2/√−g) δS/δg_μν, so that E_μν = −T_μν: E_tt/N², E_tx, E_xx/A², or −(δS/δφ)/√−g."""
    field, factor = {
        Equation.ENERGY: ("N", -N),
        Equation.MOMENTUM: ("shift", -(N**2)),
        Equation.STRESS: ("B", A),
        Equation.SCALAR: ("phi", -ONE),
    }[equation]
    return factor * _euler_lagrange(field)
