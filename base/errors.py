"""The errors and the warning that the package raises on purpose."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module

_on_command_line = ContextVar("on_command_line", default=False)
_records: ContextVar[tuple[list["InputWarning"], ...]] = ContextVar("warning_records", default=())


class MinimaxlpError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(MinimaxlpError, ValueError):
    """Bad input. The message names the place, the cause and, where there is one, the remedy."""


class TimeLimitError(MinimaxlpError, TimeoutError):
    """The time limit passed before there was an answer."""


class NoOptimumError(MinimaxlpError):
    """An analysis was asked of a model whose ``status`` is infeasible or unbounded."""

    def __init__(self, message: str, status: str = "infeasible") -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[object, ...]:
        return NoOptimumError, (str(self), self.status)


class InputWarning(UserWarning):
    """The input was read in the usual way, but other tools may read it differently."""


class LeftOutWarning(InputWarning):
    """Part of the input was not used, so the answer is to a narrower question than the one asked."""


def warn(message: str, category: type[InputWarning] = InputWarning) -> None:
    for record in _records.get():
        record.append(category(message))
    warnings.warn(message, category, stacklevel=2)


@contextmanager
def recording_warnings() -> Iterator[list[InputWarning]]:
    """A list of the warnings given inside the block. They are still shown, and reach the records around it too."""
    record: list[InputWarning] = []
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)


def recorded_warnings() -> tuple[str, ...]:
    """The messages of the outermost record so far, each once."""
    records = _records.get()
    return tuple(dict.fromkeys(map(str, records[0]))) if records else ()


@contextmanager
def naming_flags() -> Iterator[None]:
    """Inside the block, messages name options as the command line spells them."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def option(keyword: str, value: str | bool | None = None) -> str:
    """An option as the user would type it: ``time_limit`` in Python, and ``--time-limit`` on the command line."""
    if _on_command_line.get():
        return f"--{keyword.replace('_', '-')}" + (f" {value}" if isinstance(value, str) else "")
    return keyword if value is None else f"{keyword}={value!r}"


def options(*keywords: str) -> str:
    """``a, b and c``."""
    *first, last = map(option, keywords)
    return f"{', '.join(first)} and {last}" if first else last


def sense_hint(maximizes: bool) -> str:
    other = option("minimize" if maximizes else "maximize", True)
    return f"it was read as a {'maximisation' if maximizes else 'minimisation'}; {other} reverses that"


def require(module: str, extra: str, purpose: str) -> None:
    """Raise an error that names the extra, unless the optional library can be imported."""
    try:
        import_module(module)
    except ImportError:
        remedy = f"install minimaxlp with its extra '{extra}', as minimaxlp[{extra}]"
        raise InputError(f"{purpose} needs {module}; {remedy}") from None


def quoted(text: str) -> str:
    """User text for a one-line message: quoted, escaped and cut to a readable length."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some_quoted(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(quoted, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or the first few."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    if close := get_close_matches(name.casefold()[:100], by_folded, n=1):
        return f"; did you mean {quoted(by_folded[close[0]])}?"
    if not by_folded:
        return ""
    first = ", ".join(quoted(candidate) for candidate in list(by_folded.values())[:6])
    return f"; choose from {first}{', ...' if len(by_folded) > 6 else ''}"


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    return InputError(f"{kind} {quoted(name)} is not in the model{suggestion(name, known)}")
