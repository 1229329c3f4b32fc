"""Checks of a plan whose rows hold whatever happens, and whose columns may follow affine rules in the errors.

**It holds.** Under the rules each limit ``g <= 0`` is affine in the errors, so its most on the set can be bounded.

**Nothing does better.** A proof lists limits, each with a multiplier y of 0 or more and a point d of the set. Any plan
that holds has ``y·g(x(d), d) <= 0`` for each, and an objective at most its worst cost at every point. If the sum of all
these terms is the same number for all plans, that number bounds the worst cost, or shows that no plan holds. For affine
rules, the sum must not depend on any column's value or on any rate. For rules of any shape, it must not depend on the
value that a column takes for any combination of the errors that it sees.

An equation that holds on a set with an interior holds coefficient by coefficient. So in a proof about affine rules it
may have a multiplier of either sign, and any *moments* in the place of ``y·d``.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import quoted
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, field, number, numbers, vector
from minimaxlp.lp.certificates.linear import check_equal, check_margin
from minimaxlp.lp.certificates.stages import OBJECTIVE, Errors, Form, Limit, Question, add_to
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.rationals import decimal_text


class _Plan(NamedTuple):
    """Each column at the nominal data, and the rates of those that wait. A ray has a ``constant`` of 0, and not 1."""

    x: Sequence[Fraction]
    rates: Mapping[int, Errors]
    constant: int

    def value(self, form: Form) -> Fraction:
        """Return the form at the nominal data."""
        return sum((rate * (self.constant if j is None else self.x[j]) for j, rate in form.items()), ZERO)

    def slopes(self, limit: Limit) -> Errors:
        """Return how fast a limit's g changes with each error, where the columns follow their rules."""
        slopes = {name: self.value(move) for name, move in limit.moves.items()}
        for j, coefficient in limit.base.items():
            if j is not None and j in self.rates:
                add_to(slopes, coefficient, self.rates[j])
        return slopes


class _Term(NamedTuple):
    """One term of a proof. Its ``moments`` are the multiplier times the ``errors``, unless it is a free equation."""

    place: Place
    multiplier: Fraction
    errors: Errors
    moments: Errors


def _read_plan(question: Question, certificate: Certificate, keys: tuple[str, str], constant: int) -> _Plan:
    """Return the values and the rules under these two keys, after checking that no rule uses what it cannot know."""
    names = question.model.column_names
    x = vector(certificate, keys[0], names)
    rates = {}
    for j in by_index(certificate, keys[1], names):
        rates[j] = question.by_datum(certificate[keys[1]], names[j])
        for name, rate in rates[j].items():
            if name not in question.sees[j]:
                raise Rejected(f"the rule of {quoted(names[j])} uses {quoted(name)}, which is not known by its stage")
            x[j] -= rate * question.intervals[name].own
    return _Plan(x, rates, constant)


def _worst_objective(question: Question, plan: _Plan, records: list[Certificate]) -> Fraction:
    """Check that the plan keeps every limit on the whole set, and return a bound on its objective there.

    The ``records`` give the prices of the conditions, for each limit that needs them.
    """
    count = len(question.conditions)
    prices = {question.limit_named(one): numbers(field(one, "prices"), count, "prices") for one in records}
    most = {
        place: plan.value(limit.base) + question.most(plan.slopes(limit), prices.get(place, ()))
        for place, limit in question.limits.items()
    }
    objective = most.pop(OBJECTIVE)
    for place, excess in most.items():
        if excess > 0:
            what = "the plan" if plan.constant else "the ray"
            raise Rejected(f"{what} can pass {question.limits[place].label} by {decimal_text(excess)}")
    return objective


def _is_equation(question: Question, place: Place) -> bool:
    """Return whether the row or the column has two limits that are one, whatever the errors."""
    lower, upper = (question.limits.get(place._replace(side=side)) for side in ("lower", "upper"))
    if lower is None or upper is None:
        return False
    pairs = [(lower.base, upper.base)]
    pairs += [(lower.moves.get(name, {}), upper.moves.get(name, {})) for name in lower.moves | upper.moves]
    return not any(first.get(j, ZERO) + second.get(j, ZERO) for first, second in pairs for j in first | second)


def _terms(question: Question, certificate: Certificate, key: str, is_affine: bool) -> Iterator[_Term]:
    """Yield the terms of the proof under the key, after checking that each is one that every plan must meet."""
    for record in field(certificate, key, list):
        place = question.limit_named(record)
        limit = question.limits[place]
        multiplier = number(record, "multiplier")
        if "moments" in record:
            if not (is_affine and question.has_interior and _is_equation(question, place)):
                raise Rejected(f"{key} gives moments to {limit.label}, which need not hold coefficient by coefficient")
            yield _Term(place, multiplier, {}, question.by_datum(record, "moments"))
            continue
        if multiplier < 0:
            raise Rejected(f"in {key}, the multiplier of {limit.label} is negative")
        errors = question.point(record, "at")
        # Where nothing in a limit depends on the errors, any point of the set would give the same term.
        if limit.moves or any(j is not None and question.sees[j] for j in limit.base):
            question.check_point(errors, f"in {key}, the point of {limit.label}")
        yield _Term(place, multiplier, errors, {name: multiplier * error for name, error in errors.items()})


def _constant_sum(question: Question, terms: Sequence[_Term], key: str, is_affine: bool) -> Fraction:
    """Return the sum of the terms, after checking that it is the same for all affine rules, or for all rules."""
    total: dict[tuple[int | None, object], Fraction] = {}
    for place, multiplier, errors, moments in terms:
        limit = question.limits[place]
        form = {j: multiplier * rate for j, rate in limit.base.items()}
        for name in limit.moves.keys() & moments.keys():
            add_to(form, moments[name], limit.moves[name])
        for j, rate in form.items():
            seen = () if j is None else question.sees[j]
            history = () if is_affine else tuple(errors.get(name, ZERO) for name in seen)
            add_to(total, 1, {(j, history): rate})
            if is_affine and seen:
                add_to(total, limit.base[j], {(j, name): moment for name, moment in moments.items() if name in seen})
    for (j, _), rate in total.items():
        if rate and j is not None:
            raise Rejected(f"in {key}, the terms of column {quoted(question.model.column_names[j])} do not cancel")
    return total.get((None, ()), ZERO)


def _cost_weight(terms: Sequence[_Term]) -> Fraction:
    return sum((term.multiplier for term in terms if term.place == OBJECTIVE), ZERO)


def _check_bound(question: Question, certificate: Certificate, keys: tuple[str, str], is_affine: bool) -> None:
    """Check that the proof under the second key shows the number under the first to bound every worst cost."""
    claim, key = keys
    terms = list(_terms(question, certificate, key, is_affine))
    check_equal(f"in {key}, the weight of the objective", _cost_weight(terms), Fraction(1))
    bound = question.model.sign * _constant_sum(question, terms, key, is_affine)
    check_equal(f"{claim} = the bound of {key}", number(certificate, claim), bound)


def _check_nominal(question: Question, certificate: Certificate) -> None:
    """Check the cost at the model's own data, and the proof that it is least, if there is one.

    That proof bounds this cost plus a multiple of the worst cost. So no rules with as low a worst cost are cheaper.
    """
    sign = question.model.sign
    own = {name: interval.own for name, interval in question.intervals.items()}
    x = vector(certificate, "x", question.model.column_names)
    cost = question.model.constant + sum(column.cost * value for column, value in zip(question.model.columns, x))
    check_equal("nominal_cost = c·x + constant", number(certificate, "nominal_cost"), cost)
    if "nominal_proof" in certificate:
        question.check_point(own, "the model's own data, which nominal_proof is about,")
        terms = list(_terms(question, certificate, "nominal_proof", is_affine=True))
        bound = _constant_sum(question, [*terms, _Term(OBJECTIVE, Fraction(1), own, own)], "nominal_proof", True)
        least = sign * bound - _cost_weight(terms) * number(certificate, "objective")
        check_equal("nominal_cost = the bound of nominal_proof", cost, least)


def check_rules(model: Model, certificate: Certificate) -> None:
    """Check that the rules hold on the whole set with the stated worst cost, and that no affine rules have less."""
    question = Question(model, certificate)
    plan = _read_plan(question, certificate, ("x", "rules"), constant=1)
    worst = _worst_objective(question, plan, field(certificate, "condition_prices", list))
    check_equal("objective = the worst cost of the rules", number(certificate, "objective"), model.sign * worst)
    _check_bound(question, certificate, ("objective", "proof"), is_affine=True)
    _check_nominal(question, certificate)
    if "any_rule_bound" in certificate:
        _check_bound(question, certificate, ("any_rule_bound", "any_rule_proof"), is_affine=False)


def check_no_rules(model: Model, certificate: Certificate) -> None:
    """Check that limits which all affine rules would have to keep add up to a contradiction."""
    question = Question(model, certificate)
    terms = list(_terms(question, certificate, "proof", is_affine=True))
    if _cost_weight(terms):
        raise Rejected("a proof that there is no plan cannot use the objective")
    check_margin(_constant_sum(question, terms, "proof", is_affine=True), bool(terms))


def check_endless_rules(model: Model, certificate: Certificate) -> None:
    """Check that the rules hold, and that any multiple of the ray's may be added, with a gain at every point."""
    question = Question(model, certificate)
    plan = _read_plan(question, certificate, ("x", "rules"), constant=1)
    _worst_objective(question, plan, field(certificate, "condition_prices", list))
    ray = _read_plan(question, certificate, ("ray", "ray_rules"), constant=0)
    if _worst_objective(question, ray, field(certificate, "ray_condition_prices", list)) >= 0:
        raise Rejected("the worst cost does not improve along the ray")
