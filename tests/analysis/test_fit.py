import json
import math

import h5py
import pytest
from support.program import screenmap, survey

NO_VAINSHTEIN = "alpha_B: -0.2, alpha_M: 0.2"
DENSITIES = "delta_c: {from: 1e8, to: 1e14, count: 13, scale: log}, R: 1e-6"
RADII = "delta_c: 1e10, R: {from: 1e-6, to: 1e-4, count: 9, scale: log}"
HUBBLE_DISTANCE = 2997.92458


def results(parameters):
    return survey(f"parameters: {{{parameters}}}\nprofiles: false")


def fits(path, *words):
    return json.loads(screenmap("fit", path, "--json", *words).stdout)


@pytest.mark.parametrize("masses", [DENSITIES, RADII], ids=["delta_c", "R"])
@pytest.mark.parametrize(
    ("theory", "mechanism", "exponent"),
    [
        ("alpha_B: 1.2", "vainshtein", 1 / 3),
        (f"{NO_VAINSHTEIN}, kappa_K: 1e20", "kmouflage", 1 / 2),
        (f"{NO_VAINSHTEIN}, kappa_minus: 1e20, kappa_plus: 1e20", "phaedrus", 1),
    ],
)
def test_each_mechanism_has_its_exponent(theory, mechanism, exponent, masses):
    (law,) = fits(results(f"{theory}, {masses}"))
    assert law["exponent"] == pytest.approx(exponent, abs=1e-3)
    assert law["expected_exponent"] == pytest.approx(exponent)
    assert law["exponent_error"] < 1e-3
    assert law["mechanism"] == mechanism
    assert law["single_power_law"]


@pytest.mark.parametrize("masses", [DENSITIES, RADII], ids=["delta_c", "R"])
def test_unequal_kappas_change_the_exponent(masses):
    laws = fits(results(f"{NO_VAINSHTEIN}, kappa_minus: 1e20, kappa_plus: [0, 5e19, 2e20, 3e20], {masses}"))
    assert len(laws) == 4
    for law in laws:
        plus, minus = law["parameters"]["kappa_plus"], law["parameters"]["kappa_minus"]
        exact = (plus + minus) / (2 * minus) if masses == DENSITIES else (plus + 2 * minus) / (3 * minus)
        assert law["exponent"] == pytest.approx(exact, abs=1e-3)
        assert law["expected_exponent"] == pytest.approx(exact)


def test_the_vainshtein_prefactor_is_the_closed_form():
    # 2 f q'/x = -1 and J = -1/3 give r^3 = v b mu / (Gamma H)^2.
    (law,) = fits(results(f"alpha_B: 1.2, Gamma: 0.9, {DENSITIES}"))
    assert law["prefactor"] == pytest.approx((1.2 * HUBBLE_DISTANCE / 0.9) ** (2 / 3), rel=1e-4)


def test_groups_follow_the_other_axes_whichever_is_varied():
    path = results("delta_c: [1e6, 1e7, 1e8], alpha_B: [0.5, 1], R: [0.1, 0.2, 0.4, 0.8]")
    by_density = [(law["parameters"]["alpha_B"], law["parameters"]["R"], law["points"]) for law in fits(path)]
    assert by_density == [(alpha, radius, 3) for alpha in (0.5, 1) for radius in (0.1, 0.2, 0.4, 0.8)]
    by_radius = fits(path, "--vary", "R")
    assert [law["parameters"]["delta_c"] for law in by_radius] == [1e6, 1e6, 1e7, 1e7, 1e8, 1e8]
    assert [law["exponent"] for law in by_radius] == pytest.approx([1 / 3] * 6, abs=1e-3)


def test_a_takeover_is_not_passed_off_as_one_law():
    path = results("alpha_B: 1, kappa_K: 1e6, R: 1e-9, delta_c: {from: 1e5, to: 1e38, count: 34, scale: log}")
    (fit,) = fits(path)
    assert not fit["single_power_law"]
    assert "kmouflage takes over from vainshtein" in fit["note"]
    assert [law["exponent"] for law in fit["regimes"]] == pytest.approx([1 / 3, 1 / 2], abs=1e-3)
    assert (fit["exponent"], fit["mechanism"]) == (fit["regimes"][-1]["exponent"], "kmouflage")
    ends = [fit["local_exponents"][end]["exponent"] for end in (0, -1)]
    assert ends == pytest.approx([1 / 3, 1 / 2], abs=1e-3)
    assert "local p" in screenmap("fit", path).stdout


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        (f"{NO_VAINSHTEIN}, M2: 1e3, M_nl2: 1e14, delta_c: [1e3, 1e4, 1e5]", "3 with no screening radius"),
        ("alpha_B: 1, Gamma: -1, delta_c: [1e5, 1e6, 1e7]", "3 not solved"),
        ("alpha_B: 1, delta_c: [1e4, 1e5]", "2 can be used"),
    ],
)
def test_a_group_with_no_fit_says_why(parameters, reason):
    (law,) = fits(results(parameters))
    assert (law["exponent"], law["points"]) == (None, 0)
    assert reason in law["note"]


def test_an_unfinished_file_is_fitted_as_far_as_it_goes():
    path = results(f"alpha_B: [1, 2], {DENSITIES}")
    with h5py.File(path, "r+") as file:
        file["points/status"][8:] = 0
    begun, untouched = fits(path)
    assert math.isclose(begun["exponent"], 1 / 3, abs_tol=1e-3)
    assert (begun["points"], begun["note"]) == (8, "5 points are still pending")
    assert "13 pending" in untouched["note"]
    assert screenmap("fit", path).stdout.splitlines()[-1].startswith("2 groups: 1 fitted (p from 0.333")


def test_a_campaign_with_nothing_to_vary_is_refused():
    path = results("alpha_B: [1, 2], delta_c: 1e6")
    assert "Its axes are alpha_B" in screenmap("fit", path, expect=2).stderr


@pytest.mark.parametrize("axis", ["z: [0, 1], delta_c: -0.3", "delta_c: [-0.1, -0.2, -0.3]"])
def test_shells_are_refused_with_advice_of_their_own(axis):
    path = survey(f"theory: ndgp\nevolve: shells\nparameters: {{H0_rc: 1, R_lagrangian: 10, {axis}}}")
    message = screenmap("fit", path, expect=2).stderr
    assert "follows shells" in message
    assert "M200c" not in message
