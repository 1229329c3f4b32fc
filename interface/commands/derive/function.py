"""``derive``: a penalty's rule with its proof, or the worked derivation for one model."""

from typing import Any, Unpack, overload

from minimaxlp.base.errors import InputError, option, some_quoted, warn
from minimaxlp.base.files import FilePath
from minimaxlp.base.work import deadline
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.derive.answer import loss_of_rule, worked_for
from minimaxlp.commands.derive.result import Rule, Worked, rule_of
from minimaxlp.commands.formulas.derivation import WorkedInSymbols, worked_in_symbols
from minimaxlp.commands.plan.waiting.derivation import Counterpart, counterpart_of
from minimaxlp.inputs.amounts import as_list
from minimaxlp.inputs.keywords import PlanOptions
from minimaxlp.inputs.models import seconds
from minimaxlp.inputs.needs import given, warn_unused
from minimaxlp.inputs.penalised_models import opened_with_penalty, request_of
from minimaxlp.inputs.penalties import read_choice
from minimaxlp.inputs.problem import read_problem
from minimaxlp.inputs.symbolic_model import SymbolicQuestion, read_symbolic_problem
from minimaxlp.inputs.symbolic_plan import PlanQuestion
from minimaxlp.inputs.symbols import Symbols, read_renames
from minimaxlp.inputs.types import Amounts, Conditions, Expression, Names, Renames, Settings, Source, Uncertainty
from minimaxlp.inputs.waiting_problem import Intervals, Waiting, read_waiting_problem, refuse_a_penalty
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import SymbolicModel
from minimaxlp.outputs.files import Files
from minimaxlp.symbolic.logic.user_symbols import UserSymbols
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.norm import derive_norm_rule


class _Keywords(PlanOptions, total=False):
    """The keywords of ``derive``. Its overloads share them, so that a type checker knows which result it gets."""

    radius: Amounts
    uncertainty: Uncertainty
    known: Settings
    rhs_budget: Number | None
    where: Conditions
    symbols: Renames
    pivots: bool
    proof: FilePath | None
    plot: FilePath | None


class _InSymbols(_Keywords, total=False):
    """The keywords that ask for a derivation in symbols."""

    parameter: Names
    cost_radius: Amounts
    matrix_radius: Amounts
    budget: Expression | Number | None


@overload
def derive(model: None = None, **keywords: Unpack[_Keywords]) -> Rule: ...
@overload
def derive(model: Source, *, decided: Settings, **keywords: Unpack[_Keywords]) -> Counterpart: ...
@overload
def derive(model: Source, **keywords: Unpack[_Keywords]) -> Worked: ...


@overload
def derive(model: Source, **keywords: Unpack[_InSymbols]) -> Worked | WorkedInSymbols: ...


@command
def derive(
    model: Source | None = None,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    known: Settings = None,
    decided: Settings = None,
    rhs_budget: Number | None = None,
    where: Conditions = None,
    parameter: Names = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    budget: Expression | Number | None = None,
    symbols: Renames = None,
    pivots: bool = False,
    proof: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[PlanOptions],
) -> Rule | Worked | Counterpart | WorkedInSymbols:
    """The shift d in ``[-r, r]`` with the least ``s·d + max(loss(d - r), loss(d + r))``, derived and proved.

    For ``"l1"`` that is the paper's rule (11). With a model, its whole derivation is worked through.

    Parameters
    ----------
    model
        As in ``solve``. Without a model, the result is the rule in symbols.
    radius, uncertainty
        As in ``plan``. A rule needs only a penalty or a loss; numbers then serve its figure.
    known, decided, rhs_budget, where
        As in ``plan``. With a model and a box but no penalty, the result is that plan's counterpart, written out.
    parameter, cost_radius, matrix_radius, budget
        As in ``formulas``. With these, or for a model in symbols, the result is the program, its dual and its robust
        counterpart, written out.
    symbols
        New names, as in ``{"price": "y"}``.
    pivots
        For a small model: show every tableau from a feasible start to the optimum.
    proof
        A file for every obligation of the proof in SMT-LIB, for another solver to check.
    plot
        A PNG, SVG or PDF file for the figure.

    Returns
    -------
    Rule, Worked or Counterpart
        A rule has ``rule`` in sympy, ``proved`` and ``kernel``. The first two have ``steps``, and all
        have ``to_latex``.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> rule = mm.derive(penalty="l1")
    >>> rule.proved, rule.kernel("exact")(price=3, weight=2, radius=1, centre=10)
    (True, Fraction(9, 1))
    """
    files = Files(proof=proof, plot=plot)
    renames = read_renames(symbols)
    waiting = Waiting(known, decided, rhs_budget, where)
    in_symbols = given(
        {"parameter": parameter, "cost_radius": cost_radius, "matrix_radius": matrix_radius, "budget": budget}
    )
    if model is not None:
        with opened_with_penalty(model, options, takes_symbols=True) as (model, request):
            if in_symbols or isinstance(model, SymbolicModel):
                if pivots:
                    raise InputError(f"{option('pivots')} is not for a derivation in symbols; leave it out")
                penalty = request._replace(assume=None, set=None)
                plan = PlanQuestion(penalty, radius, uncertainty, cost_radius, matrix_radius, budget, waiting)
                question = SymbolicQuestion(
                    parameter=parameter, plan=plan, assume=request.assume, set=request.set, symbols=symbols
                )
                return files.written(worked_in_symbols(read_symbolic_problem(model, question)))
            refuse_a_penalty(waiting, request)
            has_plan = radius is not None or uncertainty is not None or not request.is_empty
            if request.is_empty and (has_plan or waiting.keywords):
                if idle := list(given({"symbols": symbols, "pivots": pivots})):
                    warn_unused(idle, "a counterpart has no rule for a penalty, and no tableaux", "give a {penalty}")
                return files.written(
                    counterpart_of(read_waiting_problem(model, Intervals(radius, uncertainty), waiting))
                )
            problem = read_problem(model, request, radius, uncertainty) if has_plan else None
            if problem and problem.box.named:
                warn(
                    f"the derivation is of the model in which {some_quoted(list(problem.box.named))} is a free column, "
                    "held at its value by an equation, so that moving that equation moves all its places"
                )
            result = worked_for(model, problem, Symbols(loss_of_rule(problem), renames), pivots)
        return files.written(result)
    for keyword in (*given({"pivots": pivots, "uncertainty": uncertainty}), *in_symbols, *waiting.keywords):
        raise InputError(f"{option(keyword)} needs a model; give one, or leave it out")
    with deadline(seconds(options.get("time_limit"))):
        request = request_of(options)
        choice = read_choice(request)
        derivation = derive_rule(choice.loss) if choice.loss else derive_norm_rule(choice.order)
        own = UserSymbols([request.loss, *as_list(request.assume)])
        rule = rule_of(derivation, Symbols(derivation.loss, renames, own))
        if options.get("time_limit") is not None:
            dict(rule)  # This computes the lazy fields while the time limit still holds.
    values: dict[str, Any] = {"radius": 1 if radius is None else radius, **choice.given}
    return files.written(rule, **values)
