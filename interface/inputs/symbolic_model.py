"""What ``formulas`` is asked for when the data hold symbols: the model in them, and what is assumed of them.

A symbol comes from a formula of the call, or is one of the model's own parameters. A parameter with a value counts as
that value, unless the call keeps it.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion, warn
from minimaxlp.inputs.amounts import as_list, check_named_formulas, named_entries, number, pairs, written_values
from minimaxlp.inputs.bounds import with_bounds_of
from minimaxlp.inputs.names import Finder, Repeated
from minimaxlp.inputs.settings import assignments, with_settings
from minimaxlp.inputs.symbolic_formulas import FormulaReader
from minimaxlp.inputs.symbolic_plan import PlanQuestion, read_plan
from minimaxlp.inputs.symbols import read_renames
from minimaxlp.inputs.types import Coefficient, Conditions, Expression, FormulasLike, Names, Renames, Settings
from minimaxlp.lp.entries import entries_at, expressions_of, with_entries, with_quadratic_at
from minimaxlp.lp.expressions import Entry, Expressions, is_symbolic, names_in, parameter
from minimaxlp.lp.model import ZERO, Model, declarations_of, general_of, numbers_of
from minimaxlp.lp.parameters import Condition, Declarations, Place
from minimaxlp.lp.sympy_entries import from_sympy, symbols_by_name, to_sympy
from minimaxlp.symbolic.logic.parser import (
    as_text,
    rational,
    rebuilt,
    sign_assumptions,
    symbol,
    to_condition,
    to_expression,
)
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.models.convexity import check_convex
from minimaxlp.symbolic.models.plans import SymbolicPlan

MAX_SIZE = 500  # This counts rows and columns together, as every case holds a whole tableau.
MAX_SYMBOLS = 12

_Values = dict[str, Fraction]


class SymbolicQuestion(NamedTuple):
    """The keywords that put symbols into a model, as the user gave them. With a figure, ``set`` serves that first."""

    rhs: FormulasLike = None
    cost: FormulasLike = None
    coefficient: Coefficient = None
    objective: Expression | None = None
    parameter: Names = None
    plan: PlanQuestion = PlanQuestion()
    assume: Conditions = None
    set: Settings = None
    symbols: Renames = None
    has_figure: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether it leaves the model as it is."""
        in_data = self.rhs, self.cost, self.coefficient, self.objective, self.parameter
        return self.plan.is_empty and all(part is None for part in in_data)


class SymbolicProblem(NamedTuple):
    """The ``program`` has its entries in the ``symbols``, which are the parser's plain real ones.

    ``own_symbols`` gives the user's own sympy symbol in place of such a one, for the answer. ``values`` are numbers
    that some symbols have for a figure.
    """

    program: Model
    symbols: tuple[sympy.Symbol, ...]
    assumptions: tuple[sympy.Basic, ...]
    own_symbols: Mapping[sympy.Symbol, sympy.Symbol]
    plan: SymbolicPlan | None
    values: Mapping[str, Fraction]

    @property
    def model(self) -> Model:
        """The program with 0 wherever an expression stands."""
        return numbers_of(self.program)

    @property
    def data(self) -> Expressions:
        """The right-hand sides, costs and coefficients that are expressions."""
        return expressions_of(self.program)


def _coefficients(model: Model, given: Any) -> Iterator[tuple[Place, Any]]:
    """Yield the place and the value of each ``ROW,COLUMN=EXPRESSION``, or of a mapping from such pairs.

    Either name may hold commas, so the text is split at the first comma that ends the name of a row.
    """
    what = option("coefficient")
    if isinstance(given, Mapping):
        entries = [(",".join(map(str, key)) if isinstance(key, tuple) else str(key), v) for key, v in given.items()]
    else:
        entries = [] if given is None else named_entries(what, given) or [(str(given), None)]
    rows = Finder("row", model.row_names)
    for key, value in entries:
        splits = [(key[:k].strip(), key[k + 1 :].strip()) for k, character in enumerate(key) if character == ","]
        if not splits or value is None:
            raise InputError(f"{what} must be written ROW,COLUMN=EXPRESSION, unlike {quoted(key)}")
        row, column = next((pair for pair in splits if rows.exactly(pair[0]) is not None), splits[0])
        yield Place(model.row_index(row), model.column_index(column)), value


def _by_name(what: str, given: FormulasLike, finder: Finder) -> dict[int, Any]:
    """Return what was written for each row or column that is named."""
    check_named_formulas(what, given, finder)
    return {} if given is None else written_values(what, given, finder)


def _with_objective(model: Model, objective: sympy.Expr) -> Model:
    """Return the model with this objective, which must be of degree two at most in the columns."""
    used = [j for j, name in enumerate(model.column_names) if symbol(name) in objective.free_symbols]
    if not used:
        raise InputError(f"the objective holds no column; the model's are {some_quoted(model.column_names)}")
    polynomial = objective.as_poly(*(symbol(model.column_names[j]) for j in used))
    if polynomial is None or polynomial.total_degree() > 2:
        raise InputError(
            f"the objective {quoted(as_text(objective))} must be a polynomial of degree two at most in the columns"
        )
    linear = {Place(column=j): ZERO for j in range(len(model.columns))} | {Place(): ZERO}
    quadratic = {}
    for powers, rate in polynomial.terms():
        factors = [j for j, power in zip(used, powers) for _ in range(power)]
        if len(factors) == 2:
            quadratic[factors[0], factors[1]] = from_sympy(rate)
        else:
            linear[Place(column=factors[0]) if factors else Place()] = from_sympy(rate)
    return replace(with_entries(model, linear), quadratic=quadratic)


def _stated(reader: FormulaReader, model: Model, given: SymbolicQuestion) -> Model:
    """Return the model with the formulas of the call in place of its own entries."""
    if given.objective is not None:
        if given.cost is not None:
            raise InputError(f"{option('objective')} replaces all costs, so leave out {option('cost')}")
        model = _with_objective(model, reader.written("the objective", given.objective))
    model = with_bounds_of(model, given.rhs, gives_values=True)
    rhs = _by_name("the right-hand side", given.rhs, Finder("row", model.row_names))
    costs = _by_name("the cost", given.cost, Finder("column", model.column_names))
    written = {Place(row=i): value for i, value in rhs.items()} | {Place(column=j): v for j, v in costs.items()}
    written |= dict(_coefficients(model, given.coefficient))
    return with_entries(model, {place: from_sympy(reader.written("a coefficient", v)) for place, v in written.items()})


class _Settings(NamedTuple):
    """What ``set`` gives to the parameters of a loss, and to symbols. The latter include the model's parameters."""

    of_loss: dict[str, Any]
    of_symbols: dict[str, Fraction]


def _settings(model: Model, given: SymbolicQuestion, in_loss: Collection[str]) -> tuple[Model, _Settings]:
    """Return the model with the values that ``set`` gives its parameters, and all that it gives."""
    of_loss, numbers = {}, {}
    for first, written in assignments(given.set).items():
        if first in in_loss:
            of_loss[first] = written
            continue
        for value in written if isinstance(written, Repeated) else [written]:
            is_list = isinstance(value, str) and "=" in value
            for name, text in (pairs(option("set"), f"{first}={value}") if is_list else {first: value}).items():
                numbers[name] = number(f"the value of {quoted(name)}", text, signed=True)
    model, _ = with_settings(model, of_loss | numbers, in_loss)
    return model, _Settings(of_loss, numbers)


def _symbol_name(name: str) -> str:
    """Return a parameter's name as a word that a formula can hold, such as ``demand_1`` for ``demand[1]``."""
    word = re.sub(r"\W+", "_", name).strip("_")
    return name if name.isidentifier() else word if word.isidentifier() else f"p_{word}"


def _with_replaced(model: Model, replacements: Mapping[str, Entry]) -> Model:
    """Return a model in parameters with numbers or other names in place of some, in its conditions too."""
    declared = declarations_of(model)
    values = {name: value for name, value in declared.values.items() if name not in replacements}
    values |= {new: declared.values[old] for old, entry in replacements.items() for new in names_in(entry)}
    conditions = tuple(condition.at(replacements) for condition in declared.conditions)
    model = with_quadratic_at(with_entries(model, entries_at(model, replacements)), replacements)
    return replace(model, declarations=replace(declared, values=values, conditions=conditions))


def _leaves(given: object) -> Iterator[object]:
    """Yield the single values in amounts of any shape, without the names that they are given for."""
    entries = named_entries("a formula", given)
    if entries is not None or isinstance(given, list | tuple):
        for part in as_list(given) if entries is None else (value for _, value in entries):
            yield from _leaves(part)
    elif given is not None:
        yield given


def _plan_formulas(plan: PlanQuestion) -> list[object]:
    """Return each radius, weight and budget as it was written."""
    request = plan.penalty
    weights = request.weights, request.if_lower, request.if_higher, request.shortage, request.surplus
    amounts = (plan.radius, plan.cost_radius, plan.matrix_radius, plan.budget, plan.waiting.rhs_budget, *weights)
    return [*(value for given in amounts for value in _leaves(given)), *as_list(plan.waiting.where)]


def _words(formulas: Iterable[object]) -> set[str]:
    """Return the names that stand in these formulas."""
    return {word for formula in formulas for word in re.findall(r"(?<![\w.])[^\W\d]\w*", str(formula))}


def _call_symbols(given: SymbolicQuestion) -> set[str]:
    """Return the names that stand in any formula of the call."""
    data = (value for part in (given.rhs, given.cost, given.coefficient, given.objective) for value in _leaves(part))
    return _words([*data, *_plan_formulas(given.plan), given.plan.penalty.loss or ""])


def _in_parameters(model: Model, given: SymbolicQuestion) -> tuple[Model, list[str]]:
    """Return the model in its parameters, and the names of those that are to stay symbols.

    Pyomo's parameters never take over a symbol of the call that has their name, so such a one becomes its value here.
    """
    general = general_of(model) or model
    declared = declarations_of(general)
    finder = Finder("parameter", list(declared.values))
    if given.parameter is not None and not declared.values:
        raise InputError(
            f"{option('parameter')} keeps one of the model's own parameters, and it declares none; put a symbol into "
            f"the data, as in {option('rhs', 'ROW=K')}"
        )
    kept = list(dict.fromkeys([*(finder.names[k] for k in finder.chosen(given.parameter)), *declared.unknown]))
    names = {name: _symbol_name(name) for name in kept}
    replacements: dict[str, Entry] = {old: parameter(new) for old, new in names.items() if new != old}
    if len({*names.values(), *(declared.values.keys() - names.keys())}) < len(declared.values):
        raise InputError(
            f"as symbols, the parameters {some_quoted(list(replacements))} would have no names of their own"
        )
    if declared.are_implicit and (shadowed := sorted(_call_symbols(given) & declared.known.keys() - {*kept})):
        warn(
            f"the symbol {some_quoted(shadowed)} is the call's own, and the model's parameter of that name keeps its "
            f"value; to make them one, give {option('parameter', shadowed[0])}"
        )
    if declared.are_implicit and not kept:
        # Pyomo's own numbers are the model, also where it rounded them or used a function that sympy lacks.
        return replace(model), []
    if declared.are_implicit:
        replacements |= {name: value for name, value in declared.known.items() if name not in kept}
    return _with_replaced(general, replacements) if replacements else general, list(names.values())


def _renames(given: Renames) -> tuple[dict[sympy.Symbol, sympy.Symbol], list[sympy.Basic]]:
    """Return the new symbol of each renamed one, and those new ones that the user gave as sympy's."""
    renames = read_renames(given)
    for new in map(str, renames.values()):
        if not new.isidentifier():
            raise InputError(f"a symbol's new name must be a word such as y, alpha or w_1, unlike {quoted(new)}")
    own = [new for new in renames.values() if isinstance(new, sympy.Symbol)]
    return {symbol(old): symbol(str(new)) for old, new in renames.items()}, own


def _condition(declared: Condition) -> sympy.Basic:
    relation = "==" if declared.relation == "=" else declared.relation
    return sympy.Rel(to_sympy(declared.left), to_sympy(declared.right), relation)


def _warn_of_idle_assumptions(reader: FormulaReader, declared: Declarations, assumed: Sequence[sympy.Basic]) -> None:
    """Warn of an assumption about a parameter that has a value, since the user then took it for a symbol."""
    for condition in assumed:
        if condition.free_symbols and not condition.xreplace(reader.values).free_symbols:
            name = min(name.name for name in condition.free_symbols)
            if name in declared.values and condition.xreplace(reader.values) is sympy.true:
                warn(f"{quoted(name)} counts as its value; to keep it as a symbol, give {option('parameter', name)}")


def _assume(reader: FormulaReader, declared: Declarations, assumed: Sequence[sympy.Basic]) -> None:
    """Give the reader the model's own conditions and the user's, at the values."""
    stated = [_condition(condition) for condition in declared.conditions if not condition.is_divisor]
    for condition in (*stated, *assumed):
        there = condition.xreplace(reader.values)
        if there is sympy.false and condition.free_symbols:
            given = ", ".join(f"{name} = {reader.values[name]}" for name in sympy.ordered(condition.free_symbols))
            raise InputError(f"the assumption {as_text(condition)} fails at {given}; give another value")
        if there is not sympy.true:
            reader.assumptions.append(there)
    if not Context(tuple(reader.assumptions)).allows():
        raise InputError("the assumptions contradict each other")


def _relevant(reader: FormulaReader, assumed: Sequence[sympy.Basic], own: Collection[str]) -> list[sympy.Basic]:
    """Return the assumptions that bear on the reader's symbols, to which the others that those hold are added.

    The user's may be about those symbols and about the ``own`` ones, and about nothing else.
    """
    known = [*(name.name for name in reader.symbols), *own]
    used = {name.name for condition in assumed for name in condition.xreplace(reader.values).free_symbols}
    for stray in sorted(used.difference(known)):
        raise InputError(
            f"an assumption uses {quoted(stray)}, which is no symbol of the model{suggestion(stray, known)}"
        )
    while True:
        bearing = [condition for condition in reader.assumptions if condition.free_symbols & reader.symbols]
        held = {name for condition in bearing for name in condition.free_symbols}
        if held <= reader.symbols:
            return list(dict.fromkeys(bearing))
        reader.symbols |= held


def _check_names(reader: FormulaReader, model: Model, declared: Declarations) -> None:
    """Refuse a value or a new name for what is no symbol, and a symbol with the name of a column.

    A column in the data would be taken for a given number, and the theorem would be false.
    """
    known = {*(name.name for name in reader.written_symbols), *declared.values}
    for name, value in reader.values.items():
        if name.name not in known:
            raise InputError(f"there is no symbol {quoted(name.name)}{suggestion(name.name, known)}")
        others = known - {old.name for old in reader.values}
        if value.is_Symbol and (value.name in others or list(reader.values.values()).count(value) > 1):
            raise InputError("after renaming, two symbols have the same name; rename the other one too")
    for name in sorted(name.name for name in reader.symbols):
        if name in model.column_names:
            raise InputError(
                f"{quoted(name)} is a column of the model, and the data of a linear program cannot depend on its "
                f"columns; if a given number is meant, choose another name for it, and for a quadratic objective give "
                f"{option('objective')}"
            )


def _check_size(model: Model, symbols: Collection[sympy.Symbol] = ()) -> None:
    """Refuse a model or a number of symbols that is beyond any search."""
    if len(model.rows) + len(model.columns) > MAX_SIZE or len(symbols) > MAX_SYMBOLS:
        raise InputError(
            f"symbols are for the models that papers print: the limit is {MAX_SIZE} rows and columns together, and "
            f"{MAX_SYMBOLS} symbols. For right-hand sides and costs of a larger model use regions"
        )


def _values(model: Model, settings: _Settings, kept: Collection[str], has_figure: bool) -> tuple[_Values, _Values]:
    """Return the values that take the place of symbols, and those that only serve a figure.

    A symbol of the call stays in the answer if there is a figure, and a parameter does if it is kept.
    """
    for_figure = {
        _symbol_name(name): value
        for name, value in settings.of_symbols.items()
        if _symbol_name(name) in kept or (has_figure and name not in model.parameters)
    }
    own = {name: value for name, value in settings.of_symbols.items() if name not in model.parameters}
    return {name: value for name, value in own.items() if name not in for_figure}, for_figure


def _split_assumptions(
    given: SymbolicQuestion, in_loss: set[str], settings: _Settings
) -> tuple[list[sympy.Basic], list[sympy.Basic]]:
    """Return the user's assumptions on symbols, and those on the loss's parameters.

    A parameter of the loss that ``set`` leaves out is a symbol too, so an assumption may be of both kinds.
    """
    on_symbols, on_loss = [], []
    for condition in (rebuilt(to_condition(text)) for text in as_list(given.assume)):
        names = {name.name for name in condition.free_symbols}
        is_on_loss = bool(names) and names <= in_loss
        if is_on_loss:
            on_loss.append(condition)
        if not is_on_loss or names.isdisjoint(settings.of_loss):
            on_symbols.append(condition)
    return on_symbols, on_loss


def read_symbolic_problem(source: Model, given: SymbolicQuestion) -> SymbolicProblem:
    """Return the model in symbols with its assumptions, and the plan for it if one is asked for."""
    _check_size(source)
    request = given.plan.penalty
    in_loss = set() if request.loss is None else {name.name for name in to_expression(request.loss).free_symbols}
    source, settings = _settings(source, given, in_loss)
    general, kept = _in_parameters(source, given)
    declared = declarations_of(general)

    reader = FormulaReader()
    stated = _stated(reader, general, given)
    renames, new_symbols = _renames(given.symbols)
    values, for_figure = _values(source, settings, kept, given.has_figure)
    values |= {name: value for name, value in declared.known.items() if name not in kept}
    reader.values = renames | {symbol(name): rational(value) for name, value in values.items()}

    others = [*as_list(given.assume), *_plan_formulas(given.plan), *_leaves(settings.of_loss), request.loss]
    own = symbols_by_name([*declared.symbols.values(), *reader.from_sympy, *filter(is_symbolic, others)])
    signs = [rebuilt(sign) for sign in sign_assumptions(sympy.Tuple(*own.values()))]
    assumed, on_loss = _split_assumptions(given, in_loss, settings)
    _warn_of_idle_assumptions(reader, declared, assumed)
    _assume(reader, declared, [*signs, *assumed])

    plan = None
    if not given.plan.is_empty:
        request = request._replace(set=settings.of_loss or None, assume=on_loss or None)
        plan = read_plan(reader, stated, list(declared.values), given.plan._replace(penalty=request))
    program = plan.limits.original if plan else reader.model(stated)
    reader.require_divisors(to_sympy(condition.left) for condition in declared.conditions if condition.is_divisor)

    def renamed(name: str) -> str:
        return symbol(name).xreplace(renames).name

    # A symbol may be in no entry, as is the radius of a row without coefficients.
    assumptions = _relevant(reader, assumed, list(map(renamed, [*kept, *_words(_plan_formulas(given.plan))])))
    _check_names(reader, program, declared)
    _check_size(program, reader.symbols)
    check_convex(program.quadratic, program.sign, assumptions)
    own_symbols = {symbol(name): mine for name, mine in own.items() if symbol(name) not in renames}
    own_symbols |= {symbol(new.name): new for new in new_symbols}
    at = {renamed(name): value for name, value in for_figure.items()}
    return SymbolicProblem(program, tuple(sorted(reader.symbols, key=str)), tuple(assumptions), own_symbols, plan, at)
