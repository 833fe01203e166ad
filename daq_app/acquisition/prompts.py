"""Operator prompts: requests go out as prompts, and answers come back from the window or terminal."""

import itertools
import math
import threading
from collections.abc import Callable
from typing import Any

from daq_app.acquisition.recorder import Recorder
from daq_app.problems import InputError
from drivers.roles import Request

StandIn = Callable[[Request], float | None]


class Stopped(Exception):
    """Raised in a procedure when the run is to end early."""


class Unanswered(Exception):
    """Standard input has ended, or the program is being terminated: asking again will not help."""


def check_reading(value: float, span: tuple[float, float], unit: str) -> None:
    if not span[0] <= value <= span[1]:
        limits = f"from {span[0]:g} to {span[1]:g}" if span[1] < math.inf else f"from {span[0]:g}"
        raise InputError(
            f"{value:g} cannot be the reading: the scale runs {limits} {unit}. Type what it shows."
        )


class OperatorPrompts:
    """The `Operator` that drivers and procedures talk to."""

    def __init__(self, recorder: Recorder[Any], attended: bool) -> None:
        self.attended = attended  # False: the stand-in answers at once
        self.stand_in: StandIn | None = None  # the simulated operator, on a simulated bench
        self._recorder = recorder
        self._numbers = itertools.count(1)
        self._changed = threading.Condition()
        self._open: dict[int, Request] = {}
        self._answers: dict[int, float] = {}
        self._thread = threading.local()
        self._stopped = self._unattended = False

    def instruct(self, request: Request) -> None:
        self.ask(request)

    def ask(self, request: Request) -> float:
        self._check_open(request)
        number = self.post(request)
        try:
            with self._changed:
                while number not in self._answers:
                    self._check_open(request)
                    self._changed.wait()
                return self._answers[number]
        finally:
            self.withdraw(number)

    def post(self, request: Request) -> int:
        """Show a prompt without waiting for it. `withdraw` it when it has served."""
        number = next(self._numbers)
        self._open[number] = request
        self._recorder.emit(
            "prompted", number=number, topic=request.topic, text=request.text, unit=request.unit
        )
        if not self.attended:
            self.delegate(number)
        return number

    def is_answered(self, number: int) -> bool:
        return number in self._answers

    def poll(self, number: int) -> float | None:
        """The answer to a posted prompt, once it has come. Raises as `ask` does."""
        if number not in self._answers:
            self._check_open(self._open.get(number))
        return self._answers.get(number)

    def withdraw(self, number: int) -> None:
        self._answers.pop(number, None)
        if self._open.pop(number, None):
            self._recorder.emit("withdrawn", number=number)

    def answer(self, number: int, value: float | None = None) -> None:
        """A value that cannot have been read is refused, and the prompt stays."""
        if (request := self._open.get(number)) and request.span and value is not None:
            check_reading(value, request.span, request.unit or "")
        self._take(number, value)

    def _take(self, number: int, value: float | None) -> None:
        if self._open.pop(number, None):
            self._recorder.emit("answered", number=number, value=value)
            with self._changed:
                self._answers[number] = value or 0.0
                self._changed.notify_all()

    def delegate(self, number: int) -> None:
        """Let the simulated operator deal with a prompt."""
        if self.stand_in and (request := self._open.get(number)):
            self._take(number, self.stand_in(request))

    def assume(self, request: Request) -> None:
        """A real operator has done this before the run; the simulated one does it now."""
        if self.stand_in:
            self.stand_in(request)

    def stop(self) -> None:
        """End every wait for an answer, except those for the safe state."""
        with self._changed:
            self._stopped = True
            self._changed.notify_all()

    def outlast_stop(self) -> None:
        """The calling thread's prompts are for the safe state, so they are shown after a stop too."""
        self._thread.outlasts_stop = True

    def cancel(self) -> None:
        """Nobody is left to answer, not even about the safe state."""
        with self._changed:
            self._unattended = True
            self._changed.notify_all()

    def _check_open(self, request: Request | None) -> None:
        if self._stopped and not hasattr(self._thread, "outlasts_stop"):
            raise Stopped
        if self._unattended and self.attended:
            raise Unanswered(
                f"Nobody is there to answer the prompt. {request.text if request else ''}".strip()
            )
