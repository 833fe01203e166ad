"""Moments, histogram and spectrum of a velocity record. Each is found block by block, and merged."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from daq_app.physics.hot_wire import Array
from daq_app.physics.sampling import even_times, welch_density

MOST_BINS = 80
FINEST_BIN = 2.0**-14
SAME_RATE = 0.1  # polled blocks differ a little
SLOW_SEGMENT = 512
SLOW_FINENESS = 16  # lines of the slow spectrum in one of the main one


@dataclass(frozen=True)
class Moments:
    """`sums` are those of the first to fourth power of the distance from `origin`, a value near the mean."""

    count: int = 0
    origin: float = math.nan
    sums: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)

    def plus(self, values: Array) -> "Moments":
        origin = self.origin if self.count else float(np.median(values[:: len(values) // 1000 + 1]))
        first = values - origin
        second = first * first
        added = first.sum(), second.sum(), np.einsum("i,i", second, first), np.einsum("i,i", second, second)
        return Moments(self.count + len(values), origin, tuple(np.add(self.sums, added).tolist()))

    def plus_repeated(self, value: float, count: int) -> "Moments":
        origin = self.origin if self.count else value
        sums = (old + count * (value - origin) ** power for power, old in enumerate(self.sums, 1))
        return Moments(self.count + count, origin, tuple(sums))

    @property
    def mean(self) -> float:
        return self.origin + self._about_origin[0]

    @property
    def variance(self) -> float:
        m1, m2, _, _ = self._about_origin
        return max(m2 - m1**2, 0.0)

    @property
    def intensity(self) -> float:
        return math.sqrt(self.variance) / self.mean if self.mean > 0 else math.nan

    @property
    def skewness(self) -> float:
        m1, m2, m3, _ = self._about_origin
        return (m3 - 3 * m1 * m2 + 2 * m1**3) / (self.variance**1.5 or math.nan)

    @property
    def flatness(self) -> float:
        """The kurtosis, which is 3 for a normal distribution."""
        m1, m2, m3, m4 = self._about_origin
        return (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / (self.variance**2 or math.nan)

    @property
    def _about_origin(self) -> list[float]:
        return [each / (self.count or math.nan) for each in self.sums]


@dataclass(frozen=True)
class Histogram:
    """The bins' width is a power of two, so that finer bins merge into coarser ones exactly."""

    width: float = FINEST_BIN
    first: int = 0  # the lowest bin starts at first * width
    counts: tuple[int, ...] = ()

    @property
    def edges(self) -> Array:
        return np.asarray(self.width * (self.first + np.arange(len(self.counts) + 1)))

    @property
    def density(self) -> Array:
        return np.asarray(np.divide(self.counts, sum(self.counts) * self.width or 1.0))

    def plus(self, values: Array) -> "Histogram":
        centres = self.edges[:-1] + self.width / 2
        ends = np.append(centres, [values.min(), values.max()])
        width = 2.0 ** math.ceil(math.log2(max(float(np.ptp(ends)) / MOST_BINS, self.width)))
        first, last = math.floor(ends.min() / width), math.floor(ends.max() / width)
        old, new = ((each * (1 / width) - first).astype(np.intp) for each in (centres, values))
        counts = np.bincount(new, minlength=last - first + 1)
        np.add.at(counts, old, np.array(self.counts, dtype=np.intp))
        return Histogram(width, first, tuple(counts.tolist()))


@dataclass(frozen=True)
class Spectrum:
    """Welch's one-sided power spectral density, from 0 Hz in steps of `resolution`."""

    resolution: float
    within_blocks: Array
    block_means: Moments  # each block's mean, counted once for each of its samples

    @property
    def frequencies(self) -> Array:
        return self.resolution * np.arange(len(self.within_blocks), dtype=float)

    @property
    def density(self) -> Array:
        """What changes from block to block is slower than any line above 0 Hz, and so belongs to that one."""
        density = self.within_blocks.copy()
        density[0] += self.block_means.variance / self.resolution
        return density

    @property
    def segments(self) -> float:
        """How many would fit side by side."""
        return self.block_means.count / (2 * (len(self.within_blocks) - 1))

    @property
    def integral(self) -> float:
        return float(self.density.sum()) * self.resolution


def with_block(spectrum: Spectrum | None, times: Array, values: Array, segment: int) -> Spectrum | None:
    """With one more block, which has no long gap. One that is too short, or at another rate, is left out."""
    if len(times) < segment:
        return spectrum
    grid = even_times(times)
    rate = 1 / (grid[1] - grid[0])
    if spectrum and not math.isclose(rate / segment, spectrum.resolution, rel_tol=SAME_RATE):
        return spectrum
    even = values if len(grid) == len(times) else np.interp(grid, times, values)
    return with_even_block(spectrum, even, rate, segment)


def with_even_block(spectrum: Spectrum | None, values: Array, rate: float, segment: int) -> Spectrum:
    density = welch_density(values, rate, segment)
    before = spectrum.block_means if spectrum else Moments()
    means = before.plus_repeated(float(values.mean()), len(values))
    if spectrum is None:
        return Spectrum(float(rate / segment), density, means)
    power = density * rate / segment / spectrum.resolution
    weighted = before.count * spectrum.within_blocks + len(values) * power
    return Spectrum(spectrum.resolution, weighted / means.count, means)


@dataclass(frozen=True)
class SlowSpectrum:
    """The low end of a spectrum in finer lines, from averages of samples. Its segments span blocks.

    With main segments shorter than 32 samples there is nothing to average, and it stays empty.
    """

    spectrum: Spectrum | None = None  # of the averages, whose count it holds
    averages: Array = field(default_factory=lambda: np.empty(0))  # that wait for a full segment
    samples: Array = field(default_factory=lambda: np.empty(0))  # that wait for a full average
    rate: float = math.nan  # of the averages

    @cached_property
    def so_far(self) -> Spectrum | None:
        """Until the first segment is full, that of the averages at hand."""
        if self.spectrum or (count := len(self.averages) // 4 * 4) < SLOW_SEGMENT // 4:
            return self.spectrum
        return with_even_block(None, self.averages[:count], self.rate, count)

    @property
    def segments(self) -> float:
        """The spectrum counts a value up to twice, as its blocks overlap."""
        return self.spectrum.segments / 2 if self.spectrum else 1.0

    def plus(self, values: Array, rate: float, main_segment: int, continues: bool) -> "SlowSpectrum":
        if not (size := main_segment * SLOW_FINENESS // SLOW_SEGMENT):
            return self
        samples = np.concatenate([self.samples, values]) if continues and len(self.samples) else values
        whole = len(samples) // size * size
        averages = samples[:whole].reshape(-1, size).mean(axis=1)
        averages, spectrum = np.append(self.averages, averages) if continues else averages, self.spectrum
        if len(averages) >= SLOW_SEGMENT:
            used = len(averages) // (hop := SLOW_SEGMENT // 4) * hop
            spectrum = with_even_block(spectrum, averages[:used], rate / size, SLOW_SEGMENT)
            averages = averages[used - SLOW_SEGMENT // 2 :]
        return SlowSpectrum(spectrum, averages.copy(), samples[whole:].copy(), rate / size)
