"""`--reuse` takes over the points of an earlier run, and gives the bits of a fresh one."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from support.program import assert_same_results, read_group, screenmap, survey

from screenmap import run

OBJECTS = """tables:
  - [{name: void, delta_c: -1, R: 20}, {source: shape.csv, delta_c: 5}, {source: nfw, M200c: 1e14}]
"""
OLD = "parameters: {alpha_B: {from: 2, to: 0.5, count: 4}, Gamma: [1, 2]}\n" + OBJECTS
SAMPLE = """parameters: {delta_c: [-1, 9], alpha_B: {from: 0.1, to: 2}}
sobol: {count: %d}
outputs: [mu, r_star]
"""
FORCE = """parameters:
  delta_c: {from: 1, to: 1e4, count: %d, scale: log}
  alpha_B: [0.1, 1]
  kappa_minus: [0, 1e6]
  M_nl2: [0, 1e12]
outputs: [mu, force_ratio]
solver: {tolerance: 1e-4}
"""
TYPED = """theory: {V: V0*exp(-lam*phi), A: 1 + A2*phi^2/2, minimum_near: 1e-6}
parameters: {V0: 2.1, lam: %s, A2: [1e4, 1e6], M200c: 1e14}
profiles: [0.5, 2]
"""
TESTED = "theory: ndgp\nparameters: {H0_rc: %s}\ntests: [cassini, %s]"
MINE = "{name: mine, M200c: 1e14, measured: {force_ratio: {max: %s}}}"
EVOLVED = "theory: propto_omega\nparameters: {c_B: %s, delta_c: -0.5}\nevolve: true"


@pytest.fixture(autouse=True)
def shape(in_empty_folder):
    Path("shape.csv").write_text("x,s\n0,1\n1,0.5\n")


def mark(path):
    """Makes the points of a file known wherever they go."""
    with h5py.File(path, "r+") as file:
        file["points/mu"][:] = 42


@pytest.mark.parametrize(
    ("old", "new", "share"),
    [
        (OLD, OLD.replace("count: 4", "count: 7"), 4 / 7),
        (OLD, "parameters: {Gamma: [3, 2, 1], alpha_B: [1, 0.7], M2: [0, 1e4]}\n" + OBJECTS, 1 / 6),
        (OLD, OLD.replace("[1, 2]", "[1, 2], probe: 3"), 0),
        (SAMPLE % 8, SAMPLE % 32, 1 / 4),
        (FORCE % 3, FORCE % 5, 3 / 5),
        (TYPED % "[0.1, 1]", TYPED % "{from: 0.01, to: 10, count: 4, scale: log}", 1 / 2),
        (TESTED % ("[1, 2]", MINE % 0.1), TESTED % ("[1, 2, 3]", MINE % 0.01), 1 / 3),
        (EVOLVED % "[0.1, 0.2]", EVOLVED % "[0.2, 0.3]", 1 / 2),
    ],
    ids=["finer", "reordered", "other probe", "sobol", "force alone", "typed", "other bound", "evolved"],
)
def test_it_takes_every_point_that_is_the_same_and_no_other(old, new, share):
    survey(old, "old")
    fresh = survey(new, "fresh")
    assert_same_results(survey(new, "new", "--reuse", "old.h5", ranks=2 if old == OLD else None), fresh)
    mark("old.h5")
    said = screenmap("run", "new.yaml", "--force", "--reuse", "old.h5").stderr
    assert np.mean(read_group("new.h5")["mu"] == 42) == pytest.approx(share)
    assert (f"holds {100 * share:.3g}% of the points" if share else "holds none of the points") in said


def test_a_changed_table_and_unfinished_points_are_solved_again():
    mark(survey(OLD, "old"))
    with h5py.File("old.h5", "r+") as file:
        file["points/status"][:3] = [0, 0, 6]
    Path("shape.csv").write_text("x,s\n0,1\n1,0.6\n")
    is_taken = read_group(survey(OLD, "new", "--reuse", "old.h5"))["mu"] == 42
    assert is_taken.tolist() == [False] * 3 + [True, False, True] * 7


@pytest.mark.parametrize(
    ("more", "output", "expected"),
    [
        ("solver: {tolerance: 1e-8}", "new.h5", "differs in solver.tolerance"),
        ("outputs: [mu]", "new.h5", "differs in outputs"),
        ("", "old.h5", "input"),
    ],
)
def test_what_cannot_be_reused_is_refused_and_nothing_is_lost(more, output, expected):
    before = survey(OLD, "old").read_bytes()
    Path("new.yaml").write_text(OLD + more)
    assert (
        expected
        in screenmap("run", "new.yaml", "-o", output, "--force", "--reuse", "old.h5", expect=2).stderr
    )
    assert Path("old.h5").read_bytes() == before
    assert not Path("new.h5").exists()


def test_another_formula_or_another_build_is_refused():
    survey(TYPED % 1, "old")
    Path("new.yaml").write_text((TYPED % 1).replace("phi^2/2", "phi^2/3"))
    assert "differs in theory" in screenmap("run", "new.yaml", "--reuse", "old.h5", expect=2).stderr
    with h5py.File("old.h5", "r+") as file:
        file.attrs["git_commit"] = "0123abc"
    assert "(0123abc)" in screenmap("run", "old.yaml", "-o", "new.h5", "--reuse", "old.h5", expect=2).stderr


def test_shards_are_reused_as_they_are_even_if_one_is_missing():
    fresh = survey(TYPED % "[0.1, 0.3, 1, 3]", "new")
    old = [survey(TYPED % "[0.1, 1, 3]", f"old_{i}", "--shard", f"{i}/3") for i in range(3)]
    new = [f"new_{i}.h5" for i in range(2)]
    for i, path in enumerate(new):
        screenmap("run", "--reuse", *old, "--shard", f"{i}/2", "new.yaml", "-o", path)
    screenmap("merge", *new, "-o", "merged.h5")
    assert_same_results("merged.h5", fresh)
    mark(old[1])
    assert int((run("new.yaml", force=True, reuse=old[1:2]).mu == 42).sum()) == 2


def test_a_row_of_a_history_is_solved_again_if_an_earlier_row_has_changed():
    z = np.expm1(np.linspace(0, np.log(1000), 30))
    matter = 0.3 * (1 + z) ** 3
    rows = np.c_[z, np.sqrt(matter + 0.7), matter / (matter + 0.7), 0.35 / (matter + 0.7)]
    both = np.c_[np.tile(rows, (2, 1)), np.repeat([1, 2], 30)]
    text = "tables: [rows.txt]\nparameters: {delta_c: -0.5}\nevolve: true\nprofiles: false"
    np.savetxt("rows.txt", both, header="z E Omega_m alpha_B label_model")
    mark(survey(text, "old"))
    both[35, 3] *= 1.01
    np.savetxt("rows.txt", both, header="z E Omega_m alpha_B label_model")
    is_taken = read_group(survey(text, "new", "--reuse", "old.h5"))["mu"] == 42
    assert is_taken.tolist() == [True] * 30 + [False] * 30
