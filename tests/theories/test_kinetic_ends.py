"""The ends of the branch of a typed K, held to the first integral of the field equation."""

import numpy as np
import pytest
from reference.formula_reference import DEFAULTS, Body
from scipy.optimize import brentq, minimize_scalar

import screenmap

THEORY = {"K": "X + Ks*(X - Xs*atan(X/Xs))", "A": "exp(beta*phi)"}
POINT = {"Xs": 0.23, "beta": 0.444, "delta_c": 12000, "R": 2.6, "probe": 1.05, "z": 0.38}
BODY = Body(DEFAULTS | POINT)


def background(K_X):
    age = 2 / np.sqrt(3 * BODY.dark) * np.arcsinh(np.sqrt(BODY.dark / BODY.mean))
    return brentq(lambda v: v * K_X(v * v / 2) - POINT["beta"] * BODY.mean * age, 0, 10) ** 2 / 2


def flux_and_z(Ks):
    """K_X(X - p^2/2) p about the rolling background, and its slope over K_X(X), as functions of p."""

    def K_X(X):
        return 1 + Ks * X**2 / (X**2 + POINT["Xs"] ** 2)

    def flux(p):
        return p * K_X(rolling - p * p / 2)

    rolling = background(K_X)
    return flux, lambda p: flux(p + 1e-20j).imag / 1e-20 / K_X(rolling)


def lowest(function, low, high):
    return minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-9})


@pytest.mark.parametrize("depth", [-3e-2, -3e-3, -3e-4, -3e-5, 3e-5, 3e-4, 3e-3, 3e-2])
def test_the_branch_folds_if_and_only_if_the_dip_reaches_zero(depth):
    Ks = brentq(lambda Ks: lowest(flux_and_z(Ks)[1], 0.01, 0.45).fun - depth, 5, 200, xtol=1e-12)
    flux, z_radial = flux_and_z(Ks)
    point = screenmap.solve(theory=THEORY, Ks=Ks, **POINT)
    if depth < 0:
        fold = brentq(z_radial, 0.01, lowest(z_radial, 0.01, 0.45).x)
        peak = -lowest(lambda x: -BODY.gravity(x), 0.9, 1.1).fun
        assert (point.status, point.branch_end) == ("no_solution", "fold")
        expected = POINT["delta_c"] * flux(fold) / (2 * POINT["beta"] * peak)
        assert point.delta_crit == pytest.approx(expected, rel=1e-4)
    else:
        gravity = BODY.gravity(POINT["probe"])
        gradient = brentq(lambda p: flux(p) - 2 * POINT["beta"] * gravity, 0, 100)
        assert point.status == "solved"
        assert point.force_ratio == pytest.approx(POINT["beta"] * gradient / gravity, rel=1e-5)
        assert point.min_Z_radial == pytest.approx(depth, abs=1e-5)


@pytest.mark.parametrize("power", [2.1, 2.5, 3.5])
@pytest.mark.parametrize(("delta_c", "R"), [(1e5, 2.6), (5e29, 1.6e-14)], ids=["cluster", "sun"])
def test_a_fractional_power_of_X_ends_where_X_vanishes(power, delta_c, R):
    inputs = POINT | {"delta_c": delta_c, "R": R}
    del inputs["Xs"]
    body = Body(DEFAULTS | inputs)
    # There K_X is 1, so the flux is the gradient itself.
    flux = np.sqrt(2 * background(lambda X: 1 + 0.1 * power * X ** (power - 1)))
    peak = -lowest(lambda x: -body.gravity(x), 0.9, 1.1).fun
    point = screenmap.solve(theory={"K": f"X + X^{power}/10", "A": "exp(beta*phi)"}, **inputs)
    assert (point.status, point.branch_end, point.limited_by) == ("no_solution", "domain_edge", "kmouflage")
    assert point.delta_crit == pytest.approx(delta_c * flux / (2 * POINT["beta"] * peak), rel=1e-4)
