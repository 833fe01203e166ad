"""The double-pipe rig: its two circuits, its knobs, its sensors and an operator who follows prompts."""

import math
import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from simulators import pipe_network as network
from simulators.film_laws import KINDS, FilmLaw
from simulators.rig_controls import RigControls
from simulators.water import Liquid, water

STEP_S = 0.5
ROOM_C, TAP_WATER_C = 21.0, 14.0
HEATER_RANGE_C = (25.0, 95.0)
HEATERS_W, HOT_TANK_J_K, THERMOSTAT_S, THERMOSTAT_RESET_S = 12e3, 80e3, 25.0, 45.0
COLD_TANK_J_K, COOLER_W_K = 130e3, 2500.0
RIPPLE_PERIOD_S = 23.0
MOST_FLOW_L_H = 5000.0
FITTING_LAG_S, VALVE_CREEP_S, MAINS_PIPE_S = 150.0, 400.0, 300.0
SHEET_CONDUCTIVITY_W_MK, SHEET_VISCOSITY_PA_S = 0.3, 2e-3  # for a data sheet that gives none

# Flows in l/h, the thermostat in °C, switches as 0 or 1. The rig is found switched off, at room temperature.
KNOBS = {
    "hot_flow": 500.0,
    "cold_flow": 350.0,
    "heater_C": 60.0,
    "pumps": 0.0,
    "heater": 0.0,
    "tap_water": 0.0,
    "parallel": 0.0,  # the cold stream's hoses: swapped for parallel flow
}


@dataclass(frozen=True)
class Flaws:
    """What keeps the rig from being ideal. Offsets and gains are drawn once, evenly within ± their size."""

    loses_heat: bool = True
    ripple_K: float = 0.05
    offset_K: float = 0.25
    noise_K: float = 0.02
    resolution_K: float = 0.01
    flow_gain: float = 0.01
    flow_noise: float = 0.003
    resolution_l_h: float = 1.0
    fitting_share: float = 0.05  # of an end thermometer's reading, which follows its slow metal fitting
    dead_time_s: float = 20.0  # in the hoses between the exchanger and its outlet thermometers
    heater_lag_s: float = 20.0  # of the heating elements, which makes the thermostat overshoot
    films: FilmLaw = FilmLaw()  # noqa: RUF009 (it is frozen)
    valve_creep: float = 0.0  # the share by which a flow sinks after its valve was turned
    mains_K: float = 0.0  # by which the tap water warms for each 100 l/h less of cold flow


TYPICAL_FLAWS = Flaws()
USUAL = TYPICAL_FLAWS  # its released name
IDEAL = Flaws(False, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)


class DoublePipe:
    """Catches up with `now()` whenever it is touched. One seed gives one run, however often it is read.

    `rig` holds a rig file's values; missing ones are the manual's. `hot_liquid` and `cold_liquid` give
    density, heat capacity, conductivity and viscosity at a temperature in °C.
    """

    def __init__(
        self,
        rig: Mapping[str, Any],
        now: Callable[[], float],
        seed: int = 0,
        flaws: Flaws = TYPICAL_FLAWS,
        hot_liquid: Callable[[float], tuple[float, float, float, float]] = water,
        cold_liquid: Callable[[float], tuple[float, float, float, float]] = water,
        controls: RigControls | None = None,
    ) -> None:
        self.controls = controls or RigControls(now)
        self.controls.catch_up = self.knobs
        self._geometry = network.Geometry.of(rig)
        self._now, self._flaws = now, flaws
        self._midway_share = (rig.get("midway_m") or 0) / self._geometry.length_m or 0.5
        self._liquids = (
            _of_sheet(rig.get("hot_fluid")) or hot_liquid,
            _of_sheet(rig.get("cold_fluid")) or cold_liquid,
        )
        walls = [f"wall_{number + 1}" for number in range(len(self._geometry.wall_sensors_m))]
        thermometers = ["hot_in", "hot_out", "cold_in", "cold_out", *walls]
        self.units = dict.fromkeys(thermometers, "°C") | {"hot_flow": "l/h", "cold_flow": "l/h"}
        self._lock = threading.RLock()
        constant = {name: flow for name in ("hot_flow", "cold_flow") if (flow := rig.get(f"{name}_l_h"))}
        self._knobs = KNOBS | constant | {"parallel": float(self._geometry.flow == "parallel")}
        self._random = np.random.default_rng(seed)
        self._offsets_K = self._random.uniform(-1, 1, len(thermometers)) * flaws.offset_K
        self._flow_gains = 1 + self._random.uniform(-1, 1, 2) * flaws.flow_gain
        self._noise = self._random.standard_normal(len(self.units))
        self._temperatures = np.full(network.FIRST_SENSOR + len(thermometers), ROOM_C)
        self._hot_tank_C, self._expected_load_W = ROOM_C, 0.0
        self._power_W = self._given_off_W = 0.0
        self._fittings_C = np.full(4, ROOM_C)
        self._in_hoses = deque([(ROOM_C, ROOM_C)], maxlen=round(flaws.dead_time_s / STEP_S) + 1)
        self._started_s, self._steps = now(), 0
        self._crept, self._tap_C = {"hot_flow": 0.0, "cold_flow": 0.0}, TAP_WATER_C
        self._connect()

    def readings(self) -> dict[str, float]:
        """What every sensor shows now, in `units`."""
        flaws = self._flaws
        with self._lock:
            self._catch_up()
            sensed = self._temperatures[network.FIRST_SENSOR :].copy()
            sensed[[1, 3]] = self._in_hoses[0]
            sensed[:4] += flaws.fitting_share * (self._fittings_C - sensed[:4])
            sensed += self._offsets_K
            temperatures = _quantise(sensed + flaws.noise_K * self._noise[:-2], flaws.resolution_K)
            flows = self._flows_l_h() * self._flow_gains * (1 + flaws.flow_noise * self._noise[-2:])
        shown = [*temperatures.tolist(), *_quantise(flows, flaws.resolution_l_h).tolist()]
        return dict(zip(self.units, shown, strict=True))

    def read(self, channel: str) -> float:
        """One of `units`, "hot_mid" or "cold_mid", or "heater_power" in W."""
        with self._lock:
            return (self.readings() | self._midway() | {"heater_power": self._power_W})[channel]

    def _midway(self) -> dict[str, float]:
        """A liquid's node is its cell's outlet."""
        outlets = (np.arange(network.CELLS) + 1) / network.CELLS
        backwards = self._geometry.flow == "counter" or self._geometry.turns_back
        hot = np.interp(self._midway_share, outlets, self._temperatures[network.HOT])
        cold = np.interp(
            self._midway_share, outlets - backwards / network.CELLS, self._temperatures[network.COLD]
        )
        sensed = np.array([hot, cold]) + self._flaws.noise_K * self._noise[[1, 3]]
        return dict(
            zip(("hot_mid", "cold_mid"), _quantise(sensed, self._flaws.resolution_K).tolist(), strict=True)
        )

    def knobs(self) -> dict[str, float]:
        with self._lock:
            self._catch_up()
            return dict(self._knobs)

    def turn(self, knob: str, value: float) -> None:
        """Set one of `KNOBS`; like a real one, it stops at its ends."""
        if knob in ("film_law", "valve_creep", "mains_K"):
            self._with_flaws(knob, value)
            return
        limits = {"hot_flow": (0, MOST_FLOW_L_H), "cold_flow": (0, MOST_FLOW_L_H), "heater_C": HEATER_RANGE_C}
        low, high = limits.get(knob, (0, 1))
        if knob not in KNOBS or math.isnan(value):
            raise ValueError(f"The rig has no setting {knob} = {value}; its knobs are {', '.join(KNOBS)}.")
        with self._lock:
            self._catch_up()
            if knob in self._crept and value != self._knobs[knob]:
                self._crept[knob] = 0.0
            self._knobs[knob] = float(min(max(value, low), high))
            self._connect()

    def _with_flaws(self, flaw: str, value: float) -> None:
        """`film_law` counts through the kinds, each with the wall factor that real films have."""
        change: dict[str, Any] = (
            {"films": FilmLaw(KINDS[int(value)], 0.11)} if flaw == "film_law" else {flaw: value}
        )
        with self._lock:
            self._catch_up()
            self._flaws = replace(self._flaws, **change)
            self._connect()

    def obey(self, topic: str, values: Mapping[str, float]) -> None:
        """Do as an operator who is given this instruction: set every knob that it names."""
        for knob in KNOBS:
            if knob in values:
                self.turn(knob, values[knob])

    def answer(self, topic: str) -> float:
        """What an operator reads off the glass thermometer or rotameter of this channel."""
        return round(self.read(topic), 1 if self.units.get(topic) == "°C" or "_mid" in topic else 0)

    def truth(self) -> dict[str, float]:
        """The model's own coefficients and temperatures, which no sensor has spoilt."""
        with self._lock:
            self._catch_up()
            geometry, hot, cold = self._geometry, self._hot, self._cold
            ends = self._end_temperatures()
        in_tube, in_annulus = geometry.by_passage(hot, cold)
        ua = 1 / (
            1 / network.inner_conductance(geometry, in_tube)
            + 1 / network.outer_conductance(geometry, in_annulus)
        )
        mean_area = geometry.surface_m2(2 * geometry.tube_wall_m / geometry.log_diameter_ratio)
        return {
            "k_W_m2K": ua / mean_area,
            "ua_W_K": ua,
            "alpha_hot_W_m2K": hot.film,
            "alpha_cold_W_m2K": cold.film,
            "hot_capacity_rate_W_K": hot.capacity_rate,
            "cold_capacity_rate_W_K": cold.capacity_rate,
            **dict(zip(("hot_in_C", "hot_out_C", "cold_in_C", "cold_out_C"), ends, strict=True)),
        }

    def _flows_l_h(self) -> network.Vector:
        by_hand = {
            valve: self._knobs[valve] * self._knobs["pumps"] * (1 - crept)
            for valve, crept in self._crept.items()
        }
        return np.array(list((by_hand | self.controls.flows_l_h).values()))

    def _end_temperatures(self) -> list[float]:
        ends = [network.HOT_SUPPLY, network.HOT[-1], network.COLD_SUPPLY, self._cold_outlet]
        return list(self._temperatures[ends].tolist())

    def _connect(self) -> None:
        self._geometry = replace(self._geometry, flow="parallel" if self._knobs["parallel"] else "counter")
        self._cold_outlet = network.COLD[network.cold_path(self._geometry)[-1]]
        self._linearise()

    def _linearise(self) -> None:
        """Fix the liquids' properties and the film coefficients at the present temperatures."""
        geometry = self._geometry
        self._linearised_at = ends = self._end_temperatures()
        passages = geometry.by_passage(
            (geometry.tube_bore_m, 0.0), (geometry.shell_bore_m, geometry.tube_outer_diameter_m)
        )
        streams, wall_C = [], float(self._temperatures[network.WALL].mean())
        for side, (liquid_at, flow_l_h) in enumerate(zip(self._liquids, self._flows_l_h(), strict=True)):
            inlet_C, outlet_C = ends[2 * side : 2 * side + 2]
            liquid = Liquid(*liquid_at((inlet_C + outlet_C) / 2))
            mass_flow = float(flow_l_h) / 3.6e6 * Liquid(*liquid_at(inlet_C)).density
            film = self._flaws.films.coefficient(
                liquid, Liquid(*liquid_at(wall_C)), mass_flow, passages[side], geometry.length_m
            )
            streams.append(network.Stream(liquid, mass_flow, film))
        self._hot, self._cold = streams
        self._transition = network.transition(geometry, self._hot, self._cold, self._flaws.loses_heat, STEP_S)

    def _catch_up(self) -> None:
        due = math.floor((self._now() - self._started_s) / STEP_S + 1e-6)
        while self._steps < due:
            self._steps += 1
            self._follow_controls()
            self._step_hot_circuit()
            self._step_cold_circuit()
            self._temperatures = self._transition @ self._temperatures
            ends = self._temperatures[network.FIRST_SENSOR : network.FIRST_SENSOR + 4]
            self._fittings_C += (ends - self._fittings_C) * (STEP_S / FITTING_LAG_S)
            self._in_hoses.append((float(ends[1]), float(ends[3])))
            self._noise = self._random.standard_normal(len(self.units))
            if self._steps % 20 == 0:
                self._creep(20 * STEP_S)
                if self._flaws.valve_creep or math.dist(self._end_temperatures(), self._linearised_at) > 0.15:
                    self._linearise()

    def _creep(self, step_s: float) -> None:
        """What makes a rig slower than its exchanger."""
        for valve, crept in self._crept.items():
            self._crept[valve] += (self._flaws.valve_creep - crept) * step_s / VALVE_CREEP_S
        tap_C = TAP_WATER_C + self._flaws.mains_K * (KNOBS["cold_flow"] - float(self._flows_l_h()[1])) / 100
        self._tap_C += (tap_C - self._tap_C) * step_s / MAINS_PIPE_S

    def _follow_controls(self) -> None:
        controls = self.controls
        if controls.step(self._started_s + self._steps * STEP_S, STEP_S):
            self._linearise()
        if controls.heater_on is not None:
            runs_away = "thermostat_runs_away" in controls.faults
            self._knobs |= {
                "heater": controls.heater_on,
                "heater_C": 200.0 if runs_away else controls.heater_C,
            }
            controls.note_heating(self._flows_l_h().min() > 0, STEP_S)

    def _step_hot_circuit(self) -> None:
        """A tank whose thermostat takes a while to learn a new load, and ripples while it regulates."""
        load_W = self._hot.capacity_rate * (self._hot_tank_C - float(self._temperatures[network.HOT[-1]]))
        self._expected_load_W += (load_W - self._expected_load_W) * STEP_S / THERMOSTAT_RESET_S
        shortfall_K = self._knobs["heater_C"] - self._hot_tank_C
        wanted_W = self._expected_load_W + shortfall_K * HOT_TANK_J_K / THERMOSTAT_S
        self._power_W = power_W = min(max(wanted_W, 0.0), HEATERS_W) * self._knobs["heater"]
        self._given_off_W += (power_W - self._given_off_W) * STEP_S / max(self._flaws.heater_lag_s, STEP_S)
        self._hot_tank_C += (self._given_off_W - load_W) * STEP_S / HOT_TANK_J_K
        ripple_K = self._flaws.ripple_K * math.sin(math.tau * self._steps * STEP_S / RIPPLE_PERIOD_S)
        self._temperatures[network.HOT_SUPPLY] = self._hot_tank_C + (
            ripple_K if 0 < power_W < HEATERS_W else 0
        )

    def _step_cold_circuit(self) -> None:
        """A tank that the returning liquid warms and the tap water cools."""
        tank_C = float(self._temperatures[network.COLD_SUPPLY])
        gain_W = self._cold.capacity_rate * (float(self._temperatures[self._cold_outlet]) - tank_C)
        cooling_W = COOLER_W_K * (tank_C - self._tap_C) * self._knobs["tap_water"]
        self._temperatures[network.COLD_SUPPLY] = tank_C + (gain_W - cooling_W) * STEP_S / COLD_TANK_J_K


def _of_sheet(fluid: object) -> Callable[[float], Liquid] | None:
    """A rig file's table of constant properties, if that is what `fluid` is."""
    if not isinstance(fluid, Mapping):
        return None
    conductivity = fluid.get("conductivity_W_mK") or SHEET_CONDUCTIVITY_W_MK
    viscosity = fluid.get("viscosity_Pa_s") or SHEET_VISCOSITY_PA_S
    return lambda _: Liquid(fluid["density_kg_m3"], fluid["heat_capacity_J_kgK"], conductivity, viscosity)


def _quantise(values: network.Vector, step: float) -> network.Vector:
    return np.round(np.round(values / step) * step, 9) if step else values
