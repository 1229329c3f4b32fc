"""Straight-line Python from a sympy expression, for one element (numba) or for a block of them (numpy).

Only generated names and numbers enter the source, never a user's text.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy

from minimaxlp.numeric.kernels.compiling import function, fused


def _is_power_of_two(number: Any) -> bool:
    return number.is_Rational and abs(number.p * number.q).bit_count() == 1


def _is_exact(node: Any) -> bool:
    """Whether floating point computes it without rounding."""
    if node.is_Rational:
        return node.q.bit_count() == 1 and node.p.bit_length() <= 53
    if node.is_Mul:
        return len(node.args) == 2 and _is_power_of_two(node.args[0]) and _is_exact(node.args[1])
    return node.is_Symbol or (isinstance(node, sympy.Abs | sympy.Min | sympy.Max) and all(map(_is_exact, node.args)))


def _is_rounded_once(node: Any) -> bool:
    """Whether floating point gives the nearest double. Rounding is monotone, so two such values never swap order."""
    if isinstance(node, sympy.Abs | sympy.Min | sympy.Max):
        return all(map(_is_rounded_once, node.args))
    if node.is_Add or node.is_Mul:
        operands = [part for part in node.args if node.is_Add or not _is_power_of_two(part)]
        return (
            _is_rounded_once(operands[0])
            if len(operands) == 1
            else len(operands) == 2 and all(map(_is_exact, operands))
        )
    return node.is_Atom


def _blend(condition: Any, then: Any, otherwise: Any) -> Any:
    """``np.where`` without its branch, which a long random mask mispredicts."""
    if np.ndim(condition) == 0 or len(condition) < 1024:
        return np.where(condition, then, otherwise)
    then, otherwise = np.asarray(then).view(np.int64), np.asarray(otherwise).view(np.int64)
    bits = (then ^ otherwise) * condition
    bits ^= otherwise
    return bits.view(np.float64)


_FUNCTIONS = ("sqrt", "exp", "log", "cosh", "sinh", "tanh")
NAMESPACE = {"np": np, "nan": math.nan, "inf": math.inf, "blend": _blend} | {
    name: getattr(np, name) for name in _FUNCTIONS
}
# For plain Python floats, where an overflow or an undefined value raises.
SCALAR_NAMESPACE = NAMESPACE | {name: getattr(math, name) for name in _FUNCTIONS}


class Emitter:
    """``lines`` grows by one assignment for each distinct operation."""

    def __init__(self, names: Mapping[sympy.Symbol, str], scalar: bool) -> None:
        self._names, self._scalar = names, scalar
        self._assigned: dict[str, str] = {}
        self.lines: list[str] = []

    def let(self, code: str) -> str:
        if code not in self._assigned:
            self._assigned[code] = f"t{len(self._assigned)}"
            self.lines.append(f"{self._assigned[code]} = {code}")
        return self._assigned[code]

    def fold(self, operator: str, operands: list[str]) -> str:
        return reduce(lambda left, right: self.let(f"{left} {operator} {right}"), operands)

    def select(self, condition: str, then: str, otherwise: str) -> str:
        return self.let(
            f"{then} if {condition} else {otherwise}" if self._scalar else f"blend({condition}, {then}, {otherwise})"
        )

    def _extreme(self, largest: bool, operands: list[str]) -> str:
        function = ("max" if largest else "min") if self._scalar else ("np.maximum" if largest else "np.minimum")
        return reduce(lambda left, right: self.let(f"{function}({left}, {right})"), operands)

    def _product(self, node: Any) -> str:
        above: list[str] = []
        below: list[str] = []
        coefficient, factors = node.as_coeff_mul()
        for factor in factors:
            base, exponent = factor.as_base_exp()
            operand = self.value(base) if exponent.q == 1 else self.let(f"sqrt({self.value(base)})")
            (above if exponent > 0 else below).extend([operand] * abs(exponent.p))
        # The constant goes first: a power of two then scales exactly, and the product is rounded once.
        if coefficient != 1 or not above:
            above.insert(0, self.value(coefficient))
        return self.fold("/", [self.fold("*", above), self.fold("*", below)]) if below else self.fold("*", above)

    def value(self, node: Any) -> str:
        if node.is_Symbol:
            return self.let(self._names[node])
        if node.is_Number:
            return f"({float(node)!r})"
        if node.is_Add:
            total, *terms = sorted(node.args, key=lambda term: term.could_extract_minus_sign())
            code = self.value(total)
            for term in terms:
                code = (
                    self.fold("-", [code, self.value(-term)])
                    if term.could_extract_minus_sign()
                    else self.fold("+", [code, self.value(term)])
                )
            return code
        if node.is_Mul or node.is_Pow:
            return self._product(node)
        if isinstance(node, sympy.sign):
            inner = self.value(node.args[0])
            return self.let(f"1.0 * ({inner} > 0) - 1.0 * ({inner} < 0)")
        if isinstance(node, sympy.Abs):
            return self.let(f"abs({self.value(node.args[0])})")
        if isinstance(node, sympy.Max | sympy.Min):
            return self._extreme(isinstance(node, sympy.Max), [self.value(part) for part in node.args])
        if isinstance(node, sympy.Piecewise):
            # The branches are known to cover everything, so the last needs no test.
            code = self.value(node.args[-1].expr)
            for branch, condition in reversed(node.args[:-1]):
                code = self.select(self.value(condition), self.value(branch), code)
            return code
        return self._condition(node)

    def _condition(self, node: Any) -> str:
        if node.is_Relational:
            return self.fold(node.rel_op, [self.value(node.lhs), self.value(node.rhs)])
        if isinstance(node, sympy.And | sympy.Or):
            return self.fold("&" if isinstance(node, sympy.And) else "|", [self.value(part) for part in node.args])
        return str(bool(node)) if not node.args else self._condition(node.to_nnf())

    def _magnitude(self, node: Any) -> str:
        """The rounding error of the node is a small multiple of this times the unit roundoff."""
        if node.is_Atom:
            return self.let(f"abs({self.value(node)})")
        if not node.is_Pow:
            return self.fold("*" if node.is_Mul else "+", [self._magnitude(part) for part in node.args])
        base = self._magnitude(node.base)
        if node.exp.is_Integer and node.exp > 0:
            return self.fold("*", [base] * node.exp.p)
        growth = self.let(f"{base} / {self._extreme(True, [self.let(f'abs({self.value(node.base)})'), '1e-300'])}")
        return self.let(f"abs({self.value(node)}) * {growth}")

    def doubt(self, comparison: Any) -> str | None:
        """Where rounding may have decided the comparison; None if it never can."""
        left, right = comparison.args
        if all(map(_is_exact, comparison.args)):
            return None
        if all(map(_is_rounded_once, comparison.args)):
            if 0 in (left, right):
                return None
            return self.fold(
                "&",
                [self.fold("==", [self.value(left), self.value(right)]), self.fold("!=", [self.value(left), "0.0"])],
            )
        distance = self.let(f"abs({self.value(left)} - {self.value(right)}) * {2.0**45}")
        return self.fold("<", [distance, self.fold("+", [self._magnitude(left), self._magnitude(right)])])


def elementwise(
    emitter_type: Any, symbols: Sequence[Any], write: Callable[[Any], str], is_fused: bool
) -> Callable[..., Any]:
    """``block(out, *inputs)`` from the code that ``write`` gives an emitter: one loop for numba, or else for numpy."""
    arguments = [f"a{index}" for index in range(len(symbols))]
    emitter = emitter_type({name: f"{a}[i]" if is_fused else a for name, a in zip(symbols, arguments)}, is_fused)
    value = write(emitter)
    if not is_fused:
        return function(["out", *arguments], [*emitter.lines, f"out[...] = {value}"], NAMESPACE)
    body = ["for i in range(out.size):", *(f"    {line}" for line in (*emitter.lines, f"out[i] = {value}")), "return 0"]
    return fused(function(["out", *arguments], body, NAMESPACE), len(arguments), dimensions=1)
