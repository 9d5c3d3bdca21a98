"""What a browser may do with a request whose id it sends."""

from typing import Any

from ._client import Countersign
from ._connection import OPEN_STATUSES, cancelled, log, request_path
from ._values import Caller, Refusal


class OwnRequests:
    """The key can reach every user's requests, so one that is not the caller's is treated like one that is unknown."""

    def __init__(self, client: Countersign, caller: Caller) -> None:
        self._connection, self._caller = client._connection, caller

    def cancel(self, request_id: str) -> Refusal:
        """Gives what the person is then told."""
        self._read(request_id)
        self._connection.cancel(request_id)
        return cancelled()

    def require_open(self, request_id: str) -> dict[str, Any]:
        """Gives the request, or raises a `Refusal` that says how it has ended."""
        match request := self._read(request_id):
            case {"status": status} if status in OPEN_STATUSES:
                return request
            case {"cause": "withdrawn" | "changed_mind"}:
                raise cancelled()
            case {"status": "rejected"}:
                raise Refusal(403, "approval_rejected", "The request was rejected. Nothing was done.")
            case {"status": "used"}:
                message = "This request is used. The action has probably been done. Check before you start it again."
                raise Refusal(409, "request_closed", message)
        ending = "has expired" if request.get("status") == "expired" else "was cancelled"
        raise Refusal(409, "request_closed", f"The request {ending}. Nothing was done. Start the action again.")

    def explain_difference(self, request_id: str) -> Refusal:
        """For a repeated call that does not match the request which it names."""
        try:
            self.require_open(request_id)
        except Refusal as refusal:
            return refusal
        advice = "If a field changes at every try, as a CAPTCHA does, name it in the option `ignore`."
        log.error("A repeated call differs from the request %s. %s", request_id, advice)
        message = "This is not what was shown for approval. Nothing was done. Start the action again."
        return Refusal(404, "not_found", message)

    def storage_key(self, request_id: str) -> str:
        """What the browser encrypts the call with. Give it out only while the request is open."""
        return self._connection.derive_key(["kept call", request_id, str(self._caller.id), self._caller.session])

    def _read(self, request_id: str) -> dict[str, Any]:
        try:
            match request := self._connection.call("GET", request_path(request_id)):
                case {"requester": {"user": {"id": id}}} if id == str(self._caller.id):
                    return request
        except Refusal as refusal:
            if refusal.status not in (403, 404):
                raise
        raise Refusal(404, "not_found", "You have no such request. Nothing was done. Start the action again.")
