"""What can be corrected in an exchanger's session."""

from collections.abc import Sequence, Set
from pathlib import Path
from typing import Annotated

from daq_app.exchanger.rig import Rig, load_rig
from daq_app.exchanger.states.choices import DUTIES, StateNumbers, state_numbers
from daq_app.exchanger.steady.limits import with_slowest
from daq_app.options.fields import Choice, File, Number
from daq_app.physics.double_pipe import Duty
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.corrections import AS_RECORDED, KindCorrections

EXCLUDE = StateNumbers("Exclude states", "States to leave out of the fit and the summaries.")


class RigCorrections(KindCorrections):
    rig: Annotated[str | Path | None, File("Rig file", "Analyse with this rig file.", empty=AS_RECORDED)] = (
        None
    )
    tolerance: Annotated[
        float | None,
        Number("Tolerance", "Find a session's steady states again.", unit="K", empty=AS_RECORDED),
    ] = None
    slowest: Annotated[
        float | None,
        Number(
            "Slowest lag", "Find them again with this slowest time constant.", unit="s", empty=AS_RECORDED
        ),
    ] = None
    duty: Annotated[
        Duty | None,
        Choice(
            "Duty",
            "The duty that k rests on. Default: as recorded, or hot.",
            titles=DUTIES,
            empty=AS_RECORDED,
        ),
    ] = None
    exclude: Annotated[str | Sequence[int] | Set[int] | None, EXCLUDE] = None
    include: Annotated[
        str | Sequence[int] | Set[int] | None,
        StateNumbers("Include states", "Use a session's excluded states."),
    ] = None

    def changes(self, setup: Json) -> Json:
        excluded, included = state_numbers(self.exclude), state_numbers(self.include)
        if both := set(excluded) & set(included):
            raise InputError(f"State {min(both)} cannot be both excluded and included.")
        own: Json = {
            "tolerance_K": self.tolerance,
            "duty": self.duty,
            "excluded": excluded or None,
            "included": included or None,
        }
        if self.rig or self.slowest is not None:
            rig = Rig.model_validate(setup["rig"])
            if self.rig:  # the campaign is what was done, and cannot be corrected
                rig = load_rig(Path(self.rig)).model_copy(update={"campaign": rig.campaign})
            own["rig"] = with_slowest(rig, self.slowest).model_dump()
        return super().changes(setup) | {key: value for key, value in own.items() if value is not None}
