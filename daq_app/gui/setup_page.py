"""The page on which a run is planned. Its fields come from the plan's class."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QGroupBox, QWidget

from daq_app.bench.bench import load_bench
from daq_app.bench.file import PITOT
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Heading, Label, Notice
from daq_app.gui.kit.layouts import column, form, panel, row
from daq_app.gui.kit.sizing import scaled
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.queues.kept import keep_entries, kept_entries
from daq_app.gui.remembered import last_bench, remember_bench, remember_probe, remember_rig
from daq_app.plans.options import RunOptions, open_run
from daq_app.plans.pitot import PitotOptions
from daq_app.plans.plan import Plan
from daq_app.problems import InputError
from daq_app.queues.entries import OF_THE_QUEUE, Entry
from daq_app.sessions.locations import session_path
from daq_app.system.folders import sessions_folder


class SetupPage(QWidget):
    opened = Signal(object)  # a LiveRun that has not started
    page_wanted = Signal(str)

    def __init__(self, title: str, introduction: str, model: type[Plan], *lines: str) -> None:
        """Each of `lines` names fields that stand side by side.

        The plan's other fields follow, one to a line.
        """
        super().__init__()
        self._model, self.fields, self.options = model, OptionFields(model), OptionFields(RunOptions)
        self.bench_field, self.out_field = self.options["bench"], self.options["out"]
        self.out_field.edit.setPlaceholderText(f"A new file in {sessions_folder()}")
        self.speed_box = self.options["speed"]
        del self.options.widgets["overwrite"]  # the window asks for another name
        self.bench_field.set_path(last_bench(model.bench_kind))
        self.options.recall_labels()
        self.notice = Notice()
        self.start_button = button("&Start", self._start, primary=True)
        self.queue_button = button("Add to &queue", self._add_to_queue)
        self._open_queue = button("Open the queue", lambda: self.page_wanted.emit("queue"))
        self._open_queue.hide()
        self.bench_button = button("Set up the bench…", self._set_up_bench)
        self.background = Background(self, self._refuse)

        of_tube = list(PitotOptions.model_fields) if issubclass(model, PitotOptions) else []
        of_tube = [name for name in of_tube if name not in lines]
        self.form = _arranged(self.fields, *lines, apart=of_tube)
        groups = [QGroupBox("Plan"), QGroupBox("Bench and record")]
        self._tube = QGroupBox("Pitot tube: it gives the velocities, and the run reads its zero", self)
        pairs = (" ".join(of_tube[first : first + 2]) for first in range(0, len(of_tube), 2))
        self._tube.setLayout(self.fields.columns(*pairs))
        self.bench_field.edit.textChanged.connect(self._follow_bench)
        self._follow_bench()
        groups[0].setLayout(self.form)
        groups[1].setLayout(_arranged(self.options, "bench out", "title operator tag", "speed seed"))
        last_row = row((self.notice, 100), None)
        for each in (self.bench_button, self._open_queue, self.queue_button, self.start_button):
            last_row.addWidget(each, 0, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)
        top = Heading(title), Label(introduction, wrap=True)
        content = panel(column(*top, groups[0], self._tube, groups[1], last_row, None), 12)
        content.setMaximumWidth(scaled(860))
        self.setLayout(row(None, (content, 8), None))

    def plan(self) -> Plan:
        """From the fields as they are; raises InputError for the first that is wrong."""
        return self._model(**self.fields.given())

    def run_options(self) -> RunOptions:
        return RunOptions(**self.options.given() | {"out": session_path(self.out_field.path())})

    def _follow_bench(self) -> None:
        """A file that cannot be read is refused when the run starts."""
        path, bench = self.bench_field.path(), None
        with suppress(InputError):
            bench = load_bench(path) if path and path.is_file() else None
        self.speed_box.setEnabled(not path or bool(bench and bench.simulated and not bench.simulator))
        has_tube = bench is not None and any(each.name == PITOT for e in bench.entries for each in e.channels)
        self._tube.setVisible(has_tube and issubclass(self._model, PitotOptions))
        self.fields.enable(
            self.fields.widgets.keys() & PitotOptions.model_fields.keys() - {"pressure"}, has_tube
        )

    def _set_up_bench(self) -> None:
        if set_up := getattr(self.window(), "set_up_bench", None):  # the window ends a check that runs in it
            set_up(self.bench_field.path()).saved.connect(self._take_bench)

    def _take_bench(self, kind: str, path: Path) -> None:
        if kind == self._model.bench_kind:
            self.bench_field.set_path(path)
            self.notice.dismiss()
            self._follow_bench()

    def _start(self) -> None:
        with refusals_to(self._refuse):
            plan, options = self.plan(), self.run_options()
            remember_bench(plan.bench_kind, options.bench)
            self.options.remember_labels()
            remember_probe(str(getattr(plan, "probe", None) or ""))
            if "rig" in self.fields.widgets:
                remember_rig(self.fields["rig"].path())
            self.start_button.setEnabled(False)
            self.notice.info("Opening the bench…")
            self.background.run(lambda: open_run(plan, options, in_window=True), self.opened.emit)

    def _add_to_queue(self) -> None:
        with refusals_to(self._refuse):
            plan, options = self.plan(), self.run_options()
            own = {key: value for key, value in options.table().items() if key not in OF_THE_QUEUE}
            keep_entries(entries := [*kept_entries(), Entry(plan, own)])
            remember_bench(plan.bench_kind, options.bench)
            self.options.remember_labels()
            self.notice.info(f"Added to the queue, as entry {len(entries)}.")
            self._open_queue.show()

    def _refuse(self, message: str) -> None:
        self.notice.error(self.options.reworded(self.fields.reworded(message)))
        self.start_button.setEnabled(True)


def _arranged(fields: OptionFields, *lines: str, apart: Sequence[str] = ()) -> QFormLayout:
    """Neighbouring lines of equal length make columns."""
    placed, layout, labels = [*" ".join(lines).split(), *apart], form(), list[QWidget]()
    named = [*map(str.split, lines), *([name] for name in fields.widgets if name not in placed)]
    for count, block in groupby(named, len):
        columns = [fields.rows(*names) for names in zip(*block, strict=True)]
        forms = [form() for _ in columns] if count > 1 else [layout]
        for each, rows in zip(forms, columns, strict=True):
            for label, widget in rows:
                each.addRow(label, widget)
        if count > 1:
            layout.addRow(row(*((each, 1) for each in forms)))
        labels += filter(None, (forms[0].labelForField(widget) for _, widget in columns[0]))
    for each_label in labels:  # so that the first fields of all lines start one below the other
        each_label.setMinimumWidth(max(other.sizeHint().width() for other in labels))
    return layout
