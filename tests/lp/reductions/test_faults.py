"""The checker shares no reduction with the solver. So a fault in one gives an answer that ``verify`` rejects."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.lp.reductions import bounds, parameters, penalty, repair
from support import CASES, EXAMPLE

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")

DISPATCH = CASES / "dispatch.lp"
L1 = {"penalty": "l1", "weights": [2, 1]}


def halve_the_slopes(monkeypatch):
    segments = penalty.PiecewisePenalty.segments

    def halved(self, row):
        return [segment._replace(slope=segment.slope * F(1, 2)) for segment in segments(self, row)]

    monkeypatch.setattr(penalty.PiecewisePenalty, "segments", halved)


def shorten_the_segments(monkeypatch):
    true_bounds = penalty.Segment.bounds
    monkeypatch.setattr(penalty.Segment, "bounds", lambda *a, **k: tuple(end / 2 for end in true_bounds(*a, **k)))


def loosen_the_bounds(monkeypatch):
    # The row of a bound gets the coefficient 1/2 in place of 1.
    monkeypatch.setattr(bounds, "Fraction", lambda one: F(one, 2))


def hold_nothing_in_a_repair(monkeypatch):
    monkeypatch.setattr(repair, "_held", lambda item, rate: item)


def double_the_rates(monkeypatch):
    in_changes = parameters._in_changes

    def doubled(model, directions, values):
        return in_changes(model, {name: {p: 2 * r for p, r in d.items()} for name, d in directions.items()}, values)

    monkeypatch.setattr(parameters, "_in_changes", doubled)


@pytest.mark.parametrize(
    ("fault", "command", "model", "keywords"),
    [
        (halve_the_slopes, mm.regions, EXAMPLE, {"radius": "A=2700*t,B=1800", "parameter": "t=0..1", **L1}),
        (shorten_the_segments, mm.regions, EXAMPLE, {"radius": "A=2700*t,B=1800", "parameter": "t=0..1", **L1}),
        (
            loosen_the_bounds,
            mm.plan,
            DISPATCH,
            {"radius": "upper(burn_day)=20", "penalty": "l1", "weights": 1, "set": "load=200"},
        ),
        (hold_nothing_in_a_repair, mm.solve, CASES / "overbooked.lp", {"repair": True}),
        (double_the_rates, mm.plan, DISPATCH, {"radius": "load=20%", "if_lower": 1, "if_higher": 60}),
        (double_the_rates, mm.plan, DISPATCH, {"radius": "wind=20%"}),
        (double_the_rates, mm.regret, DISPATCH, {"cost_radius": "gas=50%"}),
        (double_the_rates, mm.regions, DISPATCH, {"parameter": "load=50..200"}),
    ],
)
def test_a_fault_is_rejected(fault, command, model, keywords, monkeypatch):
    model = mm.read(model, set=keywords.get("set"))
    assert mm.verify(model, command(model, **keywords).certificate).valid
    fault(monkeypatch)
    certificate = command(model, **keywords).certificate
    # The fingerprint alone would tell that the extended model differs. The proof itself must fail too.
    del certificate["model_sha256"]
    assert not mm.verify(model, certificate).valid
