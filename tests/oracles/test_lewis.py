import socket
import subprocess
import sys
from contextlib import closing

from daq_app.bench.bench import Nobody, open_bench, parse_bench


def test_the_julabo_driver_works_with_the_independent_simulator_lewis(package):
    package("lewis")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    adapter = f"julabo-version-1: {{bind_address: 127.0.0.1, port: {port}}}"
    command = [sys.executable, "-m", "lewis", "julabo", "-p", adapter]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as lewis:
        try:
            assert any("Listening" in line for line in lewis.stderr)
            text = 'kind = "exchanger"\n[bath]\ndriver = "julabo"\nlimits = [20, 80]\n'
            text += f'port = "socket://127.0.0.1:{port}"'
            file = parse_bench(text, only="bath")
            with closing(open_bench(file, operator=Nobody(), now=float, seed=0, plant={})) as bench:
                bath = bench.output("bath")
                assert "JULABO FP50" in bath.connect()
                assert bath.set(55.5) == bath.read_back() == 55.5
                assert bath.driver.link.query("IN_MODE_05") == "1"
                bath.make_safe()
                assert bath.driver.link.query("IN_MODE_05") == "0"
        finally:
            lewis.kill()
