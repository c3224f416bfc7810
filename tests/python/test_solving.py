import math

import numpy as np
import pytest
from scipy.integrate import solve_bvp

import screenmap


def test_a_vainshtein_point_is_the_closed_form():
    x = np.array([0.5, 2, 10, 100])
    point = screenmap.solve(x, alpha_B=1.2, Gamma=0.9, delta_c=np.float32(200), R=2, epsilon=1e-5)
    chi = 4 * 1.2**2 * 0.3 / 0.9**2 * 200 / np.maximum(x, 1) ** 3
    exact = 1.2**2 / 0.9 / (np.sqrt(1 + chi) + 1)
    np.testing.assert_allclose(point.profile["force_ratio"], exact, rtol=1e-5)
    assert point.force_ratio == point["force_ratio"] == pytest.approx(exact[1], rel=1e-5)
    assert (point.status, point.mechanism, point.viable) == ("solved", "vainshtein", False)
    assert (point.branch_end, point.caveats) == (None, [])


def test_a_void_past_its_limit_is_a_result():
    point = screenmap.solve(alpha_B=2, delta_c=-1)
    assert (point.status, point.branch_end) == ("no_solution", "fold")
    assert point.delta_crit == pytest.approx(-1 / (4 * 2**2 * 0.3), rel=1e-4)
    assert np.isnan(point.Q).all()


def test_bad_input_raises_with_the_cause():
    with pytest.raises(screenmap.InputError, match="Did you mean 'alpha_B'"):
        screenmap.solve(alpha_b=1, delta_c=1)
    with pytest.raises(screenmap.InputError, match="not a number"):
        screenmap.solve(delta_c=[1, 2])
    with pytest.raises(screenmap.InputError, match="needs S"):
        screenmap.solve(A=1, delta_c=1)


def test_profiles_come_in_the_order_of_the_radii_given():
    point = screenmap.solve([4, 2, 4], A=2, S=6, epsilon=1e-5)
    np.testing.assert_allclose(point.Q, [1 / 4, 1 / 2, 1 / 4], rtol=1e-5)


@pytest.mark.parametrize("amplitude", [1.5, -0.3])
def test_the_appendix_form_agrees_with_a_direct_integration(amplitude):
    a, b, c, d, e, f = 1.3, -0.8, -0.5, 0.4, 0.7, 0.3

    def rates(x, y):
        q, dq = y
        source = amplitude * (1 - np.tanh((x - 1) / 0.1)) / 2
        rest = 2 * (a + d * q) * dq / x + e * dq**2 + q * (b + c * q) - 2 * f * (dq / x) ** 2 + source
        return [dq, -rest / (a + d * q - 4 * f * dq / x)]

    mesh = np.geomspace(1e-3, 30, 300)
    direct = solve_bvp(
        rates, lambda inner, outer: [inner[1], outer[0]], mesh, np.zeros((2, 300)), tol=1e-7, max_nodes=20000
    )
    assert direct.success
    x = [0.5, 1, 2, 4]
    point = screenmap.solve(x, A=a, B=b, C=c, D=d, E=e, F=f, S=amplitude, epsilon=0.1)
    np.testing.assert_allclose(point.Q, direct.sol(x)[0], rtol=1e-5)


def test_the_appendix_form_gives_its_limit_in_its_own_terms():
    # With A = 1 and only E on, exp(E Q) obeys a Helmholtz equation, whose branch ends at E S = (pi/2)^2.
    point = screenmap.solve(E=2, S=10, epsilon=1e-6)
    assert point.S_crit == pytest.approx((math.pi / 2) ** 2 / 2, rel=1e-4)
