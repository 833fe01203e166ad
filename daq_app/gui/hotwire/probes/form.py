"""The keys of a probe file as fields, in the units that people use."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from daq_app.gui.kit.fields import NumberField, NumberListField
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, fill, form, row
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
TEXTS = {"model": "Model", "serial": "Serial number", "notes": "Notes"}
# The file's tables and their headings. One is left out while all its fields are empty.
ENDS = {
    "prongs": "Prongs, if known",
    "plated_ends": "Plated ends, if any",
}
END_ENTRIES = {
    "prongs.length_m": Entry("Length (mm)", factor=1e-3),
    "prongs.tip_diameter_m": Entry("Tip's diameter (mm)", factor=1e-3),
    "prongs.root_diameter_m": Entry("Root's diameter (mm)", factor=1e-3),
    "prongs.conductivity_W_mK": Entry("Conductivity (W/(m K))", "15, stainless steel"),
    "plated_ends.length_m": Entry("Length of each (mm)", factor=1e-3),
    "plated_ends.diameter_m": Entry("Diameter (µm)", factor=1e-6),
    "plated_ends.conductivity_W_mK": Entry("Conductivity (W/(m K))", "315, gold"),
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
    "prongs_percent": "Prongs (%)",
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
        for key, entry in END_ENTRIES.items():
            title = ENDS[key.partition(".")[0]].partition(",")[0]
            self.fields[key] = NumberField(f"{title}: {entry.label}", placeholder=entry.hint)
        self.texts = {key: QLineEdit() for key in TEXTS}
        self.alpha_range = NumberListField("The range of α", ())
        self.alpha_range.setPlaceholderText("No: it holds at T0")
        self.alpha_range.setToolTip("For a data sheet's mean α, its two temperatures, such as 0; 100")
        default = ProbeUncertainty()
        self.uncertainties = {
            key: NumberField(f"The uncertainty of {label}", placeholder=f"{getattr(default, key):g}")
            for key, label in UNCERTAINTIES.items()
        }
        typed = (self.texts, self.fields, self.uncertainties)
        for field in (self.name, self.alpha_range, *(each for group in typed for each in group.values())):
            field.textEdited.connect(lambda: self.edited.emit())
        self.material.currentTextChanged.connect(lambda: self.edited.emit())
        uncertainties = [(label, self.uncertainties[key]) for key, label in UNCERTAINTIES.items()]
        constants: list[tuple[str, QWidget]] = [
            (entry.label, self.fields[key]) for key, entry in ENTRIES.items()
        ]
        constants.insert(list(ENTRIES).index("beta_per_K2"), ("α is a mean over (°C)", self.alpha_range))
        fill(
            self,
            column(
                form(
                    ("&Name", self.name),
                    *((label, self.texts[key]) for key, label in TEXTS.items()),
                    ("&Material", self.material),
                    *constants,
                ),
                *(
                    column(
                        Label(heading, bold=True),
                        form(*((END_ENTRIES[key].label, self.fields[key]) for key in _keys_of(table))),
                    )
                    for table, heading in ENDS.items()
                ),
                Label("Standard uncertainties", bold=True),
                row(form(*uncertainties[:5]), form(*uncertainties[5:])),
            ),
        )

    def set_keys(self, keys: Mapping[str, Any]) -> None:
        """What the file leaves out, or has wrong, stays empty."""
        self.material.setCurrentText(str(keys.get("material", next(iter(MATERIALS)))))
        for key in ENTRIES:
            self.set_value(key, keys.get(key))
        for key in END_ENTRIES:
            table, _, name = key.partition(".")
            self.set_value(key, keys[table].get(name) if isinstance(keys.get(table), Mapping) else None)
        for key, text in self.texts.items():
            text.setText(str(keys.get(key, "")))
            text.setToolTip(text.text())
            text.setCursorPosition(0)
        span = keys.get("alpha_range_C")
        self.alpha_range.setText("; ".join(map(str, span)) if isinstance(span, list) else "")
        stated = keys.get("uncertainty")
        for key, field in self.uncertainties.items():
            value = stated.get(key) if isinstance(stated, Mapping) else None
            field.set_value(value if isinstance(value, int | float) else None)

    def set_value(self, key: str, value: object) -> None:
        entry = (ENTRIES | END_ENTRIES)[key]
        shown = round((value - entry.zero) / entry.factor, 12) if isinstance(value, int | float) else None
        self.fields[key].set_value(shown)

    def keys(self, complete: bool = True) -> dict[str, Any]:
        keys: dict[str, Any] = {
            key: text for key, each in self.texts.items() if (text := each.text().strip())
        }
        keys |= {"material": self.material.currentText().strip(), **self._numbers(ENTRIES, complete)}
        for table in ENDS:
            if any(self.fields[key].text().strip() for key in _keys_of(table)):
                keys[table] = self._numbers(_keys_of(table), complete)
        if self.alpha_range.text().strip():
            keys["alpha_range_C"] = list(self.alpha_range.values())
        stated = {key: field.value() for key, field in self.uncertainties.items() if field.text().strip()}
        return keys | ({"uncertainty": stated} if stated else {})

    def _numbers(self, entries: Mapping[str, Entry], complete: bool) -> dict[str, float]:
        found = {}
        for key, entry in entries.items():
            field = self.fields[key]
            if (
                value := field.value() if complete and not entry.hint else field.optional_value()
            ) is not None:
                found[key.rpartition(".")[2]] = float(f"{value * entry.factor + entry.zero:.12g}")
        return found


def _keys_of(table: str) -> dict[str, Entry]:
    return {key: entry for key, entry in END_ENTRIES.items() if key.startswith(table)}
