"""The chameleon and Phaedrus beside the paper's closed forms for them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import NDArray

from screenmap._core import InputError, hubble_distance
from screenmap.plot import style
from screenmap.plot.curves import few_curves, finish_curves, shade_source, solved_curves, stored_radii
from screenmap.plot.selection import At, Selection, Source, equation_inputs, input_value
from screenmap.reduction.axes import spans_decades
from screenmap.reduction.quantities import SOLVED

Floats = NDArray[np.float64]
# The inputs that would make an equation other than the paper's chameleon, and their values when they do not.
ABSENT = {
    "kappa_minus": 0, "kappa_plus": 0, "kappa_K": 0, "kappa_V": 0, "M_nl3": 0, "b_1": 0,
    "potential_power": -2, "delta_inf": 0, "source": "top_hat", "host_R": None, "theory": None,
}  # fmt: skip
# Under this m R the form factor is 1 to 1e-7, and its formula has lost as many digits.
LIGHT_MASS = 1e-3


@dataclass
class Chameleon:
    """Gamma ∇²Q = M2 Q + M_nl2 Q² - drive inside a top-hat, with lengths in units of 1/H."""

    Gamma: float
    M2: float
    M_nl2: float
    drive: float
    radius: float

    @classmethod
    def at(cls, point: xr.Dataset) -> Chameleon:
        given = equation_inputs(point)
        extra = [name for name, value in ABSENT.items() if given.get(name, value) != value]
        if extra or given["alpha_B"] + given["alpha_M"] != 0:
            raise InputError(
                "this figure is of the paper's chameleon alone, as in campaigns/thin_shell.yaml: "
                + (f"leave out {', '.join(extra)}." if extra else "set alpha_M to -alpha_B.")
            )
        drive = 1.5 * (given["alpha_B"] + 2 * given["alpha_M"]) * given["Omega_m"] * given["delta_c"]
        if drive == 0 or given["M2"] ** 2 + 4 * given["M_nl2"] * drive <= 0:
            raise InputError(
                f"at delta_c = {given['delta_c']:g} no minimum of the effective potential holds the field: "
                "give M2 or M_nl2 a value, or choose another point with --at."
            )
        return cls(
            given["Gamma"], given["M2"], given["M_nl2"], drive, given["E"] * given["R"] / hubble_distance
        )

    @property
    def minimum(self) -> float:
        return float(2 * self.drive / (self.M2 + np.sqrt(self.M2**2 + 4 * self.M_nl2 * self.drive)))

    def mass2(self, Q: Floats) -> Floats:
        return (self.M2 + self.M_nl2 * Q) / self.Gamma

    def potential(self, Q: Floats) -> Floats:
        return Q * (self.M2 * Q / 2 + self.M_nl2 * Q**2 / 3 - self.drive) / self.Gamma

    def thin_shell(self, x: Floats, charge_ratio: float) -> Floats:
        """Outside, the Yukawa field whose flux at the surface is `charge_ratio` of the linear one's."""
        m = np.sqrt(self.M2 / self.Gamma) * self.radius
        form = 1.5 * (m - 1 + (m + 1) * np.exp(-2 * m)) / m**3 if m > LIGHT_MASS else np.exp(-m)
        surface = charge_ratio * self.drive * self.radius**2 / (3 * self.Gamma) * form
        return np.asarray(surface * np.exp(-m * (x - 1)) / x)


@style.journal()
def thin_shell(source: Source, at: At | None = None) -> Figure:
    """A chameleon's field with the thin-shell approximation over it, and its effective mass."""
    selection = Selection.of(source, at)
    x = stored_radii(selection)
    curves = solved_curves(selection)
    figure, (field, mass) = style.new_figure(2, size=(6.0, 5.4))
    outside = np.concatenate([[1.0], x[x > 1]])
    for _, point, colour in curves:
        model, Q = Chameleon.at(point), point["Q"].values
        field.plot(x, np.abs(Q), color=colour)
        overlay: dict[str, Any] = {"color": colour, "linestyle": "--", "linewidth": 1}
        field.plot([min(x[0], 1), 1], [abs(model.minimum)] * 2, **overlay)
        field.plot(outside, np.abs(model.thin_shell(outside, float(point["charge_ratio"]))), **overlay)
        mass.plot(x, model.mass2(Q), color=colour)
    field.set(yscale="log", ylabel="$|Q|$")
    is_positive = all(np.all(np.asarray(line.get_ydata()) > 0) for line in mass.lines)
    mass.set(yscale="log" if is_positive else "linear", ylabel=r"$m_\mathrm{eff}^2/H^2$", xlabel="$x = r/R$")
    mass.set_xscale("log" if x[-1] > 10 * x[0] else "linear")
    shade_source(field, x)
    finish_curves(
        figure, selection, curves, [style.key("thin-shell approximation", "--"), *shade_source(mass, x)]
    )
    return figure


@style.journal()
def potential(source: Source, at: At | None = None) -> Figure:
    """A chameleon's effective potential inside each source, with its minimum and the field at the centre."""
    selection = Selection.of(source, at)
    curves = solved_curves(selection)
    models = [Chameleon.at(point) for _, point, _ in curves]
    marks = np.abs(
        [[model.minimum for model in models], [float(point["Q_center"]) for _, point, _ in curves]]
    )
    sizes = np.geomspace(marks.min() / 30, marks.max() * 10, 2000)
    figure, (panel,) = style.new_figure(size=(6.0, 4.4))
    for model, (_, point, colour) in zip(models, curves, strict=True):
        Q = np.array([*np.copysign(sizes, model.minimum), model.minimum, float(point["Q_center"])])
        across, up = 1 / np.abs(Q), model.potential(Q) / -model.potential(Q[-2])
        panel.plot(across[:-2], up[:-2], color=colour)
        panel.plot(across[-2], up[-2], "o", color=colour, markersize=4)
        panel.plot(across[-1], up[-1], "o", color=colour, markersize=9, fillstyle="none")
    panel.axhline(0, color="0.7", linewidth=0.5, zorder=0)
    panel.set(xscale="log", xlim=(1 / sizes[-1], 1 / sizes[0]), ylim=(-1.15, 0.6), xlabel="$1/|Q|$")
    panel.set_ylabel(r"$V_\mathrm{eff}/|V_\mathrm{min}|$")
    keys = [
        style.key("minimum", marker="o", markersize=4),
        style.key("$Q(0)$", marker="o", markersize=9, fillstyle="none"),
    ]
    finish_curves(figure, selection, curves, keys)
    return figure


@style.journal()
def kappas(source: Source, at: At | None = None) -> Figure:
    """The slope n at the probe against the ratio of the kappas, and its limit deep inside r_star."""
    selection = Selection.of(source, at)
    varied = [name for name in ("kappa_plus", "kappa_minus") if name in selection.columns(selection.axes)]
    if not varied:
        raise InputError(
            "this figure needs an axis of kappa_plus or kappa_minus, as campaigns/phaedrus_slope.yaml has."
        )
    along = str(selection.data[varied[0]].dims[0])
    groups = few_curves(selection, [along])
    curves = [(*group, colour) for group, colour in zip(groups, style.line_colours(len(groups)), strict=True)]

    figure, (panel,) = style.new_figure(size=(6.0, 4.2))
    drawn, missing = [], 0
    for _, line, colour in curves:
        plus, minus = (
            line[name] if name in line.variables else input_value(line, name)
            for name in ("kappa_plus", "kappa_minus")
        )
        ratio, slope = (plus / minus).values, line["slope"].where(line["status"] == SOLVED).values
        is_known = np.isfinite(ratio + slope)
        panel.plot(ratio[is_known], slope[is_known], "o", color=colour, markersize=4, fillstyle="none")
        drawn += ratio[is_known].tolist()
        missing += int(np.count_nonzero(~is_known))
    if not drawn:
        raise InputError("no point here has a slope and a ratio of the kappas: choose others with --at.")
    if missing:
        selection.leave_out_points(missing, "slope or no ratio")
    is_log = spans_decades(np.array(drawn))
    ratios = (np.geomspace if is_log else np.linspace)(min(drawn), max(drawn), 400)
    ratios = ratios[ratios > -1]  # the power law holds only there
    panel.plot(ratios, ratios / (1 + ratios), color="0.3", linewidth=1, zorder=1, scaley=False)
    panel.set(xscale="log" if is_log else "linear", xlabel=r"$\kappa_+/\kappa_-$", ylabel="$n$")
    keys = [
        style.key(
            "solved",
            marker="o",
            markersize=4,
            fillstyle="none",
            color=curves[0][2] if len(curves) == 1 else "0.3",
        ),
        style.key(r"$\kappa_+/(\kappa_+ + \kappa_-)$", "-"),
    ]
    finish_curves(figure, selection, curves, keys)
    return figure
