import math
import tomllib

import numpy as np
import pytest
import tomlkit

from daq_app.api import Campaign, InputError, Monitor, Sweep, Track, Traverse, run
from daq_app.plans import PLANS, plan_class
from daq_app.plans.options import RunOptions, rehearse
from resources import resource_path
from tests.plans.cases import CALIBRATION, CHANGED

MANY = list(np.linspace(1.1, 1.8, 3000))
ON_WIRE = {"calibration": CALIBRATION, "kind": "wake"}
REFUSED = [
    ("cta run", {"probe": "S2", "velocities": MANY, "overheats": MANY}, "up to 2000"),
    ("cta run", {"probe": "S2", "velocities": MANY[:50], "overheats": MANY[:50]}, "not 2500"),
    ("cta run", {"probe": "S2", "velocities": [1, math.nan]}, "must be a number"),
    ("cta run", {"probe": "S2", "velocities": [-1]}, "negative"),
    ("cta run", {"probe": "S2", "overheats": [1.2, 9]}, "above the probe's limit"),
    ("cta run", {}, "--probe is missing"),
    ("cta track", {"duration": 1e12}, "at most 10000000 s"),
    ("cta velocity", {"calibration": CALIBRATION, "duration": math.inf}, "must be a number"),
    ("cta velocity", {"calibration": CALIBRATION, "rate": 5}, "at least 32"),
    ("cta velocity", {}, "needs --calibration"),
    ("cta traverse", ON_WIRE | {"positions": "1:9:2000;" * 5000}, "up to 2000 positions"),
    ("cta traverse", ON_WIRE | {"kind": "jet"}, "one of boundary-layer, wake"),
    ("exchanger run", {"hot_flows": MANY[:999], "cold_flows": MANY[:999]}, "not 998001"),
    ("exchanger monitor", {"duration": 1e12}, "at most"),
]


@pytest.mark.parametrize(("command", "fields", "words"), REFUSED, ids=lambda each: str(each)[:20])
def test_python_and_the_command_refuse_alike(heatbench, private_home, command, fields, words):
    with pytest.raises(InputError, match=words) as refused:
        run(plan_class(command)(**fields), speed="max")
    typed = (",".join(map(str, value)) if isinstance(value, list) else value for value in fields.values())
    options = [f"--{name.replace('_', '-')}={text}" for name, text in zip(fields, typed, strict=True)]
    finished = heatbench(*command.split(), *options, "--json")
    assert (finished.status, finished.stderr) == (2, f"Error: {refused.value}\n")
    assert not list(private_home.glob("*.heatbench"))


@pytest.mark.parametrize(
    "fields",
    [
        {"duration": True},
        {"r0_from_probe": "no"},
        {"probe": 2},
        {"overheats": range(10**12)},
        {"durations": 5},
    ],
)
def test_values_of_the_wrong_kind(fields):
    with pytest.raises(InputError):
        Track(**fields)


def test_a_changed_copy_is_checked_before_it_runs():
    with pytest.raises(InputError, match="--duration"):
        run(Track().model_copy(update={"duration": 1e12}))


def test_numbers_come_in_any_form():
    assert Track(velocities=np.array([1, 2.5])) == Track(velocities="1; 2,5")
    assert Track(velocity=3).velocities == (3.0,)
    assert Monitor(hot_flow="5 l/min").experiment(RunOptions()).plan.rig.hot_flow_l_h == pytest.approx(300)


@pytest.mark.parametrize("command", PLANS)
def test_a_plan_comes_back_from_toml(command):
    plan = plan_class(command)(**CHANGED[command])
    assert plan.table().keys() == CHANGED[command].keys()
    assert type(plan).from_table(tomllib.loads(tomlkit.dumps(plan.table())), "queue.toml") == plan


def test_a_table_is_refused_in_its_own_words_and_its_paths_start_beside_it(tmp_path):
    with pytest.raises(InputError, match=r"^run 2: Sweep has no field “overheat”\. Did you mean overheats"):
        Sweep.from_table({"probe": "S2", "overheat": [1.2]}, "run 2")
    with pytest.raises(InputError, match=r"^run 2: hot_flows must be above 0"):
        Campaign.from_table({"hot_flows": [0]}, "run 2")
    assert Campaign.from_table({"rig": "rig.toml"}, "run 2", tmp_path).rig == tmp_path / "rig.toml"


def test_a_plan_is_checked_against_its_bench_without_a_run(private_home):
    assert rehearse(Sweep(probe="S2"), RunOptions(speed=7)).speed == 7
    with pytest.raises(InputError, match="Nothing was moved"):
        rehearse(Traverse(**ON_WIRE, positions=[900]), RunOptions())
    with pytest.raises(InputError, match="needs the kind “exchanger”"):
        rehearse(Campaign(), RunOptions(bench=resource_path("benches", "cta.toml")))
    assert not list(private_home.glob("*.heatbench"))


def test_monitoring_has_an_end_only_at_full_speed():
    assert [Monitor().estimated_s(RunOptions(speed=speed)) for speed in (5, "max")] == [math.inf, 1800]
