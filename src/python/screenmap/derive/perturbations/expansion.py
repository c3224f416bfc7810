"""The field equations expanded about flat FLRW, with

    N² = 1 + 2εΦ,    A² = a² (1 − 2εΨ)    and    φ = φ₀(t) + ε u(t) Q.

The term of order n is the nth derivative by ε over n!. The function u is left free, so that Q can become any
variable for the scalar. The results are at a = 1.
"""

from __future__ import annotations

from functools import cache

from screenmap.derive.perturbations.field_equations import (
    BY_COORDINATES,
    HIGHEST_ORDER,
    KINETIC,
    A,
    Equation,
    N,
    field_equation,
    up_to_order,
)
from screenmap.derive.perturbations.jets import Derivation, Jet, a, by_time, jet, jets_in
from screenmap.derive.perturbations.polynomial import ONE, ZERO, Polynomial

_CHANGES = {"N": jet("Phi") / N, "A": -(a**2) * jet("Psi") / A, "phi": jet("u") * jet("Q")}
# The first-order parts of N² and A²/a², which lower the indices of an equation.
_LOWERING = {Equation.ENERGY: 2 * jet("Phi"), Equation.STRESS: -2 * jet("Psi")}


def _change_of(key: Jet) -> Polynomial:
    change = _CHANGES.get(key.field, ZERO)
    for axis in [0] * key.t + [1] * key.x + [2] * key.y:
        change = BY_COORDINATES[axis](change)
    return change


_BY_EPSILON = Derivation(_change_of, KINETIC)


def _on_background(formula: Polynomial) -> Polynomial:
    formula = up_to_order(formula, 0)
    scales = {key.name: by_time(a, key.t) / a for key in jets_in(formula) if key.field == "A"}
    return formula.substitute({**scales, "N": ONE, "a": ONE})


@cache
def _derivative(equation: Equation, order: int) -> Polynomial:
    """By ε. Each further derivative can remove one factor that vanishes on the background, and no more."""
    if order == 0:
        return field_equation(equation)
    return up_to_order(_BY_EPSILON(_derivative(equation, order - 1)), HIGHEST_ORDER - order)


@cache
def expanded(equation: Equation, order: int) -> Polynomial:
    """The term of that order, from 0 to 2.

    Above order 0 a metric equation is E_μν + T_μν, where T_μν is that of unperturbed matter at rest in the
    perturbed metric. So the background's equations hold no perturbation.
    """
    term = _on_background(_derivative(equation, order))
    return term / 2 + _LOWERING.get(equation, ZERO) * expanded(equation, 1) if order == 2 else term
