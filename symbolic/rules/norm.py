"""The rule for the norm (5), which couples the rows by one number.

For any T >= 0 and order l > 1, ``T`` is the least of ``T^l/(l·N^(l-1)) + (l-1)·N/l`` over N > 0, at N = T. Take for T
the norm of the worst errors. Then for a fixed N the plan separates by row, each with the loss ``w·|e|^l/(l·N^(l-1))``.
"""

from fractions import Fraction
from functools import lru_cache

import sympy

from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.logic.prover import Obligation, decide
from minimaxlp.symbolic.rules.derivation import Derivation, with_obligations
from minimaxlp.symbolic.rules.losses import ERROR, Loss

NORM, WEIGHT, TOTAL = symbol("norm"), symbol("weight"), symbol("T")


def bound_on(total: sympy.Expr, norm: sympy.Expr, order: sympy.Expr) -> sympy.Expr:
    """Return the upper bound on T that a guess N gives. It is linear in ``T^l``, which is a sum over the rows."""
    return total**order / (order * norm ** (order - 1)) + (order - 1) * norm / order


def norm_loss(order: Fraction) -> Loss:
    """Return the loss of one row for a fixed N."""
    power = rational(order)
    return Loss(
        "norm", WEIGHT * abs(ERROR) ** power / (power * NORM ** (power - 1)), conditions=(NORM > 0,), order=order
    )


@lru_cache(maxsize=16)
def derive_norm_rule(order: Fraction) -> Derivation:
    """Return the rule of one row, with the further proof that the norm is the least of its bound.

    The bound is homogeneous of degree one in T and N together, so it is enough to prove it for N = 1.
    """
    one = sympy.S.One
    is_tight = sympy.Eq(bound_on(one, one, rational(order)), 1, evaluate=False)
    is_bound = sympy.Ge(bound_on(TOTAL, one, rational(order)), TOTAL, evaluate=False)
    coupling = Obligation(
        "the norm is the least of its bound over N", decide(sympy.And(is_tight, is_bound, evaluate=False), [TOTAL >= 0])
    )
    return with_obligations(norm_loss(order), (coupling,))
