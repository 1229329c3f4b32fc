"""``prove``: a statement about all real numbers."""

import math

from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.prove.answer import proof_of
from minimaxlp.commands.prove.result import Proof
from minimaxlp.inputs.amounts import as_list
from minimaxlp.inputs.models import seconds
from minimaxlp.inputs.statements import read_statement
from minimaxlp.inputs.types import Conditions, Expression
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.files import Files
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS
from minimaxlp.symbolic.logic.user_symbols import UserSymbols


@command
def prove(
    statement: Expression,
    assume: Conditions = None,
    *,
    time_limit: Number | None = DEFAULT_SECONDS,
    proof: FilePath | None = None,
) -> Proof:
    """Prove a statement for all real values that meet the assumptions, or refute it with an exact counterexample.

    Parameters
    ----------
    statement
        Text or a sympy relation, of arithmetic, powers, Abs, Min, Max, Piecewise, exp, log, sqrt, cosh and
        derivatives. ``log(x, b)`` has the base b, and ``diff(f, x)`` is defined where f is differentiable. In text
        every name is a symbol, also ``pi``, ``e`` and ``E``. sympy's own ``pi`` and ``E`` are the constants.
    assume
        A condition, or several.
    time_limit
        Seconds, after which the verdict is ``"undecided"``.
    proof
        A file for the question in SMT-LIB, for another solver to answer.

    Returns
    -------
    Proof
        True only if the statement holds.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> mm.prove("Max(d + r, r - d) == Abs(d) + r").verdict
    'holds'
    """
    files = Files(proof=proof)
    allowed = seconds(time_limit)
    claim = read_statement(statement, assume)
    sympy_names = UserSymbols([statement, *as_list(assume)]).by_name
    return files.written(proof_of(claim, math.inf if allowed is None else allowed, sympy_names))
