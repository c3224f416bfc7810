"""How the profiles of a campaign settle with the tolerance and with the width of the edge."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from screenmap._core import InputError
from screenmap.plot import style
from screenmap.plot.curves import MOST_CURVES
from screenmap.plot.selection import At, Selection, Source, equation_inputs
from screenmap.solving import solve

TOLERANCES = np.logspace(-4, -9, 11)
TIGHTEST = 1e-10


def _plot_errors(
    panel: Axes,
    along: NDArray[np.float64],
    fluxes: NDArray[np.float64],
    reference: NDArray[np.float64],
    colour: str,
    title: str,
) -> None:
    errors = np.abs(fluxes / reference - 1)
    panel.loglog(along, np.sqrt(np.mean(errors**2, axis=1)), "o-", color=colour, markersize=4, label=title)
    panel.loglog(
        along, errors.max(axis=1), "s--", color=colour, markersize=4, fillstyle="none", linewidth=0.8
    )


def convergence(source: Source, at: At | None = None) -> Figure:
    """The error of the flux, against the tolerance by fresh solves, and against `epsilon` from the file.

    There is no panel for the outer radius, because the solver sets that from the tolerance.
    """
    selection = Selection.of(source, at)
    if "epsilon" not in selection.axes or "x" not in selection.data.dims:
        raise InputError(
            "a convergence study needs profiles and an axis of epsilon, as campaigns/convergence.yaml has."
        )
    selection.data = selection.data.sortby("epsilon")
    dims = [dim for dim in selection.axes if dim != "epsilon"][-1:]
    selection.slice_all_but(["epsilon", *dims])
    groups = list(selection.groups(dims))[:MOST_CURVES]

    figure, (by_tolerance, by_edge) = style.new_figure(columns=2, size=(8.4, 3.9))
    for (title, line), colour in zip(groups, style.line_colours(len(groups)), strict=True):
        fluxes = line["flux"].values
        _plot_errors(by_edge, line["epsilon"].values[1:], fluxes[1:], fluxes[0], colour, title)
        point = line.sel(epsilon=0.01, method="nearest")
        inputs = equation_inputs(point)
        fresh = np.array(
            [
                solve(line["x"].values, tolerance=tolerance, **inputs).flux
                for tolerance in [TIGHTEST, *TOLERANCES]
            ]
        )
        _plot_errors(by_tolerance, TOLERANCES, fresh[1:], fresh[0], colour, title)
    by_tolerance.loglog(TOLERANCES, 10 * TOLERANCES, ":", color="0.3", label=r"$10\,\times$ tolerance")
    by_tolerance.set(xlabel="tolerance", ylabel=r"relative error of $x^2\,\mathrm{d}Q/\mathrm{d}x$")
    by_tolerance.legend(frameon=False, fontsize=8)
    by_edge.set(xlabel=style.symbol("epsilon"), ylabel=r"relative change from the least $\varepsilon$")
    figure.suptitle(
        selection.caption("circles: root mean square over the radii; squares: greatest"), fontsize=9
    )
    return figure
