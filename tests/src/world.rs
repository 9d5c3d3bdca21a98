//! The local stack, on a table of its own, behind the proxy.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use countersign::internal::base::Clock;
use countersign::internal::base::input::Id;
use countersign_cli::client::Client;
use countersign_cli::local::{Database, Options, Stack};
use serde_json::{Value, json};

use crate::app::APP_USER;
use crate::proxy::Proxy;
use crate::{Answer, Api, Checked, Person};

pub const PASSWORD: &str = "quiet harbour lantern";

pub struct World {
    /// Signed in as nobody.
    pub api: Api,
    pub clock: Clock,
    pub proxy: Proxy,
    pub stack: Stack,
    pub database: Database,
    lines: Arc<Mutex<Vec<String>>>,
}

impl World {
    pub async fn start() -> Self {
        Self::with(&[]).await
    }

    pub async fn with(variables: &[(&str, &str)]) -> Self {
        Self::on(Database::in_memory().await.unwrap(), Clock::stopped(Clock::default().now()), variables).await
    }

    pub async fn on(database: Database, clock: Clock, variables: &[(&str, &str)]) -> Self {
        let (proxy, lines) = (Proxy::start(&database.url).await, Arc::default());
        let stack = start_stack(&database, &proxy, &clock, &lines, variables).await;
        Self { api: Api(Client::new(&stack.url).unwrap()), clock, proxy, stack, database, lines }
    }

    /// A new deployment on the same table. It has another address, so `Person`s need `World::moved`.
    pub async fn redeploy(&mut self, variables: &[(&str, &str)]) {
        self.stack = start_stack(&self.database, &self.proxy, &self.clock, &self.lines, variables).await;
        self.api = Api(Client::new(&self.stack.url).unwrap());
    }

    pub fn moved(&self, person: &Person) -> Person {
        Person { api: self.api.signed_in(&person.access_token), ..person.clone() }
    }

    /// Someone new, whose password is `PASSWORD`. Or else an `APP_USER`.
    pub async fn person(&self, role: &str) -> Person {
        if role == APP_USER {
            return self.app_user().await;
        }
        self.account(json!({"role": role, "password": PASSWORD})).await
    }

    /// A stack whose admin has switched `requireFactorAtSignIn` off.
    pub async fn without_a_factor_at_sign_in() -> Self {
        let world = Self::start().await;
        world.set(json!({"requireFactorAtSignIn": false})).await;
        world
    }

    pub async fn passwordless(&self, role: &str) -> Person {
        self.account(json!({"role": role, "providers": ["google"]})).await
    }

    pub async fn account(&self, mut fields: Value) -> Person {
        let email = fields["email"].as_str().map_or_else(|| format!("{}@example.com", Id::random("p")), str::to_owned);
        fields["email"] = json!(email);
        let made = self.api.post("/dev/accounts", fields).await;
        let (id, access_token, refresh_token) = (made.text("id"), made.text("accessToken"), made.text("refreshToken"));
        Person { id, email, api: self.api.signed_in(&access_token), access_token, refresh_token, asked: None }
    }

    pub async fn agency(&self, admin: &Person, owner: &Person) -> String {
        admin.post("/api/admin/agencies", json!({"name": "North Studio", "ownerId": owner.id})).await.text("id")
    }

    pub async fn mail_to(&self, email: &str) -> Vec<Value> {
        self.api.mail_to(email).await
    }

    /// The token of the newest link that was mailed to this address.
    pub async fn link_token(&self, email: &str) -> String {
        let token = |letter: &Value| Some(letter["text"].as_str()?.split_once("#token=")?.1[..64].to_owned());
        self.mail_to(email).await.iter().find_map(token).expect("a mail with a link")
    }

    pub async fn code(&self, email: &str) -> String {
        self.api.code(email).await
    }

    pub async fn set(&self, settings: Value) {
        self.as_super_admin("POST", "/api/stmp/settings", settings).await.is(200);
    }

    /// Takes a guarded action, as a super admin who is made for the purpose.
    pub async fn as_super_admin(&self, method: &str, path: &str, body: Value) -> Answer {
        let admin = self.account(json!({"role": "super_admin", "password": PASSWORD})).await;
        let refusal = admin.send(method, path, body.clone()).await.refused(401, "reauth_required");
        admin.holding(&admin.token_for(crate::guarded::intent_of(&refusal)).await).send(method, path, body).await
    }

    /// Every item, by its key, in DynamoDB's own JSON.
    pub async fn dump(&self) -> BTreeMap<String, Value> {
        let (mut items, mut request) = (BTreeMap::new(), json!({"TableName": self.table()}));
        loop {
            let page = self.database.call("Scan", request.clone()).await.unwrap();
            let keyed = |item: &Value| (item["pk"]["S"].as_str().unwrap().to_owned(), item.clone());
            items.extend(page["Items"].as_array().unwrap().iter().map(keyed));
            match page.get("LastEvaluatedKey") {
                Some(key) => request["ExclusiveStartKey"] = key.clone(),
                None => return items,
            }
        }
    }

    /// A copy of the table as it is now, from which `Fault::Stale` answers later.
    pub async fn replica(&self) -> Arc<Database> {
        let replica = Database::in_memory().await.unwrap();
        let puts: Vec<_> = self.dump().await.into_values().map(|item| json!({"PutRequest": {"Item": item}})).collect();
        for batch in puts.chunks(25) {
            replica.call("BatchWriteItem", json!({"RequestItems": {self.table(): batch}})).await.unwrap();
        }
        Arc::new(replica)
    }

    pub async fn items(&self, kind: &str) -> Vec<Value> {
        let prefix = format!("{kind}#");
        self.dump().await.into_iter().filter(|(key, _)| key.starts_with(&prefix)).map(|(_, item)| item).collect()
    }

    /// What a refused request must leave alone: everything but the trail, counters and activity.
    pub async fn data(&self) -> BTreeMap<String, Value> {
        let mut items = self.dump().await;
        items.retain(|key, _| !["AUDIT#", "GUESSES#", "SIGNINS#", "CLIENT#"].iter().any(|kind| key.starts_with(kind)));
        items.values_mut().for_each(|item| drop(item.as_object_mut().unwrap().remove("lastActiveAt")));
        items
    }

    /// The stored audit records of one event, or with `""` of all, oldest first.
    pub async fn audit(&self, event: &str) -> Vec<Value> {
        let plain = |item: Value| {
            let fields = item.as_object().unwrap().iter().map(|(name, value)| (name.clone(), value["S"].clone()));
            let mut record: Value = fields.collect();
            record["details"] = serde_json::from_str(record["details"].as_str().unwrap()).unwrap();
            record
        };
        let records = self.items("AUDIT").await.into_iter().map(plain);
        records.filter(|record| event.is_empty() || record["event"] == event).collect()
    }

    pub async fn last_audit(&self) -> Value {
        self.audit("").await.pop().unwrap()
    }

    /// The audit and metric lines printed so far.
    pub fn lines(&self) -> Vec<Value> {
        self.lines.lock().unwrap().iter().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The same, as they were printed.
    pub fn log(&self) -> String {
        self.lines.lock().unwrap().join("\n")
    }

    pub fn metric(&self, name: &str) -> u64 {
        self.lines().iter().filter_map(|line| line[name].as_u64()).sum()
    }

    pub fn table(&self) -> &str {
        &self.stack.services.config.table_name
    }
}

async fn start_stack(
    database: &Database,
    proxy: &Proxy,
    clock: &Clock,
    lines: &Arc<Mutex<Vec<String>>>,
    variables: &[(&str, &str)],
) -> Stack {
    let lines = lines.clone();
    let mut options = Options {
        dynamodb_url: proxy.url.clone(),
        clock: clock.clone(),
        output: Arc::new(move |line| lines.lock().unwrap().push(line.to_owned())),
        ..Options::new(database)
    };
    variables.iter().for_each(|(name, value)| options.env.set(name, *value));
    Stack::start(options).await.unwrap()
}
