"""Each way to install runs a survey from outside the checkout."""

import csv
import os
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
    Path("voids.yaml").write_text(CAMPAIGN)
    run("mpirun", "--oversubscribe", "-np", 2, program, "run", "voids.yaml", "--force")
    first = next(csv.DictReader(run(program, "export", "voids.h5").splitlines()))
    assert float(first["delta_crit"]) == VOID_LIMIT


def test_prefix_holds_the_program_and_a_library_that_cmake_finds(tmp_path):
    prefix = tmp_path / "my prefix"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    expect_a_survey(prefix / "bin/screenmap")
    run("cmake", "-S", ROOT / "tests/install/consumer", "-B", "outside", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "outside")
    assert float(run("outside/consumer")) == VOID_LIMIT


@slow
def test_debian_package_names_its_dependencies(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("screenmap_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("openmpi-bin", "libhdf5", "libsundials-kinsol", "libyaml-cpp"))
    run("apt-get", "install", "--simulate", package)
    run("dpkg-deb", "--extract", package, "root")
    expect_a_survey(tmp_path / "root/usr/bin/screenmap")


@slow
def test_wheel_built_from_a_git_url_surveys_plots_and_derives(tmp_path):
    # A repository of the files as they are now, so that uncommitted work is tested too.
    shutil.copytree(
        ROOT, "clone", ignore=shutil.ignore_patterns(".*", "build", "build-*", "__pycache__", "*.h5")
    )
    git = ["git", "-C", "clone", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *words)
    run(sys.executable, "-m", "venv", "environment")
    programs = tmp_path / "environment/bin"
    run(programs / "pip", "wheel", "--no-deps", f"git+file://{tmp_path}/clone")
    run(programs / "pip", "install", "--no-compile", *tmp_path.glob("screenmap-*.whl"))
    shutil.rmtree("clone")

    expect_a_survey(programs / "screenmap")
    run(programs / "screenmap", "plot", "voids.h5", "-o", "voids.png")
    assert Path("voids.png").read_bytes().startswith(b"\x89PNG")
    run(programs / "screenmap", "derive", ROOT / "campaigns/models/brans_dicke.yaml", "-o", "table.csv")
    assert "alpha_M" in Path("table.csv").read_text()
    code = "import screenmap; print(float(screenmap.open('voids.h5').delta_crit.sel(alpha_B=1, delta_c=-1)))"
    assert float(run(programs / "python", "-c", code)) == VOID_LIMIT
