"""Describes all that a call carries. A guard adds that to the intent, so an approval is good for no other call.

The JavaScript package's call.js makes the same description.
"""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import IO, Any

from ._json import dumps, loads_body
from ._values import Refusal

URL_ENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data"

# The usual names of a CSRF token, which can change between two tries of one call.
_CSRF_NAMES = {
    *("csrfmiddlewaretoken", "csrf_token", "csrf-token", "csrftoken", "csrfToken", "csrf", "_csrf", "_csrf_token"),
    *("_xsrf", "_token", "authenticity_token", "__RequestVerificationToken"),
}
# Countersign takes 64 KiB, some of which the user and the session need.
_MAX_INTENT_BYTES = 56_000
_MAX_SHOWN_BYTES = 24_000
# A row takes more room on the page than its text does.
_BYTES_PER_ROW = 32
_MAX_SHOWN_CHARACTERS = 2000
_MAX_SHOWN_DEPTH = 32
_MAX_DEPTH = 200

# Half of a surrogate pair, or NUL.
_UNSHOWABLE = re.compile("[\ud800-\udfff\0]")
_ABRIDGED = re.compile(r"SHA-256 [0-9a-f]{64}\)\Z")
# A proxy may address each instance of an application by such a name, and no tenant has one.
_INTERNAL_HOST = re.compile(r"[\d.]+|[^.]*|.*:.*|.*\.(internal|local|localdomain)")
_OTHER_CHARSET = re.compile(r'charset\s*=(?!\s*"?utf-?8"?\s*(;|$))', re.IGNORECASE)
# In any encoding that `json.loads` detects, with or without a byte order mark.
_START_OF_JSON = re.compile(rb'[\s\0\xef\xbb\xbf\xfe\xff]*[{["]')

# The part of the description, the name in it, and the value.
_Row = tuple[str, str, Any]


@dataclass(frozen=True)
class Upload:
    name: str
    content_type: str
    file: IO[bytes]

    def chunks(self) -> Iterable[bytes]:
        """Leaves the file at its start, for the view."""
        self.file.seek(0)
        yield from iter(lambda: self.file.read(1 << 16), b"")
        self.file.seek(0)


Form = Sequence[tuple[str, str | Upload]]


@dataclass(frozen=True)
class Call:
    """Each part is as the framework gives it to the view. `content` is None if only the parsed form is left."""

    method: str
    host: str
    path: str
    query: Sequence[tuple[str, str]]
    content_type: str
    content: bytes | None
    form: Form

    def describe(self, ignore: Collection[str], params: Mapping[str, object]) -> dict[str, object]:
        """`ignore` has the names to leave out. `params` are the intent's own, which take up some of the room."""
        body_rows, json_type = self._body_rows()
        host = "" if _INTERNAL_HOST.fullmatch(self.host) else self.host
        address = {"method": self.method, "host": host, "path": self.path, "contentType": json_type}
        description = {name: _abridge(text) for name, text in address.items() if text}
        query = [(name, value) for name, value in self.query if name != "countersign"]
        rows = [
            (part, _abridge(name), _showable(value))
            for part, name, value in [*_rows_of("query", query), *body_rows]
            if part == "body" or not (_is_csrf_token(name, value) or name in ignore)
        ]
        room = min(_MAX_SHOWN_BYTES, _MAX_INTENT_BYTES - len(dumps([params, description])))
        return {**description, **_fit(rows, room)}

    def _body_rows(self) -> tuple[list[_Row], str | None]:
        """Also gives the media type of a JSON body, since a view may read the body of one type and not another's."""
        media_type, content = media_type_of(self.content_type), self.content or b""
        if media_type in (URL_ENCODED, MULTIPART):
            is_unread = media_type == URL_ENCODED and content and not self.form
            # A view can read JSON whatever the content type says, and would then see other values than the form's.
            if not is_unread and not _START_OF_JSON.match(content):
                return _form_rows(self.form), None
        elif not content:
            return [], None
        elif not _OTHER_CHARSET.search(self.content_type):
            try:
                value = loads_body(content)
            except ValueError:
                pass
            else:
                return _rows_of("fields", value.items()) if isinstance(value, dict) else [
                    ("body", "", value)
                ], media_type
        return [("body", "", {"type": self.content_type, **_measure([content])})], None


def media_type_of(content_type: str) -> str:
    return content_type.partition(";")[0].strip().lower()


def _is_csrf_token(name: str, value: object) -> bool:
    values = value if isinstance(value, list) else [value]
    return name in _CSRF_NAMES and all(isinstance(text, str) and re.fullmatch("[!-~]*", text) for text in values)


def _form_rows(form: Form) -> list[_Row]:
    texts = [(name, value) for name, value in form if isinstance(value, str)]
    files = [
        (name, {"name": file.name, "type": media_type_of(file.content_type), **_measure(file.chunks())})
        for name, file in form
        if isinstance(file, Upload)
    ]
    # A file input in which nothing was chosen arrives as a file without a name or content.
    chosen = [(name, file) for name, file in files if file["name"] or file["bytes"]]
    return _rows_of("fields", texts) + _rows_of("files", chosen)


def _measure(chunks: Iterable[bytes]) -> dict[str, object]:
    size, digest = 0, sha256()
    for chunk in chunks:
        size += len(chunk)
        digest.update(chunk)
    return {"bytes": size, "sha256": digest.hexdigest()}


def _rows_of(part: str, pairs: Iterable[tuple[str, object]]) -> list[_Row]:
    """One row for each name. The values of a repeated name keep their order."""
    by_name: dict[str, list[object]] = {}
    for name, value in pairs:
        by_name.setdefault(name, []).append(value)
    return [
        (part, name, values if len(values) > 1 or part == "files" else values[0]) for name, values in by_name.items()
    ]


def _showable(value: object, depth: int = 0) -> object:
    """The value as JSON that Countersign accepts."""
    if depth > _MAX_DEPTH:
        raise Refusal(400, "invalid_request", "The body is nested too deeply.")
    if isinstance(value, dict):
        return {_abridge(name): _showable(part, depth + 1) for name, part in value.items()}
    if isinstance(value, list):
        return [_showable(part, depth + 1) for part in value]
    if isinstance(value, str) or (isinstance(value, int) and abs(value) >= 10**100):
        return _abridge(str(value))
    return value


def _abridge(text: str) -> str:
    """Replaces text that is too long or cannot be shown by its beginning, length and digest.

    Text that already looks like such a replacement is replaced too, so that it cannot be passed off as the text that it
    stands for.
    """
    if len(text) <= _MAX_SHOWN_CHARACTERS and not _UNSHOWABLE.search(text) and not _ABRIDGED.search(text):
        return text
    beginning = _UNSHOWABLE.sub("\ufffd", text[:_MAX_SHOWN_CHARACTERS])
    digest = sha256(text.encode(errors="surrogatepass")).hexdigest()
    return f"{beginning}… ({len(text)} characters, SHA-256 {digest})"


def _fit(rows: list[_Row], room: int) -> dict[str, Any]:
    """Shows as many rows as `room` has bytes for, the smallest first, and binds the others by one digest.

    The result does not depend on the order in which the rows came.
    """
    shown: dict[str, Any] = {}
    unshown = []
    written = [(json.dumps(row, sort_keys=True), row) for row in rows]
    for text, (part, name, value) in sorted(written, key=lambda pair: (len(pair[0]), pair[0])):
        if len(text) + _BYTES_PER_ROW > room or _depth_of(value) > _MAX_SHOWN_DEPTH:
            unshown.append(text)
            continue
        room -= len(text) + _BYTES_PER_ROW
        if part == "body":
            shown[part] = value
        else:
            shown.setdefault(part, {})[name] = value
    if unshown:
        shown["unshown"] = {"count": len(unshown), "sha256": sha256("\n".join(unshown).encode()).hexdigest()}
    return shown


def _depth_of(value: object) -> int:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return max((_depth_of(part) + 1 for part in parts), default=0)
