"""Compensates a log, as `cta compensate` does."""

from typing import Any

from daq_app.gui.hotwire.source_pages import LogPage, example
from daq_app.gui.kit.fields import SESSION_FILES, FileField
from daq_app.gui.kit.layouts import form, row
from daq_app.hotwire.compensation.experiment import H
from daq_app.hotwire.compensation.log import COLUMNS
from daq_app.jobs.logs import CtaCompensate


class CompensationPage(LogPage):
    def __init__(self) -> None:
        hint = "Times, an unheated wire's temperatures and, optionally, h"
        super().__init__(hint, COLUMNS, CtaCompensate)
        self.h = FileField(
            "Tracked session", SESSION_FILES, "The cold wire's h, a tracked session, or the log's column"
        )
        self.h.changed.connect(self.reload)
        self.offer_example(self.open_example)
        rows = self.fields.rows
        limits = row(self.fields["bandwidth"], form(*rows("time_offset")))
        inputs = row(
            (form(("Log", self.source), *rows("probe")), 1),
            (form((f"&h ({H.unit})", self.h), (self.fields.label("bandwidth"), limits)), 1),
        )
        self.arrange(inputs, "Choose a log of an unheated wire's temperature, the probe, and its measured h.")

    def given(self) -> dict[str, Any]:
        return super().given() | {"h": self.h.path()}

    def open_example(self) -> None:
        self.fields["probe"].box.setCurrentText("S2")
        self.h.edit.clear()
        self.file.set_path(example("cold_wire.csv"))
