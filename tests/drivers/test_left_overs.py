"""Instruments as a lab leaves them: with another user's settings, and as strict as their manuals."""

import random
import sys
from contextlib import nullcontext

import pytest

from drivers.roles import InstrumentError
from simulators.instruments.multimeters import Keysight34465a
from tests.drivers.rigs import RUNNING, served

TABLE = "table = [[4, 0.5], [50, 12]]"


def keys(driver, more="", simulator=None, link="", timeout_s=5):
    port = f"simulated{link}://{simulator or driver}"
    return f'driver = "{driver}"\nport = "{port}"\ntimeout_s = {timeout_s}\n{more}'


def device_of(rig):
    (line,) = rig.bench.rack.lines.values()
    return line.device


def warm_exchanger(rig):
    rig.bench.simulation.set(**RUNNING)
    rig.time.seconds = 100
    return rig.bench.rack.plant.readings()


@pytest.mark.parametrize("link", ["", "+visa"])
@pytest.mark.parametrize("model", ["34970a", "keithley-2700", "daq6510"])
def test_recorder(model, link):
    flow = 'hot_flow = { input = 121, signal = "4-20mA", low = 0, high = 1000 }'
    channels = f"channels = {{ hot_in = 101, cold_in = 103, {flow} }}"
    with served("recorder", keys(model, channels, link=link), "exchanger") as rig:
        truth = warm_exchanger(rig)
        for seed in range(3):
            device_of(rig).leave_used(random.Random(seed))
            rig.connect()
            readings = rig.read()
            assert readings == pytest.approx({name: truth[name] for name in readings}, abs=1e-3)


@pytest.mark.parametrize("link", ["", "+visa"])
@pytest.mark.parametrize("model", ["34401a", "34461a", "34465a", "keithley-2000"])
def test_meter(model, link):
    with served("current", keys(model, link=link)) as rig:
        device = device_of(rig)
        device.stored |= {key: values[-1] for key, values in device.habits.items()}
        rig.bench.rack.obey("overheat", {"resistance_ohm": 8.25})
        rig.time.seconds = 30
        rig.connect()
        assert rig.read()["current"] == pytest.approx(rig.bench.rack.plant.bridge()[0], rel=5e-4)


def test_a_meter_in_series_with_the_wire_is_not_reset_during_a_run():
    with served("current", keys("34461a")) as rig:
        resets = []
        device_of(rig).on({"*RST": resets.append})
        rig.connect()
        rig.sensor.close()
        rig.connect()
        assert len(resets) == 1


@pytest.mark.parametrize("terminals", ["FRON", "REAR"])
@pytest.mark.parametrize("model", ["keithley-2400", "keithley-2450"])
def test_source_meter(model, terminals):
    with served("setter", keys(model)) as rig:
        device, wire = device_of(rig), rig.bench.rack.plant
        device.stored |= {key: values[-1] for key, values in device.habits.items()}
        device.stored["terminals"] = device.wired_to = terminals
        for _ in range(2):  # the second time after a power cut, which chooses the front terminals
            rig.connect()
            assert not wire.truth()["heated"]
            rig.bench.setter.hold(1.5, 8.25)
            assert rig.poll(3)["resistance"] == pytest.approx(8.25, rel=1e-3)
            amperes, volts = wire.fed()
            assert volts / amperes == pytest.approx(8.25, rel=1e-3)
            device.lose_settings()


def test_a_recorder_keeps_its_smallest_shunt_in_series_with_the_wire():
    with served("current", keys("34970a", "channels.current = 121")) as rig:
        (identity,) = rig.connect()
        assert device_of(rig).channels[121].shunt_ohm == 0.1
        assert "in series with the wire" in identity


@pytest.mark.parametrize(("dig_option", "interval_s"), [(True, 2e-4), (False, 8e-4)])
def test_a_burst_is_as_fast_as_the_meters_options_allow(dig_option, interval_s):
    with served("current", keys("34465a")) as rig:
        rig.bench.rack.lines["34465a"].device = Keysight34465a(lambda *_: 0.05, dig_option)
        rig.connect()
        assert rig.sensor.burst(2, 2e-4) == (interval_s, [[0.05], [0.05]])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (
            keys("adam", "checksum = true\nchannels = { hot_in = 0, hot_out = 1 }", "adam-bus", timeout_s=1),
            "Input 1 of module 01 is set for type J, but hot_out needs type K",
        ),
        (
            keys(
                "modbus",
                "expect_coils = { 268 = 1 }\nchannels.hot_out = { input = 1, scale = 0.1 }",
                "modbus-bus",
            ),
            "coil 268 of device 1 holds 0, not 1",
        ),
    ],
)
def test_a_module_with_a_wrong_range_or_format_is_refused(table, words):
    with served("module", table, "exchanger") as rig:
        truth = warm_exchanger(rig)
        rig.connect()
        assert rig.read()["hot_out"] == pytest.approx(truth["hot_out"], abs=0.051)
        device_of(rig).misconfigure()
        with pytest.raises(InstrumentError, match=words):
            [rig.read() for _ in range(2)]
        with pytest.raises(InstrumentError, match=words):
            rig.connect()


@pytest.mark.parametrize("simulator", ["delta-vfd", "delta-vfd-b"])
def test_delta_drive_under_either_reading_of_its_status(simulator):
    with served("tunnel", keys("delta-vfd", TABLE, simulator, timeout_s=0.5)) as rig:
        tunnel, drive = rig.bench.tunnel, device_of(rig).units[1]
        rig.connect()
        for _ in range(2):
            tunnel.make_safe()
            tunnel.verify()
            tunnel.set_velocity(5)
            rig.time.seconds += 20
            tunnel.verify()
        drive.write = lambda register, value: None
        with pytest.raises(InstrumentError, match="ignores the stop command"):
            tunnel.make_safe()


@pytest.mark.parametrize(
    ("left", "words"),
    [({"full_scale_Hz": 60.0}, "1105 is 60 Hz"), ({"lowest_Hz": 25.0}, "1104"), ({"control_mode": 1}, "")],
)
def test_abb_drive_with_another_scale_is_not_started_but_can_be_stopped(left, words):
    with served("tunnel", keys("abb-acs", TABLE)) as rig:
        vars(device_of(rig).units[1]).update(left)
        (identity,) = rig.connect()
        with pytest.raises(InstrumentError, match=words) if words else nullcontext():
            rig.bench.tunnel.set_velocity(5)
        assert rig.bench.rack.plant.tunnel.fan_m_s == pytest.approx(0 if words else 5, abs=0.01)
        assert ("cannot be checked" in identity) == (not words)
        rig.bench.tunnel.make_safe()


def test_dcon_module_with_its_cold_junction_off_or_shifted():
    with served(
        "module", keys("adam", "checksum = true\nchannels.hot_in = 0", "adam-bus"), "exchanger"
    ) as rig:
        device = device_of(rig)
        device.model, device.junction_offset_K = "7018", -1.6
        assert "shifted by -1.6 K" in rig.connect()[0]
        device.compensates = False
        with pytest.raises(InstrumentError, match="cold junction"):
            rig.connect()


def test_decade_on_a_serial_port_is_made_remote_and_the_operator_confirms_it_once():
    with served("setter", keys("prs-200", "bridge_ratio = 20\nrelay_s = 0")) as rig:
        rig.connect()
        for ohms in (8.0, 8.5):
            rig.bench.setter.hold(1.5, ohms)
            assert rig.bench.rack.plant.set_ohm == ohms
    topics = [request.topic for request in rig.hands.requests]
    assert topics.count("remote") == 1
    assert topics.index("remote") < topics.index("operate")


@pytest.mark.parametrize("fault", ["glitch_85", "glitch_1023", "glitch_minus_127"])
def test_a_thermometers_glitch_is_missing_however_long_it_lasts(fault):
    table = keys("line-stream", 'request = "?"\nchannels.air_temperature = 1', "air-sketch")
    with served("air_temperature", table) as rig:
        rig.connect()
        for _ in range(2):
            rig.bench.simulation.inject("air-sketch", fault, count=3)
            assert [rig.read()["air_temperature"].code for _ in range(3)] == ["sensor_fault"] * 3
            assert rig.read()["air_temperature"] == pytest.approx(21.5, abs=0.1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")
@pytest.mark.parametrize(("link", "baud"), [("", 4800), ("", 9600), ("+visa", 4800)])
def test_keithley_2700_family_at_either_factory_rate_with_bare_carriage_returns(link, baud):
    import termios

    table = keys("keithley-2700", "channels = { hot_in = 101, cold_in = 103 }", link=link, timeout_s=0.5)
    with served("recorder", table, "exchanger", terminals=True) as rig:
        truth, line = warm_exchanger(rig), rig.bench.rack.lines["keithley-2700"]
        line.device.command_ends, line.device.terminator, receive = rb"\r", b"\r", line.device.receive

        def at_its_own_rate(data):
            is_understood = termios.tcgetattr(line.endpoint.writer())[4] == getattr(termios, f"B{baud}")
            return receive(data if is_understood else b"\xf8\x80")

        line.device.receive = at_its_own_rate
        rig.connect()
        assert rig.read()["hot_in"] == pytest.approx(truth["hot_in"])
