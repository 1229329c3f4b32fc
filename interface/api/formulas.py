"""``formulas``: the optimal basis's solution, prices and tolerances in symbols."""

from functools import cached_property
from typing import Any, Literal, Unpack, overload

from minimaxlp.answers.by_cases import by_cases
from minimaxlp.answers.naming import basis_names
from minimaxlp.answers.solve import optimal_vertex
from minimaxlp.base.errors import InputError, option, quoted, suggestion
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.symbolic_model import read_symbolic_problem
from minimaxlp.inputs.types import Backend, Coefficient, Conditions, FormulasLike, Options, Source
from minimaxlp.lp.model import SymbolicModel
from minimaxlp.outputs.published import Published, command, publish
from minimaxlp.reports import by_cases as by_cases_reports
from minimaxlp.reports import formulas as reports
from minimaxlp.results import by_cases as by_cases_results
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


class ByCases(Published, by_cases_results.ByCases):
    _report = by_cases_reports.by_cases
    _sheets = by_cases_reports.by_cases_sheets

    def kernel(self, name: Literal["objective", "x", "prices"] = "objective", backend: Backend | None = None) -> Any:
        """A function of the symbols by name. It broadcasts, and is NaN where there is no optimum.

        ``"x"`` and ``"prices"`` run along a last axis.
        """
        from minimaxlp.numeric.kernels.rules import Stacked, kernel_of_cases

        def kernel(key: str | None) -> Any:
            cases = [(case[name] if key is None else case[name][key], case.conditions) for case in self.cases]
            return kernel_of_cases(cases, self.symbols, self.assumptions, backend)

        keys = {"x": self.problem.model.column_names, "prices": self.problem.model.row_names}
        if name != "objective" and name not in keys:
            raise InputError(f"there is no formula {quoted(str(name))}{suggestion(str(name), ['objective', *keys])}")
        return kernel(None) if name == "objective" else Stacked(list(map(kernel, keys[name])))


@overload
def formulas(model: Source, **options: Unpack[Options]) -> Formulas: ...
@overload
def formulas(
    model: Source,
    *,
    rhs: FormulasLike = None,
    cost: FormulasLike = None,
    coefficient: Coefficient = None,
    assume: Conditions = None,
    **options: Unpack[Options],
) -> Formulas | ByCases: ...
@command
def formulas(
    model: Source,
    *,
    rhs: FormulasLike = None,
    cost: FormulasLike = None,
    coefficient: Coefficient = None,
    assume: Conditions = None,
    **options: Unpack[Options],
) -> Formulas | ByCases:
    """``x = B⁻¹·b``, the prices ``B⁻ᵀ·c_B`` and both tolerances, as sympy expressions in the data.

    With symbols of your own it is the whole solution, by cases.

    Parameters
    ----------
    model, maximize, minimize, relax, time_limit
        As in ``solve``, or a model with symbols from ``Model.from_arrays``. Without your own symbols, each formula is
        derived when it is first used, or at once under a time limit.
    rhs, cost, coefficient
        Quotients of polynomials in your symbols, as ``{"A": "K"}``, ``{"x1": "-p"}`` and ``{("A", "x1"): "a"}``.
    assume
        Conditions on those symbols.

    Returns
    -------
    Formulas or ByCases
        In the symbols b1, b2, ... and c1, c2, ..., valid where its ``conditions`` hold; or else ``cases`` in yours.
        ``kernel`` compiles a formula.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.formulas(shop).x["x2"]
    b1 - b2
    >>> [(case.conditions, case.objective) for case in mm.formulas(shop, cost={"x1": "p"}).cases]
    [((p <= 2,), 20), ((p >= 2,), 6*p + 8)]
    """
    with opened(model, takes_symbols=True, **options) as model:
        if isinstance(model, SymbolicModel) or any(given is not None for given in (rhs, cost, coefficient)):
            return publish(by_cases(read_symbolic_problem(model, rhs, cost, coefficient, assume)), ByCases)
        if assume is not None:
            raise InputError(f"{option('assume')} is about your own symbols; give some, as in {option('rhs', 'A=K')}")
        vertex = optimal_vertex(model)
        result = Formulas(basis_names(model, vertex), model, BasisFormulas(vertex, model.sign))
        if options.get("time_limit") is not None:
            dict(result)
        return result
