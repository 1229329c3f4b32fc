"""The certificate of a plan that holds whatever happens, in the user's names and units."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from minimaxlp.inputs.stages import NOW
from minimaxlp.inputs.waiting_problem import WaitingProblem
from minimaxlp.lp.certificates.records import DatumRecord, LimitRecord, RulesRecord
from minimaxlp.lp.model import Model
from minimaxlp.lp.parameters import ParameterName, Place
from minimaxlp.lp.reductions.decision_rules import DecisionRules, Weight
from minimaxlp.lp.staged import Datum, Errors, Restriction, StagedModel
from minimaxlp.outputs.records import FrozenDict, Values


def side_name(side: int) -> str:
    """Return the word for the side 1 or -1."""
    return "upper" if side > 0 else "lower"


def values_at(staged: StagedModel, errors: Errors) -> Values:
    """Return the value of each datum that these errors move from its nominal value."""
    data = staged.data
    return FrozenDict((str(data[k].name), data[k].value_at(error)) for k, error in sorted(errors.items()) if error)


def _place_record(model: Model, place: Place) -> dict[str, str]:
    names = {}
    if place.row is not None:
        names["row"] = model.row_names[place.row]
    if place.column is not None:
        names["column"] = model.column_names[place.column]
    return names


def _datum_record(model: Model, datum: Datum) -> DatumRecord:
    """Return what a datum is, with its interval and its stage."""
    record = DatumRecord(parameter=True)
    if not isinstance(datum.name, ParameterName):
        record = DatumRecord(**_place_record(model, next(iter(datum.direction))))  # type: ignore[typeddict-item]
        if sides := [place.side for place in datum.direction if place.side]:
            record["sides"] = sides
    lower, upper = datum.value_at(-datum.below), datum.value_at(datum.above)
    return record | DatumRecord(lower=lower, upper=upper, nominal=datum.nominal, known=datum.known)


def _condition_record(data: Sequence[Datum], restriction: Restriction) -> Mapping[str, object]:
    """Return a restriction on the errors as a condition on the data's values."""
    rates = {k: rate / data[k].radius for k, rate in restriction.rates.items()}
    limit = restriction.limit + sum(rate * data[k].nominal for k, rate in rates.items())
    return {"rates": {data[k].name: rate for k, rate in rates.items()}, "limit": limit}


def _limit_record(model: Model, place: Place, side: int) -> LimitRecord:
    if place == Place():
        return LimitRecord()
    return LimitRecord(**_place_record(model, place), side=side_name(side))  # type: ignore[typeddict-item]


def stated_question(problem: WaitingProblem) -> RulesRecord:
    """Return the fields that say what was asked."""
    staged = problem.staged
    data = staged.data
    return RulesRecord(
        kind="rules",
        data={datum.name: _datum_record(staged.model, datum) for datum in data},
        decided={name: stage for name, stage in zip(staged.model.column_names, problem.decided) if stage > NOW},
        budgets=[{"members": [data[k].name for k in members], "size": size} for members, size in staged.budgets],
        conditions=[_condition_record(data, restriction) for restriction in staged.restrictions],
        inside=values_at(staged, problem.inside),
    )


def proof_of(staged: StagedModel, weights: Iterable[Weight]) -> list[LimitRecord]:
    """Return the terms of a proof. A moment goes with a slope per radius, and is stated per unit."""
    records = []
    for place, side, multiplier, errors, moments in weights:
        record = _limit_record(staged.model, place, side) | LimitRecord(multiplier=multiplier)
        if moments is None:
            record["at"] = values_at(staged, errors)
        else:
            record["moments"] = {staged.data[k].name: moment * staged.data[k].radius for k, moment in moments.items()}
        records.append(record)
    return records


def condition_prices(reduction: DecisionRules, values: Sequence[Fraction]) -> list[LimitRecord]:
    """Return the prices of the conditions that show each limit to hold, from a solution or a ray of the counterpart."""
    return [
        _limit_record(reduction.original, place, side) | LimitRecord(prices=prices)
        for place, side, prices in reduction.restriction_prices(values)
    ]
