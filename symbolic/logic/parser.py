"""The one parser of users' expressions. It builds sympy trees and executes nothing.

Trees are left as written, since sympy would turn ``x/x`` into 1 and hide the division from the prover.

The parser descends recursively, with one method for each level of precedence. From the loosest to the tightest, these
are ``or``, ``and``, ``not`` with the comparisons, sums, products, signs with powers, and atoms.
"""

import re
import sys
from collections.abc import Callable
from fractions import Fraction

import sympy
from mpmath import libmp

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.expressions import MAX_BITS, MAX_DEGREE, MAX_DEPTH, MAX_LENGTH
from minimaxlp.lp.parameters import SIGNS
from minimaxlp.lp.rationals import parse_number, to_fraction
from minimaxlp.symbolic.logic.derivatives import derivative
from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.logic.evaluation import Where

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
# Each connective takes this many conditions, where 0 means any number.
_CONNECTIVES = {"And": 0, "Or": 0, "Not": 1, "Implies": 2, "ITE": 3}
_DERIVATIVES = ("diff", "Derivative")
_SPECIAL = ("sqrt", "sign", *_DERIVATIVES, "Piecewise", "Where", "Root")
_CALLS = (*_FUNCTIONS, *_ELEMENTARY, *_SPECIAL, *_COMPARISONS, *_CONNECTIVES)
_CONSTANTS = {"True": sympy.true, "False": sympy.false}


class _Printer(sympy.printing.str.StrPrinter):
    """sympy's own printer, except for Euler's number."""

    def _print_Exp1(self, expr: sympy.Expr) -> str:
        return "exp(1)"


def symbol(name: str) -> sympy.Symbol:
    """Return the symbol that this name means in text, which is real and declares nothing more."""
    return sympy.Symbol(name, real=True)


def rational(value: Fraction) -> sympy.Rational:
    """Return the fraction as sympy's number."""
    return sympy.Rational(value.numerator, value.denominator)


def related(left: sympy.Expr | int, relation: str, right: sympy.Expr | int) -> sympy.Rel:
    """Return the comparison as it is written, although sympy might be able to decide it."""
    return sympy.Rel(left, right, relation, evaluate=False)


def as_text(node: sympy.Basic) -> str:
    """Return text that both sympy and this parser read. Euler's number is ``exp(1)``, as ``E`` is a name here."""
    return _Printer().doprint(node)


def is_condition(node: sympy.Basic) -> bool:
    """Return whether the node has a truth value, and not a number, for its value."""
    return not isinstance(node, sympy.Expr)


def _size(node: sympy.Basic) -> tuple[int, int]:
    """Return bounds on the degree and on the bits of the numbers, were the expression multiplied out."""
    if node.is_Rational:
        return 0, max(node.p.bit_length(), node.q.bit_length())
    if not node.args:
        return 1, 1
    degrees, bits = zip(*map(_size, node.args))
    if node.is_Pow and node.exp.is_Rational:
        times = max(abs(node.exp.p), node.exp.q)
        return degrees[0] * times, bits[0] * times
    if node.is_Mul:
        return sum(degrees), sum(bits)
    return max(degrees), max(bits) + 1


class _Parser:
    """A position in the tokens of one text. Each grammar method reads what starts there, and returns its tree."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(_ALIASES.get(match[0], match[0]), match.start()) for match in _TOKEN.finditer(text)]
        self.tokens.append(("", len(text)))
        self.index = self.depth = 0

    @property
    def current(self) -> str:
        return self.tokens[self.index][0]

    def error(self, cause: str) -> InputError:
        """Return an error that points at the current token."""
        return InputError(
            f"in the expression {quoted(self.text)}, at character {self.tokens[self.index][1] + 1}: {cause}"
        )

    def unexpected(self, wanted: str) -> InputError:
        return self.error(f"expected {wanted}, but found {quoted(self.current) if self.current else 'the end'}")

    def accept(self, *texts: str) -> str | None:
        """Read and return the current token if it is one of these. Otherwise stay, and return None."""
        if self.current not in texts:
            return None
        self.index += 1
        return self.tokens[self.index - 1][0]

    def expect(self, text: str) -> None:
        """Read this token, or raise an error that says it was expected."""
        if not self.accept(text):
            raise self.unexpected(quoted(text))

    def nested(self, parse: Callable[[], sympy.Basic]) -> sympy.Basic:
        """Call a grammar method one level deeper, within the limit on nesting."""
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it is nested deeper than the limit of {MAX_DEPTH}")
        node = parse()
        self.depth -= 1
        return node

    def number(self, node: sympy.Basic) -> sympy.Expr:
        """Return the node, after checking that it is no condition."""
        if is_condition(node):
            raise self.error("a condition stands where a number is needed")
        return node

    def condition(self, node: sympy.Basic) -> sympy.Basic:
        """Return the node, after checking that it is a condition."""
        if not is_condition(node):
            raise self.error("a number stands where a condition, such as x > 0, is needed")
        return node

    def combined(self, kind: type[sympy.Expr], operands: list[sympy.Basic]) -> sympy.Expr:
        """Return an arithmetic node, within the limits on size.

        Fractions are worked out at once, while anything with a name or a root in it stays as it is written.
        """
        node = kind(*map(self.number, operands), evaluate=False)
        degree, bits = _size(node)
        if degree > MAX_DEGREE or bits > MAX_BITS:
            raise self.error(f"it is too large: the limits are degree {MAX_DEGREE} and numbers of about 4,000 digits")
        if not all(operand.is_Rational for operand in operands) or (kind is sympy.Pow and not operands[1].is_Integer):
            return node
        if not (value := kind(*operands)).is_Rational:
            raise self.error("it divides by zero")
        return value

    def logical(
        self, spellings: tuple[str, ...], kind: type[sympy.Basic], parse: Callable[[], sympy.Basic]
    ) -> sympy.Basic:
        """Read one operand, or several that are joined by one connective."""
        operands = [parse()]
        while self.accept(*spellings):
            operands.append(parse())
        return operands[0] if len(operands) == 1 else kind(*map(self.condition, operands), evaluate=False)

    def disjunction(self) -> sympy.Basic:
        """Read a whole expression: an ``or`` of ``and``s, each of which may have a single operand."""
        return self.logical(("or", "|"), sympy.Or, lambda: self.logical(("and",), sympy.And, self.negation))

    def negation(self) -> sympy.Basic:
        """Read a ``not``, a sum, or a run of comparisons. ``a < b < c`` means ``a < b and b < c``."""
        if self.accept("not"):
            return self.connected("Not", [self.condition(self.nested(self.negation))])
        left = self.sum()
        comparisons = []
        while relation := self.accept(*_RELATIONS):
            right = self.number(self.sum())
            comparisons.append(_RELATIONS[relation](self.number(left), right, evaluate=False))
            left = right
        if len(comparisons) > 1:
            return self.chained(comparisons)
        return comparisons[0] if comparisons else left

    def chained(self, comparisons: list[sympy.Rel]) -> sympy.Basic:
        return sympy.And(*comparisons, evaluate=False)

    def literal(self, text: str) -> sympy.Expr:
        return self.combined(sympy.Add, [rational(parse_number(text)), sympy.S.Zero])

    def negative(self, node: sympy.Basic) -> sympy.Basic:
        return self.combined(sympy.Mul, [sympy.S.NegativeOne, node])

    def sum(self) -> sympy.Basic:
        """Read products that are joined by plus and minus."""
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else self.negative(self.product()))
        return terms[0] if len(terms) == 1 else self.combined(sympy.Add, terms)

    def product(self) -> sympy.Basic:
        """Read powers that are multiplied and divided. A divisor becomes a power of -1, as in sympy."""
        factors = [self.power()]
        while operator := self.accept("*", "/"):
            factor = self.power()
            factors.append(factor if operator == "*" else self.combined(sympy.Pow, [factor, sympy.S.NegativeOne]))
        return factors[0] if len(factors) == 1 else self.combined(sympy.Mul, factors)

    def power(self) -> sympy.Basic:
        """Read a signed power. As in Python, ``-a**b`` is ``-(a**b)`` and ``a**b**c`` is ``a**(b**c)``."""
        if sign := self.accept("+", "-"):
            operand = self.number(self.nested(self.power))
            return operand if sign == "+" else self.negative(operand)
        base = self.atom()
        return self.combined(sympy.Pow, [base, self.nested(self.power)]) if self.accept("**") else base

    def atom(self) -> sympy.Basic:
        """Read a bracket, an absolute value in bars, a number, a call or a name."""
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
            self.index += 1
            return self.literal(text)
        if not text.isidentifier() or text in ("and", "or", "not"):
            raise self.unexpected("a number, a name or (")
        self.index += 1
        if self.accept("("):
            return self.nested(lambda: self.call(text))
        return _CONSTANTS[text] if text in _CONSTANTS else symbol(text)

    def call(self, name: str) -> sympy.Basic:
        """Read the arguments of a function whose opening bracket has been read, and return the call."""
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
        return self.applied(name, arguments)

    def applied(self, name: str, arguments: list[sympy.Basic]) -> sympy.Basic:
        """Return the node of a known function, after checking the number and the kind of its arguments."""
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
        if name in _DERIVATIVES:
            return self.combined(sympy.Add, [derivative(self.number(arguments[0]), *arguments[1:])])
        if name == "log" and len(arguments) == 2:
            above, below = (self.applied("log", [argument]) for argument in arguments)
            return self.combined(sympy.Mul, [above, self.combined(sympy.Pow, [below, sympy.S.NegativeOne])])
        if name.lower() in ("abs", "sqrt", "sign", *_ELEMENTARY) and len(arguments) != 1:
            raise self.error(f"{name} takes one argument" + (", or two with a base" if name == "log" else ""))
        if name == "sign":
            return sympy.sign(self.number(arguments[0]), evaluate=False)
        if name in _ELEMENTARY:
            return _ELEMENTARY[name](self.number(arguments[0]), evaluate=False)
        if name == "sqrt":
            return self.combined(sympy.Pow, [*arguments, sympy.S.Half])
        return self.combined(_FUNCTIONS[name], arguments)

    def connected(self, name: str, conditions: list[sympy.Basic]) -> sympy.Basic:
        """Return the conditions joined by a connective. An if-then-else is written out in the others."""
        count = _CONNECTIVES[name]
        if count not in (0, len(conditions)):
            wanted = ("one condition", "two conditions", "three conditions")[count - 1]
            raise self.error(f"{name} takes {wanted}")
        if name == "ITE":
            test, then, otherwise = conditions
            both_ways = [self.connected("Implies", [test, then]), self.connected("Or", [test, otherwise])]
            return self.connected("And", both_ways)
        return getattr(sympy, name)(*conditions, evaluate=False)

    def cases_after(self, value: sympy.Basic) -> sympy.Piecewise:
        """Read the rest of ``a if x > 0, b otherwise``, as reports print it, once ``a`` has been read."""
        branches = []
        while self.accept("if"):
            branches.append((self.number(value), self.branch_condition()))
            if not self.accept(","):
                return sympy.Piecewise(*branches, evaluate=False)
            value = self.nested(self.sum)
        self.expect("otherwise")
        return sympy.Piecewise(*branches, (self.number(value), sympy.true), evaluate=False)

    def branch(self) -> tuple[sympy.Expr, sympy.Basic]:
        """Read one ``(value, condition)`` of a Piecewise."""
        self.expect("(")
        value = self.number(self.disjunction())
        self.expect(",")
        condition = self.branch_condition()
        self.expect(")")
        return value, condition

    def branch_condition(self) -> sympy.Basic:
        condition = self.condition(self.disjunction())
        # sympy would multiply such a condition out, at a cost without bound.
        if condition.has(sympy.Piecewise):
            raise self.error("a Piecewise cannot stand inside a condition of another; write the cases out")
        return condition


class Run(sympy.logic.boolalg.Boolean):
    """Comparisons that were written in one run, as ``0 < a < b`` is."""


class Joined(sympy.logic.boolalg.Boolean):
    """A connective's name as a symbol, and then its conditions in the order in which they were written."""


class _VerbatimParser(_Parser):
    """Builds a tree for print alone. It works nothing out and keeps every order, and a number is a name."""

    def combined(self, kind: type[sympy.Expr], operands: list[sympy.Basic]) -> sympy.Expr:
        if kind in (sympy.Add, sympy.Mul, sympy.Pow):
            return kind(*operands, evaluate=False)
        return sympy.Function(kind.__name__)(*operands)

    def logical(
        self, spellings: tuple[str, ...], kind: type[sympy.Basic], parse: Callable[[], sympy.Basic]
    ) -> sympy.Basic:
        operands = [parse()]
        while self.accept(*spellings):
            operands.append(parse())
        return operands[0] if len(operands) == 1 else self.connected(kind.__name__, operands)

    def chained(self, comparisons: list[sympy.Rel]) -> sympy.Basic:
        return Run(*comparisons)

    def literal(self, text: str) -> sympy.Expr:
        return symbol(text)

    def connected(self, name: str, conditions: list[sympy.Basic]) -> sympy.Basic:
        return Joined(symbol(name), *conditions)

    def applied(self, name: str, arguments: list[sympy.Basic]) -> sympy.Basic:
        if name in (*_ELEMENTARY, *_DERIVATIVES, "sqrt", "sign", "Root"):
            return sympy.Function(name)(*arguments)
        if name == "Where":
            return sympy.Piecewise((arguments[1], arguments[0]), (arguments[2], sympy.true), evaluate=False)
        return super().applied(name, arguments)


def verbatim(text: str) -> sympy.Basic:
    """Return a tree that shows how a valid text was written. It is of no use for computing."""
    return _VerbatimParser(text).disjunction()


def _parse(text: str, wants_condition: bool) -> sympy.Basic:
    """Return the tree of a whole text, which must be a condition or a number, as wanted."""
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


def exact_decimal(number: sympy.Float) -> sympy.Rational:
    """Return the shortest decimal that rounds to this Float at its own precision, however high that is."""
    bits, binary = number._prec, number._mpf_  # sympy has no public way to a Float's precision.
    if bits == sys.float_info.mant_dig and sys.float_info.min <= abs(number) <= sys.float_info.max:
        return rational(to_fraction(float(number)))
    # A decimal of up to this many digits survives the rounding, so no shorter one is missed.
    digits = libmp.prec_to_dps(bits)
    while True:
        value = parse_number(libmp.to_str(binary, digits))
        if libmp.from_rational(value.numerator, value.denominator, bits, libmp.round_nearest) == binary:
            return rational(value)
        digits += 1


def rebuilt(node: sympy.Basic) -> sympy.Basic:
    """Return the tree with sympy's usual simplifications, the parser's symbols, and floats as exact decimals.

    Symbols go by their names alone, so a caller first passes the user's expressions to ``UserSymbols``.
    """
    if node.is_Symbol:
        return symbol(node.name)
    if node.is_Float:
        return exact_decimal(node)
    try:
        return node.func(*map(rebuilt, node.args)) if node.args else node
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"{quoted(str(node))} is not a real number; it may divide by zero") from None


def to_expression(value: object) -> sympy.Expr:
    """Return a number-valued expression from text. One of sympy's is returned as it is."""
    if isinstance(value, sympy.Expr):
        return value
    if not isinstance(value, str):
        raise InputError(f"an expression must be text or a sympy expression, not {type(value).__name__}")
    return _parse(value, wants_condition=False)


def to_condition(value: object) -> sympy.Basic:
    """Return a statement from text. One of sympy's is returned as it is."""
    if isinstance(value, sympy.logic.boolalg.Boolean) and is_condition(value):
        return value
    if not isinstance(value, str):
        raise InputError("a statement must be text or a sympy relation; for equality write sympy.Eq(a, b), not a == b")
    return _parse(value, wants_condition=True)


def sign_assumptions(node: sympy.Basic) -> list[sympy.Rel]:
    """Return what the symbols of a sympy expression declare about their signs, as conditions."""
    conditions = []
    for name in sorted(node.free_symbols, key=str):
        declared = [_ALIASES.get(sign, sign) for fact, sign in SIGNS.items() if getattr(name, f"is_{fact}")]
        if declared:
            conditions.append(related(name, declared[0], 0))
    return conditions
