"""One set of data through a stack's life: made by the last release, updated, restored, and handed to a new stack.

Each stage is a fixture that builds on the one before, so a test can be run alone.
"""

import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
from botocore.exceptions import ClientError

from rig import BINARIES, RELEASED_TEMPLATES
from rig.account import Stack
from rig.internet import APP_HOST
from rig.manual import commands
from rig.web import wait_for

NAME, ADMIN, GEMINI_KEY = "countersign", "admin@example.com", "a-key-that-only-the-data-key-opens"
LISTS = ("/api/admin/users", "/api/admin/agencies", "/api/stmp/settings", "/api/admin/gemini-config")


class Data:
    def __init__(self, stack):
        self.admin = stack.seed_admin(ADMIN)
        owner = self.admin.create_user("zoë@example.com")
        self.admin.call("POST", "/api/admin/agencies", {"name": "Nørd", "ownerId": owner}).json(201)
        self.admin.guarded("/api/stmp/settings", {"otpTtlSeconds": 123}).json()
        self.admin.guarded("/api/admin/gemini-config", {"model": "a-model", "apiKey": GEMINI_KEY}).json()
        self.lists = [self.admin.call("GET", path).json() for path in LISTS]
        self.trail = self.admin.call("GET", "/api/admin/audit").json()["items"]

    def assert_whole_in(self, stack):
        """Through a session that was opened before, and with mail flowing from this table's stream."""
        admin = stack.account.internet.client(stack.url)
        admin.headers = self.admin.headers
        assert [admin.call("GET", path).json() for path in LISTS] == self.lists
        newest = self.trail[0]["time"]
        assert admin.call("GET", f"/api/admin/audit?to={newest}").json()["items"] == self.trail
        command = f"countersign gemini-config --table {stack.table}"
        assert GEMINI_KEY in stack.account.run(command, DATA_KEY_SECRET_ARN=stack.outputs["DataKeyArn"])
        earlier = len(stack.account.mail_to(ADMIN))
        admin.call("POST", "/api/auth-client/reauth/request", {}).json()
        wait_for("a code", lambda: len(stack.account.mail_to(ADMIN)) > earlier)


def keys(stack):
    secrets = stack.account.aws("secretsmanager")
    return [
        secrets.get_secret_value(SecretId=stack.outputs[name])["SecretString"]
        for name in ("SigningKeyArn", "DataKeyArn")
    ]


@pytest.fixture(scope="module")
def first(account):
    """A stack of the first release's template, and what smoke says of its CORS rules."""
    account.build(RELEASED_TEMPLATES[0])
    return account.deploy(NAME, AllowedOrigins=f"https://{APP_HOST}").smoke(
        f"--origin https://{APP_HOST}", succeeds=False
    )


@pytest.fixture(scope="module")
def released(account, first):
    account.build(RELEASED_TEMPLATES[-1], Path(os.environ.get("RELEASED_BINARIES") or BINARIES).resolve())
    stack = account.deploy(NAME)
    return stack, Data(stack), keys(stack)


@pytest.fixture(scope="module")
def updated(account, released):
    account.build()
    return account.deploy(NAME)


@pytest.fixture(scope="module")
def restored(account, updated):
    variables = {"TABLE": updated.table, "DATA_KEY_ARN": updated.outputs["DataKeyArn"]}
    account.run(
        commands("operating.md", "Restoring to an earlier time"),
        TIME=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        **variables,
    )
    return Stack(account, NAME)


def test_smoke_finds_the_cors_rules_that_the_first_template_lost(first):
    assert f"https://{APP_HOST} is not given `access-control-allow-headers" in first


def test_an_update_keeps_the_table_the_secrets_and_the_data(account, released, updated):
    before, data, held = released
    assert before.outputs.items() <= updated.outputs.items()
    assert keys(updated) == held
    data.assert_whole_in(updated)
    with pytest.raises(ClientError, match="protect"):
        account.aws("dynamodb").delete_table(TableName=updated.table)


def test_the_upkeep_prepares_an_updated_stacks_accounts_for_searches(account, released, updated):
    answer = account.aws("lambda").invoke(FunctionName=updated.resource("UpkeepFunction"), Payload=b"{}")
    assert "FunctionError" not in answer, answer["Payload"].read()
    state = account.aws("dynamodb").get_item(TableName=updated.table, Key={"pk": {"S": "UPKEEP#stack"}})
    assert state["Item"]["isComplete"] == {"BOOL": True}
    for query in ("q=zoe", "role=user&status=invited"):
        found = released[1].admin.call("GET", f"/api/admin/users?{query}").json()["items"]
        assert [user["email"] for user in found] == ["zoë@example.com"], query


def test_smoke_passes_without_a_domain_and_warns_of_the_other_site(updated):
    warnings = [line for line in updated.smoke().splitlines() if not line.startswith("ok ")]
    assert [line.startswith("warn ") and "DomainName" in line for line in warnings] == [True, True], warnings


def test_a_restore_that_fails_deploys_nothing(account, updated):
    script = commands("operating.md", "Restoring to an earlier time")
    variables = {
        "TABLE": "no-such-table",
        "TIME": "2026-12-21T09:30:00Z",
        "DATA_KEY_ARN": updated.outputs["DataKeyArn"],
    }
    # As in a terminal, which goes on after a failure.
    said = account.run(f"set +e; {script}", succeeds=False, **variables)
    assert "TableNotFoundException" in said
    assert "Deploying" not in said


def test_the_manuals_restore_moves_the_stack_to_a_whole_and_protected_table(account, released, updated, restored):
    assert restored.table != updated.table
    assert restored.url == updated.url
    assert updated.table in account.tables()
    released[1].assert_whole_in(restored)
    dynamodb, table = account.aws("dynamodb"), {"TableName": restored.table}
    assert dynamodb.describe_table(**table)["Table"]["DeletionProtectionEnabled"]
    assert dynamodb.describe_time_to_live(**table)["TimeToLiveDescription"]["AttributeName"] == "ttl"
    backups = dynamodb.describe_continuous_backups(**table)["ContinuousBackupsDescription"]
    assert backups["PointInTimeRecoveryDescription"]["PointInTimeRecoveryStatus"] == "ENABLED"


def test_an_update_that_forgets_the_restored_table_is_rolled_back(account, released, restored):
    tables = account.tables()
    # As from a pipeline that gives every parameter, and was never told of the restore.
    forgotten = {name: "\\'\\'" for name in ("ExistingTableArn", "ExistingStreamArn", "ExistingDataKeyArn")}
    for also in {}, {"DataChange": "\\'\\'"}:
        account.deploy(NAME, succeeds=False, **forgotten, **also)
        events = account.aws("cloudformation").describe_stack_events(StackName=NAME)["StackEvents"]
        assert any("needs-a-new-DataChange" in event.get("ResourceStatusReason", "") for event in events)
        assert account.status(NAME) == "UPDATE_ROLLBACK_COMPLETE"
        assert account.tables() == tables
    released[1].assert_whole_in(restored)


def test_a_new_stack_takes_over_what_a_deleted_one_left(account, released, updated, restored):
    account.run(f"sam delete --stack-name {NAME} --no-prompts")
    assert account.aws("lambda").list_functions()["Functions"] == []
    # The table that the first stack made itself.
    existing = {
        f"Existing{name}": updated.outputs[name] for name in ("TableArn", "StreamArn", "SigningKeyArn", "DataKeyArn")
    }
    stack = account.deploy(NAME, **existing)
    assert account.tables() == {updated.table, restored.table}
    assert keys(stack) == released[2]
    released[1].assert_whole_in(stack)
