"""Time limits and progress for long work. Every long loop calls ``checkpoint`` or ``tracked``.

Nothing is stopped from outside: a loop ends when its own checkpoint raises. The deadline and the listener are context
variables, so they need not be passed down, and calls on different threads do not share them.
"""

import gc
import math
import signal
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import TypeVar

from minimaxlp.base.errors import TimeLimitError, option

T = TypeVar("T")
# A listener receives the stage, the steps done, and their total where it is known.
Listener = Callable[[str, int, int | None], None]

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_is_interrupted: ContextVar[bool] = ContextVar("is_interrupted", default=False)


@contextmanager
def _set_to(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def deadline(seconds: float | None) -> AbstractContextManager[None]:
    """Make checkpoints inside the block fail after ``seconds``. An outer deadline still holds."""
    return _set_to(_deadline, min(_deadline.get(), math.inf if seconds is None else monotonic() + seconds))


def unlimited() -> AbstractContextManager[None]:
    """Lift the deadline inside the block, so that what was found before it can be put in order."""
    return _set_to(_deadline, math.inf)


def listening(listener: Listener) -> AbstractContextManager[None]:
    """Send the progress of the work inside the block to the listener."""
    return _set_to(_listener, listener)


@contextmanager
def remembering_interrupts() -> Iterator[None]:
    """A Ctrl-C inside the block ends it with ``KeyboardInterrupt``, at the next checkpoint at the latest.

    Python drops an exception that is raised in a ``__del__``, and ctypes turns one into an ``ArgumentError``. Work with
    z3 spends much of its time in both. A program that handles the signal itself keeps its handler.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def interrupt(*_: object) -> None:
        _is_interrupted.set(True)
        raise KeyboardInterrupt

    with _set_to(_is_interrupted, False):
        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        except Exception:
            if not _is_interrupted.get():
                raise
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if _is_interrupted.get():
            raise KeyboardInterrupt


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause the garbage collector inside the block.

    Models and bases are many small objects without cycles, which it would search again and again.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def seconds_left() -> float:
    """Return the time until the deadline, which is infinite if there is none and negative once it has passed."""
    return _deadline.get() - monotonic()


def checkpoint(grace: float = 0.0) -> None:
    """Raise ``KeyboardInterrupt`` after a Ctrl-C, or ``TimeLimitError`` from ``grace`` seconds past the deadline."""
    if _is_interrupted.get():
        raise KeyboardInterrupt
    if monotonic() > _deadline.get() + grace:
        raise TimeLimitError(f"the time limit was reached before an answer; allow more with {option('time_limit')}")


def report(stage: str, done: int = 0, total: int | None = None) -> None:
    """Pass a checkpoint, and tell the listener that so many steps of this stage are done."""
    checkpoint()
    if listener := _listener.get():
        listener(stage, done, total)


def tracked(stage: str, items: Collection[T]) -> Iterator[T]:
    """Yield the items, and report the progress before each."""
    for done, item in enumerate(items):
        report(stage, done, len(items))
        yield item


@contextmanager
def holding(lock: "threading.RLock") -> Iterator[None]:
    """Hold the lock inside the block, and wait for it in a way that Ctrl-C and the deadline can end."""
    while not lock.acquire(timeout=0.05):
        checkpoint()
    try:
        yield
    finally:
        lock.release()


def run_native(
    call: Callable[[], T],
    cancel: Callable[[], None],
    must_end: bool = False,
    meanwhile: Callable[[], None] | None = None,
) -> T:
    """Return the result of a call that blocks in compiled code, in a way that Ctrl-C and the deadline can end.

    The call runs on another thread, while this one does ``meanwhile`` and then waits. If the wait is ended, ``cancel``
    asks the call to stop. A call that ignores that is left behind, unless it ``must_end`` because its object will be
    used again.
    """
    results: list[T] = []
    failures: list[BaseException] = []
    finished = threading.Event()

    def work() -> None:
        try:
            results.append(call())
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    threading.Thread(target=work, daemon=True).start()
    try:
        if meanwhile is not None:
            meanwhile()
        while not finished.wait(0.05):
            checkpoint()
    except BaseException:
        cancel()
        finished.wait(None if must_end else 0.5)
        raise
    if failures:
        raise failures[0]
    return results[0]
