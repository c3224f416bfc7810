"""The time and memory of the commands that read a large survey."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from benchmarks import timing

# 1e6 points for each alpha_K. Those below 0 are ghosts, which cost nothing to solve.
GRID = """
parameters:
  alpha_K: {alpha_K}
  alpha_B: {{from: 0.1, to: 1.0, count: 5}}
  alpha_M: {{from: 0.0, to: 0.5, count: 4}}
  Gamma: {{from: 0.5, to: 3.0, count: 10, scale: log}}
  kappa_minus: {{from: 1e2, to: 1e8, count: 10, scale: log}}
  kappa_plus: {{same_as: kappa_minus}}
  M2: 1e3
  M_nl2: {{from: 1e2, to: 1e12, count: 5, scale: log}}
  R: {{from: 0.03, to: 1, count: 10, scale: log}}
  delta_c: [-1, 3, 10, 30, 100, 300, 1e3, 3e3, 1e4, 3e4]
  max_force_ratio: 0.3
profiles: false
"""
COMMANDS = [
    "fit {results} --summary",
    "fit {results} --summary --with Gamma,kappa_minus",
    "verdict {results}",
    "sensitivity {results} --of force_ratio",
    "plot {results} -o {results}.png --force",
    "plot {results} -o {results}.png --force -x alpha_B -y Gamma --reduce mean",
    "plot {results} -o {results}.png --force --of exponent -y kappa_minus --reduce mean",
    "report {results} -o {results}.html --force",
]


def costs(campaign: Path) -> Iterator[tuple[str, list[timing.Cost]]]:
    """Of each command, at 1e6 and at 1e7 points."""
    found: dict[str, list[timing.Cost]] = {command: [] for command in COMMANDS}
    for alpha_k in ([1], [*range(-19, -10), 1]):
        campaign.write_text(GRID.format(alpha_K=alpha_k), encoding="utf-8")
        timing.run(campaign, 2)
        for command, own in found.items():
            words = [word.format(results=campaign.with_suffix(".h5")) for word in command.split()]
            own.append(
                timing.cost_of([str(timing.BUILD / "screenmap"), *words], campaign.with_suffix(".memory"))
            )
    for command, own in found.items():
        yield (
            " ".join(word for word in command.split() if "{" not in word and word not in ("-o", "--force")),
            own,
        )
