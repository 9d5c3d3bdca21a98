"""A dependency for FastAPI's routes."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool

from ._client import Countersign
from ._fields import check_json, check_names, in_form, in_json
from ._trip import Answer, Field, file_field
from ._values import Approval, Caller, Intent, Refusal
from ._visit import Visit

__all__ = ["Guard"]


class _Answered(Exception):
    """A dependency can keep a route from running only by raising."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


class Guard:
    """`caller` is a dependency that gives the `Caller`, or None if nobody is signed in."""

    def __init__(self, app: FastAPI, caller: Callable[..., Any], client: Countersign | None = None) -> None:
        self._caller, self._client = caller, client or Countersign()
        app.exception_handler(_Answered)(_respond)

    def __call__(
        self,
        action: str | Callable[..., Any],
        *,
        target: str | None = None,
        form: Sequence[str] = (),
        json: Sequence[str] = (),
    ) -> Callable[..., Awaitable[Approval]]:
        """A dependency that gives the approval. For a plain form, the route must take GET too, which never runs it.

        `target` names a parameter of the path, and `form` or `json` names fields of the body. Or give, in place of them
        all, a dependency that gives the `Intent`.
        """
        check_names(form, json)
        if callable(action) and (target or form or json):
            raise TypeError("Give an action with its target and fields, or only a dependency.")
        intent_of = action if callable(action) else _named(action, target, form, json)

        async def approval(
            request: Request,
            visit: Annotated[Visit, Depends(_unsafe_visit)],
            caller: Annotated[Caller | None, Depends(self._caller)],
            intent: Annotated[Intent, Depends(intent_of)],
        ) -> Approval:
            try:
                return await run_in_threadpool(visit.decide, self._client, caller, lambda: intent)
            except Refusal as refusal:
                fields = await _whole_form(request) if visit.must_carry(refusal) else None
                raise _Answered(visit.answer(refusal, fields)) from None

        return approval


def _unsafe_visit(request: Request) -> Visit:
    # Starlette's URL holds the decoded path, in which a `?` would be taken for the query's.
    path, query = quote(request.scope["path"]), request.scope["query_string"].decode("latin-1")
    visit = Visit(request.method, f"{request.url.scheme}://{request.url.netloc}{path}?{query}", request.headers.get)
    if visit.is_safe:
        raise _Answered(visit.answer_safe())
    return visit


def _named(
    action: str, target: str | None, form: Sequence[str], json: Sequence[str]
) -> Callable[..., Awaitable[Intent]]:
    async def intent(request: Request, visit: Annotated[Visit, Depends(_unsafe_visit)]) -> Intent:
        id = request.path_params[target] if target else None
        try:
            if json:
                check_json(visit, json)
                return Intent(action, id, in_json(await request.body(), json))
            return Intent(action, id, in_form(visit, form, (await request.form()).getlist) if form else {})
        except Refusal as refusal:
            raise _Answered(visit.answer(refusal)) from None

    return intent


async def _whole_form(request: Request) -> list[Field]:
    fields: list[Field] = []
    for name, value in (await request.form()).multi_items():
        if isinstance(value, str):
            fields.append((name, value))
        else:
            await value.seek(0)
            fields.append(file_field(name, value.filename, value.content_type, await value.read()))
    return fields


def _respond(_request: Request, raised: _Answered) -> Response:
    return Response(raised.answer.body, raised.answer.status, raised.answer.headers)
