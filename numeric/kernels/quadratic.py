"""Kernels of a piecewise quadratic loss. A threshold that rounding may have decided is decided again in fractions."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.compiling import function, fused
from minimaxlp.numeric.kernels.emitter import NAMESPACE, SCALAR_NAMESPACE, Emitter, Loop
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE


class _Code(NamedTuple):
    """Lines of Python, and the code that reads each of their three results."""

    lines: list[str]
    value: str
    is_valid: str
    is_in_doubt: str


class QuadraticFormula:
    """The rule's plan b* if ``is_rule``, and else the worst-case penalty: as a loop, for plain floats, and exactly.

    ``exactly`` and ``rounded`` both return the exact value at one point.
    """

    def __init__(self, derivation: Derivation, is_rule: bool, symbols: Sequence[sympy.Symbol]) -> None:
        self._symbols = symbols
        self._domain = derivation.assumptions
        self._arguments = [f"a{index}" for index in range(len(symbols))]
        self._thresholds: list[sympy.Rel] = []
        if is_rule:
            shift = sympy.Piecewise(*((case.shift, case.condition) for case in derivation.cases), evaluate=False)
            self._expression = sympy.Add(CENTRE, shift, evaluate=False)
            # A rule may jump between two cases. The last case is whatever remains, and needs no test.
            for case in derivation.cases[:-1]:
                self._thresholds += sorted(case.condition.atoms(sympy.Rel), key=str)
        else:
            # The penalty is continuous, so a branch missed by rounding costs no more than the rounding.
            self._expression = derivation.definition
        self.exactly = self.rounded = evaluator(self._expression, symbols)

    def double(self, values: Sequence[fmpq]) -> float:
        """Return the value at one point, computed exactly and then rounded to a double."""
        value = self.exactly(values)
        return approximate(value.enclosure(256)[0] if isinstance(value, Surd) else value)

    def _code(self, index: str, scalar: bool) -> _Code:
        """Return the formula's code, in which ``index`` follows the name of each argument."""
        emitter = Emitter({name: a + index for name, a in zip(self._symbols, self._arguments)}, scalar)
        value = emitter.value(self._expression)
        # A NaN must not get lost in a branch that does not use it. A term of the outer sum carries it to the value,
        # and a condition of the domain fails on it. Every other input is compared with itself.
        carried = self._expression.args if self._expression.is_Add else ()
        tests = list(map(emitter.value, self._domain))
        for name in self._symbols:
            if name not in carried and not any(name in condition.args for condition in self._domain):
                tests.append(emitter.fold("==", [emitter.value(name)] * 2))
        is_valid = emitter.fold("&", tests)
        doubts = [doubt for comparison in self._thresholds if (doubt := emitter.doubt(comparison))]
        return _Code(emitter.lines, value, is_valid, emitter.fold("|", doubts) if doubts else "False")

    def of_floats(self) -> Callable[..., float]:
        """Return the formula as a function of plain floats, which gives NaN where it is not sure."""
        lines, value, valid, doubt = self._code("", scalar=True)
        last = f"return {value} if {valid} and not {doubt} else nan"
        return function(self._arguments, [*lines, last], SCALAR_NAMESPACE)

    def loop(self, is_fused: bool) -> Loop:
        """Return the loop over arrays, in machine code if ``is_fused``.

        It writes NaN outside the domain and where a threshold is in doubt, and returns whether any was in doubt.
        """
        lines, value, valid, doubt = self._code("[i]" if is_fused else "", is_fused)
        if is_fused:
            body = [*lines, f"out[i] = {value} if {valid} & (not {doubt}) else nan", f"doubts += {doubt}"]
            lines = ["doubts = 0", "for i in range(out.size):", *(f"    {line}" for line in body), "return doubts"]
            return fused(function(["out", *self._arguments], lines, NAMESPACE), len(self._arguments), dimensions=1)
        lines += [f"out[...] = {value}", f"if np.count_nonzero({valid}) < out.size:", f"    out[~{valid}] = nan"]
        if doubt != "False":
            lines += [f"if np.count_nonzero({doubt}):", f"    out[{doubt}] = nan", "    return 1"]
        return np.errstate(all="ignore")(function(["out", *self._arguments], lines, NAMESPACE))
