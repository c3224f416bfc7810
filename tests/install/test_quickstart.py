"""The paths of scripts/quickstart, in a copy of the scripts where all that it calls is a stand-in."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support.program import ROOT

REAL = ["bash", "env", "dirname", "nproc", "cmp", "cp", "cat", "grep", "awk", "mkdir", "true"]
STAND_INS = {
    "id": "echo 1000",
    "sudo": 'exec "$@"',
    "apt-get": "",
    "dpkg-query": 'case $4 in libfmt-dev) exit 1 ;; *) echo "install ok installed" ;; esac',
    "python3": 'test "$1" = -c || { mkdir -p .venv/bin && cp spare/python spare/pip .venv/bin; }',
    "cmake": 'test "$1" = -B || { mkdir -p build && cp spare/screenmap build; }',
    "mpirun": 'shift 2; exec "$@"',
}
SPARE = {
    "python": 'case "$*" in *requirements.py) echo "nanobind>=2" ;; *site*) echo .venv ;; esac',
    "pip": "",
    "screenmap": "",
}


def stand_in(path, body):
    Path(path).write_text(f'#!/bin/sh\necho "{Path(path).name} $*" >>calls\n{body}\n')
    Path(path).chmod(0o755)


@pytest.fixture(autouse=True)
def machine(in_empty_folder):
    for folder in ("bin", "spare", "scripts"):
        Path(folder).mkdir()
    for name in ("pyproject.toml", "scripts/quickstart", "scripts/common.sh", "scripts/debian-packages.txt"):
        shutil.copy(ROOT / name, name)
    for name in REAL:
        Path("bin", name).symlink_to(shutil.which(name))
    for folder, programs in [("bin", STAND_INS), ("spare", SPARE)]:
        for name, body in programs.items():
            stand_in(f"{folder}/{name}", body)


def quickstart(without=(), expect=0, **variables):
    """Returns the calls that it made, and what it said."""
    for name in without:
        Path("bin", name).unlink()
    env = {"PATH": str(Path("bin").resolve()), **variables}
    done = subprocess.run(["scripts/quickstart"], env=env, capture_output=True, text=True, timeout=60)
    assert done.returncode == expect, done.stderr
    return Path("calls").read_text(), done.stderr


def test_a_user_installs_only_what_is_missing_through_sudo():
    calls, _ = quickstart()
    assert "sudo env DEBIAN_FRONTEND=noninteractive apt-get install" in calls
    assert "--no-install-recommends libfmt-dev\n" in calls
    assert "mpirun -np" in calls
    assert "screenmap report" in calls
    assert "screenmap plot" in calls


def test_python_that_comes_from_apt_is_used():
    shutil.move("bin/python3", "spare")
    stand_in("bin/apt-get", "cp spare/python3 bin")
    assert "screenmap plot" in quickstart()[0]


@pytest.mark.parametrize("obstacle", ["no apt", "no sudo", "sudo refuses", "SCREENMAP_APT"])
def test_where_it_cannot_install_it_uses_what_is_there(obstacle):
    if obstacle == "sudo refuses":
        stand_in("bin/sudo", "exit 1")
    without = {"no apt": ["apt-get"], "no sudo": ["sudo"]}.get(obstacle, [])
    calls, said = quickstart(without, SCREENMAP_APT="0" if obstacle == "SCREENMAP_APT" else "")
    assert "apt-get" not in calls
    assert ("needs root or sudo" in said) == ("sudo" in obstacle)
    assert "screenmap plot" in calls


def test_without_python_or_mpirun_it_still_surveys():
    calls, said = quickstart(["apt-get", "python3", "mpirun"])
    assert "-DSCREENMAP_PYTHON=OFF" in calls
    assert "screenmap run" in calls
    assert "screenmap plot" not in calls
    assert "without Python" in said


def test_a_build_without_mpi_is_not_put_under_mpirun():
    stand_in("spare/screenmap", "echo 'HDF5 1.10, no MPI'")
    calls, _ = quickstart()
    assert "screenmap run" in calls
    assert "mpirun" not in calls


def test_when_pip_fails_it_says_why_and_still_surveys():
    stand_in("spare/pip", "echo 'no network' >&2; exit 1")
    calls, said = quickstart()
    assert "no network" in said
    assert "screenmap run" in calls
    assert "screenmap plot" not in calls


def test_a_missing_library_ends_it_with_the_packages_to_install():
    stand_in("bin/cmake", "exit 1")
    assert "libsundials-dev" in quickstart(["apt-get"], expect=1)[1]
