"""Tables and figures as plain data, so that the terminal, the window and reports show the same thing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

# Okabe and Ito's colours, which colour-blind users can tell apart; these six show on light and dark.
SERIES_COLOURS = ("#0a84cf", "#d55e00", "#009e73", "#cc79a7", "#d99700", "#56b4e9")


@dataclass(frozen=True)
class ResultTable:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Series:
    name: str  # empty: not in the legend
    x: Sequence[float]
    y: Sequence[float]
    look: int = 0  # picks colour and symbol
    style: Literal["points", "hollow", "line"] = "points"
    dash: int = 0
    error: Sequence[float] | None = None  # half the height of each error bar


@dataclass(frozen=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    logarithmic: bool = False  # both axes
    logarithmic_x: bool = False


@dataclass(frozen=True)
class MainResult:
    """The one big number of a run."""

    caption: str
    unit: str
    value: float | None = None
    u95: float | None = None
    detail: str = ""
    doubtful: bool = False


@dataclass(frozen=True)
class Steadiness:
    steady: bool
    verdict: str  # in a word or two
    detail: str
