"""The files that a command writes beside its result: checked before the work, and written after it."""

from typing import TypeVar

from minimaxlp.base.errors import require, warn
from minimaxlp.base.files import FilePath, check_writable
from minimaxlp.outputs.result import Result, keep_warnings

R = TypeVar("R", bound=Result)

# Each keyword that names a file has a method of the result that writes it.
_WRITERS = {
    "certificate": "write_certificate",
    "proof": "write_proof",
    "code": "write_code",
    "plot": "plot",
    "output": "write",
}


class Files:
    """The paths that a user gave, by keyword. Making this object checks them, so a bad one wastes no long run."""

    def __init__(self, **paths: FilePath | None) -> None:
        self._paths = {keyword: path for keyword, path in paths.items() if path is not None}
        for path in self._paths.values():
            check_writable(path)
        if "plot" in self._paths:
            require("matplotlib", "plot", "a figure")
            from minimaxlp.figures.canvas import format_of

            format_of(self._paths["plot"])

    def written(self, result: R, **drawn_with: object) -> R:
        """Write each file that was asked for, and return the result. ``drawn_with`` goes to its ``plot``.

        A file that this result cannot give, such as the plan's figure of an infeasible model, gets a warning.
        """
        keep_warnings(result)  # A file of scenarios lists them.
        for keyword, path in self._paths.items():
            # The figure of a model without an optimum shows nothing of a plan's box.
            is_drawable = keyword != "plot" or not getattr(result, "plan_evidence", None)
            if is_drawable and (writer := getattr(result, _WRITERS[keyword], None)):
                writer(path, **(drawn_with if keyword == "plot" else {}))
            else:
                cause = f", as it is {result['status']}" if "status" in result else ""
                warn(f"{path} is not written: this answer has no {keyword}{cause}")
        return result
