"""Seeded repeats and studies whose truth is known."""

import numpy as np

from daq_app.physics.nusselt_law import NusseltPoint, fit_nusselt
from daq_app.physics.repeats import NORMAL_95, Estimate, combine

LAW = np.array([0.39, 0.51, 0.5])


def repeats_cover(rng, runs, common, own, hidden=0.0):
    """Whether U95 holds the true 0, and whether the runs are said to disagree. No run knows of `hidden`."""
    values = rng.normal(0, common) + rng.normal(0, np.hypot(own, hidden), runs)
    found = combine([Estimate(value, NORMAL_95 * np.hypot(common, own), common, own) for value in values])
    return abs(found.mean) <= found.u95, found.disagree


def law_covers(rng, diameters=(3, 5, 10, 25), exponent=None, hidden=0.0, shared=True, level=0.02):
    """For A, B and n. The fit knows of 2 % in each probe's level and diameter, and 0.3 % in each point."""
    points = []
    for probe in diameters:
        error, size = rng.normal(0, [level, 0.02])
        for re in 0.05 * probe * np.arange(1, 6):
            nu = (LAW[0] + LAW[1] * re ** LAW[2]) * (1 + error + rng.normal(0, np.hypot(0.003, hidden)))
            whose = probe if shared else (probe, re)
            shifts = {("level", whose): (0.02 * nu, 0.0), ("size", whose): (0.0, 0.02)}
            points.append(NusseltPoint(re * (1 + size), nu, 0.003 * nu, whose, shifts))
    law = fit_nusselt(points, exponent)
    return np.abs([law.a, law.b, law.n] - LAW) <= law.u95
