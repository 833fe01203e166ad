"""What instruments set on the exchanger rig: its thermostat and its pumps, with their watchdogs."""

import math
from collections.abc import Callable

FULL_FLOW_L_H = {"hot_flow": 1100.0, "cold_flow": 850.0}
DEAD_SHARE = 0.2  # of full speed; below it a pump does not lift the water
PUMP_LAG_S = 1.5
FAULTS = ("hot_flow_blocked", "cold_flow_blocked", "thermostat_runs_away")


class RigControls:
    """It outlives the rig, as the instruments do. What no instrument has taken over is worked by hand."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.now = now
        self.catch_up: Callable[[], object] = lambda: self.expire(now())  # the rig's, once there is one
        self.heater_on: bool | None = None
        self.heater_C = 25.0
        self.speeds: dict[str, float] = {}  # by flow, as shares of full speed
        self.flows_l_h: dict[str, float] = {}
        self.faults: set[str] = set()
        self.dry_s = self.longest_dry_s = 0.0  # for which the heater has been on without a flow
        self._watchdogs: dict[object, tuple[float, Callable[[], None]]] = {}

    def watch(self, owner: object, seconds: float, action: Callable[[], None]) -> None:
        """Start a watchdog afresh; 0 switches it off. Call `catch_up` first."""
        self._watchdogs[owner] = (self.now() + seconds if seconds else math.inf, action)

    def expire(self, time_s: float) -> None:
        for owner, (due_s, action) in tuple(self._watchdogs.items()):
            if due_s <= time_s:
                del self._watchdogs[owner]
                action()

    def step(self, time_s: float, step_s: float) -> bool:
        """Returns whether a flow has changed."""
        self.expire(time_s)
        before = dict(self.flows_l_h)
        for name, speed in self.speeds.items():
            head = max(speed**2 - DEAD_SHARE**2, 0.0) / (1 - DEAD_SHARE**2)
            final, flow = FULL_FLOW_L_H[name] * math.sqrt(head), self.flows_l_h.get(name, 0.0)
            flow = final + (flow - final) * math.exp(-step_s / PUMP_LAG_S) if abs(flow - final) > 2 else final
            self.flows_l_h[name] = 0.0 if f"{name}_blocked" in self.faults else flow
        return self.flows_l_h != before

    def note_heating(self, has_flow: bool, step_s: float) -> None:
        self.dry_s = self.dry_s + step_s if self.heater_on and not has_flow else 0.0
        self.longest_dry_s = max(self.longest_dry_s, self.dry_s)

    def drive(self, name: str, share: float) -> None:
        self.speeds[name] = min(max(share, 0.0), 1.0)
