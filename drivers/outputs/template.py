"""An output whose commands are written in the bench file."""

import math
from typing import Any, Self

from pydantic import Field, model_validator

from drivers.driver import Context
from drivers.roles import InstrumentError, Request
from drivers.settings import Command, Commands, OutputSettings
from drivers.templates import Template, TemplateDriver, TemplateSettings

READ_BACK_TOLERANCE = 2e-3


class TemplateOutputSettings(OutputSettings, TemplateSettings):
    set: Commands = Field(title="Commands that set it", description="One of them holds {value}.")
    on: Commands = Field((), title="Commands that switch it on", description="They follow each set-point.")
    off: Commands = Field((), title="Commands that switch it off", description="They make it safe.")
    read_setting: Command | None = Field(
        None, title="Query for the set-point", description="It reads back the number that was set."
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

    @model_validator(mode="after")
    def _can_be_made_safe(self) -> Self:
        if not self.off and self.safe_value is None:
            raise ValueError("give off, the command that switches it off, or a safe_value, or both")
        if len({self.read_state is None, self.when_on is None, self.when_off is None}) > 1:
            raise ValueError("read_state, when_on and when_off go together; give all three or none")
        return self


class TemplateOutput(TemplateDriver):
    title = "Output with your own commands"
    role = "output"
    settings: TemplateOutputSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._set = Template("set", self.settings.set, ("value",))
        self._sent = math.nan  # while it is off, or has not been set

    def set(self, value: float) -> float:
        commands, sent = self._set.fill({"value": value})
        low, high = self.settings.limits
        if not (low <= sent <= high or value == self.settings.safe_value):
            raise InstrumentError(f"The format in set rounds {value:g} to {sent:g}, which is outside limits.")
        self.send(commands)
        self._check_set_point(sent)  # before it is switched on at whatever the last user left
        self._sent = sent
        self.send(self.settings.on)
        self._check_state(self.settings.when_on)
        return sent

    def read_back(self) -> float | None:
        query = self.settings.read_setting
        return self.number_in(self.link.query(query), query) if query else None

    def verify(self) -> None:
        if not math.isnan(self._sent):
            self._check_set_point(self._sent)
            self._check_state(self.settings.when_on)

    def make_safe(self) -> None:
        settings, self._sent = self.settings, math.nan
        commands, sent = (
            ([], None) if settings.safe_value is None else self._set.fill({"value": settings.safe_value})
        )
        self.switch_off([*commands, *settings.off])
        if settings.off and settings.read_state:
            self._check_state(settings.when_off)
        elif sent is not None and settings.read_setting:
            self._check_set_point(sent)
        else:
            self.confirm_by_eye(Request("output", f"The instrument on {settings.port} is switched off."))

    def _check_set_point(self, sent: float) -> None:
        self.check_setting(self.settings.read_setting, sent, READ_BACK_TOLERANCE)

    def _check_state(self, expected: str | None) -> None:
        query = self.settings.read_state
        if query and expected and (state := self.link.query(query)).casefold() != expected.casefold():
            raise InstrumentError(
                f"“{query}” gives “{state[:60]}”, not “{expected}”. Check that it is on remote control."
            )
