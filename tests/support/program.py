"""The built program as the tests drive it, and its results as plain arrays."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).parents[2]
BUILD = Path(os.environ.get("SCREENMAP_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "screenmap"
# The launcher of the MPI that the program was built with.
MPIRUN = os.environ.get("SCREENMAP_MPIRUN", "mpirun --oversubscribe").split()


def command(*words, ranks=None):
    launcher = [*MPIRUN, "-np", str(ranks)] if ranks else []
    return [*launcher, str(PROGRAM), *map(str, words)]


def screenmap(*words, ranks=None, expect=0, **options):
    """Runs a command, and fails the test unless it exits with the code expected."""
    done = subprocess.run(
        command(*words, ranks=ranks), capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == expect, f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done


def survey(text, name="campaign", *words, **options):
    """Writes a campaign in the current folder, runs it, and returns the path of its results."""
    Path(f"{name}.yaml").write_text(text)
    screenmap("run", f"{name}.yaml", "-o", f"{name}.h5", *words, **options)
    return Path(f"{name}.h5")


def example(name, folder="surveys"):
    """Runs a campaign of tests/data, and returns the path of its results."""
    screenmap("run", ROOT / f"tests/data/{folder}/{name}.yaml", "-o", f"{name}.h5")
    return Path(f"{name}.h5")


def read_group(path, group="points"):
    with h5py.File(path) as file:
        return {name: dataset[()] for name, dataset in file.get(group, {}).items()}


def assert_same_results(first, second):
    """Every input, output and profile agrees to the bit."""
    for group in ("points", "profiles"):
        ours, theirs = read_group(first, group), read_group(second, group)
        assert ours.keys() == theirs.keys()
        assert group == "profiles" or "status" in ours
        for name, values in ours.items():
            np.testing.assert_array_equal(values, theirs[name], err_msg=f"{group}/{name}")
            assert values.tobytes() == theirs[name].tobytes(), f"{group}/{name}"
