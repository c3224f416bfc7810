"""Figures of a results file. Each function takes a path or a Dataset, and returns a matplotlib Figure."""

from screenmap.plot.choice import draw
from screenmap.plot.convergence import convergence
from screenmap.plot.curves import profiles, scaling
from screenmap.plot.maps import parameter_map, void_limits

__all__ = ["convergence", "draw", "parameter_map", "profiles", "scaling", "void_limits"]
