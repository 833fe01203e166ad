"""What the plans of the hot-wire bench share."""

from typing import Any

from daq_app.options.fields import Flag, ProbeName

VELOCITY_LIMITS: dict[str, Any] = {"unit": "m/s", "least": 0, "most": 1000}
PROBE = ProbeName("&Probe", "Name S1, S2, S3, S4, a library probe or a probe file.", suggested="S2")
PUBLISHED = Flag(
    "Compute the correlations with the constants of Jamróz and Kiełbasa",
    "Compute the correlations as Jamróz and Kiełbasa did.",
)
MOUNTED_PROBE = ProbeName(
    "&Probe",
    "S1 to S4, a library probe or a probe file. A simulated bench takes S2 without it.",
    suggested="S2",
)
# For estimates, as the built-in bench takes them: before the first point, for a new velocity, for a point.
PREPARING_S, FAN_S, POINT_S = 4.5, 5.0, 1.5
