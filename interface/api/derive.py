"""``derive``: a penalty's rule with its proof, or the worked derivation for one model."""

from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Unpack, overload

from minimaxlp.answers.derive import loss_of_rule, rule_of, worked_for
from minimaxlp.api.plan import Plan
from minimaxlp.api.solve import Infeasible, Optimal, Unbounded
from minimaxlp.api.tolerance import Tolerance
from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.base.work import deadline
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.models import opened, seconds
from minimaxlp.inputs.penalties import Choice, Request, read_choice
from minimaxlp.inputs.problem import read_problem
from minimaxlp.inputs.symbols import Symbols, read_renames
from minimaxlp.inputs.types import (
    Amounts,
    Backend,
    Conditions,
    Expression,
    Options,
    PenaltyName,
    Renames,
    Settings,
    Source,
    Uncertainty,
)
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import Published, command, publish
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import unbroken
from minimaxlp.render.text import to_text
from minimaxlp.reports import derive as reports
from minimaxlp.reports import worked
from minimaxlp.reports.rule_statement import rule_cases
from minimaxlp.results import derive as results
from minimaxlp.symbolic.logic.smtlib import smtlib_text
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.norm import derive_norm_rule


class _Stepped(Published):
    _computed: ClassVar[tuple[str, ...]] = ("steps",)

    @cached_property
    def steps(self) -> tuple[results.Step, ...]:
        parts = self._report().sections()
        return tuple(results.Step(str(part.title), to_text(part, Style(), titled=False).strip("\n")) for part in parts)

    def _sheets(self) -> Sheets:
        return {"steps": Sheet("step", columns_of(dict(enumerate(self.steps))))}


def _write_proof(derivation: Derivation, path: FilePath) -> None:
    subject = f"The minimax rule for the loss {derivation.loss.expression}, where the shift is b* less the centre."
    write_text(path, smtlib_text(subject, derivation.all_obligations))


class Rule(_Stepped, results.Rule):
    _computed = ("slopes", "kinks", "steps")
    _report = reports.rule

    def __reduce__(self) -> tuple[Any, ...]:
        """Built again: sympy would rewrite the cases as it loaded them."""
        return _rule, (self.derivation, self.symbols)

    def _kernel(self, of: str, backend: Backend | None) -> Any:
        from minimaxlp.numeric.kernels.compiling import chosen_backend
        from minimaxlp.numeric.kernels.rules import kernel_of

        return kernel_of(self.derivation, of, chosen_backend(backend))

    def kernel(self, backend: Backend | None = None) -> Any:
        """b* as a function of ``price``, ``centre``, ``radius`` and the loss's parameters.

        The backend is ``"numba"`` where that is installed, ``"numpy"``, ``"mpmath"`` or ``"exact"``.
        """
        if not self.proved:
            raise InputError("this rule could not be proved, so it is not compiled; add assumptions on its parameters")
        return self._kernel("rule", backend)

    def worst_case_kernel(self, backend: Backend | None = None) -> Any:
        """The penalty as a function of ``shift`` (b* less the centre), ``radius`` and the loss's parameters."""
        return self._kernel("worst_case", backend)

    def write_proof(self, path: FilePath) -> None:
        """Every obligation of the proof, in SMT-LIB."""
        _write_proof(self.derivation, path)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {unbroken(rule_cases(self.derivation, self.symbols))}$"

    def plot(self, path: FilePath | None = None, /, **values: Number) -> Any:
        """The paper's Figure 1, and b* against the price. The radius and each parameter are 1 unless given."""
        from minimaxlp.figures import penalties

        names = ("radius", *(name.name for name in self.derivation.loss.parameters))
        if unknown := values.keys() - set(names):
            raise InputError(f"the figure takes {', '.join(names)}, and not {min(unknown)}")
        radius, *parameters = (number(f"the {name}", values.get(name, 1)) for name in names)
        if not radius or not self.proved:
            raise InputError("the figure needs a proved rule and a radius above 0")
        Choice(self.derivation.loss, Fraction(1), {}).check(parameters)
        return penalties.of_rule(self.derivation, self.symbols, radius, parameters).finished(path)


class Worked(_Stepped, results.Worked):
    _report = worked.worked

    solution: Optimal
    tolerance: Tolerance
    plan: Plan | Infeasible | Unbounded | None

    def write_proof(self, path: FilePath) -> None:
        """Every obligation in the proof of the penalty's rule, in SMT-LIB."""
        if self.derivation is None:
            raise InputError(f"only the rule of a penalty or a loss has a proof to write; leave out {option('proof')}")
        _write_proof(self.derivation, path)

    def plot(self, path: FilePath | None = None) -> Any:
        """The figure of the plan if there is one, else that of the tolerance."""
        return (self.plan if isinstance(self.plan, Plan) else self.tolerance).plot(path)


def _rule(derivation: Derivation, symbols: Symbols) -> Rule:
    return publish(rule_of(derivation, symbols), Rule)


class _Keywords(Options, total=False):
    """Those of ``derive``, for the types of its two uses."""

    radius: Amounts
    uncertainty: Uncertainty
    penalty: PenaltyName | None
    weights: Amounts
    if_lower: Amounts
    if_higher: Amounts
    shortage: Amounts
    surplus: Amounts
    order: Number | None
    loss: Expression | None
    set: Settings
    assume: Conditions
    symbols: Renames
    pivots: bool
    proof: FilePath | None
    plot: FilePath | None


@overload
def derive(model: None = None, **keywords: Unpack[_Keywords]) -> Rule: ...
@overload
def derive(model: Source, **keywords: Unpack[_Keywords]) -> Worked: ...


@command
def derive(
    model: Source | None = None,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    penalty: PenaltyName | None = None,
    weights: Amounts = None,
    if_lower: Amounts = None,
    if_higher: Amounts = None,
    shortage: Amounts = None,
    surplus: Amounts = None,
    order: Number | None = None,
    loss: Expression | None = None,
    set: Settings = None,
    assume: Conditions = None,
    symbols: Renames = None,
    pivots: bool = False,
    proof: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Rule | Worked:
    """The shift d in ``[-r, r]`` with the least ``s·d + max(loss(d - r), loss(d + r))``, derived and proved.

    For ``"l1"`` that is the paper's rule (11). With a model, its whole derivation is worked through.

    Parameters
    ----------
    model, maximize, minimize, relax, time_limit
        As in ``solve``. Without a model, the result is the rule in symbols.
    radius, uncertainty, penalty, weights, if_lower, if_higher, shortage, surplus, order, loss, set, assume
        As in ``plan``. A rule needs only a penalty or a loss; numbers then serve its figure.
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
    Rule or Worked
        A rule has ``rule`` in sympy, ``proved`` and ``kernel``. Both have ``steps`` and ``to_latex``.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> rule = mm.derive(penalty="l1")
    >>> rule.proved, rule.kernel("exact")(price=3, weight=2, radius=1, centre=10)
    (True, Fraction(9, 1))
    """
    files, renames = Files(proof=proof, plot=plot), read_renames(symbols)
    request = Request(penalty, loss, weights, if_lower, if_higher, shortage, surplus, order, set, assume)
    if model is not None:
        with opened(model, **options) as model:
            has_plan = radius is not None or uncertainty is not None or not request.is_empty
            problem = read_problem(model, request, radius, uncertainty) if has_plan else None
            result = worked_for(model, problem, Symbols(loss_of_rule(problem), renames), pivots)
        return files.written(publish(result, Worked))
    if uncertainty is not None or pivots:
        raise InputError(f"{option('pivots' if pivots else 'uncertainty')} needs a model; give one, or leave it out")
    with deadline(seconds(options.get("time_limit"))):
        choice = read_choice(request)
        derivation = derive_rule(choice.loss) if choice.loss else derive_norm_rule(choice.order)
        rule = _rule(derivation, Symbols(derivation.loss, renames))
        if options.get("time_limit") is not None:
            dict(rule)  # Now, while the limit holds.
    values: dict[str, Any] = {"radius": 1 if radius is None else radius, **choice.given}
    return files.written(rule, **values)
