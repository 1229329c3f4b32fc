"""The checker's entry point, which finds the check for a certificate's kind and status, and runs it."""

from collections.abc import Callable, Mapping

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.certificates.bound_rows import with_stated_bounds
from minimaxlp.lp.certificates.document import Certificate, Rejected, check_header, field, fingerprint
from minimaxlp.lp.certificates.linear import check_infeasible, check_optimal, check_unbounded
from minimaxlp.lp.certificates.maps import check_map
from minimaxlp.lp.certificates.minimax import check_plan
from minimaxlp.lp.certificates.named import with_named_parameters
from minimaxlp.lp.certificates.regret import check_endless_regret, check_regret
from minimaxlp.lp.certificates.repair import check_repair
from minimaxlp.lp.certificates.rules import check_endless_rules, check_no_rules, check_rules
from minimaxlp.lp.model import Model

_Checks = Mapping[str, Callable[[Model, Certificate], None]]  # The key is a status.

_LINEAR_CHECKS: _Checks = {"optimal": check_optimal, "infeasible": check_infeasible, "unbounded": check_unbounded}
_PLAN_CHECKS: _Checks = dict.fromkeys((*_LINEAR_CHECKS, "bounded"), check_plan)
_CHECKS_BY_KIND: Mapping[str, _Checks] = {
    "regions": dict.fromkeys(("complete", "partial"), check_map),
    "regret": {"optimal": check_regret, "bounded": check_regret, "unbounded": check_endless_regret},
    "rules": {"optimal": check_rules, "infeasible": check_no_rules, "unbounded": check_endless_rules},
}
_OTHER_MODEL = "the certificate was made for another model, or for the other sense"


def _checks_for(certificate: Certificate) -> _Checks:
    """Return the checks for this kind of certificate. A plan states no kind, and is known by its fields."""
    if "kind" in certificate:
        return _CHECKS_BY_KIND.get(field(certificate, "kind", str), {})
    return _PLAN_CHECKS if certificate.keys() & {"box", "penalty", "b_star"} else _LINEAR_CHECKS


def first_failure(model: Model, certificate: Certificate) -> str | None:
    """Return why the certificate does not prove its status for this model, or None if it does.

    A certificate that cannot be read at all raises ``InputError``.
    """
    check_header(certificate)
    checks = _checks_for(certificate)
    status = field(certificate, "status", str)
    if status not in checks:
        raise InputError(f"the certificate is broken: its status {quoted(status)} is not one of {', '.join(checks)}")
    is_for_this_model = False
    try:
        model = with_named_parameters(model, with_stated_bounds(model, certificate), certificate)
        is_for_this_model = "model_sha256" not in certificate or certificate["model_sha256"] == fingerprint(model)
        checks[status](model, certificate)
        if "repair" in certificate:
            check_repair(model, certificate)
    except Rejected as rejection:
        return str(rejection) if is_for_this_model else f"{rejection}; {_OTHER_MODEL}"
    return None if is_for_this_model else _OTHER_MODEL
