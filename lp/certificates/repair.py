"""Checks of a repair: no smaller widening of the limits makes the model feasible, and no least one has a better x.

Each is an optimum of a linear program in x and the widenings. The second is over the optimal face of the first. By
complementary slackness that face consists of the feasible points at which every row with a price, and every column
with a reduced cost, rests on the limit that the sign names.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.bound_rows import with_stated_bounds
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, sparse_vector, vector
from minimaxlp.lp.certificates.extension import Extension
from minimaxlp.lp.model import ZERO, Model


def _least_widening(model: Model, weights: Mapping[int, Fraction]) -> Model:
    """Return the program that minimises the weighted sum of the amounts by which rows miss their limits."""
    extension = Extension(replace(model.with_costs([ZERO] * len(model.columns)), maximize=False, constant=ZERO))
    for i, weight in weights.items():
        row = model.rows[i]
        if row.lower is not None:
            shortfall = extension.add_column(f"widening of the lower limit of {row.name}", weight)
            extension.set_entry(i, shortfall, Fraction(1))
        if row.upper is not None:
            excess = extension.add_column(f"widening of the upper limit of {row.name}", weight)
            extension.set_entry(i, excess, Fraction(-1))
    return extension.finished()


def _on_optimal_face(model: Model, widened: Model, prices: linear.Fractions) -> Model:
    """Return the program with the model's own objective over all optima of ``widened``, which has these prices."""
    face = Extension(replace(widened, maximize=model.maximize, constant=model.constant))
    for i, (row, price) in enumerate(zip(widened.rows, prices)):
        if price:
            limit = linear.cheapest_side(row, price)
            face.rows[i] = row._replace(rhs=limit, lower=limit, upper=limit)
    reduced_costs = linear.reduced_costs(widened, [column.cost for column in widened.columns], prices)
    for j, (column, reduced) in enumerate(zip(widened.columns, reduced_costs)):
        if reduced:
            bound = linear.cheapest_side(column, reduced)
            face.columns[j] = column._replace(lower=bound, upper=bound)
        face.set_cost(j, model.columns[j].cost if j < len(model.columns) else ZERO)
    return face.finished()


def check_repair(model: Model, certificate: Certificate) -> None:
    """Check that no repair is smaller than the stated one, and that among the least none has a better objective."""
    stated = field(certificate, "repair", Mapping)
    model = with_stated_bounds(model, stated)
    weights = sparse_vector(stated, "weights", model.row_names)
    if min(weights.values(), default=0) < 0:
        raise Rejected("a weight of the repair is negative")
    least = field(stated, "least", Mapping)
    best = field(stated, "best", Mapping)
    widened = _least_widening(model, weights)
    linear.check_optimal(widened, least)
    face = _on_optimal_face(model, widened, vector(least, "prices", model.row_names))
    if field(best, "status", str) == "unbounded":
        linear.check_unbounded(face, best)
    else:
        linear.check_optimal(face, best)
