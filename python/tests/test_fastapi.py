"""The dependency in real FastAPI."""

from typing import Annotated

import pytest
from conftest import named_params
from fastapi import Depends, FastAPI, Form, Header
from fastapi.testclient import TestClient

from countersign import Approval, Caller, Intent
from countersign.fastapi import Guard


def caller(session: Annotated[str | None, Header()] = None):
    return session and Caller(42, "sam@example.com", session)


def intent(order: int, amount: Annotated[int, Form()]):
    return Intent("refund", order, {"amount": amount})


app = FastAPI()
guard = Guard(app, caller)
named = guard("refund", target="order", form=["amount"])
client = TestClient(app, base_url="http://localhost", headers={"session": "one"})


@app.api_route("/named/{order}", methods=["GET", "POST"])
def by_names(approval: Annotated[Approval, Depends(named)]):
    return {"ran": approval.intent.params}


@app.api_route("/json/{order}", methods=["GET", "POST"])
def in_json(approval: Annotated[Approval, Depends(guard("refund", target="order", json=["amount"]))]):
    return {"ran": approval.intent.params}


@app.api_route("/typed/{order}", methods=["GET", "POST"])
async def by_dependency(approval: Annotated[Approval, Depends(guard(intent))]):
    return {"ran": approval.intent.params}


@pytest.mark.parametrize(
    ("url", "body", "amount"),
    [("/named/7", "data", "5"), ("/json/7", "json", 5), ("/typed/7", "data", 5)],
)
def test_a_route_runs_once_and_never_on_a_get(dev, url, body, amount):
    def post(**headers):
        return client.post(url, **{body: {"amount": 5}}, headers=headers)

    assert TestClient(app).post(url, **{body: {"amount": 5}}).status_code == 401
    assert named_params(dev.approve(post().json()["request"])) == {"amount": amount}
    assert (client.get(url).status_code, "data-back" in client.get(f"{url}?countersign=back").text) == (405, True)
    assert post(session="a thief's").status_code == 403
    assert post().json() == {"ran": {"amount": amount}}
    assert post().status_code == 403


def test_bad_input_is_refused_before_anyone_is_asked():
    assert client.post("/typed/7", data={"amount": "much"}).status_code == 422
    assert client.post("/json/7", json=[]).status_code == 400
    assert client.post("/named/7?amount=9999").status_code == 400
    assert client.post("/named/7", json={"amount": 5}).status_code == 415
    assert client.post("/json/7", data={"amount": 5}).status_code == 415


def test_a_misspelt_target_is_an_error_that_names_it():
    misspelt = FastAPI()
    misspelt.post("/{order}", dependencies=[Depends(Guard(misspelt, caller)("refund", target="ordr"))])(lambda: None)
    with pytest.raises(TypeError, match="target='ordr' is not one of order"):
        TestClient(misspelt).post("/7", headers={"session": "one"})


def test_a_form_is_carried_with_its_files_and_returns_to_its_own_path(dev):
    answer = client.post("/named/a%3Fb?c=%26", files={"file": ("a.bin", b"\0\xff")}, headers={"accept": "text/html"})
    assert "AP8=" in answer.text
    url = answer.text.partition('data-go="')[2].partition('"')[0]
    page, _, ticket = url.partition("#")
    shown = dev.http.get(page.replace("/approve/", "/api/requests/"), headers={"authorization": f"Bearer {ticket}"})
    assert shown.json()["returnUrl"] == "http://localhost/named/a%3Fb?c=%26&countersign=back"


def test_a_ruled_route_waits_for_its_approvers(dev, approvers):
    for order, way, status in (7, "approve", 200), (8, "reject", 403):
        request = dev.approve(client.post(f"/named/{order}").json()["request"])
        assert "Sent for approval." in client.post(f"/named/{order}", headers={"accept": "text/html"}).text
        approvers.vote(request, way)
        answer = client.post(f"/named/{order}")
        assert (answer.status_code, answer.json().get("error")) == (status, "approval_rejected" if order == 8 else None)
