"""One point, solved by the C++ solver in this process."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from screenmap import _core, appendix
from screenmap.keywords import radii_of, spell

_OUTPUTS = _core.code_outputs | _core.number_outputs
# A loop seldom reads more than an output or two, so `solve` leaves each field to be made at its first use.
_FIELDS: dict[str, Callable[[_core.Solved], dict[str, Any]]] = {
    "inputs": _core.Solved.inputs,
    "outputs": lambda solved: {name: solved.output(name) for name in _OUTPUTS},
    "profile": lambda solved: {name: np.frombuffer(row) for name, row in solved.profiles().items()},
}


@dataclass(frozen=True)
class Solution(Mapping[str, Any]):
    """The outputs of one point, by attribute or by key, and its profiles against `x` = r/R.

    A code is a word, or None where it is undefined. `viable` is a bool and `caveats` a list of words.
    """

    inputs: dict[str, Any]
    outputs: dict[str, Any]
    profile: dict[str, NDArray[np.float64]]

    def __getitem__(self, name: str) -> Any:
        held = vars(self)
        if "outputs" in held:
            return self.outputs[name] if name in self.outputs else self.profile[name]
        return held["_solved"].output(name) if name in _OUTPUTS else self.profile[name]

    def __getattr__(self, name: str) -> Any:
        held = vars(self)
        if "_solved" in held and name in _FIELDS:
            return held.setdefault(name, _FIELDS[name](held["_solved"]))
        if held and not name.startswith("_"):
            try:
                return self[name]
            except KeyError:
                pass
        raise AttributeError(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self.inputs, self.outputs, self.profile)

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
    if not appendix.is_meant(inputs):
        return _solve(x, inputs)
    form = appendix.Form(inputs)
    solution = _solve(x, form.inputs)
    profile = {name: values for name, values in solution.profile.items() if name != "force_ratio"}
    return Solution(form.given, form.outputs(solution), profile)


def _solve(x: ArrayLike | None, inputs: dict[str, Any]) -> Solution:
    solved = _core.Solved(inputs, spell, radii_of(x))
    for note in solved.warnings:
        warnings.warn(note, stacklevel=3)
    solution = object.__new__(Solution)
    vars(solution)["_solved"] = solved
    return solution
