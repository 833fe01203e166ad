"""The fields that say how a file is written. Each shows what was found until the user chooses."""

from dataclasses import replace
from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QSpinBox, QWidget

from daq_app.gui.kit.fields import ChoiceBox
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import fill
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.job import TableOptions
from daq_app.options.fields import Whole
from daq_app.tables import ReadOptions
from daq_app.tables.structure.table import Table

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp932": "Shift-JIS (cp932)",
}
DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces", "|": "bar"}
DECIMAL_MARKS = {".": "point", ",": "comma"}
DATE_ORDERS = {"dmy": "day first (dmy)", "mdy": "month first (mdy)", "ymd": "year first (ymd)"}
CHOICES = {
    "sheet": {},
    "encoding": ENCODINGS,
    "delimiter": DELIMITERS,
    "decimal": DECIMAL_MARKS,
    "dates": DATE_ORDERS,
}


class AutomaticBox(ChoiceBox):
    """Its first choice leaves the matter to the reader, and then says what that has found."""

    def __init__(self, name: str, chosen: str | None) -> None:
        super().__init__(
            TableOptions.kinds()[name].label.replace("&", ""), {None: "Automatic", **CHOICES[name]}
        )
        self.let_shrink()
        self.setMinimumContentsLength(8)
        self.set_value(chosen)

    def show_found(self, value: str | None) -> None:
        is_automatic = value is not None and self.currentIndex() == 0
        self.titles[None] = f"Found: {self.titles.get(value, value)}" if is_automatic else "Automatic"
        self.setItemText(0, self.titles[None])


class FormatBar(QWidget):
    changed = Signal()
    rearranged = Signal()  # the columns may now be other ones

    def __init__(self, options: ReadOptions, with_times: bool) -> None:
        super().__init__()
        self._boxes = {name: AutomaticBox(name, getattr(options, name)) for name in CHOICES}
        self.sheet, self.encoding, self.delimiter, self.decimal, self.dates = self._boxes.values()
        self.header_line = QSpinBox(minimum=-1, maximum=cast(Whole, TableOptions.kinds()["header_line"]).most)
        self.header_line.setKeyboardTracking(False)
        self.header_line.setSpecialValueText("Automatic")
        self.header_line.setValue(-1 if options.header_line is None else options.header_line)
        self.header_line.setToolTip("The number of the line with the columns' names, or 0 if there is none.")
        self._fields = OptionFields(TableOptions, "interval", "text_as_missing", "transposed")
        self.interval, self.text_as_missing, self.transposed = self._fields.widgets.values()
        self._fields.fill(
            TableOptions(
                interval=options.interval_s,
                text_as_missing=options.text_as_missing,
                transposed=options.transposed,
            )
        )
        for signal in (self.sheet.activated, self.delimiter.activated, self.transposed.clicked):
            signal.connect(self.rearranged)
        for signal in (
            *(box.activated for box in (self.encoding, self.decimal, self.dates)),
            self.header_line.valueChanged,
            self.interval.editingFinished,
            self.text_as_missing.toggled,
        ):
            signal.connect(self.changed)
        shown = [
            "sheet",
            "encoding",
            "delimiter",
            "decimal",
            "header_line",
            *["dates", "interval"] * with_times,
        ]
        fill(self, grid := QGridLayout())
        grid.setVerticalSpacing(2)
        for place, name in enumerate(shown):
            label, field = Label(self._fields.label(name)), getattr(self, name)
            label.setBuddy(field)
            grid.addWidget(label, 0, place)
            grid.addWidget(field, 1, place)
            grid.setColumnStretch(place, 3 if field is self.encoding else 2)
        grid.addWidget(self.transposed, 0, len(shown))
        grid.addWidget(self.text_as_missing, 1, len(shown))

    def applied_to(self, options: ReadOptions) -> ReadOptions:
        given = self._fields.given() | {name: box.value() for name, box in self._boxes.items()}
        given["header_line"] = None if self.header_line.value() < 0 else self.header_line.value()
        read = TableOptions(**given).read_options()
        return replace(read, columns=options.columns, units=options.units, skip=options.skip)

    def show_found(self, table: Table) -> None:
        chosen = self.sheet.value()
        self.sheet.offer({None: "Automatic"} | {name: name for name in table.sheets})
        self.sheet.setCurrentText(chosen or "")
        for box, found in (
            (self.sheet, table.sheet),
            (self.encoding, table.encoding),
            (self.delimiter, table.delimiter),
        ):
            box.show_found(found)
            box.setEnabled(found is not None)
        # Once found it is kept, as columns are then chosen by their numbers in this orientation.
        self.transposed.setChecked(table.options.transposed)
        self.decimal.show_found(table.decimal)
        found_line = f"Found: {table.header_line or 'none'}"
        self.header_line.setSpecialValueText(found_line if self.header_line.value() < 0 else "Automatic")
