"""A model as a map needs it: its right-hand sides and costs as affine forms in a few parameters, and their box."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from minimaxlp.lp.affine import AffineForm, QuadraticForm, integer_scaled
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.directions import NotAffineError
from minimaxlp.lp.entries import expression_entries, with_entries
from minimaxlp.lp.expressions import Entry, expanded, parameter, total
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.reductions.reduction import Reduction
from minimaxlp.lp.regions.polytopes import Polytope
from minimaxlp.lp.solver.program import Program


@dataclass(frozen=True)
class AffineModel:
    """The forms of ``rhs`` and ``costs`` replace the ``model``'s numbers, and ``constant`` is added to its objective.

    An affine form is its constant and then each parameter's rate. A quadratic one has the coefficient of ``tk·tm``
    under ``(k, m)``, where ``t0`` is 1.

    The parameters lie in their box, where each of the ``conditions`` is 0 or more. For a quadratic objective,
    ``curvatures`` gives the coefficient of a column's square. The ``reductions`` led here from the user's model.
    """

    model: Model
    parameters: Mapping[str, tuple[Extended, Extended]]
    rhs: Mapping[int, AffineForm] = field(default_factory=dict)
    costs: Mapping[int, AffineForm] = field(default_factory=dict)
    constant: QuadraticForm = field(default_factory=dict)
    conditions: Sequence[AffineForm] = ()
    curvatures: Mapping[int, Fraction] = field(default_factory=dict)
    reductions: Sequence[Reduction] = ()

    def fixed(self, value: Fraction) -> AffineForm:
        """Return the form that has this value everywhere."""
        return (value, *[ZERO] * len(self.parameters))

    def rhs_of(self, row: int) -> AffineForm:
        """Return a row's right-hand side, whether it moves or not."""
        return self.rhs.get(row) or self.fixed(self.model.rows[row].rhs)

    def cost_of(self, column: int) -> AffineForm:
        """Return a column's cost, whether it moves or not."""
        return self.costs.get(column) or self.fixed(self.model.columns[column].cost)

    def least(self, form: AffineForm) -> Extended:
        """Return the least value of a form over the box, without regard to the conditions."""
        ends = zip(form[1:], self.parameters.values())
        return form[0] + sum(rate * (low if rate > 0 else high) for rate, (low, high) in ends if rate)

    @cached_property
    def domain(self) -> Polytope:
        """The box, cut by the conditions."""
        box = Polytope.box(list(self.parameters.values()))
        return box.within([integer_scaled(form) for form in self.conditions])

    def family(self) -> Family:
        """Return the program at the parameters 0, with the direction in which each parameter moves its data.

        The ``constant`` is left out, as it changes no basis.
        """
        model = self.model
        program = Program.of(model.with_rhs([self.rhs_of(i)[0] for i in range(len(model.rows))]))
        costs = {program.height + j: [exact(model.sign * rate) for rate in form] for j, form in self.costs.items()}
        for variable, rates in costs.items():
            program.cost[variable] = rates[0]
        positions = range(1, len(self.parameters) + 1)
        return Family(
            program,
            [{i: exact(form[k]) for i, form in self.rhs.items() if form[k]} for k in positions],
            [{j: rates[k] for j, rates in costs.items() if rates[k]} for k in positions],
        )

    def entry(self, form: AffineForm) -> Entry:
        """Return an affine form as an entry of a model."""
        return total([form[0], *(rate * parameter(name) for name, rate in zip(self.parameters, form[1:]) if rate)])

    def form(self, entry: Entry) -> AffineForm:
        """Return an entry that is affine in these parameters as a form."""
        terms = expanded(entry, 1)
        assert terms is not None
        return terms.get((), ZERO), *(terms.get((name,), ZERO) for name in self.parameters)

    def quadratic_entry(self, form: QuadraticForm) -> Entry:
        """Return a quadratic form as an entry of a model."""
        factors = [Fraction(1), *map(parameter, self.parameters)]
        return total(rate * factors[k] * factors[m] for (k, m), rate in form.items())

    def in_parameters(self) -> Model:
        """Return the model with expressions for entries, as a reduction takes it."""
        entries = {Place(row=i): self.entry(form) for i, form in self.rhs.items()}
        entries |= {Place(column=j): self.entry(form) for j, form in self.costs.items()}
        entries[Place()] = self.model.constant + self.quadratic_entry(self.constant)
        return with_entries(self.model, entries)

    def of(self, general: Model) -> "AffineModel":
        """Return the view of another model whose entries are expressions in these parameters, over the same box."""
        positions = {name: k for k, name in enumerate(self.parameters, 1)}
        rhs, costs, constant, numbers = {}, {}, {}, {}
        for place, entry in expression_entries(general):
            is_constant = place == Place()
            terms = expanded(entry, 2 if is_constant else 1)
            if terms is None or place.side or place.is_coefficient:
                raise NotAffineError(place, entry)
            numbers[place] = terms.pop((), ZERO)
            form = (numbers[place], *(terms.get((name,), ZERO) for name in self.parameters))
            if place.row is not None:
                rhs[place.row] = form
            elif place.column is not None:
                costs[place.column] = form
            else:
                for monomial, rate in terms.items():
                    *_, first, second = sorted([0, *(positions[name] for name in monomial)])
                    constant[first, second] = rate
        return replace(self, model=with_entries(general, numbers), rhs=rhs, costs=costs, constant=constant)

    def after(self, reduction: Reduction) -> "AffineModel":
        """Return the view of the model that a reduction made of ``in_parameters``, and keep the way back."""
        return replace(self.of(reduction.model), reductions=(*self.reductions, reduction))
