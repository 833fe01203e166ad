"""Both drivers against their simulators, which start as another user left them."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from daq_app.bench.bench import parse_bench
from daq_app.problems import InputError
from drivers.roles import InstrumentError, RateRefused
from tests.drivers.rigs import RUNNING, one_table, opened

TABLES = {
    "ni-daqmx": 'driver = "ni-daqmx"\nport = "simulated://ni-daqmx"\n',
    "labjack-t7": 'driver = "labjack-t7"\nport = "simulated+tcp://labjack-t7"\n'
    'stream_port = "simulated+tcp://labjack-t7-stream"\n',
}
CONDITIONED = 'channels.bridge_top = { input = 0, signal = "volts", gain = 3, offset_V = 1.5, unit = "V" }\n'
SHUNT = 'channels.current = { input = 2, signal = "shunt", shunt_ohm = 1 }\n'
both = pytest.mark.parametrize("name", TABLES)


def digitiser(name, keys, kind="cta"):
    return opened(one_table("digitiser", TABLES[name] + "timeout_s = 60\n" + keys, kind))


def heat(rig):
    """Returns the true current and the voltage at the top of the bridge."""
    rig.connect()
    rig.bench.simulation.set(velocity_step_m_s=3, turbulence_percent=0)
    rig.bench.rack.plant.set_bridge(8.5, True)
    rig.time.seconds += 20
    return rig.bench.rack.plant.bridge()


def stream(rig, seconds, rate_Hz):
    rig.time.seconds += seconds
    return rig.sensor.read_stream(int(seconds * rate_Hz) - 1)


@both
def test_single_readings_and_the_stream_give_the_wires_own_values(name):
    with digitiser(name, CONDITIONED + SHUNT) as rig:
        current_A, bridge_V = heat(rig)
        single = rig.sensor.read()
        (scans,) = stream(rig, 0.2, rig.sensor.start_stream(10_000))
        for found_V, found_A in (single, scans.values.mean(axis=1), rig.sensor.read()):
            assert (found_V, found_A) == (
                pytest.approx(bridge_V, rel=3e-4),
                pytest.approx(current_A, rel=3e-3),
            )
        assert (scans.first, scans.clipped.any()) == (0, False)
        rig.sensor.stop_stream()
        assert rig.sensor.read() == pytest.approx(single, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "wanted", "real"), [("ni-daqmx", 17_545, 17_559.26), ("labjack-t7", 30_000, 30_030.03)]
)
def test_the_rate_is_the_one_that_the_device_took(name, wanted, real):
    with digitiser(name, SHUNT) as rig:
        assert rig.sensor.start_stream(wanted) == pytest.approx(real, abs=0.01)
        rig.sensor.stop_stream()


@both
def test_the_exchangers_thermocouples_and_loops(name):
    ends = ("hot_in", "hot_out", "cold_in", "cold_out")
    keys = 'terminal = "rse"\n' * (name == "ni-daqmx")
    keys += "".join(f"channels.{end} = {number}\n" for number, end in enumerate(ends))
    keys += "channels.wall_2 = 5\nchannels.wall_5 = 8\n"
    keys += 'channels.wall_1 = { input = 4, signal = "millivolts", cold_junction = 23 }\n'
    keys += 'channels.hot_flow = { input = 12, signal = "4-20mA", shunt_ohm = 250, low = 0, high = 1000 }\n'
    with digitiser(name, keys, "exchanger") as rig:
        rig.bench.simulation.set(**RUNNING)
        rig.time.seconds = 300
        rig.connect()
        found, true = rig.read(), rig.bench.rack.plant.readings()
        assert found == pytest.approx({channel: true[channel] for channel in found}, abs=0.5)
        assert found["hot_in"] > 30
        rig.bench.simulation.inject(name, "open_thermocouple", input_number=1)
        assert rig.read()["hot_out"].code == "open_thermocouple"


def on_ni(device, keys):
    return digitiser("ni-daqmx", f'device = "{device}"\n{keys}')


def test_a_t7_takes_its_usual_resolution_again():
    with digitiser("labjack-t7", 'channels.fan = { input = 3, unit = "V" }') as rig:
        assert np.std([rig.read()["fan"] for _ in range(10)]) < 2e-4


@pytest.mark.parametrize(("device", "first", "second"), [("Dev1", 1, 9), ("Dev3", 0, 4)])
def test_ni_inputs_that_share_a_pin_are_refused(device, first, second):
    keys = "".join(f'channels.input_{n} = {{ input = {n}, unit = "V" }}\n' for n in (first, second))
    with on_ni(device, keys) as rig, pytest.raises(InstrumentError, match=rf'ai{second}.*terminal = "rse"'):
        rig.connect()
    with on_ni(device, 'terminal = "rse"\n' + keys) as rig:
        assert "single-ended" in rig.connect()[0]


def test_ni_inputs_with_pins_of_their_own_are_not_refused():
    keys = "".join(f'channels.input_{n} = {{ input = {n}, unit = "V" }}\n' for n in (0, 4, 8))
    with on_ni("Dev2", keys) as rig:
        assert "differential" in rig.connect()[0]


def test_a_slow_ni_module_is_not_asked_for_more_than_it_converts():
    with on_ni("cDAQ1Mod1", SHUNT) as rig:
        current_A, _ = heat(rig)
        assert rig.read()["current"] == pytest.approx(current_A, rel=0.01)
        with pytest.raises(RateRefused, match=r"4\.8 times a second"):
            rig.sensor.start_stream(100)


def test_an_ni_module_that_would_drop_the_mean():
    with on_ni("cDAQ1Mod3", SHUNT) as rig:
        current_A, _ = heat(rig)
        assert rig.read()["current"] == pytest.approx(current_A, rel=3e-3)
    with on_ni("cDAQ1Mod2", SHUNT) as rig, pytest.raises(InstrumentError, match="AC-coupled"):
        rig.connect()
    with on_ni("cDAQ1Mod2", 'coupling = "ac"\nchannels.sound = { input = 1, unit = "Pa" }') as rig:
        assert abs(rig.read()["sound"]) < 1e-3


def test_modules_take_turns_with_their_chassis_last_timing_engine():
    text = 'kind = "cta"\n[setter]\ndriver = "prompt"\n[tunnel]\ndriver = "prompt"\n'
    for slot in range(4, 8):
        channel = SHUNT if slot == 4 else f'channels.volts_{slot} = {{ input = 1, unit = "V" }}\n'
        text += f'[module_{slot}]\n{TABLES["ni-daqmx"]}device = "cDAQ1Mod{slot}"\ntimeout_s = 60\n{channel}'
    with opened(parse_bench(text)) as rig, ThreadPoolExecutor(2) as threads:
        modules = [rig.instrument(f"module_{slot}") for slot in range(4, 8)]
        for module in modules[:2]:
            module.start_stream(100)
        readings = threads.map(lambda module: [module.read()[0] for _ in range(10)], modules[2:])
        assert np.array(list(readings)) == pytest.approx(0.215, abs=0.002)
        modules[2].start_stream(100)
        with pytest.raises(InstrumentError, match="three timed tasks"):
            modules[3].read()


def test_a_channel_with_a_table_is_converted_sample_by_sample():
    keys = 'channels.bent = { input = 0, unit = "V", table = [[-10, -10], [0.4, 0.4], [10, 48.4]] }\n'
    with digitiser("labjack-t7", keys) as rig:
        heat(rig)
        rig.bench.simulation.set(turbulence_percent=20)
        (scans,) = stream(rig, 0.1, rig.sensor.start_stream(2000))
        rig.sensor.stop_stream()
        volts = 3 * (rig.bench.rack.plant.bridge_samples(20 + np.arange(len(scans)) / 2000)[1] - 1.5)
    assert volts.min() < 0.35 < 0.45 < volts.max()
    assert scans.values[0] == pytest.approx(np.maximum(volts, 5 * volts - 1.6), abs=0.01)


@both
def test_an_input_at_its_rail_is_no_reading(name):
    with digitiser(name, "range_V = 1\n" + CONDITIONED + SHUNT) as rig:
        rig.connect()  # in standby the conditioner gives −4.5 V
        assert rig.read()["bridge_top"].code == "overload"
        (scans,) = stream(rig, 0.2, rig.sensor.start_stream(1000))
        assert scans.clipped.all(axis=1).tolist() == scans.clipped.any(axis=1).tolist() == [True, False]
        assert rig.read()["bridge_top"].code == "overload"
        rig.sensor.stop_stream()


@both
def test_a_device_that_vanishes_is_an_error_and_comes_back(name):
    with digitiser(name, SHUNT) as rig:
        rig.sensor.start_stream(1000)
        rig.bench.simulation.inject(name, "unplug")
        with pytest.raises(InstrumentError, match=r"Check (its|the) cable"):
            stream(rig, 0.5, 1000)
        with pytest.raises(InstrumentError):
            rig.read()
        rig.bench.simulation.inject(name, "replug")
        assert abs(rig.read()["current"]) < 1e-3


@pytest.mark.parametrize(("name", "fault"), [("ni-daqmx", "silence"), ("labjack-t7", "cable_out")])
@pytest.mark.timeout(30)
def test_a_dead_device_does_not_hold_up_a_stop(name, fault):
    with digitiser(name, SHUNT) as rig:
        rig.sensor.start_stream(1000)
        rig.bench.simulation.inject(name, fault)
        rig.sensor.hurry()
        with pytest.raises(InstrumentError, match=r"does not answer|is silent"):
            stream(rig, 0.5, 1000)


@pytest.mark.parametrize(
    ("name", "keys", "rate_Hz", "words"),
    [
        ("ni-daqmx", CONDITIONED, 1.5e6, "cannot sample 2 input"),
        ("labjack-t7", CONDITIONED, 1e5, "up to 50000 Hz"),
        ("labjack-t7", "channels.air_temperature = 4", 1e3, "cannot convert a thermocouple"),
        ("labjack-t7", "range_V = 1\n" + CONDITIONED, 4e4, "range_V = 10"),
    ],
)
def test_a_stream_that_cannot_be_is_refused_with_its_remedy(name, keys, rate_Hz, words):
    with digitiser(name, SHUNT + keys) as rig, pytest.raises(RateRefused, match=words):
        stream(rig, 0.1, rig.sensor.start_stream(rate_Hz))


@pytest.mark.parametrize(
    ("keys", "fault", "words"),
    [
        ('device = "Dev7"\n', "mend", "there is no Dev7"),
        ("range_V = 50\n", "mend", "Check range_V"),
        ('channels.extra = { input = 40, unit = "V" }\n', "mend", "lacks one of these inputs"),
        ("", "busy", "Another program holds Dev1"),
    ],
)
def test_nis_errors_name_their_cause(keys, fault, words):
    with digitiser("ni-daqmx", keys + SHUNT) as rig:
        rig.bench.simulation.inject("ni-daqmx", fault)
        with pytest.raises(InstrumentError, match=words):
            rig.connect()


def test_a_missing_ni_driver_says_what_to_install(monkeypatch):
    import nidaqmx

    def absent():
        raise nidaqmx.errors.DaqNotFoundError("Could not find an installation of NI-DAQmx.")

    monkeypatch.setattr(nidaqmx, "Task", absent)  # so that the test holds where it is installed
    with (
        opened(one_table("digitiser", 'driver = "ni-daqmx"\n' + SHUNT)) as rig,
        pytest.raises(InstrumentError, match=r"Install NI-DAQmx.*ni\.com"),
    ):
        rig.connect()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('driver = "ni-daqmx"\nchannels.current = 0', "measures volts"),
        ('driver = "ni-daqmx"\nport = "COM3"\n' + SHUNT, "grpc://host:31763"),
        ('driver = "labjack-t7"\nport = "/dev/ttyUSB0"\n' + SHUNT, "no address on a network"),
        (TABLES["labjack-t7"] + "range_V = 5\n" + SHUNT, "10, 1, 0.1 and 0.01"),
        (TABLES["labjack-t7"] + "differential = true\n" + SHUNT.replace("2", "3"), "even numbers"),
        (TABLES["ni-daqmx"] + CONDITIONED.replace("offset_V", "offset"), "offset is offset_V"),
        (TABLES["ni-daqmx"] + SHUNT + "[second]\n" + TABLES["ni-daqmx"] + CONDITIONED, "in one table"),
        (
            'driver = "ni-daqmx"\n' + SHUNT + "[second]\n" + TABLES["labjack-t7"] + CONDITIONED,
            "others are not",
        ),
    ],
)
def test_a_bench_file_that_cannot_work_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        parse_bench(
            f'kind = "cta"\n[setter]\ndriver = "prompt"\n[tunnel]\ndriver = "prompt"\n[first]\n{keys}'
        )
