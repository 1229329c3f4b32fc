"""The errors and the warnings that the package raises on purpose, and the parts of their messages."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module

_on_command_line = ContextVar("on_command_line", default=False)
# These are the lists of the ``recording_warnings`` blocks that are open, the outermost first.
_records: ContextVar[tuple[list["InputWarning"], ...]] = ContextVar("warning_records", default=())


class MinimaxlpError(Exception):
    """Every error that this package raises on purpose derives from this one."""


class InputError(MinimaxlpError, ValueError):
    """The input is bad. The message names the place, the cause and, where there is one, the remedy."""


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
    """The input was accepted, but it may not mean what the user intended, or other tools may read it differently."""


class LeftOutWarning(InputWarning):
    """Part of the input was not used, so the answer is to a narrower question than the one asked."""


def warn(message: str, category: type[InputWarning] = InputWarning) -> None:
    """Give a warning through Python's ``warnings``, and add it to every record that is open."""
    for record in _records.get():
        record.append(category(message))
    warnings.warn(message, category, stacklevel=2)


@contextmanager
def recording_warnings() -> Iterator[list[InputWarning]]:
    """Collect the warnings given inside the block. They are still shown, and reach the records around it too."""
    record: list[InputWarning] = []
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)


def recorded_warnings() -> tuple[str, ...]:
    """Return the messages of the outermost open record so far, each once."""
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
    """Return an option as the user would type it: ``time_limit`` in Python, or else ``--time-limit``."""
    if _on_command_line.get():
        return f"--{keyword.replace('_', '-')}" + (f" {value}" if isinstance(value, str) else "")
    return keyword if value is None else f"{keyword}={value!r}"


def options(*keywords: str) -> str:
    """Return several options as the user would type them, in a list of the form "a, b and c"."""
    *first, last = map(option, keywords)
    return f"{', '.join(first)} and {last}" if first else last


def sense_hint(maximizes: bool) -> str:
    """Return the remark that tells in which sense a model was read, and which option reverses that."""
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
    """Return a user's text for a one-line message: quoted, escaped and cut to a readable length."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some_quoted(names: Sequence[str], most: int = 5) -> str:
    """Return the first few names in quotes, and a count of the rest."""
    return ", ".join(map(quoted, names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name, which offers the nearest known one or the first few."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    if close := get_close_matches(name.casefold()[:100], by_folded, n=1):
        return f"; did you mean {quoted(by_folded[close[0]])}?"
    if not by_folded:
        return ""
    first = ", ".join(quoted(candidate) for candidate in list(by_folded.values())[:6])
    return f"; choose from {first}{', ...' if len(by_folded) > 6 else ''}"


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a row or a column that the model does not have, with a suggestion."""
    return InputError(f"{kind} {quoted(name)} is not in the model{suggestion(name, known)}")
