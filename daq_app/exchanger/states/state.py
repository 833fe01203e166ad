"""One operating state of the exchanger: what was read, and what follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from daq_app.exchanger.flow_unit import LITRES_PER_HOUR, FlowUnit
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER
from daq_app.physics.double_pipe import Arrangement, Duty, Ends, Stream, Theory, WallFilms
from daq_app.physics.gum import Budget
from daq_app.physics.wall_profile import WallProfile
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning

NAN = math.nan


class InPassage(NamedTuple):
    """A stream in its tube or annulus."""

    velocity_m_s: float = NAN
    reynolds: float = NAN
    prandtl: float = NAN
    nusselt: float = NAN  # from the wall


@dataclass(frozen=True)
class Later:
    """The means of a later window of the same setting, which disprove the logged ones."""

    start_s: float
    end_s: float
    means: Mapping[str, float]
    k_W_m2K: float


@dataclass(frozen=True)
class Measurement:
    """Readings by channel, in °C, l/h and W. NaN is a failed reading; an absent channel is not measured."""

    values: Mapping[str, float]
    scatter: Mapping[str, float] = field(default_factory=dict)  # standard deviation of the samples
    noise: Mapping[str, float] = field(default_factory=dict)  # standard uncertainty from noise and drift
    zeroed: frozenset[str] = frozenset()  # thermometers whose offset has been taken out
    warnings: tuple[LabWarning, ...] = ()
    line: int | None = None  # in the table that it came from
    time_s: float | None = None  # when it was logged
    averaged_s: float | None = None
    setting: int | None = None  # its place in the campaign, from 0
    forced: bool = False
    flow: Arrangement | None = None  # None: the rig's
    excluded: str = ""  # why it is left out of the fit and the summaries
    later: Later | None = None

    def __getitem__(self, channel: str) -> float:
        return self.values.get(channel, NAN)

    @property
    def ends(self) -> Ends:
        return Ends(*(self[name] for name in END_CHANNELS))


@dataclass(frozen=True)
class State:
    """Whatever could not be had is NaN or None, and `warnings` says why."""

    measurement: Measurement
    duty: Duty  # another than was asked for, where that one is not measured
    warnings: tuple[LabWarning, ...] = ()
    hot: Stream | None = None
    cold: Stream | None = None
    q_hot_W: float = NAN
    q_cold_W: float = NAN
    imbalance_percent: float = NAN
    q_W: float = NAN  # the chosen duty
    end_differences_K: tuple[float, float] = (NAN, NAN)  # at the hot inlet and at the hot outlet
    lmtd_K: float = NAN
    ua_W_K: float = NAN
    ua_U95_W_K: float = NAN
    k_W_m2K: float = NAN
    k_U95_W_m2K: float = NAN
    k_budget: Budget = field(default_factory=lambda: Budget({}))
    effectiveness: float = NAN
    ntu: float = NAN
    films: WallFilms = field(default_factory=WallFilms)
    alpha_hot_U95_W_m2K: float = NAN
    alpha_cold_U95_W_m2K: float = NAN
    wall_profile: WallProfile | None = None
    theory: Theory | None = None
    truth: Mapping[str, float] = field(default_factory=dict)  # a simulated rig's own, for display only
    flow: Arrangement = "counter"
    lmtd_correction: float = NAN
    heater_imbalance_percent: float = NAN  # the heater's power against the streams' duty
    inferred_flows_l_h: Mapping[str, float] = field(default_factory=dict)  # from the balance, by channel
    passages: Mapping[str, InPassage] = field(default_factory=dict)  # by side
    flow_unit: FlowUnit = LITRES_PER_HOUR

    @property
    def excluded(self) -> bool:
        return bool(self.measurement.excluded)

    @property
    def counts(self) -> bool:
        """In the fit and the summaries."""
        return self.usable and not self.excluded

    @property
    def q_heater_W(self) -> float:
        return self.measurement[HEATER_POWER]

    def flow_l_h(self, side: str) -> float:
        """As read, or else as the balance has it."""
        return self.inferred_flows_l_h.get(f"{side}_flow", self.measurement[f"{side}_flow"])

    def with_exclusion(self, reason: str) -> "State":
        """An empty reason includes it."""
        return replace(self, measurement=replace(self.measurement, excluded=reason))

    @property
    def usable(self) -> bool:
        return math.isfinite(self.k_W_m2K)

    @property
    def k_theory_W_m2K(self) -> float:
        return self.theory.k if self.theory else NAN

    @property
    def dominant_input(self) -> str | None:
        """The input that adds most to the uncertainty of k."""
        return next(iter(self.k_budget.shares_percent), None)

    def as_json(self) -> Json:
        read = self.measurement
        channels = {name: f"{name}_l_h" for name in FLOW_CHANNELS}
        thermometers = (
            name for name in (*END_CHANNELS, *read.values) if name not in (*FLOW_CHANNELS, HEATER_POWER)
        )
        channels |= {name: f"{name}_C" for name in thermometers}
        result: Json = {key: read[name] for name, key in channels.items()}
        result |= {key: getattr(self, key) for key in _PLAIN_KEYS}
        result |= {f"{name}_inferred_l_h": flow for name, flow in self.inferred_flows_l_h.items()}
        result["excluded_reason"] = read.excluded or None
        result["k_budget_percent"] = self.k_budget.shares_percent
        result |= {"alpha_hot_W_m2K": self.films.alpha_hot, "alpha_cold_W_m2K": self.films.alpha_cold}
        for side in ("hot", "cold"):
            film = self.theory and getattr(self.theory, side)
            result[f"alpha_{side}_theory_W_m2K"] = film and film.alpha
            keys = f"velocity_{side}_m_s", f"re_{side}", f"pr_{side}", f"nu_{side}"
            values = self.passages.get(side, InPassage())
            result |= {key: v if math.isfinite(v) else None for key, v in zip(keys, values, strict=True)}
            result[f"nu_{side}_theory"] = film and film.nusselt.value * film.wall_factor
            result[f"correlation_{side}"] = film and film.nusselt.correlation
        if read.line is not None:
            result["line"] = read.line
        if read.time_s is not None:
            result |= {"time_s": read.time_s, "averaged_s": read.averaged_s, "forced": read.forced}
            result |= {"setting": read.setting, "scatter": read.scatter}
        if later := read.later:
            means = {key: later.means.get(name, NAN) for name, key in channels.items()}
            result["later"] = {
                "start_s": later.start_s,
                "end_s": later.end_s,
                **means,
                "k_W_m2K": later.k_W_m2K,
            }
        result |= {f"true_{key}": value for key, value in self.truth.items()}
        return result | {"warnings": self.warnings}


_PLAIN_KEYS = (
    "flow",
    "excluded",
    "duty",
    "q_hot_W",
    "q_cold_W",
    "q_heater_W",
    "imbalance_percent",
    "heater_imbalance_percent",
    "lmtd_K",
    "lmtd_correction",
    "ua_W_K",
    "ua_U95_W_K",
    "k_W_m2K",
    "k_U95_W_m2K",
    "k_theory_W_m2K",
    "effectiveness",
    "ntu",
    "alpha_hot_U95_W_m2K",
    "alpha_cold_U95_W_m2K",
)
