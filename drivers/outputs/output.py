"""What the drivers of named outputs share."""

import math
from typing import Any

from drivers.driver import Context, Driver
from drivers.roles import InstrumentError
from drivers.settings import OutputSettings

READ_BACK_SHARE = 2e-3  # of the span between the limits


class OutputDriver(Driver):
    """Write `send`, `read_back` and `make_safe`. While it is on, `verify` is called every few seconds."""

    role = "output"
    settings: OutputSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self.sent = math.nan  # while it is off, or has not been set

    def rounded(self, value: float) -> float:
        """What the instrument would really be given."""
        return value

    def send_set_point(self, value: float) -> None:
        raise NotImplementedError

    def read_back(self) -> float | None:
        raise NotImplementedError

    def switch_on(self) -> None:
        """Arm the watchdog, and start it."""

    def keep_alive(self) -> None:
        """Feed the watchdog, and raise unless it is still on."""

    def set(self, value: float) -> float:
        """A set-point that it has already is not sent again, since many store each one."""
        value, (low, high) = self.rounded(value), self.settings.limits
        if not (low <= value <= high or value == self.settings.safe_value):
            raise InstrumentError(f"The set-point is rounded to {value:g}, which is outside limits.")
        was_off, self.sent = math.isnan(self.sent), math.nan
        if not self.has_set_point(value):
            self.send_set_point(value)
            self.check_set_point(value)  # before it is switched on at whatever the last user left
        if was_off:
            self.switch_on()
        self.keep_alive()
        self.sent = value
        return value

    def verify(self) -> None:
        if not math.isnan(self.sent):
            self.keep_alive()
            self.check_set_point(self.sent)

    def has_set_point(self, value: float) -> bool:
        return self.read_back() == value

    def check_set_point(self, sent: float) -> None:
        low, high = self.settings.limits
        if (shown := self.read_back()) is not None and abs(shown - sent) > READ_BACK_SHARE * (high - low):
            raise InstrumentError(
                f"Its set-point is {shown:g}, but {sent:g} was set. Check that it is on remote control."
            )
