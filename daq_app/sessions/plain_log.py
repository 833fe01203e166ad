"""The kind of session that has channels but no analysis: another logger's recording."""

from collections.abc import Sequence

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.presentation.jsonable import Json
from daq_app.sessions.experiment import Experiment
from daq_app.sessions.schema import IMPORTED


class PlainLog(Experiment[None]):
    kind = IMPORTED
    title = "Imported log"

    def initial(self) -> None:
        return None

    def step(self, state: None, event: Event, history: History) -> tuple[None, Sequence[Result]]:
        return None, ()

    def results(self, state: None) -> Json:
        return {}
