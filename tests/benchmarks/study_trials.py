"""How often a study's U95 covers the truth: `python -m tests.benchmarks.study_trials [SEED]`."""

import os
import sys
import tempfile
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from daq_app import api
from daq_app.experiments import replay_session
from daq_app.physics.wire_correlations import CORRELATIONS
from daq_app.studies.groups import Member
from daq_app.studies.study import Study
from simulators.wire import KRAMERS_SHARE
from tests.physics.study_cases import law_covers, repeats_cover

DRAWN = {
    "diameter": "diameter_m",
    "length": "length_m",
    "alpha": "alpha_per_K",
    "conductivity": "conductivity_W_mK",
}


def percent(shares):
    return ", ".join(f"{100 * share:.1f} %" for share in np.atleast_1d(shares))


def drawn_numbers(rng):
    for runs, common, hidden in [(2, 0.1, 0), (3, 0.1, 0), (3, 1, 0), (3, 10, 0), (10, 1, 0), (3, 1, 10)]:
        found = np.mean([repeats_cover(rng, runs, common, 1.0, hidden) for _ in range(4000)], axis=0)
        print(f"{runs} runs, common {common}, hidden {hidden}: covered, warned {percent(found)}")
    for options in [
        {},
        {"diameters": (5,)},
        {"hidden": 0.02},
        {"level": 0.05, "exponent": 0.5},
        {"shared": False, "exponent": 0.5},
    ]:
        found = np.mean([law_covers(rng, **options) for _ in range(1000)], axis=0)
        print(f"A, B and n, {options or 'four probes'}: {percent(found)}")


def with_wrong_probe(replay, factors):
    """As if its probe file had been wrong by these."""
    setup = replay.experiment.setup
    probe = setup["probe"] | {key: setup["probe"][key] * factor for key, factor in factors.items()}
    experiment = type(replay.experiment)(setup | {"probe": probe})
    state = experiment.end_state(replay.events, replay.session.history)
    return replace(Member.of(replay, replay.session.path.stem), experiment=experiment, state=state)


def simulated_sweeps(rng, folder, studies=300):
    """Each study draws its probe files' errors, and three of each probe's five runs."""
    replays, rows, laws, warned = {}, [], [], []
    for name in ("S1", "S2", "S3", "S4"):
        for seed in rng.integers(10**6, size=5).tolist():
            plan, path = api.Sweep(probe=name, velocities=[1, 3, 5]), folder / f"{name}-{seed}.heatbench"
            api.run(plan, speed="max", seed=seed, out=path)
            replays.setdefault(name, []).append(replay_session(path))
    for _ in range(studies):
        members = []
        for some in replays.values():
            stated = some[0].experiment.setup["probe"]["uncertainty"]
            factors = {key: rng.normal(1, stated[f"{name}_percent"] / 100) for name, key in DRAWN.items()}
            members += [with_wrong_probe(some[i], factors) for i in rng.permutation(5)[:3]]
        study = Study(members)
        for group in study.groups:
            truth = np.mean([run.member.state.true_h[group.setting["velocity_m_s"]] for run in group.runs])
            rows.append(abs(group.repeats.mean - truth) <= group.repeats.u95)
        fit, kramers = study.products.json["nusselt_fit"], CORRELATIONS["kramers"].nusselt
        still, at_one = (KRAMERS_SHARE * kramers(re, 0.70) for re in (0, 1))
        truths = {"a": still, "b": at_one - still, "n": 0.5}
        laws.append([abs(fit[key] - truth) <= fit[f"{key}_U95"] for key, truth in truths.items()])
        warned.append(
            [
                any(each.code == code for each in study.warnings)
                for code in ("runs_disagree", "nusselt_misfit")
            ]
        )
    print(f"Simulated sweeps: h {percent(np.mean(rows))}; A, B and n {percent(np.mean(laws, axis=0))}")
    print(f"  studies with runs_disagree, nusselt_misfit: {percent(np.mean(warned, axis=0))}")


def simulated_campaigns(rng, folder, count=7):
    """All studies of four among them."""
    members, rows, warned = [], [], []
    for seed in rng.integers(10**6, size=count).tolist():
        path = folder / f"{seed}.heatbench"
        api.run(api.Campaign(cold_flows=[200, 500]), speed="max", seed=seed, out=path)
        members.append(Member.of(replay_session(path), path.stem))
    for some in combinations(members, 4):
        study = Study(some)
        for group in study.groups:
            truth = np.mean([state.truth["k_W_m2K"] for state in group.details])
            rows.append(abs(group.repeats.mean - truth) <= group.repeats.u95)
        warned.append(
            any(each.code in ("runs_disagree", "stray_session", "fouling") for each in study.warnings)
        )
    print(
        f"Simulated campaigns: k {percent(np.mean(rows))}; studies with a false warning "
        f"{percent(np.mean(warned))}"
    )


if __name__ == "__main__":
    generator = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 1)
    with tempfile.TemporaryDirectory() as place:
        os.environ["HEATBENCH_HOME"] = place
        drawn_numbers(generator)
        simulated_sweeps(generator, Path(place))
        simulated_campaigns(generator, Path(place))
