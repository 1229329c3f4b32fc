"""What ``formulas`` is asked for when the data hold symbols: the expressions, and what is assumed of them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion
from minimaxlp.inputs.amounts import as_list, check_named_formulas, named_entries, number, written_values
from minimaxlp.inputs.bounds import with_bounds_of
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Coefficient, Conditions, FormulasLike
from minimaxlp.lp.expressions import Expressions, is_symbolic
from minimaxlp.lp.model import Model, SymbolicModel
from minimaxlp.lp.sympy_entries import symbols_by_name
from minimaxlp.symbolic.logic.parser import rational, rebuilt, sign_assumptions, symbol, to_condition, to_expression
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.models.bases import count_of_bases

MAX_BASES = 2000
MAX_SYMBOLS = 12


class SymbolicProblem(NamedTuple):
    """The expressions of ``data`` replace the ``model``'s numbers. All are in the parser's plain real symbols.

    ``own_symbols`` gives the user's own sympy symbol in place of such a one, for the answer.
    """

    model: Model
    data: Expressions
    assumptions: tuple[sympy.Basic, ...]
    own_symbols: Mapping[sympy.Symbol, sympy.Symbol]


def _coefficients(model: Model, given: Any) -> Iterator[tuple[tuple[int, int], Any]]:
    """Yield the row, the column and the value of each ``ROW,COLUMN=EXPRESSION``, or of a mapping from such pairs.

    Either name may hold commas, so the text is split at the first comma that ends the name of a row.
    """
    what = option("coefficient")
    if isinstance(given, Mapping):
        entries = [(",".join(map(str, key)) if isinstance(key, tuple) else str(key), v) for key, v in given.items()]
    else:
        entries = [] if given is None else named_entries(what, given) or [(str(given), None)]
    rows = Finder("row", model.row_names)
    for key, value in entries:
        splits = [(key[:k].strip(), key[k + 1 :].strip()) for k, character in enumerate(key) if character == ","]
        if not splits or value is None:
            raise InputError(f"{what} must be written ROW,COLUMN=EXPRESSION, unlike {quoted(key)}")
        row, column = next((pair for pair in splits if rows.exactly(pair[0]) is not None), splits[0])
        yield (model.row_index(row), model.column_index(column)), value


def _by_name(what: str, given: FormulasLike, finder: Finder) -> dict[int, Any]:
    """Return what was written for each row or column that is named."""
    check_named_formulas(what, given, finder)
    return {} if given is None else written_values(what, given, finder)


def _written(value: object) -> sympy.Expr:
    """Return a number or a formula as a sympy expression, unsimplified, so that its divisors can still be seen."""
    return (
        to_expression(value)
        if isinstance(value, str) or is_symbolic(value)
        else rational(number("a coefficient", value, signed=True))
    )


def _rational_function(written: sympy.Expr) -> sympy.Expr:
    """Return the expression simplified, and refuse it unless it is a quotient of polynomials."""
    expression = rebuilt(written)
    is_plain = all(
        node.is_Symbol or node.is_Rational or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
        for node in sympy.preorder_traversal(expression)
    )
    if not is_plain:
        raise InputError(f"{quoted(str(expression))} is no quotient of polynomials; give that part a symbol of its own")
    return expression


def _check_size(model: Model, data: Expressions) -> None:
    """Refuse a model whose bases or symbols are too many to try."""
    # Counting is quick, but the count of a real model has thousands of digits.
    is_huge = min(len(model.rows), len(model.columns)) > 12 or len(model.rows) + len(model.columns) > MAX_BASES
    if is_huge or count_of_bases(model) > MAX_BASES or len(data.symbols) > MAX_SYMBOLS:
        raise InputError(
            f"symbols are for the models that papers print: the limit is {MAX_BASES:,} bases, as 5 rows and 8 columns "
            f"have, and {MAX_SYMBOLS} symbols. For right-hand sides and costs of a larger model use regions"
        )


def _refuse_columns(model: Model, data: Expressions) -> None:
    """Refuse a symbol with the name of a column. It would be taken for a given number, and the theorem be false."""
    for name in (name.name for name in data.symbols):
        if name in model.column_names:
            raise InputError(
                f"{quoted(name)} is a column of the model, and the data of a linear program cannot depend on its "
                "columns; if a given number is meant, choose another name for it"
            )


def _assumptions(written: sympy.Tuple, data: Expressions, assume: Conditions) -> tuple[sympy.Basic, ...]:
    """Return what the user assumes, what their symbols declare of their signs, and that no divisor is zero."""
    assumptions = [rebuilt(node) for node in (*sign_assumptions(written), *map(to_condition, as_list(assume)))]
    names = [name.name for name in data.symbols]
    for stray in sorted({name.name for node in assumptions for name in node.free_symbols} - set(names)):
        raise InputError(
            f"an assumption uses {quoted(stray)}, which is no symbol of the model{suggestion(stray, names)}"
        )
    powers = (power for power in written.atoms(sympy.Pow) if power.exp.is_negative and power.free_symbols)
    divisors = {rebuilt(power.base) for power in powers}
    context = Context(tuple(assumptions))
    assumptions += [sympy.Ne(divisor, 0) for divisor in sympy.ordered(divisors) if context.allows(sympy.Eq(divisor, 0))]
    if not Context(tuple(assumptions)).allows():
        raise InputError("the assumptions contradict each other")
    return tuple(dict.fromkeys(assumptions))


def read_symbolic_problem(
    source: Model, rhs: FormulasLike, cost: FormulasLike, coefficient: Coefficient, assume: Conditions
) -> SymbolicProblem:
    """Return the model's own expressions together with those that the keywords give, which replace them."""
    own = source.expressions if isinstance(source, SymbolicModel) else Expressions()
    model = with_bounds_of(source.numbers if isinstance(source, SymbolicModel) else source, rhs, gives_values=True)
    given: list[dict[Any, Any]] = [
        own.rhs | _by_name("the right-hand side", rhs, Finder("row", model.row_names)),
        own.costs | _by_name("the cost", cost, Finder("column", model.column_names)),
        own.matrix | dict(_coefficients(model, coefficient)),
    ]
    from_sympy = filter(is_symbolic, [*(value for part in given for value in part.values()), *as_list(assume)])
    own_symbols = {symbol(name): own for name, own in symbols_by_name(from_sympy).items()}
    written = [{key: _written(value) for key, value in part.items()} for part in given]
    rhs_data, cost_data, matrix_data = ({key: _rational_function(e) for key, e in part.items()} for part in written)
    data = Expressions(rhs_data, cost_data, matrix_data)
    _refuse_columns(model, data)
    _check_size(model, data)
    everything = sympy.Tuple(*(value for part in written for value in part.values()))
    return SymbolicProblem(model, data, _assumptions(everything, data, assume), own_symbols)
