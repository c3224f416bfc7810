"""Formulas as people type them, read as mathematics. No part of the text is ever run."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

import sympy
from sympy import Expr

from screenmap._core import parse_number, suggestion

MOST_CHARACTERS = 1000
MOST_DEPTH = 60
MOST_EXPONENT = 1000
# Larger fractions become floats, so that no power of them can fill the memory with digits.
LARGEST_EXACT = 10_000

FUNCTIONS: dict[str, Callable[[Expr], Expr]] = {
    "ln": sympy.log,
    **{
        name: getattr(sympy, name)
        for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan")
    },
}
NAME = re.compile(r"[^\W\d]\w*")

_OPERATORS: dict[type[ast.AST], Callable[..., Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "²": "^2", "³": "^3", "⁴": "^4"})
_ALIASES = {"φ": "phi", "ϕ": "phi", "π": "pi"}
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?|{NAME.pattern}|\*\*|\S")
_SIGNS = {"+", "-", "*", "/", "**", "^", "(", ")"}
_GRAMMAR = "use numbers, names, + - * / ^ and matching round brackets, and write every product with *."

RESERVED = {*FUNCTIONS, *_ALIASES, *_ALIASES.values()}


class ExpressionError(ValueError):
    """The cause and the remedy, worded to follow the name of the formula."""


def parse_expression(text: str, symbols: Mapping[str, Expr]) -> Expr:
    """The formula in `text`, whose names must be among `symbols`."""
    if len(text) > MOST_CHARACTERS:
        raise ExpressionError(f"is over {MOST_CHARACTERS} characters, which is the limit: shorten it.")
    # Python's parser sees only signs and placeholders, so `lambda` is a name and `010` is ten.
    words: dict[str, str] = {}
    skeleton = []
    for token in _TOKEN.findall(text.translate(_SPELLINGS)):
        if token in _SIGNS:
            skeleton.append(token.replace("^", "**"))
        elif NAME.fullmatch(token) or parse_number(token) is not None:
            skeleton.append(f"w{len(words)}")
            words[skeleton[-1]] = _ALIASES.get(token, token)
        else:
            raise ExpressionError(f"holds {token!r}, which has no meaning in a formula: {_GRAMMAR}")
    try:
        tree = ast.parse(" ".join(skeleton), mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        raise ExpressionError(f"is not a formula: {_GRAMMAR}") from None
    return _build(tree.body, words, {**symbols, "pi": sympy.pi}, 0)


def _build(node: ast.expr, words: Mapping[str, str], symbols: Mapping[str, Expr], depth: int) -> Expr:
    if depth > MOST_DEPTH:
        raise ExpressionError(f"is over {MOST_DEPTH} operations deep, which is the limit: simplify it.")
    match node:
        case ast.Name(id=key):
            return _bounded(_leaf(words[key], symbols))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            apply, operands = _OPERATORS[type(sign)], [left, right]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            apply, operands = _OPERATORS[type(sign)], [operand]
        case ast.Call(func=ast.Name(id=key), args=[operand], keywords=[]):
            if words[key] not in FUNCTIONS:
                raise ExpressionError(
                    f"calls '{words[key]}', which is not a function: write a product with *, "
                    f"or use one of {', '.join(FUNCTIONS)}."
                )
            apply, operands = FUNCTIONS[words[key]], [operand]
        case _:
            raise ExpressionError(f"is not a formula: {_GRAMMAR}")
    return _bounded(apply(*(_build(operand, words, symbols, depth + 1) for operand in operands)))


def _leaf(word: str, symbols: Mapping[str, Expr]) -> Expr:
    if word in symbols:
        return symbols[word]
    if word in FUNCTIONS:
        raise ExpressionError(f"has '{word}' with no argument: write {word}(...).")
    value = None if NAME.fullmatch(word) else parse_number(word)
    if value is None:
        remedy = f" It may use {', '.join(symbols)}; give any other name a value under 'constants'."
        raise ExpressionError(f"has the unknown name '{word}'.{suggestion(word, list(symbols), remedy)}")
    return sympy.Rational(repr(value)) if math.isfinite(value) else sympy.oo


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
