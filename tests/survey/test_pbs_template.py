"""cluster/pbs-mpi.pbs as shipped. No PBS takes part: bash runs it, and qsub and qstat are stand-ins."""

import os
import subprocess
from pathlib import Path

import pytest
from support.program import PROGRAM, ROOT, assert_same_results

TEMPLATE = ROOT / "cluster/pbs-mpi.pbs"
# As PBS prints it, with long values folded by a tab. The server has added host, place and soft_walltime.
JOB = """\
Job Id: 7.server
    Job_Name = voids
    queue = long-exec
    Account_Name = cosmology
    Resource_List.filesystems = home:scratch
    Resource_List.host = node7
    Resource_List.mem = 8gb
    Resource_List.mpiprocs = 128
    Resource_List.ncpus = 128
    Resource_List.ngpus = 0
    Resource_List.nodect = 2
    Resource_List.place = scatter:excl
    Resource_List.select = 2:ncpus=64:mpip
\trocs=64:ngpus=0
    Resource_List.soft_walltime = 01:00:00
    Resource_List.walltime = 08:00:00
    Submit_arguments = -A cosmology -l select=2:ncpus=64:mpiprocs=64:ngpus=0 -lwal
\tltime=08:00:00,filesystems=home:scratch -v CAMPAIGN=campaign.yaml pbs-mpi.pbs
    project = _pbs_project_default
"""


def stand_in(name, body):
    Path("bin", name).write_text(f"#!/bin/sh\n{body}\n")
    Path("bin", name).chmod(0o755)


@pytest.fixture
def run_job(campaign):
    """Runs the template. The program and the stand-ins are only on the PATH from which it was submitted."""
    Path("bin").mkdir()
    Path("bin/screenmap").symlink_to(PROGRAM)
    Path("job").write_text(JOB)
    stand_in("qstat", 'test "$*" = "-f 7.server" && cat job')
    stand_in("qsub", 'printf "%s\\n" "$*" "$PATH" "$SCREENMAP" >>submitted')
    env = os.environ | {
        "PBS_JOBID": "7.server",
        "PBS_O_PATH": str(Path("bin").resolve()),
        "PBS_O_QUEUE": "long",
        "PBS_O_WORKDIR": str(Path.cwd()),
        "CAMPAIGN": "campaign.yaml",
    }
    return lambda **more: subprocess.run(
        ["bash", TEMPLATE], env=env | more, cwd="/", capture_output=True, text=True, timeout=600
    )


def test_it_submits_itself_again_as_it_was_submitted_until_it_is_done(run_job, unbroken):
    for limit in ["00:00:00", ""]:
        assert run_job(MAX_TIME=limit).returncode == 0
        assert Path("submitted").read_text().splitlines() == [
            "-N voids -q long -A cosmology -l filesystems=home:scratch -l place=scatter:excl "
            "-l select=2:ncpus=64:mpiprocs=64:ngpus=0 -l walltime=08:00:00 "
            f"-v CAMPAIGN,SCREENMAP,MAX_TIME {TEMPLATE}",
            f"{Path.cwd()}/bin",
            f"{Path.cwd()}/bin/screenmap",
        ]
    assert_same_results("campaign.h5", unbroken)


@pytest.mark.parametrize(("walltime", "seconds"), [("08:09:00", 8 * 3600 + 4 * 60), ("00:04:00", 120)])
def test_it_stops_short_of_the_jobs_own_walltime(run_job, walltime, seconds):
    Path("job").write_text(JOB.replace("08:00:00", walltime))
    stand_in("mpirun", 'echo "$@"')
    assert run_job().stdout.endswith(f"--max-time 0:{seconds}\n")


@pytest.mark.parametrize(
    ("refusing", "message"), [("qsub", "submit it by hand"), ("qstat", "cannot describe")]
)
def test_it_fails_if_it_cannot_submit_itself(run_job, refusing, message):
    stand_in("mpirun", "exit 75")
    stand_in(refusing, "exit 1")
    job = run_job()
    assert job.returncode == 1
    assert message in job.stderr
