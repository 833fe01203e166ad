"""The page that lists a folder tree of sessions, to search it and to choose some."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit, QSplitter, QWidget

from daq_app.gui.kit import fields
from daq_app.gui.kit.fields import ChoiceBox, named
from daq_app.gui.kit.labels import Heading, Label, Notice
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.kit.progress import WorkBar
from daq_app.gui.kit.tasks import Background
from daq_app.gui.remembered import last_browsed, remember_browsed
from daq_app.gui.session_actions import EXPORTS
from daq_app.gui.studies import many
from daq_app.gui.studies.preview import Preview
from daq_app.gui.studies.session_list import Row, SessionList
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning
from daq_app.studies.columns import COLUMNS, cells, sort_key
from daq_app.studies.index import KIND_WORDS, list_sessions, matching
from daq_app.system.folders import sessions_folder

TYPING_MS = 150
STATES: dict[str, Callable[[Json], object]] = {
    "Any state": lambda _: True,
    "Measured": lambda entry: entry.get("simulated") is False,
    "Simulated": lambda entry: entry.get("simulated"),
    "Amended": lambda entry: entry.get("amended"),
    "Incomplete or faulty": lambda entry: entry["problem"] or not entry["complete"],
}


class BrowserPage(QWidget):
    session_made = Signal(Path)
    study_wanted = Signal(object, str)  # sessions or a folder, and the words to find in it

    def __init__(self) -> None:
        super().__init__()
        self.notice, self.table, self.preview = Notice(), SessionList(), Preview()
        self.scanning, self.acting = WorkBar(self._refuse), WorkBar(self.notice.error)
        self.sifting = Background(self, self.notice.error)
        self.folder, self._all = last_browsed() or sessions_folder(), list[Row]()
        self.folder_field = named(QLineEdit(str(self.folder)), "Folder")
        self.folder_field.returnPressed.connect(
            lambda: self.browse(Path(self.folder_field.text().strip('" ')))
        )
        self.search = named(
            QLineEdit(placeholderText="Find by name, title, operator, tag, probe or note"), "Find"
        )
        self.search.setClearButtonEnabled(True)
        kinds = {kind: word.capitalize() for word, kind in KIND_WORDS.items()}
        self.kinds = ChoiceBox("Kind", {None: "Any kind", **kinds}, self._sift)
        self.states = ChoiceBox("State", list(STATES), self._sift)
        typing = QTimer(self, singleShot=True, interval=TYPING_MS)
        typing.timeout.connect(self._sift)
        self.search.textChanged.connect(lambda _: typing.start())
        self.table.horizontalHeader().sortIndicatorChanged.connect(lambda *_: self._sift())
        self.table.selectionModel().selectionChanged.connect(lambda *_: self._note_choice())
        self.table.activated.connect(
            lambda index: self.session_made.emit(Path(self.table.rows[index.row()][0]["path"]))
        )

        self.count = Label(muted=True)
        self.open_button = fields.button("&Open", lambda: self.session_made.emit(self._chosen()[0]))
        self.amend_button = fields.button("&Amend…", self._amend)
        self.export_button = fields.menu_button(
            "&Export", {name: partial(self._export, name) for name in EXPORTS}
        )
        self.study_button = fields.button("&Study", self._study, primary=True)
        again = fields.button("Refresh", lambda: self.browse(self.folder))
        again.setShortcut(QKeySequence("F5"))
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        both.addWidget(self.table)
        both.addWidget(self.preview)
        both.setSizes([600, 400])
        actions = self.open_button, self.amend_button, self.export_button, self.study_button
        self.setLayout(
            column(
                row(
                    Heading("Sessions"),
                    (self.folder_field, 1),
                    fields.button("Folder…", self._choose_folder),
                    again,
                ),
                row((self.search, 1), self.kinds, self.states),
                self.notice,
                (both, 1),
                row(self.count, self.scanning, self.acting, None, *actions),
            )
        )
        self.browse(self.folder)
        self._note_choice()
        QTimer.singleShot(0, self.search, self.search.setFocus)

    def browse(self, folder: Path) -> None:
        def scan(progress: Callable[[float], None]) -> tuple[list[Row], list[LabWarning]]:
            listing = list_sessions(folder, progress)
            return [
                (entry, tuple(cells(entry, folder).values())) for entry in listing.entries
            ], listing.warnings

        def show(found: tuple[list[Row], list[LabWarning]]) -> None:
            self.folder, self._all = folder, found[0]
            remember_browsed(folder.absolute())
            if found[1]:
                self.notice.warn(found[1])
            self._sift()

        self.folder_field.setText(str(folder))
        self.count.setText("Reading the sessions…")
        self.scanning.run(scan, show)

    def _refuse(self, message: str) -> None:
        self.notice.error(message)
        self.folder_field.setText(str(self.folder))
        self._note_choice()

    def _sift(self) -> None:
        rows, folder, find, kind = self._all, self.folder, self.search.text(), self.kinds.value()
        (by, is_falling), has_state = self.table.order(), STATES[self.states.currentText()]

        def sifted() -> tuple[list[Row], list[bool]]:
            found = {id(entry) for entry in matching((entry for entry, _ in rows), folder, find, kind)}
            kept, key = (
                [each for each in rows if id(each[0]) in found and has_state(each[0])],
                sort_key(by, folder),
            )
            kept.sort(key=lambda each: key(each[0]), reverse=is_falling)
            return kept, [not rows or any(each[1][at] for each in rows) for at in range(len(COLUMNS))]

        def show(found: tuple[list[Row], list[bool]]) -> None:
            self.table.show_rows(*found)
            self._note_choice()

        self.sifting.run(sifted, show)

    def _chosen(self) -> list[Path]:
        return [Path(entry["path"]) for entry in self.table.chosen()]

    def _note_choice(self) -> None:
        chosen, shown = self.table.chosen(), len(self.table.rows)
        if not self.scanning.background.busy:
            more = (
                f", {len(chosen)} chosen" if chosen else ". Choose several with Ctrl or Shift." * (shown > 1)
            )
            self.count.setText(f"{shown} of {len(self._all)} sessions{more}")
        self.open_button.setEnabled(len(chosen) == 1)
        self.amend_button.setEnabled(bool(chosen))
        self.export_button.setEnabled(bool(chosen))
        self.study_button.setEnabled(bool(shown))
        self.study_button.setText("&Study these" if chosen else "&Study all shown")
        self.preview.show_entry(chosen[-1] if chosen else None)

    def _choose_folder(self) -> None:
        if folder := fields.choose_folder(self, "A folder of sessions", self.folder):
            self.notice.dismiss()
            self.browse(folder)

    def _study(self) -> None:
        """A study of the folder itself takes later sessions too."""
        if self.table.chosen() or self.kinds.currentIndex() or self.states.currentIndex():
            self.study_wanted.emit(
                self._chosen() or [Path(entry["path"]) for entry, _ in self.table.rows], ""
            )
        else:
            self.study_wanted.emit([self.folder], self.search.text())

    def _amend(self) -> None:
        paths, kinds = self._chosen(), {entry.get("kind") for entry in self.table.chosen()}

        def ask(model: many.Model) -> None:
            self.dialog = many.AmendDialog(self, paths, model)
            self.dialog.accepted.connect(lambda: self._say_done([f"Changed {len(paths)} of the sessions."]))
            self.dialog.open()

        self.acting.run(lambda _: many.corrections_of(kinds), ask)

    def _export(self, name: str) -> None:
        paths, root = self._chosen(), self.folder
        if folder := fields.choose_folder(self, "Export into", root):
            self.acting.run(partial(many.export_all, paths, root, folder, name), self._say_done)

    def _say_done(self, lines: Sequence[str]) -> None:
        self.notice.say("warning" if lines[1:] else "info", lines)
        self.browse(self.folder)
