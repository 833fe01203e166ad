"""The job that writes a session's data for other programs."""

from dataclasses import replace
from typing import Any

from daq_app.experiments import replay_of
from daq_app.jobs.corrections import SessionOptions
from daq_app.jobs.plain_export import PlainExport
from daq_app.sessions.reader import Session
from daq_app.sessions.replay import Replay


class Export(PlainExport, SessionOptions):
    """`export`: write a session's samples, readings, results or events for other programs."""

    def _source(self, session: Session) -> tuple[Session, Session | Replay[Any]]:
        session = replace(session, amendments=()) if self.as_recorded else session
        return session, replay_of(session, given) if (given := self.corrections()) else session
