"""The window: menus, and one page at a time. Pages and analyses are imported when they are first used."""

import gc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QWidget

from daq_app.experiments import replay_session, resumable_experiment
from daq_app.gui.kit.fields import SESSION_FILES, TABLE_FILES, choose_file
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import column, panel
from daq_app.gui.kit.sizing import Scrolling
from daq_app.gui.kit.tasks import Background
from daq_app.gui.manual.help_menu import HelpMenu
from daq_app.gui.pages import PAGES
from daq_app.gui.projector import ProjectorAction
from daq_app.gui.remembered import remember_bench
from daq_app.gui.start_page import StartPage
from daq_app.gui.theme_menu import theme_menu
from daq_app.presentation.notation import shut_down_list
from daq_app.sessions.recent import Summary, note_summary, remember_session
from daq_app.system.outputs import begin_job
from resources import resource_path

if TYPE_CHECKING:
    from daq_app.gui.bench_setup.dialog import BenchSetupDialog
    from daq_app.queues.running import QueueRun
    from daq_app.sessions.live import LiveRun
    from daq_app.studies.comparison import Comparison
    from daq_app.watch.sharing import Sharing


def _spare_from_collection() -> None:
    """A full garbage collection stops every thread for 0.1 s, unless it can pass over what exists by now."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("HeatBench")
        self.setAcceptDrops(True)
        self.live: LiveRun[Any] | QueueRun | None = None  # the newest
        self.question: QMessageBox | None = None
        self.notice = Notice()
        self.background = Background(self, self.notice.error)
        self.page = QWidget()
        self._holder = Scrolling(self.page)
        self._layout = column(self.notice, (self._holder, 1))
        self._layout.setSpacing(0)
        self.setCentralWidget(panel(self._layout))
        self._leaving_actions: list[QAction] = []
        self._close_when_safe, self._attended = False, True
        self._build_menus()
        self.go_home()

    @property
    def is_running(self) -> bool:
        return self.live is not None and self.live.active

    def go_home(self) -> None:
        begin_job()
        page = StartPage()
        page.file_wanted.connect(self.open_file)
        page.session_wanted.connect(self.choose_session)
        page.log_wanted.connect(self.choose_log)
        page.demo_wanted.connect(self.run_demo)
        page.bench_wanted.connect(self.set_up_bench)
        page.benches.change_wanted.connect(self.set_up_bench)
        self.show_page(page)

    def open_page(self, key: str) -> None:
        begin_job()
        self.show_page(resolve_name(f"daq_app.gui.{PAGES[key].target}")(), PAGES[key].title)

    def find_sessions(self, words: str) -> None:
        self.open_page("sessions")
        self.page.search.setText(words)  # type: ignore[attr-defined]

    def open_study(self, sources: list[Path], words: str = "") -> None:
        self.open_page("study")
        page: Any = self.page
        page.fields["find"].setText(words)
        page.add(sources)

    def show_page(self, page: QWidget, title: str = "") -> None:
        old, self._holder, self.page = self._holder, Scrolling(page), page
        self._layout.replaceWidget(old, self._holder)
        old.hide()
        old.deleteLater()
        self._holder.show()
        self.notice.dismiss()
        self.setWindowTitle(f"{title} – HeatBench" if title else "HeatBench")
        for signal, slot in (
            ("opened", self.show_run),
            ("queue_opened", self.show_queue),
            ("page_wanted", self.open_page),
            ("session_made", self.open_file),
            ("resume_wanted", self.resume),
            ("search_wanted", self.find_sessions),
            ("study_wanted", self.open_study),
        ):
            if hasattr(page, signal):
                getattr(page, signal).connect(slot)

    def show_run(self, live: "LiveRun[Any]") -> None:
        from daq_app.gui.run_page import RunPage

        page = RunPage(live)
        self._start(page, live, live.path.name)
        self._holder.setMinimumSize(page.minimumSizeHint())
        warnings = QTimer(page, interval=500)
        warnings.timeout.connect(
            lambda: self.notice.warn(live.snapshot.status.warned) if live.active else None
        )
        warnings.start()

    def show_queue(self, queue: "QueueRun", sharing: "Sharing | None" = None) -> None:
        from daq_app.gui.queues.run_page import QueueRunPage

        page = QueueRunPage(queue)
        self._start(page, queue, queue.folder.name)
        if sharing:
            page.share_button.open_dialog(sharing=sharing)

    def show_replay(self, comparison: "Comparison", speed: float | None = None) -> None:
        """Plays from the start at `speed` or, without one, shows the end."""
        from daq_app.gui.replay.page import ReplayPage

        path = comparison.recorded.session.path
        self.show_page(ReplayPage(comparison, speed), path.name)
        _spare_from_collection()
        if resource_path() not in path.parents:
            remember_session(path)
            note_summary(path, Summary.of_replay(comparison.recorded))

    def open_file(self, path: Path) -> None:
        """Replays a session, and offers to import anything else."""
        from daq_app.gui.importing.page import ImportPage
        from daq_app.sessions.schema import SUFFIX
        from daq_app.studies.comparison import Comparison

        if path.suffix.lower() == SUFFIX:
            self._prepare(
                f"Opening {path}…",
                lambda: Comparison.of(replay_session(path, salvage=True)),
                self.show_replay,
            )
        else:
            self.show_page(ImportPage(path), f"Import {path.name}")

    def resume(self, path: Path) -> None:
        from daq_app.sessions.live import LiveRun, RunSettings
        from daq_app.sessions.reader import open_session

        def reopen() -> LiveRun[Any]:
            session = open_session(path)
            return LiveRun(resumable_experiment(session), RunSettings(in_window=True), session)

        self._prepare("Opening the bench…", reopen, self.show_run)

    def run_demo(self) -> None:
        from daq_app.plans.options import RunOptions, open_run
        from daq_app.plans.overheats import demo_sweep

        self._prepare(
            "Starting the simulated bench…",
            lambda: open_run(demo_sweep(), RunOptions(), in_window=True),
            self.show_run,
        )

    def choose_session(self) -> None:
        if path := choose_file(self, "Open a session", SESSION_FILES):
            self.open_file(path)

    def choose_log(self) -> None:
        if path := choose_file(self, "Import a logger's file", TABLE_FILES):
            self.open_file(path)

    def set_up_bench(self, path: Path | None = None) -> "BenchSetupDialog":
        from daq_app.gui.bench_setup.dialog import BenchSetupDialog

        dialog = BenchSetupDialog(parent=self)
        dialog.saved.connect(remember_bench)
        dialog.resistor.started.connect(lambda live: setattr(self, "live", live))  # ended like any run
        dialog.resistor.ended.connect(self._run_ended)
        dialog.finished.connect(
            lambda: self.go_home() if dialog.path and isinstance(self.page, StartPage) else None
        )
        if path:
            dialog.open_file(path)
        dialog.open()
        return dialog

    def stop_and_close(self, attended: bool = True) -> None:
        if self.live and self.is_running:
            self._close_when_safe, self._attended = True, attended
            self.live.interrupt(attended)
        else:
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.is_running:
            if self.help.manual:
                self.help.manual.close()
            return
        event.ignore()
        text = "A run is going on. Stop it, make the bench safe and close? What was recorded is kept."
        if self.live and self.live.left_to_do:
            text = (
                "A run is going on, and the rig is switched on. HeatBench cannot switch off what is "
                "worked by "
                "hand, so that stays on, with nobody watching the "
                f"alarms.\n\n{shut_down_list(self.live.left_to_do)}"
                "\n\nStop the run? What was recorded is kept."
            )
        self.question = QMessageBox(QMessageBox.Icon.Question, "HeatBench", text, parent=self)
        stays_open = self.live and self.live.left_to_do  # to show the list
        stop = self.question.addButton(
            "Stop" if stays_open else "Stop and close", QMessageBox.ButtonRole.DestructiveRole
        )
        self.question.setDefaultButton(
            self.question.addButton("Keep running", QMessageBox.ButtonRole.RejectRole)
        )
        stop.clicked.connect(lambda: self.stop_and_close())
        self.question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.question.setModal(False)  # the run's prompts and Stop stay within reach
        self.question.show()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(not self.is_running and len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_file(Path(event.mimeData().urls()[0].toLocalFile()))

    def _start(self, page: Any, live: "LiveRun[Any] | QueueRun", title: str) -> None:
        page.ended.connect(self._run_ended)
        self.show_page(page, title)
        self.live = live
        self._allow_leaving(False)  # Stop must stay in sight
        _spare_from_collection()
        page.start()

    def _prepare(self, doing: str, work: Callable[[], Any], show: Callable[[Any], None]) -> None:
        if not self.background.busy:
            self.notice.info(doing)
            self.background.run(work, lambda made: None if self.is_running else show(made))

    def _run_ended(self) -> None:
        self._allow_leaving(True)
        self.notice.dismiss()
        unsafe = self.live and self.live.snapshot.status.unsafe
        to_do = self.live.left_to_do if self.live else []
        if to_do:
            self.notice.say("error", [shut_down_list(to_do, "; ")])
        if self._close_when_safe and not unsafe and not (to_do and self._attended):
            self.close()
        self._close_when_safe = False

    def _allow_leaving(self, allowed: bool) -> None:
        for action in self._leaving_actions:
            action.setEnabled(allowed)

    def _build_menus(self) -> None:
        menus: dict[str, QMenu] = {}

        def add(menu: str, text: str, action: Callable[[], object], keys: str = "") -> None:
            if menu not in menus:
                menus[menu] = self.menuBar().addMenu(menu)
            made = menus[menu].addAction(text)
            made.setShortcut(QKeySequence(keys))
            made.triggered.connect(lambda: action())
            self._leaving_actions.append(made)

        self._leaving_actions.append(
            self.menuBar().addAction("◀ Start page", QKeySequence("Ctrl+H"), self.go_home)
        )
        add("&File", "&Open a session…", self.choose_session, "Ctrl+O")
        add("&File", "&Import…", self.choose_log, "Ctrl+I")
        add("&File", "Set up a &bench…", self.set_up_bench)
        menus["&File"].addAction("&Quit", QKeySequence("Ctrl+Q"), self.close)
        for key, entry in PAGES.items():
            add(entry.menu, entry.title, partial(self.open_page, key))
        view, self.projector = theme_menu(self), ProjectorAction(self)
        view.addSeparator()
        view.addAction(self.projector)
        self.menuBar().addMenu(view)
        self.help = HelpMenu(self)
        self.menuBar().addMenu(self.help)
