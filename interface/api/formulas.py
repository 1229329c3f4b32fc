"""``formulas``: the optimal basis's solution, prices and tolerances in symbols."""

from functools import cached_property
from typing import Any, Literal, Unpack

from minimaxlp.answers.naming import basis_names
from minimaxlp.answers.solve import optimal_vertex
from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Backend, Options, Source
from minimaxlp.outputs.published import Published, command
from minimaxlp.reports import formulas as reports
from minimaxlp.results import formulas as results
from minimaxlp.symbolic.formulas import BasisFormulas, tolerance_formula

_VECTOR_OF = {"x": "b", "prices": "c", "tolerance": "b", "cost_tolerance": "c"}


class Formulas(Published, results.Formulas):
    _report = reports.formulas
    _sheets = reports.formulas_sheets

    @cached_property
    def _kernels(self) -> dict[tuple[str, str], Any]:
        return {}

    def kernel(
        self, name: Literal["x", "prices", "tolerance", "cost_tolerance"], backend: Backend | None = None
    ) -> Any:
        """``"x"``, ``"prices"``, ``"tolerance"`` or ``"cost_tolerance"`` as a function of arrays ``b=`` and ``c=``.

        Their last axis runs over the rows and the columns. Where the basis fails, its tolerance is negative.
        """
        from minimaxlp.numeric.kernels.bases import VectorKernel
        from minimaxlp.numeric.kernels.compiling import chosen_backend

        if name not in _VECTOR_OF:
            raise InputError(f"there is no formula {quoted(str(name))}{suggestion(str(name), _VECTOR_OF)}")
        if (key := (name, chosen_backend(backend))) not in self._kernels:
            if name in ("x", "prices"):
                formula = getattr(self.source, name)
            else:
                margins = self.source.primal_margins if name == "tolerance" else self.source.dual_margins
                formula = tolerance_formula(margins, lambda rate: True)
            names = {"b": self.model.row_names, "c": self.model.column_names}
            self._kernels[key] = VectorKernel(formula, _VECTOR_OF[name], self.data, names, key[1])
        return self._kernels[key]


@command
def formulas(model: Source, **options: Unpack[Options]) -> Formulas:
    """``x = B⁻¹·b``, the prices ``B⁻ᵀ·c_B`` and both tolerances, as sympy expressions in the data.

    Parameters
    ----------
    model, maximize, minimize, relax, time_limit
        As in ``solve``. Each formula is derived when it is first used, or at once under a time limit.

    Returns
    -------
    Formulas
        In the symbols b1, b2, ... and c1, c2, ..., valid where its ``conditions`` hold. ``kernel`` compiles one.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.formulas(shop).x["x2"]
    b1 - b2
    """
    with opened(model, **options) as model:
        vertex = optimal_vertex(model)
        result = Formulas(basis_names(model, vertex), model, BasisFormulas(vertex, model.sign))
        if options.get("time_limit") is not None:
            dict(result)
        return result
