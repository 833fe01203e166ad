"""What a run on the rig is to do, and the manual's checklists."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, get_args

from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import FLOW_CHANNELS, Rig
from daq_app.physics.double_pipe import Arrangement, Duty
from daq_app.physics.steady import DEFAULT_TOLERANCE_K
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError

DEFAULT_MOST_STATES, MOST_STATES = 16, 60


class Step(NamedTuple):
    key: str
    text: str
    knobs: dict[str, float]  # what a simulated operator does about it


class Setting(NamedTuple):
    hot_l_h: float
    cold_l_h: float
    flow: Arrangement | None = None  # None: the rig's own
    repeats: int | None = None  # the number of the state that it is to replace
    heater_C: float | None = None  # None: the campaign's one

    @property
    def flows(self) -> dict[str, float]:
        return dict(zip(FLOW_CHANNELS, (self.hot_l_h, self.cold_l_h), strict=True))


def direction_knob(flow: Arrangement | None) -> dict[str, float]:
    return {"parallel": float(flow == "parallel")} if flow else {}


ZEROING = Step("zeroing", "Wait for the isothermal zeroing", {})
SHUT_DOWN = (
    Step("heaters_off", "Switch off the three heaters", {"heater": 0}),
    Step("control_off", "Switch off the heater control", {}),
    Step("pumps_off", "Switch off both pumps", {"pumps": 0}),
    Step("fuses_off", "Switch off the fuses", {}),
    Step("supply_off", "Switch off the main supply", {}),
    Step("tap_closed", "Close the cooler's tap water", {"tap_water": 0}),
)
STEPS_OF_OUTPUTS = {
    "heater": ("heaters_on", "heaters_off", "control_off"),
    "pumps": ("pumps_on", "flows_set", "pumps_off"),
}


@dataclass(frozen=True)
class Plan:
    rig: Rig
    campaign: bool = True  # False: monitor, and log every steady state that comes
    start_up: bool = True  # False: the rig is running already
    zeroing: bool = True  # a part of the start-up
    duty: Duty = "hot"
    tolerance_K: float = DEFAULT_TOLERANCE_K
    duration_s: float | None = None  # of monitoring; None: until stopped
    # The numbers of states that a later analysis leaves out or uses, whatever was decided in the run.
    excluded: Sequence[int] = ()
    included: Sequence[int] = ()
    later_means: bool = False  # a later analysis uses them where they disprove a state's own
    film_u95_percent: float | None = None  # with it, the campaign chooses its own settings
    most_states: int = DEFAULT_MOST_STATES  # of such a campaign

    def __post_init__(self) -> None:
        if self.duty not in get_args(Duty):
            raise InputError(f"The duty must be hot, cold, mean or heater; got “{self.duty}”.")
        if not 0 < self.tolerance_K < math.inf:
            raise InputError(f"The tolerance must be above 0 K, such as 0.1; got {self.tolerance_K:g}.")
        if self.duration_s is not None and not 0 < self.duration_s < math.inf:
            raise InputError("The duration must be a time above zero.")

    @classmethod
    def of(cls, setup: Json) -> "Plan":
        return cls(**{**setup, "rig": Rig.model_validate(setup["rig"])})

    def setup(self) -> Json:
        return {field.name: getattr(self, field.name) for field in fields(self)} | {
            "rig": self.rig.model_dump()
        }

    @property
    def settings(self) -> list[Setting]:
        """All flows in one direction come first, as hoses take longer to change than valves."""
        campaign = self.rig.campaign
        directions = campaign.directions or (None,)
        if self.film_u95_percent:
            return self._opening
        return [
            Setting(*flows, flow, heater_C=heater_C)
            for flow in directions
            for heater_C in campaign.heaters_C or (None,)
            for flows in campaign.settings
            if self.campaign
        ]

    @property
    def _opening(self) -> list[Setting]:
        """Of a campaign that chooses: the corners of the flows' ranges, in each direction."""
        campaign = self.rig.campaign
        hot, cold = (
            sorted({min(each), max(each)}) for each in (campaign.hot_flows_l_h, campaign.cold_flows_l_h)
        )
        corners = [
            (flow, other) for turn, flow in enumerate(hot[::-1]) for other in cold[:: -1 if turn else 1]
        ]
        if len(corners) == 2:
            corners.insert(
                1, (round(math.sqrt(hot[0] * hot[-1]), 1), round(math.sqrt(cold[0] * cold[-1]), 1))
            )
        heater_C = campaign.heaters_C[0] if campaign.heaters_C else None
        return [
            Setting(*flows, flow, heater_C=heater_C)
            for flow in campaign.directions or (None,)
            for flows in corners
        ]

    @property
    def most_settings(self) -> int:
        """That the campaign takes unless the operator adds some."""
        return self.most_states if self.film_u95_percent else len(self.settings)

    @property
    def temperatures_C(self) -> tuple[float, ...]:
        """Of the heater, in their order."""
        return self.rig.campaign.heaters_C or (self.rig.campaign.heater_C,)

    @property
    def start_up_steps(self) -> list[Step]:
        heater_C = self.temperatures_C[0]
        hot, cold = (self.settings or self.rig.campaign.settings)[0][:2]
        return [
            Step("supply_on", "Switch on the main supply", {}),
            Step("fuses_on", "Switch on the fuses", {}),
            Step("pumps_on", "Start both pumps", {"pumps": 1}),
            *([ZEROING] if self.zeroing and self.start_up else []),
            Step(
                "heaters_on",
                f"Switch on the heater control ({heater_C:g} °C) and the three heaters",
                {"heater": 1, "heater_C": heater_C},
            ),
            Step(
                "flows_set",
                f"Set the flows: hot {hot:g} l/h, cold {cold:g} l/h",
                {"hot_flow": hot, "cold_flow": cold},
            ),
            Step("tap_open", "Open the cooler's tap water", {"tap_water": 1}),
        ]

    def automatic_steps(self, outputs: Collection[str]) -> set[str]:
        """The keys of the steps that nobody is asked for. A rig that sets itself asks for none."""
        pumps = bool({*FLOW_CHANNELS} & {*outputs}) and {*FLOW_CHANNELS} <= {
            *outputs,
            *self.rig.constant_flows,
        }
        if "heater" in outputs and {*FLOW_CHANNELS} <= {*outputs, *self.rig.constant_flows}:
            return {step.key for step in (*self.start_up_steps, *SHUT_DOWN) if step is not ZEROING}
        return {*STEPS_OF_OUTPUTS["heater"] * ("heater" in outputs), *STEPS_OF_OUTPUTS["pumps"] * pumps}

    def valve_words(self, setting: Setting, before: Setting | None, automatic: Collection[str] = ()) -> str:
        """How to get to a setting from the one before it. A constant flow has no valve."""
        valves = {"hot_flow": "hot flow (RG)", "cold_flow": "cold flow (RZ)"}
        parts = [
            f"keep the {valves[name]} at {flow:g} l/h"
            if before and flow == before.flows[name]
            else f"set the {valves[name]} to {flow:g} l/h"
            for name, flow in setting.flows.items()
            if name not in self.rig.constant_flows and name not in automatic
        ]
        if before and setting.heater_C not in (None, before.heater_C) and "heater" not in automatic:
            parts.append(f"set the heater control to {setting.heater_C:g} °C")
        if setting.flow and not (before and before.flow == setting.flow):
            parts.insert(0, f"connect the rig for {DIRECTION_NAMES[setting.flow]}")
        words = (
            " and ".join(sorted(parts, key=lambda part: part.startswith("keep"))) or "leave the rig as it is"
        )
        return f"{words[0].upper()}{words[1:]}."
