"""Programs whose right-hand sides and costs are affine in parameters, and what one basis makes of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, dot, sparse
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex

Form = Vector  # An affine function: its constant under 0, and the rate of the k-th parameter under k, from 1.
Forms = dict[int, Form]  # By variable. One that is left out is zero.
Quadratic = dict[tuple[int, int], fmpq]  # By pairs k <= l of those keys.


class Margin(NamedTuple):
    """The basis needs ``form >= 0``: a basic variable's room, or what moving a non-basic one would cost."""

    variable: int
    upward: bool
    form: Form


def value_at(form: Form, point: Sequence[fmpq]) -> fmpq:
    return sum((rate * point[k - 1] if k else rate for k, rate in form.items()), ZERO)


def quadratic_at(function: Quadratic, point: Sequence[fmpq]) -> fmpq:
    values = [ONE, *point]
    return sum((rate * values[first] * values[second] for (first, second), rate in function.items()), ZERO)


def negated(form: Form) -> Form:
    return {k: -rate for k, rate in form.items()}


def plus(form: Form, constant: fmpq) -> Form:
    total = dict(form)
    add_multiple(total, ONE, {0: constant} if constant else {})
    return total


def by_variable(layers: Sequence[Vector]) -> Forms:
    forms: Forms = {}
    for k, layer in enumerate(layers):
        for variable, rate in layer.items():
            forms.setdefault(variable, {})[k] = rate
    return forms


@dataclass(frozen=True, eq=False)
class Family:
    """``program`` where all parameters are 0. Each has its rates in ``rhs``, by row, and in ``costs``, by variable.

    A vertex given to a method is one of ``program``, feasible or not.
    """

    program: Program
    rhs: Sequence[Vector]
    costs: Sequence[Vector]

    def at(self, point: Sequence[fmpq]) -> Program:
        return self.program.with_costs(combination(self.costs, sparse(point))).shifted(
            combination(self.rhs, sparse(point))
        )

    def values(self, vertex: Vertex) -> Forms:
        layers = (vertex.response(rates).reduced() if rates else {} for rates in self.rhs)
        return by_variable([sparse(vertex.x), *layers])

    def reduced_costs(self, vertex: Vertex) -> Forms:
        return by_variable([vertex.reduced, *map(vertex.reduced_for, self.costs)])

    def objective(self, values: Mapping[int, Form]) -> Quadratic:
        total = {(0, 0): self.program.constant}
        for k, costs in enumerate([sparse(self.program.cost), *self.costs]):
            checkpoint()
            form: Form = {}
            for variable in costs.keys() & values.keys():
                add_multiple(form, costs[variable], values[variable])
            for other, rate in form.items():
                key = min(k, other), max(k, other)
                total[key] = total.get(key, ZERO) + rate
        return {key: rate for key, rate in total.items() if rate}

    def primal_margins(self, vertex: Vertex, values: Mapping[int, Form]) -> Iterator[Margin]:
        for variable in vertex.basic:
            form = values.get(variable, {})
            if (lower := self.program.lower[variable]) is not None:
                yield Margin(variable, False, plus(form, -lower) if lower else form)
            if (upper := self.program.upper[variable]) is not None:
                yield Margin(variable, True, plus(negated(form), upper))

    def dual_margins(self, vertex: Vertex, reduced: Mapping[int, Form]) -> Iterator[Margin]:
        for variable, form in reduced.items():
            if vertex.can_move(variable, upward=True):
                yield Margin(variable, True, form)
            if vertex.can_move(variable, upward=False):
                yield Margin(variable, False, negated(form))

    def excess(self, farkas: Farkas) -> Form:
        """No x is feasible wherever this is positive."""
        rates = (dot(rates, farkas.multipliers) for rates in self.rhs)
        return sparse([farkas.excess(self.program) or ZERO, *rates])

    def descent(self, ray: Ray) -> Form:
        """The cost falls along the ray wherever this is positive."""
        return sparse(-dot(ray.direction, costs) for costs in (sparse(self.program.cost), *self.costs))
