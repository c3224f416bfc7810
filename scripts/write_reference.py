"""Writes docs/reference.md from the declarations of the inputs, outputs, tests and commands.

Run it after a build, as `.venv/bin/python scripts/write_reference.py`.
"""

from __future__ import annotations

import argparse
import json
import re
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from screenmap import influence, program
from screenmap.derive import request
from screenmap.plot import command as plot
from screenmap.reporting import command as report

PAGE = Path(__file__).parents[1] / "docs/reference.md"
# The program only hands these commands over, so it does not know their options.
PYTHON_COMMANDS = {
    "plot": plot._parser,
    "sensitivity": influence._parser,
    "report": report._parser,
    "derive": request._parser,
}

OPENING = """\
<!-- Written by scripts/write_reference.py. To change a row, change its declaration and run that again. -->
# Reference

This page lists every [input](#inputs), [output](#outputs), [test](#tests) and [command](#commands). \
`screenmap parameters`,
`screenmap tests` and `screenmap COMMAND --help` print the same. [Physics](physics.md) defines the \
quantities."""


def ask(*words: str) -> Any:
    return json.loads(subprocess.run([program.locate(), *words], check=True, capture_output=True).stdout)


def prose(text: str) -> str:
    """As Markdown that shows it unchanged in a cell."""
    return re.sub(r"[\\|*`]|<(?![ =])", r"\\\g<0>", text)


def code(*words: str) -> str:
    return ", ".join("`" + word.replace("|", r"\|") + "`" for word in words if word)


def unit(declared: dict[str, Any]) -> str:
    return "" if declared["unit"] == "1" else prose(declared["unit"])


def table(header: str, rows: Iterable[Sequence[str]]) -> str:
    names = header.split(", ")
    return "\n".join(f"| {' | '.join(row)} |" for row in (names, ["---"] * len(names), *rows))


def input_table(inputs: list[dict[str, Any]]) -> str:
    return table(
        "input, meaning, unit, default, range",
        (
            (code(one["name"]), prose(one["meaning"]), unit(one), one["default"], prose(one["range"]))
            for one in inputs
        ),
    )


def output_table(outputs: Iterable[dict[str, Any]]) -> str:
    return table(
        "output, meaning, unit", ((code(one["name"]), prose(one["meaning"]), unit(one)) for one in outputs)
    )


def inputs_and_outputs() -> list[str]:
    declared = ask("parameters", "--json")
    sources = ((code(one["name"]), code(one["formula"]), prose(one["shape"])) for one in declared["sources"])
    theories = (
        (code(one["name"]), code(*one["inputs"]), prose(one["field"])) for one in declared["theories"]
    )
    codes = ((code(one["name"]), prose(one["meaning"]), code(*one["words"])) for one in declared["codes"])
    return [
        "## Inputs",
        input_table(declared["inputs"]),
        "### Sources",
        "Here x = r/R, and y is x times `concentration`.",
        table("source, shape, range", sources),
        "### Inputs of a theory",
        input_table(declared["theory_inputs"]),
        "### Named theories",
        "Each also takes `z` and `Omega_m0`.",
        table("theory, inputs, field", theories),
        "## Outputs",
        "Where an output is undefined, a number is NaN and a code is −1.",
        "### Codes",
        table("output, meaning, words", codes),
        "### Numbers",
        output_table(one for one in declared["numbers"] if not (one["on_request"] or one["of_shells"])),
        "### Numbers on request",
        "A campaign stores these only if its `outputs` names them.",
        output_table(one for one in declared["numbers"] if one["on_request"]),
        "### Numbers of shells",
        "These are stored under [`evolve: shells`](time.md#shells).",
        output_table(one for one in declared["numbers"] if one["of_shells"]),
        "### Profiles",
        "These are functions of x = r/R.",
        output_table(declared["profiles"]),
    ]


def tests() -> list[str]:
    catalogue = ask("tests", "--json")

    def columns(*keys: str) -> str:
        rows = ((code(test["name"]), *(prose(test[key]) for key in keys)) for test in catalogue)
        return table(", ".join(["test", *keys]).replace("_", " "), rows)

    return [
        "## Tests",
        columns("subject", "measured", "passes_if", "source"),
        "### Their objects",
        columns("object", "epoch", "our_model"),
    ]


def options_of(parser: argparse.ArgumentParser) -> list[dict[str, Any]]:
    """In the form that the program gives its own."""
    return [
        {
            "flags": action.option_strings,
            "value": action.metavar or "|".join(action.choices or ()),
            "meaning": action.help or "",
        }
        for action in parser._actions
        if action.dest != "help"
    ]


def option_row(option: dict[str, Any]) -> tuple[str, str]:
    # CLI11 writes a choice of words as TEXT:{a,b}.
    value = re.sub(r"^TEXT:\{(.*)\}$", lambda choice: choice[1].replace(",", "|"), option["value"])
    usage = f"{', '.join(option['flags'])} {value.removesuffix(' REQUIRED')}".strip()
    return code(usage), prose(option["meaning"][:1].upper() + option["meaning"][1:])


def commands() -> list[str]:
    declared = ask("--commands-json")
    links = ((f"[{code(one['name'])}](#screenmap-{one['name']})", prose(one["purpose"])) for one in declared)
    parts = ["## Commands", table("command, purpose", links)]
    for command in declared:
        name = command["name"]
        options = options_of(PYTHON_COMMANDS[name]()) if name in PYTHON_COMMANDS else command["options"]
        parts += [f"### `screenmap {name}`", table("argument, meaning", map(option_row, options))]
    return parts


def page() -> str:
    return "\n\n".join([OPENING, *inputs_and_outputs(), *tests(), *commands()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
