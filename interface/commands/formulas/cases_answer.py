"""The whole solution of a model with symbols, in the model's names and the user's own symbols."""

from collections.abc import Iterable, Mapping, Sequence

import sympy

from minimaxlp.base.errors import InputError, option, warn
from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.formulas.cases_result import ByCases
from minimaxlp.commands.formulas.records import CaseWithoutOptimum, Evidence, OptimalCase, in_symbols
from minimaxlp.commands.formulas.statics_answer import with_statics
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.lp.entries import expression_entries
from minimaxlp.lp.expressions import names_in
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.models.cases import Case, Policy, SolvedPiece, solved_by_cases
from minimaxlp.symbolic.models.plans import parts_of
from minimaxlp.symbolic.models.quotients import Value
from minimaxlp.symbolic.models.space import Point, Space
from minimaxlp.symbolic.models.writing import Writer

MAX_CASES = 1000


def _evidence(writer: Writer, solved: SolvedPiece) -> Evidence:
    """Return what proves the status of a piece, in sympy's formulas."""
    piece = solved.piece
    kkt, solution, obstacle = piece.kkt, piece.solution, piece.obstacle

    def written(values: Iterable[Value]) -> list[sympy.Expr]:
        return [writer.formula(value, piece.point) for value in values]

    evidence = Evidence(writer.conditions(piece.region), solved.program)
    if solution is not None:
        evidence = evidence._replace(x=written(kkt.x(solution)))
    if obstacle is None:
        assert solution is not None
        return evidence._replace(prices=written(kkt.prices(solution)), basic=kkt.basic(solution))
    assert obstacle.impossible is not None
    if solution is not None:
        return evidence._replace(ray=written(kkt.ray(obstacle.tableau, obstacle.impossible)))
    weights = zip(kkt.limits, written(kkt.farkas(obstacle.tableau, obstacle.impossible)))
    return evidence._replace(weights=[(limit.variable, limit.side, weight) for limit, weight in weights if weight != 0])


def _prices(writer: Writer, case: Case) -> list[sympy.Expr]:
    """Return each row's price, in pieces if the case's bases differ in it.

    All prices take the first piece that holds, so that on a border they come from one basis.
    """
    prices = []
    for values in zip(*(solved.prices for solved in case.pieces)):
        formulas = [writer.formula(value, solved.piece.point) for value, solved in zip(values, case.pieces)]
        if len(set(values)) == 1:
            prices.append(formulas[0])
            continue
        regions = ([c for c in solved.piece.region if c not in case.region] for solved in case.pieces[:-1])
        tests = [sympy.And(*writer.conditions(tuple(region))) for region in regions]
        prices.append(sympy.Piecewise(*zip(formulas, [*tests, True]), evaluate=False))
    return prices


def _rules(problem: SymbolicProblem, rates: Sequence[sympy.Expr]) -> Mapping[str, Mapping[str, sympy.Expr]] | None:
    """Return the rates by column and by datum, or None unless the plan is one that waits."""
    plan = problem.plan
    if plan is None or plan.staged is None:
        return None
    rules: dict[str, dict[str, sympy.Expr]] = {}
    for (j, k), rate in zip(plan.rate_keys, rates, strict=True):
        rules.setdefault(problem.program.column_names[j], {})[str(plan.staged.data[k].name)] = rate
    return FrozenDict((name, FrozenDict(rule)) for name, rule in rules.items())


def _optimal_case(problem: SymbolicProblem, writer: Writer, case: Case, number: int) -> OptimalCase:
    """Return a case as the user gets it."""
    model, policy = problem.program, case.policy
    piece = case.pieces[0].piece
    assert policy is not None
    assert piece.solution is not None

    def own(nodes: Iterable[sympy.Basic]) -> tuple[sympy.Basic, ...]:
        return tuple(in_symbols(node, problem.own_symbols) for node in nodes)

    def written(values: Iterable[Value]) -> tuple[sympy.Expr, ...]:
        return own(writer.formula(value, case.point) for value in values)

    # A plan's program has more rows and columns, which come after the user's.
    height, own_height = len(piece.kkt.model.rows), len(model.rows)
    basic = piece.kkt.basic(piece.solution)
    columns = [j - height + own_height for j in basic if 0 <= j - height < len(model.columns)]
    return OptimalCase(
        conditions=own(writer.conditions(case.region)),
        objective=written([policy.objective])[0],
        x=FrozenDict(zip(model.column_names, written(policy.x))),
        prices=FrozenDict(zip(model.row_names, own(_prices(writer, case)))),
        basis=tuple(variable_name(model, j) for j in [*columns, *(i for i in basic if i < own_height)]),
        possible=True,
        number=number,
        b_star=FrozenDict(zip(problem.plan.planned_names, written(policy.b_star))) if problem.plan else None,
        rules=_rules(problem, written(policy.rates)),
    )


def _numbered(writer: Writer, cases: Sequence[Case]) -> list[tuple[int, Case]]:
    """Return the optimal cases in order with their numbers. Those with one solution are adjacent, and share one."""
    numbers: dict[Policy | None, int] = {}
    ordered = sorted((case for case in cases if case.policy), key=lambda case: writer.position(case.region))
    numbered = [(numbers.setdefault(case.policy, len(numbers) + 1), case) for case in ordered]
    return sorted(numbered, key=lambda pair: pair[0])


def _is_algebraic(condition: sympy.Basic) -> bool:
    """Whether z3 decides the condition exactly. Of exp and its kin it knows only some facts."""
    has_function = condition.has(sympy.exp, sympy.log, sympy.cosh, sympy.sinh, sympy.tanh, sympy.E, sympy.pi)
    return not has_function and all(power.exp.is_Rational for power in condition.atoms(sympy.Pow))


def by_cases(problem: SymbolicProblem, most: int = MAX_CASES, has_statics: bool = False) -> ByCases:
    """Return every case of the problem, with an optimum or without, or those that were found within the limits."""
    model = problem.program
    if has_statics and not all(map(_is_algebraic, problem.assumptions)):
        raise InputError(
            f"{option('statics')} needs points that provably meet the assumptions, so those may hold no exp, log or "
            "symbolic power; give that part a symbol of its own"
        )
    space = Space(problem.symbols, problem.assumptions)
    cases, stop = solved_by_cases(space, parts_of(space, model, model.quadratic, problem.plan), most)
    if stop:
        causes = {
            "time": f"the time ran out; allow more with {option('time_limit')}",
            "count": f"the search stopped at {most:,} of them; allow more with {option('max_cases')}",
            "undecided": "z3 could not decide whether there are more; assume more, or give some symbols values",
        }
        warn(f"the cases may not cover all values, as {causes[stop]}")

    def own(nodes: Iterable[sympy.Basic]) -> tuple[sympy.Basic, ...]:
        return tuple(in_symbols(node, problem.own_symbols) for node in nodes)

    with unlimited():
        in_limits = {name for place, entry in expression_entries(model) if place.is_limit for name in names_in(entry)}
        reference = cases[0].point if cases else Point(space, ())
        writer = Writer(space, (case.region for case in cases), reference, in_limits)
        optimal = _numbered(writer, cases)
        others = [case for case in cases if not case.policy]
        others.sort(key=lambda case: (case.status, writer.position(case.region)))
        result = ByCases(
            symbols=own(problem.symbols),
            assumptions=own(problem.assumptions),
            cases=tuple(_optimal_case(problem, writer, case, number) for number, case in optimal),
            outside=tuple(CaseWithoutOptimum(c.status, own(writer.conditions(c.region)), True) for c in others),
            complete=stop is None,
            problem=problem,
            evidence=[
                [_evidence(writer, solved) for solved in case.pieces] for case in [*(c for _, c in optimal), *others]
            ],
            timed_out=stop == "time",
        )
    return with_statics(result, space, writer, [case for _, case in optimal]) if has_statics else result
