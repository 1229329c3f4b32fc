"""A map's time limit covers its certificate and its code. The clock here is a counter, so no test is timed."""

import itertools

import minimaxlp as mm
from minimaxlp.base import work
from minimaxlp.commands.regions import time_for_files

# Each of the 30 columns fills up in turn as the one row grows.
STAIRS = mm.Model.from_arrays(range(1, 31), [[1] * 30], [1], bounds=(0, 1), maximize=True)
ASKED = {"parameter": "t=0..30", "rhs": "r1=t"}


def test_regions_that_there_is_no_time_to_write_are_left_out(tmp_path, monkeypatch):
    # The sample of ten regions seems to take 500 s, so 1,000 s are enough for just under twenty.
    monkeypatch.setattr(time_for_files, "monotonic", itertools.count(step=500).__next__)
    files = {"certificate": tmp_path / "map.json", "code": tmp_path / "map.c"}
    found = mm.regions(STAIRS, **ASKED, **files, time_limit=1000)
    assert (len(found.regions), found.complete, found.exit_status) == (19, False, 3)
    verdict = mm.verify(STAIRS, files["certificate"])
    assert (verdict.valid, verdict.status) == (True, "partial")


def test_a_map_that_fits_stays_whole(tmp_path):
    found = mm.regions(STAIRS, **ASKED, certificate=tmp_path / "map.json", time_limit=1000)
    assert (len(found.regions), found.complete) == (30, True)


def test_the_search_leaves_time_for_the_files():
    with work.deadline(1000), time_for_files.time_to_search(has_certificate=True, has_code=True):
        assert work.seconds_left() <= 400
