"""Draws a Figure as SVG, for the web page and the PDF alike."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from daq_app.presentation.views import GREY, Figure, Series, series_colour
from daq_app.reports.document import SIMULATED, printable, visible_series

WIDTH_PT, HEIGHT_PT = 493, 190
# A series looks as it does in the window.
MARKERS = ("o", "s", "^", "D", "v", "p", "h")
DASHES = ("-", "--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
MOST_IN_LEGEND = 14
CROWD, MOST_VECTORS = 200, 3000  # more points than these are drawn smaller, and as pixels
LARGEST = 1e300  # an axis overflows beyond it
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8,
    "text.parse_math": False,  # a channel's name may hold dollar signs
    "svg.fonttype": "none",  # keeps the text selectable
    "svg.hashsalt": "HeatBench",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
}
_style_in_use = threading.Lock()  # matplotlib's settings are global


@contextmanager
def styled(changes: Mapping[Any, Any] | None = None) -> Iterator[None]:
    with _style_in_use, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({**_STYLE, **(changes or {})})
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the viewer takes it from another font
        yield


def figure_svg(figure: Figure, simulated: bool) -> bytes:
    """The mark for simulated data is in the picture, as a picture may be copied out of its report."""
    with styled():
        drawing = matplotlib.figure.Figure((WIDTH_PT / 72, HEIGHT_PT / 72), layout="constrained")
        axes = drawing.add_subplot(xlabel=label(figure.x_label, 70), ylabel=label(figure.y_label, 36))
        _add_legend(axes, [(line, label(name, 24)) for line, name in draw_figure(axes, figure)])
        if simulated:
            axes.set_title(SIMULATED, loc="right", fontsize=7, color="#666666", pad=2)
        svg = io.BytesIO()
        drawing.savefig(
            svg, format="svg", dpi=200, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return svg.getvalue()[svg.getvalue().index(b"<svg") :]  # the doctype names an outside file


def draw_figure(axes: Axes, figure: Figure, size: float = 1.0) -> list[tuple[Line2D, str]]:
    """Returns what belongs in a legend."""
    if figure.logarithmic or figure.logarithmic_x:
        axes.set_xscale("log", nonpositive="mask")
    if figure.logarithmic:
        axes.set_yscale("log", nonpositive="mask")
    drawn = [(_draw(axes, series, size), series.name) for series in visible_series(figure)]
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            _label_decades(axis)
    return [(line, name) for line, name in drawn if name]


def _label_decades(axis: Any) -> None:
    """matplotlib's own labels are formulas, which are switched off."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    if decades < 0.4:
        axis.set_major_locator(MaxNLocator(5))
    elif decades < 2.5:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades > 1 else (1, 1.5, 2, 3, 4, 6, 8)))
    is_plain = low > 1e-4 and high < 1e5
    axis.set_major_formatter(
        FuncFormatter(
            lambda x, _: (
                f"{x:g}" if is_plain or decades < 2.5 else "10" + f"{math.log10(x):.0f}".translate(_RAISED)
            )
        )
    )
    axis.set_minor_formatter(NullFormatter())


def _draw(axes: Axes, series: Series, size: float) -> Line2D:
    x, y = np.asarray(series.x, float), np.clip(series.y, -LARGEST, LARGEST)
    colour = series_colour(series.look)
    if series.error is not None:
        errors = np.abs(series.error)
        has_bar = np.isfinite(x + y + errors)
        axes.errorbar(
            x[has_bar],
            y[has_bar],
            errors[has_bar],
            fmt="none",
            ecolor=colour,
            elinewidth=0.8 * size,
            capthick=0.8 * size,
            capsize=2 * size * (len(x) <= CROWD),
            rasterized=len(x) > MOST_VECTORS,
        )
    (line,) = axes.plot(
        x,
        y,
        color=colour,
        marker=MARKERS[series.look % len(MARKERS)],
        markersize=2 if len(x) > CROWD else 4.5 * size,
        markeredgewidth=size,
        rasterized=len(x) > MOST_VECTORS,
    )
    if series.style != "line":
        line.set(linestyle="none", markerfacecolor="none" if series.style == "hollow" else colour, zorder=3)
        return line
    line.set(linestyle=DASHES[series.dash % len(DASHES)], linewidth=size * (1.1 if len(x) <= CROWD else 0.8))
    if series.look == GREY:
        line.set(zorder=1)
    known = np.pad(np.isfinite(x + y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]  # a line cannot show a value between two gaps
    if alone.any():
        line.set(markersize=2.5, markevery=alone.tolist())
    else:
        line.set(marker="none")
    return line


def _add_legend(axes: Axes, entries: list[tuple[Line2D, str]]) -> None:
    """Beside the plot, where it hides nothing."""
    if len(entries) > MOST_IN_LEGEND:
        more = f"and {len(entries) - MOST_IN_LEGEND + 1} more"
        entries = [*entries[: MOST_IN_LEGEND - 1], (Line2D([], [], linestyle="none"), more)]
    if entries:
        lines, names = zip(*entries, strict=True)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
        axes.legend(lines, names, frameon=False, handlelength=2.6, labelspacing=0.35, fontsize=7.5, **place)


def label(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width, max_lines=2, placeholder="…")
