"""The manual's commands run and print what it shows, its links lead somewhere, and its tables are current."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from docs.manual import PAGES, anchors, examples, first_line_not_printed, links
from support.program import BUILD, ROOT, screenmap

END_OF_EXAMPLE = "-- the example ends --"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page.read_text())], ids=lambda page: page.name
)
def test_commands_run_and_print_what_is_shown(page):
    screenmap("examples", ".")
    environment = os.environ | {
        "PATH": os.pathsep.join([str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PYTHONPATH": str(BUILD / "python"),
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
    }
    ours = examples(page.read_text())
    script = "exec 2>&1; trap 'echo \"failed: $BASH_COMMAND\"' ERR\n" + "".join(
        f"{example.commands}echo '{END_OF_EXAMPLE}'\n" for example in ours
    )
    done = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
    *outputs, rest = done.stdout.split(END_OF_EXAMPLE)
    assert done.returncode == 0, rest
    for example, printed in zip(ours, outputs, strict=True):
        line = first_line_not_printed(example.shown, printed)
        assert line is None, f"{page.name} shows\n{line}\nbut\n{example.commands}prints\n{printed}"


@pytest.mark.parametrize(
    ("shown", "is_right"),
    [
        ("ratio 0.19\nmass 4.2e14 Msun", True),
        ("ratio  0.1872\n...\nD4 ... -3", True),
        ("ratio 0.18", False),
        ("ratio 0.190", False),
        ("ratio -0.19", False),
        ("mass 4.2e13 Msun", False),
        ("mass 4.2e14", False),
        ("D5 ... -3", False),
        ("D4 ... 3", False),
        ("mass 4.2e14 Msun\nratio 0.19", False),
    ],
)
def test_what_is_shown_must_be_right_to_its_last_digit(shown, is_right):
    printed = "ratio    0.18724\nother 1\nmass 4.2041e+14 Msun\nD4 is about -3\n"
    assert (first_line_not_printed(shown, printed) is None) == is_right


def test_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        for path, anchor in links(page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target.read_text())):
                broken.append(f"{page.name} links to {path}#{anchor}")
    assert not broken


def test_an_anchor_is_made_of_a_heading_and_not_of_a_comment():
    text = "# Which `f(R)` pass?\n```sh\n# a comment\n```\n## Units\n## Units\n[a](b.md#c), [d](#e), `[f](g)`"
    assert anchors(text) == {"which-fr-pass", "units", "units-1"}
    assert links(text) == [("b.md", "c"), ("", "e")]


def test_the_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts/write_reference.py"))
    assert script["PAGE"].read_text() == script["page"](), "run scripts/write_reference.py"
