from pathlib import Path

import numpy as np
import pytest

from daq_app.hotwire.probes.probe import load_probe
from daq_app.physics.hot_wire import current_with_end_loss

PROBE = """material = "tungsten"
diameter_m = 5e-6
length_m = 2e-3
alpha_per_K = 0.0036
r0_ohm = 5.49
t0_K = 294.35
"""
IDEAL = PROBE + "beta_per_K2 = 0\nconductivity_exponent = 0\n"
OWN_METAL = (
    "conductivity_W_mK = 310\ndensity_kg_m3 = 19300\nheat_capacity_J_kgK = 129\nmax_temperature_K = 600\n"
)
# Jamróz and Kiełbasa: the mean distances between correlations at 1..5 m/s, in W/(m² K).
PAIRS = ["king kramers", "king andrews", "king zijnen", "kramers andrews", "kramers zijnen", "andrews zijnen"]
PUBLISHED = {
    "S1": [128.18, 214.34, 203.68, 205.24, 212.78, 418.02],
    "S2": [130.09, 88.41, 207.22, 145.96, 111.34, 257.30],
    "S3": [141.05, 87.86, 180.90, 76.18, 39.85, 116.03],
    "S4": [130.32, 115.55, 132.45, 18.07, 8.69, 24.95],
}
OVERHEATS = np.linspace(1.1, 1.8, 8)


def exact_currents(h=3000.0, probe="S2"):
    probe = load_probe(probe)
    return np.array([current_with_end_loss(probe.wire(probe.t0_K), h, n) for n in OVERHEATS])


def rows(header, *columns):
    return "\n".join(
        [header, *(",".join(f"{cell:.12g}" for cell in row) for row in zip(*columns, strict=True))]
    )


@pytest.fixture
def fit(heatbench, tmp_path):
    def run(table, *options, probe="S2"):
        (tmp_path / "points.csv").write_text(table, encoding="utf-8")
        if "=" in probe:
            (tmp_path / "probe.toml").write_text(probe, encoding="utf-8")
            probe = tmp_path / "probe.toml"
        return heatbench("cta", "fit", tmp_path / "points.csv", "--probe", probe, "--json", *options)

    return run


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_milliamperes_that_are_read_as_amperes_bring_a_warning(fit):
    table = rows("overheat,current", OVERHEATS, 1e3 * exact_currents())
    assert "implausible_h" in codes(fit(table).json)
    assert "implausible_h" not in codes(fit(table, "--unit", "current=mA").json)


def test_the_measured_platinum_wire(heatbench, shared_data):
    arguments = (
        "cta",
        "fit",
        shared_data / "platinum_wire_sweep.csv",
        "--probe",
        shared_data / "platinum_wire_probe.toml",
    )
    (sweep,) = heatbench(*arguments, "--json").json["sweeps"]
    assert sweep["h_W_m2K"] == pytest.approx(207.42, abs=0.005)
    assert sweep["intercept"] == pytest.approx(1.00001, abs=5e-6)
    assert sweep["warnings"] == []
    assert "207 ± 10" in heatbench(*arguments).stdout


@pytest.mark.parametrize("probe", PUBLISHED)
def test_published_constants_give_the_published_distances(fit, probe):
    table = "velocity,overheat,current\n" + "".join(f"{v},1.2,0.03\n{v},1.6,0.045\n" for v in range(6))
    distances = fit(table, "--published-constants", probe=probe).json["distances_W_m2K"]
    found = [distances[a][b] for a, b in map(str.split, PAIRS)]
    assert found == pytest.approx(PUBLISHED[probe], abs=0.01)


def test_overheat_resistance_and_voltage_give_one_result(fit):
    current, wire_ohm = exact_currents(), OVERHEATS * 5.49
    tables = [
        rows("N,current (mA)", OVERHEATS, current * 1e3),
        rows("resistance,current", wire_ohm + 0.4, current),
        rows("voltage,current", wire_ohm * current, current),
    ]
    for table in tables:
        result = fit(table, probe=IDEAL + "lead_resistance_ohm = 0.4").json
        assert result["sweeps"][0]["h_end_corrected_W_m2K"] == pytest.approx(3000, rel=1e-6)
        assert codes(result) == set()


def test_forgotten_leads_show_in_the_intercept(fit):
    assert "intercept" in codes(
        fit(rows("resistance,current", OVERHEATS * 5.49 + 0.4, exact_currents())).json
    )


def test_drifting_air_is_corrected_for_and_flagged(fit):
    probe, air_C = load_probe("S2").as_ideal(), np.linspace(20, 24, 8)
    wires = [probe.wire(t + 273.15) for t in air_C]
    current = [current_with_end_loss(wire, 3000, n) for wire, n in zip(wires, OVERHEATS, strict=True)]
    resistance = OVERHEATS * [wire.r0 for wire in wires]
    result = fit(rows("resistance,current,air_temperature", resistance, current, air_C), probe=IDEAL).json
    assert result["sweeps"][0]["h_end_corrected_W_m2K"] == pytest.approx(3000, rel=1e-4)
    assert codes(result) == {"air_drift"}


def test_still_air_is_outside_every_correlation(fit):
    result = fit(rows("velocity,overheat,current", [0] * 8, OVERHEATS, exact_currents())).json
    assert result["sweeps"][0]["out_of_range"] == ["king", "kramers", "mcadams", "andrews", "zijnen"]
    assert result["distances_W_m2K"]["measured"]["king"] is None


def test_a_bad_velocity_and_a_blank_cell_spare_the_rest(fit):
    result = fit("velocity,overheat,current\n1,1.2,0.03\n1,1.4,\n1,1.6,0.045\n2,1.2,0.04\n").json
    assert [sweep["h_W_m2K"] is None for sweep in result["sweeps"]] == [False, True]
    assert {"no_fit", "row_skipped", "scatter_unknown"} <= codes(result)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("overheat,current\n1.2,0.03\n", ["One point"]),
        ("overheat,current\n1.2,0.03\n1.4,0.03\n", ["currents are equal"]),
        ("overheat,current\n1.2,0.03\n1.2,0.04\n", ["ratios are equal"]),
        ("overheat,current\n0.8,0.03\n1.4,0.04\n", ["line 2", "above 1"]),
        ("overheat,current\n1.2,0.04\n1.4,0.03\n", ["rises"]),
        ("overheat,current\n1.2,0.03\n1.4,oops\n1.6,0.05\n", ["line 3", "oops"]),
        ("voltage,current\n0.2,0\n0.3,0.04\n", ["line 2", "zero"]),
        ("velocity,current\n1,0.03\n1,0.04\n", ["overheat, resistance or voltage"]),
    ],
)
def test_a_table_that_cannot_give_h_is_refused_with_the_cause(fit, table, words):
    finished = fit(table)
    assert (finished.status, finished.stdout) == (2, "")
    assert all(word in finished.stderr for word in ["points.csv", *words]), finished.stderr


@pytest.mark.parametrize(
    ("probe", "words"),
    [
        ("S9", ["S9", "S1, S2"]),
        (PROBE.replace("diameter_m", "diametre_m"), ["probe.toml", "diameter_m"]),
        (PROBE.replace("5e-6", "5"), ["probe.toml", "diameter_m"]),
        (PROBE.replace("294.35", "21.2"), ["probe.toml", "t0_K"]),
        (PROBE.replace("5.49", "5,49"), ["probe.toml", "comma"]),
        (PROBE.replace("tungsten", "gold"), ["probe.toml", "gold", "conductivity_W_mK"]),
    ],
)
def test_a_wrong_probe_is_refused_with_the_key(fit, probe, words):
    finished = fit("overheat,current\n1.2,0.03\n1.6,0.045\n", probe=probe)
    assert finished.status == 2
    assert all(word in finished.stderr for word in words), finished.stderr


def test_each_air_temperature_makes_a_sweep(heatbench):
    cases = Path(__file__).parent / "cases"
    table, probe = cases / "sweeps_at_several_temperatures.csv", cases / "sweeps_probe.toml"
    result = heatbench("cta", "fit", table, "--probe", probe, "--json").json
    found = [[sweep[key] for sweep in result["sweeps"]] for key in ("air_C", "h_W_m2K")]
    assert found == [pytest.approx([20, 40, 60]), pytest.approx([250, 262, 275], abs=0.05)]
    assert codes(result) == set()


@pytest.mark.parametrize(
    ("air_C", "sizes"),
    [
        ([20, 20, 21, 21, 22, 22, 23, 23] * 2, [16]),
        ([20] * 8 + [22] * 8, [8, 8]),
        ([40] * 4 + [41] * 4 + [20] * 8, [8, 8]),
    ],
    ids=["drift", "close", "drift in one"],
)
def test_drifting_air_splits_no_sweep(fit, air_C, sizes):
    result = fit(rows("N,I,T air", [*OVERHEATS] * 2, [*exact_currents()] * 2, air_C)).json
    assert [sweep["points"] for sweep in result["sweeps"]] == sizes


def test_the_wires_temperature_is_not_taken_for_the_airs(fit):
    wire_C = 21.2 + (OVERHEATS - 1) / 0.0036
    result = fit(rows("R,I,T", OVERHEATS * 5.49, exact_currents(), wire_C), probe=IDEAL).json
    assert result["sweeps"][0]["h_end_corrected_W_m2K"] == pytest.approx(3000, rel=1e-6)
    assert codes(result) == {"no_air_temperature"}


@pytest.mark.parametrize(
    ("probe", "expected"),
    [
        ("S1", []),
        (PROBE.replace("5e-6", "3e-6").replace("2e-3", "1e-3").replace("5.49", "5.8"), []),
        (PROBE.replace("5e-6", "4e-6"), ["resistivity"]),
        (PROBE.replace("tungsten", "platinum"), ["resistivity"]),
        (PROBE.replace("tungsten", "gold") + OWN_METAL, ["curve_unknown"]),
        (IDEAL.replace("tungsten", "gold") + OWN_METAL, []),
    ],
    ids=["the paper's", "its copy", "thin", "other metal", "unknown metal", "declared straight"],
)
def test_a_doubtful_probe_is_named_once(fit, probe, expected):
    table = rows("v,N,I", [1] * 8 + [2] * 8, [*OVERHEATS] * 2, [*exact_currents()] * 2)
    found = [each["code"] for each in fit(table, probe=probe).json["warnings"]]
    assert [code for code in found if code in ("resistivity", "curve_unknown")] == expected
