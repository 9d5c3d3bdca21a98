"""The fields of a body that a guard names.

The developer says where they are, and the caller never does. Otherwise the person could be shown one reading of a body
while the view acts on another.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ._call import Call
from ._json import loads_body
from ._values import Refusal
from ._visit import Visit

_JSON_TYPE = re.compile(r'application/([\w.-]+\+)?json\s*(;\s*charset="?utf-?8"?\s*)?', re.IGNORECASE)


def check_names(*sources: object, ignore: Collection[str]) -> None:
    if sum(map(bool, sources)) > 1 or any(isinstance(source, str) for source in sources):
        raise TypeError('Give the values in one way, and fields as a list of names, such as form=["amount"].')
    if isinstance(ignore, str):
        raise TypeError('ignore must be a list of names, such as ["g-recaptcha-response"].')


def named_target(name: str, arguments: Mapping[str, Any]) -> Any:
    if name not in arguments:
        raise TypeError(f"target={name!r} is not one of {', '.join(arguments) or 'the named parts of the path'}.")
    return required_target(arguments[name])


def required_target(target: Any) -> Any:
    if target is None:
        raise TypeError("The target is None. Check where it is read from, or leave target out if the action has none.")
    return target


def named_fields(visit: Visit, call: Call, form: Sequence[str], json: Sequence[str]) -> dict[str, object]:
    """A field that the body lacks, such as an unticked checkbox, is left out. That is bound too, with the call."""
    _refuse_in_query(visit, [*form, *json])
    return _in_json(call, json) if json else _in_form(visit, call, form) if form else {}


def _in_form(visit: Visit, call: Call, names: Sequence[str]) -> dict[str, object]:
    """Every value of a repeated field is shown, whichever of them the view takes."""
    if visit.content_type and not visit.has_form:
        raise Refusal(415, "unsupported_media_type", "The body must be a form.")
    fields = {name: values for name in names if (values := [value for sent, value in call.form if sent == name])}
    if not all(isinstance(value, str) for values in fields.values() for value in values):
        raise TypeError("A file cannot be shown as a param. Leave its name out: the guard binds every file anyway.")
    return {name: values if len(values) > 1 else values[0] for name, values in fields.items()}


def _in_json(call: Call, names: Sequence[str]) -> dict[str, object]:
    if not _JSON_TYPE.fullmatch(call.content_type):
        raise Refusal(415, "unsupported_media_type", "The body must be application/json, in UTF-8.")
    try:
        fields = loads_body(call.content or b"{}")
    except ValueError:
        fields = None
    if not isinstance(fields, dict):
        raise Refusal(400, "invalid_request", "The body must be a JSON object.")
    return {name: fields[name] for name in names if name in fields}


def _refuse_in_query(visit: Visit, names: Sequence[str]) -> None:
    for name in visit.query.keys() & names:
        raise Refusal(400, "invalid_request", f"`{name}` is in the query, but only the body's is shown for approval.")
