"""One request to a guarded endpoint, whichever framework's."""

import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlsplit

from ._call import MULTIPART, URL_ENCODED, Call, media_type_of
from ._client import Countersign
from ._own_request import OwnRequests
from ._trip import MAX_FORM_BYTES, Answer, ended, leaving, page, resuming, returning
from ._values import Approval, Caller, Intent, Refusal


class Answered(Exception):
    """The view must not run. The browser gets this answer in its place."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


@dataclass(frozen=True)
class Visit:
    """A guard calls `check_method`, `admit` and `decide`, in that order. Each may raise `Answered`.

    What the browser adds to a request may be anything. It can reach only the caller's own requests.
    """

    method: str
    url: str
    header: Callable[[str], str | None]

    @property
    def is_safe(self) -> bool:
        return self.method in ("GET", "HEAD", "OPTIONS", "TRACE")

    @property
    def is_return(self) -> bool:
        """Whether the person is coming back from the approval page."""
        return self.is_safe and ("countersign" in self.query or "resume" in self._script_step)

    @property
    def query(self) -> dict[str, str]:
        return dict(parse_qsl(urlsplit(self.url).query, keep_blank_values=True))

    @property
    def content_type(self) -> str:
        return media_type_of(self.header("content-type") or "")

    @property
    def has_form(self) -> bool:
        return self.content_type in (URL_ENCODED, MULTIPART)

    def check_method(self) -> None:
        """A GET goes on only if it asks for the key of a call that the browser has kept."""
        if self.is_safe and not self.is_return:
            raise self.refused(Refusal(405, "method_not_allowed", f"A {self.method} never performs this action."))
        if self.is_safe and not self._step().get("request"):
            raise Answered(returning())

    def admit(self, client: Countersign, caller: Caller | None) -> Caller:
        """Answers whatever needs no intent: nobody is signed in, or the browser cancels or asks for its key."""
        step = self._step()
        request_id = step.get("request")
        try:
            if caller is None:
                raise Refusal(401, "unauthorized", "Sign in first.")
            if request_id and not re.fullmatch(r"\w{1,128}", request_id, re.ASCII):
                raise Refusal(400, "invalid_request", "That is not the id of a request.")
            if request_id and step.get("cancel"):
                raise OwnRequests(client, caller).cancel(request_id)
            if request_id and step.get("resume"):
                raise Answered(self._resume(OwnRequests(client, caller), request_id))
        except Refusal as refusal:
            # After a failure that may pass, the form stays kept, so that reloading the page tries again.
            if self.is_safe and not self._wants_json and refusal.status < 500:
                raise Answered(ended(refusal.status, refusal.message)) from None
            raise self.refused(refusal) from None
        return caller

    def decide(
        self, client: Countersign, caller: Caller, intent: Intent, call: Call, ignore: Collection[str]
    ) -> Approval:
        """Spends the caller's approval of this intent and this call."""
        step, own = self._step(), OwnRequests(client, caller)
        request_id, return_url = step.get("request") or None, step.get("return")
        try:
            return client.guard(
                caller,
                intent,
                request_id=request_id,
                return_url=return_url,
                user_agent=self.header("user-agent"),
                call=call.describe(ignore, intent.params),
            )
        except Refusal as refusal:
            if request_id and refusal.status == 404:
                raise self.refused(own.explain_difference(request_id)) from None
            # Only a browser that leaves the page names a way back, and it has to keep the call until then.
            if refusal.error != "approval_required" or not return_url or not refusal.request:
                raise self.refused(refusal) from None
            id, url = str(refusal.request.get("id")), str(refusal.request.get("url"))
            if self._wants_json:
                raise Answered(_as_json(refusal, storageKey=own.storage_key(id))) from None
            length = self.header("content-length") or ""
            if not self.has_form or (length.isdecimal() and int(length) > MAX_FORM_BYTES):
                message = "This form is too large to keep while you approve it. Nothing was done."
                raise Answered(page(413, message)) from None
            raise Answered(leaving(id, url, own.storage_key(id), self.content_type, call.form)) from None

    def refused(self, refusal: Refusal) -> Answered:
        return Answered(_as_json(refusal) if self._wants_json else page(refusal.status, refusal.message))

    def _resume(self, own: OwnRequests, request_id: str) -> Answer:
        request, key = own.require_open(request_id), own.storage_key(request_id)
        if "resume" not in self._script_step:
            return resuming(request_id, key)
        return _as_json(Refusal(403, "approval_required", "Repeat the call to finish it.", request), storageKey=key)

    @property
    def _wants_json(self) -> bool:
        mode = self.header("sec-fetch-mode")
        return mode != "navigate" if mode else "text/html" not in (self.header("accept") or "")

    @property
    def _script_step(self) -> dict[str, str]:
        return dict(parse_qsl(self.header("x-countersign") or ""))

    def _step(self) -> dict[str, str]:
        """What a repeated call tells the guard. A GET can only ask for a key."""
        if self.is_safe:
            marker = self.query.get("countersign", "")
            in_address = marker if marker.startswith("req_") else ""
            return {"request": self._script_step.get("request", in_address), "resume": "1"}
        if self._wants_json:
            return self._script_step
        url, origin = urlsplit(self.url), self.header("origin") or "null"
        # Behind a proxy, only the browser knows the origin.
        if self.header("sec-fetch-site") != "same-origin" or origin == "null":
            origin = f"{url.scheme}://{url.netloc}"
        resumed = re.search(r"\?countersign=(req_\w+)$", self.header("referer") or "")
        query = f"{url.query}&countersign=back" if url.query else "countersign=back"
        return {"request": resumed[1] if resumed else "", "return": f"{origin}{url.path}?{query}"}


def _as_json(refusal: Refusal, **more: str) -> Answer:
    headers = {"content-type": "application/json", "cache-control": "no-store"}
    headers |= {"retry-after": refusal.retry_after} if refusal.retry_after else {}
    body: dict[str, object] = {"error": refusal.error, "message": refusal.message, **more}
    if refusal.request and refusal.error != "cancelled":
        body["request"] = {name: refusal.request.get(name) for name in ("id", "status", "url")}
    return Answer(refusal.status, headers, json.dumps(body))
