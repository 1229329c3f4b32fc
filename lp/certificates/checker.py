"""The checker's entry point. It uses the model and the standard library, and nothing of the solver."""

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.certificates.document import Certificate, Rejected, check_header, field, fingerprint
from minimaxlp.lp.certificates.linear import check_infeasible, check_optimal, check_unbounded
from minimaxlp.lp.certificates.maps import check_map
from minimaxlp.lp.certificates.minimax import check_plan
from minimaxlp.lp.certificates.regret import check_endless_regret, check_regret
from minimaxlp.lp.certificates.variants import check_repair, protected, with_stated_bounds
from minimaxlp.lp.model import Model

_LINEAR_CHECKS = {"optimal": check_optimal, "infeasible": check_infeasible, "unbounded": check_unbounded}
_PLAN_CHECKS = dict.fromkeys((*_LINEAR_CHECKS, "bounded"), check_plan)
_CHECKS_BY_KIND = {
    "regions": dict.fromkeys(("complete", "partial"), check_map),
    "regret": {"optimal": check_regret, "bounded": check_regret, "unbounded": check_endless_regret},
}


def first_failure(model: Model, certificate: Certificate) -> str | None:
    """Why the certificate does not prove its status for this model, or None if it does."""
    check_header(certificate)
    checks = _PLAN_CHECKS if certificate.keys() & {"box", "penalty", "b_star"} else _LINEAR_CHECKS
    if "kind" in certificate:
        checks = _CHECKS_BY_KIND.get(field(certificate, "kind", str), {})
    status = field(certificate, "status", str)
    if status not in checks:
        raise InputError(f"the certificate is broken: its status {quoted(status)} is not one of {', '.join(checks)}")
    other_model, is_ours = "the certificate was made for another model, or for the other sense", False
    try:
        model = with_stated_bounds(model, certificate)
        is_ours = "model_sha256" not in certificate or certificate["model_sha256"] == fingerprint(model)
        # A plain status is about the model itself, whatever else the file holds.
        checks[status](model if checks is _LINEAR_CHECKS else protected(model, certificate), certificate)
        if "repair" in certificate:
            check_repair(model, certificate)
    except Rejected as rejection:
        return str(rejection) if is_ours else f"{rejection}; {other_model}"
    return None if is_ours else other_model
