"""A decorator for Django's views."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.contrib.sessions.backends.signed_cookies import SessionStore as CookieSession
from django.http import HttpRequest, HttpResponse

from ._client import Countersign
from ._fields import check_json, check_names, in_form, in_json
from ._trip import Answer, Field, file_field
from ._values import Caller, Id, Intent, Refusal
from ._visit import Visit

__all__ = ["caller_of", "guarded"]

View = TypeVar("View", bound=Callable[..., Any])


def caller_of(request: HttpRequest) -> Caller | None:
    """The user and the session of `django.contrib.auth`."""
    user: Any = request.user
    if not user.is_authenticated:
        return None
    session = request.session.session_key
    # Such a session's key is its content, and changes with it.
    if session is None or isinstance(request.session, CookieSession):
        session = request.session.setdefault("_countersign", secrets.token_hex())
    name = user.get_full_name() if hasattr(user, "get_full_name") else None
    return Caller(user.pk, getattr(user, user.get_email_field_name(), None), session, name or user.get_username())


def guarded(
    action: str,
    *,
    target: str | Callable[..., Id | None] | None = None,
    form: Sequence[str] = (),
    json: Sequence[str] = (),
    params: Callable[..., Mapping[str, object]] | None = None,
    shows_form: bool = False,
    caller: Callable[[HttpRequest], Caller | None] = caller_of,
    client: Countersign | None = None,
) -> Callable[[View], View]:
    """Runs the view only once the person has approved, and leaves the approval in `request.approval`.

    `target` names an argument of the view, or is a function of its arguments. The other values to approve are the
    fields that `form` or `json` names, or what the function `params` gives. A GET is answered 405, unless `shows_form`
    vouches that the view changes nothing on a GET. `caller` says who is signed in, and `client` takes the place of
    COUNTERSIGN_URL and COUNTERSIGN_KEY.
    """
    check_names(form, json, params)
    if params is not None and not callable(params):
        raise TypeError("params must be a function. To name fields, use form=[...] or json=[...].")

    def stand_in(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse | None:
        """What is answered in the view's place, or None if the view may run."""

        def intent() -> Intent:
            id = target(request, *args, **kwargs) if callable(target) else kwargs[target] if target else None
            given = params(request, *args, **kwargs) if params else _fields(request, visit, form, json)
            return Intent(action, id, given)

        visit = Visit(request.method or "", request.build_absolute_uri(), request.headers.get)
        if visit.is_safe:
            return None if shows_form and not visit.is_return else _response(visit.answer_safe())
        try:
            cast(Any, request).approval = visit.decide(client or Countersign(), caller(request), intent)
        except Refusal as refusal:
            return _response(visit.answer(refusal, _whole_form(request) if visit.must_carry(refusal) else None))
        return None

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded_view(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            answer = stand_in(request, *args, **kwargs)
            return view(request, *args, **kwargs) if answer is None else answer

        @wraps(view)
        async def guarded_coroutine(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            answer = await sync_to_async(stand_in)(request, *args, **kwargs)
            return await view(request, *args, **kwargs) if answer is None else answer

        return cast(View, guarded_coroutine if iscoroutinefunction(view) else guarded_view)

    return decorate


def _fields(request: HttpRequest, visit: Visit, form: Sequence[str], json: Sequence[str]) -> dict[str, object]:
    if json:
        check_json(visit, json)
        return in_json(request.body, json)
    if not form:
        return {}
    # Django reads a form only from a POST, and what it has not read must not be shown as left out.
    if request.method != "POST":
        raise Refusal(405, "method_not_allowed", "The form must be sent by POST.")
    return in_form(visit, form, lambda name: [*request.POST.getlist(name), *request.FILES.getlist(name)])


def _whole_form(request: HttpRequest) -> list[Field]:
    fields: list[Field] = [(name, value) for name, values in request.POST.lists() for value in values]
    for name, files in request.FILES.lists():
        fields += (file_field(name, file.name, file.content_type, b"".join(file.chunks())) for file in files)
    return fields


def _response(answer: Answer) -> HttpResponse:
    return HttpResponse(answer.body, status=answer.status, headers=answer.headers)
