"""Amending and exporting several sessions at once."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from pkgutil import resolve_name

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from daq_app.experiments import EXPERIMENTS, replay_session
from daq_app.gui.kit.fields import button, named
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.sizing import SidePanel, scaled
from daq_app.gui.kit.tasks import Background
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.session_actions import EXPORTS
from daq_app.problems import InputError
from daq_app.sessions.amending import amend_sessions, undo_amendments
from daq_app.sessions.corrections import KindCorrections
from daq_app.sessions.reader import open_session

Model = type[KindCorrections]


def corrections_of(kinds: Collection[str | None]) -> Model:
    """Sessions of several kinds take only what every session does."""
    first, *others = kinds
    if others or first not in EXPERIMENTS:
        return KindCorrections
    model: Model = resolve_name(f"daq_app.{EXPERIMENTS[first].experiment}").corrections
    return model


class AmendDialog(QDialog):
    def __init__(self, parent: QWidget, paths: Sequence[Path], model: Model) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Amend {paths[0].stem if len(paths) == 1 else f'{len(paths)} sessions'}")
        self.notice, self.fields, self._paths = Notice(), OptionFields(model, *model.offered()), paths
        self.reason = named(QLineEdit(placeholderText="Why: it is stored with the correction"), "Reason")
        self.background = Background(self, self._refuse)
        self.keep_button = button("&Amend", self._amend, primary=True)
        self.keep_button.setDefault(True)
        undo = button("Undo each one's last", lambda: self._store(lambda: undo_amendments(paths)))
        hint = "Samples and events never change. If one session cannot take the correction, none is changed."
        self.resize(scaled(520), scaled(520))
        self.setLayout(
            column(
                Label(hint, wrap=True, muted=True),
                (SidePanel(column(form(*self.fields.rows()), None), 520), 1),
                form(("Reason", self.reason)),
                self.notice,
                row(undo, None, button("Cancel", self.reject), self.keep_button),
            )
        )

    def reject(self) -> None:
        if not self.background.busy:
            super().reject()

    def _amend(self) -> None:
        given, reason = self.fields.given(), self.reason.text()
        self._store(lambda: amend_sessions(self._paths, reason, given, replay_session))

    def _store(self, change: Callable[[], object]) -> None:
        self.notice.info("Storing…")
        self.setEnabled(False)  # a second click would store it twice
        self.background.run(change, lambda _: self.accept())

    def _refuse(self, message: str) -> None:
        self.setEnabled(True)
        self.notice.error(self.fields.reworded(message.replace("--reason", "The reason")))


def export_all(
    paths: Sequence[Path], root: Path, folder: Path, name: str, progress: Callable[[float], None]
) -> list[str]:
    """Says how many were written, and then what went wrong. No file is replaced."""
    from daq_app.reports.export import export_session

    (what, decimal_comma), ending = EXPORTS[name], name.rpartition("*")[2].rstrip(")")
    written, faults = 0, []
    for done, path in enumerate(paths):
        progress(done / len(paths))
        stem = "_".join(path.relative_to(root).with_suffix("").parts) + f"_{what}" * (ending == ".csv")
        try:
            if (target := folder / f"{stem}{ending}").exists():
                raise InputError(f"{target.name} already exists.")
            warnings = export_session(open_session(path), target, what, decimal_comma)
            faults += [each.message for each in warnings if each.code == "damaged"]
            written += 1
        except InputError as error:
            faults.append(f"{path.name} is not exported: {error}")
    return [f"Exported {written} of {len(paths)} sessions into {folder}.", *faults]
