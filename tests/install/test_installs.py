"""Each way to install runs a survey from outside the checkout."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.program import BUILD, ROOT

# With alpha_B = Gamma = 1 and Omega_m = 0.3, a void ends at -1 / (4 * 0.3).
VOID_LIMIT = pytest.approx(-1 / 1.2, rel=1e-4)
CAMPAIGN = "parameters:\n  alpha_B: [1, 0.5]\n  delta_c: [-1, 10]\n"
slow = pytest.mark.skipif(os.environ.get("SCREENMAP_INSTALLS") != "1", reason="set SCREENMAP_INSTALLS=1")


def run(*words):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def expect_a_survey(program):
    run(program, "examples", ".")
    run(program, "check", "campaigns/chain.yaml")
    Path("voids.yaml").write_text(CAMPAIGN)
    run("mpirun", "--oversubscribe", "-np", 2, program, "run", "voids.yaml", "--force")
    first = next(csv.DictReader(run(program, "export", "voids.h5").splitlines()))
    assert float(first["delta_crit"]) == VOID_LIMIT


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    """A folder with an installed prefix, and the programs of tests/install/consumer built against it."""
    folder = tmp_path_factory.mktemp("outside")
    prefix = folder / "my prefix"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    run("cmake", "-S", ROOT / "tests/install/consumer", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", folder)
    return folder


def test_prefix_holds_the_program_and_a_library_that_cmake_finds(outside):
    expect_a_survey(outside / "my prefix/bin/screenmap")
    assert float(run(outside / "consumer")) == VOID_LIMIT


@pytest.mark.parametrize("release", [1, 2])
def test_a_program_written_against_a_release_compiles_and_gives_the_same_answers(outside, release):
    expect_answers(run(outside / f"release_{release}"), f"release-{release}-answers.txt")


def test_a_script_written_against_release_2_gives_the_same_answers():
    printed = run(sys.executable, ROOT / "tests/install/consumer/release_2.py", BUILD / "screenmap")
    expect_answers(printed, "release-2-python-answers.txt")


def expect_answers(printed, name):
    expected = (ROOT / "tests/data" / name).read_text().splitlines()
    for ours, theirs in zip(printed.splitlines(), expected, strict=True):
        if ours == theirs:
            continue
        (name, value), (their_name, their_value) = ours.split(), theirs.split()
        assert name == their_name
        # Each release promises 1e-4 for delta_crit, and ten times the tolerance of 1e-8 for the rest.
        allowed = 1e-4 if name == "delta_crit" else 1e-7
        assert float(value) == pytest.approx(float(their_value), rel=allowed, abs=0, nan_ok=True), name


def test_the_conda_environment_has_what_the_python_package_needs():
    needed = run("env", "-C", ROOT, sys.executable, "scripts/requirements.py").split()
    listed = (ROOT / "environment.yml").read_text().replace("matplotlib-base", "matplotlib").replace(" ", "")
    assert {f"-{requirement}" for requirement in needed} <= set(listed.splitlines())


@slow
def test_debian_package_names_its_dependencies(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("screenmap_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("openmpi-bin", "libhdf5", "libsundials-kinsol", "libyaml-cpp"))
    run("apt-get", "install", "--simulate", package)
    run("dpkg-deb", "--extract", package, "root")
    expect_a_survey(tmp_path / "root/usr/bin/screenmap")

    plot = subprocess.run(
        ["root/usr/bin/screenmap", "plot"], env={"PATH": "none"}, capture_output=True, text=True
    )
    source = tmp_path / "root/usr/share/screenmap"
    assert plot.returncode == 1
    assert f"pip install '{source}'" in plot.stderr
    assert "libsundials-dev" in Path(re.search(r"apt install \$\(cat '(.*)'\)", plot.stderr)[1]).read_text()
    assert os.access(source / "cluster/slurm-array.sh", os.X_OK)


@slow
def test_wheel_built_from_a_git_url_surveys_plots_and_derives(outside, tmp_path):
    # A repository of the source that an installation carries, so that it too is shown to be enough.
    shutil.copytree(outside / "my prefix/share/screenmap", "clone")
    git = ["git", "-C", "clone", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *words)
    run(sys.executable, "-m", "venv", "environment")
    programs = tmp_path / "environment/bin"
    # Without optimisation the build takes a third of the time.
    run(
        programs / "pip",
        "wheel",
        "--no-deps",
        "--config-settings=cmake.define.CMAKE_CXX_FLAGS=-O0",
        "--config-settings=cmake.build-type=None",
        f"git+file://{tmp_path}/clone",
    )
    run(programs / "pip", "install", "--no-compile", *tmp_path.glob("screenmap-*.whl"))
    shutil.rmtree("clone")

    expect_a_survey(programs / "screenmap")
    run(programs / "screenmap", "plot", "voids.h5", "-o", "voids.png")
    assert Path("voids.png").read_bytes().startswith(b"\x89PNG")
    run(programs / "screenmap", "report", "voids.h5")
    assert "<img" in Path("voids.html").read_text()
    run(programs / "screenmap", "derive", "campaigns/models/brans_dicke.yaml", "-o", "table.csv")
    assert "alpha_M" in Path("table.csv").read_text()
    code = "import screenmap; print(float(screenmap.open('voids.h5').delta_crit.sel(alpha_B=1, delta_c=-1)))"
    assert float(run(programs / "python", "-c", code)) == VOID_LIMIT
    points = "xarray.open_dataset('voids.h5', group='points', engine='h5netcdf')"
    code = f"import xarray; print({points}.delta_crit.values[0])"
    assert float(run(programs / "python", "-c", code)) == VOID_LIMIT
