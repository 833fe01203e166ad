"""The volts at a digitiser's terminals, and sampling them."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np
import thermocouple_its90

from simulators.hot_wire import SHUNT_OHM, HotWire
from simulators.instruments.device import SENSOR_FAULTS, TERMINALS_C, Countdown
from simulators.turbulence import Vector

Signals = Callable[[Vector], Mapping[int, Vector | float]]  # by input, at these times

GAIN, OFFSET_V = 3.0, 1.5  # of the conditioner behind the bridge
THERMOMETER_V_K, TACHOMETER_V_S_M, PITOT_PA_V = 0.01, 0.1, 25.0
LOOP_OHM, LOOP_SPAN_L_H, FLOW_INPUTS = 250.0, 1000.0, {"hot_flow": 12, "cold_flow": 13}
BLOCK_S = 0.05
OVER_RANGE_C = 2295.0


def hot_wire_signals(wire: HotWire) -> Signals:
    """The conditioned bridge, an LM35 in the air, a shunt, a tachometer, a thermocouple and a Pitot tube."""

    def signals(times_s: Vector) -> dict[int, Vector | float]:
        current_A, bridge_V = wire.bridge_samples(times_s)
        air_C = wire.tunnel.air_K(times_s[0]) - 273.15
        return {
            0: GAIN * (bridge_V - OFFSET_V),
            1: THERMOMETER_V_K * air_C,
            2: SHUNT_OHM * current_A,
            3: TACHOMETER_V_S_M * wire.tunnel.fan_velocity(times_s[0]),
            4: _type_k_V(air_C),
            5: wire.tunnel.pitot_Pa(times_s[0]) / PITOT_PA_V,
        }

    return signals


def exchanger_signals(readings: Callable[[], Mapping[str, float]]) -> Signals:
    """Thermocouples from input 0, and the flow transmitters' loops across resistors."""

    def signals(_times_s: Vector) -> dict[int, Vector | float]:
        now = readings()
        thermocouples = [_type_k_V(value) for name, value in now.items() if name not in FLOW_INPUTS]
        loops = {n: LOOP_OHM * (0.004 + 0.016 * now[name] / LOOP_SPAN_L_H) for name, n in FLOW_INPUTS.items()}
        return {**dict(enumerate(thermocouples)), **loops}

    return signals


def _type_k_V(celsius: float) -> float:
    degrees, volts = _table("K")
    return float(np.interp(celsius, degrees, volts) - np.interp(TERMINALS_C, degrees, volts))


def thermocouple_C(letter: str, volts: Vector, junction_C: float) -> Vector:
    """As an instrument converts, whichever type is really connected."""
    degrees, emfs = _table(letter)
    return np.asarray(
        np.interp(volts + np.interp(junction_C, degrees, emfs), emfs, degrees, right=OVER_RANGE_C)
    )


@cache
def _table(letter: str) -> tuple[Vector, Vector]:
    kind = thermocouple_its90.get(letter)
    degrees = np.arange(max(kind.range[0], -100), kind.range[1], 2.0)
    return degrees, np.array([1e-3 * kind.emf(float(celsius)) for celsius in degrees])


class Terminals:
    """`lock` guards the plant. An open input floats beyond any range, like an overloaded one."""

    def __init__(self, signals: Signals, now: Callable[[], float], lock: threading.RLock, seed: int) -> None:
        self.now, self.lock = now, lock
        self._signals, self._seed, self._uses = signals, seed, 0
        self._fault, self._faulty_input = Countdown(), 0

    def inject(self, fault: str, count: int, input_number: int | None) -> None:
        """Spoils `count` single readings, or scans of a stream. Any other word ends that."""
        self._fault.set(fault, count if fault in SENSOR_FAULTS else 0)
        self._faulty_input = input_number or 0

    def sampler(self, numbers: Sequence[int], noise_V: Sequence[float], rate_Hz: float) -> "Sampler":
        self._uses += 1
        return Sampler(self, numbers, np.array(noise_V), rate_Hz, [self._seed, self._uses])

    def volts(self, numbers: Sequence[int], times_s: Vector) -> Vector:
        """A row for each input."""
        with self.lock:
            signals = self._signals(times_s)
        return np.array([np.broadcast_to(signals.get(number, 0.0), len(times_s)) for number in numbers])

    def spoil(self, numbers: Sequence[int], volts: Vector, is_stream: bool) -> None:
        if self._faulty_input in numbers and self._fault.left > 0:
            volts[numbers.index(self._faulty_input), : self._fault.left if is_stream else None] = math.inf
            self._fault.left -= volts.shape[1] if is_stream else 1


class Sampler:
    """Scans from this moment on, made in fixed blocks, so it does not matter how they are fetched."""

    def __init__(
        self, terminals: Terminals, numbers: Sequence[int], noise_V: Vector, rate_Hz: float, seed: list[int]
    ) -> None:
        self._terminals, self._numbers, self._noise_V, self._seed = terminals, numbers, noise_V, seed
        self.rate_Hz, self._start_s = rate_Hz, terminals.now()
        self._size = math.ceil(BLOCK_S * rate_Hz)
        self._made: dict[int, Vector] = {}

    @property
    def taken(self) -> int:
        return int((self._terminals.now() - self._start_s) * self.rate_Hz + 1e-6)

    def scans(self, first: int, count: int, is_stream: bool = True) -> Vector:
        """A row for each input."""
        blocks = range(first // self._size, (first + count - 1) // self._size + 1)
        self._made = {number: self._block(number) for number in blocks}
        volts = np.concatenate(list(self._made.values()), axis=1)[:, first % self._size :][:, :count]
        self._terminals.spoil(self._numbers, volts, is_stream)
        return volts

    def _block(self, number: int) -> Vector:
        if number in self._made:
            return self._made[number]
        times_s = self._start_s + (number * self._size + np.arange(self._size)) / self.rate_Hz
        volts = self._terminals.volts(self._numbers, times_s)
        noise = np.random.default_rng([*self._seed, number]).standard_normal(volts.shape, dtype=np.float32)
        return np.asarray(volts + self._noise_V[:, None] * noise)
