"""The stack that the manual's first command makes, used as an adopter uses it."""

import hashlib
import json
import re

import pytest

from rig.account import SENDER, Stack
from rig.internet import APP_HOST, DOMAIN
from rig.manual import commands
from rig.translation import Translation
from rig.web import PASSWORD, wait_for

DELETE_USER = "/api/admin/delete-user"
ADMIN = "admin@example.com"


@pytest.fixture(scope="module")
def zone(account):
    made = account.aws("route53").create_hosted_zone(Name="example.com", CallerReference="test")
    return made["HostedZone"]["Id"].removeprefix("/hostedzone/")


@pytest.fixture(scope="module")
def stack(account, zone):
    account.run(commands("deploying.md", "Deploying").replace("Z0123456789ABCDEFGHIJ", zone))
    return Stack(account, "countersign")


@pytest.fixture(scope="module")
def admin(stack):
    return stack.seed_admin(ADMIN)


def test_the_domain_has_a_certificate_and_a_record_and_the_alarms_exist(account, stack, zone):
    assert stack.url == f"https://{DOMAIN}"
    [served] = account.aws("apigatewayv2").get_domain_name(DomainName=DOMAIN)["DomainNameConfigurations"]
    certificate = account.aws("acm").describe_certificate(CertificateArn=served["CertificateArn"])["Certificate"]
    assert certificate["DomainName"] == DOMAIN
    records = account.aws("route53").list_resource_record_sets(HostedZoneId=zone)["ResourceRecordSets"]
    aliases = {
        one["Name"].rstrip("."): one["AliasTarget"]["DNSName"].rstrip(".") for one in records if one["Type"] == "A"
    }
    assert aliases == {DOMAIN: stack.outputs["DomainTarget"]}
    alarms = account.aws("cloudwatch").describe_alarms()["MetricAlarms"]
    assert len(alarms) == len(Translation().of_type("CloudWatch::Alarm"))


def test_an_admin_is_challenged_deletes_a_user_and_is_refused_the_replay(admin):
    body = {"userId": admin.create_user("sam@example.com")}
    token = admin.token(DELETE_USER, body)
    assert admin.call("POST", DELETE_USER, body, x_reauth_token=token).json()["deleted"] is True
    assert admin.call("POST", DELETE_USER, body, x_reauth_token=token).json(403)["error"] == "reauth_token_used"
    assert admin.call("GET", f"/api/admin/users/{body['userId']}").status == 404


def test_a_code_and_a_link_arrive_through_the_stream_and_ses(account, admin):
    body = {"userId": admin.create_user("robin@example.com")}
    [invitation] = wait_for("the invitation", lambda: account.mail_to("robin@example.com"))
    assert f"https://{DOMAIN}/reset-password#token=" in invitation["BodyText"]

    admin.call("POST", "/api/auth-client/reauth/request", admin.challenge(DELETE_USER, body)).json()
    [mail] = wait_for("the code", lambda: account.mail_to(ADMIN))
    assert mail["Source"] == SENDER
    proof = {"code": re.search(r"\b\d{6}\b", mail["BodyText"])[0]}
    token = admin.call("POST", "/api/auth-client/reauth/confirm", proof).json()["reauthToken"]
    assert admin.call("POST", DELETE_USER, body, x_reauth_token=token).json()["deleted"] is True


def test_a_monitor_gets_the_consoles_page_with_head(admin):
    get, head = (admin.call(method, "/") for method in ("GET", "HEAD"))
    assert (head.status, head.body, head.headers["etag"]) == (200, b"", get.headers["etag"])


def test_smoke_passes_without_a_warning(stack):
    said = stack.smoke(f"--origin https://{APP_HOST}")
    assert all(line.startswith("ok ") for line in said.splitlines()), said
    for note in f"origins: https://{APP_HOST}", f"cookies: for {DOMAIN} alone", "pages: example.com":
        assert note in said


def test_chromium_deletes_a_user_from_a_page_on_another_origin(stack, admin):
    users = [admin.create_user(f"user{number}@example.com") for number in range(2)]
    other = admin.guarded("/api/admin/users", {"email": "ops@example.com", "role": "admin"}).json(201)["email"]
    [invitation] = wait_for("the invitation", lambda: stack.account.mail_to(other))
    link = {"token": re.search(r"#token=(\w+)", invitation["BodyText"])[1], "password": PASSWORD}
    stack.api.call("POST", "/auth/reset-password", link).json()

    stack.browse("other-origin", APP_URL=f"https://{APP_HOST}", ADMIN=other, USERS=",".join(users))
    assert [admin.call("GET", f"/api/admin/users/{user}").status for user in users] == [404, 404]


def test_a_write_that_iam_refuses_is_recorded_and_logged_as_our_failure(account, stack, admin):
    body = {"userId": admin.create_user("kept@example.com")}
    token, iam = admin.token(DELETE_USER, body), account.aws("iam")
    policy = {"RoleName": stack.resource("DeleteUserFunctionRole"), "PolicyName": "deny"}
    denial = {"Effect": "Deny", "Action": "dynamodb:DeleteItem", "Resource": "*"}
    iam.put_role_policy(**policy, PolicyDocument=json.dumps({"Version": "2012-10-17", "Statement": [denial]}))
    refusal = admin.call("POST", DELETE_USER, body, x_reauth_token=token)
    iam.delete_role_policy(**policy)

    assert refusal.json(403)["error"] == "reauth_token_unverified"
    records = admin.call("GET", f"/api/admin/audit?target={body['userId']}&limit=1").json()["items"]
    assert records[0]["event"] == "server.write_refused"
    # The alarm's filter looks for this in a line's `cause`.
    word = re.fullmatch(r'\{ \$\.cause = "\*(\w+)\*" \}', Translation()["AccessDeniedFilter"]["FilterPattern"])[1]
    [line] = wait_for(
        "the log line", lambda: [one for one in stack.log() if one.get("requestId") == refusal.json(403)["requestId"]]
    )
    assert word in line["cause"]
    assert admin.call("POST", DELETE_USER, body, x_reauth_token=token).status == 200


def test_an_update_adds_a_proxy_and_a_boundary(account, stack, admin):
    secret = "0d4f1c6b9e2a47d8b35c7e90a1f6d2c4"
    allowed = {
        "Effect": "Allow",
        "Action": ["dynamodb:*", "logs:*", "secretsmanager:*", "ses:*", "sqs:*"],
        "Resource": "*",
    }
    document = json.dumps({"Version": "2012-10-17", "Statement": [allowed]})
    boundary = account.aws("iam").create_policy(PolicyName="boundary", PolicyDocument=document)["Policy"]["Arn"]
    updated = account.deploy(
        stack.name,
        ClientIpHeader="x-forwarded-for",
        ProxySecretSha256=hashlib.sha256(secret.encode()).hexdigest(),
        PermissionsBoundaryArn=boundary,
    )
    assert updated.outputs == stack.outputs
    role = account.aws("iam").get_role(RoleName=stack.resource("DirectoryFunctionRole"))["Role"]
    assert role["PermissionsBoundary"]["PermissionsBoundaryArn"] == boundary
    for proof, address in (secret, "192.0.2.1"), ("a guess", "127.0.0.1"):
        seen = admin.call(
            "GET", "/api/admin/deployment", x_forwarded_for="203.0.113.66, 192.0.2.1", x_countersign_proxy=proof
        )
        assert seen.json()["clientAddress"] == address
