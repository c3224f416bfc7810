"""Checks that the solver's includes point one way, and that only its models read coefficients."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A folder may include itself and those before it. The files beside the folders come last.
LAYERS = ("basis", "newton", "mesh", "model", "asymptotics", "bvp", "adapt", "continuation", "")
FOLDERS = ("include/screenmap/solver", "src/solver")
INCLUDE = re.compile(r'#include ["<]screenmap/solver/(?:(\w+)/)?\w+\.hpp[">]')


COEFFICIENTS = re.compile(r"\b(Groups(Of)?|groups|Potential(Of)?|QuadraticOperators)\b")


def faults_of(path: Path, layer: str) -> Iterator[str]:
    if layer not in LAYERS:
        yield f"{path}: the folder '{layer}' is no layer: add it to LAYERS in {Path(__file__).name}."
        return
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
        included = INCLUDE.match(line)
        if included and (included[1] or "") not in LAYERS[: LAYERS.index(layer) + 1]:
            yield f"{path}:{number}: '{layer}' includes a later layer: move what it needs down."
        if layer != "model" and COEFFICIENTS.search(line.partition("//")[0]):
            yield f"{path}:{number}: only a model may read the equation's coefficients: ask Model instead."


def faults(root: Path) -> Iterator[str]:
    for folder in FOLDERS:
        for path in sorted((root / folder).rglob("*.[ch]pp")):
            yield from faults_of(path, "/".join(path.relative_to(root / folder).parts[:-1]))


def main() -> int:
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    print(*found, sep="\n", end="\n" if found else "")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
