"""The set-up file of a heated foil, at one heater setting."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from daq_app.physics.foil import HeatedFoil, SystematicSigmas
from daq_app.problems import InputError
from daq_app.tables.toml_files import StrictModel
from resources import resource_path

Positive = Annotated[float, Field(gt=0, lt=1e15)]
Sigma = Annotated[float, Field(ge=0, le=100)]
Celsius = Annotated[float, Field(gt=-273.15, lt=5000)]


class FoilSetup(StrictModel):
    name: str = ""
    synthetic: bool = False
    length_m: Positive
    width_m: Positive | None = None
    glass_thickness_m: Positive
    glass_conductivity_W_mK: Positive
    foil_thickness_m: Positive
    foil_conductivity_W_mK: Positive
    liquid_in_C: Celsius
    liquid_out_C: Celsius
    heat_source_W_m3: Positive | None = None
    voltage_V: Positive | None = None
    current_A: Positive | None = None

    temperature_sigma_K: Positive | None = None
    hue_sigma: Sigma = 0
    temperature_offset_sigma_K: Sigma = 0
    position_sigma_m: Sigma = 0
    position_offset_sigma_m: Sigma = 0
    liquid_sigma_K: Sigma = 0
    heat_source_sigma_percent: Sigma = 0
    foil_conductivity_sigma_W_mK: Sigma = 0
    glass_conductivity_sigma_W_mK: Sigma = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.heat_source_W_m3 and (self.voltage_V or self.current_A):
            raise ValueError("Give heat_source_W_m3, or voltage_V with current_A, but not both")
        for key, most in (("foil_thickness_m", 0.1), ("glass_thickness_m", 10)):
            if not 1e-7 <= getattr(self, key) / self.length_m <= most:
                raise ValueError(f"{key} is out of all proportion to length_m. Give both in metres")
        for key in ("position_sigma_m", "position_offset_sigma_m"):
            if getattr(self, key) > self.length_m / 10:
                raise ValueError(f"{key} is more than a tenth of length_m. Give both in metres")
        self._heat_source()
        return self

    def _heat_source(self) -> float:
        if self.heat_source_W_m3:
            return self.heat_source_W_m3
        if self.voltage_V and self.current_A and self.width_m:
            return self.voltage_V * self.current_A / (self.length_m * self.width_m * self.foil_thickness_m)
        raise ValueError("Give heat_source_W_m3, or voltage_V with current_A and width_m")

    @property
    def foil(self) -> HeatedFoil:
        return HeatedFoil(
            length=self.length_m,
            glass_thickness=self.glass_thickness_m,
            glass_conductivity=self.glass_conductivity_W_mK,
            foil_thickness=self.foil_thickness_m,
            foil_conductivity=self.foil_conductivity_W_mK,
            heat_source=self._heat_source(),
            liquid_in=self.liquid_in_C,
            liquid_out=self.liquid_out_C,
        )

    @property
    def sigmas(self) -> SystematicSigmas:
        return SystematicSigmas(
            temperature_offset=self.temperature_offset_sigma_K,
            position_offset=self.position_offset_sigma_m,
            liquid=self.liquid_sigma_K,
            heat_source=self._heat_source() * self.heat_source_sigma_percent / 100,
            foil_conductivity=self.foil_conductivity_sigma_W_mK,
            glass_conductivity=self.glass_conductivity_sigma_W_mK,
        )


def write_template(path: Path) -> None:
    """An example's set-up, without its first paragraph, which names it and marks it as synthetic."""
    example = resource_path("examples", "foil", "medium.toml").read_text(encoding="utf-8")
    heading = "# A heated foil at one heater setting. Replace every figure with your own.\n\n"
    try:
        path.write_text(heading + example.partition("\n\n")[2], encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Choose another place.") from error
