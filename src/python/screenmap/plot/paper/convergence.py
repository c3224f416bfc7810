"""How the profiles of a campaign settle with the tolerance, the width of the edge and the outer radius."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from screenmap import _core
from screenmap._core import InputError
from screenmap.arrays import solve_many
from screenmap.keywords import spell
from screenmap.plot import style
from screenmap.plot.curves import few_curves, finish_curves, stored_radii
from screenmap.plot.selection import At, Selection, Source, equation_inputs
from screenmap.reduction.quantities import SOLVED

TOLERANCES = np.logspace(-4, -9, 11)
TIGHTEST = 1e-10
OUTER_RADII = 12
# The first cut is this far beyond the last radius that is compared.
CLEARANCE = 1.1


def _plot_errors(
    panel: Axes,
    along: NDArray[np.float64],
    curves: NDArray[np.float64],
    reference: NDArray[np.float64],
    colour: str,
) -> int:
    """Returns the number of curves that have no error to draw, since they were not solved."""
    known = reference != 0
    errors = np.abs(curves[:, known] / reference[known] - 1)
    panel.loglog(along, np.sqrt(np.mean(errors**2, axis=1)), "o-", color=colour, markersize=3, linewidth=1)
    panel.loglog(
        along, errors.max(axis=1), "s--", color=colour, markersize=3, fillstyle="none", linewidth=0.7
    )
    return int(np.isnan(errors).any(axis=1).sum())


def _plot_cuts(panel: Axes, x: NDArray[np.float64], inputs: dict[str, Any], colour: str) -> int:
    """The field on a mesh that is cut short, against that on the whole mesh."""
    keywords = inputs | {"tolerance": TIGHTEST}
    own, _, _ = _core.study_outer_radius(keywords, spell, x.tolist(), [])
    # The solver may end its mesh among the radii, where the far field is exact already.
    x = x[CLEARANCE**2 * x < own]
    if x.size == 0:
        return OUTER_RADII
    own, _, _ = _core.study_outer_radius(keywords, spell, x.tolist(), [])
    outer = np.geomspace(CLEARANCE * max(1, x[-1]), own, OUTER_RADII + 1)[:-1]
    _, whole, cut = _core.study_outer_radius(keywords, spell, x.tolist(), outer.tolist())
    usual, _, _ = _core.study_outer_radius(inputs, spell, x.tolist(), [])
    panel.axvline(usual, color=colour, linestyle="-.", linewidth=0.7)
    return _plot_errors(panel, outer, np.array(cut), np.array(whole), colour)


@style.journal()
def convergence(source: Source, at: At | None = None) -> Figure:
    """The error of the flux against the tolerance and `epsilon`, and of the field against the outer radius.

    The middle panel is from the file. The others are solved afresh, at the `epsilon` nearest its default.
    """
    selection = Selection.of(source, at)
    if "epsilon" not in selection.axes or "x" not in selection.data.dims:
        raise InputError(
            "a convergence study needs profiles and an axis of epsilon, as campaigns/convergence.yaml has."
        )
    x = stored_radii(selection)
    selection.data = selection.data.sortby("epsilon")
    groups = few_curves(selection, ["epsilon"])
    curves = [(*group, colour) for group, colour in zip(groups, style.line_colours(len(groups)), strict=True)]

    figure, (by_tolerance, by_edge, by_outer) = style.new_figure(columns=3, size=(8.4, 3.4))
    missing = 0
    for _, line, colour in curves:
        fluxes = line["flux"].values
        missing += _plot_errors(by_edge, line["epsilon"].values[1:], fluxes[1:], fluxes[0], colour)
        inputs = equation_inputs(line.sel(epsilon=0.01, method="nearest"))
        fresh = solve_many(x, tolerance=[TIGHTEST, *TOLERANCES], **inputs)
        missing += _plot_errors(
            by_tolerance, TOLERANCES, fresh["flux"].values[1:], fresh["flux"].values[0], colour
        )
        missing += _plot_cuts(by_outer, x, inputs, colour) if fresh["status"][0] == SOLVED else OUTER_RADII
    if missing:
        selection.leave_out_points(missing, "solution to compare")
    by_tolerance.loglog(TOLERANCES, 10 * TOLERANCES, ":", color="0.3", linewidth=1)
    flux = r"$x^2\,\mathrm{d}Q/\mathrm{d}x$"
    by_tolerance.set(xlabel="tolerance", ylabel=f"relative error of {flux}")
    by_edge.set(xlabel=style.symbol("epsilon"), ylabel=f"relative change of {flux}")
    by_outer.set(xlabel=r"$x_\mathrm{max}$", ylabel="relative error of $Q$")
    keys = [
        style.key("root mean square", "-", "o", markersize=3),
        style.key("greatest", "--", "s", markersize=3, fillstyle="none"),
        style.key(r"$10\,\times$ tolerance", ":"),
        style.key(r"the solver's own $x_\mathrm{max}$", "-."),
    ]
    finish_curves(figure, selection, curves, keys)
    return figure
