"""Output of hi_class, mochi_class and Hi-COLA themselves, from the folder in SCREENMAP_HI_CLASS_FILES."""

import os
from pathlib import Path

import numpy as np
import pytest
from support.program import ROOT
from theories.backgrounds import assert_is_the_galileon_of_hi_class, chi_1, empty_voids, refusal, results_of

from screenmap.derive.command import main

FOLDER = os.environ.get("SCREENMAP_HI_CLASS_FILES", "")
FILES = Path(FOLDER).resolve()
pytestmark = pytest.mark.skipif(
    not (FOLDER and FILES.is_dir()), reason="SCREENMAP_HI_CLASS_FILES does not name a folder"
)


def theory(name):
    return f"{{hi_class: '{FILES / name}'}}"


def hi_cola():
    """z, χ/δ and β for a ≥ 0.5."""
    a, chi, beta = np.loadtxt(FILES / "hicola_cubic_galileon_force.txt").T
    return (1 / a[a >= 0.5] - 1).tolist(), chi[a >= 0.5], beta[a >= 0.5]


def test_hi_class_galileon_gives_its_own_values():
    assert_is_the_galileon_of_hi_class(empty_voids(theory("hi_class_cubic_galileon.dat"), "z: [0, 1]"))


@pytest.mark.parametrize("route", ["file", "lagrangian"])
def test_the_galileon_agrees_with_hi_cola(route):
    z, chi, beta = hi_cola()
    if route == "file":
        point = empty_voids(theory("hi_class_cubic_galileon.dat"), f"z: {z}")
    else:
        model = (ROOT / "campaigns/models/cubic_galileon.yaml").read_text()
        Path("model.yaml").write_text(model.partition("\nz:")[0] + f"\nz: {z}\n")
        assert main(["model.yaml"]) == 0
        point = results_of("tables: [model.csv]\nparameters: {delta_c: 1}")
    np.testing.assert_allclose(point["force_ratio_linear"], beta, rtol=2e-3)
    np.testing.assert_allclose(chi_1(point), chi, rtol=2e-3)


def test_propto_omega_from_a_file():
    point = empty_voids(theory("hi_class_propto_omega.dat"), "z: 0")
    point["planck_mass2"] = 0.309883 / point["Omega_m"]
    found = [point[name][0] for name in ("alpha_B", "alpha_M", "planck_mass2", "Gamma", "force_ratio_linear")]
    np.testing.assert_allclose(found, [0.552021, 0.207008, 1.12424, 1.05887, 0.440671], rtol=1e-5)


def test_brans_dicke_from_hi_class_2():
    point = empty_voids(theory("hi_class_v2_brans_dicke.dat"), "z: [0, 0.5, 2, 9]")
    np.testing.assert_allclose(point["force_ratio_linear"], 1 / 33, rtol=1e-4)
    assert not chi_1(point).any()


@pytest.mark.parametrize(
    ("name", "lagrangian", "inputs"),
    [
        (
            "hi_class_cubic_galileon.dat",
            "K: -X, G3: c*X, start: {z: 2000, phi: 0, phi_dot: 1/(3*c*H)}",
            "c: 0.16, Omega_m0: 0.27974098, Omega_r0: 7.833695e-5",
        ),
        (
            "hi_class_v2_brans_dicke.dat",
            "K: 15*X/phi - c, G4: phi/2, start: {z: 1e9, phi: 1, phi_dot: 0}",
            "c: 2.1, Omega_m0: 0.31204588, Omega_r0: 9.167130e-5",
        ),
    ],
    ids=["Galileon", "Brans-Dicke"],
)
def test_a_lagrangian_has_the_background_of_hi_class(name, lagrangian, inputs):
    """The densities are those of the file's last row. Its Γ takes a derivative of the rows."""
    redshifts = "z: [0, 0.25, 0.5, 1, 2, 5]"
    expected = empty_voids(theory(name), redshifts)
    found = empty_voids(f"{{{lagrangian}, tune: c}}", f"{redshifts}, {inputs}")
    for column in ("alpha_B", "alpha_M", "alpha_K", "E", "Omega_m"):
        np.testing.assert_allclose(found[column], expected[column], rtol=1e-6, err_msg=column)
    np.testing.assert_allclose(found["Gamma"], expected["Gamma"], rtol=1e-4)


def test_hu_sawicki_from_mochi_class():
    point = empty_voids(theory("mochi_class_hu_sawicki.dat"), "z: [0, 0.5, 2, 9, 18]")
    np.testing.assert_allclose(point["force_ratio_linear"], 1 / 3, rtol=1e-4)
    assert point["M2"][0] / point["Gamma"][0] == pytest.approx(1.53e4, rel=5e-3)
    assert not chi_1(point).any()


def test_hu_sawicki_with_n_4_from_mochi_class_whose_braiding_is_noise_before_z_8():
    named = "theory: hu_sawicki\nparameters: {n: 4, f_R0: 1e-4, Omega_m0: 0.309883, "
    from_file = f"theory: {theory('mochi_class_hu_sawicki_n4.dat')}\nparameters: {{"
    halo = "source: nfw, M200c: 1e14}"
    ours, theirs = (results_of(start + halo)["force_ratio"] for start in (from_file, named))
    np.testing.assert_allclose(ours, theirs, rtol=1e-3)
    point = empty_voids(theory("mochi_class_hu_sawicki_n4.dat"), "z: [0, 2, 6, 9, 18, 60]")
    np.testing.assert_allclose(point["force_ratio_linear"], 1 / 3, rtol=1e-4)


def test_the_galileon_of_mochi_class_is_on_its_tracker():
    point = empty_voids(theory("mochi_class_cubic_galileon.dat"), "z: [0, 0.5]")
    np.testing.assert_allclose(point["alpha_B"], 2 * (1 - point["Omega_m"]), rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("hi_class_v2_not_luminal.dat", "not luminal"),
        ("hi_class_without_alphas.dat", "output_background_smg"),
        ("hicola_cubic_galileon_force.txt", "not a background file"),
    ],
)
def test_other_files_are_refused_with_the_cause(name, cause):
    assert cause in refusal(theory(name))
