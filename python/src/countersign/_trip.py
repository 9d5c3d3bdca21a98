"""The pages that take a plain form to the approval page and back.

The form waits in the tab's session storage, so the server keeps nothing, and it returns as the POST that it was, with
the application's own CSRF token. Browsers write that storage to disk, so the form is encrypted, under a key that the
guard gives only while the request is open. The request's id rides in the `Referer`, because in the query or the form it
would change what the application reads.
"""

import json
from base64 import b64encode
from dataclasses import dataclass
from hashlib import sha256
from html import escape
from importlib.resources import files

from ._call import Form, Upload

# What a browser's session storage is sure to hold, once files are in base64.
MAX_FORM_BYTES = 3_000_000

_SCRIPT = files(__package__).joinpath("trip.js").read_text("utf-8")
_HASH = b64encode(sha256(_SCRIPT.encode()).digest()).decode()
_HEADERS = {
    "content-type": "text/html; charset=utf-8",
    "cache-control": "no-store",
    "content-security-policy": (
        f"default-src 'none'; script-src 'sha256-{_HASH}'; base-uri 'none'; frame-ancestors 'none'"
    ),
}


@dataclass(frozen=True)
class Answer:
    """What the browser gets in place of the view's response."""

    status: int
    headers: dict[str, str]
    body: str


def page(status: int, message: str, **data: str) -> Answer:
    attributes = "".join(f' data-{name}="{escape(value)}"' for name, value in data.items())
    body = (
        '<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">'
        '<meta name="color-scheme" content="light dark"><meta name="referrer" content="same-origin">'
        f"<title>Approval</title><body{attributes}>"
        f"<main><p>{escape(message)}</p><button>Go back</button></main><script>{_SCRIPT}</script>"
    )
    return Answer(status, dict(_HEADERS), body)


def leaving(request_id: str, url: str, key: str, enctype: str, form: Form) -> Answer:
    """The page that keeps the form and goes to the approval page."""
    fields = [(name, value if isinstance(value, str) else _file_as_json(value)) for name, value in form]
    kept = json.dumps({"enctype": enctype, "fields": fields})
    return page(403, "Taking you to the approval page…", go=url, request=request_id, key=key, fields=kept)


def returning() -> Answer:
    """The page to which the person comes back. It asks for the key of the form that the tab has kept."""
    return page(200, "One moment…", back="1")


def resuming(request_id: str, key: str) -> Answer:
    """The page that posts the kept form again."""
    return page(200, "One moment…", request=request_id, key=key)


def ended(status: int, message: str) -> Answer:
    """The page that says why the kept form is not posted, and forgets it."""
    return page(status, message, ended="1")


def _file_as_json(upload: Upload) -> dict[str, str]:
    return {"name": upload.name, "type": upload.content_type, "base64": b64encode(b"".join(upload.chunks())).decode()}
