"""Putting the cells of a map on a panel: as a grid, as markers, as a line or as a histogram."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from screenmap.plot import style
from screenmap.plot.cells import Cells
from screenmap.plot.scales import Direction
from screenmap.reduction.axes import spans_decades
from screenmap.reduction.quantities import NUMBER, caveat_words
from screenmap.reduction.verdicts import RULED_OUT_BY

Floats = NDArray[np.float64]
Shading = tuple[colors.Normalize, str]
# The areas of markers in square points: of all of them together, of each, and of the rows of a chain. A row
# of next to no weight is still a dot.
TOTAL_AREA = 25_000
AREAS = (0.3, 30.0)
WEIGHTED_AREAS = (0.3, 120.0)
MOST_BINS = 40
# Markers of this mean area have room for an outline, which the pale ones need.
LEAST_OUTLINED_AREA = 10


def legend_colours(cells: Cells) -> dict[int, str]:
    shown = [int(index) for index in np.unique(cells.category) if index != NUMBER]
    others = [
        index
        for index, name in enumerate(cells.names)
        if name not in style.COLOURS and (index in shown or name.startswith(RULED_OUT_BY))
    ]
    spare = style.WARM if len(others) <= len(style.WARM) else style.line_colours(len(others))
    colours = {index: colors.to_hex(spare[place]) for place, index in enumerate(reversed(others))}
    # The categories of a verdict end with the objects, last first, and with `viable`.
    shown.sort(reverse="viable" in cells.names)
    return {index: style.COLOURS.get(cells.names[index]) or colours[index] for index in shown}


def add_legend(
    figure: Figure, cells: Cells, palette: dict[int, str], has_markers: bool, others: Sequence[Any] = ()
) -> None:
    """Names the categories. Those of a chain come with their shares of its weight."""
    category, weights = cells.category, cells.weights

    def share(chosen: NDArray[np.bool_]) -> str:
        if weights is None or not weights.any():
            return ""
        return f" ({style.percent(weights[chosen].sum() / weights.sum())})"

    keys = [
        (cells.names[index] + share(category == index), colour, style.HATCHES.get(cells.names[index]))
        for index, colour in palette.items()
    ]
    if cells.hatched.any():
        caveats = " or ".join(map(style.spoken, caveat_words(np.bitwise_or.reduce(cells.readings.left_out))))
        keys.append(
            (f"{caveats}: not the theory's verdict" + share(cells.hatched), "none", style.LEFT_OUT_HATCH)
        )
    handles: list[Any] = [
        Patch(facecolor=colour, edgecolor="k", linewidth=0.4, hatch=hatch, label=name)
        for name, colour, hatch in keys
    ]
    if has_markers and weights is not None:
        handles.append(Line2D([], [], color="0.4", marker="o", linestyle="", label=r"area $\propto$ weight"))
    handles += others
    if handles:
        style.legend_below(figure, handles, [handle.get_label() for handle in handles])


def add_colour_bar(figure: Figure, painted: Any, panels: Any, label: str, is_own_panel: bool = False) -> None:
    is_clipped = painted.get_array().min() < painted.norm.vmin
    place = {"cax" if is_own_panel else "ax": panels}
    bar = figure.colorbar(painted, **place, label=label, extend="min" if is_clipped else "neither")
    style.tidy_ticks(bar.ax.yaxis)


def colour_scale(numbers: Floats) -> Shading:
    known = numbers[np.isfinite(numbers)]
    if known.size and known.min() < 0 < known.max():
        return colors.CenteredNorm(halfrange=np.abs(known).max()), "RdBu_r"
    if known.size and known.min() == known.max():
        return colors.Normalize(min(0, known[0]), max(0, known[0]) if known[0] else 1), "viridis"
    if not spans_decades(known):
        return colors.Normalize(*(np.percentile(known, [0, 100]) if known.size else ())), "viridis"
    # A few values that are zero but for rounding must not take up the scale.
    is_outlier = known < 1e-6 * np.quantile(known, 0.1)
    return colors.LogNorm(known[~is_outlier].min(), known.max()), "viridis"


def paint_grid(
    panel: Axes,
    across: Direction,
    up: Direction,
    cells: Cells,
    palette: dict[int, str],
    shading: Shading | None = None,
) -> Any:
    (x_edges, columns), (y_edges, rows) = across.steps(), up.steps()

    def mesh(values: NDArray[Any], **look: Any) -> Any:
        grid = np.full((y_edges.size - 1, x_edges.size - 1), np.nan)
        grid[rows, columns] = values
        return panel.pcolormesh(x_edges, y_edges, np.ma.masked_invalid(grid), rasterized=True, **look)

    def hatch_over(chosen: NDArray[np.bool_], hatch: str, colour: str = "k") -> None:
        # One rectangle for each run of cells along a row keeps a PDF small.
        grid = np.zeros((y_edges.size - 1, x_edges.size - 1), bool)
        grid[rows, columns] = chosen
        j, i = np.nonzero(np.diff(grid, prepend=False, append=False))
        j, left, right = j[::2], i[::2], i[1::2]
        corners = np.stack([x_edges[[left, right, right, left]], y_edges[[j, j, j + 1, j + 1]]]).T
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": colour, "hatch": hatch, "linewidth": 0}
        panel.add_collection(PolyCollection(list(corners), zorder=1.5, **look))

    category = cells.category
    for index, colour in palette.items():
        mesh(np.where(category == index, 1, np.nan), cmap=colors.ListedColormap([colour]))
        if hatch := style.HATCHES.get(cells.names[index]):
            hatch_over(category == index, hatch)
    painted = None
    inks = _inks(_faces(cells, palette))
    if (numbers := cells.numbers) is not None and np.any(category == NUMBER):
        norm, colour_map = shading or colour_scale(numbers)
        painted = mesh(numbers, norm=norm, cmap=colour_map)
        # Lines of both inks in turn show on any colour. A change of ink would look like an edge.
        if (chosen := cells.hatched & (category == NUMBER)).any():
            hatch_over(chosen, style.LEFT_OUT_HATCH, "w")
            hatch_over(chosen, style.LEFT_OUT_HATCH[::2], "k")
    for colour in ("k", "w"):
        if (chosen := cells.hatched & (category != NUMBER) & (inks == colour)).any():
            hatch_over(chosen, style.LEFT_OUT_HATCH, colour)
    return painted


def _faces(cells: Cells, palette: dict[int, str]) -> Floats:
    """The colour of each cell's category."""
    table = colors.to_rgba_array([palette.get(index, "white") for index in range(len(cells.names) + 1)])
    faces: Floats = table[cells.category]
    return faces


def _inks(faces: Floats) -> NDArray[np.str_]:
    """Black or white, whichever shows on each colour."""
    return np.where(faces[..., :3] @ [0.3, 0.59, 0.11] < 0.4, "w", "k")


def _areas(cells: Cells, share: float) -> Floats:
    usual = float(np.clip(share * style.share_of_usual_area() * TOTAL_AREA / cells.category.size, *AREAS))
    weights = cells.weights
    if weights is None or not weights.any():
        return np.full(cells.category.size, usual)
    least, greatest = WEIGHTED_AREAS
    areas: Floats = np.maximum(least, weights * min(usual / weights.mean(), greatest / weights.max()))
    return areas


def paint_sample(
    panel: Axes, across: Direction, up: Direction, cells: Cells, palette: dict[int, str], share: float = 1
) -> Any:
    """A marker for every cell, in their own order, so that no category buries another. `share` is the part of
    the figure that the panel has."""
    category, areas, faces = cells.category, _areas(cells, share), _faces(cells, palette)

    def scatter(chosen: NDArray[np.bool_], **look: Any) -> Any:
        look = {"s": areas[chosen], "linewidths": 0, "rasterized": True, **look}
        return panel.scatter(across.values[chosen], up.values[chosen], **look) if chosen.any() else None

    marked = {index: cells.names[index] for index in palette if cells.names[index] in style.HATCHES}
    chosen = ~np.isin(category, [NUMBER, *marked])
    outline = {"linewidths": 0.2, "edgecolors": "0.3"} if areas.mean() > LEAST_OUTLINED_AREA else {}
    scatter(chosen, c=faces[chosen], **outline)
    painted = None
    if cells.numbers is not None and (chosen := category == NUMBER).any():
        numbers = cells.numbers[chosen]
        norm, colour_map = colour_scale(numbers)
        painted = scatter(chosen, c=numbers, norm=norm, cmap=colour_map)
        faces[chosen] = painted.to_rgba(numbers)
    scatter(cells.hatched, marker=(2, 2, -45), c=_inks(faces)[cells.hatched], linewidths=0.5)
    for index, name in marked.items():
        look: dict[str, Any] = {"marker": "X", "s": AREAS[1]} if name == "failed" else {"marker": "s"}
        scatter(category == index, c=palette[index], edgecolors="k", linewidths=0.5, **look)
    return painted


def paint_histogram(panel: Axes, across: Direction, cells: Cells, palette: dict[int, str]) -> None:
    """The share of a chain's weight in each bin, with the categories stacked."""
    category, weights = cells.category, cells.weights
    weights = weights / weights.sum() if weights is not None and weights.any() else np.zeros(category.size)
    values = across.scale.even(across.values)
    is_placed = ~np.isnan(values)
    # Rice's rule, for the effective number of rows.
    effective = 1 / np.sum(weights**2) if weights.any() else 1
    edges = np.histogram_bin_edges(values[is_placed], min(MOST_BINS, int(np.ceil(2 * np.cbrt(effective)))))
    shown = across.scale.uneven(edges)
    base = np.zeros(edges.size - 1)
    for index, colour in (palette | {NUMBER: style.COLOURS["solved"]}).items():
        own_hatch = None if index == NUMBER else style.HATCHES.get(cells.names[index])
        for part, hatch in [
            (~cells.hatched, own_hatch),
            (cells.hatched, own_hatch or style.LEFT_OUT_HATCH),
        ]:
            if (chosen := part & is_placed & (category == index)).any():
                top = base + np.histogram(values[chosen], edges, weights=weights[chosen])[0]
                look: dict[str, Any] = {"facecolor": colour, "edgecolor": _ink(colour), "hatch": hatch}
                panel.stairs(top, shown, baseline=base, fill=True, linewidth=0, **look)
                base = top
    panel.stairs(base, shown, color="k", linewidth=0.6)
    panel.set_ylim(0, 1.08 * base.max() or 1)


def _ink(colour: str) -> str:
    return str(_inks(np.array(colors.to_rgba(colour))))


def paint_line(panel: Axes, across: Direction, cells: Cells, palette: dict[int, str], label: str) -> None:
    edges, steps = across.steps()
    category = cells.category
    # Behind a curve the hatching is fainter.
    inks = np.where(category == NUMBER, "0.7", _inks(_faces(cells, palette)))
    bands = [
        (category == index, colour, style.HATCHES.get(cells.names[index]), "k")
        for index, colour in palette.items()
    ]
    bands += [(cells.hatched & (inks == ink), "none", style.LEFT_OUT_HATCH, ink) for ink in np.unique(inks)]
    for chosen, colour, hatch, ink in bands:
        inside = np.isin(np.arange(edges.size - 1), steps[chosen])
        for start, end in np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2):
            panel.axvspan(edges[start], edges[end], facecolor=colour, edgecolor=ink, hatch=hatch, linewidth=0)
    panel.set_xlim(edges[0], edges[-1])
    if cells.numbers is None:
        panel.set_yticks([])
        return
    order = np.argsort(across.values)
    numbers = cells.numbers[order]
    if cells.weights is None:
        marker = "o-" if np.unique(steps).size == order.size else "o"
        panel.plot(across.values[order], numbers, marker, color=style.BLUE, markersize=3)
    else:
        areas = _areas(cells, 1)[order]
        panel.scatter(
            across.values[order], numbers, areas, style.BLUE, linewidths=0, rasterized=True, zorder=2
        )
    panel.set(
        ylabel=label,
        yscale="log"
        if spans_decades(numbers) and np.nanmin(numbers) < 0.005 * np.nanmax(numbers)
        else "linear",
    )
