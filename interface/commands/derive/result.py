"""The results of ``derive``."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import sympy

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.base.work import without_collection
from minimaxlp.commands.derive import report, worked
from minimaxlp.commands.derive.rule_statement import rule_cases
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.result import Infeasible, Optimal, Unbounded
from minimaxlp.commands.tolerance.result import Tolerance
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.penalties import Choice
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.inputs.types import Backend
from minimaxlp.lp.duality import Priced
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import Model
from minimaxlp.outputs.records import Record, context
from minimaxlp.outputs.result import Result
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import unbroken
from minimaxlp.render.text import to_text
from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.logic.evaluation import Where
from minimaxlp.symbolic.logic.smtlib import smtlib_text
from minimaxlp.symbolic.pivots import Stage
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.slopes import Breakpoint, SlopedPiece, penalty_slopes
from minimaxlp.symbolic.rules.steps import Convexity, Steps, convexity_of, steps_of
from minimaxlp.symbolic.tableau import Tableau


@dataclass(frozen=True)
class Step(Record):
    """One section of the report, as plain text."""

    title: str
    text: str


class _Stepped(Result):
    """A result that offers the sections of its own report as ``steps``."""

    _computed: ClassVar[tuple[str, ...]] = ("steps",)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        parts = self._report().sections()
        return tuple(Step(str(part.title), to_text(part, Style(), titled=False).strip("\n")) for part in parts)

    def _sheets(self) -> Sheets:
        return {"steps": Sheet("step", columns_of(dict(enumerate(self.steps))))}


def _write_proof(derivation: Derivation, path: FilePath) -> None:
    subject = f"The minimax rule for the loss {derivation.loss.expression}, where the shift is b* less the centre."
    write_text(path, smtlib_text(subject, derivation.all_obligations))


@dataclass(frozen=True)
class Slope(Record):
    """The penalty's derivative ``where`` all of these hold."""

    where: tuple[sympy.Basic, ...]
    slope: sympy.Expr


@dataclass(frozen=True)
class Kink(Record):
    """``where`` all of these hold, the penalty's derivative jumps from ``left`` to ``right`` ``at`` this shift."""

    where: tuple[sympy.Basic, ...]
    at: sympy.Expr
    left: sympy.Expr
    right: sympy.Expr


@dataclass(frozen=True)
class Rule(_Stepped):
    """A penalty's rule: ``rule`` is b* as a sympy ``Piecewise``, and ``worst_case`` the penalty of a shift.

    ``slopes`` and ``kinks`` give that penalty's derivative. All are in the user's own symbols, if the loss was.
    """

    rule: sympy.Piecewise
    worst_case: sympy.Expr
    proved: bool
    loss: sympy.Expr
    assumptions: tuple[sympy.Basic, ...]
    derivation: Derivation = context()
    symbols: Symbols = context()

    @cached_property
    def shapes(self) -> tuple[Steps, ...] | None:
        """The checked steps to each shape of the printed rule, or None if they cannot be given."""
        return steps_of(self.derivation)

    @cached_property
    def convexity(self) -> Convexity:
        return convexity_of(self.derivation)

    @cached_property
    def _slopes(self) -> tuple[list[SlopedPiece], list[Breakpoint]]:
        return penalty_slopes(self.derivation)

    def _as_held(self, expression: sympy.Basic) -> sympy.Basic:
        """Return an expression in the result's symbols, and without a Piecewise that sympy could lift out of a Root."""
        return self.symbols.renamed(Where.in_place_of_pieces(expression) if expression.has(Root) else expression)

    @property
    def slopes(self) -> tuple[Slope, ...]:
        held = self._as_held
        return tuple(Slope(tuple(map(held, where)), held(slope)) for where, _, slope in self._slopes[0])

    @property
    def kinks(self) -> tuple[Kink, ...]:
        held = self._as_held
        return tuple(Kink(tuple(map(held, where)), *map(held, rest)) for where, *rest in self._slopes[1])

    _computed = ("slopes", "kinks", "steps")
    _report = report.rule

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle what the rule is built from, since sympy would rewrite its cases as it loaded them."""
        return rule_of, (self.derivation, self.symbols)

    def _kernel(self, of: str, backend: Backend | None) -> Any:
        from minimaxlp.numeric.kernels.compiling import chosen_backend
        from minimaxlp.numeric.kernels.rules import kernel_of

        return kernel_of(self.derivation, of, chosen_backend(backend))

    def kernel(self, backend: Backend | None = None) -> Any:
        """Return b* as a function of ``price``, ``centre``, ``radius`` and the loss's parameters.

        The backend is ``"numba"`` where that is installed, ``"numpy"``, ``"mpmath"`` or ``"exact"``.
        """
        if not self.proved:
            raise InputError("this rule could not be proved, so it is not compiled; add assumptions on its parameters")
        return self._kernel("rule", backend)

    def worst_case_kernel(self, backend: Backend | None = None) -> Any:
        """Return the penalty as a function of ``shift`` (b* less the centre), ``radius`` and the parameters."""
        return self._kernel("worst_case", backend)

    def write_proof(self, path: FilePath) -> None:
        """Write every obligation of the proof, in SMT-LIB."""
        _write_proof(self.derivation, path)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {unbroken(rule_cases(self.derivation, self.symbols))}$"

    def plot(self, path: FilePath | None = None, /, **values: Number) -> Any:
        """Draw the paper's Figure 1, and b* against the price. The radius and each parameter are 1 unless given."""
        from minimaxlp.figures import penalties

        names = ("radius", *(name.name for name in self.derivation.loss.parameters))
        if unknown := values.keys() - set(names):
            raise InputError(f"the figure takes {', '.join(names)}, and not {min(unknown)}")
        radius, *parameters = (number(f"the {name}", values.get(name, 1)) for name in names)
        if not radius or not self.proved:
            raise InputError("the figure needs a proved rule and a radius above 0")
        Choice(self.derivation.loss, Fraction(1), {}).check(parameters)
        return penalties.of_rule(self.derivation, self.symbols, radius, parameters).finished(path)


@dataclass(frozen=True)
class Pivot(Record):
    """One step of the simplex method.

    The ``objective`` after it is the model's own in phase 2, and the sum of the artificial variables in phase 1.
    """

    phase: int
    enters: str
    leaves: str
    objective: Fraction


@dataclass(frozen=True)
class Worked(_Stepped):
    """The derivation for one model, with the results that it leads to. A large model has no ``tableau``."""

    solution: Optimal
    tolerance: Tolerance
    plan: Plan | Infeasible | Unbounded | None
    pivots: tuple[Pivot, ...] | None
    tableau: Tableau | None = context()
    stages: Sequence[Stage] = context()
    dual: tuple[Model, list[Priced]] | None = context()
    derivation: Derivation | None = context()
    symbols: Symbols = context()

    @property
    def shows_pivots(self) -> bool:
        return self.pivots is not None

    @property
    def exit_status(self) -> int:
        return self.plan.exit_status if self.plan else 0

    _report = worked.worked

    def write_proof(self, path: FilePath) -> None:
        """Write every obligation in the proof of the penalty's rule, in SMT-LIB."""
        if self.derivation is None:
            raise InputError(f"only the rule of a penalty or a loss has a proof to write; leave out {option('proof')}")
        _write_proof(self.derivation, path)

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the figure of the plan if there is one, else that of the tolerance."""
        return (self.plan if isinstance(self.plan, Plan) else self.tolerance).plot(path)


def rule_of(derivation: Derivation, symbols: Symbols) -> Rule:
    """Return the result for a derivation, in these symbols."""
    with without_collection():
        found = derivation.rule, derivation.worst_case, derivation.loss.expression
        _ = derivation.printed  # The printed form is found here, while the time limit still holds.
    rule, worst_case, loss = map(symbols.renamed, found)
    assumptions = tuple(map(symbols.renamed, derivation.assumptions))
    return Rule(rule, worst_case, derivation.proved, loss, assumptions, derivation, symbols)
