"""A point at which a statement fails or is undefined, and what the statement's parts are worth there.

z3 finds points whose coordinates are algebraic numbers. sympy computes well with fractions and a few radicals, but it
cannot tell that ``x**3 + x`` is exactly 3 at a root of that equation. So at such a point z3 does the arithmetic.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import sympy
import z3

from minimaxlp.lp.rationals import parse_number
from minimaxlp.symbolic.logic.expansion import MAX_TERMS, expanded_terms
from minimaxlp.symbolic.logic.smt import Translator
from minimaxlp.symbolic.logic.user_symbols import replaced


def exact_number(value: z3.ArithRef) -> sympy.Expr:
    """Return a number of z3's as a fraction, in radicals, or as a ``CRootOf`` of its minimal polynomial."""
    if z3.is_rational_value(value):
        return sympy.Rational(parse_number(value.as_string()))
    coefficients = [exact_number(coefficient) for coefficient in reversed(value.poly())]
    distinct_roots = sympy.Poly(coefficients, sympy.Symbol("x")).real_roots(multiple=False)
    root, _multiplicity = distinct_roots[value.index() - 1]
    return root


class Point:
    """Exact ``values`` of a statement's symbols, with which sympy can compute."""

    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        self.values = values

    def _substituted(self, node: sympy.Basic) -> sympy.Basic:
        """Return the node at this point. Only the branch taken is evaluated, as another may divide by zero here."""
        if isinstance(node, sympy.Piecewise):
            taken = (value for value, condition in node.args if self._substituted(condition))
            return self._substituted(next(taken, sympy.nan))
        if not node.args:
            return self.values.get(node, node)
        return node.func(*map(self._substituted, node.args))

    def value_of(self, node: sympy.Expr) -> sympy.Expr:
        """Return the value of an expression, which is no finite real number if the expression is undefined here."""
        value = self._substituted(node)
        return sympy.expand(value) if expanded_terms(value) <= MAX_TERMS else value

    def fails(self, comparison: sympy.Rel) -> bool:
        """Return whether the comparison is defined and false here."""
        return comparison.func(*map(self.value_of, comparison.args)) is sympy.false

    def failing_comparison(self, statement: sympy.Basic) -> tuple[sympy.Rel, sympy.Expr, sympy.Expr] | None:
        """Return the first comparison that is false here, and the values of its sides, for a statement that fails."""
        for node in sympy.preorder_traversal(statement):
            if getattr(node, "is_Relational", False):
                # sympy refuses to compare what is not real.
                with suppress(TypeError, ValueError):
                    if node is statement or self.fails(node):
                        return node, self.value_of(node.lhs), self.value_of(node.rhs)
        return None

    def why_undefined(self, statement: sympy.Basic) -> str:
        """Return the reason why the statement is undefined here, with the assumption that would exclude the point."""
        where = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        for node in sympy.postorder_traversal(statement):
            if isinstance(node, sympy.log) and (argument := self.value_of(node.args[0])).is_nonpositive:
                return f"it takes the logarithm of {node.args[0]}, which is {argument} at {where}"
            if getattr(node, "is_Pow", False) and node.exp.is_Rational:
                base = self.value_of(node.base)
                if node.exp < 0 and base.is_zero:
                    return f"it divides by {node.base}, which is zero at {where}; assume {node.base} != 0"
                if node.exp.q != 1 and base.is_negative:
                    return f"it takes a root of {node.base}, which is negative at {where}; assume {node.base} >= 0"
        # A derivative is a Piecewise of one branch, whose condition says where it exists.
        for node in sympy.preorder_traversal(statement):
            if isinstance(node, sympy.Piecewise) and len(node.args) == 1:
                for test in sympy.And.make_args(node.args[0].cond):
                    with suppress(TypeError, ValueError):
                        if test.is_Relational and self.fails(test):
                            needed = f"{test.lhs} {test.rel_op} {test.rhs}"
                            return f"a derivative or a Piecewise in it needs {needed}, which fails at {where}"
        if statement.has(sympy.Piecewise):
            return f"no branch of its Piecewise applies at {where}"
        return f"it is undefined at {where}"


class _AlgebraicPoint(Point):
    """A point with a coordinate that has no formula in radicals. z3's model gives the values there."""

    def __init__(self, values: Mapping[sympy.Symbol, sympy.Expr], model: z3.ModelRef, translator: Translator) -> None:
        super().__init__(values)
        self._model = model
        self._translator = translator

    def _evaluated(self, term: z3.ExprRef) -> z3.ExprRef:
        return self._model.eval(term, model_completion=True)

    def value_of(self, node: sympy.Expr) -> sympy.Expr:
        """Return the value as one algebraic number, or as a formula in the coordinates if its degree is too high."""
        numerator, denominator, defined = self._translator.term(node)
        if defined is not None and z3.is_false(self._evaluated(defined)):
            return sympy.nan
        value = self._evaluated(numerator if denominator is None else numerator / denominator)
        if z3.is_rational_value(value) or z3.is_algebraic_value(value):
            return exact_number(value)
        return replaced(node, self.values)

    def fails(self, comparison: sympy.Rel) -> bool:
        return z3.is_true(self._evaluated(self._translator.truth(comparison).fails))


def point_of(model: z3.ModelRef, symbols: Sequence[sympy.Symbol], translator: Translator) -> Point:
    """Return the point that a model of z3's gives to these symbols."""
    values = {
        name: exact_number(model.eval(translator.term(name).numerator, model_completion=True)) for name in symbols
    }
    if any(value.has(sympy.CRootOf) for value in values.values()):
        return _AlgebraicPoint(values, model, translator)
    return Point(values)
