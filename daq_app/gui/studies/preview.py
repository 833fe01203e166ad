"""The main figure of the session that is chosen in the browser."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from daq_app.experiments import replay_of
from daq_app.gui.kit.labels import ElidedLabel, Label, SimulatedBadge
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.tasks import Background
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import Figure
from daq_app.sessions.info import label_lines
from daq_app.sessions.reader import read_session

RESTING_MS = 120  # an arrow key that is held passes sessions by
MOST_NOTES = 20
NOTHING = Figure("", "", "", [])


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot(legend="above", legend_columns=7, awaits="The chosen session's main figure")
        self.caption, self.about, self.badge = ElidedLabel(bold=True), Label(wrap=True), SimulatedBadge()
        self.badge.hide()
        self.background = Background(self, self.about.setText)
        self._entry: Json | None = None
        self._rest = QTimer(self, singleShot=True, interval=RESTING_MS)
        self._rest.timeout.connect(self._load)
        side = SidePanel(column(row(self.badge, None), self.about, None), 320)
        layout = row((column(self.caption, (self.plot, 1)), 1), side)
        layout.setContentsMargins(0, 4, 0, 0)
        self.setLayout(layout)

    def show_entry(self, entry: Json | None) -> None:
        if entry == self._entry:
            return
        self._entry = entry
        self.background.cancel()
        self._draw(NOTHING)
        self.about.setText("\n".join(_about(entry)) if entry else "")
        self.badge.setVisible(bool(entry and entry.get("simulated")))
        self._rest.start()

    def _load(self) -> None:
        if self._entry and not self._entry["problem"]:
            path = Path(self._entry["path"])
            self.background.run(lambda: _main_figure(path), self._draw)

    def _draw(self, figure: Figure) -> None:
        self.caption.setText(figure.title)
        self.plot.item.enableAutoRange()
        self.plot.draw(figure)


def _about(entry: Json) -> list[str]:
    lines = [Path(entry["path"]).name, *filter(None, [entry["problem"]])]
    if main := entry.get("main_result"):
        lines.append(f"{main['name']}: {show_with_uncertainty(main['value'], main['U95'])} {main['unit']}")
    return [*lines, *label_lines(entry), *entry["notes"][:MOST_NOTES]] if "kind" in entry else lines


def _main_figure(path: Path) -> Figure:
    """A session without an analysis shows its first channels."""
    from daq_app.reports.traces import trace_figures

    replay = replay_of(read_session(path), only_end=True)
    figures = replay.experiment.figures(replay.final.analysis) or trace_figures(
        replay.session.history, replay.duration_s, []
    )
    return next((each for each in figures if isinstance(each, Figure)), NOTHING)
