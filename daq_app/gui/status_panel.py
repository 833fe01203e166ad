"""The top of a run and of its replay: what is going on, what to do next, and alarms."""

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from daq_app.acquisition.status import RunStatus
from daq_app.gui.kit import theme
from daq_app.gui.kit.labels import ElidedLabel, Label, Notice, SimulatedBadge
from daq_app.gui.kit.layouts import column, fill, panel, row
from daq_app.gui.kit.sizing import scaled
from daq_app.presentation.notation import show_duration


class StatusPanel(QWidget):
    """`controls` go at the top right, and `answer` beside the instruction."""

    def __init__(
        self, title: str, simulated: bool, controls: list[QWidget], answer: QWidget | None = None
    ) -> None:
        super().__init__()
        self.badge = SimulatedBadge()
        self.instruction = Label(size=13, bold=True, wrap=True)
        self.instruction.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.alarms = Notice()
        self.progress = QProgressBar()
        self.progress.setFormat("%v of %m")
        self.progress.setFixedWidth(scaled(130))
        self.clock = Label(size=12)
        self.clock.setToolTip("Time since the start")
        self._note = ElidedLabel(muted=True)
        self._note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._bar = panel(row((self.instruction, 1), *([answer] if answer else [])), margin=4)
        self._bar.setObjectName("bar")
        self._bar.setMinimumHeight(40)
        top = row(
            ElidedLabel(title, size=13, bold=True),
            self.badge,
            (self._note, 1),
            self.progress,
            self.clock,
            *controls,
        )
        layout = column(top, self._bar, self.alarms)
        layout.setSpacing(4)
        top.setSpacing(8)
        fill(self, layout)
        self.badge.setVisible(simulated)
        self._shown: RunStatus | None = None

    def show_status(self, status: RunStatus, time_s: float) -> None:
        self.clock.setText(show_duration(time_s))
        if status is self._shown:
            return
        self._shown = status
        text, colour = _instruction(status)
        self.instruction.setText(text)
        look = f"#bar {{ background: {theme.tint(colour)}; border-radius: 4px; }}"
        if look != self._bar.styleSheet():
            self._bar.setStyleSheet(look)
        self.progress.setVisible(status.total > 0)
        self.progress.setRange(0, max(status.total, 1))
        self.progress.setValue(status.done)
        self._note.setText(
            "".join(f"Note at {show_duration(at_s)}: {text}" for at_s, text in status.notes[-1:])
        )
        alarms = [] if status.unsafe else status.alarms.values()
        self.alarms.say("error", (f"Alarm: {alarm.message}" for alarm in alarms))


def _instruction(status: RunStatus) -> tuple[str, str]:
    if status.unsafe and not status.prompts:
        return "✖ " + " ".join(status.unsafe), theme.ALARM
    if status.prompts:
        more = len(status.prompts) - 1
        return "➜ " + status.prompts[0].text + (f"  ({more} more to follow)" if more else ""), theme.WARNING
    if status.phase == "paused":
        return "Paused. Press Resume to go on.", theme.WARNING
    if status.phase == "failed":
        return f"✖ {status.activity}", theme.ALARM
    return status.activity, theme.GOOD if status.phase == "finished" else theme.NEUTRAL
