"""The field ``bounds``, which says that some bounds of columns count as rows, so that they can move or have a price."""

from fractions import Fraction

from minimaxlp.base.errors import quoted
from minimaxlp.lp.certificates.document import Certificate, Rejected, field
from minimaxlp.lp.certificates.extension import Extension
from minimaxlp.lp.model import ZERO, Model


def with_stated_bounds(model: Model, section: Certificate) -> Model:
    """Return the model in which each bound that the section names, such as ``upper(x1)``, is a row of that name.

    The column loses the bound, so the feasible points stay the same. The two bounds of a fixed column make one
    equation. A bound that is infinite can be named only by a map that gives it a value.
    """
    if "bounds" not in section:
        return model
    given_by_map = section.get("rhs", ()) if section.get("kind") == "regions" else ()
    places = {f"{side}({name})": (j, side) for j, name in enumerate(model.column_names) for side in ("lower", "upper")}
    for name in model.row_names:
        places.pop(name, None)
    extension = Extension(model)
    for name in dict.fromkeys(map(str, field(section, "bounds", list))):
        if name not in places:
            raise Rejected(f"bounds names {quoted(name)}, which is no bound of the model")
        j, side = places[name]
        column = model.columns[j]
        limit = getattr(column, side)
        if limit is None and name not in given_by_map:
            raise Rejected(f"bounds names {quoted(name)}, which is no bound of the model")
        is_fixed = limit is not None and column.lower == column.upper
        if is_fixed and extension.columns[j].lower is None:
            continue  # The column's other name has made the equation already.
        sides = ("lower", "upper") if is_fixed else (side,)
        extension.add_row(name, {j: Fraction(1)}, **dict.fromkeys(sides, limit or ZERO))
        if "lower" in sides:
            extension.columns[j] = extension.columns[j]._replace(lower=None)
        if "upper" in sides:
            extension.columns[j] = extension.columns[j]._replace(upper=None)
    return extension.finished()
