"""What rules out which theories, with edges that are traced by fresh solves."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from numpy.typing import NDArray
from scipy import ndimage

from screenmap._core import inputs
from screenmap.plot import overlaps, style
from screenmap.plot.maps import criterion
from screenmap.plot.naming import Namer
from screenmap.plot.regions import VIABLE, Loops, Regions, Side, trace
from screenmap.plot.selection import At, Source
from screenmap.reduction.axes import theory_inputs
from screenmap.reduction.quantities import Without

THEORIES = {
    "hu_sawicki": "Hu\N{EN DASH}Sawicki $f(R)$", "chameleon": "chameleon", "symmetron": "symmetron",
    "symmetron_lab": "symmetron", "ndgp": "nDGP", "kmouflage": "K-mouflage",
    "brans_dicke": "Brans\N{EN DASH}Dicke",
    "propto_omega": r"$\alpha_i = c_i\,\Omega_\mathrm{DE}$", "propto_scale": r"$\alpha_i = c_i\,a^p$",
}  # fmt: skip
INSTABILITY = "instability"
# A theory may yet fail a test that is not shown, so what passes these is not called viable.
PASSES = "passes the tests shown"
BEYOND_SPHERES = "not shown: torsion balances, Casimir forces, pulsars and galaxy surveys"
GREY = "#6E6E6E"
UNDECIDED: dict[str, Any] = {"facecolor": "white", "edgecolor": "#B0B0B0", "hatch": "////", "linewidth": 0}
INK = "#222222"
# Regions show through one another, and their edges differ in dashes too, for print in grey.
OPACITY = 0.38
DASHES = ("-", "--", "-.", ":")
# Many regions are each paler, so that all together hide no more of the white than this.
MOST_OPACITY = 0.7
# Names this dark, from 0 for black to 1 for white, can be read on such an overlap.
INK_BRIGHTNESS = 0.17
# Under more regions than this, the eye cannot tell which they are. Each then gets a small panel too.
MOST_LEGIBLE_LAYERS = 2
# Such a panel is an inch wide. Three rows of them still fit on a page.
SMALL_PANELS_IN_A_ROW, MOST_SMALL_PANELS = 6, 18
# In inches: of the figure, and of each row of small panels.
HEIGHT, SMALL_HEIGHT = 4.9, 1.2
# In points: the least at which a white line between dark edges is seen to be white.
SLIVER_WIDTH = 2
# Where the name of the white must stand on a colour, it brings its own white.
WHITE_BOX: dict[str, Any] = {"facecolor": "white", "edgecolor": INK, "linewidth": 0.6, "pad": 2}
# Two traces of one edge may leave a gap of this share of the axis, which is no undecided region.
SEAM = 2e-3
# The tracer finds the end of a stretch to this share of the axis.
BOUND_ERROR = 3e-5


@style.journal()
def exclusion(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    over: str | Sequence[str] = "all",
    *,
    without: Without = None,
) -> Figure:
    """The regions that each test or object rules out, over one or two of a theory's inputs.

    What passes everything is white, and what is undecided is hatched. `over` and `without` are
    those of `screenmap verdict`.
    """
    regions = trace(source, x, y, at, over, without)
    return _draw_plane(regions) if len(regions.sides) == 2 else _draw_bars(regions)


def _colours(regions: Regions) -> dict[str, str]:
    warm = cycle(style.WARM)
    return {name: GREY if name == INSTABILITY else next(warm) for name in regions.loops if name != VIABLE}


def _darker(colour: str) -> tuple[float, ...]:
    return tuple(0.5 * part for part in to_rgb(colour))


def _ink(colour: str) -> tuple[float, ...]:
    """Of the same hue, and dark enough to be read on any overlap of the regions."""
    parts = np.array(to_rgb(colour))
    return tuple(parts * INK_BRIGHTNESS / (parts @ [0.3, 0.59, 0.11]))


def _dashes(colours: dict[str, str]) -> dict[str, str]:
    dashes = cycle(DASHES)
    return {name: "-" if name == INSTABILITY else next(dashes) for name in colours}


def _describe_theory(regions: Regions) -> str:
    """Its name, and those of its own inputs that are fixed."""
    attrs = regions.selection.data.attrs
    fixed = [name for name in theory_inputs(regions.selection.data) if name in attrs and name != "h"]
    # The input of a Lagrangian's tuned constant is only a first guess.
    tuned = re.findall(r"tune: \W?(\w+)\W?}$", attrs.get("formulas", ""))
    is_own = "formulas" in attrs
    values = [
        f"{style.symbol(name, is_own=is_own)} tuned"
        if name in tuned
        else f"{style.symbol(name, is_own=is_own)} = {style.number(attrs[name])}"
        + (" eV" if not is_own and inputs[name]["units"] == "eV" else "")
        for name in fixed
    ]
    return ", ".join(filter(None, [THEORIES.get(attrs["theory"], ""), *values]))


def _notes(regions: Regions) -> list[str]:
    data = regions.selection.data
    notes = [_describe_theory(regions), criterion(data)]
    if "z" in regions.census["over"] and "z" not in [side.name for side in regions.sides]:
        z = np.unique(data["z"])
        notes.append(f"at each of {z.size} redshifts from {z[0]:.3g} to {z[-1]:.3g}")
    if unable := regions.census["cannot_judge"]:
        notes.append(f"undecided where {' or '.join(map(style.object_name, unable))} cannot judge")
    if caveats := [
        style.spoken(word) for word in regions.census["without"] if word in regions.census["undecided_by"]
    ]:
        notes.append(f"undecided where a point has the caveat {' or '.join(caveats)}")
    if "test" in {*data.variables, *data.attrs}:
        notes.append(BEYOND_SPHERES)
    return notes


def _notes_of_idle_tests(regions: Regions) -> list[str]:
    inapplicable = regions.inapplicable_tests
    idle = [
        name for name in regions.idle_tests if name not in (*regions.census["cannot_judge"], *inapplicable)
    ]
    nothing = f"nothing on the grid is ruled out by {' or '.join(map(style.object_name, idle))}"
    return [*[nothing] * bool(idle), *(f"{style.object_name(name)} does not apply" for name in inapplicable)]


def _finish(figure: Figure, regions: Regions, notes: list[str]) -> None:
    for side, axis in zip(regions.sides, "xy", strict=False):
        side.scale.apply(figure.axes[0], axis)
        figure.axes[0].set(**{f"{axis}lim": side.limits})
        style.tidy_ticks(getattr(figure.axes[0], f"{axis}axis"))
    figure.axes[0].set_axisbelow(False)
    style.set_title(figure, regions.selection.caption("; ".join(filter(None, notes))))


def _as_fractions(loops: Loops, sides: list[Side]) -> Loops:
    return [np.column_stack([side.fractions(loop[:, i]) for i, side in enumerate(sides)]) for loop in loops]


def _edge_of(loop: NDArray[np.float64]) -> NDArray[np.float64]:
    """A loop, broken where it only follows the frame."""
    frames = np.hstack([np.isclose(loop, 0, atol=1e-9), np.isclose(loop, 1, rtol=1e-9)])
    return np.insert(loop, np.flatnonzero((frames[:-1] & frames[1:]).any(axis=1)) + 1, np.nan, axis=0)


def _fill(panel: Axes, loops: Loops, **look: Any) -> None:
    path = Path.make_compound_path(*(Path(loop, closed=True) for loop in loops))
    panel.add_artist(PathPatch(path, transform=panel.transAxes, linewidth=0, snap=False, **look))


def _stroke(panel: Axes, lines: Loops, dashes: str = "-", **look: Any) -> None:
    for line in lines:
        panel.plot(*line.T, dashes, transform=panel.transAxes, **look)


def _draw_slivers(panel: Axes, lines: Loops) -> None:
    """What passes, where that is too thin to see: white like the rest of it, between dark edges."""
    for colour, width in ((INK, SLIVER_WIDTH + 1.2), ("white", SLIVER_WIDTH)):
        look: dict[str, Any] = {"color": colour, "linewidth": width, "solid_capstyle": "round"}
        _stroke(panel, lines, zorder=3, clip_on=False, gid=VIABLE, **look)


def _paint(
    panel: Axes,
    outlines: dict[str, Loops],
    edges: dict[str, Loops],
    colours: dict[str, str],
    opacity: float,
    is_in_doubt: bool,
) -> None:
    if is_in_doubt:
        # Only what was traced is painted over the hatching, so nothing looks viable by default.
        panel.add_artist(Rectangle((0, 0), 1, 1, transform=panel.transAxes, zorder=0.5, **UNDECIDED))
        for loops in outlines.values():
            _fill(panel, loops, facecolor="white", zorder=0.6)
        _stroke(panel, edges.get(VIABLE, []), color=GREY, linewidth=0.5, zorder=1.1)
    for name, dashes in _dashes(colours).items():
        # What a test says of an unstable theory is of no interest, so that region covers the others.
        level, alpha = (2, OPACITY) if name == INSTABILITY else (1, opacity)
        if name == INSTABILITY:
            _fill(panel, outlines[name], facecolor="white", zorder=level)
        _fill(panel, outlines[name], facecolor=colours[name], alpha=alpha, zorder=level, gid=name)
        _stroke(panel, edges[name], dashes, color=_darker(colours[name]), linewidth=1, zorder=level + 0.2)


def _most_in_a_row() -> int:
    return SMALL_PANELS_IN_A_ROW // (2 if style.is_narrow() else 1)


def _new_plane(alone: int) -> tuple[Figure, Axes, list[Axes]]:
    """With so many small panels under the main one."""
    if not alone:
        figure, (panel,) = style.new_figure(size=(style.WIDTH, HEIGHT))
        return figure, panel, []
    rows = math.ceil(alone / _most_in_a_row())
    columns = math.ceil(alone / rows)
    figure = style.blank_figure((style.WIDTH, HEIGHT + rows * SMALL_HEIGHT))
    grid = figure.add_gridspec(2, 1, height_ratios=(HEIGHT, rows * SMALL_HEIGHT))
    panel, row = style.frame(figure.add_subplot(grid[0])), grid[1].subgridspec(rows, columns)
    small = [figure.add_subplot(row[i], xticks=[], yticks=[], box_aspect=0.7) for i in range(alone)]
    return figure, panel, small


def _paint_alone(
    panel: Axes, name: str, outlines: dict[str, Loops], colours: dict[str, str], columns: int
) -> None:
    """The whole plane again, with all that one test rules out and nothing of the others."""
    _fill(panel, outlines[name], facecolor=colours[name], alpha=MOST_OPACITY, gid=name)
    edges = list(map(_edge_of, outlines[name]))
    _stroke(panel, edges, _dashes(colours)[name], color=_darker(colours[name]), linewidth=0.7)
    if INSTABILITY in outlines:
        _fill(panel, outlines[INSTABILITY], facecolor=GREY, alpha=OPACITY)
    words = style.wrapped(style.object_name(name), style.line_length(panel.figure) // columns)
    panel.set_xlabel(words, fontsize="small", color=_ink(colours[name]))


def _draw_plane(regions: Regions) -> Figure:
    outlines = {name: _as_fractions(loops, regions.sides) for name, loops in regions.loops.items()}
    colours = _colours(regions)
    tests = [name for name in colours if name != INSTABILITY]
    layers = overlaps.most_layers([outlines[name] for name in tests])
    alone = tests[:MOST_SMALL_PANELS] if layers > MOST_LEGIBLE_LAYERS else []
    figure, panel, small = _new_plane(len(alone))
    for each, name in zip(small, alone, strict=True):
        _paint_alone(each, name, outlines, colours, min(len(alone), _most_in_a_row()))
    notes = [*_notes(regions), *_notes_of_idle_tests(regions)]
    if alone:
        which = "each region" if alone == tests else f"each of the first {len(alone)} regions"
        notes.append(f"the small panels show {which} alone")
    _finish(figure, regions, notes)
    figure.draw_without_rendering()
    if slivers := overlaps.slivers(outlines.get(VIABLE, []), Namer(panel)):
        _finish(figure, regions, [*notes, "the white line passes, and is drawn wider than it is"])
        figure.draw_without_rendering()
    namer = Namer(panel)
    unstable = namer.add_region(outlines.get(INSTABILITY, []))
    masks = {
        name: unstable if name == INSTABILITY else namer.add_region(loops, unstable)
        for name, loops in outlines.items()
    }
    cover = sum(masks.values(), np.zeros(namer.shape, int))
    undecided = ndimage.binary_opening(cover == 0, np.ones((2, 2)))
    is_in_doubt = undecided.any() or regions.census["undecided_fraction"] > 0 or not regions.is_complete
    edges = {name: list(map(_edge_of, loops)) for name, loops in outlines.items()}
    for name in tests:
        edges[name] = overlaps.without_slits(edges[name], masks[name], cover > masks[name], namer)
    opacity = min(OPACITY, 1 - (1 - MOST_OPACITY) ** (1 / max(layers, 1)))
    _paint(panel, outlines, edges, colours, opacity, is_in_doubt)
    _draw_slivers(panel, slivers)
    for line in slivers:
        namer.keep_clear(line)

    for name in sorted(masks, key=lambda name: int(masks[name].sum())):
        edge = np.vstack(outlines[name])
        anchor = edge[np.argmin(np.linalg.norm(edge - np.median(edge, axis=0), axis=1))]
        own = masks[name] & (cover == 1)
        if name == VIABLE:
            namer.write(PASSES, masks[name], own, anchor, WHITE_BOX, color=INK)
        else:
            namer.write(style.object_name(name), masks[name], own, anchor, color=_ink(colours[name]))
    if undecided.any():
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1.5}
        namer.write(regions.name_of_gaps, undecided, undecided, np.zeros(2), color=INK, bbox=backing)
    return figure


def _stretches(loops: Loops) -> list[tuple[float, float]]:
    return sorted((float(loop.min()), float(loop.max())) for loop in loops)


def _gaps(regions: Regions) -> list[tuple[float, float]]:
    """The stretches of a line that no region holds."""
    (side,) = regions.sides
    reached, end = side.limits
    gaps = []
    for start, stop in [
        *_stretches([loop for loops in regions.loops.values() for loop in loops]),
        (end, end),
    ]:
        if np.diff(side.fractions(np.array([reached, start]))) > SEAM:
            gaps.append((reached, start))
        reached = max(reached, stop)
    return gaps


def _draw_bar(
    panel: Axes, side: Side, row: int, stretch: tuple[float, float], word: str, **look: Any
) -> None:
    """A stretch of one row, with a word in it if there is room."""
    panel.add_artist(Rectangle((stretch[0], row - 0.3), stretch[1] - stretch[0], 0.6, **look))
    start, stop = side.fractions(np.array(stretch))
    backing = {"facecolor": "white", "linewidth": 0, "pad": 1} if "hatch" in look else None
    where = panel.get_yaxis_transform()
    text = panel.text((start + stop) / 2, row, word, transform=where, ha="center", va="center", bbox=backing)
    text.set(fontsize="small", color=INK)
    room = (stop - start) * panel.bbox.width
    if word == PASSES and text.get_window_extent().width > room:
        text.set_text("passes")
    if text.get_window_extent().width > room:
        text.remove()


def _rounded(bound: float, side: Side) -> str:
    """To three digits, or to as few as the trace has found."""
    nearby = side.scale.even(bound) + BOUND_ERROR * np.ptp(side.scale.even(side.limits))
    error = float(side.scale.uneven(nearby)) - bound
    place = max(np.ceil(np.log10(2 * error)), np.floor(np.log10(max(abs(bound), error))) - 2)
    return style.number(round(float(bound), -int(place)) + 0.0)


def _mark_bounds(panel: Axes, side: Side, row: int, stretches: list[tuple[float, float]]) -> None:
    """Writes the value beside each end of a row's bars, where it has room."""
    ends = side.fractions(np.array([side.limits[0], *np.ravel(stretches), side.limits[1]]))
    for index, value in enumerate(np.ravel(stretches)):
        is_upper = index % 2 == 1
        neighbour = index + 2 if is_upper else index
        room = abs(ends[neighbour] - ends[index + 1]) / (1 if neighbour in (0, len(ends) - 1) else 2)
        words = _rounded(value, side)
        offset, align = ((3, 0), "left") if is_upper else ((-3, 0), "right")
        text = panel.annotate(words, (value, row), offset, textcoords="offset points", ha=align, va="center")
        text.set(fontsize="small", color=INK)
        if text.get_window_extent().width > room * panel.bbox.width:
            text.remove()


def _draw_bars(regions: Regions) -> Figure:
    (side,) = regions.sides
    colours = _colours(regions)
    rows = [*colours, *regions.idle_tests]
    figure, (panel,) = style.new_figure(size=(style.WIDTH, 1.3 + 0.42 * (len(rows) + 1)))
    panel.set_yticks(range(len(rows) + 1), [*map(style.object_name, rows), "together"])
    panel.set_ylim(len(rows) + 0.5, -0.5)
    panel.tick_params(axis="y", left=False, right=False)
    panel.axhline(len(rows) - 0.5, color=INK, linewidth=0.5)
    _finish(figure, regions, _notes(regions))
    figure.draw_without_rendering()
    excuses = dict.fromkeys(regions.census["cannot_judge"], "cannot judge")
    excuses |= dict.fromkeys(regions.inapplicable_tests, "does not apply")
    for row, name in enumerate(rows):
        if name not in colours:
            _draw_bar(panel, side, row, side.limits, excuses.get(name, "rules out none"), visible=False)
            continue
        stretches = _stretches(regions.loops[name])
        fill = (*to_rgb(colours[name]), OPACITY)
        for stretch in stretches:
            _draw_bar(
                panel,
                side,
                row,
                stretch,
                "ruled out",
                facecolor=fill,
                edgecolor=_darker(colours[name]),
                gid=name,
            )
            _draw_bar(panel, side, len(rows), stretch, "", facecolor=fill, linewidth=0)
        _mark_bounds(panel, side, row, stretches)
    for stretch in _gaps(regions):
        _draw_bar(panel, side, len(rows), stretch, regions.name_of_gaps, **UNDECIDED)
    for stretch in _stretches(regions.loops.get(VIABLE, [])):
        _draw_bar(panel, side, len(rows), stretch, PASSES, facecolor="white", edgecolor=INK, linewidth=0.6)
        start, stop = side.fractions(np.array(stretch))
        if (stop - start) * panel.bbox.width < SLIVER_WIDTH * figure.dpi / 72:
            sliver = np.array([[start, 0.2 / (len(rows) + 1)], [start, 0.8 / (len(rows) + 1)]])
            _draw_slivers(panel, [sliver])
            shift, align = (12, "left") if start < 0.5 else (-12, "right")
            panel.annotate(
                "passes",
                (stretch[0], len(rows)),
                (shift, 0),
                textcoords="offset points",
                ha=align,
                va="center",
                fontsize="small",
                color=INK,
                bbox=WHITE_BOX,
                arrowprops={"arrowstyle": "-", "linewidth": 0.6},
            )
    return figure
