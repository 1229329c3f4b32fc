"""What ``formulas`` is asked for when the data hold symbols: the expressions, and what is assumed of them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion
from minimaxlp.inputs.amounts import as_list, check_named_formulas, named_entries, number, written_values
from minimaxlp.inputs.bounds import with_bounds_of
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Conditions, FormulasLike
from minimaxlp.lp.expressions import Expressions, is_symbolic
from minimaxlp.lp.model import Model, SymbolicModel
from minimaxlp.symbolic.logic.parser import rational, rebuilt, sign_assumptions, to_condition, to_expression
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.models.bases import count_of_bases

MAX_BASES = 2000
MAX_SYMBOLS = 12


class SymbolicProblem(NamedTuple):
    model: Model
    data: Expressions
    assumptions: tuple[Any, ...]


def _coefficients(model: Model, given: Any) -> Iterator[tuple[tuple[int, int], Any]]:
    """``ROW,COLUMN=EXPRESSION``, or a mapping from pairs of names. Either name may hold commas."""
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
    check_named_formulas(what, given, finder)
    return {} if given is None else written_values(what, given, finder)


def _written(value: Any) -> Any:
    return (
        to_expression(value)
        if isinstance(value, str) or is_symbolic(value)
        else rational(number("a coefficient", value, signed=True))
    )


def _rational_function(written: Any) -> Any:
    expression = rebuilt(written)
    is_plain = all(
        node.is_Symbol or node.is_Rational or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
        for node in sympy.preorder_traversal(expression)
    )
    if not is_plain:
        raise InputError(f"{quoted(str(expression))} is no quotient of polynomials; give that part a symbol of its own")
    return expression


def _check_size(model: Model, data: Expressions) -> None:
    # Counting is quick, but the count of a real model has thousands of digits.
    is_huge = min(len(model.rows), len(model.columns)) > 12 or len(model.rows) + len(model.columns) > MAX_BASES
    if is_huge or count_of_bases(model) > MAX_BASES or len(data.symbols) > MAX_SYMBOLS:
        raise InputError(
            f"symbols are for the models that papers print: the limit is {MAX_BASES:,} bases, as 5 rows and 8 columns "
            f"have, and {MAX_SYMBOLS} symbols. For right-hand sides and costs of a larger model use regions"
        )


def read_symbolic_problem(
    source: Model, rhs: FormulasLike, cost: FormulasLike, coefficient: Any, assume: Conditions
) -> SymbolicProblem:
    """What sympy's symbols declare of their signs is assumed, and so is that nothing is divided by zero."""
    model, own = (source.numbers, source.expressions) if isinstance(source, SymbolicModel) else (source, Expressions())
    model = with_bounds_of(model, rhs, gives_values=True)
    given: list[dict[Any, Any]] = [
        own.rhs | _by_name("the right-hand side", rhs, Finder("row", model.row_names)),
        own.costs | _by_name("the cost", cost, Finder("column", model.column_names)),
        own.matrix | dict(_coefficients(model, coefficient)),
    ]
    written = [{key: _written(value) for key, value in part.items()} for part in given]
    data = Expressions(*({key: _rational_function(value) for key, value in part.items()} for part in written))
    _check_size(model, data)
    everything = sympy.Tuple(*(value for part in written for value in part.values()))
    divisors = {
        rebuilt(power.base) for power in everything.atoms(sympy.Pow) if power.exp.is_negative and power.free_symbols
    }
    assumptions = [rebuilt(node) for node in (*sign_assumptions(everything), *map(to_condition, as_list(assume)))]
    names = [name.name for name in data.symbols]
    for stray in sorted({name.name for node in assumptions for name in node.free_symbols} - set(names)):
        raise InputError(
            f"an assumption uses {quoted(stray)}, which is no symbol of the model{suggestion(stray, names)}"
        )
    context = Context(tuple(assumptions))
    assumptions += [sympy.Ne(divisor, 0) for divisor in sympy.ordered(divisors) if context.allows(sympy.Eq(divisor, 0))]
    if not Context(tuple(assumptions)).allows():
        raise InputError("the assumptions contradict each other")
    return SymbolicProblem(model, data, tuple(dict.fromkeys(assumptions)))
