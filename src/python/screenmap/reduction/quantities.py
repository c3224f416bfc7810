"""What is drawn or averaged: for each point a number, or else the category that it falls in."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap import _core
from screenmap._core import InputError, status_words
from screenmap.reduction.axes import get_column
from screenmap.reduction.blocks import Place, blocks, read, shape_of, sizes_of

NUMBER = -1  # the category of a point that has a number
PENDING, SOLVED, FAILED = map(status_words.index, ("pending", "solved", "failed"))
UNSTABLE = [status_words.index(word) for word in ("gradient_unstable", "ghost", "tachyonic", "invalid")]
CAVEAT_WORDS = _core.code_outputs["caveats"][1]
TRUNCATED, NOT_QUASI_STATIC, UNRESOLVED = (
    1 << CAVEAT_WORDS.index(word) for word in ("truncated", "not_quasi_static", "unresolved_shells")
)
# The ways in which shells may stop, each as the reason why a point has no number.
STOPS = {"folded": "folded", "crossed": "crossed", "collapsed": "collapsed", "unstable": "unstable earlier"}
# The local d ln r_star/d ln |mu|, which no file holds.
EXPONENT = "exponent"

Without = str | Sequence[str] | None


def has_shells(data: xr.Dataset) -> bool:
    return "shell_tolerance" in data.attrs


def caveat_bits(without: Without, otherwise: int) -> int:
    words = without.split(",") if isinstance(without, str) else list(without or [])
    return _core.caveats_named(words, otherwise)


def caveat_words(bits: int) -> list[str]:
    return [word for place, word in enumerate(CAVEAT_WORDS) if bits >> place & 1]


@dataclass
class Readings:
    """One for each point of a block."""

    category: NDArray[np.int16]  # an index into the quantity's names, or NUMBER
    left_out: NDArray[np.int8]  # the caveats for which it is not to be believed
    number: NDArray[np.float64] | None = None


@dataclass
class Quantity:
    data: xr.Dataset  # has a point for each reading
    names: list[str]  # those of the statuses come first
    read: Callable[[Place], Readings]
    is_number: bool = False
    is_verdict: bool = False  # then what is left out still counts, as undecided
    is_sparse: bool = False  # a code whose commonest word is that of the few points which have one
    bound: int | None = None  # the category of the points whose number is only a bound
    marked: int = 0  # a caveat that leaves no point out, but that a figure must show
    whole: list[str] = field(
        default_factory=list
    )  # the dimensions along which readings need their neighbours

    def __iter__(self) -> Iterator[tuple[Place, Readings]]:
        return ((place, self.read(place)) for place in blocks(sizes_of(self.data), self.whole))

    def share_of(self, name: str) -> Quantity:
        """1 in that category and 0 in the others, so that the mean is its share."""

        def read_share(place: Place) -> Readings:
            readings = self.read(place)
            number = (readings.category == self.names.index(name)).astype(float)
            return Readings(np.full_like(readings.category, NUMBER), readings.left_out, number)

        return replace(self, read=read_share, is_number=True)


def marked_points(quantity: Quantity, place: Place) -> NDArray[np.bool_]:
    return np.asarray(_begin(quantity.data, place)[1] & quantity.marked > 0)


def _begin(data: xr.Dataset, place: Place) -> tuple[NDArray[np.int16], NDArray[np.int8]]:
    """The status and the caveats. A job writes `status` last, so it is read first."""
    status = read(data["status"], place).astype(np.int16)
    return status, np.where(status == PENDING, 0, np.maximum(read(data["caveats"], place), 0)).astype(np.int8)


def _code(data: xr.Dataset, of: str, without: int) -> Quantity:
    words = data[of].attrs["flag_meanings"].split()
    if "flag_masks" in data[of].attrs:
        sets = (
            [word for bit, word in enumerate(words) if bits >> bit & 1] for bits in range(1 << len(words))
        )
        words = [" and ".join(each) or "none" for each in sets]
    names = [*status_words, *([] if of == "status" else words)]
    if of == "limited_by":
        names[SOLVED] = "limit not reached"
    elif has_shells(data) and of in ("mechanism", "history"):
        names[SOLVED] = "no evolved profile" if of == "mechanism" else "no seed followed"

    def read_code(place: Place) -> Readings:
        category, caveats = _begin(data, place)
        values = read(data[of], place)
        if of != "status":
            category = np.where((values >= 0) & (category != PENDING), len(status_words) + values, category)
        return Readings(category.astype(np.int16), caveats & without)

    marked = NOT_QUASI_STATIC & ~without if of == "mechanism" else 0
    return Quantity(data, names, read_code, is_sparse=of == "limited_by", marked=marked)


def _explain_gaps_of_shells(
    data: xr.Dataset, of: str, place: Place, status: NDArray[np.int16]
) -> dict[str, NDArray[np.bool_]]:
    """A threshold has a seed of its own, so the fate of the point's object does not bear on it."""
    fates, history = data["history"].attrs["flag_meanings"].split(), read(data["history"], place)
    is_searched = of in ("lin_collapse", "lin_deepest", "delta_deepest")
    gaps = {"unresolved shells": np.maximum(read(data["caveats"], place), 0) & UNRESOLVED > 0}
    for fate in ["unstable"] if is_searched else STOPS:
        gaps[STOPS[fate]] = history == fates.index(fate)
    return {name: where & (status == SOLVED) for name, where in gaps.items()}


def _explain_gaps(
    data: xr.Dataset, of: str, place: Place, status: NDArray[np.int16]
) -> dict[str, NDArray[np.bool_]]:
    """Why a point has no number, where its status does not say."""
    if of in ("delta_crit", "delta_stable"):
        gaps = {"limit not reached": status == SOLVED}
        if "min_Z_radial" in data and "min_Z_angular" in data:
            is_unstable = np.fmin(read(data["min_Z_radial"], place), read(data["min_Z_angular"], place)) <= 0
        else:
            is_unstable = read(data["causes"], place) == 1 << _core.code_outputs["causes"][1].index(
                "unstable_solution"
            )
        gaps["unstable solution"] = (status == SOLVED) & is_unstable
        if has_shells(data):
            gaps["undefined"] = (status == SOLVED) & (read(data["history"], place) < 0)
    else:
        gaps = {"undefined": status == SOLVED}
    if has_shells(data):
        return gaps | _explain_gaps_of_shells(data, of, place, status)
    if of in ("delta_deepest", "lin_deepest") and "history" in data and "growth" in data:
        is_stable = ~np.isin(status, [*UNSTABLE, PENDING, FAILED])
        fates = data["history"].attrs["flag_meanings"].split()
        gaps["unstable earlier"] = is_stable & (read(data["history"], place) == fates.index("unstable"))
        gaps["no void folds"] = is_stable & ~np.isnan(read(data["growth"], place))
    return gaps


GAPS = [
    *STOPS.values(),
    "unresolved shells",
    "no void folds",
    "limit not reached",
    "unstable solution",
    "undefined",
    "infinite",
]


def numbers(
    data: xr.Dataset, of: str, without: int, values: Callable[[Place], NDArray[np.float64]]
) -> Quantity:
    names = [*status_words, *GAPS]

    def read_numbers(place: Place) -> Readings:
        status, caveats = _begin(data, place)
        number, category = values(place), status.copy()
        for name, where in _explain_gaps(data, of, place, status).items():
            category[where] = names.index(name)
        is_known = (status != PENDING) & (status != FAILED)
        category[is_known & np.isinf(number)] = names.index("infinite")
        category[is_known & np.isfinite(number)] = NUMBER
        return Readings(category, caveats & without, number)

    return Quantity(data, names, read_numbers, is_number=True)


def only_voids(quantity: Quantity) -> Quantity:
    """The limits of the voids, without those of any haloes. A void that is stable shows that its theory holds
    one so deep, so in a mean or an extreme it counts as its own contrast."""
    data, stable = quantity.data, quantity.names.index("limit not reached")
    depths = data["delta_c"] if "delta_c" in data.variables else xr.DataArray(data.attrs["delta_c"])

    def read_voids(place: Place) -> Readings:
        readings, depth = quantity.read(place), read(depths, place)
        readings.category[depth >= 0], readings.left_out[depth >= 0] = len(quantity.names), 0
        if readings.number is not None:
            readings.number = np.where(readings.category == stable, depth, readings.number)
        return readings

    return replace(quantity, names=[*quantity.names, "not a void"], read=read_voids, bound=stable)


def varied_input(data: xr.Dataset) -> str:
    """The axis along which mu changes, as `fit` chooses it."""
    for name in _core.varied_input_names:
        if data.sizes.get(name, 1) > 1:
            return name
    raise InputError(
        "no axis changes the mass of the source: "
        f"make one of {', '.join(_core.varied_input_names)} a list or a range."
    )


def _local_exponents(data: xr.Dataset, without: int) -> Quantity:
    """At each point, the mean of the slopes toward its two neighbours in mu."""
    along = varied_input(data)
    axis, order = list(sizes_of(data)).index(along), np.argsort(data[along].values)

    def exponents(place: Place) -> NDArray[np.float64]:
        def lines(values: NDArray[np.generic]) -> NDArray[np.float64]:
            return np.moveaxis(values.reshape(tuple(shape_of(place).values())), axis, 0)[order].astype(float)

        status, caveats = _begin(data, place)
        mu, radius = (
            lines(read(data["mu"], place)),
            lines(np.where(status == SOLVED, read(data["r_star"], place), np.nan)),
        )
        is_doubtful = lines(caveats & without) > 0
        with np.errstate(invalid="ignore", divide="ignore"):
            slopes = np.log(radius[1:] / radius[:-1]) / np.log(mu[1:] / mu[:-1])
            sides = np.full((2, *mu.shape), np.nan)
            # A point that is believed takes nothing from a neighbour that is not.
            sides[0, 1:] = np.where(is_doubtful[:-1] & ~is_doubtful[1:], np.nan, slopes)
            sides[1, :-1] = np.where(is_doubtful[1:] & ~is_doubtful[:-1], np.nan, slopes)
            mean = np.nansum(sides, axis=0) / np.sum(~np.isnan(sides), axis=0)
        return np.asarray(np.moveaxis(mean[np.argsort(order)], 0, axis).ravel())

    quantity = numbers(data, EXPONENT, without, exponents)
    quantity.whole = [along]
    return quantity


def output(data: xr.Dataset, of: str, without: int) -> Quantity:
    """A code or a number as it is stored. `without` are the caveats that leave a point out."""
    if of == EXPONENT:
        return _local_exponents(data, without)
    column = get_column(data, of)
    if "x" in column.dims or column.dtype.kind == "U":
        raise InputError(f"{of} is not a code or a number of each point: name another.")
    if "flag_meanings" in column.attrs:
        return _code(data, of, 0 if of == "caveats" else without)
    return numbers(data, of, without, lambda place: read(column, place).astype(float))
