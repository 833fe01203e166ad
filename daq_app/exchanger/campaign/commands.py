"""What the operator may ask of a run on the rig, beside answering its prompts."""

import math

from daq_app.acquisition.prompts import check_reading
from daq_app.acquisition.run import Run
from daq_app.bench.stations import typed_unit
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan, Setting
from daq_app.exchanger.campaign.typed import typed_settings
from daq_app.exchanger.directions import direction_in
from daq_app.exchanger.fit.advice import next_setting
from daq_app.exchanger.rig import END_CHANNELS, spoken
from daq_app.presentation.notation import parse_number, parse_numbers
from daq_app.problems import InputError
from drivers.roles import Missing

COMMANDS = {
    "log": "log: log a state now",
    "skip": "skip: pass over the zeroing or the present setting",
    "repeat": "repeat N: take state N again",
    "exclude": "exclude N: leave state N out",
    "include": "include N: use state N again",
    "add": "add [HOT COLD]: add these flows to the campaign, or the most useful ones",
    "correct": "correct CHANNEL VALUE [N]: replace the newest typed value, or that of state N",
    "direction": "direction counter|parallel: in monitoring, the rig is now connected so",
}


def obey(run: Run[Logbook], plan: Plan, name: str, argument: str) -> None:
    book = run.analysis
    if name in ("exclude", "include"):
        number = _state_number(book, name, argument)
        logged_s, text = book.states[number - 1].measurement.time_s, f"State {number} {name}d"
        run.recorder.emit(
            "state_excluded", number=number, excluded=name == "exclude", logged_s=logged_s, text=text
        )
    elif name == "repeat":
        _repeat(run, plan, _state_number(book, name, argument))
    elif name == "add":
        _add(run, plan, _asked_setting(book, plan, argument))
    elif name == "correct":
        _correct(run, argument.split())
    elif name == "log" and (book.next_start_up_step(plan) or book.shutting_down):
        raise InputError("A state can be logged only between the start-up and the shut-down.")
    elif name == "direction":
        if plan.campaign:
            raise InputError("A campaign asks for its directions itself: plan them with --directions.")
        if not (flow := direction_in(argument)):
            raise InputError("“direction” needs counter or parallel.")
        run.send(name, flow)
    else:
        run.send(name, argument)


def _correct(run: Run[Logbook], words: list[str]) -> None:
    book = run.analysis
    if len(words) not in (2, 3) or words[0] not in book.typed:
        channels = ", ".join(sorted(book.typed)) or "none"
        raise InputError(f"“correct” needs a typed channel and its value. This bench has: {channels}.")
    name, value, history = words[0], parse_number(words[1], "The value"), run.recorder.history()
    number = _state_number(book, "correct", words[2]) if words[2:] else None
    if (last := history.latest(name)) is None or (station := run.station_of(name)) is None:
        raise InputError(f"No {spoken(name)} has been typed yet.")
    unit = history.channels[name].unit
    if given := typed_settings(run, name):
        check_reading(value, given.span(unit), typed_unit(unit, given))
        if isinstance(converted := given.convert(value, unit, {}, math.nan), Missing):
            raise InputError(converted.reason)
        value = converted
    text = f"The typed {spoken(name)}{f' of state {number}' if number else ''} is corrected to {words[1]}"
    run.recorder.emit(
        "corrected", channel=name, value=value, number=number, typed_s=None if number else last[0], text=text
    )
    if not number:
        beside = history.streams[station.role].channels
        run.recorder.add_row(station.role, [value if each.name == name else math.nan for each in beside])
        if name in END_CHANNELS:
            run.send("corrected", name)


def _state_number(book: Logbook, name: str, argument: str) -> int:
    if not (argument.isdecimal() and 1 <= int(argument) <= len(book.states)):
        raise InputError(f"“{name}” needs the number of a logged state; there are {len(book.states)}.")
    return int(argument)


def _repeat(run: Run[Logbook], plan: Plan, number: int) -> None:
    book = run.analysis
    index = book.states[number - 1].measurement.setting
    if index is not None:
        _add(run, plan, book.settings(plan)[index]._replace(repeats=number))
    elif plan.campaign or number < len(book.states):
        raise InputError(
            f"State {number} has no setting to go back to. Exclude it, and set or add its flows again."
        )
    else:
        run.send("repeat", number)


def _asked_setting(book: Logbook, plan: Plan, argument: str) -> Setting:
    if not plan.campaign:
        raise InputError("Monitoring has no settings: just turn the valves.")
    flow, least = book.settings(plan)[-1].flow, plan.rig.alarms.least_flow_l_h
    example = f"add {' '.join(map(plan.rig.shown_flow.number, plan.settings[0][:2]))}"
    if not argument.strip():
        if advice := next_setting(plan.rig, book.states):
            return Setting(advice.hot_l_h, advice.cold_l_h, flow)
        raise InputError(f"The states so far suggest no setting. Give its two flows, such as: {example}")
    unit = plan.rig.shown_flow
    flows = [unit.l_h * flow for flow in parse_numbers(argument, "“add”")]
    if len(flows) != 2 or min(flows) <= least:
        raise InputError(f"“add” needs a hot and a cold flow above {unit.target(least)}, such as: {example}")
    return Setting(plan.rig.hot_flow_l_h or flows[0], plan.rig.cold_flow_l_h or flows[1], flow)


def _add(run: Run[Logbook], plan: Plan, setting: Setting) -> None:
    book = run.analysis
    if not setting.repeats:
        setting = setting._replace(heater_C=book.settings(plan)[-1].heater_C)
    if book.shutting_down:
        raise InputError("The heaters are off, so no more states can be taken in this run.")
    if (
        setting.repeats
        and setting in book.settings(plan)[book.next_setting(plan) or len(book.settings(plan)) :]
    ):
        raise InputError(f"State {setting.repeats} is to be repeated already.")
    why = f", to repeat state {setting.repeats}" if setting.repeats else ""
    text = f"Added to the campaign: {setting.words(plan.rig.shown_flow)}{why}"
    run.recorder.emit("setting_added", **setting._asdict(), text=text)
