"""Figures of a results file. Each function takes a path or a Dataset, and returns a matplotlib Figure."""

from screenmap.plot.chains import chain
from screenmap.plot.choice import draw
from screenmap.plot.corners import corner
from screenmap.plot.curves import profiles
from screenmap.plot.effective_potential import effective_potential
from screenmap.plot.exclusions import exclusion
from screenmap.plot.laws import exponents, scaling
from screenmap.plot.maps import parameter_map
from screenmap.plot.paper.convergence import convergence
from screenmap.plot.paper.mechanisms import kappas, potential, thin_shell
from screenmap.plot.selection import LeftOutWarning
from screenmap.plot.shells import growth, thresholds
from screenmap.plot.voids import void_limits

__all__ = [
    "LeftOutWarning",
    "chain",
    "convergence",
    "corner",
    "draw",
    "effective_potential",
    "exclusion",
    "exponents",
    "growth",
    "kappas",
    "parameter_map",
    "potential",
    "profiles",
    "scaling",
    "thin_shell",
    "thresholds",
    "void_limits",
]
