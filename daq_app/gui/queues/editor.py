"""A queue's entries as a list that can be reordered and edited. What has begun stays as it is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QDialog, QWidget

from daq_app.gui.kit.fields import button, menu_button
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import column, fill, form, row
from daq_app.gui.kit.sizing import scaled
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.options.model import Options
from daq_app.plans import PLANS, plan_class
from daq_app.presentation.views import ResultTable
from daq_app.queues.entries import BETWEEN_RUNS, Entry
from daq_app.queues.state import DONE

TITLES = {
    "cta run": "Sweep",
    "cta track": "Tracking",
    "cta calibrate": "Calibration",
    "cta velocity": "Velocity record",
    "cta traverse": "Traverse",
    "cta scope": "Live signal",
    "exchanger run": "Campaign",
    "exchanger monitor": "Monitoring",
    "wait": "Wait",
    "prompt": "Prompt",
    "set": "Set an output",
}
ONE_COLUMN = 8  # fields


class EntryDialog(QDialog):
    def __init__(
        self, parent: QWidget, command: str, task: Options | None, accept: Callable[[Options], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(TITLES.get(command, command))
        self._model, self._accept = BETWEEN_RUNS.get(command) or plan_class(command), accept
        self.fields = OptionFields(self._model)
        self.notice = Notice(self.fields.reworded)
        if task:
            self.fields.fill(task)
        if "calibration" in self.fields.widgets:
            self.fields["calibration"].edit.setPlaceholderText("The queue's newest calibration")
        rows = self.fields.rows()
        half = len(rows) if len(rows) <= ONE_COLUMN else (len(rows) + 1) // 2
        self.ok_button = button("OK", self._finish, primary=True)
        forms = row(*((form(*part), 1) for part in (rows[:half], rows[half:]) if part))
        self.setLayout(column(forms, self.notice, row(None, button("Cancel", self.reject), self.ok_button)))
        self.ok_button.setDefault(True)
        self.setMinimumWidth(scaled(520 if half == len(rows) else 900))

    def _finish(self) -> None:
        with refusals_to(self.notice.error):
            self._accept(self._model(**self.fields.given()))
            self.accept()


class QueueEditor(QWidget):
    """`change` gets the whole new list, and shows it again when it has been taken."""

    def __init__(self, change: Callable[[list[Entry]], None]) -> None:
        super().__init__()
        self._change, self.entries, self.begun = change, list[Entry](), 0
        self.table = TextTable(cuts_prose=True)
        self.table.setSelectionMode(TextTable.SelectionMode.SingleSelection)
        self.table.itemSelectionChanged.connect(self._enable)
        self.table.doubleClicked.connect(lambda _: self.edit())
        self.dialog: EntryDialog | None = None
        commands = (*PLANS, *BETWEEN_RUNS)
        self.add_button = menu_button(
            "&Add", {f"{TITLES.get(each, each)}…": partial(self.add, each) for each in commands}
        )
        self.buttons = {
            "edit": button("&Edit…", self.edit),
            "repeat": button("Repea&t", lambda: self._splice(0, [self.entries[self._row]])),
            "up": button("Move &up", partial(self._move, -1)),
            "down": button("Move &down", partial(self._move, 1)),
            "remove": button("&Remove", lambda: self._splice(1, [])),
        }
        fill(self, row((self.table, 1), column(self.add_button, *self.buttons.values(), None)))

    def show_entries(
        self, entries: Sequence[Entry], table: ResultTable | None = None, begun: int = 0
    ) -> None:
        self.entries, self.begun = list(entries), begun
        plain = ResultTable(
            "", ["Entry", "What"], [[str(number), str(each)] for number, each in enumerate(entries, 1)]
        )
        table = table or plain
        done = [at for at, cells in enumerate(table.rows[:begun]) if set(cells) & set(DONE)]
        self.table.show_table(table, greyed=done)
        self._enable()

    def add(self, command: str) -> None:
        """After the chosen entry, or at the end."""

        def accept(task: Options) -> None:
            place = max(self._row + 1, self.begun) if self._row >= 0 else len(self.entries)
            self._change([*self.entries[:place], Entry(task), *self.entries[place:]])

        self._open(EntryDialog(self, command, None, accept))

    def edit(self) -> None:
        if self._row >= self.begun:
            entry = self.entries[self._row]
            self._open(
                EntryDialog(
                    self, entry.command, entry.task, lambda task: self._splice(1, [replace(entry, task=task)])
                )
            )

    @property
    def _row(self) -> int:
        return -1 if (chosen := self.table.selected_row()) is None else chosen

    def _open(self, dialog: EntryDialog) -> None:
        self.dialog = dialog
        dialog.show()  # not modal: Stop stays within reach

    def _splice(self, count: int, entries: list[Entry], shift: int = 0) -> None:
        place = self._row + shift
        self._change([*self.entries[:place], *entries, *self.entries[place + count :]])

    def _move(self, step: int) -> None:
        place, first = self._row, min(self._row, self._row + step)
        self._splice(2, self.entries[first : first + 2][::-1], first - place)
        self.table.selectRow(place + step)

    def _enable(self) -> None:
        place = self._row
        for each in self.buttons.values():
            each.setEnabled(place >= self.begun)
        self.buttons["up"].setEnabled(place > self.begun)
        self.buttons["down"].setEnabled(self.begun <= place < len(self.entries) - 1)
