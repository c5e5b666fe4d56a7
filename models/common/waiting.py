"""Wait for threads in short spells. On Windows, Ctrl-C cannot end a wait that has no limit."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeVar

T = TypeVar("T")
_SECONDS = 0.1


def result_of(future: Future[T]) -> T:
    while not future.done():
        wait([future], _SECONDS)
    return future.result(timeout=0)


def results_of(pool: Executor, work: Callable[..., T], *arguments: Iterable[Any]) -> list[T]:
    """Like `pool.map`. If one fails, those that have not begun are dropped."""
    futures = [pool.submit(work, *own) for own in zip(*arguments, strict=False)]
    try:
        return [result_of(future) for future in futures]
    finally:
        for future in futures:
            future.cancel()


def as_they_end(futures: Iterable[Future[T]]) -> Iterator[Future[T]]:
    waiting = set(futures)
    while waiting:
        ended, waiting = wait(waiting, _SECONDS, FIRST_COMPLETED)
        yield from ended
