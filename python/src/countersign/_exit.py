"""Withdraws the requests of a process that ends while it waits, so that no later job spends their approvals.

A signal handler does that before the process ends. But only the main thread can set one, the program may have its own,
and SIGKILL runs none. So the helper process of `_helper` withdraws whatever is still open afterwards.
"""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ._helper import Helper
from ._values import Approval
from ._wait import Wait

# Other signals are left to the helper, because `faulthandler` and profilers handle them where Python cannot see it.
_SIGNAL_NAMES = ("SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT", "SIGALRM", "SIGXCPU", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _SIGNAL_NAMES if hasattr(signal, name)]
# How long a signal is held up. Docker kills a container ten seconds after it has asked it to stop.
_LONGEST_DELAY = 8


def is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


class OpenWaits:
    """The waits of this process. A robot takes its steps through it."""

    def __init__(self) -> None:
        # The signal handler may interrupt the main thread while that holds the lock.
        self._lock = threading.RLock()
        self._waits: dict[Wait, str] = {}
        self._helper = Helper()
        self._waits_in_main_thread = 0

    def step(self, wait: Wait) -> Approval | None:
        self._record(wait)
        try:
            return wait.step()
        finally:
            self._record(wait)

    def abandon(self, wait: Wait, error: BaseException) -> None:
        wait.abandon(error)
        self._record(wait)

    @contextmanager
    def handling_signals(self) -> Iterator[None]:
        """Handles only those that the program neither handles nor ignores."""
        if not is_main_thread():
            yield
            return
        self._waits_in_main_thread += 1
        try:
            _replace_handlers(signal.SIG_DFL, self._end_process)
            yield
        finally:
            self._waits_in_main_thread -= 1
            if self._waits_in_main_thread == 0 and is_main_thread():
                _replace_handlers(self._end_process, signal.SIG_DFL)

    def forget_after_fork(self) -> None:
        """The end of a child process must not withdraw its parent's requests."""
        _replace_handlers(self._end_process, signal.SIG_DFL)
        self._helper.disown()
        self._lock, self._waits, self._waits_in_main_thread = threading.RLock(), {}, 0

    def _record(self, wait: Wait) -> None:
        """It blocks while a signal ends the process, so no other thread goes on to ask or to act."""
        with self._lock:
            before = dict(self._waits)
            if wait.is_over:
                self._waits.pop(wait, None)
            else:
                self._waits[wait] = wait.as_json()
            if self._waits != before:
                self._helper.take_charge_of(list(self._waits.values()))

    def _end_process(self, number: int, _frame: object) -> None:
        # A second signal now ends the process at once.
        _replace_handlers(self._end_process, signal.SIG_DFL)
        with self._lock:
            try:
                threads = {wait: threading.Thread(target=wait.abandon, daemon=True) for wait in self._waits}
                for thread in threads.values():
                    thread.start()
                deadline = time.monotonic() + _LONGEST_DELAY
                for wait, thread in threads.items():
                    thread.join(max(0, deadline - time.monotonic()))
                    self._record(wait)
            finally:
                signal.signal(number, signal.SIG_DFL)
                signal.raise_signal(number)


def _replace_handlers(old: "signal._HANDLER", new: "signal._HANDLER") -> None:
    for number in _SIGNALS:
        if signal.getsignal(number) == old:
            signal.signal(number, new)


open_waits = OpenWaits()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=open_waits.forget_after_fork)
