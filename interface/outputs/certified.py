"""The base of the results that come with a certificate, which ``verify`` can check without a solver."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeVar

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.lp.model import Model
from minimaxlp.outputs.result import Result

R = TypeVar("R", bound=Result)

_REDUCED = "_reduced"


class _Evident(Protocol):
    """What a result must have for a certificate to be made: ``evidence`` holds that certificate's own fields."""

    @property
    def status(self) -> str: ...
    @property
    def model(self) -> Model: ...
    @property
    def evidence(self) -> Mapping[str, Any]: ...


def _certificate(result: _Evident) -> dict[str, Any]:
    from minimaxlp.lp.certificates.document import make_certificate

    if _REDUCED in vars(result):
        reduced, names = vars(result)[_REDUCED]
        return make_certificate(reduced.model, reduced.status, **reduced.evidence, named=names)
    return make_certificate(result.model, result.status, **result.evidence)


def proved_by(result: R, reduced: _Evident, parameters: Iterable[str]) -> R:
    """Return a new result about named parameters, whose certificate is that of the result for the reduced model."""
    vars(result)[_REDUCED] = reduced, list(parameters)
    return result


def is_vipr(path: FilePath) -> bool:
    """Return whether the file's name asks for a certificate in VIPR's format."""
    return os.fspath(path).lower().endswith(".vipr")


class Certified(Result):
    """A result that can give its evidence as a certificate, and write that to a file."""

    @property
    def certificate(self: _Evident) -> dict[str, Any]:
        """The evidence for this answer, in the form that ``verify`` takes."""
        return _certificate(self)

    def write_certificate(self: _Evident, path: FilePath) -> None:
        """Write the certificate as JSON. An optimum or an infeasibility of ``solve`` can be a ``.vipr`` file too."""
        from minimaxlp.lp.certificates.document import write_certificate
        from minimaxlp.lp.certificates.vipr import vipr_text

        if not is_vipr(path):
            write_certificate(_certificate(self), path)
        elif self.evidence.keys() <= {"objective", "x", "prices"} or self.evidence.keys() == {"multipliers"}:
            write_text(path, vipr_text(self.model, self.evidence))
        else:
            raise InputError(f"{path}: VIPR holds only an optimum or an infeasibility of solve; name a .json file")
