"""`outputs` and `profile_outputs` choose what is stored, and change nothing else."""

import csv
import pickle
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support.program import assert_same_results, read_group, screenmap, survey

import screenmap as package

CAMPAIGN = """
theory: propto_omega
parameters:
  c_B: {from: -1, to: 2, count: 4}
  c_M: [0, 0.3]
  h: [0.6, 0.7]
tables:
  - - {name: void, delta_c: -1, R: 20 Mpc}
    - {name: halo, source: nfw, M200c: 1e14 Msun, max_slip: 0.01}
    - {name: Sun, test: cassini}
"""


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chosen")
    for name, more in (("whole", "profiles: false"), ("chosen", "outputs: [delta_crit]")):
        (folder / f"{name}.yaml").write_text(CAMPAIGN + more)
        screenmap("run", f"{name}.yaml", cwd=folder)
    return folder / "whole.h5", folder / "chosen.h5"


def test_a_map_of_one_void_limit_takes_at_most_26_bytes_a_point():
    path = survey("""
parameters: {alpha_B: {from: 0.5, to: 2, count: 20}, alpha_K: {from: 1, to: 2, count: 1000}, delta_c: -1}
outputs: [delta_crit]""")
    assert path.stat().st_size <= 26 * 20_000
    results = package.open(path)
    limit = -1 / (1.2 * results.alpha_B**2)
    np.testing.assert_allclose(results.delta_crit[:, -1], limit.where(limit > -1), rtol=1e-4)


def test_the_file_holds_those_alone_with_what_a_verdict_needs(both):
    whole, chosen = map(read_group, both)
    assert chosen.keys() == {
        "point",
        "delta_crit",
        "status",
        "branch_end",
        "viable",
        "caveats",
        "causes",
        "test_result",
    }
    assert not read_group(both[1], "profiles")
    for name, values in chosen.items():
        np.testing.assert_array_equal(values, whole[name], err_msg=name)


@pytest.mark.parametrize(
    "words", [["verdict", "--csv"], ["verdict", "--json"], ["boundary", "--along", "c_B"]]
)
def test_verdicts_are_the_same(both, words):
    whole, chosen = (screenmap(words[0], path, *words[1:]).stdout for path in both)
    assert chosen == whole
    assert "void" in chosen


def test_export_and_python_still_give_the_inputs(both):
    whole, chosen = (list(csv.DictReader(screenmap("export", path).stdout.splitlines())) for path in both)
    assert {"Gamma", "delta_c", "name", "source", "test"} <= chosen[0].keys()
    assert chosen == [{name: row[name] for name in chosen[0]} for row in whole]
    whole, chosen = map(package.open, both)
    assert {*whole.variables} - {*chosen.variables} <= {*package.solve(delta_c=1).outputs}
    for name in chosen.variables:
        xr.testing.assert_equal(pickle.loads(pickle.dumps(chosen))[name], whole[name])
    assert chosen.R[1, 0, 1, 0] == pytest.approx(14)


def test_shards_give_their_inputs_and_merge(both):
    for index in range(2):
        screenmap("run", both[1].with_suffix(".yaml"), "--shard", f"{index}/2")
    shard, whole = package.open("chosen.1-of-2.h5"), read_group(both[0])
    np.testing.assert_array_equal(shard.Gamma, whole["Gamma"][shard.point])
    np.testing.assert_array_equal(shard["name"], whole["name"][shard.point].astype(str))
    screenmap("merge", "chosen.0-of-2.h5", "chosen.1-of-2.h5", "-o", "merged.h5")
    assert_same_results("merged.h5", both[1])


def test_what_needs_more_says_which_outputs_to_add(both):
    for words in (["boundary", "--along", "c_B", "--of", "mechanism"], ["plot", "--of", "mechanism"]):
        message = screenmap(words[0], both[1], *words[1:], expect=2).stderr
        assert "mechanism" in message
        assert "outputs" in message
    path = survey("parameters: {alpha_B: 1, delta_c: [1e2, 1e3, 1e4]}\noutputs: [r_star]")
    assert "[mu, error," in screenmap("fit", path, expect=2).stderr


def test_the_default_figure_and_the_report_make_do_with_what_there_is(both):
    assert package.plot.draw(both[1]).axes
    page = package.report(both[1])
    assert "these results have no mechanism" in page
    assert "are ruled out" in page


def test_check_gives_the_shares_of_the_mechanisms_only_if_they_are_found():
    for outputs, is_shown in ("force_ratio", False), ("mechanism", True):
        Path("dense.yaml").write_text(
            f"parameters: {{alpha_B: 1, delta_c: [1e4, 1e5], epsilon: [0.01, 0.2]}}\noutputs: [{outputs}]"
        )
        shown = screenmap("check", "dense.yaml").stdout
        assert ("  mechanism " in shown, "vainshtein 100%" in shown) == (is_shown, is_shown)


def test_default_stands_for_the_usual_ones():
    text = "parameters: {alpha_B: 1, delta_c: [10, 100]}\n"
    usual = survey(text, "usual")
    more = survey(text + "outputs: [default, delta_sigma]\nprofile_outputs: [delta_sigma, flux]", "more")
    assert read_group(more).keys() - read_group(usual).keys() == {"delta_sigma"}
    assert read_group(more, "profiles").keys() == {"x", "point", "flux", "delta_sigma"}
    np.testing.assert_array_equal(read_group(more, "profiles")["flux"], read_group(usual, "profiles")["flux"])
    assert "differs in outputs" in screenmap("run", "more.yaml", "-o", usual, expect=2).stderr
    survey(text + "profile_outputs: [flux]", "flux")
    assert "differs in profile_outputs" in screenmap("run", "flux.yaml", "-o", usual, expect=2).stderr


def test_solve_and_solve_many_take_them_too():
    assert "force_ratio" not in screenmap("solve", "delta_c=1", "outputs=v_circ,mass").stdout
    assert package.solve(alpha_B=1, delta_c=-1, outputs="mass").limited_by == "vainshtein"
    many = package.solve_many([0.5], delta_c=[1, 8], outputs=["v_circ"], profile_outputs=["v_circ"])
    assert "force_ratio" not in many
    assert float(many.v_circ[1] / many.v_circ[0]) == pytest.approx(8**0.5)
    assert many.v_circ_profile.units == "km/s"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("outputs: [delta_crti]", "Did you mean 'delta_crit'?"),
        ("outputs: {a: 1}", "must be a list"),
        ("profile_outputs: [r_star]", "none of them"),
        ("profile_outputs: [flux]\nprofiles: false", "needs radii"),
    ],
)
def test_mistakes_are_refused(text, expected):
    Path("bad.yaml").write_text("parameters: {delta_c: 1}\n" + text)
    assert expected in screenmap("check", "bad.yaml", expect=2).stderr


@pytest.mark.parametrize(
    "parameters",
    [
        "alpha_B: 2.5596377491328637e-11, Gamma: 1.0877914238800108, kappa_minus: 0.0007760251894380901, "
        "kappa_plus: -0.0003623572460326684, kappa_K: 3.4628035990318948e-06, M2: 23978880.474675767, "
        "M_nl2: 8.729110898709488e+20, delta_c: 3.598025702107304e+23, R: 0.00031719440425269217, "
        "epsilon: 2.1298405959632957e-06, probe: 1.0000116666748375",
        "source: gnfw, alpha_B: 0.5, alpha_M: -0.5, Gamma: 0.1075285055066861, "
        "kappa_minus: -8121262694194913, "
        "kappa_plus: 1167071600568913.5, kappa_K: 55960277.50588503, M2: 1.1805066530818768e+23, "
        "delta_c: 5085482.864452633, R: 4.012130631350751e-09, epsilon: 4.052703336094819e-06, "
        "concentration: 17.407308045726868, probe: 0.012326993358357092, max_truncation: 6.204032558786121, "
        "halo_slope: 1.1777751355613306",
    ],
    ids=["a heavy field at a sharp edge", "a steep cusp"],
)
def test_a_coarse_mesh_does_not_invent_an_instability_or_a_caveat(parameters):
    text = f"parameters: {{{parameters}}}\nsolver: {{tolerance: 1e-4}}\n"
    whole, alone = (
        read_group(survey(text, "whole")),
        read_group(survey(text + "outputs: [force_ratio]", "alone")),
    )
    for name in ("viable", "causes", "caveats"):
        assert alone[name] == whole[name], name
