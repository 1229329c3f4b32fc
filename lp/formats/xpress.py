"""What FICO Xpress adds to the LP and MPS files that it writes: a mark of its own, and escaped names."""

import re
from typing import TypeVar

from minimaxlp.lp.formats.draft import Draft

T = TypeVar("T")

_HEADER_LENGTH = 2000
_ESCAPE_COMMENT = re.compile(r"^[\\*]\s?Names\sescaped\susing:\s(\S)", re.MULTILINE)
XPRESS_COMMENT = re.compile(r"^\\FICO\sXpress", re.MULTILINE)


def is_by_xpress(text: str) -> bool:
    """Return whether the opening comments of an LP file say that Xpress wrote it."""
    return XPRESS_COMMENT.search(text, 0, _HEADER_LENGTH) is not None


def decode_names(draft: Draft, text: str) -> None:
    """Give the rows and columns the names that the user chose, if the file says that Xpress escaped them.

    With the escape character ``@``, ``@5B`` is the character of that hexadecimal code. A leading ``@_`` stands for
    nothing: it only keeps a name from looking like a keyword or a number.
    """
    comment = _ESCAPE_COMMENT.search(text, 0, _HEADER_LENGTH)
    if comment is None:
        return
    mark = re.escape(comment[1])
    escape = re.compile(rf"\A{mark}_(?=.)|{mark}([0-9A-F]{{2}})")

    def decoded(names: list[str]) -> dict[str, str]:
        plain = {name: escape.sub(_character, name) for name in names}
        # Only a file that was edited can spell one name in two ways. Its names stay apart, as they are written.
        return plain if len(set(plain.values())) == len(plain) else {name: name for name in names}

    row_names = decoded([row.name for row in draft.rows])
    draft.rows = [row._replace(name=row_names[row.name]) for row in draft.rows]
    column_names = decoded(list(draft.entries))
    draft.entries = _renamed(draft.entries, column_names)
    draft.lower = _renamed(draft.lower, column_names)
    draft.upper = _renamed(draft.upper, column_names)
    draft.integers = _renamed(draft.integers, column_names)
    draft.quadratic = [((column_names[a], column_names[b]), value) for (a, b), value in draft.quadratic]


def _character(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 16)) if escape[1] else ""


def _renamed(by_name: dict[str, T], names: dict[str, str]) -> dict[str, T]:
    return {names[name]: value for name, value in by_name.items()}
