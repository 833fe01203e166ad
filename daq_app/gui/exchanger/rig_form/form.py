"""Every key of a rig file as a field. Only those of the chosen kind and fluids show."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFormLayout, QGroupBox, QLabel, QTabWidget

from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.exchanger.rig import (
    CONDUCTIVITIES_W_MK,
    END_CHANNELS,
    FLOW_CHANNELS,
    KEYS_OF_KIND,
    KIND_NAMES,
    MID_CHANNELS,
    SIDES,
    Rig,
    spoken,
)
from daq_app.exchanger.rig_sections import DataSheet
from daq_app.gui.kit.file_keys import Choice, FileKeys, Key, Number, Numbers, Steps, Text, rows_of
from daq_app.gui.kit.layouts import form, row
from daq_app.gui.kit.sizing import ScrollingColumn
from daq_app.physics.duct_flow import CORRELATIONS
from daq_app.problems import InputError
from daq_app.tables.toml_files import validate
from daq_app.tables.units import symbols_like

FROM_SHEET = "From its data sheet"
FLUIDS = (
    "water",
    "pressurised-water",
    "steam",
    "air",
    "oil",
    "ethylene-glycol-30",
    "propylene-glycol-40",
    FROM_SHEET,
)
MM = 1e3
Groups = dict[str, Sequence[Key]]


class FluidChoice(Choice):
    """One from its data sheet is a table in the file."""

    def value(self) -> Any:
        return {} if super().value() == FROM_SHEET else super().value()

    def show(self, value: Any) -> None:
        super().show(FROM_SHEET if isinstance(value, dict) else value)


def _exchanger() -> Groups:
    materials = {None: "Another"} | {
        name: name.replace("-", " ").capitalize() for name in CONDUCTIVITIES_W_MK
    }
    return {
        "Exchanger": [
            Text("name", "Name"),
            Choice("kind", "Kind", KIND_NAMES),
            Choice("flow", "Direction", {"counter": "Counterflow", "parallel": "Parallel flow"}),
            Choice("hot_side", "Hot stream", {"tube": "In the tube", "annulus": "Around the tube"}),
            Choice("material", "Tube's material", materials),
            Number("wall_conductivity_W_mK", "Its conductivity, W/(m K)", "The material's"),
            Choice("flow_unit", "Unit of flow", symbols_like("l/h")),
            Choice("correlation", "Theory", CORRELATIONS),
        ],
        "Size": [
            Number("length_m", "Length (m)"),
            Number("tube_outer_diameter_m", "Tube, outside (mm)", scale=MM),
            Number("tube_wall_m", "Tube's wall (mm)", scale=MM),
            Number("shell_outer_diameter_m", "Shell, outside (mm)", scale=MM),
            Number("shell_wall_m", "Shell's wall (mm)", scale=MM),
            Numbers("wall_positions_m", "Wall sensors at (m)", "Six, evenly; or write none"),
            Number("midway_m", "Midway sensors at (m)", "Half way"),
            Number("area_m2", "Area (m²)"),
            Number("shell_passes", "Shell passes", "1"),
            Number("tube_passes", "Tube passes", "2 for each shell pass"),
            Number("hot_passes", "Hot passes", "1"),
            Number("cold_passes", "Cold passes", "1"),
            Number("lmtd_correction", "Correction factor F", "From the passes"),
        ],
    }


def _stream(side: str) -> list[Key]:
    fluid, name = f"{side}_fluid", side.capitalize()
    percent = DataSheet.model_fields["uncertainty_percent"].default
    return [
        FluidChoice(fluid, f"{name} fluid", FLUIDS, editable=True),
        Text(f"{fluid}.name", f"{name} fluid's name"),
        Number(f"{fluid}.density_kg_m3", f"{name} density (kg/m³)"),
        Number(f"{fluid}.heat_capacity_J_kgK", f"{name} cp, J/(kg K)"),
        Number(f"{fluid}.viscosity_Pa_s", f"{name} viscosity (Pa s)", "For the theory"),
        Number(f"{fluid}.conductivity_W_mK", f"{name} conductivity, W/(m K)", "For the theory"),
        Number(f"{fluid}.uncertainty_percent", f"{name} ρ cp, uncertain by (%)", f"{percent:g}"),
        Number(f"{side}_flow_l_h", f"Constant {side} flow", "Read, or not measured"),
    ]


def _run() -> Groups:
    directions = {
        (): "The rig's",
        ("counter", "parallel"): "Counterflow, then parallel",
        ("parallel", "counter"): "Parallel, then counterflow",
    }
    return {
        "Campaign": [
            Number("campaign.heater_C", "Heater (°C)"),
            Numbers("campaign.heaters_C", "Heater steps (°C)"),
            Numbers("campaign.hot_flows_l_h", "Hot flows"),
            Numbers("campaign.cold_flows_l_h", "Cold flows"),
            Choice("campaign.directions", "Directions", directions),
            Number("slowest_s", "Slowest time constant (s)"),
        ],
        "Alarms": [
            Number("alarms.too_hot_C", "Too hot (°C)"),
            Number("alarms.least_flow_l_h", "Least flow"),
            Number("alarms.imbalance_percent", "Imbalance (%)"),
        ],
    }


def _words() -> Groups:
    channels = (*END_CHANNELS, *FLOW_CHANNELS, *MID_CHANNELS)
    return {
        "Labels on the rig": [Text(f"labels.{name}", spoken(name).capitalize()) for name in channels],
        "Checklists": [Steps("checklist.start_up", "Start-up"), Steps("checklist.shut_down", "Shut-down")],
    }


def _uncertainties() -> Groups:
    return {
        "Standard uncertainties of the readings": [
            Number("uncertainty.temperature_K", "Thermometer (K)"),
            Number("uncertainty.zeroed_K", "Once zeroed (K)"),
            Number("uncertainty.typed_K", "Read by eye (K)"),
            Number("uncertainty.flow_percent", "Flow (%)"),
            Number("uncertainty.flow_full_scale_percent", "Flow (% of full scale)"),
            Number("uncertainty.hot_full_scale_l_h", "Hot full scale"),
            Number("uncertainty.cold_full_scale_l_h", "Cold full scale"),
            Number("uncertainty.heater_power_percent", "Heater's power (%)"),
            Number("uncertainty.heat_capacity_percent", "ρ cp of a named fluid (%)"),
        ],
        "Of the size": [
            Number("uncertainty.length_m", "Of the length (mm)", scale=MM),
            Number("uncertainty.diameter_m", "Of the diameter (mm)", scale=MM),
            Number("uncertainty.tube_wall_m", "Of the tube's wall (mm)", scale=MM),
            Number("uncertainty.wall_conductivity_percent", "Of its conductivity (%)"),
            Number("uncertainty.area_percent", "Of the area (%)"),
        ],
    }


class RigForm(QTabWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._other_labels: dict[str, str] = {}  # that have no field, and are kept
        self._forms: dict[Key, QFormLayout] = {}
        streams: Groups = {f"{side.capitalize()} stream": _stream(side) for side in SIDES}
        tabs = {
            "Exchanger": _exchanger(),
            "Fluids and flows": streams,
            "Run": _run(),
            "Labels and checklists": _words(),
            "Uncertainties": _uncertainties(),
        }
        self.keys = FileKeys((keys for groups in tabs.values() for keys in groups.values()), self._follow)
        for title, groups in tabs.items():
            boxes = [(self._group(name, keys), 1) for name, keys in groups.items()]
            self.addTab(ScrollingColumn(row(*boxes), margin=6), title)
        self.keys["flow_unit"].changed.connect(self._show_flow_unit)
        self._show_flow_unit()

    def _show_flow_unit(self) -> None:
        """The flows stay what they are."""
        unit = FlowUnit.of(self.keys["flow_unit"].value())
        for key in (key for key in self.keys.values() if key.path[-1].endswith("_l_h")):
            value = None
            with suppress(InputError):
                value = key.value()
            key.scale = 1 / unit.l_h
            key.show(value)
            if isinstance(label := self._forms[key].labelForField(key.widget), QLabel):
                label.setText(f"{key.label} ({unit.symbol})")

    def show_rig(self, rig: Rig) -> None:
        values = rig.model_dump() | {"material": rig.material.lower() or None}
        self._other_labels = {n: label for n, label in rig.labels.items() if f"labels.{n}" not in self.keys}
        with QSignalBlocker(self):
            self.keys.show(values)
        self._follow()

    def values(self) -> dict[str, Any]:
        """As in the rig file."""
        values = self.keys.in_file(self._applies)
        if self._other_labels:
            values["labels"] = self._other_labels | values.get("labels", {})
        return values

    def rig(self) -> Rig:
        try:
            return validate(self.values(), Rig, "The rig")
        except InputError as error:
            raise InputError(self._in_the_forms_words(str(error))) from error

    def _group(self, title: str, keys: Sequence[Key]) -> QGroupBox:
        box, layout = QGroupBox(title), form(*rows_of(keys))
        box.setLayout(layout)
        self._forms |= dict.fromkeys(keys, layout)
        return box

    def _follow(self) -> None:
        for key, layout in self._forms.items():
            layout.setRowVisible(key.widget, self._applies(key))
        self.changed.emit()

    def _applies(self, key: Key) -> bool:
        kind, name = self.keys["kind"].value(), key.path[-1]
        if len(key.path) > 1 and key.path[0].endswith("_fluid"):
            return bool(self.keys[key.path[0]].value() == {})
        if name == "hot_side":
            return bool(kind != "plate")
        if name in ("area_percent", "diameter_m", "wall_conductivity_percent"):
            return bool((kind == "double-pipe") == (name != "area_percent"))
        return name in KEYS_OF_KIND[kind] or not any(name in keys for keys in KEYS_OF_KIND.values())

    def _in_the_forms_words(self, message: str) -> str:
        """A limit is quoted in the file's unit, so that of a field in millimetres says so."""
        message = self.keys.naming_the_empty(message.removeprefix("The rig: "))

        def label(found: re.Match[str]) -> str:
            if (key := self.keys.get(found[1])) is None:
                return found[0]
            in_metres = ", in metres," if found[2] and key.label.endswith("(mm)") else ""
            return f"“{key.label}”{in_metres}{found[2] or ''}"

        return re.sub(r"(\w+[_.][\w.]*\w)( should)?", label, message)
