"""The figure that suits a campaign."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib import cbook
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from screenmap._core import InputError, named_theories, number_outputs, varied_input_names
from screenmap.plot import shells, style
from screenmap.plot.chains import chain
from screenmap.plot.corners import MOST_INPUTS, corner
from screenmap.plot.curves import MOST_CURVES, profiles, stored_profiles
from screenmap.plot.effective_potential import effective_potential
from screenmap.plot.exclusions import exclusion
from screenmap.plot.laws import exponents, scaling
from screenmap.plot.maps import parameter_map
from screenmap.plot.paper.convergence import convergence
from screenmap.plot.paper.mechanisms import kappas, potential, thin_shell
from screenmap.plot.regions import is_traceable, obstacle
from screenmap.plot.selection import At, LeftOutWarning, Selection, Source, opened, warn
from screenmap.plot.voids import has_voids, void_limits
from screenmap.reduction.blocks import count_codes, has_numbers, parts
from screenmap.reduction.quantities import EXPONENT, Without, has_shells

# The function of each kind of figure, and the options that it reads, besides `at`.
FIGURES: dict[str, tuple[Callable[..., Figure], tuple[str, ...]]] = {
    "map": (parameter_map, ("of", "x", "y", "reduce", "without", "over")),
    "corner": (corner, ("of", "reduce", "inputs", "without", "over")),
    "exclusion": (exclusion, ("x", "y", "over", "without")),
    "chain": (chain, ("of", "reduce", "without")),
    "voids": (void_limits, ("x", "y", "reduce", "without")),
    "profiles": (profiles, ("of",)),
    "scaling": (scaling, ("x", "of", "without")),
    "growth": (shells.growth, ()),
    "thresholds": (shells.thresholds, ("x",)),
    "thin_shell": (thin_shell, ()),
    "potential": (potential, ()),
    "effective_potential": (effective_potential, ()),
    "kappas": (kappas, ()),
    "convergence": (convergence, ()),
}
KINDS = tuple(FIGURES)
# These read the contrast, the mass or the shape of a static source, which a seed has not.
STATIC_KINDS = ("scaling", "thin_shell", "potential", "effective_potential", "kappas", "convergence")
# An edge that is traced between more theories than this is no finer than their own map.
MOST_TRACED_THEORIES = 100_000
# In inches: from under a journal's column to a poster.
WIDTHS = (2.5, 30)


def count_inputs(selection: Selection, of: str) -> int:
    """Those that a figure of `of` must have room for. A verdict needs none for the objects and redshifts."""
    dims = [dim for dim in selection.axes if of != "viable" or not selection.is_circumstance(dim)]
    return sum(name != "z" or of != "viable" for dim in dims for name in selection.parameters(dim))


def suits_exclusion(selection: Selection) -> bool:
    """Whether a line or a plane of theories meets the catalogue's tests, or a plane several objects."""
    data = selection.data
    theories = [dim for dim in selection.axes if not selection.is_circumstance(dim)]
    has_tests = not {"test", "measured"}.isdisjoint([*data.variables, *data.attrs])
    has_objects = any(map(selection.is_objects, selection.axes))
    is_grid = all(is_traceable(selection, dim) for dim in theories)
    is_wanted = len(theories) == 2 and (has_tests or has_objects) or len(theories) == 1 and has_tests
    return is_grid and is_wanted and math.prod(data.sizes[dim] for dim in theories) <= MOST_TRACED_THEORIES


def _suggest_output(selection: Selection) -> str:
    """What a map or a corner plot is best drawn of."""
    data = selection.data
    if has_shells(data):
        return shells.suggest_output(data)
    is_empty_void = data.attrs.get("delta_c") == -1 and "test" not in data.attrs
    limit = "delta_stable" if "delta_stable" in data else "delta_crit"
    if is_empty_void and limit in data and has_numbers(data[limit]):
        return limit
    if not data.attrs.get("repeats_inputs", 1):
        chosen = [name for name in number_outputs if name in data and has_numbers(data[name])]
        return chosen[0] if chosen else "viable"
    if count_inputs(selection, "") == 1:
        return "force_ratio"
    has_own_field = data.attrs["theory"] in named_theories or "formulas" in data.attrs
    if has_own_field or any(map(selection.is_objects, selection.axes)):
        return "viable"
    return "mechanism" if len(count_codes(data["mechanism"]).keys() - {"none"}) > 1 else "viable"


def _suggest_curves(selection: Selection) -> str | None:
    """The kind of figure for a campaign of a few profiles, or of a few curves along the mass."""
    data, size = selection.data, selection.data["status"].size
    has_profiles = (
        count_codes(data["history"])["survives"]
        if has_shells(data)
        else count_codes(data["status"])["solved"]
    )
    if selection.axes == ["z"] and has_profiles and not shells.obstacle_to_growth(data):
        return "growth"
    if has_shells(data) and shells.suits_thresholds(selection):
        return "thresholds"
    if data.sizes.get("x", 0) > 1 and size <= MOST_CURVES and has_profiles:
        return "profiles"
    longest = max((data.sizes[dim] for dim in selection.axes), default=1)
    is_along_mass = any(data.sizes.get(name) == longest for name in varied_input_names)
    if (
        is_along_mass
        and not (has_voids(data) or has_shells(data))
        and "source" in data.encoding
        and data.attrs.get("repeats_inputs", 1)
        and size <= MOST_CURVES * longest
        and len(selection.axes) <= 2
    ):
        return "scaling" if sum(int((part > 0).sum()) for part in parts(data["r_star"])) > 2 else None
    return None


def suggest(source: Source, selection: Selection, options: dict[str, Any]) -> str:
    """The kind of figure for a campaign and the options given. It fills in `of`, if that is needed."""
    of, has_sides = options.get("of"), "x" in options or "y" in options
    is_free = not options.keys() - {"without"}
    if of and ("," in of or of in stored_profiles(selection.data).keys() - {*selection.data} | {"Q", "flux"}):
        return "profiles"
    if "inputs" in options:
        return "corner"
    if (
        "over" in options
        and not options.keys() & {"of", "reduce"}
        and (has_sides or count_inputs(selection, "viable") <= 2)
    ):
        return "exclusion"
    if is_free and suits_exclusion(selection) and not obstacle(opened(source)):
        return "exclusion"
    if any(map(selection.is_chain, selection.axes)) and not has_sides and of != EXPONENT:
        return "chain"
    if is_free and (kind := _suggest_curves(selection)):
        return kind
    if is_free:
        of = options["of"] = _suggest_output(selection)
    inputs = count_inputs(
        selection, "" if is_free and not any(map(selection.is_objects, selection.axes)) else of or "viable"
    )
    if inputs > 2 and not has_sides and "reduce" not in options and of != EXPONENT:
        return "corner"
    if is_free and of in ("delta_stable", "delta_crit"):
        del options["of"]
        return "voids"
    return "map"


def draw(
    source: Source,
    kind: str | None = None,
    of: str | None = None,
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    reduce: str | None = None,
    *,
    title: str | None = None,
    width: float | None = None,
    over: str | None = None,
    without: Without = None,
    inputs: Sequence[str] | None = None,
) -> Figure:
    """What `screenmap plot` draws. With no more than the source, it chooses for itself.

    `title` replaces the title, and an empty one drops it. `width` is in inches, as it is to be printed.
    """
    if width is not None and not WIDTHS[0] <= width <= WIDTHS[1]:
        raise InputError(f"the width is {width:g}: give it in inches, from {WIDTHS[0]} to {WIDTHS[1]}.")
    data = opened(source)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LeftOutWarning)  # the figure itself gives them
        selection = Selection.of(data, at)
    given = {"of": of, "x": x, "y": y, "reduce": reduce, "over": over, "without": without, "inputs": inputs}
    options: dict[str, Any] = {name: value for name, value in given.items() if value}
    is_chosen, kind = kind is None, kind or suggest(data, selection, options)
    if kind == "potential" and "formulas" in data.attrs:
        kind = "effective_potential"
    if kind not in FIGURES:
        raise InputError(f"'{kind}' is not a kind of figure: choose from {', '.join(KINDS)}.")
    if has_shells(data) and (kind in STATIC_KINDS or of == EXPONENT):
        raise InputError(
            f"'{of if of == EXPONENT else kind}' is for static sources, and this campaign follows shells: "
            "draw a map, profiles, growth or thresholds."
        )
    if has_shells(data) and kind == "voids":
        kind, options["of"] = "map", "delta_deepest" if shells.found_in(data, "delta_deepest") else "history"
    function, read = FIGURES[kind]
    for name in options.keys() - {*read}:
        warn(f"--{name} has no effect on the kind '{kind}'.")
    options = {name: value for name, value in options.items() if name in read}
    if kind == "map" and of == EXPONENT:
        function, options = exponents, {name: options[name] for name in options.keys() - {"of", "over"}}
    elif kind == "profiles" and of:
        options["of"] = of.split(",")
    elif kind == "scaling" and x:
        options["vary"] = options.pop("x")
    elif kind == "corner" and is_chosen:
        options["most_inputs"] = MOST_INPUTS
    with style.journal(width):
        figure = function(data, at=at, **options)
        if title is not None:
            _check_mathematics(title)
            style.set_title(figure, title)
    return figure


def _check_mathematics(title: str) -> None:
    try:
        for line in filter(cbook.is_math_text, title.splitlines()):
            MathTextParser("path").parse(line)
    except ValueError as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(
            f"the title has mathematics that cannot be set ({cause}): mend it, or write \\$ for a dollar."
        ) from None
