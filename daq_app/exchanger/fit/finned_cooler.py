"""An air cooler of finned tubes fed with glycol: its rig file and its table of states."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from daq_app.exchanger.fit.data import DUTY_UNCERTAINTY, FitData, left_out, no_states
from daq_app.exchanger.rig import HEATER_POWER
from daq_app.exchanger.rig_sections import Fluid, Positive, Size, Spread
from daq_app.exchanger.states.reduction import L_H_PER_M3_S
from daq_app.exchanger.states.table import check_numbers, litres_per_hour
from daq_app.exchanger.states.vocabulary import HEATER_COLUMN, MASS_WORDS
from daq_app.physics.double_pipe import Duty, Ends, Stream, chosen_duty, imbalance, log_mean
from daq_app.physics.film_model import WALL, Constant, Side
from daq_app.physics.finned_tube import Fins, shell_resistance
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ReadOptions, read_columns
from daq_app.tables.toml_files import StrictModel
from resources import resource_path

EXAMPLE_RIG = resource_path("rigs", "finned_cooler.toml")
EXAMPLE_TABLE = resource_path("examples", "finned_cooler.csv")
MOST_IMBALANCE = 0.1
COLUMNS = (
    Column("air_velocity", "m/s", ("face_velocity", "velocity", "w")),
    Column("air_in", "°C", ("hot_in",)),
    Column("air_out", "°C", ("hot_out",), required=False),
    Column("air_drop", "K", required=False),
    Column("glycol_flow", "l/h", ("cold_flow",), other_units=("kg/s",), unit_hints=MASS_WORDS),
    Column("glycol_in", "°C", ("cold_in",)),
    Column("glycol_out", "°C", ("cold_out",), required=False),
    Column("glycol_rise", "K", required=False),
    HEATER_COLUMN,
)

Count = Annotated[int, Field(ge=1, le=10_000)]


class CoolerUncertainties(StrictModel):
    """Standard uncertainties."""

    temperature_K: Spread = 0.1
    difference_K: Spread = 0.03
    air_velocity_percent: Spread = 2.0
    glycol_flow_percent: Spread = 1.0
    heater_power_percent: Spread = 1.0
    wall_resistance_percent: Spread = 20.0


class FinnedCooler(StrictModel):
    kind: Literal["finned-cooler"]
    name: str = "Finned cooler"
    synthetic: bool = False
    fluid: Fluid
    rows: Count
    tubes_per_row: Count
    circuits: Count
    tube_length_m: Annotated[float, Field(ge=0.01, le=100)]
    tube_pitch_m: Size
    face_area_m2: Positive | None = None
    tube_outer_diameter_m: Size
    tube_wall_m: Size
    tube_conductivity_W_mK: Positive
    sleeve_thickness_m: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    sleeve_conductivity_W_mK: Positive | None = None
    fin_diameter_m: Size
    fin_thickness_m: Size
    fin_pitch_m: Size
    fin_conductivity_W_mK: Positive
    lmtd_correction: Annotated[float, Field(gt=0, le=1)] = 1.0
    uncertainty: CoolerUncertainties = CoolerUncertainties()

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for holds, rule in (
            (self.bore > 0, "tube_wall_m must be under half of tube_outer_diameter_m"),
            (
                self.fin_diameter_m > self.fins.root_diameter,
                "fin_diameter_m must exceed the tube with its sleeve",
            ),
            (self.fin_pitch_m > self.fin_thickness_m, "fin_pitch_m must exceed fin_thickness_m"),
            (self.tube_pitch_m >= self.fin_diameter_m, "tube_pitch_m must be at least fin_diameter_m"),
            (self.circuits <= self.rows * self.tubes_per_row, "circuits cannot outnumber the tubes"),
        ):
            if not holds:
                raise ValueError(rule)
        return self

    @property
    def bore(self) -> float:
        return self.tube_outer_diameter_m - 2 * self.tube_wall_m

    @property
    def fins(self) -> Fins:
        return Fins(
            self.tube_outer_diameter_m + 2 * self.sleeve_thickness_m,
            self.fin_diameter_m,
            self.fin_thickness_m,
            self.fin_pitch_m,
            self.fin_conductivity_W_mK,
            self.rows * self.tubes_per_row * self.tube_length_m,
        )

    @property
    def face_area(self) -> float:
        return self.face_area_m2 or self.tubes_per_row * self.tube_pitch_m * self.tube_length_m

    @property
    def narrowest_area(self) -> float:
        """Between the tubes of one row."""
        return self.tubes_per_row * (self.tube_pitch_m - self.fins.blocked_width) * self.tube_length_m

    @property
    def wall_resistance(self) -> float:
        """K/W across tube and sleeve; a sleeve is of the fins' metal unless it has its own conductivity."""
        length, of_sleeve = self.fins.tube_length, self.sleeve_conductivity_W_mK or self.fin_conductivity_W_mK
        tube = shell_resistance(self.bore, self.tube_wall_m, self.tube_conductivity_W_mK, length)
        return tube + shell_resistance(self.tube_outer_diameter_m, self.sleeve_thickness_m, of_sleeve, length)


class Reading(NamedTuple):
    air_velocity: float
    air_in: float
    air_drop: float
    glycol_flow: float
    glycol_in: float
    glycol_rise: float


class _Balance(NamedTuple):
    reading: Reading
    air: Stream
    glycol: Stream
    ua: float
    imbalance: float
    heater_W: float
    heater_imbalance: float


def read_cooler_table(
    path: Path,
    cooler: FinnedCooler,
    duty: Duty = "mean",
    options: ReadOptions | None = None,
    glycol_flow_l_h: float | None = None,
    excluded: Collection[int] = (),
) -> FitData:
    """A constant flow of glycol stands in place of its column."""
    table = read_columns(
        path, [c for c in COLUMNS if not (glycol_flow_l_h and c.name == "glycol_flow")], options
    )
    constants = {"glycol_flow": glycol_flow_l_h, HEATER_POWER: math.nan}
    values = {name: np.full(len(table.lines), value) for name, value in constants.items()} | table.values
    for stream, change, sign in (("air", "air_drop", -1), ("glycol", "glycol_rise", 1)):
        if change not in values:
            if f"{stream}_out" not in values:
                raise InputError(f"{path} needs a column {change} or {stream}_out. Name it with --column.")
            values[change] = sign * (values[f"{stream}_out"] - values[f"{stream}_in"])
    if table.units.get("glycol_flow") == "kg/s":
        per_kg_s = [litres_per_hour(cooler.fluid, inlet) for inlet in values["glycol_in"].tolist()]
        values["glycol_flow"] = values["glycol_flow"] * per_kg_s
    rows = np.column_stack([values[name] for name in Reading._fields]).tolist()
    readings = {line: Reading(*row) for line, row in zip(table.lines.tolist(), rows, strict=True)}
    check_numbers(excluded, len(readings))
    data = cooler_data(cooler, readings, duty, tuple(table.warnings), excluded, values[HEATER_POWER].tolist())
    assumed = [f"{name} in {table.units[name]}" for name, field in table.fields.items() if not field.unit]
    assumptions = [f"Without a unit, these are read: {', '.join(assumed)}."] * bool(assumed)
    assumptions += [f"The glycol's flow is taken as {glycol_flow_l_h} l/h throughout."] * bool(
        glycol_flow_l_h
    )
    return replace(data, assumptions=tuple(assumptions))


def cooler_data(
    cooler: FinnedCooler,
    readings: Mapping[int, Reading],
    duty: Duty = "mean",
    warnings: tuple[LabWarning, ...] = (),
    excluded: Collection[int] = (),
    heaters_W: Sequence[float] = (),
) -> FitData:
    """`readings` go by their line in the table. The air counts as the hot stream."""
    found: dict[int, _Balance] = {}
    for number, (line, reading) in enumerate(readings.items(), 1):
        if number in excluded:
            continue
        try:
            found[number] = _balance(cooler, reading, duty, heaters_W[number - 1] if heaters_W else math.nan)
        except InputError as error:
            warnings += (LabWarning("unusable_state", f"State {number} (line {line}): {error}"),)
    if not found:
        raise no_states(warnings)
    if unbalanced := [
        str(number) for number, state in found.items() if abs(state.imbalance) > MOST_IMBALANCE
    ]:
        message = (
            f"The duties of air and glycol differ by over {100 * MOST_IMBALANCE:.0f} % in state "
            f"{', '.join(unbalanced)}. Check the flows, and that no water condenses or freezes on the fins."
        )
        warnings += (LabWarning("heat_balance", message),)
    if overheated := [str(n) for n, state in found.items() if abs(state.heater_imbalance) > MOST_IMBALANCE]:
        message = (
            f"The heaters' power differs from the duty by over {100 * MOST_IMBALANCE:.0f} % in state "
            f"{', '.join(overheated)}. Check the power and its unit."
        )
        warnings += (LabWarning("heater_balance", message),)
    states, stated = list(found.values()), cooler.uncertainty
    glycol, air = _sides(cooler, states)
    inner, root = (math.pi * d * cooler.fins.tube_length for d in (cooler.bore, cooler.fins.root_diameter))
    shifts = {name: np.array([_shift(cooler, s, name, duty) for s in states]) for name in Reading._fields}
    shifts[HEATER_POWER] = np.full(len(states), (duty == "heater") * stated.heater_power_percent / 100)
    return FitData(
        description=f"{cooler.name}: {cooler.rows} × {cooler.tubes_per_row} finned tubes, {cooler.fluid}",
        duty=duty,
        numbers=tuple(found),
        ua=np.array([state.ua for state in states]),
        inner=glycol,
        outer=air,
        forms=("schluender", "schmidt"),
        wall=Constant(
            WALL, cooler.wall_resistance, cooler.wall_resistance * stated.wall_resistance_percent / 100
        ),
        areas={"inner": inner, "mean": log_mean(inner, root), "outer": air.area},
        shifts=shifts | {"heat_loss": np.array([DUTY_UNCERTAINTY * state.imbalance for state in states])},
        warnings=(*warnings, *left_out(len(readings) - len(excluded), len(states))),
        excluded=tuple(sorted(excluded)),
        simulated=cooler.synthetic,
    )


def _balance(cooler: FinnedCooler, read: Reading, duty: Duty, heater_W: float) -> _Balance:
    if absent := [name for name, value in read._asdict().items() if not math.isfinite(value)]:
        raise InputError(f"No reading of {', '.join(absent)}.")
    if min(read.air_velocity, read.glycol_flow) <= 0:
        raise InputError("Air and glycol must both flow.")
    if duty == "heater" and not heater_W > 0:
        raise InputError("There is no heater_power above zero.")
    if min(read.air_drop, read.glycol_rise) <= 0:
        raise InputError("The air must cool and the glycol must warm. Check whether columns are swapped.")
    air_in, glycol_in = read.air_in + ZERO_CELSIUS_K, read.glycol_in + ZERO_CELSIUS_K
    ends = Ends(air_in, air_in - read.air_drop, glycol_in, glycol_in + read.glycol_rise)
    if min(ends.differences("counter")) <= 0:
        raise InputError("Temperature cross: the air must be warmer than the glycol at both ends.")
    air = Stream.of("air", read.air_velocity * cooler.face_area, ends.hot_in, ends.hot_out)
    glycol = Stream.of(cooler.fluid, read.glycol_flow / L_H_PER_M3_S, ends.cold_in, ends.cold_out)
    duties = ends.heat_flows(air.capacity_rate, glycol.capacity_rate)
    ua = chosen_duty(*duties, duty, heater_W) / (
        cooler.lmtd_correction * log_mean(*ends.differences("counter"))
    )
    return _Balance(read, air, glycol, ua, imbalance(*duties), heater_W, imbalance(heater_W, sum(duties) / 2))


def _shift(cooler: FinnedCooler, state: _Balance, name: str, duty: Duty, step: float = 1e-4) -> float:
    stated, value = cooler.uncertainty, getattr(state.reading, name)
    uncertainty = {
        "air_velocity": value * stated.air_velocity_percent / 100,
        "glycol_flow": value * stated.glycol_flow_percent / 100,
    }.get(name, stated.temperature_K if name.endswith("_in") else stated.difference_K)
    moved = state.reading._replace(**{name: value + step * uncertainty})
    return math.log(_balance(cooler, moved, duty, state.heater_W).ua / state.ua) / step


def _sides(cooler: FinnedCooler, states: list[_Balance]) -> tuple[Side, Side]:
    fins, bore = cooler.fins, cooler.bore
    glycol = Side(
        name="glycol",
        suffix="w",
        flow=np.array([s.reading.glycol_flow for s in states]),
        flow_unit="l/h",
        reynolds=np.array([s.glycol.reynolds(bore) / cooler.circuits for s in states]),
        prandtl=np.array([s.glycol.properties.prandtl for s in states]),
        alpha_per_nusselt=np.array([s.glycol.properties.conductivity / bore for s in states]),
        diameter=bore,
        slenderness=bore / cooler.tube_length_m,
        surface=math.pi * bore * fins.tube_length,
    )
    per_mass_flow = fins.root_diameter / cooler.narrowest_area
    air = Side(
        name="air",
        suffix="z",
        flow=np.array([s.reading.air_velocity for s in states]),
        flow_unit="m/s",
        reynolds=np.array([s.air.mass_flow * per_mass_flow / s.air.properties.viscosity for s in states]),
        prandtl=np.array([s.air.properties.prandtl for s in states]),
        alpha_per_nusselt=np.array([s.air.properties.conductivity / fins.root_diameter for s in states]),
        diameter=fins.root_diameter,
        slenderness=fins.root_diameter / (cooler.rows * cooler.tube_pitch_m),
        surface=fins,
    )
    return glycol, air
