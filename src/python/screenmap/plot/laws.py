"""A screening radius against mass: its power laws, and a map of its local exponent."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from screenmap import _core, origin, program
from screenmap._core import InputError
from screenmap.files import Files
from screenmap.plot import style
from screenmap.plot.curves import MOST_CURVES, few_curves
from screenmap.plot.maps import Map, Subject, default_directions
from screenmap.plot.selection import At, Selection, Source, opened, warn
from screenmap.reduction.blocks import has_numbers, sizes_of
from screenmap.reduction.quantities import EXPONENT, SOLVED, Without, caveat_bits, varied_input

# More curves than this have crossovers that lie closer than the markers that show them.
MOST_CROSSED_CURVES = 1000
# A curve is drawn with at most this many markers.
MOST_MARKERS = 200
# The curves along a longer axis take too long to fit for the sake of an example.
MOST_SEARCHED_STEPS = 1000
# A force within this share of the linear one is neither suppressed nor amplified: solves are not exact.
FORCE_MARGIN = 0.01
# The caveats under which the radius itself cannot be believed.
FAR_CAVEATS = ("beyond_horizon", "strong_field", "truncated")
MARKS: dict[str, dict[str, Any]] = {
    "not fitted": {"marker": "o", "markersize": 4, "fillstyle": "none"},
    "left out": {"marker": "x", "markersize": 4},
    "crossover": {"marker": "*", "markersize": 8},
}


def _path_of(data: xr.Dataset, vary: str | None) -> tuple[Files, str]:
    """The file from which the fits are made, and the input that they vary."""
    if "source" not in data.encoding:
        raise InputError(
            "the fits are made from a results file: run these points as a campaign, and pass that."
        )
    path, vary = origin.file_of(data), vary or varied_input(data)
    if vary in data.dims and opened(path).sizes.get(vary) != data.sizes[vary]:
        raise InputError(f"the fits are those of whole curves: pass all of {vary}.")
    return path, vary


def _fixed_axes(data: xr.Dataset) -> dict[str, Any]:
    """The slices that leave these points of their file."""
    dims = [dim for dim in data.attrs["axes"] if data[dim].size == 1]
    return {dim: data[dim].values.item() for dim in dims}


def screening_radius(data: xr.Dataset) -> str:
    """r_star, unless only a potential screens."""
    has_only_shells = (
        "r_chameleon" in data and not has_numbers(data["r_star"]) and has_numbers(data["r_chameleon"])
    )
    return "r_chameleon" if has_only_shells else "r_star"


def _force_over_linear(line: xr.Dataset) -> NDArray[np.float64]:
    """Along a curve, but for its voids, where even Vainshtein's term amplifies. Empty if it is not stored."""
    if not {"force_ratio", "force_ratio_linear"} <= {*line}:
        return np.zeros(0)
    with np.errstate(all="ignore"):
        ratios = np.abs(line["force_ratio"].values / line["force_ratio_linear"].values)
    return np.asarray(ratios[line["mu"].values > 0])


def _is_amplified(line: xr.Dataset) -> bool:
    return bool(np.any(_force_over_linear(line) > 1 + FORCE_MARGIN))


def _is_suppressed(line: xr.Dataset) -> bool:
    return not _is_amplified(line) and bool(np.any(_force_over_linear(line) < 1 - FORCE_MARGIN))


def _points_showing(fit: dict[str, Any], tally: dict[str, Any]) -> int:
    """How many points of a curve bear out a law or a crossover of the summary."""
    regimes = fit["regimes"]
    if "from" in tally:
        counts = [
            min(below["points"], above["points"])
            for below, above in pairwise(regimes)
            if (below["mechanism"], above["mechanism"]) == (tally["from"], tally["to"])
        ]
    else:
        low, high = tally["exponent"]
        counts = [
            law["points"]
            for law in regimes
            if law["mechanism"] == tally["mechanism"] and low <= law["exponent"] <= high
        ]
    return int(max(counts, default=0))


def _telling_curves(
    selection: Selection, path: Files, vary: str, of: str, without: Without
) -> list[tuple[str, xr.Dataset]]:
    """Among the curves of many axes, those that best show each crossover and each law."""
    others = [dim for dim in selection.axes if dim != vary]
    count, whole = int(np.prod([selection.data.sizes[dim] for dim in others])), opened(path)
    if (
        len(others) < 2
        or count <= MOST_CURVES
        or any(whole.sizes[dim] != selection.data.sizes[dim] for dim in others)
    ):
        return few_curves(selection, [vary])
    summary = program.fit_summary(path, vary, of=of, at=_fixed_axes(selection.data), without=without)

    def steps_of(point: int) -> dict[str, int]:
        place = dict(zip(sizes_of(whole), np.unravel_index(point, whole["status"].shape), strict=True))
        return {dim: int(place[dim]) for dim in others}

    def curve_of(point: int) -> xr.Dataset:
        return selection.data.isel(steps_of(point)).squeeze()

    def screened_example(tally: dict[str, Any]) -> int:
        """A term of the wrong sign follows the same law as one that screens, but amplifies the force.

        The curve that stands in for it is sought along each axis in turn, since a survey has too many to fit.
        """
        first = curve_of(tally["example"])
        if not _is_amplified(first):
            return int(tally["example"])
        fits = [
            fit
            for dim in others
            if whole.sizes[dim] <= MOST_SEARCHED_STEPS
            for fit in program.fit(
                path,
                vary,
                of=of,
                at={k: v for k, v in _fixed_axes(first).items() if k != dim},
                without=without,
            )
        ]
        fits.sort(key=lambda fit: -_points_showing(fit, tally))
        alike = (fit["point"] for fit in fits if _points_showing(fit, tally))
        return int(next((point for point in alike if _is_suppressed(curve_of(point))), tally["example"]))

    examples: list[int] = []
    for tally in (*summary["crossovers"][:2], *summary["laws"]):
        if len(examples) < MOST_CURVES and (example := screened_example(tally)) not in examples:
            examples.append(example)
    if not examples:
        return few_curves(selection, [vary])
    selection.leave_out(
        f"{len(examples)} of {count:,} curves are drawn, which show the commonest laws",
        "Choose others with --at.",
    )
    return [
        (", ".join(selection.describe_step(*step) for step in steps_of(point).items()), curve_of(point))
        for point in examples
    ]


def _describe_laws(fit: dict[str, Any]) -> str:
    laws = [
        f"$p = {law['exponent']:.3f}$"
        + ("" if law["expected_exponent"] is None else f" (expected ${law['expected_exponent']:.3f}$)")
        for law in fit["regimes"]
    ]
    if caveats := [word for word in FAR_CAVEATS if any(word in law["caveats"] for law in fit["regimes"])]:
        laws[-1] += f"; in part {' and '.join(map(style.spoken, caveats))}"
    return ", then ".join(laws) or (
        "saturates" if "saturates" in fit["note"] else "no power law" if fit["local_exponents"] else "no fit"
    )


def _draw_curve(
    panel: Axes, line: xr.Dataset, of: str, across: str, fit: dict[str, Any], colour: Any, without: int
) -> tuple[Any, set[str]]:
    """Returns its markers, and which other kinds of mark it has."""
    line = line[["status", "caveats", "mu", of]].isel(
        {line["status"].dims[0]: slice(None, None, -(-line["status"].size // MOST_MARKERS))}
    )
    mu, x = np.abs(line["mu"].values), np.abs(line[across].values)
    values = np.where(line["status"] == SOLVED, line[of], np.nan)
    is_left_out = (line["caveats"].values & without > 0) & (values > 0)
    is_used = np.zeros(mu.shape, bool)
    has_mass = mu > 0
    per_mu = np.nanmedian(x[has_mass] / mu[has_mass]) if (values[has_mass] > 0).any() else np.nan
    for law in fit["regimes"]:
        is_used |= (mu >= law["mu_min"]) & (mu <= law["mu_max"]) & ~is_left_out
        ends = np.array([law["mu_min"], law["mu_max"]])
        panel.plot(per_mu * ends, law["prefactor"] * ends ** law["exponent"], color=colour, linewidth=1)
    marks = set()
    for below, above, crossover in zip(fit["regimes"], fit["regimes"][1:], fit["crossovers"], strict=False):
        if crossover is not None:
            corners = np.array([below["mu_max"], crossover, above["mu_min"]])
            radii = np.array(
                [
                    law["prefactor"] * at ** law["exponent"]
                    for law, at in zip((below, below, above), corners, strict=True)
                ]
            )
            panel.plot(
                per_mu * corners,
                radii,
                ":",
                marker="*",
                markevery=[1],
                markersize=8,
                color=colour,
                linewidth=1,
            )
            marks.add("crossover")
    for name, chosen in {
        "not fitted": ~is_used & ~is_left_out & (values > 0),
        "left out": is_left_out,
    }.items():
        panel.plot(x[chosen], values[chosen], linestyle="", color=colour, **MARKS[name])
        marks |= {name} if chosen.any() else set()
    return panel.plot(x[is_used], values[is_used], "o", color=colour, markersize=4)[0], marks


@style.journal()
def scaling(
    source: Source,
    vary: str | None = None,
    at: At | None = None,
    *,
    of: str | None = None,
    without: Without = None,
) -> Figure:
    """A screening radius, or the output `of`, against mass for a few curves, with their fitted laws."""
    selection = Selection.of(source, at)
    path, vary = _path_of(selection.data, vary)
    of = of or screening_radius(selection.data)
    if vary not in selection.axes or of not in selection.data:
        program.fit(path, vary, of=of, at=at)  # which says why not
    curves = _telling_curves(selection, path, vary, of, without)
    fits = [program.fit(path, vary, of=of, at=_fixed_axes(line), without=without)[0] for _, line in curves]
    missing = sum(int((~(line[of] > 0)).sum()) for _, line in curves)
    what = "screening radius" if of == "r_star" else f"positive {of}"
    if missing == sum(line[of].size for _, line in curves):
        raise InputError(f"no point here has a {what}: choose others with --at.")
    if missing:
        selection.leave_out_points(missing, style.plain(what))

    across = vary if _core.inputs[vary]["units"] == "Msun/h" else "mu"
    figure, (panel,) = style.new_figure(size=(6.0, 5.0))
    entries, marks = {}, set()
    for (title, line), fit, colour in zip(curves, fits, style.line_colours(len(curves)), strict=True):
        dots, own = _draw_curve(panel, line, of, across, fit, colour, caveat_bits(without, 0))
        entries[dots] = f"{title}{':  ' if title else ''}{_describe_laws(fit)}"
        entries[dots] += "; amplifies the force" * _is_amplified(line)
        marks |= own
    entries |= {style.key("", **look): name for name, look in MARKS.items() if name in marks}
    xlabel, ylabel = (style.axis_label(name, selection.data[name].attrs["units"]) for name in (across, of))
    panel.set(xscale="log", yscale="log", xlabel=xlabel.replace(r"$\mu$", r"$|\mu|$"), ylabel=ylabel)
    style.legend_below(figure, list(entries), list(entries.values()))
    style.set_title(
        figure, selection.caption(rf"{style.symbol(of)} $\propto |\mu|^p$ as {style.symbol(vary)} varies")
    )
    return figure


def _draw_crossovers(drawn: Map, vary: str, without: Without) -> None:
    data, names = drawn.selection.data, [side.scale.name for side in drawn.sides]
    others = [dim for dim in drawn.selection.axes if dim != vary]
    if (
        vary not in names
        or len(others) >= len(names)
        or any(data.sizes[dim] > MOST_CROSSED_CURVES for dim in others)
    ):
        return None
    try:
        path, _ = _path_of(data, vary)
    except InputError as why:
        return warn(f"no crossover is drawn, since {why}")
    whole = opened(path)
    places: list[list[Any]] = []
    for fit in program.fit(path, vary, at=_fixed_axes(data), without=without):
        steps = dict(zip(sizes_of(whole), np.unravel_index(fit["point"], whole["status"].shape), strict=True))
        line = whole[["mu"]].isel({dim: step for dim, step in steps.items() if dim != vary})
        for crossover in filter(None, fit["crossovers"]):
            mu, values = np.abs(line["mu"].values), line[vary].values
            nearest = np.nanargmin(
                np.abs(np.log(np.where(mu > 0, mu, np.nan) / crossover)) + np.where(values < 0, np.inf, 0)
            )
            # Along one input, mu is a power of it: the third of a radius, and the first of the others.
            value = values[nearest] * (crossover / mu[nearest]) ** (
                1 / 3 if _core.inputs[vary]["units"] == "Mpc/h" else 1
            )
            places.append([value if name == vary else line[name].item() for name in names])
    if not places:
        return None
    points = [
        side.scale.place(np.array(values))
        for side, values in zip(drawn.sides, zip(*places, strict=True), strict=True)
    ]
    look: dict[str, Any] = {
        "marker": "*",
        "markersize": 8,
        "color": "k",
        "markerfacecolor": "w",
        "markeredgewidth": 0.6,
    }
    if len(points) == 1:
        drawn.panel.plot(
            points[0],
            np.full(len(places), 0.5),
            transform=drawn.panel.get_xaxis_transform(),
            linestyle="",
            **look,
        )
    else:
        drawn.panel.plot(*points, linestyle="", scalex=False, scaley=False, **look)
    drawn.keys.append(style.key("crossover: where two laws meet", **look))
    return None


@style.journal()
def exponents(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    reduce: str | None = None,
    *,
    without: Without = None,
) -> Figure:
    """A map of the local exponent d ln r_star / d ln |mu|, with the crossovers of `screenmap fit`."""
    selection = Selection.of(source, at)
    vary = varied_input(selection.data)
    rest = Selection(selection.data.isel({vary: [0]}))
    longest = sorted(default_directions(rest), key=lambda name: -rest.data[name].size)
    spare = iter(name for name in (vary, *longest) if name not in (x, y))
    names = [name for given in (x, y) if (name := given or next(spare, None))]
    drawn = Map(selection, Subject(EXPONENT, reduce or (None if vary in names else "mean"), without), names)
    _draw_crossovers(drawn, vary, without)
    return drawn.finish()
