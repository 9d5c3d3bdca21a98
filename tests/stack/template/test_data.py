"""The table and the secrets outlive updates, and can be given to a stack."""

import pytest

from rig import RELEASED_TEMPLATES
from rig.options import APP, EVERYTHING, EXISTING, OPTIONS, PROXY
from rig.translation import Translation, check_parameters, source

KEPT = ("Table", "SigningKey", "DataKey", "Logs")
# Any other change to these four replaces one, empties it, or gives a secret a new value.
CHANGED_IN_PLACE = {"DeletionProtectionEnabled", "Description", "GlobalSecondaryIndexes", "AttributeDefinitions"}

released_templates = pytest.mark.parametrize("released", RELEASED_TEMPLATES, ids=lambda path: path.name)


def test_data_is_retained_but_for_a_failed_first_deployment(stack, values):
    for name in stack.resources.keys() & {*KEPT, "AccessLogs"}:
        assert stack.resources[name]["DeletionPolicy"] == "RetainExceptOnCreate"
        assert stack.resources[name]["UpdateReplacePolicy"] == "Retain"
    for table in stack.of_type("DynamoDB::Table").values():
        assert table["DeletionProtectionEnabled"] is ("DeletionProtection" not in values)
        assert table["PointInTimeRecoverySpecification"]["PointInTimeRecoveryEnabled"] is True


def test_a_protected_table_is_made_after_a_role_and_the_domain(stack):
    if "Table" in stack.resources:
        last = next((f"<{name}>" for name in ("DomainRecord", "Domain") if name in stack.resources), "")
        assert stack.resources["Table"]["Metadata"]["MadeAfter"] == last
        assert "AWS::IAM::Role" in [stack.resources[name]["Type"] for name in stack.resources["Table"]["DependsOn"]]


@pytest.mark.parametrize("made", ["Table", "DataKey"])
def test_a_change_between_what_is_given_and_what_is_made_collides_unless_it_is_confirmed(plain, made):
    def name(stack, kind):
        return stack[f"{kind}{made}Marker"]["LogGroupName"]

    assert f"Own{made}Marker" in plain.resources[made]["DependsOn"]
    assert name(Translation(EXISTING), "Given") == name(plain, "Own")
    assert name(Translation({**EXISTING, "DataChange": "restore-1"}), "Given") != name(plain, "Own")


def test_what_exists_is_used_everywhere_and_not_made_again(stack, values):
    table = values.get("ExistingTableArn", "/<Table>").split("/")[1]
    signing, data = values.get("ExistingSigningKeyArn", "<SigningKey>"), values.get("ExistingDataKeyArn", "<DataKey>")
    made = {**stack.of_type("DynamoDB::Table"), **stack.of_type("SecretsManager::Secret")}
    assert {f"<{name}>" for name in made} == {one for one in (table, signing, data) if one.startswith("<")}
    names = ("TABLE_NAME", "SIGNING_KEY_SECRET_ARN", "DATA_KEY_SECRET_ARN")
    assert {tuple(one[name] for name in names) for one in stack.variables().values()} == {(table, signing, data)}
    assert [stack.outputs[name]["Value"] for name in ("TableName", "SigningKeyArn", "DataKeyArn")] == [
        table,
        signing,
        data,
    ]
    [trigger] = stack.of_type("Lambda::EventSourceMapping").values()
    assert trigger["EventSourceArn"] == values.get("ExistingStreamArn", "<Table.StreamArn>")


@released_templates
def test_an_update_replaces_neither_table_nor_secrets(released, plain):
    before = Translation(path=released)
    for name in KEPT:
        assert plain.resources[name]["Type"] == before.resources[name]["Type"]
        changed = {key for key in {*before[name], *plain[name]} if before[name].get(key) != plain[name].get(key)}
        assert changed <= CHANGED_IN_PLACE, name
    # Its address is in people's bookmarks and passkeys.
    assert plain.resources["Api"]["Type"] == before.resources["Api"]["Type"]


@released_templates
def test_an_update_adds_at_most_one_index_and_changes_none(released, plain):
    before, after = Translation(path=released)["Table"], plain["Table"]
    for key in "GlobalSecondaryIndexes", "AttributeDefinitions":
        assert [one for one in before[key] if one not in after[key]] == []
    assert len(after["GlobalSecondaryIndexes"]) <= len(before["GlobalSecondaryIndexes"]) + 1


@released_templates
def test_parameters_outputs_and_routes_stay(released, plain):
    before, old, new = Translation(path=released), source(released)["Parameters"], source()["Parameters"]
    for name, parameter in old.items():
        assert [new[name].get(key) for key in ("Type", "Default")] == [
            parameter.get(key) for key in ("Type", "Default")
        ]
    assert all("Default" in new[name] for name in new.keys() - old.keys())
    assert {name: plain.outputs[name]["Value"] for name in before.outputs} == {
        name: output["Value"] for name, output in before.outputs.items()
    }
    assert before.routes <= plain.routes


@released_templates
def test_values_that_worked_are_still_taken(released):
    old = source(released)["Parameters"]
    behind_a_proxy = {"CookieDomain": ".Example.com", "PasskeyDomain": "example.com"}
    for values in [
        *(values for values in OPTIONS.values() if values.keys() <= old.keys()),
        {name: value for name, value in EVERYTHING.items() if name in old} | PROXY,
        {**behind_a_proxy, "SiteUrl": APP},
        {**behind_a_proxy, "AllowedOrigins": APP},
        {"PasskeyDomain": "a1b2c3.execute-api.us-east-1.amazonaws.com"},
    ]:
        assert values.items() <= {(name, one["Value"]) for name, one in check_parameters(source(), values).items()}
