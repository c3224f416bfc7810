"""A model file, validated."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import sympy
from sympy import Expr, Symbol

from screenmap._core import Action, Node, read_document, suggestion
from screenmap.derive.action import FUNCTION_NAMES, H, X, phi
from screenmap.derive.expressions import NAME, RESERVED, ExpressionError, parse_expression
from screenmap.derive.lagrangian import Lagrangian, partials

MOST_CONSTANTS = 32
MOST_NAME_CHARACTERS = 24
MOST_ROWS = 1_000_000
# `z: history` stands for this many steps in ln a, from the z at which `evolve` starts. Splines through them
# are good to about 1e-7.
HISTORY_STEPS = 300
HISTORY_START = 999

DEFAULT_FUNCTIONS = {"K": "0", "G3": "0", "G4": "1/2"}
_BACKGROUND_KEYS = ("Omega_m0", "Omega_r0", "start", "tune", "z")


@dataclass(frozen=True)
class Cosmology:
    """What fixes the background, and when it is wanted."""

    action: Action
    Omega_m0: float
    Omega_r0: float
    tuned: str | None
    redshifts: list[float]


@dataclass(frozen=True)
class Model:
    lagrangian: Lagrangian
    constants: dict[str, list[float]]
    cosmology: Cosmology | None

    @property
    def count(self) -> int:
        """The number of models in the scan."""
        return math.prod(map(len, self.constants.values()))


def read_model(path: Path) -> Model:
    root = read_document(path)
    root.expect_map("a model", [*FUNCTION_NAMES, "constants", *_BACKGROUND_KEYS])
    if not any(root.find(name) for name in FUNCTION_NAMES):
        root.refuse("the model has no Lagrangian: give at least one of K, G3 and G4, such as 'K: X'.")
    constants = _read_constants(root.find("constants"))
    # Dummies, so that a constant called K or a is not taken for a symbol of the action.
    symbols = {name: sympy.Dummy(name, real=True) for name in constants}
    functions = {name: _read_function(root, name, symbols) for name in FUNCTION_NAMES}
    has_background = any(root.find(key) for key in _BACKGROUND_KEYS)
    cosmology = _read_cosmology(root, constants, symbols) if has_background else None
    return Model(Lagrangian(functions, list(symbols.values())), constants, cosmology)


def _number(node: Node, what: str, allowed: Callable[[float], bool], remedy: str) -> float:
    value = node.number(what)
    if not allowed(value):
        node.refuse(f"{what} is {value:g}: {remedy}.")
    return value


def _formula(node: Node, what: str, symbols: Mapping[str, Expr]) -> Expr:
    if not node.is_scalar or not node.text.strip():
        node.refuse(f"{what} is not a formula: write one such as 0.5 * phi^2, with round brackets only.")
    try:
        return parse_expression(node.text, symbols)
    except ExpressionError as error:
        node.refuse(f"{what} {error}")


def _read_function(root: Node, name: str, constants: Mapping[str, Symbol]) -> dict[tuple[int, int], Expr]:
    node = root.find(name)
    if node is None:
        return partials(parse_expression(DEFAULT_FUNCTIONS[name], {}))
    function = _formula(node, name, {"phi": phi, "X": X, **constants})
    if name == "G4" and function.has(X):
        node.refuse(
            "G4 depends on X, so gravitational waves are not luminal: make it a function of phi alone."
        )
    if name == "G4" and function.is_number and function <= 0:
        node.refuse("G4 is half the squared Planck mass, and must be positive: general relativity has 1/2.")
    try:
        return partials(function)
    except ExpressionError as error:
        node.refuse(f"{name} {error}")


def _read_constants(node: Node | None) -> dict[str, list[float]]:
    if node is None:
        return {}
    if not node.is_map:
        node.refuse("constants is not a map: write it as {omega: 15, xi: [0.1, 0.2]}, or leave it out.")
    constants: dict[str, list[float]] = {}
    for key in node.keys():  # noqa: SIM118
        name = key.text
        if len(constants) == MOST_CONSTANTS:
            key.refuse(f"the model has over {MOST_CONSTANTS} constants, which is the limit: use fewer.")
        if not (NAME.fullmatch(name) and name.isidentifier()) or len(name) > MOST_NAME_CHARACTERS:
            key.refuse(
                f"a constant cannot have this name: use up to {MOST_NAME_CHARACTERS} letters, digits and "
                "underscores, with a letter first."
            )
        if name in RESERVED or name in ("X", "H"):
            key.refuse(f"'{name}' already has a meaning in formulas: rename the constant.")
        value = node.find(name) or key
        constants[name] = value.numbers(name, MOST_ROWS)
        if not all(map(math.isfinite, constants[name])):
            value.refuse(f"{name} is infinite: give it a finite value.")
        if math.prod(map(len, constants.values())) > MOST_ROWS:
            value.refuse(f"the scan has over {MOST_ROWS} models, which is the limit: ask for fewer values.")
    return constants


def _read_tuned(node: Node | None, constants: Mapping[str, list[float]]) -> str | None:
    if node is None:
        return None
    name = node.text if node.is_scalar else ""
    if name not in constants:
        remedy = suggestion(name, list(constants), " Give it a first guess under 'constants'.")
        node.refuse(f"tune must name one of the constants.{remedy}")
    if len(constants[name]) > 1:
        node.refuse(f"{name} is both tuned and scanned: give it one value, as a first guess.")
    return name


def _read_redshifts(root: Node, start_z: float, models: int) -> list[float]:
    node = root.find("z")
    if node and node.is_scalar and node.text.isalpha():
        if node.text != "history":
            remedy = suggestion(node.text, ["history"], " Give a number, a list, a range or 'history'.")
            node.refuse(f"z is '{node.text}', which is not a redshift.{remedy}")
        if not start_z:
            node.refuse("a history needs an earlier start than z = 0: raise the start's z.")
        first = min(start_z, HISTORY_START)
        redshifts = [
            *(math.expm1(math.log1p(first) * i / HISTORY_STEPS) for i in range(HISTORY_STEPS)),
            first,
        ]
    else:
        redshifts = node.numbers("z", MOST_ROWS) if node else [0.0]
    if not all(-1 < z <= start_z for z in redshifts):
        (node or root).refuse(f"z is out of range: keep it above -1 and at most the start's z, {start_z:g}.")
    if len(redshifts) * models > MOST_ROWS:
        (node or root).refuse(
            f"the table has over {MOST_ROWS} rows, which is the limit: ask for fewer, or run the scan as a "
            "campaign, with 'theory: {model: FILE}'."
        )
    return redshifts


def _read_cosmology(
    root: Node, constants: Mapping[str, list[float]], symbols: Mapping[str, Symbol]
) -> Cosmology:
    matter = root.find("Omega_m0") or root.refuse(
        "the background needs 'Omega_m0': add it, as in 'Omega_m0: 0.3'."
    )
    radiation = root.find("Omega_r0")
    tuned = _read_tuned(root.find("tune"), constants)
    action = Action(root)
    # The program takes any other name for a constant.
    for key in ("phi", "phi_dot", "minimum_near"):
        if formula := (root.find("start") or root).find(key):
            _formula(formula, key, {"H": H, "phi": phi, **symbols})
    return Cosmology(
        action,
        Omega_m0=_number(matter, "Omega_m0", lambda x: 0 < x <= 10, "keep it above 0 and at most 10"),
        Omega_r0=_number(radiation, "Omega_r0", lambda x: 0 <= x < 1, "keep it from 0 to under 1")
        if radiation
        else 0.0,
        tuned=tuned,
        redshifts=_read_redshifts(root, action.start_z, math.prod(map(len, constants.values()))),
    )
