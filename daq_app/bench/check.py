"""Tests a bench's instruments: who answers, and what it reads. Nothing is switched on."""

import math
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace

from daq_app.bench.bench import Bench, BenchFile, Nobody, open_bench
from daq_app.bench.left_on import left_on
from daq_app.bench.port_locks import holding_ports
from daq_app.problems import InputError
from drivers.roles import (
    Actuator,
    Channel,
    InstrumentError,
    Missing,
    Reading,
    Sensor,
    SetPointOutput,
    Station,
)

LIVE_INTERVAL_S = 0.5
FAN_SPARED = "Not tested: opening its port might stop the fan, and the wire may still carry current."


@dataclass(frozen=True)
class Check:
    role: str
    identity: str | None
    ok: bool
    message: str
    readings: Mapping[Channel, Reading] = field(default_factory=dict)


def show_reading(channel: Channel, reading: Reading) -> str:
    if isinstance(reading, Missing):
        return "missing"
    if math.isnan(reading):
        return "none while the wire is off"
    return f"{reading * 1e3:.3f} mA" if channel.unit == "A" else f"{reading:.5g} {channel.unit}"


def check_bench(file: BenchFile) -> list[Check]:
    with _opened(file) as bench:
        return _first_checks(file, bench)


class LiveCheck:
    """Connects and keeps reading, on its own thread, once the check `after` has released its ports."""

    def __init__(self, file: BenchFile, after: "LiveCheck | None" = None) -> None:
        self.roles = [entry.role for entry in file.entries]
        self.checks: dict[str, list[Check]] = {}  # by table, which may hold several stations
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(file, after), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def wait(self) -> None:
        """Stop, and return once the ports are free."""
        self.stop()
        self._thread.join()

    def _run(self, file: BenchFile, after: "LiveCheck | None") -> None:
        if after:
            after.wait()
        tables = {channel.name: entry.role for entry in file.entries for channel in entry.channels}
        tables |= {role: role for role in self.roles}
        try:
            with _opened(file) as bench:
                checks = _first_checks(file, bench)
                while True:
                    self.checks = {role: [c for c in checks if tables[c.role] == role] for role in self.roles}
                    if not any(check.readings for check in checks) or self._stopping.wait(LIVE_INTERVAL_S):
                        return
                    pairs = zip(bench.stations, checks, strict=True)
                    checks = [_read(station, check) if check.readings else check for station, check in pairs]
        except Exception as error:  # noqa: BLE001 - even a third party's bug must end the wait, and be shown
            message = str(error) if isinstance(error, InputError) else f"The driver has a fault: {error!r}"
            self.checks = {role: [Check(role, None, False, message)] for role in self.roles}


@contextmanager
def _opened(file: BenchFile) -> Iterator[Bench]:
    """Without a probe, so that no driver has leave to heat."""
    with (
        holding_ports(file, "a test of the bench"),
        closing(open_bench(file, operator=Nobody(), now=time.monotonic, seed=0, plant={})) as bench,
    ):
        yield bench


def _first_checks(file: BenchFile, bench: Bench) -> list[Check]:
    needs_air = any(entry.needs_air for entry in left_on(file))
    checks = []
    for station in bench.stations:
        if needs_air and station.instrument is bench.tunnel and not station.by_hand:
            checks.append(Check(station.role, None, False, FAN_SPARED))
        else:
            checks.append(_read(station, _connect(station)))
        if needs_air and station.instrument is bench.setter and bench.setter.current_fed and checks[-1].ok:
            needs_air = not _switches_off(bench.setter)
    return checks


def _switches_off(setter: Actuator) -> bool:
    try:
        setter.make_safe()
    except InstrumentError:
        return False
    return True


def _connect(station: Station) -> Check:
    try:
        identity = station.instrument.connect()
    except InstrumentError as error:
        return Check(station.role, None, False, str(error))
    return Check(
        station.role, identity, True, "The run will prompt for it." if station.by_hand else "Connected."
    )


def _read(station: Station, check: Check) -> Check:
    sensor = station.instrument
    if check.identity is not None and station.output and isinstance(sensor, SetPointOutput):
        try:
            value = sensor.read_back()
        except InstrumentError as error:
            return replace(check, ok=False, message=str(error))
        shown = "cannot be read back" if value is None else f"is {value:g} {station.output.unit}".strip()
        return replace(check, message=f"Connected. Its set-point {shown}.")
    if check.identity is None or station.by_hand or not isinstance(sensor, Sensor):
        return check
    try:
        readings = dict(zip(sensor.channels, sensor.read(), strict=True))
    except InstrumentError as error:
        return replace(check, ok=False, message=str(error), readings={})
    faults = [
        f"{channel.name}: {value.reason}" for channel, value in readings.items() if isinstance(value, Missing)
    ]
    shown = ", ".join(f"{channel.name} {show_reading(channel, value)}" for channel, value in readings.items())
    return replace(check, ok=not faults, message=" ".join(faults) or shown, readings=readings)
