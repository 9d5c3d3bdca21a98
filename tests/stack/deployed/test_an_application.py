"""An application with a key, on a stack whose SiteUrl is that application's own."""

import json
import re
import time

import pyotp

from rig.internet import APP_HOST, DOMAIN
from rig.web import PASSWORD, Client, wait_for

ADMIN = "admin@example.com"
APP = f"https://{APP_HOST}"


def test_actions_are_applied_and_a_request_is_approved_on_the_stacks_own_page(account):
    zone = account.aws("route53").create_hosted_zone(Name="example.com", CallerReference="test")["HostedZone"]["Id"]
    domain = {"DomainName": DOMAIN, "HostedZoneId": zone.removeprefix("/hostedzone/"), "PasskeyDomain": "example.com"}
    stack = account.deploy("countersign", SiteUrl=APP, **domain)
    admin = stack.seed_admin(ADMIN)
    (account.folder / "actions.json").write_text(json.dumps({"actions": {"refund": {"summary": "Refund {target}"}}}))
    account.run(f"countersign apply actions.json --url {stack.url}", ADMIN_EMAIL=ADMIN, ADMIN_PASSWORD=PASSWORD)
    scope = {"name": "Shop", "kind": "app", "actions": ["refund"], "returnOrigins": [APP]}
    key = admin.guarded("/api/admin/keys", scope).json(201)["key"]

    def holding(secret):
        return Client(stack.api.url, stack.api.handlers, {"authorization": f"Bearer {secret}"})

    shop, user = holding(key), {"id": "auth0|7", "email": "kim@example.com"}
    ask = {"action": "refund", "target": 12, "user": user, "session": "one"}
    shop.call("PUT", "/api/app/users/auth0%7C7", {"email": user["email"]}).json()
    request = shop.call("POST", "/api/guard", ask).json(403)["request"]
    page, ticket = request["url"].split("#")
    assert page == f"https://{DOMAIN}/approve/{request['id']}"

    # Chromium cannot read the emulator's mail, so the code for its first passkey is relayed from here.
    person = holding(ticket)
    person.call("POST", "/api/auth-client/reauth/request", {"action": "manage_factors"}).json()
    [mail] = wait_for("the code", lambda: account.mail_to(user["email"]))
    proof = {"code": re.search(r"\b\d{6}\b", mail["BodyText"])[0]}
    token = person.call("POST", "/api/auth-client/reauth/confirm", proof).json()["reauthToken"]
    stack.browse("approval-page", USERS="", REQUEST_URL=request["url"], TOKEN=token)

    assert shop.call("POST", "/api/guard", ask).json()["approvedBy"][0]["method"] == "passkey"
    assert shop.call("GET", f"/api/requests/{request['id']}").json()["status"] == "used"

    other = shop.call("POST", "/api/guard", {**ask, "target": 13}).json(403)["request"]["id"]
    shop.call("DELETE", "/api/app/users/-?id=auth0%7C7").json()
    account.aws("lambda").invoke(FunctionName=stack.resource("RequestSweeperFunction"), Payload=b"{}")
    [record] = admin.call("GET", "/api/admin/audit?event=request.cancelled").json()["items"]
    assert record["details"]["requestId"] == other

    approve_a_robot(account, stack, admin, holding)


def approve_a_robot(account, stack, admin, holding):
    """Its approver's mail passes through the stream twice, and leads to the stack and not to SiteUrl."""
    apps, ids = {}, []
    for email in ("first@example.com", "second@example.com"):
        ids.append(admin.create_user(email))
        [invitation] = wait_for("the invitation", lambda email=email: account.mail_to(email))
        link = {"token": re.search(r"#token=(\w+)", invitation["BodyText"])[1], "password": PASSWORD}
        stack.api.call("POST", "/auth/reset-password", link).json()
        person = stack.api.sign_in(email)
        apps[email] = pyotp.TOTP(person.guarded("/api/auth-client/factors/totp", {}).json()["secret"])
        person.call("POST", "/api/auth-client/factors/totp/confirm", {"code": apps[email].now()}).json()
    key = admin.guarded("/api/admin/keys", {"name": "Job", "kind": "robot", "actions": ["refund"]}).json(201)["key"]
    rule = {"approvers": ids, "required": 1}
    admin.guarded("/api/stmp/settings", {"approvalRules": {"refund": rule, "update_settings": rule}}).json()

    request = holding(key).call("POST", "/api/guard", {"action": "refund", "target": "14"}).json(403)["request"]["id"]
    link = re.compile(rf"https://{re.escape(DOMAIN)}/approve/{request}#(\w+)")
    ticket = wait_for("the link", lambda: link.search("".join(mail["BodyText"] for mail in account.mail_to(email))))[1]
    proof = {"totp": apps[email].at(int(time.time()) + 30)}
    token = holding(ticket).call("POST", "/api/auth-client/reauth/confirm", proof).json()["reauthToken"]
    holding(ticket).call("POST", f"/api/requests/{request}/approve", {"reauthToken": token}).json()
    printed = account.run(f"countersign ask refund --target 14 --url {stack.url}", COUNTERSIGN_KEY=key)
    assert f"Approved by {email}" in printed
