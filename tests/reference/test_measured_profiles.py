"""Heavy fields on measured profiles, against finite volumes: the force at several radii, and the charge."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from reference import crosscheck, exact_reference
from support import program

FOLDER = os.environ.get("SCREENMAP_PUBLISHED_FILES", "")
FILES = Path(FOLDER).resolve()
published = pytest.mark.skipif(
    not (FOLDER and FILES.is_dir()), reason="SCREENMAP_PUBLISHED_FILES does not name a folder"
)

RADII = (0.1, 0.3, 0.62, 0.93, 1.0, 1.1)
# The mean density of matter in g/cm3, and a kilometre in Mpc/h.
MEAN_DENSITY = 2.761e-30
KILOMETRE = 0.7 / 3.0857e19
EARTH = {"delta_c": 13 / MEAN_DENSITY, "R": 6371 * KILOMETRE, "delta_inf": 3e5}
SUN = {"delta_c": 150 / MEAN_DENSITY, "R": 6.8e5 * KILOMETRE, "delta_inf": 3e5}
VOID = {"delta_c": -0.46, "R": 133.2}


def assert_agrees(table, theory, inputs, settled_radii):
    """At least so many radii must have a flux that the reference resolves, and so must the peak."""
    listed = ", ".join(f"{name}: {value}" for name, value in inputs.items())
    results = program.survey(
        f"theory: {theory}\nparameters: {{source: {table}, {listed}}}\nprofiles: {list(RADII)}\n"
    )
    found, profiles = program.read_group(results), program.read_group(results, "profiles")
    with np.errstate(all="ignore"):
        expected = exact_reference.solve(exact_reference.Case(theory, source=table, **inputs), RADII)

    assert expected["charge_error"] < crosscheck.SETTLED
    assert found["charge_ratio"][0] == pytest.approx(
        expected["charge_ratio"], rel=crosscheck.TOLERANCE, abs=0
    )
    is_settled = expected["error"] < crosscheck.SETTLED
    allowed = crosscheck.TOLERANCE * np.abs(expected["force_ratio"]) + expected["floor"]
    assert np.all((np.abs(profiles["force_ratio"][0] - expected["force_ratio"]) <= allowed)[is_settled])
    assert np.count_nonzero(expected["force_ratio"][is_settled]) >= settled_radii
    if theory != "symmetron":
        change = expected["field_ambient"] - expected["field"]
        scale = np.abs(change).max()
        np.testing.assert_allclose(profiles["Q"][0], change, rtol=crosscheck.TOLERANCE, atol=1e-9 * scale)


@pytest.mark.parametrize(
    ("table", "theory", "inputs", "settled_radii"),
    [
        ("void.csv", "chameleon", VOID | {"beta": 1, "Lambda": 0.1}, 4),
        ("void.csv", "chameleon", VOID | {"beta": 1, "Lambda": 2.4e-3}, 5),
        ("void.csv", "symmetron", VOID | {"beta": 1, "a_ssb": 0.9, "range": 1e-3}, 5),
        ("void.csv", "symmetron", VOID | {"beta": 1, "a_ssb": 0.9, "range": 1e-6}, 5),
        ("halo.csv", "hu_sawicki", {"delta_c": 700, "R": 1, "f_R0": 1e-7}, 4),
        ("halo.csv", "symmetron", {"delta_c": 700, "R": 1, "beta": 1, "a_ssb": 0.05, "range": 1e-3}, 3),
        ("planet.csv", "chameleon", EARTH | {"beta": 1, "Lambda": 2.4e-3}, 2),
        ("planet.csv", "chameleon", EARTH | {"beta": 1e-2, "Lambda": 10, "n": 4}, 2),
        ("planet.csv", "symmetron", EARTH | {"beta": 1, "a_ssb": 7e-11, "range": 10 * KILOMETRE}, 2),
        ("polytrope.csv", "chameleon", EARTH | {"beta": 1, "Lambda": 1}, 2),
        ("star.csv", "chameleon", SUN | {"beta": 1, "Lambda": 1}, 2),
    ],
)
def test_the_profiles_of_the_stress_campaign(table, theory, inputs, settled_radii):
    subprocess.run(
        [program.BUILD / "tests/stress_table", "500", "1", theory], capture_output=True, check=True
    )
    assert_agrees(table, theory, inputs, settled_radii)


def written(radii, density):
    columns = np.c_[radii / radii[-1], density / density[0]]
    np.savetxt("table.csv", columns, delimiter=",", header="x,s", comments="")
    return "table.csv"


@published
@pytest.mark.parametrize(
    ("theory", "inputs"),
    [
        ("chameleon", {"beta": 1, "Lambda": 2.4e-3, "n": 4}),
        ("symmetron", {"beta": 1, "a_ssb": 0.5, "range": 1e-5}),
    ],
)
def test_the_void_of_boss_cmass(theory, inputs):
    assert_agrees(written(*np.loadtxt(FILES / "void_boss_cmass.txt").T), theory, VOID | inputs, 1)


@published
@pytest.mark.parametrize("inputs", [{"beta": 1e4, "Lambda": 2.4e-3, "n": 4}, {"beta": 1, "Lambda": 1}])
def test_the_earth_of_prem(inputs):
    table = written(*np.loadtxt(FILES / "earth_prem.csv", delimiter=";", skiprows=1).T)
    assert_agrees(table, "chameleon", EARTH | inputs, 1)


@published
@pytest.mark.parametrize("inputs", [{"beta": 1e4, "Lambda": 2.4e-3, "n": 4}, {"beta": 1, "Lambda": 1}])
def test_the_sun_of_bahcall_and_serenelli(inputs):
    table = written(*np.loadtxt(FILES / "sun_bs05.dat", usecols=(1, 3)).T)
    assert_agrees(table, "chameleon", SUN | inputs, 1)
