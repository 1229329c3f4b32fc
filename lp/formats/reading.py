"""Reading a model file, whose content tells its format."""

import re
from pathlib import Path

from minimaxlp.base.errors import InputError, quoted, warn
from minimaxlp.base.files import STANDARD, FilePath, read_text
from minimaxlp.base.work import without_collection
from minimaxlp.lp.formats.draft import Draft, LineError
from minimaxlp.lp.formats.lp_files import parse_lp
from minimaxlp.lp.formats.lp_solve import parse_lp_solve
from minimaxlp.lp.formats.lp_tokens import DECIMAL, dialect_of
from minimaxlp.lp.formats.mps import parse_mps
from minimaxlp.lp.formats.xpress import decode_names
from minimaxlp.lp.model import Model, model_of

_MAX_WARNINGS = 20
_FIRST_STATEMENT = re.compile(r"^[^\S\n]*+([^\s*$\\].*)", re.MULTILINE)
_MPS_START = re.compile(r"(NAME|ROWS|OBJSENSE?|OBJNAME)\b", re.IGNORECASE)
_LP_START = re.compile(r"(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE)
# A name may hold slashes, so // begins a comment only after a space, an operator or a number.
_COMMENT = re.compile(rf"(\\[^\n]*)|/\*.*?\*/|(?<![^\s;<>=:,+*-])({DECIMAL})?//[^\n]*", re.DOTALL)
_LP_END = re.compile(r"^[^\S\n]*end[\s;]*$", re.IGNORECASE | re.MULTILINE)
_LP_SOLVE_START = re.compile(r"\s*(min|max)\w*\s*:[^;<>=]*;|[^;<>=:]*;[^<>=]*[<>=][^;]*;", re.IGNORECASE)
_LP_ROWS = re.compile(r"^[^\S\n]*(subject to|such that|s\.t\.|st[^\S\n]*$)", re.IGNORECASE | re.MULTILINE)


def _without_comments(text: str) -> str:
    """Return a typed file without its ``/* */`` and ``//`` comments. Every line keeps its number."""
    if ("/*" not in text and "//" not in text) or dialect_of(text) != "typed":
        return text

    def kept(match: re.Match[str]) -> str:
        backslash_comment, number_before = match.groups("")
        return backslash_comment or number_before + " " + "\n" * match[0].count("\n")

    return _COMMENT.sub(kept, text)


def _parse(text: str, source: str, sense_is_given: bool, takes_quadratic: bool) -> Draft:
    """Choose the reader by the first statement. lp_solve's format has semicolons, and no sections."""
    if (first := _FIRST_STATEMENT.search(text)) and _MPS_START.match(first[1]):
        return parse_mps(text, sense_is_given)
    text = _without_comments(text)
    if (first := _FIRST_STATEMENT.search(text)) is None:
        raise LineError("the file is empty, or holds only comments", 1)
    if ";" in text and _LP_SOLVE_START.match(text) and not _LP_END.search(text) and not _LP_ROWS.search(text):
        return parse_lp_solve(text)
    if _LP_START.match(first[1]):
        return parse_lp(text, source, takes_quadratic)
    if first[1].lower().startswith("parameters"):
        line = text.count("\n", 0, first.end()) + 1
        raise LineError("Parameters is the last section of an LP file; move it to just before End", line)
    starts = "MPS begins with NAME or ROWS, CPLEX LP with Minimize or Maximize, and lp_solve's LP with min: or max:"
    raise LineError(
        f"{quoted(first[1].rstrip())} does not begin a model: {starts}", text.count("\n", 0, first.end()) + 1
    )


@without_collection()
def parse_model(
    text: str, source: str = "model", relax: bool = False, sense_is_given: bool = False, takes_quadratic: bool = False
) -> Model:
    """Return the model in ``text``, and give its warnings. ``source`` names the text in messages.

    ``relax`` drops integrality. ``sense_is_given`` says that the caller will set the sense, so that a file that does
    not record it needs no warning. An LP file's quadratic objective is refused unless the caller ``takes_quadratic``.
    """
    try:
        draft = _parse(text, source, sense_is_given, takes_quadratic)
        decode_names(draft, text)
        draft.name = draft.name or Path(source).name.partition(".")[0]
        model = model_of(draft.finish(relax))
    except LineError as error:
        raise InputError(f"{source}, line {error.line}: {error}") from None
    except InputError as error:
        # A condition that fails names its own file and line.
        if not str(error).startswith(f"{source}, line "):
            error.args = (f"{source}: {error}",)
        raise
    for line, message in sorted(draft.warnings)[:_MAX_WARNINGS]:
        warn(f"{source}, line {line}: {message}")
    if len(draft.warnings) > _MAX_WARNINGS:
        warn(f"{source}: there are {len(draft.warnings) - _MAX_WARNINGS} more warnings")
    return model


def read_model(
    path: FilePath, relax: bool = False, sense_is_given: bool = False, takes_quadratic: bool = False
) -> Model:
    """Return the model in a file or on the standard input, as ``parse_model`` reads it."""
    source = "input" if path == STANDARD else str(path)
    return parse_model(read_text(path), source, relax, sense_is_given, takes_quadratic)
