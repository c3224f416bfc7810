"""Surveys of screening in luminal Horndeski gravity: run them, read results, solve points and plot."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from screenmap._core import InputError
from screenmap._core import version as __version__

if TYPE_CHECKING:
    from screenmap.arrays import solve_many
    from screenmap.codes import mask, words
    from screenmap.influence import sensitivity
    from screenmap.program import fit, verdict
    from screenmap.reporting.page import report
    from screenmap.results import open
    from screenmap.running import run
    from screenmap.solving import Solution, solve

__all__ = [
    "InputError",
    "Solution",
    "__version__",
    "fit",
    "mask",
    "open",
    "report",
    "run",
    "sensitivity",
    "solve",
    "solve_many",
    "verdict",
    "words",
]

# Each module is imported when it is first used, so that `solve` waits for neither xarray nor h5py.
_HOMES = {
    "Solution": "solving",
    "fit": "program",
    "mask": "codes",
    "open": "results",
    "report": "reporting.page",
    "run": "running",
    "sensitivity": "influence",
    "solve": "solving",
    "solve_many": "arrays",
    "verdict": "program",
    "words": "codes",
}
_MODULES = {*_HOMES.values(), "live_file", "plot"}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
