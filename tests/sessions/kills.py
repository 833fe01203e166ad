"""Kills a run at a seeded random moment, checks what it left, and resumes it."""

import math
import multiprocessing
import random

from daq_app.api import open_session
from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import load_rig
from daq_app.experiments import replay_session, resumable_experiment
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.presentation.jsonable import jsonable
from daq_app.sessions.live import LiveRun, RunSettings

if "forkserver" in multiprocessing.get_all_start_methods():
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["daq_app.physics.quick_coolprop", __name__])
else:
    PROCESSES = multiprocessing.get_context("spawn")


def short_campaign():
    return ExchangerExperiment.from_plan(Plan(load_rig(None).with_campaign(cold_flows_l_h=(300.0, 500.0))))


# The experiment, its key in the results, how many entries a whole run has there, and the events to die after.
RIGS = {
    "cta": (SweepExperiment.demo, "sweeps", 3, range(60)),
    "exchanger": (short_campaign, "states", 4, range(20, 56)),
}


def record(rig, path, seed, screen):
    """Sends what a screen could show after each event, and never ends by itself."""
    live = LiveRun(RIGS[rig][0](), RunSettings(out=path, speed=math.inf, seed=seed))
    emit = live.run.recorder.emit

    def emit_and_show(kind, /, **data):
        if kind == "ended":
            screen.send(None)
            screen.recv()
        event = emit(kind, **data)
        screen.send((event.time_s, jsonable(live.experiment.results(live.snapshot.analysis))))
        return event

    live.run.recorder.emit = emit_and_show
    live.execute()


def shown_until_killed(rig, path, seed):
    choose = random.Random(seed)
    screen, far_end = PROCESSES.Pipe()
    process = PROCESSES.Process(target=record, args=(rig, path, seed, far_end))
    process.start()
    far_end.close()
    shown = [screen.recv()]
    for _ in range(choose.choice(RIGS[rig][3])):
        shown.append(shown[-1] and screen.recv())
    process.join(choose.uniform(0, 0.1))  # so that the kill also falls between events and inside commits
    process.kill()
    process.join()
    try:
        while True:
            shown.append(screen.recv())
    except (EOFError, OSError):
        return [each for each in shown if each]


def kill_and_resume(rig, path, seed):
    """Returns how many results there were at the kill."""
    _, key, whole, _ = RIGS[rig]
    time_s, results = shown_until_killed(rig, path, seed)[-1]

    session, replay = open_session(path), replay_session(path)
    assert [warning.code for warning in session.warnings] == ["incomplete"]
    assert session.cautions == session.warnings  # its released name
    assert jsonable(replay.experiment.results(replay.at(time_s).analysis)) == results
    assert len(session.results) >= len(results[key])

    live = LiveRun(resumable_experiment(session), RunSettings(speed=math.inf), session)
    live.execute()
    outcome = live.outcome()
    assert outcome["complete"], live.snapshot.status.activity
    assert len(outcome[key]) == whole
    assert all(entry.get("points", 5) == 5 for entry in outcome[key])
    assert "gap" in [warning["code"] for warning in outcome["warnings"]]
    assert replay_session(path).outcome() == outcome
    assert [each.name for each in path.parent.glob(f"{path.name}*")] == [path.name]
    return len(results[key])
