"""Where the run stands: the steadiness indicator, the campaign and the checklists."""

from collections.abc import Sequence

from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QSizePolicy, QTabWidget, QWidget

from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan, Step
from daq_app.gui.kit import theme
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, fill, panel
from daq_app.gui.kit.table import TextTable
from daq_app.presentation.views import Steadiness

DONE, NOW, TO_DO = "✔", "➜", "○"
ARROWS = {None: "", "counter": " ⇄", "parallel": " ⇉"}


class SteadinessIndicator(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.detail = Label(size=16, bold=True), Label(wrap=True)
        self.detail.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self._box = panel(column(self.verdict, self.detail), 6)
        self._box.setObjectName("steadiness")
        fill(self, column(self._box))

    def show_steadiness(self, shown: Steadiness) -> None:
        mark, colour = (DONE, theme.GOOD) if shown.steady else ("◔", theme.WARNING)
        self._show(f"{mark} {shown.verdict}", colour, shown.detail.replace(" °", "\N{NO-BREAK SPACE}°"))

    def show_ended(self) -> None:
        self._show("Not watching", theme.NEUTRAL, "The run has ended. These are its last readings.")

    def _show(self, verdict: str, colour: str, detail: str) -> None:
        self.detail.setText(detail)
        if verdict != self.verdict.text():
            self.verdict.setText(verdict)
            self._box.setStyleSheet(
                f"#steadiness {{ background: {theme.tint(colour)}; border-radius: 4px; }}"
            )


class ProgressTabs(QTabWidget):
    """Turns by itself to the list that is being worked through."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self._plan, self._stage = plan, ""
        # A state's warnings above need the room more than a checklist that is done.
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(10 * self.fontMetrics().lineSpacing())
        self.start_up, self.shut_down, self.next_words = Label(wrap=True), Label(wrap=True), Label(wrap=True)
        self.added = Label(wrap=True)
        self.grid = TextTable(["", *map(plan.rig.shown_flow.number, plan.rig.campaign.cold_flows_l_h)])
        self.grid.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.grid.horizontalHeader().setStretchLastSection(False)
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._pages = {"Start-up": panel(column(self.start_up, None), 6)}
        if plan.campaign:
            caption = Label(f"Cold flow across, hot flow down, in {plan.rig.flow_unit}", muted=True)
            for each in (caption, self.grid) if plan.film_u95_percent else ():  # its settings make no grid
                each.hide()
            self._pages["Campaign"] = panel(column(caption, (self.grid, 1), self.added, self.next_words), 6)
        self._pages["Shut-down"] = panel(column(self.shut_down, None), 6)
        for title, page in self._pages.items():
            self.addTab(page, title)

    def show_logbook(self, book: Logbook) -> None:
        plan = self._plan
        starting = book.next_start_up_step(plan) is not None
        ending = book.left_on or (book.next_setting(plan) is None and not starting)
        self.start_up.setText(_checklist(plan.start_up_steps, book, starting and not ending))
        self.shut_down.setText(_checklist(plan.shut_down_steps, book, ending and plan.campaign))
        self._show_campaign(book, under_way=not (starting or ending))
        stage = "Shut-down" if ending else "Start-up" if starting else "Campaign"
        if stage != self._stage:
            self._stage = stage
            self.setCurrentWidget(self._pages[stage])

    def _show_campaign(self, book: Logbook, under_way: bool) -> None:
        plan, now = self._plan, book.next_setting(self._plan)
        marks = dict.fromkeys(book.finished, "skipped")
        for state in book.states:
            if state.measurement.setting is not None:
                marks[state.measurement.setting] = "✘" if state.excluded else "⚠" if state.warnings else DONE
        if under_way and now is not None:
            marks[now] = NOW
        unit, listed_from = plan.rig.shown_flow, 0 if plan.film_u95_percent else len(plan.settings)
        across = len(plan.rig.campaign.cold_flows_l_h)
        self.grid.set_rows(
            [
                f"{unit.number(first.hot_l_h)}{ARROWS[first.flow]}"
                + ("" if first.heater_C is None else f", {first.heater_C:g} °C"),
                *(marks.get(down * across + index, TO_DO) for index in range(across)),
            ]
            for down, first in enumerate(plan.settings[::across])
        )
        self.grid.horizontalHeader().resizeSections(QHeaderView.ResizeMode.Stretch)
        self.added.setText(
            "\n".join(
                f"{marks.get(index, TO_DO)} {unit.number(each.hot_l_h)} and {unit.target(each.cold_l_h)}"
                + (f", for state {each.repeats}" if each.repeats else ", added" * bool(listed_from))
                for index, each in enumerate(book.settings(plan)[listed_from:], listed_from)
            )
        )
        self.added.setVisible(bool(self.added.text()) and plan.campaign)
        if now is None:
            self.next_words.setText("The campaign is done.")
        elif book.setting != now:
            self.next_words.setText(f"{'Now' if under_way else 'First'}: {book.valve_words(plan, now)}")
        elif now + 1 < len(book.settings(plan)):
            self.next_words.setText(f"Next, once this is logged: {book.valve_words(plan, now + 1)}")
        else:
            self.next_words.setText("This is the last setting. The shut-down follows.")


def _checklist(steps: Sequence[Step], book: Logbook, under_way: bool) -> str:
    steps = [step for step in steps if step.text]
    current = next((step for step in steps if step.key not in book.checked), None) if under_way else None
    marks = (DONE if step.key in book.checked else NOW if step == current else TO_DO for step in steps)
    return "\n".join(f"{mark} {step.text}" for mark, step in zip(marks, steps, strict=True))
