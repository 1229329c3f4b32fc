"""``formulas``: the solution or the plan in symbols, on the optimal basis or by cases."""

from typing import Unpack, overload

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.common.naming import basis_names
from minimaxlp.commands.formulas.cases_answer import MAX_CASES, by_cases
from minimaxlp.commands.formulas.cases_result import ByCases
from minimaxlp.commands.formulas.result import Formulas
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.inputs.amounts import whole_number
from minimaxlp.inputs.keywords import Options, PenaltyOptions, PlanOptions, part_of
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.needs import given
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.settings import with_settings
from minimaxlp.inputs.symbolic_model import SymbolicQuestion, read_symbolic_problem
from minimaxlp.inputs.symbolic_plan import PlanQuestion
from minimaxlp.inputs.types import (
    Amounts,
    Coefficient,
    Conditions,
    Expression,
    FormulasLike,
    Names,
    Renames,
    Settings,
    Source,
    Uncertainty,
)
from minimaxlp.inputs.waiting_problem import Waiting
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import Model, SymbolicModel
from minimaxlp.outputs.files import Files
from minimaxlp.symbolic.formulas import BasisFormulas


class _Keywords(PlanOptions, total=False):
    """The keywords of ``formulas``, for the types of its two uses."""

    rhs: FormulasLike
    cost: FormulasLike
    coefficient: Coefficient
    objective: Expression | None
    parameter: Names
    radius: Amounts
    uncertainty: Uncertainty
    cost_radius: Amounts
    matrix_radius: Amounts
    budget: Expression | Number | None
    known: Settings
    decided: Settings
    rhs_budget: Expression | Number | None
    where: Conditions
    statics: bool
    symbols: Renames
    max_cases: Number | None
    proof: FilePath | None
    code: FilePath | None
    plot: FilePath | None


def _on_the_optimal_basis(model: Model, has_time_limit: bool) -> Formulas:
    """Return the formulas in b and c. Each is derived when it is first used, or at once while a time limit holds."""
    vertex = optimal_vertex(model)
    result = Formulas(basis_names(model, vertex), model, BasisFormulas(vertex, model.sign))
    if has_time_limit:
        dict(result)
    return result


@overload
def formulas(model: Source, **options: Unpack[Options]) -> Formulas: ...
@overload
def formulas(model: Source, **keywords: Unpack[_Keywords]) -> Formulas | ByCases: ...
@command
def formulas(
    model: Source,
    *,
    rhs: FormulasLike = None,
    cost: FormulasLike = None,
    coefficient: Coefficient = None,
    objective: Expression | None = None,
    parameter: Names = None,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    budget: Expression | Number | None = None,
    known: Settings = None,
    decided: Settings = None,
    rhs_budget: Expression | Number | None = None,
    where: Conditions = None,
    statics: bool = False,
    symbols: Renames = None,
    max_cases: Number | None = None,
    proof: FilePath | None = None,
    code: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[PlanOptions],
) -> Formulas | ByCases:
    """``x = B⁻¹·b``, the prices ``B⁻ᵀ·c_B`` and both tolerances, as sympy expressions in the data.

    With symbols of your own it is the whole solution by cases, and with the keywords of ``plan`` the whole plan.

    Parameters
    ----------
    model
        As in ``solve``. Its parameters without a value are symbols, and an LP file may have a quadratic objective.
        Without any symbol of your own, each formula is derived when it is first used, or at once under a time limit.
    rhs, cost, coefficient
        Quotients of polynomials in your symbols, as ``{"A": "K"}``, ``{"x1": "-p"}`` and ``{("A", "x1"): "a"}``.
    objective
        Another objective, of degree two at most in the columns. It must be concave if it is maximised, and else convex.
    parameter
        The model's parameters that stay symbols although they have a value.
    assume
        Conditions on the symbols.
    set
        Values for parameters and symbols. For one that is kept, and with ``plot`` for any symbol that the call
        introduces, the value serves the figure alone. A parameter of a loss may get formulas.
    radius, uncertainty, cost_radius, matrix_radius, budget
        As in ``plan``. Radii, weights and the budget may be formulas.
    known, decided, rhs_budget, where
        As in ``plan``. Each case then has ``rules`` with the least worst cost, whatever they cost at the nominal data.
    statics
        Say and prove which way the value, each column and each planned right-hand side move with each symbol.
    symbols
        New names, as in ``{"load": "D"}``.
    max_cases, time_limit
        At either limit the cases found are returned, and ``complete`` is false. The default is 1000 cases.
    proof, code, plot
        Files for the proof in SMT-LIB, for the policy in C99, and for a figure over one symbol or two.

    Returns
    -------
    Formulas or ByCases
        In the symbols b1, b2, ... and c1, c2, ..., valid where its ``conditions`` hold; or else ``cases`` in yours.
        ``kernel`` compiles a formula.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.formulas(shop).x["x2"]
    b1 - b2
    >>> [(case.conditions, case.objective) for case in mm.formulas(shop, cost={"x1": "p"}).cases]
    [((p <= 2,), 20), ((p >= 2,), 6*p + 8)]
    >>> mm.formulas(shop, cost={"x1": "p"}, statics=True).statics["x2"]
    {'p': 'falls'}
    """
    files = Files(proof=proof, code=code, plot=plot)
    assume, settings = options.get("assume"), options.get("set")
    request = Request(**part_of(options, PenaltyOptions) | {"assume": None, "set": None})
    waiting = Waiting(known, decided, rhs_budget, where)
    plan = PlanQuestion(request, radius, uncertainty, cost_radius, matrix_radius, budget, waiting)
    question = SymbolicQuestion(
        rhs, cost, coefficient, objective, parameter, plan, assume, settings, symbols, has_figure=plot is not None
    )
    most = MAX_CASES if max_cases is None else whole_number("the most cases", max_cases)
    if not most:
        raise InputError(f"{option('max_cases')} must be 1 or more")
    reading = part_of(options, Options) | {"set": None}
    with opened(model, takes_symbols=True, takes_quadratic=True, **reading) as model:
        if isinstance(model, SymbolicModel) or model.quadratic or not question.is_empty:
            result = by_cases(read_symbolic_problem(model, question), most, statics)
        else:
            about_symbols = {"assume": assume, "statics": statics, "symbols": symbols, "max_cases": max_cases}
            for keyword in given(about_symbols | {"proof": proof, "code": code, "plot": plot}):
                example = option("parameter", min(model.parameters)) if model.parameters else option("rhs", "A=K")
                raise InputError(f"{option(keyword)} is about your own symbols; give some, as in {example}")
            return _on_the_optimal_basis(with_settings(model, settings)[0], options.get("time_limit") is not None)
    return files.written(result)
