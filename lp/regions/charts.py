"""Coordinates on the affine hull of the parameters' points that may have an optimum.

Those points may fill less than the whole space, as when two equations of the model make one parameter equal to
another. A map needs regions of full dimension. So it is made in the parameters that are still free on the hull, of
which the others are affine functions. Where the points fill the space, all parameters are free and nothing changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from minimaxlp.lp.affine import AffineForm, integer_scaled, value_at
from minimaxlp.lp.algebra.vectors import Vector, combination, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.polytopes import HomogeneousPoint, Polytope


class Chart(NamedTuple):
    """An affine subspace, as a point and a direction for each free parameter.

    ``free`` lists 0, for the constant, and then the free parameters' indices in a form. ``spanning`` has a homogeneous
    vector for each of those: first the point at which all free parameters are 0, and then the direction in which each
    of them rises by 1.
    """

    free: Sequence[int]
    spanning: Sequence[Sequence[fmpq]]

    @staticmethod
    def of(polytope: Polytope) -> "Chart":
        """Return the chart of the polytope's affine hull. Of parameters that depend on each other, the first are free.

        The reduced echelon form of the generators spans the hull, and its pivots stand in the free columns.
        """
        echelon, rank = fmpq_mat(polytope.generators).rref()
        spanning = echelon.tolist()[:rank]
        return Chart([next(k for k, entry in enumerate(vector) if entry) for vector in spanning], spanning)

    @property
    def equations(self) -> list[AffineForm[int]]:
        """For each parameter that is not free, the form that is 0 where it has its value on the subspace."""
        size = len(self.spanning[0])
        equations = []
        for dependent in range(size):
            if dependent not in self.free:
                form = [fmpq(int(k == dependent)) for k in range(size)]
                for k, vector in zip(self.free, self.spanning):
                    form[k] = -vector[dependent]
                equations.append(integer_scaled(form))
        return equations

    def restricted(self, halfspace: AffineForm[int]) -> AffineForm[int]:
        """Return a half-space in all parameters as one in the free parameters."""
        return integer_scaled([value_at(halfspace, vector) for vector in self.spanning])

    def lifted(self, form: AffineForm[int]) -> AffineForm[int]:
        """Return a form in the free parameters as one in all, where the others have the coefficient 0."""
        coefficients = dict(zip(self.free, form))
        return tuple(coefficients.get(k, 0) for k in range(len(self.spanning[0])))

    def point(self, vertex: HomogeneousPoint) -> list[fmpq]:
        """Return the values of all parameters at a point that is given in the free ones."""
        _, *parameters = zip(*self.spanning)  # Each is a form in the free parameters.
        return [value_at(form, vertex) / vertex[0] for form in parameters]

    def domain(self, box: Sequence[tuple[Extended, Extended]], outer: Polytope) -> Polytope:
        """Return ``outer``, the part of the box whose chart this is, as a polytope in the free parameters."""
        halfspaces = [halfspace for halfspace in map(self.restricted, outer.halfspaces) if any(halfspace[1:])]
        return Polytope.box([box[k - 1] for k in self.free[1:]]).within(halfspaces)

    def family(self, family: Family) -> Family:
        """Return the family's programs on the subspace, as a family in the free parameters."""
        origin, *directions = (vector[1:] for vector in self.spanning)

        def along(rates: Sequence[Vector]) -> list[Vector]:
            return [combination(rates, sparse(direction)) for direction in directions]

        return Family(family.at(origin), along(family.rhs), along(family.costs))
