import math
import re
from itertools import groupby

import pytest

from daq_app.bench.bench import builtin_bench, builtin_variants, open_bench, parse_bench
from daq_app.bench.draft import new_bench_text
from daq_app.problems import InputError
from drivers.roles import BurstSensor
from tests.drivers.rigs import Hands, Time, opened

CTA, EXCHANGER = builtin_bench("cta").text, builtin_bench("exchanger").text
ADAM, SMU = builtin_bench("exchanger", "adam").text, builtin_bench("cta", "smu").text
METER = 'driver = "34465a"'
MISTAKES = [
    (CTA, 'kind = "cta"', "", 'begins with kind = "cta"'),
    (CTA, "[tunnel]", "[tunel]", "[tunnel] is missing (is it [tunel]?)"),
    (CTA, METER, 'driver = "34465"', "Did you mean 34465a?"),
    (CTA, METER, 'drivr = "34465a"', "[current]: The key driver is missing"),
    (CTA, METER, 'driver = "keithley-2400"', "belongs in [setter]"),
    (CTA, METER, f"{METER}\nbaudrate = 9600", "[current]: The key baudrate is unknown; did you mean baud?"),
    (CTA, METER, f"{METER}\ninterval = 1", "did you mean interval_s?"),
    (CTA, METER, f"{METER}\nshunt_ohm = 1", "shunt_ohm belongs to a channel"),
    (CTA, METER, f"{METER}\nchannels.current = {{ shunt_ohm = 1 }}", 'add signal = "shunt"'),
    (CTA, METER, f'{METER}\nchannels.current = {{ signal = "bridge" }}', "needs top_ohm"),
    (CTA, METER, f'{METER}\nframing = "8-N-1"', 'as in "8N1"'),
    (CTA, METER, f"{METER}\nterminator = '\\n'", "in double quotes"),
    (CTA, METER, f"{METER}\nnplc = 0,2", "write 0.2"),
    (CTA, "{resistance_ohm:.4f}", "{resistance:.4f}", "hold needs exactly one of {resistance_ohm}"),
    (CTA, "{resistance_ohm:.4f}", "{resistance_ohm:d}", "hold needs exactly one of"),
    (CTA, "{resistance_ohm:.4f}", "{resistance_ohm.real}", "hold needs exactly one of"),
    (CTA, "{resistance_ohm:.4f}", "8.5", "hold needs exactly one of"),
    (CTA, '"STOP"', '"STÖP"', "plain ASCII"),
    (CTA, 'operating = "OPERATE"', "", "go together"),
    (CTA, "simulated://tunnel", "COM6", "Change all ports, or none"),
    (CTA, "simulated://tunnel", "socket://127.0.0.1", "should read socket://host:port"),
    (SMU, "[air_temperature]", '[current]\ndriver = "typed"\n[air_temperature]', "both read current"),
    (SMU, "[22, 5]", "[22, 15]", "velocities must rise"),
    (SMU, "simulated://delta-vfd", "simulated://air-sketch", "both Modbus and text"),
    (EXCHANGER, "hot_in = 101", "hotin = 101", "no channel hotin. Did you mean hot_in?"),
    (EXCHANGER, "hot_in = 101", "", "nothing reads hot_in"),
    (EXCHANGER, "hot_in = 101", "hot_in = 102", "input 102 is given to two channels"),
    (EXCHANGER, "hot_in = 101", "hot_in = 1", "hot_in needs an input from 101"),
    (EXCHANGER, "hot_in = 101", 'hot_in = { input = 101, unit = "K" }', "recorded in °C"),
    (EXCHANGER, "hot_in = 101", "hot_in = { input = 101, table = [[2, 1], [1, 2]] }", "first numbers rise"),
    (
        EXCHANGER,
        "= 101",
        '= { input = 101, signal = "millivolts", cold_junction = "x" }',
        "cold_junction of hot_in",
    ),
    (ADAM, "address = 2", "address = 2\nbaud = 19200", "baud is 19200 here and 9600 in another table"),
]


@pytest.mark.parametrize(("text", "old", "new", "words"), MISTAKES, ids=[case[3] for case in MISTAKES])
def test_a_mistake_is_named_with_its_remedy(text, old, new, words):
    assert old in text
    with pytest.raises(InputError) as error:
        parse_bench(text.replace(old, new, 1), "lab.toml")
    assert str(error.value).startswith("lab.toml")
    assert words in str(error.value)


@pytest.mark.parametrize("kind", ["cta", "exchanger"])
def test_every_example_in_a_new_file_is_valid(kind):
    text = new_bench_text(kind)
    assert not parse_bench(text).simulated
    paragraphs = ["\n".join(lines) for filled, lines in groupby(text.splitlines(), bool) if filled]
    examples = [re.sub(r"(?m)^# ", "", part) for part in paragraphs if part.startswith("## ")]
    assert len(examples) >= 7
    for example in examples:
        role = re.search(r"(?m)^\[(\w+)\]", example)[1]
        others = [part for part in paragraphs if part.startswith("[") and not part.startswith(f"[{role}]")]
        assert parse_bench("\n".join([f'kind = "{kind}"', *others, example]), only=role).entries


def test_the_wire_comes_before_the_fan_whatever_the_files_order():
    text = (
        'kind = "cta"\n[current]\ndriver = "typed"\n[tunnel]\ndriver = "prompt"\n[setter]\ndriver = "prompt"'
    )
    with opened(parse_bench(text)) as rig:
        assert [station.role for station in rig.bench.stations] == ["setter", "tunnel", "current"]


def test_each_typed_channel_is_asked_for_alone():
    text = builtin_bench("exchanger", "manual").text.replace('"typed"', '"typed"\ninterval_s = 90')
    with opened(parse_bench(text)) as rig:
        typed = [station for station in rig.bench.stations if station.by_hand]
        assert [(station.interval_s, station.due_after_s) for station in typed] == [(None, 90)] * 6
        assert rig.read("cold_in") == {"cold_in": pytest.approx(21, abs=0.4)}
    assert [request.text for request in rig.hands.requests] == ["Read the cold inlet temperature."]


@pytest.mark.parametrize("walls", [0, 2, 8])
def test_a_simulated_recorder_has_the_rigs_wall_thermocouples(walls):
    plant = {"wall_positions_m": [0.1 * number for number in range(walls)]}
    bench = open_bench(builtin_bench("exchanger"), operator=Hands(), now=Time(), seed=0, plant=plant)
    recorder = bench.stations[0].instrument
    recorder.connect()
    assert recorder.read() == pytest.approx([21] * (4 + walls), abs=0.4)
    bench.close()


def test_millivolts_from_a_recorder_give_its_own_temperatures():
    text = EXCHANGER.replace("= 101", '= { input = 101, signal = "millivolts", cold_junction = 23 }')
    with opened(parse_bench(text)) as rig:
        rig.connect()
        rig.bench.simulation.set(pumps=1, heater=1)
        rig.time.seconds = 600
        assert rig.read()["hot_in"] == pytest.approx(rig.bench.rack.plant.read("hot_in"), abs=0.05)


def test_bridge_voltage_gives_the_current_only_while_the_resistance_is_known():
    with opened(builtin_bench("cta", "decade")) as rig:
        rig.connect()
        assert math.isnan(rig.read()["current"])
        rig.bench.setter.hold(1.5, 8.25)
        rig.time.seconds = 30
        assert list(rig.read().values()) == pytest.approx(rig.bench.rack.plant.bridge(), rel=5e-4)


def test_only_a_meter_with_a_sample_timer_offers_bursts():
    for variant in [None, *builtin_variants("cta")]:
        with opened(builtin_bench("cta", variant)) as rig:
            assert isinstance(rig.instrument("current"), BurstSensor) == (
                variant in (None, "traverse", "pitot")
            )


def test_the_simulated_operator_reads_a_rotameter_in_its_divisions():
    text = builtin_bench("exchanger", "manual").text
    with opened(
        parse_bench(text.replace("hot_flow = {}", "hot_flow = { table = [[0, 0], [100, 900]] }"))
    ) as rig:
        rig.bench.simulation.set(pumps=1, hot_flow=450)
        assert rig.read("hot_flow")["hot_flow"] == pytest.approx(450, rel=0.02)
