"""The fit of film coefficients: a tab of the rig's screen, and the heart of the fit's own page."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from daq_app.exchanger.fit import results as fit_results
from daq_app.exchanger.fit.checks import fit_warnings
from daq_app.exchanger.fit.data import FitData, double_pipe_data
from daq_app.exchanger.fit.fit import Fit, fit_films
from daq_app.exchanger.rig import Rig
from daq_app.exchanger.states.state import State
from daq_app.gui.exchanger.fit.controls import FitControls
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit.fields import ChoiceBox
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, fill, panel, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import scaled
from daq_app.gui.kit.table_stack import TableStack
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.gui.session_actions import ReportButton
from daq_app.physics.double_pipe import Duty
from daq_app.presentation.views import Figure
from daq_app.reports.report import write_fit_report

NARROWEST_PLOT = 220
UNNAMED = Path("States of the rig")


class FigureRow(QWidget):
    """Side by side, or one at a time where they would be too narrow to read."""

    def __init__(self, most: int, awaits: str) -> None:
        super().__init__()
        self.plots = [Plot(awaits=awaits) for _ in range(most)]
        self.choice = ChoiceBox("The plot that shows", on_change=self._arrange)
        self._titles = [Label(bold=True, wrap=True) for _ in range(most)]
        self._panels = [panel(column(t, (p, 1))) for t, p in zip(self._titles, self.plots, strict=True)]
        fill(self, column(self.choice, (row(*((each, 1) for each in self._panels)), 1)))

    def draw(self, figures: Iterable[Figure]) -> None:
        shown, chosen = list(figures) or [Figure("", "", "", [])], self.choice.currentText()
        self.choice.clear()
        for title, plot, figure in zip(self._titles, self.plots, shown, strict=False):
            title.setText(figure.title)
            plot.draw(figure)
            self.choice.addItem(figure.title)
        self.choice.setCurrentText(chosen)
        self._arrange()

    def minimumSizeHint(self) -> QSize:
        return QSize(NARROWEST_PLOT, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        count = self.choice.count()
        is_narrow = count > 1 and self.width() < count * scaled(NARROWEST_PLOT)
        self.choice.setVisible(is_narrow)
        for index, each in enumerate(self._panels):
            each.setVisible(index == self.choice.currentIndex() if is_narrow else index < count)
            self._titles[index].setHidden(is_narrow)


class FitTab(QWidget):
    """Fits again, off the window's thread, whenever the states or the choices change."""

    def __init__(self) -> None:
        super().__init__()
        self.fit: Fit | None = None
        self.source = UNNAMED  # the file of the states, for the report
        self._load: Callable[[Duty], FitData] | None = None
        self.controls, self.notice = FitControls(), Notice(lambda text: for_the_window(text, self.source))
        self.about, self.summary = Label(wrap=True), Label(wrap=True)
        self.plots, self.film_plots = (
            FigureRow(3, "Fitted against measured k"),
            FigureRow(2, "The film coefficients"),
        )
        self.constants, self.films = TableStack(), TableStack()
        self.views = QTabWidget()
        self.views.addTab(panel(column(self.summary, (self.plots, 1)), 4), "Parity, Wilson")
        self.views.addTab(panel(column(self.about, (self.constants, 1)), 4), "Constants")
        self.views.addTab(self.films, "Films")
        self.views.addTab(panel(column(self.film_plots), 4), "Film plots")
        self.report_button = ReportButton(self.notice)
        self.report_button.setText("Report of fit…")
        self.views.setCornerWidget(self.report_button)
        self.background = Background(self, self._refuse)
        self.controls.changed.connect(self._reload)
        fill(self, row(self.controls, (column(self.notice, (self.views, 1)), 1)), 4)
        self.set_source(None)

    def set_states(self, rig: Rig, states: Sequence[State]) -> None:
        self.set_source(partial(double_pipe_data, rig, tuple(states)) if states else None)

    def set_source(
        self, load: Callable[[Duty], FitData] | None, otherwise: str = "The fit begins with the first state."
    ) -> None:
        self._load = cache(load) if load else None
        if load:
            self._reload()
        else:
            self.background.cancel()
            self._clear()
            self.notice.info(otherwise)

    def _reload(self) -> None:
        if self._load:
            self.views.setEnabled(False)  # what shows is no longer what was asked for
            self.background.run(partial(self._load, self.controls.duty.value()), self._refit)

    def _refit(self, data: FitData) -> None:
        with refusals_to(self._refuse):
            request = self.controls.request(data)
            self.background.run(lambda: fit_films(data, request), self._show)

    def _show(self, fit: Fit) -> None:
        self.fit = fit
        self.views.setEnabled(True)
        self.report_button.offer(self.source, partial(write_fit_report, fit, self.source))
        self.notice.warn(fit_warnings(fit))
        if fit.laws:
            self.controls.show_held(dict(zip(fit.problem.names, fit.problem.start, strict=True)))
        lines = fit_results.fit_summary(fit)
        self.about.setText("\n".join([*lines[:2], " ".join(fit.problem.data.assumptions)]).strip())
        self.summary.setText("\n".join(lines[2:]) + " Simulated data." * fit.problem.data.simulated)
        self.plots.draw([fit_results.parity_figure(fit), *fit_results.wilson_figures(fit)])
        self.film_plots.draw(fit_results.film_figures(fit))
        self.constants.show_tables([fit_results.constants_table(fit), fit_results.residuals_table(fit)])
        self.films.show_tables([fit_results.films_table(fit)])

    def _refuse(self, message: str) -> None:
        self._clear()
        self.notice.error(message)

    def _clear(self) -> None:
        self.fit = None
        self.report_button.offer(self.source, None)
        self.about.clear()
        self.summary.clear()
        for figures in (self.plots, self.film_plots):
            figures.draw([])
        for tables in (self.constants, self.films):
            tables.show_tables([])
