"""The linear program as the user wrote it, in the standard library's types.

An entry is a fraction, or an expression in parameters. Where every parameter has a value, users and algorithms get
the model of those numbers, and ``general_of`` leads from it to the one in expressions.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any, NoReturn, TypeVar

from minimaxlp.base.errors import InputError, option, some_quoted, unknown_name
from minimaxlp.base.files import FilePath
from minimaxlp.base.notebooks import latex_printers
from minimaxlp.lp.contents import ZERO as ZERO
from minimaxlp.lp.contents import Column as Column
from minimaxlp.lp.contents import Contents
from minimaxlp.lp.contents import Row as Row
from minimaxlp.lp.entries import (
    entries_at,
    entry_at,
    expression_entries,
    expressions_of,
    far_limits,
    with_entries,
    with_quadratic_at,
)
from minimaxlp.lp.expressions import Entry, Expressions, is_symbolic, names_in, text_of
from minimaxlp.lp.foreign import Bounds, HighsObject, MatrixLike, Number, PulpProblem, PyomoBlock, VectorLike
from minimaxlp.lp.parameters import Declarations, Place, divisor_conditions, sign_conditions
from minimaxlp.lp.rationals import to_fraction

C = TypeVar("C", bound=Contents)
M = TypeVar("M", bound="Model")


@dataclass(frozen=True, repr=False)
class Model(Contents):
    """``min`` or ``max`` of ``c·x + constant`` over rows and bounds. Make one with ``read`` or a ``from_`` method."""

    # The model in parameters of which this one holds the values. ``dataclasses.replace`` does not copy this field, so
    # a model whose numbers were changed can never claim to follow from the parameters.
    _general: "SymbolicModel | None" = field(default=None, init=False, compare=False)

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<Model {self.name!r}: {sense}, {len(self.rows)} rows, {len(self.columns)} columns>"

    def _repr_latex_(self) -> str:
        return latex_printers["Model"](self)

    @property
    def sign(self) -> int:
        """The factor between this model's objective and that of the equivalent minimisation."""
        return -1 if self.maximize else 1

    @property
    def parameters(self) -> Mapping[str, Fraction | None]:
        """Each parameter's name with its value, or with None if it has none."""
        general = general_of(self)
        return MappingProxyType(dict(declarations_of(general).values) if general else {})

    def subs(self, values: Mapping[Any, Any] | None = None, /, **by_name: Any) -> "Model":
        """Return the model with these values for parameters, which are given by name or as sympy's symbols.

        A value may be a sympy expression too, which then takes the parameter's place.
        """
        given = {str(name): value for name, value in (values or {}).items()} | by_name
        known = self.parameters
        for name in given.keys() - known.keys():
            raise unknown_name("symbol" if isinstance(self, SymbolicModel) else "parameter", name, known)
        general = general_of(self)
        if general is None:
            return self
        expressions = {name: value for name, value in given.items() if is_symbolic(value)}
        numbers = {name: to_fraction(value) for name, value in given.items() if name not in expressions}
        if expressions:
            return model_of(_with_expressions(general, expressions, numbers))
        declared = declarations_of(general)
        general = replace(general, declarations=replace(declared, values={**declared.values, **numbers}))
        return model_of(general) if general_of(self) is self else _at_values(general, self, numbers.keys())

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        names = {"row": self.row_names, "column": self.column_names}
        return {kind: {name: index for index, name in enumerate(names[kind])} for kind in names}

    def _index(self, kind: str, name: str) -> int:
        if name not in self._positions[kind]:
            raise unknown_name(kind, str(name), self._positions[kind])
        return self._positions[kind][name]

    def row_index(self, name: str) -> int:
        """Return the position of a row. An unknown name is an error that suggests the nearest."""
        return self._index("row", name)

    def column_index(self, name: str) -> int:
        """Return the position of a column. An unknown name is an error that suggests the nearest."""
        return self._index("column", name)

    def with_rhs(self, rhs: Sequence[Fraction]) -> "Model":
        """Return the model with these right-hand sides, in row order. One that is unchanged keeps its parameters."""
        changed = enumerate(zip(self.rows, map(_as_entry, rhs), strict=True))
        return self._with({Place(row=i): value for i, (row, value) in changed if row.rhs != value})

    def with_costs(self, costs: Sequence[Fraction]) -> "Model":
        """Return the model with these costs, in column order. One that is unchanged keeps its parameters."""
        changed = enumerate(zip(self.columns, map(_as_entry, costs), strict=True))
        return self._with({Place(column=j): cost for j, (column, cost) in changed if column.cost != cost})

    def _with(self, entries: Mapping[Place, Entry]) -> "Model":
        """Return the model with these entries. The parameters stay in all their other places."""
        model = with_entries(self, entries)
        return model if self._general is None else linked(model, with_entries(self._general, entries))

    def write(self, path: FilePath, *, portable: bool = False) -> None:
        """Write CPLEX LP or MPS, as the name's ending says; ``.gz``, ``.bz2`` or ``.xz`` after it compresses.

        The file is exact. A ``portable`` one is for HiGHS, GLPK and CPLEX, and warns of each number that it rounds.
        Only an LP file that is not portable keeps the parameters. Any other holds their values, with a warning.
        """
        from minimaxlp.lp.formats.writing import write_model

        write_model(None if isinstance(self, SymbolicModel) else self, path, portable, general_of(self))

    @staticmethod
    def from_arrays(
        c: VectorLike,
        A_ub: MatrixLike | None = None,
        b_ub: VectorLike | Number | None = None,
        A_eq: MatrixLike | None = None,
        b_eq: VectorLike | Number | None = None,
        bounds: Bounds | None = (0, None),
        *,
        maximize: bool = False,
        constant: Number = 0,
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        parameters: Mapping[Any, Number | None] | None = None,
    ) -> "Model":
        """``min c·x`` with ``A_ub·x <= b_ub`` and ``A_eq·x = b_eq``, given as to ``scipy.optimize.linprog``.

        The labels of pandas objects become the names. Without labels or names, rows are r1, r2, ..., inequalities
        first, and columns x1, x2, ...

        Any entry may be an expression in sympy symbols, which become the model's parameters. ``parameters`` gives them
        values, by symbol or by name. While one has none, it is a model for ``formulas``, and ``subs`` gives it one.

        >>> Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True).row_names
        ('r1', 'r2')
        """
        from minimaxlp.lp.formats.arrays import from_arrays

        blocks = {"ub": (A_ub, b_ub), "eq": (A_eq, b_eq)}
        return model_of(from_arrays(c, blocks, bounds, maximize, constant, row_names, column_names, parameters))

    @staticmethod
    def from_pulp(problem: PulpProblem, *, relax: bool = False) -> "Model":
        """A ``pulp.LpProblem``, with its names. ``relax`` drops integrality."""
        from minimaxlp.lp.formats.libraries import from_pulp

        return model_of(from_pulp(problem).finish(relax))

    @staticmethod
    def from_pyomo(model: PyomoBlock, *, relax: bool = False) -> "Model":
        """A concrete Pyomo model or a ``pyomo.kernel`` block, with its names. ``relax`` drops integrality.

        Its mutable ``Param`` objects become the model's parameters.
        """
        from minimaxlp.lp.formats.pyomo_models import from_pyomo

        numbers, general = from_pyomo(model, relax)
        return model_of(general) if numbers is None else linked(numbers, general)

    @staticmethod
    def from_highs(highs: HighsObject, *, relax: bool = False) -> "Model":
        """A ``highspy.Highs``, ``HighsModel`` or ``HighsLp``, with its names. ``relax`` drops integrality."""
        from minimaxlp.lp.formats.libraries import from_highs

        return model_of(from_highs(highs).finish(relax))


@dataclass(frozen=True, repr=False)
class SymbolicModel(Model):
    """A model whose entries are expressions in its parameters. Users get one while some parameter has no value."""

    @property
    def numbers(self) -> Model:
        """The model with 0 wherever an expression stands."""
        return numbers_of(with_values_in(self))

    @property
    def expressions(self) -> Expressions:
        """The right-hand sides, costs and coefficients that are expressions, in sympy's form."""
        return expressions_of(with_values_in(self), declarations_of(self).symbols)

    def _repr_latex_(self) -> str:
        return latex_printers["SymbolicModel"](self)

    def refuse(self) -> NoReturn:
        """Raise the error of a command that needs numbers."""
        declared = declarations_of(self)
        first = declared.unknown[0]
        lack = f"{some_quoted(declared.unknown)} {'has' if len(declared.unknown) == 1 else 'have'} no value"
        plural = "" if len(declared.unknown) == 1 else "s"
        if declared.are_implicit:
            raise InputError(
                f"the Param{plural} {lack}, and only formulas and derive do without one; "
                f"give it one in Pyomo, or give {option('set', f'{first}=VALUE')}"
            )
        if first not in declared.sources:
            names = some_quoted(declared.unknown)
            raise InputError(
                f"the model has the symbols {names}, which only formulas and derive take; give them values with subs"
            )
        raise InputError(
            f"{declared.sources[first]}: the parameter{plural} {lack}, and only formulas and derive do "
            f"without one; write {first} = VALUE there, or give {option('set', f'{first}=VALUE')}"
        )


def _as(kind: type[M], contents: Contents, declarations: Declarations | None) -> M:
    """Return the same contents as a model of this class."""
    parts = contents.rows, contents.columns, contents.maximize, contents.constant, contents.name
    return kind(*parts, summed_rows=contents.summed_rows, declarations=declarations, quadratic=contents.quadratic)


def declarations_of(model: Contents) -> Declarations:
    """Return what the model declares, which is nothing if its entries are all numbers."""
    return model.declarations or Declarations({})


def general_of(model: Model) -> SymbolicModel | None:
    """Return the model with its entries in the parameters, or None if it has no parameters."""
    return model if isinstance(model, SymbolicModel) else vars(model).get("_general")


def values_of(model: Model) -> dict[str, Fraction]:
    """Return the value of each parameter that has one."""
    return declarations_of(general_of(model) or model).known


def linked(numbers: Contents, general: Contents) -> Model:
    """Return a model of these numbers that knows them to be the values of the ``general`` one's expressions."""
    model = _as(Model, numbers, None)
    vars(model)["_general"] = _as(SymbolicModel, general, general.declarations)
    return model


def with_sense(model: Model, maximize: bool) -> Model:
    """Return the model as a maximisation or a minimisation, with its parameters."""
    turned, general = replace(model, maximize=maximize), general_of(model)
    return turned if general is None or general is model else linked(turned, replace(general, maximize=maximize))


def numbers_of(model: Contents) -> Model:
    """Return the model with 0 wherever an expression stands."""
    numbers = with_entries(model, {place: ZERO for place, _ in expression_entries(model)})
    quadratic = {pair: entry for pair, entry in model.quadratic.items() if isinstance(entry, Fraction)}
    return _as(Model, replace(numbers, quadratic=quadratic), None)


def _substituted(general: C, values: Mapping[str, Entry]) -> C:
    """Return the model with these numbers or expressions for parameters, in all their places."""
    return with_quadratic_at(with_entries(general, entries_at(general, values)), values)


def with_values_in(general: M, kept: Collection[str] = ()) -> M:
    """Return the model with the parameters' values put in, but for those that have none or are to be ``kept``."""
    values = {name: value for name, value in declarations_of(general).known.items() if name not in kept}
    return _substituted(general, values) if values else general


def _checked_values(declared: Declarations) -> dict[str, Fraction]:
    """Return the values that the parameters have, once they are seen to break no condition."""
    values = declared.known
    for condition in declared.conditions:
        condition.check(values)
    for name, symbol in declared.symbols.items():
        if symbol.is_integer and name in values and values[name].denominator != 1:
            raise InputError(f"the symbol {name} is an integer, unlike {text_of(values[name])}; give another value")
    return values


def _at_values(general: Contents, earlier: Model, changed: Collection[str]) -> Model:
    """Return the ``earlier`` numbers, with those worked out again in which a ``changed`` parameter stands.

    The others stay as they are, because a modelling library may have computed them in floating point.
    """
    values = _checked_values(declarations_of(general))
    touched = {
        place: entry for place, entry in expression_entries(general) if any(name in changed for name in names_in(entry))
    }
    touched |= {place: entry_at(general, place) for place in far_limits(general, touched)}
    numbers = with_entries(earlier, entries_at(general, values, touched.items()))
    return linked(with_quadratic_at(replace(numbers, quadratic=general.quadratic), values), general)


def _with_expressions(general: Contents, expressions: Mapping[str, Any], numbers: Mapping[str, Fraction]) -> Contents:
    """Return the model in which sympy expressions and numbers have taken the places of some parameters."""
    from minimaxlp.lp.sympy_entries import checked_entry, symbols_by_name

    declared = declarations_of(general)
    entries = {**numbers, **{name: checked_entry(expression) for name, expression in expressions.items()}}
    kept = [symbol for name, symbol in declared.symbols.items() if name not in entries]
    symbols = symbols_by_name([*kept, *expressions.values()])
    values = dict.fromkeys(symbols) | {name: value for name, value in declared.values.items() if name not in entries}
    conditions = [condition.at(entries) for condition in declared.conditions] + list(sign_conditions(symbols))
    conditions += divisor_conditions(entries.values())
    declared = replace(declared, values=values, conditions=tuple(dict.fromkeys(conditions)), symbols=symbols)
    return replace(_substituted(general, entries), declarations=declared)


def model_of(contents: Contents) -> Model:
    """Return what a reader found as a model. It is one of numbers if every parameter has a value."""
    declared = contents.declarations
    if declared is None:
        return _as(Model, contents, None)
    if not declared.values:
        return _as(Model, _substituted(contents, {}), None)
    values = _checked_values(declared)
    if declared.unknown:
        return _as(SymbolicModel, contents, declared)
    return linked(_substituted(contents, values), contents)


def _as_entry(value: object) -> Entry:
    """Return an expression as it is, and any kind of number as a fraction, so that no float gets into a model."""
    return value if is_symbolic(value) else to_fraction(value)
