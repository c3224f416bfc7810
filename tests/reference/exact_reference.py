"""Fifth forces of the named theories, each in its own textbook variable: an independent method.

Nothing here uses screenmap's Q or its coefficients, so it tests the mapping onto them too. Lengths are
physical, in Mpc/h, and M_Pl = c = 1. P5 is the potential that is added to Newton's.

    hu_sawicki   lap f_R = (R - Rbar - rho + rhobar)/3,  f_R = -|f_R0| (R0/R)^(n+1);  P5 = -f_R/2
    chameleon    lap phi = -n Lambda^(4+n)/phi^(n+1) + beta rho;  P5 = beta phi
    symmetron    lap chi = [(rho/rho_ssb - 1) chi + chi^3]/(2 range^2);  P5 = rho_ssb (beta range chi)^2
    ndgp         phi'/r + 2 r_c^2 (phi'/r)^2/(3 B) = 2 g_N/(3 B r);  P5 = phi/2
    kmouflage    K'(Xbar - phi'^2/(2 rho_L)) phi' = 2 beta g_N;  P5 = beta phi
    brans_dicke  phi'/phi = -2 g_N/(2 omega + 3);  P5 = -ln(phi)/2

The first three are solved by second-order finite volumes on an adapted mesh, with Richardson extrapolation.
The logarithm of the field is stored and the field itself is differenced. The last three have a first
integral.

`error` is the relative change on a different mesh. Where the flux r^2 P5' at a probe is under 1e-12 of its
peak, force_ratio is given as 0 and `floor` bounds it. `charge_ratio` compares the peak of r^2 u' with that
of the same source made so faint that the field is linear.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.integrate import quad
from scipy.linalg import lapack, solve_banded
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit

H0 = 1 / 2997.92458  # h/Mpc
PLANCK_MASS_EV, H100_EV = 2.435323e27, 2.133120e-33
FLOOR = 1e-12
FAINT = 1e-18
HEAVIEST_AT_JUMP = 1e13
NAN = float("nan")


@dataclass(frozen=True)
class Case:
    theory: str
    f_R0: float = NAN
    n: float = 1.0
    beta: float = NAN
    Lambda: float = NAN
    a_ssb: float = NAN
    range: float = NAN
    H0_rc: float = NAN
    branch: str = "normal"  # or self_accelerating
    K0: float = NAN
    m: float = 3.0
    omega: float = NAN
    z: float = 0.0
    Omega_m0: float = 0.3
    h: float = 0.7
    source: str = "top_hat"  # or nfw, or the path of a table "x,s" that is linear between its rows
    delta_c: float = NAN
    R: float = 1.0
    epsilon: float = 0.01
    concentration: float = 5.0
    delta_inf: float = 0.0
    host_source: str = "nfw"
    host_delta_c: float = NAN
    host_R: float = NAN
    host_concentration: float = 5.0
    host_position: float = NAN

    @property
    def rho(self) -> float:
        """The mean density of matter at z."""
        return 3 * H0**2 * self.Omega_m0 * (1 + self.z) ** 3

    @property
    def rho_lambda(self) -> float:
        return 3 * H0**2 * (1 - self.Omega_m0)

    @cached_property
    def table(self):
        """Its columns, with a last row that drops to zero; None for a formula."""
        if self.source in ("top_hat", "nfw"):
            return None
        x, s = np.loadtxt(self.source, delimiter=",", skiprows=1).T
        return np.r_[x, x[-1]], np.r_[s, 0]

    def features(self, model):
        """The (radius, width) of each edge, and the radii that must be nodes."""
        if self.table is None:
            return [(1, self.epsilon)], ()
        x, s = self.table
        jumps = np.flatnonzero(np.diff(x) == 0)[::-1]
        widths = [np.clip(0.1 / max(map(model.mass_at, s[i : i + 2])), 1e-11, 1e-3) for i in jumps]
        return list(zip(x[jumps], widths, strict=True)), tuple(np.unique(x[x > 0]))

    def shape(self, x, side="left"):
        """At a jump, the limit from that side."""
        if self.table is not None:
            rows, s = self.table
            i = np.clip(np.searchsorted(rows, x, side), 1, len(rows) - 1)
            with np.errstate(divide="ignore", invalid="ignore"):
                between = s[i - 1] + (s[i] - s[i - 1]) * (x - rows[i - 1]) / (rows[i] - rows[i - 1])
            return np.where(x <= rows[0], s[0], np.where(np.isfinite(between), between, 0))
        edge, c = expit(-2 * (x - 1) / self.epsilon), self.concentration
        if self.source == "top_hat":
            return edge
        return edge * c * c / (3 * (np.log1p(c) - c / (1 + c)) * x * (1 + c * x) ** 2)

    def enclosed(self, x: float) -> float:
        """The integral of s x^2 from 0 to x."""
        if self.table is not None:
            ends = np.unique(np.minimum(np.r_[0, self.table[0]], x))
            y = ends[:-1] + np.diff(ends) * (0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3))
            return np.sum(self.shape(y) * y * y * np.diff(ends)) / 2
        top = min(x, 1 + 40 * self.epsilon)
        cuts = [c for c in 1 + self.epsilon * np.array([-20, -5, 0, 5, 20]) if 0 < c < top]
        return quad(
            lambda y: self.shape(y) * y * y, 0, top, points=cuts or None, epsabs=0, epsrel=1e-12, limit=400
        )[0]


# ---- theories with a potential: lap u = source(ln u, s) in x = r/R, where u is the field over `unit` ----


class PowerLaw:
    """f_R or a chameleon's phi over its ambient value: lap u = A s - B (u^-p - 1)."""

    ambient = 1.0

    def __init__(self, c: Case, delta_ambient: float, field: float | None):
        excess = c.rho * (c.delta_c - delta_ambient) * c.R**2
        if c.theory == "hu_sawicki":  # field is |f_R|
            today = 3 * H0**2 * c.Omega_m0 + 4 * c.rho_lambda
            if field is None:
                field = abs(c.f_R0) * (today / (c.rho * (1 + delta_ambient) + 4 * c.rho_lambda)) ** (c.n + 1)
            self.p, self.coupling = 1 / (c.n + 1), 0.5
            curvature = today * (abs(c.f_R0) / field) ** self.p
            self.A, self.B = excess / (3 * field), curvature * c.R**2 / (3 * field)
        else:  # field is phi/M_Pl; slope is n Lambda^(4+n) in Planck and Mpc/h units
            slope = (
                c.n
                * (c.Lambda / PLANCK_MASS_EV) ** c.n
                * (c.Lambda**2 * H0 / (PLANCK_MASS_EV * H100_EV * c.h)) ** 2
            )
            if field is None:
                field = (slope / (c.beta * c.rho * (1 + delta_ambient))) ** (1 / (c.n + 1))
            self.p, self.coupling = c.n + 1, c.beta
            self.A, self.B = c.beta * excess / field, slope * c.R**2 / field ** (c.n + 2)
        self.unit, self.mass, self.start = field, np.sqrt(self.p * self.B), 0.0

    def source(self, w, s):
        """The source and its derivative with respect to u."""
        return self.A * s - self.B * np.expm1(-self.p * w), self.p * self.B * np.exp(-(self.p + 1) * w)

    def mass_at(self, s):
        """That of the minimum at this density."""
        return self.mass * max(1 + self.A * s / self.B, 1e-16) ** (0.5 + 0.5 / self.p)

    def faint(self):
        """The same theory with a source so weak that it is linear, and the factor by which it is weaker."""
        other, factor = copy(self), FAINT / (1 + abs(self.A) / (1 + self.B))
        other.A *= factor
        return other, factor

    def pull(self, w):
        """dP5/du."""
        return self.coupling * self.unit * np.ones_like(w)

    def advance(self, w, change, links, volume):
        """The step in ln u for Newton's du/u. Newton acts on links u - volume B u^-p, so it is monotone
        and u > 0."""
        step = np.log1p(np.clip(change, -1e-2, 1e-2))
        big = np.abs(change) > 1e-2
        if big.any():
            a, b = links[big] * np.exp(w[big]), volume[big] * self.B * np.exp(-self.p * w[big])
            goal = (a + self.p * b) * change[big]
            lo = np.where(goal < 0, -np.log1p(np.abs(goal) / b) / self.p, 0.0)
            hi = np.where(goal > 0, np.log1p(np.abs(goal) / a), 0.0)
            for _ in range(34):
                mid = (lo + hi) / 2
                over = a * np.expm1(mid) - b * np.expm1(-self.p * mid) > goal
                lo, hi = np.where(over, lo, mid), np.where(over, mid, hi)
            step[big] = lo
        return w + step


class Symmetron:
    """chi over its ambient value, or chi itself where that is 0. Newton from above finds the largest
    solution."""

    def __init__(self, c: Case, delta_ambient: float, field: float | None):
        y = (c.a_ssb * (1 + c.z)) ** 3
        self.a, self.level, self.excess = (
            c.R**2 / (2 * c.range**2),
            y * (1 + delta_ambient) - 1,
            y * (c.delta_c - delta_ambient),
        )
        self.imbalance = self.level + field**2 if field else 0.0  # of a host's field
        field = np.sqrt(max(0.0, -self.level)) if field is None else field
        self.ambient, self.unit = (1.0, field) if field else (0.0, 1.0)
        if self.level + 3 * field**2 < 0:
            raise ValueError("the host's field has a negative mass squared at the body")
        self.mass, self.start = (
            np.sqrt(self.a * (self.level + 3 * field**2)),
            -np.log(self.unit) * (self.excess < 0),
        )
        self.strength = 2 * c.rho / y * (c.beta * c.range * self.unit) ** 2

    def source(self, w, s):
        u, rise = np.exp(w), np.expm1 if self.ambient else np.exp
        near_ambient = self.level * rise(w) + self.unit**2 * rise(3 * w)
        near_zero = u * (self.level + (self.unit * u) ** 2) - self.imbalance
        return (
            self.a * (np.where(u > 0.5, near_ambient, near_zero) + self.excess * s * u),
            self.a * (self.level + 3 * (self.unit * u) ** 2 + self.excess * s),
        )

    def mass_at(self, s):
        return np.sqrt(self.a * (abs(self.level + self.excess * s) + 3 * self.unit**2))

    def faint(self):
        other, factor = copy(self), FAINT / (1 + abs(self.a * self.excess) / (1 + self.mass**2))
        other.excess, other.start = self.excess * factor, 0.0
        return other, factor

    def pull(self, w):
        return self.strength * np.exp(w)

    def advance(self, w, change, links, volume):
        return np.maximum(w + np.log1p(np.maximum(change, 1e-9 - 1)), -200.0)


class Mesh:
    """Nodes x. The flux x^2 u' between two is links * (their difference in u), which is exact for u = 1/x."""

    def __init__(self, x, shape):
        self.x, self.h, self.sides = x, np.diff(x), (shape(x), shape(x, "right"))
        self.inner_share = np.r_[0, self.h] / (np.r_[self.h, 0] + np.r_[0, self.h])
        self.s = self.sides[1] + self.inner_share * (self.sides[0] - self.sides[1])
        self.links = x[1:] * x[:-1] / self.h
        self.volume = x * x * (np.r_[self.h, 0] + np.r_[0, self.h]) / 2
        self.around = np.r_[self.links, 0] + np.r_[0, self.links]

    def flux(self, w):
        return self.links * np.exp(w[:-1]) * np.expm1(np.diff(w))

    def node_flux(self, model, w):
        j, h = self.flux(w), self.h
        jump = model.source(w, self.sides[0] - self.sides[1])[0] - model.source(w, 0 * self.s)[0]
        kink = self.volume * self.inner_share * (1 - self.inner_share) * jump
        return np.r_[0, (h[1:] * j[:-1] + h[:-1] * j[1:]) / (h[1:] + h[:-1]), j[-1]] + kink

    def peak(self, flux):
        """The greatest |flux|: at a jump, or else at the top of a parabola through three nodes."""
        size = np.abs(flux)
        i = np.clip(size.argmax(), 1, len(size) - 2)
        if self.sides[0][i] != self.sides[1][i] or size[i] <= max(size[i - 1], size[i + 1]):
            return size.max()
        left, right = np.diff(size[i - 1 : i + 2]) / self.h[i - 1 : i + 1]
        bend = (right - left) / (self.h[i - 1] + self.h[i])
        return size[i] - (left + bend * self.h[i - 1]) ** 2 / (4 * bend)

    def restored(self, model) -> bool:
        """Is chi = 0 a stable solution?"""
        diagonal = self.around + self.volume * model.source(np.full_like(self.x, -np.inf), self.s)[1]
        diagonal[-1] += self.x[-1] * (1 + model.mass * self.x[-1])
        return lapack.dpttrf(diagonal, -self.links)[2] == 0

    def newton(self, model, w):
        tail = self.x[-1] * (1 + model.mass * self.x[-1])
        band, settled = np.array([np.r_[0, -self.links], self.around, np.r_[-self.links, 0]]), 0
        for _ in range(5000):
            value, slope = model.source(w, self.s)
            outflow = -tail * (np.expm1(w[-1]) if model.ambient else np.exp(w[-1]))
            band[1] = self.around + self.volume * slope
            band[1, -1] += tail
            change = solve_banded(
                (1, 1), band, np.diff(np.r_[0, self.flux(w), outflow]) - self.volume * value
            ) / np.exp(w)
            w = model.advance(w, change, self.around, self.volume)
            scale = np.maximum(
                np.maximum(w, np.r_[w[1:], w[-1]]), w.max() - 70 if isinstance(model, Symmetron) else -np.inf
            )
            settled = (
                settled + 1
                if np.abs(change * np.exp(w - scale)).max() <= 1e-8 * min(1, np.abs(w).max())
                else 0
            )
            if settled == 2:
                return w
        raise RuntimeError("Newton did not converge")


def first_nodes(edges, mass, probes, rows, fineness):
    """Geometric, and finer across each (radius, width) edge and along the Yukawa tail. Every probe and
    row is a node."""
    outer = max(*probes, *(r + 45 * width for r, width in edges))
    top = 1.1 * outer + 30 * fineness / max(mass, 1e-25)
    nodes, x = [], 1e-7 * min(r for r, _ in edges) / fineness
    while x < top:
        nodes.append(x)
        h = min(0.15 * x, *(max(0.4 * width, 0.15 * (abs(x - r) - 25 * width)) for r, width in edges))
        x += (min(h, max(0.4 / mass, 0.02 * (x - 1), 0.4 * edges[0][1])) if mass and x > 1 else h) / fineness
    nodes, fixed = np.array(nodes + [x]), np.unique(np.r_[probes, rows])
    return np.union1d(np.delete(nodes, np.abs(nodes - fixed[:, None]).argmin(axis=1)), fixed)


def profile(model, c: Case, probes, fineness=1.0):
    """x^2 dP5/dx and ln u at the probes, ln u at the centre, the peak of the first, and that of x^2 u'; None
    if the field is 0."""
    shape, (edges, rows) = c.shape, c.features(model)

    def split(mesh, w, cells):
        x = np.sort(np.r_[mesh.x, (mesh.x[:-1] + mesh.h / 2)[cells]])
        finer = Mesh(x, shape)
        return finer, finer.newton(model, np.interp(x, mesh.x, w))

    mesh = Mesh(first_nodes(edges, model.mass, probes, rows, fineness), shape)
    if not model.ambient and mesh.restored(model):
        return None
    w = mesh.newton(model, np.full_like(mesh.x, model.start))
    for _ in range(16):  # halve the cells across which the flux changes much
        j = mesh.flux(w)
        rough = np.abs(np.diff(j)) > 0.25 / fineness * (
            np.maximum(np.abs(j[1:]), np.abs(j[:-1])) + 1e-8 * np.abs(j).max()
        )
        cells = (np.r_[rough, False] | np.r_[False, rough]) & (mesh.h > 1e-13 * mesh.x[1:])
        if not cells.any():
            break
        mesh, w = split(mesh, w, cells)
    levels = []
    for _ in range(5):
        mesh, w = split(mesh, w, slice(None))
        flux, at = mesh.node_flux(model, w), np.searchsorted(mesh.x, probes)
        force = model.pull(w) * flux
        levels.append(np.r_[force[at], w[at], w[0], mesh.peak(flux)])
    best, count = (4 * levels[-1] - levels[-2]) / 3, len(probes)
    return best[:count], best[count:-2], best[-2], np.abs(force).max(), best[-1]


def with_potential(c: Case, probes, fineness) -> dict:
    kind, delta, field = Symmetron if c.theory == "symmetron" else PowerLaw, c.delta_inf, None
    if not np.isnan(c.host_R):
        host = replace(
            c,
            source=c.host_source,
            delta_c=c.host_delta_c,
            R=c.host_R,
            concentration=c.host_concentration,
            epsilon=0.01,
        )
        model = kind(host, delta, None)
        found = profile(model, host, (c.host_position,), fineness)
        field = model.unit * np.exp(found[1][0]) if found else 0.0
        delta += (host.delta_c - delta) * host.shape(c.host_position)
    elif c.theory == "chameleon" and delta <= -1:
        return {"status": "no_solution", "branch_end": "no_background"}
    model = kind(c, delta, field)
    newton = c.rho * (c.delta_c - delta) * c.R**2 / 2 * np.array([c.enclosed(x) for x in probes])
    found = profile(model, c, probes, fineness)
    if found is None:
        return {
            "status": "solved",
            "force_ratio": 0 * newton,
            "floor": 0 * newton,
            "field_ambient": 0.0,
            "field_center": 0.0,
        }
    force, log_field, centre, peak, charge = found
    faint, factor = model.faint()
    # Two meshes that both miss the layer at a jump may agree on a wrong peak.
    shows_peak = model.ambient and (c.table is None or model.mass < HEAVIEST_AT_JUMP)
    known = c.source == "top_hat" and (kind is PowerLaw or centre > -12)  # elsewhere it is not converged
    return {
        "status": "solved",
        "force_ratio": np.where(np.abs(force) > FLOOR * peak, force / newton, 0.0),
        "floor": FLOOR * peak / np.abs(newton),
        "field_ambient": model.unit * model.ambient,
        "field_center": model.unit * np.exp(centre) if known else NAN,
        "field": model.unit * np.exp(log_field),
        "charge_ratio": charge * factor / profile(faint, c, probes, fineness)[4] if shows_peak else NAN,
    }


# ---- theories with a first integral ----


def strongest(c: Case, power: int) -> float:
    """The largest of enclosed(x)/x^power, for power 2 or 3."""
    if c.source == "nfw":
        return c.shape(1e-30) * 1e-30 / 2 if power == 2 else np.inf
    if power == 3:
        return c.shape(0.0) / 3
    return -minimize_scalar(
        lambda x: -c.enclosed(x) / x**2, bounds=(0.3, 1.5), method="bounded", options={"xatol": 1e-10}
    ).fun


def ndgp(c: Case, probes) -> dict:
    hubble2 = (c.rho + c.rho_lambda) / 3
    rc, sign = c.H0_rc / H0, {"normal": 1, "self_accelerating": -1}[c.branch]
    B = 1 + 2 * sign * np.sqrt(hubble2) * rc * (1 - c.rho / (6 * hubble2))
    cubed = 8 * rc**2 * c.rho * c.delta_c / (9 * B * B)  # (r_V/r)^3 over enclosed/x^3
    if cubed * strongest(c, 3) < -1:
        return (
            {"status": "ghost"}
            if B < 0
            else {
                "status": "no_solution",
                "branch_end": "fold",
                "delta_crit": -c.delta_c / (cubed * strongest(c, 3)),
            }
        )
    force = np.array([2 / (3 * B * (1 + np.sqrt(1 + cubed * c.enclosed(x) / x**3))) for x in probes])
    return {"status": "solved" if B > 0 else "ghost", "force_ratio": force}  # a ghost's force is formal


def kmouflage_background(c: Case) -> float:
    """Xbar, from K'(Xbar) phidot = -beta rho t."""
    age = 2 / np.sqrt(3 * c.rho_lambda) * np.arcsinh(np.sqrt(c.rho_lambda / c.rho))
    push = (c.beta * c.rho * age) ** 2 / (2 * c.rho_lambda)
    return brentq(
        lambda X: X * (1 + c.m * c.K0 * X ** (c.m - 1)) ** 2 - push, 0, push, xtol=1e-300, rtol=1e-15
    )


def kmouflage(c: Case, probes) -> dict:
    if c.K0 < 0:  # the background that starts in the early universe has K' < 0
        return {"status": "ghost"}
    Xbar, power = kmouflage_background(c), int(c.m)
    g = np.polynomial.Polynomial([0, 1])  # |phi'|/sqrt(2 rho_L)
    flux = g * (1 + power * c.K0 * (Xbar - g * g) ** (power - 1))
    fold = min(
        (r.real for r in flux.deriv().roots() if r.real > 0 and abs(r.imag) < 1e-9 * r.real), default=np.inf
    )
    drive = c.beta * c.rho * abs(c.delta_c) * c.R / np.sqrt(2 * c.rho_lambda)  # the flux over enclosed/x^2
    if fold < np.inf and drive * strongest(c, 2) > flux(fold):
        return {
            "status": "no_solution",
            "branch_end": "fold",
            "delta_crit": c.delta_c * flux(fold) / (drive * strongest(c, 2)),
        }
    goals = [drive * c.enclosed(x) / x**2 for x in probes]
    roots = [
        brentq(flux - goal, 0, fold if fold < np.inf else 2 * goal, xtol=1e-300, rtol=1e-15, maxiter=2000)
        for goal in goals
    ]
    return {"status": "solved", "force_ratio": 2 * c.beta**2 * np.array(roots) / goals}


def brans_dicke(c: Case, probes) -> dict:
    return (
        {"status": "solved", "force_ratio": np.full(len(probes), 1 / (2 * c.omega + 3))}
        if c.omega > -1.5
        else {"status": "ghost"}
    )


def solve(c: Case, probes=(2.0,)) -> dict:
    """status; force_ratio, floor and error, one for each probe; and the field (|f_R|, phi/M_Pl or chi)
    where there is one."""
    probes = tuple(map(float, probes))
    if c.theory in ("hu_sawicki", "chameleon", "symmetron"):
        coarse, result = with_potential(c, probes, 1.0), with_potential(c, probes, 1.7)
        if "force_ratio" in result:
            result["error"] = np.abs(coarse["force_ratio"] - result["force_ratio"]) / (
                np.abs(result["force_ratio"]) + result["floor"] + 1e-300
            )
        if "charge_ratio" in result:
            result["charge_error"] = abs(coarse["charge_ratio"] / result["charge_ratio"] - 1)
        return result
    if c.delta_inf:
        return {"status": "no_solution", "branch_end": "no_background"}
    if not np.isnan(c.host_R):
        raise ValueError("a host breaks the spherical symmetry of kinetic screening")
    result = {"ndgp": ndgp, "kmouflage": kmouflage, "brans_dicke": brans_dicke}[c.theory](c, probes)
    return result | (
        {"floor": np.zeros(len(probes)), "error": np.full(len(probes), 1e-11)}
        if "force_ratio" in result
        else {}
    )


def parse(row: dict) -> Case:
    return Case(
        **{
            f.name: row[f.name] if f.type == "str" else float(row[f.name])
            for f in fields(Case)
            if row.get(f.name)
        }
    )
