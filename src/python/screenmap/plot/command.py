"""`screenmap plot`."""

from __future__ import annotations

import argparse
import sys
import warnings
from pathlib import Path

from screenmap._core import InputError
from screenmap.files import Files
from screenmap.output_files import check_output, whole_file
from screenmap.plot.cells import REDUCTIONS
from screenmap.plot.choice import KINDS, draw
from screenmap.plot.selection import LeftOutWarning
from screenmap.program import add_point_options, at_of, exit_code_of, tell

FORMATS = (".png", ".pdf", ".svg")


def _plot(options: argparse.Namespace) -> None:
    output: Path = options.output or Path(Files.of(options.results).stem + ".png")
    if output.suffix.lower() not in FORMATS:
        raise InputError(f"{output}: unknown format: end the name in {', '.join(FORMATS)}.")
    check_output(output, options.force, options.results)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LeftOutWarning)
        choices = (options.kind, options.of, options.x, options.y, at_of(options.at), options.reduce)
        figure = draw(
            options.results,
            *choices,
            title=options.title,
            width=options.width,
            over=options.over,
            without=options.without,
            inputs=options.inputs and options.inputs.split(","),
        )
    with whole_file(output) as draft:
        figure.savefig(draft)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        tell(f"warning: {message}")
    if options.title is not None and (caption := getattr(figure, "caption", "")):
        tell("for the caption: " + caption.replace("\n", "; "))
    print(output)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="screenmap plot", description="Draw a results file. Given only the file, draw what suits it."
    )
    add_point_options(parser, "truncated, and for a verdict strong_field too")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FIGURE.png",
        help="PNG, PDF or SVG; by default named after the results",
    )
    parser.add_argument("--force", action="store_true", help="replace that file")
    parser.add_argument("--kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    parser.add_argument(
        "--of", metavar="NAME", help="the output to draw, or exponent, or the profiles, such as Q,flux"
    )
    parser.add_argument(
        "-x", "--x", metavar="NAME", help="the input across a map, or the one that a scaling varies"
    )
    parser.add_argument("-y", "--y", metavar="NAME", help="the input up a map")
    parser.add_argument("--inputs", metavar="NAME,...", help="those of a corner plot")
    parser.add_argument("--reduce", choices=REDUCTIONS, help="combine the other axes, not slice them")
    parser.add_argument("--over", metavar="NAME,...", help="what one theory spans, as in 'screenmap verdict'")
    titles = parser.add_mutually_exclusive_group()
    titles.add_argument("--title", metavar="TEXT", help="replace the title; $...$ is mathematics")
    titles.add_argument("--no-title", dest="title", action="store_const", const="", help="drop the title")
    parser.add_argument("--width", type=float, metavar="INCHES", help="as printed, such as 3.4 for a column")
    return parser


def main() -> int:
    return exit_code_of(lambda: _plot(_parser().parse_args()))


if __name__ == "__main__":
    sys.exit(main())
