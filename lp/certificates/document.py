"""The certificate as a file. ``docs/certificates.md`` is its specification."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.files import FilePath, read_text, write_text
from minimaxlp.lp.bounds import BoundName
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import fraction_text, parse_number

FORMAT = "minimaxlp-certificate"
VERSION = 3
_SINCE_VERSION_3 = {"bounds", "protection", "where", "repair", "ceilings"}

Certificate = Mapping[str, Any]


class Rejected(Exception):
    """The certificate does not prove what it says. The message names the first thing that fails."""


def fingerprint(model: Model) -> str:
    """A hash of the model that does not depend on its file format or on the order of rows and columns."""

    def text(*values: Fraction | None) -> list[str | None]:
        return [None if value is None else fraction_text(value) for value in values]

    rows = {row.name: text(row.lower, row.upper) for row in model.rows}
    columns = {
        column.name: [*text(*column[1:4]), dict(zip((model.row_names[i] for i in column.rows), text(*column.values)))]
        for column in model.columns
    }
    content = [model.maximize, fraction_text(model.constant), rows, columns]
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _version_for(evidence: Mapping[str, Any]) -> int:
    """The first version that can hold the evidence, so that older checkers read it too."""
    is_endless = any(isinstance(end, float) for ends in evidence.get("parameters", {}).values() for end in ends)
    is_curved = any("curvature" in chain for chain in evidence.get("penalty", {}).values() if "kind" in evidence)
    is_new_regret = evidence.get("regret") == math.inf or len(evidence.get("search", ())) > 1
    if is_new_regret or is_endless or is_curved or evidence.keys() & _SINCE_VERSION_3:
        return 3
    has_gap_around_zero = "gap" in evidence and evidence["objective"] * evidence["bound"] <= 0
    is_richer_plan = "cost_centre" in evidence.get("box", ()) or "loss" in evidence.get("penalty", ())
    return 2 if "kind" in evidence or is_richer_plan or has_gap_around_zero else 1


def make_certificate(model: Model, status: str, **evidence: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, (Fraction, float)):
            return fraction_text(value)
        if isinstance(value, (list, tuple)):
            return list(map(plain, value))
        return {name: plain(item) for name, item in value.items()} if isinstance(value, Mapping) else value

    if bounds := [str(name) for name in model.row_names if isinstance(name, BoundName)]:
        evidence["bounds"] = bounds
    header = {"format": FORMAT, "version": _version_for(evidence), "model_sha256": fingerprint(model), "status": status}
    return header | plain(evidence)


def write_certificate(certificate: Certificate, path: FilePath) -> None:
    write_text(path, json.dumps(certificate, indent=1, ensure_ascii=False) + "\n")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for name, value in pairs:
        if name in result:
            raise InputError(f"the name {quoted(name)} stands twice in one object")
        result[name] = value
    return result


def read_certificate(path: FilePath) -> Certificate:
    text = read_text(path)
    try:
        # A JSON number is kept as its text, so that it too is read exactly.
        return json.loads(text, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: the certificate is broken or cut off ({error.msg})") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the certificate is broken: {error}") from None


def check_header(certificate: object) -> None:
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
    if not isinstance(section, Mapping) or key not in section or not isinstance(section[key], kind):
        raise InputError(f"the certificate is broken: its field {quoted(key)} is missing or of the wrong type")
    return section[key]


def exactly(value: object, key: str) -> Fraction:
    try:
        return parse_number(value if isinstance(value, str) else json.dumps(value, default=str))
    except InputError as error:
        raise InputError(f"the certificate is broken at {quoted(key)}: {error}") from None


def number(section: Certificate, key: str) -> Fraction:
    return exactly(field(section, key), key)


def numbers(values: object, length: int, key: str) -> tuple[Fraction, ...]:
    if not isinstance(values, list) or len(values) != length:
        raise InputError(f"the certificate is broken: {quoted(key)} must be a list of {length} numbers")
    return tuple(exactly(value, key) for value in values)


def by_index(section: Certificate, key: str, names: Sequence[str]) -> dict[int, Any]:
    """What stands under ``key`` for some of these names."""
    indices, values = {name: index for index, name in enumerate(names)}, field(section, key, Mapping)
    for name in values.keys() - indices.keys():
        raise Rejected(f"{key} names {quoted(str(name))}, which is not in the model")
    return {indices[name]: value for name, value in values.items()}


def vector(section: Certificate, key: str, names: Sequence[str]) -> list[Fraction]:
    """The values under ``key`` in model order. Its names must be exactly those given."""
    values, known = field(section, key, Mapping), set(names)
    for name in names:
        if name not in values:
            raise Rejected(f"{key} has no value for {quoted(name)}")
    for name in values:
        if name not in known:
            raise Rejected(f"{key} names {quoted(str(name))}, which is not in the model")
    return [number(values, name) for name in names]
