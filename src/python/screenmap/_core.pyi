from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

version: str
hubble_distance: float
least_mass2: float
input_names: list[str]
discrete_input_names: list[str]
equation_input_names: list[str]
optional_input_names: list[str]
set_by_size: dict[str, list[str]]
named_theories: dict[str, list[str]]
status_words: list[str]
inputs: dict[str, dict[str, str]]
profile_names: list[str]
speed_profile_names: list[str]
test_labels: dict[str, str]
symbols: dict[str, str]
input_words: dict[str, list[str]]
number_outputs: dict[str, dict[str, str]]
code_outputs: dict[str, tuple[dict[str, str], list[str], bool]]
judged_names: list[str]
outcome_words: list[str]
doubt_words: list[str]
undeciding_caveats: int
default_h: float
object_input_names: list[str]
halo_names: list[str]
varied_input_names: list[str]
formula_functions: list[str]

class InputError(ValueError): ...

class Node:
    is_scalar: bool
    is_map: bool
    text: str
    def find(self, key: str, /) -> Node | None: ...
    def keys(self) -> list[Node]: ...
    def number(self, what: str, /) -> float: ...
    def numbers(self, what: str, most: int, /) -> list[float]: ...
    def word(self, what: str, /) -> str: ...
    def expect_map(self, what: str, keys: Sequence[str], /) -> None: ...
    def refuse(self, message: str, /) -> NoReturn: ...

class Singular(Exception): ...

class Action:
    start_z: float
    def __init__(self, root: Node, /) -> None: ...
    def history(
        self, constants: dict[str, float], Omega_m0: float, Omega_r0: float, redshifts: Sequence[float], /
    ) -> dict[str, Any]: ...

class Solved:
    warnings: list[str]
    def __init__(
        self, keywords: dict[str, Any], spell: Callable[[Any], str], radii: Sequence[float] | None
    ) -> None: ...
    def inputs(self) -> dict[str, Any]: ...
    def output(self, name: str, /) -> Any: ...
    def profiles(self) -> dict[str, bytearray]: ...

class Points:
    size: int
    warnings: list[str]
    shared: dict[str, Any]
    derived: list[str]
    numbers: list[str]
    codes: list[str]
    profiles: dict[str, tuple[str, str]]
    def __init__(
        self,
        keywords: dict[str, Any],
        spell: Callable[[Any], str],
        arrays: Mapping[str, NDArray[np.float64]],
        radii: Sequence[float] | None,
    ) -> None: ...
    def solve(
        self,
        first: int,
        last: int,
        numbers: NDArray[np.float64],
        codes: NDArray[np.int8],
        profiles: NDArray[np.float64],
    ) -> None: ...
    def cancel(self) -> None: ...

class StoredCampaign:
    ranges: list[str]
    described: dict[str, dict[str, str]]
    def __init__(self, packed: bytes, /) -> None: ...
    def fill(self, name: str, indices: NDArray[np.int64], values: NDArray[np.float64], /) -> None: ...
    def texts(self, name: str, /) -> tuple[list[str], int] | None: ...

class ShardList:
    def add(self, file: str, campaign: StoredCampaign, index: int, count: int, /) -> None: ...
    def require_all(self) -> None: ...
    def locate(
        self, points: NDArray[np.int64], shards: NDArray[np.int64], rows: NDArray[np.int64], /
    ) -> None: ...

class Verdicts:
    def __init__(self, theories: int, without: int, /) -> None: ...
    def add(
        self,
        theories: NDArray[np.int64],
        objects: NDArray[np.int64],
        columns: Mapping[str, NDArray[np.float64]],
        /,
    ) -> None: ...
    def fill(self, table: NDArray[np.int16], /) -> None: ...

def group_points(
    dimensions: Sequence[tuple[str, str, int, Mapping[str, list[float]], Mapping[str, list[str]]]],
    over: Sequence[str],
    along: Sequence[str],
    /,
) -> tuple[list[list[int]], list[list[int]], list[str]]: ...
def caveats_named(words: Sequence[str], otherwise: int, /) -> int: ...
def label_meant(column: str, labels: Sequence[str], wanted: str, /) -> str | None: ...
def number_meant(name: str, wanted: str, h: float | None, is_own_constant: bool = False) -> float | None: ...
def scale_of(values: Sequence[float], /) -> str: ...
def read_document(path: str | PathLike[str], /) -> Node: ...
def study_outer_radius(
    keywords: dict[str, Any], spell: Callable[[Any], str], radii: Sequence[float], outer: Sequence[float], /
) -> tuple[float, list[float], list[list[float]]]: ...
def parse_number(text: str, /) -> float | None: ...
def suggestion(word: str, known: Sequence[str], otherwise: str, /) -> str: ...
def parse_formula(text: str, /) -> list[tuple[str, int, int, float, str]]: ...
def inputs_of_formulas(theory: str, /) -> list[str]: ...
def effective_potential(
    keywords: dict[str, Any], spell: Callable[[Any], str], /
) -> tuple[list[float], list[float], float]: ...
