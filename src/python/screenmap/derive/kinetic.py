"""The table's kinetic function: a power or DBI where K is one, and else of second order.

A static gradient lowers X from its background value X̄ by y = X̄ Q′²/H², so the flux is Γ G Q′ with

    G − 1 = (φ̇/H)² [K_X(X̄ − y) − K_X(X̄)] / (Γ M*²)

If K_XX ∝ (X − X_s)^(m−2), then K_XX K_XXXX/K_XXX² = (m − 3)/(m − 2), and X̄ − X_s = (m − 2) K_XX/K_XXX.
A whole m is the solver's power, and m = 1/2 is DBI. Any other m is real only as a power of |X − X_s|, which
the solver has only with X̄ = X_s. That is right in a weak gradient and in a strong one, and close between them
if the background is slow.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from screenmap.derive.epoch import Epoch, Form, Term
from screenmap.derive.evaluation import mp, precise, vectorised
from screenmap.derive.lagrangian import Lagrangian
from screenmap.derive.reach import MAX_TRUNCATION, SIZES, Array, ratio, reciprocal_reach

# K_XX is a power if it keeps to one within this fraction, which is under the solver's own tolerance.
TOLERANCE = 1e-7
# It is tested at these y/|X̄ − X_s|, which reach the gradient at a star however slow the background is.
DEPTHS = (0.5, 0.999, 1e3, 1e10, 1e30, 1e80)
DBI_POWER = 0.5
# A power of |X| is flagged from the gradient at which leaving out the background's X moves the force by this.
MOST_FORCE_ERROR = 0.03

HIGHER_POWERS = Term("dropped_gradient", "higher powers of X in K")
BACKGROUND_X = Term("dropped_gradient", "the background's part of |X|")
BESIDE_DBI = Term("dropped_gradient", "the part of Gamma that is not DBI's")


class Kinetic:
    def __init__(self, lagrangian: Lagrangian) -> None:
        K = lagrangian.functions["K"]
        self._is_linear = lagrangian.vanishes(K[0, 2])
        self._derivatives = lagrangian.compile_in_X([K[0, n] for n in (2, 3, 4)], precise)
        self._curvature = lagrangian.compile_in_X([K[0, 2]], precise)
        self._slope_along = lagrangian.compile_in_X([K[0, 1]], vectorised)

    def form(self, epoch: Epoch) -> Form:
        if self._is_linear:
            return Form("exact: linear in X")
        try:
            return self._family(epoch) or self._absolute_power(epoch) or self._second_order(epoch)
        except ArithmeticError:
            return self._second_order(epoch)

    def _family(self, epoch: Epoch) -> Form | None:
        speed2 = mp.mpf(epoch.state.phi_dot) ** 2 / 2
        second, third, fourth = self._derivatives(speed2, epoch.state.phi, *epoch.constants)
        found = _exponent(second, third, fourth)
        power = DBI_POWER if found < 1 else int(mp.nint(found))
        if power == 1 or abs(found - power) > TOLERANCE:
            return None
        offset = speed2 if power == 2 else (power - 2) * second / third  # X̄ − X_s
        for depth in DEPTHS:
            left = 1 - depth * mp.sign(offset)
            if power == DBI_POWER and left < 0:
                break  # beyond the greatest gradient
            expected = second * left ** (power - 2)
            (actual,) = self._curvature(speed2 - depth * abs(offset), epoch.state.phi, *epoch.constants)
            if abs(actual - expected) > TOLERANCE * abs(expected):
                return None
        if not second:
            return Form("exact: linear in X")
        amplitude = _amplitude(epoch, second, offset, power)
        if power == DBI_POWER:
            return _dbi(epoch.second_order["Gamma"], float(amplitude), float(speed2 / offset))
        return _power(epoch, int(power), amplitude, speed2 / offset)

    def _absolute_power(self, epoch: Epoch) -> Form | None:
        speed2, arguments = mp.mpf(epoch.state.phi_dot) ** 2 / 2, (epoch.state.phi, *epoch.constants)
        second, third, fourth = self._derivatives(speed2, *arguments)
        power = _exponent(second, third, fourth)
        if power < 1 + TOLERANCE or abs(power - 2) < TOLERANCE:
            return None
        offset = (power - 2) * second / third
        signs = set()
        for depth in DEPTHS:
            (actual,) = self._curvature(speed2 - depth * abs(offset), *arguments)
            if abs(abs(actual / second) / abs(1 - depth * mp.sign(offset)) ** (power - 2) - 1) > TOLERANCE:
                return None
            signs |= {-mp.sign(actual)} if depth > 1 else set()
        if len(signs) > 1:
            return None
        Gamma, n = epoch.second_order["Gamma"], float(power - 1)
        sign = float(signs.pop() * mp.sign(Gamma))  # of G − 1 in a strong gradient
        k = sign * float(abs(_amplitude(epoch, second, offset, power)) ** (1 / n) * speed2 / abs(offset))
        with np.errstate(all="ignore"):
            kept = sign * np.abs(k * SIZES**2) ** n
            # An error in the flux, over the flux's slope by ln Q′, is that of the force.
            errors = ratio(self._excess(epoch) / Gamma - kept, 1 + (2 * n + 1) * np.abs(kept))
        errors[~np.isfinite(errors)] = 0  # beyond a float, where the two agree
        inputs: dict[str, float | str] = {"kinetic_power": round(n + 1, 12), "kappa_K": Gamma * k}
        if errors.max() < MOST_FORCE_ERROR:
            return Form(f"a power of |X|, good to {MOST_FORCE_ERROR:.0%}", inputs, exponent="kinetic_power")
        reach = MAX_TRUNCATION / SIZES[max(int(np.argmax(errors >= MOST_FORCE_ERROR)) - 1, 0)]
        return Form("a power of |X|, with a remainder", inputs, {BACKGROUND_X: float(reach)}, "kinetic_power")

    def _excess(self, epoch: Epoch) -> Array:
        """The theory's Γ(G − 1), with each of SIZES as Q′/H. It is NaN where K is not real."""
        speed2 = float(epoch.state.phi_dot) ** 2 / 2
        gradients = np.concatenate([[0], SIZES])
        (slope,) = self._slope_along(speed2 * (1 - gradients**2), epoch.state.phi, *epoch.constants)
        return np.asarray(epoch.unit**2 / epoch.planck_mass2 * (slope[1:] - slope[0]))

    def _second_order(self, epoch: Epoch) -> Form:
        with np.errstate(all="ignore"):
            excess, kept = self._excess(epoch), epoch.second_order["kappa_K"] * SIZES**2
            reach = reciprocal_reach(ratio(excess - kept, abs(epoch.second_order["Gamma"]) + np.abs(kept)))
        cause = ", as K is not real at X < 0" if np.isnan(excess[SIZES > 1]).all() else ""
        return Form(f"cut off at second order{cause}", dropped={HIGHER_POWERS: reach})


def _exponent(second: Any, third: Any, fourth: Any) -> Any:
    """m, from the derivatives of K by X."""
    return 2 + third**2 / (third**2 - second * fourth) if third else 2


def _amplitude(epoch: Epoch, second: Any, offset: Any, power: Any) -> Any:
    """That of G − 1 = amplitude [(X − X_s)^(m−1) − (X̄ − X_s)^(m−1)]/(X̄ − X_s)^(m−1)."""
    return epoch.unit**2 / (epoch.second_order["Gamma"] * epoch.planck_mass2) * second * offset / (power - 1)


def _power(epoch: Epoch, power: int, amplitude: Any, rate: Any) -> Form:
    """`rate` is X̄/(X̄ − X_s). Then |w| − w̄ = w̄ (rate Q′²/H² − 1), where |w̄|^(m−1) = |amplitude|."""
    shift = mp.sign(rate) * mp.root(abs(amplitude), power - 1)
    inputs: dict[str, float | str] = {"kinetic_power": float(power), "kinetic_shift": float(shift)}
    if power > 2:  # else κ_K is that of the expansion
        sign = mp.sign(amplitude * (-shift) ** (power - 1))
        inputs["kappa_K"] = float(sign * epoch.second_order["Gamma"] * shift * rate)
    return Form("exact: K-mouflage", inputs, exponent="kinetic_power")


def _dbi(Gamma: float, share: float, rate: float) -> Form | None:
    """The theory has G − 1 = share [1/√(1 − 2w) − 1], with 2w = rate Q′²/H², and the solver has share = 1.

    The rest of Γ comes from mixing with gravity, or from other terms of the Lagrangian. The linear force and
    the greatest gradient are right whatever it is.
    """
    if share <= 0:
        return None
    inputs: dict[str, float | str] = {"kinetic": "dbi", "kappa_K": Gamma * rate / 2}
    if abs(share - 1) < TOLERANCE:
        return Form("exact: DBI", inputs)
    left = 1 - rate * SIZES**2
    ratios = np.where(left > 0, np.abs((share - 1) * (1 - np.sqrt(np.abs(left)))), 0.0)
    # The ratio rises steeply to |share − 1| at the greatest gradient, which falls between two of SIZES.
    at_limit = abs(share - 1) * rate**0.5 if rate > 0 else 0.0
    reach = max(reciprocal_reach(ratios), at_limit)
    return Form("DBI, with a remainder", inputs, {BESIDE_DBI: reach})
