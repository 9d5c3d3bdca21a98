//! The example's binary, its table and its role, beside a local stack.

use std::path::Path;
use std::sync::LazyLock;

use countersign_cli::sample_event;
use countersign_tests::iam::{self, Permission};
use countersign_tests::lambda::Lambda;
use countersign_tests::{Answer, Person, World};
use serde_json::{Value, json};

const PROJECTS: &str = "projects";

static TEMPLATE: LazyLock<Value> = LazyLock::new(|| {
    json!(serde_norway::from_str::<serde_norway::Value>(include_str!("../../template.yaml")).unwrap())
});

pub struct Example {
    pub world: World,
    pub owner: Person,
}

impl Example {
    pub async fn start() -> Self {
        Self::beside(World::start().await).await
    }

    pub async fn beside(world: World) -> Self {
        let action = json!({"permission": null, "summary": "Delete the project {target}"});
        world.set(json!({"customActions": {"delete_project": action}})).await;
        let mut table = TEMPLATE["Resources"]["Projects"]["Properties"].clone();
        table["TableName"] = json!(PROJECTS);
        world.database.call("CreateTable", table).await.unwrap();
        Self { owner: world.person("user").await, world }
    }

    pub async fn lambda(&self) -> Lambda {
        self.lambda_from(Path::new(env!("CARGO_BIN_EXE_delete-project"))).await
    }

    /// It is given only what its template declares, and what Lambda and Secrets Manager would supply.
    pub async fn lambda_from(&self, binary: &Path) -> Lambda {
        let (mut env, declared) = (self.world.stack.env.clone(), &function()["Environment"]["Variables"]);
        env.set("PROJECTS_TABLE", PROJECTS);
        env.0.retain(|name, _| name.starts_with("AWS_") || name == "SIGNING_KEY" || declared.get(name).is_some());
        Lambda::start(binary, &env).await.unwrap()
    }

    pub async fn put_project(&self, id: &str, on_hold: bool) {
        let mut item = json!({"id": {"S": id}, "ownerId": {"S": self.owner.id}});
        if on_hold {
            item["onHold"] = json!({"BOOL": true});
        }
        self.world.database.call("PutItem", json!({"TableName": PROJECTS, "Item": item})).await.unwrap();
    }

    pub async fn projects(&self) -> Value {
        self.world.database.call("Scan", json!({"TableName": PROJECTS})).await.unwrap()["Count"].take()
    }

    pub async fn drop_table(&self) {
        self.world.database.call("DeleteTable", json!({"TableName": PROJECTS})).await.unwrap();
    }

    /// What the calls since the last `take_calls` needed, each with whether it is on the example's own table.
    pub fn permissions_used(&self) -> Vec<(Permission, bool)> {
        let mut used = Vec::new();
        // The stack's functions sign with their own names.
        for call in self.world.proxy.take_calls().iter().filter(|call| call.function == "local") {
            for (place, permission) in iam::needed("example", &call.operation, &call.request).into_iter().enumerate() {
                let write = call.request["TransactItems"][place].as_object().and_then(|item| item.values().next());
                used.push((permission, write.is_some_and(|write| write["TableName"] == PROJECTS)));
            }
        }
        used
    }
}

fn function() -> &'static Value {
    &TEMPLATE["Resources"]["DeleteProjectFunction"]["Properties"]
}

pub fn role_allows(permission: &Permission, on_own_table: bool) -> bool {
    let policy = &TEMPLATE["Resources"]["DeleteProjectRole"]["Properties"]["Policies"][0]["PolicyDocument"];
    policy["Statement"].as_array().unwrap().iter().any(|statement| {
        let (resource, condition) = (&statement["Resource"], &statement["Condition"]);
        let kinds = condition["ForAllValues:StringLike"]["dynamodb:LeadingKeys"].as_array();
        let is_on_table = match on_own_table {
            true => resource["!GetAtt"] == "Projects.Arn",
            false => resource["!Sub"].as_str().is_some_and(|arn| arn.ends_with(":table/${CountersignTable}")),
        };
        is_on_table
            && statement["Action"] == permission.action
            && kinds.is_none_or(|kinds| kinds.contains(&json!(format!("{}#*", permission.subject))))
            && (permission.in_transaction || condition["ForAnyValue:StringEquals"].is_null())
    })
}

/// An empty token counts as none.
pub fn request(id: &str, caller: &Person, token: &str) -> Value {
    let mut event: Value = serde_json::from_str(sample_event::file("delete-agency").unwrap()).unwrap();
    event["rawPath"] = json!(format!("/projects/{}", id.replace(' ', "%20")));
    event["pathParameters"] = json!({"id": id});
    event["headers"]["authorization"] = json!(format!("Bearer {}", caller.access_token));
    event["headers"]["x-reauth-token"] = json!(token);
    event
}

pub async fn send(lambda: &mut Lambda, event: Value) -> Answer {
    let answer = lambda.invoke(&event).await.unwrap();
    let headers = answer["headers"].as_object().unwrap().iter();
    Answer {
        status: answer["statusCode"].as_u64().unwrap().try_into().unwrap(),
        headers: headers
            .map(|(name, value)| (name.parse().unwrap(), value.as_str().unwrap().parse().unwrap()))
            .collect(),
        body: answer["body"].as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default(),
    }
}
