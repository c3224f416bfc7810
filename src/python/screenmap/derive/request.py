"""The command line of `screenmap derive`, validated."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from screenmap._core import InputError, parse_number
from screenmap.derive.equations import BASES, VARIABLES
from screenmap.output_files import check_output


@dataclass(frozen=True)
class Request:
    model: Path | None
    output: Path | None
    force: bool
    symbolic: bool
    coefficients: bool
    latex: Path | None
    basis: str | None
    variable: str
    point: dict[str, str] | None  # the words of --limits
    at: dict[str, float]

    @property
    def replaces_table(self) -> bool:
        """--latex and --limits take the place of the table, unless that is asked for."""
        return self.latex is not None or self.point is not None

    def table_path(self, has_background: bool) -> Path | None:
        if self.model and has_background:
            is_wanted = self.output or self.coefficients or not self.replaces_table
            return (self.output or Path(self.model.stem + ".csv")) if is_wanted else None
        if self.output or (self.coefficients and not self.symbolic):
            other = "" if self.output else ", or ask for formulas with --symbolic"
            raise InputError(f"{self.model}: a table needs a background: add 'Omega_m0' and 'start'{other}.")
        return None

    def check_outputs(self, table: Path | None) -> None:
        inputs = [str(self.model), *(self.point or {}).values()]  # a source may be a file
        for path, flag in ((table, "-o"), (self.latex, "--latex")):
            if path:
                check_output(path, self.force, inputs if self.model else [], flag)
        if table and self.latex and table.resolve() == self.latex.resolve():
            raise InputError(f"{table}: the LaTeX would replace the table: name another file with --latex.")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}: 'screenmap derive --help' lists the options.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="screenmap derive",
        description="Derive the coefficients of the master equation from K, G3 and G4, and say which "
        "operators the theory has. Given a starting state, write a table for a campaign's 'tables'.",
    )
    parser.add_argument(
        "model",
        type=Path,
        nargs="?",
        metavar="MODEL.yaml",
        help="--latex and --limits take general functions without it",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="TABLE.csv", help="by default named after the model"
    )
    parser.add_argument("--force", action="store_true", help="replace files that exist")
    parser.add_argument("--symbolic", action="store_true", help="print the coefficients as formulas")
    group = parser.add_argument_group("the full equations to second order")
    group.add_argument("--coefficients", action="store_true", help="add their 300 coefficients to the table")
    group.add_argument("--latex", type=Path, metavar="FILE.tex", help="write them as a LaTeX document")
    group.add_argument("--basis", choices=BASES, help="what their formulas are written in")
    group.add_argument("--variable", choices=VARIABLES, help="for the scalar in those formulas; by default Q")
    group.add_argument(
        "--limits",
        nargs="*",
        metavar="NAME=VALUE",
        help="list the terms that the quasi-static and weak-field limits drop, with their sizes if an object "
        "is given, as in delta_c=200 R=2",
    )
    group.add_argument(
        "--at", action="append", default=[], metavar="NAME=VALUE", help="z or a constant, for that object"
    )
    return parser


def _pairs(flag: str, words: Sequence[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words:
        name, _, value = word.partition("=")
        if not (name and value):
            raise InputError(f"{flag} takes NAME=VALUE, not '{word}': write MODEL.yaml {flag} {example}.")
        if name in pairs:
            raise InputError(f"{flag} sets {name} twice: remove one.")
        pairs[name] = value
    return pairs


def _number(name: str, text: str) -> float:
    value = parse_number(text)
    if value is None:
        raise InputError(f"--at {name}={text} is not a number: write one, as in --at z=0.5.")
    return value


def _check_flags(options: argparse.Namespace) -> None:
    needs_model = options.output or options.symbolic or options.coefficients or options.limits
    if options.model is None and (needs_model or not (options.latex or options.limits == [])):
        raise InputError("no model is given: name its file first, as in 'screenmap derive MODEL.yaml'.")
    has_formulas = options.latex or (options.symbolic and options.coefficients)
    if not has_formulas and (options.basis or options.variable):
        flag = "--basis" if options.basis else "--variable"
        raise InputError(f"{flag} applies only to formulas: add --latex FILE, or --coefficients --symbolic.")
    if options.at and not options.limits:
        raise InputError("--at applies only to a solved point: add one, as in --limits delta_c=200 R=2.")


def parse_request(words: Sequence[str] | None) -> Request:
    options = _parser().parse_args(words)
    point = None if options.limits is None else _pairs("--limits", options.limits, "delta_c=200 R=2")
    at = {name: _number(name, text) for name, text in _pairs("--at", options.at, "z=0.5").items()}
    _check_flags(options)
    return Request(
        model=options.model,
        output=options.output,
        force=options.force,
        symbolic=options.symbolic,
        coefficients=options.coefficients,
        latex=options.latex,
        basis=options.basis,
        variable=options.variable or "Q",
        point=point,
        at=at,
    )
