"""The results file, as other programs and later releases see it."""

import csv
import itertools
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from support.program import ROOT, read_group, screenmap, survey
from survey.jobs import RUN

# Written by release 1.0.0. It stands for the files that users keep, so it is never made again.
FORMAT_1 = ROOT / "tests/data/format-1.h5"
TEXT = """\
parameters:
  alpha_B: [0.5, 1]
  alpha_K: [1, -10]
  Gamma: 0.9
tables:
  - - {name: cluster, source: nfw, delta_c: 200, R: 1.5}
    - {name: void, delta_c: -1, R: 20}
profiles: [0.5, 2, 10]
"""
GRID = list(itertools.product([0.5, 1], [1, -10], ["cluster", "void"]))


@pytest.fixture(params=["fresh", "format 1"])
def results(request):
    return survey(TEXT) if request.param == "fresh" else Path(shutil.copy(FORMAT_1, "kept.h5"))


def test_h5py_finds_the_documented_layout(results):
    with h5py.File(results) as file:
        assert file.attrs["format_version"] == (1 if results.name == "kept.h5" else 3)
        assert file.attrs["campaign"] == TEXT
        assert all(file.attrs[name] for name in ["version", "git_commit", "libraries", "date_created"])
        assert list(file["axes"].attrs["order"][:2]) == ["alpha_B", "alpha_K"]
        assert list(file["axes"].attrs["shape"]) == [2, 2, 2]
        assert list(file["axes/alpha_B"]) == [0.5, 1]
        points = file["points"]
        assert list(zip(points["alpha_B"], points["alpha_K"], points["name"].asstr(), strict=True)) == GRID
        assert points.attrs["Gamma"] == 0.9
        assert "Gamma" not in points
        for dataset in points.values():
            assert dataset.shape == (8,)
            assert dataset.chunks is None
            assert not dataset.dtype.hasobject
            assert {"units", "long_name"} <= set(dataset.attrs)


def test_xarray_opens_points_and_profiles(results):
    with xarray.open_dataset(results, group="points", engine="h5netcdf") as points:
        assert dict(points.sizes) == {"point": 8}
        assert points.r_star.units == "Mpc/h"
        assert points.status.dtype == np.int8
        words = dict(zip(points.status.flag_values, points.status.flag_meanings.split(), strict=True))
        assert [words[code] == "ghost" for code in points.status.values] == [row[1] < 0 for row in GRID]
        at_probe = points.force_ratio.values
    with xarray.open_dataset(results, group="profiles", engine="h5netcdf") as profiles:
        for name in ["Q", "flux", "slope", "force_ratio"]:
            assert profiles[name].dims == ("point", "x")
        assert at_probe[0] > 0
        np.testing.assert_allclose(profiles.force_ratio.sel(x=2), at_probe, rtol=1e-6)


def test_info_and_export_show_what_h5py_reads(results):
    assert "8 points, finished" in screenmap("info", results).stdout
    rows = list(csv.DictReader(screenmap("export", results).stdout.splitlines()))
    assert [(float(row["alpha_B"]), float(row["alpha_K"]), row["name"]) for row in rows] == GRID
    assert [rows[0]["status"], rows[2]["status"], rows[0]["Gamma"]] == ["solved", "ghost", "0.9"]
    for name, values in read_group(results).items():
        if values.dtype == float:
            np.testing.assert_array_equal([float(row[name]) for row in rows], values, err_msg=name)


def test_a_kept_file_is_recognised_by_its_campaign(results):
    Path("campaign.yaml").write_text(TEXT)
    assert "Already finished" in screenmap("run", "campaign.yaml", "-o", results).stderr


def truncate(path):
    path.write_bytes(path.read_bytes()[:20000])


def replace_with_other_hdf5(path):
    with h5py.File(path, "w") as file:
        file["masses"] = [1.0, 2.0]


def raise_format_version(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 4


def delete_a_column(path):
    with h5py.File(path, "r+") as file:
        del file["points/r_star"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (truncate, "truncated"),
        (lambda path: path.write_text(""), "not a results file"),
        (lambda path: path.write_text("x,y\n" * 1000), "not a results file"),
        (replace_with_other_hdf5, "not a results file"),
        (raise_format_version, "format version 4"),
        (delete_a_column, "damaged"),
    ],
)
def test_an_unusable_file_gets_one_line_from_every_command(spoil, cause):
    spoil(Path(shutil.copy(FORMAT_1, "out.h5")))
    for words in [("info", "out.h5"), ("export", "out.h5"), ("merge", "out.h5", "-o", "new.h5"), RUN]:
        done = screenmap(*words, expect=2)
        assert "out.h5" in done.stderr.splitlines()[-1]
        assert cause in done.stderr.splitlines()[-1]
        assert len(done.stderr.splitlines()) <= 2
        assert not done.stdout
