"""A campaign is known by what it means."""

import shutil
from pathlib import Path

import h5py
import pytest
from support.program import assert_same_results, read_group, screenmap
from survey.jobs import RUN, saved

FILES = {
    "campaign.yaml": """\
parameters:
  alpha_B: {from: 0.5, to: 1, count: 3}
  alpha_M: {same_as: alpha_B, times: -0.5}
  M2: 100
  source: halo.csv
tables: [objects.csv]
solver: {tolerance: 1e-6}
profiles: [1, 2]
""",
    "objects.csv": "name,delta_c,R\ncluster,200,1.5\nvoid,-0.5,20\n",
    "halo.csv": "x,s\n0,1\n0.5,0.8\n1,0.3\n2,0\n",
}


@pytest.fixture
def begun(campaign):
    for name, text in FILES.items():
        Path(name).write_text(text)
    screenmap(*RUN, "--max-time", "0", expect=75)


def test_comments_spacing_spelling_and_the_folder_do_not_matter(begun):
    screenmap("run", "campaign.yaml", "-o", "unbroken.h5")
    moved = Path("new place")
    moved.mkdir()
    for name in [*FILES, "out.h5"]:
        shutil.move(name, moved)
    (moved / "objects.csv").write_text("# objects\nname, delta_c, R\ncluster, 2e2, 1.50\nvoid, -0.5, 20\n")
    (moved / "campaign.yaml").write_text("""\
# The same survey, tidied, with a default left out and another spelt out.
profiles:   [1.0, 2.0]
parameters:
    M2: 1e2
    Gamma: 1
    source: ./halo.csv
    alpha_B: [0.5, 0.75, 1]
    alpha_M: {times: -0.5, same_as: alpha_B}
tables:
    - objects.csv
""")
    screenmap("run", moved / "campaign.yaml", "-o", moved / "out.h5")
    assert_same_results(moved / "out.h5", "unbroken.h5")


@pytest.mark.parametrize(
    ("file", "old", "new", "key"),
    [
        ("campaign.yaml", "M2: 100", "M2: 101", "M2"),
        ("campaign.yaml", "M2: 100", "M2: [100, 200]", "M2"),
        ("campaign.yaml", "count: 3", "count: 4", "alpha_B"),
        ("campaign.yaml", "times: -0.5", "times: 0.5", "alpha_M"),
        ("campaign.yaml", "1e-6", "1e-8", "tolerance"),
        ("campaign.yaml", "[1, 2]", "[1, 3]", "profiles"),
        ("objects.csv", "200", "300", "delta_c"),
        ("objects.csv", "void", "hole", "labels"),
        ("halo.csv", "0.8", "0.7", "source"),
    ],
)
def test_a_changed_campaign_is_refused_with_the_key_that_differs(begun, file, old, new, key):
    before = Path("out.h5").read_bytes()
    Path(file).write_text(FILES[file].replace(old, new))
    assert key in screenmap(*RUN, expect=2).stderr.partition("differs in")[2]
    assert Path("out.h5").read_bytes() == before


def test_a_finished_campaign_is_left_untouched(unbroken):
    shutil.copy(unbroken, "out.h5")
    written = Path("out.h5").stat().st_mtime_ns
    assert "Already finished" in screenmap(*RUN, "--max-time", "0", ranks=2).stderr
    assert Path("out.h5").stat().st_mtime_ns == written


def test_finished_batches_are_kept_and_the_rest_are_solved_whole(unbroken):
    shutil.copy(unbroken, "out.h5")
    with h5py.File("out.h5", "r+") as file:
        file["points/force_ratio"][0] = 12345
        file["points/status"][1001] = 0
        file["points/force_ratio"][1000:1002] = 12345
    assert "Resuming" in screenmap(*RUN).stderr
    ours, theirs = read_group("out.h5")["force_ratio"], read_group(unbroken)["force_ratio"]
    assert saved() == len(ours)
    assert ours[0] == 12345
    assert ours[1:].tobytes() == theirs[1:].tobytes()
