"""How every output file is written: never over an input, and whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from screenmap._core import InputError


def _is_stream(path: Path) -> bool:
    """A device, a pipe, or a name such as /dev/stdout for a file that the shell has opened."""
    folder = Path(os.path.realpath(path.parent))
    return path.exists() and (not path.is_file() or folder in (Path("/dev"), Path("/dev/fd").resolve()))


def check_output(
    path: Path, force: bool, inputs: Iterable[str | os.PathLike[str]] = (), flag: str = "-o"
) -> None:
    """Refuses an output that cannot be written, is one of the `inputs`, or would replace a file unasked.

    `flag` is the option that names the output.
    """
    if path.is_dir() or not Path(os.path.realpath(path)).parent.is_dir():
        raise InputError(f"{path}: the output must be a file in a folder that exists.")
    if not path.exists() or _is_stream(path):
        return
    for source in map(Path, inputs):
        if source.exists() and path.samefile(source):
            raise InputError(
                f"{path}: the output would replace the input {source}: name another file with {flag}."
            )
    if path.stat().st_size > 0 and not force:
        raise InputError(f"{path}: the file exists: name another with {flag}, or replace it with --force.")


@contextmanager
def _replacing(target: Path, suffix: str) -> Iterator[Path]:
    draft = target.with_name(f".screenmap-{secrets.token_hex(6)}{suffix}")
    try:
        yield draft
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yields a path to write, which has the suffix of `path` and takes its place if the block succeeds.

    A symbolic link stays, and its target is replaced. A device or a pipe is written directly.
    """
    try:
        if _is_stream(path):
            yield path
        else:
            with _replacing(Path(os.path.realpath(path)), path.suffix) as draft:
                yield draft
    except OSError as error:
        raise OSError(
            f"cannot write {path}: {error.strerror or error}. Check the folder, the disk and your quota."
        ) from error
