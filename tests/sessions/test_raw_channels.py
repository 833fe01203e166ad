"""A correction must undo a fault that a run really had, or agree with a calculation by hand."""

import numpy as np
import pytest

from daq_app.api import Calibrate, InputError, Sweep, Track, Traverse, Velocity, amend, analyse_session, run
from daq_app.experiments import replay_session
from daq_app.hotwire.calibration.file import King, load_calibration, save_calibration
from daq_app.sessions.writer import SessionWriter
from tests.sessions.test_amendments import FIXTURES, copy_of

VELOCITIES = [1, 2, 4, 8]


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEATBENCH_HOME", str(folder))
        run(Calibrate(velocities=VELOCITIES, save=folder / "c.toml"), speed="max")
    return folder / "c.toml"


def misread(monkeypatch, channel, scale, offset):
    """The run sees the wrong readings too, and acts on them."""
    append = SessionWriter.append

    def wrongly(writer, stream, rows):
        rows = np.array(rows)
        for column, each in enumerate(writer.history.streams[stream].channels, 1):
            if each.name == channel:
                rows[:, column] = rows[:, column] * scale + offset
        append(writer, stream, rows)

    monkeypatch.setattr(SessionWriter, "append", wrongly)


# A plan, its number, and how closely the amended run must meet a sound one.
RUNS = {
    "sweep": (
        lambda _: Sweep(probe="S2", velocities=[2], overheats=[1.3, 1.7], r0_from_probe=True),
        lambda r: r["sweeps"][0]["h_end_corrected_W_m2K"],
        2e-3,
    ),
    "track": (
        lambda _: Track(duration=15, velocities=[2]),
        lambda r: r["track"][-1]["h_end_corrected_W_m2K"],
        2e-3,
    ),
    "calibration": (lambda _: Calibrate(velocities=VELOCITIES), lambda r: r["king"]["b"], 2e-3),
    "velocity": (lambda c: Velocity(calibration=c, velocity=3, duration=1), lambda r: r["mean_m_s"], 1e-6),
    "traverse": (
        lambda c: Traverse(calibration=c, kind="wake", positions=[-30, 0], max_dwell=1),
        lambda r: r["profiles"][0]["readings"][0]["velocity_m_s"],
        1e-6,
    ),
}


@pytest.mark.parametrize("kind", RUNS)
def test_a_wrong_instrument_is_undone(kind, calibration, monkeypatch, tmp_path):
    plan, number, within = RUNS[kind]
    sound = number(run(plan(calibration), speed="max"))
    with monkeypatch.context() as patch:
        if kind in ("track", "calibration"):  # a measured cold wire takes a thermometer's error out
            misread(patch, "current", 1.02, 0)
            correction = {"channel_scale": {"current": 1 / 1.02}}
        else:
            misread(patch, "air_temperature", 1, 2)
            correction = {"channel_offset": {"air_temperature": -2}}
        faulty = run(plan(calibration), speed="max", out=(path := tmp_path / "run.heatbench"))
    amend(path, reason="It read high", **correction)
    assert abs(number(faulty) / sound - 1) > 3 * within
    assert number(analyse_session(path)) == pytest.approx(sound, rel=within)


def test_velocities_follow_a_current_a_calibration_and_a_drift_as_by_hand(calibration, tmp_path):
    path, first = tmp_path / "run.heatbench", load_calibration(calibration)
    run(Velocity(calibration=calibration, velocity=3, duration=2), speed="max", out=path)
    same_air = {"air_temperature": first.air_temperature_C}
    times, volts = replay_session(path).session.samples("wire_voltage")
    later = first.model_copy(update={"king": King(a=first.king.a, b=0.98 * first.king.b, n=first.king.n)})
    save_calibration(tmp_path / "later.toml", later)

    def king(law, voltages):
        return ((voltages**2 - law.a) / law.b) ** (1 / law.n)

    weights = (times - times[0]) / (times[-1] - times[0])
    for corrections, expected in [
        ({"channel_scale": {"current": 1.01}}, king(first.king, 1.01 * volts)),
        ({"channel_offset": {"current": 1e-4}}, king(first.king, volts + 1e-4 * first.resistance_ohm)),
        ({"calibration": tmp_path / "later.toml"}, king(later.king, volts)),
        (
            {"calibration_after": tmp_path / "later.toml"},
            (1 - weights) * king(first.king, volts) + weights * king(later.king, volts),
        ),
        ({"pressure": 95}, king(first.king, volts) * 101.325 / 95),
    ]:
        replay = replay_session(path, corrections | same_air)
        np.testing.assert_allclose(replay.session.samples("air_velocity")[1], expected, rtol=1e-9)
        assert replay.outcome()["mean_m_s"] == pytest.approx(np.nanmean(expected), rel=1e-9)
    with pytest.raises(InputError, match="wholly outside"):
        analyse_session(path, channel_scale={"current": 3})


def test_a_later_calibration_is_carried_over_to_what_the_bench_held(calibration, tmp_path):
    path, later = tmp_path / "run.heatbench", tmp_path / "later.heatbench"
    recorded = run(Velocity(calibration=calibration, velocity=3, duration=1), speed="max", out=path)
    run(Calibrate(velocities=VELOCITIES, overheat=1.61, series_resistance=20), speed="max", out=later)
    found = analyse_session(path, calibration=later)
    assert found["mean_m_s"] == pytest.approx(recorded["mean_m_s"], rel=0.005)  # 10 % off if it were not
    assert "other_resistance" in [warning["code"] for warning in found["warnings"]]


def test_the_wall_and_excluded_points_of_a_traverse_and_a_calibration(tmp_path):
    path = copy_of("traverse_v2", tmp_path)
    before = analyse_session(path)["profiles"][0]["readings"]
    amend(path, reason="r", wall_offset="0,25", exclude=[2])
    after = analyse_session(path)["profiles"][0]["readings"]
    assert [p["y_m"] for p in after] == pytest.approx([p["y_m"] + 0.25e-3 for p in before])
    stretched = analyse_session(path, channel_scale={"position": 1.1})["profiles"][0]["readings"]
    assert stretched[0]["y_m"] == pytest.approx(1.1 * before[0]["y_m"] + 0.25e-3)
    assert after[1]["excluded"] == "excluded" != before[1]["excluded"]
    assert replay_session(
        FIXTURES / "calibration_v2.heatbench", {"exclude": [1]}
    ).final.analysis.fit.excluded == {0}


def test_an_exchangers_states_are_zeroed_again_from_the_corrected_readings():
    path = FIXTURES / "campaign_v2.heatbench"
    before, after = analyse_session(path), analyse_session(path, channel_scale={"hot_in": 1.01})
    offsets, state = before["offsets_K"], before["states"][0]
    zeroing = next(e.data for e in replay_session(path).events if e.kind == "zeroed")
    isothermal_C = (
        replay_session(path)
        .session.history.good_values("hot_in", zeroing["start_s"], zeroing["end_s"])
        .mean()
    )
    offset_K = offsets["hot_in"] + 0.01 * isothermal_C * (1 - 1 / len(offsets))
    assert after["states"][0]["hot_in_C"] == pytest.approx(
        1.01 * (state["hot_in_C"] + offsets["hot_in"]) - offset_K
    )
    shifted = analyse_session(path, channel_offset={"hot_in": 0.4})
    assert shifted["states"][0]["k_W_m2K"] == pytest.approx(state["k_W_m2K"], rel=1e-4)
    assert "offset_zeroed" in [warning["code"] for warning in shifted["warnings"]]
