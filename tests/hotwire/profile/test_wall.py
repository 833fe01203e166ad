from pathlib import Path

import numpy as np
import pytest

from daq_app.physics.wall_fit import LogLaw
from simulators import section
from tests.hotwire.profile.layer_runs import reduced
from tests.physics.layer_cases import LAWS, VISCOSITY, drawn_traverse, layer
from tests.physics.test_profiles import blasius

Y = np.geomspace(2e-4, 0.018, 32)


@pytest.mark.parametrize("offset", [-4e-4, 4e-4])
@pytest.mark.parametrize("law", LAWS)
def test_an_offset_is_warned_of_and_fitted(law, offset):
    flow, y = layer(law, "Coles"), Y + max(offset, 0)
    fitted, as_given = (reduced(y - offset, flow.read(y), offset=each) for each in ("fit", 0.0))
    assert fitted["skin_friction"] == pytest.approx(flow.skin_friction, rel=0.03)
    assert fitted["momentum_thickness_m"] == pytest.approx(flow.theta, rel=0.015)
    assert fitted["wall_offset_m"] == pytest.approx(offset, abs=6e-5)
    assert (fitted["doubts"], "wall_offset" in as_given["doubts"]) == ("", True)


def test_sound_layers_bring_no_warning_and_lie_within_their_u95():
    rng, outside = np.random.default_rng(3), np.zeros(2)
    for _ in range(60):
        flow, y, velocity, _ = drawn_traverse(rng)
        found = reduced(y, velocity)
        assert "wall_offset" not in found["doubts"]
        outside += [
            abs(found["momentum_thickness_m"] - flow.theta) > found["momentum_thickness_U95_m"],
            abs(found["skin_friction"] - flow.skin_friction) > found["skin_friction_U95"],
        ]
    assert outside.max() <= 4


def test_points_at_which_the_probe_had_not_moved_are_left_out():
    flow = layer("musker", "Granville")
    found = reduced(Y + 3e-4, flow.read(np.maximum(Y, Y[2])), offset="fit")
    assert found["wall_offset_m"] == pytest.approx(-3e-4, abs=3e-5)
    assert [point["excluded"] for point in found["readings"][:4]] == ["at the wall"] * 3 + [""]


def test_a_laminar_layer_shows_its_wall_too():
    eta, scale = np.linspace(0.3, 9, 25), np.sqrt(VISCOSITY * 0.3 / 5)
    found = reduced(eta * scale + 3e-4, 5 * blasius(eta), offset="fit")
    assert found["wall_offset_m"] == pytest.approx(-3e-4, abs=1e-5)
    assert found["momentum_thickness_m"] / scale == pytest.approx(0.6641, rel=0.005)
    assert reduced(eta * scale, 5 * blasius(eta))["doubts"] == "laminar"


def test_too_few_points_do_not_tell_the_wall():
    found = reduced(Y[::8], layer("musker", "Coles").read(Y[::8]), offset="fit")
    assert np.isnan(found["wall_offset_m"]) and "wall_not_found" in found["doubts"]


def test_a_layer_with_other_constants_needs_them():
    flow = layer("van_driest", "exponential")
    usual, own = (
        reduced(Y, flow.read(Y), law=law)["skin_friction"] for law in (LogLaw(), LogLaw(0.41, 5.28))
    )
    assert own == pytest.approx(flow.skin_friction, rel=0.01) != usual


@pytest.mark.parametrize(("length_m", "warns"), [(3e-4, False), (1.25e-3, True)])
def test_a_long_wire_hides_the_small_scales(length_m, warns):
    found = reduced(Y, layer("musker", "Coles").read(Y), wire_length_m=length_m)
    assert found["wire_length_plus"] == pytest.approx(length_m * 0.87 / VISCOSITY, rel=0.02)
    assert ("long_wire" in found["doubts"], found["doubtful"]) == (warns, False)


def test_the_simulated_layer_has_the_usual_constants():
    flow, y = section.boundary_layer(15), np.geomspace(4e-4, 0.045, 28)
    found = reduced(y * VISCOSITY / section.VISCOSITY_M2_S, 15 * np.interp(y, flow.y, flow.felt))
    assert found["friction_velocity_m_s"] == pytest.approx(flow.truths["friction_velocity_m_s"], rel=0.01)


@pytest.mark.parametrize("offset_mm", [-0.4, 0, 0.4])
def test_a_direct_simulation(heatbench, shared_data, tmp_path, offset_mm):
    rows = np.loadtxt(shared_data / "dns_boundary_layer.csv", delimiter=",", skiprows=1) - [offset_mm, 0, 0]
    np.savetxt(
        path := tmp_path / "t.csv", rows, delimiter=",", header="y (mm),U (m/s),rms (m/s)", comments=""
    )
    options = "--kind", "boundary-layer", "--viscosity", "1.5e-5", "--wall-offset", "fit", "--json"
    (found,) = heatbench("cta", "profile", path, *options).json["profiles"]
    assert found["skin_friction"] == pytest.approx(0.002971, rel=0.01)
    assert found["shape_factor"] == pytest.approx(1.387, rel=0.005)
    assert found["wall_offset_m"] == pytest.approx(offset_mm / 1e3, abs=1e-5)


def test_a_session_takes_the_fit_and_the_constants_as_corrections(heatbench):
    session = Path(__file__).parents[2] / "sessions" / "fixtures" / "traverse_v2.heatbench"
    found = heatbench("replay", session, "--wall-offset", "fit", "--kappa", "0,384", "--json")
    assert found.json["clauser"] | {"kappa": 0.384, "wall_fitted": True} == found.json["clauser"]
    refused = heatbench("replay", session, "--wall-offset", "find", "--json")
    assert (refused.status, "or the word fit" in refused.stderr) == (2, True)
