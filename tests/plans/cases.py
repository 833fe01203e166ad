"""For each command, fields that differ from their defaults."""

from resources import resource_path

CALIBRATION = resource_path("examples", "tunnel", "calibration.toml")
CHANGED = {
    "cta run": {"probe": "S3", "velocities": [1, 2.25], "r0_from_probe": True, "settling": 0.2},
    "cta track": {"probe": "S1", "duration": 12.5, "velocities": [3]},
    "cta calibrate": {"probe": "S4", "overheat": 1.5, "save": "c.toml", "min_velocity": 0.6},
    "cta velocity": {"calibration": CALIBRATION, "curve": "polynomial", "rate": 0, "size": "4 mm"},
    "cta traverse": {"calibration": CALIBRATION, "kind": "wake", "positions": "-9:9:7", "chord": 0.25},
    "cta scope": {"probe": "S1", "rate": 2000, "duration": 5},
    "exchanger run": {"hot_flows": [500], "directions": ["parallel", "counter"], "zeroing": False},
    "exchanger monitor": {
        "flow": "parallel",
        "duty": "mean",
        "duration": 90,
        "cold_flow": 300,
        "start_up": True,
    },
}
