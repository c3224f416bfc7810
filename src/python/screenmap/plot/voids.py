"""How deep a void each theory can hold, and which operator is to blame."""

from __future__ import annotations

import warnings
from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import ndimage

from screenmap._core import InputError, status_words
from screenmap.plot import style
from screenmap.plot.maps import Map, Subject, choose_sides, default_directions
from screenmap.plot.selection import At, LeftOutWarning, Selection, Source, warn
from screenmap.reduction.blocks import blocks, parts, read, sizes_of
from screenmap.reduction.quantities import Without

# delta_stable is good to this, so a limit that is further from delta_crit is another one.
SAME_LIMIT = 1e-3
EDGE_NOTE = r"where $Z_\theta$ sets the limit, it depends on the void's edge"


def has_voids(data: xr.Dataset) -> bool:
    if "delta_c" not in data.variables:
        return bool(data.attrs.get("delta_c", 0) < 0)
    return any((part < 0).any() for part in parts(data["delta_c"]))


def keep_deepest_voids(selection: Selection) -> None:
    """The branch of a deeper void passes through all the shallower ones, so this loses no limit."""
    data = selection.data
    if "delta_c" in selection.axes:
        selection.take("delta_c", float(data["delta_c"].min()))
    for dim in filter(selection.is_objects, selection.axes):
        if "delta_c" not in data.variables or dim not in data["delta_c"].dims:
            continue
        depths = data["delta_c"].isel({other: 0 for other in data["delta_c"].dims if other != dim}).values
        if (rows := np.flatnonzero(depths < 0)).size:
            selection.data = selection.data.isel({dim: rows})
        if rows.size == 1:
            selection.notes.append(Selection(data).describe_step(dim, rows[0]))


def count_limits_of_edge(data: xr.Dataset) -> int:
    """The points at which Z_theta vanishes before the branch ends."""
    count = 0
    for place in blocks(sizes_of(data)) if "delta_stable" in data else ():
        stable, end = read(data["delta_stable"], place), read(data["delta_crit"], place)
        count += int(np.sum(~np.isnan(stable) & ~np.isclose(stable, end, rtol=SAME_LIMIT, atol=0)))
    return count


def limit_name(data: xr.Dataset) -> str:
    if "delta_stable" in data:
        return "delta_stable"
    warn("this file has no delta_stable, so the branch's end is drawn, which may lie deeper.")
    return "delta_crit"


def _name_culprits(drawn: Map, subject: Subject) -> None:
    """Outlines and names the region of each operator, or says in the title which there are."""
    blame = replace(subject, of="limited_by", reduce=subject.reduce and "commonest")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LeftOutWarning)  # the map has given them
        cells = blame.cells(Selection(drawn.selection.data), [side.scale.name for side in drawn.sides])
    culprits = [
        int(index)
        for index in np.unique(cells.category)
        if index >= len(status_words) and cells.names[index] != "not a void"
    ]
    if len(culprits) < 2 or not drawn.is_grid:
        drawn.notes += ["limited by " + " or ".join(cells.names[index] for index in culprits)] * bool(
            culprits
        )
        return
    drawn.notes.append("each region names the operator to blame")
    (x_edges, columns), (y_edges, rows) = (side.steps() for side in drawn.sides)
    grid = np.zeros((y_edges.size - 1, x_edges.size - 1), int)
    grid[rows, columns] = np.where(np.isin(cells.category, culprits), cells.category, 0)
    lines = [
        [(x_edges[i + 1], y_edges[j]), (x_edges[i + 1], y_edges[j + 1])]
        for j, i in np.argwhere(np.diff(grid, axis=1))
    ]
    lines += [
        [(x_edges[i], y_edges[j + 1]), (x_edges[i + 1], y_edges[j + 1])]
        for j, i in np.argwhere(np.diff(grid, axis=0))
    ]
    drawn.panel.add_collection(LineCollection(lines, colors="k", linewidths=0.8, capstyle="projecting"))
    for index in culprits:
        room = ndimage.distance_transform_edt(np.pad(grid == index, 1), 1 / np.array(grid.shape))[1:-1, 1:-1]
        cell = np.argmax(room[rows, columns])
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1.5, "alpha": 0.85}
        place = [side.values[cell] for side in drawn.sides]
        drawn.panel.text(
            place[0], place[1], cells.names[index], ha="center", va="center", fontsize="small", bbox=backing
        )


@style.journal()
def void_limits(
    source: Source,
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    reduce: str | None = None,
    *,
    without: Without = None,
) -> Figure:
    """The contrast at which a void stops being stable, read at the deepest void of the campaign.

    Over redshifts and other voids it is by default the shallowest limit.
    """
    selection = Selection.of(source, at)
    if not has_voids(selection.data):
        raise InputError(
            "no point here is a void: give the campaign 'delta_c: -1', or draw --of delta_stable."
        )
    if "delta_c" not in (x, y):
        keep_deepest_voids(selection)
    of = limit_name(selection.data)
    theories = Selection(
        selection.data.isel({dim: [0] for dim in selection.axes if selection.is_circumstance(dim)})
    )
    sides = choose_sides(theories if len(default_directions(theories)) == 2 else selection, of, x, y)
    others = [dim for dim in selection.axes if all(dim not in selection.get(name).dims for name in sides)]
    if reduce is None and others and all(map(selection.is_circumstance, others)):
        reduce = "max"
    subject = Subject(of, reduce, without, is_of_voids=True)
    drawn = Map(selection, subject, sides)
    if "limited_by" in selection.data:
        _name_culprits(drawn, subject)
    drawn.notes += [EDGE_NOTE] * bool(count_limits_of_edge(selection.data))
    return drawn.finish()
