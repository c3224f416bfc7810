"""How large each term of the second-order equations is, on a solution of the master equation.

A term's size is the integral of its magnitude over the sphere out to the probe, over the greatest such
integral among the terms that its equation keeps. Of the ij equation this takes the trace. Of the 0i equation,
which keeps nothing, it takes the radial part, and compares that with the 00 equation. The solution is static,
so each time derivative counts as a factor of H.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screenmap._core import InputError, hubble_distance, suggestion
from screenmap.derive.coefficient_values import PolynomialValues, coefficient_values
from screenmap.derive.model import Model
from screenmap.derive.perturbations.field_equations import Equation
from screenmap.derive.perturbations.limits import Limit, dropped_by, potentials
from screenmap.derive.perturbations.terms import TERMS, Shape, Term
from screenmap.derive.table import History, scan
from screenmap.solving import Solution, solve

Array = NDArray[np.float64]

# The shells are even in ln r. This many give a size to 1%, and the hole that they leave holds under 1e-4 of
# the mass of an NFW cusp.
SHELLS = 1000
INNERMOST = 1e-3
# Each of the scalar's masses in the table, which is 0 where it is of Hubble size.
_MASSES = {"D1_Q": "M2", "D1_QQ": "M_nl2"}
# With b = Γ = 1 and no other term, the solver's Q obeys ∇²Q = −½ρ̃δ.
_POISSON = {"alpha_B": -1.0, "alpha_M": 1.0, "Gamma": 1.0}


@dataclass(frozen=True)
class TermSize:
    equation: str  # 00, 0i, ij or scalar
    dropped_by: str | None  # quasi-static or weak-field; None for a term that is kept
    size: float | None = None


@dataclass(frozen=True)
class SolvedTerms:
    at: dict[str, float]  # z and the constants
    solution: Solution
    terms: dict[str, TermSize]


def unsized(term: Term) -> TermSize:
    limit = dropped_by(term)
    return TermSize(term.operator.equation.title, limit.value if limit else None)


def _middle(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2


def _integral(term: Term, r: Array, fields: Mapping[str, Array]) -> float:
    """Of the magnitude of the term's shape. Each field is its value and slope at `r`, in units of 1/H.

    A second derivative is integrated across each shell exactly, so a sharp edge needs no shells of its own.
    """
    Y, dY = fields[term.fields[0]] if len(term.fields) == 2 else (np.ones_like(r), np.zeros_like(r))
    Z, dZ = fields[term.fields[-1]]
    volumes = np.diff(r**3) / 3
    trace = 3 if term.operator.equation is Equation.STRESS else 1  # of δ_ij
    match term.operator.shape:
        case Shape.PRODUCT:
            shells = trace * _middle(Y * Z) * volumes
        case Shape.GRADIENT:
            shells = _middle(Y * dZ) * volumes
        case Shape.LAPLACIAN:
            shells = _middle(Y) * np.diff(r**2 * dZ)
        case Shape.DOT_PRODUCT:
            shells = trace * _middle(dY * dZ) * volumes
        case Shape.DYAD:
            shells = _middle(dY * dZ) * volumes
        case Shape.TIDAL:
            shells = 2 * _middle(Y) * np.diff(r**2 * dZ)
        case Shape.GRADIENT_TIDAL:
            shells = _middle(2 * dY * dZ / r) * volumes
        case Shape.GALILEON:
            shells = 2 * np.diff(r * dY * dZ)
    return float(np.abs(shells).sum())


def _one_row(model: Model, at: Mapping[str, float]) -> History:
    cosmology = model.cosmology
    if cosmology is None:
        raise InputError("the sizes of terms need a background: add 'Omega_m0' and 'start' to the model.")
    known = ["z", *model.constants]
    for name, value in at.items():
        if name not in known:
            remedy = suggestion(name, known, f" Use {', '.join(known)}.")
            raise InputError(f"'{name}' is neither z nor a constant of the model.{remedy}")
        if not math.isfinite(value):
            raise InputError(f"{name} is {value}: give it a finite value.")
    z = at.get("z", cosmology.redshifts[0])
    if not -1 < z <= cosmology.action.start_z:
        first = cosmology.action.start_z
        raise InputError(f"z is {z:g}: keep it above -1 and at most the start's z, {first:g}.")
    constants = {name: [float(at.get(name, values[0]))] for name, values in model.constants.items()}
    (history,) = scan(replace(model, constants=constants), replace(cosmology, redshifts=[z]))
    if history.failure:
        raise RuntimeError(f"the model has no regular background, since {history.failure}: choose another.")
    return history


def _solved(row: Mapping[str, Any], point: Mapping[str, Any]) -> Solution:
    if fixed := [name for name in point if name in row and name != "max_truncation"]:
        raise InputError(
            f"the model sets {fixed[0]}: give only the object's inputs, such as delta_c and R, and choose z "
            "and the constants with --at."
        )
    solution = solve(**{name: value for name, value in row.items() if name != "z"} | dict(point))
    if solution.inputs.get("delta_inf") or solution.inputs.get("host_delta_c"):
        raise InputError(
            "terms are sized about the mean density of the universe: leave out delta_inf and the host."
        )
    if solution.status != "solved":
        raise RuntimeError(f"the point is {solution.status}, so its terms have no size: choose another.")
    return solution


def solved_terms(model: Model, at: Mapping[str, float], point: Mapping[str, Any]) -> SolvedTerms:
    """`at` gives z and constants, which default to their first values. `point` gives the object."""
    history = _one_row(model, at)
    (epoch,) = history.epochs
    row, state, constants = epoch.row, epoch.state, list(history.constants.values())
    solution = _solved(row, point)
    probe, eta = solution.inputs["probe"], row["E"] * solution.inputs["R"] / hubble_distance
    x = np.geomspace(INNERMOST * min(1, probe), probe, SHELLS + 1)

    def field(theory: Mapping[str, Any]) -> Array:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the first solution has given them
            found = solve(x, **{**theory, **point})
        return np.array([found.Q, found.flux / (x**2 * eta)])

    fields = {"Q": field({name: value for name, value in row.items() if name != "z"})}
    poisson = field(_POISSON | {name: row[name] for name in ("Omega_m", "E")})
    for name, (of_matter, of_Q) in potentials().items():
        parts = PolynomialValues(model.lagrangian, {"matter": of_matter, "Q": of_Q})(state, constants)
        fields[name] = parts["Q"] * fields["Q"] - 2 * parts["matter"] * poisson

    values = coefficient_values(model.lagrangian)(state, constants)
    terms = {term: unsized(term) for term in TERMS if values[term.name]}
    for term, entry in terms.items():
        is_hubble_size = term.name in _MASSES and not row[_MASSES[term.name]]
        terms[term] = replace(entry, dropped_by=Limit.QUASI_STATIC.value) if is_hubble_size else entry
    integrals = {t: abs(values[t.name] * t.operator.factor) * _integral(t, eta * x, fields) for t in terms}

    def size(term: Term) -> float:
        equation = term.operator.equation
        peer = Equation.ENERGY if equation is Equation.MOMENTUM else equation
        kept = (integrals[t] for t in terms if t.operator.equation is peer and not terms[t].dropped_by)
        return integrals[term] / max(kept) if integrals[term] else 0.0

    sized = {term.name: replace(entry, size=size(term)) for term, entry in terms.items()}
    return SolvedTerms({"z": row["z"], **history.constants}, solution, sized)
