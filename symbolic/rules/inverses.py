"""Formulas that may solve an equation in one unknown. They are guesses, which the caller proves or drops."""

import math
from collections.abc import Callable, Iterator

import sympy

_UNKNOWN = sympy.Dummy("u", positive=True)


def _as_polynomial(
    equation: sympy.Expr, variable: sympy.Symbol
) -> tuple[sympy.Expr, Callable[[sympy.Expr], sympy.Expr]]:
    """Return the equation in a new unknown, and the function from that unknown back to the variable.

    The unknown is an exponential of the variable if the equation has one, and else the variable itself. One square
    root of a sum is eliminated by a resultant, which may add false solutions.
    """
    equation = equation.rewrite((sympy.cosh, sympy.sinh, sympy.tanh), sympy.exp)
    if exponentials := sorted((node for node in equation.atoms(sympy.exp) if node.has(variable)), key=str):
        rates = {node: sympy.cancel(node.args[0].diff(variable)) for node in exponentials}
        unit = rates[exponentials[0]]
        unit = -unit if unit.could_extract_minus_sign() else unit
        # With u = exp(unit·x), exp(a + rate·x) is exp(a)·u^(rate/unit).
        powers = {
            node: sympy.exp(node.args[0].subs(variable, 0)) * _UNKNOWN ** sympy.cancel(rate / unit)
            for node, rate in rates.items()
        }
        return equation.xreplace(powers), lambda value: sympy.log(value) / unit
    radicals = {p.base: p.exp.q for p in equation.atoms(sympy.Pow) if p.has(variable) and not p.exp.is_Integer}
    if radicals.keys() <= {variable}:
        return equation.subs(variable, _UNKNOWN), lambda value: value
    if list(radicals.values()) == [2]:
        (base,) = radicals
        root = sympy.Dummy(positive=True)
        halves = {p: root ** int(2 * p.exp) for p in equation.atoms(sympy.Pow) if p.base == base}
        equation = sympy.resultant(sympy.numer(sympy.together(equation.xreplace(halves))), root**2 - base, root)
    return equation.subs(variable, _UNKNOWN), lambda value: value


def with_hyperbolic_functions(formula: sympy.Expr) -> sympy.Expr:
    """Return the formula with ``sinh`` or ``cosh`` inside each logarithm that this makes shorter.

    For example, ``log(2·t·exp(t)/(exp(2·t) - 1))`` becomes ``log(t/sinh(t))``.
    """

    def shortest(argument: sympy.Expr) -> sympy.Expr:
        """Return the logarithm of the argument, with a hyperbolic factor or divisor taken out if that saves work."""
        forms = [argument]
        for power in sympy.ordered(argument.atoms(sympy.exp)):
            for function in (sympy.sinh(power.args[0]), sympy.cosh(power.args[0])):
                written_out = function.rewrite(sympy.exp)
                forms += [
                    sympy.cancel(argument * written_out) / function,
                    sympy.cancel(argument / written_out) * function,
                ]
        return sympy.log(min(forms, key=sympy.count_ops))

    return formula.replace(sympy.log, shortest)


def _through_power(equation: sympy.Expr, variable: sympy.Symbol, power: sympy.Pow) -> Iterator[sympy.Expr]:
    """Yield the solution of an equation that is linear in one power of a linear function of the variable."""
    base, exponent = power.args
    linear = equation.xreplace({power: _UNKNOWN})
    if linear.has(variable) or linear.diff(_UNKNOWN).has(_UNKNOWN) or base.diff(variable).has(variable):
        return
    root = sympy.factor(-linear.subs(_UNKNOWN, 0) / linear.diff(_UNKNOWN)) ** (1 / exponent)
    yield (root - base.subs(variable, 0)) / base.diff(variable)


def solutions(equation: sympy.Expr, variable: sympy.Symbol) -> Iterator[sympy.Expr]:
    """Yield guesses at the roots of ``equation = 0``.

    There are some if it is linear or quadratic in one power of the variable, or of its exponential.
    """
    if symbolic := [p for p in equation.atoms(sympy.Pow) if p.has(variable) and not p.exp.is_Rational]:
        yield from _through_power(equation, variable, symbolic[0])
        return
    equation, back = _as_polynomial(equation, variable)
    numerator = sympy.expand(sympy.numer(sympy.together(equation)), power_exp=False)
    terms = sympy.collect(numerator, _UNKNOWN, evaluate=False)
    # This maps each exponent of the unknown to its coefficient.
    powers = {key.as_coeff_exponent(_UNKNOWN)[1]: value for key, value in terms.items() if sympy.expand(value) != 0}
    stray = any(value.has(variable, _UNKNOWN) for value in powers.values()) or any(key.has(variable) for key in terms)
    if stray or len(powers) < 2 or not all(power.is_Rational for power in powers):
        return
    # Divided by its lowest power, the equation is a polynomial in the unknown to the power ``step``.
    lowest = min(powers)
    scale = math.lcm(*(power.q for power in powers))
    step = sympy.Rational(math.gcd(*(int((power - lowest) * scale) for power in powers)), scale)
    c, b, a = (powers.get(lowest + k * step, sympy.S.Zero) for k in range(3))
    if max(powers) == lowest + step:
        ratio = sympy.factor(-c / b)
        yield back(ratio ** (1 / step)) if back(_UNKNOWN) == _UNKNOWN else back(ratio) / step
    elif max(powers) == lowest + 2 * step:
        root = sympy.sqrt(sympy.factor(b**2 - 4 * a * c))
        yield from (back(sympy.factor_terms((side * root - b) / (2 * a)) ** (1 / step)) for side in (1, -1))
