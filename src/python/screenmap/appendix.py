"""The equation in the coefficients of the paper's appendix, for one point or for arrays of them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from screenmap import _core

DEFAULTS = {"A": 1.0, "B": 0.0, "C": 0.0, "D": 0.0, "E": 0.0, "F": 0.0}
# E is an input of the master equation too.
OWN_NAMES = frozenset("ABCDFS")
# The inputs that still have a meaning beside the appendix's coefficients, and the outputs that do.
SHAPE_INPUTS = ("source", "epsilon", "concentration", "hsw_scale", "halo_slope", "probe", "tolerance")
OUTPUTS = ("status", "branch_end", "mechanism", "Q_center", "slope", "charge_ratio", "error", "min_Z_radial",
           "min_Z_angular")  # fmt: skip
RADIUS_OUTPUTS = ("r_star", "r_vainshtein", "r_phaedrus", "r_kmouflage")


def is_meant(inputs: Mapping[str, Any]) -> bool:
    """Beside a theory, such names are its constants."""
    return "theory" not in inputs and not OWN_NAMES.isdisjoint(inputs)


class Form:
    """Turns the coefficients into inputs of the master equation, and its outputs back."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        allowed = [*DEFAULTS, "S", *SHAPE_INPUTS]
        if "S" not in keywords or keywords.keys() - allowed:
            raise _core.InputError(f"the appendix's form needs S, and takes only {', '.join(allowed)}.")
        self.given = DEFAULTS | dict(keywords)
        A, B, C, D, E, F, S = (self._number(name) for name in [*DEFAULTS, "S"])
        # With H R = 1 the coefficients are the inputs themselves, and the source is (3/2) b Omega_m delta_c.
        # A coupling b of the size of F keeps both from cancelling in alpha_B and alpha_M.
        b = np.copysign(abs(F) + (F == 0), S)
        self._coupling = b if np.ndim(b) else float(b)
        self.inputs = {name: keywords[name] for name in SHAPE_INPUTS if name in keywords} | {
            "Gamma": A, "M2": -B, "M_nl2": -C, "kappa_minus": D, "kappa_plus": E, "alpha_B": 2 * F - b,
            "alpha_M": b - F, "R": _core.hubble_distance, "Omega_m": 2 / 3, "delta_c": S / b,
        }  # fmt: skip

    def _number(self, name: str) -> Any:
        value = np.asarray(self.given[name])
        if value.dtype.kind not in "fiu" or not np.isfinite(value).all():
            raise _core.InputError(f"{name} is not a finite number: give it one.")
        return value.astype(float) if value.ndim else float(value)

    def outputs(self, found: Mapping[str, Any]) -> dict[str, Any]:
        outputs = {name: found[name] for name in OUTPUTS}
        outputs |= {name: found[name] / _core.hubble_distance for name in RADIUS_OUTPUTS}
        return outputs | {"S_crit": found["delta_crit"] * self._coupling}
