"""The first step: which of the usual benches the lab has."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QGridLayout, QRadioButton, QWidget

from daq_app.bench.draft import Draft
from daq_app.bench.presets import EXTRAS, PRESETS, extra_in
from daq_app.gui.bench_setup.diagram import WiringDiagram
from daq_app.gui.bench_setup.parts import Choice, FormArea
from daq_app.gui.bench_setup.wording import RIGS
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, panel, row

OWN = "This is the bench as it stands. Its instruments are in the next step."
SIMULATED = (
    "Simulators stand in for the instruments that you have chosen, so you can try every step without "
    "hardware. Untick it to go on with the real ports and settings."
)


class ChoiceStep(QWidget):
    bench_chosen = Signal(str)
    extra_chosen = Signal(str, str)
    simulation_chosen = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {key: QRadioButton(bench.title) for key, bench in PRESETS.items()}
        self._group = QButtonGroup(self)
        listed: list[QWidget] = []
        for kind, title in RIGS.items():
            listed.append(heading := Label(title, bold=True))
            heading.setContentsMargins(0, 10 * (len(listed) > 1), 0, 0)
            listed += [self.buttons[key] for key in PRESETS if PRESETS[key].kind == kind]
        for index, each in enumerate(self.buttons.values()):
            self._group.addButton(each, index)
        self._group.idToggled.connect(
            lambda index, on: self.bench_chosen.emit([*PRESETS][index]) if on else None
        )
        benches = FormArea()
        benches.fill(*listed)
        benches.setMinimumWidth(max(each.sizeHint().width() for each in listed) + 30)
        self.diagram, self.advice = WiringDiagram(), Label(wrap=True)
        self.extras = {
            key: Choice({title: title for title in choices}) for key, (_, choices) in EXTRAS.items()
        }
        grid = QGridLayout()
        for index, (key, choice) in enumerate(self.extras.items()):
            choice.setAccessibleName(EXTRAS[key][0])
            choice.currentTextChanged.connect(lambda text, key=key: self.extra_chosen.emit(key, text))
            grid.addWidget(Label(EXTRAS[key][0]), 0, index)
            grid.addWidget(choice, 1, index)
        self._extras = panel(grid)
        self.simulated = QCheckBox("Tr&y it on simulators")
        self.simulated.clicked.connect(self.simulation_chosen)
        left = column((benches, 1), self.simulated)
        self.setLayout(row(left, (column(self.advice, (self.diagram, 1), self._extras), 1)))

    def show_draft(self, draft: Draft, preset: str | None, is_rehearsal: bool) -> None:
        """`usual` is the bench that it began as, unless it came from a file."""
        with QSignalBlocker(self._group):
            self._group.setExclusive(False)
            for key, each in self.buttons.items():
                each.setChecked(key == preset)
            self._group.setExclusive(True)
        self.simulated.setChecked(draft.simulated)
        self.simulated.setEnabled(is_rehearsal or not draft.simulated)
        self.advice.setText(SIMULATED if is_rehearsal else PRESETS[preset].advice if preset else OWN)
        self.diagram.show_bench(draft)
        self._extras.setVisible(draft.kind == "cta")
        for key, choice in self.extras.items():
            with QSignalBlocker(choice):
                choice.choose(extra_in(draft, key))
