"""Names, units and numbers as they are written in a figure."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from screenmap import _core

# Inputs and outputs declare their own labels. The exponent is neither, but is mapped like them.
LABELS = _core.symbols | {"exponent": r"$\mathrm{d}\ln r_*/\mathrm{d}\ln|\mu|$"}
SYMBOLS = {name: label[1:-1] for name, label in LABELS.items() if label.startswith("$")}
# What has no symbol in the literature is written out.
PHRASES = {name: label for name, label in LABELS.items() if name not in SYMBOLS}
UNITS = {
    "Mpc/h": r"$\mathrm{Mpc}/h$",
    "Msun/h": r"$M_\odot/h$",
    "eV": "eV",
    "h Msun/pc^2": r"$h\,M_\odot/\mathrm{pc}^2$",
}
PROPER_NAMES = {
    "vainshtein": "Vainshtein",
    "phaedrus": "Phaedrus",
    "kmouflage": "K-mouflage",
    "yukawa": "Yukawa",
    **_core.test_labels,
    "dbi": "DBI",
    "limited_by": "operator to blame",
}
OBJECT_NAMES = _core.test_labels | {"instability": "unstable"}
GREEK = "|".join([
    "alpha", "beta", "[Gg]amma", "[Dd]elta", "epsilon", "zeta", "eta", "[Tt]heta", "kappa", "[Ll]ambda", "mu",
    "nu", "[Xx]i", "rho", "[Ss]igma", "tau", "[Pp]hi", "chi", "[Pp]si", "[Oo]mega",
])  # fmt: skip
# A constant of a model file or of a formula, such as lambda, c3 or f_R0.
CONSTANT = re.compile(rf"(?:label_)?(?:({GREEK})|([A-Za-z]))(?:_?(\d+)|_([A-Za-z0-9]+))?")


def _as_script(character: re.Match[str]) -> str:
    """A raised or lowered character, few of which the font has."""
    place = "_" if character[0] >= "\u2080" else "^"
    return f"${place}{{{unicodedata.normalize('NFKC', character[0])}}}$"


def plain(text: str) -> str:
    """The user's own text, kept from being read as mathematics."""
    return re.sub("[\u2070-\u208e]", _as_script, text.replace("$", r"\$"))


def spoken(word: str) -> str:
    return PROPER_NAMES.get(word, word.replace("_", " "))


def word_of(name: str, word: str) -> str:
    """The value of an input that is a word, or of a label."""
    return spoken(word) if name in ("test", "kinetic", "theory") else plain(word)


def symbol(name: str, signed: bool = False, is_own: bool = False) -> str:
    """`signed` is for negative values, which a symbol such as |f_R0| cannot stand for.

    A constant that `is_own` to the user's formulas is spelt as it was typed.
    """
    if name in SYMBOLS and not is_own:
        is_magnitude = SYMBOLS[name].startswith("|") and SYMBOLS[name].endswith("|")
        return f"${SYMBOLS[name][1:-1] if signed and is_magnitude else SYMBOLS[name]}$"
    if constant := CONSTANT.fullmatch(name):
        greek, letter, digits, index = constant.groups()
        return "$" + (letter or f"\\{greek}") + (f"_{{{digits or index}}}" if digits or index else "") + "$"
    return PHRASES[name] if name in PHRASES and not is_own else plain(name.removeprefix("label_"))


def object_name(name: str) -> str:
    """What rules a theory out, such as 'object: cause'. An object's name may be 'input=value'."""
    first, colon, cause = name.partition(": ")
    shown = []
    for word in first.split(" "):
        key, sign, value = word.partition("=")
        shown.append(
            f"{symbol(key)} = {plain(value)}"
            if sign and (key in _core.input_names or CONSTANT.fullmatch(key))
            else OBJECT_NAMES.get(word, plain(word))
        )
    return " ".join(shown) + colon + plain(cause)


def percent(share: float) -> str:
    """With enough digits that some is never 0%, and most is never 100%."""
    digits = (
        2
        if share < 0.01
        else 3
        if share < 0.999 or share == 1
        else 1 - int(np.log10(max(1 - share, 1e-12))) + 1
    )
    return f"{100 * share:.{digits}g}%"


def axis_label(name: str, unit: str = "", signed: bool = False, is_own: bool = False) -> str:
    # A symbol holds any unit of H itself.
    if unit in ("", "1") or (name in SYMBOLS and unit not in UNITS and "H" in SYMBOLS[name]):
        return symbol(name, signed, is_own)
    return f"{symbol(name, signed, is_own)} [{UNITS.get(unit) or plain(unit)}]"


def number(value: float) -> str:
    if np.isinf(value):
        return r"$\infty$" if value > 0 else r"$-\infty$"
    if value == 0 or 1e-3 <= abs(value) < 1e3 or np.isnan(value):
        return f"${value:.4g}$"
    mantissa, exponent = f"{value:.2e}".split("e")
    factor = {1: "", -1: "-"}.get(float(mantissa), rf"{float(mantissa):g} \times ")  # type: ignore[call-overload]
    return f"${factor}10^{{{int(exponent)}}}$"
