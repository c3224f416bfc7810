"""Surveys of screening in luminal Horndeski gravity: read results, solve points, fit and plot."""

from screenmap._core import InputError
from screenmap._core import version as __version__
from screenmap.program import fit
from screenmap.results import open, words
from screenmap.solving import Solution, solve

__all__ = ["InputError", "Solution", "__version__", "fit", "open", "solve", "words"]
