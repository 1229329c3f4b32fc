"""The rule for the norm (5), which couples the rows by one number.

For any T >= 0 and order l > 1, ``T`` is the least of ``T^l/(l·N^(l-1)) + (l-1)·N/l`` over N > 0, at N = T. Take for T
the norm of the worst errors. Then for a fixed N the plan separates by row, each with the loss ``w·|e|^l/(l·N^(l-1))``.
"""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.logic.prover import Obligation, decide
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.rules.losses import ERROR, Loss

NORM, WEIGHT, TOTAL = symbol("norm"), symbol("weight"), symbol("T")


def bound_on(total: Any, norm: Any, order: Any) -> Any:
    return total**order / (order * norm ** (order - 1)) + (order - 1) * norm / order


def norm_loss(order: Fraction) -> Loss:
    power = rational(order)
    return Loss(
        "norm", WEIGHT * abs(ERROR) ** power / (power * NORM ** (power - 1)), conditions=(NORM > 0,), order=order
    )


@lru_cache(maxsize=16)
def derive_norm_rule(order: Fraction) -> Derivation:
    """The bound is of degree one in T and N together, so it is proved for N = 1."""
    derivation, one = derive_rule(norm_loss(order)), sympy.S.One
    is_tight = sympy.Eq(bound_on(one, one, rational(order)), 1, evaluate=False)
    is_bound = sympy.Ge(bound_on(TOTAL, one, rational(order)), TOTAL, evaluate=False)
    coupling = Obligation(
        "the norm is the least of its bound over N", decide(sympy.And(is_tight, is_bound, evaluate=False), [TOTAL >= 0])
    )
    return replace(derivation, obligations=(*derivation.obligations, coupling))
