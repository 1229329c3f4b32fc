"""The minimax plan of a model in symbols, as the program that the numeric plan's reductions make of it.

The worst matrix and costs come first, and then the penalty. A penalty may have other breakpoints for other values of
the symbols, as Huber's has when the radius passes its threshold. Each such part of the values gets its own program.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option
from minimaxlp.lp.directions import Direction
from minimaxlp.lp.expressions import Entry
from minimaxlp.lp.model import ZERO, Model, Row
from minimaxlp.lp.parameters import AuxiliaryName, ParameterName
from minimaxlp.lp.protection import Protection
from minimaxlp.lp.reductions.decision_rules import DecisionRules, decision_rules
from minimaxlp.lp.reductions.penalty import Penalised, PiecewisePenalty, penalised
from minimaxlp.lp.reductions.reduction import ModelBuilder, Reduction
from minimaxlp.lp.reductions.worst_case import worst_case
from minimaxlp.lp.staged import StagedModel
from minimaxlp.lp.sympy_entries import from_sympy, to_sympy
from minimaxlp.symbolic.formulas import to_sympy as as_rational
from minimaxlp.symbolic.logic.parser import as_text, symbol
from minimaxlp.symbolic.models.cases import Part
from minimaxlp.symbolic.models.kkt import Quadratic
from minimaxlp.symbolic.models.program import Output, SymbolicProgram, program_after
from minimaxlp.symbolic.models.quotients import Quotient, Value
from minimaxlp.symbolic.models.regions import irredundant, region_around
from minimaxlp.symbolic.models.search import covering
from minimaxlp.symbolic.models.space import Comparison, Point, Region, Space
from minimaxlp.symbolic.models.writing import Writer
from minimaxlp.symbolic.plans.segments import RowData, Segments
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.losses import RADIUS, Loss

_ONE = Fraction(1)
_NOT_RATIONAL = (
    "the kinks of this penalty could not be written as quotients of polynomials in the symbols; give numbers for the "
    "weights that place them"
)


class PlannedParameter(NamedTuple):
    """An uncertain parameter that stands only in right-hand sides: its ``centre``, and its rate in each."""

    name: str
    centre: Entry
    direction: Direction


class SymbolicPlan(NamedTuple):
    """What a plan in symbols is asked for. Every number in it is an entry.

    ``limits`` leads from the user's model to the one that the rest is about, where no uncertain parameter stands in a
    bound. ``penalised`` has the radius and then the parameters of the ``loss``, for rows and then for the
    ``parameters``, which are counted on from the last row.
    """

    limits: Reduction
    parameters: Sequence[PlannedParameter]
    loss: Loss | None
    penalised: Mapping[int, tuple[Entry, ...]]
    protection: Protection
    staged: StagedModel | None = None  # A plan whose rows hold whatever happens has this, in the place of a penalty.
    decided: Sequence[int] = ()

    @property
    def rate_keys(self) -> list[tuple[int, int]]:
        """The column and the datum of each rate of the rules."""
        return [(j, k) for j, seen in enumerate(self.staged.sees) for k in seen] if self.staged else []

    @property
    def planned_names(self) -> list[str]:
        """The names of the right-hand sides and parameters that ``b_star`` gives."""
        return [*self.limits.original.row_names, *(parameter.name for parameter in self.parameters)]

    @property
    def uncertain(self) -> dict[str, tuple[Entry, ...]]:
        """The radius and the loss's parameters of each right-hand side or parameter that has a radius, by name."""
        names = [*self.limits.model.row_names, *(parameter.name for parameter in self.parameters)]
        return {names[i]: data for i, data in self.penalised.items() if data[0]}


def _with_parameter_rows(model: Model, parameters: Sequence[PlannedParameter]) -> Reduction:
    """Make each parameter a free column that one equation holds, so that moving that equation moves all its places."""
    builder = ModelBuilder(model)
    for name, centre, direction in parameters:
        column = builder.add_column(AuxiliaryName(f"planned {name}"), lower=None)
        builder.add_row(Row(ParameterName(name), centre, centre, centre), {column: _ONE})
        for (i, _, _), rate in direction.items():
            if i is None:
                builder.constant -= rate * centre
                builder.add_costs({column: rate})
            else:
                builder.rows[i] = builder.rows[i].moved_to(builder.rows[i].rhs - rate * centre)
                builder.add_terms(i, {column: -rate})
    return Reduction(model, builder.finish())


class _Form(NamedTuple):
    """The penalty of each row, which is proved right in all of the region."""

    region: Region
    penalties: Mapping[int, PiecewisePenalty]
    point: Point
    beyond: Sequence[Point]


class _Penalties:
    """Finds the forms that the penalties of one loss take."""

    def __init__(self, space: Space, loss: Loss, rows: Mapping[int, tuple[Entry, ...]]) -> None:
        self._space = space
        self._segments = Segments(derive_rule(loss))
        self._names = (RADIUS, *loss.parameters)
        self._rows = rows
        # A symbol may share its name with one of the loss, so here it gets a name that no loss can have.
        self._inner = {name: symbol(f"parameter {name}") for name in space.symbols}
        self._outer = {inner: name for name, inner in self._inner.items()}
        self._assumptions = [assumption.xreplace(self._inner) for assumption in space.assumptions]
        self._everywhere: dict[tuple[Entry, ...], PiecewisePenalty] = {}

    def _entry(self, formula: sympy.Expr) -> Entry:
        if not formula.is_rational_function() or not all(power.exp.is_Integer for power in formula.atoms(sympy.Pow)):
            raise InputError(_NOT_RATIONAL)
        return from_sympy(sympy.factor(formula).xreplace(self._outer))

    def _value(self, formula: sympy.Expr) -> Value:
        return self._space.value(self._entry(formula))

    def _check_defined(self, guess: PiecewisePenalty) -> None:
        """Refuse a penalty whose formulas may divide by zero, as that of two weights that may both be 0 does."""
        for formula in (*guess.breakpoints, *guess.slopes, guess.start, *guess.curvatures):
            value = self._value(formula)
            for factor, _ in self._space.factors(value.below)[1] if isinstance(value, Quotient) else ():
                if not self._space.excludes(Comparison(factor, "==")):
                    divisor = as_text(self._space.expression(factor.terms))
                    remedy = option("assume", repr(f"{divisor} != 0"))
                    raise InputError(f"a kink of the penalty divides by {divisor}, which may be zero; give {remedy}")

    def _same_order(self, data: RowData, guess: PiecewisePenalty, point: Point) -> Region:
        """Return the region in which the breakpoints and all possible kinks keep the order that they have here."""
        kinks = [kink.xreplace(data) for kink in self._segments.kinks]
        kinks = [kink for kink in kinks if kink.is_rational_function() and not kink.has(sympy.nan, sympy.zoo)]
        gaps = (self._value(a - b) for a, b in product(guess.breakpoints, [*guess.breakpoints, *kinks]))
        signed = (gap * (point.sign(gap) or 1) for gap in gaps if point.defines(gap))
        return region_around(self._space, point, signed)

    def _penalty(self, entries: tuple[Entry, ...], point: Point) -> tuple[PiecewisePenalty, Region]:
        """Return the penalty that a row with this radius and these parameters has at the point, and where it holds."""
        if entries in self._everywhere:
            return self._everywhere[entries], ()
        data = {name: to_sympy(entry).xreplace(self._inner) for name, entry in zip(self._names, entries)}
        guess = self._segments.guessed(data, dict(zip(self._outer, map(as_rational, point.values))))
        self._check_defined(guess)
        breakpoints, slopes, curvatures = (list(map(self._entry, part)) for part in (*guess[:2], guess.curvatures))
        penalty = PiecewisePenalty(breakpoints, slopes, self._entry(guess.start), curvatures)
        if self._segments.is_penalty(data, guess, self._assumptions):
            self._everywhere[entries] = penalty
            return penalty, ()
        region = self._same_order(data, guess, point)
        given = [self._space.condition(comparison).xreplace(self._inner) for comparison in region]
        if not self._segments.is_penalty(data, guess, [*self._assumptions, *given]):
            raise InputError(_NOT_RATIONAL)
        return penalty, region

    def form_at(self, point: Point) -> _Form:
        """Return the penalties at the point, with a region around it in which they are right."""
        if not point.is_rational:
            raise InputError(_NOT_RATIONAL)
        found = {row: self._penalty(entries, point) for row, entries in self._rows.items()}
        region = tuple(dict.fromkeys(comparison for _, own in found.values() for comparison in own))
        region, beyond = irredundant(self._space, region, point)
        return _Form(region, {row: penalty for row, (penalty, _) in found.items()}, point, beyond)


def _planned_values(plan: SymbolicPlan, reduction: Penalised, starts: Mapping[int, Entry]) -> list[Output]:
    """Return each planned right-hand side and parameter from the columns of the segments.

    A shift is the lower end of its interval, as ``starts`` has it, plus those columns.
    """
    height = len(plan.limits.model.rows)

    def planned(centre: Entry, rates: Mapping[int, Entry]) -> Output:
        terms = {j: rates[segment.row] for j, segment in reduction.segments.items() if segment.row in rates}
        return Output(terms, sum((rate * starts.get(i, ZERO) for i, rate in rates.items()), centre))

    rates: list[dict[int, Entry]] = [{i: _ONE} for i in range(height)]
    for row, parameter in enumerate(plan.parameters, height):
        for (i, _, _), rate in parameter.direction.items():
            if i is not None:
                rates[i][row] = rate
    rows = [planned(row.rhs, own) for row, own in zip(plan.limits.original.rows, rates)]
    return rows + [planned(p.centre, {row: _ONE}) for row, p in enumerate(plan.parameters, height)]


def counterpart_reductions(plan: SymbolicPlan) -> list[Reduction]:
    """Return the reductions that lead from the user's model to the one that holds at the worst matrix and costs."""
    if plan.staged is not None:
        return [plan.limits, decision_rules(plan.staged)]
    with_rows = _with_parameter_rows(plan.limits.model, plan.parameters)
    return [plan.limits, with_rows, worst_case(with_rows.model, plan.protection)]


def _program(plan: SymbolicPlan, quadratic: Quadratic, penalties: Mapping[int, PiecewisePenalty]) -> SymbolicProgram:
    """Return the plan's program for these penalties."""
    reductions = counterpart_reductions(plan)
    last = penalised(reductions[-1].model, penalties)
    program = program_after([*reductions, last], {})
    squares: dict[tuple[int, int], Entry] = {(j, j): curvature for j, curvature in last.curvatures.items()}
    # A column may have been split in two, so each product is written in the new columns.
    for (j, k), rate in quadratic.items():
        for (first, a), (second, b) in product(program.x[j].terms.items(), program.x[k].terms.items()):
            pair = min(first, second), max(first, second)
            squares[pair] = squares.get(pair, ZERO) + rate * a * b
    starts = {row: penalty.breakpoints[0] for row, penalty in penalties.items()}
    if isinstance(rules := reductions[-1], DecisionRules):
        # The counterpart's rates are per radius, and the user's are per unit.
        forms = ((rules.rates[j][k], rules.staged.data[k].radius) for j, k in plan.rate_keys)
        rates = [Output({j: sign / radius for j, sign in form.items()}) for form, radius in forms]
        program = program._replace(rates=rates)
    return program._replace(quadratic=squares, b_star=_planned_values(plan, last, starts))


def parts_of(space: Space, model: Model, quadratic: Quadratic, plan: SymbolicPlan | None) -> Iterator[Part]:
    """Yield the programs to solve, with regions that together hold all values of the symbols."""
    if plan is None:
        yield Part((), program_after([Reduction(model, model)], quadratic))
    elif plan.loss is None:
        yield Part((), _program(plan, quadratic, {}))
    else:
        for form in covering(space, (), _Penalties(space, plan.loss, plan.penalised).form_at):
            conditions = Writer(space, [form.region], form.point, ()).conditions(form.region)
            yield Part(form.region, _program(plan, quadratic, form.penalties)._replace(conditions=conditions))
