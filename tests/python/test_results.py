import pickle
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray
from support import program

import screenmap

GRID = """
parameters: {alpha_B: [0.5, 1, 1.5], Gamma: [-1, 1, 2], epsilon: 1e-5}
tables: [[{name: group, delta_c: 100}, {name: "G\u00f6ttingen", delta_c: 1e4, R: 2}]]
profiles: [2, 4, 8, 16]
"""


def vainshtein_force_ratio(results, x):
    chi = 4 * results.alpha_B**2 * 0.3 / results.Gamma**2 * results.delta_c / x**3
    return results.alpha_B**2 / results.Gamma / (np.sqrt(1 + chi) + 1)


def test_results_are_shaped_by_the_axes():
    results = screenmap.open(program.survey(GRID))
    assert dict(results.status.sizes) == {"alpha_B": 3, "Gamma": 3, "table_1": 2}
    assert list(results["name"].values) == ["group", "G\u00f6ttingen"]
    assert (results.attrs["Omega_m"], results.r_star.attrs["units"]) == (0.3, "Mpc/h")
    assert list(screenmap.words(results.status)[0, :, 0]) == ["gradient_unstable", "solved", "solved"]
    stable = results.sel(Gamma=[2, 1])
    np.testing.assert_allclose(stable.force_ratio, vainshtein_force_ratio(stable, 2), rtol=1e-5)
    np.testing.assert_allclose(
        stable.force_ratio_profile, vainshtein_force_ratio(stable, stable.x), rtol=1e-5
    )


@pytest.mark.parametrize(
    "key", [(1, 2, 0, 3), (2, 1), (slice(None, None, -1), 1, 1, slice(1, 3)), ([2, 0, 2],), (slice(0, 0),)]
)
def test_any_slice_of_a_profile_is_that_of_the_file(key):
    path = program.survey(GRID)
    whole = program.read_group(path, "profiles")["flux"].reshape(3, 3, 2, 4)
    np.testing.assert_array_equal(screenmap.open(path).flux[key], whole[key])


def test_profiles_are_read_only_where_they_are_used(monkeypatch):
    path, sizes, read = program.survey(GRID), [], h5py.Dataset.__getitem__

    def counting_read(dataset, key):
        values = read(dataset, key)
        sizes.append(values.size if dataset.ndim == 2 else 0)
        return values

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counting_read)
    screenmap.open(path).flux.sel(alpha_B=1, Gamma=2, table_1=0).load()
    assert sum(sizes) == 4


def test_a_single_point_has_no_axes():
    results = screenmap.open(program.survey("parameters: {alpha_B: 1, delta_c: 1}"))
    assert results.force_ratio_linear.values == 0.5
    assert screenmap.words(results.caveats) == "none"
    assert results.flux.values.shape == (64,)


def test_a_shard_keeps_the_indices_of_its_points():
    text = "parameters: {delta_c: {from: 0, to: 4999, count: 5000}}\nprofiles: false"
    shard = screenmap.open(program.survey(text, "shard", "--shard", "1/2"))
    assert 0 < shard.sizes["point"] < 5000
    np.testing.assert_allclose(shard.delta_c, shard.point)


def edit_in_another_process(path, statement):
    script = f"import h5py\nwith h5py.File('{path}', 'r+', locking=False) as file: {statement}"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("is_held_by_h5py", [False, True])
def test_a_file_is_shown_as_it_is_now(is_held_by_h5py):
    path = program.survey(GRID)
    edit_in_another_process(
        path, "file['points/status'][:] = 0; file['points/force_ratio'][:] = float('nan')"
    )
    held = h5py.File(path) if is_held_by_h5py else None
    assert held is None or np.isnan(held["points/force_ratio"][3])
    before = screenmap.open(path)
    assert before.force_ratio.isnull().all()
    program.screenmap("run", "campaign.yaml")
    for results in (screenmap.open(path).sel(Gamma=[1, 2]), before.sel(Gamma=[1, 2])):
        assert (results.status == 1).all()
        np.testing.assert_allclose(results.force_ratio, vainshtein_force_ratio(results, 2), rtol=1e-5)


def test_status_is_loaded_before_the_values_that_it_vouches_for():
    assert next(iter(screenmap.open(program.survey(GRID)).data_vars)) == "status"


def test_h5py_and_xarray_open_the_file_afterwards():
    path = program.survey(GRID)
    results = screenmap.open(path)
    mass = results.mass.values.ravel()
    with h5py.File(path) as file, xarray.open_dataset(path, group="points", engine="h5netcdf") as points:
        np.testing.assert_array_equal(file["points/mass"], mass)
        np.testing.assert_array_equal(points.mass, mass)


def test_a_pickle_reads_the_same_file_from_anywhere(monkeypatch):
    results = screenmap.open(program.survey(GRID))
    pickled, loaded = pickle.dumps(results), results.compute()
    results.close()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    xarray.testing.assert_identical(pickle.loads(pickled), loaded)


def test_a_replaced_file_is_never_taken_for_the_one_that_was_opened():
    results = screenmap.open(program.survey(GRID))
    pickled, mass = pickle.dumps(results), results.mass.values
    program.survey(GRID.replace("R: 2", "R: 3"), "campaign", "--force")
    np.testing.assert_array_equal(results.mass, mass)
    with pytest.raises(screenmap.InputError, match="another campaign"):
        pickle.loads(pickled).mass.load()


def test_other_files_are_refused_with_the_cause():
    Path("cut.h5").write_bytes(program.survey(GRID).read_bytes()[:5000])
    h5py.File("foreign.h5", "w").close()
    causes = {"absent.h5": "no such file", "cut.h5": "truncated", "campaign.yaml": "not a results file"}
    for name, cause in (causes | {"foreign.h5": "not a results file"}).items():
        with pytest.raises(screenmap.InputError, match=cause):
            screenmap.open(name)
