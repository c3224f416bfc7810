"""The static field of a Lagrangian in full, against its own equation solved in other ways."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from theories.backgrounds import results_of
from theories.models import HUBBLE_EV, LAGRANGIANS, MODELS, PLANCK_MASS_EV, table_of, written

from screenmap import solve

HUBBLE_DISTANCE = 2997.92458
SUN = {"delta_c": 5.5e29, "R": 1.53e-14, "epsilon": 1e-5}
HALO = {"source": "nfw", "M200c": 1e14, "extent": 4, "probe": 1}
ROLLING = {"z": 10, "phi": 0, "phi_dot": -0.01}


def newton(point, x):
    """g_N outside a sharp top-hat, in units of H₀."""
    inputs = point.inputs
    return (
        inputs["Omega_m"] * inputs["E"] ** 2 * inputs["delta_c"] * inputs["R"] / (2 * HUBBLE_DISTANCE * x**2)
    )


@pytest.mark.parametrize(("k", "scale"), [(1, 1e-12), (2, 1e-9), (2, 1e-14), (4, 1e-11)])
def test_a_kinetic_term_that_grows_with_the_field_screens_as_its_own_equation_says(k, scale):
    """With W = (φ/scale)^k + 6N², this shoots √W ∇·(√W ∇φ) = −N δρ through the Sun, in y = φ/scale."""
    N = 0.005
    theory = {
        "K": f"(phi/{scale})^{k}*X - 2.1",
        "G4": f"1/2 + {N}*phi",
        "start": {"z": 0, "phi": scale, "phi_dot": 0},
    }
    point = solve(theory=theory, **SUN)
    source = N * 0.9 * SUN["delta_c"] * (SUN["R"] / HUBBLE_DISTANCE) ** 2 / scale

    def root(y):
        return np.sqrt(y**k + 6 * N**2)

    def shoot(centre, end):
        """The unknowns are y and x² √W y′, and the time is ln x."""

        def rates(t, state, density):
            y, flux = state
            return flux / (np.exp(t) * root(y)), -density * np.exp(3 * t) / root(y)

        state = [centre, 0]
        for span, density in (((-12, 0), source), ((0, end), 0)):
            state = solve_ivp(rates, span, state, args=(density,), rtol=1e-10, atol=1e-12).y[:, -1]
        return state

    def excess(centre):
        """Outside, the canonical field falls as 1/r."""
        y, flux = shoot(centre, 0)
        return solve_ivp(lambda y, _: root(y), (1, y), [0], rtol=1e-11, atol=1e-12).y[0, -1] + flux

    guess = source ** (1 / (k + 1))
    y, flux = shoot(brentq(excess, 0.6 * guess, 3 * guess, rtol=1e-10), np.log(2))
    assert point.field_probe == pytest.approx(scale * y, rel=1e-4)
    assert point.force_ratio == pytest.approx(-6 * N**2 * flux / (root(y) * source), rel=1e-4)
    assert point.slope == pytest.approx(-k * y ** (k - 1) * flux / (4 * root(y) ** 3), rel=1e-4)
    assert point.slope == pytest.approx(k / (k + 2) * (1 - y ** (-k / 2 - 1)), rel=1e-3)
    assert point.mechanism == "phaedrus"
    assert "truncated" not in point.caveats
    at_radius = solve(theory=theory, probe=point.r_phaedrus / SUN["R"], **SUN)
    assert root(at_radius.field_probe / scale) ** 2 == pytest.approx(2 * root(1) ** 2, rel=1e-5)


def test_phaedrus_screens_only_where_a_mass_holds_the_cosmic_field_back():
    """Without one, the mean density moves the field a million times as far as the Sun does."""
    theory = {"K": "(1 + (phi/1e-8)^2)*X - 2.1 - m2*phi^2/2", "G4": "(1 + phi/2)/2"}
    held = solve(theory=theory | {"start": {"z": 1, "minimum_near": 0}}, m2=1e9, **SUN)
    assert (held.mechanism, held.caveats) == ("phaedrus", [])
    assert held.force_ratio < 0.1 * held.force_ratio_linear
    free = solve(theory=theory | {"start": {"z": 1, "phi": 0, "phi_dot": 0}}, m2=0, **SUN)
    assert free.mechanism == "none"
    assert free.force_ratio == pytest.approx(free.force_ratio_linear, rel=1e-4)


def test_the_papers_phaedrus_model_folds_before_it_screens():
    """Its flux (1 + 2gX + 6N²/M*²) ψ′ peaks, where g_N is about cH₀."""
    theory = {"K": "X + 10*(1 + phi)*X^2 - L", "G4": "(1 + 0.2*phi)/2", "start": ROLLING | {"phi_dot": 0.01}}
    sun = solve(theory=theory | {"tune": "L"}, L=2.1, **SUN)
    assert (sun.status, sun.branch_end) == ("no_solution", "fold")
    assert not sun.caveats
    phi = sun.field_ambient
    g, X = 10 * (1 + phi), (sun.inputs["alpha_M"] * (5 + phi)) ** 2 / 2
    stiffness = 1 + 2 * g * X + 0.06 / (1 + 0.2 * phi)
    peak = 2 / 3 * stiffness * np.sqrt(stiffness / (3 * g)) / 0.2
    assert newton(sun, 1) * sun.delta_crit / SUN["delta_c"] == pytest.approx(peak, rel=1e-3)
    assert peak == pytest.approx(1.09, abs=0.005)


@pytest.mark.parametrize(
    ("K", "K_X"),
    [
        ("X + X^3 + X^5", lambda X: 1 + 3 * X**2 + 5 * X**4),
        ("X + 30*X*sqrt(X^2)^1.5", lambda X: 1 + 75 * abs(X) ** 1.5),
    ],
)
@pytest.mark.parametrize("c", [0, -1e-9])
@pytest.mark.parametrize(("delta_c", "R"), [(1e7, 0.01), (1e9, 0.01), (1e16, 1e-6)])
def test_any_function_of_X_has_the_force_of_its_first_integral(K, K_X, c, delta_c, R):
    """[Γ̃ + K_X(X) − K_X(X̄)] ψ′ − 2 G₃X ψ′²/r = −2(D + N) g_N, where Γ̃ holds the rest of the background."""
    theory = {"K": f"{K} - 2.1", "G3": f"{c}*X", "G4": "(1 - phi/5)/2", "start": ROLLING}
    point = solve(theory=theory, delta_c=delta_c, R=R, epsilon=1e-5)
    planck_mass2 = 1 - point.field_ambient / 5
    unit = -5 * point.inputs["alpha_M"] * planck_mass2
    X, stiffness = (unit * point.inputs["E"]) ** 2 / 2, point.inputs["Gamma"] * planck_mass2 / unit**2
    pull, g, r = 0.1 - c * X, newton(point, 2), 2 * R / HUBBLE_DISTANCE

    def excess(slope):
        return (stiffness + K_X(X - slope**2 / 2) - K_X(X) - 2 * c * slope / r) * slope - 2 * pull * g

    assert "truncated" not in point.caveats
    assert point.force_ratio == pytest.approx(pull * brentq(excess, 0, g) / (planck_mass2 * g), rel=1e-4)


@pytest.mark.parametrize("body", [HALO, {"delta_c": -0.9, "R": 5}, {"test": "cassini"}])
@pytest.mark.parametrize(
    ("name", "constants", "einstein"),
    [
        ("starobinsky", {"Rs": 0.01, "n": 1}, {"f": "R + 4.2*(1/(1 + (100*R)^2) - 1)"}),
        (
            "dilaton",
            {"A2": 1e7, "lam": 0.1},
            {"V": "2.1*exp(-phi/10)", "A": "exp(5e6*phi^2)", "minimum_near": 1},
        ),
    ],
)
def test_a_heavy_field_has_the_force_of_the_same_theory_in_the_other_frame(name, constants, einstein, body):
    point = solve(theory={"model": LAGRANGIANS / f"{name}.yaml"}, **constants, **body)
    other = solve(theory=einstein, **body)
    assert (point.status, point.caveats) == ("solved", other.caveats)
    assert (point.force_ratio, point.field_probe) == pytest.approx(
        (other.force_ratio, other.field_probe), rel=2e-4
    )


@pytest.mark.parametrize(
    "body", [HALO, {"delta_c": -0.8, "R": 10}, {"test": "cassini"}], ids=["halo", "void", "Sun"]
)
@pytest.mark.parametrize(
    ("K", "G4", "phi"),
    [
        ("9.3*sqrt(1e-6*{phi}) - 2.1", "(1 - {phi})/2", 1e-8),
        ("{X} - 2.1 - 1e-14/{phi}", "(1 - {phi})/2", 1e-8),
        ("-2.1 - 1e7*{phi}^2", "(1 + {phi})/2", 1e-6),
    ],
    ids=["Hu-Sawicki", "chameleon", "R squared"],
)
def test_no_force_depends_on_the_variable_of_the_field(K, G4, phi, body):
    """In φ each is of an exact family. With φ = 1e-7 sinh χ it is of none, and is tabulated."""

    def force(field, X, start):
        functions = {"K": K.format(phi=field, X=X), "G4": G4.format(phi=field)}
        point = solve(theory=functions | {"start": {"z": 1, "minimum_near": start}}, **body)
        assert "truncated" not in point.caveats
        return point.force_ratio

    changed = force("(1e-7*sinh(phi))", "(1e-7*cosh(phi))^2*X", float(np.arcsinh(phi / 1e-7)))
    assert changed == pytest.approx(force("phi", "X", phi), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("jordan", "other"),
    [
        (
            {"K": "9.3*sqrt(1e-5*phi) - 2.1", "G4": "(1 - phi)/2"},
            {"theory": "hu_sawicki", "f_R0": 1e-5},
        ),
        (
            {"K": "X - 2.1 - 1e-14/phi - 1e-21/phi^2", "G4": "(1 - phi/5)/2"},
            {
                "theory": {
                    "K": "1.06*X",
                    "V": "2.1*exp(0.4*phi) + 1e-14/phi + 1e-21/phi^2",
                    "A": "exp(phi/10)",
                    "minimum_near": 1e-7,
                }
            },
        ),
    ],
    ids=["an exact family", "a tabulated potential"],
)
def test_shells_grow_the_same_void_in_either_frame(jordan, other):
    """At second order, the second void would fold at z = 7.5."""
    seed = {"evolve": "shells", "R_lagrangian": 10, "seed_amplitude": -3}
    point = solve(theory=jordan | {"start": {"z": 999, "minimum_near": 1e-12}}, **seed)
    expected = solve(**other, **seed)
    assert (point.history, point.caveats) == ("survives", [])
    for name in ("growth", "delta_mean", "delta_ridge", "force_ratio"):
        assert getattr(point, name) == pytest.approx(getattr(expected, name), rel=1e-4), name


def test_shells_say_that_they_cannot_follow_a_symmetron_from_before_it_has_a_minimum():
    path = written((MODELS / "symmetron.yaml").read_text().replace("z: 0.5,", "z: 999,").replace("M2", "M"))
    with pytest.warns(UserWarning, match="shells need the background at every time.*'theory: symmetron'"):
        point = solve(theory={"model": path}, evolve="shells", R_lagrangian=10, seed_amplitude=-3)
    assert point.status == "invalid"


def in_both_frames(V, log_A, beta, guess, **body):
    """The Einstein frame's canonical field, and the same theory for the metric that matter feels."""
    jordan = {
        "K": f"(1 - 6*({beta})^2)*X*exp(-2*{log_A}) - ({V})*exp(-4*{log_A})",
        "G4": f"exp(-2*{log_A})/2",
        "start": {"z": 1, "minimum_near": guess},
    }
    return solve(theory=jordan, **body), solve(
        theory={"V": V, "A": f"exp({log_A})", "minimum_near": guess}, **body
    )


def test_a_strong_coupling_does_not_magnify_the_change_of_the_planck_mass():
    """In this void β = 32 and G4 changes by 0.2%, so 6β² times that is far above 1."""
    point, other = in_both_frames("2.1*exp(-2.4*phi)", "250000*phi^2", "500000*phi", 1e-6, test="empty_void")
    assert (point.status, point.test_result) == ("solved", "passed")
    assert (point.force_ratio, point.field_ambient) == pytest.approx(
        (other.force_ratio, other.field_ambient), rel=2e-3
    )


def test_a_tabulated_potential_is_tested_in_the_laboratory():
    point, other = in_both_frames(
        "2.1 + 1e-30/phi + 1e-58/phi^2", "3*phi", 3, 2e-16, test="atom_interferometer"
    )
    assert point.test_result == other.test_result != "not_applicable"
    assert point.test_value == pytest.approx(other.test_value, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    "body", [{"test": "atom_interferometer"}, {"delta_inf": 1e9, "delta_c": 1e10, "R": 1e-3}]
)
def test_a_minimum_that_is_lost_where_G4_has_changed_many_times_over_rules_nothing_out(body):
    point, _ = in_both_frames("2.1 + 1.5e7*phi^2", "1.5*phi", 1.5, -3e-7, **body)
    assert point.test_result == "cannot_judge" or "truncated" in point.caveats


def test_an_exponential_of_an_inverse_power_is_not_taken_for_the_power():
    """In lead, φ is near Λ. The force is a reference case, and the power alone gives 0.2441."""
    energy, scale = 2.4e-3**4 / (HUBBLE_EV * PLANCK_MASS_EV) ** 2, 2.4e-3 / PLANCK_MASS_EV
    path = written(f"""
K: -5*X*exp(-2*phi) - {energy}*exp({scale}/phi)*exp(-4*phi)
G4: exp(-2*phi)/2
Omega_m0: 0.3
start: {{z: 1, minimum_near: {(energy * scale / 7.2) ** 0.5}}}
""")
    point = solve(theory={"model": path}, delta_inf=4e30, delta_c=7e30, R=2e-27)
    assert point.force_ratio == pytest.approx(0.2658969672, rel=1e-6)
    table_of(path)
    row = results_of("tables: [table.csv]\nparameters: {delta_inf: 4e30, delta_c: 7e30, R: 2e-27}")
    assert "truncated" in row["caveats"][0]


def test_a_galileon_term_screens_even_at_rest():
    """There α_B + α_M is far under the rounding of either. The first integral is a quadratic."""
    theory = {"K": "X - 2.1", "G3": "X/100", "G4": "(1 + phi)/2", "start": {"z": 0, "phi": 0, "phi_dot": 0}}
    point = solve(theory=theory, delta_c=1e6, R=0.1, epsilon=1e-5)
    g, r = newton(point, 2), 0.2 / HUBBLE_DISTANCE
    slope = np.roots([0.02 / r, 0.5 / point.force_ratio_linear, -g]).max()
    assert point.mechanism == "vainshtein"
    assert point.force_ratio == pytest.approx(slope / (2 * g), rel=1e-4)


@pytest.mark.parametrize(
    ("terms", "body"),
    [
        ({"K": "X - 2.1", "G3": "-1e-12*X^2", "start": ROLLING}, SUN),
        (
            {"K": "X + 1e12*X^3 - 2.1 - 1e-14/phi - 1e-21/phi^2", "start": {"z": 1, "minimum_near": 3e-7}},
            {"delta_c": 667, "R": 1.5},
        ),
    ],
    ids=["a power of X in G3", "a potential beside a power of X"],
)
def test_what_has_no_completion_is_truncated_where_it_matters(terms, body):
    theory = {"G4": "(1 - phi/5)/2"} | terms
    assert "truncated" not in solve(theory=theory, delta_c=667, R=0.035).caveats
    assert "truncated" in solve(theory=theory, **body).caveats
