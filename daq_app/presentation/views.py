"""Tables and figures as plain data, so that the terminal, the window and reports show the same thing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

# Okabe and Ito's colours, which colour-blind users can tell apart; these six show on light and dark.
SERIES_COLOURS = ("#0a84cf", "#d55e00", "#009e73", "#cc79a7", "#d99700", "#56b4e9")
INK, GREY = -1, -2  # the looks of a fitted line and of a reference, which take no colour


@dataclass(frozen=True)
class ResultTable:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


def table_of(title: str, columns: Mapping[str, Sequence[str]]) -> ResultTable:
    return ResultTable(title, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def one_row(title: str, cells: Mapping[str, str]) -> ResultTable:
    return ResultTable(title, list(cells), [list(cells.values())])


@dataclass(frozen=True)
class Series:
    name: str  # empty: not in the legend
    x: Sequence[float]
    y: Sequence[float]
    look: int = 0  # picks colour and symbol
    style: Literal["points", "hollow", "line"] = "points"
    dash: int = 0
    error: Sequence[float] | None = None  # half the height of each error bar
    alias: str = ""  # names one that is not in the legend, among the figure's numbers


@dataclass(frozen=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    logarithmic: bool = False  # both axes
    logarithmic_x: bool = False


@dataclass(frozen=True)
class Panels:
    """One figure in print, with a legend for all its panels. Elsewhere each stands alone."""

    title: str
    panels: Sequence[Figure]


def single_figures(figure: Figure | Panels) -> list[Figure]:
    if isinstance(figure, Figure):
        return [figure]
    return [replace(panel, title=f"{panel.title}: {figure.title}") for panel in figure.panels]


def series_colour(look: int, ink: str = "#000000") -> str:
    return {INK: ink, GREY: "#808080"}.get(look) or SERIES_COLOURS[look % len(SERIES_COLOURS)]


@dataclass(frozen=True)
class MainResult:
    """The one big number of a run."""

    caption: str
    unit: str
    value: float | None = None
    u95: float | None = None
    detail: str = ""
    doubtful: bool = False

    @property
    def bare_unit(self) -> str:
        return self.unit.removesuffix("± U95").rstrip(", ")


@dataclass(frozen=True)
class Steadiness:
    steady: bool
    verdict: str  # in a word or two
    detail: str
