"""K, G₃ and G₄, general or of one model, as what the variables of a polynomial stand for in SymPy."""

from __future__ import annotations

import os
import random
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import sympy
from sympy import Expr, Symbol

from screenmap._core import InputError, suggestion
from screenmap.derive import action
from screenmap.derive.action import FUNCTION_NAMES, as_sympy
from screenmap.derive.coefficient_values import term_values
from screenmap.derive.evaluation import Undefined, mp, precise
from screenmap.derive.expressions import NAME, RESERVED, ExpressionError, parse_expression
from screenmap.derive.lagrangian import Lagrangian
from screenmap.derive.model import DEFAULT_FUNCTIONS, Model, read_model
from screenmap.derive.perturbations.jets import PARTIALS, Partial
from screenmap.derive.perturbations.polynomial import Polynomial

ModelLike = str | os.PathLike[str] | Mapping[str, str | float | Expr] | Model

# Terms cancel if their sum is under this fraction of them: far above the rounding of `mp`, and far below any
# ratio of a theory's constants.
CANCELLATION = 1e-70
# The symbols of the background, which no constant may share.
_TAKEN = re.compile(r"H|(H|phi)_d+ot")


def _function(name: str, given: str | float | Expr) -> Expr:
    """In the symbols of `action`. Every name but phi and X is a constant."""
    if isinstance(given, str):
        symbols = {word: Symbol(word) for word in NAME.findall(given) if word not in RESERVED}
        try:
            given = parse_expression(given, {**symbols, "phi": Symbol("phi")})
        except ExpressionError as error:
            raise InputError(f"{name} {error}") from None
    if not isinstance(given, int | float | Expr):
        raise InputError(
            f"{name} is not a formula: give text such as 'X - m^2 * phi^2', or a SymPy expression."
        )
    function = sympy.S(given)
    function = function.xreplace({symbol: Symbol(symbol.name, real=True) for symbol in function.free_symbols})
    if name == "G4" and function.has(action.X):
        raise InputError(
            "G4 depends on X, so gravitational waves are not luminal: make it a function of phi."
        )
    if name == "G4" and function.is_number and function <= 0:
        raise InputError(
            "G4 is half the squared Planck mass, and must be positive: general relativity has 1/2."
        )
    return function


def _functions(model: ModelLike) -> dict[str, Expr]:
    if isinstance(model, Mapping):
        if unknown := [str(key) for key in model if key not in FUNCTION_NAMES]:
            remedy = suggestion(unknown[0], FUNCTION_NAMES, " Give any of K, G3 and G4.")
            raise InputError(f"'{unknown[0]}' is not a function of the Lagrangian.{remedy}")
        return {name: _function(name, model.get(name, DEFAULT_FUNCTIONS[name])) for name in FUNCTION_NAMES}
    functions = as_model(model).lagrangian.functions
    return {name: _function(name, functions[name][0, 0]) for name in FUNCTION_NAMES}


def as_model(model: ModelLike) -> Model:
    if isinstance(model, Model):
        return model
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"the model is a {type(model).__name__}: give the path of a model file.")
    return read_model(Path(model))


class Theory:
    """Its expressions are in plain symbols, so that `sympy.Symbol("H")` is their H."""

    def __init__(self, model: ModelLike | None) -> None:
        self._functions = {} if model is None else _functions(model)
        self._partial = cache(self._differentiated)
        self._meaning = cache(self._meaning_of)
        self._sample = cache(self._sample_of)
        names = {symbol.name for function in self._functions.values() for symbol in function.free_symbols}
        self.constants = sorted(names - {"phi", "X"})
        if taken := list(filter(_TAKEN.fullmatch, names)):
            raise InputError(f"'{min(taken)}' already has a meaning in the equations: rename the constant.")

    @property
    def functions(self) -> dict[str, Expr]:
        """Empty for the general theory."""
        return {name: _plain(function) for name, function in self._functions.items()}

    def expression(self, formula: Polynomial) -> Expr:
        """For a model, X is written φ̇²/2."""
        return as_sympy(formula, self._meaning)

    def lacks(self, formula: Polynomial) -> bool:
        """Whether `formula` is zero for this theory on any background, judged at an arbitrary point."""
        if not (formula and self._functions):
            return not formula
        terms = term_values(formula, {name: self._sample(name) for name in formula.variables})
        return bool(abs(sum(terms)) <= CANCELLATION * sum(map(abs, terms)))

    def _sample_of(self, name: str) -> Any:
        """A variable at the arbitrary point. NaN, where it has no value there, never passes for zero."""
        if name not in PARTIALS:
            return _arbitrary(name)
        function = self._meaning(name)
        if Lagrangian.vanishes(function):
            return mp.zero
        symbols = list(function.free_symbols)
        try:
            return precise([function], symbols)(*(_arbitrary(symbol.name) for symbol in symbols))[0]
        except Undefined:
            return mp.nan

    def _differentiated(self, key: Partial) -> Expr:
        if key.by_X:
            return self._partial(key._replace(by_X=key.by_X - 1)).diff(action.X)
        if key.by_phi:
            return self._partial(key._replace(by_phi=key.by_phi - 1)).diff(action.phi)
        return self._functions[key.function]

    def _meaning_of(self, name: str) -> Expr:
        if self._functions and name == "X":
            return Symbol("phi_dot") ** 2 / 2
        if self._functions and name in PARTIALS:
            return _plain(self._partial(PARTIALS[name]).xreplace({action.X: action.phi_dot**2 / 2}))
        return Symbol(name)


def _arbitrary(name: str) -> Any:
    return mp.mpf(random.Random(name).uniform(0.3, 0.9))


def _plain(formula: Expr) -> Expr:
    return sympy.S(formula.xreplace({symbol: Symbol(symbol.name) for symbol in formula.free_symbols}))
