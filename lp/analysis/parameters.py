"""What the exact analyses need of a model whose parameters have become right-hand sides and costs."""

from dataclasses import replace

from minimaxlp.lp.model import ZERO, Column, Model
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex


def carried_basis(reduction: ParametersAsData, vertex: Vertex) -> Basis:
    """Return the basis of the new model that stands for a vertex of the original.

    Each parameter's column is basic. A variable that rests at a limit which became a row is basic too, as that row now
    holds it. The slack of every other such row is basic. Starting from here, ranges belong to the original's basis.
    """
    height = len(reduction.original.rows)
    new_height = len(reduction.model.rows)

    def renumbered(variable: int) -> int:
        return variable if variable < height else variable - height + new_height

    added_columns = range(new_height + len(reduction.original.columns), new_height + len(reduction.model.columns))
    basic = {*map(renumbered, vertex.basic), *added_columns}
    at_upper = vertex.basis.at_upper
    for row, (i, j, side) in reduction.limits.items():
        variable = i if j is None else height + j
        assert variable is not None  # A limit is that of a row or of a column.
        # A row's upper limit is the lower bound of its slack.
        is_upper = (side == "upper") == (j is not None)
        bound = (vertex.program.upper if is_upper else vertex.program.lower)[variable]
        rests_there = renumbered(variable) not in basic and vertex.x[variable] == bound
        basic.add(renumbered(variable) if rests_there else row)
    return Basis(tuple(sorted(basic)), frozenset(map(renumbered, at_upper)) - basic)


def _effects_of_raising(model: Model, column: Column, own_row: int) -> set[int]:
    """Return a set with 1 if raising the column helps some row or the objective, and with -1 if it harms one."""
    effects = set()
    for i, value in zip(column.rows, column.values):
        if i != own_row:
            sign = 1 if value > 0 else -1
            row = model.rows[i]
            effects |= {effect for effect, limit in ((sign, row.lower), (-sign, row.upper)) if limit is not None}
    if column.cost:
        effects.add(1 if model.sign * column.cost < 0 else -1)
    return effects


def with_known_signs(reduction: ParametersAsData, model: Model) -> Model:
    """Return the new ``model`` in a form with the same optimal x and value, whose worst case takes less search.

    The worst value tries both ends of each uncertain equation, and the best both signs of each free column with an
    uncertain cost, which takes exponential time.
    If raising θ only ever helps, then ``θ <= θ₀`` may replace its equation, and likewise if lowering does. If the signs
    of x fix that of ``t = c′·x``, then t may have that bound.
    """
    rows, columns = list(model.rows), list(model.columns)
    for name, row in reduction.equations.items():
        effects = _effects_of_raising(model, columns[reduction.held[name]], row)
        if effects == {1}:
            rows[row] = rows[row]._replace(lower=None)
        elif effects == {-1}:
            rows[row] = rows[row]._replace(upper=None)
    for name, index in reduction.priced.items():
        lowers = [model.columns[j].lower for j in reduction.rates_in_costs(name)]
        rates = reduction.directions[name].values()
        if all(lower is not None and lower >= 0 for lower in lowers):
            if all(rate > 0 for rate in rates):
                columns[index] = columns[index]._replace(lower=ZERO)
            elif all(rate < 0 for rate in rates):
                columns[index] = columns[index]._replace(upper=ZERO)
    return replace(model, rows=tuple(rows), columns=tuple(columns))
