"""What `screenmap derive` says about a theory."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import sympy

from screenmap.derive.action import X, phi_dot
from screenmap.derive.lagrangian import Lagrangian
from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.limits import Limit
from screenmap.derive.table import Epoch, History
from screenmap.derive.term_sizes import TermSize
from screenmap.derive.terminal import COLUMNS

OPERATORS = (
    ("fifth force", {"alpha_B": 1, "alpha_M": 2}),
    ("Vainshtein", {"alpha_B": 1, "alpha_M": 1}),
    ("Phaedrus", {"kappa_minus": 1}),
    ("Phaedrus", {"kappa_plus": 1}),
    ("K-mouflage", {"kappa_K": 1}),
    ("Yukawa", {"M2": 1}),
    ("chameleon", {"M_nl2": 1}),
)
SIZE_NAMES = {"dropped_field": "|Q|", "dropped_gradient": "|Q'|/H", "dropped_curvature": "|Q'/r|/H^2"}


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


def _share(count: int, total: int, things: str) -> str:
    return "" if count == total else f" ({count} of {total} {things})"


def _span(values: Sequence[float], digits: int) -> str:
    return " to ".join(dict.fromkeys(f"{end:.{digits}g}" for end in (min(values), max(values))))


def _epochs(histories: Sequence[History]) -> list[Epoch]:
    return [epoch for history in histories for epoch in history.epochs]


def _families(part: str, epochs: Sequence[Epoch]) -> Iterator[str]:
    members: defaultdict[tuple[str, str], list[Epoch]] = defaultdict(list)
    for epoch in (epoch for epoch in epochs if epoch.forms):
        members[epoch.forms[part]].append(epoch)
    for (name, key), found in members.items():
        exponents = f", {key} {_span([epoch.row[key] for epoch in found], 4)}" if key else ""
        yield name + exponents + _share(len(found), len(epochs), "rows")


def is_cut_off(histories: Sequence[History]) -> bool:
    return any("cut off" in name for epoch in _epochs(histories) for name, _ in epoch.forms.values())


def _backgrounds(histories: Sequence[History]) -> Iterator[str]:
    left_out = [history.oscillation for history in histories if history.oscillation is not None]
    if left_out:
        ringing = f", less an oscillation of {100 * max(left_out):.2g}%" if max(left_out) else ""
        yield f"on the minimum while heavy{ringing}{_share(len(left_out), len(histories), 'models')}"
    if late := [history.late_start for history in histories if history.late_start is not None]:
        share = _share(len(late), len(histories), "models")
        yield f"taken up at z = {_span(late, 4)}: no heavy minimum leads there from the start{share}"
    if integrated := len(histories) - len(left_out):
        yield f"integrated{_share(integrated, len(histories), 'models')}"


def forms(histories: Sequence[History]) -> str:
    """The family of each part of the equation, and how the background was found."""
    epochs = _epochs(histories)
    parts = dict.fromkeys(part for epoch in epochs for part in epoch.forms)
    entries = [("part", "written as")]
    entries += ((part, text) for part in parts for text in _families(part, epochs))
    entries += (("background", text) for text in _backgrounds(histories))
    return "\n".join(
        textwrap.fill(f"{part:13}{text}", COLUMNS, subsequent_indent=" " * 13) for part, text in entries
    )


def dropped(histories: Sequence[History]) -> str:
    """What the table's equation lacks, and the size at which that is as large as what it keeps."""
    sizes: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for epoch in _epochs(histories):
        for column, name, weight in epoch.dropped:
            sizes[column, name].append(1 / weight)
    if not sizes:
        return "dropped: nothing"
    lines = []
    for column, size_name in SIZE_NAMES.items():
        if names := [name for flag, name in sizes if flag == column]:
            lines.append(f"{f'dropped, and flagged by {column}':52}matters at {size_name} of")
        lines += (f"  {name:50}{_span(sizes[column, name], 2)}" for name in names)
    return "\n".join(lines)


def formulas(lagrangian: Lagrangian) -> str:
    """Each coefficient in terms of φ, H and their time derivatives, with its masses of Hubble size."""
    names = {symbol: sympy.Symbol(symbol.name) for symbol in lagrangian.constants}
    return assignments(
        {
            name: 0
            if lagrangian.vanishes(formula)
            else sympy.factor_terms(formula.xreplace({X: phi_dot**2 / 2, **names}))
            for name, formula in lagrangian.formulas.items()
        }
    )


def assignments(values: Mapping[str, sympy.Expr]) -> str:
    lines = (f"{name} = {sympy.sstr(formula, full_prec=False)}" for name, formula in values.items())
    return "\n".join(lines).replace("**", "^")


def limits(terms: Mapping[str, TermSize]) -> str:
    """The terms of each equation that are kept, and those that each limit drops, with any sizes."""
    lines = []
    for equation in Equation:
        for limit in (None, *(limit.value for limit in Limit)):
            group = [
                (name, term.size)
                for name, term in terms.items()
                if (term.equation, term.dropped_by) == (equation.title, limit)
            ]
            cells = [
                f"{name:12}" if size is None else f"{name:12}{size:<13.1e}"
                for name, size in sorted(group, key=lambda item: -(item[1] or 0))
            ]
            if cells:
                fate = f"dropped by the {limit} limit" if limit else "kept"
                lines.append(f"{equation.title} equation, {fate}")
                across = (COLUMNS - 2) // len(cells[0])
                lines += (
                    "  " + "".join(cells[i : i + across]).rstrip() for i in range(0, len(cells), across)
                )
    return "\n".join(lines)
