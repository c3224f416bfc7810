"""A variable for each derivative of a field, and of K, G₃ and G₄, and the chain rule that links them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from screenmap.derive.perturbations.polynomial import ONE, ZERO, Polynomial, variable

FUNCTION_NAMES = ("K", "G3", "G4")


class Jet(NamedTuple):
    """A field, and how often it is differentiated by each coordinate."""

    field: str
    t: int = 0
    x: int = 0
    y: int = 0

    @property
    def name(self) -> str:
        suffix = ("d" * self.t + "ot" if self.t else "") + "x" * self.x + "y" * self.y
        return f"{self.field}_{suffix}" if suffix else self.field


class Partial(NamedTuple):
    """A function of the Lagrangian, and how often it is differentiated by each argument."""

    function: str
    by_phi: int = 0
    by_X: int = 0

    @property
    def name(self) -> str:
        suffix = "phi" * self.by_phi + "X" * self.by_X
        return f"{self.function}_{suffix}" if suffix else self.function


# What each variable that has been made stands for.
JETS: dict[str, Jet] = {}
PARTIALS: dict[str, Partial] = {}


def jet(field: str, t: int = 0, x: int = 0, y: int = 0) -> Polynomial:
    key = Jet(field, t, x, y)
    JETS[key.name] = key
    return variable(key.name)


def partial(function: str, by_phi: int = 0, by_X: int = 0) -> Polynomial:
    if function == "G4" and by_X:
        return ZERO  # which makes the theory luminal
    key = Partial(function, by_phi, by_X)
    PARTIALS[key.name] = key
    return variable(key.name)


def jets_in(formula: Polynomial) -> list[Jet]:
    return [JETS[name] for name in sorted(formula.variables) if name in JETS]


class Derivation:
    """The first-order change of a formula, from that of each jet. K, G₃ and G₄ follow φ and X = `kinetic`."""

    def __init__(self, of_jet: Callable[[Jet], Polynomial], kinetic: Polynomial) -> None:
        self._of_jet = of_jet
        self._kinetic = kinetic
        self._rates: dict[str, Polynomial] = {}

    def __call__(self, formula: Polynomial) -> Polynomial:
        return formula.derivative(self._rate)

    def _rate(self, name: str) -> Polynomial:
        if name not in self._rates:
            if name in JETS:
                self._rates[name] = self._of_jet(JETS[name])
            else:
                function, i, j = PARTIALS[name]
                of_phi, of_X = self(jet("phi")), self(self._kinetic)
                self._rates[name] = partial(function, i + 1, j) * of_phi + partial(function, i, j + 1) * of_X
        return self._rates[name]


def by_jet(wanted: Jet, kinetic: Polynomial) -> Derivation:
    return Derivation(lambda key: ONE if key == wanted else ZERO, kinetic)


a, H, phi_dot = jet("a"), jet("H"), jet("phi", 1)
X = phi_dot**2 / 2
PLANCK_MASS2 = 2 * partial("G4")
# The scale factor, and δφ over the scalar's variable.
_UNIFORM = ("a", "H", "u")


def _later(key: Jet) -> Polynomial:
    return a * H if key.field == "a" else jet(key.field, key.t + 1, key.x, key.y)


def by_coordinates(kinetic: Polynomial) -> list[Derivation]:
    """The derivatives by t, x, y and z. No field depends on z."""
    rules: list[Callable[[Jet], Polynomial]] = [
        _later,
        lambda key: ZERO if key.field in _UNIFORM else jet(*key._replace(x=key.x + 1)),
        lambda key: ZERO if key.field in _UNIFORM else jet(*key._replace(y=key.y + 1)),
        lambda key: ZERO,
    ]
    return [Derivation(rule, kinetic) for rule in rules]


def by_time(formula: Polynomial, times: int = 1) -> Polynomial:
    """The derivative of a quantity of the background."""
    for _ in range(times):
        formula = _BY_TIME(formula)
    return formula


_BY_TIME = Derivation(_later, X)
