"""Chains whose weights are absent, logarithmic, tempered, importance-sampled or nested."""

import gzip
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from campaign.inputs import check, refusal, run, run_file
from support import program


@pytest.fixture(autouse=True)
def samples(in_empty_folder):
    for folder in ("inputs", "habits"):
        shutil.copytree(program.ROOT / "tests/data" / folder, ".", dirs_exist_ok=True)


def chain(entry):
    return f"theory: propto_omega\nparameters: {{delta_c: -0.3}}\ntables: [{{chain: {entry}}}]"


def moments(results):
    mean = np.average(results.c_B, weights=results.weight)
    return mean, np.sqrt(np.average((results.c_B - mean) ** 2, weights=results.weight))


@pytest.mark.parametrize(
    ("name", "mean"),
    [("no_weight", 0.5175), ("importance", 0.4109), ("cosmosis", 0.4834), ("log_weight", 0.3838)],
)
def test_the_weighted_mean_is_that_of_numpy(name, mean):
    assert moments(run_file(name)[0])[0] == pytest.approx(mean, abs=5e-5)


def test_a_header_in_capitals_gives_the_same_weights():
    header, rows = Path("importance.txt").read_text().split("\n", 1)
    Path("capitals.txt").write_text(f"{header.upper()}\n{rows}")
    results, warnings = run(chain("capitals.txt, columns: {c_B: 1}"))
    assert (moments(results)[0], warnings) == (pytest.approx(0.4109, abs=5e-5), "")


def test_a_first_column_that_may_be_no_weight_is_doubted_until_a_key_settles_it():
    rows = np.loadtxt("equal_weights.dat")
    np.savetxt("bare.txt", rows)
    assert "may be a parameter" in check(chain("bare.txt, columns: {c_B: 3}")).stderr
    for key, weights in ("weight: 1", rows[:, 0]), ("weight: none", 1), ("log_weight: 4", np.exp(rows[:, 3])):
        results, warnings = run(chain(f"bare.txt, columns: {{c_B: 3, {key}}}"))
        np.testing.assert_allclose(results.weight, weights, rtol=1e-14)
        assert not warnings
    assert (run(chain("bare.txt, columns: {c_B: 1}"))[0].weight == 1).all()
    np.savetxt("bare.txt", rows - 0.3)
    results, warnings = run(chain("bare.txt, columns: {c_B: 3}"))
    assert (results.weight == 1).all()
    assert "negative values" in warnings


def test_log_weights_of_any_size_keep_their_ratios_across_files():
    Path("run.1.txt").write_text("# c_B log_weight\n0.1 -5000\n0.2 -inf\n")
    Path("run.2.txt").write_text("# c_B log_weight\n0.3 -5002\n")
    np.testing.assert_allclose(run(chain("run"))[0].weight, [1, 0, np.exp(-2)], rtol=1e-14)
    Path("run.2.txt").write_text("# c_B log_weight\n0.3 nan\n")
    assert "run.2.txt:2: the logarithm of the weight is nan" in refusal(chain("run"))


def test_a_tempered_chain_is_cooled():
    assert moments(run_file("tempered")[0])[1] == pytest.approx(0.1046, abs=5e-5)
    assert moments(run(chain("hot, temperature: 1"))[0])[1] == pytest.approx(0.2069, abs=5e-5)
    Path("hot.updated.yaml").write_text(Path("hot.updated.yaml").read_text() + "post:\n  suffix: cool\n")
    assert moments(run(chain("hot"))[0])[1] == pytest.approx(0.2069, abs=5e-5)


@pytest.mark.parametrize("properties", ["sampler=nested\n", "burn_removed = T\n"])
def test_a_nested_or_burnt_chain_loses_no_burn_in(properties):
    Path("nested.properties.ini").write_text(properties)
    results, warnings = run_file("nested")
    assert (results.c_B.size, moments(results)[1]) == (120, pytest.approx(0.1479, abs=5e-5))
    assert "no burn-in is dropped" in warnings


def test_only_the_last_copy_of_a_nested_run_of_cosmosis_counts():
    Path("twice.txt").write_text("#c_B\tweight\n#sampler=multinest\n9 1\n0.1 0.4\n0.2 0.6\n#nsample=2\n")
    assert list(run(chain("twice.txt"))[0].c_B) == [0.1, 0.2]


def test_dead_points_start_with_the_parameters():
    assert run_file("dead_birth")[0].c_B[0] == pytest.approx(0.90056, abs=5e-6)


def test_dead_points_get_the_weights_of_the_posterior():
    """A perfect nested run on a Gaussian of width 0.05, with a flat prior from -1 to 1."""
    random, rows = np.random.default_rng(1), []
    for _ in range(200):
        edge, birth = 1.0, -np.inf
        while edge > 1e-3:
            point = random.uniform(-edge, edge)
            rows.append([point, -0.5 * (point / 0.05) ** 2, birth])
            edge, birth = abs(point), rows[-1][1]
    np.savetxt("run_dead-birth.txt", rows)
    Path("run.paramnames").write_text("c_B\n")
    results, warnings = run(chain("run_dead-birth.txt"))
    assert moments(results) == (pytest.approx(0, abs=0.006), pytest.approx(0.05, rel=0.1))
    assert not warnings


def test_a_column_that_looks_like_an_input_gets_a_warning():
    _, warnings = run_file("w_wa")
    assert "'w0: w'" in warnings
    assert "'Omega_m0: omegam'" in warnings
    campaign = Path("w_wa.yaml").read_text()
    Path("w_wa.yaml").write_text(campaign.replace("w_wa}", "w_wa, columns: {w0: w, Omega_m0: omegam}}"))
    results, warnings = run_file("w_wa")
    assert (results.force_ratio_linear[0], warnings) == (pytest.approx(0.10395, rel=1e-4), "")
    assert "not used" not in check(campaign.replace("w_wa}", "w_wa, ignore: [w, omegam]}")).stderr


def test_a_folder_may_hold_a_lone_or_a_compressed_chain():
    Path("run").mkdir()
    Path("run/run.txt").write_text("2 9 0.5\n")
    Path("run/run.paramnames").write_text("c_B\n")
    Path("run/notes.txt").write_text("not a chain\n")
    assert moments(run(chain("run"))[0]) == (0.5, 0)
    Path("run/run.txt").unlink()
    Path("run/run_1.txt.gz").write_bytes(gzip.compress(b"2 9 0.25\n"))
    assert moments(run(chain("run"))[0]) == (0.25, 0)


@pytest.mark.parametrize(
    "entry", ["chain: a.csv, columns: {c_B: b}", "file: a.csv, columns: {c_B: b, weight: weights}"]
)
def test_the_weights_in_the_index_of_a_csv_file_are_read(entry):
    index = pd.MultiIndex.from_arrays([[0, 1], [0.25, 0.75]], names=[None, "weights"])
    columns = pd.MultiIndex.from_arrays([["b", "c"], ["$b$", "$c_{1,2}$"]], names=[None, "labels"])
    pd.DataFrame([[0.1, np.nan], [0.2, 5]], index, columns).to_csv("a.csv")
    results, warnings = run(chain("").replace("chain: ", entry))
    assert (list(results.c_B), list(results.weight), warnings) == ([0.1, 0.2], [0.25, 0.75], "")


def test_a_binary_chain_is_refused_by_its_format():
    h5py.File("emcee.h5", "w").close()
    np.save("samples.npy", np.ones((3, 2)))
    assert "binary format HDF5" in refusal(chain("emcee.h5"))
    assert "numpy.load" in refusal(chain("samples.npy"))


@pytest.mark.parametrize(("row", "cause"), [(0, "mend its first cell"), (1, "c_B is '#DIV/0!'")])
def test_a_row_that_starts_with_a_spreadsheets_error_is_no_comment(row, cause):
    rows = ["0.1\t1", "0.2\t1"]
    rows.insert(row, "#DIV/0!\t2")
    Path("sheet.txt").write_text("\n".join(["#c_B\tweight", *rows, ""]))
    said = refusal(chain("sheet.txt"))
    assert f"sheet.txt:{row + 2}:" in said
    assert cause in said
