"""Warnings for the questions whose answer depends on which way a right-hand side is held.

A symmetric interval and a symmetric loss mean the same for ``b`` and for ``-b``, so they need no warning. Unequal
weights, a lopsided interval, a direction and a scenario do not. ``lp/formats/turned_rows.py`` says which rows may have
been turned round.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from minimaxlp.base.errors import quoted, some_quoted, warn
from minimaxlp.lp.formats.turned_rows import row_text, turned_rows
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box

if TYPE_CHECKING:
    from minimaxlp.symbolic.rules.losses import Loss


def warn_of_turned_rows(model: Model, rows: Iterable[int], consequence: str) -> None:
    """Warn of those of the rows that may have been turned round, and print the first as the model holds it."""
    turned = turned_rows(model, sorted(rows))
    if not turned:
        return
    first, *others = (model.row_names[i] for i in turned)
    likewise = f" (likewise {some_quoted(others)})" if others else ""
    warn(
        f"row {quoted(first)} is held as {row_text(model, turned[0])}{likewise}. If its terms were moved across, its "
        f"right-hand side is not the number that you have in mind, and may fall when that rises. {consequence}; "
        "check that, or write the row with that number alone on the right"
    )


def warn_of_lopsided_intervals(box: Box) -> None:
    """Warn of turned rows whose interval or peak does not lie evenly about the model's own value."""
    rows = []
    for i, (row, own) in enumerate(zip(box.model.rows, box.own.rows)):
        if row is own and i not in box.peaks:
            continue
        if row.rhs != own.rhs or (i in box.peaks and sum(box.peaks[i]) != 2 * own.rhs):
            rows.append(i)
    warn_of_turned_rows(box.own, rows, "The table's interval is one of the right-hand side as it is held")


def warn_of_asymmetric_loss(box: Box, loss: "Loss | None", parameters: Mapping[int, Sequence[Fraction]]) -> None:
    """Warn of turned rows at which the loss of an error differs from that of its negative. A norm has no ``loss``."""
    if loss is None:
        return
    is_asymmetric = cache(lambda values, radius: _is_asymmetric(loss, values, radius))
    turned = turned_rows(box.own, box.radius.rhs)
    rows = [i for i in turned if is_asymmetric(tuple(parameters[i]), box.radii[i])]
    warn_of_turned_rows(box.own, rows, "The penalty's lower and higher are those of the right-hand side as it is held")


def _is_asymmetric(loss: "Loss", values: Sequence[Fraction], radius: Fraction) -> bool:
    """Return whether the loss differs between e and -e, at errors of several sizes up to the interval's width."""
    import sympy

    from minimaxlp.symbolic.rules.losses import ERROR

    of_error = loss.expression.xreplace(dict(zip(loss.parameters, map(sympy.Rational, values))))
    if of_error == of_error.xreplace({ERROR: -ERROR}):
        return False
    errors = (sympy.Rational(radius * eighths / 8) for eighths in (1, 3, 5, 8, 11, 16))
    return any(of_error.xreplace({ERROR: error}) != of_error.xreplace({ERROR: -error}) for error in errors)
