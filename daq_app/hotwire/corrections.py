"""What can be corrected in the session of a wire."""

from pathlib import Path
from typing import Annotated

from daq_app.hotwire.probes.probe import load_probe
from daq_app.options.fields import ProbeName
from daq_app.presentation.jsonable import Json
from daq_app.sessions.corrections import KindCorrections


class ProbeCorrections(KindCorrections):
    probe: Annotated[str | Path | None, ProbeName("Probe", "Analyse with this probe.")] = None

    def changes(self, setup: Json) -> Json:
        own = {} if self.probe is None else {"probe": load_probe(self.probe).model_dump()}
        return super().changes(setup) | own
