"""Reduced states: the big k and the tabs of results, for a run, a replay and a table alike."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from daq_app.exchanger.fit.data import table_data
from daq_app.exchanger.rig import Rig
from daq_app.exchanger.states.figures import film_figure, k_figure, ntu_figure, profile_figure
from daq_app.exchanger.states.results import (
    K_UNIT,
    film_table,
    has_films,
    main_result,
    overall_table,
    passage_table,
    performance_table,
    readings_tables,
)
from daq_app.exchanger.states.state import Measurement, State
from daq_app.exchanger.states.table import ReducedTable
from daq_app.exchanger.states.worked import budget_table, worked_steps
from daq_app.gui.exchanger.fit.tab import FitTab
from daq_app.gui.exchanger.plots import k_plot, profile_plot, rig_plot
from daq_app.gui.kit.labels import BigNumber, Label, Notice
from daq_app.gui.kit.layouts import column, panel, row
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.table_stack import TableStack
from daq_app.gui.kit.when_shown import WhenShown
from daq_app.presentation.views import ResultTable

SIDE_WIDTH = 310  # of the column with the big number


class StateTabs(QTabWidget):
    """`k` is the big number, for the owner to place. A tab is drawn only while it shows."""

    def __init__(self, rig: Rig, withholds: bool = False) -> None:
        super().__init__()
        self._withholds = withholds
        self.rig, self.states = rig, tuple[State, ...]()
        self.reduced: ReducedTable | None = None  # the table that the states are of, if any
        self.k = BigNumber("Overall coefficient k", K_UNIT, size=26)
        self.table, self.films = TextTable(), TextTable()
        self.k_plot, self.profile_plot = k_plot(), profile_plot()
        self.film_plot = rig_plot("The film coefficients, beside the correlations,")
        self.performance, self.ntu_plot = TextTable(), rig_plot("Effectiveness against NTU")
        self.readings, self.steps = TableStack(), TableStack()
        self.state_notice = Notice()
        self.fit_tab = FitTab()
        self._more_tables: Sequence[ResultTable] = ()
        self._drawers: dict[QWidget, tuple[WhenShown, Callable[[], None]]] = {}

        plots = row(self.k_plot, self.profile_plot)
        self.add_tab(
            "States", panel(column((self.table, 1), self.state_notice, (plots, 1)), 4), self._draw_states
        )
        films = column(Label(f"Film coefficients in {K_UNIT}"), (self.films, 1), (self.film_plot, 1))
        self._films_tab = panel(films, 4)
        self.add_tab("Film coefficients", self._films_tab, self._draw_films)
        performance = panel(column((self.performance, 1), (self.ntu_plot, 1)), 4)
        self.add_tab("NTU", performance, self._draw_performance)
        self.passages = TextTable()
        self.add_tab(
            "Re, Pr, Nu", self.passages, lambda: self.passages.show_table(passage_table(self.states))
        )
        self.add_tab("Readings", self.readings, self._draw_readings)
        self.add_tab("Step by step", self.steps, self._draw_steps)
        self.add_tab("Fit", self.fit_tab, self._draw_fit)
        if withholds:
            for index in range(1, self.count()):
                self.setTabVisible(index, self.widget(index) is self.readings)
            self.k_plot.hide()
        self.table.itemSelectionChanged.connect(self._show_chosen)
        self.table.itemSelectionChanged.connect(self._draw_profile)

    def add_tab(self, title: str, tab: QWidget, draw: Callable[[], None], index: int = -1) -> None:
        self._drawers[tab] = WhenShown(tab), draw
        self.insertTab(index, tab, title)
        self._redraw(tab)

    def show_states(self, states: Sequence[State], more_tables: Sequence[ResultTable] = ()) -> None:
        if len(states) != len(self.states):
            self.table.clearSelection()  # so that the big number moves on to a new state
        self.states, self._more_tables = tuple(states), more_tables
        self.setTabVisible(self.indexOf(self._films_tab), has_films(self.rig, states) and not self._withholds)
        self.setTabVisible(self.indexOf(self.passages), self.rig.is_double_pipe and not self._withholds)
        for tab in self._drawers:
            self._redraw(tab)
        self._show_chosen()

    def chosen(self) -> tuple[int, State] | None:
        """The state that is selected in the table, or else the newest, with its number."""
        selected = self.table.selected_row()
        index = selected if selected is not None and selected < len(self.states) else len(self.states) - 1
        return (index + 1, self.states[index]) if self.states else None

    def _redraw(self, tab: QWidget) -> None:
        when_shown, draw = self._drawers[tab]
        when_shown.do(draw)

    def _show_chosen(self) -> None:
        self._redraw(self.steps)
        chosen = self.chosen()
        self.state_notice.warn(chosen[1].warnings if chosen else ())
        self.k.show_result(main_result(self.rig, self.states, chosen[0] if chosen else None))

    def _draw_states(self) -> None:
        table = (
            readings_tables(self.rig, self.states, True)[0]
            if self._withholds
            else overall_table(self.states, self.rig)
        )
        self.table.show_table(table, [row for row, state in enumerate(self.states) if state.excluded])
        self.k_plot.draw(k_figure(self.states))
        self._draw_profile()

    def _draw_profile(self) -> None:
        if chosen := self.chosen():
            self.profile_plot.draw(profile_figure(self.rig, chosen[1].measurement, chosen[1].wall_profile))
        else:
            self.profile_plot.draw(profile_figure(self.rig, Measurement({}), None))

    def _draw_films(self) -> None:
        self.films.show_table(film_table(self.states))
        figure = film_figure(self.states)
        self.film_plot.draw(figure)
        self.film_plot.setVisible(bool(figure.series))

    def _draw_fit(self) -> None:
        if self.reduced:
            self.fit_tab.set_source(partial(table_data, self.reduced))
        else:
            self.fit_tab.set_states(self.rig, self.states)

    def _draw_performance(self) -> None:
        self.performance.show_table(performance_table(self.states))
        self.ntu_plot.draw(ntu_figure(self.states))

    def _draw_readings(self) -> None:
        self.readings.show_tables([*readings_tables(self.rig, self.states), *self._more_tables])

    def _draw_steps(self) -> None:
        tables = []
        if chosen := self.chosen():
            number, state = chosen
            tables = [worked_steps(self.rig, state, number), budget_table(state, number)]
        self.steps.show_tables([table for table in tables if table.rows])
