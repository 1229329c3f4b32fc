"""The certificate as a file. ``docs/certificates.md`` is its specification."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.files import FilePath, read_text, write_text
from minimaxlp.lp.affine import AffineForm
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import fraction_text, parse_number

FORMAT = "minimaxlp-certificate"
VERSION = 4
_SINCE_VERSION_3 = {"bounds", "where", "repair", "ceilings"}

Certificate = Mapping[str, Any]  # A whole certificate or an object in it, as JSON gives it, and not yet checked.
Names = Sequence[str] | dict[str, int]  # The names of the rows or of the columns, in order or with their indices.


class Rejected(Exception):
    """The certificate does not prove what it says. The message names the first thing that fails."""


def fingerprint(model: Model) -> str:
    """Return a hash of the model that does not depend on its file format or on the order of rows and columns."""

    def texts(*values: Fraction | None) -> list[str | None]:
        return [None if value is None else fraction_text(value) for value in values]

    rows = {row.name: texts(row.lower, row.upper) for row in model.rows}
    columns = {}
    for column in model.columns:
        entries = dict(zip((model.row_names[i] for i in column.rows), texts(*column.values)))
        columns[column.name] = [*texts(column.cost, column.lower, column.upper), entries]
    content = [model.maximize, fraction_text(model.constant), rows, columns]
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _version_for(evidence: Certificate) -> int:
    """Return the first version that can hold the evidence, so that older checkers read it too."""
    if "named" in evidence or evidence.get("kind") == "rules":
        return 4
    is_plan = "kind" not in evidence
    if "protection" in evidence:
        has_nominal_values = any(len(interval) == 3 for interval in evidence["protection"]["costs"].values())
        return 4 if is_plan or has_nominal_values else 3
    is_endless = any(isinstance(end, float) for ends in evidence.get("parameters", {}).values() for end in ends)
    is_curved = not is_plan and any("curvature" in penalty for penalty in evidence.get("penalty", {}).values())
    is_new_regret = evidence.get("regret") == math.inf or len(evidence.get("search", ())) > 1
    if is_new_regret or is_endless or is_curved or evidence.keys() & _SINCE_VERSION_3:
        return 3
    has_gap_around_zero = "gap" in evidence and evidence["objective"] * evidence["bound"] <= 0
    is_richer_plan = "cost_centre" in evidence.get("box", ()) or "loss" in evidence.get("penalty", ())
    return 2 if not is_plan or is_richer_plan or has_gap_around_zero else 1


def _as_json(value: object) -> object:
    """Return the value with every exact number in it as text."""
    if isinstance(value, (Fraction, float)):
        return fraction_text(value)
    if isinstance(value, (list, tuple)):
        return list(map(_as_json, value))
    if isinstance(value, Mapping):
        return {name: _as_json(item) for name, item in value.items()}
    return value


def make_certificate(model: Model, status: str, **evidence: object) -> dict[str, Any]:
    """Return the certificate for this evidence, ready for JSON. ``records.py`` lists the fields of each kind."""
    # The name of a row that stands for a bound also says whether its column is fixed, and no other name does.
    if bounds := [str(name) for name in model.row_names if hasattr(name, "is_fixed")]:
        evidence["bounds"] = bounds
    header = {"format": FORMAT, "version": _version_for(evidence), "model_sha256": fingerprint(model), "status": status}
    return header | {key: _as_json(value) for key, value in evidence.items()}


def write_certificate(certificate: Certificate, path: FilePath) -> None:
    """Write the certificate as JSON."""
    write_text(path, json.dumps(certificate, indent=1, ensure_ascii=False) + "\n")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Return a JSON object's pairs as a dictionary. A repeated name is refused, as readers differ on which counts."""
    result: dict[str, object] = {}
    for name, value in pairs:
        if name in result:
            raise InputError(f"the name {quoted(name)} stands twice in one object")
        result[name] = value
    return result


def read_certificate(path: FilePath) -> Certificate:
    """Return the content of a JSON file, of which nothing has been checked yet."""
    text = read_text(path)
    try:
        # A JSON number is kept as its text, so that it too is read exactly.
        return json.loads(text, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: the certificate is broken or cut off ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the certificate is broken: {error}") from None


def check_header(certificate: object) -> None:
    """Check that this is a certificate, in a version that this release reads."""
    if not isinstance(certificate, Mapping) or certificate.get("format") != FORMAT:
        raise InputError(f'this is not a certificate: it must be a JSON object with "format": "{FORMAT}"')
    version = certificate.get("version")
    if type(version) is not int or version < 1:
        raise InputError("the certificate is broken: its version must be a whole number, 1 or more")
    if version > VERSION:
        raise InputError(
            f"the certificate has version {version}, and this release reads up to {VERSION}; upgrade minimaxlp"
        )


def field(section: Certificate, key: str, kind: type[Any] = object) -> Any:
    """Return what stands under the key, which must be there and of this kind."""
    if not isinstance(section, Mapping) or key not in section or not isinstance(section[key], kind):
        raise InputError(f"the certificate is broken: its field {quoted(key)} is missing or of the wrong type")
    return section[key]


def exactly(value: object, key: str) -> Fraction:
    """Return a JSON string or number as a fraction. The key says in a message where it stood."""
    try:
        return parse_number(value if isinstance(value, str) else json.dumps(value, default=str))
    except InputError as error:
        raise InputError(f"the certificate is broken at {quoted(key)}: {error}") from None


def number(section: Certificate, key: str) -> Fraction:
    """Return the number that stands under the key."""
    return exactly(field(section, key), key)


def numbers(values: object, length: int, key: str) -> tuple[Fraction, ...]:
    """Return a JSON list of exactly so many numbers as fractions."""
    if not isinstance(values, list) or len(values) != length:
        raise InputError(f"the certificate is broken: {quoted(key)} must be a list of {length} numbers")
    return tuple(exactly(value, key) for value in values)


def indices_of(names: Sequence[str]) -> dict[str, int]:
    """Return the index of each name, for a caller that reads many objects about the same names."""
    return {name: index for index, name in enumerate(names)}


def by_index(section: Certificate, key: str, names: Names) -> dict[int, Any]:
    """Return the object under the key, which names some rows or some columns, with their indices for the names."""
    indices = names if isinstance(names, dict) else indices_of(names)
    values = field(section, key, Mapping)
    for name in values:
        if name not in indices:
            raise Rejected(f"{key} names {quoted(str(name))}, which is not in the model")
    return {indices[name]: value for name, value in values.items()}


def vector(section: Certificate, key: str, names: Sequence[str]) -> list[Fraction]:
    """Return the numbers under the key in the order of these names. It must have all of them, and no others."""
    values = field(section, key, Mapping)
    known = set(names)
    for name in names:
        if name not in values:
            raise Rejected(f"{key} has no value for {quoted(name)}")
    for name in values:
        if name not in known:
            raise Rejected(f"{key} names {quoted(str(name))}, which is not in the model")
    return [number(values, name) for name in names]


def non_negative_vector(section: Certificate, key: str, names: Sequence[str]) -> list[Fraction]:
    """Return what ``vector`` does, after checking that no number is negative."""
    values = vector(section, key, names)
    for name, value in zip(names, values):
        if value < 0:
            raise Rejected(f"the {key} of {quoted(name)} is negative")
    return values


def sparse_vector(section: Certificate, key: str, names: Names) -> dict[int, Fraction]:
    """Return the numbers under the key by index. It may leave names out."""
    return {index: exactly(value, key) for index, value in by_index(section, key, names).items()}


def forms(section: Certificate, key: str, names: Names, size: int) -> dict[int, AffineForm]:
    """Return the affine forms under the key by index. Each is a list of ``size`` numbers."""
    return {index: numbers(value, size, key) for index, value in by_index(section, key, names).items()}
