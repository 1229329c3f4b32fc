"""What it costs to widen each limit of an infeasible model."""

import math
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.inputs.amounts import mentioned_names, numbers_of, written_values
from minimaxlp.inputs.bounds import with_named_bounds
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts
from minimaxlp.lp.bounds import bound_name
from minimaxlp.lp.model import Model
from minimaxlp.lp.reductions.bounds import bounds_as_rows


class Widenable(NamedTuple):
    """Each bound that may move is a row of the ``model``. A row without a weight is held."""

    model: Model
    weights: dict[int, Fraction]


def _is_infinite(value: object) -> bool:
    return value == math.inf or str(value).strip().lower().lstrip("+") in ("inf", "infinity")


def read_widenable(model: Model, weights: Amounts) -> Widenable:
    """Return the model with its bounds as rows, and the weight of each row. It is 1 by default, and inf holds the row.

    A bound of 0 is held unless it is named. The two bounds of a fixed column move as one, in either direction.
    """
    lifted = with_named_bounds(model, mentioned_names(weights))
    nonzero_bounds = [
        (j, is_upper)
        for j, c in enumerate(lifted.columns)
        for is_upper in (False, True)
        if (c.lower, c.upper)[is_upper]
    ]
    taken = set(lifted.row_names)
    lifted = bounds_as_rows(lifted, (side for side in nonzero_bounds if bound_name(lifted, side) not in taken)).model
    finder = Finder("row", lifted.row_names)
    written = {} if weights is None else written_values("the weight", weights, finder, covers_bounds=True)
    held = {index for index, value in written.items() if _is_infinite(value)}
    given = numbers_of("the weight", {i: value for i, value in written.items() if i not in held}, finder)
    return Widenable(lifted, {i: given.get(i, Fraction(1)) for i in range(len(lifted.rows)) if i not in held})
