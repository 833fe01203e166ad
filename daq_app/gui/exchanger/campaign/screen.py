"""The rig's screen, for a run and for its replay."""

from PySide6.QtCore import QTimer

from daq_app.acquisition.analysis import Snapshot
from daq_app.acquisition.status import RunStatus
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.states.exercise import NOTICE
from daq_app.exchanger.states.figures import k_figure, profile_figure
from daq_app.exchanger.states.reduction import smoothed_wall
from daq_app.exchanger.states.results import OTHER_RIG, are_of_another_rig, zeroing_table
from daq_app.exchanger.states.state import Measurement
from daq_app.gui.exchanger.campaign.buttons import RunButtons
from daq_app.gui.exchanger.campaign.knobs import Knobs
from daq_app.gui.exchanger.campaign.progress import ProgressTabs, SteadinessIndicator
from daq_app.gui.exchanger.campaign.trends import Trends
from daq_app.gui.exchanger.drawing import RigDrawing, Shown
from daq_app.gui.exchanger.plots import k_plot, profile_plot
from daq_app.gui.exchanger.states.view import SIDE_WIDTH, StateTabs
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, fill, panel, row
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.screen import Screen
from daq_app.presentation.notation import show_duration

READINGS_MS = 250
AGE_SHOWN_FROM_S = 30.0


class ExchangerScreen(Screen[Logbook]):
    experiment: ExchangerExperiment

    def build(self) -> None:
        self.plan: Plan = self.experiment.plan
        self.drawing, self.trends = RigDrawing(self.plan.rig), Trends(self.plan.rig, self.history)
        self.profile_plot, self.k_plot = profile_plot(), k_plot(2)
        self.indicator, self.progress, self.notice = SteadinessIndicator(), ProgressTabs(self.plan), Notice()
        self.buttons = RunButtons(self.plan, self._send)
        simulation = self.live.bench.simulation if self.live else None
        self.knobs = Knobs(simulation, self.notice.error, self.plan.rig.shown_flow) if simulation else None
        self._due: tuple[Logbook, float] | None = None
        self._readings_timer = QTimer(self, interval=READINGS_MS, singleShot=True)
        self._readings_timer.timeout.connect(self._show_readings)
        self._status: RunStatus | None = None

        plots = row((self.trends, 4), (self.profile_plot, 3), (self.k_plot, 3))
        self.tabs = StateTabs(self.plan.rig, self.experiment.withholds)
        self.point_table, self.trace = self.tabs.table, self.trends.plot
        if self.live:
            self.tabs.fit_tab.source = self.live.path
        overview = panel(column(self.drawing, *filter(None, [self.knobs]), (plots, 1)), 4)
        self.tabs.add_tab("Rig", overview, lambda: self.k_plot.draw(k_figure(self.tabs.states)), 0)
        self.tabs.setCurrentIndex(0)
        self.tabs.currentChanged.connect(self._show_readings)
        buttons = [self.buttons] if self.live else []
        first = Label(NOTICE, wrap=True) if self.experiment.withholds else self.tabs.k
        if self.experiment.withholds:
            self.k_plot.hide()
        controls = column(first, self.indicator, *buttons, (self.progress, 1))
        if not (self.live or self.plan.campaign or self.plan.start_up):  # no checklist was worked through
            self.progress.hide()
            controls.addStretch()
        side = SidePanel(controls, SIDE_WIDTH)
        fill(self, row(side, (column((self.tabs, 1), self.notice), 1)))

    def show_analysis(self, analysis: Logbook) -> None:
        analysis = self.experiment.shown(analysis)
        self.tabs.show_states(
            analysis.states, [zeroing_table(analysis.offsets_K)] if analysis.offsets_K else []
        )
        self.progress.show_logbook(analysis)
        self.drawing.show_direction(analysis.flow or self.plan.rig.flow)
        about_rig = [OTHER_RIG] if are_of_another_rig(self.plan.rig, analysis.states) else []
        self.notice.warn([*analysis.warnings, *about_rig])

    def show_frame(self, snapshot: Snapshot[Logbook], time_s: float) -> None:
        book, running = snapshot.analysis, not snapshot.status.ended
        if running:
            self.indicator.show_steadiness(self.experiment.steadiness(book, self.history, time_s))
        else:
            self.indicator.show_ended()
        if self.live:
            self.buttons.follow(book, self.tabs.chosen(), running)
        if self.knobs and snapshot.status is not self._status:  # a prompt may have been carried out
            self._status = snapshot.status
            self.knobs.follow(running)
        self.trace.show_time(time_s)
        self._due = (book, time_s)
        if not self._readings_timer.isActive():
            self._show_readings()

    def _show_readings(self) -> None:
        """At once after a rest, and then no more often than digits can be read."""
        if self._due is None or not self.drawing.isVisible():
            return
        flow = self._due[0].flow
        readings, self._due = self._readings(*self._due), None
        if readings != self.drawing.readings:
            self.drawing.show_readings(readings)
            rig, read = (
                self.plan.rig,
                Measurement({name: shown.value for name, shown in readings.items()}, flow=flow),
            )
            self.profile_plot.draw(
                profile_figure(rig, read, smoothed_wall(rig, read, list(rig.wall_positions)))
            )
        self._readings_timer.start()

    def _readings(self, book: Logbook, time_s: float) -> dict[str, Shown]:
        readings = {}
        for name in self.plan.rig.units:
            if sample := self.history.latest(name, time_s):
                age_s, note = time_s - sample[0], ""
                if name in book.typed or age_s > AGE_SHOWN_FROM_S:
                    note = f"{'typed' if name in book.typed else 'read'} {show_duration(age_s)} ago"
                readings[name] = Shown(sample[1] - book.offsets_K.get(name, 0.0), note)
        return readings

    def _send(self, command: str, argument: str) -> None:
        with refusals_to(self.notice.error):
            self.send(command, argument)
