"""A real `countersign dev` for each test that wants one."""

import base64
import hmac
import json
import os
import re
import subprocess
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import django
import httpx
import pytest
from django.conf import settings

ROOT = Path(__file__).parents[2]
BINARY = os.environ.get("COUNTERSIGN", ROOT / "target/debug/countersign")
PASSWORD = "lantern mosaic tide"

settings.configure(
    SECRET_KEY="only for these tests",
    ALLOWED_HOSTS=["localhost"],
    ROOT_URLCONF="test_django",
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
)
django.setup()


def named_params(request):
    """Without the param in which a guard binds the whole call."""
    return {name: value for name, value in request["params"].items() if name != "$call"}


class Dev:
    def __init__(self, env):
        self.env = env
        self.http = httpx.Client(base_url=env["COUNTERSIGN_URL"], trust_env=False)

    def approve(self, request):
        """Does what the page does, and gives the request as the person saw it."""
        headers = {"authorization": f"Bearer {request['url'].partition('#')[2]}"}
        self.http.post("/api/auth-client/reauth/request", headers=headers).raise_for_status()
        # The newest code, since a notice may have been mailed after it.
        mail = "\n".join(letter["text"] for letter in self.http.get("/dev/mail").json()["items"])
        code = re.search(r"code is (\d{6})", mail)[1]
        token = self.http.post("/api/auth-client/reauth/confirm", json={"code": code}, headers=headers).json()
        body = {"reauthToken": token["reauthToken"]}
        answer = self.http.post(f"/api/requests/{request['id']}/approve", json=body, headers=headers)
        return answer.raise_for_status().json()


class Approvers:
    """Gives `refund` a rule that needs one vote of ops and pm, and makes a robot's key for it."""

    def __init__(self, dev):
        self._http = dev.http
        self._sessions = {name: self._sign_in(name) for name in ("admin", "ops", "pm")}
        self._secrets = {}
        for name in "ops", "pm":
            self._secrets[name] = self.guarded("/api/auth-client/factors/totp", {}, name)["secret"]
            self._post("/api/auth-client/factors/totp/confirm", {"code": self._code(name)}, name)
        self.key = self.guarded("/api/admin/keys", {"name": "Job", "kind": "robot", "actions": ["refund"]})["key"]
        rule = {"approvers": ["usr_ops", "usr_pm"], "required": 1}
        self.guarded("/api/stmp/settings", {"approvalRules": {"refund": rule, "update_settings": rule}})

    def vote(self, request, way="approve"):
        params = {"vote": "against"} if way == "reject" else {}
        proof = {"totp": self._code("ops"), "action": "approve_request", "target": request["id"], "params": params}
        return self.guarded(f"/api/requests/{request['id']}/{way}", {}, "ops", proof)

    def statuses(self):
        """Of the requests that they were asked about."""
        return [
            item["status"] for item in self._http.get("/api/requests", headers=self._sessions["ops"]).json()["items"]
        ]

    def guarded(self, path, body, name="admin", proof=None):
        token = self._post("/api/auth-client/reauth/confirm", proof or {"password": PASSWORD}, name)["reauthToken"]
        return self._post(path, {**body, "reauthToken": token}, name)

    def advance(self, seconds):
        now = self._http.post("/dev/clock", json={"advanceSeconds": seconds}).json()["now"]
        return datetime.fromisoformat(now).timestamp()

    def _sign_in(self, name):
        answer = self._http.post("/api/v1/auth/login", json={"email": f"{name}@example.com", "password": PASSWORD})
        return {"authorization": f"Bearer {answer.json()['accessToken']}"}

    def _post(self, path, body, name):
        answer = self._http.post(path, json=body, headers=self._sessions[name])
        assert answer.is_success, answer.text
        return answer.json()

    def _code(self, name):
        """An authenticator app's. It moves the clock one step first, since a code works once."""
        digest = hmac.digest(base64.b32decode(self._secrets[name]), int(self.advance(30) // 30).to_bytes(8), "sha1")
        return f"{(int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF) % 10**6:06}"


@pytest.fixture
def approvers(dev):
    return Approvers(dev)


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


@pytest.fixture
def network(dev):
    """A proxy to `dev`. `meddle` has a list for each kind of call, whose functions stand in for the next such calls.

    Each is given a function that forwards the call, and gives the answer, or None to drop the connection.
    """
    network = SimpleNamespace(meddle={}, calls=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"] or 0))
            kind = "watch" if self.command == "GET" else "spend" if b"requestId" in body else "ask"
            network.calls.append(kind := "cancel" if self.path.endswith("/cancel") else kind)

            def forward():
                headers = {"authorization": self.headers["authorization"]}
                real = dev.http.request(self.command, self.path, content=body, headers=headers)
                return real.status_code, f"retry-after: {real.headers.get('retry-after', 0)}", real.text

            if answer := (network.meddle[kind].pop(0)(forward) if network.meddle.get(kind) else forward()):
                self.wfile.write("HTTP/1.0 {} X\r\n{}\r\n\r\n{}".format(*answer).encode())

        do_GET = do_POST

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        network.url = f"http://127.0.0.1:{server.server_port}"
        yield network
        server.shutdown()
