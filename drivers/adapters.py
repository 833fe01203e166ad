"""Drivers in their roles. Each call has the driver's link to itself."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from drivers.links.link import Link
from drivers.roles import Channel, OverheatSetter, Reading, Request, SetPointOutput, Tunnel
from drivers.signals import ChannelSettings


class _Adapter:
    def __init__(self, driver: Any) -> None:
        self.driver = driver

    def connect(self) -> str:
        with self.driver.turn():
            return " ".join(self.driver.connect().split())

    def close(self) -> None:
        self.driver.close()


class ActuatorAdapter(_Adapter):
    def verify(self) -> None:
        with self.driver.turn():
            self.driver.verify()

    def make_safe(self) -> None:
        with self.driver.safety_switch.turn():
            self.driver.make_safe()

    def priority(self) -> AbstractContextManager[None]:
        """Around `make_safe`, and the wait for its turn."""
        link = getattr(self.driver.safety_switch, "link", None)
        return link.priority() if isinstance(link, Link) else nullcontext()


class SetterAdapter(ActuatorAdapter, OverheatSetter):
    held_ohm: float = math.nan  # not known in standby, nor while it is being changed
    _remote_confirmed = False

    @property
    def current_fed(self) -> bool:
        """A driver that cools its wire before the air slows is one, whether it says so or not."""
        return bool(self.driver.current_fed) or hasattr(self.driver, "prepare_for_slower_air")

    @property
    def reads_back(self) -> bool:
        return bool(self.driver.reads_back)

    @property
    def asks_for_remote(self) -> bool:
        on_file = getattr(self.driver.settings, "remote_confirmed", False)
        return not (self.reads_back or self._remote_confirmed or on_file)

    def resistance_for(self, overheat: float, resistance_ohm: float) -> float:
        """What `hold` would really set, as far as the driver can tell beforehand. Sends nothing."""
        rounded = getattr(self.driver, "resistance_for", None)
        return float(rounded(overheat, resistance_ohm)) if rounded else resistance_ohm

    def cold_resistance(self) -> float | None:
        with self.driver.turn():
            ohms: float | None = self.driver.cold_resistance()
        return ohms

    def hold(self, overheat: float, resistance_ohm: float) -> float:
        self.held_ohm = math.nan
        if self.asks_for_remote:
            text = (
                f"Check that the instrument ({self.driver.title}) is on REMOTE, not LOCAL. Its setting "
                "cannot be read back, and on LOCAL its own dials would set the wire's temperature."
            )
            if hasattr(self.driver.settings, "remote_confirmed"):
                text += " For unattended runs, put remote_confirmed = true under [setter] in the bench file."
            self.driver.context.operator.instruct(Request("remote", text))
            self._remote_confirmed = True
        with self.driver.turn():
            self.held_ohm = float(self.driver.hold(overheat, resistance_ohm))
        return self.held_ohm

    def prepare_for_slower_air(self) -> None:
        if prepare := getattr(self.driver, "prepare_for_slower_air", None):  # a bridge needs nothing
            with self.driver.turn():
                prepare()

    def make_safe(self) -> None:
        self.held_ohm = math.nan
        super().make_safe()


class TunnelAdapter(ActuatorAdapter, Tunnel):
    def set_velocity(self, velocity_m_s: float) -> None:
        with self.driver.turn():
            self.driver.set_velocity(velocity_m_s)

    def assume_running(self) -> None:
        """An earlier run may have left the fan on, which a tunnel that is set by hand cannot know."""
        if assume := getattr(self.driver, "assume_running", None):
            assume()

    def check_velocity(self, velocity_m_s: float) -> None:
        """Raises InstrumentError if the tunnel's table does not reach this velocity. Sends nothing."""
        if check := getattr(self.driver, "setting_for", None):
            check(velocity_m_s)


class OutputAdapter(ActuatorAdapter, SetPointOutput):
    set_point: float | None = None  # while it is on by HeatBench's doing

    def set(self, value: float) -> float:
        with self.driver.turn():
            self.set_point = float(self.driver.set(value))
        return self.set_point

    def make_safe(self) -> None:
        self.set_point = None
        super().make_safe()

    def read_back(self) -> float | None:
        with self.driver.turn():
            value: float | None = self.driver.read_back()
        return value


class SensorAdapter(_Adapter):
    """`wire_ohm` gives the resistance that the bridge holds, which turns its voltage into a current."""

    def __init__(
        self, driver: Any, channels: Mapping[Channel, ChannelSettings], wire_ohm: Callable[[], float]
    ) -> None:
        super().__init__(driver)
        self._settings, self._wire_ohm = channels, wire_ohm
        self._bridge = next(
            (i for i, given in enumerate(channels.values()) if given.signal == "bridge"), None
        )
        self.channels = (*channels, Channel("voltage", "V")) if self._bridge is not None else tuple(channels)

    def settings_of(self, name: str) -> ChannelSettings:
        return next(given for channel, given in self._settings.items() if channel.name == name)

    def read(self) -> Sequence[Reading]:
        before_ohm = self._wire_ohm()
        with self.driver.turn():
            raw = self.driver.measure()
        return self._convert(raw, before_ohm)

    def _convert(self, raw: Sequence[Reading], before_ohm: float) -> list[Reading]:
        wire_ohm = before_ohm if before_ohm == self._wire_ohm() else math.nan
        rows = list(zip(self._settings.items(), raw, strict=True))
        values: dict[str, Reading] = {}
        for (channel, given), number in sorted(
            rows, key=lambda row: isinstance(row[0][1].cold_junction, str)
        ):
            values[channel.name] = given.convert(number, channel.unit, values, wire_ohm)
        if self._bridge is not None:
            (_, given), volts = rows[self._bridge]
            plain = given.model_copy(update={"top_ohm": None, "table": None, "offset": 0.0})
            values["voltage"] = plain.convert(volts, "V", {}, 0)
        return [values[channel.name] for channel in self.channels]


class BurstAdapter(SensorAdapter):
    def burst(self, count: int, interval_s: float) -> tuple[float, Sequence[Sequence[Reading]]]:
        before_ohm = self._wire_ohm()
        with self.driver.turn():
            used_s, rows = self.driver.burst(count, interval_s)
        return used_s, [self._convert(row, before_ohm) for row in rows]
