"""The options of a wire's analysis, which runs, logs and corrections share."""

from daq_app.hotwire.velocity.results import CURVE_NAMES
from daq_app.options.fields import Choice, File, Length, Number

CALIBRATIONS = "*.toml *.heatbench"
CALIBRATION = File(
    "&Calibration",
    "A saved calibration, or its session or table.",
    empty="A saved calibration, or its session",
    patterns=CALIBRATIONS,
)
CALIBRATION_AFTER = File(
    "Calibration after",
    "One made after the run. Each sample is converted with both, weighted by its time.",
    empty="Against drift",
    patterns=CALIBRATIONS,
)
CURVE = Choice("Curve", "The calibration's curve to use.", titles=CURVE_NAMES)
AIR_TEMPERATURE = Number(
    "&Air",
    "The air's temperature, where none is recorded.",
    unit="°C",
    empty="The thermometer's",
    above=-150,
    most=1500,
    remedy="Check the unit.",
)
PRESSURE = Number(
    "Pressure", "The air's pressure, if it is not the calibration's.", unit="kPa", empty="As calibrated"
)
VISCOSITY = Number(
    "ν",
    "The kinematic viscosity in m²/s. By default the air's.",
    metavar="NU",
    unit="m²/s",
    empty="The air's",
    least=1e-8,
    most=1e-2,
    remedy="The viscosity is the kinematic one in m²/s, such as 1.5e-5.",
)
SIZE = Length(
    "Body's size",
    "A body's size in m, which makes the spectrum's peak a Strouhal number.",
    empty="For Strouhal",
    above=0,
    most=1000,
)
