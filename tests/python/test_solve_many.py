import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import program

import screenmap
from screenmap import _core

RANDOM = np.random.default_rng(5)


def spread(low, high, count=24):
    return np.exp(RANDOM.uniform(np.log(low), np.log(high), count))


FAMILIES = {
    "mixed": {
        "alpha_B": spread(0.1, 1), "Gamma": spread(0.1, 3), "kappa_minus": spread(1e2, 1e8), "M2": 1e3,
        "M_nl2": spread(1e6, 1e14), "delta_c": spread(1, 1e4),
    },
    "voids": {"alpha_B": spread(0.3, 3), "delta_c": -spread(0.1, 1), "R": 20, "source": "hsw"},
    "unstable": {"alpha_B": 1, "Gamma": [-1, 1, 1], "M2": [0, -1, 0], "delta_c": 1},
    "f(R)": {"theory": "hu_sawicki", "f_R0": spread(1e-8, 1e-4), "z": spread(0.1, 2), "delta_c": 667},
    "symmetron": {
        "theory": "symmetron", "beta": 1, "a_ssb": 0.5, "range": spread(0.3, 3, 6),
        "delta_c": spread(10, 1e3, 6),
    },
    "alphas": {
        "theory": "propto_omega", "c_B": spread(0.1, 1), "c_M": 0.3, "wa": -spread(0.01, 0.3), "delta_c": 200,
    },
    "histories": {
        "theory": "ndgp", "H0_rc": spread(0.1, 5, 4), "z": [0, 0, 1, 1], "delta_c": -0.5, "evolve": True,
        "speed_profiles": True,
    },
    "haloes": {
        "theory": "hu_sawicki", "f_R0": 1e-6, "M200c": spread(1e11, 1e15, 6), "z": spread(0.1, 1, 6),
        "source": "nfw", "extent": spread(1, 4, 6), "r_probe": "300 kpc", "h": spread(0.6, 0.8, 6),
    },
    "bodies": {
        "theory": "ndgp", "H0_rc": 1, "M_body": ["1 Msun", "5.97e24 kg"], "R": ["695700 km", "6371km"],
        "r_probe": "1 AU",
    },
    "hosts": {
        "theory": "hu_sawicki", "f_R0": 1e-6, "M200m": 1e10, "host_M200c": spread(1e12, 1e14, 3),
        "host_position": 0.5,
    },
    "tests": {"theory": "propto_omega", "c_B": spread(0.1, 1, 4), "test": ["cassini", "cluster"] * 2},
    "words": {
        "alpha_B": -0.2, "alpha_M": 0.2, "kappa_K": [1e8, -1e6, 1e9, -1e6], "delta_c": 100,
        "kinetic": ["power", "dbi", "power", "power"], "source": ["nfw", "top_hat", "nfw", "top_hat"],
        "tolerance": [1e-6, 1e-8, 1e-6, 1e-4],
    },
    "table": {
        "source": program.ROOT / "campaigns/data/compensated_void.csv", "alpha_B": spread(0.1, 2, 6),
        "delta_c": -0.5,
    },
}  # fmt: skip


def rows(inputs):
    columns = np.broadcast_arrays(*(np.asarray(value, dtype=object) for value in inputs.values()))
    return [dict(zip(inputs, row, strict=True)) for row in zip(*columns, strict=True)]


def bits(values):
    return np.asarray(values, dtype=float).tobytes()


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("family", FAMILIES)
def test_arrays_give_the_bits_of_single_points(family, threads):
    inputs = FAMILIES[family]
    for x in (None, [3, 0.5, 3]):
        many = screenmap.solve_many(x, threads=threads, **inputs)
        single = [screenmap.solve(x, **row) for row in rows(inputs)]
        assert "solved" in {point.status for point in single}
        # The observables are there only where they are chosen.
        for name in _core.Points({}, str, {"delta_c": np.ones(1)}, None).numbers:
            assert bits(many[name]) == bits([point[name] for point in single]), name
        for name in ("status", "branch_end", "mechanism", "history", "test_result"):
            assert screenmap.words(many[name]).values.tolist() == [point[name] or "" for point in single]
        assert ("Q" in many) == (x is not None)
    for name in single[0].profile.keys() - {"x"}:
        variable = f"{name}_profile" if name in _core.number_outputs else name
        assert bits(many[variable]) == bits([point.profile[name] for point in single]), name


def test_a_grid_is_the_dataset_of_the_same_campaign():
    path = program.survey("""
theory: hu_sawicki
parameters: {f_R0: [1e-7, 1e-5], z: [0, 1, 2], delta_c: 667}
profiles: [0.5, 2]
""")
    surveyed = screenmap.open(path).load()
    solved = screenmap.solve_many(
        [0.5, 2], theory="hu_sawicki", f_R0=[[1e-7], [1e-5]], z=[0, 1, 2], delta_c=667
    )
    assert solved.attrs.items() <= surveyed.attrs.items()
    assert {"theory", "delta_c", "R", "source", "tolerance"} <= solved.attrs.keys()
    xr.testing.assert_identical(solved.assign_attrs(surveyed.attrs), surveyed)


def test_broadcast_points_are_the_closed_form():
    alpha_b, delta_c = np.array([[0.5], [1.2]]), np.array([[1, 10, 100], [2, 20, 200]], dtype=np.int32)
    found = screenmap.solve_many(alpha_B=alpha_b, delta_c=delta_c, R=[1.0, 2, 3], epsilon=1e-5)
    chi = 4 * alpha_b**2 * 0.3 * delta_c / 8
    np.testing.assert_allclose(found.force_ratio, alpha_b**2 / (np.sqrt(1 + chi) + 1), rtol=1e-5)
    assert (found.alpha_B.dims, found.delta_c.dims, found.R.dims) == (
        ("dim_0",),
        ("dim_0", "dim_1"),
        ("dim_1",),
    )
    assert screenmap.solve_many(alpha_B=1, delta_c=1).force_ratio_linear.item() == 0.5
    assert screenmap.solve_many(alpha_B=[1], delta_c=[[1]]).status.shape == (1, 1)


def test_data_arrays_broadcast_by_name():
    alpha_b = xr.DataArray([1, 2], {"model": ["weak", "strong"], "R": 7}, "model")
    gamma = xr.DataArray([1, 2, 4], dims="Gamma")
    found = screenmap.solve_many(alpha_B=alpha_b, Gamma=gamma, delta_c=1, R=2)
    assert found.force_ratio_linear.sel(model="strong").values.tolist() == [2, 1, 0.5]
    assert found.R == 2


def test_cassini_bounds_brans_dicke_as_its_slip_says():
    # Two sigma under (2.1 +/- 2.3)e-5 is -2.5e-5, which is omega = 39,998.
    omega = np.array([3.9e4, 4.1e4])
    found = screenmap.solve_many(theory="brans_dicke", omega=omega, test="cassini")
    np.testing.assert_allclose(found.test_value, -1 / (2 + omega), rtol=1e-5)
    assert screenmap.words(found.test_result).values.tolist() == ["ruled_out", "passed"]


def test_a_size_gives_its_radius_at_each_point_and_each_call():
    mass = np.array([1e15, 8e15])
    found = screenmap.solve_many(theory="ndgp", H0_rc=1, z=0.3, M200c=mass)
    np.testing.assert_allclose(found.R, [1.468148, 2 * 1.468148], rtol=1e-6)
    radii = [screenmap.solve(delta_c=1, R="2 Mpc", h=h).inputs["R"] for h in (0.5, 0.75)]
    assert radii == pytest.approx([1, 1.5])


def test_a_history_gives_the_threshold_of_collapse_without_a_scalar():
    inputs = {"theory": "ndgp", "H0_rc": 1e9, "Omega_m0": 0.999999, "delta_c": 1}
    found = screenmap.solve_many(evolve=[True, False], **inputs)
    np.testing.assert_allclose(found.lin_collapse, [0.15 * (12 * np.pi) ** (2 / 3), np.nan], rtol=1e-5)
    assert found.evolve.values.tolist() == [True, False]


def test_theories_may_differ_from_point_to_point():
    found = screenmap.solve_many(theory=["propto_omega", "propto_scale"], c_B=[[0.5], [1]], delta_c=1)
    np.testing.assert_allclose(found.alpha_B, [[0.35, 0.5], [0.7, 1]])
    np.testing.assert_array_equal(found.power, [[np.nan, 1], [np.nan, 1]])


def test_the_appendix_form_takes_arrays():
    found = screenmap.solve_many([2], A=[[1], [2]], S=[6, -3], epsilon=1e-5)
    np.testing.assert_allclose(found.Q[..., 0], [[1, -0.5], [0.5, -0.25]], rtol=1e-5)
    limits = screenmap.solve_many(E=[2, 4], S=10, epsilon=1e-6)
    np.testing.assert_allclose(limits.S_crit, (np.pi / 2) ** 2 / limits.E, rtol=1e-4)
    assert "force_ratio" not in limits


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"alpha_b": [1, 2]}, "Did you mean 'alpha_B'"),
        ({"delta_c": [1, -2]}, "a density cannot be negative"),
        ({"R": [1, np.nan]}, "R is NaN"),
        ({"R": [1, "big"]}, "not a number"),
        ({"R": [1, 2j]}, "not a number"),
        ({"kinetic": [0, 1]}, "unknown kinetic"),
        ({"z": [0, 1]}, "no effect without a theory"),
        ({"theory": "ndgp", "H0_rc": 1, "Gamma": [1, 2]}, "set twice"),
        ({"R": [1, 2], "Gamma": [1, 2, 3]}, r"R \(2,\), Gamma \(3,\)"),
        ({"R": [[1, 2], [3]]}, "rectangular"),
        ({"R": []}, "R is empty"),
        ({"R": np.ma.masked_less([1, 2], 2)}, "masked"),
        ({"R": xr.DataArray([1, 2]), "Gamma": [1, 2]}, "Gamma has none"),
        ({"R": xr.DataArray([1], {"i": [0]}), "Gamma": xr.DataArray([1], {"i": [1]})}, "do not line up"),
        ({"R": xr.DataArray([1, 2], dims="Gamma")}, "rename it"),
        ({"threads": 0}, "threads is 0"),
        ({"x": [0]}, "out of range"),
    ],
)
def test_bad_input_raises_with_the_cause(inputs, cause):
    with pytest.raises(screenmap.InputError, match=cause):
        screenmap.solve_many(**{"delta_c": 1} | inputs)


def test_a_combination_without_meaning_is_invalid_and_warned_of():
    with pytest.warns(UserWarning, match="some points will be 'invalid'"):
        found = screenmap.solve_many(alpha_B=1, delta_c=1, potential_power=[-2, -1])
    assert screenmap.words(found.status).values.tolist() == ["solved", "invalid"]


def test_a_kept_solver_remembers_nothing_that_shows():
    points = [row for family in FAMILIES.values() for row in rows(family)[:3]]
    forward = [screenmap.solve(**row) for row in points]
    with ThreadPoolExecutor(4) as pool:
        backward = list(pool.map(lambda row: screenmap.solve(**row), points[::-1]))[::-1]
    for one, other in zip(forward, backward, strict=True):
        assert repr(one) == repr(other)
        assert bits(one.Q) == bits(other.Q)


def test_a_file_is_read_anew_at_each_call(tmp_path):
    masses = []
    for height in (1, 2):
        (tmp_path / "shape.txt").write_text(f"x s\n0 {height}\n1 {height}\n")
        masses.append(screenmap.solve(alpha_B=1, delta_c=1, source="shape.txt").mu)
    assert masses[1] == pytest.approx(2 * masses[0])


def test_other_threads_run_while_points_are_solved():
    points = _core.Points({"alpha_B": 1}, str, {"delta_c": np.geomspace(1, 1e6, 4000)}, None)
    numbers = np.full((len(points.numbers) + len(points.derived), 4000), np.nan)
    codes = np.zeros((len(points.codes), 4000), np.int8)
    profiles = np.empty((len(points.profiles), 4000, 0))
    worker = threading.Thread(target=points.solve, args=(0, 4000, numbers, codes, profiles))
    worker.start()
    seen = set()
    while worker.is_alive():
        seen.add(np.count_nonzero(codes[0]))
        time.sleep(0.001)
    assert seen - {0, 4000}


# Prints a dot for each run, sends Ctrl-C in the first, and outlasts the interval between checks for it.
SLOW_NEWTON = """
#include <dlfcn.h>
#include <signal.h>
#include <unistd.h>
int KINSol(void* memory, void* u, int strategy, void* u_scale, void* f_scale) {
  static _Atomic int runs;
  if (write(1, ".", 1) && runs++ == 0) kill(getpid(), SIGINT);
  for (int i = 0; i < 50; ++i) usleep(10000);
  void* kinsol = dlopen("libsundials_kinsol.so", RTLD_LAZY);
  return ((__typeof__(&KINSol))dlsym(kinsol, "KINSol"))(memory, u, strategy, u_scale, f_scale);
}
"""


def python(code):
    environment = os.environ | {"PYTHONPATH": str(program.BUILD / "python")}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", code], env=environment, **options)


def test_ctrl_c_stops_the_threads():
    # Left alone, this would take minutes.
    process = python("""
import numpy, screenmap, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def tell():
    while threading.active_count() < 4:
        time.sleep(0.01)
    print(flush=True)
threading.Thread(target=tell, daemon=True).start()
screenmap.solve_many(theory="hu_sawicki", f_R0=numpy.geomspace(1e-8, 1e-6, 300_000), delta_c=667, threads=2)
""")
    try:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=20)[1]
    finally:
        process.kill()


@pytest.mark.parametrize(
    "call", ["solve(delta_c=200", "solve_many(delta_c=[1, 200]", "solve_many(delta_c=[1, 200], threads=2"]
)
def test_ctrl_c_stops_a_slow_point(call, monkeypatch):
    """Every run of Newton's method is held up, and the point needs many. It must not come to them all."""
    Path("slow.c").write_text(SLOW_NEWTON)
    subprocess.run(["cc", "-shared", "-fPIC", "slow.c", "-o", "slow.so", "-ldl"], check=True)
    monkeypatch.setenv("LD_PRELOAD", str(Path("slow.so").resolve()))
    process = python(f"""
import screenmap, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
screenmap.{call}, alpha_B=1, kappa_minus=-1e9, M2=1e3, M_nl2=-1e12)
""")
    runs, errors = process.communicate(timeout=120)
    assert errors.endswith("KeyboardInterrupt\n")
    assert 1 <= len(runs) <= 4


def test_solving_one_point_imports_no_heavy_library():
    heavy = "print(sorted({'xarray', 'h5py', 'scipy', 'matplotlib'} & sys.modules.keys()))"
    process = python(f"import screenmap, sys; screenmap.solve(delta_c=1); {heavy}; screenmap.results.open")
    assert process.communicate() == ("[]\n", "")
