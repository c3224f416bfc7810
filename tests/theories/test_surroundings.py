"""Warnings that what lies around an object decides its result."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from support.program import screenmap as program

import screenmap

CLUSTER = {"M200c": "1e15Msun", "concentration": 4, "probe": 0.3}
ENDS_AT_R = "a potential screens a halo that ends at R"


def is_warned(**inputs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        screenmap.solve(**inputs)
    return any(ENDS_AT_R in str(warning.message) for warning in caught)


def test_every_route_warns_of_a_screened_halo_that_ends_at_R():
    inputs = CLUSTER | {"source": "nfw", "f_R0": 3e-5}
    Path("halo.yaml").write_text(f"theory: hu_sawicki\nparameters: {inputs}")
    words = [f"{name}={value}" for name, value in inputs.items()]
    for route in (["check", "halo.yaml"], ["run", "halo.yaml"], ["solve", "theory=hu_sawicki", *words]):
        assert program(*route).stderr.count(ENDS_AT_R) == 1
    with pytest.warns(UserWarning, match=ENDS_AT_R):
        screenmap.solve_many(theory="hu_sawicki", **inputs | {"f_R0": [1e-2, 3e-5]})
    # The second call differs from the first only in a number, and so is not read afresh.
    assert not is_warned(theory="hu_sawicki", **inputs | {"f_R0": 1e-2})
    assert is_warned(theory="hu_sawicki", **inputs)


@pytest.mark.parametrize("source", ["nfw", "burkert"])
@pytest.mark.parametrize(
    ("theory", "name", "values"),
    [
        ({"theory": "hu_sawicki"}, "f_R0", (1e-2, 1e-6)),
        ({"theory": "hu_sawicki", "n": 4}, "f_R0", (1e-2, 1e-6)),
        ({"theory": "chameleon", "beta": 1}, "Lambda", (1e4, 1)),
        ({"theory": "symmetron", "beta": 1, "a_ssb": 0.5}, "range", (300, 1)),
    ],
)
def test_the_warning_comes_wherever_the_outer_mass_changes_the_force_deep_inside(
    source, theory, name, values
):
    warned, changed = [], []
    for value in np.geomspace(*values, 25):
        inputs = CLUSTER | theory | {"source": source, name: value}
        short, long = (screenmap.solve(**inputs, extent=extent).force_ratio for extent in (1, 10))
        warned.append(is_warned(**inputs))
        changed.append(abs(long / short - 1) > 0.05)
    assert any(changed) and not warned[0]
    assert all(np.array(warned)[changed])


@pytest.mark.parametrize(
    "inputs",
    [
        {"theory": "hu_sawicki", "f_R0": 3e-5, "source": "nfw", "extent": 4},
        {"theory": "hu_sawicki", "f_R0": 3e-5, "source": "nfw", "extent": 1},
        {"theory": "hu_sawicki", "f_R0": 3e-5, "source": "top_hat"},
        {"theory": "ndgp", "H0_rc": 1, "source": "nfw"},
    ],
)
def test_no_warning_comes_for_a_chosen_extent_another_source_or_another_mechanism(inputs):
    assert not is_warned(**CLUSTER | inputs)


@pytest.mark.parametrize(
    ("theory", "is_massless"),
    [("brans_dicke\nparameters: {omega: [1e5, 1e8]", True), ("hu_sawicki\nparameters: {f_R0: 1e-7", False)],
)
def test_a_massless_field_in_dense_surroundings_is_warned_of_before_the_run(theory, is_massless):
    Path("sun.yaml").write_text(f"theory: {theory}, delta_inf: 3e5}}\ntests: [cassini]")
    assert ("massless and delta_inf is not 0" in program("check", "sun.yaml").stderr) == is_massless


@pytest.mark.parametrize(
    ("theory", "inputs"),
    [
        ("{V: 2.1*exp(-phi/10), A: exp(beta*phi), minimum_near: 0}", "beta: [-1e-5, 0]"),
        ("chameleon", "Lambda: 2.4 meV, beta: [1, 2], delta_inf: -1"),
    ],
)
@pytest.mark.parametrize("body", ["delta_c: 200", "test: cassini"])
def test_a_potential_without_a_minimum_rules_nothing_out(theory, inputs, body):
    Path("rolls.yaml").write_text(f"theory: {theory}\nparameters: {{{inputs}, {body}}}")
    assert "has no minimum" in program("run", "rolls.yaml").stderr
    assert screenmap.verdict("rolls.h5")["counts"]["undecided"] == 2
