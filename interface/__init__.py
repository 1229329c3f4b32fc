"""Exact, proved minimax plans for linear programs whose right-hand side lies in intervals.

The names in ``__all__`` are the public interface. Each is imported on first use, so ``solve`` never waits for sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from minimaxlp.base.notebooks import latex_printers

__version__ = "0.4.0"

_HOME_OF = {
    **dict.fromkeys(
        ("InputError", "InputWarning", "MinimaxlpError", "NoOptimumError", "TimeLimitError"), "base.errors"
    ),
    **dict.fromkeys(("Infeasible", "Optimal", "Unbounded"), "commands.solve.result"),
    "Model": "lp.model",
    "Plan": "commands.plan.result",
    **{
        command: f"commands.{command}.function"
        for command in (
            *("audit", "derive", "extremes", "formulas", "fuzzy", "optimality", "parametric", "plan", "prove", "read"),
            *("regions", "regret", "sensitivity", "solve", "stability", "sweep", "tolerance", "verify"),
        )
    },
}


__all__ = sorted(_HOME_OF)


def _program_latex(model: "Model") -> str:
    from minimaxlp.commands.common.program import notebook_latex

    return notebook_latex(model)


def _symbolic_latex(model: "SymbolicModel") -> str:
    from minimaxlp.commands.formulas.cases_report import notebook_latex

    return notebook_latex(model)


latex_printers.update(Model=_program_latex, SymbolicModel=_symbolic_latex)

if TYPE_CHECKING:
    from minimaxlp.base.errors import InputError as InputError
    from minimaxlp.base.errors import InputWarning as InputWarning
    from minimaxlp.base.errors import MinimaxlpError as MinimaxlpError
    from minimaxlp.base.errors import NoOptimumError as NoOptimumError
    from minimaxlp.base.errors import TimeLimitError as TimeLimitError
    from minimaxlp.commands.audit.function import audit as audit
    from minimaxlp.commands.derive.function import derive as derive
    from minimaxlp.commands.extremes.function import extremes as extremes
    from minimaxlp.commands.formulas.function import formulas as formulas
    from minimaxlp.commands.fuzzy.function import fuzzy as fuzzy
    from minimaxlp.commands.optimality.function import optimality as optimality
    from minimaxlp.commands.parametric.function import parametric as parametric
    from minimaxlp.commands.plan.function import plan as plan
    from minimaxlp.commands.plan.result import Plan as Plan
    from minimaxlp.commands.prove.function import prove as prove
    from minimaxlp.commands.read.function import read as read
    from minimaxlp.commands.regions.function import regions as regions
    from minimaxlp.commands.regret.function import regret as regret
    from minimaxlp.commands.sensitivity.function import sensitivity as sensitivity
    from minimaxlp.commands.solve.function import solve as solve
    from minimaxlp.commands.solve.result import Infeasible as Infeasible
    from minimaxlp.commands.solve.result import Optimal as Optimal
    from minimaxlp.commands.solve.result import Unbounded as Unbounded
    from minimaxlp.commands.stability.function import stability as stability
    from minimaxlp.commands.sweep.function import sweep as sweep
    from minimaxlp.commands.tolerance.function import tolerance as tolerance
    from minimaxlp.commands.verify.function import verify as verify
    from minimaxlp.lp.model import Model as Model
    from minimaxlp.lp.model import SymbolicModel
else:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'minimaxlp' has no attribute {name!r}")
        return getattr(import_module(f"minimaxlp.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
