"""A robot's wait, against `dev` and through a network that fails. Its pauses are recorded, and take no time."""

import asyncio
import os
import re
import signal
import threading
import time
import traceback
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from countersign import Intent, Refusal, Robot, _robot


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    pauses = []

    def sleep(seconds):
        pauses.append(seconds)
        assert len(pauses) < 100, "The wait does not end."

    async def sleep_async(seconds, real=asyncio.sleep):
        sleep(seconds)
        await real(0)

    monkeypatch.setattr(asyncio, "sleep", sleep_async)
    monkeypatch.setattr(_robot, "time", SimpleNamespace(sleep=sleep))
    return pauses


@pytest.fixture
def ending(network, approvers, caplog):
    """Waits, and gives how that ended with what it last saw of its request."""

    def ending(target, on_waiting=approvers.vote, max_wait=None, **meddle):
        network.meddle = meddle
        robot, intent = Robot(network.url, approvers.key), Intent("refund", target, {"cents": 891})
        try:
            return f"spent {robot.wait_for_approval(intent, on_waiting=on_waiting, max_wait=max_wait).intent.target}"
        except Refusal as refusal:
            assert approvers.key not in "".join(traceback.format_exception(refusal)) + caplog.text
            return f"{refusal.error} {refusal.request and refusal.request['status']}"

    return ending


def drop(_forward):
    return None


def lose(forward):
    forward()


def change(pattern, replacement):
    def changed(forward):
        status, header, body = forward()
        return status, header, re.sub(pattern, replacement, body)

    return changed


def test_it_waits_gently_and_spends_once(network, approvers, pauses):
    told = []

    def vote_now(forward):
        approvers.vote(told[0])
        return forward()

    busy = 429, "retry-after: 60", "{}"
    network.meddle = {"watch": [lambda _: busy, *[lambda forward: forward()] * 8, vote_now]}
    intent = Intent("refund", 7, {"big": 10**30}, "A fix")
    approval = Robot(network.url, approvers.key).wait_for_approval(intent, on_waiting=told.append)
    [request] = told
    assert (request["summary"], request["reason"], len(request["approvers"])) == ("Refund 7", "A fix", 2)
    assert (approval.request_id, [voter["id"] for voter in approval.approved_by]) == (request["id"], ["usr_ops"])
    assert (pauses[:3], pauses[2:] == sorted(pauses[2:]), pauses[-1]) == ([2, 60, 2.5], True, 10)
    assert (network.calls, approvers.statuses()) == (["ask", *["watch"] * 10, "spend"], ["used"])


def test_each_end_has_its_code(dev, approvers, ending):
    def cancel(request):
        dev.http.post(f"/api/requests/{request['id']}/cancel", headers={"authorization": f"Bearer {approvers.key}"})

    def spend_elsewhere(request):
        approvers.vote(request)
        assert ending(4, None) == "spent 4"

    def deactivate(forward):
        approvers.guarded("/api/admin/user-status", {"userId": "usr_ops", "status": "deactivated"})
        return forward()

    for on_waiting in lambda request: approvers.vote(request, "reject"), None:
        assert ending(1, on_waiting) == "approval_rejected rejected"
    assert ending(2, cancel) == "cancelled cancelled"
    assert ending(3, None, max_wait=0) == "timeout cancelled"
    assert ending(4, spend_elsewhere) == "already_used used"
    assert ending(5, spend=[deactivate]) == "cancelled cancelled"
    assert ending(6, lambda _: approvers.advance(24 * 3600)) == "expired expired"


def test_a_failing_network_is_borne_and_never_taken_for_an_approval(network, ending):
    busy = 503, "a: b", '{"error": "unavailable", "message": "Busy."}'
    failures = [drop, lambda _: (502, "a: b", "<html>"), lambda _: (200, "a: b", "{}"), lambda _: busy]
    assert ending(1, ask=[lose, drop], watch=list(failures), spend=list(failures)) == "spent 1"
    for target, meddle in enumerate([lose, change("891", "890"), change('"user":null', '"user":{"id":1}')], 2):
        assert ending(target, spend=[meddle]) == "outcome_unknown used"
    past = change(r'"expiresAt":"\d+', '"expiresAt":"2001')
    assert ending(5, None, ask=[past], watch=[drop], cancel=[drop] * 4) == "approval_unavailable pending"
    assert ending(6, None, max_wait=0, cancel=[lose]) == "timeout cancelled"
    network.calls.clear()
    assert ending(7, ask=[lambda _: (307, "location: /elsewhere", "")] * 3) == "approval_unavailable None"
    assert network.calls == ["ask"] * 3


def test_a_restarting_proxy_is_waited_out_for_as_long_as_it_asks(ending, pauses):
    in_a_minute = formatdate(time.time() + 60, usegmt=True)
    answers = [
        *((status, "retry-after: 30", "<html>") for status in (404, 403, 200)),
        (503, f"retry-after: {in_a_minute}", "<html>"),
        (404, "a: b", '{"error": "Not Found", "message": "No route"}'),
        (401, "a: b", '{"message": "Unauthorized"}'),
    ]
    failures = [lambda _, answer=answer: answer for answer in answers]
    assert ending(1, ask=failures[:2], watch=list(failures), spend=list(failures)) == "spent 1"
    assert (pauses[:2], pauses[3:6], 50 < pauses[6] <= 60) == ([30, 30], [30, 30, 30], True)


def test_a_withdrawal_outlasts_a_proxys_restart(approvers, ending, monkeypatch):
    pauses = []
    monkeypatch.setattr("countersign._wait.time.sleep", pauses.append)
    assert (ending(1, None, max_wait=0, cancel=[drop] * 3), approvers.statuses()) == (
        "timeout cancelled",
        ["cancelled"],
    )
    assert sum(pauses) >= 5


def test_a_request_whose_answer_was_lost_is_withdrawn_too(approvers, ending):
    assert (ending(1, None, max_wait=0, ask=[lose]), approvers.statuses()) == ("timeout cancelled", ["cancelled"])


@pytest.mark.parametrize("lag", [0, 0.5])
def test_an_interruption_withdraws_even_a_request_that_is_still_being_made(approvers, ending, monkeypatch, lag):
    def interrupt(forward):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return forward()

    def start(thread, real=threading.Thread.start):
        """On a busy machine a thread is at work before the one that started it runs again."""
        real(thread)
        if thread.name.startswith("countersign"):
            time.sleep(lag)

    monkeypatch.setattr(threading.Thread, "start", start)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        ending(1, None, ask=[interrupt])
    signal.signal(signal.SIGINT, previous)
    with pytest.raises(ZeroDivisionError):
        ending(2, lambda _: 1 / 0)
    assert approvers.statuses() == ["cancelled", "cancelled"]


def test_a_task_spends_or_withdraws_when_it_is_cancelled(approvers):
    robot = Robot(key=approvers.key)

    async def vote(request):
        await asyncio.to_thread(approvers.vote, request)

    async def main():
        spent = await robot.wait_for_approval_async(Intent("refund", 1), on_waiting=vote)
        task = asyncio.create_task(
            robot.wait_for_approval_async(Intent("refund", 2), on_waiting=lambda _: task.cancel())
        )
        with pytest.raises(asyncio.CancelledError):
            await task
        return spent

    assert asyncio.run(main()).intent.target == 1
    assert sorted(approvers.statuses()) == ["cancelled", "used"]


def test_a_mistake_is_refused_at_once(approvers, pauses):
    for key, error in (f"{approvers.key}0", "misconfigured"), (os.environ["COUNTERSIGN_KEY"], "invalid_request"):
        with pytest.raises(Refusal) as raised:
            Robot(key=key).wait_for_approval(Intent("refund"))
        assert (raised.value.error, pauses) == (error, [])
