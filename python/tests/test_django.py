"""The decorator in real Django. The browser's part of a form's trip is tested in web/tests."""

import html
import json
import re

import pytest
from conftest import named_params
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.http import JsonResponse
from django.test import Client, RequestFactory, override_settings
from django.urls import path
from django.utils.decorators import method_decorator
from django.views import View

import countersign.django
from countersign import Caller, Countersign, Intent, Refusal
from countersign.django import guarded

call_command("migrate", verbosity=0)
SAM = User.objects.create_user("sam", "sam@example.com")
guard = guarded("refund", target="order", form=["amount"])


def refund(request, order):
    return JsonResponse({"ran": hasattr(request, "approval") and request.approval.intent.target})


async def refund_async(request, order):
    return refund(request, order)


@method_decorator(guarded("refund", target=lambda _, order: order, shows_form=True), name="dispatch")
class Refund(View):
    get = post = staticmethod(refund)


urlpatterns = [
    path("plain/<int:order>", guard(refund)),
    path("json/<int:order>", guarded("refund", target="order", json=["amount"])(refund)),
    path("async/<int:order>", guard(refund_async)),
    path("class/<int:order>", Refund.as_view()),
]


def signed_in():
    client = Client(headers={"host": "localhost"})
    client.force_login(SAM)
    return client


@pytest.mark.parametrize("url", ["/plain/7", "/async/7", "/class/7"])
@pytest.mark.parametrize("engine", ["db", "signed_cookies"])
def test_a_view_runs_once_and_only_in_the_session_that_asked(dev, url, engine):
    with override_settings(SESSION_ENGINE=f"django.contrib.sessions.backends.{engine}"):
        sam, thief = signed_in(), signed_in()
        assert Client(headers={"host": "localhost"}).post(url).status_code == 401
        asked = sam.post(url, {"amount": "5"})
        assert (asked.status_code, asked["retry-after"]) == (403, "2")
        dev.approve(asked.json()["request"])
        assert sam.get(url).json().get("ran") is (False if url == "/class/7" else None)
        assert "data-back" in sam.get(f"{url}?countersign=back").text
        assert thief.post(url, {"amount": "5"}).status_code == 403
        assert sam.post(url, {"amount": "5"}).json() == {"ran": 7}
        assert sam.post(url, {"amount": "5"}).status_code == 403


def test_the_person_sees_every_value_of_a_named_field(dev):
    sam = signed_in()
    for answer, shown in [
        (sam.post("/plain/7", {"amount": ["1", "1000"]}), {"amount": ["1", "1000"]}),
        (sam.post("/plain/7", {}), {}),
        (sam.delete("/json/7", '{"amount": [null, 0.5]}', "application/json"), {"amount": [None, 0.5]}),
        (sam.put("/json/7", '{"amount": 1e-999}', "application/json; charset=UTF-8"), {"amount": "1e-999"}),
    ]:
        assert named_params(dev.approve(answer.json()["request"])) == shown
    with pytest.raises(TypeError, match="A file cannot be shown"):
        sam.post("/plain/7", {"amount": SimpleUploadedFile("a", b"1000")})
    with pytest.raises(TypeError, match="list of names"):
        guarded("refund", form="amount")
    with pytest.raises(TypeError, match="use form="):
        guarded("refund", params=["amount"])


@pytest.mark.parametrize(
    ("method", "url", "body", "kind", "status"),
    [
        ("POST", "/json/7", '{"amount": "9999", "x": "&amount=5&"}', "application/x-www-form-urlencoded", 415),
        ("POST", "/json/7", '{"amount": "+ADk-"}', "application/json; charset=utf-7", 415),
        ("POST", "/json/7", '{"amount": NaN}', "application/json", 400),
        ("POST", "/json/7", '{"amount": 1e99999999999999999999}', "application/json", 400),
        pytest.param("POST", "/json/7", "[" * 10_000, "application/json", 400, id="nested"),
        ("POST", "/json/7?amount=9999", "{}", "application/json", 400),
        ("POST", "/plain/7", '{"amount": "5"}', "application/json", 415),
        ("POST", "/plain/7?amount=", "", "application/x-www-form-urlencoded", 400),
        ("PUT", "/plain/7", "amount=9999", "application/x-www-form-urlencoded", 405),
    ],
)
def test_the_caller_cannot_choose_where_a_value_is_read(method, url, body, kind, status):
    assert signed_in().generic(method, url, body, kind).status_code == status


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"target": "ordr"}, "target='ordr' is not one of order"),
        ({"target": lambda request, order: request.POST.get("id")}, "target is None"),
        ({"params": lambda request, order: None}, "must be a dict"),
    ],
)
def test_a_target_or_params_that_come_to_nothing_are_an_error(options, problem):
    view = guarded("refund", caller=lambda _: Caller(1, None, "one"), **options)(refund)
    with pytest.raises(TypeError, match=problem):
        view(RequestFactory(headers={"host": "localhost"}).post("/"), order=7)


def test_a_form_is_carried_whole_and_as_text(dev):
    form = {"amount": '"><script>', "tags": ["a", "b"], "file": SimpleUploadedFile("ö.bin", b"\0\xff", "a/b")}
    page = signed_in().post("/plain/7", form, headers={"sec-fetch-mode": "navigate"}).text
    assert page.count("<script>") == 1
    assert json.loads(html.unescape(re.search('data-fields="(.*?)"', page)[1]))["fields"] == [
        *[["amount", '"><script>'], ["tags", "a"], ["tags", "b"]],
        ["file", {"name": "ö.bin", "type": "a/b", "base64": "AP8="}],
    ]
    large = {"file": SimpleUploadedFile("a", bytes(3_000_000))}
    assert signed_in().post("/plain/7", large, headers={"accept": "text/html"}).status_code == 413


def test_a_script_can_cancel(dev):
    sam = signed_in()
    step = f"request={sam.post('/plain/7').json()['request']['id']}"
    for header, error in [(step, "approval_required"), (f"{step}&cancel=1", "cancelled"), (step, "cancelled")]:
        assert sam.post("/plain/7", headers={"x-countersign": header}).json()["error"] == error
    assert sam.post("/plain/7", headers={"x-countersign": "request=../x&cancel=1"}).status_code == 400


def test_a_ruled_view_says_that_it_was_sent_and_runs_when_it_is_repeated(dev, approvers):
    sam = signed_in()
    request = dev.approve(sam.post("/plain/7").json()["request"])
    page = sam.post("/plain/7", headers={"accept": "text/html", "referer": f"/plain/7?countersign={request['id']}"})
    assert (page.status_code, "Sent for approval." in page.text, "data-go" in page.text) == (403, True, False)
    polled = sam.post("/plain/7", headers={"x-countersign": f"request={request['id']}"}).json()
    assert (polled["error"], polled["request"]["url"]) == ("approval_pending", None)
    approvers.vote(request)
    assert signed_in().post("/plain/7").json()["error"] == "approval_required"
    assert sam.post("/plain/7").json() == {"ran": 7}


def test_a_user_is_deleted_here_and_at_countersign_or_not_at_all(dev):
    user = User.objects.create_user("robin", "robin@example.com")
    id = user.pk
    Countersign().put_user(id, user.email)
    with pytest.raises(Refusal):
        countersign.django.delete_user(user, Countersign(key="cskey_wrong"))
    countersign.django.delete_user(User.objects.get(pk=id))
    assert not User.objects.filter(pk=id).exists()
    with pytest.raises(Refusal) as asked:
        Countersign().guard(Caller(id, "next@example.com", "one"), Intent("refund"))
    assert asked.value.request["requester"]["user"]["email"] == "next@example.com"
