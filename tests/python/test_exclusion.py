"""The exclusion plot, held to closed forms: a void has a solution while 1.2 alpha_B^2 < Gamma^2, and a faint
cloud feels F5/FN = alpha_B^2 / (2 Gamma)."""

import itertools
import math

import h5py
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from support import program

import screenmap
from screenmap import plot
from screenmap.plot import style

OBJECTS = """
tables:
  - - {name: cloud, delta_c: 1e-9, max_force_ratio: 0.4}
    - {name: haze, delta_c: 1e-9, max_force_ratio: 0.6}
    - {name: idle, delta_c: 1e-9, max_force_ratio: .inf}
profiles: false
"""


def texts_of(panel):
    return {text.get_text(): text for text in panel.texts if text.get_text()}


def in_data(panel, fractions):
    return (panel.transAxes - panel.transData).transform(fractions)


def test_each_name_stands_in_its_own_region_within_a_smooth_edge():
    path = program.survey("""
parameters: {alpha_B: {from: 0.1, to: 2, count: 5}, Gamma: {from: -0.5, to: 3, count: 5}}
tables:
  - - {name: void, delta_c: -1, R: 20, max_force_ratio: .inf}
    - {name: cloud, delta_c: 1e-9, max_force_ratio: 0.4}
profiles: false
""")
    figure = plot.draw(path, width=3.4)
    figure.draw_without_rendering()
    (panel,) = figure.axes
    assert (panel.get_xlabel(), panel.get_ylabel()) == (r"$\alpha_B$", r"$\Gamma$")
    holds = {
        "unstable": lambda _, gamma: gamma < 0,
        "void": lambda alpha, gamma: 0 < gamma < math.sqrt(1.2) * alpha,
        "cloud": lambda alpha, gamma: 0 < 0.8 * gamma < alpha**2,
        "passes the tests shown": lambda alpha, gamma: gamma > max(math.sqrt(1.2) * alpha, alpha**2 / 0.8),
    }
    texts = texts_of(panel)
    assert texts.keys() == holds.keys()
    for name, text in texts.items():
        assert holds[name](*in_data(panel, text.get_position())), name
    for one, other in itertools.combinations(texts.values(), 2):
        assert not one.get_window_extent().overlaps(other.get_window_extent())

    (cloud,) = [patch for patch in panel.patches if patch.get_gid() == "cloud"]
    alpha, gamma = in_data(panel, cloud.get_path().vertices).T
    curved = (gamma > 0.05) & (gamma < 2.99) & (alpha < 1.99)
    assert curved.sum() > 50
    np.testing.assert_allclose(alpha[curved], np.sqrt(0.8 * gamma[curved]), atol=1e-3 * 1.9)
    red, green, blue, _ = cloud.get_facecolor()
    assert red > max(green, blue)


def test_slivers_between_the_points_of_the_grid_get_their_own_verdict():
    path = program.survey("""
parameters: {alpha_B: [0.3, 0.8], Gamma: [-0.5, 3]}
tables:
  - - {name: void, delta_c: -1, R: 20, max_force_ratio: .inf}
    - {name: cloud, delta_c: 1e-9, max_force_ratio: 0.4}
profiles: false
""")
    assert screenmap.verdict(path)["ruled_out_by"] == {"instability": 0.5, "void": 0, "cloud": 0}
    figure = plot.exclusion(path)
    (panel,) = figure.axes
    assert "undecided" not in texts_of(panel)
    assert not any(patch.get_hatch() for patch in panel.patches)
    assert "ruled out by" not in style.title_of(figure)
    (void,) = [patch for patch in panel.patches if patch.get_gid() == "void"]
    alpha, gamma = in_data(panel, void.get_path().vertices).T
    area = np.sum(alpha[:-1] * gamma[1:] - alpha[1:] * gamma[:-1]) / 2
    assert area == pytest.approx(math.sqrt(1.2) * (0.8**2 - 0.3**2) / 2, rel=1e-3)

    bars = plot.exclusion(path, at={"alpha_B": 0.8}).axes[0]
    rows = [label.get_text() for label in bars.get_yticklabels()]
    assert rows == ["unstable", "void", "cloud", "together"]
    assert not any(patch.get_hatch() for patch in bars.patches)


def test_one_input_gives_bars_with_their_bounds_and_no_slice_is_silent():
    path = program.survey("parameters: {alpha_B: [0.1, 0.5, 2], Gamma: [1, 2, 3]}" + OBJECTS)
    panel = plot.exclusion(path, at={"Gamma": 1}).axes[0]
    assert [label.get_text() for label in panel.get_yticklabels()] == ["cloud", "haze", "idle", "together"]
    assert {
        f"${math.sqrt(0.8):.3g}$",
        f"${math.sqrt(1.2):.3g}$",
        "rules out none",
        "passes the tests shown",
    } <= {*texts_of(panel)}

    path = program.survey(
        "parameters: {alpha_B: [0.1, 0.2], Gamma: [1, 2], alpha_K: [1, 2]}" + OBJECTS, "cube"
    )
    with pytest.warns(plot.LeftOutWarning, match="only alpha_K=2 is drawn"):
        title = style.title_of(plot.exclusion(path))
    assert r"$\alpha_K$ = $2$" in title
    assert "ruled out by cloud or haze or idle" in " ".join(title.split())


@pytest.mark.parametrize("table", ["", "tables: [[{name: only, h: 0.7}]]"], ids=["alone", "beside names"])
def test_a_test_that_does_not_apply_is_not_shown_as_passed(table):
    """nDGP has no potential, so the Earth and the Moon have no charges for lunar ranging to tell apart."""
    path = program.survey(f"""
theory: ndgp
parameters: {{H0_rc: [1, 10], Omega_m0: [0.25, 0.3]}}
tests: [{{test: lunar_ep, name: moon}}, cluster]
{table}
""")
    texts = texts_of(plot.exclusion(path, at={"Omega_m0": 0.3}).axes[0])
    assert [texts[word].get_position()[1] for word in ("does not apply", "rules out none")] == [0, 1]
    title = " ".join(style.title_of(plot.exclusion(path)).split())
    assert "ruled out by cluster; moon does not apply" in title


def test_unstable_theories_do_not_make_a_test_apply():
    path = program.survey("parameters: {alpha_B: 0.1, Gamma: [-1, 2]}\ntests: [lunar_ep]")
    texts = texts_of(plot.exclusion(path).axes[0])
    assert "does not apply" in texts and "rules out none" not in texts


def test_truncated_theories_are_hatched_and_never_white():
    path = program.survey("""
parameters: {alpha_B: [0.1, 0.2, 0.3], dropped_field: [1e-3, 1, 1e12], max_truncation: 0.1, delta_c: 200}
""")
    assert 0 < screenmap.verdict(path)["undecided_fraction"] < 1
    panel = plot.exclusion(path).axes[0]
    assert panel.get_yscale() == "log"
    assert any(patch.get_hatch() for patch in panel.patches)
    heights = {name: text.get_position()[1] for name, text in texts_of(panel).items()}
    assert heights["undecided"] > heights["passes the tests shown"]


def test_what_cannot_be_traced_is_refused_with_a_remedy():
    path = program.survey("parameters: {alpha_B: [0.1, 2], Gamma: [1, 2, 3]}" + OBJECTS)
    with pytest.raises(screenmap.InputError, match="slice it with 'at'"):
        plot.exclusion(screenmap.open(path).isel(Gamma=[0, 1]))
    sample = program.survey("parameters: {alpha_B: {from: 0, to: 1}}\nsobol: {count: 4}" + OBJECTS, "sample")
    assert "--kind map" in program.screenmap("plot", sample, "--kind", "exclusion", expect=2).stderr
    unfinished = program.survey("parameters: {alpha_B: [0.1, 2], Gamma: [1, 2]}" + OBJECTS, "unfinished")
    with h5py.File(unfinished, "r+") as file:
        file["points/status"][0] = 0
    with pytest.raises(screenmap.InputError, match="unfinished"):
        plot.exclusion(unfinished)


def pixels_of(figure):
    """A function that gives the colour drawn at a place."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255

    def colour(transform, place):
        across, up = transform.transform(place).astype(int)
        return image[up, across]

    return colour


def test_a_viable_line_is_white_and_ends_where_another_test_cuts_it():
    """G drifts unless c_M is next to 0, and at c_B = 2 an empty void has no solution."""
    path = program.survey("""
theory: propto_omega
parameters: {c_B: [0.2, 0.6, 2], c_M: [-0.05, 0, 1]}
tests: [g_drift, empty_void]
""")
    assert screenmap.verdict(path)["viable_fraction"] == pytest.approx(2 / 9)
    figure = plot.exclusion(path)
    (panel,) = figure.axes
    colour = pixels_of(figure)
    assert colour(panel.transData, (0.4, 0)).min() == 1
    assert colour(panel.transData, (1.7, 0)).min() < 0.7
    assert not any(
        np.any(np.abs(in_data(panel, line.get_xydata()) - (1.7, 0)).max(axis=1) < 0.04)
        for line in panel.lines
    )
    assert texts_of(panel)["passes the tests shown"].get_bbox_patch().get_facecolor() == (1, 1, 1, 1)
    assert "drawn wider than it is" in " ".join(style.title_of(figure).split())
    assert "passes" in texts_of(plot.exclusion(path, at={"c_B": 0.6}).axes[0])


def luminance(colour):
    """As in the Web Content Accessibility Guidelines."""
    parts = np.array(to_rgb(colour))
    return np.where(parts < 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4) @ [
        0.2126,
        0.7152,
        0.0722,
    ]


def test_regions_that_hide_one_another_are_each_shown_alone_and_named_legibly():
    limits = {f"cloud{i}": limit for i, limit in enumerate([1e-4, 0.1, 0.2, 0.4, 0.8])}
    rows = ", ".join(f"{{name: {name}, max_force_ratio: {limit}}}" for name, limit in limits.items())
    path = program.survey(
        f"parameters: {{alpha_B: [0.1, 2], Gamma: [1, 2], delta_c: 1e-9}}\ntables: [[{rows}]]"
    )
    figure = plot.exclusion(path)
    panel, *small = figure.axes
    assert [each.get_xlabel() for each in small] == list(limits)
    colour = pixels_of(figure)
    for each, limit in zip(small, limits.values(), strict=True):
        for across in (0.1, 0.3, 0.5, 0.65, 0.9):
            alpha, gamma = in_data(panel, (across, 0.5))
            assert (colour(each.transAxes, (across, 0.5)).min() < 1) == (alpha**2 / (2 * gamma) > limit)
    darkest = luminance(colour(panel.transAxes, (0.96, 0.06)))
    for text in texts_of(panel).values():
        assert (darkest + 0.05) / (luminance(text.get_color()) + 0.05) > 4.5
    assert not any(line.get_gid() == "viable" for line in panel.lines)


def test_an_edge_that_is_lost_beside_zero_draws_a_warning():
    path = program.survey("parameters: {alpha_B: [0, 1, 1e3], delta_c: 1e-9, max_force_ratio: 1e-40}")
    with pytest.warns(UserWarning, match="too near alpha_B = 0"):
        plot.draw(path, kind="exclusion")
