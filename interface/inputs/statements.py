"""A statement and its assumptions, from text, from sympy or from both."""

import sympy

from minimaxlp.inputs.amounts import as_list
from minimaxlp.inputs.types import Conditions, Expression
from minimaxlp.lp.rationals import to_fraction
from minimaxlp.symbolic.logic.parser import rational, sign_assumptions, to_condition
from minimaxlp.symbolic.logic.prover import Claim


def read_statement(written: Expression, assume: Conditions) -> Claim:
    """What sympy's symbols declare of their signs is assumed too."""
    nodes = [to_condition(written), *map(to_condition, as_list(assume))]
    floats = {atom: rational(to_fraction(float(atom))) for node in nodes for atom in node.atoms(sympy.Float)}
    symbols = set().union(*(node.free_symbols for node in nodes))
    if len({name.name for name in symbols}) < len(symbols):
        # Text and sympy were mixed: a name means one symbol, the one that declares the most.
        chosen = {name.name: name for name in sorted(symbols, key=lambda name: len(name.assumptions0))}
        floats |= {name: chosen[name.name] for name in symbols}
    with sympy.evaluate(False):
        statement, *assumptions = (node.xreplace(floats) for node in nodes) if floats else nodes
    declared = sign_assumptions(
        sympy.Tuple(*symbols & set().union(*(n.free_symbols for n in (statement, *assumptions))))
    )
    return Claim(statement, (*assumptions, *declared))
