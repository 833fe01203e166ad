"""A run in the window: its screen, with the controls that every run has."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QSizePolicy, QWidget

from daq_app.acquisition.prompts import OperatorPrompts
from daq_app.acquisition.status import Prompt
from daq_app.experiments import replay_session
from daq_app.gui.kit import theme
from daq_app.gui.kit.fields import NumberField, button, paint_button
from daq_app.gui.kit.labels import ElidedLabel, Label, Notice
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.kit.sizing import Scrolling, scaled
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.gui.option_fields import with_labels
from daq_app.gui.screen import make_screen
from daq_app.gui.session_actions import SessionActions
from daq_app.gui.share import ShareButton
from daq_app.gui.status_panel import StatusPanel
from daq_app.sessions.amending import amend_sessions
from daq_app.sessions.live import LiveRun
from daq_app.sessions.reader import open_session
from daq_app.sessions.replay import Replay
from daq_app.sessions.subjects import with_subject


class AnswerBox(QWidget):
    """Answers the first waiting prompt."""

    def __init__(self, notice: Notice) -> None:
        super().__init__()
        self._notice = notice
        self._prompter: OperatorPrompts | None = None
        self.prompt: Prompt | None = None
        self.field = NumberField("The reading")
        self.field.setFixedWidth(scaled(110))
        self.field.returnPressed.connect(self._answer)
        self._unit = Label(size=12)
        self.done_button = button("&Done", self._answer, primary=True)
        self.delegate_button = button("Do it for &me", self._delegate)
        self.delegate_button.setToolTip("Let the simulated operator do this")
        fill(self, row(self.field, self._unit, self.done_button, self.delegate_button))
        self.hide()

    def show_prompts(self, prompter: OperatorPrompts, prompts: Sequence[Prompt]) -> None:
        prompt = next(iter(prompts), None)
        if (prompter, prompt) == (self._prompter, self.prompt):
            return
        self._prompter, self.prompt = prompter, prompt
        self.setVisible(prompt is not None)
        if prompt is None:
            return
        is_review = prompt.topic == "review"
        self.field.clear()
        self.field.setVisible(prompt.unit is not None)
        self._unit.setText(prompt.unit or "")
        self.done_button.setText("F&inish" if is_review else "&Done")
        self.delegate_button.setVisible(prompter.stand_in is not None and not is_review)
        typing = QApplication.focusWidget()
        if not (isinstance(typing, QLineEdit) and typing.text()):  # a note that is being typed keeps the keys
            (self.done_button if prompt.unit is None else self.field).setFocus()

    def _answer(self) -> None:
        if not (self._prompter and self.prompt):
            return
        with refusals_to(self._notice.error):
            self._prompter.answer(
                self.prompt.number, None if self.prompt.unit is None else self.field.value()
            )
            self._notice.dismiss()

    def _delegate(self) -> None:
        with refusals_to(self._notice.error):
            if self._prompter and self.prompt:
                self._prompter.delegate(self.prompt.number)


class RunPage(QWidget):
    ended = Signal()
    session_made = Signal(object)
    resume_wanted = Signal(object)

    def __init__(self, live: LiveRun[Any], in_queue: bool = False) -> None:
        """A queue has its own buttons for stopping and sharing."""
        super().__init__()
        self.live, self._in_queue = live, in_queue
        self.notice = Notice()
        self.screen_widget = make_screen(live.experiment, live.history, live)
        self.pause_button = button("&Pause", self._toggle_pause)
        self.stop_button = button("■ Stop", live.run.stop)
        self.stop_button.setShortcut(QKeySequence(Qt.Key.Key_Escape))
        self.stop_button.setToolTip("Stop and make the bench safe (Esc)")
        paint_button(self.stop_button, theme.STOP)
        self.answer = AnswerBox(self.notice)
        self.share_button = ShareButton(live.path)
        controls: list[QWidget] = [self.share_button, self.pause_button, self.stop_button]
        self.status = StatusPanel(
            with_subject(live.experiment.title, live.experiment.setup), live.simulated, controls, self.answer
        )

        self.note_field = QLineEdit(placeholderText="Type a note for the record, and press Enter")
        self.note_field.setAccessibleName("Note")
        self.note_field.returnPressed.connect(self._add_note)
        self._place = ElidedLabel(f"Recording to {live.path}", muted=True)
        self._place.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.actions_box = SessionActions(live.path, self._replay, self.notice, kind=live.experiment.kind)
        self.replay_button = button("Repla&y", lambda: self.session_made.emit(live.path))
        self.resume_button = button("Resume the r&un", lambda: self.resume_wanted.emit(live.path))
        afterwards = (self.resume_button, self.replay_button, self.actions_box)
        bottom = row((self.note_field, 1), (self._place, 1), *afterwards)
        # On too small a screen only the middle scrolls, and Stop stays in sight.
        self.setLayout(column(self.status, (Scrolling(self.screen_widget), 1), self.notice, bottom))
        for widget in (*afterwards, *(self.share_button, self.stop_button) * in_queue):
            widget.hide()

        self._timer = QTimer(self, interval=self.screen_widget.frame_ms, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.refresh)
        self._end_shown = False
        self._amended: Replay[Any] | None = None
        self.background = Background(self, self.notice.error)
        self.screen_widget.exclusion_wanted.connect(self._exclude_afterwards)

    def _replay(self) -> Replay[Any]:
        live = self.live
        return (
            Replay(open_session(live.path), live.experiment)
            if live.experiment.withholds
            else replay_session(live.path)
        )

    def reworded(self, message: str) -> str:
        """A warning's remedy is one of the fields that correct the session afterwards."""
        corrections = self.live.experiment.corrections
        return with_labels(message, corrections, corrections.kinds())

    def start(self) -> None:
        self.live.start()
        self.follow()

    def follow(self) -> None:
        self._timer.start()

    def refresh(self) -> None:
        active, snapshot, time_s = self.live.active, self.live.snapshot, self.live.time_s
        status = snapshot.status
        self.status.show_status(status, time_s)
        self.answer.show_prompts(self.live.run.prompter, status.prompts)
        self.pause_button.setText("Resume" if status.phase == "paused" else "&Pause")
        if not active and not self._end_shown:
            self._show_end()
        self.screen_widget.show_snapshot(self._amended.final if self._amended else snapshot, time_s)

    def _exclude_afterwards(self, number: int, excluded: bool) -> None:
        """The recording is closed, so it becomes an amendment."""
        live, choice = self.live, "exclude" if excluded else "include"

        def amended() -> Replay[Any]:
            live.wait()
            reason = f"{choice.capitalize()}d in the window, right after the run"
            amend_sessions([live.path], reason, {choice: [number]}, replay_session)
            return replay_session(live.path)

        def show(replay: Replay[Any]) -> None:
            self._amended = replay
            self._place.setText(f"Amended, and saved as {live.path}")

        if not self.background.busy:
            self.background.run(amended, show)

    def _show_end(self) -> None:
        self._end_shown = True
        status, kept = self.live.snapshot.status, self.live.path.exists()
        self.pause_button.setEnabled(False)
        self.stop_button.setEnabled(False)
        self.note_field.hide()
        self._place.setText(f"Saved as {self.live.path}" if kept else "Nothing was recorded.")
        self.resume_button.setVisible(kept and status.phase != "finished" and not self._in_queue)
        self.replay_button.setVisible(kept and not (self._in_queue or self.live.experiment.withholds))
        self.share_button.setEnabled(kept)
        self.actions_box.setVisible(kept)
        if status.unsafe:
            QApplication.beep()
            QApplication.alert(self.window())
        self.ended.emit()

    def _toggle_pause(self) -> None:
        (self.live.run.unpause if self.live.run.paused else self.live.run.pause)()

    def _add_note(self) -> None:
        self.live.add_note(self.note_field.text())
        self.note_field.clear()
