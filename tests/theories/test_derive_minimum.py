"""A heavy field follows the minimum of its effective potential."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from theories.models import FAULTS, MODELS, beta, table_of, written

from screenmap.derive.command import main

EARLY_SYMMETRON = (MODELS / "symmetron.yaml").read_text().replace("{z: 0.5,", "{z: 3,")


def hu_sawicki(f_R0, start, more=""):
    return written(f"""
K: 9.3 * sqrt(F * (1 - phi)) - Lambda
G4: phi / 2
constants: {{F: {f_R0}, Lambda: 2.1}}
Omega_m0: 0.3
start: {{{start}}}
{more}
""")


def alpha_M_of_hu_sawicki(f_R0, z):
    matter = 0.9 * (1 + z) ** 3
    return -6 * f_R0 * 9.3**2 * matter / (matter + 8.4) ** 3


def test_every_f_R0_down_to_1e_7_is_kept():
    table = table_of(FAULTS / "hu_sawicki_model.yaml")
    assert set(table["label_F"]) == {1e-4, 1e-5, 1e-6, 1e-7}
    np.testing.assert_allclose(
        table["alpha_M"], alpha_M_of_hu_sawicki(table["label_F"], table["z"]), rtol=2e-3
    )


def test_the_minimum_is_followed_from_closer_to_the_wall_than_a_float_can_tell():
    """At z = 1000, 1 − φ is 1e-23."""
    table = table_of(hu_sawicki(1e-7, "z: 1000, minimum_near: 1 - F", "tune: Lambda\nz: [0, 10, 1000]"))
    np.testing.assert_allclose(table["alpha_M"], alpha_M_of_hu_sawicki(1e-7, table["z"]), rtol=2e-6)
    np.testing.assert_allclose(table["E"] ** 2, 0.3 * (1 + table["z"]) ** 3 + 0.7, rtol=1e-6)


def test_the_field_lags_behind_its_minimum_as_the_adiabatic_series_says():
    """φ̈ + 3Hφ̇ + m²φ = ξR/2 with R = 0.9 s + 8.4 and s = a⁻³, whose s̈ + 3Hṡ is 1.35 s²."""
    model = "K: X - 2.1 - 1e5 * phi^2 / 2\nG4: (1 + 1e-5 * phi) / 2\nOmega_m0: 0.3\nz: [0, 0.5]\n"
    table = table_of(written(model + "start: {z: 1, minimum_near: 0}"))
    s = (1 + table["z"]) ** 3
    np.testing.assert_allclose(table["alpha_M"], 1e-10 / 2e5 * (-2.7 * s + 7.29 * s**2 / 1e5), rtol=2e-7)


def test_a_field_that_turns_light_goes_on_as_if_integrated_throughout(capsys):
    """It is heavy until z = 2.2. The table's first row gives the state from which to integrate."""
    path = hu_sawicki(1e-3, "z: 3, minimum_near: 1 - F", "z: [3, 2.5, 0]")
    table = table_of(path)
    assert "on the minimum" in capsys.readouterr().out
    H = table["E"][0]
    phi = 0.3 * 4**3 / (table["Omega_m"][0] * H**2)

    def rates(log_a, state):
        """The trace of the field equations of f(R), and R = 6(Ḣ + 2H²)."""
        H, phi, speed = state
        K, R = 9.3 * np.sqrt(1e-3 * (1 - phi)) - 2.1, 9.3 * np.sqrt(1e-3 / (1 - phi))
        pull = (0.9 * np.exp(-3 * log_a) - phi * R - 4 * K) / 3
        return (R / 6 - 2 * H**2) / H, speed / H, pull / H - 3 * speed

    times = -np.log1p(table["z"])
    start = [H, phi, table["alpha_M"][0] * H * phi]
    H, phi, speed = solve_ivp(rates, times[[0, -1]], start, "DOP853", times, rtol=1e-13, atol=1e-16).y
    np.testing.assert_allclose(table["E"], H, rtol=1e-8)
    np.testing.assert_allclose(table["alpha_M"], speed / (H * phi), rtol=1e-4)


def test_a_field_of_ten_hubble_masses_starts_on_its_minimum_and_is_integrated():
    """As above, α_M = ξ φ̇/H with φ = ξ (0.9 s + 8.4)/(2m²), here to the next order in H²/m²."""
    model = "K: X - 2.1 - 1e3 * phi^2 / 2\nG4: (1 + 1e-5 * phi) / 2\nOmega_m0: 0.3\nz: [0, 0.5]\n"
    table = table_of(written(model + "start: {z: 1, minimum_near: 0}"))
    s = (1 + table["z"]) ** 3
    np.testing.assert_allclose(table["alpha_M"], 1e-10 / 2e3 * (-2.7 * s + 7.29 * s**2 / 1e3), rtol=2e-3)


def test_a_small_oscillation_is_left_out_and_its_size_is_given(capsys):
    table = table_of(hu_sawicki(1e-7, "z: 1, phi: 1 - F * (9.3/15.6)^2, phi_dot: 0"))
    np.testing.assert_allclose(table["alpha_M"], alpha_M_of_hu_sawicki(1e-7, 0), rtol=2e-6)
    assert "less an oscillation of" in capsys.readouterr().out


@pytest.mark.parametrize("offset", [0, 1e-7, 1e-3])
def test_a_symmetron_started_near_its_vacuum_stays_a_symmetron(offset, capsys):
    start = f"phi: M2 * sqrt(1 - 1.5^3/8) * (1 + {offset}), phi_dot: 1.5 * H * (M2^2 - phi^2) / phi"
    table = table_of(
        written((MODELS / "symmetron.yaml").read_text().replace("minimum_near: beta * M2", start))
    )
    np.testing.assert_allclose(beta(table), 2 * (1 - (1 + table["z"]) ** 3 / 8), rtol=1e-4)
    assert "exact: symmetron" in capsys.readouterr().out


def test_a_large_oscillation_is_integrated_and_warned_of(capsys):
    """A free field of mass m = 300 in ΛCDM keeps a³ (φ̇² + m²φ²), and α_K is φ̇²/H²."""
    model = "K: X - 2.1 - 300^2 * phi^2 / 2\nG4: (1 + 1e-6 * phi + phi^2) / 2\nOmega_m0: 0.3\n"
    table = table_of(
        written(model + "start: {z: 1, phi: 1e-6, phi_dot: 0}\nz: {from: 0, to: 0.03, count: 60}")
    )
    speed = np.sqrt(table["alpha_K"]) * table["E"] * (2 / (1 + table["z"])) ** 1.5
    assert speed.max() == pytest.approx(300e-6, rel=1e-2)
    np.testing.assert_allclose(table["M2"] / table["Gamma"] * table["E"] ** 2, 300**2, rtol=1e-2)
    assert "a heavy field oscillates" in capsys.readouterr().err


def test_too_many_large_oscillations_are_refused_with_the_remedy(capsys):
    assert main([str(hu_sawicki(1e-12, "z: 1, phi: 1 - F, phi_dot: 0"))]) == 1
    message = capsys.readouterr().err
    assert "too many to integrate" in message
    assert "minimum_near" in message


def test_a_symmetron_may_start_before_its_symmetry_breaks(capsys):
    table = table_of(written(EARLY_SYMMETRON + "tune: Lambda"))
    np.testing.assert_allclose(beta(table), 2 * (1 - (1 + table["z"]) ** 3 / 8), rtol=1e-4)
    assert "taken up at z = 0.5" in capsys.readouterr().out


@pytest.mark.parametrize("case", ["light", "symmetric"])
def test_a_start_on_a_minimum_that_cannot_be_followed_is_refused(case, capsys):
    if case == "light":
        path = hu_sawicki(0.1, "z: 1, minimum_near: 1 - F")
    else:
        path = written(EARLY_SYMMETRON.replace("z: [0, 0.25, 0.5]", "z: [0, 2]"))
    assert main([str(path)]) == 1
    assert "no minimum that moves with the density" in capsys.readouterr().err
