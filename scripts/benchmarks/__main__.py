"""Measures speed, scaling and memory in one run, and prints them as a table."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from benchmarks import analysis, campaigns, from_python, scipy_baseline, timing

SOLVED, NO_SOLUTION = 1, 2
AGREEMENT = 1e-4
# SciPy's times spread over two decades, so the median of fewer points is mostly luck.
FEWEST_AGREEING = 100
# Of each stress campaign, the points that are timed one by one.
STRESS_POINTS = {"edged": 50_000, "voids": 10_000, "tables": 4000}

# SciPy's force and its seconds, by the index of the point.
Baseline = dict[int, tuple[float, float]]


def report(figure: str, value: str) -> None:
    print(f"| {figure} | {value} |", flush=True)


def share_of(status: int, campaign: Path) -> float:
    with h5py.File(campaign.with_suffix(".h5")) as file:
        return float(np.mean(file["points/status"][()] == status))


def solve_with_scipy(campaign: Path, sample: int) -> Baseline:
    """Solves random points of a finished campaign, which must have stored its inputs."""
    baseline = {}
    with h5py.File(campaign.with_suffix(".h5")) as file:
        points = file["points"]
        fixed = {
            name: float(value) for name, value in points.attrs.items() if name in scipy_baseline.DEFAULTS
        }
        for row in np.random.default_rng(1).choice(len(points["status"]), sample, replace=False):
            point = {name: float(points[name][row]) for name in scipy_baseline.DEFAULTS if name in points}
            start = time.perf_counter()
            force = scipy_baseline.force_ratio(fixed | point)
            baseline[int(row)] = (force, time.perf_counter() - start)
    return baseline


def median_where_both_agree(campaign: Path, baseline: Baseline) -> tuple[float, int]:
    """SciPy's median seconds on the points where a finished campaign agrees with it, and their number."""
    with h5py.File(campaign.with_suffix(".h5")) as file:
        ours = file["points/force_ratio"][()]
    seconds = [taken for row, (force, taken) in baseline.items() if abs(force / ours[row] - 1) < AGREEMENT]
    if len(seconds) < FEWEST_AGREEING:
        sys.exit(f"Only {len(seconds)} points agree with SciPy, of {FEWEST_AGREEING} needed: raise --sample.")
    return float(np.median(seconds)), len(seconds)


class Benchmark:
    def __init__(self, folder: Path, repeats: int, sample: int) -> None:
        self.campaign = folder / "campaign.yaml"
        self.repeats = repeats
        self.sample = sample

    def write(self, text: str) -> Path:
        self.campaign.write_text(text, encoding="utf-8")
        return self.campaign

    def seconds(self, text: str, ranks: int = 1) -> float:
        return min(timing.run(self.write(text), ranks).seconds for _ in range(self.repeats))

    def against_scipy(self, name: str, text: str, points: int) -> float:
        """Reports the force alone and then all outputs, and returns the seconds of a point with those."""
        timing.run(self.write(text))
        baseline = solve_with_scipy(self.campaign, self.sample)
        for what, more in (("the force alone at 1e-4", campaigns.ONE_OUTPUT), ("all outputs at 1e-6", "")):
            each = self.seconds(text + more) / points
            theirs, agreeing = median_where_both_agree(self.campaign, baseline)
            solved = share_of(SOLVED, self.campaign)
            report(
                f"{name} against SciPy, {what}",
                f"{theirs / each:.0f}x: {each * 1e6:.1f} µs a point ({solved:.0%} solved) against "
                f"{theirs * 1e3:.1f} ms ({agreeing} of {self.sample} agree)",
            )
        return each

    def python(self, grid: float) -> None:
        """Solves the points of the grid again, which must be the last campaign that was run."""
        inputs = from_python.inputs_of(self.campaign.with_suffix(".h5"))
        loop, one, two = (
            min(measure(inputs) for _ in range(self.repeats)) / campaigns.GRID_POINTS
            for measure in (from_python.in_a_loop, from_python.at_once, from_python.in_two_threads)
        )
        for name, each in (("`screenmap.solve` in a loop", loop), ("`screenmap.solve_many`", one)):
            report(name, f"{each / grid:.2f} points; {each * 1e6:.0f} µs")
        report("`solve_many` in two threads against one", f"{one / two:.2f}x")
        bare = from_python.start_up("import numpy")
        for code in ("import screenmap", "import screenmap; screenmap.solve(delta_c=1)"):
            report(f"`{code}`, over `import numpy`", f"{from_python.start_up(code) / bare:.2f}x")

    def void_maps(self, grid: float) -> None:
        for name, text in (("delta_c", campaigns.VOID_MAP), ("Gamma", campaigns.EMPTY_VOID_MAP)):
            seconds = self.seconds(text)
            report(
                f"100 x 100 void map over alpha_B and {name}",
                f"{seconds / campaigns.MAP_POINTS / grid:.1f} points; {seconds:.1f} s, "
                f"{share_of(NO_SOLUTION, self.campaign):.0%} no_solution",
            )

    def hu_sawicki(self, grid: float) -> None:
        start_up = self.seconds(campaigns.ONE_POINT)
        for source in ("top_hat", "nfw"):
            seconds = self.seconds(campaigns.HU_SAWICKI.format(source=source)) - start_up
            each = seconds / campaigns.HU_SAWICKI_POINTS
            report(f"f(R), {source} haloes", f"{each / grid:.1f} points; {each * 1e6:.0f} µs")

    def typed(self, grid: float) -> None:
        start_up = self.seconds(campaigns.ONE_POINT)
        for name in campaigns.TYPED:
            named, typed, new = (
                self.seconds(campaigns.haloes(name, is_typed=is_typed, theories=theories)) - start_up
                for is_typed, theories in ((False, 4), (True, 4), (True, campaigns.TYPED_POINTS))
            )
            report(
                f"`{name}` as formulas: a halo with new constants; a further halo, over the named theory's",
                f"{new / campaigns.TYPED_POINTS / grid:.0f} points; {typed / named:.2f}x",
            )

    def table(self, grid: float) -> None:
        self.campaign.with_name("bell.txt").write_text(campaigns.BELL, encoding="utf-8")
        each = self.seconds(campaigns.TABLE) / campaigns.TABLE_POINTS
        report("the grid on a smooth table of 1,000 rows", f"{each / grid:.1f} points")

    def history(self, grid: float) -> None:
        whole = self.seconds(campaigns.HISTORY_MAP)
        snapshot = self.seconds(campaigns.HISTORY_MAP.replace("evolve: true", ""))
        report(
            "the history of one theory of the map of deepest voids",
            f"{(whole - snapshot) / campaigns.MAP_POINTS / grid:.1f} points",
        )

    def threshold(self, grid: float) -> None:
        each = self.seconds(campaigns.THRESHOLDS) / campaigns.THRESHOLD_POINTS
        report("a collapse threshold in f(R), by shells", f"{each / grid:.0f} points; {each * 1e3:.1f} ms")

    def lagrangian(self, grid: float) -> None:
        seconds = timing.run(self.write(campaigns.LAGRANGIAN_MAP)).seconds
        report(
            "one theory of a 100 x 100 scan of a Lagrangian, with two tests and its history",
            f"{seconds / campaigns.MAP_POINTS / grid:.0f} points; {seconds:.0f} s in all",
        )

    def slow_points(self, grid: float) -> None:
        for kind, count in STRESS_POINTS.items():
            slowest, mean = timing.slowest_and_mean(kind, count)
            report(
                f"the slowest of {count:,} stress points, `{kind}`",
                f"{slowest / grid:,.0f} points; the mean is {mean / grid:.0f}",
            )
        report(
            "a void of 100 noisy rows", f"{from_python.in_a_loop(campaigns.NOISY_VOID) / grid:,.0f} points"
        )

    def edge(self, program: Path = timing.PROGRAM) -> float:
        timing.run(self.write(campaigns.CHAMELEON_TESTS), program=program)
        return timing.trace_regions(self.campaign, "beta,Lambda", program).seconds

    def against(self, program: Path) -> None:
        """In turn, since the speed of a shared machine drifts."""

        def running(text: str) -> Callable[[Path], float]:
            return lambda which: timing.run(self.write(text), program=which).seconds

        for name, seconds in (
            ("the grid", running(campaigns.GRID)),
            ("NFW haloes in f(R)", running(campaigns.HU_SAWICKI.format(source="nfw"))),
            ("the exclusion plot's edges", self.edge),
        ):
            pairs = [(seconds(timing.PROGRAM), seconds(program)) for _ in range(self.repeats)]
            ours, theirs = np.min(pairs, axis=0)
            report(f"{name}, against {program}", f"{ours / theirs:.2f}x: {ours:.2f} s and {theirs:.2f} s")

    def two_ranks(self) -> None:
        """Two cores of a shared machine may be worth far less than two, which independent processes show."""

        def in_turn(text: str) -> NDArray[np.float64]:
            campaign = self.write(text)
            rounds = [
                (timing.run(campaign).seconds, timing.run(campaign, 2).seconds, timing.run_apart(campaign, 2))
                for _ in range(self.repeats + 1)
            ]
            return np.asarray(np.min(rounds, axis=0))

        one, two, apart = in_turn(campaigns.GRID) - in_turn(campaigns.ONE_POINT)
        report("two ranks against one process, less start-up", f"{one / two:.2f}x")
        report("the same for two independent processes, with a shard each", f"{one / apart:.2f}x")

    def memory(self) -> None:
        for name, more in (("", ""), (", with one output", campaigns.ONE_OUTPUT)):
            runs = (timing.run(self.write(campaigns.mostly_unstable(10**n) + more), 2) for n in (5, 6, 7))
            report(
                f"peak memory of any rank at 1e5, 1e6 and 1e7 points{name}",
                ", ".join(f"{run.megabytes:.0f} MB" for run in runs),
            )

    def analysis(self) -> None:
        for command, costs in analysis.costs(self.campaign):
            report(
                f"`{command}` at 1e6 and 1e7 points",
                "; ".join(f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB" for cost in costs),
            )

    def master(self, grid: float) -> None:
        """A worker is taken to solve the grid, with the same outputs and tolerance."""
        one_output = self.seconds(campaigns.GRID + campaigns.ONE_OUTPUT) / campaigns.GRID_POINTS
        large = campaigns.mostly_unstable(10**7) + campaigns.ONE_OUTPUT
        for name, text, points, each in (
            ("1e5 points with profiles", campaigns.GRID, campaigns.GRID_POINTS, grid),
            ("1e5 points without", campaigns.GRID + campaigns.NO_PROFILES, campaigns.GRID_POINTS, grid),
            ("1e6 points without", campaigns.mostly_unstable(10**6), 10**6, grid),
            ("1e7 points with one output", large, 10**7, one_output),
        ):
            rate = points / timing.master_seconds(self.write(text))
            report(f"the master alone, {name}", f"{rate:.2g} points a second, or {rate * each:.0f} workers")
        rate = 10**7 / timing.making_seconds(self.write(large))
        report(
            "making the empty file of 1e7 points with one output",
            f"{rate:.2g} points a second, which {rate * one_output:.0f} workers solve meanwhile",
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--repeats", type=int, default=2, help="runs of each campaign; the fastest counts")
    parser.add_argument("--sample", type=int, default=160, help="points that SciPy solves")
    parser.add_argument("--against", type=Path, metavar="PROGRAM", help="another build of screenmap to time")
    parser.add_argument("--analysis", action="store_true", help="time the commands that read results instead")
    options = parser.parse_args()
    if options.sample < FEWEST_AGREEING or options.repeats < 1:
        parser.error(f"that is too few to trust: --sample needs {FEWEST_AGREEING} or more, and --repeats 1.")
    with tempfile.TemporaryDirectory(dir=timing.BUILD) as folder:
        benchmark = Benchmark(Path(folder), options.repeats, options.sample)
        print("| figure | measured |\n| --- | --- |")
        if options.analysis:
            return benchmark.analysis()
        grid = benchmark.against_scipy("the grid", campaigns.GRID, campaigns.GRID_POINTS)
        benchmark.python(grid)
        if options.against:
            benchmark.against(options.against)
        benchmark.two_ranks()
        benchmark.against_scipy("Sobol points", campaigns.SOBOL, campaigns.SOBOL_POINTS)
        report("the edges of the chameleon's exclusion plot for three tests", f"{benchmark.edge():.1f} s")
        benchmark.void_maps(grid)
        benchmark.hu_sawicki(grid)
        benchmark.typed(grid)
        benchmark.table(grid)
        benchmark.history(grid)
        benchmark.threshold(grid)
        benchmark.lagrangian(grid)
        benchmark.slow_points(grid)
        benchmark.master(grid)
        return benchmark.memory()


main()
