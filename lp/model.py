"""The linear program as the user wrote it, in standard-library fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

from minimaxlp.base.errors import InputError, some_quoted, unknown_name
from minimaxlp.base.files import FilePath
from minimaxlp.base.notebooks import latex_printers
from minimaxlp.lp.contents import ZERO as ZERO
from minimaxlp.lp.contents import Column as Column
from minimaxlp.lp.contents import Contents
from minimaxlp.lp.contents import Row as Row
from minimaxlp.lp.expressions import Expressions, is_symbolic
from minimaxlp.lp.foreign import Bounds, HighsObject, MatrixLike, Number, PulpProblem, PyomoBlock, VectorLike
from minimaxlp.lp.rationals import to_fraction


@dataclass(frozen=True, repr=False)
class Model(Contents):
    """``min`` or ``max`` of ``c·x + constant`` over rows and bounds. Make one with ``read`` or a ``from_`` method."""

    def __repr__(self) -> str:
        sense = "maximize" if self.maximize else "minimize"
        return f"<Model {self.name!r}: {sense}, {len(self.rows)} rows, {len(self.columns)} columns>"

    def _repr_latex_(self) -> str:
        return latex_printers["Model"](self)

    @property
    def sign(self) -> int:
        """The factor between this model's objective and that of the equivalent minimisation."""
        return -1 if self.maximize else 1

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        names = {"row": self.row_names, "column": self.column_names}
        return {kind: {name: index for index, name in enumerate(names[kind])} for kind in names}

    def _index(self, kind: str, name: str) -> int:
        if name not in self._positions[kind]:
            raise unknown_name(kind, str(name), self._positions[kind])
        return self._positions[kind][name]

    def row_index(self, name: str) -> int:
        return self._index("row", name)

    def column_index(self, name: str) -> int:
        return self._index("column", name)

    def with_rhs(self, rhs: Sequence[Fraction]) -> "Model":
        """The same model with these right-hand sides, in row order."""
        rows = (row if row.rhs == value else row.moved_to(value) for row, value in zip(self.rows, rhs, strict=True))
        return replace(self, rows=tuple(rows))

    def with_costs(self, costs: Sequence[Fraction]) -> "Model":
        """The same model with these costs, in column order."""
        return replace(self, columns=tuple(c._replace(cost=cost) for c, cost in zip(self.columns, costs, strict=True)))

    def write(self, path: FilePath, *, portable: bool = False) -> None:
        """Write CPLEX LP or MPS, as the name's ending says; ``.gz``, ``.bz2`` or ``.xz`` after it compresses.

        The file is exact. A ``portable`` one is for HiGHS, GLPK and CPLEX, and warns of each number that it rounds.
        """
        from minimaxlp.lp.formats.writing import write_model

        write_model(self, path, portable)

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
    ) -> "Model":
        """``min c·x`` with ``A_ub·x <= b_ub`` and ``A_eq·x = b_eq``, given as to ``scipy.optimize.linprog``.

        The labels of pandas objects become the names. Without labels or names, rows are r1, r2, ..., inequalities
        first, and columns x1, x2, ... With sympy symbols in c, A or b, it is a model for ``formulas``, and its
        ``subs`` gives one of numbers.

        >>> Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True).row_names
        ('r1', 'r2')
        """
        from minimaxlp.lp.formats.arrays import from_arrays

        blocks = {"ub": (A_ub, b_ub), "eq": (A_eq, b_eq)}
        contents, expressions = from_arrays(c, blocks, bounds, maximize, constant, row_names, column_names)
        model = model_of(contents)
        return (
            SymbolicModel(model.rows, model.columns, model.maximize, model.constant, model.name, expressions)
            if expressions
            else model
        )

    @staticmethod
    def from_pulp(problem: PulpProblem, *, relax: bool = False) -> "Model":
        """A ``pulp.LpProblem``, with its names. ``relax`` drops integrality."""
        from minimaxlp.lp.formats.libraries import from_pulp

        return model_of(from_pulp(problem).finish(relax))

    @staticmethod
    def from_pyomo(model: PyomoBlock, *, relax: bool = False) -> "Model":
        """A concrete Pyomo model or a ``pyomo.kernel`` block, with its names. ``relax`` drops integrality."""
        from minimaxlp.lp.formats.libraries import from_pyomo

        return model_of(from_pyomo(model).finish(relax))

    @staticmethod
    def from_highs(highs: HighsObject, *, relax: bool = False) -> "Model":
        """A ``highspy.Highs``, ``HighsModel`` or ``HighsLp``, with its names. ``relax`` drops integrality."""
        from minimaxlp.lp.formats.libraries import from_highs

        return model_of(from_highs(highs).finish(relax))


@dataclass(frozen=True, repr=False)
class SymbolicModel(Model):
    """Its rows and columns hold 0 wherever one of the ``expressions`` stands."""

    expressions: Expressions = field(default_factory=Expressions)

    @property
    def numbers(self) -> Model:
        return model_of(self)

    def _repr_latex_(self) -> str:
        return latex_printers["SymbolicModel"](self)

    def refuse(self) -> NoReturn:
        names = some_quoted([str(name) for name in self.expressions.symbols])
        raise InputError(
            f"the model has the symbols {names}, which only formulas takes; give them values with its subs"
        )

    def write(self, path: FilePath, *, portable: bool = False) -> None:
        self.refuse()

    def subs(self, values: Mapping[Any, Any] | None = None, /, **by_name: Any) -> Model:
        """With these values for the symbols, which are given as such or by name. Any that are left stay symbols."""
        known = {str(name): name for name in self.expressions.symbols}
        given = {str(name): value for name, value in (values or {}).items()} | by_name
        for name in given.keys() - known.keys():
            raise unknown_name("symbol", name, known)
        point = {known[name]: value if is_symbolic(value) else to_fraction(value) for name, value in given.items()}
        left = Expressions()

        def numbers_of(expressions: Mapping[Any, Any], still: dict[Any, Any]) -> dict[Any, Fraction]:
            found = {key: expression.subs(point, simultaneous=True) for key, expression in expressions.items()}
            still |= {key: value for key, value in found.items() if is_symbolic(value)}
            return {key: to_fraction(value) for key, value in found.items() if key not in still}

        rhs, costs, matrix = map(numbers_of, vars(self.expressions).values(), vars(left).values())
        columns = []
        for j, column in enumerate(self.columns):
            entries = dict(zip(column.rows, column.values)) | {
                i: value for (i, k), value in matrix.items() if k == j and value
            }
            rows, coefficients = zip(*sorted(entries.items())) if entries else ((), ())
            columns.append(column._replace(cost=costs.get(j, column.cost), rows=rows, values=coefficients))
        moved = self.with_rhs([rhs.get(i, row.rhs) for i, row in enumerate(self.rows)])
        model = replace(self, rows=moved.rows, columns=tuple(columns), expressions=left)
        return model if left else model_of(model)


def model_of(contents: Contents) -> Model:
    parts = contents.rows, contents.columns, contents.maximize, contents.constant, contents.name
    return Model(*parts, summed_rows=contents.summed_rows)
