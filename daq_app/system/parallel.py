"""Spreads work that lets go of the interpreter, such as Arrow's parsing, over threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def in_parallel(
    work: Callable[[Given], Made], items: Iterable[Given], threads: int = 2, ahead: int = 2
) -> Iterator[Made]:
    """As `map`, in order. It runs only a few items `ahead`, so that memory stays flat."""
    waiting: deque[Future[Made]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
