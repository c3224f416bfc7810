"""Points that crash, and points that take for ever."""

import os
import re
import signal
from pathlib import Path

import numpy as np
import pytest
from support.program import assert_same_results, command, read_group, screenmap
from survey.jobs import FAILED, RUN, assert_resumes, assert_stopped_cleanly, saved, wait_until

FAULTY_PROBE = 0.8765
POINTS = 60
# Far less than the for ever of a point that hangs, and far more than a loaded machine needs.
PROMPTLY = 25


@pytest.fixture
def spoil(campaign, faulty_point_library):
    """Writes a campaign and its right results, and gives an environment in which some points go wrong."""

    def environment(fault, points):
        rows = [f"{1 + row},{FAULTY_PROBE if row in points else 1}\n" for row in range(POINTS)]
        Path("objects.csv").write_text("delta_c,probe\n" + "".join(rows))
        Path("campaign.yaml").write_text(
            "parameters: {alpha_B: 1}\ntables: [objects.csv]\nprofiles: [1, 2]\n"
        )
        screenmap("run", "campaign.yaml", "-o", "right.h5")
        return os.environ | {
            "LD_PRELOAD": str(faulty_point_library),
            "FAULTY_PROBE": str(FAULTY_PROBE),
            "POINT_FAULT": fault,
        }

    return environment


def assert_only_these_failed(points):
    failed = np.isin(np.arange(POINTS), points)
    assert list(np.flatnonzero(read_group("out.h5")["status"] == FAILED)) == points
    for group, undefined in [("points", "force_ratio"), ("profiles", "Q")]:
        ours, right = read_group("out.h5", group), read_group("right.h5", group)
        assert np.isnan(ours[undefined][failed]).all()
        for name in right.keys() - {"x"}:
            assert ours[name][~failed].tobytes() == right[name][~failed].tobytes(), name
    assert not list(Path().glob("out.h5.*"))


@pytest.mark.parametrize(
    ("fault", "cause", "ranks"),
    [("segfault", "SIGSEGV", 3), ("abort", "SIGABRT", None), ("overflow", "SIGSEGV", None)],
)
def test_a_crash_names_its_point_and_one_resume_gets_past_all_such_points(
    spoil, background, fault, cause, ranks
):
    points = [7, 8, 40]
    env = spoil(fault, points)
    job = background(command(*RUN, ranks=ranks), env)
    assert job.wait() not in (0, 2, 75)
    named = re.findall(rf"rank \d on \S+ crashed in point (\d+) \({cause}\)", job.log.read_text())
    assert named and set(map(int, named)) <= set(points)

    notes = screenmap(*RUN, ranks=ranks, env=env).stderr
    assert (
        sorted(map(int, re.findall(rf"point (\d+) crashes \({cause}\), and is marked failed", notes)))
        == points
    )
    assert_only_these_failed(points)


def test_a_crash_that_does_not_recur_costs_no_point(spoil):
    screenmap(*RUN, env=spoil("segfault", [7]), expect=-signal.SIGSEGV)
    assert "crashed in point 7" in Path("out.h5.crashed").read_text()
    assert "child processes" in screenmap(*RUN).stderr
    assert_same_results("out.h5", "right.h5")


def test_isolate_gets_past_a_point_that_is_killed_as_for_lack_of_memory(spoil):
    env = spoil("kill", [7])
    screenmap(*RUN, env=env, expect=-signal.SIGKILL)
    assert "point 7 crashes (SIGKILL)" in screenmap(*RUN, "--isolate", env=env).stderr
    assert_only_these_failed([7])


def test_isolation_does_not_fork_a_rank(spoil, strict_mpi_library):
    env = spoil("segfault", [7])
    env["LD_PRELOAD"] += f":{strict_mpi_library}"
    screenmap(*RUN, "--isolate", ranks=2, env=env)
    assert_only_these_failed([7])


def test_a_crash_in_the_first_points_is_blamed_once_a_later_one_is_solved(spoil):
    points = list(range(40))
    screenmap(*RUN, "--isolate", env=spoil("segfault", points))
    assert_only_these_failed(points)


@pytest.mark.parametrize("ranks", [None, 2])
def test_children_that_die_on_every_point_get_none_blamed(spoil, ranks):
    env = spoil("kill", range(POINTS))
    assert "no point is blamed" in screenmap(*RUN, "--isolate", ranks=ranks, env=env, expect=1).stderr
    assert saved() == 0
    screenmap(*RUN)
    assert_same_results("out.h5", "right.h5")


def test_ctrl_c_to_every_process_gets_no_point_blamed(launch, unbroken):
    job = launch("--isolate")
    job.wait_for_progress()
    for process in job.processes():
        os.kill(process, signal.SIGINT)
    assert_stopped_cleanly(job)
    assert_resumes(unbroken)


def test_a_rank_that_cannot_record_its_crash_asks_for_isolate(spoil):
    env = spoil("abort", [7])
    Path("out.h5.crashed").symlink_to("no such folder/log")
    assert "again with --isolate" in screenmap(*RUN, env=env, expect=-signal.SIGABRT).stderr


def test_a_slow_point_is_not_taken_for_a_silent_rank(spoil, background):
    """Point 0 goes to a worker. It outlasts the timeout twice over."""
    job = background(command(*RUN, ranks=2), spoil("hang", [0]) | {"SCREENMAP_RANK_TIMEOUT": "3"})
    job.wait_for_message("point 0 is slow")
    wait_until(lambda: saved() == POINTS - 1, "all other points are saved")
    while job.launcher.poll() is None:
        Path("hanging").unlink(missing_ok=True)
        wait_until(lambda: Path("hanging").exists() or job.launcher.poll() is not None, "the job moves on")
    assert job.wait() == 0
    assert not re.search("silent|No answer", job.log.read_text())
    assert_same_results("out.h5", "right.h5")


def test_a_batch_that_is_stuck_on_one_rank_is_finished_by_another(spoil, background):
    job = background(command(*RUN, ranks=2), spoil("hang_once", [0]) | {"SCREENMAP_RANK_TIMEOUT": "2"})
    assert job.wait() == 0, job.log.read_text()
    assert Path("hanging").exists()
    assert_same_results("out.h5", "right.h5")


@pytest.mark.parametrize(("options", "ranks"), [([], None), ([], 3), (["--isolate"], 2)])
def test_a_stop_does_not_wait_for_the_current_point(spoil, background, options, ranks):
    """Every rank, the master among them, comes to a point that never ends."""
    job = background(command(*RUN, *options, ranks=ranks), spoil("hang", range(30, POINTS)))
    wait_until(lambda: saved() == 30, "the other points are saved")
    job.processes()
    job.launcher.send_signal(signal.SIGUSR1)
    job.wait(PROMPTLY)
    assert_stopped_cleanly(job)
    assert "No answer" not in job.log.read_text()
