"""An interlock that cannot see has tripped: this tells when a channel gives no good readings."""

import math

from daq_app.acquisition.clock import Clock
from drivers.roles import Missing, Reading

LOOK_S, SHORTEST_LOOK_WALL_S = 0.1, 0.01
BLIND_S = 5.0  # beyond the channel's own interval
OVERLOAD_S = 0.5  # the value may be anything, so the output is off within a second


def look_interval_s(clock: Clock) -> float:
    """How often an interlock's task looks. Sped-up time must leave the instruments time to answer."""
    return max(LOOK_S, SHORTEST_LOOK_WALL_S * clock.speed)


class Sight:
    """Call `note` with each reading, and `look` from a task of the clock."""

    def __init__(self, clock: Clock, interval_s: float, blind_s: float = BLIND_S) -> None:
        self._clock, self._longest_s = clock, interval_s + blind_s
        self._unseen_s = 0.0  # counted in looks, so that a PC that stands still does not blame the instrument
        self.fault: Missing | None = None
        self._overloaded_s, self._was_overloaded_just_now = math.inf, False

    def note(self, reading: Reading, age_s: float = 0.0) -> None:
        if not isinstance(reading, Missing):
            if age_s and self._was_overloaded_just_now:
                return  # a burst's samples are older than that news
            self._was_overloaded_just_now = False
            self._unseen_s, self.fault, self._overloaded_s = 0.0, None, math.inf
            return
        self.fault = reading
        if reading.code == "overload":
            self._overloaded_s = min(self._overloaded_s, self._clock.now() - age_s)
            self._was_overloaded_just_now |= not age_s

    def look(self) -> float:
        """Returns the seconds until the next look."""
        interval_s = look_interval_s(self._clock)
        self._unseen_s += interval_s
        return interval_s

    @property
    def is_overloaded(self) -> bool:
        return self._clock.now() - self._overloaded_s >= OVERLOAD_S

    @property
    def blindness(self) -> str:
        """Why the channel cannot be seen, or nothing while it can."""
        if not (self.is_overloaded or self._unseen_s > self._longest_s):
            return ""
        return fault.reason if (fault := self.fault) else "Its instrument gives no reading."
