"""A large file is made while its first points are solved."""

import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.program import assert_same_results, command, read_group, screenmap
from survey.jobs import RUN, saved, wait_until

# About 20 MB, most of it of ghosts, which cost nothing to solve.
LARGE = """
parameters: {alpha_K: [1, -10, -11, -12], alpha_B: {from: 0.1, to: 1}, delta_c: 100}
sobol: {count: 150}
profiles: {from: 1, to: 2, count: 1000}
"""


@pytest.fixture(autouse=True)
def large(campaign):
    Path("campaign.yaml").write_text(LARGE)


def draft_holds_results():
    try:
        with h5py.File("out.h5.partial", locking=False) as draft:
            return (draft["points/force_ratio"][()] > 0).any()
    except (OSError, KeyError):
        return False


@pytest.fixture
def begin(background, disk):
    """Starts a job, and returns once it has solved points, with the making of its file held up."""

    def start(ranks=None):
        Path("out.h5").write_text("old")
        disk.start("stuck")
        job = background(command(*RUN, "--force", ranks=ranks), disk.env)
        wait_until(draft_holds_results, "the draft holds results")
        assert Path("out.h5").read_text() == "old"
        return job

    return start


def test_results_that_come_before_the_file_is_made_are_kept(begin, disk):
    job = begin(ranks=2)
    disk.mend("stuck")
    assert job.wait() == 0
    # Each of these is small enough to be made before it is solved.
    for index in range(2):
        screenmap("run", "campaign.yaml", "--shard", f"{index}/2")
    screenmap("merge", *Path().glob("*-of-2.h5"), "-o", "merged.h5")
    assert_same_results("out.h5", "merged.h5")
    assert not list(Path().glob("out.h5.*"))


def test_a_signal_gives_up_the_draft_and_spares_the_old_file(begin, disk):
    job = begin()
    job.launcher.send_signal(signal.SIGUSR1)
    time.sleep(1)  # a file that takes under a second is finished
    disk.mend("stuck")
    assert job.wait() == 75
    assert "with 0 more points saved" in job.log.read_text()
    assert Path("out.h5").read_text() == "old"
    assert not list(Path().glob("out.h5.*"))


def test_a_disk_that_fails_meanwhile_is_named_and_spares_the_old_file(begin, disk):
    job = begin()
    disk.start("cannot_sync")
    disk.mend("stuck")
    assert job.wait() == 1
    assert "cannot create out.h5, which needs" in job.log.read_text()
    assert Path("out.h5").read_text() == "old"
    assert not list(Path().glob("out.h5.*"))


def test_a_deadline_lets_the_file_be_finished():
    screenmap(*RUN, "--max-time", "0", expect=75)
    assert saved() == 0
    assert np.isnan(read_group("out.h5", "profiles")["Q"]).all()
    np.testing.assert_array_equal(
        np.tile(read_group("out.h5", "axes")["sobol.alpha_B"], 4), read_group("out.h5")["alpha_B"]
    )
