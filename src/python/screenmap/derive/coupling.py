"""How the coupling to matter, b = (φ̇/H) d ln G₄/dφ, depends on the field."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from screenmap.derive.epoch import Epoch
from screenmap.derive.lagrangian import HIGHEST_ORDER, Lagrangian

# d² ln G₄/dφ² is zero but for rounding under this fraction of its terms.
ROUNDING = 1e-12
# The coupling is linear if its slope changes by under this fraction on the way to its zero. The usual ways
# to write a symmetron differ by the change in ln G₄, which is far less. What is left is flagged.
LINEAR_TOLERANCE = 1e-2


class Shape(Enum):
    CONSTANT = "constant"  # G₄ is linear or exponential, so b changes no faster than the Planck mass
    LINEAR = "linear"  # ln G₄ is quadratic, so the coupling is b + b₁Q
    OTHER = "other"


class Coupling(NamedTuple):
    shape: Shape
    b_1: float = 0.0


class CouplingFamily:
    def __init__(self, lagrangian: Lagrangian) -> None:
        G4 = lagrangian.functions["G4"]
        self._ratios = lagrangian.compile([G4[n, 0] / G4[0, 0] for n in range(1, HIGHEST_ORDER + 1)])

    def at(self, epoch: Epoch) -> Coupling:
        f1, f2, f3, f4 = map(float, self._ratios(epoch.state, epoch.constants))
        # The derivatives of ln G₄.
        second = f2 - f1**2
        third = f3 - 3 * f1 * f2 + 2 * f1**3
        fourth = f4 - 4 * f1 * f3 - 3 * f2**2 + 12 * f1**2 * f2 - 6 * f1**4
        if f2 == f3 == f4 == 0:
            return Coupling(Shape.CONSTANT)
        if abs(second) <= ROUNDING * f1**2:
            return Coupling(Shape.CONSTANT if abs(third) <= ROUNDING * abs(f1) ** 3 and f1 else Shape.OTHER)
        distance = abs(f1 / second)  # in φ, to where the coupling vanishes
        is_linear = (abs(third) + abs(fourth) * distance / 2) * distance <= LINEAR_TOLERANCE * abs(second)
        if is_linear and not epoch.vainshtein:  # G₃ adds a part of its own to b
            return Coupling(Shape.LINEAR, second * epoch.unit**2)
        return Coupling(Shape.OTHER)
