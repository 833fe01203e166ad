"""Figures on calibration and velocity: `python -m tests.benchmarks.record_trials [SEED]`."""

import math
import os
import sys
import tempfile
from itertools import count, product

import numpy as np

from daq_app.physics.autocorrelation import mean_uncertainty
from tests.hotwire.velocity.record_cases import SCALES, analysed, errors_in_other_air
from tests.physics.turbulence_cases import CORRELATIONS, ModelFlow, correlated, first_order


def other_air():
    for probe, law in product(("S1", "S2", "S3", "S4"), (0, 1)):
        errors = errors_in_other_air(probe, law, (-10, -3, 3, 10))
        worst = ", ".join(f"{name} {100 * np.abs(each).max():.2f} %" for name, each in errors.items())
        print(f"{probe}, cooling law {law}, up to ±10 K: {worst}")


def scales(first_seed):
    flows = ModelFlow(), ModelFlow(5, 0.02, 0.3), ModelFlow(20, 0.1, 10)
    rates, noises, filters = (2e3, 5e3, 1e4, 2e4, 5e4), (0, 0.002, 0.02), (math.inf, 0.4)
    errors, lengths = {key: [] for key in SCALES[1:]}, []
    warned, cases = 0, list(product(flows, rates, noises, filters))
    for seed, (flow, rate, noise, share) in enumerate(cases, first_seed):
        found = analysed(flow.record(rate, round(60 * rate), seed, noise, share * rate), rate)
        warned += bool(
            {each.code for each in found["warnings"]} & {"hum", "tone", "bridge_noise", "not_steady"}
        )
        lengths.append(judged(found, flow.scales[SCALES[0]]))
        for key in errors:
            if math.isfinite(found[key]):
                errors[key].append(abs(found[key] / flow.scales[key] - 1))
    for key, each in errors.items():
        within = sum(error < 0.1 for error in each)
        print(
            f"{key}: {len(each)} of {len(cases)} given, {within} within 10 %, worst {100 * max(each):.1f} %"
        )
    print(f"{warned} warn of hum, tones, a bridge's noise or drift")
    print_lengths("Pope's spectrum, a minute", lengths)


def integral_lengths(first_seed):
    seeds = count(first_seed)
    for name, spans in product(CORRELATIONS, (500, 2000, 8000, 32_000)):
        lengths = [
            judged(analysed(correlated(name, steps, spans, next(seeds)), 1000), 10 * steps / 1000)
            for steps in (6, 12, 24, 48) * 25
        ]
        print_lengths(f"{name}, {spans} integral times", lengths)


def judged(found, true_m):
    """The integral length's error, whether its U95 covers it, and whether it came with a warning."""
    error_m = abs(found["integral_length_m"] - true_m)
    warned = any(each.code == "integral_length_uncertain" for each in found["warnings"])
    return error_m / true_m, error_m < found["integral_length_U95_m"], warned


def print_lengths(title, lengths):
    errors, covered, warned = np.array([each for each in lengths if math.isfinite(each[0])]).T
    plain = errors[warned == 0]
    print(
        f"L, {title}: {len(errors)} of {len(lengths)} given, {sum(errors < 0.1)} within 10 %, "
        f"{covered.sum():.0f} within U95, rms {100 * np.sqrt(np.mean(errors**2)):.1f} %; {len(plain)} "
        f"without a warning, {sum(plain < 0.1)} of them within 10 %, worst {100 * plain.max(initial=0):.1f} %"
    )


def coverage():
    for samples in (200, 2000, 20_000):
        records = first_order(samples, 0.9, samples + 1, (1000,))
        covered = np.mean([abs(each.mean()) < mean_uncertainty(each, 1.0).u95 for each in records])
        print(f"{samples / 9.5:.0f} integral times: the statistical U95 covers {100 * covered:.1f} %")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["HEATBENCH_HOME"] = home
        other_air()
        coverage()
        seed = int(sys.argv[1]) if sys.argv[1:] else 100_000
        scales(seed)
        integral_lengths(seed)
