"""Velocity and turbulence as figures."""

import math

import numpy as np

from daq_app.hotwire.velocity.analyser import Statistics
from daq_app.hotwire.velocity.disturbances import SLOW_LINES, Disturbances
from daq_app.physics.flow_statistics import SLOW_FINENESS
from daq_app.presentation.views import Figure, Series

VELOCITY_LABEL = "Velocity U (m/s)"
FEWEST_SLOW_SEGMENTS = 8
SHOWN_ZEROS = 4


def spectrum_figure(statistics: Statistics, size_m: float | None = None) -> Figure:
    """The slow spectrum, where there is one, stands in for the first lines."""
    series, slow = [], statistics.slow.spectrum
    if spectrum := statistics.spectrum:
        first = SLOW_LINES if slow and slow.segments >= FEWEST_SLOW_SEGMENTS else 1
        lines = np.array([spectrum.frequencies, spectrum.density])[:, first:]
        if slow and first > 1:
            lines = np.hstack(
                [np.array([slow.frequencies, slow.density])[:, 2 : first * SLOW_FINENESS], lines]
            )
        frequencies, density = lines[:, :-1]  # the line at half the rate is half as wide
        density = np.where(density > 0, density, np.nan)
        series.append(Series("", frequencies.tolist(), density.tolist(), 0, "line"))
        disturbances = Disturbances(statistics, size_m)
        marks = {
            f"Peak at {disturbances.peak_Hz:.4g} Hz": [disturbances.peak_Hz] * (disturbances.peak_Hz > 0)
        }
        for kind, name in (("hum", "Mains hum"), ("tone", "Narrow lines")):
            marks[name] = [line.frequency for line, its in disturbances.lines.items() if its == kind]
        for look, (name, places) in enumerate(marks.items(), 1):
            tops = [np.fmax.reduce(density[max(frequencies.searchsorted(f) - 1, 0) :][:2]) for f in places]
            series += [Series(name, places, list(map(float, tops)), look, "hollow")] * bool(places)
    return Figure("Welch spectrum", "Frequency (Hz)", "Density (m²/s²/Hz)", series, logarithmic=True)


def correlation_figure(statistics: Statistics) -> Figure:
    """Up to some times the lag of its first zero; the rest is chance."""
    lags, coefficients = statistics.correlation.curve()
    zeros = lags[coefficients <= 0]
    shown = lags <= (max(SHOWN_ZEROS * zeros[0], 16 * lags[1]) if len(zeros) else math.inf)
    series = Series("", (1e3 * lags[shown]).tolist(), coefficients[shown].tolist(), 0, "line")
    return Figure("Autocorrelation", "Lag (ms)", "Autocorrelation ρ", [series] if len(lags) else [])


def histogram_figure(statistics: Statistics) -> Figure:
    histogram, moments, series = statistics.histogram, statistics.moments, []
    if histogram.counts:
        steps = [0.0, *histogram.density.repeat(2).tolist(), 0.0]
        series.append(Series("Measured", histogram.edges.repeat(2).tolist(), steps, 0, "line"))
    if moments.variance > 0:
        along = histogram.edges.tolist()
        peak = 1 / math.sqrt(math.tau * moments.variance)
        normal = [peak * math.exp(-((u - moments.mean) ** 2) / (2 * moments.variance)) for u in along]
        series.append(Series("Normal", along, normal, 1, "line", dash=1))
    return Figure("Histogram", VELOCITY_LABEL, "Probability (s/m)", series)
