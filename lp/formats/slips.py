"""Names in an LP file that are legal, but more likely a slip of the hand."""

import re
from collections.abc import Iterator, Mapping

from minimaxlp.base.errors import quoted
from minimaxlp.lp.formats.lp_tokens import DECIMAL, Dialect

_PLAIN = re.compile(r"[^\W0-9]\w*")
_DIVIDED = re.compile(r"/[0-9.]+$")
_OPERATORS = re.compile(r"[-+*/();,<>=]+")
_LEADING_NUMBER = re.compile(DECIMAL)
_HYPHEN = re.compile(r"-(?<=[^\W0-9]-)(?<![0-9.][eE]-)\w")
_WORD_WITH_HYPHEN = re.compile(r"(?<!\S)(?!(?i:semi)-)[^\W0-9]\w*(?:-\w+)+(?!\S)(?!\s*:)")
_SPACED_TERM = re.compile(r" [-+] |[0-9] [^\W0-9]")


def _slip(name: str, columns: Mapping[str, int], dialect: Dialect) -> str | None:
    parts = [part for piece in _OPERATORS.split(name) if (part := _after_number(piece))]
    if parts and all(part != name and part in columns for part in parts):
        return f"is read as one name, apart from the column {quoted(parts[0])}; check its spaces and punctuation"
    if dialect != "typed":
        return None
    if _DIVIDED.search(name):
        return "is read as one name, not as a division"
    if name[-1] in ",;" or ";" in name or any(name.count(a) != name.count(b) for a, b in ("()", "[]", "{}")):
        return "is read as one name, with its punctuation; check that this is meant"
    return None


def _after_number(text: str) -> str:
    return text[match.end() :] if (match := _LEADING_NUMBER.match(text)) else text.rstrip(".")


def doubtful_names(first_lines: Mapping[str, int], dialect: Dialect) -> Iterator[tuple[int, str]]:
    """``first_lines`` has the line on which each column is first named."""
    for name, line in first_lines.items():
        if not _PLAIN.fullmatch(name) and (why := _slip(name, first_lines, dialect)):
            yield line, f"{quoted(name)} {why}"


def doubtful_differences(text: str) -> Iterator[tuple[int, str]]:
    """A hyphen with no space around it, on a line that spaces its other terms, may belong to a name."""
    seen: set[str] = set()
    for number, line in enumerate(text.split("\n"), 1) if _HYPHEN.search(text) else ():
        line = line.partition("\\")[0]
        for word in _WORD_WITH_HYPHEN.findall(line) if _SPACED_TERM.search(line) else ():
            if word not in seen:
                seen.add(word)
                yield number, f"{quoted(word)} is read as a difference; if it is one name, write it with _"
