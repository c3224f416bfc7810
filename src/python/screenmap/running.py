"""A whole campaign from Python. The program solves it in a process of its own, with its own MPI."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import xarray as xr

from screenmap import program, results, tables
from screenmap._core import InputError
from screenmap.files import Files, Paths
from screenmap.keywords import as_yaml

# The program draws its bar as a carriage return, the text, and the code that clears the rest of the line.
BAR = re.compile(r"\r([^\r\n\x1b]*)\x1b\[K")
BAR_WIDTH = 79


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or sys.stderr.isatty()


class _Messages:
    """What the program says as it runs: its bar is drawn again here, and its warnings become Python's."""

    def __init__(self, hidden: str) -> None:
        self.hidden = hidden
        self.lines: list[str] = []
        self._rest = ""
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def follow(self, stream: IO[bytes]) -> None:
        while block := os.read(stream.fileno(), 1 << 16):
            self._rest += self._decoder.decode(block)
            for bar in BAR.findall(self._rest)[-1:]:
                print(f"\r{bar:{BAR_WIDTH}}", end="" if bar else "\r", file=sys.stderr, flush=True)
            *lines, self._rest = BAR.sub("", self._rest).replace(self.hidden, "").split("\n")
            for line in lines:
                if line.startswith("warning: "):
                    warnings.warn(line.removeprefix("warning: "), stacklevel=4)
                else:
                    self.lines.append(line)


def _supervise(words: list[str], campaign: IO[bytes], messages: _Messages, has_bar: bool) -> int:
    environment = program.environment() | {"SCREENMAP_PROGRESS": "bar" if has_bar else "none"}
    with subprocess.Popen(
        words, stdin=campaign, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=environment
    ) as child:
        assert child.stderr is not None
        try:
            messages.follow(child.stderr)
        except BaseException:
            # It saves what it has solved, and the same call goes on from there.
            child.terminate()
            child.communicate()
            raise
    return child.returncode


def run(
    campaign: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    ranks: int = 1,
    progress: bool | None = None,
    reuse: Paths | None = None,
) -> xr.Dataset:
    """Runs a campaign, or goes on with one, and opens its results.

    `campaign` is the path of a YAML file, or a dict with the same keys, whose paths start from the working
    folder. In a dict, a table may be a pandas DataFrame, an astropy Table or GetDist's samples, and a value
    may be a Quantity. `force` starts afresh, replacing the file. `ranks` share the points out, through
    mpirun. A bar is shown on a terminal and in Jupyter, unless `progress` says otherwise. `reuse` names
    earlier results, or their shards, whose points are taken over.
    """
    if isinstance(ranks, bool) or not isinstance(ranks, int) or ranks < 1:
        raise InputError(f"ranks is {ranks!r}: make it a whole number from 1 on.")
    if ranks > 1 and shutil.which("mpirun") is None:
        raise InputError(f"ranks is {ranks}, but mpirun is not on the PATH: load an MPI, or leave out ranks.")
    if output is None:
        if isinstance(campaign, Mapping):
            raise InputError(
                "a dict has no name to give its results: name the file, as in run(campaign, 'out.h5')."
            )
        output = f"{Path(campaign).stem}.h5"
    with tempfile.TemporaryDirectory(prefix="screenmap-") as folder, tempfile.TemporaryFile() as text:
        if isinstance(campaign, Mapping):
            text.write(_yaml_of(campaign, Path(folder)).encode())
            text.seek(0)
        path = "-" if isinstance(campaign, Mapping) else os.fspath(campaign)
        launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
        flags = [] if reuse is None else [f"--reuse={each}" for each in Files.of(reuse)]
        words = [
            program.locate(),
            "run",
            *flags,
            f"--output={os.fspath(output)}",
            *["--force"] * force,
            "--",
            path,
        ]
        messages = _Messages(folder + os.sep)
        code = _supervise(
            [*launcher, *words], text, messages, _is_watched() if progress is None else progress
        )
    if code != 0:
        said = "\n".join(messages.lines).strip() or f"the program ended with the code {code}."
        raise (InputError if code == program.EXIT_BAD_INPUT else RuntimeError)(said)
    return results.open(output)


def _yaml_of(campaign: Mapping[str, Any], folder: Path) -> str:
    entries = dict(campaign)
    if tables.is_table(listed := entries.get("tables")):
        listed = [listed]
    if isinstance(listed, list | tuple):
        entries["tables"] = [
            tables.on_disk(entry, folder / f"table_{number}") for number, entry in enumerate(listed, 1)
        ]
    return "".join(f"{key}: {as_yaml(value)}\n" for key, value in entries.items())
