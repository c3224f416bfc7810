"""Names, units and numbers as they are written in a figure."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from screenmap._core import input_names

SYMBOLS = {
    # the equation
    "alpha_B": r"\alpha_B", "alpha_M": r"\alpha_M", "alpha_K": r"\alpha_K", "Gamma": r"\Gamma",
    "kappa_minus": r"\kappa_-", "kappa_plus": r"\kappa_+", "kappa_K": r"\kappa_K", "kappa_V": r"\kappa_V",
    "M2": "M^2/H^2", "M_nl2": r"M_\mathrm{nl}^2/H^2", "M_nl3": r"M_\mathrm{nl}^3/H^2", "b_1": "b_1",
    "g_t": "g_t", "kappa_t": r"\kappa_t", "kappa_K_t": r"\kappa_{K,t}",
    "potential_power": "p", "kinetic_power": "m", "kinetic_shift": r"\bar{w}",
    "dropped_field": r"\epsilon_Q", "dropped_gradient": r"\epsilon_{Q'}",
    "dropped_curvature": r"\epsilon_{Q'/r}", "dropped_potential": r"\epsilon_V",
    # the background
    "Omega_m": r"\Omega_m", "E": "H/H_0", "z": "z", "c_B": "c_B", "c_M": "c_M", "c_K": "c_K", "power": "p",
    "Omega_m0": r"\Omega_{m0}", "w0": "w_0", "wa": "w_a", "h": "h",
    # the named theories
    "f_R0": "|f_{R0}|", "n": "n", "beta": r"\beta", "Lambda": r"\Lambda", "a_ssb": r"a_\mathrm{SSB}",
    "range": "L", "H0_rc": "H_0 r_c", "K0": "K_0", "m": "m", "omega": r"\omega",
    # the object and its host
    "delta_c": r"\delta_c", "R": "R", "epsilon": r"\varepsilon", "delta_inf": r"\delta_\infty",
    "concentration": "C", "hsw_scale": "r_s/R", "extent": r"r_\mathrm{cut}/R", "M200c": r"M_{200\mathrm{c}}",
    "M200m": r"M_{200\mathrm{m}}", "M_body": r"M_\mathrm{body}", "probe": r"r_\mathrm{probe}/R",
    "r_probe": r"r_\mathrm{probe}", "host_delta_c": r"\delta_\mathrm{host}", "host_R": r"R_\mathrm{host}",
    "host_M200c": r"M_{200\mathrm{c}}^\mathrm{host}", "host_concentration": r"C_\mathrm{host}",
    "host_position": r"r/R_\mathrm{host}",
    # the limits
    "max_Q": r"|Q|_\mathrm{max}",
    "max_force_ratio": r"|F_5/F_N|_\mathrm{max}", "max_slip": r"|\Psi'/\Phi' - 1|_\mathrm{max}",
    # the outputs
    "mu": r"\mu", "mass": "M", "Q_center": "Q(0)", "force_ratio": "F_5/F_N",
    "force_ratio_linear": r"(F_5/F_N)_\mathrm{lin}", "lensing_ratio": r"\Sigma - 1",
    "slip": r"\Psi'/\Phi' - 1",
    "slope": "n", "r_star": "r_*", "r_vainshtein": r"r_{*,\mathrm{V}}", "r_phaedrus": r"r_{*,\mathrm{P}}",
    "r_kmouflage": r"r_{*,\mathrm{K}}", "r_chameleon": r"r_{*,\mathrm{C}}",
    "delta_stable": r"\delta_\mathrm{stable}",
    "R_comoving": r"R_\mathrm{comoving}", "exponent": r"\mathrm{d}\ln r_*/\mathrm{d}\ln|\mu|",
    "r_V": "r_V", "r_P": "r_P", "delta_crit": r"\delta_\mathrm{crit}",
    "min_Z_radial": r"\min\, Z_r", "min_Z_angular": r"\min\, Z_\theta", "min_Z_time": r"\min\, Z_t",
    "compton_length": r"\lambda_C", "c_radial2": "c_r^2", "c_angular2": r"c_\theta^2",
    "crossing_time": r"H\,t_\mathrm{cross}", "lin_collapse": r"\delta_\mathrm{lin}^\mathrm{collapse}",
    "lin_void": r"\delta_\mathrm{lin}^\mathrm{void}", "delta_deepest": r"\delta_\mathrm{deepest}",
    "lin_deepest": r"\delta_\mathrm{lin}^\mathrm{deepest}", "growth": "D/a", "precession": r"\Delta\varphi",
}  # fmt: skip
# What has no symbol in the literature is written out.
PHRASES = {
    "max_truncation": "greatest truncation", "weight": "weight", "charge_ratio": "charge ratio",
    "error": "relative error", "truncation": "truncation", "field_ambient": "field in the surroundings",
    "field_center": "field at the centre", "field_probe": "field at the probe",
    "test_value": "tested quantity", "host_source": "host", "kinetic": "kinetic function", "test": "test",
}  # fmt: skip
UNITS = {"Mpc/h": r"$\mathrm{Mpc}/h$", "Msun/h": r"$M_\odot/h$", "eV": "eV"}
PROPER_NAMES = {
    "vainshtein": "Vainshtein",
    "phaedrus": "Phaedrus",
    "kmouflage": "K-mouflage",
    "yukawa": "Yukawa",
    "cassini": "Cassini",
    "g_drift": "drift of $G$",
    "dbi": "DBI",
    "limited_by": "operator to blame",
}
OBJECT_NAMES = {
    "cassini": "Cassini", "g_drift": "drift of $G$", "galaxy_lens": "galaxy lens", "empty_void": "empty void",
    "instability": "unstable",
}  # fmt: skip
GREEK = "|".join([
    "alpha", "beta", "[Gg]amma", "[Dd]elta", "epsilon", "zeta", "eta", "[Tt]heta", "kappa", "[Ll]ambda", "mu",
    "nu", "[Xx]i", "rho", "[Ss]igma", "tau", "[Pp]hi", "chi", "[Pp]si", "[Oo]mega",
])  # fmt: skip
# A constant of a model file, such as lambda, c3 or f_R0.
CONSTANT = re.compile(rf"label_(?:({GREEK})|([A-Za-z]))(?:_?(\d+)|_([A-Za-z0-9]+))?")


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


def symbol(name: str, signed: bool = False) -> str:
    """`signed` is for negative values, which a symbol such as |f_R0| cannot stand for."""
    if name in SYMBOLS:
        is_magnitude = SYMBOLS[name].startswith("|") and SYMBOLS[name].endswith("|")
        return f"${SYMBOLS[name][1:-1] if signed and is_magnitude else SYMBOLS[name]}$"
    if constant := CONSTANT.fullmatch(name):
        greek, letter, digits, index = constant.groups()
        return "$" + (letter or f"\\{greek}") + (f"_{{{digits or index}}}" if digits or index else "") + "$"
    return PHRASES.get(name) or plain(name.removeprefix("label_"))


def some_symbols(names: list[str], most: int = 5) -> str:
    return ", ".join([*map(symbol, names[:most]), *["..."] * (len(names) > most)])


def object_name(name: str) -> str:
    """What rules a theory out, such as 'object: cause'. An object's name may be 'input=value'."""
    first, colon, cause = name.partition(": ")
    shown = []
    for word in first.split(" "):
        key, sign, value = word.partition("=")
        shown.append(
            f"{symbol(key)} = {plain(value)}"
            if sign and key in input_names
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


def axis_label(name: str, unit: str = "", signed: bool = False) -> str:
    # A symbol holds any unit of H itself.
    if unit in ("", "1") or (name in SYMBOLS and unit not in UNITS and "H" in SYMBOLS[name]):
        return symbol(name, signed)
    return f"{symbol(name, signed)} [{UNITS.get(unit) or plain(unit)}]"


def number(value: float) -> str:
    if np.isinf(value):
        return r"$\infty$" if value > 0 else r"$-\infty$"
    if value == 0 or 1e-3 <= abs(value) < 1e3 or np.isnan(value):
        return f"${value:.4g}$"
    mantissa, exponent = f"{value:.2e}".split("e")
    factor = {1: "", -1: "-"}.get(float(mantissa), rf"{float(mantissa):g} \times ")  # type: ignore[call-overload]
    return f"${factor}10^{{{int(exponent)}}}$"
