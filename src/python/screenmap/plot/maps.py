"""One output over one or two axes, or over a scattered sample."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from screenmap import _core
from screenmap._core import InputError
from screenmap.plot import style
from screenmap.plot.cells import SHARES, Cells, cells_of
from screenmap.plot.contours import draw_force_contours
from screenmap.plot.paint import (
    add_colour_bar,
    add_legend,
    legend_colours,
    paint_grid,
    paint_histogram,
    paint_line,
    paint_sample,
)
from screenmap.plot.scales import Direction
from screenmap.plot.selection import At, Selection, Source
from screenmap.reduction.axes import is_own_constant
from screenmap.reduction.quantities import (
    EXPONENT,
    TRUNCATED,
    UNRESOLVED,
    Quantity,
    Without,
    caveat_bits,
    only_voids,
    output,
)
from screenmap.reduction.verdicts import Grouping, verdicts


def criterion(data: xr.Dataset) -> str:
    """What `viable` asks for, if that is the same at every point."""
    if not {"max_force_ratio", "max_slip", "probe"} <= data.attrs.keys() or not {
        "test",
        "measured",
    }.isdisjoint([*data.attrs, *data.variables]):
        return ""
    limits = [
        rf"$|{style.SYMBOLS[name]}| \leq$ {style.number(data.attrs[f'max_{name}'])}"
        for name in ("force_ratio", "slip")
        if np.isfinite(data.attrs[f"max_{name}"])
    ]
    where = rf" at $r = {data.attrs['probe']:g}\,R$" if limits else ""
    return f"viable: {', '.join(['stable', *limits])}{where}"


@dataclass
class Subject:
    """What a figure shows, and how it treats the points that it has no room for."""

    of: str
    reduce: str | None = None
    without: Without = None
    over: str | Sequence[str] | None = None
    is_of_voids: bool = False

    def label(self, data: xr.Dataset) -> str:
        if self.of in SHARES:
            return f"{SHARES[self.of]} fraction"
        if self.of not in data:
            return style.axis_label(self.of)
        column = data[self.of]
        return style.axis_label(self.of, column.attrs.get("units", ""), is_own=is_own_constant(column))

    def heading(self, data: xr.Dataset, cells: Cells) -> str:
        return (
            criterion(data) if self.of == "viable" else style.spoken(self.of) if cells.numbers is None else ""
        )

    def _grouping(self, selection: Selection, shown: Collection[str], others: list[str]) -> Grouping:
        """A theory spans its objects and redshifts, unless they are drawn or are all there is to reduce."""
        over = self.over.split(",") if isinstance(self.over, str) else list(self.over or ["all"])
        along = [name for name in shown if name in (*_core.object_input_names, "z")]
        along += [
            name
            for name in shown
            if name in selection.data.coords and selection.is_objects(str(selection.data[name].dims[0]))
        ]
        if self.reduce == "all" and others:
            over = [name for name in (*over, *others) if name != "none"]
        grouping = Grouping.of(selection.data, over, along)
        has_theories_to_reduce = self.reduce != "any" and not {*others} <= {*grouping.spanned}
        if self.over or self.reduce in (None, "all") or has_theories_to_reduce or not others:
            return grouping
        return Grouping.of(selection.data, ["none"])

    def quantity(
        self, selection: Selection, shown: Collection[str], kept: Collection[str]
    ) -> tuple[Quantity, list[str]]:
        """Over the dimensions `kept` and, if there is a reduction, the others, which are otherwise sliced.

        Also returns what one theory spans, in words."""
        if self.of != "viable":
            if self.of != EXPONENT:
                selection.get(self.of)
            needed = output(selection.data, self.of, 0).whole
            if self.reduce is None:
                selection.slice_all_but([*kept, *needed])
            quantity = output(selection.data, self.of, caveat_bits(self.without, TRUNCATED | UNRESOLVED))
            return only_voids(quantity) if self.is_of_voids else quantity, []
        others = [dim for dim in selection.axes if dim not in kept]
        grouping = self._grouping(selection, shown, others)
        if self.reduce is None and not {*others} <= {*grouping.spanned}:
            selection.slice_all_but([*kept, *grouping.spanned], grouping.groups)
            grouping = self._grouping(selection, shown, [])
        spans = [selection.name_axis(dim) for dim in grouping.spanned]
        spans += [
            style.symbol("z") if "z" in selection.columns([dim]) else "objects" for dim in grouping.groups
        ]
        quantity = verdicts(
            selection.data, grouping, caveat_bits(self.without, _core.undeciding_caveats), len(style.WARM)
        )
        return quantity, [f"for all {', '.join(spans)}"] * bool(spans)

    def cells(self, selection: Selection, sides: Sequence[str], carried: Sequence[str] = ()) -> Cells:
        kept = {str(dim) for name in sides for dim in selection.get(name).dims}
        if "x" in kept:
            raise InputError("a profile cannot be a side of a map: draw it with --kind profiles.")
        for dim in kept & {*selection.axes}:
            selection.slice_table(dim, sides, keeps_z=self.of == "viable")
        quantity, spans = self.quantity(selection, sides, kept)
        cells = cells_of(selection, quantity, self.of, sides, self.reduce, () if spans else carried)
        names_culprit = any(
            cells.names[index].startswith("ruled out by") for index in np.unique(cells.category)
        )
        cells.notes = [*spans, *["the first that fails is named"] * names_culprit, *cells.notes]
        return cells


def default_directions(selection: Selection) -> list[str]:
    """The inputs that a map is best drawn over: those of the longest axes that are not tables of objects.

    A chain is drawn as its own parameters.
    """
    if chain := next(filter(selection.is_chain, selection.axes), None):
        return selection.parameters(chain)[:2]
    names: list[str] = []
    for dim in sorted(
        selection.axes, key=lambda dim: (selection.is_objects(dim), -selection.data.sizes[dim])
    ):
        names += [] if selection.is_objects(dim) and names else selection.parameters(dim)
    order = selection.columns(selection.axes)
    return sorted(names[:2], key=order.index)


def choose_sides(
    selection: Selection, of: str, x: str | None, y: str | None, shows_objects: bool = False
) -> list[str]:
    """With `shows_objects`, a side that is left over goes to a table of objects."""
    if x and x == y:
        raise InputError(f"{x} is on both sides of the map: name another input for one of them.")
    names = [name for name in (x, y) if name]
    if len(names) < 2:
        names += [name for name in default_directions(selection) if name not in (*names, of)][
            : 2 - len(names)
        ]
    for dim in filter(selection.is_objects, selection.axes):
        if shows_objects and len(names) == 1 and selection.get(names[0]).dims != (dim,):
            names += [name for name in selection.parameters(dim) if name != of][:1]
    if not names:
        raise InputError("there is only one point, so there is no map: 'screenmap export' prints it.")
    return names[::-1] if y and not x else names


@style.journal()
def parameter_map(
    source: Source,
    of: str = "viable",
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    reduce: str | None = None,
    *,
    without: Without = None,
    over: str | Sequence[str] | None = None,
) -> Figure:
    """A map of a code or a number over the inputs `x` and `y`, or a line along `x` alone.

    `at` fixes other axes at the nearest values. Those still left are combined by `reduce`, or else cut
    through their middle, with a warning. `viable` is the verdict of `screenmap verdict`, with its `over`.
    The points with one of the caveats `without` are hatched.
    """
    selection = Selection.of(source, at)
    sides = choose_sides(selection, of, x, y, shows_objects=of != "viable" and not reduce)
    return Map(selection, Subject(of, reduce, without, over), sides).finish()


class Map:
    """A map that is painted, and to which more can be added before it gets its legend and title."""

    def __init__(self, selection: Selection, subject: Subject, names: list[str]) -> None:
        self.selection = selection
        self.cells = cells = subject.cells(
            selection, names, ["force_ratio"] * (subject.of == "viable" and "force_ratio" in selection.data)
        )
        self.figure, (panel,) = style.new_figure()
        self.panel: Axes = panel
        self.sides = [
            Direction.along(panel, side, selection.get(name), cells.places[name])
            for side, name in zip("xy", names, strict=False)
        ]
        self.notes = [*cells.notes, subject.heading(selection.data, cells)]
        self.palette = legend_colours(cells)
        self.keys: list[object] = []
        is_unplaced = np.isnan([side.values for side in self.sides]).any(axis=0)
        if is_unplaced.all():
            raise InputError(
                f"no point here has a value of {' and '.join(names)}: name others with -x and -y."
            )
        if is_unplaced.any():
            selection.leave_out_points(int(is_unplaced.sum()), "place on these axes")
        self.is_grid = (
            len(names) == 2 and cells.weights is None and not is_unplaced.any() and _fill_a_grid(*self.sides)
        )
        self._paint(subject.label(selection.data))
        kept = {str(dim) for name in names for dim in selection.get(name).dims}
        hidden = [
            name
            for dim in selection.axes
            if dim in kept
            for name in selection.parameters(dim)
            if name not in names
        ]
        if hidden and len(names) == 2 and not self.is_grid:
            self.notes.append(f"projected along {selection.some_symbols(hidden)}")

    def _paint(self, label: str) -> None:
        cells, panel = self.cells, self.panel
        if len(self.sides) == 2:
            across, up = self.sides
            painted = (paint_grid if self.is_grid else paint_sample)(panel, across, up, cells, self.palette)
            if painted is not None:
                add_colour_bar(self.figure, painted, panel, label)
            if (
                self.is_grid
                and "force_ratio" in cells.places
                and draw_force_contours(panel, across, up, cells)
            ):
                self.keys.append(style.key("$|F_5/F_N|$", "-", color="k", linewidth=0.6))
        elif cells.weights is not None and cells.numbers is None:
            paint_histogram(panel, self.sides[0], cells, self.palette)
            panel.set_ylabel("share of the weight")
        else:
            paint_line(panel, self.sides[0], cells, self.palette, label)

    def finish(self) -> Figure:
        has_markers = len(self.sides) == 2 or self.cells.numbers is not None
        style.tidy_ticks(self.panel.xaxis)
        style.tidy_ticks(self.panel.yaxis)
        for direction, axis in zip(self.sides, (self.panel.xaxis, self.panel.yaxis), strict=False):
            if self.is_grid or not (has_markers or self.cells.weights is not None):
                direction.tick_few_steps(axis)
        add_legend(self.figure, self.cells, self.palette, has_markers, self.keys)
        style.set_title(self.figure, self.selection.caption("; ".join(filter(None, self.notes))))
        return self.figure


def _fill_a_grid(across: Direction, up: Direction) -> bool:
    """Whether no pair of values stands twice, so that no cell would hide another, and most stand once."""
    (xs, columns), (ys, rows) = (np.unique(side.values, return_inverse=True) for side in (across, up))
    is_scattered = columns.size in (xs.size, ys.size) and min(xs.size, ys.size) > 1
    return bool(
        not is_scattered
        and xs.size * ys.size <= 2 * columns.size
        and columns.size == np.unique(rows * xs.size + columns).size
    )
