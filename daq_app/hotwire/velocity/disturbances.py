"""What a record holds beside turbulence: hum, tones, noise and drift, each with its share of the variance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from daq_app.hotwire.velocity.analyser import Statistics
from daq_app.physics import turbulence
from daq_app.physics.autocorrelation import Autocorrelation
from daq_app.physics.drift import MeanDrift
from daq_app.physics.flow_statistics import SLOW_FINENESS, Spectrum, with_even_block
from daq_app.physics.spectral_lines import LOBE, Line, narrow_lines, without_lines
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning

MAINS_HZ, MAINS_TOLERANCE, HIGHEST_HARMONIC = (50, 60), 0.005, 40
SHEDDING_STROUHAL = (0.1, 0.3)
FEWEST_SAMPLES = 1024
SLOW_LINES, SLOW_REACH = 6, 14  # lines of the main spectrum, below which the slow one shows peaks, and lines
NOTABLE = 0.01  # of the variance, or of the dissipation; less is listed, but brings no warning
FAINTEST = 1e-6  # of the variance; less is the rounding of the samples
SMALL_EDDIES_FROM, MOST_RESONANCE = 0.3, 0.08  # shares of the dissipation's reach, and of its integral
PURE_SHARE = 0.85
HARMLESS_DRIFT = 0.002  # of the mean
MOST_TAKEN_OFF = 0.6  # of the variance; beyond it the rest's autocorrelation is lost in the errors
NAMES = {
    "hum": "Mains hum",
    "tone": "Tone",
    "shedding": "Shedding",
    "noise": "White noise",
    "bridge_noise": "Noise at high frequencies",
    "drift": "Drift",
}


@dataclass(frozen=True)
class Disturbances:
    found: Statistics
    size_m: float | None = None  # of a body that sheds

    @cached_property
    def lines(self) -> dict[Line, str]:
        """Each narrow line's kind, by frequency."""
        lines = _lines(self.found)
        kinds = dict.fromkeys(lines, "tone")
        for mains in MAINS_HZ:
            orders = {line: _order(line, mains) for line in lines}
            if 1 in orders.values() or sum(map(bool, orders.values())) > 2:
                kinds |= {line: "hum" for line, order in orders.items() if order}
        tones = [line for line in lines if kinds[line] == "tone"]
        if shed := [line for line in tones if self._may_be_shedding(line.frequency)]:
            first = max(shed, key=lambda line: line.variance)
            kinds |= {line: "shedding" for line in tones if _order(line, first.frequency)}
        return kinds

    @property
    def left_out(self) -> list[Line]:
        return [line for line, kind in self.lines.items() if kind != "shedding"]

    @cached_property
    def drift(self) -> MeanDrift | None:
        return self.found.correlation.drift

    @cached_property
    def spectrum(self) -> Spectrum | None:
        """Without hum and tones."""
        if (spectrum := self.found.spectrum) is None or not self.left_out:
            return spectrum
        return replace(
            spectrum, within_blocks=without_lines(spectrum.within_blocks, spectrum.resolution, self.left_out)
        )

    @cached_property
    def gradient(self) -> turbulence.Gradient:
        if (spectrum := self.spectrum) is None or spectrum.block_means.count < FEWEST_SAMPLES:
            return turbulence.Gradient()
        return turbulence.gradient(spectrum.frequencies, spectrum.within_blocks, spectrum.segments)

    @cached_property
    def resonance(self) -> tuple[float, float] | None:
        """The frequency of a peak among the small eddies that is too broad to bridge, and its share of ε."""
        if (spectrum := self.spectrum) is None or not self.gradient.is_resolved:
            return None
        frequencies, density = spectrum.frequencies, spectrum.within_blocks
        reach = self.gradient.reach_Hz / spectrum.resolution
        among_small = slice(int(SMALL_EDDIES_FROM * reach), int(1.5 * reach))
        hertz = turbulence.spectral_peak(frequencies, density, spectrum.segments, among_small)[0]
        if math.isnan(hertz) or self._may_be_shedding(hertz):
            return None
        near = np.flatnonzero(np.abs(frequencies / hertz - 1) < 0.3)
        low, high = np.maximum(density[near[[0, -1]]], 1e-300)
        excess = density[near] - np.geomspace(low, high, len(near))
        share = (
            float((math.tau * frequencies[near]) ** 2 @ excess)
            * spectrum.resolution
            / self.gradient.mean_square
        )
        return (hertz, min(share, 1.0)) if share > MOST_RESONANCE else None

    @property
    def noise_variance(self) -> float:
        white = self.gradient.noise_density * float(self.spectrum.frequencies[-1]) if self.spectrum else 0.0
        return white + self.gradient.shaped_noise

    @property
    def slow_variance(self) -> float:
        """Of what stays correlated for long: hum, tones and drift."""
        return sum(line.variance for line in self.left_out) + (self.drift.variance if self.drift else 0.0)

    @cached_property
    def correlation(self) -> Autocorrelation | None:
        """Without hum, tones and drift; None where they cannot be taken off."""
        if not self.slow_variance:
            return self.found.correlation
        is_rough = self.drift and self.drift.curve is None
        if is_rough or self.slow_variance > MOST_TAKEN_OFF * self.found.moments.variance:
            return None
        return self.found.correlation.without(self.left_out, self.drift)

    @cached_property
    def peak_Hz(self) -> float:
        """NaN unless a peak stands out. Hum counts only for a body that shows no other peak."""
        hum = [line for line, kind in self.lines.items() if kind == "hum"]
        if shed := [line for line, kind in self.lines.items() if kind == "shedding"]:
            return shed[0].frequency
        peak_Hz = self._peak_without(hum)
        return self._peak_without([]) if math.isnan(peak_Hz) and hum and self.size_m else peak_Hz

    def json(self) -> list[Json]:
        variance, gradient = self.found.moments.variance, self.gradient
        parts = [(kind, line.frequency, line.variance) for line, kind in self.lines.items()]
        parts.append(
            (
                "bridge_noise" if gradient.shaped_noise else "noise",
                gradient.noise_from_Hz,
                self.noise_variance,
            )
        )
        parts.append(("drift", math.nan, self.drift.variance if self.drift else 0.0))
        return [
            {
                "kind": kind,
                "frequency_Hz": hertz,
                "rms_m_s": math.sqrt(part),
                "variance_share_percent": min(100 * part / variance, 100.0),
                "left_out_of_scales": kind != "shedding",
            }
            for kind, hertz, part in parts
            if part > FAINTEST * variance > 0
        ]

    def warnings(self) -> list[LabWarning]:
        moments, gradient, found = self.found.moments, self.gradient, []
        rest = "It is left out of the scales, and stays in the RMS and the spectrum."
        remedies = {
            "hum": "Look for a ground loop or an unshielded cable.",
            "tone": "It may be a prong's vibration or a fan. If it is shedding, give the body's size.",
        }
        for kind, remedy in remedies.items():
            lines = [line for line in self.lines if self.lines[line] == kind]
            share = sum(line.variance for line in lines) / (moments.variance or math.inf)
            slopes = sum((math.tau * line.frequency) ** 2 * line.variance for line in lines)
            if share > NOTABLE or (share > 100 * FAINTEST and slopes > NOTABLE * gradient.mean_square):
                strongest = sorted(lines, key=lambda line: -line.variance)[:5]
                where = ", ".join(f"{each:.4g}" for each in sorted(line.frequency for line in strongest))
                what = NAMES[kind] if kind == "hum" else "A narrow line"
                found.append(
                    LabWarning(
                        kind, f"{what} at {where} Hz holds {_percent(share)} of the variance. {rest} {remedy}"
                    )
                )
        if gradient.shaped_noise and gradient.is_noise_notable:
            message = (
                f"Above {gradient.noise_from_Hz:.0f} Hz the spectrum is mostly noise, such as a bridge's. "
                f"That holds {_percent(gradient.shaped_noise / moments.variance)} of the variance. {rest}"
            )
            found.append(LabWarning("bridge_noise", message))
        if (drift := self.drift) and drift.size > HARMLESS_DRIFT * abs(moments.mean):
            message = (
                f"The flow is not steady: its mean drifts by {drift.size:.2g} m/s, which makes "
                f"{_percent(drift.variance / moments.variance)} of the variance. {rest} The mean's U95 "
                "spans the drift."
            )
            found.append(LabWarning("not_steady", message))
        return found

    def _may_be_shedding(self, hertz: float) -> bool:
        strouhal = hertz * (self.size_m or math.nan) / (self.found.moments.mean or math.nan)
        return SHEDDING_STROUHAL[0] < strouhal < SHEDDING_STROUHAL[1]

    def _peak_without(self, lines: list[Line]) -> float:
        main, slow = self.found.spectrum, self.found.slow.so_far
        if main is None or self.found.single_readings:
            return math.nan
        # A short record's slow spectrum has one segment, so the main one may see more even in its first
        # lines.
        first = SLOW_LINES if self.found.slow.spectrum else 0
        is_humped = self.gradient.shaped_noise and self.gradient.is_noise_notable
        stop = math.ceil(self.gradient.noise_from_Hz / main.resolution) if is_humped else 2**31
        searched = [(main, main.segments, slice(first, stop))]
        low_lines = (SLOW_LINES + 1) * SLOW_FINENESS
        if slow:
            searched.append((slow, self.found.slow.segments, slice(0, low_lines)))
        if slow and not self.found.slow.spectrum:  # a broad peak shows better in two segments
            halves = with_even_block(
                None, self.found.slow.averages, self.found.slow.rate, len(slow.density) // 2 * 2
            )
            searched.append((halves, halves.segments, slice(0, low_lines // 2)))
        peaks = []
        for spectrum, segments, part in searched:
            near = [line for line in lines if line.frequency < spectrum.frequencies[-1]]
            density = without_lines(spectrum.density, spectrum.resolution, near)
            peaks.append(turbulence.spectral_peak(spectrum.frequencies, density, segments, part))
        return max(peaks, key=lambda peak: np.nan_to_num(peak[1]))[0]


def _lines(found: Statistics) -> list[Line]:
    """The slow spectrum tells the low ones better. Its averaging weakens them, and folds higher ones down."""
    if (main := found.spectrum) is None or found.single_readings:
        return []
    lines = narrow_lines(main.within_blocks, main.resolution, main.segments)
    if slow := found.slow.so_far:
        rate = 2 * float(slow.frequencies[-1])
        lines = [
            line for line in lines if line.frequency > SLOW_REACH * main.resolution or _is_pure(line, slow)
        ]
        high = [line for line in lines if line.frequency > rate / 2]
        for line in narrow_lines(slow.within_blocks, slow.resolution, found.slow.segments):
            is_folded = any(
                abs(abs(each.frequency - rate * round(each.frequency / rate)) - line.frequency)
                < main.resolution / 2
                and line.variance < each.variance
                for each in high
            )
            if line.frequency < SLOW_REACH * main.resolution and not is_folded:
                lines = [
                    each
                    for each in lines
                    if abs(each.frequency - line.frequency) > main.resolution
                    or each.resolution < main.resolution
                ]
                lines.append(
                    replace(line, variance=line.variance / float(np.sinc(line.frequency / rate)) ** 2)
                )
    return sorted(
        (each for each in lines if each.variance > FAINTEST * found.moments.variance),
        key=lambda each: each.frequency,
    )


def _is_pure(line: Line, slow: Spectrum) -> bool:
    """A wake's peak may look narrow in the main spectrum, and yet be broad in the slow one."""
    away = np.abs(slow.frequencies - line.frequency)
    top = int(np.where(away < line.resolution / 2, slow.within_blocks, 0).argmax())
    lobe = slow.within_blocks[max(top - LOBE, 0) : top + LOBE + 1].sum()
    return bool(lobe > PURE_SHARE * slow.within_blocks[away < line.resolution].sum())


def _order(line: Line, fundamental: float) -> int:
    """Which harmonic it is, or 0."""
    order = round(line.frequency / fundamental)
    tolerance = min(MAINS_TOLERANCE * line.frequency + line.resolution / 5, fundamental / 20)
    return order if order <= HIGHEST_HARMONIC and abs(line.frequency - order * fundamental) < tolerance else 0


def _percent(share: float) -> str:
    return f"{min(100 * share, 100):.{0 if share > 0.1 else 1 if share > 0.002 else 3}f} %"
