"""One point, solved by the C++ solver in this process."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from screenmap import _core

APPENDIX_DEFAULTS = {"A": 1.0, "B": 0.0, "C": 0.0, "D": 0.0, "E": 0.0, "F": 0.0}
# The inputs that still have a meaning beside the appendix's coefficients, and the outputs that do.
SHAPE_INPUTS = ("source", "epsilon", "concentration", "hsw_scale", "probe", "tolerance")
APPENDIX_OUTPUTS = ("status", "branch_end", "mechanism", "Q_center", "slope", "charge_ratio", "error",
                    "min_Z_radial", "min_Z_angular")  # fmt: skip
RADIUS_OUTPUTS = ("r_star", "r_vainshtein", "r_phaedrus", "r_kmouflage")


@dataclass(frozen=True)
class Solution(Mapping[str, Any]):
    """The outputs of one point, by attribute or by key, and its profiles against `x` = r/R.

    A code is a word, or None where it is undefined. `viable` is a bool and `caveats` a list of words.
    """

    inputs: dict[str, Any]
    outputs: dict[str, Any]
    profile: dict[str, NDArray[np.float64]]

    def __getitem__(self, name: str) -> Any:
        return self.outputs[name] if name in self.outputs else self.profile[name]

    def __getattr__(self, name: str) -> Any:
        if "outputs" in vars(self) and name in self:
            return self[name]
        raise AttributeError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self.outputs | self.profile)

    def __len__(self) -> int:
        return len(self.outputs | self.profile)

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in self.outputs.items() if value == value)
        return f"Solution({', '.join(shown)})"


def solve(x: ArrayLike | None = None, **inputs: Any) -> Solution:
    """Solves one point, such as `solve(alpha_B=1.2, Gamma=0.9, delta_c=200, R=2)`.

    The keywords are those of `screenmap solve`. `x` gives the radii of the profiles, in r/R. `source` may be
    a dict, such as `{"file": "void.txt", "r": 1, "delta": 2}`.

    If `S` is given, the keywords A, B, C, D, E, F and S are instead the coefficients of the paper's appendix:

        [x² (A + D Q) Q']' + x² Q (B + C Q) - [2 F x Q'²]' + (E - D) x² Q'² + S x² s(x) = 0

    Radii are then in units of R, and `S_crit` takes the place of `delta_crit`.
    """
    radii = None if x is None else [float(radius) for radius in np.ravel(x)]
    if inputs.keys() & {"A", "B", "C", "D", "F", "S"}:
        return _solve_appendix(radii, inputs)
    return _solve(radii, inputs)


def _as_yaml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_yaml(key)}: {_as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    return json.dumps(str(value), ensure_ascii=False)


def _spell(value: Any) -> str:
    if isinstance(value, Mapping):
        return _as_yaml(value)
    is_number = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "fiu"
    return repr(float(value)) if is_number else str(value)


def _solve(radii: list[float] | None, inputs: Mapping[str, Any]) -> Solution:
    ascending, order = (None, slice(None)) if radii is None else np.unique(radii, return_inverse=True)
    words = [f"{name}={_spell(value)}" for name, value in inputs.items()]
    found = _core.solve(words, None if ascending is None else ascending.tolist())
    for warning in found["warnings"]:
        warnings.warn(warning, stacklevel=3)
    outputs = {name: None if value == "" else value for name, value in found["outputs"].items()}
    outputs["viable"] = {"true": True, "false": False}.get(found["outputs"]["viable"])
    if outputs["caveats"] is not None:
        outputs["caveats"] = [word for word in outputs["caveats"].split() if word != "none"]
    curves = np.reshape(found["profiles"], (len(_core.profile_names), len(found["x"])))[:, order]
    profile = {"x": np.array(found["x"])[order]} | dict(zip(_core.profile_names, curves, strict=True))
    return Solution(found["inputs"], outputs, profile)


def _solve_appendix(radii: list[float] | None, inputs: Mapping[str, Any]) -> Solution:
    allowed = [*APPENDIX_DEFAULTS, "S", *SHAPE_INPUTS]
    if "S" not in inputs or inputs.keys() - allowed:
        raise _core.InputError(f"the appendix's form needs S, and takes only {', '.join(allowed)}.")
    given = APPENDIX_DEFAULTS | dict(inputs)
    # With H R = 1 the coefficients are the inputs themselves, and the source is (3/2) b Omega_m delta_c.
    # A coupling b of the size of F keeps both from cancelling in alpha_B and alpha_M.
    b = math.copysign(abs(given["F"]) or 1.0, given["S"])
    shape = {name: inputs[name] for name in SHAPE_INPUTS if name in inputs}
    solution = _solve(radii, shape | {
        "Gamma": given["A"], "M2": -given["B"], "M_nl2": -given["C"], "kappa_minus": given["D"],
        "kappa_plus": given["E"], "alpha_B": 2 * given["F"] - b, "alpha_M": b - given["F"],
        "R": _core.hubble_distance, "Omega_m": 2 / 3, "delta_c": given["S"] / b,
    })  # fmt: skip
    outputs = {name: solution[name] for name in APPENDIX_OUTPUTS}
    outputs |= {name: solution[name] / _core.hubble_distance for name in RADIUS_OUTPUTS}
    outputs["S_crit"] = solution["delta_crit"] * b
    profile = {name: values for name, values in solution.profile.items() if name != "force_ratio"}
    return Solution(given, outputs, profile)
