"""Reads an output back while it is on, which also feeds its watchdog."""

from collections.abc import Callable
from typing import Any

from daq_app.acquisition.recorder import Recorder
from daq_app.problems import role_name
from drivers.roles import InstrumentError, SetPointOutput

INTERVAL_S = 2.0
FAILURES = 5  # in a row, which end the run


class OutputWatch:
    """`verify` is told whether to reconnect first."""

    def __init__(
        self,
        role: str,
        output: SetPointOutput,
        verify: Callable[[SetPointOutput, bool], None],
        recorder: Recorder[Any],
    ) -> None:
        self._role, self._output, self._verify, self._recorder = role, output, verify, recorder
        self._failures = 0

    def look(self) -> float:
        """A task for the clock."""
        try:
            if self._output.set_point is not None:
                self._verify(self._output, self._failures > 1)
        except InstrumentError as error:
            self._failures += 1
            message = f"{role_name(self._role)}: {error}"
            if self._failures == FAILURES:
                raise InstrumentError(message) from error
            self._recorder.alarm(f"output {self._role}", "instrument", message)
            return INTERVAL_S / 2
        self._failures = 0
        self._recorder.clear_alarm(f"output {self._role}")
        return INTERVAL_S
