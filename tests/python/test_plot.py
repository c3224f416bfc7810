import itertools
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.text import Text
from support import program

import screenmap
from screenmap import plot

VOIDS = """
parameters: {alpha_B: [0.5, 1.5, 2], Gamma: [-1, 0.9, 1.2], Omega_m: [0.2, 0.3, 0.4], delta_c: -1}
profiles: false
"""
HALOES = "parameters: {alpha_B: 1.2, R: 0.01, epsilon: 1e-4, delta_c: [1e5, 1e6, 1e7]}"


def texts(figure):
    figure.draw_without_rendering()
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def top_layer(figure):
    return figure.axes[0].findobj(QuadMesh)[-1].get_array().filled(np.nan)


def void_limit(alpha_b, gamma, omega_m):
    return -(gamma**2) / (4 * np.square(alpha_b) * omega_m)


def test_a_void_map_shows_the_closed_form_and_names_its_slice():
    with pytest.warns(plot.LeftOutWarning, match="nearest value"):
        figure = plot.void_limits(program.survey(VOIDS), "alpha_B", "Gamma", at={"Omega_m": 0.39})
    exact = [void_limit([1.5, 2], gamma, 0.4) for gamma in (0.9, 1.2)]
    np.testing.assert_allclose(top_layer(figure)[1:, 1:], exact, rtol=1e-4)
    assert r"at $\Omega_m$ = $0.4$" in figure.axes[0].get_title()
    assert "gradient unstable" in legend(figure)


def test_a_reduced_map_says_how_it_was_reduced():
    figure = plot.parameter_map(program.survey(VOIDS), "delta_crit", "alpha_B", "Gamma", reduce="min")
    assert top_layer(figure)[1, 2] == pytest.approx(void_limit(2, 0.9, 0.2), rel=1e-4)
    assert r"min over $\Omega_m$" in figure.axes[0].get_title()


def test_failed_and_pending_points_are_never_drawn_as_physics():
    path = program.survey(VOIDS)
    with h5py.File(path, "r+") as file:
        file["points/status"][4] = 6
        file["points/status"][-1] = 0
    for of, reduce in [("status", "any"), ("status", "all"), ("delta_crit", "max")]:
        figure = plot.parameter_map(path, of, "alpha_B", "Gamma", reduce=reduce)
        hatched = [patch.get_label() for patch in figure.legends[0].get_patches() if patch.get_hatch()]
        assert sorted(hatched) == ["failed", "pending"]


def test_a_viability_map_names_the_object_that_rules_a_theory_out():
    # The cluster's F5/FN passes 0.1 near alpha_B = 0.6, and an empty void folds beyond 0.91.
    path = program.survey("""
parameters: {alpha_B: [0.1, 0.8, 1.5], alpha_K: [1, 2]}
tables:
  - - {name: void, delta_c: -1, max_force_ratio: .inf}
    - {name: cluster, delta_c: 200, max_force_ratio: 0.1}
""")
    figure = plot.draw(path, "map")
    layers = dict(zip(legend(figure), figure.axes[0].findobj(QuadMesh), strict=True))
    columns = {name: np.flatnonzero(~mesh.get_array().mask[0]).tolist() for name, mesh in layers.items()}
    assert columns == {"viable": [0], "ruled out by cluster": [1], "ruled out by void": [2]}


def test_a_scattered_sample_has_a_marker_for_each_point():
    path = program.survey(
        "parameters: {alpha_B: {from: 0.1, to: 2}, Gamma: {from: 1, to: 3}, delta_c: 1}\nsobol: {count: 32}"
    )
    (markers,) = plot.parameter_map(path, "force_ratio_linear").axes[0].collections
    alpha_b, gamma = markers.get_offsets().T
    assert alpha_b.size == 32
    np.testing.assert_allclose(markers.get_array(), alpha_b**2 / (2 * gamma))


def test_a_table_of_models_at_several_redshifts_is_mapped_as_a_grid_at_the_latest():
    rows = [
        {"label_a": a, "label_b": b, "z": z, "alpha_B": a + b + z}
        for a, b, z in itertools.product([1, 2, 3], [10, 20], [1, 0])
    ]
    path = program.survey(json.dumps({"parameters": {"delta_c": 1}, "tables": [rows]}))
    with pytest.warns(plot.LeftOutWarning, match="only z=0"):
        figure = plot.parameter_map(path, "force_ratio_linear")
    np.testing.assert_allclose(top_layer(figure), np.array([[11, 12, 13], [21, 22, 23]]) ** 2 / 2)
    assert "at $z$ = $0$" in figure.axes[0].get_title()


def test_words_and_infinite_limits_become_ticks():
    path = program.survey("parameters: {source: [nfw, hsw], max_slip: [.inf, 1], alpha_B: 1, delta_c: 0.1}")
    (panel,) = plot.parameter_map(path, "viable", "source", "max_slip").axes
    assert [tick.get_text() for tick in panel.get_xticklabels()] == ["hsw", "nfw"]
    assert [tick.get_text() for tick in panel.get_yticklabels()] == ["1.0", "inf"]


def test_one_axis_gives_a_line():
    figure = plot.parameter_map(
        program.survey("parameters: {alpha_B: [1, 2, 3], delta_c: 1}"), "force_ratio_linear"
    )
    np.testing.assert_allclose(figure.axes[0].lines[0].get_xydata(), [[1, 0.5], [2, 2], [3, 4.5]])


def test_profiles_mark_r_star_and_show_the_unscreened_flux():
    flux, slope, _ = plot.profiles(program.survey(HALOES)).axes
    marks = [line.get_xdata()[0] for line in slope.lines if line.get_linestyle() == "--"]
    np.testing.assert_allclose(marks, np.cbrt(1.2**2 * 0.3 / 2 * np.array([1e5, 1e6, 1e7])), rtol=1e-5)
    charges = [line.get_ydata()[-1] for line in flux.lines if line.get_linestyle() == ":"]
    np.testing.assert_allclose(
        charges, 0.5 * 1.2 * 0.3 * (0.01 / 2997.92458) ** 2 * np.array([1e5, 1e6, 1e7]), rtol=1e-5
    )


def test_a_scaling_figure_gives_each_group_its_own_fit():
    program.screenmap("run", program.ROOT / "campaigns/phaedrus_scaling.yaml", "-o", "laws.h5")
    entries = [text for text in texts(plot.scaling("laws.h5")) if "expected" in text]
    for entry, exponent in zip(entries, [0.5, 0.75, 1, 1.5, 2], strict=True):
        assert f"p = {exponent:.3f}" in entry


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*no screening radius")
def test_an_object_with_no_mass_brings_no_warning_of_numpy_to_a_figure_of_laws():
    contrasts = [0, *np.geomspace(1e2, 1e8, 13).tolist()]
    parameters = {"alpha_B": 0.5, "kappa_minus": 1e8, "kappa_plus": 1e8, "R": 0.02, "delta_c": contrasts}
    path = program.survey(json.dumps({"parameters": parameters}))
    assert screenmap.fit(path)[0]["crossovers"]
    assert any("expected" in text for text in texts(plot.scaling(path)))
    plot.exponents(path)


def test_labels_stay_text_in_figures():
    labels = ["=1+1", 'a, "b"', r"$\bad{ or $", "_hidden"]
    rows = [{"name": label, "delta_c": 10**power} for power, label in enumerate(labels)]
    path = program.survey(json.dumps({"parameters": {"alpha_B": [1]}, "tables": [rows]}))
    for figure in (plot.profiles(path), plot.parameter_map(path, "slope")):
        assert set(labels) <= {text.replace(r"\$", "$") for text in texts(figure)}


def test_a_request_that_cannot_be_drawn_names_the_cause():
    path = program.survey(VOIDS)
    for options, cause in [
        ({"of": "viabel"}, "Did you mean 'viable'"),
        ({"x": "R"}, "'R' is fixed"),
        ({"kind": "profiles"}, "stored no profiles"),
        ({"of": "mechanism", "reduce": "all"}, "cannot be reduced"),
    ]:
        with pytest.raises(screenmap.InputError, match=cause):
            plot.draw(path, **options)


def test_the_command_writes_png_and_pdf_and_replaces_nothing_unasked():
    path = program.survey(HALOES)
    program.screenmap("plot", path)
    assert Path("campaign.png").read_bytes().startswith(b"\x89PNG")
    assert "--force" in program.screenmap("plot", path, expect=2).stderr
    program.screenmap("plot", path, "--kind", "scaling", "-o", "law.pdf")
    assert Path("law.pdf").read_bytes().startswith(b"%PDF")
