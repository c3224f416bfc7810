"""The `screenmap` program that was built with this package, for what only it does."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from screenmap._core import InputError

EXIT_BAD_INPUT = 2
# The variables of mpirun and srun begin so. A child that kept them would take itself for a rank of the job.
LAUNCHER_PREFIXES = ("OMPI_", "PMIX_", "PMI_", "MV2_", "ALPS_", "PALS_", "SLURM_")


def _locate() -> str:
    build_folder = Path(__file__).parents[2]
    folders = [str(build_folder), sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    program = shutil.which("screenmap", path=os.pathsep.join(folders))
    if program is None:
        raise RuntimeError("the screenmap program is not on the PATH: add the folder that holds it.")
    return program


def run(*words: str) -> subprocess.CompletedProcess[str]:
    """Runs one of its commands, and raises what it refuses."""
    alone = {name: value for name, value in os.environ.items() if not name.startswith(LAUNCHER_PREFIXES)}
    done = subprocess.run([_locate(), *words], capture_output=True, text=True, check=False, env=alone)
    if done.returncode != 0:
        raise (InputError if done.returncode == EXIT_BAD_INPUT else RuntimeError)(done.stderr.strip())
    return done


def fit(path: str | os.PathLike[str], vary: str | None = None) -> list[dict[str, Any]]:
    """What `screenmap fit --json` prints: a scaling law for each group of points."""
    done = run("fit", os.fspath(path), "--json", *(["--vary", vary] if vary else []))
    groups: list[dict[str, Any]] = json.loads(done.stdout)
    return groups


def scope_options(over: str | Sequence[str], at: Mapping[str, float | str] | None) -> list[str]:
    names = over if isinstance(over, str) else ",".join(over)
    return [f"--over={names or 'none'}", *(f"--at={name}={value}" for name, value in (at or {}).items())]


def verdict(
    path: str | os.PathLike[str],
    over: str | Sequence[str] = "all",
    at: Mapping[str, float | str] | None = None,
) -> dict[str, Any]:
    """What `screenmap verdict --json` prints: how many theories pass, and what rules out the rest."""
    census: dict[str, Any] = json.loads(
        run("verdict", os.fspath(path), "--json", *scope_options(over, at)).stdout
    )
    return census


def exit_code_of(command: Callable[[], None]) -> int:
    """Runs a command under the program's conventions for errors."""
    try:
        command()
    except (InputError, RuntimeError, OSError) as error:
        print(error, file=sys.stderr)
        return EXIT_BAD_INPUT if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        # Python then ends by the signal, which is what stops a loop in the shell too.
        sys.excepthook = lambda *_: print("Stopped by Ctrl-C.", file=sys.stderr)
        raise
    return 0
