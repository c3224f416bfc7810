"""The quasi-static and weak-field limits, and the master equation that is left when both are taken."""

from __future__ import annotations

from enum import Enum
from functools import cache

from screenmap.derive.perturbations.coefficients import coefficient
from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.polynomial import ONE, ZERO, Polynomial
from screenmap.derive.perturbations.terms import FIELDS, TERMS, Shape, Term


class Limit(Enum):
    QUASI_STATIC = "quasi-static"
    WEAK_FIELD = "weak-field"


def dropped_by(term: Term) -> Limit | None:
    """None for a term that is kept. One that both limits drop counts as quasi-static."""
    operator = term.operator
    is_scalars_own = operator.equation is Equation.SCALAR and set(term.fields) == {"Q"}
    # Each time derivative or factor of H is small beside a gradient. Only the scalar's mass can lift a term
    # with no gradient above Hubble size. The 0i equation goes whole: it only sets the velocity of matter.
    is_hubble_size = operator.shape is Shape.PRODUCT and not is_scalars_own
    if any(operator.dots) or is_hubble_size or operator.equation is Equation.MOMENTUM:
        return Limit.QUASI_STATIC
    # Φ, Ψ and Q are small, but Q's own equation may have coefficients that make up for that.
    return Limit.WEAK_FIELD if operator.order == 2 and not is_scalars_own else None


def _kept(equation: Equation, shape: Shape, *fields: str) -> Polynomial:
    """What multiplies that shape in the equation after both limits, without its powers of H."""
    for term in TERMS:
        operator = term.operator
        if (operator.equation, operator.shape, term.fields) == (equation, shape, fields) and not dropped_by(
            term
        ):
            return coefficient(term) * operator.factor
    return ZERO


@cache
def potentials() -> dict[str, tuple[Polynomial, Polynomial]]:
    """For Φ and Ψ, the (f, g) of ∇²Y = f ρ̃δ + g ∇²Q.

    They solve the 00 equation, whose source is −ρ̃δ, and the traceless part of the ij equation.
    """
    A_Phi, A_Psi, A_Q = (_kept(Equation.ENERGY, Shape.LAPLACIAN, field) for field in FIELDS)
    C_Phi, C_Psi, C_Q = (_kept(Equation.STRESS, Shape.TIDAL, field) for field in FIELDS)
    inverse = ONE / (A_Phi * C_Psi - A_Psi * C_Phi)
    return {
        "Phi": (-C_Psi * inverse, (A_Psi * C_Q - A_Q * C_Psi) * inverse),
        "Psi": (C_Phi * inverse, (A_Q * C_Phi - A_Phi * C_Q) * inverse),
    }


@cache
def master_equation() -> dict[str, Polynomial]:
    """The scalar's equation after both limits, with Φ and Ψ eliminated:

    Γ∇²Q + κ₋Q∇²Q + κ₊(∂Q)² − H²(M²Q + M_nl²Q²) − (v/H²) D_ijQ ∂ᵢ∂ⱼQ = −½ b ρ̃δ
    """

    def scalar(shape: Shape, *fields: str) -> Polynomial:
        return _kept(Equation.SCALAR, shape, *fields)

    of_matter, of_Q = (
        sum((scalar(Shape.LAPLACIAN, field) * parts[i] for field, parts in potentials().items()), ZERO)
        for i in range(2)
    )
    return {
        "b": 2 * of_matter,
        "v": -scalar(Shape.GALILEON, "Q", "Q"),
        "Gamma": scalar(Shape.LAPLACIAN, "Q") + of_Q,
        "kappa_minus": scalar(Shape.LAPLACIAN, "Q", "Q"),
        "kappa_plus": scalar(Shape.DOT_PRODUCT, "Q", "Q"),
        "M2": -scalar(Shape.PRODUCT, "Q"),
        "M_nl2": -scalar(Shape.PRODUCT, "Q", "Q"),
    }
