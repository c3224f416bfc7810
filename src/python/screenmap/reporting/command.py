"""`screenmap report`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from screenmap.files import Files
from screenmap.output_files import check_output, whole_file
from screenmap.program import add_point_options, at_of, exit_code_of
from screenmap.reporting.page import report


def _write(options: argparse.Namespace) -> None:
    output: Path = options.output or Path(Files.of(options.results).stem + ".html")
    check_output(output, options.force, options.results)
    page = report(options.results, at_of(options.at), without=options.without)
    with whole_file(output) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
    print(output)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="screenmap report",
        description="Write one HTML file on a survey's mechanisms, scaling laws, viability and voids.",
    )
    add_point_options(parser, "as in each of the other commands")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="REPORT.html", help="by default named after the results"
    )
    parser.add_argument("--force", action="store_true", help="replace that file")
    return parser


def main() -> int:
    return exit_code_of(lambda: _write(_parser().parse_args()))


if __name__ == "__main__":
    sys.exit(main())
