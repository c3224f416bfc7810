"""Profiles against radius."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from screenmap._core import InputError, optional_input_names, profile_names, speed_profile_names
from screenmap.codes import words
from screenmap.plot import style
from screenmap.plot.selection import (
    AMPLITUDES,
    HALOES,
    At,
    Selection,
    Source,
    equation_inputs,
    input_value,
)
from screenmap.reduction.blocks import BLOCK_POINTS
from screenmap.reduction.quantities import SOLVED, TRUNCATED, has_shells
from screenmap.solving import Solution, solve

MOST_CURVES = 6
SHADE = "0.92"
# A profile is drawn down to this fraction of its peak.
FAINTEST = 1e-12
# The labels of the profiles that are not drawn as their outputs are.
LABELS = {
    "Q": r"$|Q|$",
    "flux": r"$x^2\,|\mathrm{d}Q/\mathrm{d}x|$",
    "force_ratio": r"$G_\mathrm{eff}/G_N$",
    "delta": r"$\delta$",
}
USUAL_PROFILES = ("flux", "slope", "force_ratio")
SHELL_PROFILES = ("delta", "delta_mean", "velocity")
# A positive profile that spans more than this factor gets a logarithmic scale.
WIDE_RANGE = 30


def stored_profiles(data: xr.Dataset) -> dict[str, str]:
    """The variable of each, by the name that a campaign gives it."""
    return {str(name).removesuffix("_profile"): str(name) for name in data if "x" in data[name].dims}


def few_curves(selection: Selection, kept: Sequence[str]) -> list[tuple[str, xr.Dataset]]:
    """The groups of all the other axes if there are few, else some steps of one of them."""
    dims = [dim for dim in selection.axes if dim not in kept]
    if math.prod(selection.data.sizes[dim] for dim in dims) > MOST_CURVES:
        dims = [next((dim for dim in dims if dim in AMPLITUDES), dims[-1])]
        selection.slice_all_but([*kept, *dims])
        others = [dim for dim in selection.data["status"].dims if dim != dims[0]]
        # Of a large survey, a part of the steps is enough to choose from.
        stride = min(
            -(-selection.data["status"].size // BLOCK_POINTS),
            max(1, selection.data.sizes[dims[0]] // MOST_CURVES),
        )
        solved = stride * np.flatnonzero(
            (selection.data["status"].isel({dims[0]: slice(None, None, stride)}) == SOLVED).any(others)
        )
        picks = np.unique(np.linspace(0, solved.size - 1, min(solved.size, MOST_CURVES)).round().astype(int))
        if picks.size > 1 and picks.size < (count := selection.data.sizes[dims[0]]):
            selection.leave_out(
                f"{picks.size} of {count:,} curves are drawn",
                f"Choose among the steps of {dims[0]} with --at.",
            )
            selection.data = selection.data.isel({dims[0]: solved[picks]})
    return list(selection.groups(dims))


def _has_profile(point: xr.Dataset) -> bool:
    """Shells that stop on the way leave none, and neither does a search for a threshold."""
    has_stopped = has_shells(point) and words(point["history"]).item() != "survives"
    return bool(point["status"] == SOLVED) and not has_stopped


def solved_curves(selection: Selection) -> list[tuple[str, xr.Dataset, Any]]:
    """A few solved points, each with its description and colour."""
    every = few_curves(selection, [])
    curves = [(title, point) for title, point in every if _has_profile(point)]
    is_evolved = has_shells(selection.data)
    has = "survives" if is_evolved else "is solved"
    if not curves:
        raise InputError(f"no point here {has}, so there is nothing to draw: choose others with --at.")
    if lacking := len(every) - len(curves):
        selection.leave_out_curves(lacking, len(every), have_stopped=is_evolved)
    return [
        (title + (" (truncated)" if int(point["caveats"]) & TRUNCATED else ""), point, colour)
        for (title, point), colour in zip(curves, style.line_colours(len(curves)), strict=True)
    ]


def finish_curves(
    figure: Figure, selection: Selection, curves: Sequence[tuple[str, Any, Any]], keys: Sequence[Any]
) -> None:
    """The legend holds all that is needed to read the curves, so that the title can go."""
    handles = [*(Line2D([], [], color=colour) for title, _, colour in curves if title), *keys]
    labels = [*(title for title, _, _ in curves if title), *(each.get_label() for each in keys)]
    if handles:
        style.legend_below(figure, handles, labels)
    style.set_title(figure, selection.caption())


def shade_source(panel: Axes, x: NDArray[np.float64]) -> list[Patch]:
    """Returns its entry in a legend, if it is in view."""
    panel.set_xlim(x[0], x[-1])
    if x[0] >= 1:
        return []
    panel.axvspan(x[0], 1, color=SHADE, linewidth=0, zorder=0)
    return [Patch(color=SHADE, label="$r < R$")]


def stored_radii(selection: Selection) -> NDArray[np.float64]:
    if selection.data.sizes.get("x", 0) < 2:
        raise InputError("the campaign stored no profiles: give 'profiles' some radii and run it again.")
    selection.data = selection.data.sortby("x")
    return selection.data["x"].values


def _linear_solution(point: xr.Dataset) -> Solution | None:
    """The same source and coupling with only Gamma and M2 on. None where those cannot be told.

    The file of a table may be gone, surroundings shift both, a test may bring its own, and a named theory
    does not give them.
    """
    inputs = equation_inputs(point)
    if inputs.keys() & {"theory", "host_R"} or "test" in {*point.variables, *point.attrs}:
        return None
    extent = {name: inputs[name] for name in inputs.keys() & {"extent", "halo_slope"}}
    inputs = {name: value for name, value in inputs.items() if name not in optional_input_names}
    if inputs["source"] not in ("top_hat", "hsw", *HALOES) or inputs["delta_inf"] != 0:
        return None
    coupling = inputs["alpha_B"] + 2 * inputs["alpha_M"]
    inputs |= dict.fromkeys(("kappa_minus", "kappa_plus", "kappa_K", "M_nl2"), 0) | extent
    return solve(point["x"].values, **inputs | {"alpha_B": -coupling, "alpha_M": coupling, "alpha_K": 1})


def _unit_radius(point: xr.Dataset) -> float:
    return float(point.get("r_marked", np.nan) if has_shells(point) else input_value(point, "R"))


def _is_wide(panel: Axes) -> bool:
    low, high = panel.dataLim.intervaly
    return bool(low >= 0 and high > WIDE_RANGE * low)


def _scale_to_peaks(panel: Axes) -> None:
    """A logarithmic scale that leaves out the far ends of exponential tails."""
    curves = [np.asarray(line.get_ydata()) for line in panel.lines if line.get_linestyle() != "--"]
    peaks = [np.nanmax(curve) for curve in curves if np.any(curve > 0)]
    if not peaks:
        return
    panel.set_yscale("log")
    if panel.get_ylim()[0] < FAINTEST * min(peaks):
        panel.set_ylim(FAINTEST * min(peaks), 5 * max(peaks))


@style.journal()
def profiles(source: Source, of: Sequence[str] | None = None, at: At | None = None) -> Figure:
    """A panel for each profile in `of`, with a curve for each of a few points and its r_star marked."""
    selection = Selection.of(source, at)
    x = stored_radii(selection)
    stored = stored_profiles(selection.data)
    usual = SHELL_PROFILES if has_shells(selection.data) else USUAL_PROFILES
    of = of or (usual if {*usual} <= stored.keys() else list(stored))
    if unknown := [name for name in of if name not in profile_names]:
        raise InputError(f"'{unknown[0]}' is not a profile: choose from {', '.join(profile_names)}.")
    if absent := [name for name in of if name not in stored]:
        name = absent[0]
        is_speed = name in speed_profile_names
        setting = "speed_profiles: true" if is_speed else f"profile_outputs: [default, {name}]"
        raise InputError(f"there is no profile of {name}: set '{setting}', and run it again.")
    curves = solved_curves(selection)

    figure, panels = style.new_figure(len(of), size=(6.0, 1.2 + 1.9 * len(of)))
    has_radius = has_linear = False
    for panel, name in zip(panels, of, strict=True):
        variable = stored[name]
        label = LABELS.get(name) or style.axis_label(name, selection.data[variable].attrs.get("units", ""))
        for _, point, colour in curves:
            values = np.atleast_1d(point[variable].values)
            if name in ("Q", "flux"):
                values = np.where(np.abs(values) > FAINTEST**2 * np.abs(values).max(), np.abs(values), np.nan)
            panel.plot(x, values + (name == "force_ratio"), color=colour)
            if name == "flux" and (linear := _linear_solution(point)):
                panel.plot(
                    x, np.where(linear.flux == 0, np.nan, np.abs(linear.flux)), ":", color=colour, linewidth=1
                )
                has_linear = True
            radius = float(point.get("r_star", np.nan)) / _unit_radius(point)
            if x[0] < radius < x[-1]:
                panel.axvline(radius, color=colour, linestyle="--", linewidth=0.8)
                has_radius = True
        panel.set(xscale="log", ylabel=label)
        shade = shade_source(panel, x)
        if name in ("Q", "flux") or (name not in (*USUAL_PROFILES, *speed_profile_names) and _is_wide(panel)):
            _scale_to_peaks(panel)
        if name == "slope" and np.ptp(panel.get_ylim()) > 20:
            style.set_signed_log_scale(panel, 3)
    panels[-1].set_xlabel("$x = r/R$")
    style.tidy_ticks(panels[-1].xaxis)
    keys = [
        *([style.key("no screening", ":")] * has_linear),
        *([style.key("$r_*$", "--")] * has_radius),
        *shade,
    ]
    finish_curves(figure, selection, curves, keys)
    return figure
