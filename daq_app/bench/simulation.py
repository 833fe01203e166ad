"""The simulated rig behind a bench, in this process or in another."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from daq_app.bench.file import PITOT, SIMULATED_PORT, BenchFile, unit_of
from daq_app.physics.fluids import ZERO_CELSIUS_K, fluid_properties
from daq_app.problems import InputError
from daq_app.tables.units import convert
from drivers.roles import InstrumentError, Request
from drivers.settings import Table, look_up
from simulators import control
from simulators.hot_wire import HotWire
from simulators.rack import NAMES, Rack


class Simulation:
    def __init__(self, call: Callable[..., Any]) -> None:
        self._call = call
        self.scales: Mapping[str, Table] = {}

    @classmethod
    def of(cls, rack: Rack) -> "Simulation":
        return cls(lambda method, /, **arguments: getattr(rack, method)(**arguments))

    @classmethod
    def at(cls, control_port: int) -> "Simulation":
        return cls(partial(_call_remote, control_port))

    def load(self, plant: Mapping[str, Any], seed: int) -> None:
        """Start afresh with this probe or rig."""
        self._call("load", plant=dict(plant), seed=seed)

    def respond(self, request: Request) -> float | None:
        """The simulated operator: turns knobs and valves, and reads glass instruments."""
        if request.unit is None:
            self._call("obey", topic=request.topic, values=dict(request.values))
            return None
        value = float(self._call("answer", topic=request.topic))
        if request.topic == PITOT:  # it is read in Pa
            value /= float(convert(np.ones(()), {"mm": "mmH2O"}.get(request.unit, request.unit), "Pa"))
        shown = look_up(self.scales.get(request.topic, ()), value)
        return value if shown is None else shown

    def truth(self, **what: float) -> dict[str, float]:
        """The model's own values. For display and tests, never for an analysis."""
        return dict(self._call("truth", **what))

    def knobs(self) -> dict[str, float]:
        return dict(self._call("knobs"))

    def set(self, **knobs: float) -> None:
        self._call("turn", **knobs)

    def inject(self, instrument: str, fault: str, count: int = 1, input_number: int | None = None) -> None:
        """`instrument` is the name in its `simulated://` port; docs/simulators.md lists the faults."""
        self._call("inject", instrument=instrument, fault=fault, count=count, input_number=input_number)


def glass_scales(file: BenchFile) -> dict[str, Table]:
    """For each typed channel with a table, pairs of the true value and what the simulated operator reads."""
    typed = [pair for entry in file.entries if entry.driver.by_hand for pair in entry.channels.items()]
    for channel, given in typed:
        has_own_unit = given.unit and not unit_of(file.kind, channel.name)
        if given.signal != "direct" or has_own_unit or channel.unit in ("V", "Ω"):
            raise InputError(
                f"{file.source}: the simulated operator cannot read {channel.name}. "
                "Type only the rig's own channels, with no signal or unit."
            )
    return {
        channel.name: tuple(
            sorted((true, shown / given.scale) for shown, true in given.table or ((0, 0), (1e9, 1e9)))
        )
        for channel, given in typed
        if given.table or (channel.unit == "l/h" and given.scale != 1)
    }


def _call_remote(control_port: int, method: str, /, **arguments: Any) -> Any:
    try:
        return control.call(control_port, method, **arguments)
    except OSError as error:
        raise InstrumentError(
            "The simulator that wrote this bench file is not running. Start `heatbench simulate` again."
        ) from error


def start_rack(
    file: BenchFile,
    plant: Mapping[str, Any],
    now: Callable[[], float],
    seed: int,
    streaming: bool = False,
    terminals: bool = False,
) -> tuple[Rack, dict[str, str]]:
    """Serve the file's `simulated://` ports. Returns the rack, and the real port for each."""
    wanted = {port: match for port in file.ports if (match := SIMULATED_PORT.match(port))}
    for port, match in wanted.items():
        if match[2] not in NAMES[file.kind]:
            raise InputError(
                f"{file.source}: port {port} is no simulator. Choose from {', '.join(NAMES[file.kind])}."
            )
    rack = Rack(file.kind, plant, now, seed, streaming, liquid_of=lambda fluid: partial(_liquid, fluid))
    reads_pitot = any(channel.name == PITOT for entry in file.entries for channel in entry.channels)
    if reads_pitot and isinstance(rack.plant, HotWire):
        rack.plant.use_fan_table()
    return rack, {
        port: rack.serve(match[2], match[1] or "serial", terminals) for port, match in wanted.items()
    }


def _liquid(fluid: str, celsius: float) -> tuple[float, float, float, float]:
    found = fluid_properties(fluid, celsius + ZERO_CELSIUS_K)
    return found.density, found.heat_capacity, found.conductivity, found.viscosity
