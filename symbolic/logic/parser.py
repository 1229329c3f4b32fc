"""The one parser of users' expressions. It builds sympy trees and executes nothing.

Trees are left as written, since sympy would turn ``x/x`` into 1 and hide the division from the prover.
"""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.rationals import parse_number, to_fraction
from minimaxlp.symbolic.logic.enclosures import Root, Where

MAX_LENGTH = 20_000
MAX_DEPTH = 50
MAX_DEGREE = 100
MAX_BITS = 14_000

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*|\*\*|[<>=!]=|\S")
_ALIASES = {"^": "**", "=": "==", "&": "and", "~": "not", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "·": "*", "×": "*"}
_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "==": sympy.Eq, "!=": sympy.Ne}
_FUNCTIONS = {
    "Abs": sympy.Abs,
    "abs": sympy.Abs,
    "Min": sympy.Min,
    "min": sympy.Min,
    "Max": sympy.Max,
    "max": sympy.Max,
}
_ELEMENTARY = {"exp": sympy.exp, "log": sympy.log, "cosh": sympy.cosh, "sinh": sympy.sinh, "tanh": sympy.tanh}
_COMPARISONS = {"Eq": "==", "Ne": "!=", "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">="}
# With the number of conditions that each takes. 0 is any.
_CONNECTIVES = {"And": 0, "Or": 0, "Not": 1, "Implies": 2, "ITE": 3}
_CALLS = (*_FUNCTIONS, *_ELEMENTARY, "sqrt", "sign", "Piecewise", "Where", "Root", *_COMPARISONS, *_CONNECTIVES)
_CONSTANTS = {"True": sympy.true, "False": sympy.false}


class _Printer(sympy.printing.str.StrPrinter):
    def _print_Exp1(self, expr: Any) -> str:
        return "exp(1)"


def symbol(name: str) -> sympy.Symbol:
    return sympy.Symbol(name, real=True)


def rational(value: Fraction) -> sympy.Rational:
    return sympy.Rational(value.numerator, value.denominator)


def related(left: Any, relation: str, right: Any) -> Any:
    """The comparison as it is written. sympy would decide it where it can."""
    return sympy.Rel(left, right, relation, evaluate=False)


def as_text(node: sympy.Basic) -> str:
    """Text that both sympy and this parser read, to which ``E`` is a name like any other."""
    return _Printer().doprint(node)


def is_condition(node: sympy.Basic) -> bool:
    return not isinstance(node, sympy.Expr)


def _size(node: sympy.Basic) -> tuple[int, int]:
    """Bounds on the degree and on the bits of the numbers, were the expression multiplied out."""
    if node.is_Rational:
        return 0, max(node.p.bit_length(), node.q.bit_length())
    degrees, bits = zip(*map(_size, node.args)) if node.args else ((1,), (0,))
    if node.is_Pow and node.exp.is_Rational:
        times = max(abs(node.exp.p), node.exp.q)
        return degrees[0] * times, bits[0] * times
    return (sum(degrees), sum(bits)) if node.is_Mul else (max(degrees), max(bits) + 1)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(_ALIASES.get(match[0], match[0]), match.start()) for match in _TOKEN.finditer(text)]
        self.tokens.append(("", len(text)))
        self.index = self.depth = 0

    @property
    def current(self) -> str:
        return self.tokens[self.index][0]

    def error(self, cause: str) -> InputError:
        return InputError(
            f"in the expression {quoted(self.text)}, at character {self.tokens[self.index][1] + 1}: {cause}"
        )

    def unexpected(self, wanted: str) -> InputError:
        return self.error(f"expected {wanted}, but found {quoted(self.current) if self.current else 'the end'}")

    def accept(self, *texts: str) -> str | None:
        if self.current not in texts:
            return None
        self.index += 1
        return self.tokens[self.index - 1][0]

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(quoted(text))

    def nested(self, parse: Callable[[], Any]) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it is nested deeper than the limit of {MAX_DEPTH}")
        node = parse()
        self.depth -= 1
        return node

    def number(self, node: Any) -> Any:
        if is_condition(node):
            raise self.error("a condition stands where a number is needed")
        return node

    def condition(self, node: Any) -> Any:
        if not is_condition(node):
            raise self.error("a number stands where a condition, such as x > 0, is needed")
        return node

    def combined(self, kind: Any, operands: list[Any]) -> Any:
        """Numbers are worked out at once; anything with a name in it stays as written."""
        node = kind(*map(self.number, operands), evaluate=False)
        degree, bits = _size(node)
        if degree > MAX_DEGREE or bits > MAX_BITS:
            raise self.error(f"it is too large: the limits are degree {MAX_DEGREE} and numbers of about 4,000 digits")
        if not all(operand.is_Rational for operand in operands) or (kind is sympy.Pow and not operands[1].is_Integer):
            return node
        if not (value := kind(*operands)).is_Rational:
            raise self.error("it divides by zero")
        return value

    def logical(self, spellings: tuple[str, ...], kind: Any, parse: Callable[[], Any]) -> Any:
        operands = [parse()]
        while self.accept(*spellings):
            operands.append(parse())
        return operands[0] if len(operands) == 1 else kind(*map(self.condition, operands), evaluate=False)

    def disjunction(self) -> Any:
        return self.logical(("or", "|"), sympy.Or, lambda: self.logical(("and",), sympy.And, self.negation))

    def negation(self) -> Any:
        if self.accept("not"):
            return sympy.Not(self.condition(self.nested(self.negation)), evaluate=False)
        left, relations = self.sum(), []
        while relation := self.accept(*_RELATIONS):
            right = self.number(self.sum())
            relations.append(_RELATIONS[relation](self.number(left), right, evaluate=False))
            left = right
        return sympy.And(*relations, evaluate=False) if len(relations) > 1 else relations[0] if relations else left

    def negative(self, node: Any) -> Any:
        return self.combined(sympy.Mul, [sympy.S.NegativeOne, node])

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else self.negative(self.product()))
        return terms[0] if len(terms) == 1 else self.combined(sympy.Add, terms)

    def product(self) -> Any:
        factors = [self.power()]
        while operator := self.accept("*", "/"):
            factor = self.power()
            factors.append(factor if operator == "*" else self.combined(sympy.Pow, [factor, sympy.S.NegativeOne]))
        return factors[0] if len(factors) == 1 else self.combined(sympy.Mul, factors)

    def power(self) -> Any:
        if sign := self.accept("+", "-"):
            operand = self.number(self.nested(self.power))
            return operand if sign == "+" else self.negative(operand)
        base = self.atom()
        return self.combined(sympy.Pow, [base, self.nested(self.power)]) if self.accept("**") else base

    def atom(self) -> Any:
        text = self.current
        if self.accept("("):
            node = self.nested(self.disjunction)
            node = self.cases_after(node) if self.current == "if" else node
            self.expect(")")
            return node
        if self.accept("|"):
            node = self.combined(sympy.Abs, [self.nested(self.sum)])
            self.expect("|")
            return node
        if text[-1:].isascii() and text.lstrip(".")[:1].isdigit():
            value = rational(parse_number(text))
            self.index += 1
            return self.combined(sympy.Add, [value, sympy.S.Zero])
        if not text.isidentifier() or text in ("and", "or", "not"):
            raise self.unexpected("a number, a name or (")
        self.index += 1
        if self.accept("("):
            return self.nested(lambda: self.call(text))
        return _CONSTANTS[text] if text in _CONSTANTS else symbol(text)

    def call(self, name: str) -> Any:
        if name not in _CALLS:
            known = ", ".join(call for call in _CALLS if call not in ("abs", "min", "max"))
            raise self.error(f"{quoted(name)} is not a function here; there are {known}")
        argument = self.branch if name == "Piecewise" else self.disjunction
        arguments = [argument()]
        while self.accept(",") and self.current != ")":
            arguments.append(argument())
        self.expect(")")
        if name == "Piecewise":
            return sympy.Piecewise(*arguments, evaluate=False)
        if name == "Where" and len(arguments) == 3:
            return Where(self.condition(arguments[0]), *map(self.number, arguments[1:]))
        if name == "Root" and len(arguments) == 4 and isinstance(arguments[1], sympy.Symbol):
            return Root(*map(self.number, arguments))
        if name in ("Where", "Root"):
            raise self.error("write Where(condition, a, b) or Root(function, variable, low, high)")
        if name in _CONNECTIVES:
            return self.connected(name, list(map(self.condition, arguments)))
        if name in _COMPARISONS:
            if len(arguments) != 2:
                raise self.error(f"{name} takes two arguments")
            return _RELATIONS[_COMPARISONS[name]](*map(self.number, arguments), evaluate=False)
        if name.lower() in ("abs", "sqrt", "sign", *_ELEMENTARY) and len(arguments) != 1:
            raise self.error(f"{name} takes one argument")
        if name == "sign":
            return sympy.sign(self.number(arguments[0]), evaluate=False)
        if name in _ELEMENTARY:
            return _ELEMENTARY[name](self.number(arguments[0]), evaluate=False)
        if name == "sqrt":
            return self.combined(sympy.Pow, [*arguments, sympy.S.Half])
        return self.combined(_FUNCTIONS[name], arguments)

    def connected(self, name: str, conditions: list[Any]) -> Any:
        if _CONNECTIVES[name] not in (0, len(conditions)):
            raise self.error(
                f"{name} takes {('one condition', 'two conditions', 'three conditions')[_CONNECTIVES[name] - 1]}"
            )
        if name == "ITE":
            test, then, otherwise = conditions
            return self.connected(
                "And", [self.connected("Implies", [test, then]), self.connected("Or", [test, otherwise])]
            )
        return getattr(sympy, name)(*conditions, evaluate=False)

    def cases_after(self, value: Any) -> Any:
        """``a if x > 0, b otherwise``, as reports print it."""
        branches = []
        while self.accept("if"):
            branches.append((self.number(value), self.branch_condition()))
            if not self.accept(","):
                return sympy.Piecewise(*branches, evaluate=False)
            value = self.nested(self.sum)
        self.expect("otherwise")
        return sympy.Piecewise(*branches, (self.number(value), sympy.true), evaluate=False)

    def branch(self) -> tuple[Any, Any]:
        self.expect("(")
        value = self.number(self.disjunction())
        self.expect(",")
        condition = self.branch_condition()
        self.expect(")")
        return value, condition

    def branch_condition(self) -> Any:
        condition = self.condition(self.disjunction())
        # sympy would multiply such a condition out, at a cost without bound.
        if condition.has(sympy.Piecewise):
            raise self.error("a Piecewise cannot stand inside a condition of another; write the cases out")
        return condition


def _parse(text: str, wants_condition: bool) -> Any:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression {quoted(text)} is longer than the limit of {MAX_LENGTH:,} characters")
    parser = _Parser(text)
    try:
        node = parser.disjunction()
    except RecursionError:
        raise parser.error("it is nested too deeply") from None
    if parser.current:
        raise parser.unexpected("an operator such as *")
    return parser.condition(node) if wants_condition else parser.number(node)


def rebuilt(node: Any) -> Any:
    """The tree with sympy's usual simplifications, plain real symbols, and floats as their shortest decimals."""
    if node.is_Symbol:
        return symbol(node.name)
    if node.is_Float:
        return rational(to_fraction(float(node)))

    try:
        return node.func(*map(rebuilt, node.args)) if node.args else node
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{quoted(str(node))} is not a real number; it may divide by zero") from None


def to_expression(value: object) -> sympy.Expr:
    """A number-valued expression from text or from sympy."""
    if isinstance(value, sympy.Expr):
        return value
    if not isinstance(value, str):
        raise InputError(f"an expression must be text or a sympy expression, not {type(value).__name__}")
    return _parse(value, wants_condition=False)


def to_condition(value: object) -> Any:
    """A statement from text or from sympy."""
    if isinstance(value, sympy.logic.boolalg.Boolean) and is_condition(value):
        return value
    if not isinstance(value, str):
        raise InputError("a statement must be text or a sympy relation; for equality write sympy.Eq(a, b), not a == b")
    return _parse(value, wants_condition=True)


def sign_assumptions(node: sympy.Basic) -> list[Any]:
    """What the symbols of a sympy expression declare about their signs, as conditions."""
    relations = {
        "positive": sympy.Gt,
        "negative": sympy.Lt,
        "nonnegative": sympy.Ge,
        "nonpositive": sympy.Le,
        "nonzero": sympy.Ne,
    }
    return [
        relation(name, 0, evaluate=False)
        for name in sorted(node.free_symbols, key=str)
        for relation in [relations[fact] for fact in relations if getattr(name, f"is_{fact}")][:1]
    ]
