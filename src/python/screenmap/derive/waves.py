"""What the time part of the wave operator, Z_t, needs beyond the static equation.

Z_t = D/Γ − 2 g f (q″ + 2q′/x) + κ_t Q/Γ + κ_K,t Q′²/(ΓH²)
"""

from __future__ import annotations

from screenmap.derive.coefficient_values import PolynomialValues
from screenmap.derive.epoch import Epoch
from screenmap.derive.lagrangian import Lagrangian
from screenmap.derive.perturbations.coefficients import coefficient
from screenmap.derive.perturbations.jets import PLANCK_MASS2, H, X, partial
from screenmap.derive.perturbations.terms import TERM_NAMED


class Waves:
    def __init__(self, lagrangian: Lagrangian) -> None:
        formulas = {name: coefficient(TERM_NAMED[name]) for name in ("D4_QQ", "D10_QQ", "D12_QQ")}
        # Of third order, like κ_K, and so from K alone.
        formulas["K_XXX"] = -4 * X**3 * partial("K", 0, 3) / (H**2 * PLANCK_MASS2)
        self._values = PolynomialValues(lagrangian, formulas)

    def inputs(self, epoch: Epoch, kappa_K: float) -> dict[str, float]:
        """`kappa_K` is the table's, which a family of K may have rescaled. It may raise ArithmeticError."""
        values = self._values(epoch.state, epoch.constants)
        expanded = epoch.second_order["kappa_K"]
        return {
            # Q̈∇²Q over the Vainshtein term is 1 + X G₃XX/G₃X.
            "g_t": values["D10_QQ"] / values["D12_QQ"] if epoch.vainshtein else 1.0,
            "kappa_t": -3 * values["D4_QQ"],
            "kappa_K_t": kappa_K * (1 + values["K_XXX"] / expanded) if expanded else values["K_XXX"],
        }
