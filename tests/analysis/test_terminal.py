"""What the program shows on a terminal fits 80 columns."""

import re
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.program import ROOT, command, screenmap, survey
from support.terminal import shown

FAILED = 6
WORDY = """
theory: propto_omega
parameters:
  c_B: {from: 0.0123456, to: 1.98765, count: 25}
  c_M: [-0.0123456, 0.123456]
  Omega_m0: [0.298765, 0.312345]
  z: [0, 0.123456, 0.234567, 0.345678, 0.456789, 0.567891, 0.678912]
tables:
  - - {name: a void with a very long name that nobody would ever type in full, delta_c: -0.9, R: 20}
    - {name: cluster, delta_c: 200, R: 1.5, probe: 1, max_force_ratio: 0.05}
profiles: false
"""


def test_help_fits():
    commands = re.findall(r"^  ([a-z]+)  ", "\n".join(shown("--help")), re.MULTILINE)
    assert {"run", "verdict", "boundary"} <= set(commands)
    for name in set(commands) - {"plot", "derive", "report", "sensitivity"}:
        shown(name, "--help")
    shown("--version")
    shown("parameters")
    shown("tests")


def test_reports_and_errors_fit():
    path = survey(WORDY)
    for name in ("info", "verdict"):
        shown(name, path)
    shown("run", "campaign.yaml")
    shown("boundary", path, "--along", "c_B", "--at", "c_M=0", "--at", "z=0")
    shown("verdict", path, "--over", "alpha_K")
    shown("solve", "alpha_B=1.2", "M2=1e4", "kappa_minus=1e3", "delta_c=-1", "R=20", "--trace")
    shown("solve", "theory=hu_sawicki", "f_R0=1e-6", "delta_c=200")
    shown("solve", "alpha_b=1")


@pytest.mark.parametrize("name", ["chain", "cubic_galileon", "measured_profile", "phaedrus_scaling"])
def test_examples_fit(name):
    shutil.copytree(ROOT / "campaigns", "campaigns")
    shown("check", f"campaigns/{name}.yaml")
    shown("run", f"campaigns/{name}.yaml")
    shown("verdict", f"{name}.h5")
    if name == "phaedrus_scaling":
        shown("fit", f"{name}.h5")


def test_a_wrapped_command_can_still_be_pasted():
    path = survey("theory: propto_omega\nparameters: {c_B: 0.7, c_M: 0.1, z: 0.3, delta_c: 200}")
    with h5py.File(path, "r+") as file:
        file["points/status"][0] = FAILED
        force = file["points/force_ratio"][0]
    pasted = re.search(r"screenmap (solve(?:.*\\\n)+.*)", "\n".join(shown("info", path)))[1]
    done = subprocess.run(f"{command()[0]} {pasted} --json", shell=True, capture_output=True, text=True)
    assert float(re.search(r'"force_ratio": (.*),', done.stdout)[1]) == force


@pytest.mark.parametrize("ranks", [None, 2])
def test_boundary_is_a_short_table_on_a_terminal_and_csv_elsewhere(ranks):
    path = survey("parameters: {alpha_B: {from: 1, to: 2, count: 30}, delta_c: [-1, -0.1], R: 20}")
    words = ("boundary", path, "--along", "delta_c", "--of", "status")
    lines = [line for line in shown(*words, ranks=ranks) if line]
    assert len(lines) <= 24
    assert lines[0].split() == ["alpha_B", "delta_c", "below", "above"]
    assert float(lines[1].split()[1]) == pytest.approx(-1 / 1.2, rel=1e-5)
    assert "of 30 crossings" in lines[-1]
    assert len(screenmap(*words, ranks=ranks).stdout.splitlines()) == 1 + 30


def test_one_of_a_kind_is_not_plural():
    Path("one.yaml").write_text("parameters: {alpha_B: 1, delta_c: 200}")
    curve = survey("parameters: {alpha_B: 1, delta_c: {from: 1e3, to: 1e6, count: 5, scale: log}}")
    commands = [("run", "one.yaml"), ("info", "one.h5"), ("fit", curve, "--summary")]
    text = "".join(done.stdout + done.stderr for done in (screenmap(*words) for words in commands))
    for words in ("1 point on 1 rank ", "Finished 1 point in", "one.h5: 1 point,", "1 of 1 curve follows"):
        assert words in text


def test_check_says_when_its_time_rests_on_few_points():
    """A long table of noise takes far over 20 ms a point, so a second holds few of them."""
    rows = 30_000
    noise = np.random.default_rng(1).uniform(100, 200, rows)
    np.savetxt("noise.txt", np.c_[np.linspace(0.01, 1, rows), noise], header="r delta")
    Path("slow.yaml").write_text("parameters: {alpha_B: {from: 1, to: 2, count: 99}, source: noise.txt}")
    assert "This is rough" in screenmap("check", "slow.yaml").stdout
    # Where every point was solved, the time is no estimate.
    Path("whole.yaml").write_text("parameters: {alpha_B: [1, 2], delta_c: 200}")
    assert "rough" not in screenmap("check", "whole.yaml").stdout
