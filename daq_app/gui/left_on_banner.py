"""On the start page: a bench that was left unconfirmed, and the means to make it safe."""

from PySide6.QtWidgets import QWidget

from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import fill, row
from daq_app.gui.kit.tasks import Background
from daq_app.system.unconfirmed import Unconfirmed, left_unconfirmed
from drivers.roles import InstrumentError, Request


class _Absent:
    """What is set by hand is listed afterwards, all together."""

    def instruct(self, request: Request) -> None:
        raise InstrumentError(request.text)

    def ask(self, request: Request) -> float:
        raise InstrumentError(request.text)


class LeftOnBanner(QWidget):
    """One bench at a time, and hidden while there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.notice = Notice()
        self.safe_button = button("Make it &safe", self._make_safe, primary=True)
        self.by_hand_button = button("I have switched it off", self._forget)
        self._background = Background(self, lambda message: self._show([message]))
        fill(self, row((self.notice, 1), self.safe_button, self.by_hand_button))
        self._entry: Unconfirmed | None = None
        self._show([])
        if not self._entry:
            self.hide()

    def _show(self, problems: list[str], done: str = "") -> None:
        self._entry = next(iter(left_unconfirmed()), None)
        if self._entry:
            self.notice.say("error", problems or [self._entry.message])
        elif done:
            self.notice.info(done)
        for each in (self.safe_button, self.by_hand_button):
            each.setEnabled(True)
            each.setHidden(self._entry is None)

    def _make_safe(self) -> None:
        entry = self._entry
        assert entry

        def work() -> list[str]:
            from daq_app.sessions.bench_lock import make_bench_safe, remembered_bench

            return list(filter(None, make_bench_safe(remembered_bench(entry), _Absent()).values()))

        self.notice.info("Switching the wire off, then the fan…")
        for each in (self.safe_button, self.by_hand_button):
            each.setEnabled(False)
        self._background.run(work, lambda problems: self._show(problems, "The bench is in standby."))

    def _forget(self) -> None:
        assert self._entry
        self._entry.keep_only(())
        self._show([], "Noted: you have switched the bench off by hand.")
