"""`screenmap examples` needs nothing but the program."""

import os
import shutil
import subprocess
from pathlib import Path

from support.program import PROGRAM, ROOT, screenmap


def contents(top):
    """Of the sources. A checkout may also hold results and Python's caches."""
    paths = (path for folder in ("campaigns", "cluster") for path in (top / folder).rglob("*"))
    return {
        path.relative_to(top): path.read_bytes()
        for path in paths
        if path.is_file() and path.suffix not in (".pyc", ".h5", ".png")
    }


def test_a_lone_program_copies_every_campaign_and_template():
    program = shutil.copy(PROGRAM, "lone")
    subprocess.run([f"./{program}", "examples", "my work/new"], check=True, capture_output=True)
    assert contents(Path("my work/new")) == contents(ROOT)
    assert os.access("my work/new/cluster/slurm-array.sh", os.X_OK)


def test_an_edited_file_is_kept_until_forced_and_nothing_is_half_copied():
    screenmap("examples", ".")
    screenmap("examples", ".")
    edited, removed = Path("cluster/slurm-mpi.sbatch"), Path("campaigns/alphas.yaml")
    edited.write_text("mine")
    removed.unlink()
    assert "slurm-mpi.sbatch: the file exists" in screenmap("examples", ".", expect=2).stderr
    assert (edited.read_text(), removed.exists()) == ("mine", False)
    screenmap("examples", ".", "--force")
    assert contents(Path()) == contents(ROOT)


def test_a_file_is_no_folder():
    Path("taken").touch()
    assert "cannot make this folder" in screenmap("examples", "taken", expect=2).stderr


def test_an_example_that_was_not_copied_is_pointed_to():
    for command in ("run", "check"):
        assert "screenmap examples ." in screenmap(command, "campaigns/survey.yaml", expect=2).stderr
    assert "examples" not in screenmap("run", "mine.yaml", expect=2).stderr
