"""Writing a model as CPLEX LP or MPS, so that it reads back as the same model."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.base.files import FilePath, replacing
from minimaxlp.lp.contents import ZERO, Column, Contents, Row
from minimaxlp.lp.expressions import Entry, Expression, text_of
from minimaxlp.lp.formats.draft import INFINITE, LineError, unused_name
from minimaxlp.lp.formats.lp_files import parse_lp
from minimaxlp.lp.formats.lp_tokens import NAME, SPACED_HEADER, is_spaced_name
from minimaxlp.lp.formats.portable import DIGITS, portable
from minimaxlp.lp.formats.written_parameters import is_one_name, parameter_lines, writable
from minimaxlp.lp.parameters import Declarations
from minimaxlp.lp.rationals import decimal_text, literal_text

_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}
# These are the names that read back from a file without an opening comment, which counts as typed.
_LP_COLUMN = re.compile(rf"(?!(?i:inf|infinity|nan)$)(?!\(|.*;|.*//){NAME}")
_LP_ROW = re.compile(r"(?!.*/[*/]|(?i:min|max))[^\s+\-<>=:\\≤≥−\[][^\s+\-<>=:\\≤≥−]{0,999}")


def write_model(
    numbers: Contents | None, path: FilePath, is_portable: bool = False, general: Contents | None = None
) -> None:
    """Write a model in the format and with the compression that the ending of the path names.

    ``general`` is the model in its parameters, if it has any, and its ``numbers`` are None if one has no value.
    """
    name = Path(Path(path).name.lower())
    compress = _COMPRESSORS.get(name.suffix)
    ending = Path(name.stem).suffix if compress else name.suffix
    if ending not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps, to say which format to write")
    model = _as_written(numbers, general, path, keeps_parameters=ending == ".lp" and not is_portable)
    if is_portable:
        model = portable(model, keeps_ranges=ending == ".mps")
        if ending == ".mps" and model.maximize:
            warn(f"{path}: GLPK cannot read that an MPS file maximises; for GLPK, write a .lp file")
    lines = _lp_lines(model) if ending == ".lp" else _mps_lines(model)
    text = "\n".join([*lines, ""])
    if model.declarations is not None:
        _check_readable(text)
    content = text.encode()
    with replacing(path) as file:
        file.write(compress(content) if compress else content)


def _as_written(numbers: Contents | None, general: Contents | None, path: FilePath, keeps_parameters: bool) -> Contents:
    """Return the model with the parameters that the file will hold, and warn of those that it will not."""
    if general is not None and keeps_parameters:
        return writable(general, numbers)
    declared = (general and general.declarations) or Declarations({})
    loss = f"{path}: MPS and portable files cannot hold parameters"
    remedy = "write a .lp file that is not portable"
    if numbers is None:
        raise InputError(
            f"{loss}, and {some_quoted(declared.unknown)} has no value; give it one with subs, or {remedy}"
        )
    if declared.values:
        warn(f"{loss}, so {some_quoted(list(declared.values))} is written as its value; to keep them, {remedy}")
    return numbers


def _check_readable(text: str) -> None:
    """Refuse to write what the reader would refuse, such as an expression that is beyond its limits."""
    try:
        parse_lp(text)
    except LineError as error:
        raise InputError(f"an LP file cannot hold this model's parameters: {error}; or write MPS") from None


def _number(value: Fraction) -> str:
    """Return the exact text of a number. Some readers refuse a long run of zeros, which an exponent saves."""
    text = literal_text(value)
    is_padded = len(text) > 24 and "/" not in text and len(text.strip("-0.").replace(".", "")) <= DIGITS
    return decimal_text(value, DIGITS) if is_padded else text


def _limit(value: Entry, infinite: str, gap: str = "") -> str:
    """Return the text of a bound or a right-hand side, which is ``infinite`` for None."""
    if isinstance(value, Expression):
        return text_of(value, gap)
    if value is not None and abs(value) >= INFINITE:
        raise InputError("a bound or right-hand side of 1e30 or more would read back as infinite; rescale the model")
    return infinite if value is None else _number(value)


def _objective_name(model: Contents) -> str:
    return unused_name("obj", {*model.row_names, *(model.declarations.values if model.declarations else ())})


def _coefficient(value: Entry, gap: str) -> str:
    """Return a coefficient with its sign. An expression is in brackets, unless it is a multiple of one parameter."""
    if not isinstance(value, Expression):
        return f"{'-' if value < 0 else '+'} {_number(abs(value))}"
    (factor, rate), *others = value.terms.items()
    if others or value.constant or not isinstance(factor, str):
        return f"+ ({gap}{text_of(value, gap)}{gap})"
    return f"{'-' if rate < 0 else '+'} {factor}" if abs(rate) == 1 else f"{_coefficient(rate, gap)} {factor}"


def _sum(terms: list[tuple[Entry, str]], gap: str) -> str:
    """Return the terms with their signs, six to a line. ``gap`` stands around the operators of an expression."""
    words = [f"{_coefficient(value, gap)} {name}".rstrip() for value, name in terms]
    return "\n   ".join(" ".join(words[start : start + 6]) for start in range(0, len(words), 6))


def _lp_row(row: Row, terms: str, gap: str) -> str:
    """Return a row without its label. A range ends with its right-hand side, which is how the reader tells it."""
    lower = _limit(row.lower, "-inf", gap)
    upper = _limit(row.upper, "inf", gap)
    if row.lower is None:
        return f"{terms} <= {upper}"
    if row.upper is None:
        return f"{terms} >= {lower}"
    if row.upper == row.lower:
        return f"{terms} = {lower}"
    return f"{lower} <= {terms} <= {upper}" if row.rhs == row.upper else f"{upper} >= {terms} >= {lower}"


def _check_spaced_names(model: Contents) -> None:
    """Refuse a name that even the spaced dialect cannot hold."""
    # A label may look like a number or an operator, so letters are put around a row's name for the test.
    rows = ((name, f"r{name}r" if name else "") for name in model.row_names)
    for name, word in (*rows, *zip(model.column_names, model.column_names)):
        if not is_spaced_name(word) or word.lower() in ("inf", "infinity"):
            raise InputError(f"CPLEX LP cannot hold the name {quoted(name)}; write MPS instead")


def _has_typed_names(model: Contents) -> bool:
    """Return whether every name reads back from a file without an opening comment."""
    if not all(map(_LP_ROW.fullmatch, model.row_names)) or not all(map(_LP_COLUMN.fullmatch, model.column_names)):
        return False
    declared = model.declarations
    if declared is None:
        return True
    # The section is read before its names are known, so there a round bracket could begin a factor.
    if any("(" in name for name in declared.values):
        return False
    return all(is_one_name(name, "typed", declared) for name in (*model.column_names, *declared.values))


def _lp_lines(model: Contents) -> Iterator[str]:
    """Yield the lines of a CPLEX LP file. Unusual names need the opening comment of the spaced dialect."""
    gap = "" if _has_typed_names(model) else " "
    if gap:
        _check_spaced_names(model)
        yield SPACED_HEADER
    terms: list[list[tuple[Fraction, str]]] = [[] for _ in model.rows]
    for column in model.columns:
        for index, value in zip(column.rows, column.values):
            terms[index].append((value, column.name))
    # Zero costs are written too: the order of first mention is the order of the columns.
    costs = [(column.cost, column.name) for column in model.columns]
    if model.constant:
        costs.append((model.constant, ""))
    yield "Maximize" if model.maximize else "Minimize"
    yield f" {_objective_name(model)}: {_sum(costs, gap)}"
    yield "Subject To"
    # Other readers need a term even in an empty row.
    nothing = [(ZERO, model.column_names[0] if model.columns else "")]
    for row, row_terms in zip(model.rows, terms):
        yield f" {row.name}: {_lp_row(row, _sum(row_terms or nothing, gap), gap)}"
    yield "Bounds"
    for column in model.columns:
        if (column.lower, column.upper) != (0, None):
            yield f" {_limit(column.lower, '-inf', gap)} <= {column.name} <= {_limit(column.upper, '+inf', gap)}"
    yield from parameter_lines(model, lambda entry: text_of(entry, gap))
    yield "End"


def _mps_bounds(column: Column) -> Iterator[tuple[str, str]]:
    """Yield the type and the number of each line of BOUNDS.

    A lower bound of 0 is stated under a negative upper one, which would otherwise remove it.
    """
    if column.lower is None:
        yield "FR" if column.upper is None else "MI", ""
    elif column.lower or (column.upper is not None and column.upper < 0):
        yield "LO", _limit(column.lower, "")
    if column.upper is not None:
        yield "UP", _limit(column.upper, "")


def _mps_type(row: Row) -> str:
    """Return E, G or L. For a range, the letter says which limit is the right-hand side."""
    if row.lower is not None and row.upper is not None and row.lower >= row.upper:
        if row.lower > row.upper:
            raise InputError(f"MPS cannot hold row {quoted(row.name)}, whose sides cross; write CPLEX LP instead")
        return "E"
    return "G" if row.rhs == row.lower else "L"


def _mps_lines(model: Contents) -> Iterator[str]:
    """Yield the lines of an MPS file. Names with spaces are read by columns, so all fields must then fit those."""
    names = model.row_names + model.column_names
    if spaced := [name for name in names if name.split() != [name]]:
        too_long = (name for name in names if not 0 < len(name) <= 8 or name != " ".join(name.split(" ")).strip())
        if unfit := next(too_long, None):
            raise InputError(f"MPS allows spaces as in {quoted(spaced[0])} only in short names, unlike {quoted(unfit)}")

    def card(kind: str, first: str, second: str = "", value: str = "") -> str:
        # The fields stand in the columns of fixed MPS, which free MPS reads as well.
        if spaced and len(value) > 14:
            raise InputError(f"with spaces in names MPS allows 14 characters a number, too few for {quoted(value)}")
        return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()

    objective = _objective_name(model)
    yield f"NAME          {' '.join(model.name.split())}".rstrip()
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield "ROWS"
    yield card("N", objective)
    for row in model.rows:
        yield card(_mps_type(row), row.name)
    yield "COLUMNS"
    for column in model.columns:
        yield card("", column.name, objective, _number(column.cost))
        for index, value in zip(column.rows, column.values):
            yield card("", column.name, model.row_names[index], _number(value))
    yield "RHS"
    if model.constant:
        yield card("", "RHS", objective, _number(-model.constant))
    for row in model.rows:
        if row.lower is None and row.upper is None:
            yield card("", "RHS", row.name, "1e30")
        elif row.rhs:
            yield card("", "RHS", row.name, _limit(row.rhs, ""))
    yield "RANGES"
    for row in model.rows:
        if row.lower is not None and row.upper is not None and row.lower != row.upper:
            yield card("", "RANGE", row.name, _limit(row.upper - row.lower, ""))
    yield "BOUNDS"
    for column in model.columns:
        for kind, text in _mps_bounds(column):
            yield card(kind, "BOUND", column.name, text)
    yield "ENDATA"
