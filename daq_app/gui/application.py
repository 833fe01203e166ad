"""Opens the window, and sees that the bench is safe however it closes."""

import signal
import sys
import threading
from collections.abc import Callable

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from daq_app.gui.faults import showing_faults
from daq_app.gui.main_window import MainWindow
from daq_app.gui.theme_menu import show_chosen_theme
from daq_app.system.interrupts import catching_interrupts, refusing_suspension
from resources import resource_path

WINDOW_SIZE = QSize(1500, 880)


def make_application() -> QApplication:
    app = QApplication(["HeatBench"])
    app.setWindowIcon(QIcon(str(resource_path("icons", "heatbench.svg"))))
    app.styleHints().colorSchemeChanged.connect(lambda _: show_chosen_theme())
    show_chosen_theme()
    return app


def run_manual(topic: str) -> int:
    """The manual by itself. Returns the exit status."""
    from daq_app.gui.manual.window import ManualWindow  # seldom wanted

    app = make_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python would not see Ctrl-C while Qt waits
    window = ManualWindow()
    window.show_topic(topic)
    return app.exec()


def run_window(first_page: Callable[[MainWindow], None] | None = None) -> int:
    """Returns the exit status."""
    app = make_application()
    window = MainWindow()
    room = window.screen().availableSize()
    window.resize(WINDOW_SIZE.boundedTo(room))
    if window.size() == WINDOW_SIZE:
        window.show()
    else:
        window.showMaximized()
    leaving = threading.Event()
    heartbeat = QTimer(interval=200)  # Python handles signals only while Python code runs
    heartbeat.timeout.connect(lambda: app.exit() if leaving.is_set() else None)
    heartbeat.start()

    def on_interrupt(attended: bool) -> None:
        if window.is_running and attended:
            window.stop_and_close()
            return
        if window.live:  # perhaps on another thread, and with the window's own one busy
            window.live.interrupt(attended=False)
        leaving.set()

    def end_run() -> None:
        if window.live:
            window.live.interrupt(attended=False)
            window.live.wait()

    # At a logoff or a shutdown, the program may be ended as soon as these return.
    app.commitDataRequest.connect(lambda _: end_run())
    app.aboutToQuit.connect(end_run)
    with (
        catching_interrupts(on_interrupt) as interrupts,
        refusing_suspension(lambda: window.is_running),
        showing_faults(window),
    ):
        try:
            if first_page:
                first_page(window)
            app.exec()
        finally:
            end_run()
    if not window.live:
        return interrupts[0] if interrupts else 0
    status = window.live.snapshot.status
    for message in status.unsafe:
        print(message, file=sys.stderr)
    return status.exit_status(interrupts)
