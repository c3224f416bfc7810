"""Catalogues with columns and units of their own, and inputs that would have no effect."""

import gzip
import shutil
from pathlib import Path

import numpy as np
import pytest
from astropy import units
from astropy.cosmology.units import littleh
from astropy.table import Table
from campaign.inputs import check, refusal, run, run_file, solve
from support import program

VOIDS = "theory: ndgp\nparameters: {H0_rc: 1, delta_c: -0.8}\ntables: [%s]"
HALOES = "theory: ndgp\nparameters: {H0_rc: 1, source: nfw}\ntables: [%s]"


@pytest.fixture(autouse=True)
def samples(in_empty_folder):
    for folder in ("inputs", "habits"):
        shutil.copytree(program.ROOT / "tests/data" / folder, ".", dirs_exist_ok=True)


def test_a_z_beside_x_and_y_is_no_redshift():
    results, warnings = run_file("xyz")
    np.testing.assert_allclose(results.force_ratio_linear, 0.12346, rtol=1e-4)
    assert "taken for a coordinate" in warnings
    assert run(VOIDS % "{chain: xyz.txt, columns: {R: radius, z: z}}")[0].z[0] == 3.5
    Path("left.txt").write_text("x y z R\n1 2 0.5 14\n")
    assert "stands beside x and y" in check(VOIDS % "{file: left.txt, ignore: [x, y]}").stderr


@pytest.mark.parametrize("column", ["radius", 4])
def test_columns_choose_among_those_of_a_catalogue(column):
    assert "xyz.txt:1: unknown columns 'x', 'y', 'radius'" in refusal(VOIDS % "xyz.txt")
    results, warnings = run(VOIDS % f"{{file: xyz.txt, columns: {{R: {column}, name: x}}}}")
    assert list(results.R) == [14.2, 21.6, 11.3]
    assert (results.name[1], results.attrs["z"], warnings) == ("18.9", 0, "")


def test_a_catalogue_with_no_header_is_read_by_number_and_through_gzip():
    Path("bare.txt.gz").write_bytes(gzip.compress(b"# made for a test\n7 14200 3\n8 21600 4\n"))
    assert "no line names the columns" in refusal(VOIDS % "bare.txt.gz")
    results, _ = run(VOIDS % "{file: bare.txt.gz, columns: {R: 2}, units: {R: kpc}}")
    np.testing.assert_allclose(results.R, [14.2 * 0.7, 21.6 * 0.7], rtol=1e-14)


def test_ignore_passes_over_columns():
    assert "'ignore: [RA, Dec]'" in refusal(HALOES % "clusters.csv")
    results, warnings = run(HALOES % "{file: clusters.csv, ignore: [RA, Dec]}")
    assert (results.R[0], warnings) == (pytest.approx(1.24308, rel=1e-5), "")
    assert run(HALOES % "{chain: clusters.csv}")[0].R[0] == results.R[0]


def test_a_redshift_or_a_weight_is_not_passed_over_in_silence():
    entry = "{file: clusters.csv, columns: {M200c: M200c}%s}"
    assert "'z' is not used" in check(HALOES % (entry % "")).stderr
    assert not check(HALOES % (entry % ", ignore: z")).stderr
    Path("clusters.csv").write_text("M200c,weights\n1e14,2\n")
    assert "'weight: weights'" in check(HALOES % (entry % "")).stderr


def test_an_ecsv_file_keeps_its_units():
    results, warnings = run_file("objects_ecsv")
    assert results.mass[0] == pytest.approx(4.2e14, rel=1e-3)
    assert (results.force_ratio[0], warnings) == (pytest.approx(0.06117, rel=1e-3), "")


@pytest.mark.parametrize("delimiter", [" ", ","])
@pytest.mark.parametrize("key", ["file", "chain"])
def test_what_astropy_writes_is_read(delimiter, key):
    table = Table(meta={"history": ["made up", {"by": (1, 2)}]})
    table["M"] = [2.0, 3.0] * units.Unit(1e14 * units.Msun / littleh)
    table["d"] = np.log10([500.0, 2000.0]) * units.dex(units.kpc)
    table["d"].description = "a long: description, that goes on " * 5
    table["id"] = ["Abell 1", "Abell 2"]
    table.write("made.ecsv", delimiter=delimiter)
    results, _ = run(HALOES % f"{{{key}: made.ecsv, columns: {{M200c: M, r_probe: d}}}}")
    np.testing.assert_allclose(np.c_[results.M200c, results.r_probe], [[2e14, 0.35], [3e14, 1.4]], rtol=1e-14)


def test_a_unit_stands_in_the_header_or_under_units_or_in_the_cell():
    Path("rows.csv").write_text("M200c [Msun],r_probe (kpc/h)\n1e14,500\n1e14,2 Mpc\n")
    results, _ = run(HALOES % "rows.csv")
    np.testing.assert_allclose(np.c_[results.M200c, results.r_probe], [[7e13, 0.5], [7e13, 1.4]], rtol=1e-14)
    results, warnings = run(HALOES % "{file: rows.csv, units: {M200c: 10 Msun/h}}")
    assert results.M200c[0] == 1e15
    assert "the header gives M200c in Msun" in warnings


def test_a_column_of_logarithms_is_not_read_as_a_mass_in_silence():
    Path("rows.csv").write_text("logM,RA\n14,3\n")
    entry = "{file: rows.csv, columns: {M200c: logM}%s}"
    assert "dex(Msun/h)" in check(HALOES % (entry % "")).stderr
    results, warnings = run(HALOES % (entry % ", units: {M200c: dex(Msun)}"))
    assert (results.M200c[0], warnings) == (pytest.approx(7e13), "")


def test_a_halo_finder_numbers_its_columns_and_may_find_no_mass():
    Path("hlist").write_text(
        "#id(0) x(1) y(2) z(3) M200c(4)\n#Omega_M = 0.3; h0 = 0.7\n#ID: ID of halo\n"
        "11 1 2 3 1e12\n12 1 2 3 0.0e+00\n13 1 2 3 3e12\n"
    )
    results, warnings = run(HALOES % "{file: hlist, columns: {M200c: M200c, name: id}}")
    assert (list(results.name), list(results.M200c)) == (["11", "13"], [1e12, 3e12])
    assert warnings.count("warning") == 1
    assert "hlist:5: the mass is 0" in warnings


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("file: xyz.txt, columns: {R: radios}", "Did you mean 'radius'?"),
        ("file: xyz.txt, columns: {radius: R}", "'INPUT: COLUMN'"),
        ("file: xyz.txt, columns: {R: 5}", "count them from 1 to 4"),
        ("file: xyz.txt, columns: {R: 4}, units: {radius: kpc}", "'INPUT: UNIT'"),
        ("file: xyz.txt, columns: {R: 4}, units: {R: Msun}", "not a unit of length"),
        ("file: xyz.txt, ignore: [x, y, w]", "has no column 'w'"),
        ("file: halo.fits", "FITS"),
    ],
)
def test_each_mistake_is_refused_by_cause(entry, cause):
    assert cause in refusal(VOIDS % f"{{{entry}}}")


def test_an_input_that_no_source_reads_gets_a_warning():
    assert "concentration has no effect, since the source is top_hat" in run_file("idle_input")[1]
    results, warnings = run(Path("idle_input.yaml").read_text().replace("0.2}", "0.2, source: nfw}")[:-16])
    np.testing.assert_allclose(results.force_ratio, [0.0092546, 0.0070033], rtol=1e-3)
    assert not warnings
    assert "hsw_scale has no effect" in solve("source=nfw", "delta_c=200", "hsw_scale=1")[1]
    assert "epsilon has no effect" in solve("source=hsw", "delta_c=-0.5", "epsilon=0.1")[1]


def test_a_slice_at_a_mass_takes_a_unit_and_warns_without_one():
    run_file("at_little_h")
    words = "boundary", "at_little_h.h5", "--along", "H0_rc", "--at"
    done = program.screenmap(*words, "M200c=1e14 Msun")
    assert "6.833" in done.stdout
    assert "warning" not in done.stderr
    assert "M200c=1e14 Msun" in program.screenmap(*words, "M200c=1e14").stderr


STACK = "{file: stacks.csv, x: x, delta: delta, %s}"
EARLY, LATE = (STACK % f"where: {{redshift: {z}}}" for z in (0.5, 0))


@pytest.mark.parametrize(
    ("rest", "warning"),
    [
        (
            f"source: {STACK % 'each: redshift'}}}",
            "'redshift' looks like z, but sets no input, so every point has z = 0",
        ),
        (
            f"z: 0.5, source: {STACK % 'each: redshift'}}}",
            "every point has z = 0.5. To give each profile its own",
        ),
        (f"source: {EARLY}}}", "set 'z: 0.5'"),
        (f"R: 9, z: 0, source: {(STACK % 'each: R').replace('stacks', 'sizes')}}}", "every point has R = 9"),
        (f"R: 9}}\ntables: [[{{source: {EARLY}}}, {{source: {LATE}}}]]", "'redshift' looks like z"),
        ("R: 9}\ntables: [[{label_z: 0, delta_c: 1}, {label_z: 1, delta_c: 2}]]", "label_z looks like z"),
        ("h: 0.7}\ntables: [{file: voids.csv, columns: {delta_c: depth}}]", "add 'R: radius' to 'columns'"),
        (f"source: {LATE}}}", None),
        (f"z: 0.5, source: {EARLY}}}", None),
        (f"R: 9}}\ntables: [[{{z: 0.5, source: {EARLY}}}, {{z: 0, source: {LATE}}}]]", None),
        ("R: 9}\ntables: [[{label_z: low, delta_c: 1}, {label_z: high, delta_c: 2}]]", None),
        ("delta_c: 1}\ntables: [{file: voids.csv, columns: {R_comoving: size}}]", None),
        ("R: 9}\ntables: [{file: voids.csv, columns: {delta_c: depth}, ignore: radius}]", None),
    ],
)
def test_a_label_or_column_that_is_named_like_an_input_and_does_not_set_it_has_a_warning(rest, warning):
    rows = ",x,delta\n0,0,-0.8\n0,1,0\n0.5,0,-0.6\n0.5,1,0\n"
    Path("stacks.csv").write_text("redshift" + rows)
    Path("sizes.csv").write_text("R" + rows.replace("\n0,", "\n20,"))
    Path("voids.csv").write_text("depth,radius,size\n-0.5,10,11\n-0.6,20,22\n")
    printed = " ".join(check("theory: ndgp\nparameters: {H0_rc: 1, " + rest).stderr.split())
    assert warning in printed if warning else not printed
