"""Stays with a run for a script: hands over its results and prompts, and ends it safely whatever happens."""

import queue
import select
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from typing import Any, Self

from daq_app.acquisition import status
from daq_app.acquisition.records import Result
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.presentation.notation import parse_number, shut_down_list
from daq_app.problems import InputError
from daq_app.sessions.live import LiveRun
from daq_app.system.interrupts import INTERRUPTED, catching_interrupts, refusing_suspension

REFRESH_S, WITHDRAWN_WITHIN_S = 0.02, 1.0
NOBODY = "There is no terminal to ask at, so give on_prompt a function that answers."


class RunError(RuntimeError):
    """A run has failed or was stopped. `result` is what it had found, as `--json` prints it."""

    def __init__(self, message: str, result: Json | None = None) -> None:
        super().__init__(message)
        self.result = result or {}


class Prompt(str):
    """What a person is asked to do or to read. It is its own text, so `input` can serve as `on_prompt`."""

    text: str
    topic: str  # the channel that is to be read, or the kind of step
    unit: str | None  # of the reading; None for a step that is only to be done

    @classmethod
    def of(cls, asked: status.Prompt) -> Self:
        prompt = cls(asked.text)
        prompt.text, prompt.topic, prompt.unit = asked.text, asked.topic, asked.unit
        return prompt


OnPrompt = Callable[[Prompt], object]


class Attendant:
    """The run has a thread of its own, so that a slow callback holds up neither the guard nor the record."""

    def __init__(
        self, live: LiveRun[Any], on_result: Callable[[Json], object] | None, on_prompt: OnPrompt | None
    ) -> None:
        self._live, self._on_result, self._on_prompt = live, on_result, on_prompt
        self._results: queue.SimpleQueue[Result] = queue.SimpleQueue()
        self._raised: BaseException | None = None
        self._has_started = False
        self._in_callback = self._interrupted = self._nobody = False
        if on_result:
            live.run.recorder.on_result = self._results.put

    def attend(self, until: Future[Any] | None = None) -> Json:
        """Runs it to its end, and returns its outcome.

        With `until`, it leaves the run going once that is done.
        """
        live, interrupts = self._live, list[int]()
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():  # no other may handle signals
                interrupts = stack.enter_context(catching_interrupts(self._interrupt))
                stack.enter_context(refusing_suspension(lambda: True))
            if not self._has_started:
                self._has_started = True
                live.start()
            goes_on = False
            try:
                while live.active and not goes_on:
                    self._hand_over()
                    wait([until], REFRESH_S) if until and not live.run.stopping else live.wait(REFRESH_S)
                    goes_on = bool(until and until.done()) and not live.run.stopping
                self._hand_over()
            finally:
                if not goes_on:
                    live.interrupt(attended=False)
                    live.wait()
        if goes_on:
            return {}
        ended = live.snapshot.status
        outcome = live.outcome() | ({} if live.run.started else {"session": None})
        to_do = [*ended.unsafe, *([shut_down_list(live.left_to_do)] if live.left_to_do else [])]
        words = "\n".join([ended.activity, *[NOBODY] * self._nobody, *to_do])
        if interrupts:
            self._raised = KeyboardInterrupt() if interrupts[0] == INTERRUPTED else SystemExit(interrupts[0])
        if to_do and (self._raised or not ended.exit_status()):  # nothing else is sure to show them
            print(*to_do, sep="\n", file=sys.stderr)
        if self._raised:
            self._raised.add_note(words)
            raise self._raised
        if ended.exit_status():
            raise RunError(words, outcome)
        return outcome

    def _interrupt(self, attended: bool) -> None:
        self._live.interrupt(attended)
        if self._in_callback and threading.current_thread() is threading.main_thread():
            self._in_callback, self._interrupted = False, True
            raise KeyboardInterrupt  # or `input` would go on waiting

    def _hand_over(self) -> None:
        while self._on_result and not self._results.empty():
            result = self._results.get()
            if not self._survives(self._on_result, {"key": result.key, **jsonable(result.data)}):
                self._on_result = None
        prompter, prompts = self._live.run.prompter, self._live.snapshot.status.prompts
        if not (prompts and prompter.attended) or self._nobody or self._survives(self._answer, prompts[0]):
            return
        # The stop withdraws it, unless it is for the safe state. After Ctrl-C, somebody is still there for
        # that.
        deadline_s = time.monotonic() + WITHDRAWN_WITHIN_S
        while (is_open := prompts[0] in self._live.snapshot.status.prompts) and time.monotonic() < deadline_s:
            time.sleep(REFRESH_S)
        if is_open and not self._interrupted:
            prompter.cancel()
        self._interrupted = False

    def _survives(self, callback: Callable[[Any], object], argument: object) -> bool:
        try:
            self._in_callback = True
            callback(argument)
            self._in_callback = False
        except BaseException as error:  # noqa: BLE001 - raised again once the bench is safe
            self._in_callback, self._raised = False, self._raised or error
            self._live.interrupt(attended=True)
            return False
        return True

    def _answer(self, asked: status.Prompt) -> None:
        prompter = self._live.run.prompter
        if self._on_prompt:
            answer = self._on_prompt(Prompt.of(asked))
            if answer is False:
                raise RunError(f"on_prompt has declined this: {asked.text}")
            prompter.answer(asked.number, _reading(asked, answer))
            return
        try:
            if (line := self._typed(asked)) is not None:
                prompter.answer(asked.number, _reading(asked, line))
        except InputError as error:
            print(error, file=sys.stderr)
        except (EOFError, NotImplementedError):  # the latter in a notebook that runs unattended
            self._nobody = True
            prompter.cancel()

    def _typed(self, asked: status.Prompt) -> str | None:
        """None if the prompt is withdrawn first. A pipe is no terminal: it may stay open and silent."""
        hint = "press Enter when done" if asked.unit is None else f"type the value in {asked.unit}"
        if "ipykernel" in sys.modules and type(sys.stdout).__module__.startswith("ipykernel"):
            return input(f"{asked.text} [{hint}] ")
        if not (sys.stdin and not sys.stdin.closed and sys.stdin.isatty()):
            raise EOFError
        print(f"{asked.text} [{hint}]", file=sys.stderr, flush=True)
        while asked in self._live.snapshot.status.prompts:
            if _is_typing():
                return input()
            time.sleep(REFRESH_S)
        return None


def _reading(asked: status.Prompt, answer: object) -> float | None:
    return None if asked.unit is None else parse_number(str(answer), f"The answer to “{asked.text}”")


def _is_typing() -> bool:
    if sys.platform == "win32":
        import msvcrt

        return bool(msvcrt.kbhit()) or sys.stdin is not sys.__stdin__  # IDLE's is no console
    return sys.stdin is not sys.__stdin__ or bool(select.select([0], [], [], 0)[0])
