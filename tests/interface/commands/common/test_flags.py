"""Flags that several commands share."""

from support import EXAMPLES, run, run_json

BAKERY = EXAMPLES / "bakery.lp"


def test_patterns_and_repeated_flags():
    patterned = run_json("stability", BAKERY, "--radius", "b*=10%", "--radius", "butter=5")
    assert patterned == run_json("stability", BAKERY, "--radius", "bakers=19,butter=5")
    assert "matches no" in run("stability", BAKERY, "--radius", "z*=1").err
