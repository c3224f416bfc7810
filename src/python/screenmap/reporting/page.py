"""The report as one page, with its figures inside it."""

from __future__ import annotations

import warnings
from pathlib import Path

import jinja2
import xarray as xr

from screenmap._core import version
from screenmap.files import Paths
from screenmap.plot import style
from screenmap.plot.selection import At, LeftOutWarning
from screenmap.program import path_and_at
from screenmap.reduction.blocks import count_codes, sizes_of
from screenmap.reduction.quantities import Without, caveat_bits, caveat_words
from screenmap.reporting.answers import answers_of
from screenmap.reporting.survey import Survey

DOUBTS = {
    "failed": "The numerics gave up. That says nothing about the theory.",
    "pending": "The run is unfinished. 'screenmap run' with the same campaign goes on.",
    "invalid": "The inputs have no meaning together.",
    "out_of_range": "The solution reaches beyond the radii that the solver covers.",
    "strong_field": "The potential or the field is not small, so the equation does not hold.",
    "truncated": "The field outgrows the terms of the theory that were kept.",
    "beyond_horizon": "The object or its screening radius is a tenth of the Hubble radius or more.",
    "local_ghost": "The field has the wrong sign of kinetic energy somewhere near the object.",
    "not_quasi_static": "The field cannot settle around the object before the background changes.",
    "unresolved_shells": "The finest shells still miss their tolerance. shell_error says by how much.",
}
# These have a row even where no point has them.
ALWAYS_SHOWN = ("failed", "strong_field")


def report(path: Paths | xr.Dataset, at: At | None = None, *, without: Without = None) -> str:
    """The HTML that `screenmap report` writes."""
    files, at = path_and_at(path, at)
    left_out = caveat_words(caveat_bits(without, 0))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LeftOutWarning)  # the title of each figure says what it leaves out
        survey = Survey(files, at, without)
        answers = list(answers_of(survey))
    data = survey.data
    counts = count_codes(data["status"]) + count_codes(data["caveats"])
    points = data["status"].size
    doubts = [
        (name, f"{counts[name]:,}", style.percent(counts[name] / points), meaning)
        for name, meaning in DOUBTS.items()
        if counts[name] or name in ALWAYS_SHOWN
    ]
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    return pages.get_template("report.html").render(
        name=files.name,
        points=f"{points:,}",
        axes={dim: f"{size:,}" for dim, size in sizes_of(data).items() if size > 1},
        slices=[f"{name} = {data[name].values[0]}" for name in at or {}],
        doubts=doubts,
        left_out=left_out,
        answers=answers,
        file=data.attrs,
        version=version,
    )
