"""The files that ``example`` writes."""

import pytest

from support import EXAMPLE, EXAMPLES, run, run_json

BAKERY = EXAMPLES / "bakery.lp"


def test_example_keeps_a_users_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example1.lp").write_text("mine")
    assert run("example").status == 2
    assert (tmp_path / "example1.lp").read_text() == "mine"


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_starting_table_can_be_used_as_it_is(ending, tmp_path):
    table = tmp_path / f"table.{ending}"
    assert run("example", EXAMPLE, "-o", table).status == 0
    assert run_json("stability", EXAMPLE, "--uncertainty", table) == run_json("stability", EXAMPLE, "--radius", "5%")
    # A row that holds a parameter moves with that alone.
    table = tmp_path / f"bakery.{ending}"
    assert run("example", BAKERY, "-o", table).status == 0
    swings = run_json("sensitivity", BAKERY, "--uncertainty", table)["swings"]
    assert list(swings) == ["delivery", "days", "orders", "wage", "loaf", "butter", "contract"]
