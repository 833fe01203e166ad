"""What can be corrected in an exchanger's session."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from daq_app.exchanger.rig import Rig, load_rig
from daq_app.exchanger.states.choices import CORRELATION, DUTY, RIG, SLOWEST, TOLERANCE
from daq_app.exchanger.steady.limits import with_slowest
from daq_app.options.fields import Flag
from daq_app.physics.double_pipe import Duty
from daq_app.physics.duct_flow import Correlation
from daq_app.presentation.jsonable import Json
from daq_app.sessions.corrections import AS_RECORDED, Exclusions, as_recorded

if TYPE_CHECKING:
    from daq_app.sessions.reader import Session


class RigCorrections(Exclusions):
    rig: Annotated[str | Path | None, as_recorded(RIG, "Analyse with this rig file.")] = None
    tolerance: Annotated[float | None, as_recorded(TOLERANCE, "Find a session's steady states again.")] = None
    slowest: Annotated[
        float | None, as_recorded(SLOWEST, "Find them again with this slowest time constant.")
    ] = None
    duty: Annotated[
        Duty | None, as_recorded(DUTY, "The duty that k rests on. Default: as recorded, or hot.")
    ] = None
    correlation: Annotated[Correlation | None, as_recorded(CORRELATION)] = None
    later_means: Annotated[
        bool | None,
        Flag(
            "Later means",
            "Use the later means of the states whose own were disproved.",
            opposite="no_later_means",
            empty=AS_RECORDED,
        ),
    ] = None

    def changes(self, setup: Json, session: "Session") -> Json:
        own: Json = {"tolerance_K": self.tolerance, "duty": self.duty, "later_means": self.later_means}
        if self.rig or self.correlation or self.slowest is not None:
            rig = Rig.model_validate(setup["rig"])
            if self.rig:  # the campaign is what was done, and cannot be corrected
                rig = load_rig(Path(self.rig)).model_copy(update={"campaign": rig.campaign})
            own["rig"] = with_slowest(rig.with_correlation(self.correlation), self.slowest).model_dump()
        return super().changes(setup, session) | {
            key: value for key, value in own.items() if value is not None
        }
