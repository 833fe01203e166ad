"""An output whose commands are written in the bench file."""

import math
import time
from collections.abc import Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from drivers.driver import Context
from drivers.outputs.output import OutputDriver
from drivers.roles import InstrumentError, Request
from drivers.settings import Command, Commands, OutputSettings
from drivers.templates import Template, TemplateDriver, TemplateSettings


class TemplateOutputSettings(OutputSettings, TemplateSettings):
    set: Commands = Field(title="Commands that set it", description="One of them holds {value}.")
    on: Commands = Field(
        (), title="Commands that switch it on", description="They follow the first set-point."
    )
    off: Commands = Field((), title="Commands that switch it off", description="They make it safe.")
    read_setting: Command | None = Field(
        None, title="Query for the set-point", description="It reads back the number that was set."
    )
    reply_suffix: str = Field(
        "", title="End of that reply", description="Text after the number, to be ignored."
    )
    read_state: Command | None = Field(
        None, title="Query for its state", description="A query for whether it is on."
    )
    when_on: str | None = Field(
        None, title="Reply when on", description="What that query gives when it is on."
    )
    when_off: str | None = Field(
        None, title="Reply when off", description="What that query gives when it is off."
    )
    watchdog: Command | None = Field(
        None,
        title="Watchdog's query",
        description="It holds {seconds}, is answered, and is sent every few seconds.",
    )
    watchdog_off: Commands = Field(
        (), title="Commands that end the watchdog", description="Sent once it is safe."
    )
    pause_s: float = Field(
        0.0,
        ge=0,
        le=2,
        title="Pause after a command (s)",
        description="For an instrument that does not answer them.",
    )

    @model_validator(mode="after")
    def _can_be_made_safe(self) -> Self:
        if not self.off and self.safe_value is None:
            raise ValueError("give off, the command that switches it off, or a safe_value, or both")
        if len({self.read_state is None, self.when_on is None, self.when_off is None}) > 1:
            raise ValueError("read_state, when_on and when_off go together; give all three or none")
        if self.watchdog_s and not self.watchdog:
            raise ValueError(
                "watchdog_s needs watchdog, the command that sets it; this instrument may have none"
            )
        return self


class TemplateOutput(OutputDriver, TemplateDriver):
    title = "Output with your own commands"
    settings: TemplateOutputSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._set = Template("set", self.settings.set, ("value",))
        watchdog = self.settings.watchdog
        self._watchdog = Template("watchdog", [watchdog], ("seconds",)) if watchdog else None

    def send(self, commands: Sequence[str]) -> None:
        for command in commands:
            super().send([command])
            time.sleep(self.settings.pause_s)

    def rounded(self, value: float) -> float:
        return self._set.fill({"value": value})[1]

    def send_set_point(self, value: float) -> None:
        self.send(self._set.fill({"value": value})[0])

    def read_back(self) -> float | None:
        if not (query := self.settings.read_setting):
            return None
        return self.number_in(self.link.query(query).removesuffix(self.settings.reply_suffix), query)

    def switch_on(self) -> None:
        self._feed_watchdog()
        self.send(self.settings.on)

    def keep_alive(self) -> None:
        self._feed_watchdog()
        self._check_state(self.settings.when_on)

    def make_safe(self) -> None:
        settings, self.sent = self.settings, math.nan
        safe_value = settings.safe_value
        commands, sent = ([], None) if safe_value is None else self._set.fill({"value": safe_value})
        self.switch_off([*settings.off, *commands])
        if settings.off and settings.read_state:
            self._check_state(settings.when_off)
        elif sent is not None and settings.read_setting:
            self.check_set_point(sent)
        else:
            self.confirm_by_eye(Request("output", f"The instrument on {settings.port} is switched off."))
        self.send(settings.watchdog_off if settings.watchdog_s else ())

    def _feed_watchdog(self) -> None:
        if self._watchdog and self.settings.watchdog_s:
            (query,), seconds = self._watchdog.fill({"seconds": self.settings.watchdog_s})
            if self.settings.acknowledge:
                self.send([query])
            elif self.number_in(self.link.query(query), query) != seconds:
                raise InstrumentError(f"“{query}” was not taken. Check watchdog_s against the manual.")

    def _check_state(self, expected: str | None) -> None:
        query = self.settings.read_state
        if query and expected and (state := self.link.query(query)).casefold() != expected.casefold():
            raise InstrumentError(
                f"“{query}” gives “{state[:60]}”, not “{expected}”. Check that it is on remote control."
            )
