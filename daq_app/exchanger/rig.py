"""The rig file: geometry, fluids, the sensors' uncertainties, the campaign and the alarm limits."""

import math
from collections.abc import Collection
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    model_validator,
)

from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.exchanger.rig_sections import (
    STEAM,
    AlarmLimits,
    Campaign,
    Checklist,
    DataSheet,
    Direction,
    FlowSymbol,
    Label,
    Passes,
    PlainWord,
    Positive,
    RigFluid,
    Size,
    Uncertainties,
)
from daq_app.exchanger.rig_sections import Fluid as Fluid
from daq_app.exchanger.rig_sections import Spread as Spread
from daq_app.physics.double_pipe import Arrangement, Ends, Geometry, Passage
from daq_app.physics.duct_flow import Correlation
from daq_app.physics.passes import PLATE_PASSES, plate_correction, shell_correction
from daq_app.problems import InputError
from daq_app.tables.toml_files import StrictModel, load_model, read_toml, validate
from resources import resource_path

END_CHANNELS = ("hot_in", "hot_out", "cold_in", "cold_out")
FLOW_CHANNELS = ("hot_flow", "cold_flow")
SIDES = ("hot", "cold")
MID_CHANNELS = ("hot_mid", "cold_mid")  # optional thermometers in the streams
HEATER_POWER = "heater_power"  # an optional channel, in W
DEFAULT_LABELS = dict(zip((*END_CHANNELS, *FLOW_CHANNELS), ("T1", "T2", "T3", "T4", "RG", "RZ"), strict=True))
# By table: keys that may also be written without _l_h, and are then in the rig's flow_unit.
FLOW_KEYS = {
    "": ("hot_flow", "cold_flow"),
    "campaign": ("hot_flows", "cold_flows"),
    "alarms": ("least_flow",),
    "uncertainty": ("hot_full_scale", "cold_full_scale"),
}
BUILT_IN_FILE = resource_path("rigs", "double_pipe.toml")
CONDUCTIVITIES_W_MK = {
    "aluminium": 205.0,
    "brass": 100.0,
    "copper": 385.0,
    "glass": 1.1,
    "stainless-steel": 15.0,
    "steel": 50.0,
}
Kind = Literal["double-pipe", "plate", "shell-and-tube"]
KIND_NAMES: dict[Kind, str] = {
    "double-pipe": "Double pipe",
    "plate": "Plate exchanger",
    "shell-and-tube": "Shell-and-tube exchanger",
}
PIPE_SIZES = ("length_m", "tube_outer_diameter_m", "tube_wall_m", "shell_outer_diameter_m", "shell_wall_m")
KEYS_OF_KIND: dict[Kind, tuple[str, ...]] = {
    "double-pipe": (*PIPE_SIZES, "material", "wall_conductivity_W_mK", "wall_positions_m", "midway_m"),
    "plate": ("area_m2", "hot_passes", "cold_passes", "lmtd_correction"),
    "shell-and-tube": ("area_m2", "shell_passes", "tube_passes", "lmtd_correction"),
}


class Rig(StrictModel):
    kind: Annotated[Kind, PlainWord] = "double-pipe"
    name: str = ""
    flow: Direction = "counter"
    hot_side: Annotated[Passage, PlainWord] = "tube"
    length_m: Annotated[float, Field(ge=0.01, le=100)] | None = None
    tube_outer_diameter_m: Size | None = None
    tube_wall_m: Size | None = None
    shell_outer_diameter_m: Size | None = None
    shell_wall_m: Size | None = None
    material: str = ""
    wall_conductivity_W_mK: Positive | None = None
    wall_positions_m: tuple[float, ...] | None = None
    midway_m: Positive | None = None  # of hot_mid and cold_mid, from the hot inlet
    correlation: Annotated[Correlation, PlainWord] = "gnielinski"
    area_m2: Annotated[float, Field(ge=1e-4, le=1e4)] | None = None
    shell_passes: Passes | None = None
    tube_passes: Passes | None = None
    hot_passes: Passes | None = None
    cold_passes: Passes | None = None
    lmtd_correction: Annotated[float, Field(gt=0, le=1)] | None = None  # in place of that of the passes
    hot_fluid: RigFluid = "water"
    cold_fluid: RigFluid = "water"
    hot_flow_l_h: Positive | None = None  # of a flow that is constant, and is not read
    cold_flow_l_h: Positive | None = None
    slowest_s: Annotated[float, Field(ge=1, le=1e5)] = 250.0
    flow_unit: FlowSymbol = "l/h"
    labels: dict[str, Label] = Field(default_factory=dict)  # by channel
    checklist: Checklist = Checklist()
    uncertainty: Uncertainties = Uncertainties()
    campaign: Campaign = Campaign()
    alarms: AlarmLimits = AlarmLimits()

    @model_validator(mode="before")
    @classmethod
    def _in_litres_per_hour(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given, factor = deepcopy(given), FlowUnit.of(str(given.get("flow_unit", "l/h"))).l_h

        def scaled(value: Any) -> Any:
            if isinstance(value, list | tuple):
                return list(map(scaled, value))
            return round(value * factor, 9) if isinstance(value, int | float) else value

        for name, keys in FLOW_KEYS.items():
            table = given.get(name) if name else given
            for key in keys if isinstance(table, dict) else ():
                if key in table and f"{key}_l_h" in table:
                    raise ValueError(f"Give {key} or {key}_l_h, but not both.")
                if key in table:
                    table[f"{key}_l_h"] = scaled(table.pop(key))
        return given

    @model_validator(mode="after")
    def _has_sound_labels_and_fluids(self) -> Self:
        if unknown := self.labels.keys() - self.units.keys():
            raise ValueError(f"labels has no channel {min(unknown)}; there are {', '.join(self.units)}.")
        if len({label.casefold() for label in self.labels.values()}) < len(self.labels):
            raise ValueError("Two channels have the same label. Give each its own.")
        if self.cold_fluid == STEAM or (self.is_steam and self.hot_flow_l_h):
            raise ValueError("Steam can only be the hot fluid, and its flow is not used.")
        return self

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        own = KEYS_OF_KIND[self.kind]
        for kind, keys in KEYS_OF_KIND.items():
            if foreign := [key for key in keys if key not in own and getattr(self, key)]:
                raise ValueError(f'{foreign[0]} belongs to kind = "{kind}". Remove it, or set that kind.')
        needed = PIPE_SIZES if self.is_double_pipe else ("area_m2",)
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise ValueError(" ".join(f"The key {key} is missing; add it." for key in missing))
        if self.is_double_pipe:
            self._check_pipes()
        elif self.kind == "plate" and tuple(sorted(self.passes)) not in PLATE_PASSES:
            known = ", ".join(f"{fewer} and {more}" for fewer, more in PLATE_PASSES)
            raise ValueError(f"hot_passes and cold_passes may be {known}. For others give lmtd_correction.")
        elif self.kind == "shell-and-tube" and self.is_corrected and self.passes[1] % (2 * self.passes[0]):
            raise ValueError("tube_passes must equal shell_passes, or be an even number for each shell pass.")
        return self

    def _check_pipes(self) -> None:
        if self.wall_conductivity_W_mK is None and self.material.lower() not in CONDUCTIVITIES_W_MK:
            known = ", ".join(CONDUCTIVITIES_W_MK)
            raise ValueError(f"Set material to one of {known}, or give wall_conductivity_W_mK.")
        geometry = self.geometry
        if geometry.tube_bore <= 0:
            raise ValueError("tube_wall_m leaves no bore: it must be under half of tube_outer_diameter_m.")
        if geometry.annulus_hydraulic_diameter < 1e-5:
            raise ValueError(
                "There is no annulus: shell_outer_diameter_m less twice shell_wall_m "
                "must exceed tube_outer_diameter_m."
            )
        if not all(0 <= position <= geometry.length for position in self.wall_positions.values()):
            raise ValueError(f"wall_positions_m must lie between 0 and length_m ({geometry.length:g}).")
        if (self.midway_m or 0) > geometry.length:
            raise ValueError(f"midway_m must lie between 0 and length_m ({geometry.length:g}).")

    @property
    def is_steam(self) -> bool:
        return self.hot_fluid == STEAM

    @property
    def shown_flow(self) -> FlowUnit:
        return FlowUnit.of(self.flow_unit)

    def label(self, channel: str) -> str:
        """As written on the rig. A usual label gives way where the lab uses it for another sensor."""
        default = DEFAULT_LABELS.get(channel, "")
        return self.labels.get(channel, "" if default in self.labels.values() else default)

    def named(self, channel: str) -> str:
        """With its label, if that is known to be written on this rig."""
        label = self.label(channel) if channel in self.labels or self.is_built_in else ""
        return f"{spoken(channel)} ({label})" if label else spoken(channel)

    @property
    def is_double_pipe(self) -> bool:
        return self.kind == "double-pipe"

    @property
    def title(self) -> str:
        return self.name or KIND_NAMES[self.kind]

    @property
    def geometry(self) -> Geometry:
        """Only a double pipe has one."""
        if not self.is_double_pipe:
            raise InputError(f"A {self.kind} exchanger is known by its area alone, and has no pipe sizes.")
        length, diameter, wall, shell, shell_wall = (getattr(self, key) for key in PIPE_SIZES)
        conductivity = self.wall_conductivity_W_mK or CONDUCTIVITIES_W_MK[self.material.lower()]
        return Geometry(length, diameter, wall, shell - 2 * shell_wall, conductivity, self.hot_side)

    @property
    def area(self) -> float:
        """That which k is referred to."""
        return self.area_m2 or self.geometry.mean_area

    @property
    def passes(self) -> tuple[int, int]:
        """Of shell and tubes, or of the hot and the cold stream."""
        if self.kind == "shell-and-tube":
            return self.shell_passes or 1, self.tube_passes or 2 * (self.shell_passes or 1)
        return self.hot_passes or 1, self.cold_passes or 1

    @property
    def is_corrected(self) -> bool:
        """The streams are neither in pure counterflow nor in pure parallel flow."""
        return self.passes[0] != self.passes[1]

    @property
    def has_direction(self) -> bool:
        """With steam, or with tubes that turn in their shell, the direction makes no difference."""
        return not (self.is_steam or (self.is_corrected and self.kind == "shell-and-tube"))

    def lmtd_flow(self, flow: Arrangement) -> Arrangement:
        """The direction whose LMTD is taken."""
        return "counter" if self.is_corrected else flow

    def correction(self, ends: Ends, flow: Arrangement) -> float:
        """The factor F on that LMTD."""
        if self.lmtd_correction or self.is_steam or not self.is_corrected:
            return self.lmtd_correction or 1.0
        if self.kind == "plate":
            return plate_correction(ends, *self.passes, flow)
        return shell_correction(ends, self.passes[0])

    def fluid(self, side: str) -> str | DataSheet:
        return self.hot_fluid if side == "hot" else self.cold_fluid

    @property
    def constant_flows(self) -> dict[str, float]:
        """In l/h, by channel."""
        return {name: flow for name in FLOW_CHANNELS if (flow := getattr(self, f"{name}_l_h"))}

    @property
    def has_theory(self) -> bool:
        sheets = [fluid for fluid in map(self.fluid, SIDES) if isinstance(fluid, DataSheet)]
        return (
            self.is_double_pipe
            and not self.is_steam
            and all(math.isfinite(sheet.properties.prandtl) for sheet in sheets)
        )

    @property
    def wall_positions(self) -> dict[str, float]:
        """Metres from the hot inlet, by channel."""
        even = tuple((index + 0.5) * self.length_m / 6 for index in range(6)) if self.length_m else ()
        positions = even if self.wall_positions_m is None else self.wall_positions_m
        return {f"wall_{number}": position for number, position in enumerate(positions, 1)}

    @property
    def thermometers(self) -> tuple[str, ...]:
        return (*END_CHANNELS, *self.wall_positions, *MID_CHANNELS)

    @property
    def units(self) -> dict[str, str]:
        """Every channel that the rig may have, with the unit in which it is recorded."""
        flows = dict.fromkeys(FLOW_CHANNELS, "l/h")
        return dict.fromkeys(self.thermometers, "°C") | flows | {HEATER_POWER: "W"}

    def plant(self) -> dict[str, Any]:
        """As a simulator takes it."""
        wall = {"wall_conductivity_W_mK": self.geometry.wall_conductivity} if self.is_double_pipe else {}
        return self.model_dump() | wall

    def with_campaign(self, **changes: object) -> "Rig":
        """The same rig with those values of its campaign replaced that are not None."""
        given = {key: value for key, value in changes.items() if value is not None}
        campaign = validate(self.campaign.model_dump() | given, Campaign, "The campaign")
        return self.model_copy(update={"campaign": campaign})

    def with_correlation(self, name: Correlation | None) -> "Rig":
        return self.model_copy(update={"correlation": name}) if name else self

    def with_flows(self, hot_l_h: float | None = None, cold_l_h: float | None = None) -> "Rig":
        """The same rig with those flows constant that are not None."""
        given = {
            key: flow
            for key, flow in (("hot_flow_l_h", hot_l_h), ("cold_flow_l_h", cold_l_h))
            if flow is not None
        }
        if not all(0 < flow < math.inf for flow in given.values()):
            raise InputError("A constant flow must be above 0.")
        return self.model_copy(update=given)

    @property
    def is_built_in(self) -> bool:
        return self.is_double_pipe and self.geometry == _built_in_geometry()

    def describe(self, flows: Collection[Arrangement] = ()) -> str:
        """`flows` are the directions of its states, where they have their own."""
        parts = [f"{self.area:.5g} m²"]
        if self.is_double_pipe:
            pipes = self.geometry
            tube = f"tube {pipes.tube_outer_diameter * 1e3:g} × {pipes.tube_wall * 1e3:g} mm"
            parts = [
                tube,
                f"{pipes.length:g} m long",
                *parts,
                *["hot in the annulus"] * (self.hot_side != "tube"),
            ]
        elif self.passes != (1, 1):
            sides = SIDES if self.kind == "plate" else ("shell", "tube")
            parts.append(f"passes {self.passes[0]} ({sides[0]}) and {self.passes[1]} ({sides[1]})")
        if self.has_direction:
            parts.append(" and ".join(DIRECTION_NAMES[flow] for flow in sorted({*flows} or {self.flow})))
        return f"{self.title}: {', '.join(parts)}"


def load_rig(path: Path | None = None, flow: Arrangement | None = None) -> Rig:
    """The rig of a file, or the built-in one; `flow` overrides its arrangement."""
    if path and read_toml(path).get("kind") == "finned-cooler":
        raise InputError(f"{path} describes a finned cooler, which only `heatbench exchanger fit` takes.")
    rig = load_model(path or BUILT_IN_FILE, Rig)
    return rig.model_copy(update={"flow": flow}) if flow else rig


@cache
def _built_in_geometry() -> Geometry:
    return load_rig().geometry


def spoken(channel: str) -> str:
    """A channel's name as it stands in a sentence."""
    words = channel.replace("_mid", " midway").replace("_", " ")
    return f"{words}let" if channel in END_CHANNELS else words
