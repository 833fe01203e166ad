"""One fault run. Its seed fixes the bench, the mishap, the plan and the faults."""

import faulthandler
import itertools
import os
import random
import tempfile
import time
from collections import Counter
from contextlib import closing
from typing import NamedTuple

from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import Campaign, load_rig
from daq_app.hotwire.calibration.experiment import CalibrationExperiment
from daq_app.hotwire.calibration.plan import CalibrationPlan
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.hotwire.sweep.plan import SweepPlan
from daq_app.hotwire.track.experiment import TrackExperiment
from daq_app.hotwire.track.plan import TrackPlan
from tests.benchmarks import traverse_faults
from tests.benchmarks.fault_runs import deadlines, records
from tests.benchmarks.fault_runs.judge import Judge
from tests.benchmarks.fault_runs.lab import Lab
from tests.benchmarks.fault_runs.mishaps import MISHAPS, PassingFaults, Scene
from tests.hotwire import traverse_cases

CASES = [(mishap, bench) for mishap, benches in MISHAPS.items() for bench in benches]
CASES += traverse_faults.CASES + records.CASES + deadlines.CASES
SECONDS_BETWEEN_FAULTS = {"cta": 4.0, "exchanger": 100.0}
BELOW_LIMIT_K = 10.0  # the hottest that a plan asks for
FAN_LAGS_S = (1.2, 5.0)
HANG_S = 300


class Verdict(NamedTuple):
    seed: int
    case: str
    failures: dict[str, str]  # the first of each kind
    counts: Counter
    margin_K: float
    longest_s: dict[str, float]


def wire_experiment(chance):
    probe = load_probe(chance.choice(["S1", "S2", "S3", "S4"]))
    top = chance.choice([1.8, probe.cold_resistance(probe.max_temperature_K - BELOW_LIMIT_K) / probe.r0_ohm])
    match chance.choice(["sweep", "sweep", "sweep", "track", "calibration"]):
        case "sweep":
            return SweepExperiment.from_plan(SweepPlan(probe, (5.0, 1.0), (1.2, 1.5, top)))
        case "track":
            plan = TrackPlan(probe=probe, overheats=(1.3, top), duration_s=20, velocities_m_s=(5.0, 1.0))
            return TrackExperiment(plan.setup())
    return CalibrationExperiment(CalibrationPlan(probe=probe, overheat=top, velocities_m_s=(5, 1, 3)).setup())


def campaign():
    settings = Campaign(hot_flows_l_h=(650,), cold_flows_l_h=(500,))
    return ExchangerExperiment.from_plan(Plan(load_rig().model_copy(update={"campaign": settings})))


def fault_run(seed, folder):
    """Returns the judge, and how the last run ended."""
    mishap, bench = CASES[seed % len(CASES)]
    kind, _, variant = bench.partition(" ")
    chance = random.Random(seed)
    if mishap in deadlines.MISHAPS:
        plans = {"record": records.experiment, "traverse": traverse_cases.experiment}
        experiment = plans[kind]() if kind in plans else wire_experiment(chance)
        return deadlines.deadline_run(mishap, variant, experiment, chance, seed, folder)
    if kind == "traverse":
        return traverse_faults.traverse_run(mishap, variant, chance, seed, folder)
    if is_record := kind == "record":
        kind, experiment = "cta", records.experiment()
    else:
        experiment = wire_experiment(chance) if kind == "cta" else campaign()
    with closing(Lab(kind, variant or None, experiment, folder, seed)) as lab:
        judge = records.RecordJudge(lab) if is_record else Judge(lab, is_wire=kind == "cta")
        if kind == "cta":
            lab.simulation.set(fan_lag_s=chance.choice(FAN_LAGS_S))
        faults = PassingFaults(lab, judge, chance, SECONDS_BETWEEN_FAULTS[kind])
        scene = Scene(lab, judge, chance, faults)
        scene.moment_s += records.LATER_S * is_record
        status = mishap(scene)
        judge.conclude(status)
    return judge, status.phase


def seeds_of(first, only=""):
    """From `first` on, those whose mishap's module, name or bench holds this text."""
    names = [f"{mishap.__module__}.{mishap.__name__} {bench}" for mishap, bench in CASES]
    if not any(only in name for name in names):
        raise SystemExit(f"No case has “{only}” in its name.")
    return (seed for seed in itertools.count(first) if only in names[seed % len(CASES)])


def verdict_of(seed):
    """In a process of its own."""
    faulthandler.dump_traceback_later(HANG_S)
    began_s = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HEATBENCH_HOME"] = folder
        judge, phase = fault_run(seed, folder)
    faulthandler.cancel_dump_traceback_later()
    mishap, bench = CASES[seed % len(CASES)]
    counts = judge.counts + Counter({f"runs {phase}": 1, "processor seconds": time.process_time() - began_s})
    case = f"{bench}, {judge.lab.experiment.kind}, {mishap.__name__}: {phase}"
    return Verdict(seed, case, dict(judge.failures[::-1]), counts, judge.margin_K, judge.longest_s)
