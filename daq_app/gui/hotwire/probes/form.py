"""The keys of a probe file as fields, in the units that people use."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from daq_app.gui.kit.file_keys import Choice, FileKeys, Key, Number, Numbers, Text, rows_of
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, fill, form, row
from daq_app.hotwire.probes.probe import MATERIALS, PlatedEnds, Probe, ProbeUncertainty, Prongs
from daq_app.physics.fluids import ZERO_CELSIUS_K

FROM_MATERIAL = "The material's"
MILLI, MICRO = 1e3, 1e6
UNCERTAINTIES = {
    "diameter_percent": "d (%)",
    "length_percent": "l (%)",
    "alpha_percent": "α (%)",
    "beta_percent": "β (%)",
    "r0_percent": "R0 (%)",
    "current_percent": "Current (%)",
    "conductivity_percent": "Conductivity (%)",
    "lead_resistance_ohm": "Leads (Ω)",
    "prongs_percent": "Prongs (%)",
}


def _default(model: type[BaseModel], key: str = "conductivity_W_mK") -> str:
    return f"{model.model_fields[key].default:g}"


def _wire() -> list[Key]:
    return [
        Text("model", "Model"),
        Text("serial", "Serial number"),
        Text("notes", "Notes"),
        Choice("material", "&Material", list(MATERIALS), editable=True),
        Number("diameter_m", "Diameter d (µm)", scale=MICRO),
        Number("length_m", "Length l (mm)", scale=MILLI),
        Number("alpha_per_K", "α (1/K)"),
        Numbers("alpha_range_C", "α is a mean over (°C)", "No: it holds at T0"),
        Number("beta_per_K2", "β (10⁻⁶/K²)", FROM_MATERIAL, MICRO),
        Number("r0_ohm", "R0 (Ω)"),
        Number("t0_K", "T0 (°C)", zero=ZERO_CELSIUS_K),
        Number("lead_resistance_ohm", "Leads (Ω)", _default(Probe, "lead_resistance_ohm")),
        Number("max_temperature_K", "Temperature limit (°C)", FROM_MATERIAL, zero=ZERO_CELSIUS_K),
        Number("conductivity_W_mK", "Conductivity (W/(m K))", FROM_MATERIAL),
        Number("conductivity_exponent", "Its exponent of T", FROM_MATERIAL),
        Number("density_kg_m3", "Density (kg/m³)", FROM_MATERIAL),
        Number("heat_capacity_J_kgK", "Heat capacity (J/(kg K))", FROM_MATERIAL),
    ]


def _ends() -> dict[str, list[Key]]:
    """By their headings. Each is a table of the file, which is left out while all its fields are empty."""
    return {
        "Prongs, if known": [
            Number("prongs.length_m", "Length (mm)", scale=MILLI),
            Number("prongs.tip_diameter_m", "Tip's diameter (mm)", scale=MILLI),
            Number("prongs.root_diameter_m", "Root's diameter (mm)", scale=MILLI),
            Number(
                "prongs.conductivity_W_mK", "Conductivity (W/(m K))", f"{_default(Prongs)}, stainless steel"
            ),
        ],
        "Plated ends, if any": [
            Number("plated_ends.length_m", "Length of each (mm)", scale=MILLI),
            Number("plated_ends.diameter_m", "Diameter (µm)", scale=MICRO),
            Number(
                "plated_ends.conductivity_W_mK", "Conductivity (W/(m K))", f"{_default(PlatedEnds)}, gold"
            ),
        ],
    }


class ProbeForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name = QLineEdit()
        self.name.textEdited.connect(lambda: self.edited.emit())
        wire, ends = _wire(), _ends()
        stated: list[Key] = [
            Number(f"uncertainty.{key}", label, _default(ProbeUncertainty, key))
            for key, label in UNCERTAINTIES.items()
        ]
        self.fields = FileKeys([wire, *ends.values(), stated], self.edited.emit)
        self.fields["alpha_range_C"].widget.setToolTip(
            "For a data sheet's mean α, its two temperatures, such as 0; 100"
        )
        for heading, keys in {**ends, "Uncertainty": stated}.items():
            for key in keys:
                key.widget.setAccessibleName(f"{heading.partition(',')[0]}: {key.label}")
        layout = column(
            form(("&Name", self.name), *rows_of(wire)),
            *(column(Label(heading, bold=True), form(*rows_of(keys))) for heading, keys in ends.items()),
            Label("Standard uncertainties", bold=True),
            row(form(*rows_of(stated[:5])), form(*rows_of(stated[5:]))),
        )
        fill(self, layout)

    def set_keys(self, keys: Mapping[str, Any]) -> None:
        """What the file leaves out, or has wrong, stays empty."""
        with QSignalBlocker(self):
            self.fields.show({"material": next(iter(MATERIALS)), **keys})

    def keys(self) -> dict[str, Any]:
        return self.fields.in_file()
