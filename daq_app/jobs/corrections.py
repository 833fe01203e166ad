"""The corrections of all kinds of session together, for a command that does not know the kind beforehand."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from daq_app.exchanger.campaign.corrections import RigCorrections
from daq_app.experiments import replay_session
from daq_app.hotwire.corrections import SweepCorrections, TraverseCorrections, VelocityCorrections
from daq_app.options.fields import Flag

if TYPE_CHECKING:
    from daq_app.sessions.replay import Replay


class AnyCorrections(RigCorrections, TraverseCorrections, VelocityCorrections, SweepCorrections):
    """Only for reading options: the session's own kind says which of them apply."""

    def corrections(self) -> dict[str, Any]:
        return {
            name: value for name, value in self.all_given().items() if name in AnyCorrections.model_fields
        }


class SessionOptions(AnyCorrections):
    """Of a command that looks at sessions."""

    as_recorded: Annotated[bool, Flag("As recorded", "Ignore the session's amendments.")] = False

    def replay(self, path: Path, salvage: bool = False) -> "Replay[Any]":
        return replay_session(path, self.corrections(), salvage, self.as_recorded)
