"""What a run on the rig is to do."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, get_args

from daq_app.exchanger.campaign import checklist
from daq_app.exchanger.campaign.checklist import SHUT_DOWN as SHUT_DOWN
from daq_app.exchanger.campaign.checklist import ZEROING as ZEROING
from daq_app.exchanger.campaign.checklist import Step as Step
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.exchanger.rig import FLOW_CHANNELS, Rig
from daq_app.physics.double_pipe import Arrangement, Duty
from daq_app.physics.steady import DEFAULT_TOLERANCE_K
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError

DEFAULT_MOST_STATES, MOST_STATES = 16, 60


class Setting(NamedTuple):
    hot_l_h: float
    cold_l_h: float
    flow: Arrangement | None = None  # None: the rig's own
    repeats: int | None = None  # the number of the state that it is to replace
    heater_C: float | None = None  # None: the campaign's one

    def words(self, unit: FlowUnit) -> str:
        return f"hot {unit.target(self.hot_l_h)}, cold {unit.target(self.cold_l_h)}"

    @property
    def flows(self) -> dict[str, float]:
        return dict(zip(FLOW_CHANNELS, (self.hot_l_h, self.cold_l_h), strict=True))


def direction_knob(flow: Arrangement | None) -> dict[str, float]:
    return {"parallel": float(flow == "parallel")} if flow else {}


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
    exercise: bool = False  # students are shown the readings, and no result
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

    @cached_property
    def start_up_steps(self) -> list[Step]:
        flows = (self.settings or self.rig.campaign.settings)[0][:2]
        return checklist.start_up(self.rig, self.temperatures_C[0], flows, self.zeroing and self.start_up)

    @cached_property
    def shut_down_steps(self) -> list[Step]:
        return checklist.shut_down(self.rig)

    def automatic_steps(self, outputs: Collection[str]) -> set[str]:
        """The keys of the steps that nobody is asked for. A lab's other steps are always asked for."""
        has_flows = {*FLOW_CHANNELS} <= {*outputs, *self.rig.constant_flows}
        roles = {"heater"} & {*outputs}
        roles |= {checklist.MAINS} if roles and has_flows else set()
        roles |= {"pumps", "flows"} if has_flows and (roles or {*FLOW_CHANNELS} & {*outputs}) else set()
        steps = (*self.start_up_steps, *self.shut_down_steps)
        return {step.key for step in steps if not step.text or (step.roles and roles >= {*step.roles})}

    def valve_words(self, setting: Setting, before: Setting | None, automatic: Collection[str] = ()) -> str:
        """How to get to a setting from the one before it. A constant flow has no valve."""
        named, target = self.rig.named, self.rig.shown_flow.target
        parts = [
            f"keep the {named(name)} at {target(flow)}"
            if before and flow == before.flows[name]
            else f"set the {named(name)} to {target(flow)}"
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
