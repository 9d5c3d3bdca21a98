"""The course of a robot's request: which call comes next, and what each answer means."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from math import inf
from typing import Any

from ._connection import OPEN_STATUSES, Connection, request_path, unavailable
from ._json import dumps
from ._values import Approval, Intent, Refusal

_FIRST_PAUSE = 1.0
_LONGEST_PAUSE = 10.0
_LONGEST_RETRY_AFTER = 300
# For a call that has no request's expiry to go by.
_ATTEMPTS = 3
# Before each try. They outlast a proxy's restart, and fit in the time that a stopped process has left.
_WITHDRAWAL_PAUSES = (0, 0.5, 1.5, 3)
_UNKNOWN = (
    "The answer was lost while the approval was being spent, and another job may have spent it. "
    "Nothing was done here. Check before you ask again."
)


class Wait:
    """One request, from asking to its end. It leaves the pauses to its caller, who may be a coroutine."""

    def __init__(self, connection: Connection, intent: Intent, max_wait: float | None) -> None:
        if max_wait is not None and not max_wait >= 0:
            raise ValueError("max_wait must be 0 or above.")
        self.request: dict[str, Any] | None = None
        self._connection, self._intent = connection, intent
        self._deadline = time.monotonic() + (inf if max_wait is None else max_wait)
        self._pause = self._interval = _FIRST_PAUSE
        self._failures = 0
        self._votes_told: int | None = None
        self._may_have_spent = False
        # Whether it has spent its approval or been abandoned.
        self.is_over = False
        # A withdrawal waits for the call in flight, whose answer may be the first to name the request.
        self._calling = threading.Lock()

    def as_json(self) -> str:
        """What another process needs in order to withdraw the request."""
        intent = self._intent
        request = self.request and {"id": self.request["id"], "status": self.request["status"]}
        return dumps(
            [self._connection.arguments(), [intent.action, intent.target, intent.params, intent.reason], request]
        )

    @classmethod
    def from_json(cls, parsed: list[Any]) -> "Wait":
        arguments, intent, request = parsed
        wait = cls(Connection(*arguments), Intent(*intent), None)
        # If no answer has named the request, the first call counts as one whose answer was lost.
        wait.request, wait._failures = request, 1
        return wait

    def step(self) -> Approval | None:
        """None if the wait goes on."""
        with self._calling:
            approval = self._step()
            self.is_over |= approval is not None
            return approval

    def _step(self) -> Approval | None:
        self._pause = self._interval
        self._interval = max(self._pause, min(self._pause * 1.25, _LONGEST_PAUSE))
        try:
            if self.request is None:
                return self._connection.guard(self._intent, {})
            self._see(self._connection.call("GET", request_path(self.request["id"])))
            if self.request["status"] == "approved":
                return self._spend(self.request["id"])
        except Refusal as refusal:
            self._judge(refusal)
        if self.request and self.request["status"] not in OPEN_STATUSES:
            raise _end_of(self.request, self._may_have_spent)
        return None

    def news(self) -> dict[str, Any] | None:
        """The pending request, at first and after each vote."""
        if not self.request or self.request["status"] != "pending" or len(self.request["votes"]) == self._votes_told:
            return None
        self._votes_told = len(self.request["votes"])
        return dict(self.request)

    def pause(self) -> float:
        """The seconds until the next step."""
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise Refusal(408, "timeout", "It was not approved in time. Nothing was done.")
        return min(self._pause, left)

    def abandon(self, error: BaseException | None = None) -> None:
        """Withdraws the request if it is open, and leaves it on a refusal as it was last seen."""
        with self._calling:
            if not self.is_over:
                self._withdraw()
            self.is_over = True
        if isinstance(error, Refusal):
            error.request = error.request or self.request

    def _withdraw(self) -> None:
        # A call whose answer was lost may have made a request. Only asking again tells its id.
        if self.request is None and 0 < self._failures < _ATTEMPTS:
            with suppress(Refusal):
                self._step()
        for pause in _WITHDRAWAL_PAUSES:
            if not self.request or self.request["status"] not in OPEN_STATUSES:
                break
            if pause:
                time.sleep(pause)
            try:
                self._see(self._connection.cancel(self.request["id"]))
            except Refusal as refusal:
                if self._is_mine(refusal.request):
                    self._see(refusal.request)
                if not _is_passing(refusal):
                    break

    def _spend(self, request_id: str) -> Approval:
        """Naming the request keeps a void approval from becoming a new one, for which nobody would be waiting."""
        try:
            return self._connection.guard(self._intent, {"requestId": request_id})
        except Refusal as refusal:
            self._may_have_spent |= _is_passing(refusal)
            raise

    def _judge(self, refusal: Refusal) -> None:
        """Raises unless the wait goes on, or the request says how it has ended."""
        self._pause = max(self._pause, _seconds(refusal.retry_after))
        if refusal.error in ("approval_required", "approval_rejected", "request_closed", "cancelled"):
            if self._is_mine(refusal.request):
                self._see(refusal.request)
                self._interval = self._pause
            else:
                self._bear(unavailable("the answer does not show the request"))
        # Asking too often is not cured by asking again.
        elif _is_passing(refusal) and (self.request or refusal.error != "too_many_attempts"):
            self._bear(refusal)
        else:
            raise refusal

    def _see(self, shown: Mapping[str, Any] | None) -> None:
        if shown is None or not self._is_mine(shown):
            raise unavailable("the answer does not show the request")
        self.request = dict(shown)

    def _is_mine(self, shown: object) -> bool:
        match shown:
            case {"id": str(id), "status": str(), "votes": list()}:
                return self.request is None or id == self.request["id"]
        return False

    def _bear(self, failure: Refusal) -> None:
        self._failures += 1
        if _lives(self.request) if self.request else self._failures < _ATTEMPTS:
            return
        if self._may_have_spent:
            raise Refusal(503, "outcome_unknown", _UNKNOWN) from failure
        raise unavailable("the wait was given up") from failure


def _end_of(request: Mapping[str, Any], may_have_spent: bool) -> Refusal:
    match request["status"]:
        case "rejected":
            return Refusal(403, "approval_rejected", "The request was rejected. Nothing was done.")
        case "expired":
            return Refusal(409, "expired", "The request expired. Nothing was done.")
        case "cancelled":
            return Refusal(409, "cancelled", f"The request was cancelled ({request.get('cause')}). Nothing was done.")
        case "used" if may_have_spent:
            return Refusal(503, "outcome_unknown", _UNKNOWN)
        case "used":
            message = "Another job that asked for the same has spent the approval. Nothing was done here."
            return Refusal(409, "already_used", message)
    return unavailable("the request has a status that this package does not know")


def _is_passing(refusal: Refusal) -> bool:
    """Whether the same call may fare better later."""
    return refusal.status == 429 or refusal.error in ("approval_unavailable", "conflict")


def _lives(request: Mapping[str, Any]) -> bool:
    try:
        return datetime.now(UTC) < datetime.fromisoformat(request["expiresAt"])
    except (KeyError, TypeError, ValueError):
        return False


def _seconds(retry_after: str | None) -> float:
    """The header has a number of seconds, or a date."""
    text = retry_after or "0"
    try:
        seconds = float(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(seconds, _LONGEST_RETRY_AFTER)
