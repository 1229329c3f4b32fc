"""The result of ``formulas`` for a model with symbols."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.commands.formulas import cases_report
from minimaxlp.commands.formulas.records import CaseWithoutOptimum, Evidence, OptimalCase, Proposition, in_symbols
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.inputs.types import Backend
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.records import context
from minimaxlp.outputs.result import Result

FormulaName = Literal["objective", "x", "prices", "b_star"]


@dataclass(frozen=True)
class ByCases(Result):
    """A solution or a plan by ``cases``, which share only borders.

    If it is ``complete``, all values that meet the ``assumptions`` lie in one of those, or in one ``outside``.
    ``statics`` has a verdict for each quantity and each symbol if that was asked for, and ``propositions`` the reasons.
    """

    symbols: tuple[sympy.Symbol, ...]
    assumptions: tuple[sympy.Basic, ...]
    cases: tuple[OptimalCase, ...]
    outside: tuple[CaseWithoutOptimum, ...]
    complete: bool
    problem: SymbolicProblem = context()
    evidence: Sequence[Sequence[Evidence]] = context()  # It has the pieces of each case, and then of each outside.
    timed_out: bool = False
    statics: Mapping[str, Mapping[str, str]] | None = None
    propositions: tuple[Proposition, ...] | None = None

    _report = cases_report.by_cases
    _sheets = cases_report.by_cases_sheets

    @property
    def exit_status(self) -> int:
        return 3 if self.timed_out else 0

    @property
    def provisional(self) -> tuple[str, ...]:
        return () if self.complete else ("cases", "outside")

    @property
    def all_cases(self) -> list[OptimalCase | CaseWithoutOptimum]:
        """The cases with an optimum, and then those without."""
        return [*self.cases, *self.outside]

    def plain(self, node: sympy.Basic) -> sympy.Basic:
        """Return a formula or a condition in symbols that declare nothing, as a kernel or a prover must test that."""
        return in_symbols(node, {own: name for name, own in self.problem.own_symbols.items()})

    def _keys(self, name: str) -> Sequence[str | None]:
        """Return the columns or the rows that a formula of this name is given for. The objective has the key None."""
        program, plan = self.problem.program, self.problem.plan
        keys: dict[str, Sequence[str | None]] = {"objective": [None], "x": program.column_names}
        keys |= {"prices": program.row_names} | ({"b_star": plan.planned_names} if plan else {})
        if name not in keys:
            raise InputError(f"there is no formula {quoted(str(name))}{suggestion(str(name), keys)}")
        return keys[name]

    def branches(self, name: str, key: str | None = None) -> list[tuple[sympy.Expr, list[sympy.Basic]]]:
        """Return one formula of each case with that case's conditions, in ``plain`` symbols."""
        return [
            (self.plain(case[name] if key is None else case[name][key]), list(map(self.plain, case.conditions)))
            for case in self.cases
        ]

    def piecewise(self, name: FormulaName = "objective", key: str | None = None) -> sympy.Piecewise:
        """Return ``"objective"``, or the ``"x"``, ``"prices"`` or ``"b_star"`` of that key. It is NaN in no case."""
        values = (case[name] if key is None else case[name][key] for case in self.cases)
        branches = [(value, sympy.And(*case.conditions)) for value, case in zip(values, self.cases)]
        return sympy.Piecewise(*branches, (sympy.nan, True), evaluate=False)

    def kernel(self, name: FormulaName = "objective", backend: Backend | None = None) -> Any:
        """Return a function of the symbols by name. It broadcasts, and is NaN where no case holds.

        ``"x"``, ``"prices"`` and ``"b_star"`` run along a last axis.
        """
        from minimaxlp.numeric.kernels.rules import Stacked, kernel_of_cases

        symbols, assumptions = self.problem.symbols, self.problem.assumptions
        kernels = [kernel_of_cases(self.branches(name, key), symbols, assumptions, backend) for key in self._keys(name)]
        return kernels[0] if name == "objective" else Stacked(kernels)

    def write_proof(self, path: FilePath) -> None:
        """Write SMT-LIB that states each case, the cover and the statics. A solver answers ``unsat`` to all of it."""
        from minimaxlp.commands.formulas.obligations import proof_text

        write_text(path, proof_text(self))

    def write_code(self, path: FilePath) -> None:
        """Write the policy as one function of C99."""
        from minimaxlp.numeric.kernels.c_cases import c_code

        vectors = [name for name in ("x", "b_star") if name == "x" or self.problem.plan]
        outputs = {name: {str(key): self.branches(name, key) for key in self._keys(name)} for name in vectors}
        problem = self.problem
        write_text(path, c_code(self.branches("objective"), outputs, problem.symbols, problem.assumptions))

    def plot(self, path: FilePath | None = None, /, **values: Number) -> Any:
        """Draw the policy over one symbol, or its cases over two. Each other symbol needs one of the ``values``."""
        from minimaxlp.figures import policies

        return policies.policy(self, {**self.problem.values, **values}).finished(path)
