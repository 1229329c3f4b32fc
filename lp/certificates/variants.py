"""The model that a certificate is about, where that is made from the user's: with bounds as rows, protected, or
widened.
"""

from collections.abc import Mapping
from dataclasses import replace

from minimaxlp.base.errors import quoted
from minimaxlp.lp.bounds import limit_of, nameable_bounds, with_bounds_as_rows
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, number, numbers, vector
from minimaxlp.lp.certificates.linear import check_optimal, check_unbounded
from minimaxlp.lp.elastic import among_the_least, elastic
from minimaxlp.lp.model import Model
from minimaxlp.lp.robust import COST_BUDGET, Protection, counterpart


def with_stated_bounds(model: Model, certificate: Certificate) -> Model:
    """An infinite bound can be a row only in a map that gives it a value."""
    if "bounds" not in certificate:
        return model
    known, given = nameable_bounds(model), certificate.get("rhs", ()) if certificate.get("kind") == "regions" else ()
    for name in map(str, field(certificate, "bounds", list)):
        if name not in known or (limit_of(model, known[name]) is None and name not in given):
            raise Rejected(f"bounds names {quoted(name)}, which is no bound of the model")
    return with_bounds_as_rows(model, [known[name] for name in certificate["bounds"]])


def _check_left_alone(model: Model, whole: Model, certificate: Certificate) -> None:
    """The rest of the certificate may move the model's own data only, or it could undo the protection."""
    if certificate.get("kind") == "regions":
        rows = {*field(certificate, "rhs", Mapping), *certificate.get("penalty", ())}
        is_alone = rows <= {*model.row_names} and {*field(certificate, "cost", Mapping)} <= {
            *model.column_names,
            COST_BUDGET,
        }
        is_alone = is_alone and not number(certificate["protection"], "budget")
    else:
        box, height = field(certificate, "box", Mapping), len(model.rows)
        centres, radii = (vector(box, key, whole.row_names)[height:] for key in ("centre", "radius"))
        is_alone = centres == [row.rhs for row in whole.rows[height:]] and not any(radii) and "cost_centre" not in box
    if not is_alone:
        raise Rejected("it moves data that belong to the protection")


def protected(model: Model, certificate: Certificate) -> Model:
    if "protection" not in certificate:
        return model
    stated = field(certificate, "protection", Mapping)
    costs = {j: numbers(pair, 2, "costs") for j, pair in by_index(stated, "costs", model.column_names).items()}
    matrix = {
        i: {
            j: numbers(pair, 2, "matrix") for j, pair in by_index({"matrix": row}, "matrix", model.column_names).items()
        }
        for i, row in by_index(stated, "matrix", model.row_names).items()
    }
    budget = None if field(stated, "budget") is None else number(stated, "budget")
    if min([budget or 0, *(radius for own in (costs, *matrix.values()) for _, radius in own.values())]) < 0:
        raise Rejected("a radius or the budget is negative")
    entries = [dict(zip(column.rows, column.values)) for column in model.columns]
    for i, row in matrix.items():
        for j, (centre, _) in row.items():
            entries[j][i] = centre
    columns = tuple(
        column._replace(cost=costs[j][0] if j in costs else column.cost, rows=tuple(own), values=tuple(own.values()))
        for j, (column, own) in enumerate(zip(model.columns, entries))
    )
    radii = {i: {j: radius for j, (_, radius) in row.items() if radius} for i, row in matrix.items()}
    protection = Protection(
        {i: own for i, own in radii.items() if own}, {j: r for j, (_, r) in costs.items() if r}, budget
    )
    whole = counterpart(replace(model, columns=columns), protection)
    _check_left_alone(model, whole, certificate)
    return whole


def check_repair(model: Model, certificate: Certificate) -> None:
    """No repair is smaller, and among the least none has a better objective."""
    stated = field(certificate, "repair", Mapping)
    model = with_stated_bounds(model, stated)
    weights = {
        index: exactly(value, "weights") for index, value in by_index(stated, "weights", model.row_names).items()
    }
    if min(weights.values(), default=0) < 0:
        raise Rejected("a weight of the repair is negative")
    widened, least, best = elastic(model, weights), field(stated, "least", Mapping), field(stated, "best", Mapping)
    check_optimal(widened, least)
    second = among_the_least(model, widened, vector(least, "prices", model.row_names))
    (check_unbounded if field(best, "status", str) == "unbounded" else check_optimal)(second, best)
