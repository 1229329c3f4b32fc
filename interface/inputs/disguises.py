"""What a command that moves data does about constants and ranges in disguise.

``lp/formats/idioms.py`` and ``ranges.py`` recognise them. A number that only a writer put into the model stays where it
is, unless the user names it. Where the model may be meant as it stands, it moves as asked. Both get a warning.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from minimaxlp.base.errors import quoted, some_quoted, warn
from minimaxlp.lp.formats.idioms import carries_constant, columns_fixed_by_rows, is_named_as_constant
from minimaxlp.lp.formats.ranges import range_columns, range_of, split_ranges
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.uncertain import Key

MAX_WARNINGS = 5


class AddedColumn(NamedTuple):
    """A column that a writer added to the model: its index, and the warning that its numbers do not move."""

    position: int
    message: str


def warn_of_some(messages: Iterable[str], rest: str) -> None:
    """Give the first few warnings, and then the count of the others, followed by ``rest``."""
    messages = list(messages)
    for message in messages[:MAX_WARNINGS]:
        warn(message)
    if len(messages) > MAX_WARNINGS:
        warn(f"{len(messages) - MAX_WARNINGS} more {rest}")


def added_columns(model: Model) -> Iterator[AddedColumn]:
    """Yield the columns that only carry the objective's constant, or the width of a range."""
    is_constant = "so its cost is taken for the objective's constant, which does not move; name"
    for j, column in enumerate(model.columns):
        # At the value 0 a cost adds nothing, however it moves.
        if carries_constant(column) and column.lower:
            fixed = f"column {quoted(column.name)} is fixed at {decimal_text(column.lower)} and in no row"
            yield AddedColumn(j, f"{fixed}, {is_constant} the column to move it")
    for j, value in columns_fixed_by_rows(model).items():
        column = model.columns[j]
        if is_named_as_constant(column):
            row = quoted(model.row_names[column.rows[0]])
            fixed = f"row {row} only fixes column {quoted(column.name)} at {decimal_text(value)}"
            yield AddedColumn(j, f"{fixed}, {is_constant} the row or the column to move it")
    for i, j in range_columns(model).items():
        yield AddedColumn(
            j,
            f"column {quoted(model.column_names[j])} only makes row {quoted(model.row_names[i])} a range, so its cost, "
            "coefficient and bounds do not move; name the column to move them",
        )


def keys_of(model: Model, added: AddedColumn, own: Model) -> list[Key]:
    """Return every number that belongs to an added column. ``model`` is ``own`` with the named bounds as rows."""
    j = added.position
    keys: list[Key] = [(None, j)]
    for i in model.columns[j].rows:
        keys.append((i, j))
        # A range column, which has no cost, shares its row with the user's terms. A constant has a row to itself.
        if i >= len(own.rows) or own.columns[j].cost:
            keys.append((i, None))
    return keys


def warn_of_fixing_rows(model: Model, is_moved: Callable[[Key], bool]) -> None:
    """Warn where a radius that was given to many numbers moves a column that its own row fixes.

    A model that consists of such columns plainly means them to move.
    """
    fixed = columns_fixed_by_rows(model)
    if not any(column.cost and j not in fixed for j, column in enumerate(model.columns)):
        return
    messages = []
    for j, value in fixed.items():
        column = model.columns[j]
        (i,) = column.rows
        if any(map(is_moved, [(i, None), (None, j), (i, j)])):
            messages.append(
                f"row {quoted(model.row_names[i])} only fixes column {quoted(column.name)} at {decimal_text(value)}, "
                "which is in no other row, so the two add a constant to the objective. It moves here; if it is "
                "certain, give the row and the column the radius 0"
            )
    warn_of_some(messages, "rows only fix a column that is in no other row")


def warn_of_ranges(model: Model, rows: Collection[int], what: str) -> None:
    """Say which limit of a range a number refers to, as writers differ in which they make the right-hand side.

    ``what`` is the start of that statement, such as "the percentage is of".
    """
    columns = range_columns(model) if rows else {}
    held = (range_of(model.rows[i], model.columns[columns[i]]) if i in columns else model.rows[i] for i in sorted(rows))
    if ranged := [row for row in held if row.is_ranged]:
        first = ranged[0]
        side = {first.lower: "the lower limit ", first.upper: "the upper limit "}.get(first.rhs, "")
        warn(
            f"row {some_quoted([row.name for row in ranged])} is a range: it has two limits, which move together; "
            f"{what} its right-hand side, for {quoted(first.name)} {side}{decimal_text(first.rhs)}"
        )


def warn_of_split_ranges(model: Model, moved: Collection[int], named: Collection[int]) -> None:
    """Warn where a row moves apart from the other limit of its sum. A user who ``named`` both rows knows of both."""
    if not moved:
        return
    messages = []
    for pair in split_ranges(model):
        if any(i in moved for i in pair) and not all(i in named for i in pair):
            first, second = (quoted(model.row_names[i]) for i in pair)
            messages.append(
                f"rows {first} and {second} limit the same sum, as when a range is written as two rows, and here each "
                "moves by itself; if the limits move together, write one row such as 2 <= x + y <= 10, or use RANGES "
                "in MPS"
            )
    warn_of_some(messages, "pairs of rows limit the same sum")
