"""Show from one basis that many rows of a conflict are needed, however many entries its columns have.

**Problem.** A row of a conflict is needed if some point meets all the other rows and every bound. A vertex is given
that misses only the row r, whose slack is basic.

**Method.** Let the non-basic slack of another row i move freely. The basic variables follow along column i of ``B⁻¹``,
and at one step the slack of r is back at its bound. That point meets every row but i. If all columns were free, this
would show every row to be needed (Gleeson and Ryan, 1990). They are not, so the point counts only if each basic
variable stays within its bounds. A row whose point fails may still be needed, and is left to the caller.

``B⁻¹`` is mostly dense, and a solve for each row would take too long. So many columns of it come from one solve, as the
digits of long integers (Kronecker substitution): the k-th row gets the right-hand side ``±D·2**(width·k)``, where D is
the inverse's common denominator. Each value of the solution then holds one row of ``D·B⁻¹``, with a digit for each k. A
bound is tested for all k at once, by a sum of two such integers and a look at each digit's top bit.

**Why it is right.** D and the width are only estimates, so the solution is checked. It must consist of integers, whose
signed digits all leave some spare bits unused. Then an equation of the basis, in whole numbers, says that
``Σ c_k·2**(width·k) = 0`` with every ``|c_k| < 2**width``. That forces each ``c_k`` to be 0, so the k-th digits solve
the k-th system. The spare bits also hold the sums for the bounds, so that no digit runs into the next.
"""

import random
from collections.abc import Iterable

from flint import fmpq, fmpz

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.elimination import Elimination, SingularError
from minimaxlp.lp.algebra.recovery import crossing_lines
from minimaxlp.lp.algebra.vectors import ONE, Vector, is_positive
from minimaxlp.lp.solver.vertex import Vertex

# These numbers only choose between this method and an LP for each row.
_MOST_ENTRIES_PER_ROW = 16  # A denser basis is slow to eliminate.
_WIDEST = 2048  # A digit may have so many bits.
_SOLUTION_BITS = 2**29  # The solution of one solve may take so much memory.
_PROBES = 3  # So many solves with small random numbers estimate the inverse's denominator and size.


def _denominator(values: Iterable[fmpq]) -> fmpz:
    """Return the least common denominator."""
    common = fmpz(1)
    for value in values:
        common = common.lcm(value.q)
    return common


def _whole_bits(vector: Vector) -> int:
    """Return the bits of the sum of 1 and the absolute entries, times their common denominator."""
    total = sum(map(abs, vector.values()), fmpq(1))
    return (total * _denominator(vector.values())).p.bit_length()


def _bound_tests(vertex: Vertex, ignored: set[int], miss: fmpq) -> list[tuple[int, fmpz, fmpz]]:
    """Return ``(j, p, q)`` for each bound of a basic variable j that is not ignored.

    If j moves at the rate z while the miss shrinks at the rate s > 0, the bound holds to the end just if
    ``p·s + q·z >= 0``. For ``p/|q|`` is the distance to the bound, in units of the miss.
    """
    program = vertex.program
    tests = []
    for j in vertex.basic:
        for sign, bound in ((1, program.lower[j]), (-1, program.upper[j])):
            if bound is not None and j not in ignored:
                distance = abs((vertex.x[j] - bound) / miss)
                tests.append((j, distance.p, sign * distance.q))
    return tests


class _Edges:
    """The edges of a vertex along which the miss of ``row`` shrinks, as the slack of another row moves freely.

    ``rates`` is the row of ``B⁻¹`` for the slack of ``row``. Rows without an entry in it are no part of the conflict.
    """

    def __init__(self, vertex: Vertex, row: int, miss: fmpq, rates: Vector) -> None:
        self._row = row
        self._rates = rates
        self._must_rise = not is_positive(miss)
        self._tests = _bound_tests(vertex, set(range(vertex.program.height)) - rates.keys(), miss)
        equations = crossing_lines(vertex.program.columns, vertex.basic)
        self._factors = Elimination(equations, vertex.basic)
        test_bits = max(((p + abs(q)).bit_length() for _, p, q in self._tests), default=0)
        self._spare_bits = 2 + max(test_bits, *map(_whole_bits, equations.values()))
        self._denominator = _denominator(rates.values())
        self._draw = random.Random(0)

    def estimated_width(self, rows: list[int]) -> int:
        """Return a width that probably suits these rows, and improve the estimate of the common denominator.

        A random combination of the inverse's columns mostly has their denominator, and is larger than any of them.
        """
        largest = ONE
        for _ in range(_PROBES):
            rhs = {row: fmpq(whole) for row in rows if (whole := self._draw.randrange(-8, 8))}
            values = self._factors.solve(rhs, transpose=False).values.values()
            self._denominator = self._denominator.lcm(_denominator(values))
            largest = max([largest, *map(abs, values)])
        return (largest * self._denominator).ceil().bit_length() + self._spare_bits

    def _packed_rates(self, rows: list[int], width: int, ones: fmpz) -> dict[int, fmpz] | None:
        """Return for each basic variable an integer whose k-th digit is its rate on the edge of the k-th row.

        ``ones`` has a 1 in each digit. Returns None if a value is no integer, or a digit uses the spare bits.
        """
        rhs = {}
        for k, row in enumerate(rows):
            sign = 1 if is_positive(self._rates[row]) == self._must_rise else -1
            rhs[row] = fmpq((sign * self._denominator) << (width * k))
        solution = self._factors.solve(rhs, transpose=False).values
        bits = width - self._spare_bits
        assert self._denominator.bit_length() <= bits  # The right-hand side's digits leave the spare bits unused too.
        # Adding 2**bits to a digit that is short enough gives one that is not negative and fits in the mask.
        offset = ones << bits
        mask = (offset << 1) - ones
        packed = {}
        while solution:
            checkpoint()
            j, value = solution.popitem()
            packed[j] = value.p
            shifted = packed[j] + offset
            if value.q != 1 or shifted & mask != shifted:
                return None
        return packed

    def within_bounds(self, rows: list[int], width: int) -> list[int] | None:
        """Return those rows whose edge removes the whole miss within all bounds, or None if an estimate was wrong."""
        ones = ((fmpz(1) << (width * len(rows))) - 1) // ((fmpz(1) << width) - 1)
        if (packed := self._packed_rates(rows, width, ones)) is None:
            return None
        shrinking = packed[self._row] if self._must_rise else -packed[self._row]
        # After half the base is added to a digit, its top bit is set just if it was not negative.
        top_bits = ones << (width - 1)
        passed = top_bits
        for j, p, q in self._tests:
            if j in packed:
                checkpoint()
                passed &= p * shrinking + q * packed[j] + top_bits
        flags = int(passed >> (width - 1))
        return [row for k, row in enumerate(rows) if flags >> (width * k) & 1]


def needed_by_basis(vertex: Vertex, row: int, miss: fmpq, candidates: Iterable[int]) -> set[int]:
    """Return candidates each of which is the only row of the conflict that some point misses.

    The vertex is feasible in a program where the slack of ``row`` is free and basic, and lies beyond its true bound by
    ``miss``. The conflict has the rows with an entry in that slack's row of ``B⁻¹``. The candidates are others of them.
    """
    program = vertex.program
    waiting = sorted(candidates)
    entries = sum(len(program.columns[j]) for j in vertex.basic)
    if not waiting or entries > _MOST_ENTRIES_PER_ROW * program.height:
        return set()
    try:
        rates = vertex.inverse_row(row).reduced()
        if max(map(fmpq.height_bits, rates.values())) > _WIDEST:
            return set()
        edges = _Edges(vertex, row, miss, rates)
    except SingularError:  # A vertex that was found by lifting may have dependent columns.
        return set()
    needed: set[int] = set()
    width = edges.estimated_width(waiting)
    while waiting and width <= _WIDEST:
        count = max(1, _SOLUTION_BITS // (width * program.height))
        if (shown := edges.within_bounds(waiting[:count], width)) is None:
            width = max(width * 3 // 2, edges.estimated_width(waiting[:count]))
        else:
            needed.update(shown)
            del waiting[:count]
    return needed
