"""The kernel of affine decision rules: every column of a plan, as a function of the data."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.base.labels import is_frame
from minimaxlp.numeric.kernels import precise
from minimaxlp.numeric.kernels.bases import VectorKernel
from minimaxlp.numeric.kernels.broadcasting import real_operand


class DecisionKernel:
    """Column j is ``x[j] + Σ rules[j][k]·(value of k - own[k])``. The result's last axis runs over the ``columns``.

    The data are given by name, or as one array whose last axis runs over ``data``. A mapping or a DataFrame gives them
    by name too. The rules are applied to any data, but the rows are sure to hold only within the plan's set.
    """

    def __init__(
        self,
        x: Mapping[str, Fraction],
        rules: Mapping[str, Mapping[str, Fraction]],
        own: Mapping[str, Fraction],
        backend: str,
    ) -> None:
        self.columns = tuple(x)
        self.data = tuple(own)
        self.backend = backend
        self._own = dict(own)
        symbols = {name: sympy.Symbol(f"d{k}") for k, name in enumerate(own)}
        formulas = []
        for column, value in x.items():
            rates = rules.get(column, {})
            constant = value - sum(rate * own[name] for name, rate in rates.items())
            terms = (sympy.Rational(rate) * symbols[name] for name, rate in rates.items())
            formulas.append(sympy.Add(sympy.Rational(constant), *terms))
        values = {"b": {symbols[name]: value for name, value in own.items()}, "c": {}}
        self._kernel = VectorKernel(formulas, "b", values, {"b": self.data, "c": ()}, backend)

    def _stacked(self, named: Mapping[str, Any]) -> Any:
        """Return data that are given by name as one array, with the model's own value for each that is left out."""
        for name in named.keys() - self._own.keys():
            raise InputError(f"the plan has no datum {quoted(name)}{suggestion(name, self._own)}")
        if self.backend in ("numba", "numpy"):
            parts = [real_operand(named[name]) if name in named else float(own) for name, own in self._own.items()]
        else:
            parts = [precise.as_objects(named.get(name, own)) for name, own in self._own.items()]
        try:
            return np.stack(np.broadcast_arrays(*parts), axis=-1)
        except ValueError as error:
            raise InputError(f"the kernel's arguments do not fit together: {error}") from None

    def __call__(self, data: Any = None, /, *, out: Any = None, **named: Any) -> Any:
        """Return every column for each case of the data, in ``out`` if that is given. A Dask array stays lazy."""
        if isinstance(data, Mapping) or is_frame(data):
            named = {str(name): values for name, values in data.items()} | named
        elif data is not None and named:
            raise InputError("give the data either as one array or by name, and not both")
        return self._kernel(b=self._stacked(named) if named else data, out=out)
