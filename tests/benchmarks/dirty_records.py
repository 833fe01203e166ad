"""Records with hum, tones, noise or drift: `python -m tests.benchmarks.dirty_records [SEED [COUNT]]`."""

import sys

import numpy as np

from tests.hotwire.velocity.dirty_records import FAULTS, GRID, line
from tests.hotwire.velocity.record_cases import SCALES, analysed
from tests.physics.turbulence_cases import CORRELATIONS, ModelFlow, correlated, first_order

FLOWS = GRID, ModelFlow(5, 0.01, 0.05), ModelFlow(12, 0.02, 0.3)


def codes(found):
    return {each.code for each in found["warnings"]} & FAULTS.keys()


def faults(rng, count):
    """Errors are against the same record without the fault."""
    times, rows = np.arange(2**19) / 5e4, {code: [] for code in FAULTS}
    for number in range(count):
        clean = FLOWS[number % 3].record(5e4, len(times), rng.integers(2**32))
        true = analysed(clean, 5e4)
        for code, fault in FAULTS.items():
            found = analysed(clean + (added := fault(times, rng)), 5e4)
            errors = [100 * (found[key] / true[key] - 1) for key in SCALES[:2]]
            wide = code == "not_steady" and found["mean_U95_m_s"] > np.ptp(added)
            missed = abs(found[SCALES[0]] - true[SCALES[0]]) > found["integral_length_U95_m"]
            rows[code].append([*errors, missed, code in codes(found), bool(codes(found) - {code}), wide])
    for code, each in rows.items():
        *errors, missed, named, other, wide = np.array(each).T
        spans = [
            f"{name} given {len(e)} times, {min(e, default=0):+.1f} to {max(e, default=0):+.1f} %"
            for name, e in zip("Lε", (e[np.isfinite(e)] for e in errors), strict=True)
        ]
        print(
            f"{code or 'sound'}: {named.sum():.0f} of {count} named, {other.sum():.0f} with a wrong name, "
            f"{wide.sum():.0f} with a U95 above the drift; {'; '.join(spans)}; "
            f"L beyond its U95 {missed.sum():.0f} times"
        )


def short_records(rng, count):
    """A tenth of a second, with shedding of 100 to 600 Hz that is 0.7 times as strong as the turbulence."""
    times, errors = np.arange(1000) / 1e4, []
    for hertz in rng.uniform(100, 600, count):
        record = 10 + first_order(1000, 0.9, rng.integers(2**32)) + line(times, hertz, 0.7, rng)
        errors.append(abs(analysed(record, 1e4, segment=64)["peak_frequency_Hz"] / hertz - 1))
    print(
        f"Records of 1,000 samples: a peak in {np.isfinite(errors).sum()} of {count}, off by up to "
        f"{np.nanmax(errors):.1%}"
    )


def false_alarms(rng, count):
    for spans in (20, 100, 500, 4000):
        records = [correlated(name, 12, spans, rng.integers(2**32)) for name in [*CORRELATIONS] * count]
        found = [analysed(u, 1000, segment=min(2 ** int(np.log2(len(u) / 8)), 4096)) for u in records]
        plain = [each for each, name in zip(found, [*CORRELATIONS] * count, strict=True) if name != "wake"]
        print(
            f"Sound, {spans} integral times: of {len(found)},",
            {code: sum(code in codes(each) for each in found) for code in FAULTS if code},
            f"; a false peak in {sum(each['peak_frequency_Hz'] > 0 for each in plain)} of {len(plain)}",
        )


if __name__ == "__main__":
    seed, count = (*map(int, sys.argv[1:]), *(1, 30)[len(sys.argv) - 1 :])
    faults(np.random.default_rng(seed), count)
    short_records(np.random.default_rng(seed), 200)
    false_alarms(np.random.default_rng(seed), 2 * count)
