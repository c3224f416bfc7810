"""The second-order equations as a LaTeX document, in the notation of arXiv:2605.04154."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import product

import sympy
from sympy import Expr, Symbol

from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.terms import OPERATORS, TERMS, Operator, Shape, Term

# A formula is set as a paragraph of its own, so that TeX breaks it between terms however long it is.
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\usepackage[margin=2cm]{geometry}
\newcommand{\formula}[1]{{\par\raggedright\lineskiplimit=4pt\lineskip=4pt
  \hangindent=3em$\displaystyle #1$\par\medskip}}
\setlength{\parindent}{0pt}
\begin{document}"""
_CONVENTIONS = r"""The action is
$\int d^4x \sqrt{-g}\,[G_4(\phi) R + K(\phi, X) - G_3(\phi, X) \nabla_\mu\nabla^\mu\phi]$
and the metric is $ds^2 = -(1 + 2\Phi)\,dt^2 + a^2 (1 - 2\Psi)\,d\mathbf{x}^2$. The fields are
$Y^a = (\Phi, \Psi, SCALAR)$, and $\mathcal{D}_{ij} = \delta_{ij}\nabla^2 - \partial_i\partial_j$.
A subscript $X$ is a derivative at fixed $\phi$ and $H$. A coefficient marked $(ab)$ is summed over each pair
of fields once. With $\delta T_{\mu\nu}$ the excess over unperturbed matter at rest in the perturbed metric,
the equations are
\begin{align*}
\tilde{\mathcal{E}}^{(1)} + \tilde{\mathcal{E}}^{(2)} &= -\delta T_{00}/M_*^2, &
\tilde{\mathcal{A}}^{(1)}_i + \tilde{\mathcal{A}}^{(2)}_i &= -\delta T_{0i}/M_*^2, \\
\tilde{\mathcal{P}}^{(1)}_{ij} + \tilde{\mathcal{P}}^{(2)}_{ij} &= -\delta T_{ij}/M_*^2, &
\tilde{\mathcal{S}}^{(1)} + \tilde{\mathcal{S}}^{(2)} &= 0,
\end{align*}
where $M_*^2 = 2 G_4$ and"""
_SIDES = {
    Equation.ENERGY: (r"\tilde{\mathcal{E}}", 0),  # with the power of a that its indices bring
    Equation.MOMENTUM: (r"\tilde{\mathcal{A}}_i", 1),
    Equation.STRESS: (r"\tilde{\mathcal{P}}_{ij}", 2),
    Equation.SCALAR: (r"\tilde{\mathcal{S}}", 0),
}
# Each variable for the scalar, and its definition.
_SCALARS = {
    "Q": ("Q", r"Q = H\delta\phi/\dot\phi"),
    "delta_phi": (r"\delta\phi", r"\delta\phi"),
    "v_X": ("v_X", r"v_X = -\delta\phi/\dot\phi"),
}
_TIMES = r"\,{\cdot}\,"  # at which no line breaks
_STEMS = {"phi": r"\phi", "H": "H", "rho_m": r"\rho", "p_m": "p", "M_star2": "{M_*^2}"}
_TYPESET = "$"  # before the name of a symbol that is LaTeX already
_LETTERS_IN_USE = ("a", "Q", "R", "Y", r"\Phi", r"\Psi", r"\rho_{m}", "v_{X}")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_FUNCTION = re.compile(r"(?:K|G([34]))(?:_((?:phi)*)(X*))?")
_DOTTED = re.compile(r"(?:(alpha|gamma)_([A-Z]+)|(phi|H|rho_m|p_m|M_star2))(?:_(d{1,4})ot)?")


def _dotted(letter: str, dots: int) -> str:
    return rf"\{'d' * dots}ot{{{letter}}}" if dots else letter


def _symbol(name: str) -> str:
    if name.startswith(_TYPESET):
        return name.removeprefix(_TYPESET)
    if found := _FUNCTION.fullmatch(name):
        indices = "".join(found.groups("")).replace("phi", r"\phi ").strip()
        return name[0] + (f"_{{{indices}}}" if indices else "")
    if found := _DOTTED.fullmatch(name):
        greek, indices, stem, dots = found.groups("")
        letter = _dotted(_STEMS[stem] if stem else "\\" + greek, len(dots))
        return letter + (f"_{{{indices}}}" if greek else r"_{\mathrm{m}}" if stem.endswith("_m") else "")
    return str(sympy.latex(Symbol(name)))


def _in_ascii(letter: str, greek: str) -> str:
    """TeX takes only ASCII as it stands. `greek` is the form of a Greek letter, with {} for its name."""
    if letter.isascii():
        return letter
    found = _GREEK.fullmatch(unicodedata.name(unicodedata.normalize("NFKC", letter)[0], ""))
    if not found:
        return f"u{ord(letter):04x}"
    name = found[2].lower().replace("lamda", "lambda")
    return greek.format(sympy.latex(Symbol(name.capitalize() if found[1] == "CAPITAL" else name)))


def _as_usually_set(name: str) -> str:
    if name.isascii():
        return str(sympy.latex(Symbol(name)))
    stem = re.sub(r"(?<=.)(_.*|\d+)$", "", name)
    subscript = name[len(stem) :].replace("_", "")
    stem, subscript = (
        "".join(_in_ascii(letter, "{} ") for letter in part).strip() for part in (stem, subscript)
    )
    return f"{stem}_{{{subscript}}}" if subscript else stem


def constant_symbols(names: Collection[str]) -> dict[Symbol, Symbol]:
    """A symbol for each constant of a model that no other constant has, nor anything in the equations.

    Where the usual one is taken, as for `V0` beside `V_0`, the name is set in typewriter letters.
    """
    usual = {name: _as_usually_set(name) for name in names}
    symbols = {}
    for name, latex in usual.items():
        is_taken = _FUNCTION.fullmatch(name) or _DOTTED.fullmatch(name) or latex in _LETTERS_IN_USE
        if is_taken or list(usual.values()).count(latex) > 1:
            latex = (
                r"\mathtt{"
                + "".join(_in_ascii(letter, "{{{}}}") for letter in name).replace("_", r"\_")
                + "}"
            )
        symbols[Symbol(name)] = Symbol(_TYPESET + latex)
    return symbols


def _latex(formula: Expr) -> str:
    names = {symbol: _symbol(symbol.name) for symbol in formula.free_symbols}
    text = sympy.latex(formula, symbol_names=names, long_frac_ratio=6)
    # A line can break inside these brackets.
    return str(text).replace(r"\left(", r"\bigl(").replace(r"\right)", r"\bigr)")


def _sum(parts: list[str]) -> str:
    return "\n  ".join(
        part if i == 0 or part.startswith("-") else f"+ {part}" for i, part in enumerate(parts)
    )


def _grouped(formula: Expr) -> str:
    """With one bracket for each factor such as Ḣ/H², the simplest first."""
    groups: defaultdict[Expr, list[Expr]] = defaultdict(list)
    for term in sympy.Add.make_args(formula):
        factor = sympy.Mul(*filter(_is_common, sympy.Mul.make_args(term)))
        groups[factor].append(term / factor)
    parts = []
    for factor in sorted(groups, key=lambda f: (f != 1, sympy.count_ops(f), sympy.default_sort_key(f))):
        rest = sympy.Add(*groups[factor])
        is_sum = rest.is_Add and factor != 1
        parts.append(rf"{_latex(factor)} \bigl({_latex(rest)}\bigr)" if is_sum else _latex(factor * rest))
    return _sum(parts)


def _is_common(factor: Expr) -> bool:
    base, power = factor.as_base_exp()
    is_kinematic = base.is_Symbol and re.fullmatch(r"H|(H|phi)_d+ot", base.name)
    return bool(is_kinematic or (power.is_negative and not base.is_number))


def _operator(operator: Operator) -> str:
    a, H = sympy.symbols("a H")
    scale = H**operator.hubble_power * a ** (_SIDES[operator.equation][1] - operator.shape.derivatives)
    factor = _latex(sympy.Rational(*operator.factor.as_integer_ratio()) * scale)
    indices = "a" if operator.order == 1 else "(ab)" if operator.is_symmetric else "ab"
    fields = [f"{_dotted('Y', dots)}^{index}" for dots, index in zip(operator.dots, "ab", strict=False)]
    meanings = {"Y": fields[0] if operator.order == 2 else "", "Z": fields[-1]}
    shape = " ".join(meanings.get(word, word) for word in operator.shape.latex.split())
    is_trace = operator.equation is Equation.STRESS and operator.shape in (Shape.PRODUCT, Shape.DOT_PRODUCT)
    delta = r"\delta_{ij} " if is_trace else ""
    factor = {"1": "", "-1": "-"}.get(factor, factor)
    name = f"{operator.equation.value}^{{{indices}}}_{{{operator.number}}}"
    return f"{factor} {name} {_TIMES} {delta}{shape}".strip()


def _side(equation: Equation, order: int) -> str:
    terms = _sum([_operator(o) for o in OPERATORS if (o.equation, o.order) == (equation, order)])
    factor = r"-\frac{H}{\dot\phi}" if equation is Equation.SCALAR else ""
    indices = "a" if order == 1 else "a,b"
    return (
        rf"\formula{{{_SIDES[equation][0]}^{{({order})}} = {factor}\sum_{{{indices}}} \Bigl({terms}\Bigr)}}"
    )


def _name(term: Term, scalar: str) -> str:
    fields = " ".join(scalar if field == "Q" else "\\" + field for field in term.fields)
    return f"{term.operator.equation.value}_{{{term.operator.number}}}^{{{fields}}}"


def _lines(coefficients: Mapping[str, Expr], definitions: Mapping[str, Expr], variable: str) -> Iterator[str]:
    scalar, meaning = _SCALARS[variable]
    yield _PREAMBLE
    yield r"\section*{The equations to second order}"
    yield _CONVENTIONS.replace("SCALAR", meaning)
    yield from (_side(equation, order) for equation, order in product(Equation, (1, 2)))
    if definitions:
        yield r"\section*{Definitions}"
        yield from (
            rf"\formula{{{_symbol(name)} = {_grouped(value)}}}" for name, value in definitions.items()
        )
    yield rf"\section*{{The {sum(value != 0 for value in coefficients.values())} non-zero coefficients}}"
    for order, equation in product((1, 2), Equation):
        terms = [t for t in TERMS if (t.operator.equation, t.operator.order) == (equation, order)]
        if terms := [term for term in terms if coefficients[term.name] != 0]:
            kind = "scalar" if equation is Equation.SCALAR else f"metric $({equation.title})$"
            yield rf"\subsection*{{{'Linear' if order == 1 else 'Quadratic'} {kind} equation}}"
            yield from (rf"\formula{{{_name(t, scalar)} = {_grouped(coefficients[t.name])}}}" for t in terms)
    yield r"\end{document}"


def document(coefficients: Mapping[str, Expr], definitions: Mapping[str, Expr], variable: str) -> str:
    return "\n".join(_lines(coefficients, definitions, variable)) + "\n"
