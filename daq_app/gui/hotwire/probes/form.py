"""The keys of a probe file as fields, in the units that people use."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from daq_app.gui.kit.fields import NumberField, NumberListField
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, form, row
from daq_app.hotwire.probes.probe import MATERIALS, ProbeUncertainty
from daq_app.physics.fluids import ZERO_CELSIUS_K


class Entry(NamedTuple):
    label: str
    hint: str = ""  # what an empty field means; without one, the field is required
    factor: float = 1.0
    zero: float = 0.0


FROM_MATERIAL = "The material's"
ENTRIES = {
    "diameter_m": Entry("Diameter d (µm)", factor=1e-6),
    "length_m": Entry("Length l (mm)", factor=1e-3),
    "alpha_per_K": Entry("α (1/K)"),
    "beta_per_K2": Entry("β (10⁻⁶/K²)", FROM_MATERIAL, factor=1e-6),
    "r0_ohm": Entry("R0 (Ω)"),
    "t0_K": Entry("T0 (°C)", zero=ZERO_CELSIUS_K),
    "lead_resistance_ohm": Entry("Leads (Ω)", "0"),
    "max_temperature_K": Entry("Temperature limit (°C)", FROM_MATERIAL, zero=ZERO_CELSIUS_K),
    "conductivity_W_mK": Entry("Conductivity (W/(m K))", FROM_MATERIAL),
    "conductivity_exponent": Entry("Its exponent of T", FROM_MATERIAL),
    "density_kg_m3": Entry("Density (kg/m³)", FROM_MATERIAL),
    "heat_capacity_J_kgK": Entry("Heat capacity (J/(kg K))", FROM_MATERIAL),
}
UNCERTAINTIES = {
    "diameter_percent": "d (%)",
    "length_percent": "l (%)",
    "alpha_percent": "α (%)",
    "beta_percent": "β (%)",
    "r0_percent": "R0 (%)",
    "current_percent": "Current (%)",
    "conductivity_percent": "Conductivity (%)",
    "lead_resistance_ohm": "Leads (Ω)",
}


class ProbeForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name = QLineEdit()
        self.material = QComboBox(editable=True)
        self.material.addItems(list(MATERIALS))
        self.fields = {
            key: NumberField(entry.label, placeholder=entry.hint) for key, entry in ENTRIES.items()
        }
        self.alpha_range = NumberListField("The range of α", ())
        self.alpha_range.setPlaceholderText("No: it holds at T0")
        self.alpha_range.setToolTip("For a data sheet's mean α, its two temperatures, such as 0; 100")
        default = ProbeUncertainty()
        self.uncertainties = {
            key: NumberField(f"The uncertainty of {label}", placeholder=f"{getattr(default, key):g}")
            for key, label in UNCERTAINTIES.items()
        }
        for field in (self.name, self.alpha_range, *self.fields.values(), *self.uncertainties.values()):
            field.textEdited.connect(lambda: self.edited.emit())
        self.material.currentTextChanged.connect(lambda: self.edited.emit())
        uncertainties = [(label, self.uncertainties[key]) for key, label in UNCERTAINTIES.items()]
        constants: list[tuple[str, QWidget]] = [
            (entry.label, self.fields[key]) for key, entry in ENTRIES.items()
        ]
        constants.insert(list(ENTRIES).index("beta_per_K2"), ("α is a mean over (°C)", self.alpha_range))
        layout = column(
            form(
                ("&Name", self.name),
                ("&Material", self.material),
                *constants,
            ),
            Label("Standard uncertainties", bold=True),
            row(form(*uncertainties[:4]), form(*uncertainties[4:])),
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def set_keys(self, keys: Mapping[str, Any]) -> None:
        """What the file leaves out, or has wrong, stays empty."""
        self.material.setCurrentText(str(keys.get("material", next(iter(MATERIALS)))))
        for key in ENTRIES:
            self.set_value(key, keys.get(key))
        span = keys.get("alpha_range_C")
        self.alpha_range.setText("; ".join(map(str, span)) if isinstance(span, list) else "")
        stated = keys.get("uncertainty")
        for key, field in self.uncertainties.items():
            value = stated.get(key) if isinstance(stated, Mapping) else None
            field.set_value(value if isinstance(value, int | float) else None)

    def set_value(self, key: str, value: object) -> None:
        entry = ENTRIES[key]
        shown = round((value - entry.zero) / entry.factor, 12) if isinstance(value, int | float) else None
        self.fields[key].set_value(shown)

    def keys(self, complete: bool = True) -> dict[str, Any]:
        keys: dict[str, Any] = {"material": self.material.currentText().strip()}
        for key, entry in ENTRIES.items():
            field = self.fields[key]
            if (
                value := field.value() if complete and not entry.hint else field.optional_value()
            ) is not None:
                keys[key] = float(f"{value * entry.factor + entry.zero:.12g}")
        if self.alpha_range.text().strip():
            keys["alpha_range_C"] = list(self.alpha_range.values())
        stated = {key: field.value() for key, field in self.uncertainties.items() if field.text().strip()}
        return keys | ({"uncertainty": stated} if stated else {})
