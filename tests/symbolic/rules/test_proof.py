"""A proof is about the rule itself: change any case of a piecewise quadratic loss's rule, and it fails."""

import pytest

import minimaxlp as mm
from minimaxlp.symbolic.rules.cases import Reason
from minimaxlp.symbolic.rules.losses import RADIUS
from minimaxlp.symbolic.rules.proof import RuleProof
from support import HUBER


def changed(cases):
    """Each case in turn with another shift."""
    for k, case in enumerate(cases):
        yield (*cases[:k], case._replace(shift=-case.shift if case.shift != 0 else RADIUS / 2), *cases[k + 1 :])


def holds(obligations):
    return all(obligation.decision.holds for obligation in obligations)


@pytest.mark.parametrize(
    "penalty", [{"penalty": "l1"}, {"penalty": "asymmetric"}, {"penalty": "squared"}, {"loss": HUBER}]
)
def test_each_case_of_a_piecewise_rule(penalty):
    derivation = mm.derive(**penalty).derivation
    proof = RuleProof(derivation.worst_case, derivation.pieces, derivation.assumptions)
    for case, cases in zip(derivation.cases, changed(derivation.cases)):
        is_a_tie = case.reason is Reason.CENTRE  # With no price and no weight, every shift is optimal.
        assert is_a_tie or not holds(proof.obligations([case[:2] for case in cases]))
    for shape in derivation.printed.shapes:
        for k, cases in enumerate(changed(shape.cases)):
            assert not proof.optimal(cases[k].shift, shape.condition & cases[k].condition).holds
