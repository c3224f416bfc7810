"""The coefficient of each term, read off the expanded equations, in the derivatives of K, G₃ and G₄."""

from __future__ import annotations

from functools import cache

from screenmap.derive.perturbations.expansion import expanded
from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.jets import JETS, PLANCK_MASS2, H, by_time, jet, jets_in, phi_dot
from screenmap.derive.perturbations.polynomial import ONE, ZERO, Polynomial
from screenmap.derive.perturbations.terms import FIELDS, TERMS, Shape, Term

# δφ over each variable for the scalar.
UNITS = {"Q": phi_dot / H, "delta_phi": ONE, "v_X": -phi_dot}


def _component(term: Term) -> Polynomial:
    """The term's shape with i = j = x, for fields that do not depend on z."""
    fields, dots = term.fields, term.operator.dots

    def Y(x: int = 0, y: int = 0) -> Polynomial:
        return jet(fields[0], dots[0], x, y) if len(fields) == 2 else ONE

    def Z(x: int = 0, y: int = 0) -> Polynomial:
        return jet(fields[-1], dots[-1], x, y)

    match term.operator.shape:
        case Shape.PRODUCT:
            return Y() * Z()
        case Shape.GRADIENT:
            return Y() * Z(x=1)
        case Shape.LAPLACIAN:
            return Y() * (Z(x=2) + Z(y=2))
        case Shape.DOT_PRODUCT:
            return Y(x=1) * Z(x=1) + Y(y=1) * Z(y=1)
        case Shape.DYAD:
            return Y(x=1) * Z(x=1)
        case Shape.TIDAL:
            return Y() * Z(y=2)
        case Shape.GRADIENT_TIDAL:
            return Y(x=1) * Z(y=2) - Y(y=1) * Z(x=1, y=1)
        case Shape.GALILEON:
            return Y(x=2) * Z(y=2) + Y(y=2) * Z(x=2) - 2 * Y(x=1, y=1) * Z(x=1, y=1)


@cache
def _read_off(equation: Equation, order: int) -> dict[str, Polynomial]:
    """With u free. Raises ArithmeticError unless the operators account for the whole equation."""
    side = expanded(equation, order) / PLANCK_MASS2
    if equation is Equation.SCALAR:
        side *= -phi_dot / H
    left = side.collect(key.name for key in jets_in(side) if key.field in FIELDS)
    found = {}
    for term in TERMS:
        operator = term.operator
        if (operator.equation, operator.order) == (equation, order):
            parts = _component(term).terms
            # A dot product shares its x part with a dyad, which comes later. Its y part is its own.
            own = max(parts, key=lambda monomial: sum(JETS[name].y for name, _ in monomial))
            amount = left.get(own, ZERO) / parts[own]
            left |= {monomial: left.get(monomial, ZERO) - amount * f for monomial, f in parts.items()}
            found[term.name] = amount / (operator.factor * H**operator.hubble_power)
    if any(left.values()):
        raise ArithmeticError(f"the operators do not span the {equation.title} equation")
    return found


@cache
def coefficient(term: Term, variable: str = "Q") -> Polynomial:
    """`variable` is a key of UNITS. No equation of the background is used, so this holds off shell too."""
    formula = _read_off(term.operator.equation, term.operator.order)[term.name]
    units = {key.name: by_time(UNITS[variable], key.t) for key in jets_in(formula) if key.field == "u"}
    return formula.substitute(units)
