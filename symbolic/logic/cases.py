"""The logic of an argument: a statement as comparisons to prove, and a switch as its cases.

A switch is an Abs, Max, Min, sign or Piecewise. Nothing here searches. The checker works out the same goals and cases
as the search did, so an argument cannot leave one out.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import sympy

from minimaxlp.symbolic.logic.parser import related

MAX_CASES = 64
SWITCHES = (sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise, sympy.sign)

Comparisons: TypeAlias = tuple[sympy.Rel, ...]  # They all hold together.


class NoArgumentError(Exception):
    """There is no argument within the limits on cases, degree and size."""


class Goal(NamedTuple):
    """A comparison to prove, with its larger side first. The ``relation`` is ``>=``, ``>`` or ``==``."""

    larger: sympy.Expr
    relation: str = ">="
    smaller: sympy.Expr = sympy.S.Zero

    @staticmethod
    def of(comparison: sympy.Rel) -> "Goal":
        if comparison.rel_op in ("<", "<="):
            return Goal(comparison.rhs, comparison.rel_op.replace("<", ">"), comparison.lhs)
        return Goal(comparison.lhs, comparison.rel_op, comparison.rhs)

    @property
    def gap(self) -> sympy.Expr:
        return self.larger - self.smaller

    @property
    def is_strict(self) -> bool:
        return self.relation == ">"

    @property
    def comparison(self) -> sympy.Rel:
        return related(*self)

    def with_value(self, switch: sympy.Expr, value: sympy.Expr) -> "Goal":
        return Goal.of(substituted(self.comparison, switch, value))


class Task(NamedTuple):
    """A ``goal`` to prove from the ``assumed`` comparisons, ``where`` those of one case of the statement hold too."""

    goal: Goal
    assumed: Comparisons
    where: Comparisons


def evaluated(node: sympy.Basic) -> sympy.Basic:
    """Return the tree as sympy would build it, but with no comparison decided and no product multiplied out."""
    return _rebuilt(node, list(map(evaluated, node.args))) if node.args else node


def _rebuilt(node: sympy.Basic, parts: list[sympy.Basic]) -> sympy.Basic:
    """Return a node of the same kind with these parts. Only arithmetic is worked out."""
    if node.is_Mul and len(parts) == 2:
        number, other = sorted(parts, key=lambda part: not part.is_Rational)
        if number.is_Rational and other.is_Add and abs(number) not in (0, 1):
            return sympy.Mul(number, other, evaluate=False)
    is_kept = node.is_Relational or isinstance(node, (*SWITCHES, sympy.And, sympy.Or, sympy.Not, sympy.Implies))
    return node.func(*parts, evaluate=False) if is_kept else node.func(*parts)


def _alternatives(condition: sympy.Basic, holds: bool = True) -> list[Comparisons]:
    """Return the disjunctive normal form of the condition, or of its negation unless it ``holds``."""
    if condition.is_Relational:
        comparison = condition if holds else condition.negated
        relations = ["<", ">"] if comparison.rel_op == "!=" else [comparison.rel_op]
        return [(related(comparison.lhs, relation, comparison.rhs),) for relation in relations]
    if condition in (sympy.true, sympy.false):
        return [()] if bool(condition) == holds else []
    if isinstance(condition, sympy.Not):
        return _alternatives(condition.args[0], not holds)
    if isinstance(condition, sympy.Implies):
        premise, conclusion = condition.args
        parts = [_alternatives(premise, not holds), _alternatives(conclusion, holds)]
    elif isinstance(condition, sympy.And | sympy.Or):
        parts = [_alternatives(part, holds) for part in condition.args]
    else:
        raise NoArgumentError
    # A true "and" needs all its parts, and so does a false "or" or implication.
    needs_all = isinstance(condition, sympy.And) == holds
    if not needs_all:
        return [alternative for part in parts for alternative in part]
    combined: list[Comparisons] = [()]
    for part in parts:
        combined = [first + second for first in combined for second in part]
        if len(combined) > MAX_CASES:
            raise NoArgumentError
    return combined


def branches(node: sympy.Expr) -> Iterator[tuple[Comparisons, sympy.Expr]]:
    """Yield each case of a switch with its value there. The cases of a continuous switch share their borders."""
    if isinstance(node, sympy.Abs):
        (inner,) = node.args
        yield (related(inner, ">=", 0),), inner
        yield (related(inner, "<=", 0),), -inner
    elif isinstance(node, sympy.sign):
        for relation, sign in ((">", 1), ("==", 0), ("<", -1)):
            yield (related(node.args[0], relation, 0),), sympy.Integer(sign)
    elif isinstance(node, sympy.Piecewise):
        (value, test), *rest = node.args
        otherwise = sympy.Piecewise(*rest, evaluate=False) if rest else sympy.nan
        if rest and rest[0].cond is sympy.true:
            otherwise = rest[0].expr
        yield from ((tests, value) for tests in _alternatives(test))
        yield from ((tests, otherwise) for tests in _alternatives(test, holds=False))
    else:
        relation = ">=" if isinstance(node, sympy.Max) else "<="
        for winner in node.args:
            tests = [related(winner, relation, other) for other in node.args if other != winner]
            yield tuple(test.reversed if test.lhs.is_number else test for test in tests), winner


def _goals(statement: sympy.Basic) -> Iterator[tuple[sympy.Rel, Comparisons]]:
    """Yield comparisons that together prove the statement, each with what may be assumed for it.

    Each way for the statement to fail is a list of comparisons. It is ruled out by showing that, given the others, one
    of them is false.
    """
    if isinstance(statement, sympy.And):
        yield from (goal for part in statement.args for goal in _goals(part))
    elif isinstance(statement, sympy.Implies):
        for given in _alternatives(statement.args[0]):
            yield from ((goal, given + more) for goal, more in _goals(statement.args[1]))
    elif statement.is_Relational and statement.rel_op != "!=":
        yield statement, ()
    else:
        for failure in _alternatives(statement, holds=False):
            last = next((c for c in reversed(failure) if c.rel_op != "=="), None)
            if last is None:
                yield related(0, ">", 0), failure
            else:
                yield last.negated, tuple(c for c in failure if c is not last)


def substituted(node: sympy.Basic, switch: sympy.Expr, value: sympy.Expr) -> sympy.Basic:
    """Return the node with the value in place of the switch, and with no comparison decided."""
    if node == switch:
        return value
    if not node.has(switch):
        return node
    return _rebuilt(node, [substituted(part, switch, value) for part in node.args])


def open_switches(nodes: Iterable[sympy.Basic]) -> list[sympy.Expr]:
    """Return the switches that can be split next, which are those with no other switch inside.

    A Piecewise comes after its conditions, but before its values, which may be undefined outside their branches.
    """
    found = []
    for node in nodes:
        inner = open_switches([test for _, test in node.args] if isinstance(node, sympy.Piecewise) else node.args)
        found += inner or ([node] if isinstance(node, SWITCHES) else [])
    return list(dict.fromkeys(found))


def tasks(statement: sympy.Basic, assumptions: Sequence[sympy.Basic]) -> list[Task]:
    """Return the tasks that together show that the statement fails nowhere under the assumptions."""
    parts = [part for node in assumptions for part in sympy.ordered(sympy.And.make_args(evaluated(node)))]
    plain = tuple(part for part in parts if part.is_Relational)
    others = [part for part in parts if not part.is_Relational]
    alternatives = _alternatives(sympy.And(*others, evaluate=False) if others else sympy.true)
    goals = list(_goals(evaluated(statement)))
    return [Task(Goal.of(goal), plain, (*case, *given)) for case in alternatives for goal, given in goals]
