"""A build without MPI surveys in one process, and says what it lacks under a launcher."""

import os
import subprocess
from pathlib import Path

import pytest
from support.program import BUILD, MPIRUN, assert_same_results, screenmap, survey

from screenmap import InputError, run

PROGRAM = BUILD / "tests/screenmap_without_mpi"


@pytest.fixture(autouse=True)
def with_mpi(in_empty_folder):
    survey("parameters: {alpha_B: [0.5, 1], delta_c: [-1, 10]}")


def without_mpi(*words, ranks=None, **variables):
    launcher = [*MPIRUN, "-np", str(ranks)] if ranks else []
    return subprocess.run(
        [*launcher, *words], env=os.environ | variables, capture_output=True, text=True, timeout=600
    )


@pytest.mark.parametrize("ranks", [None, 1])
def test_one_process_gives_the_same_results(ranks):
    assert "no MPI" in without_mpi(PROGRAM, "--version").stdout
    assert without_mpi(PROGRAM, "run", "campaign.yaml", "-o", "out.h5", ranks=ranks).returncode == 0
    assert_same_results("out.h5", "campaign.h5")


@pytest.mark.parametrize("words", ["run campaign.yaml -o out.h5", "boundary campaign.h5 --along alpha_B"])
def test_several_ranks_are_refused_once(words):
    done = without_mpi(PROGRAM, *words.split(), ranks=3)
    assert (done.returncode, done.stderr.count("built without MPI")) == (2, 1)
    assert not list(Path().glob("out.h5*"))


def test_python_says_that_ranks_need_mpirun(monkeypatch):
    monkeypatch.setenv("PATH", "none")
    with pytest.raises(InputError, match="mpirun is not on the PATH"):
        run("campaign.yaml", ranks=2)


def test_the_shards_that_it_advises_work():
    script = '"$0" run campaign.yaml --shard "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}/2"'
    assert without_mpi("sh", "-c", script, PROGRAM, ranks=2, SCREENMAP_ALONE="1").returncode == 0
    shards = Path().glob("*-of-2.h5")
    assert screenmap("export", *shards).stdout == screenmap("export", "campaign.h5").stdout
