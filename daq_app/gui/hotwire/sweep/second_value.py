"""Both values of h: one big, the other directly below it, and their difference in words."""

from PySide6.QtWidgets import QCheckBox, QWidget

from daq_app.gui import remembered
from daq_app.gui.kit.labels import BigNumber, Label
from daq_app.gui.kit.layouts import column, fill
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import MainResult


class SecondValue(QWidget):
    """Goes under a screen's big number, and fills that too."""

    def __init__(self, big: BigNumber) -> None:
        super().__init__()
        self._big = big
        self._values: tuple[MainResult, MainResult] | None = None
        self.value, self.difference = Label(size=12, bold=True, wrap=True), Label(wrap=True)
        self.swap = QCheckBox("Published method &first")
        self.swap.setChecked(remembered.published_h_leads())
        self.swap.toggled.connect(self._swap)
        layout = column(self.value, self.difference, self.swap)
        layout.setSpacing(2)
        fill(self, layout)
        lines = big.layout()
        assert lines is not None
        lines.addWidget(self)
        lines.addWidget(big.detail)

    def show_values(self, values: tuple[MainResult, MainResult], difference: str) -> None:
        """`values` has the usual big one first."""
        self._values = values
        self.difference.setText(difference)
        self._show()

    def _swap(self, is_swapped: bool) -> None:
        remembered.remember_published_h_leads(is_swapped)
        self._show()

    def _show(self) -> None:
        if self._values is None:
            return
        first, second = self._values
        if self.swap.isChecked() and (second.value is not None or first.value is None):
            first, second = second, first
        self._big.show_result(first)
        self.value.setText(f"{second.caption}: {show_with_uncertainty(second.value, second.u95)}")
