"""The report of ``verify``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minimaxlp.render.document import Document, Paragraph

if TYPE_CHECKING:
    from minimaxlp.commands.verify.result import Verification


def verification(result: Verification) -> Document:
    """Return the verdict, with the status that is proved or with the first thing that fails."""
    if not result.valid:
        return Document("The certificate is not valid", [Paragraph(f"Reason: {result.reason}.")])
    return Document(
        "The certificate is valid", [Paragraph(f"It proves the status {result.status}, in exact arithmetic.")]
    )
