"""Where an expression is defined, and where it can be differentiated.

A divisor must not be 0, a root needs a base that is not negative, and a logarithm a positive argument. Where all that
holds, an expression without ``sign`` or ``Piecewise`` is continuous. It has derivatives of every order where, besides,
no base of a root is 0 and no ``Abs``, ``Max``, ``Min`` or ``sign`` is at its corner.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import sympy


class Requirement(NamedTuple):
    """The ``expression`` stands in this ``relation`` to 0."""

    expression: sympy.Expr
    relation: str


def requirements(node: sympy.Basic, smooth_in: sympy.Symbol | None = None) -> Iterator[Requirement]:
    """Yield the conditions under which the node is defined, the innermost first. A Piecewise is not looked into.

    With ``smooth_in``, the node is also differentiable in that variable. The base of a power whose exponent is no
    fraction is required to be positive, although 0 to a positive power is defined too.
    """
    if isinstance(node, sympy.Piecewise):
        return
    for part in node.args:
        yield from requirements(part, smooth_in)
    varies = smooth_in is not None and node.has(smooth_in)
    if isinstance(node, sympy.log):
        yield Requirement(node.args[0], ">")
    elif isinstance(node, sympy.Pow):
        if not node.exp.is_Integer:
            allows_zero = node.exp.is_Rational and node.exp > 0 and not varies
            yield Requirement(node.base, ">=" if allows_zero else ">")
        elif node.exp < 0:
            yield Requirement(node.base, "!=")
    elif varies and isinstance(node, sympy.Abs | sympy.sign):
        yield Requirement(node.args[0], "!=")
    elif varies and isinstance(node, sympy.Max | sympy.Min):
        for first, second in combinations(node.args, 2):
            if (first - second).has(smooth_in):
                yield Requirement(first - second, "!=")
