"""The replay's transport: play, speed, scrub, step and jump."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QPushButton, QSlider, QWidget

from daq_app.gui.kit.fields import ChoiceBox, button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import fill, row
from daq_app.gui.kit.sizing import scaled
from daq_app.presentation.notation import show_duration
from daq_app.sessions.replay import Replay

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)
SLIDER_STEPS = 100_000


class Timeline(QWidget):
    def __init__(self, replay: Replay[Any]) -> None:
        super().__init__()
        self.replay = replay
        self.time_s = 0.0
        self._last_tick: float | None = None  # set while playing
        self.play_button = button("&Play", lambda: self.play(not self.playing), primary=True)
        self.play_button.setMinimumWidth(scaled(86))
        self.speed_box = ChoiceBox("Speed", {speed: f"{speed:g} ×" for speed in SPEEDS})
        self.set_speed(1.0)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(SLIDER_STEPS)
        self.slider.setSingleStep(SLIDER_STEPS // 500)
        self.slider.setPageStep(SLIDER_STEPS // 20)
        self.slider.setAccessibleName("Time")
        self.slider.valueChanged.connect(
            lambda value: self.seek(value / SLIDER_STEPS * self.replay.duration_s)
        )
        self.target_box = ChoiceBox("What to jump to", ["Point", "Alarm", "Note", "Event"])
        self.step_back, self.step_on = self._arrows("sample", self._step, "Ctrl")
        self.jump_back, self.jump_on = self._arrows("one", self._jump, "Alt")
        fill(
            self,
            row(
                *(
                    self.play_button,
                    self.speed_box,
                    (self.slider, 1),
                    Label(show_duration(replay.duration_s)),
                ),
                *(Label("  Step"), self.step_back, self.step_on),
                *(Label("  Jump to"), self.target_box, self.jump_back, self.jump_on),
            ),
        )

    @property
    def playing(self) -> bool:
        return self._last_tick is not None

    def set_speed(self, speed: float) -> None:
        self.speed_box.set_value(speed, f"{speed:g} ×")

    def play(self, playing: bool) -> None:
        if playing and self.time_s >= self.replay.duration_s:
            self.seek(0.0)
        self._last_tick = time.monotonic() if playing else None
        self.play_button.setText("&Pause" if playing else "&Play")

    def tick(self) -> None:
        """Move on by the real time since the last tick."""
        if self._last_tick is None:
            return
        now = time.monotonic()
        elapsed, self._last_tick = now - self._last_tick, now
        if not self.slider.isSliderDown():
            self.advance(elapsed)

    def advance(self, real_seconds: float) -> None:
        self.seek(self.time_s + real_seconds * self.speed_box.value())
        if self.time_s >= self.replay.duration_s:
            self.play(False)

    def seek(self, time_s: float) -> None:
        self.time_s = min(max(time_s, 0.0), self.replay.duration_s)
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(SLIDER_STEPS * self.time_s / (self.replay.duration_s or 1.0)))

    def _step(self, later: bool) -> None:
        self.play(False)
        if (time_s := self.replay.session.history.neighbour_s(self.time_s, later)) is not None:
            self.seek(time_s)

    def _jump(self, later: bool) -> None:
        kinds = {"Point": self.replay.experiment.landmarks, "Alarm": ("alarm",), "Note": ("note",)}
        wanted = kinds.get(self.target_box.currentText())
        times = [event.time_s for event in self.replay.events if wanted is None or event.kind in wanted]
        index = bisect_right(times, self.time_s) if later else bisect_left(times, self.time_s) - 1
        if 0 <= index < len(times):
            self.play(False)
            self.seek(times[index])

    def _arrows(self, what: str, move: Callable[[bool], None], key: str) -> tuple[QPushButton, QPushButton]:
        back, on = button("◀", lambda: move(False)), button("▶", lambda: move(True))
        for arrow, name, side in ((back, "Previous", "Left"), (on, "Next", "Right")):
            arrow.setFixedWidth(34)
            arrow.setAutoRepeat(True)
            arrow.setShortcut(f"{key}+{side}")
            arrow.setAccessibleName(f"{name} {what}")
            arrow.setToolTip(f"{name} {what} ({key}+{side})")
        return back, on
