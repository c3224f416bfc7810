"""Small files of kinds that were once misread or refused with the wrong cause."""

import resource
import shutil
from pathlib import Path

import numpy as np
import pytest
from campaign.inputs import integral, refusal, run, solve, vainshtein_force
from support import program

import screenmap
from screenmap import plot

VOID = ("alpha_B=0.5", "delta_c=-0.8", "R=20")


@pytest.fixture(autouse=True)
def faults(in_empty_folder):
    shutil.copytree(program.ROOT / "tests/data/faults", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("separator", [" ", "\t", ";", ","])
@pytest.mark.parametrize("mark", ["# ", ""])
def test_a_label_may_be_the_first_column(separator, mark):
    Path("rows.txt").write_text(mark + Path("label_first.txt").read_text()[2:].replace(" ", separator))
    results, warnings = run("tables: [rows.txt]\nparameters: {delta_c: -1, R: 20}")
    assert list(screenmap.words(results.status)) == ["solved", "no_solution", "gradient_unstable"]
    assert not warnings


@pytest.mark.parametrize("name", ["void_r_delta.txt", "void_with_units.txt"])
def test_a_header_of_r_and_delta_is_a_measured_profile(name):
    shape, _ = solve("source=void_x_s.txt", *VOID)
    measured, warnings = solve(f"source={name}", "alpha_B=0.5", "R=20")
    assert measured["mass"] == pytest.approx(-1.1357e15, rel=5e-5)
    assert measured["force_ratio"] == pytest.approx(shape["force_ratio"], rel=1e-6)
    assert not warnings
    assert "delta_c is set twice" in program.screenmap("solve", f"source={name}", *VOID, expect=2).stderr


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        (("source=void_swapped.txt", *VOID), "the columns were taken as x, s"),
        (("source=void_no_header.txt", "delta_c=-1"), "the void becomes an overdensity"),
        (("source=negative_density.txt", *VOID), "is negative, since delta = delta_c s falls to -4"),
        (("source=nfw", "delta_c=-0.1"), "the density of nfw is negative"),
        (("source=hsw", "delta_c=200"), "the density of hsw is negative"),
    ],
)
def test_a_doubtful_density_gets_a_warning(words, warning):
    assert warning in solve(*words)[1]


def test_a_first_row_with_a_note_is_refused_as_a_later_one_is():
    Path("later.txt").write_text("0.3 1\n0.7 0.6 edge\n1.0 0\n")
    first, later = (
        program.screenmap("solve", f"source={name}", *VOID, expect=2).stderr
        for name in ("noted_first_row.txt", "later.txt")
    )
    assert first.removeprefix("noted_first_row.txt:1:") == later.removeprefix("later.txt:2:")


def test_the_remedy_for_a_third_column_works():
    remedy = "{file: with_errors.txt, x: 1, s: 2}"
    assert remedy in program.screenmap("solve", "source=with_errors.txt", *VOID, expect=2).stderr
    point, _ = solve(f"source={remedy}", *VOID)
    assert point["force_ratio"] == pytest.approx(
        vainshtein_force([0.3, 0.7, 1], [-0.8, -0.48, 0], 2, 0.5)[0], rel=1e-6
    )


def test_a_radius_given_twice_is_a_jump():
    point, warnings = solve("source=jump.txt", *VOID)
    unit = 1.5 * 0.3 * -0.8 * 20**3 / 2997.92458**2
    assert point["mu"] == pytest.approx(unit * integral([0, 0.5, 0.5, 1], [1, 0.8, 0.4, 0.2]), rel=1e-12)
    assert not warnings


def test_fortran_leaves_out_the_e_of_a_long_exponent():
    run("parameters: {source: fortran_exponent.txt, delta_c: 1}")
    assert list(program.read_group("campaign.h5", "inputs/source_1")["s"]) == [1, 3e-4, 0.1234e-101]


def test_a_chain_is_told_from_a_table():
    cause = refusal("tables: [chain.1.txt]\nparameters: {delta_c: 1}")
    assert "looks like a chain" in cause
    assert "{chain: chain.1.txt}" in cause


def test_a_dumped_numpy_scalar_is_named():
    cause = program.screenmap("check", "numpy_dump.yaml", expect=2).stderr
    assert "numpy_dump.yaml:2:12: this is a NumPy scalar" in cause
    assert "float()" in cause


def test_decaying_dark_matter_is_matter():
    point, _ = solve("hi_class=decaying_dark_matter.dat", "delta_c=-1", "R=20")
    assert (point["Omega_m"], point["status"]) == (pytest.approx(0.3), "no_solution")


@pytest.mark.parametrize(
    "longest", ["", "W" * 240, "many words " * 22], ids=["as is", "one word", "many words"]
)
def test_a_legend_of_long_labels_fits_the_figure(longest):
    Path("rows.csv").write_text(Path("long_labels.csv").read_text().replace("_hidden", "_hidden" + longest))
    figure = plot.profiles(run("tables: [rows.csv]\nparameters: {alpha_B: 1}")[0])
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert len(legend.get_texts()) == 6 + 2  # the curves, and the keys to the shading and the marks
    assert all(figure.bbox.contains(*corner) for corner in legend.get_window_extent().corners())
    assert legend.get_window_extent().y1 <= figure.axes[-1].get_tightbbox().y0


def test_the_limit_on_the_rows_of_a_profile_can_be_met():
    def attempt(rows, expect):
        x = np.linspace(0, 1, rows)
        np.savetxt("long.txt", np.c_[x, 1 - x**2], fmt="%.9f")
        return program.screenmap(
            "solve",
            "source=long.txt",
            *VOID,
            expect=expect,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (500_000_000,) * 2),
        )

    assert "the limit is 50000 rows" in attempt(200_000, 2).stderr
    assert "solved" in attempt(50_000, 0).stdout


def test_a_noisy_void_ends_where_other_draws_of_its_noise_do():
    theory = {
        "alpha_B": 1.5,
        "Gamma": 1.2,
        "kappa_minus": 2.6e6,
        "kappa_plus": 2e7,
        "M2": 3.4e6,
        "M_nl2": 1.9e13,
    }
    point = screenmap.solve(source="noisy_void.txt", delta_c=-1, R=15, **theory)
    assert point.delta_crit == pytest.approx(-0.42, abs=0.005)


def test_a_hi_class_file_may_be_given_as_a_map():
    words = ("delta_c=-1", "R=20")
    point, _ = solve("theory={hi_class: decaying_dark_matter.dat}", *words)
    assert point == solve("hi_class=decaying_dark_matter.dat", *words)[0]
    from_python = screenmap.solve(theory={"hi_class": "decaying_dark_matter.dat"}, delta_c=-1, R=20)
    assert from_python.delta_crit == point["delta_crit"]
