"""Model files for `derive`, their tables, and theories that several tests share."""

from pathlib import Path

from support.program import ROOT
from theories.backgrounds import as_columns

from screenmap.derive.command import main

MODELS = ROOT / "campaigns/models"
LAGRANGIANS = ROOT / "tests/data/lagrangians"
FAULTS = ROOT / "tests/data/faults"

# Lines that complete a model of a light field, given its K or G3.
LIGHT_FIELD = "G4: (1 - phi/5) / 2\nOmega_m0: 0.3\nstart: {z: 10, phi: 0, phi_dot: -0.01}\n"

PLANCK_MASS_EV, HUBBLE_EV = 2.435323e27, 0.7 * 2.133120e-33


def written(text):
    Path("model.yaml").write_text(text, encoding="utf-8")
    return Path("model.yaml")


def table_of(path):
    assert main([str(path), "-o", "table.csv", "--force"]) == 0
    return as_columns(Path("table.csv").read_text())


def coupling(table):
    return table["alpha_B"] + 2 * table["alpha_M"]


def beta(table):
    return coupling(table) ** 2 / (2 * table["Gamma"])


def einstein_frame(potential, coupling, guess):
    """A canonical field with V = 2.1 + `potential`, to which matter couples through exp(`coupling` φ)."""
    return f"""
K: {1 - 6 * coupling**2} * X * exp({-2 * coupling} * phi) - (2.1 + {potential}) * exp({-4 * coupling} * phi)
G4: exp({-2 * coupling} * phi) / 2
Omega_m0: 0.3
start: {{z: 1, minimum_near: {guess}}}
"""


def chameleon_amplitude(Lambda_eV, n):
    """Λ^(4+n) in the units of a model file."""
    return Lambda_eV ** (4 + n) / (HUBBLE_EV**2 * PLANCK_MASS_EV ** (2 + n))
