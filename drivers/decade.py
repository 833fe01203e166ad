"""An IET PRS-200 decade resistor in the opposite arm of a bridge."""

import math
import re
import time
from typing import Any

from pydantic import Field

from drivers.by_hand import HandBridge
from drivers.driver import Context, Driver
from drivers.roles import InstrumentError
from drivers.scpi import ScpiDriver
from drivers.settings import Positive, RemoteSettings, Settings, TextSettings
from drivers.templates import BridgeSettings, TemplateBridge

DIGITS, LAST_DIGIT_OHM = 10, 0.1
POWER_ON, REFUSED = 0x80, 0x3C  # bits of the IEEE 488.2 event register
_MODEL = re.compile(r"PRS-200-\w+-(\d+)-(\d+)([mkKM]?)-(\d)?")
_PREFIXES = {"m": 1e-3, "": 1.0, "k": 1e3, "K": 1e3, "M": 1e6}


class DecadeSettings(RemoteSettings, TextSettings):
    bridge_ratio: Positive = Field(
        title="Bridge ratio", description="Ohms of the decade for each ohm of the probe, such as 20."
    )
    relay_s: float = Field(
        0.1,
        ge=0,
        le=5,
        title="Wait for the relays (s)",
        description="How long the bridge stays in standby after a change.",
    )
    read_events: bool = Field(
        True, title="Notice restarts", description="Asks *ESR?; switch it off if that is not answered."
    )
    send_remote: bool = Field(
        True, title="Ask for remote control", description="Sends CONFigure:REMote 1 on a serial link."
    )
    bridge: BridgeSettings | None = Field(
        None,
        title="Bridge switch",
        description="Commands for standby and operate; without them you are asked.",
    )


class Prs200(ScpiDriver):
    """Its relays pass through stray values, so it switches only while the bridge is in standby."""

    title = "IET PRS-200 decade"
    role = "setter"
    reads_back = False  # on LOCAL it takes commands, while its thumbwheels set the resistance
    models = ("PRS-200",)
    settings: DecadeSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        commands = self.settings.bridge
        if commands and not commands.operate:
            raise ValueError("bridge.operate is missing; add the command that ends standby")
        self._bridge = TemplateBridge(commands, context) if commands else HandBridge(Settings(), context)
        self._step_ohm = self._beyond_ohm = 0.0
        self._slot, self._restarted = 0, False

    def connect(self) -> str:
        identity = super().connect()
        if not (model := _MODEL.search(identity)):
            raise self.link.garbled(identity, "*IDN?")
        self._step_ohm = int(model[2]) * _PREFIXES[model[3]]
        self._beyond_ohm = self._step_ohm * 10 ** int(model[1])
        # The place of its lowest decade in the command, counted from the right.
        self._slot = int(model[4]) if model[4] else max(round(math.log10(self._step_ohm / LAST_DIGIT_OHM)), 0)
        with self._bridge.turn():
            self._bridge.connect()
        return identity

    def set_up(self) -> None:
        """It has no settings but its resistance."""

    def close(self) -> None:
        super().close()
        self._bridge.close()

    def cold_resistance(self) -> None:
        """A decade cannot measure."""

    def resistance_for(self, overheat: float, resistance_ohm: float) -> float:
        if not self._step_ohm:
            raise InstrumentError("The decade is not connected, so its steps are not known. Check its port.")
        decade_ohm = round(resistance_ohm * self.settings.bridge_ratio / self._step_ohm) * self._step_ohm
        held_ohm = decade_ohm / self.settings.bridge_ratio
        cold_ohm = resistance_ohm / overheat
        # The decade drops, without a word, any digit that it has no relays for.
        if decade_ohm >= self._beyond_ohm or abs(held_ohm - resistance_ohm) > 0.1 * abs(
            resistance_ohm - cold_ohm
        ):
            raise InstrumentError(
                f"The decade cannot make {resistance_ohm * self.settings.bridge_ratio:.5g} Ω: it has steps "
                f"of {self._step_ohm:g} Ω up to {self._beyond_ohm - self._step_ohm:g} Ω. Check bridge_ratio."
            )
        return held_ohm

    def hold(self, overheat: float, resistance_ohm: float) -> float:
        held_ohm = self.resistance_for(overheat, resistance_ohm)
        steps = round(held_ohm * self.settings.bridge_ratio / self._step_ohm)
        self.make_safe()
        if self.settings.send_remote and self.link.is_rs232:
            self.link.write("CONFigure:REMote 1")
        self._events()  # also forgets a refusal by a model that has no need of that
        self.link.write(f"SOURce:DATA {steps * 10**self._slot:0{DIGITS}d}")
        self._restarted = False
        self._check_decade()
        time.sleep(self.settings.relay_s)
        with self._bridge.turn():
            self._bridge.operate()
        return held_ohm

    def verify(self) -> None:
        self._check_decade()
        with self._bridge.turn():
            self._bridge.verify()

    @property
    def safety_switch(self) -> Driver:
        return self._bridge  # standby does not wait for a silent decade

    def make_safe(self) -> None:
        with self._bridge.turn():
            self._bridge.make_safe()

    def _check_decade(self) -> None:
        self._restarted |= bool(self._events() & (POWER_ON | REFUSED))
        if self._restarted:
            raise InstrumentError(
                "The decade has restarted or refused its value. Check that it is set to REMOTE."
            )

    def _events(self) -> int:
        """Reading the register clears it. Without it, the identity at least shows that the decade listens."""
        if not self.settings.read_events:
            super().connect()
            return 0
        reply = self.link.query("*ESR?")
        if not re.fullmatch(r"\+?\d{1,3}", reply):
            raise self.link.garbled(reply, "*ESR?")
        return int(reply)
