"""Files that release 2 wrote open, resume and merge. They are never made again."""

import csv
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.program import ROOT, read_group, screenmap

import screenmap as package

# Its `empty_void` has a physical radius of 20 Mpc/h at z = 0 and at z = 1.
WITH_TESTS = ROOT / "tests/data/format-2.h5"
SHARDS = [ROOT / f"tests/data/format-2.{index}-of-2.h5" for index in range(2)]


def half_done(kept):
    with h5py.File(shutil.copy(kept, "half.h5"), "r+") as file:
        file["points/status"][1:] = 0
        file["points/force_ratio"][1:] = np.nan
        Path("campaign.yaml").write_text(file.attrs["campaign"])
    return "half.h5"


@pytest.mark.parametrize("words", [["info"], ["verdict"], ["boundary", "--along", "c_B"], ["plot"]])
def test_the_commands_read_it(words):
    screenmap(words[0], WITH_TESTS, *words[1:])


def test_it_opens_whole_in_python_and_as_csv():
    kept = read_group(WITH_TESTS)
    rows = list(csv.DictReader(screenmap("export", WITH_TESTS).stdout.splitlines()))
    np.testing.assert_array_equal([float(row["force_ratio"]) for row in rows], kept["force_ratio"])
    np.testing.assert_array_equal(package.open(WITH_TESTS).force_ratio.values.ravel(), kept["force_ratio"])


@pytest.mark.parametrize("is_merged", [False, True])
def test_a_half_done_file_resumes_with_the_objects_that_it_began_with(is_merged):
    path = half_done(WITH_TESTS)
    if is_merged:
        screenmap("merge", "--partial", path, "-o", "merged.h5")
        path = "merged.h5"
    assert "old definitions" in screenmap("run", "campaign.yaml", "-o", path).stderr
    kept, resumed = read_group(WITH_TESTS), read_group(path)
    assert kept.keys() <= resumed.keys()
    for name in ("status", "R", "mass", "force_ratio", "test_value", "test_result"):
        np.testing.assert_allclose(resumed[name], kept[name], rtol=1e-5)


def test_shards_merge_and_keep_every_number():
    screenmap("merge", *SHARDS, "-o", "whole.h5")
    whole = read_group("whole.h5")
    for shard in map(read_group, SHARDS):
        for name, values in shard.items():
            np.testing.assert_array_equal(whole[name][shard["point"]], values, err_msg=name)


def test_a_test_whose_z_was_ignored_resumes_at_its_own():
    kept = ROOT / "tests/data/format-2-epoch.h5"
    path = half_done(kept)
    screenmap("run", "campaign.yaml", "-o", path)
    for name in ("z", "force_ratio"):
        np.testing.assert_allclose(read_group(path)[name], read_group(kept)[name], rtol=1e-5)
