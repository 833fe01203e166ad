"""The kinds of value in a rig file, and its tables: a fluid, the uncertainties, the campaign, the alarms."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from daq_app.exchanger.directions import direction_in
from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.physics import fluids
from daq_app.physics.double_pipe import Arrangement
from daq_app.problems import InputError
from daq_app.tables.toml_files import StrictModel

STEAM = "steam"  # which condenses, at one temperature
Role = Literal["pumps", "heater", "flows", "cooling"]


def _known_fluid(name: str) -> str:
    fluids.coolprop_name(name)
    return name


def _plain_flow(given: object) -> object:
    return direction_in(given) or given if isinstance(given, str) else given


def _plain_word(given: object) -> object:
    """“Shell and tube” and “Annulus” are understood too, and a shell is what lies around the tubes."""
    if not isinstance(given, str):
        return given
    word = "-".join(given.lower().replace("_", " ").replace("&", " and ").split())
    return {"shell": "annulus", "tubes": "tube"}.get(word, word)


PlainWord = BeforeValidator(_plain_word)
Fluid = Annotated[str, AfterValidator(_known_fluid)]
Direction = Annotated[Arrangement, BeforeValidator(_plain_flow)]
FlowSymbol = Annotated[str, AfterValidator(lambda spelling: FlowUnit.of(spelling).symbol)]
Label = Annotated[str, Field(min_length=1, max_length=16)]
Passes = Annotated[int, Field(ge=1, le=16)]
Positive = Annotated[float, Field(gt=0)]
Spread = Annotated[float, Field(ge=0, le=50)]
Size = Annotated[float, Field(ge=1e-5, le=1)]  # a value in millimetres would be over the limit


class DataSheet(StrictModel):
    """A fluid of constant properties. The lower limit of its heat capacity catches a value in kJ."""

    name: str = "own fluid"
    density_kg_m3: Annotated[float, Field(gt=0.01, le=25_000)]
    heat_capacity_J_kgK: Annotated[float, Field(ge=100, le=20_000)]
    viscosity_Pa_s: Annotated[float, Field(gt=0, le=100)] | None = None
    conductivity_W_mK: Annotated[float, Field(gt=0, le=200)] | None = None
    uncertainty_percent: Spread = 2.0  # of density times heat capacity

    def __str__(self) -> str:
        return self.name

    @property
    def properties(self) -> fluids.FluidProperties:
        transport = self.conductivity_W_mK or math.nan, self.viscosity_Pa_s or math.nan
        return fluids.FluidProperties(self.density_kg_m3, self.heat_capacity_J_kgK, *transport)


def _name_or_sheet(given: object) -> str | DataSheet:
    """Decided here, so that a fault is told of the one form that was meant."""
    if not isinstance(given, str):
        return DataSheet.model_validate(given)
    try:
        return STEAM if given.strip().lower() == STEAM else _known_fluid(given)
    except InputError as error:
        raise ValueError(f"{error} Or give its {{ density_kg_m3 = …, heat_capacity_J_kgK = … }}.") from error


RigFluid = Annotated[str | DataSheet, BeforeValidator(_name_or_sheet)]


def physical(fluid: str | DataSheet) -> fluids.Fluid:
    return "pressurised-water" if fluid == STEAM else fluid if isinstance(fluid, str) else fluid.properties


class Uncertainties(StrictModel):
    """Standard uncertainties."""

    temperature_K: Spread = 0.15
    zeroed_K: Spread = 0.03
    typed_K: Spread = 0.05
    flow_percent: Spread = 1.0
    flow_full_scale_percent: Spread = 0.0  # of the two below, beside `flow_percent` of the reading
    hot_full_scale_l_h: Positive | None = None
    cold_full_scale_l_h: Positive | None = None
    heat_capacity_percent: Spread = 0.1
    length_m: Spread = 0.002
    diameter_m: Spread = 5e-5
    tube_wall_m: Spread = 5e-5
    wall_conductivity_percent: Spread = 10.0
    area_percent: Spread = 1.0
    heater_power_percent: Spread = 1.0

    @model_validator(mode="after")
    def _has_a_scale(self) -> Self:
        if bool(self.flow_full_scale_percent) != bool(self.hot_full_scale_l_h or self.cold_full_scale_l_h):
            raise ValueError("Give flow_full_scale_percent with hot_full_scale_l_h or cold_full_scale_l_h.")
        return self

    def of_flow(self, channel: str, flow_l_h: float) -> float:
        scale_l_h = getattr(self, channel.replace("flow", "full_scale_l_h")) or 0.0
        return math.hypot(flow_l_h * self.flow_percent, scale_l_h * self.flow_full_scale_percent) / 100


class ChecklistStep(StrictModel):
    text: Annotated[str, Field(min_length=1, max_length=300)]
    does: tuple[Role, ...] | None = None  # None: whatever its words say

    @model_validator(mode="before")
    @classmethod
    def _may_be_plain(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("does"), str):
            return given | {"does": given["does"].split()}
        return {"text": given.strip()} if isinstance(given, str) else given


class Checklist(StrictModel):
    """None: the usual steps."""

    start_up: Annotated[tuple[ChecklistStep, ...], Field(max_length=30)] | None = None
    shut_down: Annotated[tuple[ChecklistStep, ...], Field(min_length=1, max_length=30)] | None = None


class Campaign(StrictModel):
    heater_C: float = 60.0
    heaters_C: tuple[float, ...] = ()  # to step through, in place of the one
    hot_flows_l_h: Annotated[tuple[Positive, ...], Field(min_length=1)] = (650.0, 400.0)
    cold_flows_l_h: Annotated[tuple[Positive, ...], Field(min_length=1)] = (200.0, 300.0, 400.0, 500.0)
    directions: tuple[Direction, ...] = ()  # none: the rig's own

    @property
    def settings(self) -> list[tuple[float, float]]:
        """Hot and cold flow of each state, in the order of the campaign."""
        return [(hot, cold) for hot in self.hot_flows_l_h for cold in self.cold_flows_l_h]


class AlarmLimits(StrictModel):
    too_hot_C: float = 97.0
    least_flow_l_h: Annotated[float, Field(ge=0)] = 20.0
    imbalance_percent: Positive = 10.0
