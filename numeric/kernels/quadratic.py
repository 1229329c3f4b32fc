"""Kernels of a piecewise quadratic loss. A threshold that rounding may have decided is decided again in fractions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.numeric.kernels.compiling import function, fused
from minimaxlp.numeric.kernels.emitter import NAMESPACE, SCALAR_NAMESPACE, Emitter
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE


class QuadraticFormula:
    """b*, or the penalty: as a loop, for plain floats, and exactly."""

    def __init__(self, derivation: Derivation, is_rule: bool, symbols: Sequence[Any]) -> None:
        self._symbols, self._domain = symbols, derivation.assumptions
        self._arguments = [f"a{index}" for index in range(len(symbols))]
        # The penalty is continuous, so a branch missed by rounding costs no more than the rounding.
        self._expression, self._thresholds = derivation.definition, []
        if is_rule:
            shift = sympy.Piecewise(*((case.shift, case.condition) for case in derivation.cases), evaluate=False)
            self._expression = sympy.Add(CENTRE, shift, evaluate=False)
            self._thresholds = [
                a for case in derivation.cases[:-1] for a in sorted(case.condition.atoms(sympy.Rel), key=str)
            ]
        self.exactly = self.rounded = evaluator(self._expression, symbols)

    def double(self, values: Sequence[fmpq]) -> float:
        return approximate(value.enclosure(256)[0] if isinstance(value := self.exactly(values), Surd) else value)

    def _code(self, index: str, scalar: bool) -> tuple[list[str], str, str, str]:
        """The lines, and the names of the value, of whether the inputs are valid, and of whether it is in doubt."""
        emitter = Emitter({name: a + index for name, a in zip(self._symbols, self._arguments)}, scalar)
        value = emitter.value(self._expression)
        # NaN fails every comparison, but the branch taken may not use it: test each input that could get lost.
        carried = self._expression.args if self._expression.is_Add else ()
        unchecked = [
            name for name in self._symbols if name not in carried and not any(name in c.args for c in self._domain)
        ]
        valid = emitter.fold(
            "&", [*map(emitter.value, self._domain), *(emitter.fold("==", [emitter.value(s)] * 2) for s in unchecked)]
        )
        doubts = [doubt for comparison in self._thresholds if (doubt := emitter.doubt(comparison))]
        return emitter.lines, value, valid, emitter.fold("|", doubts) if doubts else "False"

    def of_floats(self) -> Callable[..., float]:
        """NaN where it is not sure."""
        lines, value, valid, doubt = self._code("", scalar=True)
        return function(
            self._arguments, [*lines, f"return {value} if {valid} and not {doubt} else nan"], SCALAR_NAMESPACE
        )

    def loop(self, is_fused: bool) -> Callable[..., Any]:
        """It writes NaN outside the domain and where a threshold is in doubt, and counts the doubts."""
        lines, value, valid, doubt = self._code("[i]" * is_fused, is_fused)
        if is_fused:
            body = [*lines, f"out[i] = {value} if {valid} & (not {doubt}) else nan", f"doubts += {doubt}"]
            lines = ["doubts = 0", "for i in range(out.size):", *(f"    {line}" for line in body), "return doubts"]
            return fused(function(["out", *self._arguments], lines, NAMESPACE), len(self._arguments), dimensions=1)
        lines += [f"out[...] = {value}", f"if np.count_nonzero({valid}) < out.size:", f"    out[~{valid}] = nan"]
        if doubt != "False":
            lines += [f"if np.count_nonzero({doubt}):", f"    out[{doubt}] = nan", "    return 1"]
        return np.errstate(all="ignore")(function(["out", *self._arguments], lines, NAMESPACE))
