"""An optimum or an infeasibility in VIPR's format, version 1.0, for that project's checker.

Each limit of a column or a row is one constraint, the columns' first. One linear combination of them is the proof.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.lp.certificates.linear import inner, reduced_costs
from minimaxlp.lp.model import Column, Model, Row
from minimaxlp.lp.rationals import fraction_text

_WORD = re.compile(r"[!-$&-z|~]+")


def _items(model: Model) -> list[Column | Row]:
    return [*model.columns, *model.rows]


def _sparse(entries: Iterable[tuple[int, Fraction]]) -> str:
    kept = [f"{index} {fraction_text(value)}" for index, value in entries if value]
    return " ".join([str(len(kept)), *kept])


def _words(names: Sequence[str], letter: str) -> Sequence[str]:
    """The format splits at spaces, so unless every name is one plain word, all are numbered."""
    return names if all(map(_WORD.fullmatch, names)) else [f"{letter}{k}" for k in range(1, len(names) + 1)]


def _constraints(model: Model) -> tuple[list[str], list[list[int]], int]:
    """Their lines; for each column and row the numbers of its lower and its upper one; and how many are bounds."""
    terms = [[(j, Fraction(1))] for j in range(len(model.columns))] + [[] for _ in model.rows]
    for j, column in enumerate(model.columns):
        for row, value in zip(column.rows, column.values):
            terms[len(model.columns) + row].append((j, value))
    names = [*_words(model.column_names, "x"), *_words(model.row_names, "r")]
    lines, numbers, bounds = list[str](), [], 0
    for place, (item, name, entries) in enumerate(zip(_items(model), names, terms)):
        is_column = place < len(model.columns)
        is_equation = not is_column and item.lower is not None and item.lower == item.upper
        sides = [("E", item.lower)] if is_equation else [("G", item.lower), ("L", item.upper)]
        numbers.append([len(lines), len(lines) + (not is_equation and item.lower is not None)])
        lines += [
            f"{name}_{sense} {sense} {fraction_text(side)} {_sparse(entries)}"
            for sense, side in sides
            if side is not None
        ]
        bounds = len(lines) if is_column else bounds
    return lines, numbers, bounds


def _contradiction(model: Model, numbers: list[list[int]], y: list[Fraction]) -> str:
    items = _items(model)
    for item, (lower, upper) in zip(items, numbers):
        if item.lower is not None and item.upper is not None and item.lower > item.upper:
            return f"contradiction G {fraction_text(item.lower - item.upper)} 0 {{ lin 2 {lower} 1 {upper} -1 }} -1"
    weights = [*reduced_costs(model, [Fraction(0)] * len(model.columns), y), *y]
    margin = inner([(item.lower if w > 0 else item.upper) or Fraction(0) for item, w in zip(items, weights)], weights)
    used = _sparse((own[weight < 0], weight) for own, weight in zip(numbers, weights))
    return f"contradiction G {fraction_text(margin)} 0 {{ lin {used} }} -1"


def vipr_text(model: Model, evidence: Mapping[str, Any]) -> str:
    """``evidence`` has the ``objective``, ``x`` and ``prices`` of an optimum, or else Farkas ``multipliers``."""
    (constraints, numbers, bounds), costs = _constraints(model), [column.cost for column in model.columns]
    if "multipliers" in evidence:
        claim = ["RTP infeas", "SOL 0", "DER 1", _contradiction(model, numbers, list(evidence["multipliers"].values()))]
    else:
        value, prices = fraction_text(evidence["objective"] - model.constant), list(evidence["prices"].values())
        weights = [*reduced_costs(model, costs, prices), *prices]
        used = _sparse((own[model.sign * weight < 0], weight) for own, weight in zip(numbers, weights))
        claim = [
            f"RTP range {value} {value}",
            *("SOL 1", f"optimum {_sparse(enumerate(evidence['x'].values()))}"),
            *("DER 1", f"bound {'L' if model.maximize else 'G'} {value} OBJ {{ lin {used} }} -1"),
        ]
    lines = [
        f"% The model {json.dumps(model.name)}, by minimaxlp.",
        *[f"% The objective leaves out the model's constant, {fraction_text(model.constant)}."] * bool(model.constant),
        "VER 1.0",
        *(f"VAR {len(costs)}", *_words(model.column_names, "x"), "INT 0"),
        *(f"OBJ {'max' if model.maximize else 'min'}", _sparse(enumerate(costs))),
        *(f"CON {len(constraints)} {bounds}", *constraints, *claim),
    ]
    return "\n".join([*lines, ""])
