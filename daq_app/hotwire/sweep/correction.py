"""End-corrected h of a real wire and of a cold one, with their budgets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.uncertainty import STEP
from daq_app.physics.gum import Budget
from daq_app.physics.hot_wire import Array
from daq_app.physics.wire_balance import DEFAULT_RISE_PER_K, EMISSIVITY, RealWire, balance
from daq_app.physics.wire_ends import slender_prong
from daq_app.physics.wire_trend import RISE_UNCERTAINTY_PER_K, Departure, Trend

MODEL_ERROR = 0.003  # besides the prongs and radiation: the profile, the law of h, the law of kw
STILL_AIR_M_S = 0.2
STILL_AIR_ERRORS = np.array([0.015, 0.05])  # of h and of the cold wire's: buoyancy makes h no line in θ
_KEYS = {
    "diameter": "diameter_m",
    "length": "length_m",
    "alpha": "alpha_per_K",
    "conductivity": "conductivity_W_mK",
}


@dataclass(frozen=True)
class Correction:
    h: float  # at the mean excess
    budget: Budget
    h_cold: float
    cold_budget: Budget
    excess_K: float  # the mean of the points' mean excess temperatures
    wrong_r0: Departure | None = None  # the R0 that was used, over the one that fits, less 1
    offset: Departure | None = None  # of the amplifier, as a share of the wire's voltage at the lowest N

    def h_at(self, excess_K: float) -> float:
        return self.h_cold + (self.h - self.h_cold) * excess_K / self.excess_K


def real_wire(probes: Sequence[Probe], air_K: Array) -> RealWire:
    """A row for each probe, and a column for each temperature of the air. All have the first one's ends."""
    diameter, length, r0, alpha, beta, conductivity, exponent, t0_K, is_real = np.array(
        [
            (
                *(p.diameter_m, p.length_m, p.r0_ohm, p.alpha_at_t0, p.beta_per_K2),
                *(p.conductivity_W_mK, p.conductivity_exponent, p.t0_K, not p.is_ideal),
            )
            for p in probes
        ]
    ).T[..., None]
    above_K = air_K - t0_K
    grown = 1 + above_K * (alpha + beta * above_K)
    curve = r0 * grown, (alpha + 2 * beta * above_K) / grown, beta / grown
    typical = is_real, is_real * EMISSIVITY, is_real * DEFAULT_RISE_PER_K
    fins = (each.fin if each else None for each in (probes[0].plated_ends, probes[0].prongs))
    return RealWire(diameter, length, *curve, conductivity, exponent, air_K, *typical, *fins)


def point_values(probe: Probe, current: Array, overheat: Array, air_K: Array) -> tuple[Array, Array]:
    """Each reading's own h, and its mean excess temperature."""
    h, excess = balance(real_wire([probe], air_K), np.abs(current), overheat)
    return h[0], excess[0]


def trend_of(probe: Probe, h: Array, excess: Array, overheat: Array, air_K: float) -> Trend:
    by_beta = probe.beta_uncertainty / probe.alpha_at_t0
    return Trend(
        h, excess, overheat, cold_uncertainty(probe, air_K), math.hypot(RISE_UNCERTAINTY_PER_K, by_beta)
    )


def cold_uncertainty(probe: Probe, air_K: float) -> float:
    """The relative standard uncertainty of the file's R0, carried to this temperature."""
    stated, above_K = probe.uncertainty, air_K - probe.t0_K
    carried = stated.alpha_percent * probe.alpha_at_t0, 100 * probe.beta_uncertainty * above_K
    return math.hypot(stated.r0_percent, math.hypot(*carried) * above_K) / 100


def correct(
    probe: Probe,
    current: Array,
    overheat: Array,
    air_K: Array,
    current_errors: Array,
    velocity_m_s: float | None,
) -> Correction | None:
    """None where the readings leave no heat for convection."""
    h, excess = point_values(probe, current, overheat, air_K)
    if not (np.isfinite(h).all() and np.median(h) > 0):
        return None
    mean_air_K = float(air_K.mean())
    trend = trend_of(probe, h, excess, overheat, mean_air_K)
    ends = trend.ends(h)
    if ends.min() <= 0:
        return None
    is_still = _is_still(velocity_m_s, ends[0], probe.diameter_m)
    changes = _changes(probe, current, overheat, air_K, h)
    parts = {name: np.abs(trend.ends(h + change) - ends) for name, change in changes.items()}
    unstated = parts.pop("radiation"), MODEL_ERROR * ends, trend.from_rise_uncertainty
    parts["model"] = np.linalg.norm([*unstated, is_still * STILL_AIR_ERRORS * ends], axis=0)
    if len(h) > 2:
        parts["scatter"] = trend.scatter
    elif np.isfinite(current_errors).all():
        parts["scatter"] = trend.spread(2 * current_errors / current)
    freedom = {"scatter": len(h) - 2.0} if len(h) > 2 else {}
    budget, cold_budget = (Budget({k: float(part[i]) for k, part in parts.items()}, freedom) for i in (0, 1))
    lead_share = probe.uncertainty.lead_resistance_ohm / probe.r0_ohm
    wrong_r0, offset = (
        trend.departure(signature, is_still)
        for signature in (trend.by_r0, trend.by_r0 * (current * overheat).min() / (current * overheat))
    )
    wrong_r0 = replace(wrong_r0, limit=math.hypot(wrong_r0.limit, 3 * lead_share))
    return Correction(
        float(ends[0]), budget, float(ends[1]), cold_budget, float(excess.mean()), wrong_r0, offset
    )


def _is_still(velocity_m_s: float | None, h: float, diameter_m: float) -> bool:
    """Without a velocity: whether h is near Morgan's law of free convection, 100 K above room air."""
    if velocity_m_s is not None:
        return velocity_m_s < STILL_AIR_M_S
    return h * diameter_m / 0.03 < 1.3 * 0.675 * math.pow(5e9 * diameter_m**3, 0.058)


def _changes(probe: Probe, current: Array, overheat: Array, air_K: Array, h: Array) -> Mapping[str, Array]:
    """Of each point's h, for one standard uncertainty of each input. All are solved at once, a row each."""
    stated = probe.uncertainty
    factors = {key: 1 + STEP * getattr(stated, f"{name}_percent") / 100 for name, key in _KEYS.items()}
    probes = [probe.model_copy(update={key: getattr(probe, key) * each}) for key, each in factors.items()]
    probes.append(probe.model_copy(update={"beta_per_K2": probe.beta_per_K2 + STEP * probe.beta_uncertainty}))
    names = [*_KEYS, "beta", "r0", "current", "lead_resistance", "prongs", "radiation"]
    wire = real_wire(probes + [probe] * (len(names) - len(probes)), air_K)

    def step(name: str) -> Array:
        return np.array([[STEP * (each == name)] for each in names])

    leads = step("lead_resistance") * stated.lead_resistance_ohm  # come off the hot and the cold resistance
    r0 = wire.r0 * (1 + step("r0") * cold_uncertainty(probe, float(air_K.mean()))) - leads
    nudged = replace(
        wire,
        r0=r0,
        warm_prongs=wire.warm_prongs * (1 + step("prongs") * stated.prongs_percent / 100),
        emissivity=wire.emissivity * (1 + step("radiation")),
    )
    gain = 1 + step("current") * stated.current_percent / 100
    rows = balance(nudged, current * gain, (overheat * wire.r0 - leads) / r0)[0]
    changes = dict(zip(names, (rows - h) / STEP, strict=True))
    if probe.prongs is None:  # the most slender of the usual ones lie two standard uncertainties away
        slender = replace(real_wire([probe], air_K), prong=slender_prong(probe.diameter_m))
        changes["prongs"] = (balance(slender, current, overheat)[0][0] - h) / 2
    return changes
