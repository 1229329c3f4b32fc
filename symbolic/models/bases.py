"""Every basis of a model in symbols, with the signs under which it is optimal or shows that nothing is.

**Why that is all.** If a linear program has an optimum, some basis is optimal. If not, some basis has a row that no
pivot can make feasible, or is feasible and has a column that improves without end: the simplex method ends in one of
these. This holds at each value of the symbols, also where some determinants vanish, since the basis found there is
regular.

Tableaux are polynomials over the basis's determinant, by elimination without fractions (Bareiss, 1968).
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, Literal, NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from minimaxlp.base.work import tracked
from minimaxlp.lp.expressions import Expressions
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.symbolic.formulas import to_sympy

Ratio = tuple[fmpq_mpoly, fmpq_mpoly]
Relation = Literal[">", ">="]


class Sign(NamedTuple):
    """A polynomial, compared with zero."""

    polynomial: fmpq_mpoly
    relation: Relation


class Verdict(NamedTuple):
    """Where all ``signs`` hold, the model has this status. An optimum has its formulas."""

    status: Literal["optimal", "infeasible", "unbounded"]
    signs: list[Sign]
    basic: tuple[int, ...] = ()
    x: Sequence[Ratio] = ()
    prices: Sequence[Ratio] = ()
    objective: Ratio | None = None


def _places(lower: Bound, upper: Bound) -> list[fmpq]:
    """Where a non-basic variable can rest."""
    return [bound for bound in dict.fromkeys((lower, upper)) if bound is not None] or [fmpq(0)]


def count_of_bases(model: Model) -> int:
    """With each choice of bounds for the other variables."""
    program = Program.of(model)
    by_size = [1] + [0] * program.height
    for lower, upper in zip(program.lower, program.upper):
        places = len(_places(lower, upper))
        by_size = [places * own + fewer for own, fewer in zip(by_size, [0, *by_size])]
    return by_size[-1]


class Enumeration:
    """All data are multiplied by their common denominator, the ``scale``, which changes neither x nor the prices."""

    def __init__(self, model: Model, data: Expressions) -> None:
        self._symbols, self._sign = data.symbols, model.sign
        self._ring = fmpq_mpoly_ctx.get(("t", max(len(self._symbols), 1)))
        self._program = program = Program.of(model)
        scale = sympy.lcm_list([sympy.denom(sympy.cancel(expression)) for expression in data.values])
        self.scale, height = self.polynomial(scale), program.height

        def entry(own: fmpq | int, expression: Any = None, sign: int = 1) -> fmpq_mpoly:
            return self.scale * own if expression is None else self.polynomial(sympy.cancel(sign * expression * scale))

        self._rows = [
            [entry(column.get(i, 0), data.matrix.get((i, j - height))) for j, column in enumerate(program.columns)]
            + [entry(program.rhs[i], data.rhs.get(i))]
            for i in range(height)
        ]
        costs = [entry(cost, data.costs.get(j - height), self._sign) for j, cost in enumerate(program.cost)]
        self._rows.append([*costs, entry(-program.constant)])

    def polynomial(self, expression: Any) -> fmpq_mpoly:
        terms = sympy.Poly(expression, *self._symbols or [sympy.Dummy()], domain=sympy.QQ).terms()
        return self._ring.from_dict({powers: fmpq(value.p, value.q) for powers, value in terms})

    def expression(self, polynomial: fmpq_mpoly) -> Any:
        terms = (
            to_sympy(value) * sympy.Mul(*map(sympy.Pow, self._symbols, map(int, powers)))
            for powers, value in polynomial.terms()
        )
        return sympy.Add(*terms)

    def _tableau(self, basic: Sequence[int]) -> tuple[list[list[fmpq_mpoly]], fmpq_mpoly] | None:
        """Row k is that of ``basic[k]``, and the last holds the reduced costs. None if the basis is never one."""
        rows, determinant = list(self._rows), self._ring.constant(1)
        for k, variable in enumerate(basic):
            chosen = next((i for i in range(k, len(basic)) if rows[i][variable]), None)
            if chosen is None:
                return None
            rows[k], rows[chosen] = rows[chosen], rows[k]
            pivot_row, pivot = rows[k], rows[k][variable]
            rows = [
                row
                if row is pivot_row
                else [(pivot * a - row[variable] * b) / determinant for a, b in zip(row, pivot_row)]
                for row in rows
            ]
            determinant = pivot
        return rows, determinant

    def _verdicts(
        self, basic: tuple[int, ...], rests: Mapping[int, fmpq], rows: list[list[fmpq_mpoly]], determinant: fmpq_mpoly
    ) -> Iterator[Verdict]:
        """For a positive determinant. The last row carries the scale once more than the others."""
        program, scale = self._program, self.scale
        *values, objective = (sum((-row[j] * rest for j, rest in rests.items() if rest), row[-1]) for row in rows)
        moves = [
            (j, way)
            for j, rest in rests.items()
            for way, bound in ((1, program.upper[j]), (-1, program.lower[j]))
            if bound is None or rest != bound
        ]
        limits = [
            (k, side, bound)
            for k, j in enumerate(basic)
            for side, bound in ((1, program.lower[j]), (-1, program.upper[j]))
            if bound is not None
        ]
        rooms = [side * (values[k] - determinant * bound) for k, side, bound in limits]
        regular, feasible = Sign(determinant, ">"), [Sign(room, ">=") for room in rooms]
        gains = {(j, way): way * rows[-1][j] * scale for j, way in moves}
        own = dict(zip(basic, values)) | {j: determinant * rest for j, rest in rests.items()}
        yield Verdict(
            "optimal",
            [regular, *feasible, *(Sign(gain, ">=") for gain in gains.values())],
            basic,
            [(own[j], determinant) for j in range(program.height, len(own))],
            [(-self._sign * rows[-1][i], determinant * scale) for i in range(program.height)],
            (-self._sign * objective, determinant * scale),
        )
        for (k, side, _), room in zip(limits, rooms):
            yield Verdict(
                "infeasible", [regular, Sign(-room, ">"), *(Sign(side * way * rows[k][j], ">=") for j, way in moves)]
            )
        for j, way in moves:
            if (program.upper if way > 0 else program.lower)[j] is None:
                unblocked = (Sign(-side * way * rows[k][j], ">=") for k, side, _ in limits)
                yield Verdict("unbounded", [regular, *feasible, Sign(-gains[j, way], ">"), *unblocked])

    def verdicts(self) -> Iterator[Verdict]:
        program, variables = self._program, range(len(self._program.cost))
        for basic in tracked("trying each basis", list(combinations(variables, program.height))):
            if (found := self._tableau(basic)) is None:
                continue
            others = [j for j in variables if j not in basic]
            for sign in (1, -1):
                rows, determinant = [[sign * entry for entry in row] for row in found[0]], sign * found[1]
                for rests in product(*(_places(program.lower[j], program.upper[j]) for j in others)):
                    yield from self._verdicts(basic, dict(zip(others, rests)), rows, determinant)
