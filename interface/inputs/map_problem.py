"""What ``regions`` is asked for: parameters, the data that they move, and perhaps a penalty or a budget."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, warn
from minimaxlp.inputs.affine_formulas import FormulaReader, ParameterBox, read_parameters
from minimaxlp.inputs.amounts import check_named_formulas
from minimaxlp.inputs.bounds import with_bounds_of
from minimaxlp.inputs.directions import warn_of_asymmetric_loss
from minimaxlp.inputs.mapped_parameters import check_places, mapped_parameters, with_model_parameters
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.penalties import Choice, Request, read_choice
from minimaxlp.inputs.types import Amounts, Conditions, Expression, FormulasLike, Intervals, Uncertainty
from minimaxlp.inputs.uncertainty import read_intervals, warn_of_budget
from minimaxlp.lp.affine import AffineForm, combined
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.reductions.worst_case import COST_BUDGET, worst_case
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.sympy_entries import symbols_by_name
from minimaxlp.lp.uncertain import Box, Kind
from minimaxlp.symbolic.logic.parser import symbol


class MapRequest(NamedTuple):
    """The keywords of ``regions`` that say what moves, as the user gave them."""

    radius: Amounts
    uncertainty: Uncertainty
    cost_radius: Amounts
    parameter: Intervals
    rhs: FormulasLike
    cost: FormulasLike
    where: Conditions
    budget: Expression | Number | None


class MapProblem(NamedTuple):
    """``own`` is the user's model, and ``data`` what is mapped. ``symbols`` has one for each parameter, in order.

    With the ``choice`` of a penalty, ``penalised`` gives each row's radius and then the parameters of its loss.
    """

    own: Model
    data: AffineModel
    choice: Choice | None
    penalised: Mapping[int, tuple[AffineForm, ...]]
    box: Box | None  # This is set if the parameters are just the box's own coefficients.
    protected: Box | None  # With a budget, this is the box whose robust counterpart is mapped.
    symbols: tuple[sympy.Symbol, ...]
    named: Box | None = None  # If the model's own parameters move, this is the box of their reduction.


def _read_penalty(request: Request, given: MapRequest) -> Choice | None:
    """Return the penalty of the plan that is to be mapped, or None if the model itself is."""
    if request.is_empty:
        return None
    choice = read_choice(request)
    if choice.loss is None:
        raise InputError("regions needs a penalty that is piecewise linear or quadratic, which the norm is not")
    if (given.radius is None) == (given.uncertainty is None):
        raise InputError(f"a penalty needs the plan's box: either {option('radius')} or {option('uncertainty')}")
    return choice


def _read_box(own: Model, given: MapRequest, choice: Choice | None) -> Box | None:
    """Return the box of numbers, if there is one. With a penalty a radius may be a formula, and is no part of it."""
    radius = None if choice else given.radius
    if all(part is None for part in (radius, given.uncertainty, given.cost_radius)):
        return None
    uses = (Kind.RHS, Kind.COST)
    weights = choice.parameters if choice else ()
    return read_intervals(
        own, uses, given.uncertainty, radius=radius, cost_radius=given.cost_radius, parameters=weights
    )


def _coefficient_parameters(
    box: Box | None, of_rows: bool, of_costs: bool
) -> tuple[ParameterBox, dict[int, str], dict[int, str]]:
    """Return the intervals of a box as parameters b1, b2, ... and c1, c2, ..., and those names by row and column.

    One of the model's own parameters keeps its name.
    """
    if box is None:
        return {}, {}, {}

    def name_of(own: str, numbered: str) -> str:
        return str(own) if isinstance(own, ParameterName) else numbered

    row_names, column_names = box.model.row_names, box.model.column_names
    rows = {i: name_of(row_names[i], f"b{i + 1}") for i, radius in enumerate(box.radii) if radius and of_rows}
    columns = {j: name_of(column_names[j], f"c{j + 1}") for j, r in enumerate(box.cost_radii) if r and of_costs}
    centres = [(name, box.model.rows[i].rhs, box.radii[i]) for i, name in rows.items()]
    centres += [(name, box.model.columns[j].cost, box.cost_radii[j]) for j, name in columns.items()]
    return {name: (centre - radius, centre + radius) for name, centre, radius in centres}, rows, columns


def _moving(
    reader: FormulaReader, what: str, formulas: FormulasLike, finder: Finder, boxed: Mapping[int, str]
) -> dict[int, AffineForm]:
    """Return the right-hand sides or the costs that move: by a formula, or as one of the box's own parameters."""
    check_named_formulas(what, formulas, finder)
    forms = reader.forms(what, formulas, finder)
    if both := sorted(forms.keys() & boxed.keys()):
        raise InputError(f"{what} of {quoted(finder.names[both[0]])} has both an interval and a formula; keep one")
    return forms | {index: reader.parameter(name) for index, name in boxed.items()}


def _penalised(
    reader: FormulaReader, choice: Choice, radius: Amounts, box: Box | None
) -> dict[int, tuple[AffineForm, ...]]:
    """Return the radius and the loss's parameters of each row that has all of those.

    An uncertain row that lacks one is an error.
    """
    model, fixed = reader.unmoved.model, reader.unmoved.fixed
    bases = [row.rhs for row in model.rows]
    if box and box.reduction:
        bases = list(box.reduction.rhs(bases).values())
    radii = reader.amounts("the radius", radius, bases)
    if box and not radii:
        radii = dict(enumerate(map(fixed, box.radii)))
    uncertain = [i for i, form in radii.items() if any(form)]
    by_parameter = []
    for name in choice.parameters:
        flagged = reader.amounts(f"the {choice.word(name)}", choice.given.get(name))
        tabled = {i: fixed(value) for i, value in box.parameters.get(name, {}).items()} if box else {}
        by_parameter.append(choice.merged(name, flagged, tabled, uncertain, model.row_names))
    choice.warn_of_demands(box, (model.rows[i] for i in uncertain))  # On a demand, the word shortage misleads.
    complete = (i for i in range(len(model.rows)) if all(i in values for values in by_parameter))
    rows = {i: (radii.get(i, fixed(ZERO)), *(values[i] for values in by_parameter)) for i in complete}
    own = box.shown.model if box else model
    warn_of_asymmetric_loss(own, choice.loss, {i: rows[i] for i in uncertain if i < len(own.rows)})
    return rows


def _within_budget(data: AffineModel, box: Box, reader: FormulaReader, budget: object) -> AffineModel:
    """Return the robust counterpart. The budget is the cost of one of its columns, so it can be any affine form."""
    form = reader.form("the budget", budget)
    if reader.is_ever_negative(form):
        raise InputError("the budget is negative in part of the box; it must be 0 or more")
    warn_of_budget(box)
    protection = box.protection(ZERO)
    if both := sorted(data.costs.keys() & protection.costs.keys()):
        raise InputError(
            f"the cost of {quoted(data.model.column_names[both[0]])} has both an interval and a formula; keep one"
        )
    reduction = worst_case(data.model, protection)
    model = reduction.model
    costs = {**data.costs, model.column_index(COST_BUDGET): combined((model.sign, form))}
    return replace(data, model=model, costs=costs, reductions=(*data.reductions, reduction))


def _warn_of_parameters(problem: MapProblem, declared: Collection[str]) -> None:
    """Warn of a parameter that moves nothing, and of one that the user may take for a column."""
    data = problem.data
    used = [*data.rhs.values(), *data.costs.values(), *(form for forms in problem.penalised.values() for form in forms)]
    if idle := [name for position, name in enumerate(data.parameters, 1) if not any(form[position] for form in used)]:
        warn(f"the parameter {some_quoted(idle)} moves nothing; use it in {option('rhs')} or {option('cost')}")
    if columns := [
        name for name in declared if name in (problem.named.shown.own if problem.named else problem.own).column_names
    ]:
        warn(
            f"the parameter {some_quoted(columns)} has the name of a column, but is a given number that has nothing to "
            "do with that column's value; rename the parameter, or write a row if the data depend on the column"
        )


def read_map_problem(own: Model, request: Request, given: MapRequest) -> MapProblem:
    """Check what ``regions`` was given against the model, and return it as affine forms."""
    choice = _read_penalty(request, given)
    declared = read_parameters(given.parameter, own.parameters)
    own = with_bounds_of(with_bounds_of(own, given.rhs, gives_values=True), given.radius)
    box = _read_box(own, given, choice)
    mapped = mapped_parameters(own, declared, [given.rhs, given.cost, given.radius, given.budget, *request])
    box = with_model_parameters(own, box, mapped, given.radius if choice else None, given.rhs, given.cost)
    has_budget = given.budget is not None
    if has_budget and not (box and box.radius.costs):
        raise InputError(f"{option('budget')} limits the errors of the costs; give {option('cost_radius')} or a table")
    model = box.model if box else own
    ends, rows, columns = _coefficient_parameters(box, of_rows=choice is None, of_costs=not has_budget)
    if twice := sorted(ends.keys() & declared.keys()):
        raise InputError(f"the box already has a parameter {quoted(twice[0])}; give yours another name")
    reader = FormulaReader(model, ends | declared)
    reduction = box.reduction if box else None
    if reduction:
        rows |= {row: name for name, row in reduction.equations.items() if name in mapped}
        columns |= {column: name for name, column in reduction.priced.items() if name in mapped}
    reader.restrict(given.where)
    rhs = _moving(reader, "the right-hand side", given.rhs, Finder("row", own.row_names), rows)
    costs = _moving(reader, "the cost", given.cost, Finder("column", own.column_names), columns)
    penalised = _penalised(reader, choice, given.radius, box) if choice else {}
    if choice and not any(any(radius) for radius, *_ in penalised.values()):
        request.warn_of_no_use()
    data = replace(reader.unmoved, rhs=rhs, costs=costs, reductions=[reduction] if reduction else [])
    if box and reduction:
        check_places(box, reduction, rows, columns, [i for i, (radius, *_) in penalised.items() if any(radius)])
    if box and has_budget:
        data = _within_budget(data, box, reader, given.budget)
    keys = given.parameter if isinstance(given.parameter, Mapping) else ()
    users = symbols_by_name([*reader.sympy_formulas, *(key for key in keys if isinstance(key, sympy.Symbol))])
    is_plain = choice is None and not declared and all(part is None for part in (given.rhs, given.cost, given.budget))
    problem = MapProblem(
        own=box.own if box else own,
        data=data,
        choice=choice,
        penalised=penalised,
        box=box if is_plain and not reduction else None,
        protected=box if has_budget else None,
        symbols=tuple(users.get(name, symbol(name)) for name in data.parameters),
        named=box if reduction else None,
    )
    _warn_of_parameters(problem, declared)
    return problem
