"""What is asked, and the two things that can come of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

Id = str | int | UUID


@dataclass(frozen=True)
class Caller:
    """Who is signed in. `session` is any text that stands for this sign-in and no other."""

    id: Id
    email: str | None
    session: str = field(repr=False)
    name: str | None = None


@dataclass(frozen=True)
class Intent:
    """What the person approves. Params are shown and audited as given, so give `True` for a secret.

    A `Decimal`, a `UUID`, a date or a time becomes text. Any other object that JSON cannot hold is a `TypeError`.
    """

    action: str
    target: Id | None = None
    params: Mapping[str, object] = field(default_factory=dict)
    reason: str | None = None


@dataclass(frozen=True)
class Approval:
    """It has been spent, on this intent."""

    intent: Intent
    request_id: str
    approved_by: list[dict[str, Any]]


class Refusal(Exception):
    """The action must not run. If `error` is `approval_required`, send the person to `request["url"]`."""

    def __init__(
        self,
        status: int,
        error: str,
        message: str,
        request: Mapping[str, Any] | None = None,
        retry_after: str | None = None,
    ) -> None:
        super().__init__(message)
        self.status = status
        self.error = error
        self.message = message
        self.request = request
        self.retry_after = retry_after
