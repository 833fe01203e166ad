"""The last step on a hot-wire bench: the check with a resistor in place of the wire."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from daq_app.bench.draft import Draft
from daq_app.gui.bench_setup.parts import FormArea, Verdicts
from daq_app.gui.bench_setup.wording import plain
from daq_app.gui.kit import theme
from daq_app.gui.kit.fields import button, paint_button
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, panel, row
from daq_app.gui.kit.tasks import Background
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.remembered import remember_probe
from daq_app.gui.run_page import AnswerBox
from daq_app.hotwire.resistor.experiment import Findings, ResistorCheck, ResistorExperiment
from daq_app.hotwire.resistor.plan import suitable_ohms
from daq_app.plans.resistor import Resistor
from daq_app.problems import InputError

WHY = (
    "A wrong setting burns a wire, but not a resistor. Keep the probe out until this check has passed. "
    "It does not start the fan."
)
NOT_FOUND = {"skipped": "Left out", "not_reached": ""}


class ResistorStep(QWidget):
    starting = Signal()
    started = Signal(object)  # the run, which the application must end however it closes
    ended = Signal()

    def __init__(self, ports_released: Callable[[], None]) -> None:
        """`ports_released` waits until no test holds them."""
        super().__init__()
        self._ports_released = ports_released
        self._text, self._stop_wanted = "", False
        self.live: ResistorCheck | None = None
        self.fields, self.instruction = OptionFields(Resistor), Label(bold=True, wrap=True)
        self.notice = Notice()
        self.answer = AnswerBox(self.notice)
        self._range = Label(wrap=True, muted=True)
        self.table = Verdicts({"Step": 3, "Expected": 2, "Found": 3})
        self.start_button = button("S&tart the check", self.start, primary=True)
        self.stop_button = button("■ Stop (Esc)", self.stop)
        paint_button(self.stop_button, theme.STOP)
        self._background = Background(self, self._refused)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._follow)
        self._lay_out()
        self.fields.edited.connect(self._preview)

    @property
    def busy(self) -> bool:
        return self._background.busy or self._timer.isActive()

    def show_draft(self, draft: Draft) -> None:
        """The findings stay for as long as the bench is the one that they are about."""
        self._draft, before, self._text = draft, self._text, draft.text
        if self._text != before:
            self._preview()

    def start(self) -> None:
        if self.busy:
            return
        try:
            file, plan = self._draft.whole(), Resistor(**self.fields.given()).on(self._draft.whole())
        except InputError as error:
            self._refused(str(error))
            return

        def opened() -> ResistorCheck:
            self._ports_released()
            return ResistorCheck(file, plan, in_window=True)

        self._stop_wanted = False
        remember_probe(self.fields["probe"].name())
        self._preview()
        self._background.run(opened, self._begin)
        self._show_busy(True)
        self.instruction.setText("Opening the bench…")
        self.starting.emit()

    def stop(self) -> None:
        self._stop_wanted = True
        if self.live:
            self.live.interrupt(attended=True)

    def _lay_out(self) -> None:
        fields = form(*self.fields.rows("probe", "resistor", "watts"))
        scale = "With it, Ohm's law also checks the scale of the current, on which h depends."
        self._inputs = panel(
            column(
                Label(WHY, wrap=True),
                fields,
                self._range,
                self.fields["voltmeter"],
                Label(scale, wrap=True, muted=True),
            )
        )
        inputs = FormArea()
        inputs.fill(self._inputs)
        prompt = row((self.instruction, 1), self.answer)
        left = column((inputs, 1), row(self.start_button, self.stop_button, None))
        layout = row((left, 1), (column(prompt, self.notice, (self.table, 1)), 2))
        layout.setSpacing(16)
        self.setLayout(layout)
        self._show_busy(False)

    def _preview(self) -> None:
        """What the check will expect: until a resistor is given, of one like the probe."""
        try:
            probe = self.fields["probe"].probe()
            lowest, highest = suitable_ohms(probe)
            self._range.setText(
                f"Take a 1 % resistor of {lowest:g} to {highest:g} Ω. "
                "It gets the bridge's full current, and may become hot."
            )
            given = self.fields.given()
            plan = Resistor(**given | {"resistor": given["resistor"] or probe.r0_ohm}).on(self._draft.whole())
        except InputError as error:
            self.notice.say("warning", [plain(self.fields.reworded(error), self._draft)])
            self.table.show_rows([])
        else:
            self.notice.dismiss()
            self._show_findings(ResistorExperiment(plan.model_dump()).initial())

    def _show_findings(self, findings: Findings) -> None:
        self.table.show_rows(
            (
                f.verdict,
                [f.title, f.expected, NOT_FOUND.get(f.verdict, f.found)],
                plain(f.remedy, self._draft),
            )
            for f in findings
        )

    def _show_busy(self, busy: bool) -> None:
        self._inputs.setEnabled(not busy)
        self.start_button.setHidden(busy)
        self.stop_button.setVisible(busy)
        self.instruction.setVisible(busy)
        (self.stop_button if busy else self.start_button).setFocus()

    def _refused(self, message: str) -> None:
        self._show_busy(False)
        self.notice.error(plain(self.fields.reworded(message), self._draft))
        self.ended.emit()

    def _begin(self, live: ResistorCheck) -> None:
        self.live = live
        self.notice.warn(live.snapshot.status.warned)
        if self._stop_wanted:
            self.stop()
        self.started.emit(live)
        live.start()
        self._timer.start()

    def _follow(self) -> None:
        assert self.live
        active, snapshot = self.live.active, self.live.snapshot
        status = snapshot.status
        prompt = next(iter(status.prompts), None)
        self.instruction.setText(f"➜ {prompt.text}" if prompt else f"{status.activity}…")
        self.answer.show_prompts(self.live.run.prompter, status.prompts)
        self._show_findings(snapshot.analysis)
        if active:
            return
        self._timer.stop()
        self._show_busy(False)
        if status.unsafe:
            self.notice.say("error", status.unsafe)
            QApplication.beep()
        else:
            fine = self.live.passed or status.phase == "stopped"
            self.notice.say("info" if fine else "error", [plain(self.live.conclusion(), self._draft)])
        self.ended.emit()
