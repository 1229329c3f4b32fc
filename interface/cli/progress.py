"""What a terminal shows during long work, and the alarm that enforces a time limit inside other libraries."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from minimaxlp.base.work import checkpoint, listening

_QUIET_SECONDS = 2.0
_ALARM_SECONDS = 0.25


class _Display(threading.Thread):
    """A progress bar that draws from its own thread, since the work may be inside compiled code."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.state: tuple[str, int, int | None] = ("reading", 0, None)
        self.finished = threading.Event()

    def note(self, stage: str, done: int, total: int | None) -> None:
        """Keep the latest progress for the next drawing. The working thread calls this."""
        self.state = stage, done, total

    def run(self) -> None:
        """Redraw the bar until the work ends. Short work shows nothing, and does not wait for rich to load."""
        if self.finished.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn

        columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[count]}")
        with Progress(
            *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
        ) as progress:
            task = progress.add_task("", total=None, count="")
            while not self.finished.is_set():
                stage, done, total = self.state
                progress.tasks[0].total = total
                count = f"{done:,}" if done else ""
                if total:
                    count = f"{done:,} of {total:,}"
                progress.update(task, description=stage, completed=done, count=count, refresh=True)
                self.finished.wait(0.2)


@contextmanager
def progress_display() -> Iterator[None]:
    """Show the progress of the block's work on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    display = _Display()
    display.start()
    try:
        with listening(display.note):
            yield
    finally:
        display.finished.set()
        display.join()


@contextmanager
def alarms(is_limited: bool) -> Iterator[None]:
    """Call ``checkpoint`` from a timer, so that a time limit also stops other libraries' Python code.

    Each alarm allows some grace, which lets our own checkpoints come first and return what was found. Without a limit,
    off the main thread, or on a system without the timer, this does nothing.
    """
    if not (is_limited and hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()):
        yield
        return
    previous = signal.signal(signal.SIGALRM, lambda *_: checkpoint(grace=_ALARM_SECONDS))
    signal.setitimer(signal.ITIMER_REAL, _ALARM_SECONDS, _ALARM_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
