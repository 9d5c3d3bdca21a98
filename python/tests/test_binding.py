"""Both frameworks' guards bind all that a call carries, whether or not the guard names it."""

import html
import json
import re
from hashlib import sha256
from typing import Annotated

import httpx
import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.http import JsonResponse
from django.test import override_settings
from django.urls import path
from fastapi import Depends, FastAPI, Request
from fastapi.testclient import TestClient

from countersign import Caller, Intent
from countersign.django import guarded
from countersign.fastapi import Guard

PATH = "/orders/7/refund"
FORM = "application/x-www-form-urlencoded"
JSON = "application/json"
METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"]


def caller(request):
    return Caller(request.headers.get("user", "42"), "sam@example.com", request.headers.get("session", "one"))


def django_view(request, order):
    files = [file.read().decode() for file in request.FILES.values()]
    return JsonResponse({"params": request.approval.intent.params, "files": files})


def django_reads_first(request, order):
    request.read()
    return guarded("refund", caller=caller)(django_view)(request, order)


urlpatterns = [
    path("orders/<order>/refund", guarded("refund", caller=caller, ignore=["captcha"])(django_view)),
    path("orders/<order>/read", django_reads_first),
]


def fastapi_caller(request: Request):
    return caller(request)


def fastapi_app(*arguments):
    app = FastAPI()
    approved = Guard(app, fastapi_caller)(*arguments, ignore=["captcha"])

    @app.api_route("/orders/{order}/refund", methods=METHODS)
    async def route(request: Request, approval: Annotated[object, Depends(approved)]):
        files = [(await part.read()).decode() for part in (await request.form()).values() if hasattr(part, "read")]
        return {"params": approval.intent.params, "files": files}

    async def read(request: Request):
        async for _ in request.stream():
            pass

    app.post("/orders/{order}/read", dependencies=[Depends(read), Depends(approved)])(lambda: None)
    return app


@pytest.fixture(params=["Django", "FastAPI", "FastAPI with an intent"])
def site(request, dev):
    if request.param != "Django":
        action = "refund" if request.param == "FastAPI" else lambda: Intent("refund", params={"$call": "made up"})
        yield TestClient(fastapi_app(action), base_url="http://localhost")
        return
    with override_settings(ROOT_URLCONF=__name__, ALLOWED_HOSTS=["*"]):
        yield httpx.Client(transport=httpx.WSGITransport(WSGIHandler()), base_url="http://localhost")


@pytest.fixture
def bound(site, monkeypatch):
    """Sends a request, and gives what the guard would bind. Nothing reaches Countersign."""
    bodies = []

    def record(_connection, _method, _path, body, _user_agent):
        bodies.append(json.dumps(body))
        return {}

    def bound(method="POST", kind=None, content=None, url=PATH, **more):
        answer = site.request(method, url, content=content, headers={"content-type": kind} if kind else {}, **more)
        if answer.status_code != 503:
            return f"{answer.status_code} {answer.text}"
        assert len(bodies[-1]) < 64 * 1024
        return json.loads(bodies[-1])["params"]["$call"]

    monkeypatch.setattr("countersign._connection.Connection.call", record)
    return bound


def test_an_approval_for_one_order_and_amount_runs_for_no_other(dev, site):
    def post(url=PATH, amount="5", content=b"abc", **more):
        return site.post(url, data={"amount": amount, **more}, files={"file": ("a.txt", content)})

    dev.approve(post(csrfmiddlewaretoken="one").json()["request"])
    others = [post(amount="5000"), post("/orders/8/refund"), post(f"{PATH}?all=1"), post(content=b"abd")]
    assert [answer.status_code for answer in others] == [403] * 4
    assert post(csrfmiddlewaretoken="two", captcha="two").json() == {"params": {}, "files": ["abc"]}


def test_parsed_values_are_bound(bound):
    base = {"method": "POST", "path": PATH}
    assert bound() == base
    assert bound(url="/orders/%37/refund?tag=b&to=Zo%C3%AB+X&tag=a&countersign=back") == {
        **base,
        "query": {"tag": ["b", "a"], "to": "Zoë X"},
    }
    assert bound(url=f"http://Acme.example.com:8443{PATH}") == {**base, "host": "acme.example.com"}
    assert bound(url=f"http://10.0.0.7:8000{PATH}") == base
    files = {
        "file": [
            {"name": "größe.bin", "type": "application/octet-stream", "bytes": 3, "sha256": sha256(b"abc").hexdigest()}
        ]
    }
    for method in "POST", "PUT":
        expected = {"method": method, "path": PATH, "fields": {"amount": "5", "tag": ["b", "a"]}}
        for form in "amount=5&tag=b&tag=a&_csrf=1&captcha=1", "tag=b&%61mount=%35&tag=a":
            assert bound(method, FORM, form) == expected
        assert bound(method, data=expected["fields"], files={"file": ("größe.bin", b"abc")}) == {
            **expected,
            "files": files,
        }
    assert bound("POST", JSON, '{"to": {"lines": [2, 1]}}') == {
        **base,
        "contentType": JSON,
        "fields": {"to": {"lines": [2, 1]}},
    }
    assert bound("DELETE", JSON, "[7, 8]")["body"] == [7, 8]
    assert bound("POST", "text/csv", "a,b")["body"] == {
        "type": "text/csv",
        "bytes": 3,
        "sha256": sha256(b"a,b").hexdigest(),
    }


def test_bodies_that_can_be_read_in_two_ways_are_kept_apart(bound):
    hidden = '{"a": "&_csrf=", "amount": %d}'
    bodies = [
        *[(kind, '{"amount": "5"}') for kind in (JSON, "text/plain", f"{JSON}; charset=utf-7")],
        *[(JSON, f'{{"amount": {number}}}') for number in ("0.1", "0.10000000000000000001", "1e999", "NaN", "9" * 500)],
        *[(FORM, form) for form in ("amount=5", "amount=5&amount=6", "amount=6&amount=5", hidden % 5, hidden % 6)],
        *[(JSON, f'{{"csrf": {flag}}}') for flag in ("true", "false")],
        *[(FORM, form) for form in ("7\n", "7\n&_token=\n8")],
        *[(FORM, (hidden % amount).encode("utf-16")) for amount in (5, 6)],
    ]
    assert len({json.dumps(bound("POST", *body)) for body in bodies}) == len(bodies)
    assert re.match("400 .*the same key twice", bound("POST", JSON, '{"amount": 5, "amount": 6}'))
    assert re.match("500 .*cannot see", bound("POST", JSON, "{}", "/orders/7/read"))


def test_large_calls_are_kept_apart(bound):
    def calls(last):
        many = {f"f{index}": "é" * 99 for index in range(899)} | {"f899": "é" * 99 + last, "amount": "5"}
        return [
            bound(data={"note": "x" * 900_000 + last}),
            bound(data=many),
            bound("POST", JSON, f'{{"deep": {"[" * 100}{last}{"]" * 100}}}'),
            bound("POST", JSON, f'{{"cut\\ud83d": "Ship it \\ud83{last}"}}'),
        ]

    long, wide, deep, broken = first = calls("1")
    assert calls("1") == first
    assert all(one != other for one, other in zip(first, calls("2"), strict=True))
    assert re.fullmatch(r"x{2000}… \(900001 characters, SHA-256 [0-9a-f]{64}\)", long["fields"]["note"])
    assert bound(data=long["fields"]) != long
    assert (wide["fields"]["amount"], len(wide["fields"]) + wide["unshown"]["count"]) == ("5", 901)
    assert ("fields" in deep, deep["unshown"]["count"]) == (False, 1)
    assert [text[:9] for text in broken["fields"].values()] == ["Ship it \ufffd"]


def test_a_browser_can_cancel_only_its_own_users_request(site):
    id = site.post(PATH).json()["request"]["id"]

    def step(user, request_id, name):
        answer = site.post(PATH, headers={"user": user, "x-countersign": f"request={request_id}&{name}=1"})
        return answer.status_code, answer.json()

    for name in "cancel", "resume":
        assert step("43", id, name) == step("43", f"{id[:-8]}00000000", name)
        assert step("43", id, name)[0] == 404
    assert site.post(PATH).json()["request"]["id"] == id
    assert step("42", id, "cancel")[1]["error"] == "cancelled"


def test_the_key_of_a_kept_form_is_given_only_in_its_session_while_the_request_is_open(dev, site):
    def data_of(answer):
        return {name: html.unescape(value) for name, value in re.findall(r' data-(\w+)="(.*?)"', answer.text)}

    def come_back(**headers):
        return site.get(f"{PATH}?countersign=back&countersign={left['request']}", headers={**page, **headers})

    page = {"accept": "text/html"}
    left = data_of(site.post(PATH, data={"password": "secret"}, headers=page))
    assert data_of(come_back()) == {"request": left["request"], "key": left["key"]}
    assert data_of(come_back(session="two"))["key"] != left["key"]
    assert data_of(come_back(user="43")) == {"ended": "1"}
    by_script = site.get(PATH, headers={"x-countersign": f"request={left['request']}&resume=1"})
    assert by_script.json()["storageKey"] == left["key"]
    dev.http.post("/dev/clock", json={"advanceSeconds": 601})
    assert (data_of(come_back()), "The request has expired." in come_back().text) == ({"ended": "1"}, True)


def test_a_repeated_call_that_differs_says_so_and_names_the_remedy(site, caplog):
    id = site.post(PATH, data={"nonce": "1"}).json()["request"]["id"]
    answer = site.post(PATH, data={"nonce": "2"}, headers={"x-countersign": f"request={id}"})
    assert ("not what was shown for approval" in answer.text, "`ignore`" in caplog.text) == (True, True)
