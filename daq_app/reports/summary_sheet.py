"""The sheet on which a workbook opens: the results as the screen shows them, and a chart."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import SERIES_COLOURS, Figure, ResultTable
from daq_app.reports.document import visible_series
from daq_app.reports.outline import SIMULATED_NOTICE, moment
from daq_app.sessions.amendments import amendment_table
from daq_app.sessions.info import label_lines
from daq_app.sessions.replay import Replay
from daq_app.studies.comparison import Comparison
from daq_app.tables.writing import Sheet

CHART_DATA = "Chart data"
CHART_ROWS, WIDEST, MOST_SERIES = 19, 24, 40
MARKERS = ("circle", "square", "triangle", "diamond")
_PLAIN_NUMBER = re.compile(r"[-−]?\d+(?:\.(\d+))?")


class SummarySheet:
    def __init__(self, replay: Replay[Any]) -> None:
        self._replay, experiment, state = replay, replay.experiment, replay.final.analysis
        self.tables = [table for table in experiment.tables(state) if table.rows]
        self._figure = next((figure for figure in experiment.figures(state) if visible_series(figure)), None)
        self._series = visible_series(self._figure)[:MOST_SERIES] if self._figure else []

    def chart_data(self) -> list[Sheet]:
        """Three columns for each series: x, y and the half height of its error bars."""
        if not (figure := self._figure):
            return []
        headers = [
            f"{series.name or number}: {label}"
            for number, series in enumerate(self._series, 1)
            for label in (figure.x_label, figure.y_label, "±")
        ]
        columns = [values for s in self._series for values in (s.x, s.y, () if s.error is None else s.error)]
        return [Sheet(CHART_DATA, headers, zip_longest(*columns))]

    def write(self, book: Any) -> None:
        """Row by row from the top, as a workbook that is written in flat memory requires."""
        replay, page = self._replay, book.add_worksheet("Summary")
        header, main = replay.session.header, replay.experiment.main_result(replay.final.analysis)
        page.hide_gridlines(2)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.write_string(
            0, 0, header.title or replay.experiment.title, book.add_format({"bold": True, "font_size": 15})
        )
        lines = [
            f"{replay.experiment.title}, {replay.session.path.name}, begun on {moment(header.started)}",
            *label_lines(header.labels | {"title": ""}),
            *[SIMULATED_NOTICE] * header.simulated,
            *["These results were corrected after the run: see Amendments below."] * replay.is_corrected,
        ]
        if main and main.value is not None:
            lines.append(f"{main.caption}: {show_with_uncertainty(main.value, main.u95)} {main.unit}")
        for row, line in enumerate(lines, 1):
            page.write_string(row, 0, line)
        first, *others = self.tables
        if replay.applied:
            both = Comparison.of(replay).table() if replay.is_corrected else None
            others = [amendment_table(replay.applied), *filter(None, [both]), *others]
        warnings = [[warning["message"]] for warning in replay.outcome()["warnings"]]
        others = [*[ResultTable("Warnings", [], warnings)] * bool(warnings), *others]
        _set_widths(page, [first, *others])
        row = _write_table(book, page, len(lines) + 2, first)
        if self._figure:
            page.insert_chart(row, 0, self._chart(book, self._figure))
            row += CHART_ROWS
        for table in others:
            row = _write_table(book, page, row, table)

    def _chart(self, book: Any, figure: Figure) -> Any:
        chart = book.add_chart({"type": "scatter"})
        for index, series in enumerate(self._series):
            x, y, errors = ([CHART_DATA, 1, c, len(series.x), c] for c in range(3 * index, 3 * index + 3))
            colour, is_line = SERIES_COLOURS[series.look % len(SERIES_COLOURS)], series.style == "line"
            marker = {
                "type": "none" if is_line else MARKERS[series.look % len(MARKERS)],
                "border": {"color": colour},
                "fill": {"none": True} if series.style == "hollow" else {"color": colour},
            }
            line = {"color": colour, "width": 1.25, "dash_type": "dash" if series.dash else "solid"}
            keys = {"name": series.name.lstrip("=") or None, "categories": x, "values": y, "marker": marker}
            if series.error is not None:
                cells = _range_formula(errors)
                keys["y_error_bars"] = {"type": "custom", "plus_values": cells, "minus_values": cells}
            chart.add_series(keys | {"line": line if is_line else {"none": True}})
        unnamed = [index for index, series in enumerate(self._series) if not series.name]
        chart.set_legend({"none": True} if len(unnamed) == len(self._series) else {"delete_series": unnamed})
        chart.set_title({"name": figure.title, "name_font": {"size": 11}})
        for set_axis, label, is_log in (
            (chart.set_x_axis, figure.x_label, figure.logarithmic or figure.logarithmic_x),
            (chart.set_y_axis, figure.y_label, figure.logarithmic),
        ):
            set_axis({"name": label, "label_position": "low"} | ({"log_base": 10} if is_log else {}))
        chart.set_size({"width": 760, "height": 350})
        return chart


def _range_formula(place: Sequence[Any]) -> str:
    from xlsxwriter.utility import xl_range_abs

    return f"='{place[0]}'!{xl_range_abs(*place[1:])}"


def _set_widths(page: Any, tables: Sequence[ResultTable]) -> None:
    rows = (row for table in tables if table.headers for row in (table.headers, *table.rows))
    for column, cells in enumerate(zip_longest(*rows, fillvalue="")):
        page.set_column(column, column, min(max(map(len, cells)) + 2, WIDEST))


def _write_table(book: Any, page: Any, top: int, table: ResultTable) -> int:
    """A plain number becomes one that can be calculated with. Returns the row for what follows."""
    page.write_string(top, 0, table.title, book.add_format({"bold": True, "font_size": 12}))
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "align": "right"})
    right, by_places = book.add_format({"align": "right"}), dict[int, Any]()
    for column, header in enumerate(table.headers):
        page.write_string(top + 1, column, header, heading)
    top += 1 + bool(table.headers)
    for row, cells in enumerate(table.rows, top):
        for column, cell in enumerate(cells):
            if number := _PLAIN_NUMBER.fullmatch(cell):
                if (places := len(number[1] or "")) not in by_places:
                    by_places[places] = book.add_format({"num_format": f"0.{'0' * places}".rstrip(".")})
                page.write_number(row, column, float(cell.replace("−", "-")), by_places[places])
            else:
                page.write_string(row, column, cell, right if len(cell) < WIDEST else None)
    return top + len(table.rows) + 1
