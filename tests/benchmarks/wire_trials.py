"""A real wire's h against models that the analysis does not share.

Run it with `python -m tests.benchmarks.wire_trials [SEED [commercial]]`.
"""

import itertools
import random
import sys

import numpy as np

from tests.hotwire.sweep.commercial_probes import ENDS, drawn_alloy, drawn_probe, trials
from tests.hotwire.sweep.real_sweeps import (
    PROBES,
    VELOCITIES,
    collocated_errors,
    coverage_and_warnings,
    fault_found_percent,
)

FAULTS = [
    {"r0_share": 0.005},
    {"r0_share": -0.01},
    {"leads_ohm": 0.1},
    {"offset_V": 1e-3},
    {"offset_V": 3e-3},
]


def commercial_probes(seed):
    for title, draw, unknown in (
        ("Ends not described", drawn_probe, ENDS),
        ("An alloy without β", drawn_alloy, ("beta_per_K2",)),
        ("Ends described", drawn_probe, ()),
    ):
        errors, u95, warned = 100 * trials(draw, unknown, 300, random.Random(seed))
        print(
            f"{title}, 300 sweeps: error {errors.min():+.1f} to {errors.max():+.1f} %, median U95 "
            f"{np.median(u95):.1f} %, covers {np.mean(abs(errors) <= u95):.1%}, {warned.mean():.1f} % warned"
        )


def main():
    print("Noise-free sweeps by collocation, with CoolProp's air: least and largest error in %")
    for prong, law in itertools.product(
        [None, (0.3e-3, 20.0), (0.2e-3, 15.0)], ["kramers", "collis-williams"]
    ):
        errors = np.array([collocated_errors(name, v, law, prong) for name in PROBES for v in VELOCITIES])
        spans = [f"{low:+.2f} to {high:+.2f}" for low, high in zip(errors.min(0), errors.max(0), strict=True)]
        print(f"  prongs {prong}, {law}: h {spans[0]}, cold {spans[1]}, as ideal {spans[2]}")
    print("The simulated wire with noise and drawn constants, 1,000 sweeps each: % covered, cold, % warned")
    for name, sizes_known in itertools.product(PROBES, (False, True)):
        print(
            f"  {name}, d, l and α {'known' if sizes_known else 'drawn'}:",
            coverage_and_warnings(name, sizes_known, 1000, 7),
        )
    print("Faults found, in % of 50 sweeps")
    for fault in FAULTS:
        print(f"  {fault}:", [fault_found_percent(name, 50, 7, **fault) for name in PROBES])


if __name__ == "__main__":
    commercial_probes(int(sys.argv[1]) if sys.argv[1:] else 1)
    if not sys.argv[2:]:
        main()
