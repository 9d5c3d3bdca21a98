"""One request to a guarded endpoint, whichever framework's."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlsplit

from ._client import Countersign
from ._connection import cancelled
from ._trip import MAX_FORM_BYTES, Answer, Field, leaving, page, returning
from ._values import Approval, Caller, Intent, Refusal

_FORM_TYPES = ("application/x-www-form-urlencoded", "multipart/form-data")


@dataclass(frozen=True)
class Visit:
    method: str
    url: str
    header: Callable[[str], str | None]

    @property
    def is_safe(self) -> bool:
        return self.method in ("GET", "HEAD", "OPTIONS", "TRACE")

    @property
    def is_return(self) -> bool:
        return self.is_safe and "countersign" in self.query

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(urlsplit(self.url).query, keep_blank_values=True))

    @property
    def content_type(self) -> str:
        return (self.header("content-type") or "").partition(";")[0].strip().lower()

    @property
    def has_form(self) -> bool:
        return self.content_type in _FORM_TYPES

    def answer_safe(self) -> Answer:
        if self.is_return:
            return returning()
        return self.answer(Refusal(405, "method_not_allowed", f"A {self.method} never performs this action."))

    def decide(self, client: Countersign, caller: Caller | None, intent: Callable[[], Intent]) -> Approval:
        """What the browser adds may be anything. None of it allows more than asking does."""
        if caller is None:
            raise Refusal(401, "unauthorized", "Sign in first.")
        step = self._step()
        request_id = step.get("request") or None
        if request_id and not re.fullmatch(r"\w{1,128}", request_id, re.ASCII):
            raise Refusal(400, "invalid_request", "That is not the id of a request.")
        if request_id and step.get("cancel"):
            client.cancel(request_id)
            raise cancelled()
        agent = self.header("user-agent")
        return client.guard(caller, intent(), request_id=request_id, return_url=step.get("return"), user_agent=agent)

    def must_carry(self, refusal: Refusal) -> bool:
        """Whether `answer` needs the form's fields."""
        length = self.header("content-length") or ""
        fits = self.has_form and (not length.isdecimal() or int(length) <= MAX_FORM_BYTES)
        return self._is_page and refusal.error == "approval_required" and fits

    def answer(self, refusal: Refusal, fields: list[Field] | None = None) -> Answer:
        request = {name: (refusal.request or {}).get(name) for name in ("id", "status", "url")}
        if not self._is_page:
            headers = {"content-type": "application/json", "cache-control": "no-store"}
            headers |= {"retry-after": refusal.retry_after} if refusal.retry_after else {}
            body = {"error": refusal.error, "message": refusal.message}
            shown = {"request": request} if refusal.request and refusal.error != "cancelled" else {}
            return Answer(refusal.status, headers, json.dumps(body | shown))
        if refusal.error != "approval_required":
            return page(refusal.status, refusal.message)
        if fields is None:
            return page(413, "This form is too large to keep while you approve it. Nothing was done.")
        return leaving(str(request["id"]), str(request["url"]), self.content_type, fields)

    @property
    def _is_page(self) -> bool:
        mode = self.header("sec-fetch-mode")
        return mode == "navigate" if mode else "text/html" in (self.header("accept") or "")

    def _step(self) -> dict[str, str]:
        if not self._is_page:
            return dict(parse_qsl(self.header("x-countersign") or ""))
        url, origin = urlsplit(self.url), self.header("origin") or "null"
        # Behind a proxy, only the browser knows the origin.
        if self.header("sec-fetch-site") != "same-origin" or origin == "null":
            origin = f"{url.scheme}://{url.netloc}"
        resumed = re.search(r"\?countersign=(req_\w+)$", self.header("referer") or "")
        query = f"{url.query}&countersign=back" if url.query else "countersign=back"
        return {"request": resumed[1] if resumed else "", "return": f"{origin}{url.path}?{query}"}
