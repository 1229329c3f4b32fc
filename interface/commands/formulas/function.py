"""``formulas``: the optimal basis's solution, prices and tolerances in symbols."""

from typing import Unpack, overload

from minimaxlp.base.errors import InputError, option
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.common.naming import basis_names
from minimaxlp.commands.formulas.cases_answer import by_cases
from minimaxlp.commands.formulas.cases_result import ByCases
from minimaxlp.commands.formulas.result import Formulas
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.symbolic_model import read_symbolic_problem
from minimaxlp.inputs.types import Coefficient, Conditions, FormulasLike, Source
from minimaxlp.lp.model import SymbolicModel
from minimaxlp.symbolic.formulas import BasisFormulas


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
    model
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
            return by_cases(read_symbolic_problem(model, rhs, cost, coefficient, assume))
        if assume is not None:
            raise InputError(f"{option('assume')} is about your own symbols; give some, as in {option('rhs', 'A=K')}")
        vertex = optimal_vertex(model)
        result = Formulas(basis_names(model, vertex), model, BasisFormulas(vertex, model.sign))
        if options.get("time_limit") is not None:
            dict(result)
        return result
