"""Exact bytes on RS-485: ADAM's ASCII protocol and Modbus, with the makers' own test vectors."""

import pytest

from drivers.adam import checksum
from drivers.roles import InstrumentError
from simulators.instruments.modbus import crc
from tests.drivers.rigs import frames, scripted

ADAM = 'driver = "adam"\nchannels = { hot_in = 1, cold_in = 0, wall_1 = 2 }\n'
TYPE_K = (b"$012\r", b"!010F0600\r")
ONE_RANGE = [TYPE_K, (b"$018C1\r", b"?01\r"), (b"$016\r", b"!01FF\r"), (b"$01M\r", b"!014018\r")]
EIGHT = b">+025.30+060.12+888888+024.90+025.00+025.10+025.20+025.40\r"
PROBE = ("01 01 00 00 00 01 FD CA", "01 81 01 81 90")


def closed(frame):
    return frame + crc(bytes.fromhex(frame)).hex()


def test_adam_checksums_of_the_manual():
    assert [checksum(text) for text in ("$012", "!01200600", "#010", ">+025.30")] == ["B7", "AA", "B4", "91"]


@pytest.mark.parametrize(
    ("marker", "code"),
    [
        (b"+888888", "open_thermocouple"),
        (b"+999999", "overload"),
        (b"-0000", "overload"),
        (b"+9999.9", "overload"),
    ],
)
def test_adam_markers_are_not_temperatures(marker, code):
    script = [*ONE_RANGE, (b"#01\r", EIGHT.replace(b"+888888", marker)), TYPE_K]
    with scripted("module", ADAM, script, "exchanger") as rig:
        rig.connect()
        hot_in, cold_in, wall = rig.read().values()
    assert (hot_in, cold_in, wall.code) == (60.12, 25.3, code)


def test_adam_with_checksums():
    configuration = (b"$012B7\r", b"!010F0640C2\r")
    refusals = [(b"$018C030\r", b"?01A0\r"), (b"$016BB\r", b"?01A0\r"), (b"$01MD2\r", b"?01A0\r")]
    script = [
        configuration,
        *refusals,
        (b"#0184\r", b">+025.3091\r"),
        configuration,
        (b"#0184\r", b">+026.3091\r"),
    ]
    with scripted(
        "hot_in", 'driver = "adam"\nchecksum = true\nchannels.hot_in = 0', script, "exchanger"
    ) as rig:
        rig.connect()
        assert rig.read() == {"hot_in": 25.3}
        with pytest.raises(InstrumentError, match="bad checksum"):
            rig.read()


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ([(b"$012\r", b"!010E0600\r"), ONE_RANGE[1]], "set for type J"),
        ([(b"$012\r", b"!010E0600\r"), *[(b"$018C1\r", b"")] * 2], "set for type J"),
        ([TYPE_K, *[(b"$018C1\r", b"!01C1R0E\r")] * 2], "Input 1 of module 01 is set for type J"),
        ([*ONE_RANGE[:2], (b"$016\r", b"!01FB\r")], "Input 2 of module 01 is switched off"),
        ([(b"$012\r", b"!010F0602\r")], "engineering units"),
        ([(b"$012\r", b"?01\r")], "refused"),
    ],
)
def test_adam_that_is_set_up_otherwise(script, words):
    with (
        scripted("module", ADAM, script, "exchanger", timeout_s=0.5) as rig,
        pytest.raises(InstrumentError, match=words),
    ):
        rig.connect()


def test_another_modules_late_data_are_not_taken():
    script = [*ONE_RANGE, (b"#01\r", EIGHT.replace(b"060", b"015") + EIGHT), TYPE_K]
    with scripted("module", ADAM, script, "exchanger") as rig:
        rig.connect()
        with pytest.raises(InstrumentError):
            rig.read()


@pytest.mark.parametrize(
    ("order", "words"),
    [("ABCD", "42F6 E979"), ("CDAB", "E979 42F6"), ("BADC", "F642 79E9"), ("DCBA", "79E9 F642")],
)
def test_modbus_floats_in_all_four_orders(order, words):
    reading = ("01 03 00 00 00 02 C4 0B", closed(f"01 03 04 {words}"))
    keys = f'driver = "modbus"\ntype = "float32"\nword_order = "{order}"\nchannels.hot_flow = 0'
    with scripted("meter", keys, frames(PROBE, reading, reading), "exchanger") as rig:
        rig.connect()
        assert rig.read()["hot_flow"] == pytest.approx(123.456, rel=1e-7)


def test_m7018_gives_signed_tenths_and_marks_a_broken_wire():
    reading = ("01 04 00 00 00 08 F1 CC", closed("01 04 10 0259 FF9C 7FFF" + " 0000" * 5))
    walls = ", ".join(f"wall_{n + 1} = {{ input = {n}, scale = 0.1 }}" for n in range(8))
    keys = f'driver = "modbus"\nregisters = "input"\nchannels = {{ {walls} }}'
    with scripted("module", keys, frames(PROBE, reading, reading), "exchanger") as rig:
        rig.connect()
        readings = rig.read()
    assert (readings["wall_1"], readings["wall_2"], readings["wall_3"].code) == (60.1, -10, "overload")


def test_modbus_exception_names_the_register():
    script = frames(PROBE, (closed("01 03 9C 41 00 01"), "01 83 02 C0 F1"))
    with (
        scripted("meter", 'driver = "modbus"\nchannels.hot_flow = 40001', script, "exchanger") as rig,
        pytest.raises(InstrumentError, match=r"register 40001: it has no such register.*40001 is 0"),
    ):
        rig.connect()


def test_modbus_device_that_ignores_unknown_functions_still_works():
    script = frames((PROBE[0], ""), ("01 03 00 00 00 01 84 0A", closed("01 03 02 01 90")))
    with scripted(
        "meter", 'driver = "modbus"\nchannels.hot_flow = 0', script, "exchanger", timeout_s=0.5
    ) as rig:
        assert rig.read() == {"hot_flow": 400}


def test_modbus_tcp():
    script = frames(
        ("0001 0000 0006 01 01 0000 0001", "0001 0000 0003 01 81 01"),
        ("0002 0000 0006 01 03 0005 0001", "0002 0000 0005 01 03 02 0190"),
    )
    with scripted(
        "meter", 'driver = "modbus"\nchannels.hot_flow = 5', script, "exchanger", "tcp://127.0.0.1:{}"
    ) as rig:
        assert rig.read() == {"hot_flow": 400}


def echoed(*requests):
    return [(request, request) for request in requests]


def test_delta_drive():
    def state(words):
        return closed("01 03 21 00 00 04"), closed(f"01 03 08 {words}")

    script = frames(
        PROBE,
        state("0000 0000 1770 0000"),
        *echoed("01 06 20 01 0B B8 D4 88", "01 06 20 00 00 12 02 07"),
        state("0000 0003 0BB8 0BB8"),
        *echoed("01 06 20 00 00 01 43 CA"),
        state("0000 0001 0BB8 0B00"),
        *echoed("01 06 20 00 00 01 43 CA"),
        state("0000 0003 0BB8 0BB8"),
        state("0000 0003 0BB8 0B00"),
    )
    with scripted("tunnel", 'driver = "delta-vfd"\ntable = [[10, 2], [50, 12]]', script) as rig:
        rig.connect()
        rig.bench.tunnel.set_velocity(7.0)
        rig.bench.tunnel.verify()
        rig.bench.tunnel.make_safe()
        rig.bench.tunnel.make_safe()  # its status still says running, but its output falls


@pytest.mark.parametrize(
    ("profile", "words"),
    [("limited", ["0006", "0007", "000F", "002F", "006F"]), ("full", ["0476", "0477", "047F"])],
)
def test_abb_drive_is_taken_through_its_start_sequence(profile, words):
    script = frames(
        *echoed(closed("01 06 0001 2EE0")),
        PROBE,
        (closed("01 03 0000 0002"), closed("01 03 04 0000 2EE0")),
        (closed("01 03 0003 0001"), closed("01 03 02 0200")),
        *echoed(*(closed(f"01 06 0000 {word}") for word in words)),
    )
    assert profile == "limited" or script[-1][0] == bytes.fromhex("01 06 00 00 04 7F CA EA")
    keys = f'driver = "abb-acs"\nprofile = "{profile}"\ntable = [[10, 2], [50, 12]]'
    with scripted("tunnel", keys, script) as rig:
        rig.bench.tunnel.set_velocity(7.0)
