import csv
import io
import math

import h5py
import pytest
from support.program import screenmap, survey

OMEGA_M = 0.3
VOIDS = """
parameters:
  alpha_B: {from: 1.1, to: 2, count: 20}
  delta_c: {from: -1, to: -0.05, count: 4}
  R: 20
profiles: false
"""


def crossings(path, *words, **options):
    return list(csv.DictReader(io.StringIO(screenmap("boundary", path, *words, **options).stdout)))


def test_the_void_edge_is_the_closed_form():
    rows = crossings(survey(VOIDS), "--along", "delta_c", "--of", "status")
    assert len(rows) == 20
    for row in rows:
        assert float(row["delta_c"]) == pytest.approx(
            -1 / (4 * float(row["alpha_B"]) ** 2 * OMEGA_M), rel=1e-5
        )
        assert (row["status_below"], row["status_above"]) == ("no_solution", "solved")


def test_any_number_of_ranks_prints_the_same_rows():
    words = (survey(VOIDS), "--along", "delta_c", "--of", "status")
    alone = crossings(*words)
    assert len(alone) == 20
    assert crossings(*words, ranks=3) == alone


def test_same_as_is_followed_at_each_step():
    path = survey("parameters: {alpha_B: [1, 0.1], alpha_M: {same_as: alpha_B, times: 0.5}, delta_c: -1}")
    (row,) = crossings(path, "--along", "alpha_B", "--of", "status")
    edge = 1 / math.sqrt(4 * 1.5 * 2 * OMEGA_M)
    assert (float(row["alpha_B"]), float(row["alpha_M"])) == pytest.approx((edge, edge / 2), rel=1e-5)


def test_the_edge_of_viability_is_where_the_force_meets_its_limit():
    path = survey("parameters: {alpha_B: 1, delta_c: [1, 1e9], epsilon: 1e-5, max_force_ratio: 0.01}")
    (row,) = crossings(path, "--along", "delta_c")
    # F5/FN = 2 beta / (sqrt(1 + chi) + 1), and the mean contrast inside 2 R is delta_c / 8.
    chi = (1 / 0.01 - 1) ** 2 - 1
    assert float(row["delta_c"]) == pytest.approx(8 * chi / (4 * OMEGA_M), rel=1e-5)
    assert (row["viable_below"], row["viable_above"]) == ("false", "true")


def test_a_status_hidden_between_two_neighbours_gives_two_crossings():
    path = survey("parameters: {alpha_B: 1, Gamma: [-1, 3], delta_c: -1}")
    rows = crossings(path, "--along", "Gamma", "--of", "status")
    assert [row["status_above"] for row in rows] == ["no_solution", "solved"]
    assert [float(row["Gamma"]) for row in rows] == pytest.approx([0, math.sqrt(4 * OMEGA_M)], abs=1e-5)


@pytest.mark.parametrize("axis", ["[0, 1]", "[-1, 0, 1e20]", "[1e-300, 1]"])
@pytest.mark.parametrize("limit", [0.01, 1e-40, 1e-200])
def test_a_bound_keeps_its_relative_width_however_near_to_zero(axis, limit):
    # A faint cloud feels F5/FN = alpha_B^2 / 2.
    path = survey(f"parameters: {{alpha_B: {axis}, delta_c: 1e-9, max_force_ratio: {limit}}}")
    rows = crossings(path, "--along", "alpha_B")
    edge = math.sqrt(2 * limit)
    assert [float(row["alpha_B"]) for row in rows] == pytest.approx(
        [-edge, edge] if "-1," in axis else [edge], rel=2e-6, abs=0
    )
    assert all(float(row["bracket_width"]) <= 2.1e-6 * edge for row in rows)


@pytest.mark.parametrize("axis", ["[0, 1e20]", "[-1, 1e20]"])
def test_cassini_bounds_omega_whatever_the_ends_of_the_axis(axis):
    # gamma - 1 = -1/(omega + 2), and Cassini allows down to -2.5e-5.
    path = survey(f"theory: brans_dicke\nparameters: {{omega: {axis}}}\ntests: [cassini]")
    (row,) = crossings(path, "--along", "omega", "--over", "all")
    assert float(row["omega"]) == pytest.approx(1 / 2.5e-5 - 2, rel=1e-5)


@pytest.mark.parametrize(
    ("parameters", "along", "of", "count"),
    [
        ("alpha_B: [-1, 0, 1], max_force_ratio: 0", "alpha_B", "viable", 2),
        ("alpha_B: 1, M2: [-1, 0.7]", "M2", "status", 1),
    ],
)
def test_an_edge_at_zero_is_zero(parameters, along, of, count):
    done = screenmap(
        "boundary", survey(f"parameters: {{{parameters}, delta_c: 100}}"), "--along", along, "--of", of
    )
    assert [row[along] for row in csv.DictReader(io.StringIO(done.stdout))] == ["0"] * count
    assert f"at {along} = 0, to within" in done.stderr
    assert "warning" not in done.stderr


def test_a_bracket_that_stays_wide_says_so():
    # The theory is unstable below Gamma = 0, and the field just above is too strong to be kept.
    path = survey("parameters: {alpha_B: 1, Gamma: [-1, 2.3], delta_c: 100, R: 10, max_Q: 1e-3}")
    done = screenmap("boundary", path, "--along", "Gamma", "--of", "status", "--without", "strong_field")
    (row,) = csv.DictReader(io.StringIO(done.stdout))
    assert "1 crossing was not narrowed" in done.stderr
    assert f"Gamma = 0 to {float(row['bracket_width']):.7g}" in done.stderr


@pytest.mark.parametrize(("limit", "edge"), [(1e-40, 0), (0.02, 0.2)])
def test_an_outline_says_when_its_edge_is_too_near_to_zero(limit, edge):
    path = survey(f"parameters: {{alpha_B: [0, 1, 10], delta_c: 1e-9, max_force_ratio: {limit}}}")
    done = screenmap("boundary", path, "--along", "alpha_B", "--regions")
    ends = [
        float(row["alpha_B"]) for row in csv.DictReader(io.StringIO(done.stdout)) if row["region"] == "viable"
    ]
    assert max(ends) == pytest.approx(edge, abs=6e-5)  # 3e-5 of an axis of two steps
    assert ("too near alpha_B = 0" in done.stderr) == (edge == 0)


def test_pending_points_are_no_boundary():
    path = survey(VOIDS)
    with h5py.File(path, "r+") as file:
        file["points/status"][8:] = 0
    done = screenmap("boundary", path, "--along", "delta_c", "--of", "status")
    assert len(done.stdout.splitlines()) == 1 + 2
    assert "54 pairs of neighbours were left out" in done.stderr


def test_only_an_independent_axis_can_be_followed():
    assert (
        "Its axes are alpha_B, delta_c"
        in screenmap("boundary", survey(VOIDS), "--along", "R", expect=2).stderr
    )


def test_with_no_crossing_it_advises_a_finer_grid_and_the_status_only_where_that_may_help():
    """An empty void loses its solution at alpha_B = 0.913, and breaks the default force limit long before."""
    for values, has_edge in (("[0.01, 0.02]", False), ("[0.5, 2]", True)):
        path = survey(f"parameters: {{alpha_B: {values}, delta_c: -1, R: 20}}", f"edge_{has_edge}")
        for words in ([], ["--over", "all"]):
            advice = " ".join(screenmap("boundary", path, "--along", "alpha_B", *words).stderr.split())
            assert "run the campaign with more values of alpha_B" in advice
            assert ("--of status" in advice) == has_edge
