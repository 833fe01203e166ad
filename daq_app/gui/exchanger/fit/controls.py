"""The choices for a fit: method, forms, and each constant's freedom, value and bounds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from daq_app.exchanger.fit.data import FitData
from daq_app.exchanger.fit.request import FORM_NAMES, FitRequest
from daq_app.gui.kit.fields import ChoiceBox, button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, form, panel
from daq_app.gui.kit.sizing import SidePanel, scaled
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.exchanger import ExchangerFit
from daq_app.physics.film_model import FilmModel
from daq_app.physics.nusselt_formula import EXAMPLE

WIDTH = 330
DEFAULT = "Default for this rig"


class FormBox(ChoiceBox):
    """A form of Nu from the list, or a formula that is typed in."""

    def __init__(self, name: str, on_change: Callable[[], object]) -> None:
        super().__init__(name, {None: DEFAULT, **FORM_NAMES, EXAMPLE: EXAMPLE}, on_change)
        self.setLineEdit(edit := QLineEdit())
        edit.editingFinished.connect(on_change)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.let_shrink()
        self.setToolTip("Choose a form, or type a formula in Re, Pr, Gz and d/L. Other names are constants.")

    def given(self) -> str | None:
        return (self.value() or None) if self.isEnabled() else None


class ConstantRow:
    def __init__(self, name: str) -> None:
        self.free = QCheckBox(name)
        self.free.setToolTip("Ticked: fitted, starting from its value. Not ticked: fixed at its value.")
        self.value, self.low, self.high = QLineEdit(), QLineEdit(), QLineEdit()
        for field, what in zip(self.fields, ("Value", "Lower bound", "Upper bound"), strict=True):
            field.setAccessibleName(f"{what} of {name}")
            field.setMinimumWidth(40)

    @property
    def fields(self) -> tuple[QLineEdit, ...]:
        return self.value, self.low, self.high


class FitControls(SidePanel):
    """Until the user ticks a constant, the free ones follow what the states can bear."""

    changed = Signal()

    def __init__(self) -> None:
        layout = column()
        super().__init__(layout, WIDTH, 4)
        self.fields = OptionFields(ExchangerFit, "method", "duty", "area")
        self.method, self.duty, self.area = self.fields.widgets.values()
        self.fields.changed.connect(self.changed)
        self.inner_form = FormBox("Nu inside", self.changed.emit)
        self.outer_form = FormBox("Nu outside", self.changed.emit)
        self.ties = QLineEdit()
        self.ties.setToolTip(
            "Inequalities between constants or formulas of them, with semicolons between them."
        )
        self.ties.editingFinished.connect(self.changed)
        self.rows: dict[str, ConstantRow] = {}
        self._user_ticked = False
        self._model_key: tuple[str, ...] = ()
        self._grid_place = column()
        self._grid = QWidget()
        choices = form(
            ("Method", self.method),
            ("Nu inside", self.inner_form),
            ("Nu outside", self.outer_form),
            ("Duty", self.duty),
            ("k on the", self.area),
        )
        choices.setVerticalSpacing(2)
        reset = button("Back to the default constants", self.reset)
        layout.addLayout(column(choices, self._grid_place, form(("Ties", self.ties)), reset, None))

    def reset(self) -> None:
        self._model_key = ()
        self.ties.clear()
        self.changed.emit()

    def request(self, data: FitData) -> FitRequest:
        """Also brings the rows of constants in line with the forms and these states."""
        given = {"method": self.method.value(), "area": self.area.value()}
        for box in (self.inner_form, self.outer_form):
            box.setEnabled(ExchangerFit(**given).request().method_for(data) != "wilson")
        self.area.setEnabled(len(set(data.areas.values())) > 1)
        given |= {"inner_form": self.inner_form.given(), "outer_form": self.outer_form.given()}
        request = ExchangerFit(**given).request()
        model = request.model(data)
        self._list_constants(model)
        if not self._user_ticked:
            default = request.free_constants(data, model)
            for name, row in self.rows.items():
                row.free.setChecked(name in default)
        rows = self.rows.items()
        named = ExchangerFit(
            **given,
            free=[name for name, row in rows if row.free.isChecked()],
            set={name: text for name, row in rows if (text := row.value.text().strip())},
            bound={name: (row.low.text(), row.high.text()) for name, row in rows},
            tie=list(filter(str.strip, self.ties.text().split(";"))),
        ).request()
        is_default = not self._user_ticked and replace(named, free=None).is_default_for(data)
        return request if is_default else named

    def show_held(self, values: Mapping[str, float]) -> None:
        """The default fit chooses its own exponents, which the empty fields should not belie."""
        for name in self.rows.keys() & values.keys():
            self.rows[name].value.setPlaceholderText(f"{values[name]:.3g}")

    def _list_constants(self, model: FilmModel) -> None:
        if (
            key := (str(model.inner.form), str(model.outer.form), *(c.name for c in model.constants))
        ) != self._model_key:
            self._model_key, self._user_ticked = key, False
            self._lay_out(model)
        for constant in model.constants:
            self.rows[constant.name].value.setPlaceholderText(f"{constant.literature:.3g}")
        pair = [film.constants[1].name for film in model.films[::-1] if len(film.constants) > 1]
        self.ties.setPlaceholderText(f"such as {pair[0]} <= {pair[1]}" if len(pair) == 2 else "")

    def _lay_out(self, model: FilmModel) -> None:
        self.rows = {constant.name: ConstantRow(constant.name) for constant in model.constants}
        equations = {film.constants[0].name: film.equation() for film in model.films if film.constants}
        grid = QGridLayout()
        grid.setSpacing(2)
        grid.setColumnMinimumWidth(1, scaled(75))
        for place, title in enumerate(("Free", "Value", "Min.", "Max.")):
            grid.addWidget(Label(title, bold=True), 0, place)
        for name, row in self.rows.items():
            if name in equations:
                grid.addWidget(Label(equations[name], muted=True, wrap=True), grid.rowCount(), 0, 1, 4)
            line = grid.rowCount()
            for place, widget in enumerate((row.free, *row.fields)):
                grid.addWidget(widget, line, place)
            row.free.clicked.connect(self._ticked)
            for field in row.fields:
                field.editingFinished.connect(self.changed)
        old, self._grid = self._grid, panel(grid)
        self._grid_place.addWidget(self._grid)
        old.hide()
        old.deleteLater()
        order = [self.area, *(w for row in self.rows.values() for w in (row.free, *row.fields)), self.ties]
        for before, after in pairwise(order):
            self.setTabOrder(before, after)

    def _ticked(self) -> None:
        self._user_ticked = True
        self.changed.emit()
