import random
import time
from contextlib import closing, contextmanager, nullcontext

import pytest

from daq_app.bench.bench import open_bench, parse_bench
from daq_app.problems import InputError
from drivers.roles import InstrumentError
from drivers.traverses.traverse import Refused
from tests.benchmarks import traverse_faults
from tests.drivers.rigs import Hands, Time
from tests.hotwire.traverse_cases import KEYS, bench_text

MOTORS = pytest.mark.parametrize("driver", ["grbl", "isel", "zaber"])


@contextmanager
def connected(driver, seed=0, **keys):
    clock, file = Time(), parse_bench(bench_text(driver, **keys), only="traverse")
    with closing(open_bench(file, operator=Hands(), now=clock, seed=seed, plant={})) as bench:
        bench.traverse.connect()

        def go(position_mm=None):
            if position_mm is not None:
                bench.traverse.start_move(position_mm)
            while bench.traverse.motion().moving:
                clock.seconds += 100
                time.sleep(0)  # lets the simulator's thread in

        yield bench.traverse, bench.rack.plant.tunnel.section.carriage, go, bench.rack.lines[driver].device


@MOTORS
@pytest.mark.parametrize("seed", range(4))
def test_whatever_its_last_user_left_it_stays_within_the_travel(driver, seed):
    sign, ends_mm = (-1) ** seed, (0.2051, 9.9979)  # each nearer to a step outside than to one inside
    with connected(driver, seed, travel_mm=ends_mm, more=f"reverse = {str(sign < 0).lower()}") as parts:
        traverse, carriage, go, device = parts
        others = list(getattr(device, "others", ()))
        with pytest.raises(Refused, match="no zero"):
            go(1)
        traverse.set_zero(0.5)
        for beyond_mm in (0.2, 10, float("nan")):
            with pytest.raises(Refused, match="beyond"):
                go(beyond_mm)
        assert carriage.moves == 0
        for end_mm in ends_mm:
            go(end_mm)
            true_mm = 0.5 + sign * carriage.place_mm()
            assert traverse.position_mm() == pytest.approx(true_mm, abs=1e-4)
            assert ends_mm[0] <= true_mm <= ends_mm[1] and abs(true_mm - end_mm) < 0.0125
        assert (carriage.homings, list(getattr(device, "others", ()))) == (0, others)


@MOTORS
def test_homing_leaves_no_zero(driver):
    with connected(driver) as (traverse, carriage, go, device):
        getattr(device, "stored", {})[22] = "1"
        traverse.set_zero(0)
        traverse.start_homing()
        go()
        assert (carriage.homings, carriage.count_mm(), traverse.has_zero) == (1, 0, False)


def test_a_zabers_microstep_may_be_given_at_another_resolution(monkeypatch):
    monkeypatch.setitem(KEYS, "zaber", KEYS["zaber"].replace("0.047625", "0.0238125"))
    with connected("zaber", more="resolution = 128") as (traverse, carriage, go, _):
        traverse.set_zero(0)
        go(4)
        assert carriage.place_mm() == pytest.approx(4, abs=1e-3)


def test_grbl_must_hold_a_vertical_axis():
    with pytest.raises(InstrumentError, match=r"\$1=255"), connected("grbl", more="vertical = true"):
        pass
    with connected("grbl") as (traverse, carriage, go, device):
        assert "releases its motors" in traverse.connect()
        device.sinks_mm, device.stored[1] = 0.1, "255"
        assert "releases its motors" not in traverse.connect()
        traverse.set_zero(0)
        go(5)
        assert carriage.place_mm() == pytest.approx(5)


def test_grbl_with_another_users_direction_is_refused():
    with connected("grbl", more="expect = { 3 = 0, 100 = 250 }") as (traverse, _, _, device):
        device.stored[3] = "1"
        with pytest.raises(InstrumentError, match=r"\$3=1, not 0"):
            traverse.connect()


@pytest.mark.parametrize(
    ("options", "allowed", "homings"), [("VH", False, 1), ("V", False, 0), ("V", True, 1)]
)
def test_grbl_homes_other_axes_only_if_the_file_allows_it(options, allowed, homings):
    with connected("grbl", more="home_all_axes = true" * allowed) as (traverse, carriage, go, device):
        device.options, device.stored[22] = options, "1"
        traverse.connect()
        with nullcontext() if homings else pytest.raises(Refused, match="home_all_axes"):
            traverse.start_homing()
        go()
        assert (carriage.homings, device.others_homed) == (homings, allowed)


def test_the_controller_has_limits_of_its_own():
    with connected("zaber", travel_mm=(0, 500)) as (traverse, _, _, _):
        traverse.set_zero(0)
        with pytest.raises(Refused, match="reaches -120 to 180"):
            traverse.check(200)
    with connected("grbl") as (traverse, carriage, go, device):
        device.stored[20] = "1"
        traverse.set_zero(0)
        with pytest.raises(Refused, match="soft limits"):
            go(5)
        traverse.make_safe()
        assert traverse.position_mm() == 0 == carriage.moves


@pytest.mark.parametrize(("reply", "is_refusal"), [("7", True), ("7777", False)])
def test_noise_that_begins_like_an_isels_refusal_takes_the_zero_away(reply, is_refusal):
    with connected("isel") as (traverse, _, go, device):
        traverse.set_zero(0)
        device._move = lambda *_, **__: reply
        with pytest.raises(InstrumentError) as raised:
            go(5)
        assert isinstance(raised.value, Refused) == traverse.has_zero == is_refusal


@MOTORS
def test_a_reset_at_rest_takes_the_zero_away(driver):
    with connected(driver) as (traverse, carriage, go, device):
        traverse.set_zero(0)
        device.lose_settings()
        with pytest.raises(InstrumentError, match=r"reset|power"):
            go(5)
        assert not traverse.has_zero and carriage.moves == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("travel_mm = [0.0, 50.0]", "", "travel_mm"),
        ("[0.0, 50.0]", "[50, 0]", "lowest position"),
        ("axes = 3", 'axes = 1\naxis = "y"', "leaves out"),
        ("speed_mm_s = 20", "speed_mm_s = 190", "steps a second"),
    ],
)
def test_bad_keys(old, new, words):
    with pytest.raises(InputError, match=words):
        parse_bench(bench_text("isel").replace(old, new))


@pytest.mark.parametrize(
    ("mishap", "driver"),
    [("limit_switch", "isel"), ("short_move", "zaber"), ("lost_link", "grbl"), ("stop_in_a_move", "grbl")],
)
def test_a_run_with_faults(mishap, driver, tmp_path):
    judge, _ = traverse_faults.traverse_run(
        getattr(traverse_faults, mishap), driver, random.Random(1), 1, tmp_path
    )
    assert judge.failures == [] and judge.counts["moves"] > 1
    codes = [warning["code"] for warning in judge.lab.live.outcome()["warnings"]]
    assert ("instrument_setting" in codes) == (driver == "grbl")  # it releases its motors
