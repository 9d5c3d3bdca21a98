"""What API Gateway is given, and that `countersign dev` does the same."""

import json
import re
import subprocess

import pytest

from rig import BINARIES, RELEASED_TEMPLATES
from rig.options import APP, CERTIFICATE, DOMAIN, OPTIONS
from rig.translation import Translation
from rig.web import Client

OWN_ADDRESS = "https://<Api>.execute-api.us-east-1.amazonaws.com"


def test_the_cors_rules_survive_translation(stack, values):
    origins = values.get("AllowedOrigins") or (APP if "SiteUrl" in values else "")
    if not origins:
        assert stack.cors == {"allowOrigins": ["https://none.invalid"]}
        return
    assert stack.cors["allowOrigins"] == origins.split(",")
    assert stack.cors["allowCredentials"] is True
    # A browser sends HEAD whether or not it is listed, and never holds an application's key.
    for_browsers = {method for method, path in stack.routes if not path.startswith("/api/app/")}
    assert set(stack.cors["allowMethods"]) == for_browsers - {"HEAD"}
    assert {"authorization", "content-type", "x-reauth-token", "x-view-as"} <= set(stack.cors["allowHeaders"])
    assert {"retry-after", "www-authenticate"} <= set(stack.cors["exposeHeaders"])


def test_these_checks_can_see_rules_that_were_lost():
    assert Translation({"AllowedOrigins": APP}, RELEASED_TEMPLATES[0]).cors == [APP]


def test_links_and_outputs_name_the_address_that_people_use(stack, values):
    address = f"https://{values['DomainName']}" if "DomainName" in values else OWN_ADDRESS
    assert stack.outputs["ApiUrl"]["Value"] == address
    variables = stack.variables()
    assert variables.pop("OutboxFunction")["SITE_URL"] == values.get("SiteUrl", address)
    # The others cannot name the API that names them, and take its host from each request.
    assert {one["SITE_URL"] for one in variables.values()} == {values.get("SiteUrl", address.removeprefix(OWN_ADDRESS))}


@pytest.mark.parametrize(
    ("given", "certificate", "has_record"),
    [
        (DOMAIN, CERTIFICATE, False),
        (OPTIONS["HostedZoneId"], "<Certificate>", True),
        ({**DOMAIN, **OPTIONS["HostedZoneId"]}, CERTIFICATE, True),
    ],
)
def test_a_domain_gets_its_certificate_its_mapping_and_its_record(given, certificate, has_record):
    stack = Translation(given)
    assert stack["Domain"]["DomainNameConfigurations"][0]["CertificateArn"] == certificate
    assert ("Certificate" in stack.resources) == (certificate != CERTIFICATE)
    [stage] = stack.of_type("ApiGatewayV2::Stage")
    assert stack["DomainMapping"] == {"DomainName": "<Domain>", "ApiId": "<Api>", "Stage": f"<{stage}>"}
    targets = [record["AliasTarget"]["DNSName"] for record in stack.of_type("Route53::RecordSet").values()]
    assert targets == [stack.outputs["DomainTarget"]["Value"]] * has_record


@pytest.fixture
def dev(request):
    """`countersign dev` with the variables that the translated template gives a function, and that translation."""
    stack = Translation(request.param)
    variables = {name: stack.variables()["AuthFunction"][name] for name in ("ALLOWED_ORIGINS", "SITE_URL")}
    command = [BINARIES / "countersign", "dev", "--port", "0", "--json"]
    environment = {**variables, "AWS_EC2_METADATA_DISABLED": "true"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        try:
            yield Client(json.loads(process.stdout.readline())["url"]), stack
        finally:
            process.kill()


SITE = {"SiteUrl": "https://site.example.com/admin"}


@pytest.mark.parametrize("dev", [{}, {"AllowedOrigins": APP}, SITE, {"AllowedOrigins": APP, **SITE}], indirect=True)
def test_dev_answers_other_origins_as_the_translated_rules_say(dev):
    client, stack = dev
    rules = {
        "access-control-" + re.sub("[A-Z]", r"-\g<0>", name).lower(): (
            ",".join(value) if isinstance(value, list) else json.dumps(value)
        )
        for name, value in stack.cors.items()
    }
    del rules["access-control-allow-origins"]
    for origin in APP, "https://site.example.com", "https://app.example.com.example.net":
        for method in "OPTIONS", "GET":
            headers = client.call(method, "/auth/me", origin=origin, access_control_request_method="GET").headers
            expected = {"access-control-allow-origin": origin, **rules}
            if method == "GET":
                expected = {
                    name: one for name, one in expected.items() if not name.endswith(("ods", "w-headers", "age"))
                }
            found = {name.lower(): value for name, value in headers.items() if "access-control" in name.lower()}
            assert found == (expected if origin in stack.cors["allowOrigins"] else {}), (method, origin)


@pytest.mark.parametrize("dev", [{}], indirect=True)
def test_dev_routes_what_the_translated_api_routes_and_no_more(dev):
    client, stack = dev
    patterns = [(method, re.sub(r"\{\w+\}", "[^/]+", path)) for method, path in stack.routes]
    for path in {re.sub(r"\{\w+\}", "sample", path) for _, path in stack.routes}:
        for method in "GET", "POST", "PUT", "PATCH", "DELETE":
            is_routed = any(method == routed and re.fullmatch(pattern, path) for routed, pattern in patterns)
            assert (b"no such route" not in client.call(method, path).body) == is_routed, (method, path)


def test_the_approval_page_is_never_at_the_sites_address(stack, values):
    own = values.get("ProxyOrigin") or ("DomainName" in values and f"https://{values['DomainName']}") or ""
    origins = {function: one["PAGE_ORIGIN"] for function, one in stack.variables().items()}
    # It writes approvers' links, and has no request to take an address from.
    assert origins.pop("OutboxFunction") == (own or OWN_ADDRESS)
    assert set(origins.values()) == {own}
