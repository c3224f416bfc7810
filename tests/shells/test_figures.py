"""The figures and the report of `evolve: shells`."""

import numpy as np
import pytest
from support import figures, program
from support.pages import Page

import screenmap
from screenmap import plot

pytestmark = pytest.mark.filterwarnings("ignore:only .* is drawn")

# In Einstein–de Sitter the ridge of a seed of -8 crosses at z = 0.262, and one of 3 collapses at z = 0.779.
SEEDS = """theory: propto_omega
evolve: shells
parameters: {Omega_m0: 1, R_lagrangian: 10, seed_amplitude: [-8, -2.7171803, 0, 3], z: [0, 0.5, 3]}
"""


def test_growth_draws_the_most_evolved_object_that_survives_unless_another_is_chosen():
    path = program.survey(SEEDS)
    figure = plot.draw(path, kind="growth")
    assert len(figures.legend(figure)) == 4
    # That void has the mean contrast -0.7952777 today.
    today = figure.axes[0].lines[-1].get_xdata()[0]
    assert today == pytest.approx(10 / np.cbrt(1 - 0.7952777), rel=1e-3)

    figure = plot.draw(path, at={"seed_amplitude": -8})
    assert len(figures.legend(figure)) == 3
    assert "crossed at $z$ = $0.262$" in figure.axes[0].get_title()


def test_a_map_and_the_report_show_what_becomes_of_each_seed():
    path = program.survey(SEEDS)
    fates = figures.categories(plot.draw(path, of="history", x="seed_amplitude", y="z"))
    assert fates.tolist() == [
        ["crossed", "survives", "survives", "collapsed"],
        ["survives", "survives", "survives", "collapsed"],
        ["survives"] * 4,
    ]
    page = Page(screenmap.report(path))
    text = " ".join(page.sections["shells"].split())
    assert "survives 75%" in text and "collapsed 16.7%" in text and "crossed 8.33%" in text
    assert "A profile growing through time" in [image["alt"] for image in page.images]


def test_thresholds_are_drawn_by_the_theorys_own_growth_and_by_that_of_lcdm():
    path = program.survey(
        "theory: hu_sawicki\nevolve: shells\n"
        "parameters: {f_R0: 1e-5, M_lagrangian: [1e12, 1e14], find: lin_collapse}"
    )
    own, converted = (line.get_ydata()[1] for line in plot.draw(path).axes[0].lines[:2])
    # The row f5_collapse of the reference cases.
    np.testing.assert_allclose([own, converted], [1.670952, 1.670952 * 0.778981 / 0.8564521], rtol=1e-3)
    with pytest.raises(screenmap.InputError, match="only a seed_amplitude"):
        plot.draw(path, kind="growth")
    with pytest.raises(screenmap.InputError, match="static sources"):
        plot.draw(path, kind="scaling")
