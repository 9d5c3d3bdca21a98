"""A real `countersign dev` for each test that wants one."""

import json
import os
import re
import subprocess
from pathlib import Path

import httpx
import pytest

ROOT = Path(__file__).parents[2]
BINARY = os.environ.get("COUNTERSIGN", ROOT / "target/debug/countersign")


class Dev:
    def __init__(self, env):
        self.env = env
        self.http = httpx.Client(base_url=env["COUNTERSIGN_URL"], trust_env=False)

    def approve(self, request):
        """Does what the page does, and gives the request as the person saw it."""
        headers = {"authorization": f"Bearer {request['url'].partition('#')[2]}"}
        self.http.post("/api/auth-client/reauth/request", headers=headers).raise_for_status()
        code = re.search(r"code is (\d{6})", self.http.get("/dev/mail").json()["items"][0]["text"])[1]
        token = self.http.post("/api/auth-client/reauth/confirm", json={"code": code}, headers=headers).json()
        body = {"reauthToken": token["reauthToken"]}
        answer = self.http.post(f"/api/requests/{request['id']}/approve", json=body, headers=headers)
        return answer.raise_for_status().json()


@pytest.fixture
def dev(tmp_path, monkeypatch):
    declared = {"returnOrigins": ["http://localhost"], "actions": {"refund": {"summary": "Refund {target}"}}}
    (tmp_path / "actions.json").write_text(json.dumps(declared))
    command = [BINARY, "dev", "--json", "--port", "0", "--actions", tmp_path / "actions.json"]
    with subprocess.Popen(command, env={"AWS_EC2_METADATA_DISABLED": "true"}, stdout=subprocess.PIPE) as process:
        try:
            env = json.loads(process.stdout.readline())["env"]
            for name in "COUNTERSIGN_URL", "COUNTERSIGN_KEY":
                monkeypatch.setenv(name, env[name])
            yield Dev(env)
        finally:
            process.kill()
