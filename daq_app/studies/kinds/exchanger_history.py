"""Each session's k against the others', which shows a stray group of students, or fouling."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np
from scipy.special import stdtr

from daq_app.presentation.notation import show
from daq_app.presentation.views import GREY, Figure, ResultTable, Series
from daq_app.problems import LabWarning
from daq_app.studies.groups import Group, Member
from daq_app.studies.kind import Products, marks

STRAY_SPREADS, LEAST_STRAY = 4.0, 0.025
FEWEST_FOR_TREND, TREND_CHANCE, LEAST_TREND = 4, 0.01, 0.02
MOST_OPERATORS = 12  # in a legend
MEDIAN_TO_DEVIATION = 1.4826


@dataclass(frozen=True)
class Standing:
    """Over the settings that a session shares with others."""

    member: Member
    departures: list[float]  # of k from each setting's median, as shares
    resistances: list[float]  # 1/k less that of each setting's first run, in m² K/W
    own: float  # the share by which a run may differ from another

    @property
    def departure(self) -> float:
        return fmean(self.departures)


def add_history(made: Products, groups: Sequence[Group]) -> None:
    standings = _standings(groups)
    made.json["by_session"] = [
        {
            "path": each.member.path,
            "operator": each.member.header.operator,
            "started": each.member.header.started,
            "shared_states": len(each.departures),
            "from_median_percent": 100 * each.departure,
            "added_resistance_m2K_W": fmean(each.resistances),
        }
        for each in standings
    ]
    if not standings:
        return
    rows = [
        [
            str(number),
            each.member.name,
            each.member.header.started[:10],
            each.member.header.operator,
            str(len(each.departures)),
            show(100 * each.departure, "z.1f"),
            show(1e3 * fmean(each.resistances), "z.3f"),
        ]
        for number, each in enumerate(standings, 1)
    ]
    headers = ["No.", "Session", "Date", "Operator", "States", "From the median (%)", "Added 1/k (m² K/kW)"]
    title = (
        "Each session's k against the median, and its 1/k against the first run, over the settings that "
        "it shares"
    )
    made.tables["by-session"] = ResultTable(title, headers, rows)
    made.figures["by-session"] = _figure(standings)
    made.warnings += _warnings(standings)


def _standings(groups: Sequence[Group]) -> list[Standing]:
    found: dict[Member, list[tuple[float, float, float]]] = {}
    for group in (group for group in groups if len({run.member for run in group.runs}) > 1):
        middle, first = median(run.estimate.value for run in group.runs), group.runs[0].estimate.value
        for run in group.runs:
            k = run.estimate.value
            found.setdefault(run.member, []).append(
                (k / middle - 1, 1 / k - 1 / first, run.estimate.random / k)
            )
    return [
        Standing(member, [row[0] for row in rows], [row[1] for row in rows], median(row[2] for row in rows))
        for member, rows in sorted(found.items(), key=lambda item: item[0].started)
    ]


def _days(standings: Sequence[Standing]) -> list[float]:
    return [(each.member.started - standings[0].member.started).total_seconds() / 86400 for each in standings]


def _figure(standings: Sequence[Standing]) -> Figure:
    days = _days(standings)
    is_dated = days[-1] >= 2
    places = days if is_dated else range(1, len(days) + 1)
    operators = {each.member.header.operator for each in standings}
    points: dict[str, list[tuple[float, float]]] = {}
    for place, each in zip(places, standings, strict=True):
        name = each.member.header.operator or "No operator" if 1 < len(operators) <= MOST_OPERATORS else ""
        points.setdefault(name, []).extend((place, 100 * share) for share in each.departures)
    series = [
        Series(name, [x for x, _ in some], [y for _, y in some], look, marks(look), alias="States")
        for look, (name, some) in enumerate(points.items())
    ]
    series.append(Series("", [places[0], places[-1]], [0.0, 0.0], GREY, "line", alias="Median"))
    x_label = f"Days from {standings[0].member.header.started[:10]}" if is_dated else "Session's number"
    return Figure(
        "Each state's k against the median of its setting", x_label, "k from the median (%)", series
    )


def _warnings(standings: Sequence[Standing]) -> Iterator[LabWarning]:
    if (count := len(standings)) < 3:
        return
    departures = np.array([each.departure for each in standings])
    if count >= FEWEST_FOR_TREND and np.ptp(departures):
        order = np.arange(count)
        fall, r = -np.polyfit(order, departures, 1)[0] * (count - 1), np.corrcoef(order, departures)[0, 1]
        chance = stdtr(count - 2, r * math.sqrt((count - 2) / max(1 - r**2, 1e-12)))
        if chance < TREND_CHANCE and fall > LEAST_TREND:
            added = fmean(standings[-1].resistances) - fmean(standings[0].resistances)
            yield LabWarning(
                "fouling",
                f"k falls by {100 * fall / (1 + departures[0]):.1f} % from {standings[0].member.name} to "
                f"{standings[-1].member.name}, as it does with fouling; 1/k rises by {1e3 * added:.2g} m² "
                "K/kW. The means and the fit take no account of it.",
            )
            departures = departures + fall * order / (count - 1)
    apart = departures - np.median(departures)
    spread = max(
        MEDIAN_TO_DEVIATION * float(np.median(np.abs(apart))),
        median(each.own / math.sqrt(len(each.departures)) for each in standings),
    )
    for each, share in zip(standings, apart.tolist(), strict=True):
        if abs(share) > max(STRAY_SPREADS * spread, LEAST_STRAY):
            operator = each.member.header.operator
            yield LabWarning(
                "stray_session",
                f"In {each.member.name}{f' ({operator})' * bool(operator)}, k is {100 * abs(share):.1f} % "
                f"{'above' if share > 0 else 'below'} the other sessions'. Check it, or add --leave-out.",
            )
