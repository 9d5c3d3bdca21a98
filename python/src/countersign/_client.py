"""What an application asks with its key."""

import re
from collections.abc import Mapping
from urllib.parse import quote

from ._connection import Connection
from ._values import Approval, Caller, Id, Intent, Refusal

_SENT = (
    "Sent for approval. Nothing has been done yet. You will be mailed the outcome. "
    "Once it is approved, do this again within an hour, without signing out."
)


class Countersign:
    """Every method raises `Refusal` unless it succeeded. The default `timeout` outlasts Countersign's own deadline.

    `url` and `key` default to COUNTERSIGN_URL and COUNTERSIGN_KEY, which are read at each call.
    """

    def __init__(self, url: str | None = None, key: str | None = None, timeout: float = 25) -> None:
        self._connection = Connection(url, key, timeout)

    def guard(
        self,
        caller: Caller,
        intent: Intent,
        *,
        request_id: str | None = None,
        return_url: str | None = None,
        user_agent: str | None = None,
        call: Mapping[str, object] | None = None,
    ) -> Approval:
        """Spends the caller's approval of this intent. Act only if it returns.

        `call` is how the guards for Django and FastAPI bind the rest of an HTTP request to the approval.
        """
        user = {"id": caller.id, "email": caller.email, "name": caller.name}
        rest = {"user": user, "session": caller.session, "requestId": request_id, "returnUrl": return_url}
        try:
            return self._connection.guard(intent, rest, user_agent, call)
        except Refusal as refusal:
            request = dict(refusal.request or {})
            if refusal.error != "approval_required" or request.get("waitingFor") != "approvers":
                raise
        # Whatever knows `approval_required` and its link would poll, or go back to the page.
        request.pop("url", None)
        raise Refusal(403, "approval_pending", _SENT, request)

    def cancel(self, request_id: str) -> None:
        self._connection.cancel(request_id)

    def put_user(self, id: Id, email: str | None, name: str | None = None) -> None:
        """Registers a user, or changes their address or name. Pass a new address on only once it has been approved."""
        self._connection.call("PUT", _user_path(id), {"email": email, "name": name})

    def delete_user(self, id: Id) -> None:
        """With their factors. A user who was never known is no error."""
        try:
            self._connection.call("DELETE", _user_path(id), {})
        except Refusal as refusal:
            if refusal.error != "not_found":
                raise

    def factors_url(self, caller: Caller, return_url: str | None = None) -> str:
        """The page on which the caller manages their passkeys. The link lasts ten minutes."""
        body = {"email": caller.email, "session": caller.session, "returnUrl": return_url}
        link = "POST", _user_path(caller.id, "/link"), body
        try:
            return str(self._connection.call(*link)["url"])
        except Refusal as refusal:
            if refusal.error != "not_found":
                raise
        # Only someone new is registered, so this never changes an address.
        self.put_user(caller.id, caller.email, caller.name)
        return str(self._connection.call(*link)["url"])


def _user_path(id: Id, more: str = "") -> str:
    # Django sets a deleted model's id to None, and the user "None" is never the one that was meant.
    if id is None or re.search("[\ud800-\udfff]", str(id)):
        raise TypeError("A user's id must be a number, or text that is valid Unicode.")
    return f"/api/app/users/-{more}?id={quote(str(id), safe='')}"
