"""A basis with its exact values, prices and reduced costs, and the pivot that leads to the next."""

from collections.abc import Collection
from copy import copy

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.elimination import SingularError
from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.vectors import (
    ONE,
    ZERO,
    Scaled,
    Vector,
    add_multiple,
    combination,
    common_scale,
    is_positive,
    less_products,
    sparse,
)
from minimaxlp.lp.solver.program import Basis, Bound, Program


class Vertex:
    """A basic solution of a program, which need be neither feasible nor optimal.

    ``x`` solves the rows with the non-basic variables at rest, and ``reduced = cost - Aᵀ·prices``, with zeros left out.
    ``position`` has each basic variable's place in ``basic``. A set of columns that is no basis is mended with slacks.
    ``x`` may be given, if it is known to solve the rows.
    """

    def __init__(self, program: Program, basis: Basis, x: list[fmpq] | None = None) -> None:
        self.program = program
        self.basic = list(basis.basic)
        self.x = list(x) if x else program.resting_values(basis.at_upper)
        while True:
            try:
                self.refactor()
                if x is None:
                    self.revalue()
                self.reprice()
                return
            except SingularError as error:
                dependent = set(error.columns)
                if not x:
                    for position in dependent:
                        variable = self.basic[position]
                        self.x[variable] = program.resting_value(variable, at_upper=False)
                self.basic = [j for position, j in enumerate(self.basic) if position not in dependent] + error.rows

    def refactor(self, solves: int = 2) -> None:
        """Factorise the basis anew, in the way that suits about so many solves."""
        self.factor = Factor([self.program.columns[j] for j in self.basic], self.program.height, solves)
        self.position = {variable: position for position, variable in enumerate(self.basic)}

    def prepare_for_analysis(self) -> None:
        """Factorise for many solves, and prove that the basis is one."""
        if not self.factor.suits_many_solves:
            self.refactor(solves=max(self.program.height, 2))
        self.factor.confirm_regular()

    def revalue(self) -> None:
        """Compute the basic values from the right-hand side and the non-basic ones."""
        for variable in self.basic:
            self.x[variable] = ZERO
        rhs = sparse(self.program.rhs)
        add_multiple(rhs, -ONE, combination(self.program.columns, sparse(self.x)))
        for position, value in self.factor.solve(rhs).reduced().items():
            self.x[self.basic[position]] = value

    def reprice(self) -> None:
        """Compute the reduced costs anew: those of basic variables too, so that a check sees a wrong solve."""
        program = self.program
        scaled = self.factor.solve_transposed(sparse(program.cost[j] for j in self.basic))
        prices, scale = common_scale(scaled.values)
        scale *= scaled.scale
        costs = program.cost if scale == ONE else [cost and cost * scale for cost in program.cost]
        self.reduced = Scaled(less_products(costs, program.columns, prices), scale).reduced()

    def reduced_for(self, costs: Vector) -> Vector:
        """Return the reduced costs that these costs would have in this basis."""
        reduced = dict(costs)
        if basic := {self.position[j]: cost for j, cost in costs.items() if j in self.position}:
            add_multiple(reduced, -ONE, self.tableau_row(self.factor.solve_transposed(basic)).reduced())
        return reduced

    def fork(self) -> "Vertex":
        """Return a copy that can pivot without changing this one."""
        twin = copy(self)
        twin.basic, twin.x, twin.position = list(self.basic), list(self.x), dict(self.position)
        twin.reduced, twin.factor = dict(self.reduced), self.factor.fork()
        return twin

    def moved_to(self, program: Program) -> "Vertex":
        """Return this basis in a program with other right-hand sides or costs. The factors serve again."""
        twin = self.fork()
        twin.program = program
        if program.rhs != self.program.rhs:
            twin.revalue()
        if program.cost != self.program.cost:
            twin.reprice()
        return twin

    @property
    def basis(self) -> Basis:
        """The basic variables, and the others that stand at their upper bound."""
        upper = self.program.upper
        at_upper = (j for j, value in enumerate(self.x) if upper[j] is not None and value == upper[j])
        return Basis(tuple(self.basic), frozenset(j for j in at_upper if j not in self.position))

    @property
    def objective(self) -> fmpq:
        """The program's objective at ``x``."""
        return self.program.objective(self.x)

    def price(self, row: int) -> fmpq:
        """Return the row's entry of ``B⁻ᵀ·c_B``, which is read off the reduced cost of its slack."""
        cost = self.program.cost[row]
        return cost - self.reduced[row] if row in self.reduced else cost

    @property
    def prices(self) -> list[fmpq]:
        """The price of every row."""
        return [self.price(row) for row in range(self.program.height)]

    def can_move(self, variable: int, upward: bool) -> bool:
        """Return whether the variable is off its bound on that side."""
        bound = (self.program.upper if upward else self.program.lower)[variable]
        return bound is None or (self.x[variable] is not bound and self.x[variable] != bound)

    def step_bounds(self, variables: Collection[int]) -> tuple[list[Bound], list[Bound]]:
        """Return the lower and the upper bounds on a short step from here: 0 where a variable stands at its own."""
        lower, upper = ([None if self.can_move(j, upward) else ZERO for j in variables] for upward in (False, True))
        return lower, upper

    def violated_bound(self, variable: int) -> fmpq | None:
        """Return the bound that the variable lies beyond, or None if it is within both."""
        value, lower, upper = self.x[variable], self.program.lower[variable], self.program.upper[variable]
        if lower is not None and is_positive(lower - value):
            return lower
        return upper if upper is not None and is_positive(value - upper) else None

    def violations(self) -> Vector:
        """Return for each basic variable beyond a bound the change that would bring it there."""
        return {j: bound - self.x[j] for j in self.basic if (bound := self.violated_bound(j)) is not None}

    def infeasible_variables(self) -> list[int]:
        """Return the basic variables that lie beyond a bound."""
        return list(self.violations())

    def improving_variables(self) -> list[int]:
        """Return the variables that can move in the direction in which their reduced cost lowers the objective."""
        return [j for j, cost in self.reduced.items() if self.can_move(j, upward=not is_positive(cost))]

    def is_optimal(self) -> bool:
        """Return whether the basis is both primal and dual feasible, which is the paper's Proposition 1."""
        return not self.infeasible_variables() and not self.improving_variables()

    def _is_at_bound(self, variable: int) -> bool:
        return not (self.can_move(variable, upward=False) and self.can_move(variable, upward=True))

    def degenerate_variables(self) -> list[int]:
        """Return the basic variables at a bound. With one, the prices may not be unique."""
        return list(filter(self._is_at_bound, self.basic))

    def tied_variables(self) -> list[int]:
        """Return the non-basic variables that could move at no cost. With one, x may not be unique."""
        candidates = (j for j in range(len(self.x)) if j not in self.position and j not in self.reduced)
        return [j for j in candidates if not self.program.is_fixed(j)]

    def is_degenerate(self) -> bool:
        """Return whether the basis is primal or dual degenerate."""
        return any(map(self._is_at_bound, self.basic)) or bool(self.tied_variables())

    def column(self, variable: int) -> Vector:
        """Return the variable's column of the tableau ``B⁻¹·A``, by position in the basis."""
        return self.factor.solve(self.program.columns[variable]).reduced()

    def response(self, change: Vector) -> Scaled:
        """Return the change of the basic variables for this change of the right-hand side."""
        values, scale = self.factor.solve(change)
        return Scaled(dict(zip(map(self.basic.__getitem__, values), values.values())), scale)

    def inverse_row(self, variable: int) -> Scaled:
        """Return the basic variable's row of ``B⁻¹``."""
        return self.factor.solve_transposed({self.position[variable]: ONE})

    def tableau_row(self, inverse_row: Scaled) -> Scaled:
        """Return the row of ``B⁻¹·A`` for this row of ``B⁻¹``, by variable."""
        checkpoint()
        return Scaled(combination(self.program.rows, inverse_row.values), inverse_row.scale)

    def advance(self, rates: Vector, step: fmpq) -> None:
        """Add ``step`` times these rates to ``x``."""
        if step:
            for variable, rate in rates.items():
                self.x[variable] += step * rate

    def edge(self, entering: int, column: Vector) -> Vector:
        """Return how every variable changes when a non-basic one, with this ``column`` of the tableau, rises by one."""
        return {entering: ONE, **{self.basic[position]: -value for position, value in column.items()}}

    def exchange(self, entering: int, leaving: int, column: Vector) -> None:
        """Swap two variables in the basis. Values and reduced costs are the caller's to update."""
        position = self.position[entering] = self.position.pop(leaving)
        self.basic[position] = entering
        self.factor.replace(position, column)
        if self.factor.is_stale:
            self.refactor(solves=20)
