"""A statement and its assumptions, from text, from sympy or from both."""

import sympy

from minimaxlp.inputs.amounts import as_list
from minimaxlp.inputs.types import Conditions, Expression
from minimaxlp.symbolic.logic.derivatives import derivative
from minimaxlp.symbolic.logic.parser import related, sign_assumptions, to_condition
from minimaxlp.symbolic.logic.prover import Claim
from minimaxlp.symbolic.logic.user_symbols import UserSymbols, with_exact_floats


def _spelt_out(node: sympy.Basic) -> sympy.Basic:
    """Return a tree of sympy's with its derivatives and its logarithms to a base in the forms that text gives them."""
    if not node.has(sympy.Derivative, sympy.log):
        return node
    if isinstance(node, sympy.Derivative):
        return derivative(_spelt_out(node.expr), *(item for pair in node.variable_count for item in pair))
    parts = tuple(map(_spelt_out, node.args))
    if isinstance(node, sympy.log) and len(parts) == 2:
        above, below = (sympy.log(part, evaluate=False) for part in parts)
        return sympy.Mul(above, sympy.Pow(below, -1, evaluate=False), evaluate=False)
    if parts == node.args:
        return node
    with sympy.evaluate(False):
        return node.func(*parts)


def _declared(name: sympy.Symbol) -> list[sympy.Rel]:
    """Return what a symbol declares of its sign. A positive whole number is at least 1."""
    return [related(name, ">=", 1)] if name.is_integer and name.is_positive else sign_assumptions(name)


def read_statement(written: Expression, assume: Conditions) -> Claim:
    """Return the claim as it was written, in the user's own symbols and with exact numbers.

    A name in text means the user's sympy symbol of that name, if there is one. What those symbols declare of their
    signs is assumed too.
    """
    given = [written, *as_list(assume)]
    own = UserSymbols(given)
    statement, *assumptions = (own.restored(_spelt_out(with_exact_floats(to_condition(node)))) for node in given)
    declared = [sign for name in own.by_name.values() for sign in _declared(name)]
    return Claim(statement, (*assumptions, *declared), written=(*given, *declared))
