"""Running things side by side, and giving up on what hangs."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import Any, TypeVar

A = TypeVar("A")
R = TypeVar("R")
_Inbox = SimpleQueue[tuple[Callable[[], Any], Future[Any]]]

_idle: SimpleQueue[_Inbox] = SimpleQueue()


def start(work: Callable[[], R]) -> Future[R]:
    """Run `work` on a daemon thread, which, unlike an executor's, does not hold up Ctrl-C."""
    try:
        inbox = _idle.get_nowait()
    except Empty:
        inbox = SimpleQueue()
        Thread(target=_serve, args=(inbox,), daemon=True).start()
    future: Future[R] = Future()
    inbox.put((work, future))
    return future


def _serve(inbox: _Inbox) -> None:
    while True:
        work, future = inbox.get()
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        del work, future
        _idle.put(inbox)


def side_by_side(work: Callable[[A], R], items: Iterable[A], width: int = 8) -> list[R]:
    """`work` on each item, `width` at a time, in order. The first error stops the rest."""
    todo = list(items)
    if len(todo) <= 1 or width == 1:
        return [work(item) for item in todo]
    results: dict[int, R] = {}
    turns, stop = iter(range(len(todo))), Event()

    def drain() -> None:
        try:
            for turn in turns:
                if stop.is_set():
                    return
                results[turn] = work(todo[turn])
        except BaseException:
            stop.set()
            raise

    lanes = [start(drain) for _ in range(min(width, len(todo)))]
    try:
        errors = [lane.exception() for lane in lanes]
    finally:
        stop.set()
    if error := next(filter(None, errors), None):
        raise error
    return [results[turn] for turn in range(len(todo))]
