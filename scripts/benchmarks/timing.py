"""Runs the program as a user would, and reads its cost from the operating system."""

from __future__ import annotations

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(os.environ.get("SCREENMAP_BUILD", "build")).resolve()
PROGRAM = BUILD / "screenmap"
STOPPED_EARLY = 75  # the exit code


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the peak resident memory of the largest process


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "--oversubscribe", "-np", str(ranks)] if ranks > 1 else []


def cost_of(command: list[str], memory: Path) -> Cost:
    """`memory` is a scratch file."""
    start = time.perf_counter()
    # A direct child would report the memory of this interpreter, which it starts as a copy of.
    subprocess.run(["time", "-f", "%M", "-o", str(memory), *command], check=True, capture_output=True)
    return Cost(time.perf_counter() - start, int(memory.read_text()) * 1024 / 1e6)


def run(campaign: Path, ranks: int = 1, program: Path = PROGRAM) -> Cost:
    """One whole `screenmap run`. The results go beside the campaign."""
    results = campaign.with_suffix(".h5")
    results.unlink(missing_ok=True)
    command = [*launcher(ranks), str(program), "run", str(campaign), "-o", str(results)]
    return cost_of(command, campaign.with_suffix(".memory"))


def trace_regions(campaign: Path, along: str, program: Path) -> Cost:
    """The outlines of an exclusion plot, for a campaign that has been run."""
    command = [
        str(program),
        "boundary",
        str(campaign.with_suffix(".h5")),
        f"--along={along}",
        "--regions",
        "--csv",
    ]
    return cost_of(command, campaign.with_suffix(".memory"))


def run_apart(campaign: Path, processes: int) -> float:
    """The seconds in which independent processes do a shard each. They wait for nothing but the machine."""
    results = [campaign.with_suffix(f".{shard}.h5") for shard in range(processes)]
    command = [str(PROGRAM), "run", str(campaign)]
    start = time.perf_counter()
    running = [
        subprocess.Popen(
            [*command, "-o", str(path), f"--shard={shard}/{processes}"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for shard, path in enumerate(results)
    ]
    for process in running:
        if process.wait() != 0:
            raise subprocess.CalledProcessError(process.returncode, process.args)
    seconds = time.perf_counter() - start
    for path in results:
        path.unlink()
    return seconds


def slowest_and_mean(kind: str, count: int) -> tuple[float, float]:
    """The seconds that the first points of a stress campaign take."""
    command = [str(BUILD / "tests/slowest"), str(count), "1", kind, "1"]
    slowest, mean = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return float(slowest.split()[0]), float(mean.split()[0])


def making_seconds(campaign: Path) -> float:
    """The time to make the empty results file, which is left beside the campaign."""
    results = campaign.with_suffix(".h5")
    results.unlink(missing_ok=True)
    start = time.perf_counter()
    make = [str(PROGRAM), "run", str(campaign), "-o", str(results), "--max-time=0"]
    if (code := subprocess.run(make, capture_output=True).returncode) != STOPPED_EARLY:
        raise subprocess.CalledProcessError(code, make)
    return time.perf_counter() - start


def master_seconds(campaign: Path) -> float:
    """The master's CPU time for a campaign whose file is made, when its one worker solves nothing."""
    making_seconds(campaign)
    results = campaign.with_suffix(".h5")
    command = [*launcher(2), str(BUILD / "tests/master_load"), str(campaign), str(results)]
    seconds = float(subprocess.run(command, check=True, capture_output=True).stdout)
    results.unlink()
    return seconds
