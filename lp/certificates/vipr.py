"""An optimum or an infeasibility in VIPR's format, version 1.0, for that project's checker.

Each limit of a column or a row is one constraint, the columns' first. One linear combination of them is the proof.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from minimaxlp.lp.certificates.linear import least_within_limits, reduced_costs
from minimaxlp.lp.model import Column, Model, Row
from minimaxlp.lp.rationals import fraction_text

_WORD = re.compile(r"[!-$&-z|~]+")


class _Constraints(NamedTuple):
    """The ``lines`` of the file's constraints, of which the first ``bound_count`` are bounds of columns.

    For each column and then each row, ``numbers`` has the numbers of the constraints for its lower and its upper limit.
    """

    lines: list[str]
    numbers: list[tuple[int, int]]
    bound_count: int

    def combination(self, weights: Sequence[Fraction], sign: int = 1) -> str:
        """Return the reason for a derivation. A weight of this sign is for the lower limit, and else the upper."""
        pairs = zip(self.numbers, weights)
        used = _sparse((upper if sign * weight < 0 else lower, weight) for (lower, upper), weight in pairs)
        return f"{{ lin {used} }} -1"


def _items(model: Model) -> list[Column | Row]:
    return [*model.columns, *model.rows]


def _sparse(entries: Iterable[tuple[int, Fraction]]) -> str:
    """Return a vector as the format writes it: the count of its entries that are not 0, and each index and value."""
    kept = [f"{index} {fraction_text(value)}" for index, value in entries if value]
    return " ".join([str(len(kept)), *kept])


def _words(names: Sequence[str], letter: str) -> Sequence[str]:
    """Return the names, or numbers in their place unless every name is one plain word. The format splits at spaces."""
    return names if all(map(_WORD.fullmatch, names)) else [f"{letter}{k}" for k in range(1, len(names) + 1)]


def _constraints(model: Model) -> _Constraints:
    """Return one constraint for each finite limit of a column or a row, and a single one for an equation."""
    width = len(model.columns)
    terms = [[(j, Fraction(1))] for j in range(width)] + [[] for _ in model.rows]
    for j, column in enumerate(model.columns):
        for row, value in zip(column.rows, column.values):
            terms[width + row].append((j, value))
    names = [*_words(model.column_names, "x"), *_words(model.row_names, "r")]
    lines: list[str] = []
    numbers = []
    bound_count = 0
    for item, name, entries in zip(_items(model), names, terms):
        is_equation = isinstance(item, Row) and item.lower is not None and item.lower == item.upper
        sides = [("E", item.lower)] if is_equation else [("G", item.lower), ("L", item.upper)]
        first = len(lines)
        lines += [
            f"{name}_{sense} {sense} {fraction_text(side)} {_sparse(entries)}"
            for sense, side in sides
            if side is not None
        ]
        numbers.append((first, len(lines) - 1))
        if isinstance(item, Column):
            bound_count = len(lines)
    return _Constraints(lines, numbers, bound_count)


def _contradiction(model: Model, constraints: _Constraints, y: list[Fraction]) -> str:
    """Return the derivation of ``0 >= margin``, from two limits that cross or else from the Farkas multipliers."""
    items = _items(model)
    for item, (lower, upper) in zip(items, constraints.numbers):
        if item.lower is not None and item.upper is not None and item.lower > item.upper:
            return f"contradiction G {fraction_text(item.lower - item.upper)} 0 {{ lin 2 {lower} 1 {upper} -1 }} -1"
    weights = [*reduced_costs(model, [Fraction(0)] * len(model.columns), y), *y]
    margin = least_within_limits(zip(items, weights))
    return f"contradiction G {fraction_text(margin)} 0 {constraints.combination(weights)}"


def _claim(model: Model, constraints: _Constraints, evidence: Mapping[str, Any]) -> list[str]:
    """Return the last sections of the file: what is to be proved, the solution if there is one, and the derivation."""
    if "multipliers" in evidence:
        y = list(evidence["multipliers"].values())
        return ["RTP infeas", "SOL 0", "DER 1", _contradiction(model, constraints, y)]
    value = fraction_text(evidence["objective"] - model.constant)
    prices = list(evidence["prices"].values())
    weights = [*reduced_costs(model, [column.cost for column in model.columns], prices), *prices]
    return [
        f"RTP range {value} {value}",
        "SOL 1",
        f"optimum {_sparse(enumerate(evidence['x'].values()))}",
        "DER 1",
        f"bound {'L' if model.maximize else 'G'} {value} OBJ {constraints.combination(weights, model.sign)}",
    ]


def vipr_text(model: Model, evidence: Mapping[str, Any]) -> str:
    """Return the file for an optimum's ``objective``, ``x`` and ``prices``, or else for Farkas ``multipliers``."""
    constraints = _constraints(model)
    lines = [f"% The model {json.dumps(model.name)}, by minimaxlp."]
    if model.constant:
        lines.append(f"% The objective leaves out the model's constant, {fraction_text(model.constant)}.")
    lines += ["VER 1.0", f"VAR {len(model.columns)}", *_words(model.column_names, "x"), "INT 0"]
    lines += [f"OBJ {'max' if model.maximize else 'min'}", _sparse(enumerate(c.cost for c in model.columns))]
    lines += [f"CON {len(constraints.lines)} {constraints.bound_count}", *constraints.lines]
    return "\n".join([*lines, *_claim(model, constraints, evidence), ""])
