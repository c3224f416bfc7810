"""The coefficients of the second-order equations as numbers, on one model's background."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from screenmap.derive.evaluation import Undefined, mp, precise
from screenmap.derive.lagrangian import Compiled, Lagrangian, State
from screenmap.derive.perturbations.coefficients import coefficient
from screenmap.derive.perturbations.jets import PARTIALS
from screenmap.derive.perturbations.polynomial import ZERO, Polynomial, Rational
from screenmap.derive.perturbations.terms import TERMS


def term_values(formula: Polynomial, values: Mapping[str, Any]) -> list[Any]:
    """In whatever kind of number `values` holds. They are sorted, so that every run rounds alike."""
    return [
        math.prod(values[name] ** power for name, power in powers) * factor.numerator / factor.denominator
        for powers, factor in _sorted_terms(formula)
    ]


@lru_cache(maxsize=2 * len(TERMS))
def _sorted_terms(formula: Polynomial) -> list[tuple[list[tuple[str, int]], Rational]]:
    return sorted((sorted(monomial), factor) for monomial, factor in formula.terms.items())


class PolynomialValues:
    """Only the derivatives of K, G₃ and G₄ are compiled, so the cost hardly depends on the model."""

    def __init__(self, lagrangian: Lagrangian, formulas: Mapping[str, Polynomial]) -> None:
        self._lagrangian = lagrangian
        names = {name for formula in formulas.values() for name in formula.variables if name in PARTIALS}
        self._partials = {
            n: lagrangian.functions[PARTIALS[n].function][PARTIALS[n][1:]] for n in sorted(names)
        }
        absent = {name: ZERO for name, partial in self._partials.items() if partial == 0}
        self._formulas = {name: formula.substitute(absent) for name, formula in formulas.items()}

    @cached_property
    def _in_floats(self) -> Compiled:
        return self._lagrangian.compile(list(self._partials.values()))

    @cached_property
    def _precisely(self) -> Compiled:
        return self._lagrangian.compile(list(self._partials.values()), precise)

    def __call__(self, state: State, constants: Sequence[float]) -> dict[str, float]:
        """It may raise ArithmeticError."""
        partials = self._precisely if isinstance(state.phi, mp.mpf) else self._in_floats
        values = state._asdict() | dict(zip(self._partials, partials(state, constants), strict=True))
        found = {name: float(sum(term_values(formula, values))) for name, formula in self._formulas.items()}
        if not all(map(math.isfinite, found.values())):
            raise Undefined
        return found


def coefficient_values(lagrangian: Lagrangian) -> PolynomialValues:
    return PolynomialValues(lagrangian, {term.name: coefficient(term) for term in TERMS})
