"""The live signal."""

import pytest

from daq_app import api
from resources import resource_path

NI = resource_path("benches", "cta-ni.toml").read_text(encoding="utf-8")


def scope(tmp_path, more):
    (bench := tmp_path / "bench.toml").write_text(NI.replace('device = "Dev1"', f'device = "Dev1"\n{more}'))
    found = api.run(api.Scope(duration=2, velocity=3), bench, speed="max")
    return found, {each["code"] for each in found["warnings"]}


def test_it_shows_the_volts_at_the_input_without_a_calibration(tmp_path):
    found, codes = scope(tmp_path, "")
    ends = [3 * (found[key] - 1.5) for key in ("min_V", "max_V")]  # behind the simulated conditioner
    assert [found["input_min_V"], found["input_max_V"]] == pytest.approx(ends)
    assert (found["mean_m_s"], codes, len(found["spectrum"]["frequency_Hz"]) > 100) == (None, set(), True)
