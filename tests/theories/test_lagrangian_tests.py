"""The built-in tests and the caveats, on Lagrangians whose answers are known."""

import math

import pytest

import screenmap

HUBBLE_RATE_PER_YEAR = 7.159e-11


def quadratic_coupling(xi, phi):
    return {"K": "X - 2.1", "G4": f"(1 - {xi}*phi^2)/2", "start": {"z": 1000, "phi": phi, "phi_dot": 0}}


@pytest.mark.parametrize("phi", [1.000001, 1.0001])
def test_g_is_constant_in_barkers_theory_though_the_planck_mass_runs(phi):
    start = {"z": 100, "phi": phi, "phi_dot": 0}
    theory = {"K": "(4 - 3*phi)/(2*(phi - 1))*X/phi - 2.1", "G4": "phi/2", "start": start}
    point = screenmap.solve(theory=theory, test="g_drift")
    assert point.inputs["alpha_M"] > 1e-3
    assert abs(point.test_value) < 1e-5 * point.inputs["alpha_M"] * HUBBLE_RATE_PER_YEAR


@pytest.mark.parametrize("xi", [1, 10, 100])
def test_a_running_coupling_adds_to_the_drift_of_g(xi):
    """To second order in φ, G ∝ 1 + ξφ² + 2ξ²φ², of which the Planck mass gives the first term."""
    point = screenmap.solve(theory=quadratic_coupling(xi, 0.001), test="g_drift")
    of_planck_mass = -point.inputs["alpha_M"] * point.inputs["E"] * HUBBLE_RATE_PER_YEAR
    assert point.test_value == pytest.approx((1 + 2 * xi) * of_planck_mass, rel=1e-3, abs=0)


@pytest.mark.parametrize("xi", [300, 400, 1000, 3000])
def test_a_force_that_misses_the_running_of_the_coupling_is_right_or_flagged(xi):
    point = screenmap.solve(theory=quadratic_coupling(xi, 0.01 / xi), M200c=1e15, probe=1, epsilon=1e-4)
    K = math.sqrt(6 * xi * point.mu / point.inputs["R"])
    t = math.tanh(K) / K
    error = abs(point.force_ratio / point.force_ratio_linear / (3 * t * (1 - t) / K**2) - 1)
    assert error < 0.05 or "truncated" in point.caveats
    assert error > 0.03 or "truncated" not in point.caveats


@pytest.mark.parametrize(
    ("potential", "minimum"), [("1e120*phi^6", "-(2/1e120)^(1/5)"), ("1e4*exp(-phi/1e-20)", 1e-20)]
)
def test_the_atoms_do_not_pass_over_a_potential_that_they_cannot_solve(potential, minimum):
    """With a coupling of 2 the unscreened force is over their bound."""
    theory = {
        "K": f"-23*exp(-4*phi)*X - (2.1 + {potential})*exp(-8*phi)",
        "G4": "exp(-4*phi)/2",
        "start": {"z": 0.5, "minimum_near": minimum},
    }
    assert screenmap.solve(theory=theory, test="atom_interferometer").test_result in {
        "cannot_judge",
        "ruled_out",
    }
