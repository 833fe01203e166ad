"""A run in the terminal: a progress bar, prompts, typed commands and the result tables."""

import queue
import sys
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import typer
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from daq_app.acquisition.analysis import Snapshot
from daq_app.acquisition.run import Run
from daq_app.acquisition.status import Prompt, RunStatus
from daq_app.cli.conventions import deliver, print_outcome, stderr
from daq_app.presentation.notation import parse_number, shut_down_list
from daq_app.problems import InputError
from daq_app.sessions.experiment import BenchExperiment, Experiment
from daq_app.sessions.live import LiveRun
from daq_app.system.interrupts import catching_interrupts, refusing_suspension
from daq_app.system.standard_input import unbuffered_input

REFRESH_S = 0.05
MOST_WAITING_LINES = 10_000  # of a pipe
AHEAD_S = 0.2  # lines that come this close together were written as one script


class Narrator:
    """Shows snapshots as they change, for a live run and for a replay."""

    def __init__(self, experiment: Experiment[Any]) -> None:
        columns = (BarColumn(20), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
        self._bar = Progress(*columns, console=stderr.console, transient=True, redirect_stdout=False)
        self._task = self._bar.add_task("")
        self._experiment = experiment
        self._shown = experiment.start()
        self._headline = ""

    def show_bar(self, visible: bool) -> None:
        if stderr.is_terminal and visible != self._bar.live.is_started:
            (self._bar.start if visible else self._bar.stop)()

    def show(self, snapshot: Snapshot[Any]) -> None:
        status, shown = snapshot.status, self._shown
        if snapshot is shown:
            return
        self._shown = snapshot
        for key, alarm in status.alarms.items():
            if shown.status.alarms.get(key) != alarm:
                stderr.print(f"Alarm: {alarm.message}", style="bold red")
        for warning in status.warned[len(shown.status.warned) :]:
            stderr.print(f"Note: {warning.message}", style="yellow")
        if snapshot.analysis is not shown.analysis:
            headline = self._experiment.headline(snapshot.analysis)
            if headline not in ("", self._headline):
                stderr.print(headline)
            self._headline = headline
        activity = "Paused. Type resume to go on." if status.phase == "paused" else status.activity
        self._bar.update(self._task, description=activity, completed=status.done, total=status.total or None)


class Keyboard:
    """Typed lines answer the prompt, or are commands. `more` commands have a line of help and an action."""

    def __init__(self, more: Mapping[str, tuple[str, Callable[[], None]]] | None = None) -> None:
        self._more = more or {}
        self._lines: queue.Queue[tuple[float, str] | None] = queue.Queue(MOST_WAITING_LINES)
        self._waiting: list[tuple[float, str]] = []  # with the times at which they came
        self._is_terminal = sys.stdin is not None and sys.stdin.isatty()
        self._asked: Prompt | None = None
        self._help, self._ended = "", False
        threading.Thread(target=self._read, daemon=True).start()

    def attend(self, run: Run[Any], experiment: BenchExperiment[Any] | None) -> bool:
        """Returns whether a prompt is waiting."""
        helps = {"pause": "pause", "resume": "resume", "stop": "stop", "note": "note TEXT"}
        helps |= (experiment.commands if experiment else {}) | {
            word: each[0] for word, each in self._more.items()
        }
        if self._is_terminal and not self._help:
            stderr.print(f"You can type: {'; '.join(helps.values())}", style="dim")
        self._help = f"You can type: {'; '.join(helps.values())}"
        prompt = next(iter(run.recorder.snapshot.status.prompts), None) if run.prompter.attended else None
        if prompt and prompt is not self._asked:
            hint = "press Enter when done" if prompt.unit is None else f"type the value in {prompt.unit}"
            stderr.print(f"{prompt.text} [{hint}]", style="bold")
        self._asked = prompt
        if (line := self._next_line(run, prompt, helps)) is not None:
            try:
                self._obey(run, experiment, line, prompt)
            except InputError as error:
                stderr.print(str(error), style="red")
        elif prompt and self._ended:
            run.prompter.cancel()
        return prompt is not None

    def _next_line(self, run: Run[Any], prompt: Prompt | None, commands: Collection[str]) -> str | None:
        """Piped answers wait for their prompts. A command keeps its place in a script, but passes them if
        it comes later."""
        while len(self._waiting) < MOST_WAITING_LINES and not self._lines.empty():
            if entry := self._lines.get():
                self._waiting.append(entry)
            else:
                self._ended = True
        if not (self._waiting and run.started):
            return None
        answers_wait = run.prompter.attended and not self._is_terminal
        for index, (came_s, line) in enumerate(self._waiting):
            may_pass = not (index and answers_wait) or came_s > self._waiting[0][0] + AHEAD_S
            if may_pass and line.partition(" ")[0].lower() in commands:
                return self._waiting.pop(index)[1]
        return self._waiting.pop(0)[1] if prompt or self._is_terminal else None

    def _obey(
        self, run: Run[Any], experiment: BenchExperiment[Any] | None, line: str, prompt: Prompt | None
    ) -> None:
        word, _, rest = line.partition(" ")
        word, rest = word.lower(), rest.strip()
        actions: dict[str, Callable[[], None]] = {
            "pause": run.pause,
            "resume": run.unpause,
            "stop": run.stop,
            "note": partial(run.add_note, rest),
        }
        if action := (actions | {word: each[1] for word, each in self._more.items()}).get(word):
            action()
        elif experiment and word in experiment.commands:
            experiment.obey(run, word, rest)
        elif prompt:
            run.prompter.answer(prompt.number, None if prompt.unit is None else parse_number(line))
        elif line:
            stderr.print(self._help)

    def _read(self) -> None:
        with suppress(OSError, ValueError, AttributeError):
            source = unbuffered_input()
            while line := source.readline():
                self._lines.put((time.monotonic(), line.decode(sys.stdin.encoding, errors="replace").strip()))
        self._lines.put(None)


def run_in_terminal(live: LiveRun[Any], as_json: bool) -> None:
    stderr.print(f"Recording {'a simulated run ' if live.simulated else ''}to {live.path}")
    interrupts = attend(live)
    status = live.snapshot.status
    if live.run.started:
        print_outcome(live.outcome(), [table for table in live.tables() if table.rows], as_json)
    elif as_json:
        deliver(live.outcome() | {"session": None}, True, lambda: None)
    raise typer.Exit(announce_end(status, status.activity, interrupts))


def attend(live: LiveRun[Any]) -> Sequence[int]:
    """Run it to its end. Returns the statuses of the signals that were caught."""
    narrator, keyboard = Narrator(live.experiment), Keyboard()
    with catching_interrupts(live.interrupt) as interrupts, refusing_suspension(lambda: True):
        live.start()
        try:
            while live.active:
                narrator.show(live.snapshot)
                narrator.show_bar(
                    not keyboard.attend(live.run, live.experiment)
                )  # it would draw over what is being typed
                live.wait(REFRESH_S)
        finally:
            live.interrupt(attended=False)
            live.wait()
            narrator.show_bar(False)
    narrator.show(live.snapshot)
    if live.left_to_do:
        stderr.print(shut_down_list(live.left_to_do), style="bold")
    return interrupts


def announce_end(status: RunStatus, words: str, interrupts: Sequence[int]) -> int:
    """Returns the exit status."""
    stderr.print(f"{'Error: ' if status.phase == 'failed' else ''}{words}")
    for message in status.unsafe:
        stderr.print(f"\a!!! {message}", style="bold white on red")
    return status.exit_status(interrupts)
