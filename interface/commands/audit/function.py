"""``audit``: a verdict on each claim of a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from minimaxlp.base.errors import naming_flags
from minimaxlp.base.files import FilePath
from minimaxlp.commands.audit.answer import audit_of
from minimaxlp.commands.audit.result import Audit
from minimaxlp.commands.audit.runs import read_run
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.derive.function import derive
from minimaxlp.commands.extremes.function import extremes
from minimaxlp.commands.formulas.function import formulas
from minimaxlp.commands.fuzzy.function import fuzzy
from minimaxlp.commands.optimality.function import optimality
from minimaxlp.commands.parametric.function import parametric
from minimaxlp.commands.plan.function import plan
from minimaxlp.commands.regions.function import regions
from minimaxlp.commands.regret.function import regret
from minimaxlp.commands.sensitivity.function import sensitivity
from minimaxlp.commands.solve.function import solve
from minimaxlp.commands.stability.function import stability
from minimaxlp.commands.tolerance.function import tolerance
from minimaxlp.commands.verify.function import verify
from minimaxlp.inputs.claims import read_claims
from minimaxlp.inputs.models import seconds
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.result import Result

_RUNNABLE: tuple[Callable[..., Result], ...] = (
    *(solve, verify, sensitivity, tolerance, stability, parametric, fuzzy, plan, derive, formulas),
    *(regions, regret, optimality, extremes),
)


def _answer(folder: Path, line: str, model: Path | None) -> Result:
    """Return the result of a claim's command line. Its messages name flags, since that is what a claim holds."""
    functions = {function.__name__: function for function in _RUNNABLE}
    with naming_flags():
        name, keywords = read_run(line, functions, model, folder)
        return functions[name](**keywords)


@command
def audit(claims: FilePath, *, time_limit: Number | None = None) -> Audit:
    """Check a TOML file of claims: numbers that a command must give, and statements that must hold.

    Parameters
    ----------
    claims
        The file. Its models are read relative to it.
    time_limit
        Seconds for all the claims. What they leave no time for is undecided.

    Returns
    -------
    Audit
        A verdict for each claim, ``"holds"``, ``"refuted"`` or ``"undecided"``, with its evidence.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> from importlib.resources import files
    >>> mm.audit(files("minimaxlp.examples") / "paper.toml").all_hold
    False
    """
    run = partial(_answer, Path(claims).parent)
    return audit_of(read_claims(claims), run, seconds(time_limit))
