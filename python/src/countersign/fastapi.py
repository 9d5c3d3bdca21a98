"""A dependency for FastAPI's routes."""

from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Sequence
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from ._call import Call, Upload
from ._client import Countersign
from ._connection import unseen_body
from ._fields import check_names, named_fields, named_target
from ._values import Approval, Caller, Intent, Refusal
from ._visit import Answered, Visit

__all__ = ["Guard"]


class Guard:
    """`caller` is a dependency that gives the `Caller`, or None if nobody is signed in."""

    def __init__(self, app: FastAPI, caller: Callable[..., Any], client: Countersign | None = None) -> None:
        self._caller, self._client = caller, client or Countersign()
        # A dependency can keep a route from running only by raising.
        app.exception_handler(Answered)(_respond)

    def __call__(
        self,
        action: str | Callable[..., Any],
        *,
        target: str | None = None,
        form: Sequence[str] = (),
        json: Sequence[str] = (),
        ignore: Collection[str] = (),
    ) -> Callable[..., Awaitable[Approval]]:
        """A dependency that gives the approval. For a plain form, the route must take GET too, which never runs it.

        The approval is good only for this request's path, query, fields and files. `ignore` names fields that change
        between two tries, such as a CAPTCHA's answer. The person does not approve those, so the route must not act on
        them.

        `target` names a parameter of the path, and `form` or `json` names fields of the body. Those are what the
        summary, the mail, the rules and the audit trail use. Or give, in place of them and of the action's name, a
        dependency that gives the `Intent`.
        """
        check_names(form, json, ignore=ignore)
        if callable(action) and (target or form or json):
            raise TypeError("Give an action with its target and fields, or only a dependency.")
        intent_of = action if callable(action) else _named(action, target, form, json)

        async def admitted(
            visit: Annotated[Visit, Depends(_visit_of)], caller: Annotated[Caller | None, Depends(self._caller)]
        ) -> Caller:
            return await run_in_threadpool(visit.admit, self._client, caller)

        # FastAPI runs these in order, so a step that brings no body is answered before the intent asks for one.
        async def approval(
            visit: Annotated[Visit, Depends(_visit_of)],
            caller: Annotated[Caller, Depends(admitted)],
            call: Annotated[Call, Depends(_call_of)],
            intent: Annotated[Intent, Depends(intent_of)],
        ) -> Approval:
            if not isinstance(intent, Intent):
                raise TypeError(f"The guard's dependency must give an Intent, not {type(intent).__name__}.")
            return await run_in_threadpool(visit.decide, self._client, caller, intent, call, ignore)

        return approval


def _visit_of(request: Request) -> Visit:
    # Starlette's URL holds the decoded path, in which a `?` would be taken for the query's.
    path, query = quote(request.scope["path"]), request.scope["query_string"].decode("latin-1")
    visit = Visit(request.method, f"{request.url.scheme}://{request.url.netloc}{path}?{query}", request.headers.get)
    visit.check_method()
    return visit


async def _call_of(request: Request, visit: Annotated[Visit, Depends(_visit_of)]) -> AsyncIterator[Call]:
    try:
        content = await request.body()
    except RuntimeError:
        # Something has read the stream. If that was the form's parser, the request has kept the form.
        try:
            form = await request.form() if visit.has_form else None
        except RuntimeError:
            form = None
        if form is None:
            raise visit.refused(unseen_body()) from None
        yield _call_with(request, None, form)
        return
    if not content or not visit.has_form:
        yield _call_with(request, content, FormData())
        return

    async def receive() -> dict[str, object]:
        return {"type": "http.request", "body": content}

    # The route may parse the form with limits of its own, which it could not do if the request had kept this parse.
    async with Request(request.scope, receive).form(max_part_size=len(content)) as form:
        yield _call_with(request, content, form)


def _call_with(request: Request, content: bytes | None, form: FormData) -> Call:
    fields = [
        (name, value if isinstance(value, str) else Upload(value.filename or "", value.content_type or "", value.file))
        for name, value in form.multi_items()
    ]
    host, content_type = request.url.hostname or "", request.headers.get("content-type", "")
    query = request.query_params.multi_items()
    return Call(request.method, host, request.scope["path"], query, content_type, content, fields)


def _named(action: str, target: str | None, form: Sequence[str], json: Sequence[str]) -> Callable[..., Intent]:
    def intent(
        request: Request, visit: Annotated[Visit, Depends(_visit_of)], call: Annotated[Call, Depends(_call_of)]
    ) -> Intent:
        id = None if target is None else named_target(target, request.path_params)
        try:
            return Intent(action, id, named_fields(visit, call, form, json))
        except Refusal as refusal:
            raise visit.refused(refusal) from None

    return intent


def _respond(_request: Request, raised: Answered) -> Response:
    return Response(raised.answer.body, raised.answer.status, raised.answer.headers)
