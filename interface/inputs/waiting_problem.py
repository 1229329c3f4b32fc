"""What a plan without a penalty is asked for: the uncertain data, when each is known, and which columns wait."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, cast

from minimaxlp.base.errors import InputError, LeftOutWarning, option, options, quoted, some_quoted, warn
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.interval_table import NOMINAL, STAGES, Entry, read_entries
from minimaxlp.inputs.moving_parameters import joint_directions, warn_of_conditions, with_parameter_rows
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.problem import Problem, read_problem
from minimaxlp.inputs.stages import NOW, PeriodFinder, layered_stages, read_stages
from minimaxlp.inputs.types import Amounts, Conditions, Expression, Settings, Uncertainty
from minimaxlp.inputs.uncertainty import TableLines, read_intervals
from minimaxlp.lp.analysis.error_set import innermost
from minimaxlp.lp.bounds import SIDES, BoundName
from minimaxlp.lp.directions import Direction, entries_by_parameter, role_of
from minimaxlp.lp.entries import place_text
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import ZERO, Model, general_of, values_of
from minimaxlp.lp.parameters import ParameterName, Place
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.reductions.decision_rules import MOST_TERMS
from minimaxlp.lp.staged import CONSTANT, ONE, Budget, Datum, Errors, StagedModel, columns_seeing
from minimaxlp.lp.uncertain import Box, Key, Kind, number_at

_FIRST_STAGE = 1


class Intervals(NamedTuple):
    """The keywords that give the box."""

    radius: Amounts = None
    uncertainty: Uncertainty = None
    cost_radius: Amounts = None
    matrix_radius: Amounts = None


class Waiting(NamedTuple):
    """The keywords that only a plan without a penalty takes."""

    known: Settings = None
    decided: Settings = None
    rhs_budget: Expression | Number | None = None
    where: Conditions = None

    @property
    def keywords(self) -> list[str]:
        """The names of those that were given."""
        return [keyword for keyword, value in zip(self._fields, self) if value is not None]


class WaitingProblem(NamedTuple):
    """The ``staged`` model, the stage at which each column is ``decided``, and a point ``inside`` the set of errors.

    The two budgets and the texts of the ``conditions`` are kept as the user gave them, for the report.
    """

    staged: StagedModel
    decided: Sequence[int]
    inside: Errors
    rhs_budget: Fraction | None
    budget: Fraction | None
    conditions: Sequence[str]


def is_coefficient(datum: Datum) -> bool:
    """Return whether the datum is a single cost or matrix coefficient, and no right-hand side, bound or parameter."""
    return not isinstance(datum.name, ParameterName) and not any(place.is_limit for place in datum.direction)


def table_and_stages(uncertainty: Uncertainty) -> tuple[TableLines | None, list[Entry]]:
    """Return the lines of a table that give an interval, without their stages, and the lines that give a stage.

    A table of stages alone gives None for the first, so it may stand beside a radius.
    """
    if uncertainty is None:
        return None, []
    entries = read_entries(uncertainty, STAGES)
    with_intervals = []
    for entry in entries:
        cells = {field: cell for field, cell in entry.cells.items() if field not in STAGES}
        if cells or not entry.cells:
            with_intervals.append(entry._replace(cells=cells))
    with_a_stage = [entry for entry in entries if not entry.cells.keys().isdisjoint(STAGES)]
    return TableLines(with_intervals) if with_intervals or not with_a_stage else None, with_a_stage


def _table_stages(lines: Sequence[Entry], field: str, finder: PeriodFinder) -> dict[int, int]:
    """Return the stages in one column of a table. A parameter may be named under ``row`` or under ``column``."""
    pairs = []
    for entry in (entry for entry in lines if field in entry.cells):
        name = entry.column if field == "decided" else entry.row or entry.column
        try:
            if not name:
                raise InputError(f"only a column is decided, so name one, or give a row's stage under {STAGES[0]}")
            if field == "known" and entry.column and (entry.row or not finder.matching(name)):
                raise InputError("a single cost or coefficient has no stage; declare it as a parameter to give it one")
            layered_stages([(name, entry.cells[field].value)], finder)
        except InputError as error:
            raise InputError(f"{entry.place}{error}") from None
        pairs.append((name, entry.cells[field].value))
    return layered_stages(pairs, finder)


def stages_by_name(keyword: str, flag: Settings, lines: Sequence[Entry], names: Sequence[str]) -> dict[str, int]:
    """Return the stages that the table and the flag give under this keyword. The flag's replace the table's."""
    kind = "column" if keyword == "decided" else "row"
    of_table = _table_stages(lines, keyword, PeriodFinder(kind, names, is_lenient=True))
    of_flag = read_stages(keyword, flag, PeriodFinder(kind, names))
    if replaced := [names[index] for index, stage in of_flag.items() if of_table.get(index, stage) != stage]:
        warn(f"{option(keyword)} replaces the table's stage of {some_quoted(replaced)}")
    return {names[index]: stage for index, stage in (of_table | of_flag).items()}


def direction_of_row(model: Model, row: int, name: str) -> Direction:
    """Return what moves with a row's right-hand side. A row after the model's own stands for a bound of that name."""
    if row < len(model.rows):
        return {Place(row): ONE}
    assert isinstance(name, BoundName)
    side, _, column = name[:-1].partition("(")
    return {Place(None, model.column_index(column), one): ONE for one in (SIDES if name.is_fixed else (side,))}


def datum_of(
    name: str, direction: Direction, own: Fraction, centre: Fraction, radius: Fraction, nominal: Fraction | None
) -> Datum:
    """Return the datum of an interval, whose errors count from the table's nominal value or else from the centre."""
    if nominal is None or not radius:
        return Datum(name, direction, own, centre, radius)
    lean = (nominal - centre) / radius
    return Datum(name, direction, own, nominal, radius, below=1 + lean, above=1 - lean)


def _limits_and_parameters(model: Model, box: Box) -> Iterator[Datum]:
    """Yield a datum for each right-hand side, bound and parameter that has an interval, or has another value."""
    for i, (row, own) in enumerate(zip(box.model.rows, box.own.rows)):
        if (box.radii[i] or row.rhs != own.rhs) and (row.lower is not None or row.upper is not None):
            direction = direction_of_row(model, i, own.name)
            yield datum_of(own.name, direction, own.rhs, row.rhs, box.radii[i], box.nominal.get((i, None)))
    values = values_of(model)
    for name, direction in joint_directions(model, box.named).items():
        interval = box.named[name]
        if direction:
            yield datum_of(
                ParameterName(name), direction, values[name], interval.centre, interval.radius, interval.nominal
            )


def entry_name(model: Model, place: Place) -> str:
    """Return the name of the datum that is this right-hand side, cost or coefficient."""
    if place.column is None:
        return model.row_names[place.row or 0]
    column = model.column_names[place.column]
    return f"cost({column})" if place.row is None else f"{column} in {model.row_names[place.row]}"


def _coefficients(model: Model, box: Box, taken: set[str]) -> Iterator[Datum]:
    """Yield a datum for each cost and coefficient that has an interval or another value. Its name is not ``taken``."""
    radii: dict[Key, Fraction] = {(None, j): radius for j, radius in enumerate(box.cost_radii) if radius}
    radii.update(box.matrix_radii.items())
    for j, (column, own) in enumerate(zip(box.model.columns, box.own.columns)):
        for i in (None, *sorted({*column.rows, *own.rows})) if column != own else ():
            if number_at(box.model, (i, j)) != number_at(box.own, (i, j)):
                radii.setdefault((i, j), ZERO)
    for key, radius in radii.items():
        i = key[0]
        if i is not None and i >= len(model.rows):
            raise InputError(f"{quoted(box.own.row_names[i])} is a bound, and has no coefficient that could move")
        name = entry_name(model, Place(*key))
        while name in taken:
            name += "'"
        taken.add(name)
        own_value, centre = number_at(box.own, key), number_at(box.model, key)
        yield datum_of(name, {Place(*key): ONE}, own_value, centre, radius, box.nominal.get(key))


def with_stages(model: Model, data: Sequence[Datum], known: Mapping[str, int], decided: Sequence[int]) -> list[Datum]:
    """Return the data with the stage at which each becomes known.

    A single coefficient is learnt only in a row with two limits and a column that waits, which could not hold
    otherwise. It then has its row's stage. Anywhere else its worst value is the same whatever is decided later.
    """
    waiting_rows = {i for column, stage in zip(model.columns, decided) if stage > NOW for i in column.rows}
    staged = []
    for datum in data:
        stage: int | None = known.get(datum.name, _FIRST_STAGE)
        if is_coefficient(datum):
            ((i, _, _),) = datum.direction
            stage = None
            if i in waiting_rows and model.rows[i].lower is not None and model.rows[i].upper is not None:
                stage = known.get(model.row_names[i], _FIRST_STAGE)
        if datum.radius and stage is not None and stage <= NOW:
            raise InputError(
                f"{quoted(datum.name)} would be known at stage {stage}, which is now, and so is not uncertain; give it "
                f"a stage of 1 or more, as with t+1 in {option('known')}, or take away its radius"
            )
        staged.append(datum._replace(known=stage))
    return staged


def _warn_of_stages(staged: StagedModel, known: Mapping[str, int], decided: Sequence[int]) -> None:
    """Warn of stages that do nothing, and of columns that may see the future because no datum was given a stage."""
    learnt = [datum for datum in staged.data if datum.radius and datum.known is not None]
    without_stage = [datum.name for datum in learnt if datum.name not in known and not is_coefficient(datum)]
    if known and max(decided, default=NOW) <= NOW:
        warn_unused(["known"], "no column waits", "say which do with {decided}")
    elif known and len(without_stage) == len(learnt):
        warn_unused(["known"], "nothing that it names is uncertain", "name the rows or parameters that have a radius")
    elif not any(staged.sees) and max(decided, default=NOW) > NOW:
        warn("no column that waits can learn anything, as nothing uncertain is known by its stage")
    elif len(without_stage) > 1 and max(decided, default=NOW) > _FIRST_STAGE:
        warn(
            f"{some_quoted(without_stage)} are taken to be known at stage 1, so every column that waits sees them; if "
            f"they are learnt later, say when with {option('known')}"
        )


def check_staged(staged: StagedModel, decided: Sequence[int]) -> None:
    """Refuse what has no plan by its very form, and what is too large."""
    model = staged.model
    for datum in (datum for datum in staged.data if datum.radius):
        for place in datum.direction:
            if place.column is not None and not place.is_limit and decided[place.column] > NOW:
                cause = f", as it holds {quoted(datum.name)}" if isinstance(datum.name, ParameterName) else ""
                raise InputError(
                    f"{place_text(model, place)} is uncertain{cause}, but that column waits, and an uncertain number "
                    f"may multiply only columns that are decided now; take away that radius, or leave the column out "
                    f"of {option('decided')}"
                )
    if staged.size > MOST_TERMS:
        raise InputError(
            f"the rules would add {staged.size:,} terms to the model, and the limit is {MOST_TERMS:,}; let fewer "
            "columns wait, give fewer data a radius, or let several rows share one parameter"
        )
    moving_bounds = (one for j in range(len(decided)) if not staged.has_plain_bounds(j) for one in staged.bounds_of(j))
    for constraint in () if staged.is_flat else (*staged.rows, *moving_bounds):
        if not constraint.is_equation or not constraint.moves:
            continue
        if all(j == CONSTANT or decided[j] <= NOW for j in constraint.form):
            name = quoted(staged.name_of(constraint.place))
            what = f"the fixed column {name}" if constraint.place.row is None else f"the equation {name}"
            raise InputError(
                f"{what} cannot hold whatever happens, because it is uncertain and none of its columns waits; let one "
                f"wait with {option('decided', 'COLUMN=1')}, or pay for its error with {option('penalty')}"
            )


def _warn_of_midpoints(keyword: str, members: Sequence[Datum], box: Box) -> None:
    """Warn if a budget counts errors from a midpoint that is not the model's own number."""
    stated = {*box.nominal.values(), *(interval.nominal for interval in box.named.values())}
    if moved := [datum for datum in members if datum.nominal != datum.own and datum.nominal not in stated]:
        first = moved[0]
        more = f", and likewise for {len(moved) - 1} more" if len(moved) > 1 else ""
        warn(
            f"{option(keyword)} counts each error from the midpoint of its interval, which for {quoted(first.name)} is "
            f"{decimal_text(first.nominal)} where the model has {decimal_text(first.own)}{more}; to count from "
            f"another value, give it in the table's column {NOMINAL}"
        )


def budgets_of(data: Sequence[Datum], rhs_budget: Fraction | None, budget: Fraction | None) -> list[Budget]:
    """Return one budget for the right-hand sides and parameters, one for the costs, and one for each row's matrix."""
    moving = [k for k, datum in enumerate(data) if datum.radius]
    budgets = []
    if rhs_budget is not None:
        members = tuple(k for k in moving if not is_coefficient(data[k]))
        if not members:
            raise InputError(
                f"{option('rhs_budget')} limits the errors of right-hand sides and parameters, and none is uncertain; "
                f"give {option('radius')}, or use {option('budget')} for costs and coefficients"
            )
        budgets.append(Budget(members, rhs_budget))
    if budget is not None:
        by_row: dict[int | None, list[int]] = {}
        for k in moving:
            if is_coefficient(data[k]):
                by_row.setdefault(next(iter(data[k].direction)).row, []).append(k)
            elif role_of(data[k].direction) != "limits":
                raise InputError(
                    f"in a plan that holds whatever happens, the parameter {quoted(data[k].name)} has one error for "
                    f"all rows, which {option('budget')} cannot limit row by row; give {option('rhs_budget')}"
                )
        if not by_row:
            raise InputError(
                f"{option('budget')} limits the errors of costs and matrix coefficients, and none is uncertain; for "
                f"right-hand sides and parameters, give {option('rhs_budget')}"
            )
        budgets += [Budget(tuple(members), budget) for members in by_row.values()]
    return budgets


def _restricted(staged: StagedModel, where: Conditions) -> tuple[StagedModel, Errors, list[str]]:
    """Return the model whose errors meet these conditions, a point of its set, and the conditions as texts."""
    if where is None:
        return staged, {}, []
    from minimaxlp.inputs.restrictions import read_restrictions

    restrictions, texts = read_restrictions(staged, where)
    staged = replace(staged, restrictions=restrictions)
    if (found := innermost(staged)) is None:
        within = " within the budget" if staged.budgets else ""
        raise InputError(f"no point of the box{within} meets {option('where')}; loosen it, or widen the box")
    inside, slack = found
    return replace(staged, is_flat=not slack), inside, texts


def staged_model(
    model: Model,
    data: Sequence[Datum],
    known: Mapping[str, int],
    decided: Sequence[int],
    sizes: tuple[Fraction | None, Fraction | None],
) -> StagedModel:
    """Return the model with its stages, and with the ``sizes`` of the budgets for right-hand sides and for rows.

    Any of its numbers may be an expression. It has no restrictions yet, and ``check_staged`` has yet to see it.
    """
    data = with_stages(model, data, known, decided)
    budgets = budgets_of(data, *sizes)
    _warn_of_stages(StagedModel(model, data, columns_seeing(data, decided)), known, decided)
    # A budget of 0 holds its data at their nominal values, and then there is nothing to learn of them.
    held = {k for members, size in budgets if not size for k in members}
    data = [datum._replace(radius=ZERO) if k in held else datum for k, datum in enumerate(data)]
    return StagedModel(model, data, columns_seeing(data, decided), [budget for budget in budgets if budget.size])


def stages_in(box: Box, lines: Sequence[Entry], waiting: Waiting) -> tuple[dict[str, int], list[int]]:
    """Return the stage of each datum that is given one, by its name, and the stage of every column."""
    names = box.own.column_names
    decided = stages_by_name("decided", waiting.decided, lines, names)
    known = stages_by_name("known", waiting.known, lines, with_parameter_rows(box.own).row_names)
    if box.headings:
        headings = some_quoted(list(box.headings.values()))
        warn(f"the table's {headings} is not used, as no {option('penalty')} is given", LeftOutWarning)
    return known, [max(decided.get(name, NOW), NOW) for name in names]


def _waiting_problem(
    model: Model, box: Box, lines: Sequence[Entry], waiting: Waiting, budget: Number | None
) -> WaitingProblem:
    """Return the validated question, from the box in the user's own terms and the table's ``lines`` with stages."""
    known, decided = stages_in(box, lines, waiting)
    data = list(_limits_and_parameters(model, box))
    data += _coefficients(model, box, {*box.own.row_names, *model.parameters})
    warn_of_conditions(box)
    rhs_size = None if waiting.rhs_budget is None else number(option("rhs_budget"), waiting.rhs_budget)
    row_size = None if budget is None else number("the budget", budget)
    staged = staged_model(model, data, known, decided, (rhs_size, row_size))
    for keyword, size, is_for_coefficients in (("rhs_budget", rhs_size, False), ("budget", row_size, True)):
        if size is not None:
            _warn_of_midpoints(keyword, [d for d in data if d.radius and is_coefficient(d) == is_for_coefficients], box)
    staged, inside, conditions = _restricted(staged, waiting.where)
    check_staged(staged, decided)
    return WaitingProblem(staged, decided, inside, rhs_size, row_size, conditions)


def _has_only_coefficients(box: Box) -> bool:
    """Return whether something moves, and all that does is a cost or is in the matrix. No penalty is due for those."""
    general = general_of(box.own)
    places = entries_by_parameter(general) if general and box.named else {}
    roles = {role_of(places[name]) for name, interval in box.named.items() if interval.radius and name in places}
    if box.radius.rhs or not roles <= {"costs", "matrix"}:
        return False
    return bool(box.radius.costs or box.radius.matrix or roles)


def refuse_a_penalty(waiting: Waiting, request: Request) -> None:
    """Refuse a penalty together with any keyword of a plan that holds whatever happens."""
    if waiting.keywords and not request.is_empty:
        raise InputError(
            f"{options(*waiting.keywords)} cannot be given with a penalty, which pays for a row's error where this "
            "plan would make the row hold; leave out the penalty and its weights, and put what an error costs into "
            "the model, as a column that waits"
        )


def _box_and_stages(model: Model, intervals: Intervals) -> tuple[Box, list[Entry]]:
    """Return the box in the user's own terms, and the lines of the table that give a stage."""
    radius, uncertainty, cost_radius, matrix_radius = intervals
    table, lines = table_and_stages(uncertainty)
    box = read_intervals(model, [*Kind], table, radius=radius, cost_radius=cost_radius, matrix_radius=matrix_radius)
    return box, lines


def read_waiting_problem(model: Model, intervals: Intervals, waiting: Waiting) -> WaitingProblem:
    """Return the validated question of a plan whose rows must hold whatever happens."""
    return _waiting_problem(model, *_box_and_stages(model, intervals), waiting, None)


def read_question(
    model: Model, request: Request, intervals: Intervals, waiting: Waiting, budget: Number | None, gap: Number | None
) -> Problem | WaitingProblem:
    """Return the question of a plan: one with a penalty, or else one whose rows must hold whatever happens.

    Uncertain costs and coefficients alone, with no column that waits, are a plan with a penalty of nothing.
    """
    refuse_a_penalty(waiting, request)
    if not request.is_empty:
        radius, uncertainty, cost_radius, matrix_radius = intervals
        return read_problem(model, request, radius, uncertainty, cost_radius, gap, [*Kind], matrix_radius, budget)
    box, lines = _box_and_stages(model, intervals)
    if not lines and not waiting.keywords and _has_only_coefficients(box):
        return read_problem(model, request, None, cast(Any, box), None, gap, [*Kind], None, budget)
    return _waiting_problem(model, box, lines, waiting, budget)
