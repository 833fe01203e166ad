"""The options of a Pitot tube, which sweeps and calibrations share."""

from typing import Annotated

from daq_app.hotwire.calibration.file import PITOT_UNCERTAINTY_PA, pressure_in_kPa
from daq_app.hotwire.pitot import PitotReading
from daq_app.options.fields import Number, TextOrNumber
from daq_app.options.model import Options
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError


class PitotOptions(Options):
    pressure: Annotated[
        float | None, Number("Pressure", "The air's pressure, for its density.", unit="kPa", empty="Optional")
    ] = None
    humidity: Annotated[
        float | None,
        Number("Humidity", "The air's, for a Pitot tube.", unit="%", empty="Dry", least=0, most=100),
    ] = None
    pitot_scale: Annotated[
        float | None,
        Number(
            "Pitot scale",
            "Pa per volt of a transducer, or per mm of a manometer's column.",
            metavar="PA_PER_V",
            empty="Pa per V",
            least=-1e6,
            most=1e6,
        ),
    ] = None
    pitot_zero: Annotated[
        float | str | None,
        TextOrNumber(
            "Pitot zero",
            "The reading with the fan at rest; or first, for a table's first row. A run reads it by itself.",
            metavar="VALUE|first",
            empty="Value, or first",
        ),
    ] = None
    pitot_factor: Annotated[
        float,
        Number(
            "Pitot factor",
            "The dynamic pressure over the reading: a tube's coefficient, or a contraction's.",
            metavar="K",
            least=0.1,
            most=10,
        ),
    ] = 1.0
    pitot_uncertainty: Annotated[
        float, Number("Pitot ±", "The standard uncertainty of a Pitot reading.", unit="Pa", least=0, most=100)
    ] = PITOT_UNCERTAINTY_PA

    def pitot_reading(self) -> PitotReading:
        if self.pitot_scale == 0:
            raise InputError("A --pitot-scale of 0 leaves no pressure.")
        text = "" if self.pitot_zero is None else str(self.pitot_zero).strip().lower()
        zero = parse_number(text, "--pitot-zero, unless it is first,") if text not in ("", "first") else None
        others = self.pitot_factor, self.pitot_uncertainty, self.humidity, pressure_in_kPa(self.pressure)
        return PitotReading(self.pitot_scale, "first" if text == "first" else zero, *others)
