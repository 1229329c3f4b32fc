"""``verify``. It loads the model's readers and the checker, and no solver."""

import os
from dataclasses import dataclass
from typing import Any, Unpack

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import Result
from minimaxlp.lp.certificates.checker import first_failure
from minimaxlp.lp.certificates.document import read_certificate
from minimaxlp.lp.errors import InputError
from minimaxlp.render.document import Document, Paragraph


@dataclass(frozen=True)
class Verification(Result):
    """``status`` is what the certificate claims, and ``reason`` the first thing that fails."""

    valid: bool
    status: str
    reason: str | None

    def __bool__(self) -> bool:
        return self.valid

    def _exit_status(self) -> int:
        return int(not self.valid)

    def _document(self) -> Document:
        if self.valid:
            return Document(
                "The certificate is valid", [Paragraph(f"It proves the status {self.status}, in exact arithmetic.")]
            )
        return Document("The certificate is not valid", [Paragraph(f"Reason: {self.reason}.")])


def verify(model: Source, certificate: Any, **options: Unpack[Options]) -> Verification:
    """``certificate`` is a path, or the mapping that a result's ``certificate`` gives."""
    with opened(model, **options) as model:
        is_file = isinstance(certificate, str | os.PathLike)
        content = read_certificate(certificate) if is_file else certificate
        try:
            reason = first_failure(model, content)
        except InputError as error:
            raise InputError(f"{certificate}: {error}" if is_file else str(error)) from None
        return Verification(reason is None, content["status"], reason)
