"""Answers in the model's own names and terms."""

import minimaxlp as mm
from support import EXAMPLES

BAKERY = EXAMPLES / "bakery.lp"


def test_activity_and_slack():
    answer = mm.solve(BAKERY)
    for row in mm.read(BAKERY).rows:
        assert answer.slack[row.name] == abs(row.rhs - answer.activity[row.name])
    assert any(answer.slack.values()) and not all(answer.slack.values())
