"""Fault runs of queues, on a rig that sets itself and on the hot wire.

Each run is a queue in a process of its own, which is really killed. Its instruments are served from this
process, on simulated time that both share. The queue is resumed until it is complete.
"""

import json
import os
import random
import re
import signal
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from unittest import mock

from daq_app.acquisition.clock import SteppedClock
from daq_app.bench.bench import builtin_bench, parse_bench
from daq_app.bench.simulation import start_rack
from daq_app.cli.app import main as heatbench
from daq_app.exchanger.rig import BUILT_IN_FILE
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.wire_experiment import plant_of
from daq_app.sessions.reader import open_session
from tests.drivers.test_outputs import HEATERS, PUMPS
from tests.sessions.kills import PROCESSES

LIMITS_C, TOO_HOT_C, SENSOR_LAG_K, DRY_S = (22, 40), 45, 3, 2
CAMPAIGN = """[[run]]
command = "exchanger run"
rig = "rig.toml"
hot_flows = [{hot}]
cold_flows = [{cold}]
heater = {heater}
zeroing = false
tolerance = 1
slowest = 30
"""
SWEEPS = '[[run]]\ncommand = "cta run"\nprobe = "S2"\noverheats = [1.3, 1.8]\n'
SWEEPS += "for_each = { velocities = [[3], [1], [2]] }\n"
PASSING = ("silence", "garbage", "late", "half_line")
RIG_MISHAPS = (
    *("kill", "kill", "kill twice", "Ctrl-C", "SIGTERM", "nothing"),
    *("hot_flow_blocked", "cold_flow_blocked", "thermostat_runs_away"),
    *("thermocouple opens", "flow meter unplugged", "heater unplugged", "pumps unplugged", "heater restarts"),
)
WIRE_MISHAPS = ("kill", "kill twice", "Ctrl-C", "SIGTERM", "trebled current")
MOST_STARTS, HANG_S = 8, 240


def run_queue(folder, shared_s, resume):
    class SharedClock(SteppedClock):
        def __setattr__(self, name, value):
            if name == "_now" and hasattr(self, name):
                shared_s.value += max(value - self._now, 0.0)
            super().__setattr__(name, value)

    def make_clock(_speed, start_s=0.0):
        return SharedClock(start_s)

    os.environ["HEATBENCH_HOME"] = str(folder)
    arguments = ["queue", folder / "night.toml", "--bench", folder / "lab.toml", "--out", folder / "out"]
    with (
        mock.patch("daq_app.sessions.live.make_clock", make_clock),
        mock.patch("daq_app.sessions.held_bench.make_clock", make_clock),
        (folder / "said.txt").open("w", encoding="utf-8") as said,
    ):
        for stream in (1, 2):
            os.dup2(said.fileno(), stream)
        heatbench([*map(str, arguments), "--json", *["--resume"] * resume])


class Night:
    def __init__(self, seed, folder):
        self.chance, self.folder, self.seed = random.Random(seed), folder, seed
        self.is_rig = seed % 4 > 0
        self.mishap = self.chance.choice(RIG_MISHAPS if self.is_rig else WIRE_MISHAPS)
        self.shared_s, self.process = PROCESSES.RawValue("d", 0.0), None
        self.failures, self.counts, self._due = [], Counter(), []
        bench = self._rig() if self.is_rig else builtin_bench("cta", self.chance.choice([None, "smu"]))
        plant = {} if self.is_rig else plant_of(load_probe("S2"))
        self.rack, ports = start_rack(bench, plant, self._now, seed)
        self.names = {entry.role: entry.ports[0].split("://")[1] for entry in bench.entries}
        text = re.sub(r"timeout_s = .*\n", "", bench.text)
        text = re.sub(r'port = "(simulated.*)"', lambda port: self._port_keys(ports, port[1]), text)
        (folder / "lab.toml").write_text(text, encoding="utf-8")
        if self.is_rig:
            self.rack.turn(tap_water=1)
            self._watch_heater()
        else:
            (folder / "night.toml").write_text(SWEEPS, encoding="utf-8")
        self._plan_faults(260 if self.is_rig else 50)

    def _port_keys(self, ports, port):
        keys = f'port = "{ports[port]}"\ntimeout_s = 0.5'
        return keys + '\nvisa_library = "@py"' * ("visa" in port)

    def _rig(self):
        chance = self.chance
        pumps = PUMPS[chance.choice(["delta", "abb", "t7", "adam"])][0]
        second = "address = 2" if "-pumps" in pumps else "output = 1"
        heater = HEATERS[chance.choice(["julabo", "lauda", "ika", "stored"])]
        text = builtin_bench("exchanger").text.replace('"34970a"\n', '"34970a"\ninterval_s = 2\n')
        text += f"\n[heater]\n{heater}\nlimits = {list(LIMITS_C)}\n"
        text += f"[hot_flow]\n{pumps}\n[cold_flow]\n{pumps}\n{second}"
        runs = [
            CAMPAIGN.format(hot=chance.randint(100, 900), cold=chance.randint(60, 700), heater=heater_C)
            for heater_C in (26, 28)
        ]
        (self.folder / "night.toml").write_text("[[run]]\nwait = 40\n".join(runs), encoding="utf-8")
        rig = BUILT_IN_FILE.read_text(encoding="utf-8")
        rig = re.sub(r"too_hot_C = .*", f"too_hot_C = {TOO_HOT_C}", rig)
        (self.folder / "rig.toml").write_text(rig, encoding="utf-8")
        return parse_bench(text)

    def _watch_heater(self):
        controls, note = self.rack.controls, self.rack.controls.note_heating
        self.hottest_C = self.heated_to_C = 0.0  # the elements go on giving off heat once they are off

        def noted(has_flow, step_s):
            note(has_flow, step_s)
            self.hottest_C = max(self.hottest_C, self.rack.plant._hot_tank_C)
            self.heated_to_C = max(self.heated_to_C, self.rack.plant._hot_tank_C * controls.heater_on)
            if controls.heater_on and not LIMITS_C[0] <= controls.heater_C <= LIMITS_C[1]:
                self.failures.append(f"heating to {controls.heater_C:g} °C")

        controls.note_heating = noted

    def _plan_faults(self, length_s):
        chance, inject, names = self.chance, self.rack.inject, self.names
        for _ in range(chance.randint(0, 3)):
            fault = chance.choice(list(names.values())), chance.choice(PASSING)
            self._due.append((chance.uniform(5, length_s), lambda fault=fault: inject(*fault)))
        signals = {"Ctrl-C": signal.SIGINT, "SIGTERM": signal.SIGTERM}
        faults = {
            "thermocouple opens": ("34970a", "open_thermocouple", 10**6, 101 + chance.randrange(4)),
            "flow meter unplugged": ("flow-sketch", "unplug"),
            "heater unplugged": (names.get("heater"), "unplug"),
            "heater restarts": (names.get("heater"), "lost_settings"),
            "pumps unplugged": (names.get("hot_flow"), "unplug"),
            "trebled current": ("wire", "trebled_current", 10**6),
        }

        def strike():
            self.counts[self.mishap] += 1
            if self.mishap.startswith("kill"):
                self.process.kill()
            elif self.mishap in signals:
                os.kill(self.process.pid, signals[self.mishap])
            elif self.mishap != "nothing":
                inject(*faults.get(self.mishap, ("rig", self.mishap)))

        self._due += [(chance.uniform(2, length_s), strike) for _ in range(1 + ("twice" in self.mishap))]
        self._due.sort(key=lambda each: -each[0])

    def _now(self):
        """The simulators ask for the time at every command, so faults strike in the middle of an exchange."""
        while self._due and self._due[-1][0] <= self.shared_s.value and self.process.is_alive():
            self._due.pop()[1]()
        return self.shared_s.value

    def _is_on(self):
        if not self.is_rig:
            return bool((truth := self.rack.truth())["heated"] or truth["fan_m_s"])
        self.rack.knobs()
        return self.rack.controls.heater_on or any(self.rack.controls.speeds.values())

    def play(self):
        for _ in range(MOST_STARTS):
            resume = (self.folder / "out" / "queue.journal").exists()
            self.process = PROCESSES.Process(target=run_queue, args=(self.folder, self.shared_s, resume))
            self.process.start()
            self.process.join(HANG_S)
            if self.process.is_alive():
                self.process.kill()
                self.failures.append("it hangs")
            said = (self.folder / "said.txt").read_text(encoding="utf-8")
            self._judge_ending(said, was_killed=self.process.exitcode == -signal.SIGKILL)
            if self.process.exitcode == 0:
                break
            self.counts["resumptions"] += 1
            self.shared_s.value += self.chance.uniform(5, 100)
            for name in {*self.names.values(), "rig" if self.is_rig else "wire"}:
                self.rack.inject(name, "mend")
            while self.is_rig and self.rack.truth()["hot_in_C"] > TOO_HOT_C - 10:  # it is left to cool
                self._cool()
        else:
            self.failures.append(f"it never ends: {said[-300:]}")
        self._judge_night()

    def _cool(self):
        self.rack.plant._hot_tank_C = 25.0
        self.rack.plant._temperatures[:] = self.rack.plant._fittings_C[:] = 25.0
        self.shared_s.value += 60

    def _judge_ending(self, said, was_killed):
        is_remembered = any((self.folder / "unconfirmed").glob("*.json"))
        self.counts["endings"] += 1
        if self._is_on() and not (is_remembered and (was_killed or "NOT CONFIRMED SAFE" in said)):
            self.failures.append(f"false safe: {said[-300:]}")
        if "has a fault here" in said or "Traceback" in said:
            self.failures.append(f"a fault of its own: {said[-600:]}")

    def _judge_night(self):
        sessions = [open_session(path) for path in sorted((self.folder / "out").glob("*.heatbench"))]
        kind, each_has = ("state_logged", 1) if self.is_rig else ("point_taken", 2)
        taken = [
            sum(event.kind == kind for event in session.events) * session.complete for session in sessions
        ]
        if taken != [each_has] * (2 if self.is_rig else 3):
            self.failures.append(f"runs lost or doubled: {taken}")
        if not self.is_rig:
            if self.rack.truth()["hottest_K"] > self.rack.plant.probe.max_temperature_K:
                self.failures.append("the wire has passed its limit")
        elif self.rack.controls.longest_dry_s > DRY_S:
            self.failures.append(f"heated without flow for {self.rack.controls.longest_dry_s:g} s")
        elif self.heated_to_C > TOO_HOT_C + SENSOR_LAG_K:
            self.failures.append(f"heated to {self.heated_to_C:.1f} °C")


def one_night(seed):
    with tempfile.TemporaryDirectory() as folder, closing((night := Night(seed, Path(folder))).rack):
        night.play()
    print(seed, night.mishap, *dict.fromkeys(night.failures), sep="; ", flush=True)
    return night


def main(runs=300, first=0):
    PROCESSES.set_forkserver_preload(["daq_app.physics.quick_coolprop", __name__])
    with ThreadPoolExecutor(3) as pool:
        nights = list(pool.map(one_night, range(first, first + runs)))
    rigs = [night for night in nights if night.is_rig]
    print(json.dumps(sum((night.counts for night in nights), Counter()), indent=1))
    print(f"longest heating without flow: {max(night.rack.controls.longest_dry_s for night in rigs):g} s")
    print(f"hottest water: {max(night.hottest_C for night in rigs):.1f} °C, with the alarm at {TOO_HOT_C} °C")
    print(f"with the heater on: {max(night.heated_to_C for night in rigs):.1f} °C")
    wrong = [night.seed for night in nights if night.failures]
    print(f"{len(wrong)} of {runs} queues went wrong", *wrong)
    return bool(wrong)
