"""The effective potential of a theory that is typed as formulas, at the density of each object."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from screenmap import _core
from screenmap._core import InputError
from screenmap.keywords import spell
from screenmap.plot import style
from screenmap.plot.curves import finish_curves, solved_curves
from screenmap.plot.selection import At, Selection, Source, input_value

# Each well is drawn up to its height at this factor from its minimum, on the side where it is lower.
REACH = 4
FIELD_LABELS = {
    "phi/M_Pl": r"$\phi/M_\mathrm{Pl}$",
    "phi/eV": r"$\phi$ [eV]",
    "R/H0^2": r"$R/H_0^2$",
    "R/eV^2": r"$R$ [eV$^2$]",
}


def _well(point: xr.Dataset, delta: float) -> tuple[Any, Any, float]:
    """The field, V_eff - V_min in units of the well's own depth, and the field at the minimum."""
    theory = point.attrs["formulas"]
    names = ["z", "Omega_m0", *_core.inputs_of_formulas(theory)]
    keywords = {name: input_value(point, name) for name in names}
    fields, heights, minimum = _core.effective_potential(
        keywords | {"theory": theory, "delta_c": delta, "delta_inf": delta}, spell
    )
    if not fields:
        return np.empty(0), np.empty(0), minimum
    # A minimum at zero has no scale of its own, so there the whole side is drawn.
    marks = [minimum / REACH, minimum * REACH] if minimum else [max(fields, key=abs)]
    inside = [mark for mark in marks if fields[0] <= mark <= fields[-1]] or marks
    return np.array(fields), np.array(heights) / np.interp(inside, fields, heights).min(), minimum


@style.journal()
def effective_potential(source: Source, at: At | None = None) -> Figure:
    """V + rho ln A inside each object and around it, with its minimum and the field at the centre."""
    selection = Selection.of(source, at)
    if "formulas" not in selection.data.attrs:
        raise InputError("the theory is not typed as formulas: write it so, or use --kind potential.")
    if "test" in selection.data.dims or any(map(selection.is_objects, selection.axes)):
        selection.slice_all_but([dim for dim in selection.axes if selection.is_circumstance(dim)])
    curves = solved_curves(selection)
    figure, (panel,) = style.new_figure(size=(6.0, 4.4))
    marks: list[float] = []
    for _, point, colour in curves:
        for name, line in (("delta_inf", ":"), ("delta_c", "-")):
            fields, heights, minimum = _well(point, input_value(point, name))
            panel.plot(fields, heights, line, color=colour)
            panel.plot(minimum, 0, "o", color=colour, markersize=4)
            marks.append(minimum)
        marks.append(float(point["field_center"]))
        panel.plot(marks[-1], 0, "o", color=colour, markersize=9, fillstyle="none")

    known = np.array([mark for mark in marks if np.isfinite(mark)])
    sizes = np.abs(known)
    if np.all(known > 0):
        panel.set(xscale="log", xlim=(sizes.min() / REACH**2, sizes.max() * REACH**2))
    elif np.all(known < 0):
        panel.set_xscale("symlog", linthresh=sizes.min() / REACH**3)
        panel.set_xlim(-sizes.max() * REACH**2, -sizes.min() / REACH**2)
    elif sizes.max() > 0:
        panel.set_xlim(known.min() - sizes.max() / REACH, known.max() + sizes.max() / REACH)
    panel.set(ylim=(-0.1, 1.5), xlabel=FIELD_LABELS[selection.data.attrs["field_variable"]])
    panel.set_ylabel(r"$V_\mathrm{eff} - V_\mathrm{min}$, each in its own unit")
    keys = [
        style.key(r"at $\delta_c$", linestyle="-"),
        style.key(r"at $\delta_\infty$", linestyle=":"),
        style.key("minimum", marker="o", markersize=4),
        style.key("field at the centre", marker="o", markersize=9, fillstyle="none"),
    ]
    finish_curves(figure, selection, curves, keys)
    return figure
