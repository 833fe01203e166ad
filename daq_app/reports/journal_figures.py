"""Draws a figure for a journal: at its printed size, without a title, and legible in grey."""

import io
import math
import re
import unicodedata
from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import matplotlib.figure
from matplotlib.axes import Axes
from matplotlib.font_manager import get_font_names
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from daq_app.presentation.views import Figure, Panels
from daq_app.reports.document import SIMULATED, visible_series
from daq_app.reports.plots import draw_figure, label, styled

GUTTER_MM = 10.0
PNG_DPI, FONT_PT = 600, 9.0
ASPECT = 0.76
MOST_IN_LEGEND = 24
_FONTS = ("STIXGeneral", "DejaVu Sans")  # matplotlib brings both; the first matches Times
_FOR_OTHER_SCRIPTS = ("Malgun Gothic", "Microsoft YaHei", "Noto Sans CJK JP", "Yu Gothic")
_STYLE: dict[str, Any] = {
    "font.size": FONT_PT,
    "axes.titlesize": FONT_PT,
    "axes.grid": False,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # publishers refuse Type 3
    **{f"{axis}tick.direction": "in" for axis in "xy"},
    **{f"{axis}tick.{size}.width": 0.5 for axis in "xy" for size in ("major", "minor")},
    "xtick.top": True,
    "ytick.right": True,
}
_LIKE_TIMES = b"'STIXGeneral', 'Times New Roman', 'Times', serif"
_PLAIN = re.compile(r"[A-Za-z0-9 α-ωΔ°µ²³⁻¹⁺′−–^/(),.%'-]*")  # a channel's name may hold anything else
_SYMBOL = re.compile(
    r"l/h|(?P<power>\^−?[\d.]+|[⁻⁺¹²³]+)"
    r"|(?<![A-Za-z0-9'])(?P<letter>[EIRSUfkluyαδθρ]|N(?!\))|(?<!\()h)(?P<index>(?<=U)e|τ|99)?(?![A-Za-z0-9'])"
)
_NO_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def journal_figure(
    figure: Figure | Panels, simulated: bool, width_mm: float, formats: Sequence[str], dpi: int = PNG_DPI
) -> dict[str, bytes]:
    """By format. Several panels span two columns."""
    panels = figure.panels if isinstance(figure, Panels) else [figure]
    columns = min(len(panels), 2)
    rows, width_in = math.ceil(len(panels) / columns), (columns * (width_mm + GUTTER_MM) - GUTTER_MM) / 25.4
    fonts = [*_FONTS, *sorted({*_FOR_OTHER_SCRIPTS} & {*get_font_names()})]
    with styled(_STYLE | {"font.family": fonts}):
        drawing = matplotlib.figure.Figure((width_in, rows * ASPECT * width_mm / 25.4), layout="constrained")
        entries: dict[str, Line2D] = {}
        for index, panel in enumerate(panels):
            axes = drawing.add_subplot(rows, columns, index + 1)
            entries |= _draw_panel(axes, panel)
            if isinstance(figure, Panels):
                letter = f"({ascii_lowercase[index % 26]}) " * (len(panels) > 1)
                axes.set_title(label(letter + panel.title, int(width_mm / 2.2)), loc="left", pad=4)
            if simulated:
                axes.set_title(SIMULATED, loc="right", fontsize=FONT_PT - 2, color="#555555", pad=4)
        _add_legend(drawing, entries)
        drawing.draw_without_rendering()
        drawing.set_layout_engine("none")  # once is enough for all formats
        files = {}
        for ending in formats:
            drawing.savefig(content := io.BytesIO(), format=ending, dpi=dpi, metadata=_NO_DATES[ending])
            files[ending] = content.getvalue()
    if "svg" in files:  # its text stays text, for a viewer that may lack the font
        files["svg"] = re.sub(rb"'STIXGeneral'(, 'DejaVu Sans')?", _LIKE_TIMES, files["svg"])
    return files


def _draw_panel(axes: Axes, panel: Figure) -> dict[str, Line2D]:
    for put, text, width in ((axes.set_xlabel, panel.x_label, 56), (axes.set_ylabel, panel.y_label, 42)):
        plain = label(text.replace("(W/(m² K))", "(W m⁻² K⁻¹)"), width)
        is_formula = bool(_PLAIN.fullmatch(plain))
        put(_in_italics(plain) if is_formula else plain, parse_math=is_formula)
    named = draw_figure(axes, panel, 0.8)
    for name, axis in {"x": axes.xaxis, "y": axes.yaxis}.items():
        if axis.get_scale() == "linear":
            whole = all(value % 1 == 0 for series in visible_series(panel) for value in getattr(series, name))
            axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=whole))
    return {name: line for line, name in named}


def _in_italics(text: str) -> str:
    """Of the letters that stand alone, those that are no unit."""

    def symbol(found: re.Match[str]) -> str:
        if found["power"]:
            return f"$^{{{unicodedata.normalize('NFKC', found['power'].lstrip('^'))}}}$"
        index = rf"_\mathrm{{{found['index']}}}" * bool(found["index"])
        return f"${found['letter']}{index}$" if found["letter"] else found[0]

    return _SYMBOL.sub(symbol, text).replace("$$", "")


def _add_legend(drawing: matplotlib.figure.Figure, entries: dict[str, Line2D]) -> None:
    """Above the plots, where it hides nothing. The figure grows by its height."""
    names, lines = [label(name, 48) for name in entries], list(entries.values())
    if len(names) > MOST_IN_LEGEND:
        names[MOST_IN_LEGEND - 1 :] = [f"and {len(names) - MOST_IN_LEGEND + 1} more"]
        lines[MOST_IN_LEGEND - 1 :] = [Line2D([], [], linestyle="none")]
    look: dict[str, Any] = {
        "handlelength": 2.4,
        "handletextpad": 0.4,
        "columnspacing": 1.0,
        "labelspacing": 0.25,
    }
    for rows in range(1, len(names) + 1):
        columns = math.ceil(len(names) / rows)
        legend = drawing.legend(
            lines,
            names,
            loc="outside upper center",
            ncols=columns,
            frameon=False,
            fontsize=FONT_PT - 1,
            borderpad=0,
            **look,
        )
        width, height = (pixels / drawing.dpi for pixels in legend.get_window_extent().size)
        if width < 0.97 * drawing.get_figwidth() or columns == 1:
            drawing.set_figheight(drawing.get_figheight() + height)
            return
        legend.remove()
