"""A context that asks z3 less, by remembering its answers.

A derivation asks hundreds of times whether some conditions can hold together. Most can, and mostly at a point that z3
has found before, which exact arithmetic shows far sooner. Conditions that include a set which is known to be
contradictory need no question either. The order of the questions is all that decides which are put to z3.
"""

from collections.abc import Sequence

import sympy
import z3
from flint import fmpq

from minimaxlp.base.work import checkpoint, holding
from minimaxlp.symbolic.logic.evaluation import Evaluator, evaluator
from minimaxlp.symbolic.logic.smt import Context, Translator
from minimaxlp.symbolic.logic.solving import LOCK

_Demand = tuple[sympy.Basic, bool]  # A condition, and whether it is to hold.


class _Memory(Translator):
    """What the contexts of one derivation share: translations, the points found, and the contradictions."""

    def __init__(self) -> None:
        super().__init__()
        self._places: dict[sympy.Symbol, int] = {}
        self._points: list[list[fmpq]] = []
        self._tests: dict[sympy.Basic, Evaluator] = {}
        # For each comparison: at how many points it was tried, and as bits, where it holds and where it does not.
        self._tried: dict[sympy.Basic, tuple[int, int, int]] = {}
        self.contradictions: list[frozenset[_Demand]] = []

    def _test(self, comparison: sympy.Basic) -> Evaluator:
        """Return the comparison as an exact function of a point. A new symbol is 1 at the points found so far."""
        if comparison not in self._tests:
            for name in sorted(comparison.free_symbols - self._places.keys(), key=lambda name: name.name):
                self._places[name] = len(self._places)
                for point in self._points:
                    point.append(fmpq(1))
            self._tests[comparison] = evaluator(comparison, list(self._places))
        return self._tests[comparison]

    def _outcomes(self, condition: sympy.Basic) -> tuple[int, int]:
        """Return, as bits, the points at which the condition holds and those at which it does not.

        A point is in neither set if exact arithmetic cannot tell, as with two different square roots.
        """
        if isinstance(condition, sympy.And | sympy.Or):
            is_or = isinstance(condition, sympy.Or)
            everywhere, somewhere = -1, 0
            for part in condition.args:
                outcomes = self._outcomes(part)
                everywhere &= outcomes[is_or]
                somewhere |= outcomes[not is_or]
            return (somewhere, everywhere) if is_or else (everywhere, somewhere)
        count, holds, fails = self._tried.get(condition, (0, 0, 0))
        if condition.is_Relational or not condition.args:
            for number in range(count, len(self._points)):
                try:
                    truth = self._test(condition)(self._points[number])
                except (ArithmeticError, NotImplementedError, TypeError):
                    continue
                holds |= truth << number
                fails |= (not truth) << number
        self._tried[condition] = len(self._points), holds, fails
        return holds, fails

    def has_point(self, demands: Sequence[_Demand]) -> bool:
        """Return whether one of the points found so far meets all the demands."""
        left = (1 << len(self._points)) - 1
        for condition, is_to_hold in demands:
            if left:
                left &= self._outcomes(condition)[not is_to_hold]
        return bool(left)

    def keep(self, model: z3.ModelRef) -> None:
        """Keep z3's point for later questions. An irrational value, or one that z3 left free, becomes 1."""
        values = {}
        for name, variable in self.variables.items():
            if name.is_Symbol:
                self._test(name)
                value = model[variable]
                values[name] = fmpq(value.as_string()) if z3.is_rational_value(value) else fmpq(1)
        self._points.append([values.get(name, fmpq(1)) for name in self._places])


class SampledContext(Context):
    """A ``Context`` with the same answers, of which it takes as many as it can from those before."""

    _translator: _Memory

    @classmethod
    def where(cls, facts: Sequence[sympy.Basic]) -> "SampledContext":
        """Return the context in which the facts hold, with nothing remembered yet."""
        return cls(tuple(facts), (), _Memory())

    def given(self, *facts: sympy.Basic) -> "SampledContext":
        return SampledContext(self._facts + facts, self._excluded, self._translator)

    def unless(self, *conditions: sympy.Basic) -> "SampledContext":
        return SampledContext(self._facts, self._excluded + conditions, self._translator)

    def is_possible(self, *conditions: sympy.Basic) -> bool | None:
        checkpoint()
        memory = self._translator
        demands = [(part, True) for fact in self._facts + conditions for part in sympy.And.make_args(fact)]
        demands += [(part, False) for condition in self._excluded for part in sympy.Or.make_args(condition)]
        asked = frozenset(demands)
        with holding(LOCK):
            if memory.has_point(demands):
                return True
            if any(known <= asked for known in memory.contradictions):
                return False
            verdict, model = self._search(conditions)
            if model is not None:
                memory.keep(model)
            elif verdict == z3.unsat:
                memory.contradictions.append(asked)
        return None if verdict == z3.unknown else verdict == z3.sat
