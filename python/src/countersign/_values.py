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
    """What the person approves. The params are the values for the summary, the mail, the rules and the audit trail.

    A `Decimal`, a `UUID`, a date or a time becomes text. Any other object that JSON cannot hold is a `TypeError`.
    """

    action: str
    target: Id | None = None
    params: Mapping[str, object] = field(default_factory=dict, hash=False)
    reason: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.params, Mapping):
            raise TypeError(f"The params of an intent must be a dict, not {type(self.params).__name__}.")
        # Not every kind of mapping can be pickled or copied, but a dict can.
        object.__setattr__(self, "params", dict(self.params))


@dataclass(frozen=True)
class Approval:
    """It has been spent, on this intent."""

    intent: Intent
    request_id: str
    approved_by: list[dict[str, Any]] = field(hash=False)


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

    def __reduce__(self) -> tuple[object, ...]:
        """By default, `pickle` and `copy` would call the class with the message alone."""
        return type(self), (self.status, self.error, self.message), vars(self)

    def __repr__(self) -> str:
        """The request is left out, because its link is a credential and a repr often ends up in a log."""
        return f"{type(self).__name__}({self.status!r}, {self.error!r}, {self.message!r})"
