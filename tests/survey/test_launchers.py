"""Commands and scripts under mpirun."""

import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.program import BUILD, MPIRUN, PROGRAM, screenmap, survey
from survey.jobs import RUN, SMALL, assert_stopped_cleanly, saved


def under_mpirun(ranks, *words, **variables):
    done = subprocess.run(
        [*MPIRUN, "-np", str(ranks), *words],
        env=os.environ | variables,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "words",
    [
        "verdict small.h5",
        "export small.h5",
        "solve delta_c=1 --profile out.csv",
        "merge small.h5 -o out.h5",
        "plot small.h5 -o out.png",
    ],
)
def test_a_command_that_is_not_parallel_runs_once(words):
    survey(SMALL, "small")
    alone = screenmap(*words.split()).stdout
    for path in Path().glob("out.*"):
        path.unlink()
    done = screenmap(*words.split(), ranks=3)
    assert done.stdout == alone
    assert done.stderr.count("only rank 0 runs it") == 1


def test_a_script_of_one_rank_may_hold_several_parallel_commands():
    Path("campaign.yaml").write_text(SMALL)
    program = shlex.quote(str(PROGRAM))
    script = f"{program} run campaign.yaml -o a.h5 && {program} run campaign.yaml -o b.h5"
    under_mpirun(1, "sh", "-c", f"{script} && {program} boundary b.h5 --along delta_c")
    assert saved("a.h5") == saved("b.h5") == 6


def test_a_job_of_one_rank_still_records_its_exit_code(launch):
    job = launch(ranks=1)
    job.wait_for_progress()
    job.launcher.send_signal(signal.SIGUSR1)
    assert_stopped_cleanly(job)
    assert Path("exit").read_text() == "75\n"


def test_ranks_that_are_told_that_they_are_alone_each_run_their_command():
    assert under_mpirun(3, PROGRAM, "solve", "delta_c=1", SCREENMAP_ALONE="1").count("status") == 3


def test_every_rank_of_a_python_script_gets_its_own_answers():
    survey(SMALL, "small")
    script = (
        "import screenmap; screenmap.program.run('boundary', 'small.h5', '--along', 'delta_c');"
        "assert screenmap.verdict('small.h5'); print('answered')"
    )
    printed = under_mpirun(2, sys.executable, "-c", script, PYTHONPATH=str(BUILD / "python"))
    assert printed.count("answered") == 2


def test_an_mpi_without_threads_is_refused(strict_mpi_library):
    env = os.environ | {"LD_PRELOAD": str(strict_mpi_library), "MPI_THREAD_LEVEL": "0"}
    assert screenmap(*RUN, ranks=2, env=env, expect=1).stderr.count("MPI_THREAD_FUNNELED") == 1
    assert not list(Path().glob("out.h5*"))
