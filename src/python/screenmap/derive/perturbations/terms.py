"""The operators of the perturbed equations, and the 300 terms that they make of Φ, Ψ and Q.

Their numbers and factors are a convention: that of section 3 of arXiv:2605.04154. A term is

    factor × Hⁿ × coefficient × shape(Y, Z),

where each field may carry dots, each ∂ᵢ comes with 1/a, and n makes two derivatives in all. The ij equation
has a further a², the 0i equation a further a, and the scalar's a further −H/φ̇.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from itertools import combinations_with_replacement, product

from screenmap.derive.perturbations.field_equations import Equation

FIELDS = ("Phi", "Psi", "Q")


class Shape(Enum):
    """The derivatives by space, in LaTeX and as a count. A linear term lacks Y. D_ij is δ_ij ∇² − ∂ᵢ∂ⱼ."""

    PRODUCT = ("Y Z", 0)
    GRADIENT = (r"Y \partial_i Z", 1)
    LAPLACIAN = (r"Y \nabla^2 Z", 2)
    DOT_PRODUCT = (r"\partial_k Y \partial^k Z", 2)
    DYAD = (r"\partial_{(i} Y \partial_{j)} Z", 2)
    TIDAL = (r"Y \mathcal{D}_{ij} Z", 2)
    GRADIENT_TIDAL = (r"\partial^j Y \mathcal{D}_{ij} Z", 3)
    GALILEON = (r"\mathcal{D}_{ij} Y \partial^i \partial^j Z", 4)

    def __init__(self, latex: str, derivatives: int) -> None:
        self.latex = latex
        self.derivatives = derivatives


@dataclass(frozen=True)
class Operator:
    equation: Equation
    number: int
    factor: Fraction
    shape: Shape
    dots: tuple[int, ...]  # on each field

    @property
    def order(self) -> int:
        return len(self.dots)

    @property
    def hubble_power(self) -> int:
        return 2 - sum(self.dots) - self.shape.derivatives

    @property
    def is_symmetric(self) -> bool:
        """Whether the two fields can be swapped. Each pair of them is then counted once."""
        is_even = self.shape in (Shape.PRODUCT, Shape.DOT_PRODUCT, Shape.DYAD, Shape.GALILEON)
        return is_even and self.order == 2 and self.dots[0] == self.dots[1]


@dataclass(frozen=True)
class Term:
    operator: Operator
    fields: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.operator.equation.value}{self.operator.number}_{''.join(self.fields)}"


def _numbered(equation: Equation, *rows: tuple[str, Shape, str]) -> list[Operator]:
    """Each row is a factor, a shape, and a digit for the dots on each field."""
    return [
        Operator(equation, number, Fraction(factor), shape, tuple(map(int, dots)))
        for number, (factor, shape, dots) in enumerate(rows, start=1)
    ]


OPERATORS = (
    *_numbered(
        Equation.ENERGY,
        ("1", Shape.PRODUCT, "0"),
        ("1", Shape.PRODUCT, "1"),
        ("-1", Shape.LAPLACIAN, "0"),
    ),
    *_numbered(
        Equation.ENERGY,
        ("1/2", Shape.PRODUCT, "00"),
        ("1", Shape.PRODUCT, "10"),
        ("-3", Shape.PRODUCT, "11"),
        ("-2", Shape.LAPLACIAN, "00"),
        ("-1/2", Shape.DOT_PRODUCT, "00"),
        ("1", Shape.LAPLACIAN, "10"),
    ),
    *_numbered(
        Equation.MOMENTUM,
        ("1", Shape.GRADIENT, "0"),
        ("-1", Shape.GRADIENT, "1"),
    ),
    *_numbered(
        Equation.MOMENTUM,
        ("1", Shape.GRADIENT, "00"),
        ("-1", Shape.GRADIENT, "10"),
        ("-1", Shape.GRADIENT, "01"),
        ("1", Shape.GRADIENT, "11"),
        ("-2", Shape.GRADIENT_TIDAL, "00"),
    ),
    *_numbered(
        Equation.STRESS,
        ("1", Shape.PRODUCT, "0"),
        ("1", Shape.PRODUCT, "1"),
        ("-1", Shape.PRODUCT, "2"),
        ("-1", Shape.TIDAL, "0"),
    ),
    *_numbered(
        Equation.STRESS,
        ("-1", Shape.PRODUCT, "00"),
        ("1", Shape.PRODUCT, "01"),
        ("-1", Shape.PRODUCT, "11"),
        ("1", Shape.PRODUCT, "02"),
        ("1", Shape.PRODUCT, "12"),
        ("1", Shape.DOT_PRODUCT, "00"),
        ("2", Shape.DOT_PRODUCT, "01"),
        ("1", Shape.DYAD, "00"),
        ("-1", Shape.DYAD, "01"),
        ("1", Shape.TIDAL, "00"),
    ),
    *_numbered(
        Equation.SCALAR,
        ("1", Shape.PRODUCT, "0"),
        ("1", Shape.PRODUCT, "1"),
        ("1", Shape.PRODUCT, "2"),
        ("1", Shape.LAPLACIAN, "0"),
    ),
    *_numbered(
        Equation.SCALAR,
        ("1", Shape.PRODUCT, "00"),
        ("3", Shape.PRODUCT, "01"),
        ("3", Shape.PRODUCT, "11"),
        ("3", Shape.PRODUCT, "02"),
        ("-3", Shape.PRODUCT, "12"),  # the paper's −3/2 is a misprint for −3/H
        ("1", Shape.LAPLACIAN, "00"),
        ("1", Shape.DOT_PRODUCT, "00"),
        ("1", Shape.LAPLACIAN, "10"),
        ("-2", Shape.DOT_PRODUCT, "10"),
        ("1", Shape.LAPLACIAN, "20"),
        ("1", Shape.DOT_PRODUCT, "11"),
        ("-1/2", Shape.GALILEON, "00"),
    ),
)

TERMS = tuple(
    Term(operator, fields)
    for operator in OPERATORS
    for fields in (
        combinations_with_replacement(FIELDS, 2)
        if operator.is_symmetric
        else product(FIELDS, repeat=operator.order)
    )
)
TERM_NAMED = {term.name: term for term in TERMS}
