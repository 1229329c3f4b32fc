"""An entry of a model that is no number, but an expression in named parameters, such as ``1.5*load + 10``.

An ``Expression`` is added to and multiplied with fractions as a fraction is, so code that only adds and multiplies
entries works on both kinds. Whatever comes out constant is a plain ``Fraction`` again.

It is kept as a constant plus multiples of factors. A factor is a parameter's name, or an operation that is not linear.
So an affine expression has exactly one form, and no product is multiplied out before a caller asks for that.

It is not sympy's type, because a model may have thousands of these, and loading sympy takes longer than most solves.
``sympy_entries`` converts between the two.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from minimaxlp.base.errors import InputError
from minimaxlp.lp.rationals import literal_text

if TYPE_CHECKING:
    import sympy

# These are the limits on any expression that a user types.
MAX_LENGTH = 20_000
MAX_DEPTH = 50
MAX_DEGREE = 100
MAX_BITS = 14_000  # That is about 4,000 digits.

# A ``Fraction`` or an ``Expression``. The fields of a model are annotated as fractions, which nearly all of their
# readers need, and ``Any`` lets an expression stand in them.
Entry: TypeAlias = Any
Monomial = tuple[str, ...]  # A product of parameters, as their sorted names. The empty one is 1.

# This begins the name of a function that a modelling library knows, and we do not. Such a function says where its
# parameters stand, but has no value other than the one that the library ``Computed``.
OPAQUE = "?"

V = TypeVar("V")

_ZERO = Fraction(0)
_ONE = Fraction(1)


class Operation(NamedTuple):
    """A function of entries: ``"*"``, ``"**"``, the name or the class of one of sympy's, or an opaque one."""

    function: str | type
    operands: tuple[Entry, ...]


class Computed(str):
    """The name of a function whose ``value`` at one ``point`` a modelling library has computed, in floating point.

    That number is part of the user's model, so it is the function's value there, even if the true one is irrational.
    """

    point: tuple[Fraction, ...]
    value: Fraction

    @staticmethod
    def of(function: str, point: Iterable[Fraction], value: Fraction) -> "Computed":
        """Return the function's name with its value at a point."""
        computed = Computed(function)
        computed.point = tuple(point)
        computed.value = value
        return computed


class Expression:
    """The sum of a ``constant`` and of each factor in ``terms`` times its coefficient. It is never changed."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: Mapping[str | Operation, Fraction], constant: Fraction = _ZERO) -> None:
        self.terms = terms
        self.constant = constant

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.constant == other.constant and self.terms == other.terms

    def __hash__(self) -> int:
        return hash((self.constant, frozenset(self.terms.items())))

    def __add__(self, other: Entry) -> Entry:
        return total((self, other))

    __radd__ = __add__

    def __neg__(self) -> Entry:
        return Expression({factor: -rate for factor, rate in self.terms.items()}, self.constant and -self.constant)

    def __sub__(self, other: Entry) -> Entry:
        return self + -other

    def __rsub__(self, other: Entry) -> Entry:
        return -self + other

    def __mul__(self, other: Entry) -> Entry:
        if isinstance(other, Expression):
            return applied("*", self, other)
        if not other:
            return _ZERO
        if other == 1:
            return self
        terms = {factor: rate * other for factor, rate in self.terms.items()}
        return Expression(terms, self.constant and self.constant * other)

    __rmul__ = __mul__

    def __truediv__(self, other: Entry) -> Entry:
        return self * applied("**", other, -_ONE)

    def __rtruediv__(self, other: Entry) -> Entry:
        return applied("**", self, -_ONE) * other

    def __repr__(self) -> str:
        return text_of(self)


def parameter(name: str) -> Entry:
    """Return the expression that is just this parameter."""
    return Expression({name: _ONE})


def total(entries: Iterable[Entry]) -> Entry:
    """Return the sum of the entries, in time proportional to their terms. ``sum`` would copy each partial sum."""
    constant = _ZERO
    terms: dict[str | Operation, Fraction] = {}
    for entry in entries:
        if not isinstance(entry, Expression):
            constant += entry
            continue
        if entry.constant:
            constant += entry.constant
        for factor, rate in entry.terms.items():
            terms[factor] = terms[factor] + rate if factor in terms else rate
    terms = {factor: rate for factor, rate in terms.items() if rate}
    return Expression(terms, constant) if terms else constant


def _check_power(base: Fraction, exponent: Fraction) -> None:
    """Refuse a power that is undefined, or too long to be of use."""
    if not base and exponent < 0:
        raise InputError("it divides by zero")
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > MAX_BITS:
        raise InputError("it is too large: the limit is numbers of about 4,000 digits")


_ON_FRACTIONS: dict[str | type, Callable[..., Fraction]] = {
    "Abs": abs,
    "Max": lambda *values: max(values),
    "Min": lambda *values: min(values),
}


def _product(expressions: Iterable[Expression]) -> Expression:
    """Return one product of all the factors, with their numbers before it. So ``(2*a)*(b*c)`` is ``2*a*b*c``."""
    number = _ONE
    operands: list[Entry] = []
    for expression in expressions:
        if expression.constant or len(expression.terms) > 1:
            operands.append(expression)
            continue
        ((factor, rate),) = expression.terms.items()
        number *= rate
        if isinstance(factor, Operation) and factor.function == "*":
            operands += factor.operands
        else:
            operands.append(Expression({factor: _ONE}))
    return Expression({Operation("*", tuple(operands)): number})


def applied(function: str | type, *operands: Entry) -> Entry:
    """Return the function of the operands. It is worked out at once where that takes only rational arithmetic."""
    if isinstance(function, Computed) and operands == function.point:
        return function.value
    expressions = tuple(operand for operand in operands if isinstance(operand, Expression))
    if function == "*":
        number = reduce(mul, (operand for operand in operands if not isinstance(operand, Expression)), _ONE)
        if len(expressions) > 1:
            return _product(expressions) * number
        return expressions[0] * number if expressions else number
    operands = tuple(operand if isinstance(operand, Expression) else Fraction(operand) for operand in operands)
    if function == "**" and operands[1] == 1:
        return operands[0]
    if not expressions and function == "**":
        _check_power(*operands)
        if operands[1].denominator == 1:
            return operands[0] ** operands[1].numerator
    if not expressions and function in _ON_FRACTIONS:
        return _ON_FRACTIONS[function](*operands)
    return Expression({Operation(function, operands): _ONE})


class _Size(NamedTuple):
    """Bounds on an entry: its degree and its numbers' bits if multiplied out, and its terms and depth as written."""

    degree: int
    bits: int
    length: int
    depth: int


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _size(entry: Entry) -> _Size:
    """Return the size of an entry. A sum has the largest degree of its terms, and a product the sum of its factors'."""
    if not isinstance(entry, Expression):
        return _Size(0, _bits(entry), 1, 0)
    degree = length = depth = 0
    bits = _bits(entry.constant)
    for factor, rate in entry.terms.items():
        size = _Size(1, 0, 1, 0) if isinstance(factor, str) else _operation_size(factor)
        degree = max(degree, size.degree)
        bits = max(bits, size.bits + _bits(rate))
        length += size.length
        depth = max(depth, size.depth)
    return _Size(degree, bits, length, depth)


def _operation_size(operation: Operation) -> _Size:
    """Return the size of a product, a power or a call. A root of order n counts as a power of n does."""
    sizes = [_size(operand) for operand in operation.operands]
    combined = sum if operation.function == "*" else lambda values: max(values, default=0)
    degree = combined([size.degree for size in sizes])
    bits = combined([size.bits for size in sizes])
    if operation.function == "**" and not isinstance(exponent := operation.operands[1], Expression):
        times = max(abs(exponent.numerator), exponent.denominator)
        degree = sizes[0].degree * times
        bits = sizes[0].bits * times
    depth = 1 + max((size.depth for size in sizes), default=0)
    return _Size(degree, bits, 1 + sum(size.length for size in sizes), depth)


def check_size(entry: Entry) -> None:
    """Refuse an entry that is beyond the limits, so that a short text cannot ask for work without end."""
    size = _size(entry)
    if size.degree > MAX_DEGREE or size.bits > MAX_BITS or size.length > MAX_LENGTH or size.depth > MAX_DEPTH:
        raise InputError(
            f"an expression is too large: the limits are degree {MAX_DEGREE}, numbers of about 4,000 digits, "
            f"{MAX_LENGTH:,} terms and a depth of {MAX_DEPTH}; make a part of it a parameter of its own"
        )


def names_in(entry: Entry) -> list[str]:
    """Return the parameters of an entry, each once and in the order in which they appear."""
    if not isinstance(entry, Expression):
        return []
    names: list[str] = []
    for factor in entry.terms:
        if isinstance(factor, str):
            names.append(factor)
        else:
            names += [name for operand in factor.operands for name in names_in(operand)]
    return list(dict.fromkeys(names))


def operations_in(entry: Entry) -> Iterator[Operation]:
    """Yield each operation in an entry, with those inside its operands before it."""
    for factor in entry.terms if isinstance(entry, Expression) else ():
        if isinstance(factor, Operation):
            for operand in factor.operands:
                yield from operations_in(operand)
            yield factor


def divisors_in(entry: Entry) -> Iterator[Expression]:
    """Yield each expression that the entry divides by, which is each base of a negative power."""
    for function, operands in operations_in(entry):
        is_negative_power = function == "**" and not isinstance(operands[1], Expression) and operands[1] < 0
        if is_negative_power and isinstance(operands[0], Expression):
            yield operands[0]


def is_opaque(entry: Entry) -> bool:
    """Return whether an unknown function stands anywhere in the entry."""
    return any(str(operation.function).startswith(OPAQUE) for operation in operations_in(entry))


def evaluated(
    entry: Entry,
    value_of: Callable[[str], V],
    number: Callable[[Fraction], V],
    apply: Callable[..., V],
    add: Callable[[list[V]], V],
) -> V:
    """Return the entry's value in another arithmetic, such as sympy's or that of arrays of floats.

    ``value_of`` gives a parameter there and ``number`` a fraction. ``apply`` takes a function and its operands, as
    ``applied`` does, and ``add`` takes the terms of a sum.
    """
    if not isinstance(entry, Expression):
        return number(entry)
    terms = [number(entry.constant)] if entry.constant else []
    for factor, rate in entry.terms.items():
        if isinstance(factor, str):
            value = value_of(factor)
        else:
            value = apply(factor.function, *(evaluated(part, value_of, number, apply, add) for part in factor.operands))
        terms.append(value if rate == 1 else apply("*", number(rate), value))
    return terms[0] if len(terms) == 1 else add(terms)


def substituted(entry: Entry, values: Mapping[str, Entry]) -> Entry:
    """Return the entry with these numbers or expressions for parameters. Any other parameter stays."""
    if isinstance(entry, Expression) and len(entry.terms) == 1:
        # Most entries are one parameter, perhaps with numbers, and those need no walk.
        ((factor, rate),) = entry.terms.items()
        if isinstance(factor, str) and factor in values:
            value = values[factor] if rate is _ONE else rate * values[factor]
            return value + entry.constant if entry.constant else value
    return evaluated(entry, lambda name: values[name] if name in values else parameter(name), _same, applied, total)


def _same(number: Fraction) -> Fraction:
    return number


def expanded(entry: Entry, most_degree: int) -> dict[Monomial, Fraction] | None:
    """Return the entry multiplied out, or None unless it is written as a polynomial of at most that degree."""
    if not isinstance(entry, Expression):
        return {(): entry} if entry else {}
    polynomial: dict[Monomial, Fraction] = {(): entry.constant}
    for factor, rate in entry.terms.items():
        part = {(factor,): _ONE} if isinstance(factor, str) else _expanded_product(factor, most_degree)
        if part is None:
            return None
        for monomial, coefficient in part.items():
            polynomial[monomial] = polynomial.get(monomial, _ZERO) + rate * coefficient
    return {monomial: coefficient for monomial, coefficient in polynomial.items() if coefficient}


def _expanded_product(operation: Operation, most_degree: int) -> dict[Monomial, Fraction] | None:
    """Return a product or a small whole power multiplied out, or None for any other operation."""
    if operation.function == "*":
        factors = operation.operands
    elif operation.function == "**" and operation.operands[1] in range(most_degree + 1):
        factors = operation.operands[:1] * int(operation.operands[1])
    else:
        return None
    product: dict[Monomial, Fraction] = {(): _ONE}
    for factor in factors:
        polynomial = expanded(factor, most_degree)
        if polynomial is None:
            return None
        earlier, product = product, {}
        for left, first in earlier.items():
            for right, second in polynomial.items():
                monomial = tuple(sorted(left + right))
                if len(monomial) > most_degree:
                    return None
                product[monomial] = product.get(monomial, _ZERO) + first * second
    return product


def _bracketed(entry: Entry, gap: str) -> str:
    return f"({gap}{text_of(entry, gap)}{gap})"


def _only_factor(entry: Entry) -> str | Operation | None:
    """Return the one factor that the entry consists of, or None if it is a number, a multiple or a sum."""
    if not isinstance(entry, Expression) or entry.constant or len(entry.terms) > 1:
        return None
    ((factor, rate),) = entry.terms.items()
    return factor if rate == 1 else None


def _atom_text(entry: Entry, gap: str) -> str:
    """Return the entry's text, in brackets unless it is a name, a call or a plain number."""
    text = text_of(entry, gap)
    factor = _only_factor(entry)
    is_call = isinstance(factor, Operation) and factor.function not in ("*", "**")
    is_plain = isinstance(factor, str) or is_call or text.replace(".", "", 1).isdigit()
    return text if is_plain else _bracketed(entry, gap)


def _factor_texts(factor: str | Operation, gap: str) -> list[tuple[str, str]]:
    """Return the parts of a factor, each after the ``*`` or the ``/`` that joins it to what comes before."""
    if isinstance(factor, str):
        return [("*", factor)]
    function, operands = factor
    if function == "*":
        parts = []
        for operand in operands:
            inner = _only_factor(operand)
            parts += [("*", _bracketed(operand, gap))] if inner is None else _factor_texts(inner, gap)
        return parts
    if function == "**" and operands[1] == -1:
        return [("/", _atom_text(operands[0], gap))]
    if function == "**":
        return [("*", f"{gap}**{gap}".join(_atom_text(operand, gap) for operand in operands))]
    name = function.removeprefix(OPAQUE) if isinstance(function, str) else function.__name__
    arguments = f"{gap}, ".join(text_of(operand, gap) for operand in operands)
    return [("*", f"{name}{gap}({gap}{arguments}{gap})")]


def _term_text(size: Fraction, parts: list[tuple[str, str]], gap: str) -> str:
    """Return a positive number with the factors that follow it. A 1 is left out before a product."""
    words = [literal_text(size), *(word for part in parts for word in part)]
    return gap.join(words[2:] if words[:2] == ["1", "*"] else words)


def text_of(entry: Entry, gap: str = "") -> str:
    """Return the entry as it could be typed, such as ``1.5*load + 10``. Its numbers are exact.

    With a space as the ``gap``, every word stands between spaces.
    """
    if not isinstance(entry, Expression):
        return literal_text(entry)
    terms = [(rate, _factor_texts(factor, gap)) for factor, rate in entry.terms.items()]
    if entry.constant:
        terms.append((entry.constant, []))
    words: list[str] = []
    for rate, parts in terms:
        if words:
            words.append(" - " if rate < 0 else " + ")
        elif rate < 0:
            words.append(f"-{gap}")
        words.append(_term_text(abs(rate), parts, gap))
    return "".join(words)


def is_symbolic(value: object) -> bool:
    """Return whether it is an expression of sympy's that holds a symbol. That needs no import of sympy."""
    return bool(getattr(value, "free_symbols", None))


@dataclass(frozen=True)
class Expressions:
    """A view of a model's expressions in sympy's form: by row, by column and by both, and the constant if it is one."""

    rhs: dict[int, "sympy.Expr"] = field(default_factory=dict)
    costs: dict[int, "sympy.Expr"] = field(default_factory=dict)
    matrix: dict[tuple[int, int], "sympy.Expr"] = field(default_factory=dict)
    constant: list["sympy.Expr"] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.values)

    @property
    def values(self) -> list["sympy.Expr"]:
        """All of the expressions."""
        return [*self.rhs.values(), *self.costs.values(), *self.matrix.values(), *self.constant]

    @property
    def symbols(self) -> list["sympy.Symbol"]:
        """Their symbols, in order of their names."""
        return sorted({name for expression in self.values for name in expression.free_symbols}, key=str)
