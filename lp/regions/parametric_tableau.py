"""A basis with its values and reduced costs as affine forms in the parameters, and the pivot to the next.

**Problem.** For ``min c(t)·x, A·x = b(t)``, a basis B has the values ``B⁻¹·b(t)`` and the reduced costs
``c(t) - Aᵀ·B⁻ᵀ·c_B(t)``, both affine in t. A pivot updates them as it would numbers, coefficient by coefficient.

The basis is optimal where two kinds of form are 0 or more. A *slack* is a basic variable's distance to one of its
bounds. A *dual slack* is what a unit's move of a non-basic variable adds to the cost: its reduced cost for a move up,
and the negative of that for a move down. Both kinds are also had in doubles, which rule out most of them cheaply.

**Ties.** Random multiples of an infinitesimal δ do the work of the lexicographic perturbation of Jones, Kerrigan and
Maciejowski (2007). Where right-hand sides move, the costs are perturbed: then no reduced cost is zero, x is unique, and
dual pivots cannot cycle. Where costs move, the bounds are relaxed: then no basic variable is at a bound, the prices are
unique, and primal pivots cannot cycle. Either way, all bases that are optimal at one point in general position have
the same region. Perturbing more would only add pivots among those. A tie that is left by chance raises an error in
``crossing``, and never gives a wrong map.

So δ counts as one more parameter: each exact form here has the coefficient of δ as its last.
"""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpz

from minimaxlp.lp.affine import AffineForm, integer_scaled, negated
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ZERO, Vector
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.enclosures import Enclosed
from minimaxlp.lp.regions.polytopes import HomogeneousPoint
from minimaxlp.lp.regions.rounded_slacks import PerturbedBound, RoundedSlacks
from minimaxlp.lp.solver.program import Basis
from minimaxlp.lp.solver.vertex import Vertex

Exact: TypeAlias = int | fmpq  # A dense tableau holds integers, and a sparse one rationals.
# A point, then directions of ever smaller infinitesimal steps from it, and last the direction of δ. See ``crossing``.
PerturbedPoint = Sequence[HomogeneousPoint]

# Coefficients of δ are drawn below this, so that a tie between two of their combinations is as good as ruled out.
_PERTURBATIONS = 2**40


class ScaledForms(NamedTuple):
    """Affine forms by variable, over one denominator and without δ. One that is left out is zero."""

    numerators: Mapping[int, AffineForm[Exact]]
    denominator: int = 1


class DualSlacks(NamedTuple):
    """For each move that is open to a non-basic variable: the variable, 1 if it rises, and the move's dual slack.

    The ``enclosed`` forms are positive multiples of the dual slacks, without δ. One that is zero but for δ stands as a
    constant of its sign, which is positive if δ leaves it zero.
    """

    variables: Places
    rises: Places
    enclosed: Enclosed


class ParametricTableau(ABC):
    """The ``values`` of the basic variables and the ``reduced`` costs of the others, all times ``scale``.

    ``basic`` lists the basic variables by their position, and ``at_upper`` holds the others that rest at their upper
    bound. ``bounds[upward][variable]`` is a lower bound for False and an upper one for True, or None if there is none.
    """

    values: Mapping[int, AffineForm[Exact]]
    reduced: Mapping[int, AffineForm[Exact]]
    scale = 1

    def __init__(self, family: Family, vertex: Vertex, has_objective: bool) -> None:
        """Start from a vertex of the family's program. Under the perturbation, its basis stays optimal where it was.

        Without an objective the program is a system of conditions, in which only the values can tie.
        """
        self.family = family
        self.rhs_moves = any(family.rhs)
        self.costs_move = any(family.costs)
        program = family.program
        variables = range(len(vertex.x))
        nonbasic = [j for j in variables if j not in vertex.position]
        self.basic = list(vertex.basic)
        self.at_upper = {j for j in nonbasic if vertex.x[j] == program.upper[j] != program.lower[j]}
        self.is_fixed = [program.is_fixed(j) for j in variables]
        draw = random.Random(0)
        relaxes_bounds = self.costs_move or not has_objective
        perturbs_costs = self.rhs_moves and has_objective
        size = len(family.rhs) + 1

        def relaxed(j: int, bound: fmpq | None, upward: bool) -> PerturbedBound | None:
            """Move a bound outward by a multiple of δ, unless its variable rests on it."""
            if bound is None:
                return None
            if not relaxes_bounds or self.is_fixed[j] or (j not in vertex.position and upward == (j in self.at_upper)):
                return bound, 0
            return bound, draw.randrange(1, _PERTURBATIONS) * (1 if upward else -1)

        def perturbation(j: int) -> int:
            """Return a coefficient of δ for a non-basic variable's cost that makes its one way of moving dearer."""
            if not perturbs_costs or len(moves := self.moves(j)) != 1:
                return 0
            return draw.randrange(1, _PERTURBATIONS) * (1 if moves[0] else -1)

        def with_delta(coefficients: Vector, delta: fmpq) -> AffineForm[fmpq]:
            return (*(coefficients.get(k, ZERO) for k in range(size)), delta)

        self.bounds = [
            [relaxed(j, bound, False) for j, bound in enumerate(program.lower)],
            [relaxed(j, bound, True) for j, bound in enumerate(program.upper)],
        ]
        values = family.values(vertex)
        self.values = {j: with_delta(values.get(j, {}), ZERO) for j in vertex.basic}
        reduced = family.reduced_costs(vertex)
        self.reduced = {j: with_delta(reduced.get(j, {}), fmpq(perturbation(j))) for j in nonbasic}

        # Row 0 tells for each variable whether it is non-basic and may fall, and row 1 whether it is so and may rise.
        self._open_moves = np.zeros((2, len(variables)), bool)
        for j in nonbasic:
            self._note_moves(j)
        self._dual_slacks: DualSlacks | None = None
        self._slacks = RoundedSlacks(self, size)

    @property
    def basis(self) -> Basis:
        """The basis, with its variables in rising order."""
        return Basis(tuple(sorted(self.values)), frozenset(self.at_upper))

    def fork(self) -> "ParametricTableau":
        """Return a copy that can pivot without changing this one."""
        twin = copy(self)
        twin.at_upper = set(self.at_upper)
        twin.basic = list(self.basic)
        twin._slacks = self._slacks.fork()
        twin._open_moves = self._open_moves.copy()
        return twin

    def moves(self, variable: int) -> tuple[bool, ...]:
        """Return the ways in which a non-basic variable may move, where True is up."""
        if self.is_fixed[variable]:
            return ()
        if variable in self.at_upper:
            return (False,)
        return (True,) if self.family.program.lower[variable] is not None else (True, False)

    def slack(self, variable: int, upward: bool) -> AffineForm[Exact] | None:
        """Return a basic variable's distance to its bound on that side, times ``scale``, or None if it has no bound."""
        if (perturbed := self.bounds[upward][variable]) is None:
            return None
        bound, bound_delta = perturbed
        constant, *rates, delta = self.values[variable]
        above_bound = (constant - self.scale * bound, *rates, delta - self.scale * bound_delta)
        return negated(above_bound) if upward else above_bound

    def dual_slack(self, variable: int, upward: bool) -> AffineForm[Exact]:
        """Return what a unit's move of a non-basic variable adds to the cost, times ``scale``."""
        return self.reduced[variable] if upward else negated(self.reduced[variable])

    def width(self, variable: int) -> AffineForm[Exact] | None:
        """Return the distance between a variable's two bounds, or None if one is missing."""
        lower, upper = self.bounds[False][variable], self.bounds[True][variable]
        if lower is None or upper is None:
            return None
        return (upper[0] - lower[0], *[0] * len(self.family.rhs), upper[1] - lower[1])

    def rounded_slacks(self) -> Floats:
        """Return a matrix whose rows 2p and 2p + 1 are the lower and the upper slack at position p of the basis."""
        return self._slacks.forms(self)

    def dual_slacks(self) -> DualSlacks:
        """Return all the dual slacks in doubles. They are kept until the next pivot."""
        if self._dual_slacks is None:
            rises, variables = np.nonzero(self._open_moves)
            self._dual_slacks = DualSlacks(variables, rises, self._enclosed_dual_slacks(variables, rises))
        return self._dual_slacks

    def halfspace(self, form: AffineForm[Exact]) -> AffineForm[int]:
        """Return the half-space of the parameters in which the form is 0 or more, δ aside."""
        return integer_scaled(form[:-1])

    def leaving_candidates(self, entering: int, rises: bool, at: PerturbedPoint) -> Mapping[int, Exact]:
        """Return some entries of the entering variable's ``column``, among them the winner of the primal ratio test."""
        return self.column(entering)

    def entering_candidates(self, leaving: int, upward: bool, costs_at: PerturbedPoint) -> Mapping[int, Exact]:
        """Return some entries of the leaving variable's ``row``, among them the winner of the dual ratio test.

        The variable has passed its bound on the side ``upward``. A lone entry may be given by its sign alone.
        """
        return self.row(leaving)

    def _resting_bound(self, variable: int) -> PerturbedBound:
        """Return the bound at which a non-basic variable stands. A free one stands at 0."""
        return self.bounds[variable in self.at_upper][variable] or (0, 0)

    def _note_moves(self, variable: int) -> None:
        moves = self.moves(variable)
        self._open_moves[:, variable] = False in moves, True in moves

    def _rest_at(self, variable: int, upward: bool) -> None:
        """Record that the variable is non-basic at its bound on that side. Every pivot and every flip does so."""
        if upward:
            self.at_upper.add(variable)
        else:
            self.at_upper.discard(variable)
        self._note_moves(variable)
        self._dual_slacks = None

    def _make_basic(self, variable: int) -> None:
        self.at_upper.discard(variable)
        self._open_moves[:, variable] = False

    @abstractmethod
    def integer_slack(self, variable: int, upward: bool) -> AffineForm[int] | None:
        """Return a positive multiple of ``slack`` in Python's integers, which serves where only signs matter."""

    @abstractmethod
    def value_coefficients(self, index: int, positions: Iterable[int]) -> tuple[Sequence[int | fmpz], int]:
        """Return the numerators and the denominator of one coefficient of the values at these positions of the basis.

        The ``index`` is 0 for the constant, k for the k-th parameter, and -1 for δ.
        """

    @abstractmethod
    def _enclosed_dual_slacks(self, variables: Places, rises: Places) -> Enclosed:
        """Return the dual slacks of these moves, as ``DualSlacks`` describes them."""

    @abstractmethod
    def row(self, variable: int) -> Mapping[int, Exact]:
        """Return how fast a basic variable falls as each non-basic one rises, times a positive number."""

    @abstractmethod
    def column(self, variable: int) -> Mapping[int, Exact]:
        """Return how fast each basic variable falls as this one rises, times ``scale``."""

    @abstractmethod
    def flip(self, variable: int) -> None:
        """Move a non-basic variable to its other bound."""

    @abstractmethod
    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        """Pivot, so that the leaving variable comes to rest at its bound on the side ``upward``."""

    @abstractmethod
    def formulas(self) -> tuple[ScaledForms, ScaledForms]:
        """Return what a region keeps: the values of the basic columns, and the reduced costs of the slack variables.

        The values may include those of basic slack variables.
        """
