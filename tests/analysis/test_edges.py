"""`screenmap boundary` on whole theories: envelopes along one input, and curves in the plane of two."""

import csv
import io
import math
import re

import h5py
import numpy as np
import pytest
from support.program import screenmap, survey

# Closed forms, for a top-hat and Omega_m = 0.3. A void has a solution while 1.2 alpha_B^2 |delta| < Gamma^2.
# A faint cloud is not screened, so that F5/FN = alpha_B^2 / (2 Gamma).
PLANE = """
parameters:
  alpha_B: {from: 0.1, to: 2, count: 8}
  Gamma: {from: 0.1, to: 3, count: 7, scale: log}
tables:
  - - {name: void, delta_c: -1, R: 20, max_force_ratio: .inf}
    - {name: cloud, delta_c: 1e-9, max_force_ratio: 0.4}
profiles: false
"""


def greatest_braiding(gamma):
    return np.minimum(gamma / math.sqrt(1.2), np.sqrt(0.8 * gamma))


def table(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


def as_fractions(alpha, gamma):
    return np.column_stack([(np.array(alpha) - 0.1) / 1.9, np.log(np.array(gamma) / 0.1) / math.log(30)])


def furthest(points, line):
    """The greatest distance from any of some points to a line of chords."""
    starts, chords = line[:-1], np.diff(line, axis=0)
    offsets = points[:, None] - starts
    parts = np.clip((offsets * chords).sum(axis=2) / (chords**2).sum(axis=1), 0, 1)
    return np.linalg.norm(offsets - parts[..., None] * chords, axis=2).min(axis=1).max()


def test_one_envelope_holds_over_all_objects_and_names_the_one_that_makes_it():
    rows = table(screenmap("boundary", survey(PLANE), "--along", "alpha_B", "--over", "all"))
    assert len(rows) == 6
    for row in rows:
        gamma = float(row["Gamma"])
        assert float(row["alpha_B"]) == pytest.approx(greatest_braiding(gamma), rel=1e-5)
        by_void = gamma < 0.96
        assert row["ruled_out_by"] == ("void: no solution" if by_void else "cloud: force limit")
        assert (row["name"], row["status_above"]) == (
            ("void", "no_solution") if by_void else ("cloud", "solved")
        )
        assert (row["viable_below"], row["viable_above"]) == ("true", "false")


def test_an_envelope_over_z_is_the_tightest_of_the_edges_at_each():
    path = survey("""
theory: propto_omega
parameters: {c_B: [0.1, 1.9], c_M: 0, z: [3, 0, 1], delta_c: 1e-6, max_force_ratio: 0.1}
""")
    each = [float(row["c_B"]) for row in table(screenmap("boundary", path, "--along", "c_B"))]
    (row,) = table(screenmap("boundary", path, "--along", "c_B", "--over", "z"))
    assert len(each) > 1
    assert (float(row["c_B"]), float(row["z"])) == (pytest.approx(min(each), rel=1e-5), 0)


def test_the_slip_of_brans_dicke_needs_omega_above_43476():
    path = survey("""
theory: brans_dicke
parameters: {omega: {from: 1, to: 1e7, count: 8, scale: log}, z: [0, 1], delta_c: 100, max_slip: 2.3e-5}
""")
    (row,) = table(screenmap("boundary", path, "--along", "omega", "--over"))
    assert float(row["omega"]) == pytest.approx(1 / 2.3e-5 - 2, rel=1e-5)


def test_fresh_solves_follow_the_history_of_a_void():
    path = survey("""
theory: propto_scale
evolve: true
parameters: {c_B: 0.6, c_M: 0.1, delta_c: [-0.6, -0.4], R: 20, max_force_ratio: .inf}
""")
    (row,) = table(screenmap("boundary", path, "--along", "delta_c", "--over"))
    # delta_deepest of the case scale_folds in evolution_cases.csv
    assert float(row["delta_c"]) == pytest.approx(-0.5273256, rel=2e-5)
    assert (row["status_below"], row["ruled_out_by"]) == ("solved", "earlier fold")


def test_a_curve_is_good_to_a_thousandth_for_under_two_per_cent_of_a_fine_grid_on_any_ranks():
    words = ("boundary", survey(PLANE), "--along", "alpha_B,Gamma", "--over", "all")
    done = screenmap(*words)
    rows = table(done)
    assert {row["curve"] for row in rows} == {"0"}
    assert {"void: no solution", "cloud: force limit"} <= {row["beyond"] for row in rows}
    traced = as_fractions(*([float(row[name]) for row in rows] for name in ("alpha_B", "Gamma")))
    gamma = np.geomspace(0.1 * math.sqrt(1.2), 3, 3000)
    exact = as_fractions(greatest_braiding(gamma), gamma)
    assert max(furthest(traced, exact), furthest(exact, traced)) < 1e-3
    solves = int(re.search(r"([\d,]+) solves", done.stderr)[1].replace(",", ""))
    assert solves + 8 * 7 * 2 < 0.02 * 1000 * 1000 * 2
    assert screenmap(*words, ranks=3).stdout == done.stdout


def test_regions_along_one_input_are_stretches():
    path = survey(PLANE)
    rows = table(screenmap("boundary", path, "--along", "alpha_B", "--over", "--regions", "--at", "Gamma=3"))
    ends = {row["region"]: [] for row in rows}
    for row in rows:
        ends[row["region"]].append(float(row["alpha_B"]))
    edge = pytest.approx(math.sqrt(2.4), abs=1e-4)
    assert {name: (min(each), max(each)) for name, each in ends.items()} == {
        "viable": (0.1, edge),
        "cloud": (edge, 2),
    }


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--along", "alpha_B,alpha_B"], "twice"),
        (["--along", "alpha_B,Gamma,R"], "more than two"),
        (["--along", "alpha_B,delta_c"], "give it a range"),
        (["--along", "alpha_B", "--over", "alpha_B"], "both name"),
        (["--along", "alpha_B", "--at", "alpha_B=1"], "no neighbour"),
    ],
)
def test_bad_directions_are_refused_with_a_remedy(words, message):
    assert message in screenmap("boundary", survey(PLANE), *words, expect=2).stderr


def test_no_curve_is_traced_through_an_unfinished_grid():
    path = survey(PLANE)
    with h5py.File(path, "r+") as file:
        file["points/status"][5] = 0
    assert "unfinished" in screenmap("boundary", path, "--along", "alpha_B,Gamma", expect=2).stderr


def test_slivers_that_hold_no_point_of_the_grid_are_traced_in_every_plane_on_any_ranks():
    # Gamma = -0.5 is unstable and Gamma = 3 is viable. Between them the void folds, up to sqrt(1.2) alpha_B.
    path = survey("""
parameters: {alpha_B: [0.1, 0.5, 1], Gamma: [-0.5, 3], delta_c: -1, R: 20, max_force_ratio: .inf}
profiles: false
""")
    words = ("boundary", path, "--along", "Gamma", "--regions")
    done = screenmap(*words)
    rows = table(done)
    assert [row["alpha_B"] for row in rows] == sorted(row["alpha_B"] for row in rows)
    for alpha in (0.1, 0.5, 1):
        ends = [
            float(row["Gamma"])
            for row in rows
            if (float(row["alpha_B"]), row["region"]) == (alpha, "no solution")
        ]
        assert (min(ends), max(ends)) == pytest.approx((0, math.sqrt(1.2) * alpha), abs=2e-4)
    assert screenmap(*words, ranks=2).stdout == done.stdout
