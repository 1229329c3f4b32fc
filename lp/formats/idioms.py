"""How modelling languages restate an objective, where that changes what its costs mean."""

from minimaxlp.base.errors import LeftOutWarning, option, quoted, warn
from minimaxlp.lp.contents import Column, Contents


def carries_constant(column: Column) -> bool:
    """Gurobi and AMPL write the objective's constant as the cost of a column that is fixed at 1 and in no row."""
    return not column.rows and column.lower == column.upper == 1


def objective_row(model: Contents) -> tuple[int, Column] | None:
    """GAMS optimises one free column, which one equality defines. That row and that column, if the model is so."""
    priced = [column for column in model.columns if column.cost and not carries_constant(column)]
    if len(priced) != 1 or len(priced[0].rows) != 1 or (priced[0].lower, priced[0].upper) != (None, None):
        return None
    row = model.rows[priced[0].rows[0]]
    return (priced[0].rows[0], priced[0]) if row.lower is not None and row.lower == row.upper else None


def warn_of_objective_row(model: Contents) -> None:
    """For a command that moves costs."""
    if found := objective_row(model):
        row, column = model.rows[found[0]].name, found[1].name
        warn(
            f"row {quoted(row)} defines the objective {quoted(column)}, as in files from GAMS. The true costs are that "
            "row's coefficients, and they do not move here; write its terms as the objective, or give extremes "
            f"{option('matrix_radius', f'{row}=5%')}",
            LeftOutWarning,
        )
