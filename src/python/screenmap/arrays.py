"""Many points, solved by the C++ solver in this process."""

from __future__ import annotations

import math
import threading
import warnings
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from screenmap import _core, appendix
from screenmap.broadcast import Broadcast, broadcast
from screenmap.keywords import OWN_CONSTANT, own_constants, radii_of, spell

# A batch takes a few hundredths of a second. Several for each thread even out the work.
MOST_POINTS_IN_BATCH = 256
BATCHES_FOR_THREAD = 8
# A list under one of these keys is one value for all the points.
LISTS = ("outputs", "profile_outputs")
X_ATTRIBUTES = {"units": "1", "long_name": "radius over R"}


def solve_many(x: ArrayLike | None = None, *, threads: int = 1, **inputs: Any) -> xr.Dataset:
    """Solves arrays of points, such as `solve_many(alpha_B=[0.5, 1], delta_c=[[10], [100]])`.

    It takes the keywords of `solve`, and gives the same bits. Any of them may be an array. They broadcast as
    in NumPy, or by the names of their dimensions if they are DataArrays.

    The Dataset is laid out like that of `open`, and `words` spells its codes. It has profiles only if `x`
    gives their radii. The GIL is released, and `threads` share the points out.
    """
    if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
        raise _core.InputError(f"threads is {threads!r}: make it a whole number from 1 on.")
    radii = radii_of(x)
    layout = broadcast({name: spell(each) if name in LISTS else each for name, each in inputs.items()})
    form = appendix.Form(layout.values) if appendix.is_meant(inputs) else None
    groups = list(_groups(form.inputs if form else layout.values, math.prod(layout.shape), radii))
    for note in dict.fromkeys(note for group in groups for note in group.points.warnings):
        # The reader does not know that h has converted the arrays.
        if not (layout.has_units and note.startswith("h has no effect")):
            warnings.warn(note, stacklevel=2)
    _solve_all(groups, int(threads))

    found = _gather(groups, math.prod(layout.shape))
    attributes = _attributes(groups)
    for name in own_constants(inputs.get("theory")):
        attributes[name] = {"units": "1", "long_name": f"{OWN_CONSTANT}the formulas"}
    if form:
        kept = {
            name: found[name]
            for name in ("Q", "flux", "slope_profile", *appendix.SHAPE_INPUTS)
            if name in found
        }
        found = form.outputs(found) | kept | {name: form.given[name] for name in [*appendix.DEFAULTS, "S"]}
        for name in appendix.RADIUS_OUTPUTS:
            attributes[name] = attributes[name] | {"units": "R"}
        attributes["S_crit"] = {"units": "1", "long_name": "the S at which the branch ends"}
        del attributes["E"]
    return _dataset(found, layout, radii, attributes)


class _Group:
    """The points that share all but their numbers, and so make one campaign."""

    def __init__(self, rows: NDArray[np.intp], points: _core.Points, radii: int) -> None:
        self.rows = rows
        self.points = points
        self.numbers = np.empty((len(points.numbers) + len(points.derived), points.size))
        self.codes = np.empty((len(points.codes), points.size), np.int8)
        self.profiles = np.empty((len(points.profiles), points.size, radii))

    def solve(self, first: int, last: int) -> None:
        self.points.solve(first, last, self.numbers, self.codes, self.profiles)

    def found(self) -> dict[str, Any]:
        found: dict[str, Any] = dict(zip(self.points.codes, self.codes, strict=True))
        found |= zip([*self.points.numbers, *self.points.derived], self.numbers, strict=True)
        if self.profiles.size:
            found |= zip(map(_profile_name, self.points.profiles), self.profiles, strict=True)
        for name in found.keys() & _core.input_words:
            found[name] = np.array(_core.input_words[name])[found[name].astype(int)]
        return found | self.points.shared


def _groups(values: Mapping[str, Any], size: int, radii: list[float] | None) -> Iterator[_Group]:
    """Numbers go to the solver as they are. Any other array, as of sources, splits the points in groups."""
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    inputs = {*_core.inputs, *own_constants(values.get("theory"))}
    numbers = {
        name: array.astype(float, copy=False)
        for name, array in arrays.items()
        if array.dtype.kind in "fiu" and name in inputs and name not in _core.input_words
    }
    singles = {name: value for name, value in values.items() if name not in arrays}
    others = [name for name in arrays if name not in numbers]
    rows_of: dict[tuple[str, ...], Any] = {} if others else {(): np.arange(size)}
    for row, words in enumerate(zip(*(map(spell, arrays[name].tolist()) for name in others), strict=True)):
        rows_of.setdefault(words, []).append(row)
    for words, members in rows_of.items():
        rows = np.asarray(members)
        keywords = singles | dict(zip(others, words, strict=True))
        points = _core.Points(keywords, spell, {name: array[rows] for name, array in numbers.items()}, radii)
        yield _Group(rows, points, len(radii or ()))


def _solve_all(groups: list[_Group], threads: int) -> None:
    total = sum(group.points.size for group in groups)
    share = total if threads == 1 else math.ceil(total / (threads * BATCHES_FOR_THREAD))
    step = min(MOST_POINTS_IN_BATCH, share)
    batches = [
        (group, first, min(first + step, group.points.size))
        for group in groups
        for first in range(0, group.points.size, step)
    ]
    if threads == 1:
        for batch in batches:
            _Group.solve(*batch)
        return
    # Ctrl-C during ThreadPoolExecutor.submit can keep Python from exiting, so these are plain threads.
    waiting = iter(batches)
    errors: list[BaseException] = []

    def stop() -> None:
        deque(waiting, maxlen=0)
        for group in groups:
            group.points.cancel()

    def work() -> None:
        try:
            for batch in waiting:
                _Group.solve(*batch)
        except BaseException as error:
            errors.append(error)
            stop()

    workers = [threading.Thread(target=work, name="screenmap") for _ in range(min(threads, len(batches)))]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            worker.join()
    finally:
        stop()
        for worker in workers:
            if worker.is_alive():
                worker.join()
    if errors:
        raise errors[0]


def _gather(groups: list[_Group], size: int) -> dict[str, Any]:
    """Each name as one value that all the points share, or as an array with a row for each."""
    parts = [group.found() for group in groups]
    if len(groups) == 1 and groups[0].points.size == size:
        return parts[0]
    found = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        pieces = [(group.rows, part[name]) for group, part in zip(groups, parts, strict=True) if name in part]
        first = pieces[0][1]
        if len(pieces) == len(parts) and all(np.ndim(piece) == 0 and piece == first for _, piece in pieces):
            found[name] = first
            continue
        # An input that only some of the points use is undefined at the others.
        dtype = np.result_type(*{np.asarray(piece).dtype for _, piece in pieces})
        blank = {"f": np.nan, "U": ""}.get(dtype.kind, -1)
        found[name] = np.full((size, *np.shape(first)[1:]), blank, dtype)
        for rows, piece in pieces:
            found[name][rows] = piece
    return found


def _profile_name(name: str) -> str:
    return f"{name}_profile" if name in _core.number_outputs else name


def _attributes(groups: list[_Group]) -> dict[str, dict[str, Any]]:
    """Those that a results file has, by the name of the variable."""
    described: dict[str, dict[str, Any]] = {**_core.inputs, **_core.number_outputs}
    for group in groups:
        for name, (unit, meaning) in group.points.profiles.items():
            described[_profile_name(name)] = {"units": unit, "long_name": meaning}
    for name, (each, words, are_bits) in _core.code_outputs.items():
        values = np.arange(len(words), dtype=np.int8)
        flags = (
            {"flag_masks": 1 << values, "_FillValue": np.int8(-1)} if are_bits else {"flag_values": values}
        )
        described[name] = (
            each | flags | {"flag_meanings": " ".join(words), "comment": "-1 where it is undefined"}
        )
    return described


def _dataset(
    found: Mapping[str, Any],
    layout: Broadcast,
    radii: list[float] | None,
    attributes: Mapping[str, Mapping[str, Any]],
) -> xr.Dataset:
    dims, coords = tuple(layout.sizes), dict(layout.coords)
    if radii:
        if "x" in (*dims, *coords):
            raise _core.InputError("x is the radius of the profiles: give the inputs' own x another name.")
        coords["x"] = xr.Variable("x", radii, X_ATTRIBUTES)
    given = {name for name, value in layout.values.items() if isinstance(value, np.ndarray)}
    for name in given & attributes.keys():
        if coords[name].dtype.kind in "fiu":
            coords[name].attrs = dict(attributes[name])
    # A coordinate that only came along with a DataArray must not pass for an output, or for an input.
    for name in {*coords, *dims} - given:
        if name in found and name in dims:
            raise _core.InputError(
                f"the dimension {name} is named like an input or output that it is not: rename it."
            )
        if name in found:
            del coords[name]

    variables, shared = {}, {}
    for name, value in found.items():
        if name in coords:
            continue
        if isinstance(value, np.ndarray):
            shaped = value.reshape(layout.shape + value.shape[1:])
            variables[name] = xr.Variable(
                dims + ("x",) * (value.ndim - 1), shaped, attributes.get(name), fastpath=True
            )
        else:
            shared[name] = value
    return xr.Dataset(variables, coords, shared | {"axes": list(dims)})
