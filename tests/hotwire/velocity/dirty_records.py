"""Model turbulence with what a lab adds to it. It shares no code with the analysis."""

import math

import numpy as np

from tests.physics.turbulence_cases import ModelFlow

GRID = ModelFlow(8, 0.01, 0.1)  # about 0.9 % of turbulence


def line(times, hertz, rms, rng):
    return math.sqrt(2) * rms * np.sin(math.tau * hertz * times + rng.uniform(0, math.tau))


def hum(times, rng, rms=0.03):
    """With its third harmonic, and a little off its nominal frequency."""
    hertz = rng.choice((50, 60)) + rng.uniform(-0.05, 0.05)
    return line(times, hertz, rms, rng) + line(times, 3 * hertz, rms / 3, rng)


def bridge_noise(times, rng, rms=0.003, filter_Hz=1e4):
    """Its density rises as f², up to a fourth-order filter."""
    hertz = np.fft.rfftfreq(len(times), times[1])
    shaped = np.fft.rfft(rng.normal(size=len(times))) * hertz / np.sqrt(1 + (hertz / filter_Hz) ** 8)
    noise = np.fft.irfft(shaped, len(times))
    return rms * noise / noise.std()


def drift(times, size, shape="ramp"):
    x = times / times[-1]
    course = {"ramp": x, "warming": -np.expm1(-3 * x) / 0.95, "step": 1.0 * (x > 0.6)}[shape]
    return size * (course - course.mean())


# By the code of the warning that each should bring.
FAULTS = {
    "": lambda times, rng: rng.normal(0, rng.choice((0, 0.001, 0.003)), len(times)),
    "hum": lambda times, rng: hum(times, rng, rng.uniform(0.015, 0.05)),
    "tone": lambda times, rng: line(times, 200 * 60 ** rng.random(), rng.uniform(0.01, 0.03), rng),
    "bridge_noise": lambda times, rng: bridge_noise(
        times, rng, 0.002 * 10 ** rng.random(), rng.uniform(4e3, 2e4)
    ),
    "not_steady": lambda times, rng: drift(
        times, 0.08 * 20 ** rng.random(), rng.choice(("ramp", "warming", "step"))
    ),
}
