"""The field ``named``, which lists parameters of the model that count as single numbers, so that they can move.

The rate of a parameter in each entry is read from the model's own expressions. The model is then extended so that one
number carries the parameter, and the rest of the certificate is about that extended model:

* In right-hand sides and bounds, the parameter is a free column, which an equation of its name holds at its value.
* In the objective, it is the cost of a free column, which equals the sum that the parameter multiplies there.
* If it stands in the matrix, it is such a coefficient in every row where it stands, and gets no equation.

In each case the added column can be put back in, which gives the model at that value of the parameter.
"""

from dataclasses import replace
from fractions import Fraction

from minimaxlp.base.errors import quoted
from minimaxlp.lp.certificates.document import Certificate, Rejected, field
from minimaxlp.lp.certificates.extension import Extension
from minimaxlp.lp.entries import expression_entries
from minimaxlp.lp.expressions import expanded, names_in, substituted
from minimaxlp.lp.model import ZERO, Model, general_of, values_of
from minimaxlp.lp.parameters import Place

_ONE = Fraction(1)

_Rates = dict[str, Fraction]  # This is how fast one entry changes with each parameter.


def rates_by_place(own: Model, names: list[str]) -> dict[Place, _Rates]:
    """Return the rates of the named parameters in each entry that changes with one. The others keep their values."""
    values, moving = values_of(own), set(names)
    for name in moving - values.keys():
        raise Rejected(f"named lists {quoted(name)}, which is no parameter of the model")
    found = {}
    for place, entry in expression_entries(general_of(own) or own):
        if not moving.isdisjoint(inside := names_in(entry)):
            terms = expanded(substituted(entry, {name: values[name] for name in inside if name not in moving}), 1)
            if terms is None:
                raise Rejected("the model is not affine in the named parameters")
            if rates := {monomial[0]: rate for monomial, rate in terms.items() if monomial}:
                found[place] = rates
    return found


def _row_for_bound(extension: Extension, own: Model, rates: dict[Place, _Rates], j: int, side: str) -> int:
    """Return the row that holds a bound, and add it unless the field ``bounds`` has. Equal bounds share an equation."""
    column = own.columns[j]
    other = "lower" if side == "upper" else "upper"
    is_fixed = column.lower == column.upper and rates.get(Place(None, j, other)) == rates[Place(None, j, side)]
    sides = (side, other) if is_fixed else (side,)
    if getattr(extension.columns[j], side) is None:
        names = {f"{name}({column.name})" for name in sides}
        return next(i for i in range(len(own.rows), len(extension.rows)) if extension.rows[i].name in names)
    lower = None if "lower" in sides else extension.columns[j].lower
    upper = None if "upper" in sides else extension.columns[j].upper
    extension.columns[j] = extension.columns[j]._replace(lower=lower, upper=upper)
    return extension.add_row(f"{side}({column.name})", {j: _ONE}, **dict.fromkeys(sides, getattr(column, side)))


def _with_limits_as_rows(extension: Extension, own: Model, rates: dict[Place, _Rates]) -> dict[Place, _Rates]:
    """Give a row to each bound that moves, and to each limit that moves apart from its row. Return the rates there."""
    found = {place: own_rates for place, own_rates in rates.items() if not place.side}
    for place, own_rates in rates.items():
        i, j, side = place
        if side and j is not None:
            found[Place(_row_for_bound(extension, own, rates, j, side))] = own_rates
        elif side and i is not None:
            row = own.rows[i]
            terms = {k: c.values[c.rows.index(i)] for k, c in enumerate(own.columns) if i in c.rows}
            new = extension.add_row(f"{side} limit of {row.name}", terms, **{side: getattr(row, side)})
            extension.rows[i] = row._replace(upper=None) if side == "upper" else row._replace(lower=None)
            found |= {Place(new, p.column): r for p, r in rates.items() if p.row == i and p.is_coefficient}
            # That limit is the right-hand side plus a distance, and both may move.
            of_rhs = rates.get(Place(i), {})
            summed = {name: of_rhs.get(name, ZERO) + own_rates.get(name, ZERO) for name in of_rhs | own_rates}
            found[Place(new)] = {name: rate for name, rate in summed.items() if rate}
    return found


def _take_out(extension: Extension, place: Place, amount: Fraction) -> Fraction:
    """Subtract an amount from an entry. Return what is to be added to the objective's constant for that."""
    i, j, _ = place
    if i is not None and j is not None:
        extension.add_entry(i, j, -amount)
    elif i is not None:
        extension.rows[i] = extension.rows[i].moved_to(extension.rows[i].rhs - amount)
    elif j is not None:
        extension.set_cost(j, extension.columns[j].cost - amount)
    return -amount if place == Place() else ZERO


def with_named_parameters(own: Model, model: Model, certificate: Certificate) -> Model:
    """Return ``model``, the user's ``own`` with the stated bounds as rows, extended by the named parameters."""
    if "named" not in certificate:
        return model
    names = list(dict.fromkeys(map(str, field(certificate, "named", list))))
    values = values_of(own)
    stated = rates_by_place(own, names)
    in_matrix = {name for place, rates in stated.items() if place.is_coefficient for name in rates}
    in_costs = {name for place, rates in stated.items() if place.is_cost for name in rates}
    in_limits = {name for place, rates in stated.items() if place.is_limit for name in rates}
    extension = Extension(model)
    moving = _with_limits_as_rows(extension, own, stated)
    held = {}
    for name in names:
        if name not in in_matrix and (name in in_limits or name not in in_costs):
            held[name] = extension.add_column(f"value of {name}" if name in in_costs else name, lower=None)
            extension.add_row(name, {held[name]: _ONE}, values[name], values[name])
    definitions: dict[tuple[str, int | None], int] = {}

    def definition_of(name: str, i: int | None) -> int:
        """Return the row that defines the sum which the parameter multiplies in row i, or in the objective."""
        if (name, i) not in definitions:
            title = name if i is None else f"{name} in {extension.rows[i].name}"
            column = extension.add_column(title, values[name] if i is None else ZERO, lower=None)
            if i is not None:
                extension.add_entry(i, column, values[name])
            definitions[name, i] = extension.add_row(f"what {title} multiplies", {column: _ONE}, ZERO, ZERO)
        return definitions[name, i]

    constant = model.constant
    for place, rates in moving.items():
        i, j, _ = place
        for name, rate in rates.items():
            constant += _take_out(extension, place, rate * values[name])
            if name in held and i is not None:
                extension.add_entry(i, held[name], -rate)
            elif name in held and name not in in_costs:
                extension.set_cost(held[name], rate)
            elif j is not None:
                extension.add_entry(definition_of(name, i), j, -rate)
            else:
                row = definition_of(name, i)
                extension.rows[row] = extension.rows[row].moved_to(rate if i is None else -rate)
    return replace(extension.finished(), constant=constant)
