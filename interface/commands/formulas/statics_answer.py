"""The comparative statics of a solution by cases, as propositions in the user's names and symbols."""

from collections.abc import Sequence
from dataclasses import replace

import sympy

from minimaxlp.base.errors import TimeLimitError, option, warn
from minimaxlp.base.work import report
from minimaxlp.commands.formulas.cases_result import ByCases
from minimaxlp.commands.formulas.records import (
    Derivative,
    Jump,
    Observation,
    Phase,
    Proposition,
    in_symbols,
    quantities,
)
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.logic.arguments import argument_for
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.steps import Sum
from minimaxlp.symbolic.models.cases import Case
from minimaxlp.symbolic.models.quotients import Quotient
from minimaxlp.symbolic.models.space import Comparison, Space
from minimaxlp.symbolic.models.statics import Finding, Quantity, Sample, Slope, Statics
from minimaxlp.symbolic.models.writing import Writer

_MOST_IDENTITIES = 60  # Each takes a search, and a reader would not check more.


class _Explainer:
    """Puts the findings on one solution into sympy's formulas."""

    def __init__(self, result: ByCases, space: Space, writer: Writer, cases: Sequence[Case]) -> None:
        self._result = result
        self._space = space
        self._writer = writer
        self._cases = cases
        self._identities: dict[tuple[int, sympy.Expr], tuple[sympy.Expr, ...]] = {}

    def _own(self, node: sympy.Basic) -> sympy.Basic:
        return in_symbols(node, self._result.problem.own_symbols)

    def _identity(self, slope: Slope, formula: sympy.Expr) -> tuple[sympy.Expr, ...]:
        """Return terms that show the derivative's sign, or none if its factors show that or no terms are found."""
        value, space = slope.value, self._space
        if not slope.sign or not isinstance(value, Quotient):
            return ()
        factors = (factor for terms in (value.above, value.below) for factor, _ in space.factors(terms)[1])
        if all(len(factor.terms) == 1 and space.fixed_sign(factor.terms) for factor in factors):
            return ()
        key = slope.case, slope.sign * formula
        if key not in self._identities and len(self._identities) < _MOST_IDENTITIES:
            given = map(space.condition, self._cases[slope.case].region)
            argument = argument_for(related(key[1], ">=", 0), [*space.assumptions, *given])
            # Only one identity, with no split into cases, is short enough to stand beside a derivative.
            match argument.steps if argument else ():
                case (Sum(terms=terms, lemmas=()),):
                    self._identities[key] = terms
                case _:
                    self._identities[key] = ()
        return tuple(map(self._own, self._identities.get(key, ())))

    def _derivative(self, slope: Slope) -> Derivative:
        case = self._result.cases[slope.case]
        formula = self._writer.formula(slope.value, self._cases[slope.case].point)
        return Derivative(case.number, case.conditions, self._own(formula), slope.sign, self._identity(slope, formula))

    def _observations(self, samples: Sequence[Sample] | None) -> tuple[Observation, ...] | None:
        names = [name.name for name in self._space.symbols]
        if samples is None:
            return None
        return tuple(
            Observation(FrozenDict(zip(names, map(fraction, point.values))), fraction(value))
            for _, point, value in samples
        )

    def proposition(self, name: str, index: int, finding: Finding) -> Proposition:
        """Return a finding on the quantity of this name and the symbol with this index."""
        numbers = [case.number for case in self._result.cases]

        def solved(comparison: Comparison) -> sympy.Rel:
            return self._own(self._writer.condition(comparison, first=index))

        jumps = (
            Jump(
                solved(Comparison(jump.border, "==")),
                numbers[jump.before],
                numbers[jump.after],
                self._own(self._writer.formula(jump.size, self._cases[jump.before].point)),
                jump.sign,
                jump.is_ordered,
            )
            for jump in finding.jumps
        )
        return Proposition(
            quantity=name,
            symbol=self._space.symbols[index].name,
            verdict=finding.verdict,
            derivatives=tuple(map(self._derivative, finding.slopes)),
            jumps=tuple(dict.fromkeys(jumps)),
            phases=tuple(Phase(tuple(map(solved, region)), verdict) for region, verdict in finding.phases),
            up=self._observations(finding.movement.up),
            down=self._observations(finding.movement.down),
            tied_case=None if finding.tied_case is None else numbers[finding.tied_case],
        )


def with_statics(result: ByCases, space: Space, writer: Writer, cases: Sequence[Case]) -> ByCases:
    """Return the result with its statics. They are undecided once the time is up, or if the cases are incomplete."""
    problem = result.problem
    names = {"x": problem.program.column_names, "b_star": problem.plan.planned_names if problem.plan else []}
    statics = Statics(space, cases)
    explainer = _Explainer(result, space, writer, cases)
    asked = quantities(names["x"], names["b_star"]) if cases or not result.complete else {}
    timed_out = result.timed_out
    propositions: list[Proposition] = []
    for name, (kind, key) in asked.items():
        quantity = Quantity(kind, 0 if key is None else names[kind].index(key))
        for index, symbol in enumerate(space.symbols):
            proposition = Proposition(name, symbol.name, "undecided")
            if result.complete and not timed_out:
                try:
                    report("comparing the cases", len(propositions), len(asked) * len(space.symbols))
                    proposition = explainer.proposition(name, index, statics.finding(quantity, index))
                except TimeLimitError:
                    warn(f"the time ran out, so some statics are undecided; allow more with {option('time_limit')}")
                    timed_out = True
            propositions.append(proposition)
    verdicts = {name: FrozenDict((p.symbol, p.verdict) for p in propositions if p.quantity == name) for name in asked}
    return replace(result, statics=FrozenDict(verdicts), propositions=tuple(propositions), timed_out=timed_out)
