"""The coefficients that the table holds constant, and how soon the field or its gradient changes them."""

from __future__ import annotations

import numpy as np
import sympy

from screenmap.derive.epoch import Epoch, Term
from screenmap.derive.evaluation import vectorised
from screenmap.derive.lagrangian import Lagrangian
from screenmap.derive.reach import (
    SIGNED_SIZES,
    SIZES,
    Array,
    ratio,
    reciprocal_reach,
    reciprocal_signed_reach,
)

# A formula may hold the fourth power of G₄, which is beyond a float where G₄ is beyond this or its inverse.
GREATEST_G4 = 1e75
# The potential at which the solver gives the caveat `strong_field`, and so the deepest that needs a flag.
DEEPEST_POTENTIAL = 0.01
# That of the Sun and of the Milky Way.
TYPICAL_POTENTIAL = 1e-6

COUPLING = Term("dropped_field", "the change of the coupling with the field")
OF_FIELD = (
    Term("dropped_field", "the change of the Planck mass with the field"),
    Term("dropped_field", "the change of Gamma with the field"),
    Term("dropped_field", "the change of the Vainshtein term with the field"),
    Term("dropped_field", "the change of the K-mouflage term with the field"),
)
G3_BY_GRADIENT = Term("dropped_gradient", "higher powers of X in G3")
G3_BY_CURVATURE = Term("dropped_curvature", "higher powers of X in G3")


class Variation:
    def __init__(self, lagrangian: Lagrangian) -> None:
        K, G3, G4 = (lagrangian.functions[name] for name in ("K", "G3", "G4"))
        formulas = lagrangian.formulas
        coupling = formulas["alpha_B"] + 2 * formulas["alpha_M"]
        # A term that cancels would be left with a rounding error, whose relative change is large.
        nonlinear = [sympy.S.Zero if lagrangian.vanishes(f) else f for f in (G3[0, 1], K[0, 2])]
        self._along_field = lagrangian.compile(
            [coupling, G4[0, 0], formulas["Gamma"], *nonlinear], vectorised
        )
        self._braiding_along = lagrangian.compile_in_X([G3[0, 1]], vectorised)
        self._is_galileon = lagrangian.vanishes(G3[0, 2])

    def dropped(self, epoch: Epoch, b_1: float) -> dict[Term, float]:
        with np.errstate(all="ignore"):
            return self._by_field(epoch, b_1) | ({} if self._is_galileon else self._by_gradient(epoch))

    def _by_field(self, epoch: Epoch, b_1: float) -> dict[Term, float]:
        Q = SIGNED_SIZES
        moved = epoch.state._replace(phi=float(epoch.state.phi) + epoch.unit * Q)  # type: ignore[arg-type]
        b, *others = self._along_field(moved, epoch.constants)
        ratios = {COUPLING: ratio(b - b[0] - b_1 * Q, abs(b[0]) + np.abs(b_1 * Q))}
        ratios |= {term: ratio(f - f[0], f[0]) for term, f in zip(OF_FIELD, others, strict=True)}
        # Where G₄ is out of a float's range, its own change has long since flagged the point.
        has_value = (np.abs(others[0]) > 1 / GREATEST_G4) & (np.abs(others[0]) < GREATEST_G4)
        return {
            term: reciprocal_signed_reach(values if term is OF_FIELD[0] else np.where(has_value, values, 0.0))
            for term, values in ratios.items()
        }

    def _by_gradient(self, epoch: Epoch) -> dict[Term, float]:
        """The Vainshtein term is 4 v Q′/(rH²) beside Γ, and v ∝ G₃X(X̄ − X̄ Q′²/H²).

        Its change is small if it is small beside either v or Γ, but a flag can test only one. Where the kept
        term holds a star's gradient below that change, the test is against v. Otherwise it is against Γ,
        with the greatest gradient that a weak field has at each curvature.
        """
        speed2 = float(epoch.state.phi_dot) ** 2 / 2

        def vainshtein(gradient2: Array) -> Array:
            (G3_X,) = self._braiding_along(speed2 * (1 - gradient2), epoch.state.phi, *epoch.constants)
            return np.asarray(2 * epoch.unit * speed2 * G3_X / epoch.planck_mass2)

        v = float(vainshtein(np.zeros(1))[0])
        reach = reciprocal_reach(ratio(vainshtein(SIZES**2) - v, v))
        b, Gamma = abs(epoch.coupling), abs(epoch.second_order["Gamma"])
        if b * TYPICAL_POTENTIAL * reach**2 <= abs(v):  # a screened source has Q′²/H² ≈ b Φ/v
            return {G3_BY_GRADIENT: reach}
        deepest = b * DEEPEST_POTENTIAL / Gamma  # bounds rQ′
        return {
            G3_BY_CURVATURE: reciprocal_reach(ratio(4 * SIZES * (vainshtein(deepest * SIZES) - v), Gamma))
        }
