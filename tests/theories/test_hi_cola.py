"""`screenmap hicola`: the expansion and force files of Hi-COLA."""

import os
from pathlib import Path

import numpy as np
import pytest
from support.program import screenmap
from theories.backgrounds import galileon, hu_sawicki, redshifts, write_background
from theories.tables import table_of, write_table

FOLDER = os.environ.get("SCREENMAP_HI_CLASS_FILES", "")
FILES = Path(FOLDER).resolve()


def written(*words):
    """a, E, d ln E/d ln a, χ₁ and β."""
    screenmap("hicola", *words, "-o", "run", "--force")
    (a, E, slope), (same_a, chi, beta) = (
        np.loadtxt(f"run_{name}.txt", comments=None).T for name in ("expansion", "force")
    )
    np.testing.assert_array_equal(a, same_a)
    assert (a[0], a[-1]) == (1e-3, 1) and (np.diff(a) > 0).all()
    return a, E, slope, chi, beta


def test_ndgp_has_its_closed_forms():
    a, *found = written("theory=ndgp", "H0_rc=0.7", "Omega_m0=0.25")
    E = np.sqrt(0.25 / a**3 + 0.75)
    matter = 0.25 / a**3 / E**2
    B = 1 + 2 * 0.7 * E * (1 - matter / 2)
    expected = [E, -1.5 * matter, 8 * (0.7 * E) ** 2 * matter / (9 * B**2), 1 / (3 * B)]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_general_relativity_has_no_force():
    a, E, _, chi, beta = written("theory=propto_omega", "w0=-0.9")
    np.testing.assert_allclose(E**2, 0.3 / a**3 + 0.7 / a**0.3, rtol=1e-7)
    assert not chi.any() and not beta.any()


@pytest.mark.parametrize("theory", ["hi_class=background.dat", "table.csv", "campaign.yaml"])
def test_the_galileon_is_on_its_tracker_by_every_route(theory):
    write_background(galileon(redshifts()))
    write_table(table_of(galileon(redshifts(301, 999))))
    Path("campaign.yaml").write_text(
        "theory: {hi_class: background.dat}\nparameters: {z: [2, 1], delta_c: [-1, 1]}"
    )
    a, E, slope, chi, beta = written(theory)
    _, E_exact, matter, alpha_B, Gamma = table_of(galileon(1 / a - 1))[1].T
    radiation = 7.8e-5 / a**4 / E_exact**2
    np.testing.assert_allclose(E, E_exact, rtol=1e-6)
    np.testing.assert_allclose(slope, -(3 * matter + 4 * radiation) / (2 + alpha_B), rtol=1e-4)
    np.testing.assert_allclose(chi, 4 * alpha_B**2 * matter / Gamma**2, rtol=1e-4)
    np.testing.assert_allclose(beta, alpha_B**2 / (2 * Gamma), rtol=1e-4)


@pytest.mark.skipif(not (FOLDER and FILES.is_dir()), reason="SCREENMAP_HI_CLASS_FILES does not name a folder")
def test_the_galileons_force_file_is_that_of_hi_cola_itself():
    a, _, _, chi, beta = written(f"hi_class={FILES / 'hi_class_cubic_galileon.dat'}")
    theirs = np.loadtxt(FILES / "hicola_cubic_galileon_force.txt")
    late = theirs[theirs[:, 0] >= 0.5]
    for ours, column in ((chi, 1), (beta, 2)):
        np.testing.assert_allclose(np.interp(late[:, 0], a, ours), late[:, column], rtol=2e-3)


def test_noise_from_before_a_theory_is_on_is_no_fold():
    values = galileon(redshifts())
    values["braiding_smg"] = values["braiding_smg"] + 1e-10 * np.exp(-((values["z"] / 150) ** 2))
    write_background(values)
    _, _, _, chi, _ = written("hi_class=background.dat", "M2=0")
    assert chi.max() > 10
    warnings = screenmap("hicola", "hi_class=background.dat", "M2=0").stderr
    assert "a void folds at delta = -0.5269 " in warnings


def test_a_point_chooses_among_theories():
    Path("campaign.yaml").write_text("theory: ndgp\nparameters: {H0_rc: [1, 5], delta_c: [-1, 200]}")
    assert "H0_rc varies" in screenmap("hicola", "campaign.yaml", expect=2).stderr
    assert "the last is 3" in screenmap("hicola", "campaign.yaml", "--point", 4, expect=2).stderr
    np.testing.assert_array_equal(written("campaign.yaml", "--point", 2), written("theory=ndgp", "H0_rc=5"))

    z = redshifts(200, 999)
    write_table(table_of(galileon(z, 0.35), model=1), table_of(galileon(z, 0.25), model=2))
    assert "several models" in screenmap("hicola", "table.csv", expect=2).stderr
    assert "must sum to 0.25." in screenmap("hicola", "table.csv", "--point", 200).stdout


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        ("theory=propto_omega c_B=1 c_M=0.1", "alpha_M = 0.07 at z = 0"),
        ("theory=brans_dicke omega=15", "Planck mass of brans_dicke runs"),
        ("theory=hu_sawicki f_R0=1e-5", "has a mass"),
        ("hi_class=background.dat", "has a mass"),
        ("theory=kmouflage beta=0.1 K0=1 m=2", "K-mouflage term"),
        ("theory=propto_omega c_B=1 kappa_minus=1e6", "Phaedrus term"),
        ("theory=propto_omega c_B=-0.5", "gradient instability"),
        ("theory=propto_omega c_B=1 c_K=-0.5", "ghost"),
        ("alpha_B=1", "those of one moment"),
        ("table.csv", "from z = 999 to 0"),
    ],
)
def test_other_theories_are_refused_by_cause(theory, cause):
    write_background(hu_sawicki(redshifts()))
    write_table(table_of(galileon(redshifts(100, 200))))
    assert cause in screenmap("hicola", *theory.split(), expect=2).stderr
    assert not list(Path().glob("hicola_*"))


def test_it_names_the_files_for_hi_cola_and_keeps_old_ones():
    done = screenmap("hicola", "theory=propto_omega", "c_B=1.5")
    assert f'HiCOLA_preforce_filename = "{Path.cwd()}/hicola_force.txt"' in done.stdout
    assert "a void folds at delta = -0.713" in done.stderr
    before = Path("hicola_force.txt").read_text()
    assert "--force" in screenmap("hicola", "theory=ndgp", "H0_rc=1", expect=2).stderr
    assert Path("hicola_force.txt").read_text() == before
