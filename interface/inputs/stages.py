"""The stages of a plan that waits: when each uncertain number becomes known, and when each column is decided.

Both are written ``NAME=STAGE``. A name may be a pattern, in which ``{t}`` matches a whole number. The stage is a whole
number, or that ``t`` plus or minus a whole number, so ``make_{t}=t-1`` decides ``make_3`` at stage 2.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, warn
from minimaxlp.inputs.amounts import named_entries
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Settings
from minimaxlp.lp.model import Model
from minimaxlp.lp.parameters import ParameterName

NOW = 0  # The stage of a column that does not wait.
PERIOD = "{t}"

_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,18}(?:\.0*)?")
_FROM_PERIOD = re.compile(r"(?:t|\{t\})([+-][0-9]{1,18})?")


@lru_cache(maxsize=64)
def _expression(pattern: str, any_text: str) -> re.Pattern[str]:
    """Return the regular expression of a pattern with ``{t}``, in which ``any_text`` stands for each ``*``."""
    first, *others = (re.escape(part).replace(r"\*", any_text).replace(r"\?", ".") for part in pattern.split(PERIOD))
    period = r"(?<![0-9])(?P<t>[0-9]{1,18})(?![0-9])"
    same_period = r"(?<![0-9])(?P=t)(?![0-9])"
    # Digits that the pattern itself puts beside {t}, as in y20{t}, are no part of the number.
    if first[-1:].isdigit():
        period = period.removeprefix(r"(?<![0-9])")
    return re.compile(first + period + same_period.join(others), re.DOTALL)


def _period_in(pattern: str, name: str) -> int | None:
    """Return the number that ``{t}`` stands for in a name, or None if the pattern does not match it.

    A name in which ``{t}`` could be either of two numbers is refused, as ``x_1_2`` is for ``x*{t}*``.
    """
    early = _expression(pattern, ".*?").fullmatch(name)
    late = early and _expression(pattern, ".*").fullmatch(name)
    if early is None or late is None:
        return None
    if int(early["t"]) != int(late["t"]):
        raise InputError(
            f"in {quoted(name)}, the {PERIOD} of {quoted(pattern)} could be {early['t']} or {late['t']}; "
            "write more of the name in place of a *"
        )
    return int(early["t"])


class PeriodFinder(Finder):
    """A ``Finder`` whose patterns may hold ``{t}``."""

    def has_period(self, name: str) -> bool:
        """Return whether this is a pattern with ``{t}``, and not a name that happens to be spelt so."""
        return PERIOD in name and self.exactly(name) is None

    def matching(self, name: str) -> list[int]:
        """Return the indices that the name or pattern matches. As ever, parameters count only if no row does."""
        if not self.has_period(name):
            return super().matching(name)
        pattern = _expression(name, ".*")
        found = [index for index in super().matching(name.replace(PERIOD, "*")) if pattern.fullmatch(self.names[index])]
        added = enumerate(self.names[self.own_count :], self.own_count)
        return found or [i for i, known in added if isinstance(known, ParameterName) and pattern.fullmatch(known)]

    def __call__(self, name: str) -> list[int]:
        """Return what ``matching`` does, but raise an error if nothing matches."""
        if self.has_period(name) and not self.matching(name):
            raise InputError(
                f"the pattern {quoted(name)} matches no {self.kind}; {PERIOD} stands for a whole number, * for any "
                "text, and ? for one character"
            )
        return super().__call__(name)


def stages_of(name: str, stage: object, finder: PeriodFinder) -> dict[int, int]:
    """Return the stage that one ``NAME=STAGE`` gives to each name that it matches, by the name's index."""
    text = "".join(str(stage).split())
    if _WHOLE_NUMBER.fullmatch(text):
        return dict.fromkeys(finder(name), int(text.partition(".")[0]))
    offset = _FROM_PERIOD.fullmatch(text)
    if offset is None:
        raise InputError(
            f"the stage of {quoted(name)} is {quoted(str(stage))}; give a whole number, or t plus or minus a whole "
            "number, such as t-1"
        )
    if not finder.has_period(name):
        raise InputError(
            f"the stage of {quoted(name)} uses t, but the name has no {PERIOD}; write {PERIOD} where the number of "
            f"the period stands, as in demand_{PERIOD}"
        )
    return {index: (_period_in(name, finder.names[index]) or 0) + int(offset[1] or 0) for index in finder(name)}


def layered_stages(entries: Sequence[tuple[str, Any]], finder: PeriodFinder) -> dict[int, int]:
    """Return the stages that several pairs of a name and a stage give, by index.

    An exact name wins over a pattern, wherever it stands. Among equals the last counts, with a warning.
    """
    by_pattern: dict[int, int] = {}
    by_name: dict[int, int] = {}
    for name, stage in entries:
        earlier = by_pattern if finder.exactly(name) is None else by_name
        stages = stages_of(name, stage, finder)
        if changed := [finder.names[index] for index, new in stages.items() if earlier.get(index, new) != new]:
            warn(f"the stage of {finder.kind} {some_quoted(changed)} is given more than once; the last counts")
        earlier.update(stages)
    return by_pattern | by_name


def read_stages(keyword: str, given: Settings, finder: PeriodFinder) -> dict[int, int]:
    """Return the stages that the option ``keyword`` gives, by the index of each name that it mentions."""
    if given is None:
        return {}
    entries = named_entries(option(keyword), given, finder.names)
    if entries is None:
        raise InputError(
            f"{option(keyword)} must be written NAME=STAGE, as in ship_*=1 or stock_{PERIOD}=t, unlike "
            f"{quoted(str(given))}"
        )
    return layered_stages(entries, finder)


def waiting_columns(model: Model, decided: Settings) -> set[int]:
    """Return the indices of the columns that ``decided`` puts at a later stage than now."""
    stages = read_stages("decided", decided, PeriodFinder("column", model.column_names))
    return {j for j, stage in stages.items() if stage > NOW}
