"""What each operation needs in order to succeed, made through the API and the local-only routes."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pyotp
import requests

PASSWORD = "lantern mosaic tide"
CUSTOM_ACTION = "delete_project"
OWN = "/api/auth-client"
# Any other guarded operation gets its token with a password. Doing without spares two password hashes.
NEED_NO_PASSWORD = {
    *("deleteUser", "deleteUserWithDelete", "changeRole", "setUserStatus", "transferAgency", "deleteAgency"),
    *("changeGeminiConfig", "deleteAccount", "criticalAction", "consumeToken"),
}
# Of the operations that take no token.
NEED_A_PASSWORD = {
    *("signIn", "signInWithCookies", "verifyAdminReauth", "confirmReauth"),
    *("confirmEmailChange", "listFactors", "confirmAuthenticator", "confirmPasskey"),
}

OF_APPLICATIONS = {
    *("guard", "getRequest", "approveRequest", "rejectRequest", "cancelRequest"),
    *("putAppUser", "deleteAppUser", "linkAppUser"),
}


class Api:
    def __init__(self, url: str) -> None:
        self.url = url
        self._http = requests.Session()
        self._http.trust_env = False

    def send(
        self, method: str, path: str, body: object = None, headers: dict[str, str] | None = None
    ) -> requests.Response:
        self._http.cookies.clear()
        return self._http.request(method, self.url + path, json=body, headers=headers, timeout=30)

    def call(self, method: str, path: str, body: object = None, headers: dict[str, str] | None = None) -> Any:
        """The body of an answer that must be a success."""
        answer = self.send(method, path, body, headers)
        if not answer.ok:
            raise RuntimeError(f"While staging, {method} {path} answered {answer.status_code} {answer.text}")
        return answer.json()

    def mailed(self, address: str, pattern: str) -> str:
        letters = (letter for letter in self.call("GET", "/dev/mail")["items"] if letter["to"] == address)
        return str(re.findall(pattern, next(letters)["text"])[0])


@dataclass
class Person:
    api: Api
    id: str
    email: str
    refresh_token: str
    headers: dict[str, str]
    credential: dict[str, str]

    def call(self, method: str, path: str, body: object = None) -> Any:
        return self.api.call(method, path, body, self.headers)

    def token(self, intent: dict[str, object] | None = None) -> str:
        return str(self.call("POST", f"{OWN}/reauth/confirm", {**self.credential, **(intent or {})})["reauthToken"])

    def sudo(self, path: str, body: Mapping[str, object]) -> Any:
        """Follows the challenge, which works whatever the settings have become."""
        challenge = self.api.send("POST", path, body, self.headers).json()["challenge"]
        token = self.token({part: challenge[part] for part in ("action", "target", "params")})
        return self.call("POST", path, {**body, "reauthToken": token})

    def begin_authenticator(self) -> str:
        """The code that finishes it."""
        return pyotp.TOTP(self.sudo(f"{OWN}/factors/totp", {})["secret"]).now()

    def add_authenticator(self) -> str:
        added = self.call("POST", f"{OWN}/factors/totp/confirm", {"code": self.begin_authenticator()})
        self.credential = {"recoveryCode": added["recoveryCodes"][0]}
        return str(added["id"])


@dataclass
class Staged:
    headers: dict[str, str]
    # By the name of a field or a parameter.
    values: dict[str, str] = field(default_factory=dict)
    token: str | None = None


class Stage:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._numbers = itertools.count()
        # No generated request carries this session.
        self._keeper = self._person("super_admin", has_password=True)
        self._settings = self._keeper.call("GET", "/api/stmp/settings")
        self._settings["customActions"] = {CUSTOM_ACTION: {"permission": None, "summary": "Delete {target}"}}
        self._mails = self._keeper.call("GET", "/api/stmp/events")["items"]
        self.restore_settings()

    def restore_settings(self) -> None:
        """Undoes a generated change, which could rule out the ways in which tokens and codes are got here."""
        if self._keeper.call("GET", "/api/stmp/settings") != self._settings:
            self._keeper.sudo("/api/stmp/settings", self._settings)
        for mail, first in zip(self._keeper.call("GET", "/api/stmp/events")["items"], self._mails, strict=True):
            if mail != first:
                template = {**first["template"], "html": ""}
                change = {"eventKey": first["eventKey"], "active": True, "template": template}
                self._keeper.sudo("/api/stmp/events", change)

    def prepare(self, operation: str, path: str, is_guarded: bool) -> Staged:
        """A new caller, so that neither a sign-out nor a guess limit outlasts the request that caused it."""
        if operation in OF_APPLICATIONS:
            return self._request(operation)
        # A super admin may do everything but close their own account.
        role = "user" if is_guarded and path.startswith(OWN) else "super_admin"
        has_password = operation not in NEED_NO_PASSWORD if is_guarded else operation in NEED_A_PASSWORD
        caller = self._person(role, has_password=has_password)
        values = self._values(operation, caller, is_guarded)
        return Staged(caller.headers, values, caller.token() if is_guarded else None)

    def _values(self, operation: str, caller: Person, is_guarded: bool) -> dict[str, str]:
        match operation:
            case "signIn" | "signInWithCookies":
                caller.headers = {"origin": self._api.url}
                return {"email": caller.email, "password": PASSWORD}
            case "refresh":
                return {"refreshToken": caller.refresh_token}
            case "refreshCookies":
                cookies = self._api.send("POST", "/dev/sign-in", {"email": caller.email}).cookies
                header = "; ".join(f"{cookie.name}={cookie.value}" for cookie in cookies)
                caller.headers = {"cookie": header, "origin": self._api.url}
            case "endSession":
                return {"id": caller.call("GET", "/auth/sessions")["items"][0]["id"]}
            case "forgotPassword":
                return {"email": caller.email}
            case "validateResetToken" | "validateResetTokenInBody" | "resetPassword":
                email = self._person("user", has_password=True).email
                self._api.call("POST", "/auth/forgot-password", {"email": email})
                return {"token": self._api.mailed(email, r"#token=(\w+)")}
            case "verifyAdminReauth" | "confirmReauth":
                return {"password": PASSWORD}
            case "consumeToken":
                return {"action": CUSTOM_ACTION}
            case "changePassword":
                return {"currentPassword": PASSWORD}
            case "startEmailChange":
                return {"currentEmail": caller.email, "password": PASSWORD, "newEmail": self._address()}
            case "confirmEmailChange":
                email = self._address()
                change = {"currentEmail": caller.email, "password": PASSWORD, "newEmail": email}
                caller.sudo(f"{OWN}/change-email/start", change)
                return {"code": self._api.mailed(email, r"\b\d{6}\b")}
            case "confirmAuthenticator":
                return {"code": caller.begin_authenticator()}
            case "confirmPasskey":
                caller.sudo(f"{OWN}/factors/passkeys", {})
            case "listFactors" | "renewRecoveryCodes" | "removeFactor":
                return {"id": caller.add_authenticator()}
            case "resetFactors":
                user = self._person("user", has_password=True)
                user.add_authenticator()
                return {"userId": user.id}
            case "deleteUser" | "deleteUserWithDelete" | "changeRole" | "setUserStatus":
                return {"userId": self._person("user").id, "role": "pm"}
            case "revokeKey":
                return {"id": self._key()["id"]}
            case "createUser":
                return {"email": self._address(), "role": "tech"}
            case "inviteAgain":
                return {"id": self._keeper.sudo("/api/admin/users", {"email": self._address(), "role": "user"})["id"]}
            case "getUser" | "editUser" | "createAgency" | "getPerson" | "listUserSessions":
                return {"id": caller.id, "ownerId": caller.id}
            case "getAgency" | "editAgency" | "transferAgency" | "deleteAgency":
                agency = caller.call("POST", "/api/admin/agencies", {"name": "North Studio"})
                return {"id": agency["id"], "newOwnerId": self._keeper.id}
            case "listUsers" | "listAudit":
                path = "/api/admin/users" if operation == "listUsers" else "/api/admin/audit"
                return {"cursor": caller.call("GET", f"{path}?limit=1")["nextCursor"]}
            case _ if is_guarded:
                # Most actions name a user in the body or an agency in the path, and so need no case here.
                agency = self._keeper.call("POST", "/api/admin/agencies", {"name": "North Studio"})
                return {"userId": self._person("user").id, "id": agency["id"]}
        return {}

    def _key(self) -> Any:
        """Of a new name, so that its users have no history."""
        key = {"name": self._address(), "kind": "app", "actions": [CUSTOM_ACTION]}
        return self._keeper.sudo("/api/admin/keys", key)

    def _request(self, operation: str) -> Staged:
        """The one that the file's example asks for."""
        backend = {"authorization": f"Bearer {self._key()['key']}"}
        # The example of `guard` has this address, and is refused if the user has another.
        email = "kim@example.com" if operation == "guard" else self._address()
        ask = {"action": CUSTOM_ACTION, "target": 7, "user": {"id": 42, "email": email}, "session": "a-session"}
        request = self._api.send("POST", "/api/guard", ask, backend).json()["request"]
        if operation.endswith("AppUser"):
            return Staged(backend, {"id": "42"})
        page = {"authorization": f"Bearer {request['url'].partition('#')[2]}"}
        self._api.call("POST", f"{OWN}/reauth/request", {}, page)
        code = self._api.mailed(email, r"\b\d{6}\b")
        token = self._api.call("POST", f"{OWN}/reauth/confirm", {"code": code}, page)["reauthToken"]
        if operation == "guard":
            self._api.call("POST", f"/api/requests/{request['id']}/approve", {"reauthToken": token}, page)
        if operation in {"approveRequest", "rejectRequest"}:
            return Staged(page, {"id": request["id"]}, token)
        return Staged(backend, {"id": request["id"], "action": CUSTOM_ACTION})

    def _person(self, role: str, *, has_password: bool = False) -> Person:
        email = self._address()
        password = {"password": PASSWORD} if has_password else {}
        made = self._api.call("POST", "/dev/accounts", {"email": email, "role": role, **password})
        headers = {"authorization": f"Bearer {made['accessToken']}"}
        return Person(self._api, made["id"], email, made["refreshToken"], headers, password or {"confirmEmail": email})

    def _address(self) -> str:
        return f"staged{next(self._numbers)}@example.com"
