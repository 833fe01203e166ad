"""Instruments that the operator sets or reads."""

from pydantic import Field

from drivers.driver import Driver, Input
from drivers.roles import Reading, Request
from drivers.settings import Settings

STANDBY = Request("standby", "Put the bridge in standby.")
OPERATE = Request("operate", "Switch the bridge to operate.")
FAN_OFF = Request("velocity", "Switch the tunnel's fan off.", values={"velocity_m_s": 0.0})


class HandBridge(Driver):
    """A bridge whose standby switch the operator works."""

    title = "Bridge"
    by_hand = True
    _in_standby = False

    def operate(self, request: Request = OPERATE) -> None:
        self._in_standby = False
        self.context.operator.instruct(request)

    def verify(self) -> None:
        """The operator's word is all there is."""

    def make_safe(self) -> None:
        if not self._in_standby:
            self.context.operator.instruct(STANDBY)
            self._in_standby = True


class PromptSetterSettings(Settings):
    ask_cold_resistance: bool = Field(
        True, title="Ask for the cold resistance", description="Otherwise it is taken from the probe file."
    )


class PromptSetter(HandBridge):
    title = "CTA set by hand"
    role = "setter"
    settings: PromptSetterSettings

    def cold_resistance(self) -> float | None:
        if not self.settings.ask_cold_resistance:
            return None
        text = "Measure the resistance of the cold probe, with its leads."
        return self.context.operator.ask(Request("cold_resistance", text, "Ω"))

    def resistance_for(self, overheat: float, resistance_ohm: float) -> float:
        return float(f"{resistance_ohm:.5g}")

    def hold(self, overheat: float, resistance_ohm: float) -> float:
        shown_ohm = self.resistance_for(overheat, resistance_ohm)
        text = f"Set the bridge to {shown_ohm:g} Ω with leads (overheat ratio {overheat:.4g}), and operate."
        self.operate(Request("overheat", text, values={"resistance_ohm": shown_ohm}))
        return shown_ohm


class PromptTunnel(Driver):
    title = "Tunnel set by hand"
    role = "tunnel"
    by_hand = True
    _running = False

    def assume_running(self) -> None:
        """After a run that was killed, `make_safe` must ask for the fan to be stopped."""
        self._running = True

    def set_velocity(self, velocity_m_s: float) -> None:
        self._running = self._running or velocity_m_s > 0
        text = f"Set the tunnel to {velocity_m_s:g} m/s."
        request = Request("velocity", text, values={"velocity_m_s": velocity_m_s})
        self.context.operator.instruct(request if velocity_m_s else FAN_OFF)
        self._running = velocity_m_s > 0

    def verify(self) -> None:
        """The operator's word is all there is."""

    def make_safe(self) -> None:
        if self._running:
            self.context.operator.instruct(FAN_OFF)
            self._running = False


class Typed(Driver):
    title = "Read by eye and typed"
    by_hand = True

    def measure(self) -> list[Reading]:
        return [self._ask(wanted) for wanted in self.context.inputs]

    def _ask(self, wanted: Input) -> float:
        unit, factor = ("mA", 1e-3) if wanted.unit == "A" else (wanted.unit, 1.0)
        words = wanted.channel.replace("_", " ") + "let" * wanted.channel.endswith(("_in", "_out"))
        words = "Pitot tube's manometer" if words == "pitot" else words
        if wanted.unit in ("V", "mV", "mA", "Hz"):
            words += " signal"
        elif wanted.unit == "°C" and "temperature" not in words:
            words += " temperature"
        span = wanted.span[0] / factor, wanted.span[1] / factor
        return (
            self.context.operator.ask(Request(wanted.channel, f"Read the {words}.", unit, span=span)) * factor
        )


class HandHeater(Driver):
    """The heater of a rig whose pumps HeatBench sets.

    They must not stop before the operator has switched it off.
    """

    title = "Heater switched by hand"
    by_hand = True
    may_be_on = True

    def verify(self) -> None:
        """The operator's word is all there is."""

    def make_safe(self) -> None:
        if self.may_be_on:
            text = "Switch the heaters off. The pumps run on until you confirm."
            self.context.operator.instruct(Request("checklist", text, values={"heater": 0.0}))
            self.may_be_on = False
