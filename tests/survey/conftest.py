import subprocess
from pathlib import Path

import pytest
from support.program import command, screenmap
from survey.jobs import CAMPAIGN, RUN, Disk, Job


@pytest.fixture(autouse=True)
def quick_mpirun(monkeypatch, tmp_path_factory):
    """Spares Open MPI its search for a network and its pause before a kill, and keeps /dev/shm clean."""
    monkeypatch.setenv("OMPI_MCA_pml", "ob1")
    monkeypatch.setenv("OMPI_MCA_btl", "self,vader")
    monkeypatch.setenv("OMPI_MCA_odls_base_sigkill_timeout", "0")
    monkeypatch.setenv("OMPI_MCA_btl_vader_backing_directory", str(tmp_path_factory.mktemp("mpi")))


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The results of one process that nothing disturbed."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "campaign.yaml").write_text(CAMPAIGN)
    screenmap(*RUN, cwd=folder)
    return folder / "out.h5"


@pytest.fixture(autouse=True)
def campaign(in_empty_folder):
    Path("campaign.yaml").write_text(CAMPAIGN)


def preloadable(name, tmp_path_factory):
    library = tmp_path_factory.mktemp(name) / f"{name}.so"
    source = Path(__file__).with_name(f"{name}.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)
    return library


@pytest.fixture(scope="session")
def faulty_disk_library(tmp_path_factory):
    return preloadable("faulty_disk", tmp_path_factory)


@pytest.fixture(scope="session")
def faulty_point_library(tmp_path_factory):
    return preloadable("faulty_point", tmp_path_factory)


@pytest.fixture(scope="session")
def ch3_signal_library(tmp_path_factory):
    return preloadable("ch3_signal", tmp_path_factory)


@pytest.fixture(scope="session")
def strict_mpi_library(tmp_path_factory):
    return preloadable("strict_mpi", tmp_path_factory)


@pytest.fixture
def disk(faulty_disk_library, in_empty_folder, quick_mpirun):
    return Disk(faulty_disk_library)


@pytest.fixture
def background():
    """Starts a command as a Job, which does not outlive the test."""
    jobs = []

    def start(words, env):
        jobs.append(Job(words, env))
        return jobs[-1]

    yield start
    for job in jobs:
        if job.launcher.returncode is None:
            job.kill()


@pytest.fixture
def launch(disk, background):
    """Starts the campaign in the background, on a disk so slow that it would take minutes."""
    disk.start("slow")
    return lambda *options, ranks=None: background(command(*RUN, *options, ranks=ranks), disk.env)
