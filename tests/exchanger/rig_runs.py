"""Rig files and simulated runs for the exchanger's tests."""

import math
from unittest import mock

import tomlkit

from daq_app.bench.bench import Bench, Simulation
from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import BUILT_IN_FILE, load_rig
from daq_app.sessions.live import LiveRun, RunSettings
from daq_app.sessions.reader import open_session
from drivers.roles import Channel, Request, Station
from simulators.double_pipe import TYPICAL_FLAWS, DoublePipe


def rig_file(folder, **changes):
    path = folder / "rig.toml"
    path.write_text(
        tomlkit.dumps(tomlkit.parse(BUILT_IN_FILE.read_text("utf-8")).unwrap() | changes), "utf-8"
    )
    return path


def codes(warnings):
    return {warning["code"] if isinstance(warning, dict) else warning.code for warning in warnings}


def short_plan(cold_flows=(300,), **changes):
    """A campaign of few settings on a rig that is running already."""
    rig = load_rig().with_campaign(hot_flows_l_h=(650,), cold_flows_l_h=cold_flows, heater_C=45)
    return Plan(**{"rig": rig, "start_up": False} | changes)


class Probe:
    """Reads the simulated rig without a wire protocol, which makes a run several times quicker."""

    def __init__(self, names, units, read):
        self.channels = [Channel(name, units[name]) for name in names]
        self.read = lambda: [read(name) for name in names]

    def connect(self):
        return "probe"

    def close(self):
        pass


class Scene:
    """A run in stepped time. `spoilt` replaces readings by channel, and `at` acts at a given time."""

    def __init__(
        self,
        path,
        plan=None,
        typed=(),
        seed=0,
        attended=False,
        interval_s=2.0,
        channels=None,
        flaws=TYPICAL_FLAWS,
    ):
        self._flaws = flaws
        self._channels = channels or {}  # units of further channels; None takes one away
        self.spoilt, self._typed, self._interval_s = {}, typed, interval_s
        resuming = open_session(path) if plan is None else None
        experiment = (
            ExchangerExperiment(resuming.header.setup) if resuming else ExchangerExperiment.from_plan(plan)
        )
        settings = RunSettings(out=path, speed=math.inf, seed=seed, in_window=attended)
        with mock.patch("daq_app.sessions.live.open_bench", self._open_bench):
            self.live = LiveRun(experiment, settings, resuming)
        self.run = self.live.run

    def at(self, time_s, action):
        self.when(lambda: self.run.clock.now() >= time_s, action)

    def when(self, condition, action):
        def check():
            if not condition():
                return 1.0
            action()
            return math.inf

        self.run.clock.repeat(check)

    def play(self):
        self.live.execute()
        assert self.live.snapshot.status.phase != "failed", self.events("ended")[-1].data["traceback"]
        return self.live.outcome()

    def events(self, kind):
        return [event for event in open_session(self.live.path).events if event.kind == kind]

    def _open_bench(self, file, *, operator, now, seed, plant):
        self.rig = rig = DoublePipe(plant, now, seed, self._flaws)
        methods = {
            "obey": rig.obey,
            "answer": rig.answer,
            "truth": rig.truth,
            "knobs": rig.knobs,
            "turn": lambda **knobs: rig.obey("", knobs),
        }

        def read(name):
            return self.spoilt[name](rig.read(name)) if name in self.spoilt else rig.read(name)

        def ask(name):
            return operator.ask(Request(name, f"Read {name}", rig.units[name]))

        units = rig.units | self._channels
        streamed = Probe([name for name in units if units[name] and name not in self._typed], units, read)
        stations = [Station("recorder", streamed, self._interval_s)]
        stations += [Station(name, Probe([name], rig.units, ask), by_hand=True) for name in self._typed]
        return Bench(
            tuple(stations), None, None, Simulation(lambda method, **given: methods[method](**given))
        )
