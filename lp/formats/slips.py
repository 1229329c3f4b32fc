"""What is legal in an LP file, but more likely a slip of the hand or a habit from another format."""

import re
from collections.abc import Collection, Iterator, Mapping

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.formats.lp_tokens import DECIMAL, SECTIONS, Dialect, Token

_PLAIN = re.compile(r"[^\W0-9]\w*")
_DIVIDED = re.compile(r"/[0-9.]+$")
_OPERATORS = re.compile(r"[-+*/();,<>=]+")
_LEADING_NUMBER = re.compile(DECIMAL)
_HYPHEN = re.compile(r"-(?<=[^\W0-9]-)(?<![0-9.][eE]-)\w")
_WORD_WITH_HYPHEN = re.compile(r"(?<!\S)(?!(?i:semi)-)[^\W0-9]\w*(?:-\w+)+(?!\S)(?!\s*:)")
_SPACED_TERM = re.compile(r" [-+] |[0-9] [^\W0-9]")
_LINDO_LABEL = re.compile(r"\w+\)")
_LINDO_DECLARATION = re.compile(r"\s*(free|sub|slb|gin|int|integer|qcp)\s+(\w+)(\s+\S+)?\s*", re.IGNORECASE)
_RELATION = re.compile(r"[<>=≤≥]")


def _slip(name: str, columns: Mapping[str, int], dialect: Dialect, parameters: Collection[str]) -> str | None:
    """Return why a name looks like a slip, as the rest of a sentence about it, or None if it does not."""
    parts = [part for piece in _OPERATORS.split(name) if (part := _after_number(piece))]
    if parts and all(part != name and (part in columns or part in parameters) for part in parts):
        kind = "column" if parts[0] in columns else "parameter"
        return f"is read as one name, apart from the {kind} {quoted(parts[0])}; check its spaces and punctuation"
    if dialect != "typed":
        return None
    if _DIVIDED.search(name):
        return "is read as one name, not as a division"
    if name[-1] in ",;" or ";" in name or any(name.count(a) != name.count(b) for a, b in ("()", "[]", "{}")):
        return "is read as one name, with its punctuation; check that this is meant"
    return None


def _after_number(text: str) -> str:
    """Return the text without a coefficient before it, or else without full stops after it."""
    return text[match.end() :] if (match := _LEADING_NUMBER.match(text)) else text.rstrip(".")


def doubtful_names(
    first_lines: Mapping[str, int], dialect: Dialect, parameters: Collection[str] = ()
) -> Iterator[tuple[int, str]]:
    """Yield a line and a warning for each name that looks like a slip.

    ``first_lines`` has the line on which each column is first named.
    """
    for name, line in first_lines.items():
        if not _PLAIN.fullmatch(name) and (why := _slip(name, first_lines, dialect, parameters)):
            yield line, f"{quoted(name)} {why}"


def doubtful_differences(text: str) -> Iterator[tuple[int, str]]:
    """Yield a line and a warning for each hyphen that may belong to a name.

    That is one with no space around it, on a line that spaces its other terms.
    """
    if not _HYPHEN.search(text):
        return
    seen: set[str] = set()
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("\\")[0]
        if not _SPACED_TERM.search(line):
            continue
        for word in _WORD_WITH_HYPHEN.findall(line):
            if word not in seen:
                seen.add(word)
                yield number, f"{quoted(word)} is read as a difference; if it is one name, write it with _"


def check_lindo_label(first: Token, second: Token) -> None:
    """Refuse a row that begins as in LINDO, since ``CAP) -X <= 4`` would read as a difference of two columns."""
    # The label "2)" is cut into a number and a bracket.
    word = first.text + second.text[:1] if first.kind == "number" else first.text
    if _LINDO_LABEL.match(word):
        label = word.partition(")")[0]
        raise InputError(
            f"{quoted(label + ')')} labels a row as LINDO does, whose format is not read; "
            f"write {quoted(label + ':')} as in CPLEX LP, or save the model as MPS"
        )


def check_after_end(line: str, columns: Collection[str]) -> None:
    """Refuse a line after End that may belong to the model."""
    if _LINDO_DECLARATION.fullmatch(line):
        raise InputError(
            f"{quoted(line.strip())} follows End as in LINDO, whose format is not read; "
            "write it before End as in CPLEX LP (under Bounds, x <= 4 or x free), or save the model as MPS"
        )
    words = line.lower().split()
    parts = (_after_number(part) for part in re.split(r"[\s<>=≤≥+*:-]+", line))
    names_a_column = any(word in columns for word in (*line.split(), *parts))
    is_statement = names_a_column and (_RELATION.search(line) or words[-1] == "free" or words[0] in SECTIONS)
    if is_statement or SECTIONS.get(" ".join(words), "end") != "end":
        raise InputError(
            f"{quoted(line.strip())} follows End, but may be part of the model; "
            "move it before End, or make it a comment with \\"
        )
