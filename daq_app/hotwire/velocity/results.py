"""Velocity and turbulence as JSON, tables and warnings."""

import math
from dataclasses import dataclass
from functools import cached_property

from daq_app.hotwire.velocity.analyser import FlowState
from daq_app.hotwire.velocity.disturbances import NAMES, Disturbances
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.hotwire.velocity.scales import INTEGRAL, SMALL, Scales, find_scales
from daq_app.hotwire.velocity.uncertainty import u95_parts
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import MainResult, ResultTable, one_row
from daq_app.problems import LabWarning, warnings_from

CURVE_NAMES = {"king": "King's law", "polynomial": "Polynomial"}
HIGHEST_INTENSITY = 0.3  # beyond it the flow reverses at times, which one wire cannot tell
AIR_CHANGE_LIMIT_K = 10.0  # as far as the correction has been tried
HARMLESS_WANDER = 0.001  # of the mean
LEAST_SPECTRUM_SHARE = 0.8
PARTS = ("statistics", "calibration", "air")
INVALIDATING_THE_MEAN = ("outside_calibration", "clipped", "air_changed", "high_turbulence", "not_steady")
# A scale's JSON key, its heading, and the factor to the heading's unit.
SHOWN_SCALES = (
    ("integral_length_m", "Integral length (mm)", 1e3),
    ("dissipation_m2_s3", "Dissipation (m²/s³)", 1),
    ("taylor_length_m", "Taylor length (mm)", 1e3),
    ("kolmogorov_length_m", "Kolmogorov length (mm)", 1e3),
    ("taylor_reynolds", "Re λ", 1),
)


@dataclass(frozen=True)
class FlowResults:
    plan: RecordPlan
    state: FlowState

    @cached_property
    def viscosity(self) -> float:
        return self.plan.viscosity_at(self.state.statistics.air_C.mean)

    @cached_property
    def disturbances(self) -> Disturbances:
        return Disturbances(self.state.statistics, self.plan.size_m)

    @cached_property
    def scales(self) -> Scales:
        return find_scales(self.disturbances, self.viscosity)

    @cached_property
    def summary(self) -> Json:
        """All but the curves."""
        found = self.state.statistics
        moments, parts, peak_Hz = found.moments, u95_parts(self.plan, found), self.disturbances.peak_Hz
        disturbed = self.disturbances.slow_variance + self.disturbances.noise_variance
        scales = ("integral_time_s", *INTEGRAL, "integral_length_U95_m", *SMALL)
        return {
            "mean_m_s": moments.mean,
            "mean_U95_m_s": math.hypot(*parts.values()),
            "mean_U95_parts_m_s": dict.fromkeys(PARTS, math.nan) | parts,
            "rms_m_s": math.sqrt(moments.variance),
            "turbulence_percent": 100 * moments.intensity,
            "rms_undisturbed_m_s": math.sqrt(max(moments.variance - disturbed, 0.0)),
            "disturbances": self.disturbances.json(),
            "drift_m_s": drift.size if (drift := self.disturbances.drift) else math.nan,
            "skewness": moments.skewness,
            "flatness": moments.flatness,
            "outside_calibration": found.below + found.above,
            "below_calibration": found.below,
            "above_calibration": found.above,
            "samples": moments.count,
            "missing": found.missing,
            "clipped": found.clipped,
            "gaps": found.gaps,
            "lost_samples": found.lost,
            "rate_Hz": 1 / found.correlation.step_s,
            "variance_m2_s2": moments.variance,
            "spectrum_integral_m2_s2": found.spectrum and found.spectrum.integral,
            **{key: self.scales[key] for key in scales},
            "withheld": self.scales.withheld,
            "viscosity_m2_s": self.viscosity,
            "peak_frequency_Hz": peak_Hz,
            "reynolds": abs(moments.mean) * (self.plan.size_m or math.nan) / self.viscosity,
            "calibration_drift_percent": 100 * self.plan.drift_share(moments.mean)
            if self.plan.drift
            else None,
            "strouhal": peak_Hz * (self.plan.size_m or math.nan) / (abs(moments.mean) or math.nan),
        }

    def json(self) -> Json:
        found = self.state.statistics
        histogram, spectrum, (lags, coefficients) = found.histogram, found.spectrum, found.correlation.curve()
        return self.summary | {
            "curve": self.plan.curve if self.plan.calibration else None,
            "histogram": {
                "edges_m_s": histogram.edges if histogram.counts else [],
                "counts": histogram.counts,
            },
            "spectrum": spectrum
            and {"frequency_Hz": spectrum.frequencies, "density_m2_s2_Hz": spectrum.density},
            "autocorrelation": {"lag_s": lags, "coefficient": coefficients},
            "warnings": self.warnings,
        }

    def main(self) -> MainResult:
        summary, parts = self.summary, self.summary["mean_U95_parts_m_s"]
        if not summary["samples"]:
            return MainResult("Mean velocity", "m/s, ± U95", detail="It appears with the first samples.")
        detail = ", ".join(f"{name} {part:.2g}" for name, part in parts.items() if math.isfinite(part))
        return MainResult(
            "Mean velocity",
            "m/s, ± U95",
            summary["mean_m_s"],
            summary["mean_U95_m_s"],
            f"Its parts: {detail}." if detail else "",
            any(warning.code in INVALIDATING_THE_MEAN for warning in self.warnings),
        )

    @cached_property
    def warnings(self) -> list[LabWarning]:
        found, calibration = self.state.statistics, self.plan.calibration
        moments, (low, high) = found.moments, calibration.velocity_range_m_s if calibration else (0, 0)
        outside = found.below + found.above
        share = found.spectrum.integral / moments.variance if found.spectrum and moments.variance else 1.0
        curve = "King's law" if calibration and calibration.king else "The polynomial's tangent"
        warnings = {
            "clipped": found.clipped
            and f"{found.clipped} of {moments.count} samples are clipped at the end of the input's range, so "
            "the turbulence is wrong. Widen the range, or lower the gain.",
            "outside_calibration": outside
            and f"{outside} of {moments.count} samples lie outside the calibrated {low:.4g} to {high:.4g} "
            f"m/s ({found.below} below, {found.above} above). {curve} is extrapolated for them. "
            "Calibrate over a wider range.",
            "missing_samples": found.missing and f"{found.missing} samples are missing, and are left out.",
            "gaps": found.gaps
            and f"The record has {found.gaps} gap{'s' * (found.gaps > 1)}, in which about {found.lost} "
            "samples were lost. Nothing is joined across a gap.",
            "air_changed": found.air_change_K > AIR_CHANGE_LIMIT_K
            and f"The air is up to {found.air_change_K:.1f} K off the calibration's. Beyond 10 K the "
            "correction may leave more than 1.5 % of the velocity: calibrate again in this air.",
            "no_bursts": found.single_readings
            and "Single readings give the mean, but understate the turbulence. "
            "For that, use a digitiser or a meter's bursts.",
            "high_turbulence": calibration
            and moments.intensity > HIGHEST_INTENSITY
            and "Above 30 % of turbulence the flow reverses at times, which a single wire cannot tell.",
            "not_steady": not self.disturbances.drift
            and (scatter := found.correlation.mean_uncertainty()).is_wandering
            and scatter.u95 > HARMLESS_WANDER * abs(moments.mean)
            and "The mean wanders more than the turbulence explains: the flow is not steady.",
            "spectrum_incomplete": share < LEAST_SPECTRUM_SHARE
            and f"The spectrum holds only {100 * share:.0f} % of the variance: the record is short, "
            "not steady, or unevenly sampled.",
            "no_peak": self.plan.size_m
            and moments.count
            and math.isnan(self.summary["peak_frequency_Hz"])
            and "No peak stands out of the spectrum, so there is no Strouhal number.",
            "simulated_calibration": calibration
            and calibration.simulated
            and not self.plan.bench
            and "The calibration is simulated.",
        }
        own = warnings_from(warnings)
        is_timed = all(warning.code != "no_time" for warning in self.plan.cautions)
        scales = self.scales.warnings if moments.count and is_timed else []
        return [*self.plan.cautions, *self.state.warnings, *own, *self.disturbances.warnings(), *scales]

    def tables(self) -> list[ResultTable]:
        found, plan = self.summary, self.plan
        parts = found["mean_U95_parts_m_s"]
        tables = {
            "Velocity": {
                "Mean (m/s)": show(found["mean_m_s"], ".4f"),
                "U95 (m/s)": show(found["mean_U95_m_s"], ".2g"),
                "RMS (m/s)": show(found["rms_m_s"], ".4f"),
                "Turbulence (%)": show(found["turbulence_percent"], ".3f"),
                "Skewness": show(found["skewness"], ".3f"),
                "Flatness": show(found["flatness"], ".3f"),
            },
            "The parts of the mean's U95": {
                f"{name.capitalize()} (m/s)": show(part, ".2g") for name, part in parts.items()
            },
            f"Scales, for ν = {self.viscosity:.3g} m²/s": {
                heading: "withheld" if key in found["withheld"] else show(factor * found[key], ".3g")
                for key, heading, factor in SHOWN_SCALES
            },
            "Spectrum": {
                "Peak (Hz)": show(found["peak_frequency_Hz"], ".5g"),
                "Strouhal number": show(found["strouhal"], ".3g"),
                "Re": show(found["reynolds"], ".0f"),
                "Integral (m²/s²)": show(found["spectrum_integral_m2_s2"]),
                "Variance (m²/s²)": show(found["variance_m2_s2"]),
            },
            f"The record {plan.source}".strip(): {
                "Samples": str(found["samples"]),
                "Rate (Hz)": show(found["rate_Hz"], ".7g"),
                "Outside the calibration": str(found["outside_calibration"]),
                "Clipped": str(found["clipped"]),
                "Missing": str(found["missing"]),
                "Gaps": str(found["gaps"]),
                "Lost": str(found["lost_samples"]),
            },
        }
        if plan.calibration:
            tables["Conversion"] = {
                "Calibration": plan.calibration.describe(),
                "Curve": CURVE_NAMES[plan.curve],
                "Largest error (%)": f"{plan.calibration.error_percent(plan.curve):.2f}",
            }
        if plan.drift:
            tables["Drift"] = {
                "Calibration after": plan.drift.describe(),
                "Difference at the mean (%)": f"{100 * plan.drift_share(found['mean_m_s']):+z.2f}",
            }
        shown = [one_row(title, cells) for title, cells in tables.items()]
        if found["disturbances"]:
            shown.insert(3, _disturbance_table(found))
        return shown


def _disturbance_table(found: Json) -> ResultTable:
    rows = [
        [
            NAMES[each["kind"]],
            show(each["frequency_Hz"], ".5g"),
            show(each["rms_m_s"], ".2g"),
            show(each["variance_share_percent"], ".3g"),
            "left out" if each["left_out_of_scales"] else "kept",
        ]
        for each in found["disturbances"]
    ]
    title = (
        f"Beside the turbulence; without what is left out, the RMS is {found['rms_undisturbed_m_s']:.3g} m/s"
    )
    return ResultTable(
        title, ["What", "Frequency (Hz)", "RMS (m/s)", "Of the variance (%)", "In the scales"], rows
    )
