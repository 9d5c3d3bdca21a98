"""A helper process that withdraws a robot's requests once the robot's own process has ended.

It reads lines from a pipe, and the last one lists the open waits. The system closes the pipe however the robot's
process ends. The helper is stopped as soon as no wait is open.
"""

import json
import subprocess
import sys
from pathlib import Path

from ._connection import log
from ._wait import Wait

# A service manager sends SIGTERM to all of a service's processes. The helper ends by itself a moment later.
_PROGRAM = """
import signal, sys
signal.signal(signal.SIGTERM, signal.SIG_IGN)
waits = b"[]"
for line in sys.stdin.buffer:
    waits = line if line.endswith(b"\\n") else waits
sys.path.append(sys.argv[1])
from countersign._helper import withdraw
withdraw(waits)
"""


class Helper:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def take_charge_of(self, waits: list[str]) -> None:
        """`waits` has each open wait as JSON, and replaces what the helper was given before."""
        if not waits:
            return self._stop()
        line = f"[{','.join(waits)}]\n".encode()
        try:
            self._process = self._process or _start()
            while line and self._process and self._process.stdin:
                line = line[self._process.stdin.write(line) :]
        except OSError as error:
            log.warning("If this process is killed, its request for approval will stay open: %s", error)
            self._stop()

    def disown(self) -> None:
        """For a forked child, whose copy of the pipe would otherwise keep it open."""
        if self._process and self._process.stdin:
            self._process.stdin.close()
            self._process.returncode = 0
        self._process = None

    def _stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
        self._process = None


def withdraw(waits: bytes) -> None:
    for wait in json.loads(waits):
        Wait.from_json(wait).abandon()


def _start() -> subprocess.Popen[bytes] | None:
    # In a frozen or embedded program, the executable is the program itself, which must not be run again.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.lower().startswith(("python", "pypy")):
        return None
    command = [sys.executable, "-IBS", "-c", _PROGRAM, str(Path(__file__).parents[1])]
    # In a session of its own, it gets none of the signals that a terminal sends to the robot.
    return subprocess.Popen(
        command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
    )
