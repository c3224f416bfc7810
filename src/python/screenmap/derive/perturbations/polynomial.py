"""Polynomials with rational coefficients, in named variables that may have negative powers.

They are always expanded, so equal ones are identical and nothing has to be simplified.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

Rational = int | Fraction
Monomial = frozenset[tuple[str, int]]  # each variable with its power, which is not 0


def _product(first: Monomial, second: Iterable[tuple[str, int]]) -> Monomial:
    powers = dict(first)
    for name, power in second:
        if total := powers.pop(name, 0) + power:
            powers[name] = total
    return frozenset(powers.items())


class Polynomial:
    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        """The sum of `terms`."""
        sums: dict[Monomial, Rational] = {}
        for monomial, factor in terms:
            sums[monomial] = sums.get(monomial, 0) + factor
        # Whole numbers are kept as int, which is ten times as fast as Fraction.
        self.terms = {m: f.numerator if f.denominator == 1 else f for m, f in sums.items() if f}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __len__(self) -> int:
        return len(self.terms)

    def __add__(self, other: Polynomial | Rational) -> Polynomial:
        return total([self, as_polynomial(other)])

    __radd__ = __add__

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Polynomial | Rational) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial | Rational) -> Polynomial:
        if not isinstance(other, Polynomial):
            return Polynomial((monomial, factor * other) for monomial, factor in self.terms.items())
        theirs = other.terms.items()
        return Polynomial((_product(m, n), f * g) for m, f in self.terms.items() for n, g in theirs)

    __rmul__ = __mul__

    def __truediv__(self, other: Polynomial | Rational) -> Polynomial:
        return self * (other**-1 if isinstance(other, Polynomial) else Fraction(1, other))

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent >= 0:
            return product([self] * exponent)
        if len(self) != 1:
            raise ArithmeticError("only a single term has a reciprocal that is a polynomial")
        ((monomial, factor),) = self.terms.items()
        inverted = frozenset((name, power * exponent) for name, power in monomial)
        return Polynomial([(inverted, 1 if factor == 1 else Fraction(factor) ** exponent)])

    @property
    def variables(self) -> set[str]:
        return {name for monomial in self.terms for name, _ in monomial}

    def where(self, keep: Callable[[Monomial], bool]) -> Polynomial:
        return Polynomial(term for term in self.terms.items() if keep(term[0]))

    def derivative(self, rate: Callable[[str], Polynomial]) -> Polynomial:
        """By the product rule, from the derivative of each variable."""
        steps = {
            name: [
                (_product(monomial, [(name, -1)]), weight) for monomial, weight in rate(name).terms.items()
            ]
            for name in self.variables
        }
        return Polynomial(
            (_product(monomial, step), factor * power * weight)
            for monomial, factor in self.terms.items()
            for name, power in monomial
            for step, weight in steps[name]
        )

    def collect(self, names: Iterable[str]) -> dict[Monomial, Polynomial]:
        """The coefficient of each monomial in the variables `names`."""
        chosen = set(names)
        groups: dict[Monomial, list[tuple[Monomial, Rational]]] = {}
        for monomial, factor in self.terms.items():
            key = frozenset(item for item in monomial if item[0] in chosen)
            groups.setdefault(key, []).append((monomial - key, factor))
        return {key: Polynomial(terms) for key, terms in groups.items()}

    def substitute(self, values: Mapping[str, Polynomial]) -> Polynomial:
        return total(
            product([*(values[name] ** power for name, power in monomial), rest])
            for monomial, rest in self.collect(values).items()
        )

    def solve(self, name: str) -> Polynomial:
        """The value of a variable at which this is 0. It must be linear in it, with one term as its slope."""
        parts = self.collect([name])
        slope, rest = parts.pop(frozenset({(name, 1)})), parts.pop(frozenset(), ZERO)
        if parts:
            raise ArithmeticError(f"the equation is not linear in {name}")
        return -rest / slope


def variable(name: str) -> Polynomial:
    return Polynomial([(frozenset({(name, 1)}), 1)])


def as_polynomial(value: Polynomial | Rational) -> Polynomial:
    return value if isinstance(value, Polynomial) else Polynomial([(frozenset(), value)])


def total(parts: Iterable[Polynomial]) -> Polynomial:
    return Polynomial(term for part in parts for term in part.terms.items())


def product(parts: Sequence[Polynomial]) -> Polynomial:
    return math.prod(parts[1:], start=parts[0]) if parts else ONE


ZERO, ONE = as_polynomial(0), as_polynomial(1)
