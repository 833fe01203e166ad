import subprocess

import pytest


def test_mbpoll_reads_and_writes_the_t7s_registers(mbpoll, hot_wire):
    port = hot_wire.serve("labjack-t7").rpartition(":")[2]

    def poll(register, kind, *values):
        command = [
            mbpoll,
            "-1",
            "-0",
            "-B",
            "-o",
            "10",
            "-p",
            port,
            "-r",
            str(register),
            "-t",
            kind,
            "127.0.0.1",
            *values,
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return None if done.returncode else values or float(done.stdout.split(f"[{register}]:")[1].split()[0])

    assert (poll(55100, "4:int"), poll(60000, "4:float")) == (0x00112233, 7)
    assert poll(4990, "4:int") == 1  # as it was left
    assert (poll(2, "4:float"), poll(55000, "4")) == (None, 2605)
    assert poll(4990, "4:int", "0")
    assert poll(2, "4:float") == pytest.approx(0.215, abs=1e-3)  # an LM35 at 21.5 °C
    assert poll(9008, "4:int", "22") and poll(40008, "4:float", "0.1")
    assert poll(7008, "4:float") == pytest.approx(294.65 + 4.9, abs=0.2)  # the default junction is too warm
