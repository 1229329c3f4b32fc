"""Warnings for the questions whose answer depends on which way a right-hand side is held.

A symmetric interval and a symmetric loss mean the same for ``b`` and for ``-b``, so they need no warning. Unequal
weights, a lopsided interval, a direction and a scenario do not. ``lp/formats/turned_rows.py`` says which rows may have
been turned round.
"""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING

from minimaxlp.base.errors import quoted, some_quoted, warn
from minimaxlp.lp.expressions import Expression
from minimaxlp.lp.formats.turned_rows import row_text, turned_rows
from minimaxlp.lp.model import Model, general_of
from minimaxlp.lp.uncertain import Box

if TYPE_CHECKING:
    from minimaxlp.symbolic.rules.losses import Loss


def _rises_with_its_parameters(model: Model, row: int) -> bool:
    """Whether the right-hand side is a sum of parameters and a number with no minus sign, as ``400 + delivery`` is."""
    general = general_of(model)
    rhs = general.rows[row].rhs if general else None
    return isinstance(rhs, Expression) and rhs.constant >= 0 and all(rate > 0 for rate in rhs.terms.values())


def warn_of_turned_rows(model: Model, rows: Iterable[int], consequence: str) -> None:
    """Warn of those of the rows that may have been turned round, and print the first as the model holds it."""
    turned = [i for i in turned_rows(model, sorted(rows)) if not _rises_with_its_parameters(model, i)]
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


def warn_of_asymmetric_loss(model: Model, loss: "Loss | None", rows: Mapping[int, tuple[Hashable, ...]]) -> None:
    """Warn of turned rows at which the loss of an error differs from that of its negative. A norm has no ``loss``.

    ``rows`` has the radius of each uncertain row, and then the parameters of its loss. Each is a fraction or a formula.
    """
    if loss is None:
        return
    is_asymmetric = cache(partial(_is_asymmetric, loss))
    doubtful = [i for i in turned_rows(model, rows) if is_asymmetric(*rows[i])]
    warn_of_turned_rows(
        model, doubtful, "The penalty's lower and higher are those of the right-hand side as it is held"
    )


def _is_asymmetric(loss: "Loss", radius: Hashable, *parameters: Hashable) -> bool:
    """Return whether the loss differs between e and -e, at errors of several sizes up to the interval's width."""
    import sympy

    from minimaxlp.symbolic.rules.losses import ERROR

    # A formula stands for any value, and only equal formulas for the same one.
    values = {
        value: sympy.Rational(value) if isinstance(value, Fraction) else sympy.Dummy(positive=True)
        for value in (radius, *parameters)
    }
    of_error = loss.expression.xreplace({name: values[value] for name, value in zip(loss.parameters, parameters)})
    errors = (values[radius] * eighths / 8 for eighths in (1, 3, 5, 8, 11, 16))
    return any(of_error.xreplace({ERROR: error}) != of_error.xreplace({ERROR: -error}) for error in errors)
