"""Theories typed as formulas, as a user reaches them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from support import program

import screenmap
from screenmap import plot

CASES = json.loads((program.ROOT / "tests/data/formula_cases.json").read_text())

CHAMELEON = {"units": "eV", "V": "Lambda^(4+n)/phi^n", "A": "exp(beta*phi/Mpl)", "minimum_near": "Lambda"}
RANGE, VACUUM = "(range*Mpc_h)", "(6*beta*Omega_m0*(range*Mpc_h)^2/a_ssb^3)"
TYPED = {
    "chameleon": (CHAMELEON, {"Lambda": 10, "n": 1, "beta": 1}),
    "symmetron": (
        {
            "V": f"(phi^4/(4*{VACUUM}^2) - phi^2/2)/(2*{RANGE}^2)",
            "A": f"exp(beta*phi^2/(2*{VACUUM}))",
            "minimum_near": VACUUM,
        },
        {"beta": 1, "a_ssb": 0.5, "range": 1},
    ),
    "hu_sawicki": (
        {"f": "R - 6*(1 - Omega_m0) + f_R0*(12 - 9*Omega_m0)^(n+1)/(n*R^n)"},
        {"f_R0": 1e-6, "n": 1},
    ),
    "kmouflage": (
        {"K": "X + K0*3*(1 - Omega_m0)*(X/(3*(1 - Omega_m0)))^m", "A": "exp(beta*phi)"},
        {"beta": 0.2, "K0": 1, "m": 3},
    ),
    "brans_dicke": ({"A": "exp(phi/sqrt(4*omega + 6))"}, {"omega": 10}),
}
SUN = {"M_body": "1 Msun", "R": "1 Rsun", "epsilon": 1e-4, "probe": 1.6}
OBJECTS = {
    "cluster": {"M200c": 1e14, "source": "nfw", "extent": 1, "probe": 1, "z": 0.3},
    "empty void": {"delta_c": -1, "R": 10, "probe": 0.5},
    "hsw void": {"delta_c": -0.8, "R": 5, "source": "hsw", "probe": 0.5},
    "sun": SUN,
    "sun in a galaxy": SUN | {"host_M200c": 1e12, "host_concentration": 10, "host_position": 0.04},
}
DILATON = """\
theory: {V: V0*exp(-lam*phi), A: 1 + A2*phi^2/2, minimum_near: 1e-6}
parameters: {V0: 2.1, lam: [0.03, 0.3, 3], A2: [1e5, 1e6, 1e9], delta_c: [-1, 200], R: 1.5}
"""


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_reference_case_has_its_status_and_force(case):
    point = screenmap.solve(theory=case["theory"], **case["parameters"])
    assert point.status == case["status"]
    if case["status"] == "solved":
        expected = case["force_ratio"]
        assert abs(point.force_ratio - expected) <= case["relative"] * abs(expected) + case["floor"]


@pytest.mark.parametrize(
    ("name", "body"),
    [(name, body) for name in TYPED for body in OBJECTS if name != "kmouflage" or body != "sun in a galaxy"],
)
def test_a_named_theory_written_as_formulas_agrees_with_itself(name, body):
    formulas, constants = TYPED[name]
    named = screenmap.solve(theory=name, **constants, **OBJECTS[body])
    typed = screenmap.solve(theory=formulas, **constants, **OBJECTS[body])
    assert typed.status == named.status
    # The named f(R) drops terms of up to 60 f_R0.
    share = 1e-4 if name == "hu_sawicki" else 1e-5
    for output in ("force_ratio", "slip", "charge_ratio", "compton_length", "c_radial2"):
        assert getattr(typed, output) == pytest.approx(getattr(named, output), rel=share, nan_ok=True), output
    assert typed.mechanism == named.mechanism


def test_a_typed_kmouflage_drifts_as_the_named_one_does():
    formulas, constants = TYPED["kmouflage"]
    named = screenmap.solve(theory="kmouflage", test="g_drift", **constants)
    typed = screenmap.solve(theory=formulas, test="g_drift", **constants)
    assert named.test_value < 0
    assert typed.test_value == pytest.approx(named.test_value, rel=1e-5, abs=0)
    assert typed.viable == named.viable


def test_the_field_is_given_in_the_theorys_own_units():
    point = screenmap.solve(theory=CHAMELEON, Lambda=2.4e-3, n=1, beta=1, delta_inf=4e5, **SUN)
    planck, hubble = 2.435323e27, 0.7 * 2.133120e-33

    def minimum(delta):
        return math.sqrt(2.4e-3**5 * planck / (0.9 * (1 + delta) * (planck * hubble) ** 2))

    assert point.field_ambient == pytest.approx(minimum(4e5), rel=1e-10)
    assert point.field_center == pytest.approx(minimum(point.inputs["delta_c"]), rel=1e-6)


def test_a_wall_saves_voids_from_the_fold_of_a_vainshtein_term():
    """The mixture of arXiv:2610.36166, as formulas, by name and as coefficients."""
    radius, stiffness, beta = 10, 0.2, 0.02
    void = {"R": radius, "epsilon": 0.05}
    theory = {"V": "0.9^3*stiffness^2*(10*Mpc_h)^4/phi", "A": "exp(phi)", "minimum_near": 1e-6}
    coefficients = {"alpha_M": 2, "alpha_B": -2, "Omega_m": 1 / 3, "E": 299.792458, "Gamma": stiffness}
    coefficients |= {"kappa_V": beta, "potential_power": 2, "M2": 2, "M_nl2": 3}
    # With no potential the field folds beyond delta_c = -0.75.
    for delta_c in (-0.5, -0.8):
        typed = screenmap.solve(
            theory=theory, stiffness=stiffness, kappa_V=beta / 0.036, delta_c=delta_c, **void
        )
        given = screenmap.solve(**coefficients, delta_c=delta_c, **void)
        assert (typed.status, given.status) == ("solved", "solved")
        assert typed.charge_ratio == pytest.approx(given.charge_ratio, rel=1e-5)

    cluster = {"Lambda": 10, "n": 1, "beta": 1, "delta_c": 200, "R": 1.5}
    alone, named = (screenmap.solve(theory="chameleon", kappa_V=each, **cluster) for each in (0, 1))
    assert screenmap.solve(theory=CHAMELEON, kappa_V=1, **cluster).force_ratio == pytest.approx(
        named.force_ratio, rel=1e-5
    )
    assert named.force_ratio != pytest.approx(alone.force_ratio, rel=0.1)


def test_results_are_the_same_on_any_ranks_and_hold_their_formulas():
    alone = program.survey(DILATON, "alone")
    program.assert_same_results(alone, program.survey(DILATON, "shared", ranks=3))
    program.survey(DILATON.replace("A2*phi^2", "A2 * φ**2"), "alone")
    Path("other.yaml").write_text(DILATON.replace("phi^2/2", "phi^2/3"))
    assert "theory" in program.screenmap("run", "other.yaml", "-o", alone, expect=2).stderr

    results = screenmap.open(alone)
    (case,) = (case for case in CASES if case["name"] == "dilaton_cluster")
    force = float(results.force_ratio.sel(lam=0.3, A2=1e6, delta_c=200))
    assert force == pytest.approx(case["force_ratio"], rel=1e-6)
    again = screenmap.solve(theory=results.attrs["formulas"], **case["parameters"])
    assert again.force_ratio == pytest.approx(force, rel=1e-6)


def test_the_effective_potential_is_drawn_with_its_minima():
    results = program.survey(DILATON)
    figure = plot.draw(results, "effective_potential", at={"lam": 0.3, "A2": 1e6, "delta_c": 200})
    minima = [line.get_xdata()[0] for line in figure.axes[0].lines if line.get_markersize() == 4]
    assert minima == pytest.approx([0.3 * 2.1 / (1e6 * 0.9 * density) for density in (1, 201)], rel=1e-5)
    fields, heights = figure.axes[0].lines[0].get_data()
    # Near zero the well is a parabola, drawn in units of its height at a quarter of its minimum.
    near = fields < 2 * minima[0]
    np.testing.assert_allclose(heights[near], ((fields[near] / minima[0] - 1) / 0.75) ** 2, rtol=0.02)


def test_check_says_what_it_made_of_the_formulas():
    Path("one.yaml").write_text("theory: {f: R + a*R^2}\nparameters: {a: 1e-7, delta_c: 200}")
    said = program.screenmap("check", "one.yaml").stdout
    assert "ambient field  0.9 " in said
    assert f"{2997.92458 * math.sqrt(6e-7):.4g} Mpc/h" in said
    assert f"coupling       {1 / math.sqrt(6):.4g}" in said


@pytest.mark.parametrize(
    ("theory", "status", "end"),
    [
        ("{V: sqrt(phi), A: exp(phi), minimum_near: -1}", "invalid", None),
        ("{V: 1e4*phi^2, K: X + X^2.5, A: exp(phi), minimum_near: 0}", "invalid", None),
        ("{V: phi^2, K: phi*X, A: exp(phi), minimum_near: -1}", "ghost", None),
        ("{f: -R + R^2/100}", "ghost", None),
        ("{V: exp(phi), A: exp(phi), minimum_near: 0}", "no_solution", "no_background"),
        ("{V: 1e6*phi^2, A: exp(phi), minimum_near: 0, domain: [-1e-6, inf]}", "no_solution", "domain_edge"),
        ("{K: X + X^2, A: exp(phi)}", "no_solution", "fold"),
    ],
)
def test_a_theory_that_breaks_down_has_its_verdict(theory, status, end):
    point = json.loads(program.screenmap("solve", "--json", f"theory={theory}", "delta_c=1e5").stdout)
    assert (point["status"], point["branch_end"]) == (status, end)


def test_a_light_field_and_a_large_conformal_factor_have_caveats():
    theory = {"V": "mu2*phi^2/2", "A": "exp(beta*phi)", "minimum_near": 0}
    cluster = {"theory": theory, "delta_c": 200, "R": 1.5}
    assert not screenmap.solve(mu2=200, beta=1, **cluster).caveats
    assert "not_quasi_static" in screenmap.solve(mu2=50, beta=1, **cluster).caveats
    # At the centre ln A changes by beta^2 rho delta R^2/2, which is 0.01 for beta = 21.
    assert "strong_field" in screenmap.solve(mu2=200, beta=23, **cluster).caveats
    assert not screenmap.solve(mu2=200, beta=19, **cluster).caveats


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        ("{V: 2 phi, minimum_near: 1}", "write every product with *.\n    2 phi\n      ^"),
        ("{V: lam*phi^4, A: exp(phi), minimum_near: 1}", "needs lam"),
        ("{V: mu*phi^4, A: exp(phi), minimum_near: 1}", "already the name of an output"),
        ("{V: R*phi^4, A: exp(phi), minimum_near: 1}", "already the name of an input"),
        ("{V: phi^4, A: exp(phi)}", "needs minimum_near"),
        ("{V: X, A: exp(phi), minimum_near: 1}", "put the kinetic term in K"),
        ("{f: R + R^2, V: 1}", "cannot stand beside"),
        ("{K: X + phi*X^2, A: exp(phi), minimum_near: 1}", "not of the form Z(phi)*X"),
        ("{V: phi^2, G3: X}", "Jordan frame"),
        ("{f: R + R^2, units: GeV}", "write cosmic"),
        ("{f: R + R^2, domain: [2, 1]}", "domain is empty"),
        ("{f: open(R)}", "not a function"),
        ("{f: " + "(" * 100 + "R" + ")" * 100 + "}", "operations deep"),
        ("{f: " + "R" * 1001 + "}", "over 1000 characters"),
    ],
    ids=lambda text: text[:30],
)
def test_a_faulty_theory_is_refused_with_its_cause(theory, cause):
    assert cause in program.screenmap("solve", f"theory={theory}", "delta_c=1", expect=2).stderr


YUKAWA = {"V": "m^2*(phi - shift)^2/2", "A": "exp(phi)", "minimum_near": "shift"}


@pytest.mark.parametrize("shift", [0, 5])
def test_surroundings_that_move_ln_a_by_a_hundredth_make_the_field_strong(shift):
    # The minimum is at phi = shift - 3 Omega_m0 (1 + delta) / m^2.
    def caveats(change):
        delta = change * 1e8 / 0.9
        point = screenmap.solve(theory=YUKAWA, m=1e4, shift=shift, delta_inf=delta, delta_c=2 * delta, R=1e-3)
        return point.caveats

    assert "strong_field" not in caveats(0.009)
    assert "strong_field" in caveats(0.011)


def test_a_light_field_at_its_minimum_in_air_decides_no_verdict():
    # Air has 3.9e26 M_Pl^2 H0^2, so ln A = -3.9e26/m^2 there.
    campaign = {"theory": YUKAWA, "parameters": {"m": [1, 6e3, 1e14, 1e15], "shift": 0}}
    path = program.survey(json.dumps(campaign | {"tests": ["atom_interferometer"]}))
    census = screenmap.verdict(path)
    assert census["counts"] == {"viable": 1, "undecided": 3, "ruled_out": 0}
    assert census["undecided_by"] == {"strong_field": 0.75}


def test_a_chameleon_in_air_is_weak_however_strong_it_is_at_the_cosmic_mean():
    inputs = {"theory": CHAMELEON, "Lambda": 10, "n": 1, "beta": 1e9}
    assert inputs["beta"] * screenmap.solve(**inputs, delta_c=1).field_ambient / 2.435e27 > 0.01
    assert "strong_field" not in screenmap.solve(**inputs, test="atom_interferometer").caveats


def test_an_f_R_that_is_vast_in_air_is_out_of_range():
    assert (
        screenmap.solve(theory={"f": "R + a*R^2"}, a=1e-8, test="atom_interferometer").status
        == "out_of_range"
    )


LAB_SYMMETRON = {
    "units": "eV",
    "V": "lam*phi^4/4 - m0^2*phi^2/2",
    "A": "1 + phi^2/(2*M^2)",
    "minimum_near": "m0/sqrt(lam)",
}


@pytest.mark.parametrize(
    ("named", "typed"),
    [
        *(
            ({"theory": "chameleon", **constants}, {"theory": CHAMELEON, **constants})
            for Lambda, beta, n in [(10, 1, 1), (2.4e-3, 1e3, 1), (1e-5, 1e10, 4), (2.4e-3, 1e16, 1)]
            for constants in [{"Lambda": Lambda, "beta": beta, "n": n}]
        ),
        *(
            (
                {"theory": "symmetron_lab", "mu_phi": f"{mu} eV", "M_phi": f"{M} eV", "lambda_phi": 1e-3},
                {"theory": LAB_SYMMETRON, "m0": mu, "M": M, "lam": 1e-3},
            )
            for mu, M in [(1e-5, 1e9), (1e-4, 1e6), (1e-4, 1e9), (1e-4, 1e12), (1e-3, 1e12)]
        ),
        ({"theory": "hu_sawicki", "f_R0": 1e-6}, {"theory": TYPED["hu_sawicki"][0], "f_R0": 1e-6, "n": 1}),
    ],
)
def test_a_vacuum_chamber_gives_the_force_of_the_named_theory(named, typed):
    expected, found = (screenmap.solve(test="atom_interferometer", **each) for each in (named, typed))
    assert found.status == "solved"
    assert found.force_ratio == pytest.approx(expected.force_ratio, rel=1e-5, abs=0)
    # The named chameleon takes the charge of the nucleus from the thin-shell formula.
    assert found.test_value == pytest.approx(expected.test_value, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    "formulas",
    [
        {"V": "c^2*phi^2/2"},
        {"V": "2.1*exp(-c*phi)"},
        {"V": "c^(4 + 1)/phi"},
        {"V": "phi^c"},
        {"V": "1 + (c*phi^2 + phi^4*c)*cos(phi)"},
        {"A": "exp(0.2*phi + c*phi^2)"},
        {"K": "X*exp(c*phi)"},
    ],
)
def test_a_constant_of_zero_that_switches_the_potential_off_leaves_a_massless_field(formulas):
    theory = {"A": "exp(0.2*phi)", "minimum_near": 1} | formulas
    point = screenmap.solve(theory=theory, c=0, delta_c=200, R=1)
    assert point.force_ratio == pytest.approx(2 * 0.2**2, rel=1e-6)
    assert math.isnan(point.field_probe)


def test_a_constant_of_zero_leaves_the_rest_of_the_potential():
    theory = {"V": "c*phi^4 + 1e6*phi^2/2", "A": "exp(0.2*phi)", "minimum_near": 0}
    assert screenmap.solve(theory=theory, c=0, delta_c=200).compton_length == pytest.approx(2.99792458)


@pytest.mark.parametrize("inputs", [OBJECTS["cluster"], {"test": "g_drift"}])
def test_a_kinetic_function_rolls_once_its_potential_is_switched_off(inputs):
    formulas, constants = TYPED["kmouflage"]
    off = screenmap.solve(theory=formulas | {"V": "c*phi^2", "minimum_near": 0}, c=0, **constants, **inputs)
    named = screenmap.solve(theory="kmouflage", **constants, **inputs)
    output = "test_value" if "test" in inputs else "force_ratio"
    assert getattr(off, output) == pytest.approx(getattr(named, output), rel=1e-5, abs=0)
