"""What observers measure, against closed forms and direct integration."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import screenmap

G = 1.3271244e20 / 3.0856775814913673e22 / 1e6  # in (km/s)^2 Mpc/Msun
NAMES = ["mass_enclosed", "mass_ratio", "v_circ", "surface_density", "delta_sigma", "sigma_los"]
MASS, RADIUS = 1e14, 1.5
# A linear field with F = 1/2 that does not lens, and general relativity.
LINEAR = {"alpha_B": -1, "alpha_M": 1}
GR = {"Gamma": 0}


def profiles(x, **inputs):
    return screenmap.solve(x, M_body=MASS, R=RADIUS, tolerance=1e-8, profile_outputs=NAMES, **inputs).profile


def nfw_mass(y):
    return np.log1p(y) - y / (1 + y)


@pytest.mark.parametrize(("theory", "force"), [(GR, 0), (LINEAR, 0.5)])
def test_a_top_hat(theory, force):
    x = np.array([0.01, 0.3, 0.9, 0.999, 1.5, 100])
    found = profiles(x, epsilon=1e-6, **theory)
    inside = MASS * np.minimum(x, 1) ** 3
    chord = np.sqrt(np.maximum(1 - x * x, 0))
    sigma = 3 * MASS * chord / (2 * np.pi * RADIUS**2) / 1e12
    mean = -MASS * np.expm1(3 * np.log(np.maximum(chord, 1e-300))) / (np.pi * (x * RADIUS) ** 2) / 1e12
    np.testing.assert_allclose(found["mass_enclosed"], inside, rtol=1e-9)
    np.testing.assert_allclose(found["mass_ratio"], 1 + force, rtol=1e-7)
    np.testing.assert_allclose(found["v_circ"] ** 2, G * inside * (1 + force) / (x * RADIUS), rtol=1e-7)
    np.testing.assert_allclose(found["surface_density"], sigma, rtol=1e-6)
    np.testing.assert_allclose(found["delta_sigma"], mean - sigma, rtol=1e-6)
    dispersion = np.where(x < 1, G * MASS * (1 + force) * chord**2 / (3 * RADIUS), np.nan)
    np.testing.assert_allclose(found["sigma_los"] ** 2, dispersion, rtol=1e-5)


def test_the_shear_of_nfw_is_that_of_wright_and_brainerd():
    concentration = 4
    y = np.array([0.05, 0.5, 2, 10])
    found = profiles(y / concentration, source="nfw", concentration=concentration, extent=1000, **LINEAR)
    arc = (np.arccos(1 / y.astype(complex)) / np.sqrt(y.astype(complex) ** 2 - 1)).real
    arc = np.abs(arc)
    unit = MASS / (2 * np.pi * (RADIUS / concentration) ** 2 * nfw_mass(concentration)) / 1e12
    sigma = unit * (1 - arc) / (y * y - 1)
    mean = 2 * unit * (np.log(y / 2) + arc) / (y * y)
    # The halo ends at y = 4000, beyond which a sheet of this density is missing.
    np.testing.assert_allclose(found["surface_density"] + unit / (2 * 4000**2), sigma, rtol=1e-6)
    np.testing.assert_allclose(found["delta_sigma"], mean - sigma, rtol=1e-6)
    np.testing.assert_allclose(
        found["mass_enclosed"], MASS * nfw_mass(y) / nfw_mass(concentration), rtol=1e-9
    )


@pytest.mark.parametrize("anisotropy", [0, 0.4, -1.5])
def test_the_dispersion_of_nfw_solves_the_jeans_equation(anisotropy):
    def tracers(x):
        return 1 / (x * (1 + 5 * x) ** 2)

    def pressure(x):
        def weight(t):
            r = x * np.exp(t)
            return np.exp(2 * anisotropy * t) * tracers(r) * nfw_mass(5 * r) / r

        return quad(weight, 0, np.log(1000 / x), epsabs=0)[0] * 1.5 * G * MASS / (RADIUS * nfw_mass(5))

    s, end = 0.4, np.arccosh(1000 / 0.4)
    above = quad(
        lambda u: (1 - anisotropy / np.cosh(u) ** 2) * pressure(s * np.cosh(u)) * np.cosh(u), 0, end
    )[0]
    below = quad(lambda u: tracers(s * np.cosh(u)) * np.cosh(u), 0, end)[0]
    found = profiles([s], source="nfw", extent=1000, anisotropy=anisotropy, **LINEAR)
    assert found["sigma_los"][0] ** 2 == pytest.approx(above / below, rel=1e-6)


@pytest.mark.parametrize("delta_c", [1000, -0.5])
def test_a_galileon_lenses_as_its_closed_form_says(delta_c):
    """With alpha_B = Gamma = 1, F = L = 1/(1 + sqrt(1 + 4 Omega_m Delta)), for a mean contrast Delta."""

    def lensing_mass(x):
        mass = min(x, 1) ** 3
        return mass * (1 + 1 / (1 + np.sqrt(1 + 1.2 * delta_c * mass / x**3)))

    def mean_inside(s):
        """The mass in a cylinder is the integral of M(s cosh u)/cosh^2 u."""

        def weight(u):
            return lensing_mass(s * np.cosh(u)) / np.cosh(u) ** 2

        return quad(weight, 0, 30, points=[np.arccosh(max(1 / s, 1))], epsabs=0, epsrel=1e-12)[0] / (
            np.pi * s * s
        )

    for s in (0.5, 3):
        point = screenmap.solve(alpha_B=1, delta_c=delta_c, R=2, epsilon=1e-6, probe=s, tolerance=1e-8)
        # The shear is minus half of the logarithmic slope of the mean surface density.
        shear = -(mean_inside(s * np.exp(1e-4)) - mean_inside(s * np.exp(-1e-4))) / 4e-4
        unit = point.mass / 2**2 / 1e12
        assert point.delta_sigma == pytest.approx(unit * shear, rel=1e-5)
        assert point.surface_density == pytest.approx(unit * (mean_inside(s) - shear), rel=1e-5)
        assert point.mass_ratio == pytest.approx(1)
        assert np.isnan(point.v_circ) == (delta_c < 0)


def test_a_compensated_void_has_no_pole_where_its_mass_vanishes():
    Path("ridge.csv").write_text("x,s\n0,1\n1,1\n1,-0.5\n2,-0.5\n")
    x = 3 ** (1 / 3)
    point = screenmap.solve(source="ridge.csv", delta_c=-0.5, R=20, probe=x, alpha_B=0.3, M2=1e4)
    assert np.isnan(point.force_ratio)
    assert np.isnan(point.sigma_los)
    beside = screenmap.solve(source="ridge.csv", delta_c=-0.5, R=20, probe=x * 1.00001, alpha_B=0.3, M2=1e4)
    assert point.delta_sigma == pytest.approx(beside.delta_sigma, rel=1e-3)


def test_the_probe_reads_what_the_profile_does():
    halo = {"theory": "hu_sawicki", "f_R0": 1e-5, "source": "nfw", "M200c": 1e14, "extent": 4}
    point = screenmap.solve([0.1, 0.7], probe=0.7, profile_outputs=NAMES, **halo)
    assert [point[name] for name in NAMES] == pytest.approx(
        [point.profile[name][1] for name in NAMES], rel=1e-6
    )
