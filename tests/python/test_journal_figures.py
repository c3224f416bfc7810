"""What lets a figure go into a paper: symbols, titles, weights, and no omission that is not told."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.collections import PathCollection, PolyCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import StepPatch
from support import program

import screenmap
from screenmap import _core, plot
from screenmap.plot import style, symbols

pytestmark = pytest.mark.filterwarnings("error::screenmap.plot.LeftOutWarning")

ALPHA_B, DELTA_C = np.geomspace(0.03, 3, 25), np.geomspace(1, 1e6, 31)
# An empty void folds beyond alpha_B = 0.91 Gamma: only the second row's does.
CHAIN = "# weight alpha_B Gamma\n1 0.2 1\n3 1.5 1.1\n4 0.4 2\n"


def grid(**inputs):
    return screenmap.solve_many(alpha_B=ALPHA_B[:, None], delta_c=DELTA_C, epsilon=1e-4, **inputs)


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def chain():
    Path("run.txt").write_text(CHAIN)
    return program.survey("parameters: {delta_c: -1, max_force_ratio: .inf}\ntables: [{chain: run.txt}]")


def test_every_input_and_output_has_a_symbol_that_can_be_set():
    for name, described in (_core.inputs | _core.number_outputs).items():
        assert name in symbols.SYMBOLS or name in symbols.PHRASES, name
        MathTextParser("path").parse(symbols.axis_label(name, described["units"]))
    assert symbols.axis_label("R", "Mpc/h") == r"$R$ [$\mathrm{Mpc}/h$]"
    assert symbols.symbol("label_lambda3") == r"$\lambda_{3}$"


def test_a_title_can_be_replaced_or_dropped():
    points = grid()
    for source in (points, chain()):
        assert style.title_of(plot.draw(source)).startswith("viable: stable")
        assert style.title_of(plot.draw(source, title=r"$\alpha$ and \$1")) == r"$\alpha$ and \$1"
        assert style.title_of(plot.draw(source, title="")) == ""
    with pytest.raises(screenmap.InputError, match="cannot be set"):
        plot.draw(points, title=r"$\bad{$")


def test_a_figure_for_a_column_has_its_width_and_no_type_3_font():
    path = program.survey("parameters: {alpha_B: [1, 2], Gamma: [1, 2], M2: [0, 1, 2], delta_c: 1}")
    options = ["-x", "alpha_B", "-y", "Gamma", "--no-title", "--width", "3.5", "-o", "column.pdf"]
    told = program.screenmap("plot", path, *options).stderr
    assert "only M2=1 is drawn, of 3" in told
    assert "for the caption: at $M^2/H^2$ = $1$" in told
    assert max(map(len, told.splitlines())) <= 80
    document = Path("column.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 252 " in document
    assert b"/Type3" not in document


def test_drawing_leaves_the_users_settings_alone():
    before = dict(mpl.rcParams)
    plot.draw(grid(), width=3).savefig("figure.svg")
    assert dict(mpl.rcParams) == before


def test_a_chain_is_drawn_as_its_parameters_with_their_weights():
    figure = plot.draw(chain())
    first, pair, _ = figure.axes
    assert (pair.get_xlabel(), pair.get_ylabel()) == (r"$\alpha_B$", r"$\Gamma$")
    (markers,) = pair.collections
    np.testing.assert_array_equal(markers.get_offsets(), [[0.2, 1], [1.5, 1.1], [0.4, 2]])
    np.testing.assert_allclose(markers.get_sizes() / markers.get_sizes()[0], [1, 3, 4])
    outline = first.findobj(StepPatch)[-1].get_data().values
    np.testing.assert_allclose(outline[[0, -1]], [5 / 8, 3 / 8])
    assert legend(figure)[:2] == ["viable (62.5%)", "no solution (37.5%)"]


def test_a_mean_over_a_chain_is_weighted():
    Path("run.txt").write_text(CHAIN)
    path = program.survey("parameters: {delta_c: [1, 2], R: [1, 2]}\ntables: [{chain: run.txt}]")
    figure = plot.parameter_map(path, "force_ratio_linear", "delta_c", "R", reduce="mean")
    mean = np.average(np.array([0.2**2, 1.5**2 / 1.1, 0.4**2 / 2]) / 2, weights=[1, 3, 4])
    np.testing.assert_allclose(figure.axes[0].findobj(QuadMesh)[0].get_array(), np.full((2, 2), mean))
    assert "weighted mean" in style.title_of(figure)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"of": "slope", "x": "alpha_B", "y": "delta_c"}, "only Gamma=2 is drawn, of 2"),
        ({"of": "slope", "at": {"Gamma": 1.2}}, "nearest value, 1"),
        ({"of": "slope", "x": "alpha_B", "y": "Gamma", "reduce": "max"}, "have no value"),
        ({"of": "slope", "x": "r_star", "y": "delta_c", "at": {"Gamma": 1, "alpha_B": 2}}, "no place"),
        ({"kind": "profiles", "at": {"Gamma": 1, "alpha_B": 0.5}}, "6 of 8 curves"),
        ({"kind": "profiles", "at": {"Gamma": 1, "delta_c": -1}}, "1 of 2 points is not solved"),
    ],
)
def test_nothing_is_left_out_silently(options, told):
    alpha_b, gamma, delta_c = np.ix_([0.5, 2], [1, 2], [-1, *np.geomspace(1, 1e6, 7)])
    points = screenmap.solve_many([0.5, 2], alpha_B=alpha_b, Gamma=gamma, delta_c=delta_c)
    with pytest.warns(plot.LeftOutWarning, match=told):
        plot.draw(points, **options)


def test_a_large_sample_keeps_every_point():
    random = np.random.default_rng(1).uniform(-2, -1, (2, 300_000))
    (panel,) = plot.parameter_map(screenmap.solve_many(alpha_B=random[0], Gamma=random[1], delta_c=1)).axes
    assert len(panel.findobj(PathCollection)[0].get_offsets()) == 300_000


def test_the_truncated_cells_are_hatched_and_no_others():
    points = grid(dropped_curvature=0.01, max_truncation=0.1)
    figure = plot.parameter_map(points, "force_ratio")
    hatches = [each for each in figure.axes[0].findobj(PolyCollection) if each.get_hatch()]
    centres = np.stack(np.meshgrid(ALPHA_B, DELTA_C, indexing="ij"), axis=-1).reshape(-1, 2)
    is_hatched = np.any([path.contains_points(centres) for each in hatches for path in each.get_paths()], 0)
    assert 0 < is_hatched.mean() < 1
    np.testing.assert_array_equal(is_hatched, points.truncation.values.ravel() > 0.1)
    assert "truncated: not the theory's verdict" in legend(figure)


def test_a_theory_that_a_test_cannot_judge_is_undecided():
    # G drifts too fast wherever alpha_M is not 0, but a heavy field might hide that.
    path = program.survey(
        "parameters: {alpha_M: [0, 0.1], M2: [0, 1e6], h: 0.7}\ntests: [g_drift, empty_void]"
    )
    figure = plot.parameter_map(path, "viable", "alpha_M", "M2")
    layers = zip(legend(figure), figure.axes[0].findobj(QuadMesh), strict=True)
    assert {name: np.argwhere(~mesh.get_array().mask).tolist() for name, mesh in layers} == {
        "viable": [[0, 0], [1, 0]],
        "ruled out by drift of $G$": [[0, 1]],
        "undecided": [[1, 1]],
    }


def test_the_unscreened_flux_is_that_of_the_whole_halo():
    halo = {"alpha_B": 1, "source": "burkert", "extent": 3, "M200c": [1e12, 1e14]}
    (panel,) = plot.profiles(screenmap.solve_many([1, 1e4], **halo), ["flux"]).axes
    screened, linear = ([line.get_ydata()[1] for line in panel.lines if line.get_ls() == ls] for ls in "-:")
    np.testing.assert_allclose(linear, screened, rtol=1e-5)
    assert len(linear) == 2


def test_contours_lie_where_the_closed_form_has_their_value():
    figure = plot.parameter_map(grid())
    contours = figure.axes[0].findobj(ContourSet)
    assert {each.levels[0] for each in contours} == {-3, -2, -1, 0}
    for each in contours:
        alpha_b, delta_c = each.get_paths()[0].vertices.T
        force = alpha_b**2 / (1 + np.sqrt(1 + 4 * alpha_b**2 * 0.3 * delta_c / 8))
        np.testing.assert_allclose(force, 10.0 ** each.levels[0], rtol=0.02)


def test_sound_speeds_are_profiles_only_where_they_were_stored():
    inputs = {"x": [2, 4], "alpha_B": 1, "delta_c": [1e8]}
    points = screenmap.solve_many(**inputs, speed_profiles=True)
    radial, angular = plot.profiles(points, ["c_radial2", "c_angular2"]).axes
    # Deep inside r_star, Z_radial is four times Z_angular.
    np.testing.assert_allclose(radial.lines[0].get_ydata() / angular.lines[0].get_ydata(), 4, rtol=0.01)
    with pytest.raises(screenmap.InputError, match="speed_profiles"):
        plot.profiles(screenmap.solve_many(**inputs), ["c_radial2"])
    with pytest.raises(screenmap.InputError, match="results file"):
        plot.scaling(points)


def test_a_map_of_the_deepest_void_says_why_there_is_none():
    points = screenmap.solve_many(
        theory="propto_scale", evolve=True, c_B=[[0.3], [0.6]], c_M=[-0.05, 0.1, 0.8], delta_c=-1, R=20
    )
    assert legend(plot.draw(points, of="delta_deepest")) == ["unstable earlier", "no void folds"]


def test_a_map_of_mechanisms_tells_where_phaedrus_is_not_quasi_static():
    program.screenmap("run", program.ROOT / "campaigns/phaedrus_quasi_static.yaml", "-o", "map.h5")
    figure = plot.draw("map.h5", of="mechanism", x="alpha_M", y="kappa_minus")
    assert legend(figure) == ["none", "Phaedrus", "none, not quasi-static", "Phaedrus, not quasi-static"]


def test_every_mechanism_shows_that_caveat_and_a_cell_of_many_points_counts_it():
    points = screenmap.solve_many(alpha_B=0.5, kappa_minus=[[0], [1e4]], delta_c=[1, 1e3], R=1)
    assert legend(plot.draw(points, of="mechanism")) == [
        "none",
        "Vainshtein",
        "none, not quasi-static",
        "Vainshtein, not quasi-static",
    ]
    # The caveat must not split the vote for the commonest mechanism.
    path = program.survey("""
parameters: {alpha_B: [0.5, 0.6], Gamma: [1, 1.1]}
tables:
  - - {kappa_minus: 0, delta_c: 1}
    - {kappa_minus: 0, delta_c: 1e3}
    - {kappa_minus: 1e4, delta_c: 1e3}
""")
    figure = plot.parameter_map(path, "mechanism", "alpha_B", "Gamma", reduce="commonest")
    assert legend(figure) == ["Vainshtein"]
    assert "33.3% of the points are not quasi-static" in " ".join(plot.style.title_of(figure).split())
