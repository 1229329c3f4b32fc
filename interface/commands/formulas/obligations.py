"""What must be true for a solution by cases to be right, as statements that any SMT solver can decide.

They are made from the formulas and conditions as they are printed, and from the program's own entries, so that they
bind what the reader sees. An optimum is stated by its KKT conditions, infeasibility by a weighted sum of limits, and
unboundedness by a feasible point and a ray. For a plan, the program is the one that its reductions give.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import sympy

from minimaxlp.base.errors import InputError
from minimaxlp.commands.formulas.records import Evidence, Observation, OptimalCase, Proposition, quantities
from minimaxlp.lp.expressions import Entry
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.symbolic.logic.parser import rational, related, symbol
from minimaxlp.symbolic.logic.prover import Claim, Decision, Obligation
from minimaxlp.symbolic.logic.smt import AllOf, AnyOf, Unmet, UnsupportedError
from minimaxlp.symbolic.logic.smtlib import smtlib_text
from minimaxlp.symbolic.models.convexity import convexity_conditions
from minimaxlp.symbolic.models.program import SymbolicProgram, left_sides

if TYPE_CHECKING:
    from minimaxlp.commands.formulas.cases_result import ByCases

_RELATIONS = {"rises": "<=", "falls": ">=", "constant": "=="}  # The earlier value stands so to the later one.

Branch = tuple[sympy.Expr, Sequence[sympy.Basic]]  # This is a formula and the conditions of its case.


def _all(parts: Iterable[sympy.Basic]) -> sympy.Basic:
    listed = list(parts)
    return AllOf(*listed) if listed else sympy.true


def _any(parts: Iterable[sympy.Basic]) -> sympy.Basic:
    listed = list(parts)
    return AnyOf(*listed) if listed else sympy.false


def _limits(program: SymbolicProgram, x: Sequence[sympy.Expr]) -> Iterator[tuple[sympy.Expr, Entry, Entry]]:
    """Yield the value at x of each row and then of each column, with its lower and its upper limit."""
    model = program.model
    for row, side in zip(model.rows, left_sides(model)):
        yield side.of(x), row.lower, row.upper
    for column, value in zip(model.columns, x):
        yield value, column.lower, column.upper


def _feasibility(program: SymbolicProgram, x: Sequence[sympy.Expr], is_ray: bool = False) -> Iterator[sympy.Basic]:
    """Yield that x meets every limit, or if it ``is_ray`` that it leaves none."""
    for value, lower, upper in _limits(program, x):
        for relation, limit in ((">=", lower), ("<=", upper)):
            if limit is not None:
                yield related(value, relation, 0 if is_ray else to_sympy(limit))


def _curvature(program: SymbolicProgram, x: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    """Return the gradient of the objective's quadratic terms at x."""
    gradient = [sympy.S.Zero] * len(x)
    for (j, k), rate in program.quadratic.items():
        gradient[j] += to_sympy(rate) * x[k]
        gradient[k] += to_sympy(rate) * x[j]
    return gradient


def _optimality(piece: Evidence) -> Iterator[sympy.Basic]:
    """Yield the KKT conditions: x is feasible, and a price or a reduced cost has a sign only at the limit that fits."""
    program = piece.program
    model = program.model
    yield from _feasibility(program, piece.x)
    reduced_costs = [
        to_sympy(column.cost) + slope - sum(to_sympy(a) * piece.prices[i] for i, a in zip(column.rows, column.values))
        for column, slope in zip(model.columns, _curvature(program, piece.x))
    ]
    for multiplier, (value, lower, upper) in zip([*piece.prices, *reduced_costs], _limits(program, piece.x)):
        for relation, limit in (("<=", lower), (">=", upper)):
            binds = [] if limit is None else [related(value, "==", to_sympy(limit))]
            yield _any([related(model.sign * multiplier, relation, 0), *binds])


def _infeasibility(piece: Evidence) -> Iterator[sympy.Basic]:
    """Yield that the weights are not negative, and that the weighted slacks add up to a negative sum for every x."""
    columns = piece.program.model.columns
    x = [
        to_sympy(column.lower) if column.lower is not None and column.lower == column.upper else symbol(f"x {j + 1}")
        for j, column in enumerate(columns)
    ]
    limits = list(_limits(piece.program, x))
    slacks = []
    for variable, side, weight in piece.weights:
        value, lower, upper = limits[variable]
        slacks.append(weight * side * (value - to_sympy(lower if side > 0 else upper)))
        yield related(weight, ">=", 0)
    # The sum is affine in x, so it is enough that each rate is 0 and that its constant is negative.
    total = sympy.Add(*slacks)
    free = [name for name in x if name.is_Symbol and name.name.startswith("x ")]
    yield from (related(total.diff(name), "==", 0) for name in free)
    yield related(total.xreplace(dict.fromkeys(free, sympy.S.Zero)), "<", 0)


def _unboundedness(piece: Evidence) -> Iterator[sympy.Basic]:
    """Yield that x is feasible, and that along the ray it stays so while the objective improves at a fixed rate."""
    program = piece.program
    yield from _feasibility(program, piece.x)
    yield from _feasibility(program, piece.ray, is_ray=True)
    yield from (related(slope, "==", 0) for slope in _curvature(program, piece.ray) if slope != 0)
    rate = sympy.Add(*(to_sympy(column.cost) * step for column, step in zip(program.model.columns, piece.ray)))
    yield related(program.model.sign * rate, "<", 0)


def _as_printed(result: ByCases, case: OptimalCase, piece: Evidence) -> Iterator[sympy.Basic]:
    """Yield that the printed value, columns and planned values are those of the piece's solution."""
    program = piece.program
    yield related(result.plain(case.objective), "==", program.objective(piece.x))
    printed = [*case.x.values(), *(case.b_star or {}).values()]
    printed += [rate for rule in (case.rules or {}).values() for rate in rule.values()]
    for formula, output in zip(printed, [*program.x, *program.b_star, *program.rates], strict=True):
        yield related(result.plain(formula), "==", output.of(piece.x))


def _obligation(title: str, claims: Iterable[Claim]) -> Obligation:
    return Obligation(title, Decision("holds", claims=tuple(claims)))


def _of_cases(result: ByCases) -> Iterator[Obligation]:
    """Yield the obligations of each case with an optimum or without, and that they cover everything."""
    assumptions = result.problem.assumptions
    regions = []
    for number, (case, pieces) in enumerate(zip(result.all_cases, result.evidence), 1):
        conditions = list(map(result.plain, case.conditions))
        regions.append(_all(conditions))
        given = [*assumptions, *conditions]
        claims = []
        earlier: list[sympy.Basic] = []
        for piece in pieces:
            inside = [*given, *piece.conditions]
            if isinstance(case, OptimalCase):
                claims.append(Claim(_all([*_optimality(piece), *_as_printed(result, case, piece)]), inside))
                pairs = zip(case.prices.values(), piece.program.prices)
                prices = (related(result.plain(price), "==", output.of(piece.prices)) for price, output in pairs)
                claims.append(Claim(_all(prices), [*inside, *earlier]))
                earlier.append(Unmet(_all(piece.conditions)))
            else:
                facts = _infeasibility(piece) if case.status == "infeasible" else _unboundedness(piece)
                claims.append(Claim(_all(facts), inside))
            if piece.program.conditions:
                claims.append(Claim(_all(piece.program.conditions), inside))
        claims.append(Claim(_any(_all(piece.conditions) for piece in pieces), given))
        what = "optimal" if isinstance(case, OptimalCase) else case.status
        yield _obligation(f"entry {number} of the cases is {what} as printed, on each basis that it holds", claims)
    if result.complete:
        yield _obligation("the cases cover all values", [Claim(_any(regions), assumptions)])


def _monotony(
    result: ByCases, branches: Sequence[Branch], name: sympy.Symbol, verdict: str, within: Sequence[sympy.Basic]
) -> Iterator[Claim]:
    """Yield that the quantity moves as the verdict says between any two points at which all cases agree on it.

    Wherever it is unique they do, since each case that holds gives an optimal solution.
    """
    second = symbol(f"{name} later")

    def later(node: sympy.Basic) -> sympy.Basic:
        if isinstance(node, sympy.Expr):
            return node.xreplace({name: second})
        parts = list(map(later, node.args))
        return related(parts[0], node.rel_op, parts[1]) if node.is_Relational else node.func(*parts) if parts else node

    def place(value: sympy.Expr) -> sympy.Basic:
        """Return the condition that a case with this formula holds, and that no case gives another value."""
        own = _any(_all(conditions) for formula, conditions in branches if formula == value)
        others = (AnyOf(Unmet(_all(c)), related(formula, "==", value)) for formula, c in branches if formula != value)
        return _all([own, *others])

    places = {value: place(value) for value in dict.fromkeys(formula for formula, _ in branches)}
    given = [*result.problem.assumptions, *within]
    given += [*(later(condition) for condition in given if condition.has(name)), related(name, "<", second)]
    for value, here in places.items():
        compared = (
            AnyOf(Unmet(later(there)), related(value, _RELATIONS[verdict], later(other)))
            for other, there in places.items()
        )
        yield Claim(_all(compared), [*given, here])


def _observed(
    result: ByCases, branches: Sequence[Branch], pair: Sequence[Observation], relation: str
) -> Iterator[Claim]:
    """Yield that the quantity has the observed values at both points, and that those stand in this relation."""
    for observation in pair:
        there = [related(symbol(name), "==", rational(value)) for name, value in observation.at.items()]
        found = _any(_all([*c, related(formula, "==", rational(observation.value))]) for formula, c in branches)
        yield Claim(_all([*result.problem.assumptions, found]), there)
    yield Claim(related(rational(pair[0].value), relation, rational(pair[1].value)))


def _of_proposition(result: ByCases, proposition: Proposition, branches: Sequence[Branch]) -> Iterator[Claim]:
    """Yield what a verdict claims: its direction or its ranges, its points, and the sign of each derivative."""
    name = symbol(proposition.symbol)
    if proposition.verdict in _RELATIONS:
        yield from _monotony(result, branches, name, proposition.verdict, ())
    for phase in proposition.phases:
        yield from _monotony(result, branches, name, phase.verdict, list(map(result.plain, phase.conditions)))
    for pair, relation in ((proposition.up, "<"), (proposition.down, ">")):
        if pair:
            yield from _observed(result, branches, pair, relation)
    for derivative in proposition.derivatives:
        if derivative.sign and derivative.value.free_symbols:
            given = [*result.problem.assumptions, *map(result.plain, derivative.conditions)]
            yield Claim(related(derivative.sign * result.plain(derivative.value), ">=", 0), given)


def obligations_of(result: ByCases) -> list[Obligation]:
    """Return all that the result claims: convexity, its cases, its cover if it is complete, and its statics."""
    problem = result.problem
    obligations = []
    for program in {id(piece.program): piece.program for pieces in result.evidence for piece in pieces}.values():
        if conditions := convexity_conditions(program.quadratic, program.model.sign):
            claim = Claim(_all(conditions), [*problem.assumptions, *program.conditions])
            obligations.append(_obligation("the objective's Hessian is semidefinite, by its minors", [claim]))
    obligations += _of_cases(result)
    fields = quantities(problem.program.column_names, problem.plan.planned_names if problem.plan else [])
    for proposition in result.propositions or ():
        if claims := list(_of_proposition(result, proposition, result.branches(*fields[proposition.quantity]))):
            title = f"{proposition.quantity} in {proposition.symbol}: {proposition.verdict}"
            obligations.append(_obligation(title, claims))
    return obligations


def proof_text(result: ByCases) -> str:
    """Return the obligations as a script in SMT-LIB."""
    scope = "" if result.complete else " They are incomplete, so no cover is claimed."
    try:
        return smtlib_text(f"The cases that minimaxlp found for a model in symbols.{scope}", obligations_of(result))
    except UnsupportedError as error:
        raise InputError(f"the proof cannot be written: {error}") from None
