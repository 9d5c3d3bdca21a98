"""A decorator for Django's views."""

import secrets
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import wraps
from io import BytesIO
from typing import Any, TypeVar, cast
from urllib.parse import urlsplit

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.contrib.sessions.backends.signed_cookies import SessionStore as CookieSession
from django.db import router, transaction
from django.http import HttpRequest, HttpResponse, QueryDict, RawPostDataException

from ._call import MULTIPART, URL_ENCODED, Call, Form, Upload, media_type_of
from ._client import Countersign
from ._connection import unseen_body
from ._fields import check_names, named_fields, named_target, required_target
from ._values import Caller, Id, Intent, Refusal
from ._visit import Answered, Visit

__all__ = ["caller_of", "delete_user", "guarded"]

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


def delete_user(user: Any, client: Countersign | None = None) -> None:
    """Deletes a Django user, and their account at Countersign with its factors.

    Otherwise that account would stay, and pass to whoever gets the id next. If Countersign cannot be reached, this
    raises `Refusal` and the user is not deleted.
    """
    id = user.pk
    # `request.user` is a lazy object, whose `__class__` is the model and whose `type` is not.
    with transaction.atomic(router.db_for_write(user.__class__, instance=user)):
        user.delete()
        (client or Countersign()).delete_user(id)


def guarded(
    action: str,
    *,
    target: str | Callable[..., Id] | None = None,
    form: Sequence[str] = (),
    json: Sequence[str] = (),
    params: Callable[..., Mapping[str, object]] | None = None,
    ignore: Collection[str] = (),
    shows_form: bool = False,
    caller: Callable[[HttpRequest], Caller | None] = caller_of,
    client: Countersign | None = None,
) -> Callable[[View], View]:
    """Runs the view only once the person has approved, and leaves the approval in `request.approval`.

    The approval is good only for this request's path, query, fields and files. `ignore` names fields that change
    between two tries, such as a CAPTCHA's answer. The person does not approve those, so the view must not act on them.

    `target` and the params are what the summary, the mail, the rules and the audit trail use. `target` names an
    argument of the view, or is a function of its arguments. The params are the fields that `form` or `json` names, or
    what the function `params` gives.

    A GET is answered 405, unless `shows_form` vouches that the view changes nothing on a GET. `caller` says who is
    signed in, and `client` takes the place of COUNTERSIGN_URL and COUNTERSIGN_KEY.
    """
    check_names(form, json, params, ignore=ignore)
    if params is not None and not callable(params):
        raise TypeError("params must be a function. To name fields, use form=[...] or json=[...].")
    countersign = client or Countersign()

    def intent_of(request: HttpRequest, visit: Visit, call: Call, args: Any, kwargs: Any) -> Intent:
        if callable(target):
            id = required_target(target(request, *args, **kwargs))
        else:
            id = None if target is None else named_target(target, kwargs)
        # The view would find nothing in `request.POST`, where the person was shown the fields.
        if form and request.method != "POST":
            raise Refusal(405, "method_not_allowed", "The form must be sent by POST.")
        return Intent(action, id, params(request, *args, **kwargs) if params else named_fields(visit, call, form, json))

    def stand_in(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse | None:
        """What is answered in the view's place, or None if the view may run."""
        visit = Visit(request.method or "", request.build_absolute_uri(), request.headers.get)
        if shows_form and visit.is_safe and not visit.is_return:
            return None
        try:
            visit.check_method()
            person = visit.admit(countersign, caller(request))
            call = _call_of(request)
            intent = intent_of(request, visit, call, args, kwargs)
            cast(Any, request).approval = visit.decide(countersign, person, intent, call, ignore)
            return None
        except Refusal as refusal:
            answer = visit.refused(refusal).answer
        except Answered as answered:
            answer = answered.answer
        return HttpResponse(answer.body, status=answer.status, headers=answer.headers)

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


def _call_of(request: HttpRequest) -> Call:
    content_type = request.headers.get("content-type", "")
    try:
        form = _form_of(request, media_type_of(content_type))
        content = request.body
    except RawPostDataException:
        # Django's parser leaves no bytes of a multipart POST.
        if request.method != "POST" or media_type_of(content_type) != MULTIPART:
            raise unseen_body() from None
        content = None
    host = urlsplit(f"//{request.get_host()}").hostname or ""
    return Call(request.method or "", host, request.path, _pairs(request.GET), content_type, content, form)


def _form_of(request: HttpRequest, media_type: str) -> Form:
    """Django parses a form only in a POST. A view that takes another method parses it in the same way."""
    fields: Any
    files: Any
    if media_type not in (URL_ENCODED, MULTIPART):
        return []
    if request.method == "POST":
        fields, files = request.POST, request.FILES
    elif media_type == MULTIPART:
        fields, files = request.parse_file_upload(request.META, BytesIO(request.body))
    else:
        return _pairs(QueryDict(request.body, encoding=request.encoding))
    return [*_pairs(fields), *((name, Upload(file.name, file.content_type, file)) for name, file in _pairs(files))]


def _pairs(values_by_name: Any) -> list[tuple[str, Any]]:
    return [(name, value) for name, values in values_by_name.lists() for value in values]
