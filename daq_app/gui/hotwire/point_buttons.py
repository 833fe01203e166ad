"""Repeat and Exclude, for the point that is selected on a run's screen."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from daq_app.gui.kit.fields import button

if TYPE_CHECKING:
    from daq_app.hotwire.profile.reduction import Point as ProfilePoint
    from daq_app.hotwire.sweep.fit import Point as SweepPoint


class PointButtons:
    def __init__(
        self, selected: Callable[[], "SweepPoint | ProfilePoint | None"], send: Callable[[str, int], None]
    ) -> None:
        self._selected, self._send = selected, send
        self.repeat = button("&Repeat point", lambda: self._act("repeat", "repeat"))
        self.exclude = button("Ex&clude point", lambda: self._act("exclude", "include"))
        for each in (self.repeat, self.exclude):
            each.setToolTip("Select a point in the table first.")

    def follow(self, running: bool) -> None:
        point = self._selected()
        self.repeat.setEnabled(point is not None and running)
        self.exclude.setEnabled(point is not None)
        self.exclude.setText("In&clude point" if point and point.excluded else "Ex&clude point")

    def _act(self, if_used: str, if_excluded: str) -> None:
        if point := self._selected():
            self._send(if_excluded if point.excluded else if_used, point.number)
