"""Formulas as people type them, read as mathematics. No part of the text is ever run."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping

import sympy
from sympy import Expr

from screenmap._core import InputError, formula_functions, parse_formula, suggestion

MOST_EXPONENT = 1000
# Larger fractions become floats, so that no power of them can fill the memory with digits.
LARGEST_EXACT = 10_000

FUNCTIONS: dict[str, Callable[[Expr], Expr]] = {
    "ln": sympy.log,
    **{name: getattr(sympy, name) for name in formula_functions},
}
NAME = re.compile(r"[^\W\d]\w*")
RESERVED = {*FUNCTIONS, "φ", "ϕ", "phi", "π", "pi"}

_OPERATIONS: dict[str, Callable[..., Expr]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negate": operator.neg,
    "pi": lambda: sympy.pi,
    **FUNCTIONS,
}


class ExpressionError(ValueError):
    """The cause and the remedy, worded to follow the name of the formula."""


def parse_expression(text: str, symbols: Mapping[str, Expr]) -> Expr:
    """The formula in `text`, whose names must be among `symbols`. The program's own parser reads it."""
    try:
        terms = parse_formula(text.encode(errors="replace").decode())
    except InputError as error:
        raise ExpressionError(str(error)) from None
    built: list[Expr] = []
    for operation, left, right, number, name in terms:
        if operation == "number":
            formula = sympy.Rational(repr(number))
        elif operation == "name":
            formula = _symbol(name, symbols)
        else:
            formula = _OPERATIONS[operation](*(built[place] for place in (left, right) if place >= 0))
        built.append(_bounded(formula))
    return built[-1]


def _symbol(word: str, symbols: Mapping[str, Expr]) -> Expr:
    if word in symbols:
        return symbols[word]
    if word in ("E", "e"):
        raise ExpressionError(
            f"has the unknown name '{word}': write exp(...) for {word}^(...), or give it a value under "
            "'constants'."
        )
    known = [*symbols, "pi"]
    remedy = f" It may use {', '.join(known)}; give any other name a value under 'constants'."
    raise ExpressionError(f"has the unknown name '{word}'.{suggestion(word, known, remedy)}")


def _bounded(formula: Expr) -> Expr:
    """`formula`, unless a number in it is out of the range in which further steps stay cheap."""
    numbers = formula.atoms(sympy.Number, type(sympy.zoo)) | ({formula} if formula.is_number else set())
    if not all(_is_finite_real(number) for number in numbers):
        raise ExpressionError("has a part that is infinite, imaginary or too large: check its numbers.")
    if any(power.exp.is_number and abs(power.exp) > MOST_EXPONENT for power in formula.atoms(sympy.Pow)):
        raise ExpressionError(f"has an exponent over {MOST_EXPONENT}, which is the limit: lower it.")
    long = (n for n in formula.atoms(sympy.Rational) if max(abs(n.p), n.q) > LARGEST_EXACT)
    return formula.xreplace({number: sympy.Float(number, 17) for number in long})


def _is_finite_real(number: Expr) -> bool:
    try:
        return math.isfinite(number)
    except (TypeError, OverflowError):
        return False
