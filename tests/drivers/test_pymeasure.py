"""PyMeasure's own classes, on the simulators."""

import sys

import pytest

from daq_app.problems import InputError
from drivers.roles import InstrumentError
from tests.drivers.rigs import one_table, scripted, served

pytest.importorskip("pymeasure")
METER = 'instrument = "hp.HP34401A"\nproperties = "reading"\nset_up = ["CONF:CURR:DC 1"]\n'


def table(simulator, keys, link="+visa", timeout_s=5):
    port = f'port = "simulated{link}://{simulator}"\ntimeout_s = {timeout_s}\nvisa_library = "@py"'
    return f'driver = "pymeasure"\n{port}\n{keys}'


def heated(rig):
    rig.bench.rack.obey("overheat", {"resistance_ohm": 8.25})
    rig.time.seconds = 30
    return pytest.approx(rig.bench.rack.plant.bridge()[0], rel=5e-4)


@pytest.mark.parametrize(
    ("keys", "terminals"),
    [
        (table("34401a", METER), False),
        (table("34401a", METER.replace('["', '["SYST:REM", "'), ""), False),
        (table("34401a", METER.replace('["', '["SYST:REM", "') + "baud = 4800", ""), sys.platform != "win32"),
        (
            table(
                "keithley-2000",
                'instrument = "keithley.Keithley2000"\nproperties = ["mode", "voltage"]\n'
                'channels.current = { input = 2, signal = "shunt", shunt_ohm = 1 }',
            ),
            False,
        ),
    ],
    ids=["visa", "socket", "serial", "shunt"],
)
def test_it_reads_a_meter_that_another_user_has_left(keys, terminals):
    with served("current", keys, terminals=terminals) as rig:
        current_A = heated(rig)
        assert "through PyMeasure" in rig.connect()[0]
        assert rig.read()["current"] == current_A


def test_what_is_no_number_spoils_only_its_own_channel():
    names = ["function_", "reading", "reading[1]", "reading[2]", "scpi_version", "reading[0]"]
    keys = f'instrument = "hp.HP34401A"\nproperties = {names}\nset_up = ["CONF:CURR:DC 1", "SAMP:COUN 2"]\n'
    keys += "".join(f'channels.value_{n} = {{ input = {n}, unit = "A" }}\n' for n in range(1, 7))
    with served("meter", table("34401a", keys, timeout_s=0.5)) as rig:
        current_A = heated(rig)
        rig.connect()
        found = [getattr(reading, "code", reading) for reading in rig.sensor.read()]
    assert found == ["not_a_number", "not_a_number", current_A, "not_a_number", "instrument", current_A]


@pytest.mark.parametrize("fault", ["overload", "garbage", "late", "endless"])
def test_a_fault_is_a_missing_reading_and_the_next_is_fresh(fault):
    with served("current", table("34401a", METER, timeout_s=0.3)) as rig:
        rig.connect()
        rig.bench.simulation.inject("34401a", fault)
        assert rig.read()["current"].code == ("overload" if fault == "overload" else "instrument")
        rig.bench.simulation.inject("34401a", "mend")
        rig.bench.rack.lines["34401a"]._babbling = False
        current_A = heated(rig)
        assert rig.read()["current"] == current_A


def test_a_controllers_channel_is_read_and_nothing_else_is_sent():
    keys = 'driver = "pymeasure"\ninstrument = "lakeshore.LakeShore3xx"\nproperties = "input_B.celsius"\n'
    keys += 'reset = false\nterminator = "\\n"\nvisa_library = "@py"'
    script = [(b"*IDN?\n", b"LSCI,MODEL331S,1,1\r\n"), (b"CRDG? B\n", b"+21.500\r\n")]
    with scripted("air_temperature", keys, script) as rig:
        rig.connect()
        assert rig.read() == {"air_temperature": 21.5}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hp.HP3440A", "closest are HP34401A"),
        ("os.system", "cannot load os"),
        ("resources.list_resources", "has no instrument"),
        ("instrument.Instrument", "has no instrument"),
        ("..os.system", "the maker and the class"),
    ],
)
def test_only_instrument_classes_can_be_named(name, words):
    with pytest.raises(InputError, match=words):
        one_table("current", table("34401a", METER.replace("hp.HP34401A", name)))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("readng", "closest are reading"),
        ("shutdown", "no property"),
        ("adapter.connection.timeout", "no channel"),
        ("__class__", "name a property"),
        ("reset()", "name a property"),
    ],
)
def test_only_properties_can_be_read(name, words):
    with (
        pytest.raises((InputError, InstrumentError), match=words),
        served("current", table("34401a", METER.replace('"reading"', f'"{name}"'))) as rig,
    ):
        rig.connect()


def test_without_pymeasure_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymeasure.instruments", None)
    with pytest.raises(InputError, match=r"\[current\]: this driver needs PyMeasure.*pip install"):
        one_table("current", table("34401a", METER))
