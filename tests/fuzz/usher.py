"""Gets generated requests past the door: a live session, and often a good token and real ids."""

import random
from collections import Counter
from typing import Any

import schemathesis

from staging import Api, Stage, Staged

Case = schemathesis.Case[Any]

REAL_SHARE = 0.75
# After these, the caller needs a new session, token or count of guesses.
WORN_OUT = {"unauthorized", "too_many_attempts", "account_locked", "reauth_token_used", "reauth_token_expired"}


class Usher:
    def __init__(self, url: str, seed: int, examples: dict[str, Any]) -> None:
        self.successes: Counter[str] = Counter()
        self._stage = Stage(Api(url))
        self._random = random.Random(seed)
        self._examples = examples
        self._staged: dict[str, Staged] = {}

    def admit(self, case: Case) -> None:
        operation = operation_id(case)
        if operation not in self._staged:
            # One at a time, so that nothing staged grows old while other operations have their turn.
            self._staged = {operation: self._stage.prepare(operation, case.operation.path, is_guarded(case))}
        staged = self._staged[operation]
        case.headers.update(staged.headers)
        if not self.successes[operation]:
            # So that an operation's first success does not depend on the seed.
            if self._examples[operation] is not None:
                case.body, case.media_type = self._examples[operation], "application/json"
        elif self._random.random() > REAL_SHARE:
            return
        if isinstance(case.body, dict):
            case.body = with_real_values(case.body, staged.values)
            # The token goes in the header, and a different one in the body would be refused.
            if isinstance(case.body.get("reauthToken"), str):
                del case.body["reauthToken"]
        case.path_parameters = with_real_values(case.path_parameters, staged.values)
        case.query = with_real_values(case.query, staged.values)
        if not self.successes[operation]:
            # An application's user may be named in the path or in the query, and not in both.
            case.query.pop("id", None)
        if staged.token:
            case.headers["x-reauth-token"] = staged.token

    def observe(self, case: Case, response: schemathesis.Response) -> None:
        # schemathesis also tries methods that the path does not have.
        if case.method.upper() != case.operation.method.upper():
            return
        operation, succeeded = operation_id(case), 200 <= response.status_code < 300
        if succeeded:
            self.successes[operation] += 1
            if operation in {"updateSettings", "updateMailEvent"}:
                self._stage.restore_settings()
        if (succeeded and case.method.upper() != "GET") or error_code(response) in WORN_OUT:
            self._staged.clear()


def error_code(response: schemathesis.Response) -> object:
    try:
        return response.json().get("error")
    except ValueError:
        return None


def with_real_values(generated: dict[str, Any], real: dict[str, str]) -> dict[str, Any]:
    """Replaces only text, so that a value of the wrong type, or a missing one, stays wrong."""
    return {name: real.get(name, value) if isinstance(value, str) else value for name, value in generated.items()}


def operation_id(case: Case) -> str:
    return str(case.operation.definition.raw["operationId"])


def is_guarded(case: Case) -> bool:
    return "Guarded actions" in case.operation.definition.raw["tags"]
