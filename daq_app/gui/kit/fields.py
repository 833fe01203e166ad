"""Input widgets. Number fields take a decimal comma or point, and raise InputError when read."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QLineEdit, QMenu, QPushButton, QWidget

from daq_app.gui.kit import theme
from daq_app.gui.kit.layouts import fill, row
from daq_app.presentation.notation import parse_number, parse_numbers
from daq_app.sessions.recent import last_sessions_folder

Widget = TypeVar("Widget", bound=QWidget)
Titles = Mapping[Any, str] | Sequence[str]  # by value, or each its own value
TABLE_FILES = (
    "Tables and logs (*.csv *.txt *.tsv *.dat *.lvm *.tdms *.xlsx *.xls *.ods *.mat *.npy *.npz)"
    ";;All files (*)"
)
LIST_HINT = "Separate the numbers with semicolons or spaces."
TOML_FILES = "TOML files (*.toml);;All files (*)"
SESSION_FILES = "HeatBench sessions (*.heatbench);;All files (*)"


class NumberField(QLineEdit):
    def __init__(self, name: str, value: float | None = None, placeholder: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(placeholder)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.0000"))
        self.set_value(value)

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value:.10g}")

    def value(self) -> float:
        return parse_number(self.text(), self.accessibleName())

    def values(self) -> tuple[float, ...]:
        return parse_numbers(self.text(), self.accessibleName())

    def optional_value(self) -> float | None:
        return self.value() if self.text().strip() else None


class ChoiceBox(QComboBox):
    """Titles that stand for values. If it is made editable, other text stands for itself."""

    def __init__(self, name: str, titles: Titles = (), on_change: Callable[[], object] | None = None) -> None:
        super().__init__(insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.setAccessibleName(name)
        self.offer(titles)
        if on_change:
            self.currentIndexChanged.connect(lambda _: on_change())

    def offer(self, titles: Titles) -> None:
        pairs = titles.items() if isinstance(titles, Mapping) else zip(titles, titles, strict=True)
        self.titles: dict[Any, str] = dict(pairs)
        self.clear()
        self.addItems(list(self.titles.values()))

    def let_shrink(self) -> None:
        """For titles that are longer than there may be room for."""
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def set_value(self, value: Any, title: str = "") -> None:
        """A value that is not on offer is added, under this title."""
        if value in self.titles:
            self.setCurrentIndex(list(self.titles).index(value))
        elif not self.isEditable():
            self.titles[value] = title or str(value)
            self.addItem(self.titles[value])
        self.setCurrentText(self.titles.get(value, str(value)))

    def value(self) -> Any:
        if not self.isEditable():
            return list(self.titles)[self.currentIndex()] if self.titles else None
        text = self.currentText().strip()
        return next((value for value, title in self.titles.items() if title == text), text)


class FileField(QWidget):
    """A path with a Browse button; the placeholder says what an empty field means."""

    changed = Signal()

    def __init__(self, name: str, filters: str, placeholder: str = "", saving: bool = False) -> None:
        super().__init__()
        self.edit = QLineEdit()
        self.edit.setAccessibleName(name)
        self.edit.setPlaceholderText(placeholder)
        self.edit.editingFinished.connect(self.changed)
        self.setFocusProxy(self.edit)

        def browse() -> None:
            if chosen := (choose_new_file if saving else choose_file)(self, name, filters):
                self.set_path(chosen)

        fill(self, row(self.edit, button("Browse…", browse)))

    def set_path(self, path: Path | None) -> None:
        self.edit.setText(str(path or ""))
        self.changed.emit()

    def path(self) -> Path | None:
        text = self.edit.text().strip().strip('"')  # Windows' "Copy as path" adds the quotes
        return Path(text) if text else None


def named(widget: Widget, name: str) -> Widget:
    """For screen readers."""
    widget.setAccessibleName(name)
    return widget


def button(text: str, action: Callable[[], object], primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.clicked.connect(lambda: action())
    if primary:
        paint_button(made, theme.ACCENT)
    return made


def menu_button(text: str, actions: Mapping[str, Callable[[], object]]) -> QPushButton:
    made = QPushButton(text)
    made.setMenu(menu := QMenu(made))
    for title, action in actions.items():
        menu.addAction(title, action)
    return made


def link_button(text: str, action: Callable[[], object]) -> QPushButton:
    """For lists of choices, in which framed buttons would crowd each other."""
    made = button(text, action)
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    made.setStyleSheet(
        "QPushButton { border: none; padding: 3px 4px; text-align: left; color: palette(link); }"
        f"QPushButton:focus, QPushButton:hover {{ background: {theme.tint(theme.COLD)}; }}"
    )
    return made


def paint_button(painted: QPushButton, colour: str) -> None:
    painted.setStyleSheet(
        "QPushButton { font-weight: bold; border: 2px solid transparent; border-radius: 4px;"
        f" padding: 5px 16px; background: {colour}; color: white; }}"
        "QPushButton:focus, QPushButton:hover { border-color: palette(text); }"
        f"QPushButton:disabled {{ background: {theme.tint(theme.NEUTRAL)}; color: {theme.NEUTRAL}; }}"
    )


def choose_file(parent: QWidget, title: str, filters: str) -> Path | None:
    """A session is sought where the last one was."""
    folder = last_sessions_folder() if filters == SESSION_FILES else ""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), filters)
    return Path(name) if name else None


def choose_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def save_dialog(parent: QWidget, title: str, suggestion: Path, filters: Sequence[str]) -> QFileDialog:
    """A name that has no ending gets that of the chosen filter."""

    def follow(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.rpartition("*.")[2].rstrip(")"))

    dialog = QFileDialog(parent, title, str(suggestion))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(filters)
    dialog.filterSelected.connect(follow)
    follow(filters[0])
    return dialog


def choose_new_file(parent: QWidget, title: str, filters: str, suggestion: Path | str = "") -> Path | None:
    """The dialog itself asks before an existing file is chosen."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggestion), filters)
    return Path(name) if name else None
