"""Messages about the asymmetric penalty, whose parameters have two sets of names."""

import pytest

import minimaxlp as mm
from support import ROOT

INPUTS = ROOT / "tests" / "inputs"
SHOP = INPUTS / "shop.lp"
DEMAND = INPUTS / "demand.lp"
pytestmark = pytest.mark.usefixtures("quiet")


def test_shortage_on_a_demand_keeps_its_meaning_and_warns():
    old = mm.plan(DEMAND, radius=20, penalty="asymmetric", shortage=9, surplus=1)
    new = mm.plan(DEMAND, radius=20, if_lower=9, if_higher=1)
    tabled = mm.plan(DEMAND, uncertainty={"demand": {"radius": 20, "Shortage": 9}}, if_higher=1)
    assert old.b_star == new.b_star and new.warnings == ()
    assert "if_higher" in old.warnings[0] and "Shortage" in tabled.warnings[0]


@pytest.mark.parametrize("word", ["if_lower", "shortage"])
def test_a_message_uses_the_word_that_was_written(word):
    with pytest.raises(mm.InputError, match=f"^the {word}.* is negative"):
        mm.plan(SHOP, radius=1, penalty="asymmetric", if_higher=1, **{word: -1})
    with pytest.raises(mm.InputError, match=f"^the {word} of row 'cap' is negative"):
        mm.plan(SHOP, uncertainty={"cap": {"radius": 1, word: -1}}, penalty="asymmetric", if_higher=1)
