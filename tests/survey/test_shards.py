import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.program import assert_same_results, command, read_group, screenmap, survey
from survey.jobs import POINTS, RUN, SMALL, assert_resumes, assert_saved_points_are_right, saved


def shard(index, count, *options, campaign="campaign", **keywords):
    screenmap("run", f"{campaign}.yaml", "--shard", f"{index}/{count}", *options, **keywords)
    return Path(f"{campaign}.{index}-of-{count}.h5")


def test_merged_shards_are_the_unbroken_run(unbroken):
    shards = [shard(0, 3), shard(1, 3, ranks=2), shard(2, 3)]
    for path in shards:
        assert_saved_points_are_right(unbroken, path)
        assert path.stat().st_size < unbroken.stat().st_size / 3 + 100_000
    assert sorted(np.concatenate([read_group(path)["point"] for path in shards])) == list(range(POINTS))
    screenmap("merge", *reversed(shards), "-o", "out.h5")
    assert_same_results("out.h5", unbroken)
    assert "Already finished" in screenmap(*RUN).stderr


def test_every_shard_gets_its_part_of_each_axis_so_costs_are_even():
    # The last axis is in step with the shards: dealt out in turn, each would get one of its values.
    Path("campaign.yaml").write_text(
        "parameters: {R: {from: 1, to: 2, count: 500}, delta_c: [-1, 1, 10, 100]}\nprofiles: false"
    )
    for index in range(4):
        points = read_group(shard(index, 4, "--max-time", "0", expect=75))
        assert len(points["point"]) == 500
        assert np.mean(points["R"] < 1.5) == pytest.approx(0.5, abs=0.01)
        assert np.mean(points["delta_c"] == -1) == pytest.approx(0.25, abs=0.02)


def test_shards_may_outnumber_points():
    whole = survey("parameters: {alpha_B: 1, delta_c: [10, 200]}")
    screenmap("merge", *[shard(index, 4) for index in range(4)], "-o", "out.h5")
    assert_same_results("out.h5", whole)


def test_merge_names_missing_unfinished_repeated_and_foreign_shards():
    Path("campaign.yaml").write_text(SMALL)
    Path("other.yaml").write_text(SMALL.replace("200", "300"))
    Path("notes.h5").write_text("notes")
    shards = [shard(0, 5), shard(1, 5, "--max-time", "0", expect=75), shard(2, 5, campaign="other")]
    shards += [shard(0, 2), shutil.copy(shards[0], "copy.h5"), "notes.h5"]
    message = screenmap("merge", *shards, "-o", "out.h5", expect=2).stderr
    for fault in [
        "campaign.1-of-5.h5: unfinished",
        "other.2-of-5.h5: foreign: its campaign differs from that of campaign.0-of-5.h5 in delta_c",
        "campaign.0-of-2.h5: foreign",
        "copy.h5: repeated",
        "notes.h5: this is not a results file",
        "missing: shard 2-4 of 5",
    ]:
        assert fault in message
    assert not list(Path().glob("out.h5*"))


def test_a_partial_merge_can_be_finished_by_run(unbroken):
    screenmap("merge", shard(1, 2), "-o", "out.h5", "--partial")
    assert saved() == POINTS // 2
    assert_resumes(unbroken)


def test_a_shard_is_not_resumed_as_another():
    Path("campaign.yaml").write_text(SMALL)
    screenmap(*RUN, "--shard", "0/2")
    assert "holds shard 0/2, not 1/2" in screenmap(*RUN, "--shard", "1/2", expect=2).stderr


def test_merge_replaces_a_file_only_with_force_and_never_a_shard():
    Path("campaign.yaml").write_text(SMALL)
    shards = [shard(0, 2), shard(1, 2)]
    Path("out.h5").write_text("old")
    screenmap("merge", *shards, "-o", "out.h5", expect=2)
    assert Path("out.h5").read_text() == "old"
    screenmap("merge", *shards, "-o", shards[0], "--force", expect=2)
    screenmap("merge", *shards, "-o", "out.h5", "--force")
    assert saved() == 6


def test_a_merge_that_cannot_write_leaves_nothing_behind(disk):
    Path("campaign.yaml").write_text(SMALL)
    shards = [shard(0, 2), shard(1, 2)]
    Path("out.h5.merging").write_text("left by a merge that was killed")
    disk.start("full")
    assert "Disk quota exceeded" in screenmap("merge", *shards, "-o", "out.h5", env=disk.env, expect=1).stderr
    assert not list(Path().glob("out.h5*"))


def test_merge_takes_less_memory_than_one_shard():
    # Ghosts cost nothing to solve, and their rows are as large as any.
    Path("campaign.yaml").write_text(
        "parameters: {alpha_K: -10, delta_c: {from: 1, to: 2, count: 6000}}\n"
        "profiles: {from: 1, to: 2, count: 1000}"
    )
    shards = [shard(0, 2), shard(1, 2)]
    # A child's peak includes that of the process it was forked from, so a small one starts it.
    meter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", meter, *command("merge", *shards, "-o", "out.h5")]
    )
    assert int(output.split()[-1]) * 1024 < shards[0].stat().st_size
    assert saved() == 6000
    for path in Path().glob("*.h5"):
        path.unlink()
