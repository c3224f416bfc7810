"""The α's of Bellini and Sawicki (2014), the γ's of arXiv:2605.04154, and formulas rewritten in them.

Each α, and each of its derivatives by t and X, brings in one new derivative of K, G₃ or G₄, and is linear in
it. So do the density and pressure of matter, through the background's equations. Solving for those
derivatives in turn leaves only G₃'s by φ alone, which are total derivatives in the action and cancel.
"""

from __future__ import annotations

from functools import cache

from screenmap.derive.perturbations.coefficients import coefficient
from screenmap.derive.perturbations.expansion import expanded
from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.jets import (
    PARTIALS,
    PLANCK_MASS2,
    H,
    Jet,
    Partial,
    X,
    by_jet,
    by_time,
    jet,
    jets_in,
    phi_dot,
)
from screenmap.derive.perturbations.polynomial import Polynomial
from screenmap.derive.perturbations.terms import TERM_NAMED

_M, _B, _K, _BX, _KX = (jet(f"alpha_{name}") for name in ("M", "B", "K", "BX", "KX"))
_RHO, _P, _MASS2, _H_DOT = jet("rho_m"), jet("p_m"), jet("M_star2"), jet("H", 1)

# The definition of each γ, and the variable whose place it takes. None brings back a variable that an earlier
# one has replaced.
_GAMMAS = {
    "gamma_D": (_B - 2 * X * _BX, Jet("alpha_BX")),
    "gamma_F": (_K - 2 * X * _KX, Jet("alpha_KX")),
    "gamma_K": (by_time(_K) / H + _K * (3 + _M), Jet("alpha_K", 1)),
    "gamma_B": (by_time(_B) / H + _B * (3 + _M + _H_DOT / H**2), Jet("alpha_B", 1)),
    "gamma_M": (by_time(_M) / H + _M * (3 + _M), Jet("alpha_M", 1)),
    "gamma_E": ((2 * _H_DOT + (_RHO + _P) / _MASS2) / H**2, Jet("rho_m")),
    "gamma_A": (2 * _M + _K + 6 * _B, Jet("alpha_K")),
}
# This one brings in no variable of its own, so its rates are never wanted.
_ABBREVIATION = "gamma_A"


def gammas() -> dict[str, Polynomial]:
    """Each γ in terms of the α's."""
    return {name: formula for name, (formula, _) in _GAMMAS.items()}


@cache
def definition(key: Jet) -> Polynomial:
    """An α, a γ, M*², ρ_m or p_m, or a time derivative of one, in K, G₃ and G₄. Any other jet is itself."""
    if key.t and key.field not in ("H", "phi"):
        return by_time(definition(key._replace(t=key.t - 1)))
    if key.field in _GAMMAS:
        formula = _GAMMAS[key.field][0]
        return formula.substitute({part.name: definition(part) for part in jets_in(formula)})
    if key.field.startswith("alpha") and key.field.endswith("X"):  # at fixed φ and H
        return by_jet(Jet("phi", 1), X)(definition(Jet(key.field[:-1]))) / phi_dot
    # Braiding is the scalar's part in the Poisson equation, and kineticity its inertia on a fixed metric.
    match key.field:
        case "alpha_B":
            return coefficient(TERM_NAMED["A3_Q"])
        case "alpha_K":
            return -coefficient(TERM_NAMED["D3_Q"])
        case "alpha_M":
            return by_time(PLANCK_MASS2) / (H * PLANCK_MASS2)
        case "M_star2":
            return PLANCK_MASS2
        case "rho_m":
            return -expanded(Equation.ENERGY, 0)
        case "p_m":
            return -expanded(Equation.STRESS, 0)
    return jet(*key)


def _stand_in(key: Partial) -> Polynomial | None:
    """What takes the place of a derivative of K, G₃ or G₄."""
    match key:
        case ("G4", 0, _):
            return _MASS2
        case ("G4", i, _):
            return jet("alpha_M", i - 1)
        case ("G3", i, j) if j > 0:
            return jet("alpha_B" + "X" * (j - 1), i)
        case ("K", i, 0):
            return by_time(_P, i)
        case ("K", i, 1):
            return by_time(_RHO + _P, i)
        case ("K", i, j):
            return jet("alpha_K" + "X" * (j - 2), i)
    return None


def _conserving_matter(formula: Polynomial) -> Polynomial:
    """Uses dρ/dt = −3H(ρ + p), which is the scalar's equation on the background."""
    while rates := [key for key in jets_in(formula) if key.field == "rho_m" and key.t]:
        formula = formula.substitute({key.name: by_time(-3 * H * (_RHO + _P), key.t - 1) for key in rates})
    return formula


@cache
def _solved(name: str) -> Polynomial:
    stand_in = _stand_in(PARTIALS[name])
    if stand_in is None:
        return Polynomial()  # it cancels, so it may as well be 0
    meaning = stand_in.substitute({key.name: definition(key) for key in jets_in(stand_in)})
    return in_alphas((meaning - stand_in).solve(name))


def in_alphas(formula: Polynomial) -> Polynomial:
    """A coefficient, on a background that obeys its equations."""
    solutions = {name: _solved(name) for name in formula.variables if name in PARTIALS}
    return _conserving_matter(formula.substitute(solutions))


@cache
def _replacement(gamma: str, dots: int) -> Polynomial:
    formula, replaced = _GAMMAS[gamma]
    equation = by_time(formula, dots) - jet(gamma, dots)
    return equation.solve(replaced._replace(t=replaced.t + dots).name)


def _with(formula: Polynomial, chosen: set[str]) -> Polynomial:
    for gamma in (name for name in _GAMMAS if name in chosen):
        replaced = _GAMMAS[gamma][1]
        highest = max((key.t for key in jets_in(formula) if key.field == replaced.field), default=-1)
        for t in range(replaced.t if gamma == _ABBREVIATION else highest, replaced.t - 1, -1):
            formula = formula.substitute({replaced._replace(t=t).name: _replacement(gamma, t - replaced.t)})
    return formula


def in_gammas(formula: Polynomial) -> Polynomial:
    """The same, with each γ that shortens it."""
    formula = in_alphas(formula)
    chosen = _GAMMAS.keys() - {_ABBREVIATION}
    best = _with(formula, chosen)
    for toggled in _GAMMAS:
        trial_set = chosen ^ {toggled}
        trial = _with(formula, trial_set)
        if (len(trial), len(trial_set)) < (len(best), len(chosen)):
            best, chosen = trial, trial_set
    return best
