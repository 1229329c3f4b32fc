"""From the verdicts of all bases to a short list of cases that share only their borders.

Those with an interior come first. Where two overlap, as tied bases do, the earlier is cut out of the later. A verdict
is dropped only when z3 proves that it never applies or that the cases already hold it, so the cases are complete
whatever z3 cannot decide. A case that it cannot show to be possible is kept, and marked.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.expressions import Expressions
from minimaxlp.lp.model import Model
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.models.bases import Enumeration, Ratio, Sign, Verdict

Conjunction = tuple[Any, ...]


class SolvedCase(NamedTuple):
    conditions: Conjunction
    is_possible: bool | None  # None is undecided.
    status: str
    basic: tuple[int, ...]
    objective: Any
    x: list[Any]
    prices: list[Any]


def _readable(polynomial: Any, relation: str) -> Any:
    """One symbol stands alone if it can. Otherwise the positive terms are on the left, and the others on the right."""
    if len(polynomial.free_symbols) == 1 and (rate := polynomial.diff(*polynomial.free_symbols)).is_Rational:
        (name,) = polynomial.free_symbols
        return sympy.Rel(
            name, name - polynomial / rate, relation if rate > 0 else relation.replace(">", "<"), evaluate=False
        )
    negative = sympy.Add(*(term for term in sympy.Add.make_args(polynomial) if term.could_extract_minus_sign()))
    comparison = sympy.Rel(polynomial - negative, -negative, relation, evaluate=False)
    return comparison.reversed if comparison.lhs.is_number else comparison


def _holds(sign: Sign, point: Sequence[fmpq]) -> bool:
    value = sign.polynomial(*point)
    return value > 0 or (not value and sign.relation == ">=")


class _Selection:
    def __init__(self, model: Model, data: Expressions, assumptions: Sequence[Any]) -> None:
        self.enumeration, self._context = Enumeration(model, data), Context(tuple(assumptions))
        self._comparisons: dict[tuple[str, str], Any] = {}
        self._signs = cache(self._possible_signs)

    def _possible_signs(self, factor: Any) -> set[int]:
        return {
            sign
            for sign, kind in ((-1, sympy.Lt), (0, sympy.Eq), (1, sympy.Gt))
            if self._context.allows(kind(factor, 0, evaluate=False))
        }

    def _simplified(self, sign: Sign) -> Any:
        """Without the factors whose sign the assumptions fix."""
        unit, factors = sign.polynomial.factor()
        kept, direction = [], 1 if unit > 0 else -1
        for factor, power in factors:
            signs = self._signs(base := self.enumeration.expression(factor))
            if signs in ({1}, {-1}) or (0 not in signs and not power % 2):
                direction *= min(signs) ** power
            else:
                kept.append(base ** (2 - power % 2))
        product = sympy.expand(direction * sympy.Mul(*kept))
        wanted = {1} if sign.relation == ">" else {0, 1}
        signs = self._signs(product) if kept else {direction}
        return sympy.true if signs <= wanted else _readable(product, sign.relation) if signs & wanted else sympy.false

    def conditions(self, verdict: Verdict) -> Conjunction | None:
        """None if they plainly cannot hold."""
        constants = [sign for sign in verdict.signs if sign.polynomial.is_constant()]
        if any(p.leading_coefficient() < 0 or (not p and relation == ">") for p, relation in constants):
            return None
        found = []
        for sign in (sign for sign in verdict.signs if not sign.polynomial.is_constant()):
            if (key := (str(sign.polynomial), sign.relation)) not in self._comparisons:
                self._comparisons[key] = self._simplified(sign)
            if self._comparisons[key] is sympy.false:
                return None
            found.append(self._comparisons[key])
        return tuple(comparison for comparison in dict.fromkeys(found) if comparison is not sympy.true)

    def needed(self, verdicts: Sequence[Verdict], symbols: Sequence[Any]) -> Sequence[Verdict]:
        """Those that hold at some points, each outside all that were found before, until z3 proves that none is left.

        That spares most verdicts a question of their own. If z3 gives up, all are needed.
        """
        found, rest = list[Verdict](), self._context
        while symbols and (point := rest.example(symbols)) is not None:
            here = [verdict for verdict in verdicts if all(_holds(sign, point) for sign in verdict.signs)]
            here = here if here[0].status == "optimal" else [min(here, key=lambda verdict: len(verdict.signs))]
            found += here
            rest = rest.unless(*(sympy.And(*self.conditions(verdict) or ()) for verdict in here))
        return verdicts if rest.allows() else found

    def has_interior(self, *conditions: Any) -> bool:
        return self._context.allows(*(condition.strict for condition in conditions))

    def _without_implied(self, conditions: Conjunction) -> Conjunction:
        kept = sorted(conditions, key=lambda condition: -len(str(condition)))
        for condition in list(kept):
            if self._context.given(*(other for other in kept if other != condition)).implies(condition):
                kept.remove(condition)
        for condition in list(kept):
            opposite = (
                sympy.Le(condition.gts, condition.lts, evaluate=False) if condition.rel_op in ("<=", ">=") else None
            )
            if opposite is not None and self._context.given(*kept).implies(opposite):
                others = [other for other in kept if other != condition]
                equation = sympy.Eq(*condition.args, evaluate=False)
                kept = [equation, *(other for other in others if not self._context.given(equation).implies(other))]
        return tuple(sorted(kept, key=lambda condition: (len(text := str(condition)), text)))

    def _less(self, conditions: Conjunction, earlier: Sequence[Conjunction]) -> Iterator[Conjunction]:
        """In parts, what the earlier cases leave."""
        for index, other in enumerate(earlier):
            if self.has_interior(*conditions, *other):
                for count, failing in enumerate(other):
                    part = (*conditions, *other[:count], failing.negated)
                    if self._context.allows(*part):
                        yield from self._less(part, earlier[index + 1 :])
                return
        yield conditions

    def _formula(self, ratio: Ratio) -> Any:
        common = ratio[0].gcd(ratio[1])
        above, below = (self.enumeration.expression(part / common) for part in ratio)
        return (
            sympy.factor(above / below)
            if below.free_symbols or len(above.free_symbols) > 1
            else sympy.expand(above / below)
        )

    def case(self, verdict: Verdict, conditions: Conjunction) -> SolvedCase:
        objective = None if verdict.objective is None else self._formula(verdict.objective)
        formulas = (list(map(self._formula, ratios)) for ratios in (verdict.x, verdict.prices))
        conditions = self._without_implied(conditions)
        return SolvedCase(
            conditions, self._context.is_possible(*conditions), verdict.status, verdict.basic, objective, *formulas
        )

    def chosen(self, candidates: Sequence[tuple[Verdict, Conjunction]], are_disjoint: bool) -> Iterator[SolvedCase]:
        wide: list[Conjunction] = []
        thin, rest = [], self._context
        for verdict, conditions in tracked("choosing the cases", candidates):
            if not self.has_interior(*conditions):
                thin.append((verdict, conditions))
                continue
            # Without ties, two bases cannot be optimal on one open set.
            is_tied = are_disjoint and any(not sign.polynomial for sign in verdict.signs)
            for part in list(self._less(conditions, wide)) if is_tied else [conditions]:
                if not self.has_interior(*part):
                    thin.append((verdict, part))
                elif are_disjoint or rest.allows(*part):
                    wide.append(part)
                    rest = rest.unless(sympy.And(*part))
                    yield self.case(verdict, part)
        for verdict, conditions in tracked("covering the borders", thin):
            if self._context.allows(*conditions) and rest.allows(*conditions):
                rest = rest.unless(sympy.And(*conditions))
                yield self.case(verdict, conditions)


def solved_by_cases(model: Model, data: Expressions, assumptions: Sequence[Any]) -> list[SolvedCase]:
    """The optimal cases, and then those without an optimum, which may overlap each other."""
    selection = _Selection(model, data, assumptions)
    by_status: dict[str, dict[frozenset[Any], tuple[Verdict, Conjunction]]] = {
        "optimal": {},
        "infeasible": {},
        "unbounded": {},
    }
    for verdict in selection.needed(list(selection.enumeration.verdicts()), data.symbols):
        if (conditions := selection.conditions(verdict)) is not None:
            by_status[verdict.status].setdefault(frozenset(conditions), (verdict, conditions))
    cases: list[SolvedCase] = []
    for status, found in by_status.items():
        # A basis with a tie goes after those without, and fewer conditions hold more.
        def order(candidate: tuple[Verdict, Conjunction], status: str = status) -> tuple[bool, int]:
            return status == "optimal" and any(not sign.polynomial for sign in candidate[0].signs), len(candidate[1])

        cases += selection.chosen(sorted(found.values(), key=order), are_disjoint=status == "optimal")
    return cases
