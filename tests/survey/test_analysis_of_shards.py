"""Every analysis reads the shards of a campaign as it reads the whole file."""

import pickle
import re
import resource
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from support import program

import screenmap
from screenmap import plot

CAMPAIGNS = {
    # Batches of two points, with a last one of one.
    "grid": """
parameters:
  alpha_K: [1, -10, -20]
  alpha_B: {from: 0.1, to: 2, count: 7}
  Gamma: [-1, 0.5, 1, -2, -3]
  delta_c: {from: 1e2, to: 1e8, count: 15, scale: log}
tables:
  - - {name: a, max_force_ratio: 1}
    - {name: b, max_force_ratio: 2, source: nfw}
    - {name: c, max_force_ratio: 3}
profiles: [0.5, 2]
""",
    "typed": """
theory: {V: V0*exp(-lam*phi), A: 1 + A2*phi^2/2, minimum_near: 1e-6}
parameters: {V0: 2.1, lam: [0.01, 0.1, 1], A2: [1e2, 1e4, 1e6]}
tests: [{name: halo, M200c: 1e14, max_force_ratio: 1e-4}]
outputs: [force_ratio]
""",
    "sobol": "theory: ndgp\nparameters: {H0_rc: {from: 1, to: 9}, delta_c: [1, 9]}\nsobol: {count: 16}",
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """For each campaign, its whole file and its shards, out of order."""
    folder, files = tmp_path_factory.mktemp("shards"), {}
    for name, text in CAMPAIGNS.items():
        (folder / f"{name}.yaml").write_text(text)
        for words in ([], *(["--shard", f"{index}/3"] for index in range(3))):
            program.screenmap("run", f"{name}.yaml", *words, cwd=folder)
        files[name] = folder / f"{name}.h5", [folder / f"{name}.{index}-of-3.h5" for index in (2, 0, 1)]
    return files


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("grid", "export"),
        ("grid", "export --at alpha_B=2"),
        ("grid", "verdict --over name --csv"),
        ("grid", "fit --csv"),
        ("grid", "boundary --along alpha_K --of status --at alpha_B=2 --at delta_c=100 --csv"),
        ("grid", "sensitivity --of force_ratio --json"),
        ("typed", "export"),
        ("typed", "verdict"),
        ("typed", "boundary --along A2 --csv"),
        ("sobol", "export"),
    ],
)
def test_a_command_prints_the_same(solved, name, words):
    whole, shards = solved[name]
    command, *flags = words.split()
    expected = program.screenmap(command, whole, *flags).stdout
    assert len(expected.splitlines()) > 1
    assert program.screenmap(command, *shards, *flags).stdout == expected


@pytest.mark.parametrize("name", CAMPAIGNS)
def test_python_opens_the_same_dataset(solved, name):
    whole, joined = screenmap.open(solved[name][0]), screenmap.open(solved[name][1])
    joined.attrs["date_created"] = whole.attrs["date_created"]
    for steps in ([1, 0, 1], [], -1):
        picked = {joined.attrs["axes"][0]: np.array(steps, int)}
        xr.testing.assert_identical(joined.isel(picked), whole.isel(picked))
    xr.testing.assert_identical(pickle.loads(pickle.dumps(joined)), whole)
    assert screenmap.verdict(screenmap.open(*solved[name][1])) == screenmap.verdict(whole)


def test_an_exclusion_plot_has_the_same_regions_and_a_report_is_named_after_the_campaign(solved):
    whole, shards = solved["typed"]
    ours, theirs = (
        plot.regions.trace(each, "A2", None, {"lam": 0.01}, "all", None) for each in (shards, whole)
    )
    np.testing.assert_equal(ours.loops, theirs.loops)
    assert "viable" in ours.loops
    program.screenmap("report", *solved["sobol"][1])
    assert "sobol, in 3 shards" in Path("sobol.html").read_text()


def test_a_missing_repeated_or_foreign_shard_is_named(solved):
    whole, shards = solved["grid"]
    for paths, cause in (
        (shards[:2], "missing: shard 1 of 3"),
        ([*shards, shards[0]], "repeated: it is shard 2"),
        ([*shards, whole], "grid.h5: foreign"),
        ([*shards[:2], solved["typed"][1][2]], "typed.1-of-3.h5: foreign"),
    ):
        assert cause in program.screenmap("verdict", *paths, expect=2).stderr
        with pytest.raises(screenmap.InputError, match=re.escape(cause)):
            screenmap.open(paths)


def test_the_points_of_an_unfinished_shard_are_pending(solved):
    *finished, last = solved["sobol"][1]
    with h5py.File(shutil.copy(last, "last.h5"), "r+") as file:
        file["points/status"][:3] = 0
        pending = file["points/point"][:3].tolist()
    assert "3 shards: 32 points, unfinished" in program.screenmap("info", *finished, "last.h5").stdout
    assert np.flatnonzero(screenmap.open(*finished, "last.h5").status == 0).tolist() == pending


def test_shards_may_outnumber_the_files_that_a_process_can_open(monkeypatch):
    whole = program.survey("parameters: {alpha_B: 1, delta_c: {from: 1, to: 9, count: 90}}\noutputs: [mu]")
    for index in range(42):
        program.screenmap("run", "campaign.yaml", "--shard", f"{index}/42")
    shards = list(Path().glob("*-of-42.h5"))
    done = program.screenmap(
        "export", *shards, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))
    )
    assert done.stdout == program.screenmap("export", whole).stdout

    monkeypatch.setattr("screenmap.shards.MOST_HELD_SHARDS", 2)
    before = len(list(Path("/proc/self/fd").iterdir()))
    results = screenmap.open(shards)
    np.testing.assert_array_equal(results.mu, program.read_group(whole)["mu"])
    assert len(list(Path("/proc/self/fd").iterdir())) <= before + 3
