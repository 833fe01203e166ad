"""The start page's line about each bench that has been set up, with the next thing to do on it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from daq_app.gui.kit.fields import link_button
from daq_app.gui.kit.labels import ElidedLabel, Label
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.remembered import last_bench, last_calibration, last_probe, last_rig

TITLES = {"cta": "Your hot-wire bench:", "exchanger": "Your exchanger's bench:"}


class OwnBenches(QWidget):
    page_wanted = Signal(str)
    change_wanted = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        lines = list(self._lines())
        layout = column(*lines)
        layout.setSpacing(0)
        fill(self, layout)
        if not lines:
            self.hide()

    def _lines(self) -> Iterator[QLayout]:
        for kind, title in TITLES.items():
            with suppress(OSError):  # it may have been moved since
                if path := last_bench(kind):
                    text = path.read_text(encoding="utf-8", errors="replace")
                    is_simulated = re.search(r"(?m)^simulated *= *true|^[^#\n]*simulated[+\w]*://", text)
                    plant = last_probe() if kind == "cta" else (rig := last_rig()) and rig.stem
                    name = (
                        path.stem
                        + " (simulated)" * bool(is_simulated)
                        + f", with {Path(plant or '').name}" * bool(plant)
                    )
                    words, page = _next_step(kind)
                    label = ElidedLabel()
                    label.setText(name)
                    yield row(
                        Label(f"{title} ", bold=True),
                        (label, 1),
                        link_button(f"Next: {words}", partial(self.page_wanted.emit, page)),
                        link_button("Change the bench…", partial(self.change_wanted.emit, path)),
                    )


def _next_step(kind: str) -> tuple[str, str]:
    if kind == "exchanger":
        return ("run the rig" if last_rig() else "describe your rig, and run it"), "exchanger"
    if not last_probe():
        return "describe your probe", "probes"
    return ("measure velocity", "velocity") if last_calibration() else ("calibrate the probe", "calibrate")
