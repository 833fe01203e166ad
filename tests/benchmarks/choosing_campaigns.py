"""A campaign that chooses its settings beside the manual's fixed one, on rigs with either kind of film law.

python -m tests.benchmarks.choosing_campaigns [--seeds 3] [--first-seed 3000] [--asked 20]

The rule: whole simulated runs with start-up and zeroing. The time is that of the last state. Error and U95
are those of the fitted hot film, as medians over all states; both films count towards the worst U95
and "covered".
"""

import argparse
import itertools
import os
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.fit.fit import fit_films
from daq_app.exchanger.fit.sources import load_fit_data
from daq_app.exchanger.rig import SIDES, load_rig
from simulators.double_pipe import Flaws
from tests.benchmarks.film_laws import drawn_law
from tests.exchanger.rig_runs import Scene


def campaign(path, plan, kind, seed):
    result = Scene(path, plan, seed=seed, flaws=Flaws(films=drawn_law(kind, seed))).play()
    fit = fit_films(data := load_fit_data(path))
    errors = abs(fit.alphas - [data.others[side]["true"] for side in SIDES])
    figures = (
        len(result["states"]),
        result["states"][-1]["time_s"] / 60,
        100 * np.median(errors[0] / data.others["hot"]["true"]),
        100 * np.median(fit.alphas_U95[0] / fit.alphas[0]),
        100 * np.max(fit.alphas_U95 / fit.alphas),
    )
    return figures, (errors <= fit.alphas_U95).ravel(), result.get("choosing", {}).get("outcome", "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=3000)
    parser.add_argument("--asked", type=float, default=20)
    given, rig = parser.parse_args(), load_rig()
    wide = rig.with_campaign(hot_flows_l_h=(200, 1300), cold_flows_l_h=(200, 500))
    plans = {
        "fixed": Plan(rig),
        "chosen, 400 to 650": Plan(rig, film_u95_percent=given.asked),
        "chosen, 200 to 1300": Plan(wide, film_u95_percent=given.asked),
    }
    print(f"{'':32}  states minutes error %   U95 %   worst covered")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HEATBENCH_HOME"] = folder
        for kind, (name, plan) in itertools.product(("power", "gnielinski"), plans.items()):
            seeds = range(given.first_seed, given.first_seed + given.seeds)
            runs = [campaign(Path(folder, f"{kind} {name} {s}.heatbench"), plan, kind, s) for s in seeds]
            figures, covered, outcomes = zip(*runs, strict=True)
            medians = "".join(f"{each:8.1f}" for each in np.median(figures, axis=0))
            share = np.concatenate(covered).mean()
            print(
                f"{kind:11}{name:21}{medians}{share:8.0%} {dict(Counter(filter(None, outcomes)))}", flush=True
            )


if __name__ == "__main__":
    main()
