"""Tells an air thermometer's glitches from its readings. The wire is heated by what it lets through."""

import math
from collections.abc import Callable

from drivers.roles import Missing, Reading

AIR = "air_temperature"
COLDEST_C, HOTTEST_C = -50.0, 200.0
ROOM_C, ROOM_WITHIN_K = 22.0, 12.0
JUMP_K, STEP_K = 2.0, 5.0  # from one reading to the next; and if the one after agrees, or it is typed
WANDER_K_S = 0.05  # widens the jump while no reading is believed, so that a real step is taken in the end
RESTING_VALUES_C = (85.0, 0.0)  # of a DS18B20 that has restarted, and of a converter whose data line is low
FIRST_AGREEING = 3  # readings before a start outside a room's range is believed
ESTABLISHED = 30  # readings after which a level is no longer outvoted


class AirValidator:
    def __init__(self, now: Callable[[], float], typed: bool) -> None:
        self._now, self._typed = now, typed
        self._jump_K = STEP_K if typed else JUMP_K
        self._level_C, self._level_s, self._votes = math.nan, 0.0, 0  # the newest reading that was believed
        self._rival_C, self._rival_votes = math.nan, 0  # the newest that was not

    def __call__(self, celsius: Reading) -> Reading:
        if isinstance(celsius, Missing) or math.isnan(celsius):
            return celsius
        if not COLDEST_C <= celsius <= HOTTEST_C:
            return self._refusal(celsius, "is no temperature of a tunnel's air")
        if self._follows(celsius):
            return self._believe(celsius, self._votes + 1)
        if celsius in RESTING_VALUES_C and not self._typed:
            return self._refusal(celsius, "is what a thermometer reports after a fault")
        agrees = abs(celsius - self._rival_C) <= (0.0 if self._typed else self._jump_K)
        self._rival_C, self._rival_votes = celsius, self._rival_votes + 1 if agrees else 1
        if self._rival_wins():
            return self._believe(celsius, self._rival_votes)
        if self._votes:
            return self._refusal(celsius, f"is a jump from {self._level_C:g} °C")
        return self._refusal(celsius, "is unusual for a room") if self._typed else math.nan

    def _follows(self, celsius: float) -> bool:
        if not self._votes:
            return abs(celsius - ROOM_C) <= ROOM_WITHIN_K
        may_wander = not self._typed and celsius not in RESTING_VALUES_C
        wander_K = WANDER_K_S * (self._now() - self._level_s) if may_wander else 0.0
        return abs(celsius - self._level_C) <= self._jump_K + wander_K

    def _rival_wins(self) -> bool:
        """The first readings may have been the false ones."""
        if self._typed or abs(self._rival_C - self._level_C) <= STEP_K:
            return self._rival_votes > 1
        if self._votes and abs(self._rival_C - ROOM_C) > abs(self._level_C - ROOM_C):
            return False
        return self._votes < ESTABLISHED and self._rival_votes >= max(self._votes + 1, FIRST_AGREEING)

    def _believe(self, celsius: float, votes: int) -> float:
        self._level_C, self._level_s, self._votes = celsius, self._now(), votes
        self._rival_C, self._rival_votes = math.nan, 0
        return celsius

    def _refusal(self, celsius: float, why: str) -> Missing:
        remedy = (
            "Read it again; a possible value is taken when typed twice."
            if self._typed
            else "Check the sensor."
        )
        return Missing("implausible", f"{celsius:g} °C {why}, and is not used. {remedy}")
