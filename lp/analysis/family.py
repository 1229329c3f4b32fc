"""Programs whose right-hand sides and costs are affine in parameters, and what one basis makes of them.

The affine forms here are the solver's sparse ``Vector``s, with the indices of an ``AffineForm``: the constant stands
under 0, and the coefficient of the k-th parameter under k. A sweep has a parameter for each uncertain entry of the
model, and so thousands, while one variable's value depends on only a few. Tuples would take the time and the memory of
variables times parameters. Being vectors, the forms need no operations of their own: a linear combination is
``add_multiple``, and the value at a point is ``dot``.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.affine import QuadraticForm
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, dot, sparse
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex


class BoundOf(NamedTuple):
    """The lower or the upper bound of a variable."""

    variable: int
    is_upper: bool


def _by_variable(coefficients: Sequence[Vector]) -> dict[int, Vector]:
    """Turn a vector over the variables for each coefficient into a form for each variable whose form is not zero."""
    forms: dict[int, Vector] = {}
    for k, vector in enumerate(coefficients):
        for variable, value in vector.items():
            forms.setdefault(variable, {})[k] = value
    return forms


def _distance(form: Vector, bound: fmpq, upward: bool) -> Vector:
    """Return ``bound - form`` for an upper bound, and ``form - bound`` for a lower one, which may be ``form``."""
    if not bound and not upward:
        return form
    distance = {k: -value for k, value in form.items()} if upward else dict(form)
    if bound:
        add_multiple(distance, ONE, {0: bound if upward else -bound})
    return distance


@dataclass(frozen=True, eq=False)
class Family:
    """The programs that arise from ``program`` as parameters move its right-hand sides and costs.

    In ``program`` all parameters are 0. A unit of parameter k adds ``rhs[k]``, a vector by row, and ``costs[k]``, one
    by variable. A vertex that is given to a method is one of ``program``, feasible or not.
    """

    program: Program
    rhs: Sequence[Vector]
    costs: Sequence[Vector]

    def at(self, point: Sequence[fmpq]) -> Program:
        """Return the program at these values of the parameters."""
        weights = sparse(point)
        return self.program.with_costs(combination(self.costs, weights)).shifted(combination(self.rhs, weights))

    def values(self, vertex: Vertex) -> dict[int, Vector]:
        """Return each variable's value in the vertex's basis as a form. Those that are zero are left out."""
        responses = (vertex.response(rates).reduced() if rates else {} for rates in self.rhs)
        return _by_variable([sparse(vertex.x), *responses])

    def reduced_costs(self, vertex: Vertex) -> dict[int, Vector]:
        """Return each variable's reduced cost in the vertex's basis as a form. Those that are zero are left out."""
        return _by_variable([vertex.reduced, *map(vertex.reduced_for, self.costs)])

    def objective(self, values: Mapping[int, Vector]) -> QuadraticForm[fmpq]:
        """Return ``c(t)·x(t)`` plus the program's constant, for these forms as the values of the variables."""
        total = {(0, 0): self.program.constant}
        for k, costs in enumerate([sparse(self.program.cost), *self.costs]):
            checkpoint()
            # This is the form by which parameter k is multiplied.
            factor: Vector = {}
            for variable in costs.keys() & values.keys():
                add_multiple(factor, costs[variable], values[variable])
            for m, coefficient in factor.items():
                key = min(k, m), max(k, m)
                total[key] = total.get(key, ZERO) + coefficient
        return {key: coefficient for key, coefficient in total.items() if coefficient}

    def distances(self, variables: Iterable[int], values: Mapping[int, Vector]) -> dict[BoundOf, Vector]:
        """Return the distance of these variables from each of their bounds, as a form that is negative beyond it."""
        distances = {}
        for variable in variables:
            for is_upper, bound in ((False, self.program.lower[variable]), (True, self.program.upper[variable])):
                if bound is not None:
                    distances[BoundOf(variable, is_upper)] = _distance(values.get(variable, {}), bound, is_upper)
        return distances

    def move_costs(self, vertex: Vertex, reduced: Mapping[int, Vector]) -> Iterator[Vector]:
        """Yield the cost of each move of a non-basic variable as a form, given the basis's ``reduced`` costs.

        A basis is optimal exactly where these and the ``distances`` of its variables are all 0 or more.
        """
        for variable, form in reduced.items():
            if vertex.can_move(variable, upward=True):
                yield form
            if vertex.can_move(variable, upward=False):
                yield _distance(form, ZERO, upward=True)

    def excess(self, farkas: Farkas) -> Vector:
        """Return the form by which the multipliers' combined row is violated. No x is feasible where it is positive."""
        rates = (dot(rates, farkas.multipliers) for rates in self.rhs)
        return sparse([farkas.excess(self.program) or ZERO, *rates])

    def descent(self, ray: Ray) -> Vector:
        """Return the form by which the cost falls along the ray. There is no optimum where it is positive."""
        return sparse(-dot(ray.direction, costs) for costs in (sparse(self.program.cost), *self.costs))
