"""Calls to Countersign with a key, an application's or a robot's, and what their answers allow."""

import hmac
import logging
import os
import re
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from http.client import HTTPException
from typing import Any
from urllib.parse import quote, urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from ._json import dumps, loads, same
from ._values import Approval, Intent, Refusal

log = logging.getLogger("countersign")

OPEN_STATUSES = ("pending", "approved")

# The param in which a guard binds all that the call carries.
_CALL_PARAM = "$call"
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_MAX_ANSWER_BYTES = 1 << 20
_OTHER_ADDRESS = (
    "Your email address is not the one that is registered for your approvals, so nothing was done. Ask for support."
)


class Connection:
    """Every method raises `Refusal` unless it succeeded."""

    def __init__(self, url: str | None, key: str | None, timeout: float) -> None:
        self._url, self._key, self._timeout = url, key, timeout

    def guard(
        self,
        intent: Intent,
        rest: Mapping[str, object],
        user_agent: str | None = None,
        call: Mapping[str, object] | None = None,
    ) -> Approval:
        """Returns only if an approval of this very intent has been spent. `rest` has the body's other fields."""
        if _CALL_PARAM in intent.params:
            # Countersign keeps this param out of the approvers' mail, so a robot must not put its values there.
            if call is None:
                raise TypeError(f"The param {_CALL_PARAM} is reserved for guards.")
            intent = replace(intent, params={name: part for name, part in intent.params.items() if name != _CALL_PARAM})
        params = intent.params if call is None else {**intent.params, _CALL_PARAM: call}
        asked = {"action": intent.action, "target": intent.target, "params": params}
        body = {**asked, "reason": intent.reason, **rest}
        answer, sent = self.call("POST", "/api/guard", body, user_agent), loads(dumps(body))
        match answer:
            case {"requestId": str(spent), "approvedBy": [_, *_] as approved_by, "user": user} if (
                spent
                and sent.get("requestId") in (None, spent)
                and _is_user(user, sent.get("user"))
                and all(part in answer and same(answer[part], sent[part]) for part in asked)
            ):
                return Approval(intent, spent, list(approved_by))
        raise unavailable("the answer is no approval of this intent")

    def cancel(self, request_id: str) -> dict[str, Any]:
        return self.call("POST", f"{request_path(request_id)}/cancel", {})

    def derive_key(self, texts: list[str]) -> str:
        """32 bytes, in base64, that only a holder of the key can derive from these texts."""
        return b64encode(hmac.digest(self._settings()[1].encode(), dumps(texts).encode(), "sha256")).decode()

    def call(self, method: str, path: str, body: object = None, user_agent: str | None = None) -> dict[str, Any]:
        url, key = self._settings()
        headers = {"authorization": f"Bearer {key}", "content-type": "application/json"}
        if user_agent:
            headers["user-agent"] = re.sub(r"[^ -~]", "?", user_agent)
        # With no handler for redirects, which would hand the key to whoever they name.
        opener = OpenerDirector()
        for handler in ProxyHandler({} if urlsplit(url).hostname in _LOOPBACK else None), HTTPHandler(), HTTPSHandler():
            opener.add_handler(handler)
        request = Request(url + path, None if body is None else dumps(body).encode(), headers, method=method)
        retry_after = None
        try:
            with opener.open(request, timeout=self._timeout) as response:
                status, retry_after = response.status, response.headers["retry-after"]
                answer = loads(response.read(_MAX_ANSWER_BYTES))
        except (OSError, HTTPException, ValueError, ArithmeticError, RecursionError) as cause:
            problem = f"{url} gave no usable answer ({cause}). Is that Countersign's address, and is it running?"
            raise unavailable(problem, retry_after) from cause
        if status == 200 and isinstance(answer, dict):
            return answer
        raise _refusal(status, answer, retry_after)

    def arguments(self) -> tuple[str, str, float]:
        """The URL, the key and the timeout, with the environment's present values for those that were not given."""
        url = (self._url or os.environ.get("COUNTERSIGN_URL", "")).strip().rstrip("/")
        key = (self._key or os.environ.get("COUNTERSIGN_KEY", "")).strip()
        return url, key, self._timeout

    def _settings(self) -> tuple[str, str]:
        url, key, _ = self.arguments()
        if not url or not re.fullmatch(r"\w+", key, re.ASCII):
            where = "as `countersign dev --actions FILE` or the console's Keys page shows them"
            raise misconfigured(f"Set COUNTERSIGN_URL and COUNTERSIGN_KEY, {where}.")
        parts = urlsplit(url)
        if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in _LOOPBACK):
            raise misconfigured("COUNTERSIGN_URL must be Countersign's https URL, or an http one on localhost.")
        return url, key


def request_path(request_id: str) -> str:
    return f"/api/requests/{quote(request_id, safe='')}"


def cancelled(request: Mapping[str, Any] | None = None) -> Refusal:
    return Refusal(409, "cancelled", "Cancelled. Nothing was done.", request)


def _is_user(answered: object, sent: dict[str, object] | None) -> bool:
    """A robot names nobody."""
    if sent is None:
        return answered is None
    return isinstance(answered, dict) and "id" in answered and same(answered["id"], sent["id"])


def _refusal(status: int, answer: object, retry_after: str | None) -> Refusal:
    # A proxy's JSON may have the same fields as Countersign's, but with words for the code.
    if not isinstance(answer, dict) or not re.fullmatch("[a-z_]+", str(answer.get("error"))):
        return unavailable(f"it answered {status}", retry_after)
    match answer:
        # It is about the key. Passed on, it would look like the end of the person's own session.
        case {"message": str(message)} if status == 401:
            return misconfigured(message)
        case {"request": {"cause": "withdrawn" | "changed_mind"} as closed} if status == 409:
            return cancelled(closed)
        # That message is meant for the developer.
        case {"error": "email_mismatch", "message": str(message)}:
            log.error("Countersign refused: %s", message)
            return Refusal(status, "email_mismatch", _OTHER_ADDRESS)
        case {"error": str(error), "message": str(message), **rest} if 400 <= status < 500:
            if status == 400 or error == "forbidden":
                log.error("Countersign refused: %s", message)
            request = rest.get("request")
            return Refusal(status, error, message, request if isinstance(request, dict) else None, retry_after)
    return unavailable(f"it answered {status}", retry_after)


def misconfigured(message: str) -> Refusal:
    log.error("%s", message)
    return Refusal(500, "misconfigured", message)


def unseen_body() -> Refusal:
    advice = "Before the guard, read the body only through the request's `body`, which keeps it."
    return misconfigured(f"The guard cannot see the body, because something else has read it. {advice}")


def unavailable(cause: str, retry_after: str | None = None) -> Refusal:
    log.error("An approval could not be checked: %s", cause)
    message = "The approval could not be checked, and nothing was done. Try again."
    return Refusal(503, "approval_unavailable", message, retry_after=retry_after)
