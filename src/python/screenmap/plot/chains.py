"""A chain as its parameters: a triangle of weighted histograms and markers."""

from __future__ import annotations

from matplotlib import ticker
from matplotlib.figure import Figure

from screenmap._core import InputError
from screenmap.plot import style
from screenmap.plot.corners import corner
from screenmap.plot.maps import Subject, parameter_map
from screenmap.plot.paint import (
    add_colour_bar,
    add_legend,
    legend_colours,
    paint_histogram,
    paint_sample,
)
from screenmap.plot.scales import Direction
from screenmap.plot.selection import At, Selection, Source
from screenmap.reduction.quantities import Without

# With more, a panel is under an inch wide.
MOST_PARAMETERS = 6
# The markers of a longer chain bury one another in such small panels, so it is drawn in bins.
MOST_MARKERS = 100_000
# In inches. In a narrower panel the numbers of the ticks would touch, and are set at a slant.
LEAST_LEVEL_WIDTH = 1.6


@style.journal()
def chain(
    source: Source,
    of: str = "viable",
    at: At | None = None,
    reduce: str | None = None,
    *,
    without: Without = None,
) -> Figure:
    """Each parameter of a chain, and each pair of them, coloured by `of`. The other axes are as in a map."""
    selection = Selection.of(source, at)
    dim = next(filter(selection.is_chain, selection.axes), None)
    if dim is None:
        raise InputError("the campaign has no chain, nor a table with weights: draw it with --kind map.")
    names = selection.parameters(dim)
    if len(names) < 2:
        return parameter_map(source, of, at=at, reduce=reduce, without=without)
    if selection.data.sizes[dim] > MOST_MARKERS:
        return corner(source, of, at, reduce, most_inputs=MOST_PARAMETERS, without=without)
    if len(names) > MOST_PARAMETERS:
        selection.leave_out(
            f"the first {MOST_PARAMETERS} of {len(names)} parameters are drawn",
            f"Draw {', '.join(names[MOST_PARAMETERS:])} with -x and -y.",
        )
        names = names[:MOST_PARAMETERS]
    subject = Subject(of, reduce, without)
    cells = subject.cells(selection, names)
    palette = legend_colours(cells)

    figure = style.blank_figure((style.WIDTH, style.WIDTH))
    grid = figure.add_gridspec(len(names), len(names))
    painted = None
    for column, across_name in enumerate(names):
        top = style.frame(figure.add_subplot(grid[column, column]))
        across = Direction.along(top, "x", selection.get(across_name), cells.places[across_name])
        paint_histogram(top, across, cells, palette)
        top.set_yticks([])
        for row in range(column + 1, len(names)):
            panel = style.frame(figure.add_subplot(grid[row, column], sharex=top))
            Direction.along(panel, "x", selection.get(across_name), cells.places[across_name])
            up = Direction.along(panel, "y", selection.get(names[row]), cells.places[names[row]])
            painted = paint_sample(panel, across, up, cells, palette, 1 / len(names) ** 2)
    panels = list(figure.axes)
    for panel in panels:
        panel.label_outer()
        if figure.get_figwidth() < len(names) * LEAST_LEVEL_WIDTH:
            panel.tick_params("x", labelrotation=60)
        for axis in (panel.xaxis, panel.yaxis):
            if isinstance(axis.get_major_locator(), ticker.AutoLocator):
                axis.set_major_locator(ticker.MaxNLocator(3 if len(names) > 2 else 5))
    figure.align_labels(panels)
    if painted is not None:
        add_colour_bar(figure, painted, panels, subject.label(selection.data))
    add_legend(figure, cells, palette, has_markers=True)
    notes = [*cells.notes, subject.heading(selection.data, cells)]
    style.set_title(figure, selection.caption("; ".join(filter(None, notes))))
    return figure
