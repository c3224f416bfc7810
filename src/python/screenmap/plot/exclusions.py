"""What rules out which theories, with edges that are traced by fresh solves."""

from __future__ import annotations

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
from screenmap.plot import style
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


def _describe_theory(regions: Regions) -> str:
    """Its name, and those of its own inputs that are fixed."""
    attrs = regions.selection.data.attrs
    fixed = [name for name in theory_inputs(regions.selection.data) if name in attrs and name != "h"]
    # The input of a Lagrangian's tuned constant is only a first guess.
    tuned = re.findall(r"tune: \W?(\w+)\W?}$", attrs.get("formulas", ""))
    values = [
        f"{style.symbol(name)} tuned"
        if name in tuned
        else f"{style.symbol(name)} = {style.number(attrs[name])}"
        + (" eV" if "formulas" not in attrs and inputs[name]["units"] == "eV" else "")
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
    panel.add_artist(PathPatch(path, transform=panel.transAxes, linewidth=0, **look))


def _paint(panel: Axes, outlines: dict[str, Loops], colours: dict[str, str], is_in_doubt: bool) -> None:
    def draw_edges(name: str, dashes: str, **look: Any) -> None:
        for loop in outlines.get(name, []):
            panel.plot(*_edge_of(loop).T, dashes, transform=panel.transAxes, **look)

    if is_in_doubt:
        # Only what was traced is painted over the hatching, so nothing looks viable by default.
        panel.add_artist(Rectangle((0, 0), 1, 1, transform=panel.transAxes, zorder=0.5, **UNDECIDED))
        for loops in outlines.values():
            _fill(panel, loops, facecolor="white", zorder=0.6)
        draw_edges(VIABLE, "-", color=GREY, linewidth=0.5, zorder=1.1)
    dashes = cycle(DASHES)
    for name, colour in colours.items():
        # What a test says of an unstable theory is of no interest, so that region covers the others.
        level = 2 if name == INSTABILITY else 1
        if name == INSTABILITY:
            _fill(panel, outlines[name], facecolor="white", zorder=level)
        _fill(panel, outlines[name], facecolor=colour, alpha=OPACITY, zorder=level, gid=name)
        look = {"color": _darker(colour), "linewidth": 1, "zorder": level + 0.2}
        draw_edges(name, "-" if name == INSTABILITY else next(dashes), **look)


def _draw_plane(regions: Regions) -> Figure:
    figure, (panel,) = style.new_figure(size=(style.WIDTH, 4.9))
    inapplicable = regions.inapplicable_tests
    idle = [
        name for name in regions.idle_tests if name not in (*regions.census["cannot_judge"], *inapplicable)
    ]
    nothing = (
        f"nothing on the grid is ruled out by {' or '.join(map(style.object_name, idle))}" if idle else ""
    )
    skipped = [f"{style.object_name(name)} does not apply" for name in inapplicable]
    _finish(figure, regions, [*_notes(regions), nothing, *skipped])
    outlines = {name: _as_fractions(loops, regions.sides) for name, loops in regions.loops.items()}
    colours = _colours(regions)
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
    _paint(panel, outlines, colours, is_in_doubt)

    for name in sorted(masks, key=lambda name: int(masks[name].sum())):
        edge = np.vstack(outlines[name])
        anchor = edge[np.argmin(np.linalg.norm(edge - np.median(edge, axis=0), axis=1))]
        ink = _darker(colours[name]) if name in colours else INK
        words = PASSES if name == VIABLE else style.object_name(name)
        namer.write(words, masks[name], masks[name] & (cover == 1), anchor, color=ink)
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
    return figure
