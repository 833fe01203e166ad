"""The simulated digitisers by the names of their ports."""

import threading
from collections.abc import Callable, Mapping
from typing import Protocol

from simulators.hot_wire import HotWire
from simulators.instruments.digitisers.inputs import Terminals, exchanger_signals, hot_wire_signals
from simulators.instruments.digitisers.labjack_t7 import LabJackT7
from simulators.rig_controls import RigControls

DIGITISERS = {"ni-daqmx": "ni-daqmx", "labjack-t7": "labjack-t7", "labjack-t7-stream": "labjack-t7"}


class Digitiser(Protocol):
    ports: dict[str, str]

    def inject(self, fault: str, count: int = 1, input_number: int | None = None) -> None: ...

    def close(self) -> None: ...


def start_digitiser(
    name: str,
    plant: HotWire | Callable[[], Mapping[str, float]],
    now: Callable[[], float],
    lock: threading.RLock,
    seed: int,
    controls: RigControls,
) -> Digitiser:
    signals = hot_wire_signals(plant) if isinstance(plant, HotWire) else exchanger_signals(plant)
    terminals = Terminals(signals, now, lock, seed)
    if name == "labjack-t7":
        return LabJackT7(terminals, seed, controls)
    from simulators.instruments.digitisers.ni_daqmx import NiServer  # NI's package takes half a second

    return NiServer(terminals, controls)
