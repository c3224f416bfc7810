"""Background files in the layout of hi_class, from closed forms, and campaigns as columns."""

import csv
import io
from pathlib import Path

import numpy as np
from support.program import screenmap, survey

HUBBLE_TODAY = 2.3e-4  # 1/Mpc


def redshifts(rows=600, highest=1e3):
    return np.expm1(np.linspace(np.log1p(highest), 0, rows))


def columns(z, Omega_m0, E, alpha_B, alpha_M, alpha_K, Gamma, planck_mass2=1.0, running="M2_running_smg"):
    matter = Omega_m0 * HUBBLE_TODAY**2 * (1 + z) ** 3
    kinetic = alpha_K + 1.5 * alpha_B**2
    values = {
        "z": z,
        "proper time [Gyr]": 1.0,
        "H [1/Mpc]": HUBBLE_TODAY * E,
        "(.)rho_b": 0.15 * matter,
        "(.)rho_cdm": 0.85 * matter,
        "M*^2_smg": planck_mass2,
        "kineticity_smg": alpha_K,
        "braiding_smg": alpha_B,
        "tensor_excess_smg": 0.0,
        running: alpha_M,
        "c_s^2": Gamma / kinetic,
        "kin (D)": kinetic,
    }
    return {title: value + 0 * z for title, value in values.items()}


def galileon(z, Omega_m0=0.27974, Omega_r0=7.8e-5):
    """The cubic Galileon's tracker: E⁴ = (Ω_m0 a⁻³ + Ω_r0 a⁻⁴) E² + Ω_φ0, α_B = 2Ω_φ and α_K = 6Ω_φ."""
    matter, radiation, dark_today = Omega_m0 * (1 + z) ** 3, Omega_r0 * (1 + z) ** 4, 1 - Omega_m0 - Omega_r0
    E2 = (matter + radiation + np.sqrt((matter + radiation) ** 2 + 4 * dark_today)) / 2
    dark = dark_today / E2**2
    h1 = -(3 * matter + 4 * radiation) / (2 * E2 * (1 + dark))
    alpha_B = 2 * dark
    gamma_B = alpha_B * (3 - 3 * h1)
    gamma_E = -2 * h1 * dark
    Gamma = gamma_B - gamma_E - 2 * alpha_B - alpha_B**2 / 2
    return columns(z, Omega_m0, np.sqrt(E2), alpha_B, 0.0, 6 * dark, Gamma)


def hu_sawicki(z, Omega_m0=0.309883, f_R0=-1e-4, n=1):
    """f_R = f_R0 (R₀/R)^(n+1) on the expansion of ΛCDM, with α_B = −α_M and Γ = (3/2) α_M²."""
    matter = Omega_m0 * (1 + z) ** 3
    ricci = matter + 4 * (1 - Omega_m0)
    f_R = f_R0 * ((4 - 3 * Omega_m0) / ricci) ** (n + 1)
    alpha_M = 3 * (n + 1) * f_R * matter / ricci / (1 + f_R)
    E = np.sqrt(matter + 1 - Omega_m0)
    return columns(z, Omega_m0, E, -alpha_M, alpha_M, 0.0, 1.5 * alpha_M**2, 1 + f_R, "Mpl_running_smg")


def write_background(values, path="background.dat"):
    header = "".join(f"{f'{i}:{title}':>25}" for i, title in enumerate(values, 1))
    table = np.column_stack(list(values.values()))
    np.savetxt(path, table, fmt="%24.12e", header=f"Table of selected background quantities\n{header}")
    return Path(path)


def as_columns(text):
    rows = list(csv.DictReader(io.StringIO(text)))

    def column(name):
        words = np.array([row[name] for row in rows])
        try:
            return words.astype(float)
        except ValueError:
            return words

    return {name: column(name) for name in (rows[0] if rows else ())}


def results_of(text):
    """Runs a campaign into campaign.h5, and returns its inputs and outputs."""
    return as_columns(screenmap("export", survey(text + "\nprofiles: false\n", "campaign", "--force")).stdout)


def empty_voids(theory, parameters):
    return results_of(f"theory: {theory}\nparameters: {{{parameters}, delta_c: -1, R: 20}}")


def crossings_in_z():
    return as_columns(screenmap("boundary", "campaign.h5", "--along", "z", "--of", "status").stdout)


def refusal(theory, parameters="z: 0"):
    Path("campaign.yaml").write_text(f"theory: {theory}\nparameters: {{{parameters}, delta_c: -1}}\n")
    return screenmap("check", "campaign.yaml", expect=2).stderr


def chi_1(point):
    v, b = point["alpha_B"] + point["alpha_M"], point["alpha_B"] + 2 * point["alpha_M"]
    return 4 * v * b * point["Omega_m"] / point["Gamma"] ** 2


def assert_is_the_galileon_of_hi_class(point):
    """The first point is at z = 0 with Ω_m0 = 0.27974. The values are hi_class's."""
    names = ("alpha_B", "Gamma", "force_ratio_linear", "delta_crit")
    found = [*(point[name][0] for name in names), chi_1(point)[0]]
    np.testing.assert_allclose(found, [1.44036, 1.10601, 0.93789, -0.52694, 1.89776], rtol=2e-5)
    edge = crossings_in_z()
    np.testing.assert_allclose(edge["z"], [0.2382], atol=5e-5)
    assert (edge["status_below"][0], edge["status_above"][0]) == ("no_solution", "solved")
