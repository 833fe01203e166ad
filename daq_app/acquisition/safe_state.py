"""Switches a bench's outputs off. Each has its own thread, so none waits for a silent one or a prompt."""

import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import nullcontext, suppress
from typing import NamedTuple

from daq_app.acquisition.polling import reconnect
from daq_app.problems import role_name
from drivers.roles import Actuator, Instrument, InstrumentError, Output, Station

ATTEMPTS = 3
HEAD_START_S = 0.25  # that each place in the order has over the next, unless it is done sooner


class _Switch(NamedTuple):
    station: Station
    output: Output
    gate: threading.RLock  # held by whoever commands it
    done: threading.Event


def actuators(stations: Sequence[Station]) -> list[Station]:
    return [station for station in stations if isinstance(station.instrument, Actuator)]


def connect_all(stations: Sequence[Station]) -> Iterator[tuple[Station, str | InstrumentError]]:
    """Each station with its identity or its fault.

    Even connecting can stop an output (opening a port restarts an Arduino), so one is left alone while an
    output that needs it cannot be reached.
    """
    silent_roles, silent_drivers = set[str](), []
    for station in stations:
        driver = getattr(station.instrument, "driver", station.instrument)  # one may fill two stations
        if driver in silent_drivers or (station.output and silent_roles & set(station.output.waits_for)):
            continue
        try:
            identity = _connect(station.instrument)
        except InstrumentError as error:
            silent_roles.add(station.role)
            silent_drivers.append(driver)
            yield station, error
        else:
            yield station, identity


def _connect(instrument: Instrument) -> str:
    try:
        return instrument.connect()
    except InstrumentError:  # a reply to a run that was killed may have been waiting
        instrument.close()
        return instrument.connect()


class SafeState:
    """`prepare_thread` is called first on each thread that switches an output off."""

    def __init__(
        self, stations: Sequence[Station], prepare_thread: Callable[[], None] = lambda: None
    ) -> None:
        switches = (
            _Switch(
                station,
                station.output or Output(station.role, order=place),
                threading.RLock(),
                threading.Event(),
            )
            for place, station in enumerate(actuators(stations))
        )
        self._switches = {
            each.station.role: each for each in sorted(switches, key=lambda each: each.output.order)
        }
        self._prepare_thread = prepare_thread
        self._begun = threading.Lock()
        self._by_hand: dict[str, str | None] = {}

    def gate(self, instrument: Instrument) -> threading.RLock:
        """Held from the check that the run goes on to a command's end, so none follows the safe one."""
        gates = (each.gate for each in self._switches.values() if each.station.instrument is instrument)
        return next(gates, None) or threading.RLock()

    def begin(self, reached: Collection[Station], spared: Collection[str] = ()) -> None:
        """Returns at once.

        Nothing is sent to what was never `reached`: another instrument may be on its port.
        """
        if not self._begun.acquire(blocking=False):
            return
        began_s = time.monotonic()
        for role, switch in self._switches.items():
            if role in spared:
                switch.done.set()
                continue
            arguments = (switch, switch.station in reached, began_s)
            try:
                threading.Thread(target=self._switch_off, args=arguments, daemon=True).start()
            except (RuntimeError, MemoryError):  # no thread is to be had
                self._switch_off(*arguments)

    def outcome(self) -> Iterator[tuple[str, str | None]]:
        """Waits for each output.

        Gives its role, with None once it is confirmed safe, or what to do by hand.
        """
        for role, switch in self._switches.items():
            switch.done.wait()
            if role in self._by_hand:
                yield role, self._by_hand[role]

    def _switch_off(self, switch: _Switch, reached: bool, began_s: float) -> None:
        role, output = switch.station.role, switch.output
        unsafe = f"NOT CONFIRMED SAFE: {role_name(role)}."
        self._by_hand[role] = f"{unsafe} {output.by_hand}"
        try:
            self._prepare_thread()
            if not self._await_turn(output, began_s):
                self._by_hand[role] = f"{unsafe} {output.if_left_on}"
            elif fault := _attempts(switch) if reached else "It could not be reached.":
                self._by_hand[role] = f"{unsafe} {output.by_hand} ({fault})"
            else:
                self._by_hand[role] = None
        finally:
            switch.done.set()

    def _await_turn(self, output: Output, began_s: float) -> bool:
        """Returns whether all that need this output are confirmed safe."""
        earlier = [each for each in self._switches.values() if each.output.order < output.order]
        places = min(len({each.output.order for each in earlier}), 2)
        for each in earlier:
            each.done.wait(max(began_s + places * HEAD_START_S - time.monotonic(), 0.0))
        needing = [role for role in output.waits_for if role in self._switches]
        return all(self._switches[role].done.wait() and not self._by_hand.get(role, "on") for role in needing)


def _attempts(switch: _Switch) -> str | None:
    """The last fault, or None once it is confirmed."""
    instrument, fault = switch.station.instrument, None
    assert isinstance(instrument, Actuator)
    for _ in range(1 if switch.station.by_hand else ATTEMPTS):
        try:
            with getattr(instrument, "priority", nullcontext)(), switch.gate:
                if fault:
                    with suppress(InstrumentError):  # a standby command may get through where replies do not
                        reconnect(instrument)
                instrument.make_safe()
            return None
        except Exception as error:  # noqa: BLE001 - not even a driver's bug may leave an output on unsaid
            fault = str(error) or repr(error)
    return fault


def make_safe(stations: Sequence[Station], reached: Collection[Station]) -> Iterator[tuple[str, str | None]]:
    """For a bench that no run holds."""
    safe_state = SafeState(stations)
    safe_state.begin(reached)
    return safe_state.outcome()
