"""The figures in docs/validation.md. Run with `python -m tests.benchmarks.foil_trials`."""

import numpy as np

from daq_app.physics.adjustment import adjust, find_outliers
from daq_app.physics.foil import SystematicSigmas, solve_foil
from daq_app.physics.wall_profile import smooth_wall
from tests.physics import foil_cases
from tests.physics.wall_cases import POSITIONS, sound_profile

TRIALS = 10_000


def foil():
    for count in (1, 5, 9, 13, 17, 21):
        print(f"{count} functions: flux off by at most {foil_cases.flux_error_percent(count):.2g} %")
    adjustments = foil_cases.noisy_adjustments(TRIALS, seed=0)
    ratios = foil_cases.stated_over_scatter(adjustments[:4000])
    print(f"stated σ of h over its scatter: {ratios.min():.3f} to {ratios.max():.3f}")
    print(f"good sets rejected by χ²: {np.mean([not each.chi2_passed for each in adjustments]):.2%}")
    print(f"good sets with a point beyond 3σ: {np.mean([bool(find_outliers(a)) for a in adjustments]):.1%}")
    for sigmas in (4, 6, 10):
        share = foil_cases.share_of_planted_outliers_found(adjustments[:2050], sigmas)
        print(f"outlier of {sigmas} σ found: {share:.1%}")


def position(sigma_m=0.74e-3):
    x, exact = foil_cases.X, foil_cases.Exact()
    slopes = adjust(x, exact.contact(x), 0.3).slopes
    for name, scatter, offset in (("none", 0, 0), ("each reading", sigma_m, 0), ("common", 0, sigma_m)):
        adjustment = adjust(x, exact.contact(x), np.hypot(0.3, scatter * slopes))
        found = solve_foil(exact.foil, adjustment, SystematicSigmas(position_offset=offset))
        q, h = (np.mean(each.sigma / each.values) for each in (found.heat_flux, found.h))
        print(f"position error {name}: mean σ of q {q:.2%}, of h {h:.2%}")


def wall():
    random = np.random.default_rng(0)
    profiles = [sound_profile(random) for _ in range(TRIALS)]
    alarms = sum(not smooth_wall(POSITIONS, *profile).consistent for profile in profiles)
    print(f"sound wall profiles flagged: {alarms} of {TRIALS}")
    for fault in (1.5, 3, 8):
        for sensors in ((0, 5), (1, 4), (2, 3)):
            named = wrong = 0
            for readings, difference in profiles[:500]:
                sensor = random.choice(sensors)
                spoilt = readings + np.eye(6)[sensor] * fault * random.choice([-1, 1])
                suspects = smooth_wall(POSITIONS, spoilt, difference).suspects
                named += sensor in suspects
                wrong += bool(suspects) and sensor not in suspects
            print(f"{fault} K at index {sensors}: named {named}, wrong {wrong} of 500")


if __name__ == "__main__":
    foil()
    position()
    wall()
