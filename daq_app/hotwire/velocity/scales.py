"""The scales of turbulence that a record can give, and for each that it cannot, the reason."""

import math
from dataclasses import dataclass, field

from daq_app.hotwire.velocity.analyser import Statistics
from daq_app.hotwire.velocity.disturbances import FEWEST_SAMPLES, Disturbances
from daq_app.physics import turbulence
from daq_app.problems import LabWarning

INTEGRAL = ("integral_length_m",)
SMALL = ("dissipation_m2_s3", "taylor_length_m", "kolmogorov_length_m", "taylor_reynolds")
DOUBTFUL_INTENSITY, HIGHEST_INTENSITY = 0.2, 0.5  # for Taylor's hypothesis
FEWEST_STEPS = 1.5  # in an integral time; with fewer the trapezoids read high
DOUBTFUL_U95, USELESS_U95 = 0.1, 0.5  # as shares of the integral length
MOST_DISTURBED = 0.9
REMOVAL_U95 = 0.2  # of the integral length, for drift and lines with as much variance as the turbulence
MOST_INVALID = 0.002  # the share of clipped samples, or a tenth of that of missing ones
# Nine tenths of the dissipation lie below 0.5 of Kolmogorov's frequency Ū / (2π η).
LEAST_REACH, NO_TURBULENCE_REACH = 0.41, 0.1


@dataclass
class Scales:
    values: dict[str, float] = field(default_factory=dict)  # by JSON key
    withheld: dict[str, str] = field(default_factory=dict)  # the reason, by JSON key
    warnings: list[LabWarning] = field(default_factory=list)

    def __getitem__(self, key: str) -> float:
        return self.values.get(key, math.nan)

    def withhold(self, keys: tuple[str, ...], what: str, reason: str) -> None:
        self.withheld |= dict.fromkeys(keys, reason)
        self.warnings.append(LabWarning("scale_withheld", f"No {what}: {reason}."))


def find_scales(disturbances: Disturbances, viscosity: float) -> Scales:
    scales, found = Scales(), disturbances.found
    if reason := _against_all(disturbances):
        scales.withhold(INTEGRAL + SMALL, "scales of turbulence", reason)
        return scales
    variance = found.moments.variance - disturbances.slow_variance - disturbances.noise_variance
    if resonance := disturbances.resonance:
        reason = (
            f"a peak at {resonance[0]:.0f} Hz, such as a prong's vibration, makes {resonance[1]:.0%} of k² E"
        )
    if reason := reason or _add_small_scales(scales, found, disturbances.gradient, variance, viscosity):
        scales.withhold(SMALL, "dissipation, Taylor or Kolmogorov length", reason)
    if reason := _add_integral_length(scales, disturbances, variance):
        scales.withhold(INTEGRAL, "integral length", reason)
    if scales.values and found.moments.intensity > DOUBTFUL_INTENSITY:
        message = "Above 20 % of turbulence, Taylor's hypothesis holds poorly, so the scales are only rough."
        scales.warnings.append(LabWarning("taylor_hypothesis", message))
    return scales


def peak_frequency(found: Statistics) -> float:
    """In Hz; NaN unless a peak stands out of the spectrum."""
    return Disturbances(found).peak_Hz


def _against_all(disturbances: Disturbances) -> str:
    found, moments = disturbances.found, disturbances.found.moments
    if found.single_readings:
        return "single readings are too slow for them"
    if not moments.variance > 0:
        return "the velocity does not fluctuate" if moments.count else "there are no samples yet"
    if not moments.intensity <= HIGHEST_INTENSITY:
        return "the mean flow is too weak to carry the eddies past the wire, as Taylor's hypothesis needs"
    if disturbances.slow_variance > MOST_DISTURBED * moments.variance:
        return "nearly all of the variance is drift, hum or tones"
    return ""


def _add_integral_length(scales: Scales, disturbances: Disturbances, variance: float) -> str:
    """Returns the reason against it, if there is one. `variance` is that of the turbulence alone."""
    correlation, moments, gradient = (
        disturbances.correlation,
        disturbances.found.moments,
        disturbances.gradient,
    )
    if correlation is None:
        return "drift or narrow lines swamp the turbulence's own autocorrelation"
    step_s, noise = correlation.step_s, disturbances.noise_variance
    if math.isnan(correlation.mean_uncertainty().integral_time_s):
        return "the autocorrelation does not reach zero within the record's unbroken stretches"
    time_s, scatter = correlation.integral_time()
    if time_s < FEWEST_STEPS * step_s or variance <= noise:
        return "neighbouring samples are hardly correlated, so the rate is too low or the record mostly noise"
    # Noise adds to the variance, and to the integral only by half a step.
    noise_share = noise / (variance + noise)
    time_s = (time_s - noise_share * step_s / 2 * (not gradient.shaped_noise)) / (1 - noise_share)
    unseen = 0.0
    if (
        (cleaned := disturbances.spectrum)
        and not gradient.shaped_noise
        and (scales.withheld or scales.warnings)
    ):  # it was not viscosity that ended it
        spectrum = cleaned.frequencies, cleaned.within_blocks - gradient.noise_density
        unseen = turbulence.unseen_variance(*spectrum, gradient.reach_Hz, time_s)
    share, spans = math.hypot(2 * scatter, unseen / variance), correlation.count * step_s / time_s
    cause, remedy = (
        (f"the record spans only {spans:.0f} integral times", "A record four times as long halves that.")
        if share < math.sqrt(2) * 2 * scatter
        else ("a filter may cut off the small eddies", "Raise its frequency, and the rate.")
    )
    if (by_removal := REMOVAL_U95 * disturbances.slow_variance / variance) > share:
        cause, remedy = "drift or narrow lines were taken off", "Remove their cause."
    share = math.hypot(share, by_removal)
    if share > USELESS_U95:
        return f"it would be uncertain by {100 * share:.0f} %, as {cause}"
    scales.values |= {
        "integral_time_s": time_s,
        "integral_length_m": moments.mean * time_s,
        "integral_length_U95_m": share * moments.mean * time_s,
    }
    if share > DOUBTFUL_U95:
        message = f"The integral length is uncertain by {math.ceil(100 * share)} %, as {cause}. {remedy}"
        scales.warnings.append(LabWarning("integral_length_uncertain", message))
    return ""


def _add_small_scales(
    scales: Scales, found: Statistics, gradient: turbulence.Gradient, variance: float, viscosity: float
) -> str:
    """Returns the reason against them, if there is one."""
    moments, spectrum = found.moments, found.spectrum
    if spectrum is None or spectrum.block_means.count < FEWEST_SAMPLES:
        return f"the record has fewer than {FEWEST_SAMPLES} samples without a gap, so record for longer"
    if max(found.clipped, found.filled / 10) > MOST_INVALID * moments.count:
        return "too many samples are clipped, missing or unevenly spaced"
    highest_Hz = float(spectrum.frequencies[-1])
    if not gradient.is_resolved or variance <= 0:
        if gradient.noise_density or gradient.shaped_noise:
            return "the spectrum sinks into the noise before k² E has fallen off"
        return (
            f"the dissipation spectrum k² E has not fallen off at {highest_Hz:.5g} Hz, which is half the "
            "sampling rate. The rate is too low, or the noise too high"
        )
    dissipation = turbulence.dissipation(gradient.mean_square, moments.mean, viscosity)
    kolmogorov_m = turbulence.kolmogorov_length(dissipation, viscosity)
    kolmogorov_Hz = moments.mean / (math.tau * kolmogorov_m)
    if (reach := gradient.reach_Hz / kolmogorov_Hz) < LEAST_REACH:
        early = (
            f"the spectrum ends near {gradient.reach_Hz:.0f} Hz, where viscosity would end it near "
            f"{kolmogorov_Hz / 2:.0f} Hz: a filter or the wire's length cuts it off, or this is no turbulence"
        )
        if highest_Hz < kolmogorov_Hz or reach < NO_TURBULENCE_REACH:
            return early
        message = f"The dissipation reads low, and the small lengths high, as {early}."
        scales.warnings.append(LabWarning("dissipation_low", message))
    taylor_m = turbulence.taylor_length(variance, dissipation, viscosity)
    small = dissipation, taylor_m, kolmogorov_m, math.sqrt(variance) * taylor_m / viscosity
    scales.values |= dict(zip(SMALL, small, strict=True))
    return ""
