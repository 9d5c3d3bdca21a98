"""What the roles reach once SAM has had its say. The kinds of item are checked by the Rust tests."""

import pytest

from rig.translation import each


def test_each_function_has_a_role_of_its_own_within_the_boundary(stack, values):
    roles = stack.of_type("IAM::Role")
    used = sorted(function["Role"] for function in stack.of_type("Lambda::Function").values())
    assert used == sorted(f"<{name}.Arn>" for name in roles)
    assert {role.get("PermissionsBoundary") for role in roles.values()} == {values.get("PermissionsBoundaryArn")}


def test_a_role_reaches_only_this_stacks_own_resources(stack, values):
    table, stream, *keys = (
        stack.outputs[name]["Value"] for name in ("TableArn", "StreamArn", "SigningKeyArn", "DataKeyArn")
    )
    indexes = [f"{table}/index/{name}" for name in ("byKind", "byOwner", "byTarget", "byEvent", "byAction")]
    ses = "arn:aws:ses:us-east-1:000000000000"
    own = {
        "logs": ["<Logs.Arn>"],
        "dynamodb": [table, stream, *indexes],
        "secretsmanager": [*keys, values.get("ClerkSecretKeyArn"), values.get("SmtpUrlSecretArn")],
        "sqs": ["<OutboxFailures.Arn>"],
        # Held to one sender by a condition.
        "ses": [f"{ses}:identity/*", f"{ses}:configuration-set/*"],
    }
    for name, function in stack.of_type("Lambda::Function").items():
        grants = stack.grants(name)
        assert [grant for grant in grants if "*" in grant[0] or grant[1] not in own[grant[0].split(":")[0]]] == []
        assert function["LoggingConfig"]["LogGroup"] == "<Logs>"
        assert {action for action, _ in grants if action.startswith("logs:")} == {
            "logs:CreateLogStream",
            "logs:PutLogEvents",
        }
        assert any(resource == stream for _, resource in grants) == (name == "OutboxFunction")


def test_the_outbox_may_do_what_its_trigger_needs(stack):
    [trigger] = stack.of_type("Lambda::EventSourceMapping").values()
    reads = ("DescribeStream", "GetRecords", "GetShardIterator", "ListStreams")
    needed = {(f"dynamodb:{action}", trigger["EventSourceArn"]) for action in reads}
    needed.add(("sqs:SendMessage", trigger["DestinationConfig"]["OnFailure"]["Destination"]))
    assert needed <= stack.grants("OutboxFunction")


def test_a_role_that_may_not_read_credentials_cannot_have_them_returned_by_a_write(plain):
    def on_credentials(statement):
        kinds = statement.get("Condition", {}).get("ForAllValues:StringLike", {}).get("dynamodb:LeadingKeys", [])
        return "CREDENTIALS#*" in kinds

    blind = {}
    for name in plain.of_type("Lambda::Function"):
        statements = [statement for statement in plain.statements(name) if on_credentials(statement)]
        if statements and not any("dynamodb:BatchGetItem" in each(one["Action"]) for one in statements):
            blind[name] = [one["Condition"].get("StringEqualsIfExists") for one in statements]
    assert {"DeleteUserFunction", "ResetFactorsFunction"} <= set(blind)
    assert all(found == [{"dynamodb:ReturnValues": "NONE"}] * len(found) for found in blind.values()), blind


SCHEDULES = {"Outbox": "1 minute", "RequestSweeper": "5 minutes", "Upkeep": "5 minutes"}


@pytest.mark.parametrize(("function", "rate"), SCHEDULES.items())
def test_a_schedule_may_invoke_its_function(stack, function, rate):
    rules = stack.of_type("Events::Rule").items()
    [(name, rule)] = [one for one in rules if one[1]["Targets"][0]["Arn"] == f"<{function}Function.Arn>"]
    assert (rule["ScheduleExpression"], len(rules)) == (f"rate({rate})", len(SCHEDULES))
    allowed = [(one["Principal"], one.get("SourceArn")) for one in stack.of_type("Lambda::Permission").values()]
    assert ("events.amazonaws.com", f"<{name}.Arn>") in allowed
