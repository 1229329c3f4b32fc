"""A result whose evidence can be taken away."""

import os
from collections.abc import Mapping
from typing import Any, Protocol

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.lp.model import Model
from minimaxlp.outputs.result import Result


class _Evident(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def model(self) -> Model: ...
    @property
    def evidence(self) -> Mapping[str, Any]: ...


def _certificate(result: _Evident) -> dict[str, Any]:
    from minimaxlp.lp.certificates.document import make_certificate

    return make_certificate(result.model, result.status, **result.evidence)


def is_vipr(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".vipr")


class Certified(Result):
    @property
    def certificate(self: _Evident) -> dict[str, Any]:
        """The evidence for this answer, as ``verify`` takes it."""
        return _certificate(self)

    def write_certificate(self: _Evident, path: FilePath) -> None:
        """As JSON. The optimum or the infeasibility of a model can be a ``.vipr`` file too."""
        from minimaxlp.lp.certificates.document import write_certificate
        from minimaxlp.lp.certificates.vipr import vipr_text

        if not is_vipr(path):
            write_certificate(_certificate(self), path)
        elif self.evidence.keys() <= {"objective", "x", "prices"} or self.evidence.keys() == {"multipliers"}:
            write_text(path, vipr_text(self.model, self.evidence))
        else:
            raise InputError(f"{path}: VIPR holds only an optimum or an infeasibility of solve; name a .json file")
