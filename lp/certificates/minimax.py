"""Checks of a minimax plan, by weak duality.

A plan shifts the right-hand sides by d within the radii, and has an x that is feasible there. Its objective is its
worst cost plus the worst penalty of d, and the checker computes both from their definitions. For the bound take any
prices s. Every plan costs at least what s proves at the centre, plus ``s·d``. So no plan beats that bound plus the
least ``s·d + penalty(d)`` over the box, which ``penalties.py`` finds. ``protection.py`` adds an uncertain matrix, and
a budget.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.counterpart import counterpart
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, non_negative_vector, number, vector
from minimaxlp.lp.certificates.linear import Fractions, cheapest_side, check_equal, inner, label
from minimaxlp.lp.certificates.penalties import SEPARABLE, check_penalty
from minimaxlp.lp.certificates.protection import CERTAIN, UncertaintySet, add_up_rows, read_protection, scenario_costs
from minimaxlp.lp.model import ZERO, Column, Model

if TYPE_CHECKING:
    from flint import fmpq

_Rational = TypeVar("_Rational", Fraction, "fmpq")

_NOMINAL_SCENARIO: Certificate = {"costs": {}, "rows": {}}


def gap_scale(objective: _Rational, bound: _Rational, penalty: _Rational) -> _Rational | int:
    """Return the size of which a certificate's ``gap`` is a share.

    That is the size of the optimum. If the optimum may be 0, it is at least 1, or the penalty if that is smaller.
    """
    size = max(abs(objective), abs(bound))
    if objective * bound > 0:
        return size
    least_size = abs(penalty) if 0 < abs(penalty) < 1 else 1
    return size if size > least_size else least_size


class _Question(NamedTuple):
    """What the plan answers. The ``model`` has the central right-hand sides, and the nominal costs and matrix."""

    model: Model
    radii: Fractions
    cost_radii: Fractions
    data: UncertaintySet

    def surcharge(self, x: Fractions) -> Fraction:
        """Return the most that the errors of the costs can add to the minimisation's objective at x."""
        within_budget = self.data.most_added(self.data.costs, x, self.model.sign)
        return inner(self.cost_radii, [abs(value) for value in x]) + within_budget


def _version_3_model(nominal: Model, data: UncertaintySet, box: Certificate) -> Model:
    """Return the counterpart about which a robust plan of version 3 is stated. Its box must leave the new rows be."""
    whole = counterpart(nominal, data)
    centres = vector(box, "centre", whole.row_names)
    radii = vector(box, "radius", whole.row_names)
    added_rows = range(len(nominal.rows), len(whole.rows))
    if "cost_centre" in box or any(radii[i] or centres[i] != whole.rows[i].rhs for i in added_rows):
        raise Rejected("it moves data that belong to the protection")
    return whole


def _read_question(model: Model, certificate: Certificate) -> _Question:
    """Read the certificate's ``box`` and its ``protection``, and move the model to their centre."""
    box = field(certificate, "box", Mapping)
    model, data = read_protection(model, certificate)
    if "protection" in certificate and certificate["version"] < 4:
        model = _version_3_model(model, data, box)
        data = CERTAIN
    if "cost_centre" in box:
        model = model.with_costs(vector(box, "cost_centre", model.column_names))
    centred = model.with_rhs(vector(box, "centre", model.row_names))
    radii = non_negative_vector(box, "radius", model.row_names)
    cost_radii = non_negative_vector(box, "cost_radius", model.column_names)
    if data.costs and ("cost_centre" in box or any(cost_radii)):
        raise Rejected("both the box and the protection state the costs")
    if data.costs and data.budget is None:
        # Each cost can then be at its worst by itself, just as in the box, and needs no scenario.
        costs = [column.cost for column in centred.columns]
        for j, (nominal, least, most) in data.costs.items():
            costs[j] = nominal + (least + most) / 2
            cost_radii[j] = (most - least) / 2
        centred = centred.with_costs(costs)
        data = data._replace(costs={})
    return _Question(centred, radii, cost_radii, data)


def _scenario(certificate: Certificate) -> Certificate:
    """Return the data at which the certificate's prices or multipliers count. If it states none, they are nominal."""
    return field(certificate, "scenario", Mapping) if "scenario" in certificate else _NOMINAL_SCENARIO


def _check_no_plan(question: _Question, certificate: Certificate) -> None:
    """Check that the multipliers give a contradiction, even at the right-hand sides that weaken it most."""
    model = question.model
    y = vector(certificate, "multipliers", model.row_names)
    if linear.has_crossed_limits(linear.rows_and_columns(model)):
        return
    scenario = _scenario(certificate)
    of_rows, reduced = add_up_rows(model, question.data, scenario, [ZERO] * len(model.columns), y)
    of_bounds = linear.least_within_limits(zip(model.columns, reduced))
    of_shifts = inner(question.radii, [abs(multiplier) for multiplier in y])
    linear.check_margin(of_rows + of_bounds - of_shifts, any(y) or bool(scenario["rows"]))


def _least_cost(column: Column, reduced: Fraction, radius: Fraction) -> Fraction:
    """Return the least ``reduced·x + radius·|x|`` within the column's bounds."""
    if abs(reduced) > radius:
        x = cheapest_side(column, reduced)
    elif column.lower is not None and column.lower > 0:
        x = column.lower  # Here the function is least at 0, and so at the feasible point that is nearest to 0.
    else:
        x = min(column.upper or ZERO, ZERO)
    return reduced * x + radius * abs(x)


def _check_bound(question: _Question, certificate: Certificate, shifts: Fractions, x: Fractions) -> None:
    """Check the plan's worst penalty and its objective, and that the prices prove its bound."""
    model = question.model
    sign = model.sign
    scenario = _scenario(certificate)
    prices = [sign * price for price in vector(certificate, "prices", model.row_names)]
    costs = [sign * cost for cost in scenario_costs(model, question.data, scenario)]
    dual_bound, reduced = add_up_rows(model, question.data, scenario, costs, prices, sign)
    dual_bound += sum(map(_least_cost, model.columns, reduced, question.cost_radii))
    dual_bound += check_penalty(model, certificate, shifts, question.radii, prices)

    nominal_cost = inner([column.cost for column in model.columns], x) + model.constant
    worst_total = nominal_cost + sign * (question.surcharge(x) + number(certificate, "worst_penalty"))
    check_equal("objective = worst cost + worst penalty", number(certificate, "objective"), worst_total)
    if sign * (number(certificate, "bound") - model.constant) > dual_bound:
        raise Rejected("the bound is better than the prices prove")


def _check_gap(certificate: Certificate) -> None:
    """Check that an optimal plan meets its bound: exactly, or within the gap where the optimum may be irrational."""
    objective = number(certificate, "objective")
    bound = number(certificate, "bound")
    if certificate["penalty"]["name"] in SEPARABLE:
        check_equal("bound = objective", bound, objective)
        return
    scale = gap_scale(objective, bound, number(certificate, "worst_penalty"))
    if abs(objective - bound) > number(certificate, "gap") * scale:
        raise Rejected("the objective and the bound are further apart than the gap")


def check_plan(model: Model, certificate: Certificate) -> None:
    """Check a plan of any status, for the box, the protection and the penalty that its certificate states."""
    question = _read_question(model, certificate)
    if certificate["status"] == "infeasible":
        _check_no_plan(question, certificate)
        return
    centred = question.model
    b_star = vector(certificate, "b_star", centred.row_names)
    shifts = [value - row.rhs for value, row in zip(b_star, centred.rows)]
    for row, shift, radius in zip(centred.rows, shifts, question.radii):
        if abs(shift) > radius:
            raise Rejected(f"b_star of {label(row)} lies outside the box")
    planned = centred.with_rhs(b_star)
    x = vector(certificate, "x", centred.column_names)
    question.data.check_rows(planned, x, linear.check_feasible(planned, x))
    if certificate["status"] == "unbounded":
        # The worst case of a sum is at most the sum of the worst cases, so what holds for x and the ray holds along it.
        ray = vector(certificate, "ray", centred.column_names)
        linear.check_unbounded(planned, certificate, question.surcharge(ray))
        question.data.check_ray(planned, ray)
        return
    _check_bound(question, certificate, shifts, x)
    if certificate["status"] == "optimal":
        _check_gap(certificate)
