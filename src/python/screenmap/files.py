"""The paths of one campaign's results: a file, or its shards."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path

from screenmap._core import InputError

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


class Files(tuple[str, ...]):
    @classmethod
    def of(cls, paths: Paths) -> Files:
        files = cls(os.fspath(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths))
        if not files:
            raise InputError("no results file is named: check the pattern that lists the shards.")
        return files

    def __str__(self) -> str:
        return self[0] if len(self) == 1 else f"{self[0]} and the other shards"

    @property
    def stem(self) -> str:
        """That of the file, or of the one that a merge would make: `voids` for voids.3-of-8.h5."""
        stem = Path(self[0]).stem
        return stem if len(self) == 1 else re.sub(r"\.\d+-of-\d+$", "", stem)

    @property
    def name(self) -> str:
        return Path(self[0]).name if len(self) == 1 else f"{self.stem}, in {len(self)} shards"
