"""``prove``: a statement about all real numbers."""

from minimaxlp.answers.prove import proof_of
from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.inputs.models import seconds
from minimaxlp.inputs.statements import read_statement
from minimaxlp.inputs.types import Conditions, Expression
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import Published, command, publish
from minimaxlp.reports import prove as reports
from minimaxlp.results import prove as results
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Decision, Obligation
from minimaxlp.symbolic.logic.smt import UnsupportedError
from minimaxlp.symbolic.logic.smtlib import smtlib_text


class Proof(Published, results.Proof):
    _report = reports.proof

    def write_proof(self, path: FilePath) -> None:
        """The question in SMT-LIB. Any solver answers ``unsat`` if the statement holds."""
        asked = Obligation("the statement holds", Decision(self.verdict, claims=(self.claim,)))
        try:
            write_text(path, smtlib_text(f"The verdict of minimaxlp on this statement: {self.verdict}.", [asked]))
        except UnsupportedError as error:
            raise InputError(f"{path} cannot be written: {error}") from None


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
        Text or a sympy relation, of arithmetic, powers, Abs, Min, Max, Piecewise, exp, log, sqrt and cosh.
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
    files, allowed = Files(proof=proof), seconds(time_limit)
    return files.written(
        publish(proof_of(read_statement(statement, assume), 10**6 if allowed is None else allowed), Proof)
    )
