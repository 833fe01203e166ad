"""Slow work with a bar. Work that is no longer wanted ends at its next step."""

import threading
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar

from daq_app.gui.kit.sizing import scaled
from daq_app.gui.kit.tasks import Background
from daq_app.problems import InputError
from daq_app.tables.options import Progress

T = TypeVar("T")
STEPS = 200


class _Unwanted(BaseException):
    """No handler of the work's own errors may take it."""


class WorkBar(QProgressBar):
    def __init__(self, on_error: Callable[[str], object]) -> None:
        super().__init__(maximum=STEPS)
        self.setFixedWidth(scaled(140))
        self.background = Background(self, on_error)
        self._done, self._unwanted = [0.0], [threading.Event()]
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show)
        newest = self._unwanted
        self.destroyed.connect(lambda: newest[0].set())
        self.hide()

    def run(self, work: Callable[[Progress], T], on_done: Callable[[T], object]) -> None:
        self.cancel()
        done, unwanted = self._done, self._unwanted[0] = [0.0], threading.Event()

        def progress(share: float) -> None:
            if unwanted.is_set():
                raise _Unwanted
            done[0] = share

        def whole() -> T:
            try:
                return work(progress)
            except _Unwanted:
                raise InputError("The work was cancelled, and nothing was saved.") from None

        self.background.run(whole, on_done)
        self._timer.start()

    def interrupt(self) -> None:
        """How the work ends is still reported."""
        self._unwanted[0].set()

    def cancel(self) -> None:
        self.interrupt()
        self.background.cancel()

    def _show(self) -> None:
        self.setValue(round(STEPS * self._done[0]))
        self.setVisible(self.background.busy)
        if not self.background.busy:
            self._timer.stop()
