"""Campaigns under `evolve: shells`, and the commands that read their results."""

import json
from pathlib import Path

import numpy as np
import pytest
from support.program import assert_same_results, read_group, screenmap, survey
from theories.backgrounds import as_columns, results_of

MIXED = """theory: hu_sawicki
evolve: shells
profiles: [0.5, 1, 2]
parameters:
  {f_R0: [1e-6, 1e-4], R_lagrangian: [2, 10], seed_amplitude: [-12, -2, 0, 1.2, 3], z: [0, 0.5]}
"""


def test_ranks_shards_and_a_resumed_run_agree_to_the_bit():
    whole = survey(MIXED, "whole")
    points, profiles = read_group(whole), read_group(whole, "profiles")
    assert set(points["history"]) == {0, 3, 4}
    for name in ("delta_mean", "velocity", "force_ratio"):
        np.testing.assert_allclose(profiles[name][:, 1], points[name], rtol=1e-3, err_msg=name)
    assert_same_results(whole, survey(MIXED, "ranks", ranks=2))
    screenmap("merge", survey(MIXED, "half", "--shard", "1/2"), "-o", "joined.h5", "--partial")
    assert_same_results(whole, survey(MIXED, "joined"))

    Path("whole.yaml").write_text(MIXED + "solver: {shell_tolerance: 1e-4}\n")
    assert "shell_tolerance" in screenmap("run", "whole.yaml", "-o", whole, expect=2).stderr


def test_a_fold_rules_a_theory_out_and_a_crossing_does_not():
    """The boundary is where the centre, with e^(1/2) times the amplitude, is the deepest top-hat."""
    point = results_of(
        "theory: propto_omega\nevolve: shells\n"
        "parameters: {c_B: [0, 1.5], R_lagrangian: 10, seed_amplitude: [-1, -2, -12], max_force_ratio: .inf}"
    )
    assert list(point["history"]) == ["survives", "survives", "crossed", "survives", "folded", "crossed"]
    assert list(point["viable"]) == ["true"] * 4 + ["false", "true"]
    verdict = json.loads(screenmap("verdict", "campaign.h5", "--json").stdout)
    assert verdict["counts"] == {"viable": 1, "ruled_out": 1, "undecided": 0}
    assert list(verdict["ruled_out_by_cause"]) == ["seed_amplitude=-2: earlier fold"]
    edge = as_columns(screenmap("boundary", "campaign.h5", "--along", "seed_amplitude").stdout)
    assert edge["seed_amplitude"].max() == pytest.approx(-1.8863621 * np.exp(-0.5) / 0.8081081, rel=1e-3)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ("R_lagrangian=5", "nothing to follow"),
        ("seed_amplitude=-1", "has no size"),
        ("R=5 seed_amplitude=-1", "has no size"),
        ("R=1 R_lagrangian=5 seed_amplitude=-1", "remove R"),
        ("R_lagrangian=5 M_lagrangian=1e14 seed_amplitude=1", "given too"),
        ("R=5 delta_c=-0.5 seed_amplitude=-1", "both say how deep"),
        ("R=5 delta_c=-1", "has no mass"),
        ("M200c=1e14", "give M_lagrangian"),
        ("R=5 delta_c=2 source=nfw", "cannot be nfw"),
        ("R=5 delta_c=2 epsilon=0.1", "static source"),
        ("R=5 delta_c=2 host_R=50 host_delta_c=200", "inside a host"),
        ("R=5 delta_c=2 delta_inf=1", "massless"),
        ("R=5 delta_c=2 seed_slope=0", "seed_slope"),
        ("R=5 delta_c=2 shell_tolerance=1e-6", "keep it from"),
    ],
)
def test_a_seed_with_no_meaning_is_refused_with_the_reason(inputs, cause):
    assert (
        cause
        in screenmap("solve", "theory=ndgp", "H0_rc=1", "evolve=shells", *inputs.split(), expect=2).stderr
    )


@pytest.mark.parametrize("idle", ["R_lagrangian=5", "find=both", "seed_slope=2", "shell_tolerance=1e-4"])
def test_an_input_of_shells_is_refused_without_them(idle):
    done = screenmap("solve", "theory=ndgp", "H0_rc=1", "evolve=true", "delta_c=-0.5", idle, expect=2)
    assert "add 'evolve: shells'" in done.stderr


def test_outputs_are_read_at_the_marked_shell_unless_a_probe_is_given():
    def solve(*words):
        void = "theory=hu_sawicki f_R0=1e-5 evolve=shells R_lagrangian=10 seed_amplitude=-3"
        return json.loads(screenmap("solve", "--json", *void.split(), *words).stdout)

    usual, far = solve(), solve("probe=2")
    assert (usual["probe"], far["probe"]) == (1, 2)
    assert solve(f"r_probe={2 * far['r_marked']}")["force_ratio"] == pytest.approx(far["force_ratio"])


def test_a_seed_and_a_test_of_the_catalogue_share_a_campaign():
    text = "theory: hu_sawicki\nparameters: {f_R0: 1e-6}\n"
    alone = results_of(text + "tests: [cassini]")
    both = results_of(
        text + "evolve: shells\ntests: [cassini, {name: void, R_lagrangian: 10, seed_amplitude: -3}]"
    )
    assert (list(both["source"]), list(both["probe"])) == (["top_hat", "gaussian"], [1.6, 1])
    assert (both["slip"][0], both["history"][1]) == (alone["slip"][0], "survives")


def test_check_tries_the_shells():
    Path("campaign.yaml").write_text(MIXED)
    done = screenmap("check", "campaign.yaml")
    assert "from a sample of 40" in done.stdout and not done.stderr
