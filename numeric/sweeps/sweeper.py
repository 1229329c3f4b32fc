"""Settle scenarios by exact regions where bases repeat, and one by one where they do not.

**Problem.** A scenario gives new values to some right-hand sides and costs of one model, the *targets*. It gives them
itself, or through parameters of which they are affine forms. Each of up to millions of scenarios needs its status and
its optimal value.

**Method.** An optimal basis, a Farkas certificate and a ray each hold on a polyhedron of scenarios, and testing a
scenario against that region is hundreds of times cheaper than solving it. But building a region takes exact arithmetic.
So scenarios are solved in floating point, in rounds of growing length. After each round, a basis that came up often
enough to repay its region gets one, and that removes its scenarios from those still pending. Without the compiled
simplex, a rarer basis is at least tried on them in floats. A very small model starts with regions.
If only right-hand sides vary, ``trickling`` goes on from a region to its neighbours, and starts at the model's own
basis where that costs little.

**Why it is right.** A scenario is settled by an exact test against a region, by an answer in floats that passed
``checking``, or by an exact solve. The numbers here and in ``estimates`` only choose among these. None is read from a
clock, so the same scenarios give the same results with the same compiled code at hand.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ZERO, Vector, approximate
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import crossed_variable, solve_program
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.sweeps.dependence import Dependence, RoundedData, coordinates, is_constant
from minimaxlp.numeric.sweeps.estimates import ROUND_NUMBERS, Estimates
from minimaxlp.numeric.sweeps.exact_settling import ExactSettler
from minimaxlp.numeric.sweeps.machine_code import is_ready
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, UNBOUNDED, Outcomes, Targets
from minimaxlp.numeric.sweeps.points import Points, exact_point
from minimaxlp.numeric.sweeps.regions import ScenarioArray
from minimaxlp.numeric.sweeps.tally import Tally

if TYPE_CHECKING:
    from minimaxlp.numeric.sweeps.float_settling import FloatSettler

# Fewer scenarios than these do not repay numba's start.
_COMPILE_REGIONS_FROM = 100_000
_COMPILE_SIMPLEX_FROM = 1000

_MAX_SIMPLEX_ROWS = 3000  # Each pivot scans all rows, so beyond this HiGHS's sparse vectors win.
_SIMPLEX_AT_ONCE_ROWS = 40  # With more rows, regions seldom do alone, and the compiled simplex starts at once.
_CENTRE_SAMPLE = 255  # The median of so many scenarios tells where they lie.
_CHEAP_REGION = 1000  # If a region takes fewer microseconds, the sweep starts with regions.

# The lengths of rounds, in scenarios. Cheap scenarios need fewer looks for common bases, so their rounds grow faster.
_FIRST_ROUND, _FIRST_COMPILED_ROUND = 16, 48
_GROWTH, _COMPILED_GROWTH = 2, 6
_LEAST_LONGEST_ROUND = 64  # Rounds may grow to this length, however large the model is.


@dataclass(frozen=True)
class Sweeper:
    """A model, a basis to start from, and what is wanted of each scenario. It can be sent to another process.

    ``is_optimal`` and ``has_ray`` say whether the model, with its own data, has an optimum or is unbounded.
    """

    model: Model
    basis: Basis
    is_optimal: bool
    has_ray: bool
    wants_x: bool = False
    wants_prices: bool = False
    wants_bases: bool = False

    @staticmethod
    def of(model: Model, outcome: Outcome, x: bool = False, prices: bool = False, bases: bool = False) -> "Sweeper":
        """Return the sweeper that starts from the model's own ``outcome``.

        That outcome must be exact, as no check in floats sees a very slight ray.
        """
        basis = Basis(tuple(range(len(model.rows)))) if isinstance(outcome, Farkas) else outcome.basis
        sweeper = Sweeper(model, basis, isinstance(outcome, Vertex), isinstance(outcome, Ray), x, prices, bases)
        if isinstance(outcome, Vertex):
            vars(sweeper)["program"] = outcome.program  # This fills the cached property, which is costly to build.
        return sweeper

    @cached_property
    def program(self) -> Program:
        """The model in standard form, as a minimisation."""
        return Program.of(self.model)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the fields alone. The other process builds the program again."""
        return Sweeper, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def __call__(self, scenarios: Floats, targets: Targets | None = None) -> Outcomes:
        """Return the outcomes of ``scenarios``, which has a column for each of ``targets``, by default the rows."""
        scenarios = np.ascontiguousarray(unmasked(scenarios), dtype=np.float64)
        if targets is None:
            targets = np.arange(scenarios.shape[1], dtype=np.int32)
        return self.of_forms(targets, coordinates(len(targets)), Points(scenarios))

    def of_forms(self, targets: Targets, forms: Sequence[Vector], points: Points) -> Outcomes:
        """Return the outcomes where each target is the value of its affine form at each of the points."""
        with np.errstate(all="ignore"):
            return _Run(self, targets, Dependence.of(forms, points), _COMPILE_SIMPLEX_FROM).outcomes()

    def tally(self, points: Points) -> Tally:
        """Return an empty tally for what is wanted of these scenarios."""
        height, width = len(self.model.rows), len(self.model.columns)
        return Tally(points, height, width, x=self.wants_x, prices=self.wants_prices, bases=self.wants_bases)


def _family(program: Program, targets: Targets, forms: Sequence[Vector], width: int, sign: int) -> Family:
    """Return the program with each target replaced by its form in ``width`` parameters. A cost is ``sign`` times it."""
    rhs, cost = list(program.rhs), list(program.cost)
    rhs_rates: list[Vector] = [{} for _ in range(width)]
    cost_rates: list[Vector] = [{} for _ in range(width)]
    for target, form in zip(targets.tolist(), forms):
        is_rhs = target < program.height
        numbers, rates = (rhs, rhs_rates) if is_rhs else (cost, cost_rates)
        numbers[target] = ZERO
        for k, coefficient in form.items():
            signed = coefficient if is_rhs or sign > 0 else -coefficient
            if k:
                rates[k - 1][target] = signed
            else:
                numbers[target] = signed
    return Family(replace(program, rhs=rhs, cost=cost), rhs_rates, cost_rates)


class _Run:
    """The sweep of one array of scenarios, in which the ``targets`` have the ``given`` forms.

    The compiled simplex is used for ``compile_from`` or more scenarios.

    ``program`` and ``basis`` are where every solve starts. ``pending`` is always an array of the indices of the
    scenarios that have no answer yet.
    """

    def __init__(self, sweeper: Sweeper, targets: Targets, given: Dependence, compile_from: int) -> None:
        self._sweeper = sweeper
        self._given, self._given_targets = given, targets
        self._compile_from = compile_from
        self._is_compiled = False
        self.sign = sweeper.model.sign
        program = own = sweeper.program
        self.height = own.height
        forms, points, low, high = given

        # A number that is the same in all scenarios goes into the program, and is no target.
        is_fixed = np.array(list(map(is_constant, forms)), bool)
        if is_fixed.any():
            program = _family(program, targets[is_fixed], list(compress(forms, is_fixed)), 0, self.sign).program
        self.targets = targets[~is_fixed]
        self._moving = given._replace(forms=list(compress(forms, ~is_fixed)))

        # With the costs of a model that has a ray, whatever is feasible is unbounded, so only feasibility is asked.
        self._only_feasibility = sweeper.has_ray and bool((targets < self.height).all())
        if self._only_feasibility:
            program = replace(program, cost=[ZERO] * len(program.columns))
        self._has_own_optimum = sweeper.is_optimal and (program.rhs, program.cost) == (own.rhs, own.cost)

        self.program, self.basis = program, sweeper.basis
        self.family = _family(program, self.targets, self._moving.forms, len(low), self.sign)
        compiles_regions = len(points.values) >= _COMPILE_REGIONS_FROM and is_ready()
        self.scenarios = ScenarioArray(points, low, high, compiles_regions)
        self.tally = sweeper.tally(points)
        self.estimates = Estimates.of(program, len(low), costs_vary=any(self.family.costs))
        self.exact = ExactSettler(self.family, self.scenarios, self.tally)

    @cached_property
    def data(self) -> RoundedData:
        """The targets' values in doubles."""
        return RoundedData(self._moving)

    @cached_property
    def floats(self) -> "FloatSettler":
        """The solvers in floats. They are made on first use, when the start is final, and load scipy only then."""
        from minimaxlp.numeric.sweeps.float_settling import FloatSettler
        from minimaxlp.numeric.sweeps.floating import FloatSolver

        program = FloatProgram.of(self.program)
        constant = approximate(self.program.constant)
        solver = FloatSolver(program, constant, self.basis, self.targets, self.data, self.sign)
        return FloatSettler(solver, self.tally)

    def outcomes(self) -> Outcomes:
        """Settle every scenario, and return the answers in the scenarios' order."""
        pending = np.arange(len(self.scenarios.values))
        if crossed_variable(self.program) is not None:
            # No scenario can mend a lower bound that is above its upper bound.
            self.tally.without_optimum(pending, INFEASIBLE)
        else:
            pending = self._from_own_basis(pending)
            if self.estimates.region < _CHEAP_REGION or not len(self.targets):
                pending = self.exact.by_regions(pending, self.basis, self.estimates)
            self._in_rounds(pending)
            self._decide_rays()
            if not self._has_own_optimum:
                self.exact.confirm_an_optimum(self.basis)
                self._decide_rays()
        if self._only_feasibility:
            self.tally.without_optimum(self.tally.with_optimum(), UNBOUNDED)
        return self.tally.outcomes(self.sign)

    def _from_own_basis(self, pending: Places) -> Places:
        """Let the scenarios trickle down from the model's own basis if that risks little, and return those left."""
        if not self._sweeper.is_optimal or any(self.family.costs) or not len(self.targets):
            return pending
        estimates = self.estimates.with_compiled_simplex() if len(pending) >= self._compile_from else self.estimates
        if estimates.region > estimates.affordable_loss(len(pending)):
            return pending
        return self.exact.by_basis(self.basis, pending, estimates)

    def _in_rounds(self, pending: Places) -> None:
        """Solve ever longer rounds of scenarios in floats, and after each use what it found on those still pending."""
        can_pivot = self._find_simplex_start(pending)
        length = _FIRST_ROUND
        while len(pending):
            # On a small model, a first round by HiGHS shows whether regions will do without the compiled simplex.
            is_due = length > _FIRST_ROUND or self.height > _SIMPLEX_AT_ONCE_ROWS
            if not self._is_compiled and can_pivot and is_due and self._repays_compiled_simplex(pending):
                self._is_compiled = is_ready()
            if self._is_compiled:
                # A short first round finds the commonest rays and infeasibilities before HiGHS is asked about each.
                length = max(length, _FIRST_COMPILED_ROUND)
            part, pending = pending[:length], pending[length:]
            doubts, repeated = self.floats.solve(part, self._is_compiled, self.exact.known_bases)
            pending = self._by_repeated_bases(repeated, len(part), pending)
            pending = self.exact.settle_doubts(doubts, pending, self.basis)
            growth = _COMPILED_GROWTH if self._is_compiled else _GROWTH
            longest = max(ROUND_NUMBERS // len(self.program.cost), _LEAST_LONGEST_ROUND)
            length = min(length * growth, longest)

    def _by_repeated_bases(self, repeated: list[tuple[int, Basis]], round_length: int, pending: Places) -> Places:
        """Use each basis on the pending scenarios if that promises to pay, and return the scenarios that are left.

        The round is a sample. A basis that came up ``count`` times in it is taken to serve the share
        ``(count - 1) / round_length`` of the pending scenarios, each of which then needs no solve.
        """
        estimates = self.estimates.with_compiled_simplex() if self._is_compiled else self.estimates
        estimates = estimates._replace(float_start=0)  # The round has paid for that.
        saving_per_repeat = len(pending) * estimates.solve / round_length
        for count, basis in repeated:
            gain = (count - 1) * saving_per_repeat - len(pending) * self.estimates.test
            if gain > self.estimates.region:
                pending = self.exact.by_basis(basis, pending, estimates)
            elif gain > self.estimates.known_basis and not self._is_compiled:
                pending = self.floats.by_basis(basis, pending)
        return pending

    def _repays_compiled_simplex(self, pending: Places) -> bool:
        """Return whether these scenarios are enough for the compiled simplex.

        Exact pivots stop where that would be the cheaper, so they must not leave the rest to the far slower HiGHS. The
        scenarios that they settled therefore still count, and on a model with many rows all do.
        """
        counted = len(pending) + self.exact.settled_by_pivots
        if self.height > _SIMPLEX_AT_ONCE_ROWS:
            counted = len(self.scenarios.values)
        return counted >= self._compile_from and len(pending) >= min(self._compile_from, _FIRST_COMPILED_ROUND)

    def _find_simplex_start(self, pending: Places) -> bool:
        """Return whether the compiled simplex suits this sweep and has an optimal basis to start from.

        The model's own basis serves if its data lie among the scenarios. Otherwise ``program`` and ``basis`` are moved
        to the scenarios' median, from where they are fewer pivots away.
        """
        if not self._repays_compiled_simplex(pending) or not 0 < self.height <= _MAX_SIMPLEX_ROWS:
            return False
        own = self._sweeper.program
        own_values = np.array(
            [approximate(own.rhs[t] if t < self.height else own.cost[t] * self.sign) for t in self.targets]
        )
        low, high = self.data.ends
        is_central = ((low <= own_values) & (own_values <= high)).all()
        if self._has_own_optimum and is_central:
            return True
        median = np.median(self.scenarios.values[pending[:_CENTRE_SAMPLE]], axis=0)
        program = self.family.at(exact_point(median))
        outcome = solve_program(program, self.basis)
        if not isinstance(outcome, Vertex):
            return False
        self.program, self.basis = program, outcome.basis
        return True

    def _decide_rays(self) -> None:
        """Settle the scenarios whose costs have a ray: each is unbounded if it is feasible at all.

        Feasibility does not depend on the costs, so a second sweep over the right-hand sides alone decides it.
        """
        indices = self.exact.take_undecided()
        if not len(indices):
            return
        # Unless the model's own costs are known to have no ray, they are set aside as if they had one.
        own = self._sweeper
        sweeper = Sweeper(own.model, own.basis, own.is_optimal, has_ray=not own.is_optimal)
        is_rhs = self._given_targets < self.height
        forms = list(compress(self._given.forms, is_rhs))
        of_rhs = Dependence.of(forms, self._given.points.of_scenarios(indices))
        # Once the compiled simplex is loaded, even a few scenarios repay it.
        compile_from = _FIRST_COMPILED_ROUND if self._is_compiled else self._compile_from
        codes = _Run(sweeper, self._given_targets[is_rhs], of_rhs, compile_from).outcomes().codes
        self.tally.without_optimum(indices[codes == INFEASIBLE], INFEASIBLE)
        self.tally.without_optimum(indices[codes != INFEASIBLE], UNBOUNDED)
