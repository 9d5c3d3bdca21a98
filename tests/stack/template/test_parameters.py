"""Every parameter has an effect, and what cannot work is refused with its reason."""

import json

import pytest

from rig import ROOT
from rig.manual import commands
from rig.options import APP, CERTIFICATE, DATA_KEY, DIGEST, DOMAIN, EXISTING, OPTIONS, PROVIDER, STREAM, TABLE
from rig.translation import ABSENT, Translation, check_parameters, source

REFUSED = [
    ({"DomainName": "auth.example.com"}, "needs a certificate"),
    ({**DOMAIN, "AllowedOrigins": APP}, "without PasskeyDomain"),
    ({**DOMAIN, "SiteUrl": APP}, "without PasskeyDomain"),
    ({"CertificateArn": CERTIFICATE}, "without DomainName"),
    ({"HostedZoneId": "Z0123456789"}, "without DomainName"),
    ({"CookieDomain": "example.com"}, "refuse cookies"),
    ({"OidcIssuer": "https://id.example.com"}, "needs OidcAudiences"),
    ({"OidcAudiences": "client"}, "need OidcIssuer"),
    ({"OidcJwksUrl": "https://id.example.com/keys"}, "need OidcIssuer"),
    ({"ClerkSecretKeyArn": DATA_KEY}, "need OidcIssuer"),
    ({"OidcTrustEmail": "true"}, "need OidcIssuer"),
    ({"OidcEmailClaim": "mail"}, "need OidcIssuer"),
    ({"OidcSessionClaim": "sub"}, "need OidcIssuer"),
    ({**PROVIDER, "OidcEmailClaim": "user_metadata.email"}, "users can edit"),
    ({**PROVIDER, "OidcSessionClaim": "unsafeMetadata"}, "users can edit"),
    ({"ProxySecretSha256": DIGEST}, "needs ClientIpHeader"),
    ({"ClientIpHeader": "x-forwarded-for"}, "needs ProxySecretSha256"),
    ({"ProxyOrigin": "https://auth.example.com"}, "needs ProxySecretSha256"),
    ({"TrustedProxies": "2"}, "needs ProxySecretSha256"),
    ({**EXISTING, "ExistingStreamArn": ""}, "needs ExistingStreamArn"),
    ({**EXISTING, "ExistingDataKeyArn": ""}, "needs ExistingDataKeyArn"),
    ({"ExistingStreamArn": STREAM}, "needs ExistingTableArn"),
    ({**EXISTING, "ExistingSigningKeyArn": DATA_KEY}, "two secrets"),
    ({**DOMAIN, "DomainName": "https://auth.example.com"}, "must be a host name"),
    ({**DOMAIN, "HostedZoneId": "/hostedzone/Z0123456789"}, "without /hostedzone/"),
    ({"PasskeyDomain": "https://example.com"}, "without https://"),
    ({"AllowedOrigins": f"{APP}/"}, "trailing slash"),
    ({"AllowedOrigins": "*"}, "must be origins"),
    ({"ClientIpHeader": "x-real-ip", "ProxySecretSha256": "the secret itself"}, "SHA-256"),
    ({**EXISTING, "ExistingTableArn": "restored"}, "ARN of a table"),
    ({**EXISTING, "ExistingStreamArn": TABLE}, "table's stream"),
]


@pytest.mark.parametrize(("given", "reason"), REFUSED)
def test_what_cannot_work_is_refused(given, reason):
    with pytest.raises(ValueError, match=reason):
        check_parameters(source(), given)


def test_every_rule_has_a_case():
    for rule in source()["Rules"].values():
        for assertion in rule["Assertions"]:
            assert any(reason in assertion["AssertDescription"] for _, reason in REFUSED), assertion


def test_every_parameter_that_is_not_a_plain_number_has_an_option():
    template = source()
    switches = json.dumps([template["Conditions"], template["Rules"]])
    expected = {
        name
        for name, parameter in template["Parameters"].items()
        if "Default" in parameter and (parameter["Type"] != "Number" or f'"{name}"' in switches)
    }
    assert set(OPTIONS) == expected
    assert all(name in values for name, values in OPTIONS.items())


def test_nothing_refers_to_a_resource_that_is_not_made(stack):
    assert ABSENT not in json.dumps([stack.resources, stack.outputs])
    for resource in stack.raw["Resources"].values():
        depends_on = resource.get("DependsOn", [])
        for other in [depends_on] if isinstance(depends_on, str) else depends_on:
            assert stack.raw["Resources"][other].get("Condition") in (None, resource.get("Condition"))


def test_every_value_that_is_given_reaches_the_stack(stack, values, plain):
    text = json.dumps(stack.resources)
    assert [part for value in values.values() for part in value.split(",") if part not in text] == []
    assert (stack.resources == plain.resources) == (not values)


def test_concurrency_is_reserved_only_when_asked(stack, values):
    reserved = {one.get("ReservedConcurrentExecutions") for one in stack.of_type("Lambda::Function").values()}
    assert reserved == {values.get("ReservedConcurrency")}


def test_what_another_stack_needs_is_exported(stack):
    for name in "ApiUrl", "ApiId", "TableName", "TableArn", "SigningKeyArn", "DataKeyArn", "AlarmTopicArn":
        assert stack.outputs[name]["Export"]["Name"] == f"countersign-{name}"
        assert stack.outputs[name]["Value"]


def test_the_manual_names_every_parameter_output_and_alarm():
    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    stack = Translation(DOMAIN)
    names = [*source()["Parameters"], *stack.outputs, *stack.of_type("CloudWatch::Alarm")]
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_the_manuals_deployment_beside_a_provider_has_passkeys_on_the_applications_pages():
    given = dict(word.split("=") for word in commands("providers.md", "Deploying").split() if "=" in word)
    check_parameters(source(), given)
    for host in given["AllowedOrigins"], given["DomainName"]:
        assert host.endswith("." + given["PasskeyDomain"])
