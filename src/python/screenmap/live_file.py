"""A results file that a job may still be writing.

HDF5 shares its caches, and its choice of locking, among all who open one file in a process. So a second open
would get the values of the first, or fail. Here each read has a fresh view through a Python file object,
which HDF5 shares with no one and never locks.
"""

from __future__ import annotations

import hashlib
import io
import os
import weakref
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from screenmap._core import InputError

FORMAT_VERSION = 3
MOST_VALUES_PER_READ = 1 << 20
# Reading this many rows that are not wanted takes about as long as starting another read.
LONGEST_GAP = 1 << 13


class _Descriptor:
    """An open file, which is closed when its last reader is done."""

    def __init__(self, path: Path) -> None:
        self.number = os.open(path, os.O_RDONLY)
        weakref.finalize(self, os.close, self.number)


class _Cursor(io.RawIOBase):
    """Reads a descriptor from a position of its own, so that threads and forked processes can share it."""

    def __init__(self, descriptor: _Descriptor) -> None:
        self.descriptor = descriptor
        self.position = 0

    def tell(self) -> int:
        return self.position

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        start = os.fstat(self.descriptor.number).st_size if whence == os.SEEK_END else self.position
        self.position = offset + (0 if whence == os.SEEK_SET else start)
        return self.position

    def readinto(self, buffer: Any, /) -> int:
        view, start = memoryview(buffer), self.position
        while count := os.preadv(self.descriptor.number, [view[self.position - start :]], self.position):
            self.position += count
        return self.position - start


class LiveFile:
    """Holds on to the file that was opened, even if it is renamed or replaced. A pickle holds its path."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name = os.fspath(path)
        self.path = Path(path).absolute()
        self.identity: str | None = None
        self._descriptor: _Descriptor | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_descriptor": None}

    def view(self) -> h5py.File:
        """The file as it is now. Close it after reading."""
        return h5py.File(_Cursor(self._descriptor or self._open()), "r")

    def read(self, name: str, rows: NDArray[np.int64], rest: tuple[Any, ...]) -> NDArray[Any]:
        """Some rows of a dataset, which ascend. `rest` indexes each row."""
        with self.view() as file:
            dataset = file[name]
            # Each read takes the rows that are wanted from one window of the file.
            window = max(1, MOST_VALUES_PER_READ // int(np.prod(dataset.shape[1:])))
            is_cut = (np.diff(rows // window) != 0) | (np.diff(rows) > LONGEST_GAP)
            runs = np.split(rows, np.flatnonzero(is_cut) + 1) if rows.size else []
            parts = [dataset[run[0] : run[-1] + 1][run - run[0]][(slice(None), *rest)] for run in runs]
            return np.concatenate([dataset[0:0][(slice(None), *rest)], *parts])

    def close(self) -> None:
        """A read that is under way in another thread keeps the file open until it ends."""
        self._descriptor = None

    def _open(self) -> _Descriptor:
        if not self.path.is_file():
            raise InputError(f"cannot open '{self.name}': there is no such file. Check the path.")
        try:
            descriptor = _Descriptor(self.path)
        except OSError as error:
            raise InputError(f"cannot open '{self.name}': {error.strerror}.") from None
        identity = self._identify(descriptor)
        if self.identity not in (None, identity):
            raise InputError(f"{self.name}: the file now holds another campaign or shard: open it again.")
        self.identity, self._descriptor = identity, descriptor
        return descriptor

    def _identify(self, descriptor: _Descriptor) -> str:
        """Which campaign and shard the file holds, or why it cannot be read."""
        foreign = InputError(
            f"{self.name}: this is not a results file of screenmap: name the .h5 that it wrote."
        )
        try:
            file = h5py.File(_Cursor(descriptor), "r")
        except OSError as error:
            if "truncated" in str(error):
                raise InputError(f"{self.name}: the results file is truncated: copy it again.") from None
            raise foreign from None
        with file:
            if file.attrs.get("format") != "screenmap":
                raise foreign
            if file.attrs["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{self.name}: the file has a newer format than this screenmap reads: upgrade it."
                )
            digest = hashlib.sha256(file["inputs/campaign_cbor"][()]).hexdigest()
            return f"{digest} {file.attrs['shard_index']}/{file.attrs['shard_count']}"
