"""The steps of the start-up and the shut-down: the built-in rig's, the usual ones, or a lab's own."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from daq_app.exchanger.rig import FLOW_CHANNELS, SIDES, Rig
from daq_app.exchanger.rig_sections import ChecklistStep, Role

MAINS = "mains"  # the role of a usual step that a rig which sets itself does without


class Step(NamedTuple):
    key: str
    text: str  # empty: the lab's list has no such step, and only a simulated operator does it
    knobs: dict[str, float]  # what a simulated operator does about it
    roles: tuple[str, ...] = ()
    flows: tuple[str, ...] = ()  # whose readings confirm it


ZEROING = Step("zeroing", "Wait for the isothermal zeroing", {})
SHUT_DOWN = (
    Step("heaters_off", "Switch off the three heaters", {"heater": 0}, ("heater",)),
    Step("control_off", "Switch off the heater control", {}, ("heater",)),
    Step("pumps_off", "Switch off both pumps", {"pumps": 0}, ("pumps",), FLOW_CHANNELS),
    Step("fuses_off", "Switch off the fuses", {}, (MAINS,)),
    Step("supply_off", "Switch off the main supply", {}, (MAINS,)),
    Step("tap_closed", "Close the cooler's tap water", {"tap_water": 0}, (MAINS,)),
)
_WORDS: dict[Role, str] = {
    "pumps": r"pump|pomp|bomba|circulat",
    "heater": r"heater|heating|bath|thermostat|boiler|heiz|grza[lł]|calent|chauff|riscald|aquec",
    "cooling": r"\btap\b|(?:mains|cooling|cold) water|chiller|kühlw|kaltw|ch[lł]od",
    "flows": r"flow|valve|rotamet|ventil|durchfl|przep[lł]yw|zaw[oó]r|caudal|d[ée]bit",
}
_ONLY_LOOKS = r"\s*(?:check|fill|top up|inspect|make sure|ensure|verify|wait|note|confirm|drain|prüf|sprawd)"


def start_up(rig: Rig, heater_C: float, flows_l_h: Sequence[float], zeroing: bool) -> list[Step]:
    unit, heats = rig.shown_flow, {"heater": 1, "heater_C": heater_C}
    flows = dict(zip(FLOW_CHANNELS, flows_l_h, strict=True))
    targets = ", ".join(f"{side} {unit.target(flow)}" for side, flow in zip(SIDES, flows_l_h, strict=True))
    heaters = "heater control ({}) and the three heaters" if rig.is_built_in else "heater ({})"
    standard: dict[Role, Step] = {
        "pumps": Step("pumps_on", "Start both pumps", {"pumps": 1}, ("pumps",), FLOW_CHANNELS),
        "heater": Step(
            "heaters_on", f"Switch on the {heaters.format(f'{heater_C:g} °C')}", heats, ("heater",)
        ),
        "flows": Step("flows_set", f"Set the flows: {targets}", flows, ("flows",), FLOW_CHANNELS),
        "cooling": Step("tap_open", "Open the cooler's tap water", {"tap_water": 1}, (MAINS,)),
    }
    if rig.checklist.start_up is None:
        mains = [("supply_on", "Switch on the main supply"), ("fuses_on", "Switch on the fuses")]
        steps = [*(Step(*each, {}, (MAINS,)) for each in mains if rig.is_built_in), *standard.values()]
    else:
        steps = _own(rig.checklist.start_up, standard, "start", heater_C)
        steps.sort(key=lambda step: bool(step.text or step.key != "pumps_on"))
    # The rig is isothermal, and stirred, once the pumps run and until anything heats or cools it.
    running = max(index for index, step in enumerate(steps) if "pumps" in step.knobs) + 1
    warming = (
        i for i, step in enumerate(steps) if i >= running and step.knobs.keys() & {"heater", "tap_water"}
    )
    at = next(warming, len(steps))
    return [*steps[:at], *[ZEROING] * zeroing, *steps[at:]]


def shut_down(rig: Rig) -> list[Step]:
    heater, _, pumps, *_, tap = SHUT_DOWN
    if rig.checklist.shut_down is not None:
        return _own(rig.checklist.shut_down, {"heater": heater, "pumps": pumps, "cooling": tap}, "stop")
    return list(SHUT_DOWN) if rig.is_built_in else [heater._replace(text="Switch off the heater"), pumps, tap]


def _own(
    written: Sequence[ChecklistStep], standard: Mapping[Role, Step], phase: str, heater_C: float | None = None
) -> list[Step]:
    """Each takes the place of the usual steps that it names. Those that none names follow, unseen."""
    roles = [[role for role in _roles(each, phase) if role in standard] for each in written]
    heating = [index for index, own in enumerate(roles) if "heater" in own]
    steps = []
    for index, (each, own) in enumerate(zip(written, roles, strict=True)):
        text, key = each.text.rstrip("."), f"{phase}_{index + 1}"
        knobs = {knob: value for role in own for knob, value in standard[role].knobs.items()}
        # A heater may be on from the first step that names it, and is off only after the last.
        if index in (heating[:1] if phase == "start" else heating[-1:]):
            key = standard["heater"].key
            text += f" ({heater_C:g} °C)" if heater_C is not None and "°" not in text else ""
        elif phase == "stop":
            knobs.pop("heater", None)
        named = [
            name for name in FLOW_CHANNELS if re.search(rf"\b{name.removesuffix('_flow')}\b", text.lower())
        ]
        is_alone = sum("pumps" in other for other in roles) == 1
        flows = (named or FLOW_CHANNELS * is_alone) if "pumps" in own else ()
        steps.append(Step(key, text, knobs, tuple(own), tuple(flows)))
    lacking = (step for role, step in standard.items() if not any(role in own for own in roles))
    return [*steps, *(step._replace(text="", flows=()) for step in lacking)]


def _roles(step: ChecklistStep, phase: str) -> Sequence[Role]:
    if step.does is not None:
        return step.does
    text = step.text.lower()
    if re.match(_ONLY_LOOKS, text) or (phase == "start" and re.search(r"\b(?:off|close)\b", text)):
        return []
    named = [role for role, words in _WORDS.items() if re.search(words, text)]
    return named if re.search(r"\b(?:and|und|then)\b|,", text) else named[:1]  # “the bath's pump” is a pump
