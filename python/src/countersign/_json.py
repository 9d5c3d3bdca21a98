"""JSON in which no number is rounded, and in which `1` is not `true`."""

import json
from datetime import date, time
from decimal import Decimal
from typing import Any
from uuid import UUID

from ._values import Refusal


def dumps(value: object) -> str:
    return json.dumps(value, allow_nan=False, default=_as_text)


def loads(text: str | bytes) -> Any:
    return json.loads(text, parse_float=Decimal)


def loads_body(content: bytes) -> Any:
    """A caller's JSON, in values that `dumps` can write again. It raises `ValueError` if that is no JSON in UTF-8."""
    try:
        text = content.decode("utf-8-sig")
        return json.loads(text, parse_float=_fraction, parse_constant=_no_number, object_pairs_hook=_without_repeats)
    except (ArithmeticError, RecursionError) as cause:
        raise ValueError("The JSON is too large to read.") from cause


def same(left: object, right: object) -> bool:
    if isinstance(left, dict) and isinstance(right, dict):
        return left.keys() == right.keys() and all(same(part, right[name]) for name, part in left.items())
    if isinstance(left, list) and isinstance(right, list):
        return len(left) == len(right) and all(map(same, left, right))
    return isinstance(left, bool) == isinstance(right, bool) and left == right


def _as_text(value: object) -> str:
    """Only what its text tells apart from every other value. Two rows of a model can have one `str`."""
    if isinstance(value, Decimal | UUID | date | time):
        return str(value)
    raise TypeError(f"A {type(value).__name__} cannot be shown for approval. Give its id, or other plain values.")


def _fraction(text: str) -> float | str:
    """As text, if a float would lose a digit."""
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else text


def _no_number(text: str) -> None:
    raise ValueError(text)


def _without_repeats(members: list[tuple[str, object]]) -> dict[str, object]:
    """Parsers disagree about which value of a repeated key counts, so such JSON is refused."""
    if len(unique := dict(members)) < len(members):
        raise Refusal(400, "invalid_request", "An object in the body has the same key twice.")
    return unique
