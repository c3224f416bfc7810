"""One output over one or two axes, or over a scattered sample."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from screenmap._core import InputError
from screenmap.plot import style
from screenmap.plot.cells import NUMBER, SOLVED, Cells, cells_of
from screenmap.plot.selection import At, Selection, Source, numeric

Floats = NDArray[np.float64]
MOST_MARKERS = 200_000
FEWEST_STEPS_FOR_CONTOURS = 10


@dataclass
class Direction:
    """One side of a figure: a value for each cell."""

    values: Floats
    is_log: bool

    @classmethod
    def along(cls, panel: Axes, side: str, column: xr.DataArray, like: xr.DataArray) -> Direction:
        raw = column.broadcast_like(like).transpose(*like.dims).values.ravel()
        values = numeric(raw)
        axis = panel.xaxis if side == "x" else panel.yaxis
        if values is None or np.isinf(values).any():
            names, places = np.unique(raw, return_inverse=True)
            axis.set_ticks(range(len(names)), [style.plain(str(name)) for name in names])
            values = places.astype(float)
        scale = column.attrs.get("scale") or ("log" if style.wants_log(values) else "linear")
        is_log = scale == "log" and bool(np.all(values > 0))
        panel.set(**{f"{side}label": style.axis_label(str(column.name), column.attrs.get("units", ""))})
        if is_log:
            panel.set(**{f"{side}scale": "log"})
        return cls(values, is_log)

    def steps(self) -> tuple[Floats, NDArray[np.intp]]:
        """The edges of the cells, and the step at which each cell lies."""
        levels, steps = np.unique(np.log(self.values) if self.is_log else self.values, return_inverse=True)
        padded = np.pad(levels, 1, "reflect", reflect_type="odd") if levels.size > 1 else levels + [-1, 0, 1]
        edges = (padded[1:] + padded[:-1]) / 2
        return (np.exp(edges) if self.is_log else edges), steps


def _legend_colours(cells: Cells) -> dict[int, str]:
    shown = [int(index) for index in np.unique(cells.category) if index != NUMBER]
    spare = [style.ORANGE, style.GREEN, style.PINK, style.YELLOW, style.VERMILION, style.BLUE]
    others = [index for index, name in enumerate(cells.names) if name not in style.COLOURS]
    colours = {index: spare[place % len(spare)] for place, index in enumerate(reversed(others))}
    # The categories of viability were marked in reverse, so that the first object overrides the others.
    shown.sort(reverse="viable" in cells.names)
    return {index: style.COLOURS.get(cells.names[index]) or colours[index] for index in shown}


def _norm(numbers: Floats) -> tuple[colors.Normalize, str]:
    known = numbers[np.isfinite(numbers)]
    if known.size and known.min() < 0 < known.max():
        return colors.CenteredNorm(), "RdBu_r"
    if not style.wants_log(known):
        return colors.Normalize(), "viridis"
    # A few values that are zero but for rounding must not take up the scale.
    is_outlier = known < 1e-6 * np.quantile(known, 0.1)
    return colors.LogNorm(vmin=known[~is_outlier].min()), "viridis"


def _paint_grid(panel: Axes, across: Direction, up: Direction, cells: Cells, palette: dict[int, str]) -> Any:
    (x_edges, columns), (y_edges, rows) = across.steps(), up.steps()

    def mesh(values: NDArray[Any], **look: Any) -> Any:
        grid = np.full((y_edges.size - 1, x_edges.size - 1), np.nan)
        grid[rows, columns] = values
        return panel.pcolormesh(x_edges, y_edges, np.ma.masked_invalid(grid), rasterized=True, **look)

    category = cells.category.values.ravel()
    for index, colour in palette.items():
        mesh(np.where(category == index, 1, np.nan), cmap=colors.ListedColormap([colour]))
        if hatch := style.HATCHES.get(cells.names[index]):
            i, j = columns[category == index], rows[category == index]
            corners = np.stack([x_edges[[i, i + 1, i + 1, i]], y_edges[[j, j, j + 1, j + 1]]]).T
            panel.add_collection(PolyCollection(list(corners), facecolor="none", hatch=hatch, linewidth=0))
    if cells.number is None or not np.any(category == NUMBER):
        return None
    numbers = np.where(category == NUMBER, cells.number.values.ravel(), np.nan)
    norm, colour_map = _norm(numbers)
    return mesh(numbers, norm=norm, cmap=colour_map)


def _paint_sample(
    panel: Axes, across: Direction, up: Direction, cells: Cells, palette: dict[int, str]
) -> Any:
    category = cells.category.values.ravel()
    is_drawn = np.arange(category.size) < MOST_MARKERS
    look: dict[str, Any] = {"s": float(np.clip(25000 / category.size, 1, 30)), "rasterized": True}
    for index, colour in palette.items():
        chosen = (category == index) & (is_drawn | (cells.names[index] == "failed"))
        marker = {"failed": "X", "pending": "s"}.get(cells.names[index], "o")
        outline = 0.5 if cells.names[index] in style.HATCHES else 0
        panel.scatter(
            across.values[chosen],
            up.values[chosen],
            c=colour,
            marker=marker,
            edgecolors="k",
            linewidths=outline,
            **look,
        )
    chosen = (category == NUMBER) & is_drawn
    if cells.number is None or not chosen.any():
        return None
    numbers = cells.number.values.ravel()[chosen]
    norm, colour_map = _norm(numbers)
    return panel.scatter(
        across.values[chosen], up.values[chosen], c=numbers, norm=norm, cmap=colour_map, linewidths=0, **look
    )


def _paint_line(panel: Axes, across: Direction, cells: Cells, palette: dict[int, str], label: str) -> None:
    edges, steps = across.steps()
    category = cells.category.values.ravel()
    for index, colour in palette.items():
        inside = np.isin(np.arange(edges.size - 1), steps[category == index])
        for start, end in np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2):
            panel.axvspan(
                edges[start],
                edges[end],
                facecolor=colour,
                hatch=style.HATCHES.get(cells.names[index]),
                linewidth=0,
            )
    panel.set_xlim(edges[0], edges[-1])
    if cells.number is None:
        panel.set_yticks([])
        return
    order = np.argsort(across.values)
    numbers = np.where(category == NUMBER, cells.number.values.ravel(), np.nan)[order]
    panel.plot(
        across.values[order],
        numbers,
        "o-" if np.unique(steps).size == order.size else "o",
        color=style.BLUE,
        markersize=3,
    )
    panel.set(
        ylabel=label,
        yscale="log"
        if style.wants_log(numbers) and np.nanmin(numbers) < 0.005 * np.nanmax(numbers)
        else "linear",
    )


def _draw_force_contours(panel: Axes, across: Direction, up: Direction, data: xr.Dataset) -> str:
    """Shows how far a point is from the limit. Returns a note for the title."""
    (xs, columns), (ys, rows) = (np.unique(side.values, return_inverse=True) for side in (across, up))
    strength = np.full((ys.size, xs.size), np.nan)
    strength[rows, columns] = np.abs(data["force_ratio"].where(data["status"] == SOLVED).values.ravel())
    decades = np.ma.log10(np.ma.masked_invalid(strength))
    levels = [level for level in range(-4, 1) if decades.count() and decades.min() < level < decades.max()]
    if min(strength.shape) < FEWEST_STEPS_FOR_CONTOURS or not levels:
        return ""
    lines = panel.contour(xs, ys, decades, levels, colors="k", linewidths=0.6, linestyles="solid")
    panel.clabel(lines, fmt={level: f"{10.0**level:g}" for level in levels}, fontsize=8)
    return "contours: $|F_5/F_N|$"


def _criterion(data: xr.Dataset) -> str:
    """What `viable` asks for, if that is the same at every point."""
    if not {"max_force_ratio", "max_slip", "probe"} <= data.attrs.keys():
        return ""
    limits = [
        rf"$|{style.SYMBOLS[name]}| \leq$ {style.number(data.attrs[f'max_{name}'])}"
        for name in ("force_ratio", "slip")
        if np.isfinite(data.attrs[f"max_{name}"])
    ]
    where = rf" at $r = {data.attrs['probe']:g}\,R$" if limits else ""
    return f"viable: {', '.join(['stable', *limits])}{where}"


def default_directions(selection: Selection) -> list[str]:
    """The inputs that a map is best drawn over: those of the longest axes that are not tables of objects."""
    names: list[str] = []
    for dim in sorted(
        selection.axes, key=lambda dim: (selection.is_objects(dim), -selection.data.sizes[dim])
    ):
        columns = selection.columns([dim])
        if dim.startswith("table_"):
            coordinates = [*selection.labels(dim), *(name for name in columns if name == "z")]
            columns = [] if selection.is_objects(dim) and names else coordinates or columns
        names += columns
    order = selection.columns(selection.axes)
    return sorted(names[:2], key=order.index)


def parameter_map(
    source: Source,
    of: str = "viable",
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    reduce: str | None = None,
) -> Figure:
    """A map of a code or a number over the inputs `x` and `y`, or a line along `x` alone.

    `at` fixes other axes at the nearest values. Those still left are combined by `reduce` (all or any for
    `viable` and `status`; min, max or mean for a number), or else cut through their middle. `viable` is by
    default required of every object in a table, and at every redshift.
    """
    selection = Selection.of(source, at)
    if x and x == y:
        raise InputError(f"{x} is on both sides of the map: name another input for one of them.")
    names = [name for name in (x, y) if name]
    if not names or y is None or x is None:
        names += [name for name in default_directions(selection) if name not in names and name != of][
            : 2 - len(names)
        ]
        names = names[::-1] if y and not x else names
    if not names:
        raise InputError("there is only one point, so there is no map: 'screenmap export' prints it.")
    kept = {str(dim) for name in names for dim in selection.get(name).dims}
    over = [dim for dim in selection.axes if dim not in kept]
    if reduce is None:
        over = [dim for dim in over if of == "viable" and (selection.is_objects(dim) or dim == "z")]
    selection.slice_all_but([*kept, *over])
    cells = cells_of(selection, of, over, reduce or "all")

    figure, (panel,) = style.new_figure()
    palette = _legend_colours(cells)
    label = style.axis_label(of, selection.data[of].attrs.get("units", ""))
    sides = [
        Direction.along(panel, side, selection.get(name), cells.category)
        for side, name in zip("xy", names, strict=False)
    ]
    code = style.spoken(of) if cells.number is None else ""
    notes = [cells.how, _criterion(selection.data) if of == "viable" else code]
    if len(sides) == 1:
        _paint_line(panel, sides[0], cells, palette, label)
    else:
        size = cells.category.size
        is_grid = np.unique(sides[0].values).size * np.unique(sides[1].values).size == size
        painted = (_paint_grid if is_grid else _paint_sample)(panel, sides[0], sides[1], cells, palette)
        if painted is not None:
            is_clipped = painted.get_array().min() < painted.norm.vmin
            figure.colorbar(painted, ax=panel, label=label, extend="min" if is_clipped else "neither")
        if of == "viable" and is_grid and not over:
            notes.append(_draw_force_contours(panel, sides[0], sides[1], selection.data))
        hidden = [
            style.symbol(name) for name in selection.columns(kept & {*selection.axes}) if name not in names
        ]
        if not is_grid and hidden:
            notes.append(f"projected along {', '.join(hidden[:5])}{', ...' if len(hidden) > 5 else ''}")
        if not is_grid and size > MOST_MARKERS:
            notes.append(f"the first {MOST_MARKERS:,} of {size:,} points")
    style.tidy_ticks(panel.xaxis)
    style.tidy_ticks(panel.yaxis)
    handles = [
        Patch(
            facecolor=colour,
            edgecolor="k",
            linewidth=0.4,
            hatch=style.HATCHES.get(cells.names[index]),
            label=cells.names[index],
        )
        for index, colour in palette.items()
    ]
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    panel.set_title(selection.caption("; ".join(note for note in notes if note)), fontsize=9)
    return figure


def void_limits(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    reduce: str | None = None,
) -> Figure:
    """The contrast at which the branch ends, read at the deepest void of the campaign."""
    data = Selection.of(source, None).data
    deepest = {"delta_c": -1.0} if "delta_c" in data.coords and "delta_c" not in (x, y) else {}
    return parameter_map(data, "delta_crit", x, y, deepest | dict(at or {}), reduce)
