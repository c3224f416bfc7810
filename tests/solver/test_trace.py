"""`screenmap solve --trace`, and the check that keeps the solver's layers apart."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.program import ROOT, screenmap

CHAMELEON_VOID = ["alpha_B=-1", "alpha_M=1", "M2=2e4", "M_nl2=3e10", "delta_c=-1", "R=20"]


def test_trace_shows_steps_meshes_and_newton_runs_and_changes_no_result():
    plain = screenmap("solve", *CHAMELEON_VOID, "--json")
    traced = screenmap("solve", *CHAMELEON_VOID, "--json", "--trace")
    assert traced.stdout == plain.stdout
    assert "newton" not in plain.stderr
    for pattern in (
        r"^  step ",
        r"^    mesh 1: \d+ elements",
        r"^      newton: \d+ steps",
        r"^  past a turn",
    ):
        assert re.search(pattern, traced.stderr, re.MULTILINE), pattern
    assert "attempt: turning_point" in traced.stderr
    assert max(map(len, traced.stderr.splitlines())) <= 80


@pytest.mark.parametrize(
    ("path", "line", "fault"),
    [
        ("mesh/a.cpp", '#include "screenmap/solver/adapt/remesher.hpp"', "includes a later layer"),
        ("bvp/a.cpp", '#include "screenmap/solver/solver.hpp"', "includes a later layer"),
        ("bvp/a.cpp", "double d = scaled.groups.d;", "only a model may read"),
        ("other/a.cpp", "", "is no module or layer"),
        ("mesh/a.cpp", '#include "store/block.hpp"', "may not use 'store'"),
        ("mesh/a.cpp", "#include <hdf5.h>", "only 'store' may include"),
        ("mesh/a.cpp", "void f(const Point& point);", "only the adapters"),
        ("mesh/a.cpp", "void f(const Values& point);", "knows only an equation"),
        ("model/a.cpp", "double d = scaled.groups.d;", None),
        ("adapt/a.cpp", '#include "screenmap/solver/mesh/field.hpp"', None),
    ],
)
def test_layers_point_one_way(path, line, fault):
    file = Path("src/solver") / path
    file.parent.mkdir(parents=True)
    file.write_text(line + "\n")
    done = subprocess.run([sys.executable, ROOT / "scripts/check_layers.py"], capture_output=True, text=True)
    assert done.returncode == (1 if fault else 0)
    assert (fault or "") in done.stdout
