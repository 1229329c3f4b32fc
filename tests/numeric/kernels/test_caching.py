"""The cache of machine code survives an upgrade and damage."""

import pytest

from minimaxlp.numeric.kernels import caching
from minimaxlp.numeric.kernels.compiling import compiled


def _twice(x):
    return 2 * x


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Compiles as a new process would, and tells whether the code came from the disk."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def was_cached():
        function = compiled.__wrapped__(_twice)
        assert function(21) == 42
        return bool(function.stats.cache_hits)

    return was_cached


def test_any_change_of_the_source_makes_the_cache_stale(fresh, monkeypatch):
    assert [fresh(), fresh()] == [False, True]
    monkeypatch.setattr(caching, "source_digest", lambda: "after an upgrade of a called function")
    assert [fresh(), fresh()] == [False, True]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:-90] + bytes(30) + b[-60:]])
def test_a_damaged_cache_is_built_again(fresh, tmp_path, ending, damage):
    fresh()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [fresh(), fresh()] == [False, True]
