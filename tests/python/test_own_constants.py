"""A constant of the user's formulas has nothing of a named theory's input that happens to share its name."""

import numpy as np
import pytest
from support import program

import screenmap
from screenmap import plot
from screenmap.plot import style


def cloud(name, values):
    """A faint cloud feels F5/FN = 2 (beta c)^2, where c is the constant of that name."""
    return program.survey(f"""
theory: {{A: exp(beta*{name}*phi)}}
parameters: {{{name}: {values}, beta: [0.5, 1]}}
tables:
  - - {{name: cloud, delta_c: 1e-9, max_force_ratio: 0.5}}
    - {{name: haze, delta_c: 1e-9, max_force_ratio: 9}}
profiles: false
""")


def test_a_typed_m_is_no_whole_number_and_gets_its_exclusion_plot():
    panel = plot.draw(cloud("m", [0.1, 2])).axes[0]
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("$m$", r"$\beta$")
    (region,) = [patch for patch in panel.patches if patch.get_gid() == "cloud"]
    m, beta = (panel.transAxes - panel.transData).transform(region.get_path().vertices).T
    curved = (beta > 0.51) & (beta < 0.99) & (m < 1.9)
    assert curved.sum() > 10
    np.testing.assert_allclose(m[curved] * beta[curved], 0.5, rtol=0.01)


def test_the_power_of_kmouflage_is_still_sliced():
    path = program.survey("theory: kmouflage\nparameters: {beta: [0.01, 0.1], K0: 1, m: [2, 3], delta_c: 1}")
    with pytest.warns(plot.LeftOutWarning, match="only m=3"):
        plot.exclusion(path)


@pytest.mark.parametrize(
    ("name", "label"), [("range", "range"), ("M_phi", "$M_{phi}$"), ("f_R0", "$f_{R0}$"), ("power", "power")]
)
def test_it_is_labelled_as_it_was_typed(name, label):
    path = cloud(name, [0.1, 0.2])
    assert plot.parameter_map(path, x=name).axes[0].get_xlabel() == label
    assert f"at {label} = $0.1$" in style.title_of(plot.parameter_map(path, at={name: 0.1}))


@pytest.mark.parametrize(("name", "value"), [("Lambda", "100meV"), ("range", "100kpc")])
def test_it_takes_no_unit(name, value):
    path = cloud(name, [0.1, 0.2])
    assert name in program.screenmap("verdict", path, "--at", f"{name}={value}", expect=2).stderr
    with pytest.raises(screenmap.InputError, match=name):
        plot.parameter_map(path, at={name: value})
    points = screenmap.solve_many(theory={"A": f"exp({name}*phi)"}, delta_c=1, **{name: [0.1, 0.2]})
    assert points[name].attrs["units"] == "1"


def test_an_array_of_it_takes_no_unit():
    units = pytest.importorskip("astropy.units")
    with pytest.raises(screenmap.InputError, match="cannot be read in meV"):
        screenmap.solve_many(theory={"A": "exp(Lambda*phi)"}, delta_c=1, Lambda=[1, 2] * units.meV)


@pytest.mark.parametrize("formula", ["c_K", "c_K+c_B*c_M", "power"])
def test_it_does_not_steer_the_history(formula):
    """Only the names differ between the two theories."""

    def growth(typed, name):
        others = {"c_B": 0, "c_M": 0} if "c_B" in formula else {}
        inputs = {"theory": {"A": f"exp(({typed})*phi/100)"}, name: 30, **others}
        return screenmap.solve(evolve=True, delta_c=-0.5, R=10, **inputs).growth

    name = formula.split("+")[0]
    assert growth(formula, name) == growth(formula.replace(name, "own"), "own") > 1
