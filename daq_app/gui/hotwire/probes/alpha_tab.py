"""Finds α and β from resistances at several temperatures, and hands them to the probe's form."""

import numpy as np
from PySide6.QtWidgets import QWidget

from daq_app.gui.hotwire.probes.form import ProbeForm
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit import fields
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.tasks import refusals_to
from daq_app.hotwire.probes.alpha_fit import AlphaFit, fit_alpha
from daq_app.hotwire.probes.library import REFERENCE_C
from daq_app.hotwire.probes.probe import Probe
from daq_app.jobs.probes import CtaAlpha
from daq_app.problems import InputError, LabWarning
from daq_app.tables.toml_files import validate

ANY_WIRE = {"diameter_m": 1e-6, "length_m": 0.1, "alpha_per_K": 0.004, "r0_ohm": 1.0, "t0_K": 293.15}


class AlphaTab(QWidget):
    def __init__(self, probe_form: ProbeForm) -> None:
        super().__init__()
        self._form = probe_form
        self.fit: AlphaFit | None = None
        self.temperatures = fields.NumberField("Temperatures", placeholder="20; 35; 50; 65")
        self.resistances = fields.NumberField(
            "Resistances", placeholder="One for each temperature, with the leads"
        )
        self.result = Label(size=13, bold=True, wrap=True)
        self.notice = Notice()
        awaits = "Your readings, and the curve that gives α,"
        self.plot = Plot("Temperature (°C)", "R without the leads (Ω)", legend=False, awaits=awaits)
        self.use_button = fields.button("&Use for this probe", self._use)
        self.use_button.setEnabled(False)
        for field in (self.temperatures, self.resistances):
            field.setToolTip(fields.LIST_HINT)
            field.editingFinished.connect(self.refit)
        self.setLayout(
            column(
                form(("T&emperatures (°C)", self.temperatures), ("Res&istances (Ω)", self.resistances)),
                row(fields.button("Read a table…", self._read_table), None, self.use_button),
                self.result,
                self.notice,
                (self.plot, 1),
            )
        )

    def refit(self, *warnings: LabWarning) -> None:
        self._show(None)
        if not (self.temperatures.text().strip() and self.resistances.text().strip()):
            return
        with refusals_to(self.notice.error):
            lists = np.array(self.temperatures.values()), np.array(self.resistances.values())
            lead_ohm = self._form.fields["lead_resistance_ohm"].value() or 0.0
            fit = fit_alpha(*lists, REFERENCE_C, lead_ohm, self._probe())
            self._show(fit)
            self.notice.warn([*warnings, *fit.warnings])

    def _probe(self) -> Probe | None:
        """Only its curve matters here, so what the form still lacks is made up."""
        try:
            return validate(ANY_WIRE | self._form.keys(), Probe, "The probe")
        except InputError:
            return None

    def _show(self, fit: AlphaFit | None) -> None:
        self.fit = fit
        self.use_button.setEnabled(fit is not None)
        self.notice.dismiss()
        self.plot.clear()
        self.result.setText(
            "α = {} 1/K (U95),  R0 = {} Ω at {} °C\nβ in 10⁻⁶/K²: {}".format(*fit.table().rows[0])
            if fit
            else ""
        )
        if fit:
            self.plot.draw(fit.figure())

    def _read_table(self) -> None:
        if not (path := fields.choose_file(self, "Open temperatures and resistances", fields.TABLE_FILES)):
            return
        with refusals_to(lambda message: self.notice.error(for_the_window(message, path))):
            fit = CtaAlpha().run(path).found
            self.temperatures.setText("; ".join(f"{value:.10g}" for value in fit.temperatures_C))
            self.resistances.setText("; ".join(f"{value:.10g}" for value in fit.resistances_ohm))
            self.refit(*fit.warnings)

    def _use(self) -> None:
        self.refit()  # the leads may have been changed since
        with refusals_to(self.notice.error):
            if fit := self.fit:
                self._form.set_keys(fit.stored_in(self._form.keys()))
                self._form.edited.emit()
