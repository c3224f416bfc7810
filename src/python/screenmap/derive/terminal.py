"""Messages and progress that fit a terminal. A pipe gets each message on one line, and no progress."""

from __future__ import annotations

import math
import os
import sys
import textwrap
import time
from typing import TextIO

COLUMNS = 80
# In seconds. Redrawing more often than this cannot be read.
REDRAW_INTERVAL = 0.1
# In seconds. Until then too few models are done for an estimate.
ESTIMATE_DELAY = 2


def fitted(text: str, stream: TextIO) -> str:
    """`text` as it should be written to `stream`."""
    if not stream.isatty():
        return text
    wrapper = textwrap.TextWrapper(COLUMNS, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.splitlines()))


def show(text: str, stream: TextIO | None = None) -> None:
    """Prints `text` as it is. If the reader has left, as `head` does, the files must still be written."""
    stream = stream or sys.stdout
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    show(fitted(text, sys.stdout))


def warn(text: str) -> None:
    show(fitted(text, sys.stderr), sys.stderr)


class Progress:
    """One line on stderr, redrawn in place, that tells how far a scan has come."""

    def __init__(self, models: int) -> None:
        self._models = models
        self._done = 0
        self._is_shown = sys.stderr.isatty()
        self._started = time.monotonic()
        self._drawn = -math.inf
        self._width = 0

    def show(self) -> None:
        now = time.monotonic()
        if not self._is_shown or self._done == self._models or now - self._drawn < REDRAW_INTERVAL:
            return
        line = f"model {self._done + 1} of {self._models}"
        if self._done and now - self._started > ESTIMATE_DELAY:
            line += f", about {(now - self._started) * (self._models / self._done - 1):.0f} s left"
        self._draw(line[: COLUMNS - 1])  # a full line would wrap on some terminals
        self._drawn = now

    def finish_model(self) -> None:
        self._done += 1

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def _draw(self, line: str) -> None:
        print(f"{line:{self._width}}", end="\r", file=sys.stderr, flush=True)
        self._width = len(line)
