"""Rows whose right-hand side may fall when the quantity that the user has in mind rises.

Modelling languages bring the variables of a row to the left and its numbers to the right. So
``stock == 50 + make - demand`` has the right-hand side ``50 - demand``, and Pyomo holds ``make >= 60 + stock`` as
``stock - make <= -60``. The row as it was written is mostly lost, so these are signs and no proof. They decide a
warning, and never an answer.
"""

from collections.abc import Iterable

from minimaxlp.lp.contents import Contents
from minimaxlp.lp.formats.idioms import Terms, is_equation, terms_of
from minimaxlp.lp.rationals import decimal_text

_SHOWN_TERMS = 6


def turned_rows(model: Contents, rows: Iterable[int]) -> list[int]:
    """Return those of the rows that may have been turned round, by any of three signs.

    - The reader saw that the right-hand side is made of several numbers.
    - The right-hand side is negative, and so is a coefficient. Demands and capacities are positive.
    - It is an equation that subtracts its dearest column. A balance that is written for its demand adds what is made
      or bought, and subtracts the stock, which costs less.
    """
    candidates = [
        i for i in rows if model.rows[i].name in model.summed_rows or model.rows[i].rhs < 0 or is_equation(model, i)
    ]
    return [i for i, terms in terms_of(model, candidates).items() if _may_be_turned(model, i, terms)]


def _may_be_turned(model: Contents, index: int, terms: Terms) -> bool:
    """Return whether a row with these terms shows one of the signs that ``turned_rows`` lists."""
    row = model.rows[index]
    if row.name in model.summed_rows:
        return True
    sense = -1 if model.maximize else 1
    subtracted = [sense * model.columns[j].cost for j, value in terms if value < 0]
    if not subtracted or not row.rhs:
        return False
    if row.rhs < 0:
        return True
    added = [sense * model.columns[j].cost for j, value in terms if value > 0]
    return bool(added) and max(subtracted) > max(added) >= 0


def row_text(model: Contents, index: int) -> str:
    """Return a row as the model holds it, such as ``stock - make = -100``, with its first few terms."""
    terms = sorted(terms_of(model, [index])[index], key=lambda term: term[1] < 0)
    words = []
    for j, value in terms[:_SHOWN_TERMS]:
        words.append("-" if value < 0 else "+")
        if abs(value) != 1:
            words.append(decimal_text(abs(value)))
        words.append(model.columns[j].name)
    if len(terms) > _SHOWN_TERMS:
        words.append("...")
    total = " ".join(words).removeprefix("+ ") or "0"
    row = model.rows[index]
    if row.lower is None:
        return total if row.upper is None else f"{total} <= {decimal_text(row.upper)}"
    if row.upper is None:
        return f"{total} >= {decimal_text(row.lower)}"
    if row.lower == row.upper:
        return f"{total} = {decimal_text(row.rhs)}"
    return f"{decimal_text(row.lower)} <= {total} <= {decimal_text(row.upper)}"
