"""The claims file of ``audit``: TOML with a table for each number or statement to check."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.base.files import FilePath, read_text
from minimaxlp.inputs.amounts import as_list
from minimaxlp.symbolic.logic.parser import to_condition

VERSION = 1

_FILE_KEYS = ("version", "title", "model", "claim")
_RUN_KEYS = ("name", "note", "model", "run", "field", "equals", "printed")
_STATEMENT_KEYS = ("name", "note", "statement", "assume")


@dataclass(frozen=True)
class RunClaim:
    """A field of a command's answer is ``claimed``: exactly, or as rounded to the digits shown."""

    name: str
    model: Path | None
    run: str
    field: str
    claimed: object
    is_printed: bool


@dataclass(frozen=True)
class StatementClaim:
    """The ``statement`` holds for all real values that meet the ``assumptions``."""

    name: str
    statement: str
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class FaultyClaim:
    """A claim that cannot be read. It does not keep the others from being checked."""

    name: str
    fault: str


AnyClaim = RunClaim | StatementClaim | FaultyClaim


def _check_keys(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    """Refuse a key that is not known, since it may be a misspelling of one that matters."""
    for key in table:
        if key not in known:
            raise InputError(f"the key {quoted(key)} does not belong here{suggestion(key, known)}")


def _text(table: Mapping[str, Any], key: str) -> str:
    """Return the table's value for a key, which must be there and be text."""
    if not isinstance(table.get(key), str):
        raise InputError(f'it needs {key} = "...", in quotes')
    return table[key]


def _claim(table: Mapping[str, Any], name: str, folder: Path, model: str | None) -> RunClaim | StatementClaim:
    """Return the claim of one table. ``model`` is the file's default, and models are relative to ``folder``."""
    if "run" not in table:
        if "statement" not in table:
            _check_keys(table, _RUN_KEYS + _STATEMENT_KEYS)
            raise InputError("it needs either a run with a field, or a statement")
        _check_keys(table, _STATEMENT_KEYS)
        statement, assumptions = _text(table, "statement"), tuple(as_list(table.get("assume")))
        # They are parsed to find any fault now, but kept as text, so that the theorem reads as it was written.
        for condition in (*assumptions, statement):
            to_condition(condition)
        return StatementClaim(name, statement, assumptions)
    _check_keys(table, _RUN_KEYS)
    if ("equals" in table) == ("printed" in table):
        raise InputError("it needs either equals or printed, and not both")
    model = _text(table, "model") if "model" in table else model
    claimed = table.get("equals", table.get("printed"))
    return RunClaim(
        name,
        None if model is None else folder / model,
        _text(table, "run"),
        _text(table, "field"),
        claimed,
        "printed" in table,
    )


def read_claims(path: FilePath) -> list[AnyClaim]:
    """Return the claims of a file in order. A fault in one claim is kept in its place, and any other is raised."""
    text = read_text(path)
    try:
        # A float is kept as its text: its digits are what is claimed.
        content = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}") from None
    try:
        if content.get("version", VERSION) != VERSION:
            raise InputError(f"this release reads claims files of version {VERSION}; upgrade minimaxlp")
        _check_keys(content, _FILE_KEYS)
        tables = content.get("claim")
        if not isinstance(tables, list) or not tables or not all(isinstance(table, dict) for table in tables):
            raise InputError("there is no claim; begin each with a line [[claim]]")
        model = _text(content, "model") if "model" in content else None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    claims: list[AnyClaim] = []
    for index, table in enumerate(tables, 1):
        name = str(table.get("name", f"claim {index}"))
        try:
            claims.append(_claim(table, name, Path(path).parent, model))
        except InputError as error:
            claims.append(FaultyClaim(name, str(error)))
    return claims
