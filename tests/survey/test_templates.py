"""The Slurm templates in cluster/, as shipped."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from support.program import PROGRAM, ROOT, assert_same_results
from survey.jobs import POINTS, SMALL, saved, wait_until

TEMPLATES = ROOT / "cluster"


class Slurm:
    def __init__(self, configuration, disk):
        self.env = disk.env | {"SLURM_CONF": configuration, "SCREENMAP": str(PROGRAM)}

    def __call__(self, *words):
        return subprocess.check_output(words, env=self.env, text=True, timeout=180).strip()

    def submit(self):
        template = TEMPLATES / "slurm-mpi.sbatch"
        return self("sbatch", "--parsable", "--ntasks=4", template, "campaign.yaml", "-o", "out.h5")

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self("scontrol", "show", "job", job))[1]

    def rank(self, job, number):
        tasks = [line.split() for line in self("scontrol", "listpids", f"{job}.0").splitlines()]
        return next(int(task[0]) for task in tasks if task[-1] == str(number))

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
        os.kill(slurm.rank(job, 2), signal.SIGKILL)
    slurm.drain()
    assert (slurm.field(job, "JobState"), slurm.field(job, "Restarts")) == (state, "0")
    assert 0 < saved() < POINTS


def test_a_silent_rank_keeps_a_job_neither_from_its_requeue_nor_from_completing(slurm, disk, unbroken):
    slurm.env["SCREENMAP_RANK_TIMEOUT"] = "3"
    job = slurm.submit()
    wait_until(saved, "points are saved")
    os.kill(slurm.rank(job, 2), signal.SIGSTOP)
    slurm("scancel", "--signal=USR1", job)
    wait_until(lambda: slurm.field(job, "JobState") != "RUNNING", "the job stops")
    log = Path(f"slurm-{job}.out")
    assert slurm.field(job, "Restarts") == "1", log.read_text()

    before = saved()
    wait_until(lambda: saved() > before, "the job goes on")
    os.kill(slurm.rank(job, 3), signal.SIGSTOP)
    disk.mend("slow")
    slurm.drain()
    assert re.findall(r"No answer from rank (\d)", log.read_text()) == ["2", "3"]
    assert slurm.field(job, "JobState") == "COMPLETED", log.read_text()
    assert_same_results("out.h5", unbroken)


@pytest.mark.parametrize(
    ("options", "ranks"),
    [
        ("", 1),
        ("--nodes=1 --mem=1G", 1),
        ("--nodes=1 --ntasks-per-node=3", 3),
        ("--ntasks=2 --cpus-per-task=2 --mem-per-cpu=300M", 2),
        ("--ntasks=2 --export=SCREENMAP,SLURM_CONF,PATH", 2),
    ],
)
def test_a_job_has_the_size_that_sbatch_is_asked_for(slurm, disk, options, ranks):
    disk.mend("slow")
    Path("campaign.yaml").write_text(SMALL)
    job = (TEMPLATES / "slurm-mpi.sbatch", "campaign.yaml", "-o", "out.h5")
    slurm("sbatch", "--output=log", *options.split(), *job)
    slurm.drain()
    assert f"on {ranks} rank" in Path("log").read_text()
    assert saved() == 6


def test_the_array_obeys_sbatchs_options_too(slurm, disk):
    disk.mend("slow")
    Path("campaign.yaml").write_text(SMALL)
    Path("logs").mkdir()
    options = ["--nodes=1", "--ntasks-per-node=3", "--mem=1G", "--chdir=logs"]
    array = slurm(TEMPLATES / "slurm-array.sh", "campaign.yaml", "2", "out.h5", *options).split()[2]
    slurm.drain()
    assert "on 3 ranks" in Path(f"logs/slurm-{array}_0.out").read_text()
    assert saved() == 6


@pytest.mark.parametrize(
    ("name", "cause"), [("campaign.yaml", "exists"), ("absent.yaml", "no such campaign")]
)
def test_an_array_that_could_not_end_well_is_refused_before_anything_is_submitted(name, cause):
    Path("out.h5").write_text("old")
    words = [TEMPLATES / "slurm-array.sh", name, "2", "out.h5"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 2
    assert cause in done.stderr
    assert not Path("out.shards").exists()


def test_srun_runs_a_serial_command_once_with_or_without_mpi(slurm):
    for mpi in ("none", "pmix", "pmi2"):
        assert slurm("srun", f"--mpi={mpi}", "-n3", PROGRAM, "solve", "delta_c=1").count("status") == 1


def test_the_merge_has_the_users_options_but_is_one_task(slurm):
    options = ["-A", "cosmology", "--time=7", "--ntasks-per-node", "2", "-c2", "--array", "0-1%1", "--hold"]
    words = slurm(TEMPLATES / "slurm-array.sh", "campaign.yaml", "2", "out.h5", *options).split()
    array, merge = words[2], words[-1]
    for job, processors in [(array, "4"), (merge, "1")]:
        fields = [slurm.field(job, name) for name in ("Account", "TimeLimit", "NumCPUs")]
        assert fields == ["cosmology", "00:07:00", processors]
    assert "ArrayJobId" not in slurm("scontrol", "show", "job", merge)


def test_tasks_that_mpi_did_not_join_fail_and_are_not_requeued(slurm):
    Path("alone").write_text(f'#!/bin/sh\nunset PMIX_RANK\nexec "{PROGRAM}" "$@"\n')
    Path("alone").chmod(0o755)
    slurm.env["SCREENMAP"] = str(Path("alone").resolve())
    job = slurm.submit()
    slurm.drain()
    assert (slurm.field(job, "JobState"), slurm.field(job, "Restarts")) == ("FAILED", "0")
    assert "MPI has joined 1" in Path(f"slurm-{job}.out").read_text()


def test_the_array_requeues_a_signalled_shard_and_then_merges(slurm, disk, unbroken):
    array = slurm(TEMPLATES / "slurm-array.sh", "campaign.yaml", "2", "out.h5", "-n2").split()[2]
    wait_until(lambda: saved("out.shards/0-of-2.h5") and saved("out.shards/1-of-2.h5"), "both shards run")
    slurm("scancel", "--signal=USR1", f"{array}_1")
    wait_until(lambda: slurm.field(f"{array}_1", "Restarts") != "0", "the shard is requeued")
    disk.mend("slow")
    slurm.drain()
    assert slurm.field(f"{array}_0", "Restarts") == "0"
    assert "Resuming" in Path(f"slurm-{array}_1.out").read_text()
    assert_same_results("out.h5", unbroken)
