"""A user's own measurement bounds any output, and is judged as a built-in test is."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from support import program

import screenmap
from screenmap import plot

# Brans-Dicke has mass_ratio = 1 + 1/(2 omega + 3) at every radius.
CLUSTER = "name: my cluster, source: nfw, M200c: 4e14 Msun, z: 0.3, r_probe: 1 Mpc"


def omega_at(mass_ratio):
    return (1 / (mass_ratio - 1) - 3) / 2


def cluster_survey(measured, more=""):
    return program.survey(f"""
theory: brans_dicke
parameters: {{omega: {{from: 0.1, to: 1000, count: 9, scale: log}}, z: [0, 1]}}
tests: [empty_void, {{{CLUSTER}, measured: {{mass_ratio: {measured}}}}}]
{more}""")


@pytest.mark.parametrize(
    ("measured", "ratios"),
    [
        ("{value: 1.05, error: 0.04}", [1.13]),
        ("{value: 1.1, error: [0.03, 0.01], sigmas: 3}", [1.13, 1.01]),
        ("{min: 1.02}", [1.02]),
        ("{min: 1.02, max: 1.2}", [1.2, 1.02]),
    ],
)
def test_the_boundary_lies_where_the_output_meets_the_bound(measured, ratios):
    printed = program.screenmap("boundary", cluster_survey(measured), "--along", "omega", "--over").stdout
    rows = list(csv.DictReader(io.StringIO(printed)))
    assert [float(row["omega"]) for row in rows] == pytest.approx(
        [omega_at(each) for each in ratios], rel=1e-5
    )
    assert {row["ruled_out_by"] for row in rows} == {"my cluster"}


@pytest.mark.parametrize("more", ["", "outputs: [test_value]"])
def test_it_has_its_own_epoch_and_is_counted_and_drawn(more):
    path = cluster_survey("{value: 1.05, error: 0.04}", more)
    results = screenmap.open(path)
    measured = results.isel(tests=1)
    np.testing.assert_allclose(measured.test_value[:, 1], 1 + 1 / (2 * results.omega + 3), rtol=1e-6)
    np.testing.assert_allclose(measured.E, np.sqrt(0.3 * 1.3**3 + 0.7))
    failing = int((results.omega < omega_at(1.13)).sum())
    assert screenmap.verdict(path)["counts"] == {"viable": 9 - failing, "undecided": 0, "ruled_out": failing}
    assert "my cluster" in [label.get_text() for label in plot.draw(path).axes[0].get_yticklabels()]


def test_coefficients_of_another_epoch_cannot_pass_it():
    rows = [{"z": z, "alpha_B": -0.1, "alpha_M": 0.1, "E": 1 + z, "label_model": "a"} for z in (0, 0.5)]
    tests = [{"name": "same", "delta_c": 1, "z": z, "measured": {"slip": {"min": -1}}} for z in (0, 0.5, 2)]
    for count, outcome in ((2, "viable"), (3, "undecided")):
        path = program.survey(json.dumps({"tables": [rows], "tests": tests[:count]}), f"of_{count}")
        assert screenmap.verdict(path)["counts"][outcome] == 1


@pytest.mark.parametrize("h", [0.5, "[0.5, 1]"])
def test_bounds_keep_their_units(h):
    rows = [
        f"{{M_body: 1e14 Msun, measured: {{mass_enclosed: {{value: {mass} Msun, error: 1e12 Msun}}}}}}"
        for mass in ("1.01e14", "1.03e14")
    ]
    path = program.survey(f"parameters: {{h: {h}}}\ntests: [{', '.join(rows)}]")
    words = screenmap.words(screenmap.open(path).test_result).values.reshape(-1, 2)
    assert (words == ["passed", "ruled_out"]).all()


def test_it_works_on_one_point_and_in_the_columns_of_a_table():
    cluster = {"theory": "brans_dicke", "omega": 1, "delta_c": 200}
    point = screenmap.solve(**cluster, measured={"mass_ratio": {"max": 1.1}})
    assert (point.test_result, point.causes, point.test_value) == ("ruled_out", ["test"], pytest.approx(1.2))
    Path("clusters.csv").write_text("delta_c,measured,measured_max\n200,mass_ratio,1.3\n200,r_star,1\n")
    results = screenmap.open(
        program.survey("theory: brans_dicke\nparameters: {omega: 1}\ntables: [clusters.csv]")
    )
    assert screenmap.words(results.test_result).values.tolist() == ["passed", "cannot_judge"]


@pytest.mark.parametrize(("output", "exact"), [("w_de", -1), ("tuned", 3 * 0.7), ("field_ambient", 0.25)])
def test_the_background_of_a_lagrangian_can_be_measured(output, exact):
    # A field at rest on a flat potential is a cosmological constant, 3 (1 - Omega_m0) in units of H0.
    rows = [
        f"{{delta_c: 1, measured: {{{output}: {{value: {value}, error: 0.01}}}}}}"
        for value in (exact, exact + 0.1)
    ]
    path = program.survey(f"""
theory: {{K: X - V0, G4: 1/2, start: {{z: 1000, phi: 0.25, phi_dot: 0}}, tune: V0}}
parameters: {{V0: 1}}
tests: [{", ".join(rows)}]""")
    results = screenmap.open(path)
    assert screenmap.words(results.test_result).values.tolist() == ["passed", "ruled_out"]
    np.testing.assert_allclose(results.test_value, exact, rtol=1e-6)


def test_a_built_in_test_is_solved_at_the_z_of_its_entry():
    path = program.survey("""
theory: hu_sawicki
parameters: {f_R0: 3e-5}
tests: [{test: cluster, name: near, z: 0.05}, cluster, {test: empty_void, z: 1}, cassini]""")
    results = screenmap.open(path)
    np.testing.assert_allclose(results.E, np.sqrt(0.3 * (1 + np.array([0.05, 0.44, 1, 0])) ** 3 + 0.7))
    assert set(screenmap.words(results.test_result).values) <= {"passed", "ruled_out"}


@pytest.mark.parametrize(
    ("entry", "key"),
    [
        ("test: cassini, max_slip: 1e-9", "max_slip"),
        ("delta_c: 1, measured: {slip: {max: 1}}, max_force_ratio: 1", "max_force_ratio"),
        ("test: cassini, concentration: 9", "concentration"),
        ("test: empty_void, extent: 3", "extent"),
        ("test: atom_interferometer, delta_inf: 50", "delta_inf"),
        ("test: atom_interferometer, host_M200c: 1e12, host_position: 0.1", "host_M200c"),
        ("test: cassini", None),
    ],
)
def test_a_key_that_an_entry_ignores_draws_a_warning(entry, key):
    Path("idle.yaml").write_text(f"""
theory: chameleon
parameters: {{beta: 1, Lambda: 1 eV}}
tests: [{{{entry}}}, cluster, {{name: other, delta_c: 100, max_slip: 0.1, max_force_ratio: 0.1}}]""")
    said = " ".join(program.screenmap("check", "idle.yaml").stderr.split())
    assert f"{key} has no effect" in said if key else "no effect" not in said


@pytest.mark.parametrize(
    ("measured", "expected"),
    [
        ("{mass_ration: {max: 1}}", "Did you mean 'mass_ratio'?"),
        ("{status: {max: 1}}", "not a number among the outputs"),
        ("{slip: {max: 1}, slope: {max: 1}}", "give each a row"),
        ("{slip: 0.1}", "must be {value: V, error: E}"),
        ("{slip: {value: 0.1}}", "must be {value: V, error: E}"),
        ("{slip: {value: 0.1, error: 0.1, max: 1}}", "must be {value: V, error: E}"),
        ("{slip: {value: 0.1, error: [-0.1, 0.2]}}", "without its sign"),
        ("{slip: {min: 2, max: 1}}", "swap them"),
        ("{v_circ: {max: 3 kpc}}", "which is in km/s"),
        ("{mass: {value: 1e14 Msun, error: 1e13}}", "give all of them one unit"),
        ("{test_value: {max: 1}}", "no test gives it"),
        ("slip", "bounds nothing"),
        ("{delta_crit: {max: 0}}", "test an object of the measured depth"),
        ("{delta_stable: {max: 0}}", "test an object of the measured depth"),
        ("{w_de: {max: 0}}", "only a Lagrangian has it"),
        ("{growth: {max: 1}}", "add 'evolve: true'"),
        ("{velocity: {max: 1}}", "add 'evolve: shells'"),
    ],
)
def test_mistakes_are_refused(measured, expected):
    Path("bad.yaml").write_text(f"tests: [{{delta_c: 1, measured: {measured}}}]")
    assert expected in " ".join(program.screenmap("check", "bad.yaml", expect=2).stderr.split())
