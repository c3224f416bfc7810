"""Profiles as logarithms, 1 + delta, masses and rotation curves, in comoving radii, and from codes."""

import gzip
import lzma
import shutil
from pathlib import Path

import numpy as np
import pytest
from campaign.inputs import check, refusal, run, solve
from support import program

import screenmap

NDGP = "theory=ndgp", "H0_rc=1"
# In kpc (km/s)² per solar mass.
NEWTON = 4.300917e-6


@pytest.fixture(autouse=True)
def samples(in_empty_folder):
    for folder in ("inputs", "habits"):
        shutil.copytree(program.ROOT / "tests/data" / folder, ".", dirs_exist_ok=True)


def refused(source):
    return program.screenmap("solve", *NDGP, f"source={source}", expect=2).stderr


@pytest.mark.parametrize(
    ("source", "mass", "tolerance"),
    [
        ("halo.csv.gz", 8.9748e13, 1e-4),
        ("profile.ecsv", 8.9748e13, 1e-4),
        (
            "{file: star_profile.data, log_r: logR, log_rho: logRho, r_unit: Rsun, rho_unit: g/cm3}",
            0.5668,
            0.01,
        ),
        ("{file: star_profile.data, log_r: 3, log_rho: 5, r_unit: Rsun, rho_unit: g/cm3}", 0.5668, 0.01),
        ("{file: star_profile.data, log_r: 3, mass: mass, r_unit: Rsun, mass_unit: Msun}", 0.7, 1e-9),
        ("{file: star.gyre, r: 2, rho: 7, r_unit: cm, rho_unit: g/cm3}", 0.5668, 1e-3),
        ("{file: log_density.txt, r: 1, rho: 2}", 1.146e8, 0.01),
        ("{file: enclosed.txt, mass: M}", 2.833e14, 2e-4),
        ("{file: log_bins.txt, interpolation: log}", 3.252e14, 0.02),
    ],
)
def test_the_body_has_its_mass(source, mass, tolerance):
    found, warnings = solve(*NDGP, f"source={source}")
    assert (found["mass"], warnings) == (pytest.approx(mass, rel=tolerance), "")


def test_a_mass_at_500_times_the_critical_density_gives_its_radius():
    found, warnings = solve(*NDGP, "M500c=4e14", "source=nfw")
    assert (found["R"], warnings) == (pytest.approx(0.88286, rel=1e-5), "")


def test_a_column_that_is_called_a_logarithm_is_one():
    source = "source={file: star_profile.data, r: logR, rho: logRho, r_unit: Rsun, rho_unit: g/cm3}"
    found, warnings = solve(*NDGP, source)
    assert found["mass"] == pytest.approx(0.5668, rel=0.01)
    assert "choose it as log_rho" in warnings
    Path("ln.txt").write_text("r ln_rho\n1 2\n2 1\n")
    assert "natural logarithm" in refused("{file: ln.txt, r: 1, log_rho: 2, rho_unit: g/cm3}")


def test_a_density_over_its_mean_is_a_void():
    assert "one_plus_delta" in solve(*NDGP, "R=18", "source={file: density_ratio.txt, x: 1, delta: 2}")[1]
    found, warnings = solve(*NDGP, "R=18", "source={file: density_ratio.txt, x: 1, one_plus_delta: 2}")
    assert (found["mass"], warnings) == (pytest.approx(-1.499e15, rel=1e-3), "")


def test_comoving_radii_shrink_with_each_points_redshift_and_keep_the_mass():
    physical, warnings = solve(*NDGP, "z=0.4", "source=comoving.txt")
    assert "says comoving" in warnings
    source = "{file: comoving.txt, comoving: true}"
    results, warnings = run(f"theory: ndgp\nparameters: {{H0_rc: 1, z: [0, 0.4], source: {source}}}")
    np.testing.assert_allclose(results.R, [0.7, 0.5], rtol=1e-6)
    np.testing.assert_allclose(results.mass, physical["mass"], rtol=1e-12)
    assert (results.force_ratio[1], warnings) == (pytest.approx(0.05697, rel=1e-3), "")
    Path("campaign.yaml").write_text(Path("campaign.yaml").read_text().replace("true", "false"))
    assert "source" in program.screenmap("run", "campaign.yaml", expect=2).stderr


def test_rows_that_are_too_far_apart_get_a_warning():
    assert "too far apart" in solve(*NDGP, "source=log_bins.txt")[1]
    found, warnings = solve(*NDGP, "source={file: log_bins.txt, interpolation: linear}")
    assert (found["mass"], warnings) == (pytest.approx(3.724e14, rel=1e-3), "")


def test_a_power_law_is_followed_between_its_rows():
    np.savetxt("law.txt", [[r, 1e4 / r**2] for r in (0.01, 0.1, 1.0)], header="r delta")
    found, _ = solve("source={file: law.txt, interpolation: log}")
    mean_density = 0.3 * 2.77537e11
    assert found["mass"] == pytest.approx(4 * np.pi * mean_density * 1e4 * (0.99 + 0.01 / 3), rel=2e-4)


@pytest.mark.parametrize("key", ["mass", "v_circ"])
def test_a_mass_or_a_rotation_curve_screens_as_its_halo_does_between_the_rows(key):
    def mass(r):
        return 1e12 * (np.log1p(r / 20) - r / (r + 20))

    radii = np.geomspace(1, 200, 25)
    values = mass(radii) if key == "mass" else np.sqrt(NEWTON * mass(radii) / radii)
    np.savetxt("curve.txt", np.c_[radii, values][::-1])
    unit = "Msun" if key == "mass" else "km/s"
    source = {"file": "curve.txt", "r": 1, key: 2, "r_unit": "kpc", f"{key}_unit": unit}
    at = np.array([3.3, 17, 90])
    point = screenmap.solve(x=at / 200, source=source, alpha_B=1)
    assert point.mass == pytest.approx(0.7 * mass(200), rel=1e-6)
    mean = mass(at) / (4 / 3 * np.pi * at**3 * 0.3 * 277.537 * 0.7**2)
    np.testing.assert_allclose(point.profile["force_ratio"], 1 / (1 + np.sqrt(1 + 1.2 * mean)), rtol=1e-3)


def test_lines_above_a_table_are_passed_over_only_if_they_are_surely_no_rows():
    rows = Path("star.gyre").read_text().splitlines(keepends=True)
    source = "{file: star.gyre, r: 2, rho: 7, r_unit: cm, rho_unit: g/cm3%s}"
    Path("star.gyre").write_text("".join([rows[0].replace("120", "7", 1), *rows[1:]]))
    assert "'skip: 1'" in refused(source % "")
    assert solve(*NDGP, "source=" + source % ", skip: 1")[0]["mass"] == pytest.approx(0.5668, rel=1e-3)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("halo.fits", "binary format FITS"),
        ("cut.gz", "damaged or cut short"),
        ("halo.xz", "compressed with xz"),
        ("enclosed.txt", "an enclosed mass"),
        ("{file: enclosed.txt, x: 1, mass: 2}", "only with physical radii"),
        ("{file: enclosed.txt, v_circ: 2}", "not a unit of speed"),
        ("{file: enclosed.txt, mass: 2, rho_unit: g/cm3}", "rho_unit has no effect"),
        ("{file: point.txt, r: 1, mass: 2}", "mass has no unit"),
        ("{file: point.txt, r: 1, mass: 2, mass_unit: Msun}", "jumps at r = 0"),
        ("{file: density_ratio.txt, x: 1, s: 2, comoving: true}", "neither comoving nor physical"),
        ("{file: log_bins.txt, interpolation: cubic}", "write log or linear"),
    ],
)
def test_each_mistake_is_refused_by_cause(source, cause):
    Path("cut.gz").write_bytes(gzip.compress(Path("comoving.txt").read_bytes())[:-20])
    Path("halo.xz").write_bytes(lzma.compress(b"0 1\n1 0\n"))
    Path("point.txt").write_text("0 1\n1 2\n")
    assert cause in refused(source)


def test_a_file_of_stacks_is_opened_once_for_all_the_rows_that_pick_from_it():
    stacks = "".join(f"{k},{x},{-0.1 * k * (1 - x)}\n" for x in (0, 0.5, 1) for k in range(1, 6))
    rows = ", ".join(f"{{source: {{file: /dev/stdin, where: {{k: {k}.0}}}}}}" for k in (4, 2, 5))
    Path("piped.yaml").write_text(f"tables: [[{rows}]]")
    # A pipe can be read only once.
    program.screenmap("run", "piped.yaml", input="k,x,delta\n" + stacks)
    np.testing.assert_allclose(screenmap.open("piped.h5").delta_c, [-0.4, -0.2, -0.5])
    Path("stacks.csv").write_text("k,x,delta\n" + stacks)
    wrong = rows.replace("/dev/stdin", "stacks.csv").replace("5.0", "6")
    assert "choose from '1', '2', '3', '4', '5'" in refusal(f"tables: [[{wrong}]]")


@pytest.mark.parametrize(
    ("key", "warning"),
    [
        ("each: size", "stacks.csv:3: this row is a stack by itself"),
        ("where: {size: a}", "stacks.csv:3: 'A'"),
    ],
)
def test_a_mistyped_label_does_not_take_a_row_from_its_stack_in_silence(key, warning):
    rows = "size,x,delta\na,0,-0.8\nA,0.5,-0.5\na,1,0\nb,0,-0.6\nb,1,0\n"
    campaign = f"parameters: {{alpha_B: 1, source: {{file: stacks.csv, {key}}}}}"
    Path("stacks.csv").write_text(rows)
    assert warning in check(campaign).stderr
    Path("stacks.csv").write_text(rows.replace("A", "a"))
    assert not check(campaign).stderr
