"""What `screenmap derive` says about a theory."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from screenmap.derive.action import X, phi_dot
from screenmap.derive.lagrangian import Lagrangian

OPERATORS = (
    ("fifth force", {"alpha_B": 1, "alpha_M": 2}),
    ("Vainshtein", {"alpha_B": 1, "alpha_M": 1}),
    ("Phaedrus", {"kappa_minus": 1}),
    ("Phaedrus", {"kappa_plus": 1}),
    ("K-mouflage", {"kappa_K": 1}),
    ("Yukawa", {"M2": 1}),
    ("chameleon", {"M_nl2": 1}),
)


def operators(lagrangian: Lagrangian, rows: Sequence[dict[str, float]]) -> str:
    """Which operators the action has and, given a table, how large they are in it."""
    lines = [f"{'operator':13}{'coefficient':21}{'present':9}{'in the table' if rows else ''}"]
    for operator, weights in OPERATORS:
        title = " + ".join(name if weight == 1 else f"{weight} {name}" for name, weight in weights.items())
        formula = sum(weight * lagrangian.formulas[name] for name, weight in weights.items())
        is_present = not lagrangian.vanishes(formula)
        values = [sum(weight * row[name] for name, weight in weights.items()) for row in rows]
        size = ""
        if is_present and any(values):
            size = f"{min(values):.4g} to {max(values):.4g}"
        elif is_present and values:
            size = "0: of Hubble size at most, so dropped" if title in ("M2", "M_nl2") else "0"
        lines.append(f"{operator:13}{title:21}{'yes' if is_present else 'no':9}{size}")
    return "\n".join(line.rstrip() for line in lines)


def formulas(lagrangian: Lagrangian) -> str:
    """Each coefficient in terms of φ, H and their time derivatives, with its masses of Hubble size."""
    names = {symbol: sympy.Symbol(symbol.name) for symbol in lagrangian.constants}
    lines = []
    for name, formula in lagrangian.formulas.items():
        plain = 0 if lagrangian.vanishes(formula) else formula.xreplace({X: phi_dot**2 / 2, **names})
        text = sympy.sstr(sympy.factor_terms(plain), full_prec=False)
        lines.append(f"{name} = {text.replace('**', '^')}")
    return "\n".join(lines)
