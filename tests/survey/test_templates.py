"""The files in cluster/, as shipped."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from support.program import PROGRAM, ROOT, assert_same_results
from survey.jobs import POINTS, saved, wait_until

TEMPLATES = ROOT / "cluster"


class Slurm:
    def __init__(self, configuration, disk):
        self.env = disk.env | {"SLURM_CONF": configuration, "SCREENMAP": str(PROGRAM)}

    def __call__(self, *words):
        return subprocess.check_output(words, env=self.env, text=True, timeout=180).strip()

    def submit(self):
        template = TEMPLATES / "slurm-mpi.sbatch"
        return self("sbatch", "--parsable", template, "campaign.yaml", "-o", "out.h5")

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self("scontrol", "show", "job", job))[1]

    def drain(self):
        wait_until(lambda: not self("squeue", "--noheader"), "the queue is empty")


@pytest.fixture(scope="module")
def slurm_configuration():
    if os.environ.get("SCREENMAP_SLURM") != "1":
        pytest.skip("set SCREENMAP_SLURM=1, as root, with slurmctld, slurmd, slurm-client and munge")
    words = [ROOT / "scripts/local-slurm", "sh", "-c", 'echo "$SLURM_CONF"; cat']
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as cluster:
        configuration = cluster.stdout.readline().strip()
        assert configuration, "Slurm did not start"
        yield configuration


@pytest.fixture
def slurm(slurm_configuration, disk):
    slurm = Slurm(slurm_configuration, disk)
    disk.start("slow")
    yield slurm
    slurm("scancel", "--me")
    slurm.drain()


def test_the_mpi_job_is_signalled_before_its_wall_limit_requeues_itself_and_finishes(slurm, disk, unbroken):
    job = slurm.submit()
    wait_until(saved, "points are saved")
    # This brings the limit within the template's warning. Slurm looks at limits every 30 s.
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=2")
    wait_until(lambda: slurm.field(job, "Restarts") != "0", "the job is requeued")
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=60")
    disk.mend("slow")
    slurm.drain()
    log = Path(f"slurm-{job}.out").read_text()
    assert re.search("on 4 ranks.*Stopped early by SIGUSR1.*Resuming.*Finished", log, re.DOTALL), log
    assert slurm.field(job, "JobState") == "COMPLETED"
    assert_same_results("out.h5", unbroken)


@pytest.mark.parametrize(("event", "state"), [("dead rank", "FAILED"), ("scancel", "CANCELLED")])
def test_a_dead_rank_or_scancel_frees_the_allocation_for_good(slurm, event, state):
    job = slurm.submit()
    wait_until(saved, "points are saved")
    if event == "scancel":
        slurm("scancel", job)
    else:
        tasks = [line.split() for line in slurm("scontrol", "listpids", f"{job}.0").splitlines()]
        os.kill(next(int(task[0]) for task in tasks if task[-1] == "2"), 9)
    slurm.drain()
    assert (slurm.field(job, "JobState"), slurm.field(job, "Restarts")) == (state, "0")
    assert 0 < saved() < POINTS


def test_tasks_that_mpi_did_not_join_fail_and_are_not_requeued(slurm):
    Path("alone").write_text(f'#!/bin/sh\nunset PMIX_RANK\nexec "{PROGRAM}" "$@"\n')
    Path("alone").chmod(0o755)
    slurm.env["SCREENMAP"] = str(Path("alone").resolve())
    job = slurm.submit()
    slurm.drain()
    assert (slurm.field(job, "JobState"), slurm.field(job, "Restarts")) == ("FAILED", "0")
    assert "MPI has joined 1" in Path(f"slurm-{job}.out").read_text()


def test_the_array_requeues_a_signalled_shard_and_then_merges(slurm, disk, unbroken):
    array = slurm(TEMPLATES / "slurm-array.sh", "campaign.yaml", "2", "out.h5").split()[2]
    wait_until(lambda: saved("out.shards/0-of-2.h5") and saved("out.shards/1-of-2.h5"), "both shards run")
    slurm("scancel", "--signal=USR1", f"{array}_1")
    wait_until(lambda: slurm.field(f"{array}_1", "Restarts") != "0", "the shard is requeued")
    disk.mend("slow")
    slurm.drain()
    assert slurm.field(f"{array}_0", "Restarts") == "0"
    assert "Resuming" in Path(f"slurm-{array}_1.out").read_text()
    assert_same_results("out.h5", unbroken)


def test_the_pbs_script_submits_itself_again_until_it_is_done(unbroken):
    """No PBS takes part: bash runs the script, and qsub is a stand-in that notes its arguments."""
    Path("qsub").write_text('#!/bin/sh\necho "$@" >>submitted\n')
    Path("qsub").chmod(0o755)
    template = TEMPLATES / "pbs-mpi.pbs"
    env = os.environ | {
        "PATH": f"{Path.cwd()}:{os.environ['PATH']}",
        "PBS_O_WORKDIR": str(Path.cwd()),
        "CAMPAIGN": "campaign.yaml",
        "SCREENMAP": str(PROGRAM),
    }
    for limit in ["00:00:00", "01:00:00"]:
        subprocess.run(["bash", template], env=env | {"MAX_TIME": limit}, check=True, timeout=600)
        assert Path("submitted").read_text() == f"-v CAMPAIGN,SCREENMAP,MAX_TIME {template}\n"
    assert_same_results("campaign.h5", unbroken)
