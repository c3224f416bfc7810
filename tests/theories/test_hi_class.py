import numpy as np
import pytest
from support.program import screenmap
from theories.backgrounds import (
    assert_is_the_galileon_of_hi_class,
    empty_voids,
    galileon,
    hu_sawicki,
    redshifts,
    refusal,
    write_background,
)

THEORY = "{hi_class: background.dat}"
BETWEEN_ROWS = "z: [0, 0.013, 0.37, 1.9, 7.7]"


def assert_follows(point, closed_form, tolerance):
    exact = closed_form(point["z"])
    np.testing.assert_allclose(point["alpha_B"], exact["braiding_smg"], rtol=tolerance)
    np.testing.assert_allclose(point["Gamma"], exact["kin (D)"] * exact["c_s^2"], rtol=tolerance)
    np.testing.assert_allclose(point["E"], exact["H [1/Mpc]"] / exact["H [1/Mpc]"][0], rtol=tolerance)


def test_the_cubic_galileon_first_loses_an_empty_void_at_z_0_238():
    write_background(galileon(redshifts()))
    point = empty_voids(THEORY, BETWEEN_ROWS)
    assert_is_the_galileon_of_hi_class(point)
    assert_follows(point, galileon, 1e-7)
    assert not point["M2"].any()


def test_hu_sawicki_has_a_third_of_gravity_and_the_mass_of_its_scalaron():
    write_background(hu_sawicki(redshifts()))
    point = empty_voids(THEORY, BETWEEN_ROWS)
    np.testing.assert_allclose(point["force_ratio_linear"], 1 / 3, rtol=1e-8)
    assert not (point["alpha_B"] + point["alpha_M"]).any()
    assert point["M2"][0] / point["Gamma"][0] == pytest.approx(1.53e4, rel=5e-3)


def test_noise_in_an_f_of_R_file_is_not_a_vainshtein_term():
    values = hu_sawicki(redshifts())
    values["Mpl_running_smg"] *= 1 + 3e-5 * np.sin(1e3 * values["z"])
    write_background(values)
    point = empty_voids(THEORY, "z: [0, 1, 30]")
    assert not (point["alpha_B"] + point["alpha_M"]).any()
    warnings = screenmap("check", "campaign.yaml").stderr
    assert "alpha_M is set to -alpha_B" in warnings
    assert "noisy above z = 20" in warnings


@pytest.mark.parametrize("noisy", ["braiding_smg", "Mpl_running_smg"])
@pytest.mark.parametrize("floor", [-3e-13, 1e-11])
def test_noise_with_an_absolute_floor_is_not_one_either(noisy, floor):
    """By z = 10 the true alphas are far under the floor. The file's alpha_K is D - (3/2) alpha_B^2."""
    values = hu_sawicki(redshifts(highest=60), n=4)
    values[noisy] = values[noisy] + floor / np.sqrt(1 + values["z"])
    values["kineticity_smg"] = values["kin (D)"] - 1.5 * values["braiding_smg"] ** 2
    write_background(values)
    point = empty_voids(THEORY, "z: [0, 1, 5, 8.6, 15, 50]")
    assert not (point["alpha_B"] + point["alpha_M"]).any()
    np.testing.assert_allclose(point["force_ratio_linear"], 1 / 3, rtol=1e-6)


def test_a_true_vainshtein_term_is_kept_however_weak():
    values = galileon(redshifts())
    write_background(values | {"braiding_smg": 1e-11 * values["braiding_smg"]})
    point = empty_voids(THEORY, "z: 0")
    assert point["alpha_M"][0] == 0 < point["alpha_B"][0]


def test_a_theory_that_is_switched_on_late_is_interpolated_as_well_as_any():
    values = hu_sawicki(np.concatenate([[1e6, 1e4, 500, 180, 70, 26], redshifts(200, 19)]))
    for title in ("braiding_smg", "Mpl_running_smg", "kin (D)"):
        values[title][:4] = 0
    write_background(values)
    point = empty_voids(THEORY, "z: [0, 18, 22, 30, 100, 300]")
    np.testing.assert_allclose(point["force_ratio_linear"][:5], 1 / 3, rtol=1e-8)
    np.testing.assert_allclose(point["alpha_B"][:5], hu_sawicki(point["z"][:5])["braiding_smg"], rtol=1e-2)
    assert point["alpha_B"][5] == 0


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("ascii", "\r")])
def test_a_file_is_read_however_it_was_saved_and_early_infinities_are_passed_over(encoding, line_end):
    values = galileon(redshifts())
    values["c_s^2"][3] = np.inf
    path = write_background({"z": values["z"], **dict(reversed(values.items()))})
    path.write_bytes(path.read_text().rstrip().replace("\n", line_end).encode(encoding))
    assert_follows(empty_voids(THEORY, BETWEEN_ROWS), galileon, 1e-7)


def test_a_file_of_100_megabytes_is_read():
    path = write_background(galileon(redshifts(40_000, 1e14)))
    title, header, *rows = path.read_text().splitlines()
    header += "".join(f" {i}:unused {i}" for i in range(13, 103))
    padding = f"{1.0:25.12e}" * 90 + "\n"
    path.write_text(f"{title}\n{header}\n{padding.join(rows)}{padding}")
    assert path.stat().st_size > 100e6
    point = empty_voids(THEORY, BETWEEN_ROWS)
    path.unlink()
    assert_follows(point, galileon, 1e-10)
    assert not point["M2"].any()


@pytest.mark.parametrize("title", ["tensor_excess_smg", "beyond_horndeski_smg"])
def test_a_theory_beyond_luminal_horndeski_is_refused(title):
    values = galileon(redshifts())
    write_background(values | {title: 0.1 * values["braiding_smg"]})
    assert f"{title} is" in refusal(THEORY)


@pytest.mark.parametrize("species", ["dcdm", "idm", "idm_dr"])
def test_every_kind_of_dark_matter_is_matter(species):
    values = galileon(redshifts())
    values["(.)rho_cdm"] = values[f"(.)rho_{species}"] = values["(.)rho_cdm"] / 2
    write_background(values | {"(.)rho_dr": values["(.)rho_b"], "(.)rho_crit": values["H [1/Mpc]"] ** 2})
    assert empty_voids(THEORY, "z: 0")["Omega_m"][0] == pytest.approx(0.27974, rel=1e-9)
    done = screenmap("check", "campaign.yaml")
    assert f"rho_b + rho_cdm + rho_{species}\n" in done.stdout
    assert not done.stderr


def test_massive_neutrinos_count_by_rho_minus_3p_and_what_is_left_out_is_named():
    values = galileon(redshifts())
    today = values["H [1/Mpc]"][-1] ** 2 * (1 + values["z"]) ** 3
    for name, share in {"rho_ncdm[0]": 0.01, "p_ncdm[0]": 0.001, "rho_ncdm[1]": 0.02, "rho_scf": 0.1}.items():
        values[f"(.){name}"] = share * today
    write_background(values)
    assert empty_voids(THEORY, "z: 0")["Omega_m"][0] == pytest.approx(0.27974 + 0.007, rel=1e-9)
    warnings = screenmap("check", "campaign.yaml").stderr
    for words in ("counts rho_ncdm - 3 p_ncdm", "rho_ncdm[1] is left out", "rho_scf is left out"):
        assert words in warnings


def test_another_file_is_refused_with_the_setting_that_every_version_reads():
    write_background({"a": redshifts(), "b": redshifts()})
    assert "'write background = yes'" in refusal(THEORY)


def test_a_file_without_the_alphas_names_the_setting():
    write_background({title: x for title, x in galileon(redshifts()).items() if "smg" not in title})
    assert "output_background_smg" in refusal(THEORY)


@pytest.mark.parametrize("lost_bytes", [5, 100, 300, 30_000])
def test_a_cut_off_file_is_refused(lost_bytes):
    path = write_background(galileon(redshifts()))
    path.write_bytes(path.read_bytes()[:-lost_bytes])
    assert "cut off" in refusal(THEORY)


def test_a_redshift_outside_the_table_is_refused():
    write_background(galileon(redshifts(highest=50)))
    assert "keep z from 0 to 50" in refusal(THEORY, "z: [0, 60]")
