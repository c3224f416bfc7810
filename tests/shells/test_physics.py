"""`evolve: shells` against an independent code, closed forms and the top-hat."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support.program import ROOT
from theories.backgrounds import galileon, hu_sawicki, redshifts, write_background
from theories.test_formulas import TYPED

import screenmap

pytestmark = pytest.mark.filterwarnings("ignore:.*(only noise|between its rows)")

FINEST = 1e-4
TOLERANCES = (1e-3, FINEST)
HUBBLE_DISTANCE = 2997.92458  # Mpc/h


def cases_in(name):
    return list(csv.DictReader((ROOT / f"tests/data/{name}_cases.csv").read_text().splitlines()))


def shells(theory="propto_omega", **inputs):
    point = screenmap.solve(theory=theory, evolve="shells", **{"shell_tolerance": FINEST} | inputs)
    assert point.status == "solved"
    # The ridge of the tabulated seed lies at a corner, where the reference does not converge either.
    assert ("unresolved_shells" in point.caveats) == ("seed" in inputs)
    return point


def scale_of(name, value):
    """What an error is relative to."""
    if name == "z_stop":
        return 1 + value
    return max(abs(value), name in ("x_stop", "force_ratio", "delta_ridge"))


def assert_is_reference(case, tolerance, **changed):
    names = list(case)
    first_output = names.index("history")
    inputs = {name: case[name] for name in names[1:first_output] if case[name]}
    inputs["theory"] = inputs["theory"].replace("gr", "propto_omega")
    if "seed" in inputs:
        Path("seed.txt").write_text("x s\n" + inputs["seed"].replace(" ", "\n").replace(":", " ") + "\n")
        inputs["seed"] = "seed.txt"
    point = shells(**inputs | changed, shell_tolerance=tolerance)
    assert (point.history or "") == case["history"]
    allowed = max(tolerance, float(case["accuracy"]))
    for name in filter(case.get, names[first_output + 1 : -1]):
        expected = float(case[name])
        assert point[name] == pytest.approx(expected, abs=allowed * scale_of(name, expected)), name


@pytest.mark.parametrize("tolerance", TOLERANCES)
@pytest.mark.parametrize("case", cases_in("shells"), ids=lambda case: case["name"])
def test_reference_case(case, tolerance):
    assert_is_reference(case, tolerance)


@pytest.mark.parametrize(
    "name", ["f6_collapse_in_wall", "chameleon_ridge_crosses", "symmetron_halo", "kmouflage_void"]
)
def test_a_typed_theory_meets_the_reference_of_the_named_one(name):
    (case,) = (case for case in cases_in("shells") if case["name"] == name)
    formulas, constants = TYPED[case["theory"]]
    defaults = {constant: value for constant, value in constants.items() if not case[constant]}
    assert_is_reference(case, 1e-3, theory=formulas, **defaults)


def test_a_wall_acts_alike_wherever_it_lies():
    """At the start the field is 1e-19 from this wall."""
    at_zero, at_one = (
        shells(
            {"V": f"1e-10/sqrt(phi - {wall})", "A": "exp(2*phi)", "minimum_near": f"{wall} + 1e-6"},
            R_lagrangian=6,
            seed_amplitude=-1,
            z=1,
            shell_tolerance=1e-3,
        )
        for wall in (0, 1)
    )
    assert at_one.history == "survives"
    for name in ("delta_mean", "velocity", "force_ratio"):
        assert at_one[name] == pytest.approx(at_zero[name], rel=1e-5), name


def test_a_typed_theory_that_was_strong_in_the_past_is_not_followed():
    """Here f_R = 1 + 2aR is 1e9 at the start."""
    point = screenmap.solve(
        theory={"f": "R + a*R^2"}, a=1e-9, evolve="shells", R_lagrangian=10, seed_amplitude=-1
    )
    assert (point.status, point.caveats, point.viable) == ("out_of_range", ["strong_field"], None)


@pytest.mark.parametrize("share", [0.14, 0.15, 0.8, 1.001, 1.05, 2])
def test_a_halo_of_cubic_kmouflage_folds_only_if_the_dip_of_Z_r_reaches_zero(share):
    """Z_r ∝ 1 + s(1 − t)(1 − 5t) vanishes at some gradient t if s = 3K₀X̄² > 5/4, and s falls with time."""
    beta, Omega_m0, z = 0.15387, 0.214, 1.9936
    matter, dark = Omega_m0 * (1 + z) ** 3, 1 - Omega_m0
    age = 2 * np.arcsinh(np.sqrt(dark / matter)) / (3 * np.sqrt(dark))
    X = 1.5 * (beta * matter * age / (1 + 5 / 4)) ** 2 / dark
    inputs = {"beta": beta, "K0": share * 5 / (12 * X**2), "Omega_m0": Omega_m0, "z": z, "seed_slope": 0.486}
    point = shells("kmouflage", **inputs, M_lagrangian=2.2e14, find="lin_collapse", shell_tolerance=1e-3)
    assert np.isnan(point.lin_collapse) == (share > 1)


def eds_void(theta):
    """The linear contrast, the mean contrast and the velocity of a shell in Einstein–de Sitter."""
    age, radius = np.sinh(theta) - theta, np.cosh(theta) - 1
    return (
        -0.15 * (6 * age) ** (2 / 3),
        4.5 * age**2 / radius**3 - 1,
        1.5 * age * np.sinh(theta) / radius**2 - 1,
    )


def eds_shell(linear):
    return eds_void(brentq(lambda theta: eds_void(theta)[0] - linear, 1e-3, 30, xtol=1e-14))


@pytest.mark.parametrize("tolerance", TOLERANCES)
def test_einstein_de_sitter_has_its_known_thresholds(tolerance):
    point = shells(Omega_m0=1, R=10, delta_c=-0.7952777, find="both", shell_tolerance=tolerance)
    found = [point.lin_collapse, point.lin_void, point.lin_deepest, point.delta_deepest]
    np.testing.assert_allclose(found, [1.6864702, -2.7171803, -6.338958, -0.921792], rtol=tolerance)


@pytest.mark.parametrize("slope", [0.3, 1, 2.5])
def test_a_shell_crosses_when_its_velocity_is_one_over_slope_times_its_label_squared(slope):
    theta = np.linspace(2, 8, 60_001)
    linear, _, velocity = eds_void(theta)
    label = 1 / np.sqrt(slope * velocity)
    marked = linear / np.exp(slope * (1 - label**2) / 2)
    first = marked.argmax()
    point = shells(Omega_m0=1, R_lagrangian=10, seed_amplitude=-40, seed_slope=slope)
    assert point.history == "crossed"
    np.testing.assert_allclose([point.x_stop, 1 + point.z_stop], [label[first], -40 / marked[first]], FINEST)
    assert slope != 1 or label[first] == pytest.approx(1.97526, abs=2e-5)


def test_the_profiles_of_a_void_in_einstein_de_sitter_follow_the_parametric_solution():
    labels = np.array([0.1, 0.5, 1, 1.4, 1.9, 2.3, 3])
    _, mean, velocity = np.transpose([eds_shell(-3 * np.exp((1 - x * x) / 2)) for x in labels])
    radii = labels / np.cbrt(1 + mean)
    point = shells(Omega_m0=1, R_lagrangian=10, seed_amplitude=-3, x=radii / radii[2])
    assert point.r_marked == pytest.approx(10 * radii[2], rel=FINEST)
    np.testing.assert_allclose(point.profile["delta_mean"], mean, atol=FINEST)
    np.testing.assert_allclose(point.profile["velocity"], velocity, atol=FINEST)
    local = (1 + mean) / (1 - labels**2 * velocity) - 1
    np.testing.assert_allclose(point.profile["delta"], local, atol=FINEST)


@pytest.mark.parametrize("slope", [0.5, 1])
@pytest.mark.parametrize("case", cases_in("evolution"), ids=lambda case: case["name"])
def test_under_a_vainshtein_force_every_shell_is_a_top_hat(case, slope):
    names = [
        "z",
        "Omega_m0",
        *(["H0_rc"] if case["theory"] == "ndgp" else ["w0", "wa", "c_B", "c_M", "power"]),
    ]
    inputs = {name: case[name] for name in names if case[name]}
    theory = case["theory"].replace("gr", "propto_omega")
    if case["file"]:
        if not Path(folder := os.environ.get("SCREENMAP_HI_CLASS_FILES", "/none")).is_dir():
            pytest.skip("SCREENMAP_HI_CLASS_FILES does not name a folder")
        theory = {"hi_class": str(Path(folder, case["file"]))}
    point = screenmap.solve(
        theory=theory,
        **inputs,
        evolve="shells",
        R=20,
        delta_c=case["delta_v"],
        seed_slope=slope,
        find="both",
        shell_tolerance=FINEST,
    )
    if case["status"] == "gradient_unstable":
        assert (point.history, point.viable) == ("unstable", False)
        return
    expected = {name: float(case[name]) for name in ("growth", "lin_collapse", "lin_void")}
    # The centre has e^(γ/2) times the linear contrast of the marked shell.
    deepest = float(case["lin_deepest"]) * np.exp(-slope / 2)
    if expected["lin_void"] < deepest:
        expected["lin_void"] = np.nan
    if not np.isnan(deepest):
        expected["lin_deepest"] = deepest
    assert point.history == ("folded" if np.isnan(expected["lin_void"]) else "survives")
    for name, value in expected.items():
        # The rows of that file are known only to this, as a warning says, and are noisiest at the start.
        is_noisy = (case["name"], name) == ("brans_dicke", "growth")
        np.testing.assert_allclose(point[name], value, rtol=2e-4 if is_noisy else FINEST, err_msg=name)


def test_a_smooth_void_of_the_cubic_galileon_folds_at_its_centre_before_a_top_hat_does():
    theory = {"hi_class": str(write_background(galileon(redshifts(1000, 1e4))))}
    point = shells(theory, R_lagrangian=10, seed_amplitude=-1.2, find="lin_deepest")
    assert (point.history, point.x_stop, point.viable) == ("folded", 0, False)
    assert point.lin_deepest == pytest.approx(-0.9530112 * np.exp(-0.5), rel=FINEST)
    assert point.delta_deepest == pytest.approx(-0.390, abs=5e-4)


def test_noise_in_the_first_row_of_a_scalar_that_is_switched_on_late_changes_no_fate():
    """As in a file of mochi_class with few early rows."""
    z = np.concatenate([[3000, 1200, 480, 180, 69, 26], redshifts(300, 19)])
    values = galileon(z)
    for title in ("kineticity_smg", "braiding_smg", "kin (D)"):
        values[title][z > 100] = 0
    values["braiding_smg"][z == 69] *= -0.1
    theory = {"hi_class": str(write_background(values))}
    point = shells(theory, R_lagrangian=10, seed_amplitude=-0.3, find="lin_deepest", shell_tolerance=1e-3)
    assert point.history == "survives"
    assert point.lin_deepest == pytest.approx(-0.9530112 * np.exp(-0.5), rel=1e-3)


def linear_growth_in_f_of_R(f_R0, radius, Omega_m0=0.3):
    """D(k)/a today from the linear equation, averaged over the modes of a Gaussian seed."""
    u = np.linspace(0, 8, 161)[1:]

    def rates(log_a, state):
        D, slope = state.reshape(2, -1)
        matter = Omega_m0 * np.exp(-3 * log_a)
        Omega_m, ricci = matter / (matter + 1 - Omega_m0), matter + 4 * (1 - Omega_m0)
        mass2 = ricci**3 / (2 * f_R0 * (4 - 3 * Omega_m0) ** 2 * HUBBLE_DISTANCE**2)
        beta = 1 / 3 / (1 + np.exp(2 * log_a) * mass2 * (radius / u) ** 2)
        return np.concatenate([slope, (1.5 * Omega_m - 2) * slope + 1.5 * Omega_m * (1 + beta) * D])

    today = solve_ivp(rates, (np.log(1e-6), 0), np.ones(2 * u.size), "DOP853", rtol=1e-9).y[: u.size, -1]
    return 1e-6 * np.average(today, weights=u * (np.sin(u) - u * np.cos(u)) * np.exp(-u * u / 2))


@pytest.mark.parametrize(("f_R0", "radius"), [(1e-4, 0.3), (1e-5, 10), (1e-6, 3), (1e-7, 50)])
def test_growth_is_the_mean_of_the_linear_modes(f_R0, radius):
    point = shells("hu_sawicki", f_R0=f_R0, R_lagrangian=radius, seed_amplitude=-1)
    assert point.growth == pytest.approx(linear_growth_in_f_of_R(f_R0, radius), rel=FINEST)
    assert point.growth_gr == pytest.approx(0.7789810, rel=1e-6)


@pytest.mark.parametrize("inputs", [{"seed_amplitude": -1}, {"seed_amplitude": 5}, {"find": "lin_collapse"}])
def test_the_compton_length_is_the_theorys_whatever_becomes_of_the_seed(inputs):
    point = shells("hu_sawicki", f_R0=1e-5, R_lagrangian=7, **inputs, shell_tolerance=1e-3)
    assert point.compton_length == pytest.approx(HUBBLE_DISTANCE * np.sqrt(2e-5 / (4 - 3 * 0.3)))


def test_the_mass_of_a_hi_class_file_gives_the_same_growth():
    theory = {"hi_class": str(write_background(hu_sawicki(redshifts(), Omega_m0=0.3, f_R0=-1e-5)))}
    point = shells(theory, R_lagrangian=10, seed_amplitude=-1e-3)
    assert point.growth == pytest.approx(linear_growth_in_f_of_R(1e-5, 10), rel=FINEST)


def test_the_threshold_of_f_of_R_runs_from_that_of_an_unscreened_top_hat_to_that_of_lcdm():
    def threshold(f_R0, radius):
        return shells("hu_sawicki", f_R0=f_R0, R_lagrangian=radius, find="lin_collapse").lin_collapse

    assert threshold(1e-6, 100) == pytest.approx(1.675714, rel=FINEST)
    assert threshold(1e-8, 300) == pytest.approx(1.675527, rel=FINEST)
    small = [threshold(1e-4, radius) for radius in (0.1, 0.01, 1e-3)]
    np.testing.assert_allclose(small[:2], [1.6902, 1.6924], rtol=FINEST)
    assert small[1] < small[2] < 1.694223


def test_the_threshold_of_f_of_R_is_nearly_universal_by_its_own_growth():
    points = [
        shells("hu_sawicki", f_R0=1e-5, M_lagrangian=10.0**power, find="lin_collapse", shell_tolerance=1e-3)
        for power in range(11, 16)
    ]
    own = [point.lin_collapse for point in points]
    by_lcdm = [point.lin_collapse * point.growth_gr / point.growth for point in points]
    np.testing.assert_allclose(
        [min(own), max(own), by_lcdm[0], by_lcdm[-1]], [1.67, 1.70, 1.33, 1.62], atol=6e-3
    )


def test_the_ridge_of_a_chameleon_crosses_at_half_the_amplitude_of_lcdm():
    lcdm = shells(R_lagrangian=2, find="lin_deepest", shell_tolerance=1e-3)
    point = shells("chameleon", beta=1, Lambda=10, R_lagrangian=2, find="lin_deepest", shell_tolerance=1e-3)
    share = (point.lin_deepest / point.growth) / (lcdm.lin_deepest / lcdm.growth)
    assert share == pytest.approx(0.48, abs=5e-3)
    np.testing.assert_allclose([point.delta_deepest, lcdm.delta_deepest], [-0.895, -0.922], atol=1e-3)


def test_thresholds_and_growth_are_those_of_react():
    """ReACT at a36dda0, with Ω_m0 = 0.3: `myscol` for nDGP, and `initn_lin` averaged over the seed."""
    for H0_rc, z, delta_c in ((1, 0, 1.578164), (0.1, 0.5, 1.351120)):
        point = shells("ndgp", H0_rc=H0_rc, z=z, M_lagrangian=1e14, find="lin_collapse")
        assert point.lin_collapse * point.growth_gr / point.growth == pytest.approx(delta_c, rel=FINEST)
    point = shells("hu_sawicki", f_R0=1e-5, R_lagrangian=10, seed_amplitude=-1)
    assert point.growth == pytest.approx(0.8338497, rel=1e-5)
