"""Real MPI jobs."""

import os
import signal
from pathlib import Path

import pytest
from support.program import assert_same_results, screenmap, survey
from survey.jobs import POINTS, RUN, SMALL, saved


# With 17 ranks the master only serves.
@pytest.mark.parametrize("ranks", [1, 2, 5, 17])
def test_any_number_of_ranks_gives_the_same_bits(unbroken, ranks):
    done = screenmap(*RUN, ranks=ranks)
    assert f"on {ranks} rank" in done.stderr
    assert saved() == POINTS
    assert_same_results("out.h5", unbroken)


def test_ranks_may_outnumber_points():
    text = "parameters: {alpha_B: 1, delta_c: [10, 200]}"
    assert_same_results(survey(text, "many", ranks=5), survey(text, "one"))


def test_no_worker_waits_for_the_summary_of_a_very_large_survey():
    ghosts = "parameters: {alpha_K: -9, alpha_B: 1, delta_c: {from: 1, to: 2, count: %d}, R: [1, 2, 3, 4, 5]}"
    for count, is_summarised in (2, True), (2_000_001, False):
        Path("ghosts.yaml").write_text(ghosts % count + "\noutputs: [status]")
        done = screenmap("run", "ghosts.yaml", "--force", ranks=2)
        assert ("ghost " in done.stdout) == is_summarised
        assert ("'screenmap info ghosts.h5'" in done.stderr) != is_summarised
    Path("ghosts.h5").unlink()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("parameters:\n  alpha_b: 1\n  delta_c: 1\n", [], "campaign.yaml:2:3"),
        (SMALL, ["--shard", "3/3"], "is not a shard"),
        (SMALL, ["--fast"], "--fast"),
    ],
)
def test_bad_input_is_reported_once_and_before_any_work(text, options, message):
    Path("campaign.yaml").write_text(text)
    assert screenmap(*RUN, *options, ranks=4, expect=2).stderr.count(message) == 1
    assert not list(Path().glob("out.h5*"))


@pytest.mark.parametrize("kind", ["notes", "other results"])
def test_a_file_is_replaced_only_with_force(kind):
    if kind == "notes":
        Path("out.h5").write_text("a year of notes")
    else:
        survey("parameters: {delta_c: 1}", "out")
    Path("campaign.yaml").write_text(SMALL)
    before = Path("out.h5").read_bytes()
    assert "--force" in screenmap(*RUN, expect=2).stderr
    assert Path("out.h5").read_bytes() == before
    screenmap(*RUN, "--force")
    assert saved() == 6


def test_not_even_force_replaces_the_campaign():
    Path("campaign.yaml").write_text(SMALL)
    screenmap("run", "campaign.yaml", "-o", "campaign.yaml", "--force", expect=2)
    assert Path("campaign.yaml").read_text() == SMALL


def test_a_crash_of_one_worker_ends_the_job(launch):
    job = launch(ranks=3)
    job.wait_for_progress()
    os.kill(job.rank(2), signal.SIGABRT)
    assert job.wait() not in (0, 75)
    assert saved() < POINTS


@pytest.mark.parametrize(("tasks", "code"), [(None, 0), ("2", 0), ("4", 2)])
def test_an_empty_count_of_ranks_gives_way_to_the_count_of_srun(tasks, code):
    Path("campaign.yaml").write_text(SMALL)
    env = os.environ | {"SCREENMAP_RANKS": ""} | ({"SLURM_STEP_NUM_TASKS": tasks} if tasks else {})
    message = screenmap(*RUN, ranks=2, env=env, expect=code).stderr
    assert ("SLURM_STEP_NUM_TASKS is '4', but MPI has joined 2" in message) == (code == 2)
