"""A script, a job or an agent asks with a robot's key, and waits for the approvers."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from inspect import isawaitable
from typing import Any

from ._connection import Connection
from ._exit import is_main_thread, open_waits
from ._values import Approval, Intent
from ._wait import Wait

OnWaiting = Callable[[dict[str, Any]], object]


class Robot:
    """`url` and `key` default to COUNTERSIGN_URL and COUNTERSIGN_KEY. `timeout` is for one call."""

    def __init__(self, url: str | None = None, key: str | None = None, timeout: float = 25) -> None:
        self._connection = Connection(url, key, timeout)

    def wait_for_approval(
        self, intent: Intent, *, on_waiting: OnWaiting | None = None, max_wait: float | None = None
    ) -> Approval:
        """Returns only once it has spent an approval of this intent. However else it ends, it withdraws the request.

        That includes the end of the process. A signal that the program does not handle is held up until the request is
        withdrawn. For every other end, a small helper process runs for as long as the wait does.

        `on_waiting` is given the request when the wait begins, and after each vote that does not end it. Without
        `max_wait`, in seconds, it waits as long as the request lives.
        """
        wait = Wait(self._connection, intent, max_wait)
        with open_waits.handling_signals(), _one_thread() as calls:

            def run(function: Callable[..., Approval | None], *arguments: object) -> Approval | None:
                # Only the main thread is ever interrupted. Another may outlive it, and could then use no pool.
                return calls.submit(function, *arguments).result() if is_main_thread() else function(*arguments)

            try:
                while (approval := run(open_waits.step, wait)) is None:
                    if on_waiting and (request := wait.news()):
                        on_waiting(request)
                    time.sleep(wait.pause())
            except BaseException as error:
                run(open_waits.abandon, wait, error)
                raise
        return approval

    async def wait_for_approval_async(
        self, intent: Intent, *, on_waiting: OnWaiting | None = None, max_wait: float | None = None
    ) -> Approval:
        """The same, without blocking the event loop. `on_waiting` may be a coroutine function."""
        wait, calls = Wait(self._connection, intent, max_wait), _one_thread()
        with open_waits.handling_signals():
            try:
                while (approval := await asyncio.wrap_future(calls.submit(open_waits.step, wait))) is None:
                    if on_waiting and (request := wait.news()) and isawaitable(told := on_waiting(request)):
                        await told
                    await asyncio.sleep(wait.pause())
            except BaseException as error:
                # A second cancellation, such as AnyIO's scopes send, must not call off the withdrawal.
                await asyncio.shield(asyncio.wrap_future(calls.submit(open_waits.abandon, wait, error)))
                raise
            finally:
                calls.shutdown(wait=False)
        return approval


def _one_thread() -> ThreadPoolExecutor:
    """There an interruption cuts no call short, so the withdrawal comes after the answer that names the request."""
    calls = ThreadPoolExecutor(1, "countersign")
    # Started before anything is asked: a pool that is interrupted while it starts its thread starts another later.
    if is_main_thread():
        calls.submit(lambda: None)
    return calls
