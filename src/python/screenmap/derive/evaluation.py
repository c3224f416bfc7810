"""Formulas as functions of floats, or of numbers with many digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import sympy
from sympy import Expr, Symbol

from screenmap.derive.expressions import FUNCTIONS

# A heavy field may be within 1e-25 of its own size from a wall, as 1 + f_R is early on. Finding its
# derivatives by differences takes 40 more digits.
DIGITS = 80
# The cost of an exponential grows with its argument, and this is far beyond any float.
GREATEST_EXPONENT = 1e4

mp = mpmath.mp.clone()
mp.dps = DIGITS

Evaluator = Callable[[Sequence[Expr], Sequence[Symbol]], Callable[..., list[Any]]]


class Undefined(ArithmeticError):
    """A formula has no finite, real value."""


def _lambdify(formulas: Sequence[Expr], symbols: Sequence[Symbol], modules: Any) -> Any:
    """The names of `symbols` are replaced before SymPy prints any code."""
    plain = {symbol: Symbol(f"v{i}", real=True) for i, symbol in enumerate(symbols)}
    renamed = [sympy.S(formula).xreplace(plain) for formula in formulas]
    # sqrt(x^2) is |x|, whose derivatives are wanted away from its kink.
    renamed = [formula.xreplace(dict.fromkeys(formula.atoms(sympy.DiracDelta), 0)) for formula in renamed]
    return sympy.lambdify(list(plain.values()), renamed, modules, cse=True)


def numeric(formulas: Sequence[Expr], symbols: Sequence[Symbol]) -> Callable[..., list[float]]:
    """`formulas` as a function of `symbols`, in floats. It may raise Undefined."""
    function = _lambdify(formulas, symbols, "math")

    def evaluate(*numbers: float) -> list[float]:
        try:
            values: list[float] = function(*numbers)
            if all(map(math.isfinite, values)):
                return values
        except (ArithmeticError, ValueError, TypeError):
            pass
        raise Undefined

    return evaluate


def _bounded(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def guarded(argument: Any) -> Any:
        if abs(argument) > GREATEST_EXPONENT:
            raise OverflowError
        return function(argument)

    return guarded


def _exp(argument: Any) -> Any:
    return mp.zero if argument < -GREATEST_EXPONENT else _bounded(mp.exp)(argument)


_PRECISE_NAMES = {name: getattr(mp, name) for name in (*FUNCTIONS, "sign", "mpf", "pi", "e")} | {
    "exp": _exp,
    "sinh": _bounded(mp.sinh),
    "cosh": _bounded(mp.cosh),
}


def precise(formulas: Sequence[Expr], symbols: Sequence[Symbol]) -> Callable[..., list[Any]]:
    """The same to DIGITS digits. It may raise Undefined."""
    function = _lambdify(formulas, symbols, [_PRECISE_NAMES, "mpmath"])

    def evaluate(*numbers: Any) -> list[Any]:
        try:
            values = [mp.mpf(value) for value in function(*map(mp.mpf, numbers))]
            if all(map(mp.isfinite, values)):
                return values
        except (ArithmeticError, ValueError, TypeError):
            pass
        raise Undefined

    return evaluate
