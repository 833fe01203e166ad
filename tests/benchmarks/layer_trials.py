"""Skin friction, the wall and θ on model layers: `python -m tests.benchmarks.layer_trials [SEED]`."""

import math
import sys

import numpy as np

from tests.hotwire.profile.layer_runs import reduced
from tests.physics.layer_cases import LAWS, VISCOSITY, drawn_traverse, layer

COUNT = 100  # for each law


def judged(flow, found):
    """In %, for cf and θ: the errors, whether U95 covers them, and U95. Then whether the wall is doubted."""
    cf, theta = found["skin_friction"] / flow.skin_friction, found["momentum_thickness_m"] / flow.theta
    u95 = found["skin_friction_U95"] / flow.skin_friction, found["momentum_thickness_U95_m"] / flow.theta
    covered = abs(cf - 1) <= u95[0] if math.isfinite(cf) else math.nan, abs(theta - 1) <= u95[1]
    return 100 * np.array([cf - 1, theta - 1, *covered, *u95, "wall_offset" in found["doubts"]])


def report(title, rows):
    cf, _, *rest = np.array(rows).T
    cf, (covers_cf, covers_theta, u95_cf, u95_theta, warned) = cf[np.isfinite(cf)], rest
    print(
        f"{title}: cf for {len(cf)} of {len(rows)}, {cf.min():+.1f} to {cf.max():+.1f} %, "
        f"{np.mean(abs(cf) < 3):.1%} within 3 %; its U95 {np.nanmedian(u95_cf):.1f} % covers "
        f"{np.nanmean(covers_cf):.1f} %; θ's U95 {np.median(u95_theta):.1f} % covers "
        f"{covers_theta.mean():.1f} %; {warned.mean():.1f} % warn of an offset"
    )


def main(seed):
    rng, rows = np.random.default_rng(seed), {}
    for law in [*LAWS] * COUNT:
        flow, y, velocity, u95 = drawn_traverse(rng, law=law)
        wrong = rng.choice((-1, 1)) * rng.uniform(8, 25) * VISCOSITY / flow.friction
        for title, found in {
            "The wall is right, U95s from the scatter": reduced(y, velocity),
            "The wall is right, U95s known": reduced(y, velocity, u95),
            "It is 8 to 25 wall units off": reduced(y - wrong, velocity),
            "It is up to 0.4 mm off, and fitted": reduced(
                y - rng.uniform(-4e-4, 4e-4), velocity, offset="fit"
            ),
        }.items():
            rows.setdefault(title, []).append(judged(flow, found))
    for title, each in rows.items():
        report(title, each)
    y = np.geomspace(2e-4, 0.018, 35)
    for law in LAWS:
        flow = layer(law, "Coles")
        errors = [judged(flow, reduced(y, flow.read(y), offset=offset))[0] for offset in (0.0, "fit")]
        print(
            f"{law}, without noise: cf {errors[0]:+.1f} % by Clauser's fit, {errors[1]:+.1f} % with the wall"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1)
