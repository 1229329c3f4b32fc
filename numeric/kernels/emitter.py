"""Straight-line Python from a sympy expression, for one element (numba) or for a block of them (numpy).

Only generated names and numbers enter the source, never a user's text.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

import numpy as np
import sympy

from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.numeric.kernels.compiling import function, fused

# A loop is called as ``loop(out, *inputs)`` on arrays of doubles. A kernel's loop returns a true value if it has left
# a NaN where it was not sure.
Loop = Callable[..., object]


def _is_power_of_two(number: sympy.Expr) -> bool:
    return number.is_Rational and abs(number.p * number.q).bit_count() == 1


def _is_exact(node: sympy.Expr) -> bool:
    """Return whether floating point computes the expression from its inputs without any rounding."""
    if node.is_Rational:
        return node.q.bit_count() == 1 and node.p.bit_length() <= 53
    if node.is_Mul:
        return len(node.args) == 2 and _is_power_of_two(node.args[0]) and _is_exact(node.args[1])
    return node.is_Symbol or (isinstance(node, sympy.Abs | sympy.Min | sympy.Max) and all(map(_is_exact, node.args)))


def _is_rounded_once(node: sympy.Expr) -> bool:
    """Return whether floating point gives the double nearest to the expression's value.

    Rounding is monotone, so two such values may become equal but never swap their order. A product with a power of two
    does not count as a rounding.
    """
    if isinstance(node, sympy.Abs | sympy.Min | sympy.Max):
        return all(map(_is_rounded_once, node.args))
    if node.is_Add or node.is_Mul:
        operands = [part for part in node.args if node.is_Add or not _is_power_of_two(part)]
        if len(operands) == 1:
            return _is_rounded_once(operands[0])
        return len(operands) == 2 and all(map(_is_exact, operands))
    return node.is_Atom


def _blend(condition: Flags, then: Floats | float, otherwise: Floats | float) -> Floats:
    """Return ``np.where(condition, then, otherwise)``, without its branch, which a long random mask mispredicts.

    In bits, ``otherwise ^ (then ^ otherwise)`` is ``then``, and the condition switches that difference on or off.
    """
    if np.ndim(condition) == 0 or len(condition) < 1024:
        return np.where(condition, then, otherwise)
    then_bits = np.asarray(then).view(np.int64)
    otherwise_bits = np.asarray(otherwise).view(np.int64)
    bits = (then_bits ^ otherwise_bits) * condition
    bits ^= otherwise_bits
    return bits.view(np.float64)


_FUNCTIONS = ("sqrt", "exp", "log", "cosh", "sinh", "tanh")
NAMESPACE = {"np": np, "nan": math.nan, "inf": math.inf, "blend": _blend} | {
    name: getattr(np, name) for name in _FUNCTIONS
}
# This one is for plain Python floats, where an overflow or an undefined value raises.
SCALAR_NAMESPACE = NAMESPACE | {name: getattr(math, name) for name in _FUNCTIONS}


class Emitter:
    """Writes expressions as ``lines`` of Python, with one assignment for each distinct operation.

    ``names`` has the code that reads each symbol. The lines are for single numbers if ``scalar``, and else for arrays.
    To *emit* a value is to append the lines that compute it, and to return the variable or the literal that holds it.
    """

    def __init__(self, names: Mapping[sympy.Symbol, str], scalar: bool) -> None:
        self._names = names
        self._scalar = scalar
        self._assigned: dict[str, str] = {}
        self.lines: list[str] = []

    def let(self, code: str) -> str:
        """Return a variable that holds the value of this code. Code that was seen before is not computed again."""
        if code not in self._assigned:
            self._assigned[code] = f"t{len(self._assigned)}"
            self.lines.append(f"{self._assigned[code]} = {code}")
        return self._assigned[code]

    def fold(self, operator: str, operands: list[str]) -> str:
        """Emit the operands joined by a binary operator, from left to right."""
        return reduce(lambda left, right: self.let(f"{left} {operator} {right}"), operands)

    def select(self, condition: str, then: str, otherwise: str) -> str:
        """Emit a choice between two values, both of which are already computed."""
        if self._scalar:
            return self.let(f"{then} if {condition} else {otherwise}")
        return self.let(f"blend({condition}, {then}, {otherwise})")

    def _extreme(self, largest: bool, operands: list[str]) -> str:
        of_numbers, of_arrays = ("max", "np.maximum") if largest else ("min", "np.minimum")
        function = of_numbers if self._scalar else of_arrays
        return reduce(lambda left, right: self.let(f"{function}({left}, {right})"), operands)

    def _signed_sum(self, node: sympy.Expr) -> str:
        """Emit a sum, in which the negative terms come last and are subtracted, and so need no negation."""
        first, *terms = sorted(node.args, key=lambda term: term.could_extract_minus_sign())
        code = self.value(first)
        for term in terms:
            if term.could_extract_minus_sign():
                code = self.fold("-", [code, self.value(-term)])
            else:
                code = self.fold("+", [code, self.value(term)])
        return code

    def _product(self, node: sympy.Expr) -> str:
        """Emit a product of whole and half powers, by multiplications, square roots and one division at most."""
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

    def value(self, node: sympy.Basic) -> str:
        """Emit an expression or a condition, made of arithmetic, square roots, sign, Abs, Min, Max and Piecewise."""
        if node.is_Symbol:
            return self.let(self._names[node])
        if node.is_Number:
            return f"({float(node)!r})"
        if node.is_Add:
            return self._signed_sum(node)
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

    def _condition(self, node: sympy.Basic) -> str:
        """Emit a condition. ``&`` and ``|`` join its parts, as they serve both single truths and arrays."""
        if node.is_Relational:
            return self.fold(node.rel_op, [self.value(node.lhs), self.value(node.rhs)])
        if isinstance(node, sympy.And | sympy.Or):
            return self.fold("&" if isinstance(node, sympy.And) else "|", [self.value(part) for part in node.args])
        return self._condition(node.to_nnf()) if node.args else str(bool(node))

    def are_ordinary(self, symbols: Sequence[sympy.Symbol], limit: float) -> list[str]:
        """Emit a test for each input: that it is zero, or lies between ``1 / limit`` and ``limit`` in size."""
        sizes = [self.let(f"abs({self.value(name)})") for name in symbols]
        return [self.let(f"({size} < {limit}) & (({size} > {1 / limit}) | ({size} == 0))") for size in sizes]

    def _magnitude(self, node: sympy.Expr) -> str:
        """Emit a size such that the node's rounding error is a small multiple of it times the unit roundoff.

        It is the node's value with every term taken positive, so that nothing cancels.
        """
        if node.is_Atom:
            return self.let(f"abs({self.value(node)})")
        if not node.is_Pow:
            return self.fold("*" if node.is_Mul else "+", [self._magnitude(part) for part in node.args])
        base = self._magnitude(node.base)
        if node.exp.is_Integer and node.exp > 0:
            return self.fold("*", [base] * node.exp.p)
        # A root or a divisor passes on the relative error of its base, which cancellation has raised by this factor.
        base_size = self._extreme(True, [self.let(f"abs({self.value(node.base)})"), "1e-300"])
        growth = self.let(f"{base} / {base_size}")
        return self.let(f"abs({self.value(node)}) * {growth}")

    def doubt(self, comparison: sympy.Rel) -> str | None:
        """Emit a test of whether rounding may have decided the comparison, or return None if it never can.

        Sides that are each rounded once keep their order, so only their equality is in doubt. Otherwise the comparison
        is in doubt if the sides differ by less than 2**-45 of their magnitudes, which is 256 times the unit roundoff.
        """
        left, right = comparison.args
        if all(map(_is_exact, comparison.args)):
            return None
        if all(map(_is_rounded_once, comparison.args)):
            if 0 in (left, right):
                return None
            are_equal = self.fold("==", [self.value(left), self.value(right)])
            return self.fold("&", [are_equal, self.fold("!=", [self.value(left), "0.0"])])
        distance = self.let(f"abs({self.value(left)} - {self.value(right)}) * {2.0**45}")
        return self.fold("<", [distance, self.fold("+", [self._magnitude(left), self._magnitude(right)])])


E = TypeVar("E", bound=Emitter)


def elementwise(
    make_emitter: Callable[[Mapping[sympy.Symbol, str], bool], E],
    symbols: Sequence[sympy.Symbol],
    write: Callable[[E], str],
    is_fused: bool,
) -> Loop:
    """Return ``block(out, *inputs)``, which has an input for each symbol and fills ``out`` with what ``write`` emits.

    If ``is_fused``, it is one loop in machine code, and otherwise a numpy call for each operation.
    """
    arguments = [f"a{index}" for index in range(len(symbols))]
    index = "[i]" if is_fused else ""
    emitter = make_emitter({name: argument + index for name, argument in zip(symbols, arguments)}, is_fused)
    value = write(emitter)
    if not is_fused:
        return function(["out", *arguments], [*emitter.lines, f"out[...] = {value}"], NAMESPACE)
    body = [f"    {line}" for line in (*emitter.lines, f"out[i] = {value}")]
    loop = function(["out", *arguments], ["for i in range(out.size):", *body, "return 0"], NAMESPACE)
    return fused(loop, len(arguments), dimensions=1)
