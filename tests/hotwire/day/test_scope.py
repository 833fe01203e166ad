"""The live signal."""

import pytest

from daq_app import api
from daq_app.plans.options import RunOptions, open_run
from resources import resource_path

NI = resource_path("benches", "cta-ni.toml")


def test_it_shows_the_volts_at_the_input_without_a_calibration():
    found = api.run(api.Scope(duration=2, velocity=3), NI, speed="max")
    ends = [3 * (found[key] - 1.5) for key in ("min_V", "max_V")]  # behind the simulated conditioner
    assert [found["input_min_V"], found["input_max_V"]] == pytest.approx(ends, abs=1e-3)
    assert (found["mean_m_s"], found["warnings"], found["lines"]) == (None, [], [])


def test_it_names_hum_and_warns_of_clipping():
    live = open_run(api.Scope(duration=9, velocity=3), RunOptions(bench=NI, speed="max"))
    simulation, annotate = live.bench.simulation, live.run.recorder.annotate
    simulation.set(tone_m_s=0.2, tone_Hz=50)

    def clip_the_second_block(kind, data):
        if kind == "block_taken" and not live.run.analysis.blocks:
            simulation.inject("ni-daqmx", "overload", 7)
        return annotate(kind, data)

    live.run.recorder.annotate = clip_the_second_block
    live.start()
    live.wait()
    found = live.outcome()
    assert (found["clipped"], found["lines"][0]["frequency_Hz"]) == (7, pytest.approx(50, abs=1))
    assert {"clipped", "hum"} <= {each["code"] for each in found["warnings"]}
