"""``audit``: a verdict on each claim of a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from minimaxlp.answers.audit import audit_of
from minimaxlp.api.derive import derive
from minimaxlp.api.extremes import extremes
from minimaxlp.api.formulas import formulas
from minimaxlp.api.fuzzy import fuzzy
from minimaxlp.api.optimality import optimality
from minimaxlp.api.parametric import parametric
from minimaxlp.api.plan import plan
from minimaxlp.api.regions import regions
from minimaxlp.api.regret import regret
from minimaxlp.api.sensitivity import sensitivity
from minimaxlp.api.solve import solve
from minimaxlp.api.stability import stability
from minimaxlp.api.tolerance import tolerance
from minimaxlp.api.verify import verify
from minimaxlp.base.errors import naming_flags
from minimaxlp.base.files import FilePath
from minimaxlp.cli.runs import read_run
from minimaxlp.inputs.claims import read_claims
from minimaxlp.inputs.models import seconds
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.published import Published, command, publish
from minimaxlp.reports import audit as reports
from minimaxlp.results import audit as results
from minimaxlp.results.records import Result

_RUNNABLE: tuple[Callable[..., Result], ...] = (
    *(solve, verify, sensitivity, tolerance, stability, parametric, fuzzy, plan, derive, formulas),
    *(regions, regret, optimality, extremes),
)


class Audit(Published, results.Audit):
    _report = reports.audit
    _sheets = reports.audit_sheets


def _answer(folder: Path, line: str, model: Path | None) -> Result:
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
    return publish(audit_of(read_claims(claims), run, seconds(time_limit)), Audit)
