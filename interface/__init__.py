"""Exact, proved minimax plans for linear programs whose right-hand side lies in intervals.

The names in ``__all__`` are the public interface. Each is imported on first use, so ``solve`` never waits for sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_HOMES = {
    "base.errors": ("InputError", "InputWarning", "MinimaxlpError", "NoOptimumError", "TimeLimitError"),
    "lp.model": ("Model",),
    "api.auditing": ("audit",),
    "api.deriving": ("derive",),
    "api.formulas": ("formulas",),
    "api.fuzzy": ("fuzzy",),
    "api.interval_programs": ("extremes", "optimality", "regret"),
    "api.models": ("read",),
    "api.parametric": ("parametric",),
    "api.planning": ("Plan", "plan"),
    "api.proving": ("prove",),
    "api.regions": ("regions",),
    "api.sensitivity": ("sensitivity",),
    "api.solving": ("Infeasible", "Optimal", "Unbounded", "solve"),
    "api.stability": ("stability",),
    "api.sweeping": ("sweep",),
    "api.tolerance": ("tolerance",),
    "api.verifying": ("verify",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)

if TYPE_CHECKING:
    from minimaxlp.api.auditing import audit as audit
    from minimaxlp.api.deriving import derive as derive
    from minimaxlp.api.formulas import formulas as formulas
    from minimaxlp.api.fuzzy import fuzzy as fuzzy
    from minimaxlp.api.interval_programs import extremes as extremes
    from minimaxlp.api.interval_programs import optimality as optimality
    from minimaxlp.api.interval_programs import regret as regret
    from minimaxlp.api.models import read as read
    from minimaxlp.api.parametric import parametric as parametric
    from minimaxlp.api.planning import Plan as Plan
    from minimaxlp.api.planning import plan as plan
    from minimaxlp.api.proving import prove as prove
    from minimaxlp.api.regions import regions as regions
    from minimaxlp.api.sensitivity import sensitivity as sensitivity
    from minimaxlp.api.solving import Infeasible as Infeasible
    from minimaxlp.api.solving import Optimal as Optimal
    from minimaxlp.api.solving import Unbounded as Unbounded
    from minimaxlp.api.solving import solve as solve
    from minimaxlp.api.stability import stability as stability
    from minimaxlp.api.sweeping import sweep as sweep
    from minimaxlp.api.tolerance import tolerance as tolerance
    from minimaxlp.api.verifying import verify as verify
    from minimaxlp.base.errors import InputError as InputError
    from minimaxlp.base.errors import InputWarning as InputWarning
    from minimaxlp.base.errors import MinimaxlpError as MinimaxlpError
    from minimaxlp.base.errors import NoOptimumError as NoOptimumError
    from minimaxlp.base.errors import TimeLimitError as TimeLimitError
    from minimaxlp.lp.model import Model as Model
else:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'minimaxlp' has no attribute {name!r}")
        return getattr(import_module(f"minimaxlp.{_HOME_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
