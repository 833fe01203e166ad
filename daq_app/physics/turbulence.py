"""Scales of turbulence from a velocity's spectrum, under Taylor's hypothesis and isotropy."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq_app.physics.hot_wire import Array
from daq_app.physics.spectral_lines import chance_ratio

BANDS_IN_OCTAVE = 4
FLAT_SPAN, FLAT_RATIO = 3, 1.12  # a floor falls by less than this over so many bands; turbulence by 2.4
FEWEST_ESTIMATES = 400  # lines times segments in a band, so that chance does not make it look flat
MOST_NOISE = 0.6  # under the integral, as a share of it: beyond that the floor's own error counts
MOST_UNEXPLAINED = 0.13  # likewise, for a spectrum's end that may be noise or may be aliased turbulence
PEAK_OVER_SCATTER, LEAST_PROMINENCE = 6.0, 3.0
INERTIAL_FROM = 2.0  # ω times the integral time; among larger eddies no law tells what should follow
ALIASED_END = 0.45  # over its last octave the law falls to 0.34, or to 0.63 with all variance folded down
# Slopes of log E against log f: an easing, three values, and what chance makes of one estimate in a band.
SHOULDER, RISING, STEEP, STEEPEST_NOISE, CHANCE_SLOPE = 0.3, 0.25, -1.9, 2.8, 16.0
LOWEST_NOISE = 0.04  # of half the rate
NOTABLE_NOISE, MOST_CONTINUED = 0.05, 0.25  # shares of the integral
RARE_PEAK = 4.7  # in standard deviations of a normal distribution
FAINTEST = 1e-4  # of the variance; a line with less is hum in the noise


@dataclass(frozen=True)
class Gradient:
    """The mean square of du/dt, as the integral of (2π f)² times the spectrum."""

    mean_square: float = math.nan
    noise_density: float = 0.0  # of the floor, where the spectrum ends in one
    reach_Hz: float = math.nan  # nine tenths of the integral lie below
    is_resolved: bool = False  # the integrand has fallen off before the noise or half the rate
    shaped_noise: float = 0.0  # the variance of noise that is not flat, such as a bridge's behind a filter
    noise_from_Hz: float = math.nan  # where that begins to prevail
    is_noise_notable: bool = False  # it would have changed the integral


def gradient(frequencies: Array, density: Array, segments: float) -> Gradient:
    """From a one-sided spectrum that averages so many independent segments, without its noise floor."""
    frequencies, density, step = frequencies[:-1], density[:-1], frequencies[1]  # the last line is a half
    edges = _band_edges(len(density), max(math.ceil(FEWEST_ESTIMATES / segments), 2))
    if len(edges) < FLAT_SPAN + 2:
        return Gradient()
    levels = np.array([np.median(part) for part in np.split(density, edges)[1:-1]])
    highest = np.maximum.accumulate(np.maximum(levels, density[1 : edges[0] + 1].max()))
    if shaped := _under_shaped_noise(
        frequencies, density, segments, np.array(edges), levels, levels < 0.1 * highest
    ):
        return shaped
    flat = (levels[:-FLAT_SPAN] < FLAT_RATIO * levels[FLAT_SPAN:]) & (levels < 0.1 * highest)[:-FLAT_SPAN]
    if flat.any():
        band = int(flat.argmax())
        end, limit = edges[band + 1], MOST_NOISE
        median = float(np.median(density[end : edges[band + FLAT_SPAN + 1]]))
        floor = level = taken_off = median / (1 - 1 / (6 * max(segments, 1.0)))  # which lies below the mean
    else:
        end, limit, floor, level = len(density), MOST_UNEXPLAINED, 0.0, float(levels[-1])
        taken_off = 0.4 * level  # then either reading of it errs by less than a tenth
    weights = (math.tau * frequencies[:end]) ** 2 * step
    running = np.cumsum(weights * (density[:end] - taken_off))
    # A Hann window smears each line by a third of the spacing's square, which counts in short segments.
    smear = (math.tau * step) ** 2 / 3 * float(np.sum(density[:end] - taken_off)) * step
    if not (total := float(running[-1] - smear)) > abs(smear):
        return Gradient(noise_density=floor)
    reach_Hz = float(frequencies[np.argmax(running >= 0.9 * running[-1])])
    return Gradient(total, floor, reach_Hz, bool(level * weights.sum() < limit * total))


def _under_shaped_noise(
    frequencies: Array,
    density: Array,
    segments: float,
    edges: NDArray[np.int_],
    levels: Array,
    is_low: NDArray[np.bool_],
) -> Gradient | None:
    """Turbulence falls ever more steeply. Where the spectrum rises again or has a shoulder, it is noise.

    Noise that rises is taken off as b f². Beyond the last band that is mostly turbulence, k² E is continued
    as the exponential that it is there.
    """
    step, centres = frequencies[1], frequencies[1] * (edges[1:] + edges[:-1] - 1) / 2
    if levels.min() <= 0 or len(levels) < 8:
        return None
    slopes = np.log(levels[2:] / levels[:-2]) / np.log(centres[2:] / centres[:-2])  # at the band between
    may_be_noise = is_low[1:-1] & (centres[1:-1] > LOWEST_NOISE * frequencies[-1])
    eased = np.where(may_be_noise, slopes - np.minimum.accumulate(slopes), 0)
    chance = CHANCE_SLOPE / np.sqrt(np.diff(edges)[1:-1] * max(segments, 1.0))
    if not (is_eased := eased > SHOULDER + chance).any():
        return None
    first = int(is_eased.argmax())
    steepest, top = int(slopes[:first].argmin()), first + int(slopes[first:].argmax())
    rises = slopes[top] > RISING + chance[top]
    is_floor = np.count_nonzero(np.abs(slopes[first:]) < RISING + chance[first:]) >= FLAT_SPAN
    is_shoulder = slopes[top:].min() < min(slopes[top] - 1, STEEP) and not is_floor
    # A wake's peak has steeper flanks than noise, and lies where the spectrum has not yet steepened.
    is_peak = slopes[top] > STEEPEST_NOISE + chance[top] or not is_low[first + 1 :].all()
    if is_peak or slopes[steepest] > STEEP or not (rises or is_shoulder):
        return None
    factor = float((levels / centres**2)[: top + 2].min()) if rises else 0.0
    signal = (levels - factor * centres**2) * (math.tau * centres) ** 2
    last = int(np.argmax(levels < 2 * factor * centres**2)) - 1 if rises else steepest + 1
    if last < 2:
        return None
    end, weights = edges[last + 1], (math.tau * frequencies) ** 2 * step
    running = np.cumsum(weights[:end] * (density - factor * frequencies**2)[:end])
    fall = math.log(signal[last - 2] / signal[last]) / (centres[last] - centres[last - 2])
    tail = signal[last] * math.exp(-fall * (end * step - centres[last])) / fall if fall > 0 else math.inf
    total, beyond = float(running[-1] + tail), tail / (math.tau * end * step) ** 2 if fall > 0 else 0.0
    noise = float(density[end:].sum() + factor * np.sum(frequencies[:end] ** 2)) * step
    reach_Hz = float(frequencies[min(int(running.searchsorted(0.9 * total)), end)])
    is_notable = float(weights @ density) > (1 + NOTABLE_NOISE) * (total if fall > 0 else running[-1])
    is_notable &= bool(slopes[top] > -RISING / 2)  # a mere shoulder may be white noise behind a filter
    is_resolved = bool(tail < MOST_CONTINUED * total < math.inf)
    return Gradient(
        total, 0.0, reach_Hz, is_resolved, max(noise - beyond, noise / 10), end * step, is_notable
    )


def unseen_variance(frequencies: Array, density: Array, reach_Hz: float, integral_time_s: float) -> float:
    """What a filter may have cut off: how far the spectrum's end falls short of the −5/3 law."""
    band = (frequencies > 0.4 * reach_Hz) & (frequencies <= 0.6 * reach_Hz)
    if not band.any() or math.pi * reach_Hz * integral_time_s < INERTIAL_FROM:
        return 0.0
    if density[-len(density) // 10 :].mean() > ALIASED_END * density[band].mean():
        return 0.0
    level, step = np.mean(density[band] * frequencies[band] ** (5 / 3)), frequencies[1]
    by_the_law = 1.5 * level * (frequencies[band][0] - step / 2) ** (-2 / 3)
    return max(float(by_the_law - density[band.argmax() :].sum() * step), 0.0)


def dissipation(gradient_mean_square: float, mean: float, viscosity: float) -> float:
    """ε = 15 ν ∫k² E(k) dk, with k = 2π f / Ū."""
    return 15 * viscosity * gradient_mean_square / mean**2


def taylor_length(variance: float, dissipation: float, viscosity: float) -> float:
    return math.sqrt(15 * viscosity * variance / dissipation)


def kolmogorov_length(dissipation: float, viscosity: float) -> float:
    return float((viscosity**3 / dissipation) ** 0.25)


def spectral_peak(frequencies: Array, density: Array, segments: float, lines: slice) -> tuple[float, float]:
    """Frequency and density of the highest of these lines that stands out on both sides; else NaN.

    The frequency is the centre of the lines around it, and so finer than their spacing.
    """
    segments = max(segments, 1.0)
    # The mean of logarithms around a peak lies low, and scatters too, where there are few segments.
    scatter = min(
        math.exp(PEAK_OVER_SCATTER / math.sqrt(segments)),
        chance_ratio(segments, RARE_PEAK) * (1 + 0.7 / segments),
    )
    tops = np.flatnonzero((density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:])) + 1
    tops = tops[(tops >= max(lines.start, 3)) & (tops < min(lines.stop, len(density) - 3))]
    sums = np.append(0, np.log(np.maximum(density, 1e-300)).cumsum())
    sides = (tops // 3, tops - 1), (tops + 2, np.minimum(2 * tops + 4, len(density)))
    around = np.exp(np.maximum(*((sums[stop] - sums[first]) / (stop - first) for first, stop in sides)))
    tops = tops[density[tops] > np.maximum(max(LEAST_PROMINENCE, scatter) * around, FAINTEST * density.sum())]
    if not len(tops):
        return math.nan, math.nan
    top = tops[density[tops].argmax()]
    near = slice(max(top - (width := max(2, top // 50)), 1), top + width + 1)
    return float(np.average(frequencies[near], weights=density[near])), float(density[top])


def _band_edges(lines: int, narrowest: int) -> list[int]:
    """Quarter octaves down from the last line, as far as they hold `narrowest` lines, or else 1/64 of all."""
    edges, narrowest = [lines], min(narrowest, max(lines // 64, 2))
    while edges[-1] - (lower := round(edges[-1] * 2 ** (-1 / BANDS_IN_OCTAVE))) >= narrowest:
        edges.append(lower)
    return edges[::-1]
