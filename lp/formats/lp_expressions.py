"""The arithmetic of an LP file that has parameters or a quadratic objective, such as ``2 wind build + (p - c) x``.

The text is parsed by recursive descent, and never executed. From the loosest to the tightest, its levels are sums,
products and quotients, powers, and atoms. Factors that stand side by side are multiplied, from left to right.

Each level returns a sum of columns with their coefficients, and a constant. Coefficients and constants are entries:
fractions, or expressions in the parameters. A name that is no parameter is a column.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.contents import ZERO
from minimaxlp.lp.expressions import MAX_DEPTH, Entry, Expression, applied, check_size, names_in, total
from minimaxlp.lp.formats.draft import NumberCache, unsupported
from minimaxlp.lp.formats.lp_tokens import FUNCTIONS, KEYWORDS, Tokens
from minimaxlp.lp.parameters import Condition

# A term is a column's name with its coefficient. A quadratic term has a pair of names in place of the one.
Terms = list[tuple[Any, Entry]]
Sum = tuple[Terms, Entry]

_ONE = Fraction(1)
_MINUS_ONE = Fraction(-1)
_NAMES = ("name", "variable")
_TERM_ENDS = ("sign", "relation")
_POWERS = ("^", "**")
_FACTOR_KINDS = frozenset((*_NAMES, "number", "other"))


def _scaled(value: Sum, factor: Entry) -> Sum:
    """Return the sum with each coefficient and its constant multiplied by an entry."""
    terms, constant = value
    scaled = [(name, factor if coefficient is _ONE else _times(coefficient, factor)) for name, coefficient in terms]
    return scaled, ZERO if constant is ZERO else _times(constant, factor)


def _times(left: Entry, right: Entry) -> Entry:
    """Return the product of two entries, within the limits on size. A change of sign cannot pass those."""
    if right is _MINUS_ONE:
        return -left
    product = left * right
    check_size(product)
    return product


class ExpressionReader:
    """The reader of sums from one stream of tokens.

    ``parameters`` has the entry that each declared name stands for. ``take_other`` takes any other name from the
    stream, and returns the name of that column. ``at_section`` says whether a keyword comes next.

    ``divisors`` collects the condition that each divisor is not zero, with its line in the file ``source``. ``used``
    collects the declared names that were met, and ``constant_count`` counts the terms without a column.
    """

    def __init__(
        self,
        tokens: Tokens,
        source: str,
        parameters: Mapping[str, Entry],
        take_other: Callable[[], str],
        at_section: Callable[[], object],
    ) -> None:
        self.tokens = tokens
        self.source = source
        self.parameters = parameters
        self.take_other = take_other
        self.at_section = at_section
        self.numbers = NumberCache()
        self.divisors: dict[Entry, Condition] = {}
        self.used: set[str] = set()
        self.constant_count = 0
        self.takes_quadratic = False
        self._is_in_square_brackets = False
        self._depth = 0

    def sum(self, is_negative: bool = False, one_line: bool = False, is_limit: bool = False) -> Sum:
        """Take a sum. ``is_negative`` gives a sign that the caller has taken from its first term.

        With ``one_line`` the sum ends with its line. One that ``is_limit`` ends before a column too, since several
        bounds may share a line.
        """
        tokens = self.tokens
        terms: Terms = []
        constants = []
        while True:
            while tokens.current.kind == "sign":
                is_negative ^= tokens.take().text != "+"
            new_terms, constant = self._term(is_negative, one_line, is_limit)
            terms += new_terms
            if constant is not ZERO:
                constants.append(constant)
            after = tokens.current
            # Between spaces, the next term's sign may be part of its number.
            is_signed = after.kind == "sign" or (after.kind == "number" and after.text[0] in "+-")
            if not is_signed or (one_line and after.starts_line):
                break
            is_negative = False
        if not self._depth:
            self.constant_count += len(constants)
        if len(constants) > 1:
            return terms, total(constants)
        return terms, constants[0] if constants else ZERO

    def at_entry(self) -> bool:
        """Return whether what comes next begins a factor that is no column."""
        token = self.tokens.current
        return token.kind == "number" or token.text in self.parameters or token.text == "(" or self._at_call()

    def _at_call(self) -> bool:
        return self.tokens.current.text in FUNCTIONS and self.tokens.following.text == "("

    def _term(self, is_negative: bool, one_line: bool, is_limit: bool) -> Sum:
        """Take a product, and give it its sign. The commonest ones, such as ``x`` and ``gas x``, go a short way."""
        tokens = self.tokens
        first, second = tokens.current, tokens.following
        if second.kind in _TERM_ENDS and first.kind in _NAMES and first.text not in self.parameters:
            return [(self.take_other(), _MINUS_ONE if is_negative else _ONE)], ZERO
        value = self._power()
        is_plain = tokens.current is second and second.kind in _NAMES and not second.starts_line and not is_limit
        if is_plain and tokens.following.kind in _TERM_ENDS and not value[0] and self._is_plain_column(second.text):
            return [(self.take_other(), -value[1] if is_negative else value[1])], ZERO
        value = self._product(value, first.kind == "number", one_line, is_limit)
        return _scaled(value, _MINUS_ONE) if is_negative else value

    def _is_plain_column(self, name: str) -> bool:
        return name not in self.parameters and name.lower() not in KEYWORDS

    def _product(self, value: Sum, follows_number: bool, one_line: bool, is_limit: bool) -> Sum:
        """Take the factors after the first, whose ``value`` is given. They stand side by side, or after * or /."""
        tokens = self.tokens
        while (token := tokens.current).kind in _FACTOR_KINDS:
            if token.text == "/":
                tokens.take()
                value = _scaled(value, self._raised(self._entry(self._signed_power(), "a divisor"), _MINUS_ONE))
            elif token.text == "*":
                tokens.take()
                value = self._multiplied(value, self._signed_power(), self._is_in_square_brackets)
            elif self._at_factor(one_line, is_limit, follows_number, has_column=bool(value[0])):
                value = self._multiplied(value, self._power(), may_be_quadratic=False)
            else:
                break
            follows_number = token.kind == "number"
        return value

    def _at_factor(self, one_line: bool, is_limit: bool, follows_number: bool, has_column: bool) -> bool:
        """Return whether the product goes on with a factor that has no operator before it."""
        token = self.tokens.current
        if token.starts_line and (one_line or self.at_section()):
            return False
        if token.kind == "number":
            return not (follows_number or has_column or token.starts_line or token.text[0] in "+-")
        if token.kind == "other":
            return token.text in ("(", "[")
        if self.at_entry():
            return True
        # After a coefficient even a keyword is a column, as in ``2 gen``, unless it ends a right-hand side.
        may_be_keyword = has_column or (one_line and token.text.lower() in ("end", "bounds"))
        return not is_limit and not (may_be_keyword and self.at_section())

    def _multiplied(self, left: Sum, right: Sum, may_be_quadratic: bool) -> Sum:
        """Return the product of two factors. Both may hold columns only in a quadratic objective."""
        if not right[0]:
            return _scaled(left, right[1])
        if not left[0]:
            return _scaled(right, left[1])
        first, second = left[0][0][0], right[0][0][0]
        if not isinstance(first, str) or not isinstance(second, str):
            raise InputError("a term multiplies more than two columns; declare the other names under Parameters")
        if not may_be_quadratic:
            raise InputError(
                f"{quoted(first)} multiplies {quoted(second)}, but neither is a declared parameter; declare the "
                f"coefficient under Parameters, as in {first} = VALUE, or put a sign between two terms"
            )
        if len(left[0]) > 1 or len(right[0]) > 1 or left[1] or right[1]:
            raise InputError("a quadratic term multiplies sums; multiply them out, as in [ x^2 + 2 x * y + y^2 ]")
        return [((first, second), _times(left[0][0][1], right[0][0][1]))], ZERO

    def _entry(self, value: Sum, role: str) -> Entry:
        """Return the constant of a sum that must hold no column."""
        terms, constant = value
        if terms:
            name = terms[0][0] if isinstance(terms[0][0], str) else terms[0][0][0]
            raise InputError(
                f"{quoted(name)} stands in {role}, but is not a declared parameter; declare it under Parameters, "
                f"as in {name} = VALUE"
            )
        return constant

    def limit(self, is_negative: bool) -> Entry:
        """Take a bound, or the last limit of a ranged row."""
        return self._entry(self.sum(is_negative, one_line=True, is_limit=True), "a limit")

    def _nested(self, read: Callable[[], Sum]) -> Sum:
        """Call a method of the grammar one level deeper, within the limit on nesting."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"brackets and powers are nested beyond the limit of {MAX_DEPTH}")
        value = read()
        self._depth -= 1
        return value

    def _signed_power(self) -> Sum:
        """Take a power with any signs before it, as they may follow an operator."""
        is_negative = False
        while self.tokens.current.kind == "sign":
            is_negative ^= self.tokens.take().text != "+"
        value = self._power()
        return _scaled(value, _MINUS_ONE) if is_negative else value

    def _power(self) -> Sum:
        """Take an atom, with its exponent if it has one. ``a^b^c`` is ``a^(b^c)``."""
        first = self.tokens.current
        base = self._atom()
        if self.tokens.current.text not in _POWERS:
            return base
        if first.kind == "number" and (first.text[0] == "-" or "/" in first.text):
            raise InputError(f"a power of {first.text} may be read in two ways; put its base in brackets")
        self.tokens.take()
        exponent = self._entry(self._nested(self._signed_power), "an exponent")
        if not base[0] or exponent != 2:
            return [], self._raised(self._entry(base, "a power"), exponent)
        if not self._is_in_square_brackets:
            raise unsupported("a quadratic term")
        return self._multiplied(base, base, may_be_quadratic=True)

    def _raised(self, base: Entry, exponent: Entry) -> Entry:
        """Return a power. Under a negative exponent the base is a divisor, and is noted as one."""
        if not isinstance(exponent, Expression) and exponent < 0:
            if not base:
                raise InputError("a term divides by zero; correct its divisor")
            if isinstance(base, Expression) and base not in self.divisors:
                where = f"{self.source}, line {self.tokens.last_line}"
                self.divisors[base] = Condition(base, "!=", ZERO, where, is_divisor=True)
        power = applied("**", base, exponent)
        check_size(power)
        return power

    def _atom(self) -> Sum:
        """Take a number, a parameter, a column, a call of a function, or a sum in brackets."""
        tokens = self.tokens
        token = tokens.current
        if token.kind == "number" and not token.text[-1].isalpha():
            return [], self.numbers[tokens.take().text]
        if token.kind in _NAMES:
            if token.text in FUNCTIONS and self._at_call():
                return self._nested(self._call)
            if token.text in self.parameters:
                self.used.add(tokens.take().text)
                return [], self.parameters[token.text]
        elif token.text == "(":
            return self._nested(lambda: self._bracket(")"))
        elif token.text == "[" and self.takes_quadratic and not self._is_in_square_brackets:
            self._is_in_square_brackets = True
            value = self._nested(lambda: self._bracket("]"))
            self._is_in_square_brackets = False
            return value
        return [(self.take_other(), _ONE)], ZERO

    def _bracket(self, closing: str) -> Sum:
        """Take an opening bracket, a sum, and the ``closing`` bracket."""
        self.tokens.take()
        value = self.sum()
        self._close(closing)
        return value

    def _close(self, closing: str) -> None:
        if self.tokens.current.text != closing:
            raise self.tokens.unexpected("a closing bracket")
        self.tokens.take()

    def _call(self) -> Sum:
        """Take a function with its arguments. A call without parameters is refused, as it may be a column's name."""
        tokens = self.tokens
        name = tokens.take().text
        if name in self.parameters:
            raise InputError(f"{quoted(name)} is both a function and a parameter; write {name} * (...), or rename it")
        arguments: list[Entry] = []
        while not arguments or tokens.current.text == ",":
            tokens.take()
            arguments.append(self._entry(self.sum(), f"the function {name}"))
        self._close(")")
        function = FUNCTIONS[name]
        takes_several = function in ("Min", "Max")
        if takes_several != (len(arguments) > 1):
            raise InputError(f"{name} takes {'two arguments or more' if takes_several else 'one argument'}")
        if not any(map(names_in, arguments)):
            raise InputError(f"{name}(...) holds no parameter; write its value, or rename it if it is a column")
        value = applied("**", *arguments, Fraction(1, 2)) if function == "sqrt" else applied(function, *arguments)
        check_size(value)
        return [], value
