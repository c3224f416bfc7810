"""The look of a figure: its size, type, colours, legend and title."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from screenmap.plot.symbols import SYMBOLS as SYMBOLS
from screenmap.plot.symbols import UNITS as UNITS
from screenmap.plot.symbols import axis_label as axis_label
from screenmap.plot.symbols import number as number
from screenmap.plot.symbols import object_name as object_name
from screenmap.plot.symbols import percent as percent
from screenmap.plot.symbols import plain as plain
from screenmap.plot.symbols import spoken as spoken
from screenmap.plot.symbols import symbol as symbol
from screenmap.plot.symbols import word_of as word_of
from screenmap.reduction.axes import MOST_WORDS as MOST_WORDS
from screenmap.reduction.axes import explaining_missing_outputs

# Text is in STIX, which matches Times, and mathematics in TeX's own fonts. Both come with matplotlib.
# Journals refuse Type 3 fonts, and ask for 300 dots an inch.
SETTINGS: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "cm",
    "axes.formatter.use_mathtext": True, "pdf.fonttype": 42, "ps.fonttype": 42, "savefig.dpi": 300,
    "hatch.linewidth": 0.5, "legend.frameon": False, "legend.fontsize": "small", "axes.titlesize": "small",
    "figure.titlesize": "small",
}  # fmt: skip
# In inches and points. A figure under NARROW is for one column of a journal.
WIDTH, NARROW = 6.6, 4.5
FONT_SIZE, NARROW_FONT_SIZE = 11, 9
_width: ContextVar[float | None] = ContextVar("width", default=None)

# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PINK, SKY, YELLOW = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442",
)  # fmt: skip
COLOURS = {
    "solved": SKY, "viable": SKY, "not viable": "#F4D9A6", "no solution": "#4D4D4D",
    "gradient unstable": "#999999", "ghost": "#2B1D3D", "tachyonic": "#8C6D31", "invalid": "#C7B9C9",
    "none": "#DDE9F0", "Vainshtein": BLUE, "Phaedrus": PINK, "K-mouflage": ORANGE, "chameleon": GREEN,
    "Yukawa": YELLOW, "symmetron": VERMILION, "undefined": "#EEEEEE", "limit not reached": "#DDE9F0",
    "no void folds": "#DDE9F0", "unstable earlier": "#4D4D4D",
    "infinite": "#FFF7DC", "failed": "#FF0000", "pending": "#FFFFFF", "undecided": "#E3E3E3",
    "passed": SKY, "ruled out": "#F4D9A6", "cannot judge": "#E3E3E3", "other epoch": "#FFF7DC",
    "out of range": "#F2B8B8", "unstable solution": "#8C6D31", "not a void": "#EEEEEE",
    "survives": SKY, "folded": VERMILION, "unstable": "#8C6D31", "crossed": YELLOW, "collapsed": PINK,
    "unresolved shells": "#F2B8B8", "no evolved profile": "#EEEEEE", "no seed followed": "#EEEEEE",
}  # fmt: skip
NOT_QUASI_STATIC = "not quasi-static"
# A mechanism with that caveat has a paler shade of its colour.
COLOURS |= {
    f"{name}, {NOT_QUASI_STATIC}": colour
    for name, colour in {
        "none": "#F5F2EA", "Vainshtein": "#8CBFDC", "Phaedrus": "#EBCFDF", "K-mouflage": "#F5D999",
        "chameleon": "#99D8C7", "Yukawa": "#F9F4B3", "symmetron": "#EEB08C",
    }.items()
}  # fmt: skip
# For the objects that rule a theory out. None is green or blue, which would read as good.
WARM = (ORANGE, VERMILION, PINK, YELLOW, "#882255", "#F6B8A2", "#6B3410")
# What is not physics is hatched too, so that it stands out even in grey.
HATCHES = {"failed": "xxxx", "pending": "...."}
LEFT_OUT_HATCH = "////"
# This many common letters fit across a figure of the usual width, and half as many of the widest.
LINE_LENGTH = 90
# Text is a little wider at some resolutions than at others.
LEGEND_WIDTH_SHARE = 0.95
LEGEND_LINE_SHARES = (1, 0.75, 0.5)
# A number is about a tenth as tall as a panel in a column of profiles.
TICK_GAP = 0.12
# The inches that a figure has to spare for its legend.
LEGEND_ROOM = 0.5


class JournalFigure(Figure):
    """A figure that keeps its settings when it is saved."""

    caption = ""  # the title that it was drawn with, whatever has become of that

    def savefig(self, *args: Any, **options: Any) -> None:
        with mpl.rc_context(SETTINGS):
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        """Jupyter shows this, even if pyplot has never been imported."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=self.dpi)
        return image.getvalue()


@contextmanager
def journal(width: float | None = None) -> Iterator[None]:
    """The settings for all that is drawn within. The user's own are left as they were."""
    width = width or _width.get()
    token = _width.set(width)
    try:
        with (
            mpl.rc_context(SETTINGS | {"font.size": NARROW_FONT_SIZE if is_narrow() else FONT_SIZE}),
            explaining_missing_outputs(),
        ):
            yield
    finally:
        _width.reset(token)


def is_narrow() -> bool:
    return (_width.get() or WIDTH) < NARROW


def share_of_usual_area() -> float:
    return ((_width.get() or WIDTH) / WIDTH) ** 2


def line_length(figure: Any) -> int:
    return int(LINE_LENGTH * figure.get_figwidth() / WIDTH * FONT_SIZE / mpl.rcParams["font.size"])


def tidy_ticks(axis: Axis) -> None:
    """Labels a short logarithmic axis as 0.5, 1, 2, where powers of ten would crowd."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high < 100 * low and low > 1e-3 and high < 1e3:
        # Any span of over a factor of 5 holds two of 1, 2 and 5. A shorter one takes even steps.
        is_long = high > 5 * low
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5)) if is_long else ticker.MaxNLocator(4, steps=(1, 2, 5, 10))
        )
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


def set_signed_log_scale(panel: Axes, linear_until: float) -> None:
    """For the y axis: linear about 0 and logarithmic beyond, with only as many ticks as stand apart."""
    panel.set_yscale("symlog", linthresh=linear_until)
    panel.autoscale(axis="y")
    low, high = panel.get_ylim()
    to_height = (panel.transScale + panel.transLimits).transform
    decade = to_height((1, 10 * linear_until))[1] - to_height((1, linear_until))[1]
    stride = math.floor(TICK_GAP / decade) + 1
    decades = 10.0 ** np.arange(stride, math.log10(max(-low, high)), stride)
    heights: dict[float, float] = {}
    for tick in (0, *(sign * size for size in (linear_until, *decades) for sign in (1, -1))):
        height = to_height((1, tick))[1]
        if low <= tick <= high and all(abs(height - other) > TICK_GAP for other in heights.values()):
            heights[tick] = height
    panel.set_yticks(sorted(heights), [number(tick) for tick in sorted(heights)])


def graded_colours(count: int) -> list[Any]:
    """From dark to pale."""
    return list(mpl.colormaps["viridis"](np.linspace(0, 0.92, count)))


def line_colours(count: int) -> list[Any]:
    return list(PALETTE[:count]) if count < len(PALETTE) else graded_colours(count)


def blank_figure(size: tuple[float, float]) -> JournalFigure:
    """At another width the type stays legible, and so takes more of the height."""
    width = _width.get() or size[0]
    ratio = width / size[0]
    return JournalFigure(figsize=(width, size[1] * max(ratio, ratio**0.6)), dpi=150, layout="constrained")


def frame(panel: Axes) -> Axes:
    panel.tick_params(which="both", direction="in", top=True, right=True)
    return panel


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (WIDTH, 4.4)
) -> tuple[Figure, list[Axes]]:
    """A column of panels shares its x axis. A row of them is stacked where the figure is narrow."""
    is_column = columns == 1
    if rows == 1 and not is_column and is_narrow():
        rows, columns, size = columns, 1, (size[0] / columns * 1.4, size[1] * columns * 0.75)
    figure = blank_figure(size)
    return figure, list(map(frame, figure.subplots(rows, columns, sharex=is_column, squeeze=False).flat))


def set_title(figure: Figure, text: str) -> None:
    """Replaces the title, wherever it stood. An empty one takes no room."""
    if isinstance(figure, JournalFigure) and not figure.caption:
        figure.caption = title_of(figure) or text
    panel = figure.axes[0]
    is_whole = (place := panel.get_subplotspec()) is None or place.get_topmost_subplotspec().get_geometry()[
        1
    ] == 1
    lines = "\n".join(wrapped(line, line_length(figure)) for line in text.splitlines())
    if figure.get_suptitle() or (lines and not is_whole):
        figure.suptitle(lines).set_in_layout(bool(lines))
        lines = ""
    panel.set_title(lines)


def title_of(figure: Figure) -> str:
    return figure.get_suptitle() or figure.axes[0].get_title()


def shown_length(text: str) -> int:
    """In letters, once its mathematics is set."""
    return len(re.sub(r"\\[a-zA-Z]+|[${}^_\\]", "", text))


def wrapped(text: str, width: int) -> str:
    """Breaks a long label into lines, but never inside mathematics."""
    lines = [""]
    for word in re.findall(rf"(?:\\\$|\$[^$]*\$|\S){{1,{width}}}", text):
        if lines[-1] and shown_length(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return "\n".join(lines)


def key(label: str, linestyle: str = "", marker: str = "", **look: Any) -> Line2D:
    """An entry of a legend for a kind of line or marker, whatever its colour."""
    look = {"color": "0.3", "linewidth": 1, "linestyle": linestyle, "marker": marker, **look}
    return Line2D([], [], label=label, **look)


def legend_below(
    figure: Figure, handles: Sequence[Artist], labels: Sequence[str], most_columns: int = 5
) -> None:
    """A legend under the panels, in as many columns as fit, with labels wrapped if even one does not."""
    even = {math.ceil(len(labels) / rows) for rows in range(1, len(labels) + 1)}
    layouts = [(columns, 0) for columns in sorted(even, reverse=True) if columns <= most_columns]
    layouts += [(1, int(share * line_length(figure))) for share in LEGEND_LINE_SHARES]
    for columns, width in layouts:
        if figure.legends:
            figure.legends[-1].remove()
        # Matplotlib hides a label that starts with an underscore, unless it is set afterwards.
        legend = figure.legend(
            handles, ["label"] * len(labels), loc="outside lower center", ncols=columns, columnspacing=1.2
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(wrapped(label, width) if width else label)
        if legend.get_window_extent().width <= LEGEND_WIDTH_SHARE * figure.bbox.width:
            break
    # The figure grows with a tall legend, so that the panels keep their size.
    excess = legend.get_window_extent().height / figure.dpi - LEGEND_ROOM
    figure.set_figheight(figure.get_figheight() + max(0.0, excess))
