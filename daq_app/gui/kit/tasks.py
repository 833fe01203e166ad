"""Slow work off the window's thread."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer

from daq_app.problems import InputError
from daq_app.system.fault_log import log_fault
from drivers.roles import InstrumentError

T = TypeVar("T")
REFUSALS = (InputError, InstrumentError, OSError)  # their messages are meant for the user


@contextmanager
def refusals_to(show: Callable[[str], object]) -> Iterator[None]:
    """A refusal ends the block, and is shown."""
    try:
        yield
    except REFUSALS as error:
        show(str(error))


class Background(QObject):
    """Runs a job and reports on the window's thread. Only the newest job's result is reported."""

    def __init__(self, parent: QObject, on_error: Callable[[str], object]) -> None:
        super().__init__(parent)
        self._on_error = on_error
        self._pending: tuple[Future[Any], Callable[[Any], object]] | None = None
        # Polling keeps worker threads away from Qt objects, which may be gone when a job ends.
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._collect)

    @property
    def busy(self) -> bool:
        return self._pending is not None

    def run(self, work: Callable[[], T], on_done: Callable[[T], object]) -> None:
        future: Future[T] = Future()
        self._pending = (future, on_done)
        threading.Thread(target=_perform, args=(work, future), daemon=True).start()
        self._timer.start()

    def cancel(self) -> None:
        """The job runs on, but is not reported."""
        self._pending = None
        self._timer.stop()

    def _collect(self) -> None:
        if self._pending is None or not self._pending[0].done():
            return
        (future, on_done), self._pending = self._pending, None
        self._timer.stop()
        error = future.exception()
        if error is None:
            on_done(future.result())
        elif isinstance(error, REFUSALS):
            self._on_error(str(error))
        else:
            self._on_error(log_fault(error))


def _perform(work: Callable[[], T], future: Future[T]) -> None:
    try:
        future.set_result(work())
    except Exception as error:  # noqa: BLE001 - handed to the window's thread, which shows it
        future.set_exception(error)
