"""`screenmap verdict`, against closed forms and against NumPy on the file's own columns."""

import csv
import io
import json
import math
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.program import ROOT, screenmap, survey

PENDING, SOLVED, NO_SOLUTION, FAILED, TRUNCATED = 0, 1, 2, 6, 4
LOCAL_GHOST, NOT_QUASI_STATIC = 8, 16
# An empty void has a solution while alpha_B < Gamma / sqrt(4 Omega_m), which is 0.913 for Gamma = 1.
VOID = "{name: void, delta_c: -1, R: 20, max_force_ratio: .inf}"
# So faint a source is not screened: F5/FN = alpha_B^2 / (2 Gamma), which passes up to alpha_B = 0.5.
CLOUD = "{name: cloud, delta_c: 1e-6, max_force_ratio: 0.125}"
TWO_OBJECTS = f"""
parameters:
  alpha_B: {{from: 0.05, to: 1.95, count: 20}}
tables: [[{VOID}, {CLOUD}]]
profiles: false
"""


def census(path, *words):
    return json.loads(screenmap("verdict", path, "--json", *words).stdout)


def rows(path, *words):
    return list(csv.DictReader(io.StringIO(screenmap("verdict", path, "--csv", *words).stdout)))


def prose(done):
    return " ".join(done.stdout.split())


def test_a_theory_must_pass_every_object():
    path = survey(TWO_OBJECTS)
    found = census(path)
    assert (found["theories"], found["viable_fraction"], found["undecided_fraction"]) == (20, 0.25, 0)
    assert found["ruled_out_by"] == {"cloud": 0.75, "void": 0.55}
    assert found["ruled_out_by_cause"] == {"cloud: force limit": 0.75, "void: no solution": 0.55}
    assert found["error"] is None
    listed = rows(path)
    assert [float(row["alpha_B"]) < 0.5 for row in listed] == [row["verdict"] == "viable" for row in listed]
    assert listed[-1]["ruled_out_by"] == "void: no solution; cloud: force limit"
    assert census(path, "--over", "none")["viable_fraction"] == 14 / 40
    assert census(path, "--at", "name=void")["viable_fraction"] == 9 / 20
    assert (
        census(path, "--over", "name") == census(path, "--over", "table_1") == census(path, "--over") == found
    )


def test_a_run_ends_with_the_headline_of_the_verdict():
    Path("two.yaml").write_text(TWO_OBJECTS)
    headline = "Verdict: 5 of 20 theories (25.0%) pass every object."
    assert screenmap("run", "two.yaml").stdout.splitlines()[-1] == headline
    assert screenmap("verdict", "two.h5").stdout.splitlines()[0] == headline


def test_the_default_force_limit_is_named_when_only_it_rules_a_void_out():
    void = "parameters: {{alpha_B: [0.1, 0.5, 0.6, 1.5], delta_c: -1, R: 20{}}}"
    Path("default.yaml").write_text(void.format(""))
    Path("chosen.yaml").write_text(void.format(", max_force_ratio: 0.02"))
    assert "In 2 theories a void fails only the default force limit" in prose(
        screenmap("run", "default.yaml")
    )
    assert "default force limit" not in prose(screenmap("run", "chosen.yaml"))
    Path("halo.yaml").write_text("parameters: {alpha_B: 0.5, delta_c: [-1, 1], R: 20}")
    printed = prose(screenmap("run", "halo.yaml"))
    assert "ruled out" in printed
    assert "default force limit" not in printed


def test_the_limits_of_voids_and_of_haloes_have_a_range_each():
    # A void folds at delta = -Gamma^2 / (1.2 alpha_B^2). A negative kappa_K ends the branch of a halo.
    Path("both.yaml").write_text("""
tables:
  - - {alpha_B: 1, kappa_K: 0, delta_c: -1}
    - {alpha_B: 2, kappa_K: 0, delta_c: -1}
    - {alpha_B: 0.001, kappa_K: -1e14, delta_c: 1e4}
""")
    for printed in (screenmap("run", "both.yaml"), screenmap("info", "both.h5")):
        lines = [line.split() for line in printed.stdout.splitlines()]
        assert f"delta_crit {-1 / 1.2:.4g} to {-1 / 4.8:.4g} in voids".split() in lines
        for name in ("delta_crit", "delta_stable"):
            voids, haloes = (line for line in lines if line[:1] == [name])
            assert float(voids[3]) < 0 < float(haloes[1])
            assert haloes[2:] == ["in", "overdensities"]


def test_doubt_never_passes_a_theory_nor_rules_it_out():
    path = survey(TWO_OBJECTS)
    with h5py.File(path, "r+") as file:
        file["points/status"][0] = PENDING
        file["points/status"][3] = FAILED
        file["points/caveats"][4] = TRUNCATED
        file["points/caveats"][11] = TRUNCATED  # the cloud, which alone ruled this theory out
        file["points/status"][38] = FAILED  # the void of one that the cloud rules out anyway
    found = census(path)
    assert found["counts"] == {"viable": 2, "undecided": 4, "ruled_out": 14}
    assert found["undecided_by"] == {"pending": 0.05, "failed": 0.05, "truncated": 0.1}


def test_an_unstable_theory_is_blamed_on_no_object():
    path = survey(f"parameters: {{alpha_B: 0.1, Gamma: [-1, 1]}}\ntables: [[{VOID}, {CLOUD}]]")
    assert census(path)["ruled_out_by"] == {"instability": 0.5, "void": 0, "cloud": 0}


def test_tiles_give_what_numpy_gives_for_any_axes_spanned():
    shape = {"delta_c": 3, "alpha_K": 40, "R": 2, "Gamma": 600}
    axes = ", ".join(f"{name}: {{from: 1, to: 2, count: {size}}}" for name, size in shape.items())
    path = survey(f"parameters: {{{axes}}}\nprofiles: false")
    draws = np.random.default_rng(1).random(tuple(shape.values()))
    for over, rate in [("delta_c,R", 0.1), ("Gamma", 0.001), ("alpha_K,delta_c", 0.005)]:
        status = np.select([draws < rate, draws > 1 - rate], [NO_SOLUTION, FAILED], SOLVED)
        with h5py.File(path, "r+") as file:
            file["points/status"][:] = status.ravel()
        spanned = tuple(list(shape).index(name) for name in over.split(","))
        is_out, is_open = ((status == code).any(axis=spanned).ravel() for code in (NO_SOLUTION, FAILED))
        expected = np.select([is_out, is_open], ["ruled_out", "undecided"], "viable")
        assert len(set(expected)) == 3
        assert [row["verdict"] for row in rows(path, "--over", over)] == list(expected)


def chain_census(alphas, weights):
    lines = [f"{weight} {alpha}" for weight, alpha in zip(weights, alphas, strict=True)]
    Path("chain.txt").write_text("\n".join(["# weight alpha_B", *lines, ""]))
    text = f"tables: [{{chain: chain.txt}}, [{CLOUD}]]\nprofiles: false"
    return census(survey(text, "chain", "--force"))


def test_a_chain_is_weighted_and_its_error_grows_with_its_correlation():
    random = np.random.default_rng(2)
    alphas, weights = np.sort(random.uniform(0.1, 0.9, 1024)), random.integers(1, 9, 1024)
    share = weights[alphas < 0.5].sum() / weights.sum()
    binomial = math.sqrt(share * (1 - share) * (weights**2).sum()) / weights.sum()
    order = random.permutation(1024)
    mixed = chain_census(alphas[order], weights[order])
    assert mixed["viable_fraction"] == pytest.approx(share, rel=1e-12)
    assert 1 - 1e-9 < mixed["error"] / binomial < 1.4
    # Runs of 16 like rows hold a sixteenth of the information.
    order = np.arange(1024).reshape(64, 16)[random.permutation(64)].ravel()
    assert 0.6 < chain_census(alphas[order], weights[order])["error"] / (4 * binomial) < 1.4


def test_a_sobol_sample_has_an_error_bar_that_holds_the_truth():
    sample = "parameters: {alpha_B: {from: 0, to: 1.7}}\nsobol: {count: 200}"
    found = census(survey(f"{sample}\ntables: [[{CLOUD}]]\nprofiles: false"))
    assert found["error"] == pytest.approx(math.sqrt(5 / 17 * 12 / 17 / 200), rel=0.03)
    assert abs(found["viable_fraction"] - 5 / 17) < found["error"]


def test_the_rows_of_a_derived_table_are_one_theory():
    screenmap("run", ROOT / "campaigns/cubic_galileon.yaml", "-o", "galileon.h5")
    found = census("galileon.h5")
    assert (found["theories"], found["over"], found["ruled_out_by"]) == (1, ["z"], {"no solution": 1})


def test_a_test_that_cannot_judge_leaves_a_theory_undecided():
    # Brans-Dicke has no screening radius to compare with a measured one, and Cassini needs omega > 39,998.
    radius = "{name: radius, delta_c: 1, measured: {r_star: {max: 1}}}"
    path = survey(
        f"theory: brans_dicke\nparameters: {{omega: [1e3, 1e4, 3e4, 5e4]}}\ntests: [cassini, {radius}]"
    )
    found = census(path)
    assert found["counts"] == {"viable": 0, "undecided": 1, "ruled_out": 3}
    assert found["ruled_out_by"] == {"cassini": 0.75, "radius": 0}
    assert found["cannot_judge"] == {"radius": 0.25}
    assert "radius cannot judge 1 25.0%" in prose(screenmap("verdict", path))


def test_rows_at_another_epoch_than_the_tests_are_skipped():
    def snapshots(redshifts):
        table = ", ".join(f"{{z: {z}, Omega_m: 0.3, E: 1}}" for z in redshifts)
        text = f"parameters: {{alpha_B: [0.1, 0.2]}}\ntables: [[{table}]]\ntests: [cassini, cluster]"
        return census(survey(text, "campaign", "--force"))

    assert snapshots([0, 0.44, 2])["viable_fraction"] == 1
    today = snapshots([0, 2])
    assert (today["undecided_fraction"], today["cannot_judge"]) == (1, {"cluster": 1})


def test_viable_theories_are_counted_by_caveat():
    path = survey(TWO_OBJECTS)
    with h5py.File(path, "r+") as file:
        file["points/caveats"][:4] = [LOCAL_GHOST, LOCAL_GHOST, 0, LOCAL_GHOST | NOT_QUASI_STATIC]
        file["points/caveats"][39] = LOCAL_GHOST  # of one that is ruled out
    counts = census(path)["viable_with_caveat"]
    assert (counts["local_ghost"], counts["not_quasi_static"]) == (2, 1)


TOGETHER = "[{alpha_B: 0.1, delta_c: 1}, {alpha_B: 2, delta_c: -1}, {alpha_B: 0.3, delta_c: 2}]"
SAMPLED = "alpha_B: {from: 0.1, to: 1}, delta_c: {from: 1, to: 2}"


@pytest.mark.parametrize(
    ("campaign", "theories"),
    [
        (f"tables: [{TOGETHER}]", [3, 1]),
        (f"parameters: {{Gamma: [1, 2], R: [1, 2, 3]}}\ntables: [{TOGETHER}]", [6, 2]),
        (f"tables: [[{{name: near, probe: 1}}, {{name: far, probe: 2}}], {TOGETHER}]", [3, 1]),
        (f"tables: [{TOGETHER}, [{{Gamma: 1, R: 1}}, {{Gamma: 2, R: 2}}]]", [6, 1]),
        (f"tables: [{TOGETHER.replace('0.3', '0.1')}]\nparameters: {{R: [1, 2]}}", [3, 1, 2]),
        (f"parameters: {{{SAMPLED}, R: [1, 2]}}\nsobol: {{count: 8}}", [8, 1]),
        ("parameters: {delta_c: [1, 2, 3], alpha_B: {same_as: delta_c}, R: [1, 2]}", [3, 1]),
    ],
)
def test_it_offers_the_choices_when_theory_and_object_change_together(campaign, theories):
    """Each row alone, all rows as one, and perhaps those with one alpha_B. Other objects stay joined."""
    path = survey(campaign)
    offers = re.findall(
        r"use --over ([\w,]+)\.", " ".join(screenmap("verdict", path, expect=2).stderr.split())
    )
    assert [census(path, "--over", offer)["theories"] for offer in offers] == theories


def test_the_headline_names_a_few_of_the_objects_that_rule_out_one_theory():
    objects = ", ".join(f"{{name: void_{i}, delta_c: -1, R: {10 + i}}}" for i in range(12))
    printed = prose(screenmap("verdict", survey(f"parameters: {{alpha_B: 2}}\ntables: [[{objects}]]")))
    assert printed.startswith("Verdict: the theory is ruled out (void_0; void_1; void_2; and 9 more).")
    assert "by void_11" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--over", "nam"], "Did you mean 'name'?"),
        (["--over", "z"], "Its axes set alpha_B, name"),
        (["--over", "none,name"], "stands alone"),
        (["--at", "name=halo"], "name is never 'halo'"),
        (["--at", "name"], "write NAME=VALUE"),
        (["--json", "--csv"], "excludes"),
    ],
)
def test_bad_options_are_refused_with_a_remedy(words, message):
    assert message in screenmap("verdict", survey(TWO_OBJECTS), *words, expect=2).stderr


def test_a_shard_gives_no_verdict():
    Path("two.yaml").write_text(TWO_OBJECTS)
    assert "Verdict" not in screenmap("run", "two.yaml", "--shard", "0/2", "-o", "part.h5").stdout
    assert "screenmap merge" in screenmap("verdict", "part.h5", expect=2).stderr


def test_a_file_of_format_1_has_a_verdict():
    path = ROOT / "tests/data/format-1.h5"
    with h5py.File(path) as file:
        viable = np.count_nonzero((file["points/viable"][()] == 1) & (file["points/status"][()] == SOLVED))
    found = census(path, "--over", "none")
    assert found["counts"]["viable"] == viable
    assert "truncated" not in found["viable_with_caveat"]


def test_a_test_that_does_not_apply_does_not_look_passed():
    """Lunar ranging needs a potential that screens. A negative Gamma is unstable, whatever the test."""
    path = survey("""
parameters: {alpha_B: -1, alpha_M: 1, Gamma: [-1, 1], M2: 1e6, M_nl2: [0, 1e13], potential_power: 2}
tests: [lunar_ep, empty_void]
""")
    found = census(path, "--at", "M_nl2=0")
    assert (found["inapplicable_tests"], found["not_applicable"]) == (["lunar_ep"], {"lunar_ep": 0.5})
    assert found["ruled_out_by"]["lunar_ep"] == 0
    text = " ".join(screenmap("verdict", path, "--at", "M_nl2=0").stdout.split())
    assert "so say nothing: lunar_ep." in text and "by lunar_ep" not in text

    found = census(path)
    assert (found["inapplicable_tests"], found["not_applicable"]) == ([], {"lunar_ep": 0.25})
    text = " ".join(screenmap("verdict", path).stdout.split())
    assert "lunar_ep does not apply to 1 25.0%" in text and "by lunar_ep" in text
    assert "say nothing" not in text
