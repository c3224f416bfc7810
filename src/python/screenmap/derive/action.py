"""The coefficients of the master equation of any luminal Horndeski theory, as SymPy formulas.

They come from the one variation of the action in `perturbations`. Every derivative of a field, and of K, G₃
and G₄, is a symbol of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import starmap

import sympy
from sympy import Expr, Symbol

from screenmap.derive.perturbations import jets
from screenmap.derive.perturbations.alphas import definition
from screenmap.derive.perturbations.jets import PARTIALS, Jet
from screenmap.derive.perturbations.limits import master_equation
from screenmap.derive.perturbations.polynomial import Polynomial

FUNCTION_NAMES = jets.FUNCTION_NAMES

X = Symbol("X", real=True)
H, H_dot, H_ddot = sympy.symbols("H H_dot H_ddot", real=True)
phi, phi_dot, phi_ddot, phi_dddot = sympy.symbols("phi phi_dot phi_ddot phi_dddot", real=True)

# For each derivative of K, G₃ or G₄ that `as_sympy` has met: of which, and how often by φ and by X.
ORDERS: dict[Symbol, tuple[str, int, int]] = {}


@cache
def _real_symbol(name: str) -> Expr:
    symbol = Symbol(name, real=True)
    if name in PARTIALS:
        ORDERS[symbol] = PARTIALS[name]
    return symbol


def as_sympy(formula: Polynomial, meaning: Callable[[str], Expr] = _real_symbol) -> Expr:
    """With 2X for each φ̇² in a numerator. `meaning` gives what stands for X and for each variable."""

    @cache
    def raised(name: str, power: int) -> Expr:
        if name == "phi_dot" and power > 0:
            return (2 * meaning("X")) ** (power // 2) * meaning(name) ** (power % 2)
        return meaning(name) ** power

    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(factor.numerator, factor.denominator), *starmap(raised, monomial))
            for monomial, factor in formula.terms.items()
        )
    )


@cache
def master_coefficients() -> dict[str, Expr]:
    """In φ, X, H, their time derivatives, and the derivatives of K, G₃ and G₄."""
    master = master_equation()
    formulas = {
        "alpha_B": 2 * master["v"] - master["b"],
        "alpha_M": master["b"] - master["v"],
        "alpha_K": definition(Jet("alpha_K")),
        **{name: master[name] for name in ("Gamma", "kappa_minus", "kappa_plus")},
        # The one term of third order, from K alone.
        "kappa_K": -2 * jets.X**2 * jets.partial("K", 0, 2) / (jets.H**2 * jets.PLANCK_MASS2),
        **{name: master[name] for name in ("M2", "M_nl2")},
    }
    return {name: as_sympy(formula) for name, formula in formulas.items()}
