"""The `screenmap` program that was built with this package, for what only it does."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from screenmap._core import InputError
from screenmap.files import Files, Paths
from screenmap.keywords import spell

if TYPE_CHECKING:
    import xarray as xr

EXIT_BAD_INPUT = 2
# The variables of mpirun and srun begin so. A child that kept them would take itself for a rank of the job.
LAUNCHER_PREFIXES = ("OMPI_", "PMIX_", "PMI_", "MV2_", "ALPS_", "PALS_", "SLURM_")
# These are set by the user, and not by a launcher.
USERS_PREFIXES = ("OMPI_ALLOW_",)


def locate() -> str:
    build_folder = Path(__file__).parents[2]
    folders = [str(build_folder), sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    program = shutil.which("screenmap", path=os.pathsep.join(folders))
    if program is None:
        raise RuntimeError("the screenmap program is not on the PATH: add the folder that holds it.")
    return program


def environment() -> dict[str, str]:
    """This process's, without what would tie a child to its MPI job."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(LAUNCHER_PREFIXES) or name.startswith(USERS_PREFIXES)
    }


def run(*words: str) -> subprocess.CompletedProcess[str]:
    """Runs one of its commands, and raises what it refuses."""
    done = subprocess.run([locate(), *words], capture_output=True, text=True, check=False, env=environment())
    if done.returncode != 0:
        raise (InputError if done.returncode == EXIT_BAD_INPUT else RuntimeError)(done.stderr.strip())
    return done


Names = str | Sequence[str] | None
At = Mapping[str, float | str] | None


def options(at: At = None, **named: Names) -> list[str]:
    """Each that is given, as a flag of the program."""
    flags = [
        f"--{name.rstrip('_')}={words if isinstance(words, str) else ','.join(words)}"
        for name, words in named.items()
        if words
    ]
    return [
        *flags,
        *(
            f"--at={name}={value if isinstance(value, int) else spell(value)}"
            for name, value in (at or {}).items()
        ),
    ]


def path_and_at(source: Paths | xr.Dataset, at: At) -> tuple[Files, At]:
    """The file that holds these results, and the slices that leave them."""
    if isinstance(source, str | os.PathLike):
        return Files.of(source), at
    import xarray

    from screenmap import origin

    if not isinstance(source, xarray.Dataset):
        return Files.of(source), at
    return origin.file_of(source), origin.slices_of(source) | dict(at or {})


def json_of(command: str, source: Paths | xr.Dataset, at: At, *flags: str, **named: Names) -> Any:
    """What a command prints with --json."""
    files, at = path_and_at(source, at)
    return json.loads(run(command, "--json", *flags, *options(at, **named), "--", *files).stdout)


def fit(
    path: Paths | xr.Dataset,
    vary: str | None = None,
    *,
    of: str | None = None,
    with_: Names = None,
    at: At = None,
    without: Names = None,
) -> list[dict[str, Any]]:
    """What `screenmap fit --json` prints: the scaling laws of each group of points."""
    return list(json_of("fit", path, at, vary=vary, of=of, with_=with_, without=without))


def fit_summary(
    path: Paths | xr.Dataset,
    vary: str | None = None,
    *,
    of: str | None = None,
    at: At = None,
    without: Names = None,
) -> dict[str, Any]:
    """What `screenmap fit --summary --json` prints: how many curves follow each law."""
    return dict(json_of("fit", path, at, "--summary", vary=vary, of=of, without=without))


def verdict(
    path: Paths | xr.Dataset,
    over: str | Sequence[str] = "all",
    at: At = None,
    without: Names = None,
) -> dict[str, Any]:
    """What `screenmap verdict --json` prints: how many theories pass, and what rules out the rest."""
    return dict(json_of("verdict", path, at, over=over or "none", without=without))


def tell(text: str) -> None:
    print(textwrap.fill(text, 80, subsequent_indent="  ", break_on_hyphens=False), file=sys.stderr)


def add_point_options(parser: argparse.ArgumentParser, default_without: str) -> None:
    """The options with which every command of analysis picks its points. `at_of` reads the first."""
    parser.add_argument(
        "results", nargs="+", metavar="OUT.h5", help="a results file, or all the shards of a campaign"
    )
    parser.add_argument(
        "--at",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="slice an axis at a label, or at the nearest value",
    )
    parser.add_argument(
        "--without",
        metavar="CAVEAT,...",
        help=f"leave out the points with these caveats, or none; by default {default_without}",
    )


def at_of(words: Sequence[str]) -> dict[str, str]:
    if faulty := [word for word in words if "=" not in word]:
        raise InputError(f"--at {faulty[0]} fixes nothing: write NAME=VALUE, such as --at z=0.")
    return dict(word.split("=", 1) for word in words)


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
