"""Holds this build to another, such as the one before a refactoring.

    .venv/bin/python scripts/compare_builds.py OTHER/build/screenmap

Both run every shipped campaign and 100,000 random points. It fails unless each dataset of the other
is the same to the bit. Then it counts the instructions of each with valgrind, if that is installed.
"""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parent.parent
OURS = ROOT / "build/screenmap"

# How many points of each kind build/tests/stress_table draws, and the theory that they need.
DRAWN = {"edged": (20_000, "none"), "tables": (500, "none"), "symmetron": (1_500, "symmetron")}
SAMPLES = {
    "coefficients": (
        50_000,
        """parameters: {alpha_B: {from: -1, to: 2}, Gamma: {from: 0.1, to: 2}, delta_c: {from: -1, to: 3},
        kappa_plus: {from: 1, to: 1e5, scale: log}, kappa_minus: {same_as: kappa_plus},
        R: {from: 1, to: 30}}""",
    ),
    "hosts_and_units": (
        8_000,
        """theory: chameleon
parameters: {beta: {from: 0.1, to: 10}, Lambda: {from: 1 meV, to: 10 eV, scale: log}, n: {from: 1, to: 2},
  h: {from: 0.6, to: 0.8}, M_body: 1 Msun, R: {from: 1 Rsun, to: 9 Rsun}, host_M200c: 1e12 Msun,
  host_position: 0.04}""",
    ),
    "haloes": (
        10_000,
        """theory: hu_sawicki
parameters: {f_R0: {from: 1e-7, to: 1e-4, scale: log}, z: {from: 0, to: 2}, source: nfw, extent: 3,
  M200m: {from: 1e10, to: 1e15, scale: log}, r_probe: 100 kpc}""",
    ),
    "histories": (
        10_000,
        """theory: propto_scale
evolve: true
parameters: {w0: {from: -1, to: -0.9}, power: {from: 1, to: 3}, c_B: {from: 0, to: 2}, c_M: {from: 0, to: 1},
  z: {from: 0, to: 1}, delta_c: {from: -1, to: 0}, R_comoving: 20}""",
    ),
}


def sample(folder: Path, name: str, count: int) -> Path:
    path = folder / f"{name}-{count}.yaml"
    path.write_text(f"{SAMPLES[name][1]}\nsobol: {{count: {count}}}\n")
    return path


def campaigns(folder: Path) -> Iterator[Path]:
    yield from sorted((ROOT / "campaigns").glob("*.yaml"))
    for name, (count, _) in SAMPLES.items():
        yield sample(folder, name, count)
    for kind, (count, theory) in DRAWN.items():
        with (folder / f"{kind}.csv").open("w") as table:
            words = [str(ROOT / "build/tests/stress_table"), str(count), "1", kind]
            subprocess.run(words, stdout=table, cwd=folder, check=True)
        path = folder / f"{kind}.yaml"
        path.write_text(f"tables: [{kind}.csv]\n" + ("" if theory == "none" else f"theory: {theory}\n"))
        yield path


def run(program: Path, campaign: Path, output: Path, *launcher: str) -> str:
    words = [*launcher, str(program), "run", str(campaign), "-o", str(output), "--force"]
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return done.stderr


def differences(one: Path, other: Path) -> list[str]:
    with h5py.File(one) as ours, h5py.File(other) as theirs:
        groups = [group for group in ("axes", "points", "profiles") if group in theirs]
        names = [f"{group}/{name}" for group in groups for name in theirs[group]]
        return [
            name
            for name in names
            if name not in ours or ours[name][()].tobytes() != theirs[name][()].tobytes()
        ]


def instructions(program: Path, folder: Path, name: str) -> float:
    """For each point. Two sizes of one sample tell the points from the start-up."""
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    counts = []
    for count in (128, 640):
        log = run(program, sample(folder, name, count), folder / "counted.h5", *counter)
        counts.append(int(re.findall(r"I\s+refs:\s+([\d,]+)", log)[0].replace(",", "")))
    return (counts[1] - counts[0]) / 512


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    other = Path(sys.argv[1])
    differing = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for campaign in campaigns(folder):
            run(OURS, campaign, folder / "ours.h5")
            run(other, campaign, folder / "theirs.h5")
            found = differences(folder / "ours.h5", folder / "theirs.h5")
            print(f"{campaign.name}: {'differs in ' + ', '.join(found) if found else 'the same'}", flush=True)
            differing += bool(found)
        for kind in SAMPLES if shutil.which("valgrind") else ():
            ours, theirs = (instructions(program, folder, kind) for program in (OURS, other))
            print(f"{kind}: {ours:,.0f} instructions a point, {ours / theirs:.3f} of the other's", flush=True)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
