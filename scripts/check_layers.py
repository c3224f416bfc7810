"""Checks the shape of the source: what may include what, and that no folder is a heap."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

# Each module may include itself, those that it names, and whatever those may include.
USES = {
    "physics": (),
    "formats": ("physics",),
    "solver": ("physics",),
    "shells": ("solver",),
    "predict": ("shells",),
    "compat": ("predict",),
    "campaign": ("formats",),
    "judging": ("campaign",),
    "store": ("campaign",),
    "survey": ("store", "predict"),
    "analysis": ("survey", "judging"),
    "cli": ("analysis",),
    "python": ("judging", "predict"),
}
# Each of these libraries is included by one module alone.
LIBRARIES = {
    "kinsol": "solver", "sundials": "solver", "Eigen": "solver", "yaml-cpp": "formats", "hdf5": "store",
    "mpi.h": "survey", "zlib": "formats", "CLI": "cli", "nanobind": "python",
}  # fmt: skip
# A folder of the solver may include itself and those before it. The files beside the folders come last.
SOLVER_LAYERS = (
    "basis",
    "newton",
    "mesh",
    "model",
    "asymptotics",
    "bvp",
    "adapt",
    "continuation",
    "goal",
    "",
)
# More sources than this no longer show a design.
MOST_SOURCES = 18

ROOTS = ("include/screenmap", "src")
OWN_INCLUDE = re.compile(r'#include "(?:screenmap/)?(\w+)/(?:(\w+)/)*\w+\.hpp"')
LIBRARY_INCLUDE = re.compile(rf"#include <({'|'.join(map(re.escape, LIBRARIES))})")
FROZEN = re.compile(r"\b(Point|Input|Theory|NamedTheory|Solver)\b(?![^(]*\")")
OF_A_POINT = re.compile(r"\b(Values|History|Outputs|Parameter)\b")
COEFFICIENTS = re.compile(r"\b(Groups(Of)?|groups|Potential(Of)?|QuadraticOperators)\b")


def reach(module: str) -> set[str]:
    return {module}.union(*map(reach, USES[module]))


def faults_of(line: str, module: str, layer: str, is_public: bool) -> Iterator[str]:
    own, library = OWN_INCLUDE.match(line), LIBRARY_INCLUDE.match(line)
    if own and own[1] not in reach(module):
        yield f"'{module}' may not use '{own[1]}': move what it needs down."
    if own and is_public and "screenmap/" not in line:
        yield "an installed header may include only installed ones."
    if library and LIBRARIES[library[1]] != module:
        yield f"only '{LIBRARIES[library[1]]}' may include {library[1]}."
    code = line.partition("//")[0]
    if not is_public and module != "compat" and FROZEN.search(code):
        yield "only the adapters in 'compat' may name the frozen types: use Values, Parameter and Predictor."
    if module != "solver":
        return
    if not is_public and OF_A_POINT.search(code):
        yield "the solver knows only an equation and a source: do this in 'predict'."
    if own and own[1] == module and (own[2] or "") not in SOLVER_LAYERS[: SOLVER_LAYERS.index(layer) + 1]:
        yield f"'{layer}' includes a later layer: move what it needs down."
    if layer != "model" and COEFFICIENTS.search(code):
        yield "only a model may read the equation's coefficients: ask Model instead."


def faults(project: Path) -> Iterator[str]:
    for root in ROOTS:
        for path in sorted((project / root).rglob("*.[ch]pp")):
            module, *folders = path.relative_to(project / root).parts[:-1]
            layer = "/".join(folders)
            if module not in USES or (module == "solver" and layer not in SOLVER_LAYERS):
                yield f"{path}: its folder is no module or layer: add it in {Path(__file__).name}."
                continue
            for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
                yield from (
                    f"{path}:{number}: {fault}" for fault in faults_of(line, module, layer, root != "src")
                )
    for folder, count in Counter(path.parent for path in (project / "src").rglob("*.cpp")).items():
        if count > MOST_SOURCES:
            yield f"{folder}: {count} sources are too many for one folder: sort them by their jobs."


def main() -> int:
    found = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    print(*found, sep="\n", end="\n" if found else "")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
