"""``derive``: a penalty's rule with its proof, or the worked derivation for one model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Unpack

from minimaxlp.api.models import Options, Source, opened, seconds
from minimaxlp.api.planning import plan_for
from minimaxlp.api.results import Record, Result, check_plot, columns_of, figures
from minimaxlp.api.solving import optimal_vertex, solution
from minimaxlp.api.tolerance import tolerance_at
from minimaxlp.inputs.amounts import Amounts, number, pairs
from minimaxlp.inputs.penalties import Choice, as_list, assignments, read_choice
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.errors import InputError
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.work import deadline
from minimaxlp.render.document import Cases, Document
from minimaxlp.render.latex import cases_block
from minimaxlp.render.text import to_text
from minimaxlp.reports import rules, worked
from minimaxlp.reports.symbols import Symbols
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.losses import named_loss


@dataclass(frozen=True)
class Step(Record):
    title: str
    text: str


class _Stepped(Result):
    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return tuple(
            Step(str(part.title), to_text(part, titled=False).strip("\n")) for part in self._document().sections()
        )

    def _tables(self) -> dict[str, Any]:
        return {"steps": columns_of(dict(enumerate(self.steps)))}


@dataclass(frozen=True)
class Rule(_Stepped):
    """``rule`` is b* as a sympy ``Piecewise``, and ``worst_case`` the penalty of a shift within the radius."""

    _computed = ("steps",)

    rule: Any
    worst_case: Any
    proved: bool
    loss: Any
    assumptions: tuple[Any, ...]
    _derivation: Derivation = field(repr=False, compare=False)
    _symbols: Symbols = field(repr=False, compare=False)

    def _kernel(self, of: str, backend: str | None) -> Any:
        from minimaxlp.numeric.kernels.compiling import chosen_backend
        from minimaxlp.numeric.kernels.rules import kernel_of

        return kernel_of(self._derivation, of, chosen_backend(backend))

    def kernel(self, backend: str | None = None) -> Any:
        """b* as a function of ``price``, ``centre``, ``radius`` and the loss's parameters.

        The backend is ``"numba"`` where that is installed, ``"numpy"``, ``"mpmath"`` or ``"exact"``.
        """
        if not self.proved:
            raise InputError("this rule could not be proved, so it is not compiled; add assumptions on its parameters")
        return self._kernel("rule", backend)

    def worst_case_kernel(self, backend: str | None = None) -> Any:
        """The penalty as a function of ``shift`` (b* less the centre), ``radius`` and the loss's parameters."""
        return self._kernel("worst_case", backend)

    def _document(self) -> Document:
        return rules.derivation(self._derivation, self._symbols)

    def _repr_latex_(self) -> str:
        cases: Cases = rules.rule_cases(self._derivation, self._symbols)
        return f"$\\displaystyle {cases_block(cases)}$"

    def plot(self, path: FilePath | None = None, /, **values: Any) -> Any:
        """The paper's Figure 1, and b* against the price. The radius and each parameter are 1 unless given."""
        names = ("radius", *(name.name for name in self._derivation.loss.parameters))
        if unknown := values.keys() - set(names):
            raise InputError(f"the figure takes {', '.join(names)}, and not {min(unknown)}")
        radius, *parameters = (number(f"the {name}", values.get(name, 1)) for name in names)
        if not radius or not self.proved:
            raise InputError("the figure needs a proved rule and a radius above 0")
        Choice(self._derivation.loss, Fraction(1), {}).check(parameters)
        return figures("penalties").of_rule(self._derivation, self._symbols, radius, parameters).finished(path)


@dataclass(frozen=True)
class Worked(_Stepped):
    """The derivation for one model, with the results that it leads to."""

    _computed = ("steps",)

    solution: Any
    tolerance: Any
    plan: Any
    _report: Document = field(repr=False, compare=False)

    def _document(self) -> Document:
        return self._report

    def _exit_status(self) -> int:
        return self.plan._exit_status() if self.plan else 0

    def plot(self, path: FilePath | None = None) -> Any:
        """The figure of the plan if there is one, else that of the tolerance."""
        return (self.plan if hasattr(self.plan, "plot") else self.tolerance).plot(path)


def _renames(given: Any) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return assignments("--symbols", given)
    return {old: new.strip() for text in as_list(given) for old, new in pairs("--symbols", text).items()}


def _rule(choice: Choice, renames: Mapping[str, str]) -> Rule:
    derivation = derive_rule(choice.loss or named_loss("norm"))
    symbols = Symbols(derivation.loss, renames)
    rule, worst_case, loss = (
        symbols.renamed(e) for e in (derivation.rule, derivation.worst_case, derivation.loss.expression)
    )
    return Rule(
        rule,
        worst_case,
        derivation.proved,
        loss,
        tuple(map(symbols.renamed, derivation.assumptions)),
        derivation,
        symbols,
    )


def derive(
    model: Source | None = None,
    *,
    penalty: str | None = None,
    loss: Any = None,
    radius: Amounts = None,
    uncertainty: Any = None,
    weights: Amounts = None,
    shortage: Amounts = None,
    surplus: Amounts = None,
    order: Any = None,
    set: Any = None,
    assume: Any = None,
    symbols: Any = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Any:
    """Without a model, the ``Rule`` of a penalty or of your own ``loss`` in the error ``e``. With one, its derivation.

    ``assume`` adds conditions on the loss's parameters. ``symbols`` renames, as in ``{"price": "y"}``.
    """
    check_plot(plot)
    wanted = (penalty, loss, assume, order, weights, shortage, surplus, set)
    if model is None:
        if uncertainty is not None:
            raise InputError("--uncertainty needs a model")
        with deadline(seconds(options.get("time_limit"))):
            choice = read_choice(*wanted)
            rule = _rule(choice, _renames(symbols))
        if plot is not None:
            rule.plot(plot, radius=1 if radius is None else radius, **choice.given)
        return rule
    with opened(model, **options) as model:
        plan, chosen = None, None
        if any(given is not None for given in (radius, uncertainty, *wanted)):
            chosen = read_choice(*wanted)
            box = read_box(model, radius, uncertainty, chosen.parameters)
            plan, model = plan_for(model, box, chosen), box.model
        vertex = optimal_vertex(model, "" if plan is None else " at the centre of the box")
        optimum, tolerance = solution(model, vertex.program, vertex), tolerance_at(model, vertex)
        names = Symbols(chosen.loss if chosen else None, _renames(symbols))
        result = Worked(optimum, tolerance, plan, worked.derivation(vertex, optimum, tolerance, plan, names))
    if plot is not None:
        result.plot(plot)
    return result
