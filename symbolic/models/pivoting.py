"""A linear complementarity problem in symbols, solved at one point by the criss-cross method.

**Problem.** Find ``w, z >= 0`` with ``w = M·z + q``, such that ``w_i`` or ``z_i`` is zero for each i. M is positive
semidefinite, as it is for the optimality conditions of an LP or a convex QP.

**Method.** A basis holds one variable of each pair. Take the first pair whose basic variable is negative. If its
complement can raise it, exchange the two. Otherwise take the first other variable that can, and exchange both pairs.
If none can, the row proves that there is no solution. Taking the first each time makes this end, from any basis.

**Ties.** ``q_i`` counts as raised by ``ε^(i+1)``, for an ε that is smaller than any number. No basic variable is then
zero, so the solution and its basis are unique, whichever basis the search starts from. That is why two cases cannot
overlap. Raising q loses no solution, as it only widens ``M·z + q >= 0``.

The method needs only the signs of entries at the point. So it runs on fractions, and at an irrational point on the
tableau in symbols itself.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple, cast

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.models.quotients import Value
from minimaxlp.symbolic.models.space import Point

ZERO, ONE = fmpq(0), fmpq(1)


class Equation(NamedTuple):
    """A row of a tableau: its basic variable plus the ``terms`` in the non-basic ones equals the ``value``."""

    terms: Mapping[int, Value]
    value: Value


def _eliminated(equation: Equation, variable: int, definition: Equation) -> Equation:
    """Return the equation without the variable, which is basic in ``definition``."""
    terms = dict(equation.terms)
    factor = -terms.pop(variable)
    for other, rate in definition.terms.items():
        entry = terms[other] + factor * rate if other in terms else factor * rate
        if entry:
            terms[other] = entry
        else:
            del terms[other]
    return Equation(terms, equation.value + factor * definition.value)


class Tableau:
    """The equation of each basic variable, of ``size`` pairs. ``w_i`` is variable i, and ``z_i`` is ``size + i``.

    A tableau is never changed. A pivot makes a new one, which shares the rows that stay the same.
    """

    def __init__(self, size: int, rows: Mapping[int, Equation]) -> None:
        self.size = size
        self.rows = rows

    def complement(self, variable: int) -> int:
        return (variable + self.size) % (2 * self.size)

    def value(self, variable: int) -> Value:
        """Return the variable's value in the basic solution."""
        return self.rows[variable].value if variable in self.rows else ZERO

    def coefficient(self, basic: int, variable: int) -> Value:
        """Return the coefficient of any variable in the row of a basic one."""
        return ONE if variable == basic else self.rows[basic].terms.get(variable, ZERO)

    def entries(self) -> Iterator[Value]:
        for terms, value in self.rows.values():
            yield value
            yield from terms.values()

    def pivoted(self, leaving: int, entering: int) -> "Tableau":
        """Return the tableau in which ``entering`` is basic in place of ``leaving``."""
        checkpoint()
        terms, value = self.rows[leaving]
        scale = ONE / terms[entering]
        scaled = {other: rate * scale for other, rate in terms.items() if other != entering}
        definition = Equation(scaled | {leaving: scale}, value * scale)
        rows = {
            basic: _eliminated(equation, entering, definition) if entering in equation.terms else equation
            for basic, equation in self.rows.items()
            if basic != leaving
        }
        return Tableau(self.size, rows | {entering: definition})

    def with_basis(self, basis: Collection[int]) -> "Tableau":
        """Return the tableau of another basis, which must be regular for some values of the symbols."""
        tableau = self
        for entering in sorted(variable for variable in basis if variable not in self.rows):
            leaving = [basic for basic, row in tableau.rows.items() if basic not in basis and entering in row.terms]
            # A pivot on a plain number keeps the formulas on the way short.
            plain = (basic for basic in leaving if isinstance(tableau.rows[basic].terms[entering], fmpq))
            tableau = tableau.pivoted(next(plain, leaving[0]), entering)
        return tableau

    def at(self, point: Point) -> "Tableau":
        """Return the tableau in fractions at a rational point, where it must be defined."""
        rows = {}
        for basic, (terms, value) in self.rows.items():
            numbers = ((variable, point.number(rate)) for variable, rate in terms.items())
            rows[basic] = Equation({variable: rate for variable, rate in numbers if rate}, point.number(value))
        return Tableau(self.size, rows)

    def tie_breaker(self, basic: int, point: Point) -> Value:
        """Return the coefficient of the largest power of ε in a basic variable, of those that are not zero there.

        ``ε^(i+1)`` enters the system as ``w_i`` does, so the two have the same coefficient.
        """
        of_w = sorted(variable for variable in (basic, *self.rows[basic].terms) if variable < self.size)
        rates = (self.coefficient(basic, variable) for variable in of_w)
        return next((rate for rate in rates if point.sign(rate)), ZERO)


class Outcome(NamedTuple):
    """The last tableau. If there is no solution, the row of the basic variable ``impossible`` proves that.

    That row has no negative coefficient and a negative value, which variables that are not negative cannot meet.
    """

    tableau: Tableau
    impossible: int | None


def _criss_cross(tableau: Tableau, point: Point) -> Outcome:
    """Pivot until the basis solves the problem at the point, or shows that nothing does."""

    def pair(variable: int) -> int:
        return variable % tableau.size

    def is_negative(basic: int) -> bool:
        return (point.sign(tableau.rows[basic].value) or point.sign(tableau.tie_breaker(basic, point))) < 0

    while (leaving := next(filter(is_negative, sorted(tableau.rows, key=pair)), None)) is not None:
        raising = [variable for variable, rate in tableau.rows[leaving].terms.items() if point.sign(rate) < 0]
        complement = tableau.complement(leaving)
        if not raising:
            return Outcome(tableau, leaving)
        if complement in raising:
            tableau = tableau.pivoted(leaving, complement)
        else:
            # In a semidefinite matrix with a zero on the diagonal, that row is the negative of that column. So the
            # second pivot is not zero either.
            entering = min(raising, key=pair)
            tableau = tableau.pivoted(leaving, entering).pivoted(tableau.complement(entering), complement)
    return Outcome(tableau, None)


def _nearly_solved(start: Tableau) -> Outcome:
    """Return a basis of a tableau in fractions from which little is left to do, or one that proves impossibility.

    The criss-cross method wanders, so this self-dual method goes first. Each value gets ``t`` times a positive number
    added, which makes the basis a solution for a large t. As t falls to 0, the variable that turns negative first is
    exchanged. Ties could make this cycle, so its steps are limited.
    """
    t = 2 * start.size  # It has a column in the tableau, as a non-basic variable does.
    rows = {
        basic: Equation({**terms, t: -fmpq(1000 + 389 * basic % 997)}, value)
        for basic, (terms, value) in start.rows.items()
    }
    tableau = Tableau(start.size, rows)
    impossible = None
    for _ in range(10 * start.size):
        numbers = cast(Mapping[int, tuple[Mapping[int, fmpq], fmpq]], tableau.rows)
        levels = {basic: value / terms[t] for basic, (terms, value) in numbers.items() if value < 0}
        if not levels:
            break
        hopeless = [basic for basic in levels if all(rate > 0 for v, rate in numbers[basic][0].items() if v != t)]
        if hopeless:
            impossible = min(hopeless, key=lambda basic: len(numbers[basic][0]))
            break
        leaving = max(levels, key=levels.__getitem__)
        complement = tableau.complement(leaving)
        if complement in tableau.rows[leaving].terms:
            tableau = tableau.pivoted(leaving, complement)
            continue
        # The complement rises, with t held, until another variable reaches zero.
        steps = {
            basic: (value - levels[leaving] * terms.get(t, ZERO)) / terms[complement]
            for basic, (terms, value) in numbers.items()
            if terms.get(complement, ZERO) > 0
        }
        blocking = min(steps, key=steps.__getitem__)
        tableau = tableau.pivoted(blocking, complement).pivoted(leaving, tableau.complement(blocking))
    rows = {
        basic: Equation({variable: rate for variable, rate in terms.items() if variable != t}, value)
        for basic, (terms, value) in tableau.rows.items()
    }
    return Outcome(Tableau(start.size, rows), impossible)


def solved_at(start: Tableau, point: Point, known: Collection[Tableau] = ()) -> Outcome:
    """Return the outcome at the point, with its tableau in symbols. ``start`` must be defined at the point.

    A pivot in symbols is dear, so they begin from the ``known`` tableau of this problem that needs the fewest.
    """
    if not point.is_rational:
        return _criss_cross(start, point)
    in_numbers, impossible = _nearly_solved(start.at(point))
    if impossible is None:
        in_numbers, impossible = _criss_cross(in_numbers, point)
    nearest = max((start, *known), key=lambda tableau: len(tableau.rows.keys() & in_numbers.rows.keys()))
    return Outcome(nearest.with_basis(in_numbers.rows), impossible)
