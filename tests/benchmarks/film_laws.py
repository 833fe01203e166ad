"""The default fit of film coefficients beside the published one, on rigs with several kinds of film law.

python -m tests.benchmarks.film_laws [--seeds 20] [--first-seed 1000] [--unzeroed] [RIG ...]

The rule: a film is covered if the simulator's own value lies within its U95, and one that is withheld is
not. Errors and U95 are medians over all states, for the tube. Each seed draws the wall factor's exponent
(0, 0.11 or 0.14), whether there is an entrance effect, where the power law's transition ends, and a factor
on each film (15 % standard deviation).
"""

import argparse
import itertools

import numpy as np

from daq_app.exchanger.fit.fit import fit_films
from daq_app.exchanger.fit.request import FitRequest
from simulators.film_laws import KINDS, FilmLaw
from tests.exchanger.fit.film_rigs import MANUAL, changed_rig, measured

NARROW = {
    "tube_outer_diameter_m": 0.016,
    "tube_wall_m": 0.001,
    "shell_outer_diameter_m": 0.028,
    "length_m": 3,
}
SHORT = {"tube_outer_diameter_m": 0.022, "shell_outer_diameter_m": 0.038, "length_m": 0.8}


def grid(*flows):
    return list(itertools.product(*flows))


# The first five served for tuning, with seeds below 1000.
RIGS = {
    "manual-60": ({}, MANUAL, 60),
    "manual-45": ({}, MANUAL, 45),
    "transition": ({}, grid((350, 200), (200, 300, 400, 500)), 50),
    "four-hot-flows": ({}, grid((1300, 650, 400, 250), (200, 350, 500)), 60),
    "many-levels": ({}, grid((1300, 820, 510, 320, 200), (200, 320, 500)), 60),
    "turbulent": (NARROW, grid((500, 900, 1500), (1200, 1800, 2600)), 60),
    "narrow": (NARROW, grid((120, 250), (150, 300, 450, 600)), 45),
    "short": (SHORT, grid((200, 300, 450), (150, 300, 500)), 60),
    "glycol": ({"hot_fluid": "ethylene-glycol-30", "length_m": 2.5}, MANUAL, 60),
    "hot-annulus": ({"hot_side": "annulus"}, grid((300, 500, 800), (500, 900, 1400)), 60),
}


def drawn_law(kind, seed):
    random = np.random.default_rng([seed, 1])
    factors = tuple(np.exp(random.normal(0, 0.15, 2)))
    wall_exponent, entrance = random.choice([0, 0.11, 0.14]), random.random() < 0.5
    return FilmLaw(kind, wall_exponent, entrance, random.uniform(6000, 10_000), factors)


def score(fits, truths):
    alphas, bars = np.array([(fit.alphas, fit.alphas_U95) for fit in fits]).swapaxes(0, 1)
    covered = np.mean(abs(alphas - truths) <= bars, axis=(0, 2))
    errors, shares = (alphas / truths - 1)[:, 0], (bars / alphas)[:, 0]
    medians = f"{np.nanmedian(errors):+7.1%}{np.nanmedian(abs(errors)):7.1%}{np.nanmedian(shares):7.1%}"
    return f"{medians}{covered[0]:6.0%}{covered[1]:6.0%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rigs", nargs="*", default=list(RIGS))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--unzeroed", action="store_true")
    given = parser.parse_args()
    print(f"{'':26}{'default':>33}{'published':>33}\n{'':26}" + "   bias  error    U95  tube  ann." * 2)
    for name, kind in itertools.product(given.rigs, KINDS):
        changes, settings, heater_C = RIGS[name]
        rig, seeds = changed_rig(**changes), range(given.first_seed, given.first_seed + given.seeds)
        runs = [measured(rig, drawn_law(kind, s), settings, heater_C, s, not given.unzeroed) for s in seeds]
        truths = np.array([truth for _, truth in runs])
        requests = FitRequest(), FitRequest(inner_form="power")
        scores = (score([fit_films(data, request) for data, _ in runs], truths) for request in requests)
        print(f"{name:15}{kind:11}" + "".join(scores), flush=True)


if __name__ == "__main__":
    main()
