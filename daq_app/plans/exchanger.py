"""The jobs on a heat-exchanger rig."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from daq_app.exchanger.campaign import plan as stored
from daq_app.exchanger.rig import Rig, load_rig
from daq_app.exchanger.states.choices import (
    AS_IN_FILE,
    CORRELATION,
    DUTY,
    RIG,
    SLOWEST,
    TOLERANCE,
    in_litres_per_hour,
    parse_flow,
)
from daq_app.exchanger.steady.limits import with_slowest
from daq_app.options.fields import (
    LONGEST_S,
    Choice,
    Flag,
    Number,
    Numbers,
    Whole,
    check_points,
    refusal,
)
from daq_app.physics.double_pipe import Arrangement, Duty
from daq_app.physics.duct_flow import Correlation
from daq_app.physics.steady import DEFAULT_TOLERANCE_K
from daq_app.plans.options import RunOptions
from daq_app.plans.plan import Plan
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.exchanger.campaign.experiment import ExchangerExperiment

STEPPED_MONITORING_S = 1800.0  # at full speed, monitoring without an end would only fill the disk
START_UP_LAGS, STATE_LAGS = 3.5, 1.0  # for estimates, in the rig's slowest time constants
FLOWS = {"counter": "Counterflow", "parallel": "Parallel flow"}

ORDERS = {
    ("counter", "parallel"): "Counterflow, then parallel",
    ("parallel", "counter"): "Parallel, then counterflow",
}
CONSTANT = "A flow that is constant, and is not read: in the rig's unit, or with its own, as 5 l/min."
FLOW_LIMITS: dict[str, Any] = {"above": 0, "most": 1e9}
EXERCISE = "Show readings and steadiness, and keep the results off the screen, the phones and the report."
START_UP = Flag(
    "Begin with the start-up checklist",
    "Begin with the start-up, or with a rig that is running.",
    opposite="running",
)


@dataclass(frozen=True, kw_only=True)
class ConstantFlow(Number):
    empty: str = "It is read"
    metavar: str = "FLOW"

    def read(self, given: Any, flag: str) -> Any:
        flow = parse_flow(str(given), flag)
        flow = flow and self.checked(flow, flag)
        return f"{flow!r} l/h" if flow and re.search(r"[^\W\deE]", str(given)) else flow


@dataclass(frozen=True, kw_only=True)
class Directions(Choice):
    def read(self, given: Any, flag: str) -> Any:
        words = given.split(",") if isinstance(given, str) else given
        if not isinstance(words, list | tuple):
            raise refusal(flag, "a list such as counter,parallel", given)
        return tuple(map(str, words))  # the rig knows their spellings


class _OnRig(Plan):
    bench_kind: ClassVar[str] = "exchanger"

    rig: Annotated[str | Path | None, RIG] = None
    flow: Annotated[
        Arrangement | None,
        Choice(
            "Direction", "The direction of flow, in place of the rig file's.", titles=FLOWS, empty=AS_IN_FILE
        ),
    ] = None
    duty: Annotated[Duty, DUTY] = "hot"
    tolerance: Annotated[float, TOLERANCE] = DEFAULT_TOLERANCE_K
    heater: Annotated[
        float | None,
        Number(
            "Heater", "The thermostat's setting. Default: the rig file's.", unit="°C", least=-100, most=1000
        ),
    ] = None
    slowest: Annotated[float | None, SLOWEST] = None
    zeroing: Annotated[
        bool,
        Flag(
            "Zero the thermometers during the start-up",
            "Find the thermometers' offsets during the start-up.",
            opposite="no_zeroing",
        ),
    ] = True
    hot_flow: Annotated[float | str | None, ConstantFlow("Constant hot flow", CONSTANT, **FLOW_LIMITS)] = None
    cold_flow: Annotated[float | str | None, ConstantFlow("Constant cold flow", CONSTANT, **FLOW_LIMITS)] = (
        None
    )

    correlation: Annotated[Correlation | None, CORRELATION] = None
    exercise: Annotated[bool, Flag("Exercise", EXERCISE)] = False

    def _rig(self, **campaign: Any) -> Rig:
        rig = load_rig(Path(self.rig) if self.rig else None, self.flow).with_correlation(self.correlation)
        for key in ("hot_flows_l_h", "cold_flows_l_h"):
            campaign[key] = campaign.get(key) and [flow * rig.shown_flow.l_h for flow in campaign[key]]
        rig = rig.with_campaign(heater_C=self.heater, **campaign)
        lists = rig.campaign.hot_flows_l_h, rig.campaign.cold_flows_l_h, rig.campaign.directions or [None]
        check_points(math.prod(map(len, lists)) * len(rig.campaign.heaters_C or [None]), "campaign")
        flows = (in_litres_per_hour(flow, rig.shown_flow) for flow in (self.hot_flow, self.cold_flow))
        return with_slowest(rig.with_flows(*flows), self.slowest)

    def _experiment(
        self, rig: Rig, campaign: bool, start_up: bool, duration_s: float | None = None, **more: Any
    ) -> "ExchangerExperiment":
        from daq_app.exchanger.campaign.experiment import ExchangerExperiment

        whole = stored.Plan(
            rig,
            campaign,
            start_up,
            self.zeroing,
            self.duty,
            self.tolerance,
            duration_s,
            exercise=self.exercise,
            **more,
        )
        return ExchangerExperiment.from_plan(whole)


class Campaign(_OnRig):
    """`exchanger run`: start-up, zeroing, one steady state for each pair of flows, and shut-down."""

    hot_flows: Annotated[
        Sequence[float] | None,
        Numbers("Hot flows", "In l/h, or the rig's flow_unit. Default: the rig file's.", **FLOW_LIMITS),
    ] = None
    cold_flows: Annotated[
        Sequence[float] | None,
        Numbers("Cold flows", "In l/h, or the rig's flow_unit. Default: the rig file's.", **FLOW_LIMITS),
    ] = None
    heaters: Annotated[
        Sequence[float] | None,
        Numbers(
            "Heater steps",
            "Take every pair of flows at each of these temperatures.",
            unit="°C",
            least=-100,
            most=1000,
            empty="One temperature",
        ),
    ] = None
    directions: Annotated[
        Sequence[str] | None,
        Directions(
            "Both directions",
            "Take every pair of flows in each of these.",
            metavar="counter,parallel",
            titles=ORDERS,
            empty=AS_IN_FILE,
        ),
    ] = None
    film_u95: Annotated[
        float | None,
        Number(
            "Choose until U95",
            "Choose the settings, within the ranges of the flows and among the heater steps, until the "
            "fitted film coefficients have this U95 or cannot improve.",
            unit="%",
            least=1,
            most=100,
            empty="Take every pair",
        ),
    ] = None
    most_states: Annotated[
        int | None,
        Whole(
            "Most states",
            f"Of a campaign that chooses its settings. Default: {stored.DEFAULT_MOST_STATES}.",
            most=stored.MOST_STATES,
            empty=str(stored.DEFAULT_MOST_STATES),
        ),
    ] = None
    start_up: Annotated[bool, START_UP] = True

    def _check(self) -> None:
        if self.directions and self.flow:
            raise InputError("Give --flow for one direction, or --directions for several, but not both.")
        if self.most_states is not None and not self.film_u95:
            raise InputError(
                "--most-states limits a campaign that chooses its settings, so give --film-u95 too."
            )

    def experiment(self, options: RunOptions) -> "ExchangerExperiment":
        # A direction that is asked for here takes the place of the rig file's list.
        directions = self.directions or (() if self.flow else None)
        rig = self._rig(
            hot_flows_l_h=self.hot_flows,
            cold_flows_l_h=self.cold_flows,
            directions=directions,
            heaters_C=self.heaters or (None if self.heater is None else ()),
        )
        most_states = stored.DEFAULT_MOST_STATES if self.most_states is None else self.most_states
        return self._experiment(
            rig, True, self.start_up, film_u95_percent=self.film_u95, most_states=most_states
        )

    def estimated_s(self, options: RunOptions) -> float:
        whole = self.experiment(options).plan
        return whole.rig.slowest_s * (START_UP_LAGS * self.start_up + STATE_LAGS * whole.most_settings)


class Monitor(_OnRig):
    """`exchanger monitor`: watch the rig, and log every steady state that it comes to."""

    duration: Annotated[
        float | None,
        Number(
            "Duration",
            "Default: until stopped, or 1800 with --speed max.",
            unit="s",
            empty="Until stopped",
            above=0,
            most=LONGEST_S,
        ),
    ] = None
    start_up: Annotated[bool, START_UP] = False

    def experiment(self, options: RunOptions) -> "ExchangerExperiment":
        duration_s = self.duration or (STEPPED_MONITORING_S if options.speed == "max" else None)
        return self._experiment(self._rig(), False, self.start_up, duration_s)

    def estimated_s(self, options: RunOptions) -> float:
        return self.experiment(options).plan.duration_s or math.inf
