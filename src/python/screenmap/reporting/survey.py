"""The results that a report is about, and the figures and commands that it quotes."""

from __future__ import annotations

import base64
import gc
import io
import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from screenmap import plot, program, results
from screenmap._core import InputError, status_words
from screenmap.files import Files
from screenmap.plot import style
from screenmap.plot.selection import At, Selection
from screenmap.reduction.quantities import Without, caveat_bits, output
from screenmap.reduction.tally import Tally, chain_weights, weights_at

# Sharp on a screen of high density, at about 100 kB a figure.
FIGURE_DPI = 170


def listed(words: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


@dataclass
class Picture:
    description: str
    png: str  # in base 64


@dataclass
class Answer:
    anchor: str
    question: str
    sentences: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    commands: list[str] = field(default_factory=list)


class Survey:
    def __init__(self, path: Files, at: At | None, without: Without) -> None:
        self.path, self.at, self.without = path, at, without
        self.whole = results.open(path)
        if "point" in self.whole.dims:
            raise InputError(
                f"{path}: this is one shard: name all the shards, or join them with 'screenmap merge'."
            )
        self.selection = Selection.of(self.whole, at)
        self.data = self.selection.data

    def command(self, name: str, *flags: str, **options: str) -> str:
        """As it is typed beside the results file."""
        picks = program.options(self.at, without=None if name == "export" else self.without)
        words = [
            word for option in (*program.options(None, **options), *picks) for word in option.split("=", 1)
        ]
        files = [
            f"./{file}" if file.startswith("-") else file for file in (Path(each).name for each in self.path)
        ]
        return shlex.join(["screenmap", name, *files, *flags, *words])

    def add_figure(self, answer: Answer, description: str, **options: Any) -> None:
        try:
            figure = plot.draw(self.whole, at=self.at, without=self.without, **options)
        except InputError as why:
            answer.notes.append(f"There is no figure, since {why}")
            return
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=FIGURE_DPI)
        answer.pictures.append(Picture(description, base64.b64encode(image.getvalue()).decode()))
        answer.commands.append(
            self.command(
                "plot",
                "-o",
                f"{answer.anchor}{len(answer.pictures) if answer.pictures[1:] else ''}.pdf",
                **options,
            )
        )
        # A figure refers to itself, so without this its memory would still be held while the next is drawn.
        del figure
        gc.collect()


def span(ends: list[float] | None, form: str) -> str:
    shown = list(dict.fromkeys(format(end + 0.0, form) for end in ends or ()))
    return (
        "\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}".join(shown).replace("-", "\N{MINUS SIGN}") or "\N{EN DASH}"
    )


def shares_of(survey: Survey, of: str) -> dict[str, float]:
    """Of each word of a code, the greatest first."""
    quantity = output(survey.data, of, caveat_bits(survey.without, 0))
    tally, weights = Tally(quantity, 1, "commonest"), chain_weights(survey.data)
    for place, readings in quantity:
        size = readings.category.size
        tally.add(np.zeros(size, np.intp), readings, weights_at(weights, place, size))
    kept, left_out = tally.weights[0] / tally.weights.sum()
    shares: Counter[str] = Counter()
    for name, share in zip(quantity.names, kept, strict=False):
        shares["not solved" if name in status_words else style.spoken(name)] += share
    shares["left out"] += left_out.sum()
    return dict((+shares).most_common())
