"""What a newcomer needs to read a figure: axes with numbers, all the rows, and examples that screen."""

import itertools
import warnings

import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from support import program
from support.figures import legend

from screenmap import plot
from screenmap.plot import style


def shown_labels(axis):
    low, high = axis.get_view_interval()
    ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
    labels = [
        label for tick in ticks if low <= tick.get_loc() <= high for label in (tick.label1, tick.label2)
    ]
    return [label for label in labels if label.get_visible() and label.get_text()]


@pytest.mark.parametrize(("of", "label"), [("force_ratio", "$F_5/F_N$"), ("status", "share")])
def test_the_diagonal_of_a_corner_plot_has_a_y_axis(of, label):
    path = program.survey("parameters: {alpha_B: [1, 2], Gamma: [1, 2], delta_c: [1e-9, 2e-9]}")
    figure = plot.corner(path, of)
    figure.draw_without_rendering()
    diagonal = [panel for panel in figure.axes[:6] if not panel.findobj(QuadMesh)]
    assert len(diagonal) == 3
    for panel in diagonal:
        (heights,) = panel.child_axes
        assert heights.get_ylabel() == label
        assert heights.get_ylim() == panel.get_ylim()
        assert len(shown_labels(heights.yaxis)) >= 2
        assert heights.yaxis.label.get_window_extent().x1 <= figure.bbox.x1


@pytest.mark.parametrize(("ends", "words"), [((1, 4), "1 2 3 4"), ((2, 3), "2 2.5 3"), ((1, 10), "1 2 5 10")])
def test_a_short_logarithmic_axis_has_plain_numbers(ends, words):
    figure, (panel,) = style.new_figure()
    panel.set(yscale="log", ylim=ends)
    style.tidy_ticks(panel.yaxis)
    figure.draw_without_rendering()
    assert [label.get_text() for label in shown_labels(panel.yaxis)] == words.split()


def test_the_ticks_of_a_steep_slope_stand_apart():
    path = program.survey("parameters: {alpha_B: 1, M2: [1, 1e8], delta_c: 1, R: 1}")
    figure = plot.profiles(path)
    figure.draw_without_rendering()
    slope = figure.axes[1]
    assert slope.get_yscale() == "symlog"
    labels = shown_labels(slope.yaxis)
    assert len(labels) >= 3 and "$0$" in [label.get_text() for label in labels]
    for one, other in itertools.combinations(labels, 2):
        assert not one.get_window_extent().overlaps(other.get_window_extent())


def test_all_of_a_catalogue_is_drawn_against_its_masses():
    masses = np.geomspace(1e10, 1e14, 30)
    rows = ", ".join(
        f"{{name: '{900 + i}', concentration: {4 + i % 3}, Mvir: {m}}}" for i, m in enumerate(masses)
    )
    path = program.survey(
        f"parameters: {{alpha_B: [0.5, 1], Gamma: [1, 2], source: nfw}}\ntables: [[{rows}]]\nprofiles: false"
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error", plot.LeftOutWarning)
        panel = plot.parameter_map(path, "force_ratio", at={"Gamma": 1}).axes[0]
        line = plot.parameter_map(path, "force_ratio", at={"Gamma": 1}, reduce="max").axes[0]
    assert r"M_\mathrm{vir}" in panel.get_ylabel()
    assert panel.collections[-1].get_array().size == 60
    assert line.get_ylabel() == "$F_5/F_N$"
    with pytest.warns(plot.LeftOutWarning, match="-x Mvir"):
        assert "at name = 915" in style.title_of(plot.parameter_map(path, "force_ratio", "alpha_B", "Gamma"))


@pytest.mark.parametrize("has_right_sign", [True, False])
def test_the_example_of_a_law_screens_or_is_said_not_to(has_right_sign):
    """Phaedrus screens where kappa has the sign of the coupling, and else amplifies the force."""
    path = program.survey(f"""
parameters:
  alpha_B: [-1, {1 if has_right_sign else -0.9}]
  Gamma: [0.1, 0.11, 0.12, 0.13]
  kappa_minus: 1e8
  kappa_plus: 1e8
  kappa_K: 1e6
  source: nfw
  M200c: {{from: 1e10, to: 1e12, count: 5, scale: log}}
profiles: false
""")
    with pytest.warns(plot.LeftOutWarning, match="commonest laws"):
        example = " ".join(legend(plot.scaling(path))[0].split())
    assert "$p = 1.0" in example
    assert (r"$\alpha_B$ = $1$" in example) == has_right_sign
    assert ("amplifies the force" in example) != has_right_sign
