"""Figures of `evolve: shells`: a profile growing through time, and the linear thresholds."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import NDArray

from screenmap._core import InputError
from screenmap.plot import style
from screenmap.plot.curves import MOST_CURVES, few_curves, finish_curves, stored_profiles, stored_radii
from screenmap.plot.scales import Direction
from screenmap.plot.selection import At, Selection, Source
from screenmap.reduction.blocks import count_codes, has_numbers
from screenmap.reduction.quantities import SOLVED, UNRESOLVED, has_shells

THRESHOLDS = ("lin_collapse", "lin_void", "lin_deepest")
SIZES = ("M_lagrangian", "R_lagrangian", "R", "R_comoving")
# More curves than this, in one scale of colour, cannot be told apart.
MOST_EPOCHS = 10
# A halo whose density rises above this many times the mean gets a logarithmic scale.
DENSE = 10
# The radius axis ends where every curve has come within this share of its range of its last value.
LEVEL = 1e-3


def found_in(data: xr.Dataset, *names: str) -> list[str]:
    """Those of the outputs that some point has a number for."""
    return [name for name in names if name in data and has_numbers(data[name])]


def suggest_output(data: xr.Dataset) -> str:
    """What a map of shells is best drawn of."""
    by_search = found_in(data, "delta_deepest", "lin_collapse")
    if by_search or len(count_codes(data["history"])) > 1:
        return (by_search or ["history"])[0]
    is_given = "delta_c" in {*data.attrs, *data.variables}
    return (found_in(data, "lin_mean" if is_given else "delta_mean") or ["history"])[0]


def obstacle_to_growth(data: xr.Dataset) -> str | None:
    if not has_shells(data):
        return "this campaign has no shells: give it 'evolve: shells', as in campaigns/growing_void.yaml."
    if "seed_amplitude" not in {*data.attrs, *data.variables}:
        return "only a seed_amplitude is the same object at every z: give the campaign one, and no delta_c."
    if data.sizes.get("z", 1) < 2:
        return "this campaign has one redshift: give z a list, such as [9, 3, 1, 0]."
    if "delta" not in stored_profiles(data) or "r_marked" not in data:
        return "the campaign did not store the profile delta and the output r_marked: run it with both."
    return None


def suits_thresholds(selection: Selection) -> bool:
    """Whether the campaign is a few curves of some threshold along the size of the seed."""
    sizes = selection.data.sizes
    longest = max((sizes[dim] for dim in selection.axes), default=1)
    return (
        longest > 1
        and any(sizes.get(name) == longest for name in SIZES)
        and math.prod(sizes[dim] for dim in selection.axes) <= MOST_CURVES * longest
        and bool(found_in(selection.data, *THRESHOLDS))
    )


def _most_evolved(data: xr.Dataset) -> dict[str, int]:
    """The steps of the object that reaches the most redshifts and, of those, changes its size the most."""
    radius = (data["r_marked"] * (1 + data["z"])).load()
    change = 1 - radius.fillna(np.inf).min("z") / radius.fillna(0).max("z")
    score = (radius.count("z") + change.clip(min=0)).fillna(0)
    steps = np.unravel_index(score.values.argmax(), score.shape)
    return {str(dim): int(step) for dim, step in zip(score.dims, steps, strict=True)}


def _edge_of(radii: NDArray[np.float64], values: NDArray[np.float64]) -> float:
    """The radius beyond which a curve is level."""
    changing = np.flatnonzero(np.abs(values - values[-1]) > LEVEL * np.ptp(values))
    return float(radii[changing[-1] + 1 if changing.size else -1])


def _epochs_with_profiles(selection: Selection) -> list[xr.Dataset]:
    """From early to late, with a note of what became of the object at the others."""
    data = selection.data.sortby("z", ascending=False)
    points = [data.isel(z=step).squeeze() for step in range(data.sizes["z"])]
    shown = [point for point in points if np.isfinite(point["r_marked"]) and point["status"] == SOLVED]
    if not shown:
        raise InputError("this object survives to none of the redshifts: choose another with --at.")
    stops = [point for point in points if np.isfinite(point.get("z_stop", np.nan))]
    if stops:
        fate = data["history"].attrs["flag_meanings"].split()[int(stops[0]["history"])]
        selection.omissions.append(f"{fate} at {selection.describe('z', float(stops[0]['z_stop']))}")
    if lacking := len(points) - len(shown) - len(stops):
        selection.leave_out_curves(lacking, len(points))
    if len(shown) > MOST_EPOCHS:
        selection.leave_out(f"{MOST_EPOCHS} of {len(shown):,} redshifts are drawn")
        shown = [shown[step] for step in np.linspace(0, len(shown) - 1, MOST_EPOCHS).round().astype(int)]
    return shown


@style.journal()
def growth(source: Source, at: At | None = None) -> Figure:
    """The density and the velocity of one object against the comoving radius, with a curve for each z."""
    selection = Selection.of(source, at)
    if why := obstacle_to_growth(selection.data):
        raise InputError(why)
    x = stored_radii(selection)
    selection.slice_all_but(["z"], steps=_most_evolved(selection.data))
    points = _epochs_with_profiles(selection)
    stored = stored_profiles(selection.data)
    labels = {"delta": r"$1 + \delta$", "velocity": style.symbol("velocity")}
    names = [name for name in labels if name in stored]
    figure, panels = style.new_figure(len(names), size=(6.0, 1.2 + 2.1 * len(names)))
    colours = style.graded_colours(len(points))[::-1]
    edge = 0.0
    for panel, name in zip(panels, names, strict=True):
        level = float(name == "delta")
        panel.axhline(level, color="0.8", linewidth=0.6)
        for point, colour in zip(points, colours, strict=True):
            marked = float(point["r_marked"] * (1 + point["z"]))
            values = level + point[stored[name]].values
            panel.plot(marked * x, values, color=colour)
            edge = max(edge, _edge_of(marked * x, values))
            panel.plot(marked, np.interp(1, x, values, np.nan, np.nan), "o", color=colour, markersize=3.5)
        panel.set_ylabel(labels[name])
    if panels[0].dataLim.y1 > DENSE:
        panels[0].set(xscale="log", yscale="log")
    else:
        panels[0].set_xlim(0, edge)
    panels[-1].set_xlabel(f"comoving radius [{style.UNITS['Mpc/h']}]")
    style.tidy_ticks(panels[-1].xaxis)
    curves = [
        (selection.describe("z", float(point["z"])), point, colour)
        for point, colour in zip(points, colours, strict=True)
    ]
    finish_curves(figure, selection, curves, [style.key("marked shell", marker="o", markersize=3.5)])
    return figure


@style.journal()
def thresholds(source: Source, x: str | None = None, at: At | None = None) -> Figure:
    """A panel for each linear threshold against the input `x`, by the theory's own growth and by ΛCDM's."""
    selection = Selection.of(source, at)
    names = found_in(selection.data, *THRESHOLDS) if has_shells(selection.data) else []
    if not names:
        raise InputError("no point has a threshold of shells: give the campaign 'evolve: shells' and 'find'.")
    lines = [dim for dim in selection.axes if selection.parameters(dim) == [dim]]
    x = x or next((name for name in (*SIZES, *lines) if name in lines), None)
    if x not in lines or selection.data[x].dtype.kind != "f":
        raise InputError("thresholds are drawn along an axis of numbers: name one with -x, or draw a map.")
    selection.data = selection.data.sortby(x)
    groups = few_curves(selection, [x])
    curves = [
        (title, line, colour)
        for (title, line), colour in zip(groups, style.line_colours(len(groups)), strict=True)
    ]
    can_convert = {"growth", "growth_gr"} <= {*selection.data}
    figure, panels = style.new_figure(len(names), size=(6.0, 1.4 + 2.1 * len(names)))
    is_unresolved = False
    for panel, name in zip(panels, names, strict=True):
        for _, line, colour in curves:
            along, own = line[x].values, line[name].values
            panel.plot(along, own, ".-", color=colour, markersize=3)
            if can_convert:
                panel.plot(along, own * (line["growth_gr"] / line["growth"]).values, "--", color=colour)
            doubtful = np.maximum(line["caveats"].values, 0).astype(int) & UNRESOLVED > 0
            panel.plot(along[doubtful], own[doubtful], "x", color=colour)
            is_unresolved |= bool(doubtful.any())
        panel.set_ylabel(style.axis_label(name))
    Direction.along(panels[-1], "x", selection.get(x), selection.data[x].values)
    style.tidy_ticks(panels[-1].xaxis)
    keys = [
        style.key("by its own growth", "-"),
        style.key("by growth with no fifth force", "--"),
    ] * can_convert
    finish_curves(figure, selection, curves, keys + [style.key("unresolved", marker="x")] * is_unresolved)
    return figure
