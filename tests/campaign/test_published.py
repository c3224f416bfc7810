"""Profiles and chains as others published them, from the folder in SCREENMAP_PUBLISHED_FILES."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from campaign.inputs import SOLAR_MASS, SOLAR_RADIUS, integral, run, solve, vainshtein_force

FOLDER = os.environ.get("SCREENMAP_PUBLISHED_FILES", "")
FILES = Path(FOLDER).resolve()
pytestmark = pytest.mark.skipif(
    not (FOLDER and FILES.is_dir()), reason="SCREENMAP_PUBLISHED_FILES does not name a folder"
)


def masses(source):
    """In kilograms, in two theories at two redshifts."""
    results, warnings = run(
        f"theory: propto_omega\nparameters: {{source: {source}, c_B: 0.5, c_M: [0, 0.3], z: [0, 2]}}"
    )
    return results.mass.values / 0.7 * SOLAR_MASS, warnings


def test_the_sun_of_bahcall_and_serenelli():
    radii, rho = np.loadtxt(FILES / "sun_bs05.dat", usecols=(1, 3)).T
    found, warnings = masses(f"{{file: '{FILES}/sun_bs05.dat', r: 2, rho: 4, r_unit: Rsun, rho_unit: g/cm3}}")
    np.testing.assert_allclose(found, 4 * np.pi * integral(radii * SOLAR_RADIUS, rho * 1e3), rtol=1e-6)
    np.testing.assert_allclose(found, SOLAR_MASS, rtol=1e-3)
    assert not warnings


def test_the_earth_of_prem_whose_header_has_the_wrong_unit():
    radii, rho = np.loadtxt(FILES / "earth_prem.csv", delimiter=";", skiprows=1).T
    found, warnings = masses(f"{{file: '{FILES}/earth_prem.csv', rho_unit: kg/m3}}")
    np.testing.assert_allclose(found, 4 * np.pi * integral(radii, rho), rtol=1e-6)
    np.testing.assert_allclose(found, 5.9722e24, rtol=1e-3)
    assert "the header gives rho in g.m^-3" in warnings
    assert "often a slip for kg/m3" in solve(f"source={FILES}/earth_prem.csv")[1]


def test_the_earth_follows_the_vainshtein_form_through_its_jumps():
    radii, rho = np.loadtxt(FILES / "earth_prem.csv", delimiter=";", skiprows=1).T
    results, _ = run(
        f"parameters: {{source: {{file: '{FILES}/earth_prem.csv', rho_unit: kg/m3}}, alpha_B: 1}}"
    )
    mean_density = 0.3 * 0.7**2 * 1.87834e-26
    exact = vainshtein_force(radii, rho / mean_density, results.x * radii[-1], 1)
    np.testing.assert_allclose(results.force_ratio_profile, exact, rtol=2e-6)


def test_the_void_of_boss_cmass():
    radii, delta = np.loadtxt(FILES / "void_boss_cmass.txt").T
    results, warnings = run(
        f"parameters: {{source: {{file: '{FILES}/void_boss_cmass.txt', r: 1, delta: 2}}, alpha_B: 1, R: 40}}"
    )
    np.testing.assert_allclose(
        results.force_ratio_profile, vainshtein_force(radii, delta, results.x * 40, 1), rtol=1e-6
    )
    assert not warnings


def test_each_of_many_stacked_voids():
    rows = list(csv.DictReader((FILES / "void_stacks.csv").read_text().splitlines()))
    columns = "x: scaled radius, delta: profile values, each: [redshift, bin index]"
    source = f"{{file: '{FILES}/void_stacks.csv', {columns}}}"
    results, warnings = run(f"parameters: {{source: {source}, alpha_B: 0.9, R: 20}}")
    assert (results.sizes["stacks"], warnings) == (32, "")
    for stack in results.stacks.values:
        point = results.sel(stacks=stack)
        own = [
            row
            for row in rows
            if (row["redshift"], row["bin index"]) == (point.label_redshift, point.label_bin_index)
        ]
        x, delta = ([float(row[name]) for row in own] for name in ("scaled radius", "profile values"))
        np.testing.assert_allclose(
            point.force_ratio_profile, vainshtein_force(x, delta, point.x, 0.9), rtol=1e-6
        )


@pytest.mark.parametrize(("name", "column"), [("cobaya.1.txt", "x0"), ("getdist_1.txt", 3)])
def test_a_chain_keeps_its_rows_and_weights(name, column):
    rows = np.loadtxt(FILES / name)
    chain = f"{{chain: '{FILES / name}', columns: {{alpha_B: {column}}}, burn_in: 0.3}}"
    results, warnings = run(f"parameters: {{delta_c: 200}}\ntables: [{chain}]")
    kept = rows[round(0.3 * len(rows)) :]
    np.testing.assert_array_equal(np.c_[results.weight, results.alpha_B], kept[:, [0, 2]])
    np.testing.assert_allclose(results.force_ratio_linear, kept[:, 2] ** 2 / 2, rtol=1e-14)
    assert not warnings


@pytest.mark.parametrize(
    ("source", "tolerance"),
    [
        ("mesa.gyre', r: 2, rho: 7, r_unit: cm, rho_unit: g/cm3", 1e-3),
        ("mesa.gyre', r: 2, mass: 3, r_unit: cm, mass_unit: g", 1e-4),
        ("mesa.profile', log_r: logR, mass: mass, r_unit: Rsun, mass_unit: Msun", 1e-3),
        # Only 47 of its 559 zones are left.
        (
            "mesa.profile', log_r: logR, log_rho: logRho, r_unit: Rsun, rho_unit: g/cm3, interpolation: log",
            0.03,
        ),
    ],
)
def test_a_star_of_mesa(source, tolerance):
    found, _ = solve(f"source={{file: '{FILES}/{source}}}")
    assert found["mass"] / 0.7 == pytest.approx(0.9999, rel=tolerance)


def test_catalogues_of_voids_and_haloes():
    voids = f"{{file: '{FILES}/voids_vast.txt', columns: {{R: radius}}}}"
    results, warnings = run(f"theory: ndgp\nparameters: {{H0_rc: 1, delta_c: -0.8}}\ntables: [{voids}]")
    np.testing.assert_array_equal(results.R, np.loadtxt(FILES / "voids_vast.txt")[:, 3])
    assert (results.attrs["z"], warnings) == (0, "")
    haloes = f"{{file: '{FILES}/haloes_hlist.list', columns: {{M200c: M200c, name: id}}}}"
    results, warnings = run(f"theory: ndgp\nparameters: {{H0_rc: 1}}\ntables: [{haloes}]")
    masses = np.loadtxt(FILES / "haloes_hlist.list")[:, 40]
    np.testing.assert_array_equal(results.M200c, masses[masses > 0])
    assert f"Rows left out: {(masses == 0).sum()}." in warnings


def sampled(name, column):
    return run(
        f"parameters: {{delta_c: 200}}\ntables: [{{chain: '{FILES / name}', columns: {{alpha_B: {column}}}}}]"
    )[0]


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("cosmosis_emcee.txt", "cosmological_parameters--omega_m"),
        ("cosmosis_grid.txt", "cosmological_parameters--omega_m"),
        ("cosmosis_metropolis.txt", "cosmological_parameters--omega_m"),
        ("multinest_post_equal_weights.dat", 1),
        ("mamposst_M1206.dat", 1),
    ],
)
def test_a_chain_with_no_weights(name, column):
    results = sampled(name, column)
    np.testing.assert_array_equal(results.alpha_B, np.loadtxt(FILES / name)[:, 0])
    assert (results.weight == 1).all()


def test_dead_points_have_nearly_the_weights_that_anesthetic_gave_the_whole_run():
    rows = np.loadtxt(FILES / "blackjax.csv", delimiter=",", skiprows=3, usecols=(1, 2))
    whole = sampled("blackjax.csv", "x0")
    np.testing.assert_array_equal(np.c_[whole.weight, whole.alpha_B], rows)
    # The likelihood is a Gaussian of width 0.1 in x0.
    for results in whole, sampled("pc_dead-birth.txt", "x0"):
        assert np.average(results.alpha_B**2, weights=results.weight) ** 0.5 == pytest.approx(0.1, rel=0.1)
