"""The fields of a body that a guard names.

The developer says where they are, and the caller never does. Otherwise the person could be shown one reading of a body
while the view acts on another.
"""

import json
import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from ._values import Refusal
from ._visit import Visit

_JSON_TYPE = re.compile(r'application/([\w.-]+\+)?json\s*(;\s*charset="?utf-?8"?\s*)?', re.IGNORECASE)


def check_names(*sources: object) -> None:
    if sum(map(bool, sources)) > 1 or any(isinstance(source, str) for source in sources):
        raise TypeError('Give the values in one way, and fields as a list of names, such as form=["amount"].')


def in_form(visit: Visit, names: Sequence[str], values_of: Callable[[str], Sequence[object]]) -> dict[str, object]:
    """Every value of a repeated field is shown, whichever of them the view takes."""
    _refuse_in_query(visit, names)
    if visit.content_type and not visit.has_form:
        raise Refusal(415, "unsupported_media_type", "The body must be a form.")
    fields = {name: list(values) for name in names if (values := values_of(name))}
    if not all(isinstance(value, str) for values in fields.values() for value in values):
        raise TypeError("A file cannot be shown for approval. Give the params with a function.")
    return {name: values if len(values) > 1 else values[0] for name, values in fields.items()}


def check_json(visit: Visit, names: Sequence[str]) -> None:
    """Before the body is read, which a form's parser may have done already."""
    _refuse_in_query(visit, names)
    if not _JSON_TYPE.fullmatch(visit.header("content-type") or ""):
        raise Refusal(415, "unsupported_media_type", "The body must be application/json, in UTF-8.")


def in_json(body: bytes, names: Sequence[str]) -> dict[str, object]:
    try:
        fields = json.loads(body or b"{}", parse_float=_fraction, parse_constant=_no_number)
    except (ValueError, ArithmeticError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise Refusal(400, "invalid_request", "The body must be a JSON object.")
    return {name: fields[name] for name in names if name in fields}


def _refuse_in_query(visit: Visit, names: Sequence[str]) -> None:
    for name in visit.query.keys() & names:
        raise Refusal(400, "invalid_request", f"`{name}` is in the query, but only the body's is shown for approval.")


def _fraction(text: str) -> float | str:
    """As text, if a float would lose a digit."""
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else text


def _no_number(text: str) -> None:
    raise ValueError(text)
