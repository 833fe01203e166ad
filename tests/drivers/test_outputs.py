"""Each output's driver against its simulator, which starts as another user left it."""

from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest

from daq_app.bench.bench import Nobody, builtin_bench, open_bench, parse_bench
from daq_app.problems import InputError
from drivers.roles import InstrumentError

RIG = builtin_bench("exchanger").text
HEATERS = {
    "julabo": 'driver = "julabo"\nport = "simulated://julabo"\npause_s = 0',
    "lauda": 'driver = "lauda"\nport = "simulated://lauda"',
    "ika": 'driver = "ika"\nport = "simulated://ika"',
    "stored": 'driver = "modbus"\nport = "simulated://controller"\nset_register = 2\ncounts_per_unit = 10\n'
    "switch_register = 199\non_value = 0\noff_value = 1",
    "template": 'driver = "template"\nport = "simulated://lauda"\nacknowledge = "OK"\n'
    'set = "OUT_SP_00_{value:.1f}"\non = "START"\noff = "STOP"\nread_setting = "IN_SP_00"',
}
PUMPS = {  # with the set-point for half speed
    "delta": ('driver = "delta-vfd"\nport = "simulated://delta-pumps"\nlimits = [0, 50]', 25),
    "abb": ('driver = "abb-acs"\nport = "simulated://abb-pumps"\nlimits = [0, 50]', 25),
    "t7": (
        'driver = "labjack-t7"\nport = "simulated://labjack-t7"\nlimits = [0, 10]\nvolts_per_unit = 0.5',
        5,
    ),
    "ni": ('driver = "ni-daqmx"\nport = "simulated://ni-daqmx"\nlimits = [0, 10]', 5),
    "adam": (
        'driver = "adam-4024"\nport = "simulated://adam-4024"\nlimits = [0, 100]\nvolts_per_unit = 0.1',
        50,
    ),
}


@contextmanager
def connected(name, keys):
    clock = SimpleNamespace(s=0.0)
    file = parse_bench(f"{RIG}\n[{name}]\n{keys}\n" + "limits = [20, 80]" * ("limits" not in keys))
    with closing(open_bench(file, operator=Nobody(), now=lambda: clock.s, seed=0, plant={})) as bench:
        (output := bench.output(name)).connect()

        def after(seconds):
            clock.s += seconds
            bench.rack.plant.knobs()
            return bench.rack.controls

        yield output, after, bench.rack


@pytest.mark.parametrize("keys", HEATERS.values(), ids=HEATERS)
def test_a_heater_is_set_read_back_and_switched_off(keys):
    with connected("bath", keys) as (bath, after, _):
        assert not after(1).heater_on
        assert bath.set(55.0) == bath.read_back() == 55.0
        assert (after(1).heater_on, after(0).heater_C) == (True, 55.0)
        bath.verify()
        bath.make_safe()
        assert not after(1).heater_on


@pytest.mark.parametrize("name", ["julabo", "ika"])
def test_a_thermostat_on_local_is_not_started_at_the_last_users_set_point(name):
    with connected("bath", HEATERS[name]) as (bath, _, rack):
        rack.inject(name, "local")
        with pytest.raises(InstrumentError, match="is 93, but 55 was set"):
            bath.set(55.0)


@pytest.mark.parametrize("name", ["lauda", "ika"])
def test_a_watchdog_is_fed_by_verifying_and_acts_without(name):
    with connected("bath", HEATERS[name]) as (bath, after, _):
        bath.set(55.0)
        for _ in range(3):
            assert after(50).heater_on
            bath.verify()
        assert not after(61).heater_on


def test_a_controllers_memory_gets_no_write_that_changes_nothing():
    with connected("bath", HEATERS["stored"]) as (bath, _, rack):
        for _ in range(20):
            bath.set(55.0)
            bath.verify()
        assert rack.lines["controller"].device.units[1].stored_writes == 2  # the set-point, and the start


def test_a_volatile_set_point_is_renewed():
    keys = HEATERS["stored"].replace("set_register = 2", "set_register = 26\nvolatile = true")
    with connected("bath", keys) as (bath, after, _):
        bath.set(55.0)
        for _ in range(3):
            assert after(4).heater_C == 55
            bath.verify()
        assert after(6).heater_C != 55


@pytest.mark.parametrize(("keys", "half"), PUMPS.values(), ids=PUMPS)
def test_a_pump_is_set_and_stopped(keys, half):
    with connected("pump", keys) as (pump, after, _):
        pump.set(half)
        pump.verify()
        assert after(1).speeds["hot_flow"] == pytest.approx(0.5)
        pump.make_safe()
        assert after(1).speeds["hot_flow"] == 0


@pytest.mark.parametrize("name", ["t7", "adam"])
def test_an_analogue_watchdog_goes_to_the_safe_value_and_is_stored_once(name):
    keys, half = PUMPS[name]
    with connected("pump", f"{keys}\nwatchdog_s = 20") as (pump, after, rack):
        pump.set(half)
        device = rack.digitisers["labjack-t7"]._registers if name == "t7" else rack.lines["adam-4024"].device
        writes = lambda: device.flash_writes if name == "t7" else device.stored_writes  # noqa: E731
        first = writes()
        assert (after(19).speeds["hot_flow"], after(2).speeds["hot_flow"]) == (0.5, 0)
        pump.make_safe()
        pump.set(half)
        assert writes() == first > 0


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (f"[bath]\n{HEATERS['lauda']}", "limits"),
        (f"[bath]\n{HEATERS['lauda']}\nlimits = [80, 20]", "lowest and then the highest"),
        (f"[bath]\n{HEATERS['julabo']}\nlimits = [20, 80]\nwatchdog_s = 30", "may have none"),
        (f"[bath]\n{HEATERS['lauda']}\nlimits = [20, 80]\nwatchdog_s = 0.01", "at least 1 s"),
        pytest.param(
            "".join(f"[bath{n}]\n{HEATERS['lauda']}\n" for n in range(51)), "up to 50 outputs", id="many"
        ),
        (f"[bath]\n{HEATERS['lauda']}\nlimits = [20, 80]\nwaits_for = ['bath']", "circle"),
        (f"[bath]\n{HEATERS['lauda']}\nlimits = [20, 80]\nwaits_for = ['oven']", "no output"),
        (f"[bath]\n{HEATERS['lauda']}\nlimits = [20, 80]\nset = 'S {{value:.100000000f}}'", "at most 99"),
        (f"[hot_flow]\n{PUMPS['t7'][0]}\nwatchdog_s = 20", "while the heater is still on"),
        (f"[hot_flow]\n{PUMPS['t7'][0].replace('0.5', '1')}", "0 to 5 V"),
    ],
)
def test_an_output_that_cannot_be_safe_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        parse_bench(f"{RIG}\n{tables}")
