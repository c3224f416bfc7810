"""The campaigns that the benchmark times, as text."""

from __future__ import annotations

import math
import re
from pathlib import Path

GRID = Path("campaigns/benchmark.yaml").read_text(encoding="utf-8")
GRID_POINTS = 100_000
SOBOL_POINTS = 65_536
MAP_POINTS = 10_000
NO_PROFILES = "profiles: false\n"
# The work that the SciPy baseline does.
ONE_OUTPUT = "outputs: [force_ratio]\nsolver: {tolerance: 1e-4}\n"

SOBOL = re.sub(r", count: \d+", "", GRID) + f"sobol: {{count: {SOBOL_POINTS}, seed: 1}}\n"

# The edge runs across the map. Each column of delta_c shares one branch.
VOID_MAP = """parameters:
  alpha_B: {from: 0.6, to: 2.2, count: 100}
  M2: 1e4
  kappa_minus: 1e4
  kappa_plus: {same_as: kappa_minus}
  R: 20
  delta_c: {from: -1, to: -0.01, count: 100}
"""

# Here every point has a branch of its own.
EMPTY_VOID_MAP = """parameters:
  alpha_B: {from: 0.1, to: 2, count: 100}
  Gamma: {from: 0.4, to: 3, count: 100, scale: log}
  M2: 1e4
  kappa_minus: 1e4
  kappa_plus: {same_as: kappa_minus}
  R: 20
  delta_c: -1
"""

# Dwarfs to clusters, screened and not.
HU_SAWICKI_POINTS = 4000
HU_SAWICKI = """theory: hu_sawicki
parameters:
  source: {source}
  f_R0: {{from: 1e-8, to: 1e-4, count: 40, scale: log}}
  R: {{from: 0.03, to: 2, count: 20, scale: log}}
  z: {{from: 0, to: 2, count: 5}}
  delta_c: 667
"""

# Named theories, each with its formulas and the range of one constant.
TYPED_POINTS = 4000
TYPED = {
    "hu_sawicki": ('{f: "R - 6*(1 - Omega_m0) + f_R0*(12 - 9*Omega_m0)^2/R"}', "", "f_R0", 1e-7, 1e-5),
    "chameleon": (
        "{units: eV, V: Lambda^5/phi, A: exp(beta*phi/Mpl), minimum_near: Lambda}",
        "beta: 1, ",
        "Lambda",
        1,
        100,
    ),
}


def haloes(name: str, *, is_typed: bool, theories: int) -> str:
    """TYPED_POINTS haloes in all, shared among that many values of the theory's constant."""
    formulas, fixed, constant, low, high = TYPED[name]
    values = f"{{from: {low}, to: {high}, count: {theories}, scale: log}}"
    count = TYPED_POINTS // theories
    masses = f"{{from: 1e10, to: 1e15, count: {count}, scale: log}}" if count > 1 else "1e13"
    return (
        f"theory: {formulas if is_typed else name}\n"
        f"parameters: {{{fixed}{constant}: {values}, M200c: {masses}, source: nfw}}\n"
    )


# The grid, on a bell of 1000 rows, at two of its densities.
TABLE_POINTS = 25_000
TABLE = GRID.replace("count: 8,", "count: 2,") + "  source: bell.txt\n"
BELL = "x s\n" + "".join(f"{x!r} {math.exp(-x * x)!r}\n" for x in (3 * row / 999 for row in range(1000)))

NOISY_VOID = {
    "source": "tests/data/faults/noisy_void.txt",
    "alpha_B": 1.5,
    "Gamma": 1.2,
    "kappa_minus": 2.6e6,
    "kappa_plus": 2e7,
    "M2": 3.4e6,
    "M_nl2": 1.9e13,
    "delta_c": -1,
    "R": 15,
}

HISTORY_MAP = Path("campaigns/void_history.yaml").read_text(encoding="utf-8")

CHAMELEON_TESTS = Path("campaigns/chameleon_tests.yaml").read_text(encoding="utf-8")

# Dwarfs to clusters, at the default shell_tolerance.
THRESHOLD_POINTS = 600
THRESHOLDS = """theory: hu_sawicki
evolve: shells
parameters:
  f_R0: [1e-6, 1e-5, 1e-4]
  M_lagrangian: {from: 1e10, to: 1e16, count: 50, scale: log}
  z: [0, 0.5, 1, 2]
  find: lin_collapse
"""

# The 100 x 100 scan of a Lagrangian, each theory of which is tuned and followed through its history.
LAGRANGIAN_MAP = (
    Path("campaigns/thawing.yaml").read_text(encoding="utf-8").replace("count: 20,", "count: 100,")
)

ONE_POINT = "parameters: {alpha_B: 1, delta_c: 1}\n"


def mostly_unstable(points: int) -> str:
    """A campaign of any size that is quick to run, since only one point in a hundred has Gamma > 0."""
    return f"""parameters:
  alpha_B: {{from: 0.1, to: 1, count: {points // 10_000}}}
  delta_c: {{from: 1, to: 1e4, count: 100, scale: log}}
  Gamma: {{from: -98.5, to: 0.5, count: 100}}
{NO_PROFILES}"""
