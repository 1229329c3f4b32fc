"""The files that ``example`` writes."""

import pytest

from support import EXAMPLES, run, run_json

BAKERY = EXAMPLES / "bakery.lp"


def test_example_keeps_a_users_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example1.lp").write_text("mine")
    assert run("example").status == 2
    assert (tmp_path / "example1.lp").read_text() == "mine"


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_starting_table_can_be_used_as_it_is(ending, tmp_path):
    assert run("example", BAKERY, "-o", tmp_path / f"table.{ending}").status == 0
    assert run_json("stability", BAKERY, "--uncertainty", tmp_path / f"table.{ending}") == run_json(
        "stability", BAKERY, "--radius", "5%"
    )
