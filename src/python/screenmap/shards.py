"""The shards of a campaign, read as the file that a merge would make."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screenmap._core import ShardList, StoredCampaign
from screenmap.live_file import LiveFile

# A process may have only about a thousand files open. Further shards are opened again for each read.
MOST_HELD_SHARDS = 64


class Shards:
    """Refuses files that are not each shard of one campaign once. A pickle holds their paths."""

    def __init__(self, files: Sequence[LiveFile]) -> None:
        self._list = ShardList()
        self._files: dict[int, LiveFile] = {}
        self.formats: dict[int, LiveFile] = {}  # a file of each format
        for live in files:
            with live.view() as file:
                index, count = int(file.attrs["shard_index"]), int(file.attrs["shard_count"])
                campaign = StoredCampaign(file["inputs/campaign_cbor"][()].tobytes())
                self.formats.setdefault(int(file.attrs["format_version"]), live)
            self._list.add(live.name, campaign, index, count)
            self._files[index] = live
            self._let_go(index)
        self._list.require_all()
        self.identity = hashlib.sha256("".join(str(live.identity) for live in files).encode()).hexdigest()

    def __reduce__(self) -> tuple[Any, ...]:
        return Shards, (list(self._files.values()),)

    def close(self) -> None:
        for live in self._files.values():
            live.close()

    def read(self, name: str, points: NDArray[np.int64], rest: tuple[Any, ...]) -> NDArray[Any]:
        """As LiveFile.read does, with the points of the whole campaign for rows."""
        shards, rows = np.empty_like(points), np.empty_like(points)
        self._list.locate(points, shards, rows)
        order = np.argsort(shards, kind="stable")
        parts = []
        for places in np.split(order, np.flatnonzero(np.diff(shards[order])) + 1):
            index = int(shards[places[0]]) if places.size else 0
            parts.append(self._files[index].read(name, rows[places], rest))
            self._let_go(index)
        by_shard = np.concatenate(parts)
        values = np.empty_like(by_shard)
        values[order] = by_shard
        return values

    def _let_go(self, index: int) -> None:
        if index >= MOST_HELD_SHARDS:
            self._files[index].close()
