"""Stages by name and by pattern."""

import pytest

from minimaxlp.base.errors import InputError
from minimaxlp.inputs.stages import PeriodFinder, read_stages

NAMES = ["make_1_2", "make_2_12", "stock_01", "stock_10", "stock_all", "ship[3,3]", "ship[3,4]", "y2031"]


def stages(given):
    return {NAMES[j]: stage for j, stage in read_stages("decided", given, PeriodFinder("column", NAMES)).items()}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("make_*_{t}=t-1", {"make_1_2": 1, "make_2_12": 11}),
        ("make*{t}=t", {"make_1_2": 2, "make_2_12": 12}),
        ("make_{t}_*=t + 2", {"make_1_2": 3, "make_2_12": 4}),
        ("stock_{t}=t", {"stock_01": 1, "stock_10": 10}),
        ("stock_10=0,stock_*=3", {"stock_01": 3, "stock_10": 0, "stock_all": 3}),
        ("ship[{t},{t}]=t", {"ship[3,3]": 3}),
        ("y20{t}=t-30", {"y2031": 1}),
        ({"ship[3,{t}]": "t", "stock_all": -1}, {"ship[3,3]": 3, "ship[3,4]": 4, "stock_all": -1}),
    ],
)
def test_a_pattern_gives_each_name_its_stage(given, expected):
    assert stages(given) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("stock_*=t", "has no {t}"),
        ("stock_{t}=2t", "give a whole number"),
        ("stock_{t}=1.5", "give a whole number"),
        ("stok_{t}=t", "matches no column"),
        ("make*{t}*=t", "could be 1 or 2"),
        ("stock_*", "NAME=STAGE"),
    ],
)
def test_a_faulty_stage_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        stages(given)
