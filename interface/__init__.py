"""Exact, proved minimax plans for linear programs whose right-hand side lies in intervals.

The names in ``__all__`` are the public interface. Each is imported on first use, so ``solve`` never waits for sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from minimaxlp.base.notebooks import latex_printers

__version__ = "0.3.0"

_HOME_OF = {
    **dict.fromkeys(
        ("InputError", "InputWarning", "MinimaxlpError", "NoOptimumError", "TimeLimitError"), "base.errors"
    ),
    **dict.fromkeys(("Infeasible", "Optimal", "Unbounded"), "api.solve"),
    "Model": "lp.model",
    "Plan": "api.plan",
    **{
        command: f"api.{command}"
        for command in (
            *("audit", "derive", "extremes", "formulas", "fuzzy", "optimality", "parametric", "plan", "prove", "read"),
            *("regions", "regret", "sensitivity", "solve", "stability", "sweep", "tolerance", "verify"),
        )
    },
}


__all__ = sorted(_HOME_OF)


def _program_latex(model: "Model") -> str:
    from minimaxlp.reports.program import notebook_latex

    return notebook_latex(model)


def _symbolic_latex(model: "SymbolicModel") -> str:
    from minimaxlp.reports.by_cases import notebook_latex

    return notebook_latex(model, model.expressions)


latex_printers.update(Model=_program_latex, SymbolicModel=_symbolic_latex)

if TYPE_CHECKING:
    from minimaxlp.api.audit import audit as audit
    from minimaxlp.api.derive import derive as derive
    from minimaxlp.api.extremes import extremes as extremes
    from minimaxlp.api.formulas import formulas as formulas
    from minimaxlp.api.fuzzy import fuzzy as fuzzy
    from minimaxlp.api.optimality import optimality as optimality
    from minimaxlp.api.parametric import parametric as parametric
    from minimaxlp.api.plan import Plan as Plan
    from minimaxlp.api.plan import plan as plan
    from minimaxlp.api.prove import prove as prove
    from minimaxlp.api.read import read as read
    from minimaxlp.api.regions import regions as regions
    from minimaxlp.api.regret import regret as regret
    from minimaxlp.api.sensitivity import sensitivity as sensitivity
    from minimaxlp.api.solve import Infeasible as Infeasible
    from minimaxlp.api.solve import Optimal as Optimal
    from minimaxlp.api.solve import Unbounded as Unbounded
    from minimaxlp.api.solve import solve as solve
    from minimaxlp.api.stability import stability as stability
    from minimaxlp.api.sweep import sweep as sweep
    from minimaxlp.api.tolerance import tolerance as tolerance
    from minimaxlp.api.verify import verify as verify
    from minimaxlp.base.errors import InputError as InputError
    from minimaxlp.base.errors import InputWarning as InputWarning
    from minimaxlp.base.errors import MinimaxlpError as MinimaxlpError
    from minimaxlp.base.errors import NoOptimumError as NoOptimumError
    from minimaxlp.base.errors import TimeLimitError as TimeLimitError
    from minimaxlp.lp.model import Model as Model
    from minimaxlp.lp.model import SymbolicModel
else:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'minimaxlp' has no attribute {name!r}")
        return getattr(import_module(f"minimaxlp.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
