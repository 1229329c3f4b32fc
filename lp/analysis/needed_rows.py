"""Show from one point that many rows of a conflict are needed, without an LP for each.

A row is needed if some point meets all the others. Take a point that misses only one row, and scale each row by its
multiplier in the proof. A column with two entries that then cancel is an arc: moving it passes the miss from one row to
the other, as far as its bounds allow, and changes no third row. So a row is needed if a flow along these arcs can bring
the whole miss to it. Chains, networks and inventories consist of such columns.

A row that has been reached may serve as a source too. Any cut between the first row and a new one separates either the
first row from a reached one, or all reached rows from the new one. If neither kind is smaller than the miss, the flow
exists, by the max-flow min-cut theorem. Flows between reached rows cross no cut of the second kind, so they can stay.
All of this is computed in fractions.
"""

from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import Vector, is_positive
from minimaxlp.lp.solver.program import Program


class _Network:
    """The arcs between the rows that have ``multipliers``, with the capacities that the point ``x`` leaves."""

    def __init__(self, program: Program, x: list[fmpq], multipliers: Vector) -> None:
        self._program = program
        self._x = list(x)
        # An arc into a row has the other row, the column, and the column's change for each unit of flow.
        self.arcs_into: dict[int, list[tuple[int, int, fmpq]]] = {row: [] for row in multipliers}
        for j, column in enumerate(program.columns):
            rows = [row for row in column if row in multipliers]
            if len(rows) == 2:
                first, second = (multipliers[row] * column[row] for row in rows)
                if first == -second:
                    self.arcs_into[rows[1]].append((rows[0], j, 1 / first))
                    self.arcs_into[rows[0]].append((rows[1], j, 1 / second))

    def _capacity(self, column: int, rate: fmpq, most: fmpq) -> fmpq:
        """Return the flow that an arc can still take, up to ``most``."""
        bound = (self._program.upper if is_positive(rate) else self._program.lower)[column]
        return most if bound is None else min(most, (bound - self._x[column]) / rate)

    def _search(self, sources: set[int], target: int, amount: fmpq) -> list[tuple[int, fmpq]] | set[int]:
        """Return a shortest open path from a source, as columns and rates, or else the rows that lead to the target."""
        onward: dict[int, tuple[int, int, fmpq]] = {}
        queue = [target]
        for row in queue:  # The queue grows while it is read.
            for other, column, rate in self.arcs_into[row]:
                if other == target or other in onward or not self._capacity(column, rate, amount):
                    continue
                onward[other] = row, column, rate
                queue.append(other)
                if other in sources:
                    path = []
                    while other != target:
                        other, column, rate = onward[other]
                        path.append((column, rate))
                    return path
        return set(queue)

    def cut_off(self, sources: set[int], target: int, amount: fmpq) -> set[int]:
        """Send the amount to the target. If it does not all arrive, undo that and return the rows behind the cut."""
        before: Vector = {}
        while amount:
            checkpoint()
            path = self._search(sources, target, amount)
            if isinstance(path, set):
                for column, value in before.items():
                    self._x[column] = value
                return path
            sent = min(self._capacity(column, rate, amount) for column, rate in path)
            for column, rate in path:
                before.setdefault(column, self._x[column])
                self._x[column] += sent * rate
            amount -= sent
        return set()


def needed_rows(program: Program, x: list[fmpq], multipliers: Vector, row: int, miss: fmpq) -> set[int]:
    """Return rows each of which is the only one, among those with multipliers, that some point misses.

    ``x`` is such a point for ``row``, whose slack lies beyond its bound by ``miss``.
    """
    amount = miss * multipliers[row]
    if not is_positive(amount):
        multipliers = {i: -value for i, value in multipliers.items()}
    network = _Network(program, x, multipliers)
    reached, judged = {row}, {row}
    queue = [row]
    for source in queue:  # The queue grows while it is read.
        for target, _, _ in network.arcs_into[source]:
            if target not in judged:
                behind_cut = network.cut_off(reached, target, abs(amount))
                judged.update(behind_cut, [target])
                if not behind_cut:
                    reached.add(target)
                    queue.append(target)
    return reached
