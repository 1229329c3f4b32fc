"""A program in symbols as the search takes it, with the way from its solution back to what the user asked for."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy

from minimaxlp.lp.expressions import Entry, Expression, parameter
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.reductions.reduction import Reduction
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.symbolic.models.kkt import Quadratic


class Output(NamedTuple):
    """An affine function of a program's columns or of its prices, whose rates and constant are entries."""

    terms: Mapping[int, Entry]
    constant: Entry = ZERO

    def of(self, values: Sequence[sympy.Expr]) -> sympy.Expr:
        """Return the function of these formulas."""
        return sympy.Add(to_sympy(self.constant), *(to_sympy(rate) * values[k] for k, rate in self.terms.items()))


class SymbolicProgram(NamedTuple):
    """An LP or a convex QP: the ``model``, with the ``quadratic`` terms added to its objective.

    ``x`` gives the user's columns from its own, ``prices`` the user's prices from its own, and ``b_star`` the planned
    right-hand sides from its columns. It stands for the user's question where the ``conditions`` hold.
    """

    model: Model
    quadratic: Quadratic
    x: Sequence[Output]
    prices: Sequence[Output]
    b_star: Sequence[Output] = ()
    conditions: Sequence[sympy.Rel] = ()
    rates: Sequence[Output] = ()  # These are the rates of a plan that waits, in the order of its ``rate_keys``.

    def objective(self, x: Sequence[sympy.Expr]) -> sympy.Expr:
        """Return the objective at these formulas for the program's own columns."""
        linear = Output({j: column.cost for j, column in enumerate(self.model.columns)}, self.model.constant)
        return sympy.Add(linear.of(x), *(to_sympy(rate) * x[j] * x[k] for (j, k), rate in self.quadratic.items()))


def left_sides(model: Model) -> list[Output]:
    """Return the left-hand side of each row."""
    rows: list[dict[int, Entry]] = [{} for _ in model.rows]
    for j, column in enumerate(model.columns):
        for i, entry in zip(column.rows, column.values):
            rows[i][j] = entry
    return list(map(Output, rows))


def _output(entry: Expression | Fraction) -> Output:
    """Return a linear expression in parameters that are named by indices."""
    if isinstance(entry, Expression):
        return Output({int(str(name)): rate for name, rate in entry.terms.items()}, entry.constant)
    return Output({}, entry)


def program_after(reductions: Sequence[Reduction], quadratic: Quadratic) -> SymbolicProgram:
    """Return the last model of these reductions, each of which starts from the model of the one before.

    Their ways back are linear, so we learn them by sending back one unknown for each column and each row.
    """
    model = reductions[-1].model
    x: Sequence[Entry] = [parameter(str(j)) for j in range(len(model.columns))]
    prices: Sequence[Entry] = [parameter(str(i)) for i in range(len(model.rows))]
    for reduction in reversed(reductions):
        x = reduction.x(x)
        prices = reduction.prices(prices)
    return SymbolicProgram(model, quadratic, list(map(_output, x)), list(map(_output, prices)))
