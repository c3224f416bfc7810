"""The catalogue of tests, and the published results that the shipped campaigns reproduce."""

import csv
import io
import json
from decimal import Decimal
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import program

import screenmap

HUBBLE_RATE = 0.7 / 9.777922e9  # a year


def shipped(name):
    program.screenmap("run", program.ROOT / f"campaigns/{name}.yaml")
    return Path(f"{Path(name).name}.h5")


def only_edge(path, *words):
    (row,) = csv.DictReader(io.StringIO(program.screenmap("boundary", path, *words).stdout))
    return row


def results_of(text):
    return screenmap.words(screenmap.open(program.survey(text)).test_result).values.tolist()


def test_cassini_bounds_brans_dicke():
    edge = only_edge(shipped("brans_dicke"), "--along", "omega")
    assert float(edge["omega"]) == pytest.approx(1 / 2.5e-5 - 2, abs=0.2)


with (program.ROOT / "tests/data/tests_cases.csv").open() as table:
    CASES = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(table)]
# Where the reference gives 0, the value is under 1e-9 of the bound.
BOUNDS = {"lunar_ep": 2.7e-14, "atom_interferometer": 81}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_reference_case(case):
    answers = ("name", "test_value", "passes", "accuracy")
    point = screenmap.solve(**{name: cell for name, cell in case.items() if name not in answers})
    expected = float(case["test_value"])
    slack = 1e-9 * BOUNDS[case["test"]] if expected == 0 else 0
    assert point.test_value == pytest.approx(expected, rel=float(case["accuracy"]), abs=slack)
    assert point.test_result == ("passed" if case["passes"] == "true" else "ruled_out")


def edges(path, along, name):
    printed = program.screenmap("boundary", path, "--along", along, "--at", f"name={name}").stdout
    return [float(row[along]) for row in csv.DictReader(io.StringIO(printed))]


def to_digits(*texts):
    """Each number, to the digits with which it is written."""
    return [
        pytest.approx(float(text), abs=0.51 * 10.0 ** Decimal(text).as_tuple().exponent, rel=0)
        for text in texts
    ]


def test_the_bounds_on_hu_sawicki():
    path = shipped("bounds/hu_sawicki")
    assert edges(path, "f_R0", "lunar_ep")[:1] == to_digits("6.98e-7")
    assert edges(path, "f_R0", "cassini") == to_digits("7.07e-7")
    assert edges(path, "f_R0", "galaxy_lens") == to_digits("6.5e-6")


def test_the_bounds_on_ndgp():
    path = shipped("bounds/ndgp")
    assert edges(path, "H0_rc", "mars_precession") == to_digits("0.0138")
    assert [edge * 2.99792458 / 0.7 for edge in edges(path, "H0_rc", "one sigma")] == to_digits("0.119")


def test_the_bounds_on_kmouflage():
    path = shipped("bounds/kmouflage")
    assert edges(path, "beta", "mars_precession") == to_digits("3.9e-4")
    assert edges(path, "beta", "older drift") == to_digits("0.09")


def test_the_bounds_of_the_moon_on_the_chameleon():
    path = shipped("bounds/chameleon_moon")
    assert edges(path, "Lambda", "lunar_ep") == to_digits("0.0356")
    (older,) = edges(path, "Lambda", "older ranging")
    galactic = screenmap.solve(theory="chameleon", beta=1, Lambda=older, test="lunar_ep").field_ambient
    assert [galactic] == to_digits("3.73e-15")


def test_the_bounds_of_atoms_on_the_chameleon():
    path = shipped("bounds/chameleon_atoms")
    assert edges(path, "beta", "atom_interferometer") == to_digits("797", "4.2e15")
    assert [1 / edges(path, "beta", "first experiment")[0]] == to_digits("1.85e-5")


def test_a_symmetron_in_laboratory_units_is_the_same_theory():
    # The reference case symmetron_atoms.
    point = screenmap.solve(
        theory="symmetron_lab", mu_phi="0.1 meV", M_phi="1 GeV", lambda_phi=1e-3, test="atom_interferometer"
    )
    assert point.test_value == pytest.approx(812.74902, rel=1e-4)


def test_a_test_that_does_not_apply_leaves_nothing_undecided():
    text = """
theory: ndgp
parameters: {H0_rc: [1e-3, 1]}
tests: [g_drift, lunar_ep, atom_interferometer, mars_precession]"""
    assert results_of(text) == [["not_applicable"] * 3 + [word] for word in ("ruled_out", "passed")]
    assert screenmap.verdict("campaign.h5")["counts"] == {"viable": 1, "undecided": 0, "ruled_out": 1}


def test_the_file_holds_the_definition_of_each_test():
    with h5py.File(shipped("brans_dicke")) as file:
        assert list(file["tests"]) == ["cassini"]
        cassini = file["tests/cassini"].attrs
        assert (cassini["min"], cassini["max"], cassini["quantity"]) == (-2.5e-5, 6.7e-5, "gamma - 1")


def test_the_moon_precesses_in_dgp():
    moon = screenmap.open(shipped("ndgp_moon"))
    assert float(moon.precession.sel(H0_rc=1)) == pytest.approx(-1.95e-12, abs=0.005e-12)
    # Deep inside the Vainshtein radius every orbit precesses at the rate 3/(8 r_c).
    period = 2 * np.pi * np.sqrt(3.844e8**3 / (6.6743e-11 * 5.9722e24)) / (365.25 * 86400)
    rate = 3 / 8 * HUBBLE_RATE * (0.677 / 0.7) / moon.H0_rc
    np.testing.assert_allclose(moon.precession, -rate * period, rtol=1e-5)


def test_the_milky_way_screens_the_sun_in_hu_sawicki_under_about_1e_6():
    path = shipped("hu_sawicki_sun")
    slip = screenmap.open(path).slip.sel(f_R0=[1e-6, 1e-7], method="nearest")
    np.testing.assert_allclose(slip, [-0.0713053507, -1.16764257e-10], rtol=2e-5)
    assert 5e-7 < float(only_edge(path, "--along", "f_R0")["f_R0"]) < 1e-6


def test_an_empty_void_of_the_cubic_galileon_first_fails_at_the_published_epoch():
    edge = only_edge(shipped("cubic_galileon"), "--along", "z")
    assert float(edge["z"]) == pytest.approx(0.2382, abs=5e-5)


def test_the_command_lists_each_test_with_its_source():
    text = program.screenmap("tests").stdout
    for name in ("cassini", "g_drift", "galaxy_lens", "cluster", "empty_void", "lunar_ep", "mars_precession"):
        assert f"{name}:" in text
    assert text.count("\n  source ") == 8
    assert text.count("\n  our model ") == 7
    assert "second hand" in " ".join(text.split("atom_interferometer:")[1].split())
    assert max(map(len, text.splitlines())) <= 80


def test_each_lens_has_its_own_bound_epoch_and_mass():
    # The slip is -1/(2 + omega) everywhere. The bounds are -0.21 and -0.55.
    path = program.survey("""
theory: brans_dicke
parameters: {omega: [2.8, 2.7, -0.15, -0.2]}
tests: [galaxy_lens, cluster]""")
    results = screenmap.open(path)
    passed = screenmap.words(results.test_result) == "passed"
    assert passed.values.tolist() == [[True, True], [False, True], [False, True], [False, False]]
    points = program.read_group(path)
    np.testing.assert_array_equal(points["viable"], passed.values.ravel())
    np.testing.assert_allclose(points["test_value"], -1 / (2 + points["omega"]), rtol=1e-6)
    np.testing.assert_allclose(points["z"][:2], [0.035, 0.44])
    np.testing.assert_allclose(points["R"][0], 0.7 * 0.002)
    assert (points["M_body"][0], points["M200c"][1]) == pytest.approx((0.7 * 8.05e10, 0.7 * 1.4e15))


def test_cassini_puts_the_sun_in_the_milky_way_where_a_potential_screens():
    sun = {"theory": "hu_sawicki", "f_R0": 1e-7}
    assert screenmap.solve(**sun, M_body="1 Msun", R="1 Rsun", epsilon=1e-4, probe=1.6).slip < -0.01
    assert screenmap.solve(**sun, test="cassini").test_result == "passed"
    # The thin-shell slip goes as the field of the host, over the potential of the Sun.
    in_potential = 5.5e29 * 1.53e-14**2 * 0.3 / 2 / 2997.92458**2 / 2.1225e-6
    point = screenmap.solve(theory="hu_sawicki", f_R0=1e-6, test="cassini")
    assert point.force_ratio == pytest.approx(0.0369707827 * in_potential, rel=0.01)
    assert (point.test_result, point.viable) == ("ruled_out", False)


def test_vainshtein_screening_hides_the_sun_but_not_the_drift_of_g():
    limit = 24.2e-15 / HUBBLE_RATE
    text = f"parameters: {{alpha_B: 1, alpha_M: [{0.99 * limit}, {1.01 * limit}, {-0.6 * limit}, 0.3]}}\n"
    found = results_of(text + "tests: [cassini, g_drift]")
    assert found == [["passed", "passed"]] + [["passed", "ruled_out"]] * 3
    assert screenmap.solve(alpha_M=0.3, test="g_drift").test_value == pytest.approx(
        -0.3 * HUBBLE_RATE, 1e-6, 0
    )


@pytest.mark.parametrize(
    "inputs",
    [
        {"test": "g_drift", "alpha_B": -1, "alpha_M": 1, "M2": 1e6},
        {"test": "g_drift", "alpha_B": -1, "alpha_M": 1, "kappa_minus": 1e9},
        # Cut off at second order.
        {"test": "cluster", "alpha_B": -1, "alpha_M": 1, "M2": 1e5, "M_nl2": 1e11, "max_truncation": 0.3},
        # A potential screens, but the Milky Way cannot be put around the Sun.
        {"test": "cassini", "alpha_B": -1, "alpha_M": 1, "M2": 1e5, "M_nl2": 1e11, "kappa_K": 1e-30},
        {"test": "lunar_ep", "alpha_B": -1, "alpha_M": 1, "M2": 1e5, "M_nl2": 1e11, "kappa_K": 1e-30},
    ],
)
def test_a_test_that_cannot_judge_says_so(inputs):
    point = screenmap.solve(**inputs)
    assert (point.test_result, point.viable) == ("cannot_judge", None)


@pytest.mark.parametrize(
    ("potential", "is_screened", "result"),
    [
        ({"M2": 1}, False, "ruled_out"),
        ({"M2": 99, "M_nl2": 10, "potential_power": 2}, False, "ruled_out"),
        ({"M2": 101}, False, "cannot_judge"),
        # Light outside, and heavy in the Galaxy.
        ({"M2": 1, "M_nl2": 1e8, "potential_power": 2}, True, "cannot_judge"),
        ({"M2": 1, "M_nl3": 1e24}, True, "cannot_judge"),
        # The coupling vanishes there.
        ({"M2": 1, "b_1": -1e8}, True, "cannot_judge"),
        # Nothing is known of the potential there.
        ({"M2": 1, "dropped_field": 1e7}, False, "cannot_judge"),
    ],
)
def test_only_a_light_and_unscreened_field_must_follow_the_cosmic_drift(potential, is_screened, result):
    theory = {"alpha_B": -1, "alpha_M": 1, "Gamma": 1, **potential}
    galaxy = screenmap.solve(**theory, M200c=1e12)
    assert galaxy.force_ratio / 0.5 < 0.5 if is_screened else galaxy.force_ratio == pytest.approx(0.5, 1e-3)
    assert screenmap.solve(**theory, test="g_drift").test_result == result


def test_the_mass_of_quintessence_does_not_hide_its_drift():
    text = """
theory: {K: X - V0*exp(-phi/2), G3: g*X, G4: exp(b*phi)/2, start: {z: 1000, phi: 0, phi_dot: 0}, tune: V0}
parameters: {V0: 2, b: [0, 0.1], g: [0, 1]}
tests: [g_drift]"""
    assert results_of(text) == [[["passed"]] * 2, [["ruled_out"]] * 2]


def test_coefficients_are_judged_only_at_the_epoch_of_a_test():
    rows = [{"z": z, "alpha_B": 1.5, "Gamma": gamma} for z, gamma in ((0, 1), (0.44, 2), (3, 2), (3, -1))]
    assert results_of(json.dumps({"tables": [rows], "tests": ["cassini", "cluster", "empty_void"]})) == [
        ["passed", "other_epoch", "ruled_out"],
        ["other_epoch", "passed", "passed"],
        ["other_epoch", "other_epoch", "passed"],
        ["ruled_out"] * 3,
    ]


def test_rows_of_ones_own_go_with_the_catalogue():
    path = program.survey("""
theory: ndgp
parameters: {H0_rc: 1, z: [0, 2], h: [0.5, 1]}
tests: [cassini, {test: empty_void, R: 5, name: small void}, {name: halo, M200c: 1e12, max_force_ratio: 1e-9}]
""")
    points = program.read_group(path)
    assert list(points["name"][:3]) == [b"cassini", b"small void", b"halo"]
    assert list(points["viable"][:3]) == [1, 1, 0]
    assert list(points["z"][-3:]) == [0, 2, 2]
    np.testing.assert_allclose(points["R"][[1, 4]], 5)
    np.testing.assert_allclose(points["M_body"][[0, 3]], [0.5, 1])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("tests: [{test: atom_interferometer, R: 2 cm}]", "a sphere and a chamber of its own"),
        ("tests: [casini]", "unknown test 'casini'"),
        ("tests: [cassini, cassini]", "stands twice"),
        ("tests: cassini", "tests must be a list"),
        ("test: [cassini]", "Did you mean 'tests'?"),
        ("parameters: {test: [cassini, cluster]}", "write 'tests: [...]'"),
        ("parameters: {R: 1}\ntests: [cassini]", "A test brings its own object"),
        ("parameters: {delta_c: 1}\ntests: [cassini]", "M_body sets delta_c, which is given too"),
    ],
)
def test_mistakes_are_refused(text, expected):
    Path("bad.yaml").write_text(text)
    assert expected in " ".join(program.screenmap("check", "bad.yaml", expect=2).stderr.split())


def test_the_rounding_of_a_range_changes_no_verdict():
    """The grid crosses the lines on which the coupling or the Vainshtein term vanishes."""
    ranges = {"alpha_B": (-0.02, 0.02), "alpha_M": (-0.01, 0.03)}
    tests = ["cassini", "galaxy_lens"]
    results = [
        screenmap.run({"parameters": parameters, "tests": tests}, f"{name}.h5").test_result.values
        for name, parameters in {
            "ranges": {key: {"from": low, "to": high, "count": 21} for key, (low, high) in ranges.items()},
            "typed": {key: np.linspace(*ends, 21).round(3).tolist() for key, ends in ranges.items()},
            "linspace": {key: np.linspace(*ends, 21).tolist() for key, ends in ranges.items()},
        }.items()
    ]
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[2], results[1])
