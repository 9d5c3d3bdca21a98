"""An application with a key, on a stack whose SiteUrl is that application's own."""

import json
import re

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
