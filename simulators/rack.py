"""A simulated rig with the instruments that are wired to it."""

import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulators import catalogue, rig_controls, section
from simulators.endpoints import LOOPBACK, SocketEndpoint, TerminalEndpoint
from simulators.hot_wire import SURGES, HotWire
from simulators.instruments.digitisers.serving import DIGITISERS, Digitiser, start_digitiser
from simulators.instruments.traverses import carriage
from simulators.line import Line

if TYPE_CHECKING:
    from simulators.double_pipe import DoublePipe

LiquidOf = Callable[[str], Callable[[float], tuple[float, float, float, float]]]
NAMES = {
    "cta": (*catalogue.CTA, *DIGITISERS, *catalogue.OUTPUTS),
    "exchanger": (*catalogue.EXCHANGER, *DIGITISERS, *catalogue.OUTPUTS),
}


class Rack:
    """With `streaming`, sketches print by themselves, which needs a clock that runs by itself.

    `liquid_of` gives the properties of a named liquid other than water.
    """

    def __init__(
        self,
        kind: str,
        plant: Mapping[str, Any],
        now: Callable[[], float],
        seed: int = 0,
        streaming: bool = False,
        liquid_of: LiquidOf | None = None,
    ) -> None:
        self._now, self._seed, self._streaming, self._liquid_of = now, seed, streaming, liquid_of
        self._lock = threading.RLock()
        self._terminals: tempfile.TemporaryDirectory[str] | None = None
        self.lines: dict[str, Line] = {}
        self.digitisers: dict[str, Digitiser] = {}
        self.controls = rig_controls.RigControls(now)
        self.plant: HotWire | DoublePipe = (
            HotWire(plant, now, seed) if kind == "cta" else self._pipe(plant, seed)
        )

    def serve(self, name: str, link: str = "serial", terminal: bool = False) -> str:
        """Start an instrument, unless it runs already. Returns its port as a bench file names it."""
        if model := DIGITISERS.get(name):
            if model not in self.digitisers:
                wired = self.plant if isinstance(self.plant, HotWire) else self._readings
                self.digitisers[model] = start_digitiser(
                    model, wired, self._now, self._lock, self._seed, self.controls
                )
            return self.digitisers[model].ports[name]
        if name not in self.lines:
            if name in catalogue.OUTPUTS:
                device = catalogue.OUTPUTS[name](catalogue.Wiring(self.controls, self._now, link))
            elif isinstance(self.plant, HotWire):
                device = catalogue.CTA[name](catalogue.Wiring(self.plant, self._now, link))
            else:
                device = catalogue.EXCHANGER[name](catalogue.Wiring(self._readings, self._now, link))
            endpoint = self._terminal(name) if terminal and link != "tcp" else SocketEndpoint()
            ticks = name in ("grbl", "isel") or (self._streaming and name.endswith("sketch"))
            self.lines[name] = Line(device, endpoint, self._lock, self._seed + len(self.lines), ticks)
        served = self.lines[name].endpoint
        if isinstance(served, TerminalEndpoint):
            return f"ASRL{served.path}::INSTR" if link == "visa" else str(served.path)
        assert isinstance(served, SocketEndpoint)
        forms = {"serial": "socket://{}:{}", "tcp": "tcp://{}:{}", "visa": "TCPIP::{}::{}::SOCKET"}
        return forms[link].format(LOOPBACK, served.port)

    def load(self, plant: Mapping[str, Any], seed: int) -> None:
        """Mount another probe, or build another exchanger, and start from cold."""
        with self._lock:
            if isinstance(self.plant, HotWire):
                self.plant.mount(plant, seed)
            else:
                self.plant = self._pipe(plant, seed)

    def obey(self, topic: str, values: Mapping[str, float]) -> None:
        with self._lock:
            if isinstance(self.plant, HotWire) and topic in section.TOPICS:
                self.plant.tunnel.section.obey(topic, values)
            else:
                self.plant.obey(topic, values)

    def answer(self, topic: str) -> float:
        with self._lock:
            if isinstance(self.plant, HotWire) and topic in section.TOPICS:
                return round(self.plant.tunnel.section.carriage.place_mm(), 4)
            return self.plant.answer(topic)

    def truth(self, **what: float) -> dict[str, float]:
        with self._lock:
            if isinstance(self.plant, HotWire):
                tunnel = self.plant.tunnel
                return self.plant.truth(**what) | tunnel.section.truth(tunnel.delivered(tunnel.fan_m_s))
            return self.plant.truth(**what)

    def knobs(self) -> dict[str, float]:
        with self._lock:
            return self.plant.knobs()

    def turn(self, **knobs: float) -> None:
        with self._lock:
            for knob, value in knobs.items():
                self.plant.turn(knob, value)

    def inject(self, instrument: str, fault: str, count: int = 1, input_number: int | None = None) -> None:
        if fault == "broken_wire" and isinstance(self.plant, HotWire):
            self.plant.broken = True
        elif fault in SURGES and instrument in ("", "wire") and isinstance(self.plant, HotWire):
            self.plant.surge = SURGES[fault]
        elif fault in carriage.FAULTS and isinstance(self.plant, HotWire):
            with self._lock:
                self.plant.tunnel.section.carriage.inject(fault)
        elif instrument == "rig" and fault in (*rig_controls.FAULTS, "mend"):
            with self._lock:
                self.controls.catch_up()
                self.controls.faults = set() if fault == "mend" else {*self.controls.faults, fault}
        elif instrument in (served := self.lines | self.digitisers):
            served[instrument].inject(fault, count, input_number)
        else:
            raise ValueError(f"There is no instrument “{instrument}”; this bench has {', '.join(served)}.")

    def close(self) -> None:
        while self.digitisers:
            self.digitisers.popitem()[1].close()
        while self.lines:
            self.lines.popitem()[1].close()
        if self._terminals:
            self._terminals.cleanup()

    def _readings(self) -> Mapping[str, float]:
        assert not isinstance(self.plant, HotWire)
        midway = {f"input {number}": self.plant.read(name) for name, number in self._midway_inputs.items()}
        return self.plant.readings() | midway

    def _pipe(self, rig: Mapping[str, Any], seed: int) -> "DoublePipe":
        from simulators.double_pipe import DoublePipe  # brings in scipy, which the hot wire does without

        self._midway_inputs: Mapping[str, int] = rig.get("midway_inputs", {})
        fluids = {f"{side}_liquid": rig.get(f"{side}_fluid", "water") for side in ("hot", "cold")}
        liquids: dict[str, Any] = {
            key: self._liquid_of(name) for key, name in fluids.items() if self._liquid_of and name != "water"
        }
        return DoublePipe(rig, self._now, seed, controls=self.controls, **liquids)

    def _terminal(self, name: str) -> TerminalEndpoint:
        self._terminals = self._terminals or tempfile.TemporaryDirectory(prefix="heatbench-")
        return TerminalEndpoint(Path(self._terminals.name, name))
