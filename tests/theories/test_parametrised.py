import numpy as np
import pytest
from scipy.integrate import quad
from support.program import ROOT, screenmap
from theories.backgrounds import chi_1, crossings_in_z, empty_voids


def test_propto_omega_agrees_with_hi_class():
    point = empty_voids("propto_omega", "c_B: 0.8, c_M: 0.3, Omega_m0: 0.309883")
    point["planck_mass2"] = 0.309883 / point["Omega_m"]
    found = [point[name][0] for name in ("alpha_B", "alpha_M", "planck_mass2", "Gamma", "force_ratio_linear")]
    # hi_class has radiation, which is 1e-4 of today's density.
    np.testing.assert_allclose(found, [0.552021, 0.207008, 1.12424, 1.05887, 0.440671], rtol=5e-4)


@pytest.mark.parametrize("theory", ["propto_omega", "propto_scale"])
@pytest.mark.parametrize("wa", [0, -0.4])
def test_coefficients_agree_with_differencing_the_history(theory, wa):
    c_B, c_M, c_K, w0, Omega_m0, power = 0.7, 0.25, 2, -0.9, 0.28, 1.5

    def densities(n):
        dark = (1 - Omega_m0) * np.exp(-3 * (1 + w0 + wa) * n - 3 * wa * (1 - np.exp(n)))
        return Omega_m0 * np.exp(-3 * n), dark

    def E(n):
        return np.sqrt(sum(densities(n)))

    def shape(n):
        return densities(n)[1] / E(n) ** 2 if theory == "propto_omega" else np.exp(power * n)

    extra = f", power: {power}" if theory == "propto_scale" else ""
    alphas = f"c_B: {c_B}, c_M: {c_M}, c_K: {c_K}{extra}"
    point = empty_voids(theory, f"z: [0, 0.7, 3], w0: {w0}, wa: {wa}, Omega_m0: {Omega_m0}, {alphas}")
    n, step = -np.log1p(point["z"]), 1e-5
    planck_mass2 = np.exp([c_M * quad(shape, -40, end, epsabs=1e-13)[0] for end in n])
    Omega_m = densities(n)[0] / E(n) ** 2 / planck_mass2
    h1 = np.log(E(n + step) / E(n - step)) / (2 * step)
    B, M = c_B * shape(n), c_M * shape(n)
    gamma_B = c_B * (shape(n + step) - shape(n - step)) / (2 * step) + B * (3 + M + h1)
    Gamma = gamma_B - (2 * h1 + 3 * Omega_m) - 2 * (B - M) - B * (B + 4 * M) / 2
    expected = {"alpha_B": B, "alpha_M": M, "alpha_K": c_K * shape(n), "Omega_m": Omega_m, "E": E(n)}
    for name, values in (expected | {"Gamma": Gamma, "M2": 0}).items():
        np.testing.assert_allclose(point[name], values, rtol=1e-7, err_msg=name)


def test_instabilities_are_statuses_and_general_relativity_is_solved():
    point = empty_voids("propto_omega", "c_K: [-5, 1], c_B: [-0.5, 0]")
    assert list(point["status"][[0, 2, 3]]) == ["ghost", "gradient_unstable", "solved"]
    assert point["force_ratio"][3] == 0


def test_an_empty_void_first_fails_where_chi_1_is_one():
    empty_voids("propto_omega", "c_B: [1.6, 1.9], z: [0, 0.5, 1, 2]")
    edge = crossings_in_z()
    np.testing.assert_array_equal(edge["c_B"], [1.6, 1.9])
    np.testing.assert_allclose(chi_1(edge), 1, rtol=1e-4)


def test_the_example_is_a_valid_campaign():
    screenmap("check", ROOT / "campaigns/alphas.yaml")
