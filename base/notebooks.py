"""How a notebook shows a model. The layer that can print one registers itself here, so the model need not know it."""

from collections.abc import Callable
from typing import Any

latex_printers: dict[str, Callable[[Any], str]] = {}  # The key is the name of the class.
