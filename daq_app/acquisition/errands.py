"""A procedure that carries out what another thread hands it, one call at a time."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from daq_app.acquisition.run import IDLE_S, Run
from daq_app.problems import InputError


class Errands:
    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()

    def hand_in(self, errand: Callable[[], Any]) -> Future[Any]:
        """Its future gets its result, or its InputError. Any other error ends the run, and is never set."""
        future: Future[Any] = Future()
        self._waiting.put((errand, future))
        return future

    def finish(self) -> None:
        self._waiting.put(None)

    def serve(self, run: Run[Any]) -> None:
        """Stepped time stands still between errands."""
        while True:
            if not threading.main_thread().is_alive():  # the script has ended, and forgotten its bench
                run.stop()
            try:
                entry = self._waiting.get(timeout=IDLE_S)
            except queue.Empty:
                continue
            finally:
                run.check()
            if entry is None:
                return
            try:
                entry[1].set_result(entry[0]())
            except InputError as refusal:
                entry[1].set_exception(refusal)
