"""What the operator can ask of a running campaign or of monitoring."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.fit.advice import next_setting
from daq_app.exchanger.states.state import State
from daq_app.gui.exchanger.campaign.correcting import CorrectionDialog
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.layouts import column, fill, row


class RunButtons(QWidget):
    """Repeat and Exclude act on the state that the big number shows."""

    def __init__(self, plan: Plan, send: Callable[[str, str], None]) -> None:
        super().__init__()
        self._plan, self._number, self._is_excluded, self._other_flow = plan, 0, False, ""
        self._advised_of: tuple[State, ...] = ()
        self._has_advice = False
        self.log = button("&Log now", lambda: send("log", ""))
        self.log.setToolTip("Log a state at once. It is marked as forced.")
        self.skip = button("S&kip", lambda: send("skip", ""))
        self.skip.setToolTip("Pass over the zeroing, or over the present setting of the campaign.")
        self.repeat = button("&Repeat", lambda: send("repeat", str(self._number)))
        self.exclude = button(
            "Ex&clude", lambda: send("include" if self._is_excluded else "exclude", str(self._number))
        )
        for each in (self.repeat, self.exclude):
            each.setToolTip("The state that is selected under States, or else the newest.")
        self.add = button("A&dd setting", lambda: send("add", ""))
        self.reverse = button("Re&versed", lambda: send("direction", self._other_flow))
        third = [self.add] if plan.campaign else [self.reverse] if plan.rig.has_direction else []
        self.correct, self._book = button("Correct…", self._ask_correction), Logbook()
        self.correct.setToolTip("Correct a value that you have typed.")
        self.correct.hide()
        self._send = send
        fill(self, column(row(self.log, self.skip, self.correct), row(self.repeat, self.exclude, *third)))

    def _ask_correction(self) -> None:
        book, send = self._book, partial(self._send, "correct")
        self.dialog = CorrectionDialog(self, self._plan.rig, book.typed, len(book.states), send)
        self.dialog.open()

    def follow(self, book: Logbook, chosen: tuple[int, State] | None, running: bool) -> None:
        plan, can_take_more = self._plan, running and not book.shutting_down
        self._number, self._is_excluded = (chosen[0], chosen[1].excluded) if chosen else (0, False)
        self._book = book
        self.correct.setVisible(running and bool(book.typed))
        self.log.setEnabled(can_take_more and not book.next_start_up_step(plan))
        self.skip.setEnabled(running and book.can_skip(plan))
        self.repeat.setEnabled(can_take_more and chosen is not None)
        self.exclude.setEnabled(chosen is not None)
        self.exclude.setText("In&clude" if self._is_excluded else "Ex&clude")
        if plan.campaign and can_take_more and book.states is not self._advised_of:
            self._advised_of, advice = book.states, next_setting(plan.rig, book.states)
            self._has_advice = advice is not None
            self.add.setToolTip(advice.words if advice else "The states so far suggest no setting.")
        self.add.setEnabled(can_take_more and self._has_advice)
        other = next(flow for flow in DIRECTION_NAMES if flow != (book.flow or plan.rig.flow))
        self._other_flow = other
        self.reverse.setToolTip(f"Press when you have connected the rig for {DIRECTION_NAMES[other]}.")
        self.reverse.setEnabled(running)
