"""The client, against `dev` and against a stand-in that misbehaves."""

import os
import re
import threading
from datetime import date
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from uuid import UUID

import pytest

from countersign import Caller, Countersign, Intent, Refusal

SAM = Caller(42, "sam@example.com", "one")
GOOD = (
    '{"action": "refund", "target": 7, "params": {"urgent": true, "amount": 1.50, "lines": [1]},'
    ' "user": {"id": 42}, "requestId": "req_1", "approvedBy": [{}]}'
)
CHANGES = [
    *[("refund", "other"), (": 7", ': "7"'), ('"target": 7,', ""), ("true", "1"), ("1.50", "1.5000000000000000001")],
    *[("[1]", "[1, 1]"), ("[1]", "[true]"), ('"lines"', '"more": 1, "lines"'), ("42", "43"), ("req_1", "req_2")],
    *[("[{}]", "[]"), ("[{}]", '"me"'), ('"user"', '"who"')],
]


def refusal(call, *arguments, **options):
    with pytest.raises(Refusal) as raised:
        call(*arguments, **options)
    return raised.value


@pytest.fixture
def stand_in():
    """Gives a function that asks a server which answers as it is told, and the paths that it was sent."""
    answer, paths, ended = [], [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            paths.append(self.path)
            self.rfile.read(int(self.headers["content-length"]))
            status, body = answer
            if status == "silent":
                ended.wait()
            elif status != "hang up":
                self.wfile.write(f"HTTP/1.0 {status} X\r\nlocation: /elsewhere\r\n\r\n{body}".encode())

    def ask(status, body):
        answer[:] = status, body
        client = Countersign(f"http://127.0.0.1:{server.server_port}", "cskey_1", 0.3 if status == "silent" else 25)
        intent = Intent("refund", 7, {"amount": 1.5, "urgent": True, "lines": (1,)})
        return client.guard(SAM, intent, request_id="req_1")

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield ask, paths
        ended.set()
        server.shutdown()


def test_an_approval_of_this_intent_is_believed(stand_in):
    assert stand_in[0](200, GOOD).request_id == "req_1"


@pytest.mark.parametrize(
    ("status", "body"),
    [
        *((200, GOOD.replace(*change)) for change in CHANGES),
        *((200, junk) for junk in ["", "null", "[]", "<html>", GOOD[:-1]]),
        pytest.param(200, "[" * 100_000, id="deep"),
        *((status, GOOD) for status in [201, 302, 307, 403, 500, "junk", "hang up", "silent"]),
        (429, '{"message": "Too Many Requests"}'),
    ],
)
def test_any_other_answer_fails_closed(stand_in, status, body):
    ask, paths = stand_in
    assert (refusal(ask, status, body).error, paths) == ("approval_unavailable", ["/api/guard"])


def test_ordinary_values_are_approved_once_and_exactly(dev):
    params = {"sum": Decimal("0.10"), "on": date(2026, 1, 2), "big": 10**30, "ratio": 1e-7, "to": {"name": "Zoë"}}
    caller, intent = Caller(UUID(int=1), "sam@example.com", "one"), Intent("refund", UUID(int=2), params)
    request = refusal(Countersign().guard, caller, intent, user_agent="Zoë's\r\nbrowser").request
    assert dev.approve(request)["params"] == {**params, "sum": "0.10", "on": "2026-01-02"}
    assert Countersign().guard(caller, intent).request_id == request["id"]
    assert refusal(Countersign().guard, caller, intent, request_id=request["id"]).error == "request_closed"
    with pytest.raises(TypeError, match="cannot be shown"):
        Countersign().guard(caller, Intent("refund", 1, {"order": object()}))


def test_a_mistake_names_its_remedy_and_never_the_key(dev, caplog, monkeypatch):
    key = os.environ["COUNTERSIGN_KEY"]
    # The key must not go to a proxy in the clear. Nothing listens here.
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:0")
    monkeypatch.setenv("no_proxy", "")
    for client, action, return_url, remedy in [
        (Countersign(key=f"{key}0"), "refund", None, "under Keys"),
        (Countersign(key=f"{key}\nmore"), "refund", None, "Set COUNTERSIGN_URL and COUNTERSIGN_KEY"),
        (Countersign("http://auth.invalid"), "refund", None, "https URL"),
        (Countersign(), "pay", None, "actions file"),
        (Countersign(), "refund", "http://localhost:1/", "`returnOrigins`"),
    ]:
        assert remedy in refusal(client.guard, SAM, Intent(action), return_url=return_url).message
        assert remedy in caplog.messages[-1]
    assert key not in caplog.text


def test_users_are_managed_whatever_their_ids(dev):
    client, id = Countersign(), "gid://shop/1?a#b%"

    def address(email=None):
        asked = refusal(client.guard, Caller(id, email, "one"), Intent("refund"))
        return asked.request["requester"]["user"]["email"]

    for _ in range(2):
        assert "/approve/factors#" in client.factors_url(Caller(id, "first@example.com", "one"))
    assert address() == "first@example.com"
    client.put_user(id, "second@example.com")
    assert address() == "second@example.com"
    for _ in range(2):
        client.delete_user(id)
    assert address("third@example.com") == "third@example.com"


def test_a_changed_address_is_refused_with_advice_only_in_the_log(dev, caplog):
    client, changed = Countersign(), Caller(SAM.id, "new@example.com", "one")
    client.put_user(SAM.id, SAM.email)
    refused = refusal(client.guard, changed, Intent("refund"))
    assert (refused.status, refused.error) == (409, "email_mismatch")
    assert re.fullmatch("Your email address is not the one[^@`]*", refused.message)
    assert "`user.email`" in caplog.text
    assert refusal(client.factors_url, changed).error == "email_mismatch"
    assert refusal(client.guard, SAM, Intent("refund")).error == "approval_required"


def test_half_of_an_emoji_is_refused_only_within_the_intent(dev):
    cut = "Ship it \ud83d"
    caller = Caller(42, "sam@example.com", "one", cut)
    assert (
        refusal(Countersign().guard, caller, Intent("refund", reason=cut), user_agent=cut).error == "approval_required"
    )
    assert "params.note" in refusal(Countersign().guard, SAM, Intent("refund", params={"note": cut})).message


@pytest.mark.parametrize("id", [None, "\ud83d"])
def test_a_user_without_an_id_is_an_error(id):
    with pytest.raises(TypeError, match="A user's id must be"):
        Countersign().delete_user(id)


def test_only_a_guard_can_give_the_param_that_binds_a_call():
    with pytest.raises(TypeError, match="reserved for guards"):
        Countersign().guard(SAM, Intent("refund", params={"$call": {"fields": {"amount": 5000}}}))
