"""A statement and its assumptions, from text, from sympy or from both."""

from minimaxlp.inputs.amounts import as_list
from minimaxlp.inputs.types import Conditions, Expression
from minimaxlp.symbolic.logic.parser import sign_assumptions, to_condition
from minimaxlp.symbolic.logic.prover import Claim
from minimaxlp.symbolic.logic.user_symbols import UserSymbols, with_exact_floats


def read_statement(written: Expression, assume: Conditions) -> Claim:
    """Return the claim as it was written, in the user's own symbols and with exact numbers.

    A name in text means the user's sympy symbol of that name, if there is one. What those symbols declare of their
    signs is assumed too.
    """
    given = [written, *as_list(assume)]
    own = UserSymbols(given)
    statement, *assumptions = (own.restored(with_exact_floats(to_condition(node))) for node in given)
    declared = [sign for name in own.by_name.values() for sign in sign_assumptions(name)]
    return Claim(statement, (*assumptions, *declared))
