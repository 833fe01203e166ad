"""From "what do you have?" to a bench file that is tested and saved."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QMessageBox, QTabWidget, QWidget

from daq_app.bench.bench import BenchFile
from daq_app.bench.check import Check, LiveCheck
from daq_app.bench.draft import Draft, write_whole
from daq_app.bench.presets import EXTRAS, choose_extra, extra_in, preset_draft
from daq_app.bench.rehearsal import follow, on_simulators, structure
from daq_app.gui.bench_setup.choice_step import ChoiceStep
from daq_app.gui.bench_setup.instruments_step import InstrumentsStep
from daq_app.gui.bench_setup.parts import follow_layout
from daq_app.gui.bench_setup.readings_step import ReadingsStep, faults_of, verdict_of
from daq_app.gui.bench_setup.resistor_step import ResistorStep
from daq_app.gui.bench_setup.wording import instrument_title, plain, role_at_fault
from daq_app.gui.kit.fields import TOML_FILES, button, choose_file, choose_new_file
from daq_app.gui.kit.labels import Notice, SimulatedBadge
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.kit.sizing import open_size
from daq_app.gui.kit.tasks import refusals_to
from daq_app.tables.formats.decoding import read_text

SIZE = QSize(1260, 660)
STEPS = ("What do you have?", "Instruments", "Test", "First check")
FIRST_BENCH = "multimeter"


class BenchSetupDialog(QDialog):
    """A script drives it by `choose_bench`, `go_to`, `test_all` and `save_as`, and by its steps' fields."""

    draft: Draft
    saved = Signal(str, Path)  # the kind of bench, and its file

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        open_size(self, SIZE)
        self.badge, self.notice, self.steps = SimulatedBadge(), Notice(), QTabWidget()
        self.choice, self.instruments, self.readings = ChoiceStep(), InstrumentsStep(), ReadingsStep()
        self.resistor = ResistorStep(self._await_ports)
        self.path: Path | None = None
        self._other_path: Path | None = None  # the real bench's during a rehearsal, and the other way round
        self._described: Draft | None = None  # during a rehearsal
        self.question: QMessageBox | None = None
        self._live: LiveCheck | None = None
        self._checks: dict[str, list[Check]] = {}
        self._unsaved = self._close_when_safe = False
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._collect_checks)
        self._lay_out()
        self._connect()
        self._start(preset_draft(FIRST_BENCH), FIRST_BENCH)
        self.choice.buttons[FIRST_BENCH].setFocus()

    def choose_bench(self, key: str, simulated: bool = False) -> None:
        """One of `PRESETS`. The fan, the air thermometer and the traverse stay as they were chosen."""
        draft = preset_draft(key)
        if draft.kind == self.draft.kind == "cta":
            for extra in EXTRAS:
                choose_extra(draft, extra, extra_in(self.draft, extra))
        self._unless_unsaved(lambda: self._start(draft, key, rehearses=simulated))

    def rehearse(self, on: bool) -> None:
        """The description is kept meanwhile, and so is the name of its file."""
        self._described, self.draft = (
            (self.draft, self.draft) if on else (None, self._described or self.draft)
        )
        self.path, self._other_path, self._checks = self._other_path, self.path, {}
        self._show_draft()

    def start_from(self, text: str, path: Path | None = None) -> None:
        draft = Draft(text, str(path))
        if not draft.roles:
            draft.add_sensor()
        self._start(draft, None, path)

    def open_file(self, path: Path) -> None:
        with refusals_to(self.notice.error):
            self.start_from(read_text(path), path)

    def go_to(self, step: QWidget) -> None:
        self.steps.setCurrentWidget(step)

    def test_one(self) -> None:
        self._test(lambda: self.draft.part(self.instruments.role))

    def test_all(self) -> None:
        self._test(self.draft.whole)

    def save(self) -> None:
        suggestion = self.path or f"{self.draft.kind}-{'rehearsal' if self._described else 'bench'}.toml"
        if self._text() and (path := choose_new_file(self, "Save the bench", TOML_FILES, suggestion)):
            self.save_as(path)

    def save_as(self, path: Path) -> None:
        if not (text := self._text()):
            return
        with refusals_to(self.notice.error):
            write_whole(path, text)
            self.path, self._unsaved = path, False
            self._show_state()
            self.notice.info(f"Saved as {path}. Each run's page now starts from it.")
            self.saved.emit(self.draft.kind, path)

    def done(self, result: int) -> None:
        self._stop_test()
        if self.resistor.busy:
            self._close_when_safe = True
            self.resistor.stop()
        else:
            self._unless_unsaved(lambda: QDialog.done(self, result))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Esc stops a check before it closes anything, and Enter in a field presses no button."""
        if event.key() == Qt.Key.Key_Escape and self.resistor.busy:
            self.resistor.stop()
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        for number, step in enumerate((self.choice, self.instruments, self.readings, self.resistor)):
            self.steps.addTab(step, f"&{number + 1}  {STEPS[number]}")
        self.steps.setDocumentMode(True)
        self.steps.tabBar().setStyleSheet("QTabBar::tab:selected { color: palette(link); }")
        self.open_button, self.save_button = button("&Open…", self._open), button("&Save…", self.save)
        self.back_button = button("&Back", lambda: self._move(-1))
        self.next_button = button("&Next", lambda: self._move(1), primary=True)
        self.finish_button = button("Save and &finish", self._finish, primary=True)
        files = (self.open_button, self.save_button, self.badge)
        moves = (self.back_button, self.next_button, self.finish_button, button("&Close", self.reject))
        self.setLayout(column((self.steps, 1), self.notice, row(*files, None, *moves)))

    def _connect(self) -> None:
        self.steps.currentChanged.connect(self._show_step)
        self.choice.bench_chosen.connect(lambda key: self.choose_bench(key, self._described is not None))
        self.choice.extra_chosen.connect(self._choose_extra)
        self.choice.simulation_chosen.connect(self.rehearse)
        self.instruments.edited.connect(self._edited)
        self.instruments.shown.connect(lambda: follow_layout(self))
        self.instruments.role_list.currentRowChanged.connect(lambda _: self._end_test())
        self.instruments.test_wanted.connect(self.test_one)
        self.readings.test_wanted.connect(self.test_all)
        self.resistor.starting.connect(self._show_state)
        self.resistor.ended.connect(self._check_ended)

    def _start(
        self, draft: Draft, preset: str | None, path: Path | None = None, rehearses: bool = False
    ) -> None:
        self.draft, self._preset, self.path, self._other_path = draft, preset, path, None
        self._checks, self._unsaved, self._described = {}, False, draft if rehearses else None
        self._show_draft()

    def _show_draft(self, role: str | None = None) -> None:
        if self._described:
            self.draft = on_simulators(self._described)
        self._structure = structure(self.draft)
        self.instruments.show_draft(self.draft, role)
        self._show_step()

    def _follow_rehearsal(self) -> None:
        """An instrument that was added or exchanged needs its simulator."""
        if self._described and structure(self.draft) != self._structure:
            follow(self._described, self._structure, self.draft)
            self._show_draft(self.instruments.role)

    def _move(self, by: int) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + by)
        self.steps.tabBar().setFocus()

    def _show_step(self) -> None:
        self._end_test()
        if self.steps.currentWidget() is self.resistor and self.draft.kind == "cta":
            self.resistor.show_draft(self.draft)
        self.choice.show_draft(self.draft, self._preset, self._described is not None)
        self._show_state()
        follow_layout(self)

    def _show_state(self) -> None:
        busy, here = self.resistor.busy, self.steps.currentIndex()
        last = self.steps.indexOf(self.resistor if self.draft.kind == "cta" else self.readings)
        self.setWindowTitle("Set up a bench" + (f": {self.path.name}" if self.path else ""))
        self.badge.setVisible(self.draft.simulated)
        self.steps.setTabVisible(self.steps.indexOf(self.resistor), self.draft.kind == "cta")
        self.next_button.setVisible(here < last)
        self.finish_button.setVisible(here >= last)
        self.back_button.setEnabled(here > 0 and not busy)
        for each in (self.steps.tabBar(), self.open_button, self.save_button, self.finish_button):
            each.setEnabled(not busy)  # Stop must stay in sight

    def _choose_extra(self, extra: str, choice: str) -> None:
        was_simulated = self.draft.simulated and not self._described  # a saved rehearsal
        choose_extra(self._described or self.draft, extra, choice)
        self.draft = on_simulators(self.draft) if was_simulated else self.draft
        self._checks.pop(extra, None)
        self._unsaved |= self.path is not None
        self._show_draft()

    def _edited(self, role: str) -> None:
        QTimer.singleShot(0, self, self._follow_rehearsal)  # the edited widget may be replaced
        self._unsaved = True
        self._checks.pop(role, None)
        self._end_test()
        self._show_state()

    def _unless_unsaved(self, action: Callable[[], object]) -> None:
        if not self._unsaved:
            action()
            return
        self.choice.show_draft(
            self.draft, self._preset, self._described is not None
        )  # not yet the clicked one
        buttons = QMessageBox.StandardButton
        text = "The changes to this bench are not saved. Discard them?"
        self.question = QMessageBox(QMessageBox.Icon.Question, "HeatBench", text, parent=self)
        self.question.addButton(buttons.Discard).clicked.connect(lambda: action())
        self.question.setDefaultButton(self.question.addButton(buttons.Cancel))
        self.question.open()

    def _open(self) -> None:
        if path := choose_file(self, "Open a bench file", TOML_FILES):
            self._unless_unsaved(lambda: self.open_file(path))

    def _finish(self) -> None:
        if self._unsaved or not self.path:
            self.save()
        if self.path and not self._unsaved:
            self.saved.emit(self.draft.kind, self.path)  # it may only have been opened
            self.accept()

    def _text(self) -> str | None:
        self._stop_test()
        with refusals_to(self._show_fault):
            return self.draft.checked_text()
        return None

    def _show_fault(self, message: str) -> None:
        """At the instrument that has it."""
        if role := role_at_fault(self.draft, message):
            self.go_to(self.instruments)
            self.instruments.choose(role)
        self.notice.error(plain(message, self.draft))

    def _check_ended(self) -> None:
        self._show_state()
        live, closing, self._close_when_safe = self.resistor.live, self._close_when_safe, False
        if closing and not (live and live.snapshot.status.unsafe):
            self.reject()

    def _test(self, chosen: Callable[[], BenchFile]) -> None:
        self._end_test()
        with refusals_to(self._show_fault):
            self._live = LiveCheck(chosen(), after=self._live)
            self.notice.info("Testing…")
            self._timer.start()

    def _stop_test(self) -> None:
        self._timer.stop()
        if self._live:
            self._live.stop()

    def _end_test(self) -> None:
        self._stop_test()
        self.notice.dismiss()
        self._show_checks()

    def _await_ports(self) -> None:
        if self._live:
            self._live.wait()

    def _show_checks(self) -> None:
        own = self._checks.get(self.instruments.role, []) if self._timer.isActive() else []
        self.instruments.show_checks({role: verdict_of(each) for role, each in self._checks.items()}, own)
        self.readings.show_checks(self.draft, self._checks)

    def _collect_checks(self) -> None:
        assert self._live
        if not (tables := self._live.checks):
            return
        self._checks |= tables
        self._show_checks()
        failed = [role for role, checks in tables.items() if verdict_of(checks) != "ok"]
        if self.steps.currentWidget() is self.instruments and (
            own := tables.get(role := self.instruments.role)
        ):
            if role in failed:
                self.notice.error(faults_of(own, self.draft, role))
            else:
                self.notice.info(
                    f"It answers as {own[0].identity}." + " Reading live." * bool(own[-1].readings)
                )
        elif failed:
            self.notice.error(
                f"Not working: {', '.join(instrument_title(self.draft, role) for role in failed)}."
            )
        else:
            self.notice.info("Every instrument that is connected answers.")
