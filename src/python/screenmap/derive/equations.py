"""The 00, 0i, ij and scalar equations to second order in Φ, Ψ and Q, with no limit taken.

In every function, `model` is the path of a model file, or a map such as `{"K": "-X", "G3": "c * X"}` whose
values are text or SymPy expressions in `phi`, `X` and any constants. With no model, K, G₃ and G₄ are general.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sympy import Expr

from screenmap._core import InputError, suggestion
from screenmap.derive import typesetting
from screenmap.derive.perturbations import alphas
from screenmap.derive.perturbations.coefficients import UNITS, coefficient
from screenmap.derive.perturbations.jets import Jet, jets_in
from screenmap.derive.perturbations.polynomial import ZERO, Polynomial
from screenmap.derive.perturbations.terms import TERMS
from screenmap.derive.term_sizes import TermSize, solved_terms, unsized
from screenmap.derive.theory import ModelLike, Theory, as_model

__all__ = ["BASES", "VARIABLES", "TermSize", "coefficients", "definitions", "latex", "limits"]

_REWRITINGS: dict[str, Callable[[Polynomial], Polynomial]] = {
    "functions": lambda formula: formula,
    "alphas": alphas.in_alphas,
    "gammas": alphas.in_gammas,
}
BASES = tuple(_REWRITINGS)
VARIABLES = tuple(UNITS)


def _check(what: str, word: str, known: tuple[str, ...]) -> None:
    if word not in known:
        remedy = suggestion(str(word), known, f" Use one of {', '.join(known)}.")
        raise InputError(f"unknown {what} '{word}'.{remedy}")


def _symbols(formulas: Iterable[Polynomial]) -> list[Jet]:
    """Those that stand for a formula in K, G₃ and G₄."""
    return sorted({key for formula in formulas for key in jets_in(formula) if key.field not in ("H", "phi")})


def _rewritten(theory: Theory, basis: str, variable: str) -> dict[str, Polynomial]:
    """Without the coefficients, α's and γ's that the theory lacks."""
    _check("basis", basis, BASES)
    _check("variable", variable, VARIABLES)
    general = {term.name: coefficient(term, variable) for term in TERMS}
    formulas = {name: ZERO if theory.lacks(f) else _REWRITINGS[basis](f) for name, f in general.items()}
    absent = {key.name: ZERO for key in _symbols(formulas.values()) if theory.lacks(alphas.definition(key))}
    return {name: formula.substitute(absent) for name, formula in formulas.items()}


def _expressions(theory: Theory, formulas: Mapping[str, Polynomial], basis: str) -> dict[str, Expr]:
    convert = theory.expression if basis == "functions" else Theory(None).expression
    return {name: convert(formula) for name, formula in formulas.items()}


def coefficients(
    model: ModelLike | None = None, *, basis: str = "functions", variable: str = "Q"
) -> dict[str, Expr]:
    """All 300 coefficients, by names such as `A1_Phi`, `D6_QQ` and `C10_QPsi`.

    `basis` is "functions" for K, G₃ and G₄, "alphas", or "gammas". The last two hold on a background that
    obeys its equations. `variable` is "Q", "delta_phi" or "v_X", and takes Q's place in the names.
    """
    theory = Theory(model)
    return _expressions(theory, _rewritten(theory, basis, variable), basis)


def definitions(model: ModelLike | None = None) -> dict[str, Expr]:
    """Each symbol of the bases "alphas" and "gammas", in K, G₃ and G₄."""
    formulas = (_REWRITINGS[basis](coefficient(term)) for basis in BASES[1:] for term in TERMS)
    theory = Theory(model)
    return {key.name: theory.expression(alphas.definition(key)) for key in _symbols(formulas)}


def latex(model: ModelLike | None = None, *, basis: str | None = None, variable: str = "Q") -> str:
    """A LaTeX document of the equations and their non-zero coefficients.

    `basis` is by default "gammas", as in the paper, and "functions" for a model.
    """
    theory = Theory(model)
    basis = basis or ("gammas" if model is None else "functions")
    formulas = _rewritten(theory, basis, variable)
    constants = typesetting.constant_symbols(theory.constants)
    defined = theory.functions
    if basis != "functions":
        names = ("alpha_M", "alpha_B", "alpha_K")
        defined |= {name: theory.expression(alphas.definition(Jet(name))) for name in names}
    defined = {name: formula.xreplace(constants) for name, formula in defined.items()}
    if basis == "gammas":
        defined |= _expressions(theory, alphas.gammas(), basis)
    found = _expressions(theory, formulas, basis)
    if basis == "functions":
        found = {name: formula.xreplace(constants) for name, formula in found.items()}
    return typesetting.document(found, defined, variable)


def limits(
    model: ModelLike | None = None, *, at: Mapping[str, float] | None = None, **point: Any
) -> dict[str, TermSize]:
    """For each non-zero term, the limit that drops it from the master equation.

    Given a model file with a background, and an object as for `screenmap.solve`, each term has a size too.
    `at` then sets z and the constants, which default to their first values in the file.
    """
    if point or at:
        if model is None:
            raise InputError("the sizes of terms need a background: give the path of a model file.")
        return solved_terms(as_model(model), at or {}, point).terms
    theory = Theory(model)
    return {term.name: unsized(term) for term in TERMS if not theory.lacks(coefficient(term))}
