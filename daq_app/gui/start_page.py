"""The first page: the three jobs, the further analyses, examples and recent sessions."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QLineEdit, QPushButton, QWidget

from daq_app.experiments import EXCHANGER, TUNNEL
from daq_app.gui.kit.fields import button, link_button, named
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.left_on_banner import LeftOnBanner
from daq_app.gui.own_benches import OwnBenches
from daq_app.gui.pages import PAGES, SESSIONS, TOOLS
from daq_app.gui.recent_list import RecentList
from resources import resource_path

HELP_TOPIC = "index"
Actions = dict[str, Callable[[], object]]


class StartPage(QWidget):
    page_wanted, search_wanted = Signal(str), Signal(str)
    file_wanted = Signal(Path)
    session_wanted, log_wanted, demo_wanted, bench_wanted = Signal(), Signal(), Signal(), Signal()

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        tunnel = self._card(
            "Operate the tunnel", "h, velocity and turbulence, by hot wire.", self._pages(TUNNEL)
        )
        rig = self._card(
            "Monitor the exchanger", "Steady states, and their coefficients.", self._pages(EXCHANGER)
        )
        replay = self._card(
            "Replay a session",
            "Play it, analyse it again, or print a report.",
            {
                "Open a session…": self.session_wanted.emit,
                "Import a logger's file…": self.log_wanted.emit,
                "Example: hot-wire sweep": partial(self._open_example, "sweep"),
                "Example: exchanger campaign": partial(self._open_example, "campaign"),
            },
        )
        tools = self._card("Further analyses", "", self._pages(TOOLS))
        self.demo_button = button("Watch a simulated sweep", self.demo_wanted.emit)
        self.left_on, self.benches = LeftOnBanner(), OwnBenches()
        self.benches.page_wanted.connect(self.page_wanted)
        self.recent = RecentList()
        self.recent.chosen.connect(self.file_wanted)
        hint = (
            "Double-click one to open it." if self.recent.rows else "None yet. Your runs will be listed here."
        )
        layout = column(
            row(
                Label("HeatBench", size=20, bold=True),
                Label("  F1 opens the manual, on any page.", muted=True),
                None,
                self.demo_button,
                button("Set up your instruments…", self.bench_wanted.emit),
            ),
            self.left_on,
            self.benches,
            row((tunnel, 1), (rig, 1), (column((replay, 1), tools), 1)),
            row(
                Label("Recent sessions", size=12, bold=True), Label(hint, muted=True), None, *self._finding()
            ),
            (self.recent, 1) if self.recent.rows else None,
        )
        layout.setContentsMargins(20, 8, 20, 12)
        layout.setSpacing(8)
        self.setLayout(layout)

    def _finding(self) -> list[QWidget]:
        self.search = named(QLineEdit(placeholderText="Find a session"), "Find a session")
        self.search.returnPressed.connect(lambda: self.search_wanted.emit(self.search.text()))
        own = {name: button(name, action) for name, action in self._pages(SESSIONS).items()}
        self.buttons |= own
        return [self.search, *own.values()]

    def _open_example(self, name: str) -> None:
        self.file_wanted.emit(resource_path("examples", f"{name}.heatbench"))

    def _pages(self, menu: str) -> Actions:
        return {
            entry.title: partial(self.page_wanted.emit, key)
            for key, entry in PAGES.items()
            if entry.menu == menu
        }

    def _card(self, title: str, text: str, actions: Actions) -> QFrame:
        """A job has a `text`, and its first action stands out."""
        layout = column(Label(title, size=14 if text else 11, bold=True))
        for index, (name, action) in enumerate(actions.items()):
            leads = bool(text) and index == 0
            self.buttons[name] = button(name, action, primary=True) if leads else link_button(name, action)
            if leads:
                layout.addWidget(Label(text, wrap=True, muted=True))
                layout.addSpacing(6)
            layout.addWidget(self.buttons[name])
            layout.addSpacing(4 * leads)
        layout.addStretch()
        layout.setContentsMargins(14, 8, 14, 8)
        layout.setSpacing(0)
        card = QFrame()
        card.setObjectName("card")
        card.setStyleSheet("#card { background: palette(base); border-radius: 6px; }")
        card.setLayout(layout)
        return card
