"""A Lagrangian in the Jordan frame as a campaign: its background, its history and its verdict."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support.program import ROOT, assert_same_results, read_group, screenmap, survey
from theories.backgrounds import (
    as_columns,
    assert_is_the_galileon_of_hi_class,
    empty_voids,
    refusal,
    results_of,
)
from theories.models import LAGRANGIANS, MODELS, table_of, written

import screenmap as package
from screenmap import plot

# A separate program made these, with SymPy, DOP853 and mpmath. Each row is at z = 0.45.
RANDOM_MODELS = json.loads((LAGRANGIANS / "random_models.json").read_text())

# The Galileon term drives the kinetic term through zero where xi < 0.
COUPLED = """theory:
  K: X - L
  G3: c*X
  G4: exp(xi*phi)/2
  start: {z: 10, phi: 0, phi_dot: 0.01}
  tune: L
parameters:
  xi: [-0.3, -0.2, 0.1, 0.2, 0.6]
  c: {from: 0.05, to: 50, count: 6, scale: log}
  L: 2.1
"""


def model(name):
    return {"model": LAGRANGIANS / f"{name}.yaml"}


def verdict_of(path="campaign.h5"):
    lines = screenmap("verdict", path).stdout.splitlines()
    return {
        found[1]: int(found[2]) for line in lines if (found := re.match(r" *(\S.*?) +(\d+) +[\d.]+%$", line))
    }


@pytest.mark.parametrize("family", RANDOM_MODELS)
def test_random_models_have_the_coefficients_of_an_independent_program(family):
    path = written(RANDOM_MODELS[family]["model"])
    for case in RANDOM_MODELS[family]["cases"]:
        if "failure" in case:
            with pytest.warns(UserWarning, match=case["failure"].partition(",")[0]):
                point = package.solve(theory={"model": path}, delta_c=0, **case["constants"])
            assert (point.status, point.branch_end) == ("no_solution", "no_background")
            continue
        point = package.solve(theory={"model": path}, z=0.45, delta_c=0, **case["constants"])
        for name, value in case["row"].items():
            assert point.inputs[name] == (value if name == "kinetic" else pytest.approx(value, 1e-6, 0)), name
        assert [point.tuned][: len(case["tuned"])] == pytest.approx(case["tuned"], rel=1e-6)


def test_the_galileon_first_loses_an_empty_void_where_hi_class_says():
    assert_is_the_galileon_of_hi_class(empty_voids(f"{{model: {MODELS}/cubic_galileon.yaml}}", "z: [0, 0.5]"))


def test_the_galileons_own_history_has_the_thresholds_of_hi_class():
    """The values are the reference case, which an independent integrator took from hi_class's file."""
    path = written((MODELS / "cubic_galileon.yaml").read_text().replace("{z: 30,", "{z: 2000,"))
    point = package.solve(theory={"model": path}, delta_c=-0.5, R=0.01, evolve=True)
    expected = {"lin_collapse": 1.6954422, "lin_void": -0.8662619, "delta_deepest": -0.5269384}
    assert {name: getattr(point, name) for name in expected} == pytest.approx(expected, rel=1e-4)
    # On the tracker H φ̇ is constant, so the dark energy goes as 1/H².
    dark = 1 - 0.27974 - 7.8e-5
    assert point.w_de == pytest.approx(-(2 + 7.8e-5 / 3) / (1 + dark), rel=1e-6)
    assert point.tuned == pytest.approx((54 * dark) ** -0.5, rel=1e-6)


def test_a_free_field_in_general_relativity_has_its_closed_form():
    """Beside matter, φ̇ = C/a³ gives φ = √(2/3) [asinh(s) − asinh(s a^(−3/2))] from a start at s a^(−3/2)."""
    Omega_m0, C = 0.75, 1.5**0.5
    theory = {"K": "X", "start": {"z": 1, "phi": 0, "phi_dot": 8 * C}}
    point = package.solve(theory=theory, Omega_m0=Omega_m0, delta_c=1)
    s = C / np.sqrt(6 * Omega_m0)
    assert point.field_ambient == pytest.approx(
        np.sqrt(8 / 3) * (np.arcsinh(s * 8**0.5) - np.arcsinh(s)), rel=1e-9
    )
    assert (point.w_de, point.inputs["E"], point.force_ratio) == pytest.approx((1, 1, 0), rel=1e-9)


def test_models_with_no_background_are_counted():
    points = results_of(COUPLED + "tests: [cluster, empty_void]")
    is_singular = points["xi"] < 0
    assert set(points["background_end"][is_singular]) == {"zero_kinetic_term"}
    assert set(points["background_end"][~is_singular]) == {""}
    np.testing.assert_array_equal(np.isnan(points["Gamma"]), is_singular)
    assert set(points["test_result"][is_singular]) == {"ruled_out"}
    counts = verdict_of()
    assert (counts["viable"] + counts["ruled out"], counts["by no background"]) == (30, 12)


def test_an_exclusion_plot_shows_no_background_and_no_value_of_the_tuned_constant():
    """The start is today, where 6 G4 H² = ρ_m + L² has no root unless g > 0."""
    theory = "{K: X - L^2, G4: g*exp(xi*phi)/2, start: {z: 0, phi: 0, phi_dot: 0}, tune: L}"
    results_of(
        f"theory: {theory}\nparameters: {{g: [-1, 1, 2], xi: [0.01, 0.02], L: 1.5}}\ntests: [empty_void]"
    )
    figure = plot.exclusion("campaign.h5")
    assert "no background" in {artist.get_gid() for artist in figure.axes[0].get_children()}
    title = figure.axes[0].get_title() + figure.get_suptitle()
    assert "$L$ tuned" in title
    assert "1.5" not in title


def test_the_stored_coefficients_are_the_same_on_two_ranks_isolated_and_reused():
    text = COUPLED + "  M200c: 1e14\n  z: [0, 1]\n"
    alone = survey(text, "alone")
    assert_same_results(alone, survey(text, "two", ranks=2))
    assert_same_results(alone, survey(text, "isolated", "--isolate"))
    assert_same_results(alone, survey(text, "reused", "--reuse", alone))
    points = read_group(alone)
    assert np.isfinite(points["R"][points["xi"] > 0]).all()
    chosen = package.open(survey(text + "outputs: [force_ratio]", "chosen"))
    np.testing.assert_array_equal(chosen.Gamma.values.ravel(), points["Gamma"])
    np.testing.assert_array_equal(chosen.R.values.ravel(), points["R"])


def test_constants_may_come_from_a_chain_or_a_sample_and_the_matter_from_a_list():
    """Brans–Dicke has β = 1/(2ω + 3)."""
    Path("run.1.txt").write_text("# weight minuslogpost omega\n1 3.1 20\n2 2.7 50\n1 2.9 400\n")
    head = f"theory: {{model: {MODELS}/brans_dicke.yaml}}\n"
    for rest in (
        "tables: [{chain: run.1.txt}]\nparameters: {delta_c: 1, Omega_m0: [0.25, 0.35]}",
        "parameters: {omega: {from: 5, to: 500}, Omega_m0: {from: 0.2, to: 0.4}, delta_c: 1}\n"
        "sobol: {count: 6}",
    ):
        points = results_of(head + rest)
        assert len(set(zip(points["omega"], points["Omega_m0"], strict=True))) == 6
        np.testing.assert_allclose(points["force_ratio_linear"], 1 / (2 * points["omega"] + 3), rtol=1e-12)
        np.testing.assert_allclose(points["Omega_m"] * points["field_ambient"], points["Omega_m0"], rtol=1e-7)


def test_a_scan_with_histories_has_edges_between_its_grid_points():
    scan = "xi: {from: 0.01, to: 3, count: 6, scale: log}, g: {from: 1e-9, to: 10, count: 6, scale: log}"
    theory = f"theory: {{model: {LAGRANGIANS}/thawing_scan.yaml}}"
    results_of(f"{theory}\nparameters: {{{scan}}}\ntests: [cassini]\nevolve: true")
    edge = as_columns(screenmap("boundary", "campaign.h5", "--along", "xi").stdout)
    for side, result in ((0.99, "passed"), (1.01, "ruled_out")):
        inputs = {"xi": side * edge["xi"][0], "g": edge["g"][0]}
        assert (
            package.solve(theory=model("thawing_scan"), test="cassini", evolve=True, **inputs).test_result
            == result
        )


@pytest.mark.filterwarnings("ignore:the history starts")
@pytest.mark.parametrize("name", ["galileon_and_potential", "galileon_and_constant", "start_at_rest"])
def test_a_light_field_is_followed_and_judged_as_its_table_is(name):
    """The first has a mass of Hubble size, and the last starts from rest."""
    point = package.solve(theory=model(name), test="empty_void", evolve=True)
    assert (point.history, point.test_result) == ("survives", "passed")
    assert len(table_of(LAGRANGIANS / f"{name}.yaml")["z"]) == 301
    rows = results_of("tables: [table.csv]\ntests: [empty_void]\nevolve: true")
    assert verdict_of()["viable"] == 1
    for output in ("growth", "lin_collapse", "force_ratio"):
        assert rows[output][0] == pytest.approx(getattr(point, output), rel=1e-4, nan_ok=True)


def test_a_power_in_superscripts_is_one_exponent():
    assert table_of(LAGRANGIANS / "superscript.yaml")["alpha_M"] == pytest.approx([0.01569], abs=5e-6)
    assert package.solve(theory=model("superscript"), delta_c=1).inputs["alpha_M"] == pytest.approx(
        0.01569, abs=5e-6
    )


@pytest.mark.parametrize(("name", "count"), [("starobinsky", 8), ("dilaton", 16), ("physical_quartic", 1)])
def test_heavy_fields_of_no_exact_family_are_decided(name, count):
    results_of(f"theory: {{model: {LAGRANGIANS}/{name}.yaml}}\ntests: [cassini, cluster, galaxy_lens]")
    counts = verdict_of()
    assert (counts["viable"] + counts["ruled out"], counts["undecided"]) == (count, 0)


@pytest.mark.parametrize("guess", [-1e9, 0, 1e-9, 1e9, 1e15])
def test_tuning_finds_the_cosmological_constant_from_a_guess_that_is_far_out(guess):
    theory = {"K": "X - L", "start": {"z": 100, "phi": 0, "phi_dot": 0}, "tune": "L"}
    assert package.solve(theory=theory, L=guess, Omega_m0=0.25, delta_c=1).tuned == pytest.approx(
        2.25, rel=1e-7
    )


GALILEON = {"K": "-X", "G3": "c3*X", "start": {"z": 1000, "phi": 0, "phi_dot": "xi/H"}, "tune": "c3"}
GUESSES = [-1e5, -0.1, 0, 1e-12, 0.05, 0.1, 0.2, 7]


@pytest.mark.parametrize("xi", [1.05, 2.05, -2])
def test_tuning_leaves_a_plateau_for_the_galileons_tracker(xi):
    """Where 6 c3 xi < 1 the field decays, and H(0) is that of matter. So at 1.05 the window is 2% wide."""
    for guess in GUESSES:
        point = package.solve(theory=GALILEON, c3=guess, xi=xi, Omega_m0=0.3, delta_c=1)
        assert point.tuned == pytest.approx(np.sign(xi) * (54 * 0.7) ** -0.5, rel=1e-6), guess


def test_a_root_that_is_far_from_every_guess_is_found_with_a_warning():
    """With H φ̇ = 1 the tracker is out of reach. The current a³ φ̇ (3 c3 H φ̇ − 1) is conserved, and
    3H² = ρ + 3 c3 H φ̇³ − φ̇²/2. At the one root, the terms without c3 are a billion times smaller."""

    def miss(log_c3):
        c3, density = np.exp(log_c3), 0.9 * 1001**3
        first_rate = np.sqrt((density + np.sqrt(density**2 + 36 * c3)) / 6)
        return np.log((0.7 / c3) ** (2 / 3) * first_rate * 1001**3)

    for guess in GUESSES:
        with pytest.warns(UserWarning, match="tuning takes c3 from"):
            point = package.solve(theory=GALILEON, c3=guess, xi=1, Omega_m0=0.3, delta_c=1)
        assert point.tuned == pytest.approx(np.exp(brentq(miss, 0, 70)), rel=1e-5), guess


@pytest.mark.filterwarnings("ignore:the point has no background")
@pytest.mark.parametrize(
    ("K", "finding"),
    [
        ("X - 3 - L^2", ("no_solution", "not_tuned")),
        ("X - 3 - sqrt(L - 5)", ("no_solution", "not_tuned")),
        ("(1 + L^2)*X - 3", ("invalid", "bad_start")),
    ],
)
def test_a_failure_to_tune_is_the_same_from_every_guess(K, finding):
    """A potential of 3 or more leaves no room for matter, and a field at rest feels no inertia."""
    theory = {"K": K, "start": {"z": 100, "phi": 0, "phi_dot": 0}, "tune": "L"}
    for guess in GUESSES:
        point = package.solve(theory=theory, L=guess, delta_c=1)
        assert (point.status, point.background_end) == finding, guess


DILATON = {"K": "-X/phi - V0", "G4": "phi/2", "start": {"z": 1000, "phi": 1, "phi_dot": 0}}


@pytest.mark.parametrize("V0", [0, 2.1])
def test_the_expansion_stops_in_brans_dicke_theory_with_omega_of_minus_one(V0):
    """In units of the first H, a³φ = 1 + 3t + 3t²/2 and a³φH = 1, so a tends to a limit."""
    with pytest.warns(UserWarning, match="the expansion stops") as caught:
        point = package.solve(theory=DILATON, V0=V0, delta_c=1)
    assert (point.status, point.background_end) == ("no_solution", "no_expansion")
    z = float(re.search(r"at z = ([\d.]+),", str(caught[0].message))[1])
    assert z == pytest.approx(1001 / (2 + 3**0.5) ** 3**-0.5 - 1, abs=0.1)


def test_only_a_large_negative_potential_brings_that_theory_to_today():
    """Its equations are d(a³φH)/dt = −a³V0 and d(a³φ̇)/dt = a³(ρ + 4V0), here by ln a."""
    with pytest.warns(UserWarning, match="tuning takes V0 from 2.1 to -1"):
        V0 = package.solve(theory=DILATON | {"tune": "V0"}, V0=2.1, Omega_m0=0.3, delta_c=1).tuned

    def rates(log_a, state):
        phi, expansion, current = state
        volume = np.exp(3 * log_a)
        time = volume * phi / expansion
        return time * np.array([current / volume, -volume * V0, 0.9 + 4 * volume * V0])

    first = [1, np.sqrt((0.9 * 1001**3 + V0) / 3) / 1001**3, 0]
    phi, expansion, _ = solve_ivp(rates, [-np.log(1001), 0], first, "DOP853", rtol=1e-12, atol=1e-24).y[:, -1]
    assert expansion / phi == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        ({"K": "X - 1e12*phi^2", "start": {"z": 1, "phi": 1e-7, "phi_dot": 0}}, "since the field oscillates"),
        ({"K": "X - 2 + sin(1e6*phi)/1e3", "start": {"z": 1, "phi": 0, "phi_dot": 1}}, "does not oscillate"),
    ],
)
def test_an_integration_that_gives_up_names_a_cause_that_fits(theory, cause):
    with pytest.warns(UserWarning, match=cause):
        assert package.solve(theory=theory, delta_c=1).status == "failed"


def test_an_untuned_model_that_misses_the_hubble_constant_has_a_warning():
    with pytest.warns(UserWarning, match=r"H\(0\) is 0.5 H0"):
        package.solve(
            theory={"K": "X", "start": {"z": 9, "phi": 0, "phi_dot": 0}}, Omega_m0=0.25, z=1, delta_c=1
        )


@pytest.mark.parametrize(
    "functions",
    [{"K": "-2.1"}, {"K": "0.37*sqrt(2*X) - 2.1 - phi^2"}, {"K": "-1.5*X/phi - 2.1", "G4": "phi/2"}],
    ids=["general relativity", "cuscuton", "Palatini"],
)
def test_a_scalar_that_does_not_propagate_is_not_ruled_out_for_that(functions):
    with pytest.warns(UserWarning, match="zero in the starting state"):
        point = package.solve(
            theory=functions | {"start": {"z": 9, "phi": 0.7, "phi_dot": 0.3}}, test="cassini"
        )
    assert (point.status, point.background_end, point.test_result) == ("invalid", "bad_start", "cannot_judge")


def test_python_reads_a_model_file_again_after_an_edit():
    text = (MODELS / "brans_dicke.yaml").read_text()
    for omega in (15, 40):
        point = package.solve(
            theory={"model": written(text.replace("[15, 100, 1000]", str(omega)))}, delta_c=1
        )
        assert point.force_ratio_linear == pytest.approx(1 / (2 * omega + 3), rel=1e-12)


def test_a_run_does_not_overwrite_its_model_file():
    path = written(text := (MODELS / "brans_dicke.yaml").read_text())
    Path("campaign.yaml").write_text(f"theory: {{model: {path}}}\ntests: [cassini]")
    screenmap("run", "campaign.yaml", "-o", path, "--force", expect=2)
    assert Path(path).read_text() == text


def test_a_point_before_the_start_is_invalid_and_says_why():
    theory = "{K: X - 2.1, G4: exp(phi/9)/2, start: {z: 0.1, phi: 0, phi_dot: 0}}"
    points = results_of(f"theory: {theory}\ntests: [cluster]")
    assert [points[name][0] for name in ("status", "background_end")] == ["invalid", "before_start"]
    assert "start it earlier" in screenmap("check", "campaign.yaml").stderr
    assert "before the start" in refusal(theory, "z: [0, 1]")


def test_a_constant_of_a_model_file_that_is_named_like_an_input_is_renamed():
    with pytest.warns(UserWarning, match="called M2_0"):
        point = package.solve(theory={"model": MODELS / "symmetron.yaml"}, delta_c=667, R=1.5)
    assert point.force_ratio == pytest.approx(0.0444271638, rel=1e-4)  # a reference case


def test_a_scan_too_large_for_a_table_is_sent_to_a_campaign():
    assert "theory: {model: FILE}" in screenmap("derive", LAGRANGIANS / "thawing_scan.yaml", expect=2).stderr


START = "start: {z: 10, phi: 0, phi_dot: 0.1}"


@pytest.mark.parametrize(
    ("theory", "message"),
    [
        ("K: X, G3: X", "needs 'start'"),
        ("K: X, start: {z: 10, phi: 0}", "needs 'phi_dot'"),
        ("K: X, start: {z: -1, phi: 0, phi_dot: 0}", "keep it from 0"),
        ("K: X, start: {z: 1, phi: X, phi_dot: 0}", "holds the field"),
        (f"K: X, G4: X, {START}", "not luminal"),
        (f"K: X - H, {START}", "only the start may use"),
        (f"K: X - M2*phi^2, {START}", "such as M2_0"),
        (f"K: X - L, {START}", "needs L"),
        (f"K: X - Lambda, tune: Lamda, {START}", "Did you mean 'Lambda'?"),
        (f"V: phi^2, G4: phi, {START}", "put a potential in K"),
        (f"K: X, Omega_m0: 0.3, {START}", "under 'parameters'"),
        (f"model: {ROOT}/campaigns/models/phaedrus.yaml, K: X", "the whole theory"),
    ],
)
def test_a_bad_theory_is_refused_with_its_cause(theory, message):
    assert message in refusal(f"{{{theory}}}")


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        (f"K: X - 2.1, G4: exp(phi/9)/2, {START}", "starts at z = 10"),
        ("K: X + X^2 - 2.1, G4: exp(phi/9)/2, start: {z: 999, phi: 0, phi_dot: 0}", "K-mouflage term"),
        ("K: X - 2.1 - 500*phi^2, G4: exp(phi/999)/2, start: {z: 999, phi: 0, phi_dot: 0}", "has a mass"),
    ],
)
def test_a_history_that_cannot_be_followed_is_refused(theory, cause):
    assert cause in screenmap("solve", f"theory={{{theory}}}", "delta_c=-0.5", "evolve=true", expect=2).stderr
