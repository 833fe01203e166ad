"""Keeps a digitiser's stream flowing, whatever the procedure waits for, and gives its scans their times."""

import math
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from daq_app.acquisition.clock import SteppedClock
from daq_app.acquisition.records import Array
from daq_app.acquisition.run import Run, RunFailed
from drivers.roles import InstrumentError, RateRefused, Scans, StreamSensor

FETCH_S, LONGEST_FETCH_S = 0.05, 0.2
# Each call into numpy lets go of the interpreter, and by default waits 5 ms to get it back from the window.
THREAD_TURN_S = 0.0005
CLOCK_TOLERANCE = 1e-3  # the digitiser's clock may be this much faster than the computer's
RATE_ROUNDING = 1e-7  # a T7 tells its rate in single precision
MOST_WAITING_SAMPLES = 2**23
FRUITLESS_STARTS = 5
LOST_BY_DEVICE = "The digitiser could not hand them over in time. Lower the rate, or check its link."
LOST_BY_COMPUTER = "This computer could not store them in time. Lower the rate, or close other programs."

_switch_intervals: list[float] = []  # as each running stream found it, the interpreter's own first


@contextmanager
def _quick_turns() -> Iterator[None]:
    _switch_intervals.append(sys.getswitchinterval())
    sys.setswitchinterval(THREAD_TURN_S)
    try:
        yield
    finally:
        sys.setswitchinterval(_switch_intervals.pop())


def on_grid(values: Array, resolution: float) -> Array:
    """Rounded by a quarter of the resolution at most, which lets the session file pack them."""
    if not 0 < resolution < math.inf:
        return values
    step = 2.0 ** math.floor(math.log2(resolution / 2))
    return np.rint(values / step) * step


@dataclass(frozen=True)
class Piece:
    """Scans without a hole."""

    scans: Scans
    origin_s: float  # the time of scan 0
    rate_Hz: float
    loss: str  # why scans are missing before these, if any are

    @property
    def times(self) -> Array:
        times = np.arange(self.scans.first, self.scans.first + len(self.scans), dtype=float)
        times /= self.rate_Hz
        times += self.origin_s
        return times


class StreamReader:
    """`take` starts the stream, and starts it again after a fault. Gaps are recorded, with an alarm."""

    def __init__(self, run: Run[Any], sensor: StreamSensor, rate_Hz: float) -> None:
        self._run, self._sensor, self._wanted_Hz = run, sensor, rate_Hz
        self.rate_Hz = rate_Hz  # the real one, once the stream has started
        # Stepped time waits for nobody. In real time the digitiser sets the pace, so it is asked early.
        self._eagerness = 1.0 if isinstance(run.clock, SteppedClock) else 1 + CLOCK_TOLERANCE
        self._fetching = threading.Lock()
        self._waiting: deque[Piece | Exception] = deque()
        self._flowing = self._started = False
        self._origin_s, self._position, self._fruitless = 0.0, 0, 0
        self._fault = self._loss = ""  # why the stream ended, and why scans are missing before the next ones
        self._last_s = -math.inf  # of the newest scan that was taken
        self._resting = True  # no scan is expected to follow that one
        self._unless_refused(lambda: sensor.check_rate(rate_Hz))
        run.at_the_end.enter_context(_quick_turns())
        run.repeat(self._fetch)

    def take(self, most: int) -> Piece:
        """The next scans: at least one, and none of them in the future."""
        while not isinstance(piece := self._next(), Piece):
            self._recover(piece)
        if len(piece.scans) > most:
            self._waiting.appendleft(replace(piece, scans=piece.scans.part(most, None), loss=""))
            piece = replace(piece, scans=piece.scans.part(0, most))
        first_s = piece.origin_s + piece.scans.first / piece.rate_Hz
        if piece.loss and not self._resting:
            self._record_gap(first_s, piece.loss)
        self._last_s = first_s + (len(piece.scans) - 1) / piece.rate_Hz
        self._resting, self._fault, self._fruitless = False, "", 0
        self._run.sleep(max(self._last_s - self._run.clock.now(), 0.0))
        return piece

    def stop(self, fault: str = "") -> None:
        """Never waits, as the bench may be on its way to the safe state. A fault makes the hole a gap."""
        self._flowing = self._started = False
        self._resting, self._fault = self._resting or not fault, fault
        self._sensor.stop_stream()

    def _next(self) -> Piece | Exception:
        if not self._started:
            with self._fetching:
                self._waiting.clear()
                self._loss = self._fault
            self._unless_refused(self._start)
        while not self._waiting:
            self._run.sleep(FETCH_S)
        return self._waiting.popleft()

    def _start(self) -> None:
        self.rate_Hz = self._sensor.start_stream(self._wanted_Hz)
        self._origin_s = max(self._run.recorder.mark(), self._last_s + 2 / self.rate_Hz)
        self._position = 0
        self._flowing = self._started = True

    def _unless_refused(self, action: Callable[[], None]) -> None:
        def attempt() -> None:
            try:
                action()
            except RateRefused as refusal:  # no retry would help
                raise RunFailed(str(refusal)) from refusal

        self._run.command(self._sensor, attempt)

    def _recover(self, error: Exception) -> None:
        self._started, self._fruitless = False, self._fruitless + 1
        if isinstance(error, RateRefused) or not isinstance(error, InstrumentError):
            raise error
        self._run.sleep(0.0)  # a wait that Stop cut short is no fault
        self._fault = self._fault or str(error)
        self._run.recorder.alarm("stream", "stream_gap", f"The stream broke off, which leaves a gap. {error}")
        if self._fruitless == FRUITLESS_STARTS:
            raise RunFailed(f"The stream failed {FRUITLESS_STARTS} times in a row. {error}") from error

    def _record_gap(self, first_s: float, reason: str) -> None:
        lost, recorder = round((first_s - self._last_s) * self.rate_Hz) - 1, self._run.recorder
        recorder.emit("stream_gap", start_s=self._last_s, end_s=first_s, lost=lost, reason=reason)
        recorder.alarm("stream", "stream_gap", f"{lost} scans were lost, which leaves a gap. {reason}")

    def _fetch(self) -> float:
        """A task of the clock. Returns the seconds until it is due again."""
        with self._fetching:
            elapsed_s = (self._run.clock.now() - self._origin_s) * self._eagerness
            due = int(elapsed_s * self.rate_Hz * (1 - RATE_ROUNDING)) - self._position
            if not self._flowing or due <= 0:
                return FETCH_S
            most = math.ceil(LONGEST_FETCH_S * self.rate_Hz)
            try:
                pieces = self._sensor.read_stream(min(due, most))
            except Exception as error:  # noqa: BLE001 - met on the procedure's thread, after the scans before it
                self._flowing = False
                self._waiting.append(error)
                return FETCH_S
            for scans in pieces:
                self._queue(scans)
            return 0.0 if due > most and pieces else FETCH_S

    def _queue(self, scans: Scans) -> None:
        if scans.first != self._position:
            self._loss = self._loss or LOST_BY_DEVICE
        self._position = scans.first + len(scans)
        waiting = sum(piece.scans.values.size for piece in tuple(self._waiting) if isinstance(piece, Piece))
        if waiting > MOST_WAITING_SAMPLES:  # fetching goes on, so that the wire's current is still watched
            self._loss = LOST_BY_COMPUTER
        else:
            self._waiting.append(Piece(scans, self._origin_s, self.rate_Hz, self._loss))
            self._loss = ""
