"""A robot's request is withdrawn however its process ends, and the process ends as it would have."""

import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

PRELUDE = """
import asyncio, os, resource, signal, sys, threading, time
from countersign import Intent, Robot

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
for number in signal.SIGHUP, signal.SIGQUIT:
    signal.signal(number, signal.SIG_DFL)

def kill(number=signal.SIGTERM):
    return lambda _request: os.kill(os.getpid(), number)

def wait(on_waiting=None, **options):
    try:
        Robot().wait_for_approval(Intent("refund", os.getpid()), on_waiting=on_waiting, **options)
    except Exception as error:
        print(error.error)

async def wait_for_two():
    first_waits = asyncio.Event()
    waiting = Robot().wait_for_approval_async(Intent("refund", "a"), on_waiting=lambda _: first_waits.set())
    first = asyncio.create_task(waiting)
    await first_waits.wait()
    await Robot().wait_for_approval_async(Intent("refund", "b"), on_waiting=kill())

def end_a_forked_child(_request):
    if (child := os.fork()) == 0:
        kill()(None)
        time.sleep(10)
    os.waitpid(child, 0)
"""


@pytest.fixture
def start(approvers, monkeypatch):
    """Starts a program. Its output ends only when every process that it started has ended."""
    monkeypatch.setenv("COUNTERSIGN_KEY", approvers.key)
    with ExitStack() as stack:

        def start(code):
            command = [sys.executable, "-c", PRELUDE + code]
            program = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            stack.enter_context(program)
            stack.callback(program.kill)
            return program

        yield start


def test_a_signal_ends_the_process_once_its_requests_are_withdrawn(approvers, start):
    signals = [signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT]
    programs = [*(start(f"wait(kill({number}))") for number in signals), start("asyncio.run(wait_for_two())")]
    assert [-program.wait(30) for program in programs] == [*signals, signal.SIGTERM]
    assert approvers.statuses() == ["cancelled"] * 5
    assert [program.stdout.read() for program in programs] == [""] * 4


def test_a_request_is_withdrawn_even_if_no_handler_can_run(approvers, start):
    endings = {
        "thread = threading.Thread(target=wait, args=[kill()]); thread.start(); thread.join()": -signal.SIGTERM,
        "signal.signal(signal.SIGTERM, lambda *_: os._exit(7)); wait(kill())": 7,
        "wait(kill(signal.SIGUSR1))": -signal.SIGUSR1,
        "wait(kill(signal.SIGKILL))": -signal.SIGKILL,
    }
    programs = [start(code) for code in endings]
    assert [(program.communicate(timeout=30)[0], program.returncode) for program in programs] == [
        ("", status) for status in endings.values()
    ]
    assert approvers.statuses() == ["cancelled"] * 4


def test_a_signal_that_does_not_end_the_process_leaves_the_wait_alone(start):
    programs = [
        start("signal.signal(signal.SIGHUP, lambda *_: print('reloaded')); wait(kill(signal.SIGHUP), max_wait=1)"),
        start("signal.signal(signal.SIGHUP, signal.SIG_IGN); wait(kill(signal.SIGHUP), max_wait=1)"),
        start("wait(end_a_forked_child, max_wait=1); print(signal.getsignal(signal.SIGTERM) == signal.SIG_DFL)"),
    ]
    outputs = [program.communicate(timeout=30)[0].split()[-2:] for program in programs]
    assert outputs == [["reloaded", "timeout"], ["timeout"], ["timeout", "True"]]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_signal_during_the_first_call_withdraws_the_request_that_it_makes(
    approvers, network, start, monkeypatch, number
):
    def interrupt(forward):
        answer = forward()
        program.send_signal(number)
        return answer if number == signal.SIGTERM else None

    network.meddle = {"ask": [interrupt]}
    monkeypatch.setenv("COUNTERSIGN_URL", network.url)
    program = start("wait()")
    assert (program.communicate(timeout=30)[0], program.returncode) == ("", -number)
    assert approvers.statuses() == ["cancelled"]
