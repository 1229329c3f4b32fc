"""What ``regions`` is asked for: parameters, the data that they move, and perhaps a penalty."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion, warn
from minimaxlp.inputs.amounts import as_list, check_named_formulas, is_percentage, named_entries, number, written_values
from minimaxlp.inputs.bounds import with_bounds_of
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.penalties import Choice, Request, read_choice
from minimaxlp.inputs.types import Amounts, Conditions, Expression, FormulasLike, Intervals, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.affine import AffineForm, combined, value_at
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.regions.polytopes import is_finite
from minimaxlp.lp.robust import COST_BUDGET, counterpart
from minimaxlp.lp.uncertain import Box, Kind
from minimaxlp.symbolic.logic.parser import rebuilt, symbol, to_condition, to_expression
from minimaxlp.symbolic.plans.breakpoints import affine_in

MAX_PARAMETERS = 10

_LARGEST = 10**30
_TAKEN = ("out", "and", "or", "not", "True", "False")

ParameterBox = dict[str, tuple[Extended, Extended]]
_INFINITE = {"inf": math.inf, "+inf": math.inf, "oo": math.inf, "-inf": -math.inf, "-oo": -math.inf}


class MapProblem(NamedTuple):
    """``own`` is the user's model. With a ``choice``, each row of ``penalised`` has its radius and its parameters."""

    own: Model
    data: AffineModel
    choice: Choice | None
    penalised: Mapping[int, tuple[AffineForm, ...]]
    box: Box | None  # Set if the parameters are just the box's own coefficients.
    protected: Box | None = None  # With a budget: the box whose robust counterpart is mapped.


def _declared(given: Intervals) -> ParameterBox:
    entries, ends = named_entries("a parameter", given), ParameterBox()
    if entries is None and given:
        raise InputError(f"{option('parameter')} must be written NAME=LOW..HIGH, unlike {quoted(str(given))}")
    for name, interval in entries or ():
        listed = list(interval) if hasattr(interval, "__iter__") else []
        pair = interval.split("..") if isinstance(interval, str) else listed
        if not name.isidentifier() or name in _TAKEN:
            raise InputError(f"a parameter's name must be a word such as t or demand_1, unlike {quoted(name)}")
        if len(pair) != 2:
            raise InputError(f"the parameter {quoted(name)} needs a lower and an upper end, as in {name}=0..1")
        what = f"an end of the parameter {quoted(name)}"
        low, high = (_INFINITE.get(str(end).strip().lower()) or number(what, end, signed=True) for end in pair)
        if low > high or low == math.inf or high == -math.inf:
            raise InputError(f"the interval of the parameter {quoted(name)} is empty; put its lower end first")
        if ends.get(name, (low, high)) != (low, high):
            warn(f"the parameter {quoted(name)} is given more than once; the last counts")
        ends[name] = low, high
    return ends


class _Reader:
    def __init__(self, model: Model, parameters: ParameterBox) -> None:
        if not parameters:
            raise InputError(f"nothing moves; give a box that is not a point, or a {option('parameter')}")
        if len(parameters) > MAX_PARAMETERS:
            raise InputError(
                f"there are {len(parameters)} parameters, and the limit is {MAX_PARAMETERS}; name the rows or columns "
                f"that matter, as in {option('radius', 'A=10%,B=5%')}, or use sweep"
            )
        if huge := [
            name
            for name, ends in parameters.items()
            if any(is_finite(end) and not -_LARGEST < end < _LARGEST for end in ends)
        ]:
            raise InputError(f"the ends of the parameter {quoted(huge[0])} must be below 1e30 in size, or inf")
        self.plain, self._symbols = AffineModel(model, parameters), list(map(symbol, parameters))
        self._read: dict[str, AffineForm] = {}

    def _as_written(self, node: Any) -> AffineForm | None:
        """A sum of multiples of parameters, which needs no algebra. None for anything else."""
        if node.is_Rational or node.is_Symbol:
            return self.own(node.name) if node.is_Symbol else self.plain.fixed(Fraction(node.p, node.q))
        forms = [form for part in node.args if (node.is_Add or node.is_Mul) and (form := self._as_written(part))]
        if len(forms) < max(len(node.args), 1):
            return None
        if node.is_Add:
            return combined(*((1, form) for form in forms))
        *constants, last = sorted(forms, key=lambda form: any(form[1:]))
        return None if any(constants[-1][1:]) else combined((math.prod(form[0] for form in constants), last))

    def form(self, what: str, given: Any) -> AffineForm:
        if not (isinstance(given, str) or getattr(given, "free_symbols", None)):
            return self.plain.fixed(number(what, given, signed=True))
        if str(given) not in self._read:
            expression = to_expression(given)
            for name in sorted({name.name for name in expression.free_symbols} - self.plain.parameters.keys()):
                hint = suggestion(name, self.plain.parameters)
                raise InputError(f"{what} uses {quoted(name)}, which no {option('parameter')} declares{hint}")
            powers = (power.exp for power in expression.atoms(sympy.Pow) if power.free_symbols)
            divides = not all(exponent.is_Integer and exponent > 0 for exponent in powers)
            form = None if divides else self._as_written(expression) or affine_in(rebuilt(expression), self._symbols)
            if form is None:
                raise InputError(
                    f"{what}, {quoted(str(given))}, is not affine; write it as a sum such as 3 + 2*t - u/4"
                )
            self._read[str(given)] = form
        return self._read[str(given)]

    def restrict(self, given: Conditions) -> None:
        """To the points that meet these conditions."""
        forms = []
        for condition in (part for text in as_list(given) for part in sympy.And.make_args(to_condition(text))):
            if not condition.is_Relational or condition.rel_op == "!=":
                raise InputError(
                    f"{option('where')} takes affine inequalities such as u + v <= 10, unlike {quoted(str(condition))}"
                )
            if condition.rel_op in ("<", ">"):
                warn(f"a map includes its borders, so {quoted(str(condition))} is taken with equality allowed")
            left, right = (self.form(option("where"), str(side)) for side in condition.args)
            signs = {"<": (-1,), ">": (1,), "=": (1, -1)}[condition.rel_op[0]]
            forms += [combined((sign, left), (-sign, right)) for sign in signs]
        self.plain = replace(self.plain, conditions=tuple(form for form in forms if any(form)))
        if not self.plain.domain.vertices:
            raise InputError(f"no point of the box meets {option('where')}")

    def is_ever_negative(self, form: AffineForm) -> bool:
        return self.plain.least(form) < 0 and any(value_at(form, point) < 0 for point in self.plain.domain.generators)

    def forms(
        self, what: str, given: Any, finder: Finder, bases: list[Fraction] | None = None
    ) -> dict[int, AffineForm]:
        """A radius, which has ``bases``, is for the model's own rows unless it names a bound."""
        forms = {}
        for index, value in ({} if given is None else written_values(what, given, finder, bases is None)).items():
            whose = f"{what} of {finder.kind} {quoted(finder.names[index])}"
            if bases is not None and is_percentage(value):
                forms[index] = combined((abs(bases[index]) / 100, self.form(whose, value.rstrip()[:-1])))
            else:
                forms[index] = self.form(whose, value)
        return forms

    def amounts(self, what: str, given: Any, bases: list[Fraction] | None = None) -> dict[int, AffineForm]:
        """By row, and never negative."""
        forms = self.forms(what, given, Finder("row", names := self.plain.model.row_names), bases)
        for index, form in forms.items():
            if self.is_ever_negative(form):
                raise InputError(
                    f"{what} of row {quoted(names[index])} is negative in part of the box; it must be 0 or more"
                )
        return forms

    def own(self, name: str) -> AffineForm:
        return (ZERO, *(Fraction(other == name) for other in self.plain.parameters))

    def penalised(self, choice: Choice, radius: Amounts, box: Box | None) -> dict[int, tuple[AffineForm, ...]]:
        rows, fixed = self.plain.model.rows, self.plain.fixed
        radii = self.amounts("the radius", radius, [row.rhs for row in rows])
        radii = radii or {i: fixed(r) for i, r in enumerate(box.radii if box else ())}
        columns = []
        for name in choice.parameters:
            tabled = {i: fixed(value) for i, value in (box.parameters.get(name, {}) if box else {}).items()}
            uncertain = [i for i, form in radii.items() if any(form)]
            columns.append(
                choice.merged(
                    name,
                    self.amounts(f"the {choice.word(name)}", choice.given.get(name)),
                    tabled,
                    uncertain,
                    self.plain.model.row_names,
                )
            )
        choice.warn_of_demands(box, (rows[i] for i, form in radii.items() if any(form)))
        complete = (i for i in range(len(rows)) if all(i in column for column in columns))
        return {i: (radii.get(i, fixed(ZERO)), *(column[i] for column in columns)) for i in complete}


def _coefficient_parameters(
    box: Box | None, of_rows: bool, of_costs: bool
) -> tuple[ParameterBox, dict[int, str], dict[int, str]]:
    """b1, b2, ... and c1, c2, ... for the intervals of a box, and the row or column of each."""
    if box is None:
        return {}, {}, {}
    rows = {i: f"b{i + 1}" for i, radius in enumerate(box.radii) if radius and of_rows}
    columns = {j: f"c{j + 1}" for j, radius in enumerate(box.cost_radii) if radius and of_costs}
    centres = [(name, box.model.rows[i].rhs, box.radii[i]) for i, name in rows.items()]
    centres += [(name, box.model.columns[j].cost, box.cost_radii[j]) for j, name in columns.items()]
    return {name: (centre - radius, centre + radius) for name, centre, radius in centres}, rows, columns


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


def _box(own: Model, given: MapRequest, choice: Choice | None) -> Box | None:
    """With a penalty, a radius may be a formula, and is no part of the box."""
    radius, extra = None if choice else given.radius, choice.parameters if choice else ()
    if all(part is None for part in (radius, given.uncertainty, given.cost_radius)):
        return None
    uses = (Kind.RHS, Kind.COST)
    return read_box(own, uses, given.uncertainty, radius=radius, cost_radius=given.cost_radius, parameters=extra)


def _within_budget(data: AffineModel, box: Box, reader: _Reader, budget: Any) -> AffineModel:
    """The budget is the cost of one column of the counterpart, so it can be any affine function."""
    form = reader.form("the budget", budget)
    if reader.is_ever_negative(form):
        raise InputError("the budget is negative in part of the box; it must be 0 or more")
    protection = box.protection(ZERO)
    if both := sorted(data.costs.keys() & protection.costs.keys()):
        raise InputError(
            f"the cost of {quoted(data.model.column_names[both[0]])} has both an interval and a formula; keep one"
        )
    model = counterpart(data.model, protection)
    return replace(
        data, model=model, costs={**data.costs, model.column_index(COST_BUDGET): combined((model.sign, form))}
    )


def read_map_problem(own: Model, request: Request, given: MapRequest) -> MapProblem:
    choice, declared = None if request.is_empty else read_choice(request), _declared(given.parameter)
    if choice is not None and choice.loss is None:
        raise InputError("regions needs a penalty that is piecewise linear or quadratic, which the norm is not")
    if choice is not None and (given.radius is None) == (given.uncertainty is None):
        raise InputError(f"a penalty needs the plan's box: either {option('radius')} or {option('uncertainty')}")
    own = with_bounds_of(with_bounds_of(own, given.rhs, gives_values=True), given.radius)
    box, has_budget = _box(own, given, choice), given.budget is not None
    if has_budget and not (box and box.radius.costs):
        raise InputError(f"{option('budget')} limits the errors of the costs; give {option('cost_radius')} or a table")
    own, model = (box.own, box.model) if box else (own, own)
    ends, rows, columns = _coefficient_parameters(box, choice is None, not has_budget)
    if twice := sorted(ends.keys() & declared.keys()):
        raise InputError(f"the box already has a parameter {quoted(twice[0])}; give yours another name")
    reader, moved = _Reader(model, ends | declared), []
    reader.restrict(given.where)
    for what, formulas, finder, boxed in (
        ("the right-hand side", given.rhs, Finder("row", model.row_names), rows),
        ("the cost", given.cost, Finder("column", model.column_names), columns),
    ):
        check_named_formulas(what, formulas, finder)
        if both := sorted((forms := reader.forms(what, formulas, finder)).keys() & boxed.keys()):
            raise InputError(f"{what} of {quoted(finder.names[both[0]])} has both an interval and a formula; keep one")
        moved.append(forms | {index: reader.own(name) for index, name in boxed.items()})
    penalised = reader.penalised(choice, given.radius, box) if choice else {}
    data = replace(reader.plain, rhs=moved[0], costs=moved[1])
    data = _within_budget(data, box, reader, given.budget) if box and has_budget else data
    used = [*data.rhs.values(), *data.costs.values(), *(form for forms in penalised.values() for form in forms)]
    if idle := [name for place, name in enumerate(data.parameters, 1) if not any(form[place] for form in used)]:
        warn(f"the parameter {some_quoted(idle)} moves nothing; use it in {option('rhs')} or {option('cost')}")
    is_plain = choice is None and not declared and all(part is None for part in (given.rhs, given.cost, given.budget))
    return MapProblem(own, data, choice, penalised, box if is_plain else None, box if has_budget else None)
