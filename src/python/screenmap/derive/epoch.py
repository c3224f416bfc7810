"""One model at one time, and what a part of its equation becomes in the table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from screenmap._core import least_mass2
from screenmap.derive.lagrangian import State


@dataclass(frozen=True)
class Epoch:
    state: State
    constants: Sequence[float]
    second_order: Mapping[str, float]  # the coefficients of the expansion, with their masses of Hubble size
    planck_mass2: float

    @property
    def unit(self) -> float:
        """δφ/Q."""
        return float(self.state.phi_dot / self.state.H)

    @property
    def canonical_unit(self) -> float:
        """The canonical field in Planck units, over Q: the greater of √Γ and √D."""
        D = self.second_order["alpha_K"] + 1.5 * self.second_order["alpha_B"] ** 2
        return math.sqrt(max(abs(self.second_order["Gamma"]), abs(D)))

    @property
    def mass_unit(self) -> float:
        """What turns a second derivative of the potential by φ into M²."""
        return (self.unit / float(self.state.H)) ** 2 / self.planck_mass2

    @property
    def coupling(self) -> float:
        """b."""
        return self.second_order["alpha_B"] + 2 * self.second_order["alpha_M"]

    @property
    def vainshtein(self) -> float:
        """v."""
        return self.second_order["alpha_B"] + self.second_order["alpha_M"]

    @property
    def hubble_mass2(self) -> float:
        """An M² under this is of Hubble size."""
        return least_mass2 * abs(self.second_order["Gamma"])


class Term(NamedTuple):
    """Something that the table's equation lacks, and the input that flags the points where it matters."""

    column: str
    name: str


@dataclass(frozen=True)
class Form:
    """The form that a part of the equation is given: in words, and as inputs."""

    name: str
    inputs: dict[str, float | str] = field(default_factory=dict)
    dropped: dict[Term, float] = field(default_factory=dict)  # one over the size at which each term matters
    exponent: str = ""  # the input that tells the members of this family apart
