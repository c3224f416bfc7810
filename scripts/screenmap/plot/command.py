"""`screenmap plot`."""

from __future__ import annotations

import argparse
import sys
import textwrap
import warnings
from pathlib import Path

from screenmap._core import InputError
from screenmap.output_files import check_output
from screenmap.plot.cells import CODE_REDUCTIONS, NUMBER_REDUCTIONS
from screenmap.plot.choice import KINDS, draw
from screenmap.plot.selection import LeftOutWarning
from screenmap.program import exit_code_of

FORMATS = (".png", ".pdf", ".svg")


def _tell(text: str) -> None:
    print(textwrap.fill(text, 80, subsequent_indent="  ", break_on_hyphens=False), file=sys.stderr)


def _plot(options: argparse.Namespace) -> None:
    output: Path = options.output or Path(options.results.stem + ".png")
    if output.suffix.lower() not in FORMATS:
        raise InputError(f"{output}: unknown format: end the name in {', '.join(FORMATS)}.")
    check_output(output, options.force)
    if faulty := [word for word in options.at if "=" not in word]:
        raise InputError(f"--at {faulty[0]} fixes nothing: write NAME=VALUE, such as --at z=0.")
    at = dict(word.split("=", 1) for word in options.at)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LeftOutWarning)
        choices = (options.kind, options.of, options.x, options.y, at, options.reduce)
        figure = draw(options.results, *choices, title=options.title, width=options.width, over=options.over)
    figure.savefig(output)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _tell(f"warning: {message}")
    if options.title is not None and (caption := getattr(figure, "caption", "")):
        _tell("for the caption: " + caption.replace("\n", "; "))
    print(output)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="screenmap plot", description="Draw a results file. Given only the file, draw what suits it."
    )
    parser.add_argument("results", type=Path, metavar="OUT.h5")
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
        "--of", metavar="NAME", help="the output to map, or the profiles to draw, such as Q,flux"
    )
    parser.add_argument(
        "-x", "--x", metavar="NAME", help="the input across a map, or the one that a scaling varies"
    )
    parser.add_argument("-y", "--y", metavar="NAME", help="the input up a map")
    parser.add_argument(
        "--at", action="append", default=[], metavar="NAME=VALUE", help="slice an axis at the nearest value"
    )
    parser.add_argument(
        "--reduce", choices=CODE_REDUCTIONS + NUMBER_REDUCTIONS, help="combine the other axes, not slice them"
    )
    parser.add_argument("--over", metavar="NAME,...", help="what one theory spans, as in 'screenmap verdict'")
    titles = parser.add_mutually_exclusive_group()
    titles.add_argument("--title", metavar="TEXT", help="replace the title; $...$ is mathematics")
    titles.add_argument("--no-title", dest="title", action="store_const", const="", help="drop the title")
    parser.add_argument("--width", type=float, metavar="INCHES", help="as printed, such as 3.4 for a column")
    return exit_code_of(lambda: _plot(parser.parse_args()))


if __name__ == "__main__":
    sys.exit(main())
