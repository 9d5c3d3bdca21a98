"""Calls to Countersign with an application's key, and what their answers allow."""

import logging
import os
import re
from http.client import HTTPException
from typing import Any
from urllib.parse import quote, urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from ._json import dumps, loads, same
from ._values import Approval, Caller, Id, Intent, Refusal

log = logging.getLogger("countersign")

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_MAX_ANSWER_BYTES = 1 << 20


class Countersign:
    """Every method raises `Refusal` unless it succeeded. The default `timeout` outlasts Countersign's own deadline.

    `url` and `key` default to COUNTERSIGN_URL and COUNTERSIGN_KEY, which are read at each call.
    """

    def __init__(self, url: str | None = None, key: str | None = None, timeout: float = 25) -> None:
        self._url, self._key, self._timeout = url, key, timeout

    def guard(
        self,
        caller: Caller,
        intent: Intent,
        *,
        request_id: str | None = None,
        return_url: str | None = None,
        user_agent: str | None = None,
    ) -> Approval:
        """Spends the caller's approval of this intent. Act only if it returns."""
        asked = {"action": intent.action, "target": intent.target, "params": dict(intent.params)}
        user = {"id": caller.id, "email": caller.email, "name": caller.name}
        rest = {"session": caller.session, "reason": intent.reason, "requestId": request_id, "returnUrl": return_url}
        body = {**asked, **rest, "user": user}
        answer, sent = self._call("POST", "/api/guard", body, user_agent), loads(dumps(body))
        match answer:
            case {"requestId": str(spent), "approvedBy": [_, *_] as approved_by, "user": {"id": user_id}} if (
                spent
                and request_id in (None, spent)
                and same(user_id, sent["user"]["id"])
                and all(part in answer and same(answer[part], sent[part]) for part in asked)
            ):
                return Approval(intent, spent, list(approved_by))
        raise _unavailable("the answer is no approval of this intent")

    def cancel(self, request_id: str) -> None:
        self._call("POST", f"/api/requests/{quote(request_id, safe='')}/cancel", {})

    def put_user(self, id: Id, email: str | None, name: str | None = None) -> None:
        """Registers a user, or changes their address or name."""
        self._call("PUT", _user_path(id), {"email": email, "name": name})

    def delete_user(self, id: Id) -> None:
        """With their factors. A user who was never known is no error."""
        try:
            self._call("DELETE", _user_path(id), {})
        except Refusal as refusal:
            if refusal.error != "not_found":
                raise

    def factors_url(self, caller: Caller, return_url: str | None = None) -> str:
        """The page on which the caller manages their passkeys. The link lasts ten minutes."""
        link = "POST", _user_path(caller.id, "/link"), {"session": caller.session, "returnUrl": return_url}
        try:
            return str(self._call(*link)["url"])
        except Refusal as refusal:
            if refusal.error != "not_found":
                raise
        # Only someone new is registered, so this never changes an address.
        self.put_user(caller.id, caller.email, caller.name)
        return str(self._call(*link)["url"])

    def _call(self, method: str, path: str, body: object, user_agent: str | None = None) -> dict[str, Any]:
        url, key = self._settings()
        headers = {"authorization": f"Bearer {key}", "content-type": "application/json"}
        if user_agent:
            headers["user-agent"] = re.sub(r"[^ -~]", "?", user_agent)
        # With no handler for redirects, which would hand the key to whoever they name.
        opener = OpenerDirector()
        for handler in ProxyHandler({} if urlsplit(url).hostname in _LOOPBACK else None), HTTPHandler(), HTTPSHandler():
            opener.add_handler(handler)
        request = Request(url + path, dumps(body).encode(), headers, method=method)
        try:
            with opener.open(request, timeout=self._timeout) as response:
                status, retry_after = response.status, response.headers["retry-after"]
                answer = loads(response.read(_MAX_ANSWER_BYTES))
        except (OSError, HTTPException, ValueError, RecursionError) as cause:
            problem = f"{url} gave no usable answer ({cause}). Is that Countersign's address, and is it running?"
            raise _unavailable(problem) from cause
        if status == 200 and isinstance(answer, dict):
            return answer
        raise _refusal(status, answer, retry_after)

    def _settings(self) -> tuple[str, str]:
        url = (self._url or os.environ.get("COUNTERSIGN_URL", "")).strip().rstrip("/")
        key = (self._key or os.environ.get("COUNTERSIGN_KEY", "")).strip()
        if not url or not re.fullmatch(r"\w+", key, re.ASCII):
            where = "as `countersign dev --actions FILE` or the console's Keys page shows them"
            raise _misconfigured(f"Set COUNTERSIGN_URL and COUNTERSIGN_KEY, {where}.")
        parts = urlsplit(url)
        if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in _LOOPBACK):
            raise _misconfigured("COUNTERSIGN_URL must be Countersign's https URL, or an http one on localhost.")
        return url, key


def cancelled() -> Refusal:
    return Refusal(409, "cancelled", "Cancelled. Nothing was done.")


def _user_path(id: Id, more: str = "") -> str:
    return f"/api/app/users/-{more}?id={quote(str(id), safe='')}"


def _refusal(status: int, answer: object, retry_after: str | None) -> Refusal:
    match answer:
        # It is about the key. Passed on, it would look like the end of the person's own session.
        case {"message": str(message)} if status == 401:
            return _misconfigured(message)
        case {"request": {"cause": "withdrawn" | "changed_mind"}} if status == 409:
            return cancelled()
        case {"error": str(error), "message": str(message), **rest} if 400 <= status < 500:
            if status == 400 or error == "forbidden":
                log.error("Countersign refused: %s", message)
            request = rest.get("request")
            return Refusal(status, error, message, request if isinstance(request, dict) else None, retry_after)
    return _unavailable(f"it answered {status}")


def _misconfigured(message: str) -> Refusal:
    log.error("%s", message)
    return Refusal(500, "misconfigured", message)


def _unavailable(cause: str) -> Refusal:
    log.error("An approval could not be checked: %s", cause)
    return Refusal(503, "approval_unavailable", "The approval could not be checked, and nothing was done. Try again.")
