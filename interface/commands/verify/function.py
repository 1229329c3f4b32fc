"""``verify``. It loads the model's readers and the checker, and no solver."""

import os
from typing import Any, Unpack

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.verify.result import Verification
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Source
from minimaxlp.lp.certificates.checker import first_failure
from minimaxlp.lp.certificates.document import Certificate, read_certificate


@command
def verify(model: Source, certificate: FilePath | Certificate, **options: Unpack[Options]) -> Verification:
    """Check a certificate by weak duality and Farkas' lemma, in exact arithmetic and with no solver.

    Parameters
    ----------
    model
        As in ``solve``.
    certificate
        A file, or the mapping that a result's ``certificate`` gives.

    Returns
    -------
    Verification
        True if the certificate proves what it says. If not, ``reason`` is the first thing that fails.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.verify(shop, mm.solve(shop).certificate).valid
    True
    """
    with opened(model, **options) as model:
        content: Any = read_certificate(certificate) if isinstance(certificate, str | os.PathLike) else certificate
        try:
            reason = first_failure(model, content)
        except InputError as error:
            raise InputError(str(error) if content is certificate else f"{certificate}: {error}") from None
        if reason is not None and "another model" in reason and model.parameters:
            reason += f"; if it was made with {option('set')}, give the same values here"
        return Verification(reason is None, content["status"], reason)
