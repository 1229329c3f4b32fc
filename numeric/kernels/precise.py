"""The ``exact`` and ``mpmath`` backends. Both compute exactly; ``mpmath`` rounds once, at the end."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.rationals import to_fraction
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.surd import Real, Surd


def exact_input(value: object) -> fmpq:
    """Return a user's number as a rational. As everywhere in the package, a float means its shortest decimal."""
    return exact(to_fraction(value))


def exact_output(value: Real | float) -> "Fraction | sympy.Expr | float":
    """Return a rational as a ``Fraction``, and a square root as a sympy expression. Anything else stays as it is."""
    if isinstance(value, Surd):
        return to_sympy(value.a) + to_sympy(value.b) * sympy.sqrt(to_sympy(value.c))
    return fraction(value) if isinstance(value, fmpq) else value


def mpmath_input(value: Any) -> fmpq:
    """Return a user's number as a rational. As in mpmath itself, a float means its binary value.

    Raises ``ArithmeticError`` if a float is not finite.
    """
    if not isinstance(value, mpmath.mpf | float | np.floating):
        return exact_input(value)
    if not mpmath.isfinite(value):
        raise ArithmeticError
    if isinstance(value, mpmath.mpf):
        return fmpq(*map(int, mpmath.libmp.to_rational(value._mpf_)))
    return fmpq(*value.as_integer_ratio())


def mpmath_output(value: Real | float) -> mpmath.mpf:
    """Return the value rounded to mpmath's current precision."""
    if isinstance(value, float | mpmath.mpf):
        return mpmath.mpf(value)
    near = value.enclosure(4 * mpmath.mp.prec)[0] if isinstance(value, Surd) else value
    return mpmath.fdiv(int(near.p), int(near.q))


def evaluated(function: Callable[[Sequence[fmpq]], Any], values: Sequence[object], backend: str) -> Any:
    """Return the function's value, or its list of values, at one point, in the backend's kind of number.

    Where the function is undefined, ``exact`` raises the error and ``mpmath`` gives NaN.
    """
    convert = exact_input if backend == "exact" else mpmath_input
    finish = exact_output if backend == "exact" else mpmath_output
    try:
        result = function([convert(value) for value in values])
    except ArithmeticError:
        if backend == "exact":
            raise
        return mpmath.nan
    return [finish(item) for item in result] if isinstance(result, list) else finish(result)


def as_objects(value: object) -> NDArray[np.object_]:
    """Return the value as an array of objects, in which every number keeps its own type.

    So a float32 is not widened, which would change its shortest decimal.
    """
    array = np.asarray(unmasked(value), dtype=None if isinstance(value, np.ndarray | np.generic) else object)
    return np.fromiter(array.flat, object, array.size).reshape(array.shape)
