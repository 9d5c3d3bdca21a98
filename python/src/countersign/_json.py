"""JSON in which no number is rounded, and in which `1` is not `true`."""

import json
from datetime import date, time
from decimal import Decimal
from typing import Any
from uuid import UUID


def dumps(value: object) -> str:
    return json.dumps(value, allow_nan=False, default=_as_text)


def loads(text: str | bytes) -> Any:
    return json.loads(text, parse_float=Decimal)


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
