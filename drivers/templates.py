"""A CTA or a tunnel whose commands are written in the bench file."""

import math
import re
import statistics
import string
from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from drivers.by_hand import FAN_OFF, STANDBY
from drivers.driver import Context, TextDriver
from drivers.roles import InstrumentError, Request, WireBroken
from drivers.settings import Command, Commands, Positive, RemoteSettings, Table, TextSettings, look_up

COLD_READINGS, COLD_SPREAD = 3, 0.02
BROKEN = "The wire is broken or the probe is not connected. Check it before going on."
_NUMBER = re.compile(r"(?<![\w.])[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?")


class Template:
    """Commands with one placeholder between them, such as `RW {resistance_ohm:.3f}`."""

    def __init__(self, key: str, commands: Sequence[str], names: Sequence[str]) -> None:
        offered = ", ".join(f"{{{name}}}" for name in names)
        advice = f"{key} needs exactly one of {offered}, as in {{{names[0]}:.3f}}"
        try:
            fields = [
                part[1:]
                for text in commands
                for part in string.Formatter().parse(text)
                if part[1] is not None
            ]
            ((name, spec, conversion),) = fields
            self.name, self._spec = str(name), spec or ".6g"
            is_long = any(len(digits) > 2 for digits in re.findall(r"\d+", self._spec))
            float(is_long or format(1.0, self._spec))
        except ValueError:
            raise ValueError(advice) from None
        if is_long:
            raise ValueError(f"{key}: a number's width and its digits may each be at most 99")
        if self.name not in names or conversion:
            raise ValueError(advice)
        self._commands = [text.replace(f"{{{self.name}}}", f"{{{self.name}:.6g}}") for text in commands]

    def fill(self, values: Mapping[str, float]) -> tuple[list[str], float]:
        """The commands, and the number that they carry after rounding."""
        return [text.format(**values) for text in self._commands], float(
            format(values[self.name], self._spec)
        )


class TemplateSettings(TextSettings):
    identify: Command | None = Field(
        None, title="Query for its name", description="A query that the instrument answers with its name."
    )
    identity: str = Field(
        "", title="Expected name", description="Text that the answer to the query for its name must contain."
    )
    set_up: Commands = Field(
        (),
        title="Set-up commands",
        description="They undo another user's settings on connecting, and must switch nothing on.",
    )
    acknowledge: Command | None = Field(
        None, title="Acknowledgement", description="The reply to every command, if there is one."
    )

    @model_validator(mode="after")
    def _identity_is_asked_for(self) -> Self:
        if self.identity and not self.identify:
            raise ValueError("identity needs identify, the query that it answers; add it")
        return self


class TemplateDriver(TextDriver):
    settings: TemplateSettings

    def connect(self) -> str:
        settings = self.settings
        identity = self.link.query(settings.identify) if settings.identify else ""
        if settings.identity.casefold() not in identity.casefold():
            raise InstrumentError(
                f"identity: {settings.port} answers as “{identity}”, not as “{settings.identity}”. "
                "Check port."
            )
        self.send(settings.set_up)
        if identity:
            return identity
        if query := getattr(settings, "read_state", None) or getattr(settings, "read_setting", None):
            return f"Answers “{query}” with “{self.link.query(query)}”"
        self.link.port.take_backlog()
        return f"{settings.port} opens; nothing was asked, as the file gives no query"

    def send(self, commands: Sequence[str]) -> None:
        for command in commands:
            if self.settings.acknowledge is None:
                self.link.write(command)
            elif (reply := self.link.query(command)).casefold() != self.settings.acknowledge.casefold():
                raise InstrumentError(
                    f"“{command}” was answered with “{reply[:60]}”, not “{self.settings.acknowledge}”. "
                    "Check the command and acknowledge against the instrument's manual."
                )

    def switch_off(self, commands: Sequence[str]) -> None:
        """Every command is sent, even if one before it is not acknowledged."""
        failure = None
        for command in commands:
            try:
                with self.link.turn():
                    self.send([command])
            except InstrumentError as error:
                failure = failure or error
        if failure:
            raise failure

    @property
    def confirms_safe_state(self) -> bool:
        keys = vars(self.settings)
        reads_safe_value = keys.get("safe_value") is not None and keys.get("read_setting")
        return bool(keys["acknowledge"] or keys.get("read_state") or reads_safe_value)

    def confirm_by_eye(self, request: Request) -> None:
        """For an instrument that never answers."""
        if self.settings.acknowledge is None:
            self.context.operator.instruct(
                Request(request.topic, f"Check: {request.text}", values=request.values)
            )

    def number_in(self, reply: str, command: str) -> float:
        numbers = _NUMBER.findall(reply)
        if len(numbers) != 1 or not math.isfinite(float(numbers[0])):
            raise self.link.garbled(reply, command)
        return float(numbers[0])

    def check_setting(self, query: str | None, sent: float, tolerance: float) -> None:
        if query and not math.isclose(
            shown := self.number_in(self.link.query(query), query), sent, rel_tol=tolerance
        ):
            raise InstrumentError(
                f"“{query}” gives {shown:g}, but {sent:g} was set. The setting was lost or refused."
            )


class BridgeSettings(TemplateSettings):
    standby: Commands = Field(
        min_length=1, title="Standby commands", description="They take the current off the wire."
    )
    operate: Commands = Field((), title="Operate commands", description="They close the bridge's loop.")
    read_state: Command | None = Field(
        None, title="Query for its state", description="A query for standby or operate."
    )
    in_standby: str | None = Field(
        None, title="Reply in standby", description="What the query for its state gives in standby."
    )
    operating: str | None = Field(
        None,
        title="Reply while operating",
        description="What the query for its state gives while the wire is heated.",
    )
    wire_broken: str | None = Field(
        None, title="Reply for a broken wire", description="The reply to any query when the probe is open."
    )

    @model_validator(mode="after")
    def _states_are_named(self) -> Self:
        if len({self.read_state is None, self.in_standby is None, self.operating is None}) > 1:
            raise ValueError("read_state, in_standby and operating go together; give all three or none")
        return self


class TemplateBridge(TemplateDriver):
    """The standby switch of a bridge."""

    title = "Bridge"
    settings: BridgeSettings
    _operating = False

    def operate(self) -> None:
        self._operating = True
        self.send(self.settings.operate)

    def verify(self) -> None:
        query, expected = (
            self.settings.read_state,
            self.settings.operating if self._operating else self.settings.in_standby,
        )
        if query and expected and (state := self.ask(query)).casefold() != expected.casefold():
            raise InstrumentError(f"“{query}” gives “{state[:60]}”, not “{expected}”. Look at the bridge.")

    def make_safe(self) -> None:
        self._operating = False
        self.switch_off(self.settings.standby)
        if self.settings.read_state:
            TemplateBridge.verify(self)
        else:
            self.confirm_by_eye(STANDBY)

    def ask(self, query: str) -> str:
        reply = self.link.query(query)
        if self.settings.wire_broken and reply.casefold() == self.settings.wire_broken.casefold():
            raise WireBroken(BROKEN)
        return reply


class SetterSettings(RemoteSettings, BridgeSettings):
    hold: Commands = Field(
        title="Commands that set the resistance",
        description="One of them holds {resistance_ohm}, {overheat} or {setting}.",
    )
    setting_per_ohm: Positive = Field(
        1.0, title="Setting per ohm (1/Ω)", description="{setting} is the resistance times this."
    )
    read_setting: Command | None = Field(
        None, title="Query for the setting", description="It reads back the number that set the resistance."
    )
    read_cold_resistance: Command | None = Field(
        None, title="Query for the cold resistance", description="A query for the ohms of wire and leads."
    )


class TemplateSetter(TemplateBridge):
    title = "CTA with your own commands"
    role = "setter"
    settings: SetterSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._hold = Template("hold", self.settings.hold, ("resistance_ohm", "overheat", "setting"))
        self._sent = math.nan
        self.reads_back = self.settings.read_setting is not None

    def cold_resistance(self) -> float | None:
        """The middle one of three, since a bare number does not show that it has lost digits."""
        if not (query := self.settings.read_cold_resistance):
            return None
        readings = [self.number_in(self.ask(query), query) for _ in range(COLD_READINGS)]
        if max(readings) - min(readings) > COLD_SPREAD * max(readings):
            raise InstrumentError(
                f"The cold resistance is unsteady: {readings} Ω. Check the probe's contacts."
            )
        return statistics.median(readings)

    def resistance_for(self, overheat: float, resistance_ohm: float) -> float:
        values = self._values(overheat, resistance_ohm)
        return resistance_ohm * self._hold.fill(values)[1] / values[self._hold.name]

    def hold(self, overheat: float, resistance_ohm: float) -> float:
        commands, self._sent = self._hold.fill(self._values(overheat, resistance_ohm))
        self.send(commands)
        self.check_setting(self.settings.read_setting, self._sent, 1e-3)
        self.operate()
        return self.resistance_for(overheat, resistance_ohm)

    def verify(self) -> None:
        super().verify()
        if self._operating:
            self.check_setting(self.settings.read_setting, self._sent, 1e-3)

    def _values(self, overheat: float, resistance_ohm: float) -> dict[str, float]:
        setting = resistance_ohm * self.settings.setting_per_ohm
        return {"overheat": overheat, "resistance_ohm": resistance_ohm, "setting": setting}


class TunnelSettings(TemplateSettings):
    set_velocity: Commands = Field(
        title="Commands that set the velocity", description="One of them holds {velocity_m_s} or {setting}."
    )
    stop: Commands = Field(min_length=1, title="Stop commands", description="They switch the fan off.")
    table: Table | None = Field(
        None, title="Fan table (setting, m/s)", description="Pairs of {setting} and m/s."
    )
    read_setting: Command | None = Field(
        None, title="Query for the setting", description="It reads back the number that set the velocity."
    )


class VelocityTable:
    """A fan's setting for each velocity, from pairs of setting and m/s."""

    def __init__(self, table: Table) -> None:
        self._by_velocity = tuple((velocity, setting) for setting, velocity in table)
        velocities = [velocity for velocity, _ in self._by_velocity]
        if velocities != sorted(set(velocities)) or min(*table[0]) < 0:
            raise ValueError("table: the velocities must rise with the setting, and neither may be negative")

    def setting_for(self, velocity_m_s: float) -> float:
        setting = look_up(self._by_velocity, velocity_m_s) if velocity_m_s else 0.0
        if setting is None:
            span = f"{self._by_velocity[0][0]:g} to {self._by_velocity[-1][0]:g} m/s"
            raise InstrumentError(
                f"{velocity_m_s:g} m/s is outside the tunnel's table ({span}). Extend the table."
            )
        return setting


class TemplateTunnel(TemplateDriver):
    title = "Tunnel with your own commands"
    role = "tunnel"
    settings: TunnelSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._set = Template("set_velocity", self.settings.set_velocity, ("velocity_m_s", "setting"))
        if (self._set.name == "setting") != bool(self.settings.table):
            raise ValueError("{setting} in set_velocity and table go together; give both or neither")
        self._table = VelocityTable(self.settings.table) if self.settings.table else None
        self._sent = 0.0

    def setting_for(self, velocity_m_s: float) -> float:
        return self._table.setting_for(velocity_m_s) if self._table else velocity_m_s

    def set_velocity(self, velocity_m_s: float) -> None:
        if velocity_m_s == 0:
            self._sent = 0.0
            self.send(self.settings.stop)
        else:
            commands, self._sent = self._set.fill({self._set.name: self.setting_for(velocity_m_s)})
            self.send(commands)
        self.verify()

    def verify(self) -> None:
        if self._sent:  # a stopped fan may well remember its last setting
            self.check_setting(self.settings.read_setting, self._sent, 0.01)

    def make_safe(self) -> None:
        self._sent = 0.0
        self.switch_off(self.settings.stop)
        self.confirm_by_eye(FAN_OFF)
