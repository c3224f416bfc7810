"""Phaedrus terms of the wrong sign, with kappa_plus = kappa_minus, held to SciPy on the first integral."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import screenmap

ALPHA_B, KAPPA, R = -0.8, 1e7, 0.1
HUBBLE_LENGTH = 2997.92458


def solve(**inputs):
    return screenmap.solve(alpha_B=ALPHA_B, kappa_minus=KAPPA, kappa_plus=KAPPA, R=R, **inputs)


def outside(mu, kappa_K):
    """force_ratio at 2R, and the radius at which 1 + kappa Q vanishes. The unknown is u = -kappa Q."""
    mu /= HUBBLE_LENGTH

    def gradient(r, u):
        def excess(log_p):
            p = np.exp(log_p)
            return p * (1 - u - 2 * ALPHA_B * p / r + kappa_K * p * p) + ALPHA_B * mu / r**2

        return np.exp(brentq(excess, -150, 100, xtol=1e-13))

    far, probe = -1e9 * KAPPA * ALPHA_B * mu, 2 * R / HUBBLE_LENGTH
    way = solve_ivp(
        lambda t, u: -KAPPA * np.exp(t) * gradient(np.exp(t), u[0]),
        np.log([far, probe]),
        [1e-9],
        method="DOP853",
        rtol=1e-11,
        atol=0,
        first_step=0.1,
        events=lambda t, u: u[0] - 1,
    )
    force = -ALPHA_B / 2 * probe**2 * gradient(probe, way.y[0, -1]) / mu
    return force, np.exp(way.t_events[0][0]) * HUBBLE_LENGTH


@pytest.mark.parametrize(
    ("delta_c", "kappa_K"), [(2e4, 1e5), (1e6, 1e5), (1e7, 1e5), (1e8, 1e9), (2e4, 0), (4e4, 0)]
)
def test_a_cone_has_the_force_and_the_front_of_the_first_integral(delta_c, kappa_K):
    point = solve(delta_c=delta_c, kappa_K=kappa_K)
    force, front = outside(point.mu, kappa_K)
    assert point.status == "solved"
    assert point.force_ratio == pytest.approx(force, rel=2e-6)
    assert point.r_phaedrus == pytest.approx(front, rel=2e-6)


def test_a_cone_lies_beyond_the_stability_limit():
    cone = solve(delta_c=1e7, kappa_K=1e5)
    assert not cone.viable
    inside, beyond = (solve(delta_c=share * cone.delta_stable, kappa_K=1e5) for share in (0.998, 1.002))
    assert beyond.min_Z_angular < 0 < inside.min_Z_angular


def least_discriminant(mu, kappa_K):
    """Inside the front the flux is negligible, so p solves a quadratic. At a fold its roots meet."""
    mu /= HUBBLE_LENGTH

    def slope(t, u):
        r = np.exp(t)
        roots = np.roots([kappa_K, -2 * ALPHA_B / r, 1 - u[0], ALPHA_B * mu / r**2])
        return -KAPPA * r * min(root.real for root in roots if root.real > 0)

    way = solve_ivp(
        slope, np.log([-1e9 * KAPPA * ALPHA_B * mu, 2 * R / HUBBLE_LENGTH]), [1e-9], "DOP853",
        rtol=1e-9, atol=0, first_step=0.1, dense_output=True,
    )  # fmt: skip
    t = np.linspace(way.t[0], way.t[-1], 20_000)
    return np.min(1 - kappa_K * (1 - way.sol(t)[0]) * np.exp(2 * t) / ALPHA_B**2)


def test_kmouflage_of_the_wrong_sign_folds_a_cone():
    end = solve(delta_c=1e7, kappa_K=-1)
    assert (end.status, end.branch_end) == ("no_solution", "fold")
    per_delta = solve(delta_c=1, kappa_K=-1).mu
    inside, beyond = (
        least_discriminant(share * end.delta_crit * per_delta, -1) for share in (0.9999, 1.0001)
    )
    assert beyond < 0 < inside


def test_rounding_in_a_tall_cone_is_not_taken_for_a_turning_point():
    assert solve(delta_c=1e7).status == "out_of_range"
    assert solve(delta_c=1e7, M2=1).status != "no_solution"
