"""Whether a field of a command's answer is what a claim says."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.commands.formulas.cases_result import ByCases
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.plan.waiting.result import WaitingPlan
from minimaxlp.commands.sensitivity.answer import sensitivity_of
from minimaxlp.commands.solve.answer import solved
from minimaxlp.commands.solve.result import Optimal
from minimaxlp.inputs.claims import RunClaim
from minimaxlp.lp.rationals import Extended, parse_number, to_fraction
from minimaxlp.outputs.records import Record
from minimaxlp.outputs.result import Result
from minimaxlp.symbolic.logic.parser import rational, rebuilt, to_expression
from minimaxlp.symbolic.logic.prover import decide

_PRINTED = re.compile(r"[+-]?(?=\.?\d)\d*(?:\.(\d*))?(?:[eE]([+-]?\d+))?")
_DIRECTIONS = ("rises", "falls", "constant", "mixed", "not unique")
_OF_THE_RULES_CHOSEN = ("x", "rules", "activity", "lowest", "highest", "worst_data")
_INFINITIES = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}


class Judgement(NamedTuple):
    """A verdict, with the field's true value and any remark that qualifies it."""

    verdict: str
    value: Any
    reason: str | None = None


def _look_up(value: Any, path: str, whole: str) -> Any:
    """Return what a dotted ``path``, such as ``rows.A.range.0``, leads to. ``whole`` is the full path, for messages.

    Names may hold dots themselves, so the longest key that fits is taken.
    """
    if not path or value is None:
        return value
    if not isinstance(value, Mapping | Record | tuple):
        raise InputError(f"the field {quoted(whole)} goes past a single value; remove {quoted('.' + path)}")
    keys: dict[str, Any] = {str(key): key for key in (range(len(value)) if isinstance(value, tuple) else value)}
    fitting = [key for key in keys if path == key or path.startswith(key + ".")]
    if not fitting:
        missing = path.partition(".")[0]
        raise InputError(f"the answer has no {quoted(missing)} in the field {quoted(whole)}{suggestion(missing, keys)}")
    key = max(fitting, key=len)
    return _look_up(value[keys[key]], path[len(key) + 1 :], whole)


def _allowed(claimed: object, is_printed: bool) -> tuple[Extended, Extended]:
    """Return the least and the most value that a claimed number stands for.

    A printed one stands for all within half a unit of its last digit, since a half may have been rounded either way.
    """
    text = str(claimed).strip().replace("\N{MINUS SIGN}", "-")
    if text in _INFINITIES:
        return _INFINITIES[text], _INFINITIES[text]
    unit = Fraction(1, 100) if text.endswith("%") else Fraction(1)
    text = text.removesuffix("%").rstrip()
    value = to_fraction(text) * unit
    if not is_printed:
        return value, value
    if (match := _PRINTED.fullmatch(text)) is None:
        raise InputError(
            f"printed must be a decimal such as 1.57e3, unlike {quoted(text)}; a fraction goes under equals"
        )
    half = parse_number(f"0.5e{int(match[2] or 0) - len(match[1] or '')}") * unit
    return value - half, value + half


def _holds_if(condition: object) -> str:
    return "holds" if condition else "refuted"


def _verdict_on_list(values: tuple[Any, ...], claimed: list[Any], is_printed: bool) -> str:
    """Return the verdict on several values at once, which is the worst of the verdicts on each."""
    if len(values) != len(claimed):
        return "refuted"
    verdicts = {_verdict(value, item, is_printed) for value, item in zip(values, claimed)}
    return next((verdict for verdict in ("refuted", "undecided") if verdict in verdicts), "holds")


def _verdict(value: Any, claimed: object, is_printed: bool) -> str:
    """Return whether a field's value is the one claimed. It may be a tuple, a word, a number or a formula."""
    if isinstance(value, tuple) and isinstance(claimed, list):
        return _verdict_on_list(value, claimed, is_printed)
    if isinstance(value, Mapping | Record | tuple):
        raise InputError("the field holds several values; name one of them, as in prices.A or range.0")
    if isinstance(value, bool):
        return _holds_if(str(claimed).lower() == str(value).lower())
    if isinstance(value, str) or claimed == "infeasible":  # A one-sided price is a number or that word.
        return _holds_if(claimed == value)
    if isinstance(value, Fraction | float):
        low, high = _allowed(claimed, is_printed)
        return _holds_if(low <= value <= high)
    if is_printed and value.is_number:  # It is an algebraic number of sympy.
        low, high = _allowed(claimed, is_printed)
        if not (isinstance(low, Fraction) and isinstance(high, Fraction)):
            return "refuted"
        return _holds_if(rational(low) <= value <= rational(high))
    if not isinstance(value, sympy.Expr):
        raise InputError("the field is a condition, which equals cannot compare; write it as a statement")
    return decide(sympy.Eq(value, rebuilt(to_expression(str(claimed))), evaluate=False)).verdict


def _is_another_optimum(answer: Optimal, kind: str, name: str, low: Extended, high: Extended) -> bool:
    """Tell whether some optimal solution has the x or the price of this name between ``low`` and ``high``.

    A row's optimal prices are those between its two one-sided derivatives. For x, we solve again with the column
    restricted to the interval, and see whether the optimal value stays.
    """
    model = answer.model
    if not (isinstance(low, Fraction) and isinstance(high, Fraction)):
        return False
    if kind == "prices":
        row = sensitivity_of(model, [model.row_index(name)], []).rows[name]
        ends = [
            side * model.sign * math.inf if isinstance(p, str) else p
            for side, p in ((-1, row.price_down), (1, row.price_up))
        ]
        return min(ends) <= high and low <= max(ends)
    columns = list(model.columns)
    index = model.column_index(name)
    column = columns[index]
    columns[index] = column._replace(
        lower=low if column.lower is None else max(low, column.lower),
        upper=high if column.upper is None else min(high, column.upper),
    )
    restricted = solved(replace(model, columns=tuple(columns)))
    return isinstance(restricted, Optimal) and restricted.objective == answer.objective


def _of_bounded_plan(plan: Plan, claim: RunClaim, verdict: str) -> tuple[str, str]:
    """Return the verdict and the reason for a plan whose optimum is only known to lie in an interval."""
    if claim.field != "objective":
        return verdict, "this is the value in the plan returned, which is optimal only within its gap"
    least, most = sorted((plan.objective, plan.bound))
    low, high = _allowed(claim.claimed, claim.is_printed)
    if low <= least and most <= high:
        verdict = "holds"
    elif most < low or high < least:
        verdict = "refuted"
    else:
        verdict = "undecided"
    return verdict, "the optimum lies between the plan's objective and its bound"


def _of_statics(answer: ByCases, claim: RunClaim) -> Judgement:
    """Return the verdict on a claim such as that ``statics.x1.p`` is ``rises``, with the points that refute it."""
    value = _look_up(answer, claim.field, claim.field)
    if value is None:
        raise InputError("its run gives no statics; add --statics to it")
    found = (p for p in answer.propositions or () if claim.field == f"statics.{p.quantity}.{p.symbol}")
    proposition = next(found, None)
    if proposition is None:
        raise InputError("the field holds several verdicts; name a quantity and a symbol, as in statics.x1.p")
    if claim.claimed not in _DIRECTIONS:
        raise InputError(
            f"a claim of statics equals one of {', '.join(_DIRECTIONS)}, unlike {quoted(str(claim.claimed))}"
        )
    if value == claim.claimed:
        return Judgement("holds", value)
    if value == "undecided":
        return Judgement("undecided", None, "the direction could not be decided")
    if value == "not unique":
        return Judgement("undecided", value, "optimal solutions differ in it, so the claim depends on which is chosen")
    moves = []
    for verb, pair in (("rises", proposition.up), ("falls", proposition.down)):
        if pair and verb != claim.claimed:
            start, end = (", ".join(f"{name} = {number}" for name, number in point.at.items()) for point in pair)
            moves.append(f"it {verb} from {pair[0].value} at {start} to {pair[1].value} at {end}")
    return Judgement("refuted", value, "; ".join(moves) or None)


def judged(answer: Result, claim: RunClaim) -> Judgement:
    """Return the verdict on a claim about a field of the answer.

    It is undecided where the command has no certain value, or where another optimal solution has the claimed one.
    """
    if getattr(answer, "status", "") in ("infeasible", "unbounded") and claim.field.partition(".")[0] not in answer:
        return Judgement("refuted", answer["status"], f"the model is {answer['status']}")
    if isinstance(answer, ByCases) and claim.field.partition(".")[0] == "statics":
        return _of_statics(answer, claim)
    value = _look_up(answer, claim.field, claim.field)
    is_provisional = claim.field.partition(".")[0] in answer.provisional
    if value is None or is_provisional or (claim.field == "b_stable" and not getattr(answer, "conclusive", True)):
        return Judgement("undecided", None, "the command gives no certain value for this field")
    verdict = _verdict(value, claim.claimed, claim.is_printed)
    if isinstance(answer, Plan) and answer.objective != answer.bound and isinstance(value, Fraction):
        verdict, reason = _of_bounded_plan(answer, claim, verdict)
        return Judgement(verdict, value, reason)
    kind, _, name = claim.field.partition(".")
    if verdict == "refuted" and isinstance(answer, WaitingPlan) and kind in _OF_THE_RULES_CHOSEN:
        return Judgement("undecided", value, "the rules returned have another value, but others may be as good")
    if (
        verdict == "refuted"
        and isinstance(answer, Optimal)
        and answer.degenerate
        and kind in ("x", "prices")
        and _is_another_optimum(answer, kind, name, *_allowed(claim.claimed, claim.is_printed))
    ):
        return Judgement("undecided", value, "the value is not unique: another optimal solution has the one claimed")
    return Judgement(verdict, value)
