"""A decorator for Django's views."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.contrib.sessions.backends.signed_cookies import SessionStore as CookieSession
from django.http import HttpRequest, HttpResponse

from ._client import Countersign
from ._trip import Answer, Field, file_field
from ._values import Caller, Id, Intent, Refusal
from ._visit import Visit, in_json, shown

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
    params: Sequence[str] | Callable[..., Mapping[str, object]] = (),
    shows_form: bool = False,
    caller: Callable[[HttpRequest], Caller | None] = caller_of,
    client: Countersign | None = None,
) -> Callable[[View], View]:
    """Runs the view only once the person has approved, and leaves the approval in `request.approval`.

    `target` names an argument of the view, and `params` names fields of the form or of the JSON body. Either can be a
    function of the view's arguments instead. A GET is answered 405, unless `shows_form` vouches that the view changes
    nothing on a GET.
    """
    if isinstance(params, str):
        raise TypeError(f"params must be a list of names, such as [{params!r}]")

    def stand_in(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse | None:
        """What is answered in the view's place, or None if the view may run."""

        def intent() -> Intent:
            id = target(request, *args, **kwargs) if callable(target) else kwargs[target] if target else None
            given = params(request, *args, **kwargs) if callable(params) else _fields(request, visit, params)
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


def _fields(request: HttpRequest, visit: Visit, names: Sequence[str]) -> dict[str, object]:
    if not names:
        return {}
    # Django reads a form only from a POST, and what it has not read must not be shown as left out.
    if visit.has_form and request.method == "POST":
        return {name: shown([*request.POST.getlist(name), *request.FILES.getlist(name)]) for name in names}
    return in_json(request.body, names)


def _whole_form(request: HttpRequest) -> list[Field]:
    fields: list[Field] = [(name, value) for name, values in request.POST.lists() for value in values]
    for name, files in request.FILES.lists():
        fields += (file_field(name, file.name, file.content_type, b"".join(file.chunks())) for file in files)
    return fields


def _response(answer: Answer) -> HttpResponse:
    return HttpResponse(answer.body, status=answer.status, headers=answer.headers)
