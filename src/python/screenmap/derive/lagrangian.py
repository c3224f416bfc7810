"""The general equations with one theory's K, G₃ and G₄ put in, as formulas."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Symbol

from screenmap.derive import action
from screenmap.derive.action import FUNCTION_NAMES, ORDERS, X, master_coefficients, phi
from screenmap.derive.evaluation import Evaluator, Undefined, numeric
from screenmap.derive.expressions import ExpressionError

MOST_NODES = 4000
HIGHEST_ORDER = 4


class State(NamedTuple):
    """The background at one time. On the minimum of a heavy field its numbers are those of `mp`."""

    H: float
    phi: float
    phi_dot: float
    H_dot: float = 0.0
    phi_ddot: float = 0.0
    H_ddot: float = 0.0
    phi_dddot: float = 0.0


Compiled = Callable[[State, Sequence[float]], list[Any]]


def _derivative(function: Expr, by: Symbol) -> Expr:
    """Xᵐ gives m Xᵐ⁻¹, and not m Xᵐ/X, whose later derivatives vanish at a whole m only up to rounding."""
    powers = {
        power: sympy.Dummy(real=True)
        for power in sympy.ordered(function.atoms(sympy.Pow))
        if power.base.has(by) and not (power.exp.is_number or power.exp.has(by))
    }
    outer = function.xreplace(powers)
    chained = (
        outer.diff(symbol) * power.exp * power.base ** (power.exp - 1) * _derivative(power.base, by)
        for power, symbol in powers.items()
    )
    return sympy.Add(outer.diff(by), *chained).xreplace({symbol: power for power, symbol in powers.items()})


def partials(function: Expr) -> dict[tuple[int, int], Expr]:
    """Every derivative by φ and X that the coefficients hold."""
    found = {(0, 0): function}
    for order in range(HIGHEST_ORDER):
        for by_X in range(order + 1):
            parent = found[order - by_X, by_X]
            if sum(1 for _ in sympy.preorder_traversal(parent)) > MOST_NODES:
                raise ExpressionError(
                    f"has a derivative of over {MOST_NODES} parts, which is the limit: simplify it."
                )
            found[order - by_X, by_X + 1] = _derivative(parent, X)
        found[order + 1, 0] = _derivative(found[order, 0], phi)
    return found


class Lagrangian:
    """What `compile` makes takes the values of `constants`, in their order, and may raise Undefined."""

    def __init__(
        self, functions: Mapping[str, Mapping[tuple[int, int], Expr]], constants: Sequence[Symbol]
    ) -> None:
        self.constants = list(constants)
        self.functions = functions
        self.formulas = {name: self.put_in(formula) for name, formula in master_coefficients().items()}

    @staticmethod
    def vanishes(formula: Expr) -> bool:
        """Whether `formula` is zero for all arguments, judged at an arbitrary point in high precision."""
        if formula == 0:
            return True
        draw = random.Random(0)
        formula = formula.xreplace({X: action.phi_dot**2 / 2})
        symbols = sorted(formula.free_symbols, key=str)
        point = {symbol: sympy.Float(draw.uniform(0.3, 0.9), 80) for symbol in symbols}
        try:
            numeric([formula], symbols)(*map(float, point.values()))
        except Undefined:
            return False  # and high precision could take for ever on what overflows a float
        coarse = {symbol: sympy.Float(value, 40) for symbol, value in point.items()}
        # What is only rounding changes with the precision; a value does not, however small it is.
        fine, rough = (sympy.S(formula.xreplace(at)).evalf(80) for at in (point, coarse))
        return bool(fine.is_zero or (abs(fine - rough) - 1e-10 * abs(fine)).is_positive)

    def put_in(self, formula: Expr) -> Expr:
        orders = {symbol: ORDERS[symbol] for symbol in formula.free_symbols if symbol in ORDERS}
        return sympy.S(
            formula.xreplace(
                {
                    s: self.functions[name][i, j]
                    for s, (name, i, j) in orders.items()
                    if name in FUNCTION_NAMES
                }
            )
        )

    def compile(self, formulas: Sequence[Expr], evaluator: Evaluator = numeric) -> Compiled:
        symbols = [X, *(getattr(action, name) for name in State._fields), *self.constants]
        evaluate = evaluator([self.put_in(formula) for formula in formulas], symbols)
        return lambda state, constants: evaluate(state.phi_dot * state.phi_dot / 2, *state, *constants)
