"""What each cell of a map shows: a category or a number, reduced over the axes that the map does not have."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from screenmap._core import InputError, status_words
from screenmap.plot import style
from screenmap.plot.selection import Selection
from screenmap.reduction.axes import varied_dims
from screenmap.reduction.bins import Bins
from screenmap.reduction.blocks import blocks, read, sizes_of
from screenmap.reduction.quantities import NUMBER, Quantity, Readings, caveat_words, marked_points
from screenmap.reduction.tally import Tally, chain_weights, weights_at
from screenmap.reduction.verdicts import RULED_OUT_BY

REDUCTIONS = ("all", "any", "min", "max", "mean", "commonest")
# The category whose share is the mean of a code.
SHARES = {"viable": "viable", "status": "solved"}
# More cells or markers than this take hundreds of MB to draw, and are finer than print. They are binned.
MOST_CELLS = 320_000
MOST_BINS = 400
# The bins of a sample hold about this many points, so that few are empty.
POINTS_PER_BIN = 16
# Two sums of the same weights, in another order, differ by less than this share.
ROUNDING = 1e-12


@dataclass
class Cells:
    names: list[str]  # of the categories, as they are written
    readings: Readings
    places: dict[str, NDArray[Any]]  # the value of each side's input in each cell
    weights: NDArray[np.float64] | None = None  # of the rows of a chain
    notes: list[str] = field(default_factory=list)  # how the cells were made

    @property
    def category(self) -> NDArray[np.int16]:
        return self.readings.category

    @property
    def numbers(self) -> NDArray[np.float64] | None:
        number = self.readings.number
        return None if number is None else np.where(self.category == NUMBER, number, np.nan)

    @property
    def hatched(self) -> NDArray[np.bool_]:
        """For each cell, whether it rests on points beyond the approximations."""
        return np.asarray(self.readings.left_out != 0)


def spoken_names(quantity: Quantity) -> list[str]:
    return [
        RULED_OUT_BY + style.object_name(name.removeprefix(RULED_OUT_BY))
        if name.startswith(RULED_OUT_BY)
        else style.spoken(name)
        for name in quantity.names
    ]


def reducible(quantity: Quantity, of: str, reduce: str) -> Quantity:
    """The quantity whose cells that reduction gives."""
    allowed = (
        ["min", "max", "mean"]
        if quantity.is_number
        else ["all", "any", "mean", "commonest"]
        if of in SHARES
        else ["commonest"]
    )
    if reduce not in allowed:
        raise InputError(
            f"{of} cannot be reduced by '{reduce}'. Reduce it by {', '.join(allowed)}, "
            "or fix the other axes with --at."
        )
    return quantity.share_of(SHARES[of]) if reduce == "mean" and not quantity.is_number else quantity


def tell_gaps(selection: Selection, tally: Tally) -> None:
    """Says which points are in no cell's number or category."""
    _tell_marked(selection, tally.quantity)
    weights = tally.counted()[0]
    total = tally.weights.sum()
    lacking = np.delete(weights, tally.valued, axis=1)
    if lacking[weights[:, NUMBER] > 0].any():
        share = style.percent(lacking.sum() / total)
        selection.leave_out(f"{share} of the points have no value, and are left out of the {tally.reduce}")
    if tally.quantity.is_number and weights[weights[:, NUMBER] > 0][:, tally.valued[1:]].any():
        selection.omissions.append("a void that is stable counts as its own depth")
    if tally.weights[:, 1].any() and (share_left := 1 - weights.sum() / total) > ROUNDING:
        caveats = " or ".join(map(style.spoken, caveat_words(np.bitwise_or.reduce(tally.caveats))))
        selection.leave_out(f"{style.percent(share_left)} of the points are left out as {caveats}")


def _tell_marked(selection: Selection, quantity: Quantity) -> None:
    """A cell of many points has no room for their caveats, so the title counts them."""
    places = blocks(sizes_of(quantity.data)) if quantity.marked else ()
    if count := sum(int(marked_points(quantity, place).sum()) for place in places):
        share = style.percent(count / quantity.data["status"].size)
        selection.omissions.append(f"{share} of the points are {style.NOT_QUASI_STATIC}")


def binned_cells(tally: Tally, sides: Sequence[Bins]) -> Cells:
    """Those of a tally over every combination of bins, each with one more for points that have no place."""
    readings = tally.result()
    steps = np.unravel_index(np.arange(readings.category.size), [len(side) + 1 for side in sides])
    is_shown = ~tally.is_empty() & np.all(
        [step < len(side) for step, side in zip(steps, sides, strict=True)], axis=0
    )
    number = None if readings.number is None else readings.number[is_shown]
    places = {
        str(side.column.name): side.centres[step[is_shown]] for step, side in zip(steps, sides, strict=True)
    }
    return Cells(
        spoken_names(tally.quantity),
        Readings(readings.category[is_shown], readings.left_out[is_shown], number),
        places,
    )


def _one_for_each_point(quantity: Quantity, columns: Sequence[str]) -> Cells:
    places, parts = zip(*quantity, strict=True)

    def joined(column: xr.DataArray) -> NDArray[Any]:
        return np.concatenate([read(column, place) for place in places])

    readings = Readings(
        *(np.concatenate([getattr(part, name) for part in parts]) for name in ("category", "left_out"))
    )
    readings.number = np.concatenate([part.number for part in parts]) if quantity.is_number else None
    names = spoken_names(quantity)
    if quantity.marked:
        is_marked = np.concatenate([marked_points(quantity, place) for place in places])
        readings.category[is_marked & (readings.category >= len(status_words))] += len(names)
        names += [f"{name}, {style.NOT_QUASI_STATIC}" for name in names]
    weights = chain_weights(quantity.data)
    return Cells(
        names,
        readings,
        {name: joined(quantity.data[name]) for name in columns},
        None if weights is None else joined(weights),
    )


def _one_for_each_step(
    selection: Selection, quantity: Quantity, sides: Sequence[str], kept: dict[str, int], reduce: str
) -> Cells:
    tally, weights = Tally(quantity, math.prod(kept.values()), reduce), chain_weights(quantity.data)
    numbers = xr.Variable(list(kept), np.arange(math.prod(kept.values())).reshape(list(kept.values())))
    is_chain_kept = weights is not None and weights.dims[0] in kept
    for place, readings in quantity:
        tally.add(
            read(numbers, place),
            readings,
            weights_at(None if is_chain_kept else weights, place, readings.category.size),
        )
    tell_gaps(selection, tally)
    whole = {dim: slice(0, size) for dim, size in kept.items()}
    places = {name: read(quantity.data[name], whole) for name in sides}
    return Cells(
        spoken_names(quantity),
        tally.result(),
        places,
        read(weights, whole) if weights is not None and is_chain_kept else None,
    )


def _one_for_each_bin(
    selection: Selection, quantity: Quantity, sides: Sequence[str], cells: int, reduce: str
) -> Cells:
    is_grid = all(name in quantity.data.dims for name in sides)
    most = MOST_BINS if is_grid else min(MOST_BINS, int((cells / POINTS_PER_BIN) ** (1 / len(sides))))
    bins = [Bins.of(quantity.data[name], most) for name in sides]
    shape = [len(side) + 1 for side in bins]
    tally, weights = Tally(quantity, math.prod(shape), reduce), chain_weights(quantity.data)
    for place, readings in quantity:
        cell = np.asarray(np.ravel_multi_index([side.read(place) for side in bins], shape))
        tally.add(cell, readings, weights_at(weights, place, cell.size))
    tell_gaps(selection, tally)
    if any(side.edges is not None for side in bins) or not is_grid:
        selection.leave_out(
            f"the {cells:,} cells are too many to draw, "
            f"so each of {' by '.join(str(len(side)) for side in bins)} bins shows its {reduce}"
        )
    return binned_cells(tally, bins)


def cells_of(
    selection: Selection,
    quantity: Quantity,
    of: str,
    sides: Sequence[str],
    reduce: str | None,
    carried: Sequence[str] = (),
) -> Cells:
    """A cell for each step along the dimensions of `sides`. `reduce` combines any other dimensions.

    The columns `carried` are among the places too, if each cell is one point.
    """
    data = quantity.data
    kept = {
        dim: size for dim, size in sizes_of(data).items() if any(dim in data[name].dims for name in sides)
    }
    over, count = [dim for dim in varied_dims(data) if dim not in kept], math.prod(kept.values())
    if not over and count <= MOST_CELLS:
        return _one_for_each_point(quantity, [*sides, *carried])
    if not over or reduce is None:
        reduce = "mean" if quantity.is_number else "commonest"
    quantity = reducible(quantity, of, reduce)
    if count > (MOST_BINS**2 if over else MOST_CELLS):
        cells = _one_for_each_bin(selection, quantity, sides, count, reduce)
    else:
        cells = _one_for_each_step(selection, quantity, sides, kept, reduce)
    if over:
        is_weighted = reduce in ("mean", "commonest") and any(map(selection.is_chain, over))
        how = f"for {reduce}" if reduce in ("all", "any") else f"{'weighted ' * is_weighted}{reduce} over"
        cells.notes.append(f"{how} {', '.join(map(selection.name_axis, over))}")
    return cells
