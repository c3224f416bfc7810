import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import sympy
from support.program import ROOT, screenmap
from theories.backgrounds import as_columns, assert_is_the_galileon_of_hi_class, galileon, results_of
from theories.models import MODELS, beta, table_of, written

from screenmap.derive.action import as_sympy
from screenmap.derive.command import main
from screenmap.derive.lagrangian import State
from screenmap.derive.model import read_model
from screenmap.derive.perturbations.expansion import expanded
from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.jets import by_time
from screenmap.derive.table import scan

GENERAL = "K: X + (1 + phi^2/3) * X^2/5 - phi^4/9\nG3: X * (1 + phi)/4 + X^2/6\nG4: 1/2 + phi^2/10\n"
BACKGROUND = "Omega_m0: 0.3\nstart: {z: 10, phi: 0, phi_dot: 0.1}\n"


def by_the_action(lagrangian, state):
    """The coefficients from SymPy's variation of the action, with their masses of Hubble size."""
    values = lagrangian.compile(list(lagrangian.formulas.values()))(state, [])
    return dict(zip(lagrangian.formulas, values, strict=True))


def test_the_expansion_of_a_general_lagrangian():
    lagrangian = read_model(written(GENERAL)).lagrangian
    state = State(H=1.3, H_dot=-0.7, H_ddot=0.9, phi=0.6, phi_dot=0.8, phi_ddot=-0.3, phi_dddot=0.2)
    expected = {
        "alpha_B": 0.0483735170,
        "alpha_M": 0.137772675,
        "alpha_K": 1.74415968,
        "Gamma": 1.00399188,
        "kappa_minus": 0.268012626,
        "kappa_plus": 0.395926719,
        "kappa_K": -0.0506438223,
        "M2": 0.0746261081,
        "M_nl2": 0.170132475,
    }
    assert by_the_action(lagrangian, state) == pytest.approx(expected, rel=1e-8)


def test_the_programs_background_and_coefficients_are_those_of_the_action():
    model = read_model(
        written(GENERAL + "Omega_m0: 0.3\nOmega_r0: 0.01\nstart: {z: 1, phi: 0.3, phi_dot: 1}")
    )
    ((epoch,),) = (history.epochs for history in scan(model, model.cosmology))
    density, pressure, scalar = (-expanded(e, 0) for e in (Equation.ENERGY, Equation.STRESS, Equation.SCALAR))
    sides = model.lagrangian.compile(
        [as_sympy(each) for each in (density, pressure, by_time(pressure), scalar, by_time(scalar))]
    )
    assert sides(epoch.state, []) == pytest.approx([0.93, 0.01, -0.04 * epoch.state.H, 0, 0], abs=1e-9)
    expected = by_the_action(model.lagrangian, epoch.state)
    shared = expected.keys() - {"M2", "M_nl2"}
    assert {name: epoch.row[name] for name in shared} == pytest.approx(
        {name: expected[name] for name in shared}, rel=1e-11
    )


def test_a_history_keeps_the_formulas_in_the_alphas():
    step, log_a = 1e-4, -0.5
    z = [math.expm1(-log_a - change) for change in (-step, 0, step)]
    model = read_model(
        written(GENERAL + f"Omega_m0: 0.3\nOmega_r0: 0.01\nstart: {{z: 3, phi: 0.3, phi_dot: 1}}\nz: {z}")
    )
    (history,) = scan(model, model.cosmology)
    states = [epoch.state for epoch in history.epochs]
    before, now, after = (by_the_action(model.lagrangian, state) for state in states)
    state = states[1]
    matter, radiation = 0.9 * math.exp(-3 * log_a), 0.03 * math.exp(-4 * log_a)

    B, M, K = now["alpha_B"], now["alpha_M"], now["alpha_K"]
    h1, h2 = state.H_dot / state.H**2, state.H_ddot / state.H**3
    assert h2 == pytest.approx((states[2].H_dot - states[0].H_dot) / (2 * step * state.H**2), rel=1e-6)
    gamma_E = 2 * h1 + (matter + 4 * radiation / 3) / (state.H**2 * (1 + state.phi**2 / 5))
    gamma_B = (after["alpha_B"] - before["alpha_B"]) / (2 * step) + B * (3 + M + h1)
    gamma_K = (after["alpha_K"] - before["alpha_K"]) / (2 * step) + K * (3 + M)
    assert now["Gamma"] == pytest.approx(gamma_B - gamma_E - 2 * (B - M) - B * (B + 4 * M) / 2, rel=1e-5)
    assert now["M2"] == pytest.approx(
        -h1 * (3 * gamma_B - 3 * gamma_E + gamma_K) - h2 * (K + 3 * B), rel=1e-5
    )


def test_the_galileon_follows_its_tracker_and_is_the_table_that_ships():
    screenmap("derive", MODELS / "cubic_galileon.yaml")
    table = as_columns(Path("cubic_galileon.csv").read_text())
    exact = galileon(table["z"])
    np.testing.assert_allclose(table["alpha_B"], exact["braiding_smg"], rtol=1e-6)
    np.testing.assert_allclose(table["Gamma"], exact["kin (D)"] * exact["c_s^2"], rtol=1e-6)
    np.testing.assert_allclose(table["label_c3"], 1 / math.sqrt(54 * (1 - 0.27974 - 7.8e-5)), rtol=1e-6)
    for name, values in as_columns((ROOT / "campaigns/data/cubic_galileon.csv").read_text()).items():
        np.testing.assert_allclose(table[name], values, rtol=1e-6, atol=1e-6, err_msg=name)


def test_the_galileon_from_its_lagrangian_first_loses_an_empty_void_at_z_0_238():
    shutil.copytree(ROOT / "campaigns/data", "data")
    campaign = (ROOT / "campaigns/cubic_galileon.yaml").read_text().replace("profiles: false", "")
    assert_is_the_galileon_of_hi_class(results_of(campaign))


def test_the_galileons_history_has_the_thresholds_of_hi_class():
    """The values are the reference case, which an independent integrator took from hi_class's file."""
    model = (MODELS / "cubic_galileon.yaml").read_text().replace("{z: 30,", "{z: 2000,")
    table = table_of(written(model[: model.rindex("z:")] + "z: history"))
    np.testing.assert_allclose(1 + table["z"], np.geomspace(1, 1000, 301), rtol=1e-13)
    points = results_of("evolve: true\nparameters: {delta_c: -0.5, R: 0.01}\ntables: [table.csv]")
    expected = {"lin_collapse": 1.6954422, "lin_void": -0.8662619, "delta_deepest": -0.5269384}
    assert {name: points[name][0] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_brans_dicke_has_beta_one_over_two_omega_plus_three_and_no_vainshtein_term():
    table = table_of(MODELS / "brans_dicke.yaml")
    assert 15 in table["label_omega"]
    np.testing.assert_allclose(beta(table), 1 / (2 * table["label_omega"] + 3), rtol=1e-12)
    assert not (table["alpha_B"] + table["alpha_M"]).any()
    np.testing.assert_allclose(table["E"][table["z"] == 0], 1, rtol=1e-7)


def test_the_vainshtein_term_cancels_exactly_where_a_scan_turns_it_off():
    model = "K: X - 2.1\nG3: c * X + phi^2\nG4: exp(phi / 7) / 2\nconstants: {c: [0, 1]}\n"
    table = table_of(written(model + BACKGROUND + "z: {from: 0, to: 3, count: 20}"))
    np.testing.assert_array_equal(table["alpha_B"] + table["alpha_M"] == 0, table["label_c"] == 0)


def test_hu_sawicki_from_its_lagrangian_keeps_its_heavy_mass():
    """φ = 1 + f_R and K = (f − R f_R)/2, started where R is that of ΛCDM."""
    Omega_m0, f_R0, z = 0.309883, 1e-4, 0.3
    R0 = 12 - 9 * Omega_m0
    matter = 3 * Omega_m0 * (1 + z) ** 3
    R = matter + 12 * (1 - Omega_m0)
    depth = f_R0 * (R0 / R) ** 2
    model = f"""
K: {R0} * sqrt({f_R0} * (1 - phi)) - {3 * (1 - Omega_m0)}
G4: phi / 2
Omega_m0: {Omega_m0}
start: {{z: {z}, phi: 1 - {depth}, phi_dot: {-6 * depth * matter / R} * H}}
"""
    table = table_of(written(model))
    assert beta(table)[0] == pytest.approx(1 / 3, rel=1e-12)
    assert table["M2"][0] / table["Gamma"][0] == pytest.approx(1.53e4, rel=2e-2)
    # V″ ∝ (1 − φ)^(−3/2), so M_nl²/M² = (φ̇/H) V‴/(2V″) = (3/4) α_M/|f_R|.
    assert table["M_nl2"][0] / table["M2"][0] == pytest.approx(0.75 * table["alpha_M"][0] / f_R0, rel=2e-2)


def test_a_singular_model_is_reported_and_the_scan_goes_on(capsys):
    model = "K: X + g * X^2 - L\nG4: (1 + phi/5) / 2\nconstants: {g: [-30, 1], L: 2}\ntune: L\n"
    table = table_of(written(model + BACKGROUND))
    np.testing.assert_array_equal(table["label_g"], [1])
    printed = capsys.readouterr()
    assert "left out g = -30: at z = 9.99" in printed.err
    assert "1 of 2 models" in printed.out


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("K: X + 20", "the expansion stops"),
        ("K: X + sqrt(phi - 1)", "no finite, real value"),
        ("K: X + 1e6", "no positive H"),
        ("K: X - 2\nconstants: {unused: 1}\ntune: unused", "does not depend on unused"),
    ],
)
def test_with_no_regular_model_there_is_no_table(model, cause, capsys):
    assert main([str(written(f"{model}\n{BACKGROUND}"))]) == 1
    assert cause in capsys.readouterr().err
    assert not Path("model.csv").exists()


@pytest.mark.parametrize(
    ("model", "present"),
    [
        ("K: X", ""),
        ("K: X\nG3: phi\nG4: (1 + phi) / 2", "fifth"),
        ("K: X - 1/phi", "chameleon"),
        ("K: X - exp(exp(exp(100 * phi)))", "chameleon"),
        ("K: X + X^2", "Phaedrus K-mouflage chameleon"),
        ("K: -X\nG3: X / 1e30", "fifth Vainshtein Phaedrus chameleon"),
        ("K: (X + 1)^2 - X^2 * (sin(phi)^2 + cos(phi)^2)", ""),
    ],
)
def test_it_says_which_operators_a_lagrangian_has(model, present, capsys):
    """Q = H δφ/φ̇ gives every theory a mass of Hubble size, and a nonlinear one wherever X is nonlinear."""
    assert main([str(written(model))]) == 0
    found = {line.split()[0] for line in capsys.readouterr().out.splitlines() if line.endswith("yes")}
    assert found - {"Yukawa"} == set(present.split())


def test_symbolic_coefficients_are_printed_on_request(capsys):
    assert main([str(written("K: X - a * phi^2\nG3: N * X\nconstants: {a: 1, N: 2}")), "--symbolic"]) == 0
    printed = dict(line.split(" = ") for line in capsys.readouterr().out.splitlines() if " = " in line)
    N, speed, H = sympy.symbols("N phi_dot H")
    assert sympy.parse_expr(printed["alpha_B"].replace("^", "**"), {"N": N}) == N * speed**3 / H
    assert printed["kappa_K"] == "0"


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("K: X\ng3: X", "model.yaml:2:1: "),
        ("K: X - Lamda\nconstants: {Lambda: 2}", "Did you mean 'Lambda'?"),
        ("K: __import__('os').mkdir('ran')", "model.yaml:1:4: K holds"),
        ("G4: 1/2 + X", "not luminal"),
        ("K: [X]", "not a formula"),
        ("K: X\nconstants: {H: 1}", "already has a meaning"),
        ("K: X\nconstants: {c: .inf}", "infinite"),
        ("K: X\nOmega_m0: 0.3", "needs 'start'"),
        (f"K: X\n{BACKGROUND}z: 11", "at most the start's z"),
        (f"K: X\n{BACKGROUND}z: histroy", "Did you mean 'history'?"),
        ("K: X\nOmega_m0: 0.3\nstart: {z: 0, phi: 0, phi_dot: 1}\nz: history", "an earlier start"),
        (f"K: X\n{BACKGROUND}tune: c", "must name one of the constants"),
        (f"K: X - c\n{BACKGROUND}constants: {{c: [1, 2]}}\ntune: c", "both tuned and scanned"),
        ("Omega_m0: 0.3", "no Lagrangian"),
        ("K: X\nOmega_m0: 0.3\nstart: {z: 1, minimum_near: 0, phi: 0}", "give either it or them"),
    ],
)
def test_a_bad_model_is_refused_with_its_place_and_cause(model, message, capsys):
    assert main([str(written(model))]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["model.yaml"]


def test_a_table_is_not_replaced_unasked():
    path = str(written("K: X - 2.1\n" + BACKGROUND))
    assert [main([path, *flags]) for flags in ([], [], ["--force"], ["--force", "-o", path])] == [0, 2, 0, 2]
