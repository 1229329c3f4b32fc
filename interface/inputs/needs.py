"""Warnings for flags that do nothing.

A flag that is silently ignored lets the user believe that the answer is to another question. So a command declares,
in its ``flags.py``, what each such flag needs from the other flags, and ``commands.common.calling`` checks that. Where
only the model's data can tell, the code that knows them calls ``warn_unused`` itself.

A flag that asks for what is already so, such as ``--relax`` on a model without integer columns, misleads nobody and
gets no warning.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from minimaxlp.base.errors import option, options, warn

Given = Mapping[str, object]  # The keywords that the user gave, with their values.

_PLACEHOLDER = re.compile(r"\{(\w+)(?:=([\w.]+))?\}")


class Need(NamedTuple):
    """The ``keywords`` do something only in a call for which ``is_met`` is true.

    In ``cause`` and ``remedy``, ``{radius}`` or ``{format=csv}`` stands for that option as the user would type it.
    """

    keywords: Sequence[str]
    is_met: Callable[[Given], bool]
    cause: str
    remedy: str


def given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords that are set, which leaves out None and each switch that is off."""
    return {name: value for name, value in keywords.items() if value is not None and value is not False}


def any_of(*keywords: str) -> Callable[[Given], bool]:
    """Return the test of whether a call has at least one of these keywords."""
    return lambda call: any(keyword in call for keyword in keywords)


def warn_unused(keywords: Sequence[str], cause: str, remedy: str) -> None:
    """Warn that the keywords do nothing in this call. ``cause`` and ``remedy`` are written as in a ``Need``."""
    verb = "is" if len(keywords) == 1 else "are"
    explanation = _PLACEHOLDER.sub(lambda match: option(match[1], match[2]), f"{cause}; {remedy}")
    warn(f"{options(*keywords)} {verb} not used: {explanation}")


def check_needs(needs: Iterable[Need], call: Given) -> list[str]:
    """Warn of each keyword of the call whose need is not met, once, and return those keywords."""
    unused: list[str] = []
    for need in needs:
        keywords = [keyword for keyword in need.keywords if keyword in call and keyword not in unused]
        if keywords and not need.is_met(call):
            warn_unused(keywords, need.cause, need.remedy)
            unused += keywords
    return unused
