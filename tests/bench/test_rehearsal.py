"""A described bench on simulators."""

import pytest

from daq_app import api
from daq_app.bench.check import check_bench
from daq_app.bench.file import read_bench_text
from daq_app.bench.presets import EXTRAS, PRESETS, choose_extra, extra_in, preset_draft
from daq_app.bench.rehearsal import on_simulators
from daq_app.problems import InputError


@pytest.mark.parametrize("key", PRESETS)
def test_each_usual_bench_keeps_its_models_and_its_extras(key):
    described = preset_draft(key)
    chosen = {extra: [*EXTRAS[extra][1]][1 + (extra == "traverse")] for extra in EXTRAS}
    for extra, choice in chosen.items() if described.kind == "cta" else ():
        choose_extra(described, extra, choice)
    twin = on_simulators(described)
    assert twin.whole().simulated
    assert [check.message for check in check_bench(twin.whole()) if not check.ok] == []
    for role in described.roles:
        assert twin.table(role)["driver"] == described.table(role)["driver"]
        assert twin.channels(role).keys() == described.channels(role).keys()
    assert described.kind != "cta" or {extra: extra_in(twin, extra) for extra in EXTRAS} == chosen


@pytest.mark.parametrize("unit", ["C", "degC", "°C"])
def test_a_temperatures_unit_may_be_spelt_in_any_usual_way(unit):
    text = preset_draft("typed").text + f'[more]\ndriver = "typed"\nchannels.room = {{ unit = "{unit}" }}\n'
    text = text.replace("{air_temperature = {}}", f'{{air_temperature = {{unit = "{unit}"}}}}')
    units = {each.name: each.unit for entry in read_bench_text(text, "b").entries for each in entry.channels}
    assert (units["room"], units["air_temperature"]) == ("°C", "°C")


def test_a_bench_that_is_all_worked_by_hand_can_be_rehearsed(tmp_path):
    (bench := tmp_path / "bench.toml").write_text(on_simulators(preset_draft("typed")).checked_text())
    (sweep,) = api.run(api.Sweep(probe="S2", velocities=[3], overheats=[1.3, 1.6]), bench, speed="max")[
        "sweeps"
    ]
    assert sweep["h_end_corrected_W_m2K"] == pytest.approx(sweep["true_h_W_m2K"], rel=0.02)


def test_a_rehearsal_takes_no_real_port():
    text = on_simulators(preset_draft("multimeter")).text.replace("simulated+visa://34401a", "COM4")
    with pytest.raises(InputError, match="COM4 is no simulator's"):
        read_bench_text(text, "b")
