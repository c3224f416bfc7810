"""A survey with many inputs, as a triangle of maps: one for each pair, reduced over all the others."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from screenmap._core import InputError
from screenmap.plot import style
from screenmap.plot.cells import Cells, binned_cells, reducible, spoken_names, tell_gaps
from screenmap.plot.maps import Subject
from screenmap.plot.paint import Shading, add_colour_bar, add_legend, colour_scale, legend_colours, paint_grid
from screenmap.plot.scales import Direction, Scale
from screenmap.plot.selection import At, Selection, Source
from screenmap.plot.voids import EDGE_NOTE, count_limits_of_edge, has_voids, keep_deepest_voids
from screenmap.reduction.bins import Bins
from screenmap.reduction.quantities import NUMBER, Quantity, Readings, Without
from screenmap.reduction.tally import Tally, chain_weights, weights_at
from screenmap.reduction.variance import effective_rows, explain_variance

# With more inputs than this, a panel of a figure of the usual width is under an inch wide.
MOST_INPUTS = 5
# The same for one column of a journal.
MOST_IN_A_COLUMN = 3
# A figure of all the inputs grows by this many inches for each, and has at most so many.
PANEL_WIDTH, MOST_NAMED_INPUTS = 1.25, 8
# An inch has room for this many cells that can be told apart, and for this many slanted numbers.
MOST_STEPS, MOST_TICKS = 32, 5
# A cell of a sample has about this many points, which gives a fraction to a sixth or better.
POINTS_PER_CELL = 10
# So many small letters fit along the side of a panel.
LABEL_LETTERS = 20


def _ranked_inputs(
    selection: Selection, quantity: Quantity, asked: Sequence[str] | None, most: int
) -> list[str]:
    """Those that matter most, in the campaign's order."""
    theories = Selection(quantity.data)
    names = [name for dim in theories.axes for name in theories.parameters(dim)]
    for name in asked or ():
        selection.get(name)
        if name not in theories.columns(theories.axes):
            raise InputError(f"{name} does not vary in this figure: choose from {', '.join(names)}.")
    if asked or len(names) <= most:
        return list(dict.fromkeys(asked or names))
    ranking = list(explain_variance(quantity, names).shares)
    lesser = ranking[most:]
    selection.omissions.append(f"not drawn, as they matter least: {selection.some_symbols(lesser)}")
    return [name for name in names if name not in lesser]


def _obstacle_to_theories(verdicts: Quantity) -> str:
    """Why a corner plot of whole theories would show nothing, if it would."""
    theories = Selection(verdicts.data)
    if sum(len(theories.parameters(dim)) for dim in theories.axes) < 2:
        return "whole theories differ in fewer than two inputs"
    is_blank = not any(verdicts.names.index("viable") in readings.category for _, readings in verdicts)
    return "no theory passes at all of its points" * is_blank


def _scale(bins: Bins) -> Scale:
    """In so small a panel, the ticks of an uneven list would touch."""
    scale = Scale.of(bins.column, bins.centres)
    is_list = bins.edges is None and "scale" not in bins.column.attrs and scale.sign > 0
    return replace(scale, kind="steps") if is_list else scale


def _bins(quantity: Quantity, name: str) -> Bins:
    column = quantity.data[name]
    bins = Bins.of(column, MOST_STEPS)
    is_grid = (
        column.dims == (name,)
        or column.dtype.kind == "U"
        or (bins.edges is None and 2 * len(bins) <= column.size)
    )
    most = int(
        np.clip(np.sqrt(effective_rows(quantity.data, str(column.dims[0])) / POINTS_PER_CELL), 3, MOST_STEPS)
    )
    return bins if is_grid else Bins.of(column, most)


def _tally(quantity: Quantity, bins: Sequence[Bins], reduce: str) -> dict[tuple[int, int], Tally]:
    """For each pair of inputs. A pair of one input twice is that input alone."""
    pairs = list(itertools.combinations_with_replacement(range(len(bins)), 2))
    sizes = [len(each) + 1 for each in bins]
    tallies = {(i, j): Tally(quantity, sizes[i] * (sizes[j] if i != j else 1), reduce) for i, j in pairs}
    weights = chain_weights(quantity.data)
    for place, readings in quantity:
        found, own = [each.read(place) for each in bins], weights_at(weights, place, readings.category.size)
        for (i, j), tally in tallies.items():
            tally.add(found[i] if i == j else found[i] * sizes[j] + found[j], readings, own)
    return tallies


def _paint_alone(
    panel: Axes, scale: Scale, bins: Bins, tally: Tally, palette: dict[int, str], shading: Shading | None
) -> None:
    """Along one input: the number, on the scale of the colour bar, or the shares of the categories."""
    edges, steps = Direction(scale, scale.place(bins.centres)).steps()
    order = np.argsort(steps)
    readings = tally.result()
    if readings.number is not None and shading is not None:
        panel.stairs(
            np.where(readings.category == NUMBER, readings.number, np.nan)[order],
            edges,
            baseline=None,
            color="k",
        )
        norm = shading[0]
        panel.set_yscale("log" if isinstance(norm, colors.LogNorm) else "linear")
        panel.set_ylim(*norm.inverse(np.array([-0.05, 1.05])))
        panel.tick_params("y", which="both", left=False, right=False, labelleft=False)
        return
    weights = tally.counted()[0][order]
    base = np.zeros(order.size)
    for index, colour in palette.items():
        top = base + weights[:, index] / np.maximum(weights.sum(axis=1), np.finfo(float).tiny)
        panel.stairs(top, edges, baseline=base, fill=True, color=colour, linewidth=0)
        base = top
    panel.set(ylim=(0, 1), yticks=[])


def _add_heights(panel: Axes, label: str, is_last: bool) -> None:
    """The y axis of a panel on the diagonal. It stands on the right, since the left is that of the maps."""
    heights = panel.secondary_yaxis("right")
    heights.set_ylabel(style.wrapped(label, LABEL_LETTERS), fontsize="x-small")
    heights.tick_params(which="both", direction="in", labelsize="x-small")
    low, high = panel.get_ylim()
    if panel.get_yscale() != "log":
        heights.yaxis.set_major_locator(ticker.MaxNLocator(5, steps=(1, 2, 5, 10)))
    elif high > 100 * low:
        heights.yaxis.set_major_locator(ticker.LogLocator(numticks=4))
    else:
        # Under two decades may hold only one power of ten.
        heights.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 3), numticks=9))
        heights.yaxis.set_major_formatter(lambda value, _: style.number(value))
    heights.yaxis.set_minor_locator(ticker.NullLocator())
    # The others hang into the empty half of the figure, and need no room between the columns.
    heights.set_in_layout(is_last)


def _set_side(panel: Axes, side: str, scale: Scale, bins: Bins) -> None:
    axis = panel.xaxis if side == "x" else panel.yaxis
    scale.apply(panel, side, MOST_TICKS)
    whole = Direction(scale, scale.place(bins.centres))
    panel.set(**{f"{side}lim": whole.steps()[0][[0, -1]]})
    if scale.kind != "steps":
        axis.set_major_locator(ticker.LogLocator(numticks=4) if scale.is_log else ticker.MaxNLocator(3))
        axis.set_minor_locator(ticker.NullLocator())
        style.tidy_ticks(axis)
    if bins.edges is None and len(bins) <= MOST_TICKS:
        whole.tick_few_steps(axis)


def _together(quantity: Quantity, tallies: dict[tuple[int, int], Tally], maps: Sequence[Cells]) -> Cells:
    """All that the legend and the colour bar must cover."""
    present = (
        np.flatnonzero(tallies[0, 0].counted()[0][:, :NUMBER].any(axis=0))
        if not quantity.is_number
        else np.zeros(0, int)
    )
    readings = [
        *(cells.readings for cells in maps),
        Readings(present.astype(np.int16), np.zeros(present.size, np.int8), np.zeros(0)),
    ]
    numbers = np.concatenate([each.number for each in readings]) if quantity.is_number else None
    category, left_out = (
        np.concatenate([getattr(each, name) for each in readings]) for name in ("category", "left_out")
    )
    return Cells(spoken_names(quantity), Readings(category, left_out, numbers), {})


@style.journal()
def corner(
    source: Source,
    of: str = "viable",
    at: At | None = None,
    reduce: str | None = None,
    *,
    inputs: Sequence[str] | None = None,
    most_inputs: int = MOST_NAMED_INPUTS,
    without: Without = None,
    over: str | Sequence[str] | None = None,
) -> Figure:
    """Over each pair of inputs: the fraction of viable theories, the mean of a number, or the commonest code.

    Without `inputs`, those with the greatest shares of the variance are drawn, up to `most_inputs`.
    """
    selection = Selection.of(source, at)
    is_of_voids = (
        of in ("delta_stable", "limited_by") and has_voids(selection.data) and "delta_c" not in (inputs or ())
    )
    if is_of_voids:
        keep_deepest_voids(selection)
    subject = Subject(of, "mean", without, over or "all", is_of_voids)
    quantity, notes = subject.quantity(selection, inputs or (), ())
    if of == "viable" and not over and notes and (obstacle := _obstacle_to_theories(quantity)):
        quantity, notes = Subject(of, "mean", without, "none").quantity(selection, (), ())
        selection.omissions.append(f"points are counted, not theories, since {obstacle}")
    reduce = reduce or ("mean" if quantity.is_number or of == "viable" else "commonest")
    if reduce == "all" and quantity.is_verdict:
        raise InputError(
            "a corner plot cannot ask that all the other theories pass: reduce by mean, commonest or any."
        )
    quantity = reducible(quantity, of, reduce)
    names = _ranked_inputs(
        selection, quantity, inputs, MOST_IN_A_COLUMN if style.is_narrow() else most_inputs
    )
    if len(names) < 2:
        raise InputError("a corner plot needs two inputs that vary: draw this with --kind map.")
    bins = [_bins(quantity, name) for name in names]
    tallies = _tally(quantity, bins, reduce)
    tell_gaps(selection, tallies[0, 0])
    maps = {(i, j): binned_cells(tally, [bins[i], bins[j]]) for (i, j), tally in tallies.items() if i != j}
    whole = _together(quantity, tallies, list(maps.values()))
    palette, shading = (
        legend_colours(whole),
        None if whole.numbers is None or NUMBER not in whole.category else colour_scale(whole.numbers),
    )

    side = max(style.WIDTH, PANEL_WIDTH * len(names))
    figure = style.blank_figure((side, side))
    grid = figure.add_gridspec(len(names), len(names))
    scales = list(map(_scale, bins))
    painted = None
    for (i, j), tally in tallies.items():
        panel = style.frame(figure.add_subplot(grid[j, i]))
        if i == j:
            _paint_alone(panel, scales[i], bins[i], tally, palette, shading)
            _add_heights(
                panel, "share" if shading is None else subject.label(selection.data), i == len(names) - 1
            )
        else:
            across, up = (Direction(scales[k], scales[k].place(maps[i, j].places[names[k]])) for k in (i, j))
            own = {index: colour for index, colour in palette.items() if index in maps[i, j].category}
            painted = paint_grid(panel, across, up, maps[i, j], own, shading) or painted
            _set_side(panel, "y", scales[j], bins[j])
        _set_side(panel, "x", scales[i], bins[i])
        panel.tick_params(labelsize="x-small")
        panel.tick_params("x", labelrotation=60, labelbottom=j == len(names) - 1)
        panel.set_xlabel(panel.get_xlabel() * (j == len(names) - 1))
        if i > 0 and i != j:
            panel.tick_params("y", labelleft=False)
            panel.set_ylabel("")
    figure.align_labels()
    if painted is not None:
        bar = figure.add_subplot(grid[: max(1, len(names) // 2), -1], frameon=False, xticks=[], yticks=[])
        add_colour_bar(
            figure,
            painted,
            bar.inset_axes((0.45, 0.05, 0.12, 0.9)),
            subject.label(selection.data),
            is_own_panel=True,
        )
    add_legend(figure, whole, palette, has_markers=False)
    things = "theories" if quantity.is_verdict and notes else "points"
    is_weighted = chain_weights(quantity.data) is not None
    how = (
        f"the share of the {things} that pass"
        if of == "viable" and reduce == "mean"
        else f"the {reduce}"
        if quantity.is_number
        else f"the {reduce} {style.spoken(of)}"
    )
    notes = [" ".join([how + " by weight" * is_weighted, *notes]) + ", over each pair of inputs"]
    on_top = "the same" if quantity.is_number else "the shares"
    notes += [f"the top of each column shows {on_top} against that one input"]
    notes += [subject.heading(selection.data, whole)] * (of == "viable")
    notes += [EDGE_NOTE] * bool(of == "delta_stable" and count_limits_of_edge(selection.data))
    style.set_title(figure, selection.caption("; ".join(filter(None, notes))))
    return figure
