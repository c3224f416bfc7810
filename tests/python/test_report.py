"""`screenmap report`, and the page in a real browser."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from support import program
from support.pages import Page

import screenmap

MARKUP = "<script>document.title='ran'</script> & <img src=x> $a_b$"
# An empty void folds beyond alpha_B = 0.91 Gamma, at delta = -Gamma^2 / (1.2 alpha_B^2).
GRID = """
parameters:
  {alpha_B: [0.5, 1, 2], Gamma: [1, 2], R: 0.1, delta_c: [-1, 1e4, 1e5, 1e6, 1e9], max_force_ratio: .inf}
profiles: false
"""
OBJECTS = [
    {"name": MARKUP, "delta_c": -1, "R": 20, "max_force_ratio": 10},
    {"name": "halo", "delta_c": 200, "max_force_ratio": 0.2},
]


def test_it_answers_the_four_questions_between_its_doubts_and_its_campaign():
    path = program.survey(GRID)
    with h5py.File(path, "r+") as file:
        file["points/status"][1] = 6
    assert program.screenmap("report", path).stdout == "campaign.html\n"
    page = Page(Path("campaign.html").read_text(encoding="utf-8"))
    text = {name: " ".join(words.split()) for name, words in page.sections.items()}
    assert list(text) == [None, "trust", "mechanisms", "scaling", "viability", "voids", "campaign"]
    assert "failed 1 3.33%" in text["trust"]
    assert "strong_field 6 20%" in text["trust"]
    assert "Vainshtein 0.333 0.333 6" in text["scaling"]
    assert "3 are ruled out, and 3 are undecided" in text["viability"]
    assert f"Vainshtein 3 −{1 / 1.2:.3f} to −{1 / 4.8:.3f}" in text["voids"]
    assert " ".join(GRID.split()) in text["campaign"]
    assert "2605.04154" in text["campaign"]
    assert all(image["src"].startswith("data:image/png") and image["alt"] for image in page.images)
    assert not page.tags & {"script", "link", "iframe"}
    assert "--force" in program.screenmap("report", path, expect=2).stderr
    assert (
        "would replace the input" in program.screenmap("report", path, "-o", path, "--force", expect=2).stderr
    )


def test_its_options_reach_every_answer_and_every_command():
    page = Page(screenmap.report(program.survey(GRID), {"Gamma": 1}, without="none"))
    assert "1 of 3 theories" in page.sections["viability"]
    assert all("--at Gamma=1" in line for line in page.commands)


@pytest.mark.parametrize(
    "parameters", ["alpha_B: 1, delta_c: 200", "alpha_B: [1, 2], Gamma: -1, delta_c: [-1, 1]"]
)
def test_a_campaign_that_asks_little_still_has_a_report(parameters):
    page = Page(screenmap.report(program.survey(f"parameters: {{{parameters}}}")))
    assert "ruled out" in page.sections["viability"]


@pytest.mark.parametrize("sample", ["grid", "sobol", "chain"])
def test_a_browser_shows_every_figure_and_runs_none_of_the_users_text(sample):
    browser = shutil.which("chromium") or pytest.skip("chromium is not installed")
    Path("run.txt").write_text("# weight alpha_B Gamma\n1 0.2 1\n3 1.5 1.1\n4 0.4 2\n")
    ranges = {
        name: {"from": 0.2, "to": 2} | ({"count": 3} if sample == "grid" else {})
        for name in ("alpha_B", "Gamma")
    }
    campaign = {"parameters": ranges, "tables": [OBJECTS], "profiles": False}
    campaign |= {
        "grid": {},
        "sobol": {"sobol": {"count": 64}},
        "chain": {"parameters": {}, "tables": [{"chain": "run.txt"}, OBJECTS]},
    }[sample]
    html = screenmap.report(program.survey(json.dumps(campaign)))
    probe = """<script>onload = () => {
      document.body.dataset.widths = [...document.images].map(image => image.naturalWidth);
      document.body.style.width = "16rem";
      const isBroken = (text, word) => {
        const range = new Range();
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        return range.getClientRects().length > 1;
      };
      document.body.dataset.broken = [...document.querySelectorAll("td")].flatMap(cell =>
        [...cell.textContent.matchAll(/[0-9][0-9.,]+/g)].filter(word => isBroken(cell.firstChild, word)));
      document.body.dataset.overflow = document.body.scrollWidth - document.body.clientWidth;
    }</script>"""
    Path("page.html").write_text(html.replace("</head>", probe + "</head>"), encoding="utf-8")
    options = [
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--user-data-dir=profile",
        "--dump-dom",
    ]
    shown = subprocess.run(
        [browser, *options, Path("page.html").resolve().as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    ).stdout
    widths = [int(width) for width in re.search(r'data-widths="([^"]*)"', shown)[1].split(",")]
    assert len(widths) == 3
    assert min(widths) > 500
    assert 'data-broken=""' in shown
    assert 'data-overflow="0"' in shown
    assert "<title>campaign.h5" in shown
    assert MARKUP + ": no solution" in Page(shown).sections["viability"]
