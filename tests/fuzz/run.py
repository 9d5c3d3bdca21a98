"""Runs schemathesis with docs/openapi.yaml against a `countersign dev` that it starts on loopback."""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import schemathesis
import yaml
from schemathesis.cli import schemathesis as command_line

from usher import Case, Usher

OPENAPI = Path(__file__).resolve().parents[2] / "docs" / "openapi.yaml"
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]
# They take an authenticator's signature, a provider's token or a mail server that refuses, which the Rust tests supply.
MAY_NEVER_SUCCEED = {"confirmPasskey", "beginHandoff", "checkHandoff", "confirmHandoff", "resendMail"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("countersign", type=Path, help="the command's binary")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--examples", type=int, default=20, help="random requests for each operation")
    parser.add_argument("--thorough", action="store_true", help="also send the file's examples and boundary values")
    arguments = parser.parse_args()

    examples = example_bodies()
    os.environ["no_proxy"] = "localhost"
    # schemathesis and Hypothesis leave caches in the working directory.
    with dev(arguments.countersign.resolve()) as url, tempfile.TemporaryDirectory() as scratch:
        usher = Usher(url, arguments.seed, examples)
        with contextlib.chdir(scratch):
            is_clean = fuzz(url, usher, arguments)

    print(f"{usher.successes.total()} answers were 2xx, from {len(usher.successes)} of {len(examples)} operations.")
    if unreached := set(examples) - set(usher.successes) - MAY_NEVER_SUCCEED:
        print(f"Never answered 2xx: {', '.join(sorted(unreached))}. Stage them in staging.py.", file=sys.stderr)
    return 0 if is_clean and not unreached else 1


@contextlib.contextmanager
def dev(countersign: Path) -> Iterator[str]:
    # Every request comes from one address, and at the default limit that would close sign-in to all of them.
    env = {"AWS_EC2_METADATA_DISABLED": "true", "SIGN_IN_FAILURES_PER_IP": "1000"}
    with subprocess.Popen([countersign, "dev", "--json", "--port", "0"], env=env, stdout=subprocess.PIPE) as process:
        try:
            greeting = process.stdout and process.stdout.readline()
            yield json.loads(greeting or sys.exit("countersign dev did not start"))["url"]
        finally:
            process.kill()


def fuzz(url: str, usher: Usher, arguments: argparse.Namespace) -> bool:
    @schemathesis.hook
    def before_call(_: schemathesis.HookContext, case: Case, __: object) -> None:
        usher.admit(case)

    @schemathesis.hook
    def after_call(_: schemathesis.HookContext, case: Case, response: schemathesis.Response) -> None:
        usher.observe(case, response)

    options = [
        f"--url={url}",
        f"--seed={arguments.seed}",
        f"--max-examples={arguments.examples}",
        f"--checks={','.join(CHECKS)}",
        f"--phases={'examples,coverage,fuzzing' if arguments.thorough else 'fuzzing'}",
        "--generation-database=none",
        "--generation-with-security-parameters=false",
        "--max-redirects=0",
        "--request-timeout=30",
        "--suppress-health-check=all",
        "--warnings=off",
        # A request changes the table, so a smaller one would not meet the same state.
        "--no-shrink",
    ]
    try:
        command_line.main(["run", str(OPENAPI), *options])
    except SystemExit as end:
        return not end.code


def example_bodies() -> dict[str, Any]:
    """For every operation, the file's example of its body, or `None`."""
    document, bodies = yaml.safe_load(OPENAPI.read_text(encoding="utf-8")), {}
    for operation in (operation for path in document["paths"].values() for operation in path.values()):
        schema = {}
        if body := operation.get("requestBody"):
            name = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
            schema = document["components"]["schemas"][name]
        bodies[operation["operationId"]] = schema.get("examples", [None])[0]
    return bodies


if __name__ == "__main__":
    sys.exit(main())
