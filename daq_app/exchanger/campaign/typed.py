"""Asks the operator for the channels that are read by eye, each when it is due."""

import math
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress

from daq_app.acquisition.prompts import Stopped
from daq_app.acquisition.run import Run
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.rig import FLOW_CHANNELS, spoken
from drivers.adapters import SensorAdapter
from drivers.signals import ChannelSettings


def typed_settings(run: Run[Logbook], name: str) -> ChannelSettings | None:
    station = run.station_of(name)
    return (
        station.instrument.settings_of(name)
        if station and isinstance(station.instrument, SensorAdapter)
        else None
    )


class TypedChannels:
    """`intervals_s` holds each typed channel with the age at which its value is due again."""

    def __init__(self, run: Run[Logbook], intervals_s: Mapping[str, float]) -> None:
        self.intervals_s = intervals_s
        self._run = run
        self._due_s = dict.fromkeys(intervals_s, -math.inf)
        self._asking: threading.Thread | None = None

    @property
    def busy(self) -> bool:
        return self._asking is not None and self._asking.is_alive()

    def on_the_scales(self, targets: Mapping[str, float]) -> str:
        """A sentence that gives the flows as their rotameters show them, where that is in divisions."""
        marks = []
        for name in filter(self.intervals_s.__contains__, targets):
            given = typed_settings(self._run, name)
            if given and given.table and name in FLOW_CHANNELS:
                shown = given.shown_for(targets[name])
                marks.append(
                    f"{spoken(name)} {'beyond the scale' if shown is None else f'{shown:.3g} divisions'}"
                )
        return f" On the scale: {', '.join(marks)}." if marks else ""

    def make_due(self, channels: Iterable[str]) -> None:
        self._due_s |= {name: -math.inf for name in channels if name in self._due_s}

    def ask_due(self) -> None:
        """A person is asked from another thread, so that the alarms are not kept waiting for the answer."""
        if self.busy or self._next_due() is None:
            return
        if self._run.prompter.attended:
            self._asking = threading.Thread(target=self._ask, daemon=True)
            self._asking.start()
        else:
            self._ask()

    def close(self) -> None:
        """Withdraw a question that is still open, at the end of the run."""
        if self._asking:
            self._run.prompter.stop()
            self._asking.join()

    def _next_due(self) -> str | None:
        now_s = self._run.clock.now()
        return min(
            (n for n, due in self._due_s.items() if due <= now_s), key=self._due_s.__getitem__, default=None
        )

    def _ask(self) -> None:
        with self._run.failing_on_error(), suppress(Stopped):
            for _ in self._due_s:  # one round at the most
                if name := self._next_due():
                    self._run.read_now(name)
                    self._due_s[name] = self._run.clock.now() + self.intervals_s[name]
