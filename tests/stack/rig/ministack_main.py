"""Starts MiniStack, made to behave as AWS does where a stack of ours can tell the difference."""

import json
import string

from ministack import app
from ministack.services import apigateway, cloudwatch_logs, dynamodb, iam, lambda_svc, secretsmanager
from ministack.services.cloudformation import changesets, engine, provisioners
from samtranslator.translator import transform as translator


def wrap(owner, name):
    """Replaces a function, in a module or a dict, by one that is handed the original first."""
    members = owner if isinstance(owner, dict) else vars(owner)
    original = members[name]

    def install(replacement):
        members[name] = lambda *arguments, **named: replacement(original, *arguments, **named)

    return install


def give_the_translator_the_parameters():
    """It would otherwise write the defaults into the CORS rules."""
    values = {}

    @wrap(translator, "transform")
    def _(original, template, _nothing, loader):
        return original(template, dict(values), loader)

    @wrap(changesets, "_apply_transforms")
    def _(original, template, given=None, previous=None):
        values.clear()
        values.update(engine._transform_parameters(template, given, previous))
        return original(template, given, previous)


def import_the_openapi_body():
    """SAM puts the routes and the CORS rules there, and MiniStack does not look."""

    def configure(api, properties):
        apigateway._routes[api], apigateway._integrations[api] = {}, {}
        for path, operations in properties["Body"]["paths"].items():
            for method, operation in operations.items():
                integration = {"integrationUri": operation["x-amazon-apigateway-integration"]["uri"]}
                made = json.loads(apigateway._create_integration(api, integration)[2])
                route = {"routeKey": f"{method.upper()} {path}", "target": f"integrations/{made['integrationId']}"}
                apigateway._create_route(api, route)
        # The first release's template yields a bare list. What AWS makes of one is not known.
        cors = properties["Body"]["x-amazon-apigateway-cors"]
        apigateway._apis[api]["corsConfiguration"] = cors if isinstance(cors, dict) else {"allowOrigins": cors}

    handlers = provisioners._RESOURCE_HANDLERS["AWS::ApiGatewayV2::Api"]

    @wrap(handlers, "create")
    def _(original, name, properties, *rest):
        made = original(name, properties, *rest)
        configure(made[0], properties)
        return made

    @wrap(handlers, "update")
    def _(original, api, old, properties, *rest, **named):
        made = original(api, old, properties, *rest, **named)
        configure(made[0], properties)
        return made


def shape_events_as_the_gateway_does():
    """The host that was called, the cookies in a list, and the peer at the end of X-Forwarded-For."""

    @wrap(lambda_svc, "_execute_function_with_config_scope")
    def _(original, function, event, *rest, **named):
        if "routeKey" in event:
            headers, context = event["headers"], event["requestContext"]
            context["domainName"] = headers["host"]
            if "cookie" in headers:
                event["cookies"] = headers.pop("cookie").split("; ")
            chain = [headers.get("x-forwarded-for"), context["http"]["sourceIp"]]
            headers["x-forwarded-for"] = ", ".join(filter(None, chain))
        return original(function, event, *rest, **named)


def respect_deletion_protection():
    """Its CloudFormation would delete a table that its DynamoDB refuses to."""

    @wrap(provisioners._RESOURCE_HANDLERS["AWS::DynamoDB::Table"], "delete")
    def _(original, table, *rest):
        if dynamodb._tables.get(table, {}).get("DeletionProtectionEnabled"):
            raise ValueError(f"{table} is protected against deletion")
        return original(table, *rest)


def refuse_a_log_group_that_exists():
    """Its CloudFormation would replace the group."""

    @wrap(provisioners._RESOURCE_HANDLERS["AWS::Logs::LogGroup"], "create")
    def _(original, name, properties, *rest):
        if properties.get("LogGroupName") in cloudwatch_logs._log_groups:
            raise ValueError(f"{properties['LogGroupName']} already exists")
        return original(name, properties, *rest)


def refer_to_secrets_by_arn():
    """Its `Ref` gives the name, which no policy's `Resource` matches."""
    handlers = provisioners._RESOURCE_HANDLERS["AWS::SecretsManager::Secret"]

    def by_arn(made):
        return made[1]["Arn"], made[1]

    def name_of(arn):
        return secretsmanager._resolve(arn)[0]

    wrap(handlers, "create")(lambda original, *rest: by_arn(original(*rest)))
    wrap(handlers, "update")(lambda original, arn, *rest, **named: by_arn(original(name_of(arn), *rest, **named)))
    wrap(handlers, "delete")(lambda original, arn, *rest: original(name_of(arn), *rest))


def apply_permissions_boundaries():
    """Its IAM knows them, and its CloudFormation does not pass them on."""
    handlers = provisioners._RESOURCE_HANDLERS["AWS::IAM::Role"]

    def bounded(made, properties):
        iam._roles[made[0]]["PermissionsBoundary"] = properties.get("PermissionsBoundary")
        return made

    wrap(handlers, "create")(lambda original, name, new, *rest: bounded(original(name, new, *rest), new))
    wrap(handlers, "update")(lambda original, role, old, new, *rest: bounded(original(role, old, new, *rest), new))


def judge_mail_by_its_sender():
    """It would ask for the right to send as anyone."""

    @wrap(app, "_enforce_ses_v2")
    def _(original, method, path, headers, body, query, request_id):
        if not path.endswith("/outbound-emails"):
            return original(method, path, headers, body, query, request_id)
        sender = json.loads(body)["FromEmailAddress"]
        identity = f"arn:aws:ses:us-east-1:000000000000:identity/{sender}"
        context = {"ses:FromAddress": sender}
        return app._enforce_data_plane("sesv2", "ses:SendEmail", headers, query, request_id, identity, context)


def leave_punctuation_out_of_secrets():
    """A comma would make two short keys of one."""

    @wrap(provisioners, "_sm_secret_string")
    def _(original, properties):
        rules = properties.get("GenerateSecretString", {})
        if rules.get("ExcludePunctuation"):
            properties = {**properties, "GenerateSecretString": {**rules, "ExcludeCharacters": string.punctuation}}
        return original(properties)


def store_alarms_on_expressions():
    """It has no metric maths, so such an alarm is kept under its first metric's name."""

    @wrap(provisioners, "_cw_metric_alarm_record")
    def _(original, name, alarm):
        metrics = [query["MetricStat"]["Metric"] for query in alarm.get("Metrics", []) if "MetricStat" in query]
        return original(name, {**alarm, **metrics[0], "Metrics": None} if metrics else alarm)


if __name__ == "__main__":
    give_the_translator_the_parameters()
    import_the_openapi_body()
    shape_events_as_the_gateway_does()
    respect_deletion_protection()
    refuse_a_log_group_that_exists()
    refer_to_secrets_by_arn()
    apply_permissions_boundaries()
    judge_mail_by_its_sender()
    leave_punctuation_out_of_secrets()
    store_alarms_on_expressions()
    app.main()
