//! An application with a key, and its users at the approval page.

use countersign::internal::base::input::Id;
use serde_json::{Value, json};

use crate::factors::REQUEST;
use crate::{Answer, Api, Checked, Person, World};

pub const GUARD: &str = "/api/guard";
pub const KEYS: &str = "/api/admin/keys";
pub const ACTION: &str = "delete_project";
pub const ORIGIN: &str = "https://shop.example.com";
/// In place of a role: someone who holds the ticket of a pending request.
pub const APP_USER: &str = "app_user";

#[derive(Clone)]
pub struct Backend {
    pub key_id: String,
    pub key: String,
    pub api: Api,
}

/// How a person came by their ticket.
#[derive(Clone)]
pub struct Asked {
    pub backend: Backend,
    pub body: Value,
    pub request_id: String,
}

/// What a backend sends for its user 42, with `changes`.
pub fn asking(changes: Value) -> Value {
    let user = json!({"id": 42, "email": "kim@example.com", "name": "Kim"});
    let mut body = json!({"action": ACTION, "target": "prj_1", "params": {}, "user": user, "session": "first session"});
    changes.as_object().into_iter().flatten().for_each(|(name, value)| body[name] = value.clone());
    body
}

impl World {
    /// Registers `ACTION`, in place of any other custom action.
    pub async fn register_action(&self) {
        let action = json!({"permission": "agencies:manage", "summary": "Delete the project {target}"});
        self.set(json!({"customActions": {ACTION: action}})).await;
    }

    /// Registers `ACTION`, and makes a key for it.
    pub async fn backend(&self) -> Backend {
        self.register_action().await;
        self.key(json!({})).await
    }

    /// A key of the shop's, but for `changes`.
    pub async fn key(&self, changes: Value) -> Backend {
        let mut body = json!({"name": "Shop", "kind": "app", "actions": [ACTION], "returnOrigins": [ORIGIN]});
        changes.as_object().into_iter().flatten().for_each(|(name, value)| body[name] = value.clone());
        Backend::of(&self.api, &self.as_super_admin("POST", KEYS, body).await)
    }

    pub async fn revoke(&self, backend: &Backend) {
        self.as_super_admin("DELETE", &format!("{KEYS}/{}", backend.key_id), Value::Null).await.is(200);
    }

    pub(crate) async fn app_user(&self) -> Person {
        let user = json!({"id": Id::random("u"), "email": format!("{}@example.com", Id::random("p"))});
        self.backend().await.open(json!({"user": user})).await
    }
}

impl Backend {
    pub fn of(api: &Api, made: &Answer) -> Self {
        Self { key_id: made.text("id"), key: made.text("key"), api: api.signed_in(&made.text("key")) }
    }

    pub async fn ask(&self, changes: Value) -> Answer {
        self.api.post(GUARD, asking(changes)).await
    }

    /// Asks, and gives the person who has been sent to the page.
    pub async fn open(&self, changes: Value) -> Person {
        let request = self.ask(changes.clone()).await.refused(403, "approval_required")["request"].take();
        let text = |pointer| request.pointer(pointer).unwrap().as_str().unwrap().to_owned();
        let asked = Asked { backend: self.clone(), body: asking(changes), request_id: text("/id") };
        Person {
            asked: Some(asked),
            ..self.at(&text("/url"), &text("/requester/accountId"), &text("/requester/user/email"))
        }
    }

    /// Asks, and has the person approve by a mailed code.
    pub async fn approved(&self, changes: Value) -> Person {
        let person = self.open(changes).await;
        person.approve(&person.token().await).await.is(200);
        person
    }

    /// The person who follows this link.
    pub fn at(&self, url: &str, id: &str, email: &str) -> Person {
        let ticket = url.split_once('#').unwrap().1.to_owned();
        let (id, email, api) = (id.to_owned(), email.to_owned(), self.api.signed_in(&ticket));
        Person { id, email, access_token: ticket, refresh_token: String::new(), api, asked: None }
    }

    pub async fn status_of(&self, person: &Person) -> String {
        self.api.get(&person.request("")).await.text("status")
    }
}

impl Person {
    pub fn request_id(&self) -> &str {
        &self.asked.as_ref().expect("a person with a request").request_id
    }

    /// The path of their request, with `rest` after it.
    pub fn request(&self, rest: &str) -> String {
        format!("/api/requests/{}{rest}", self.request_id())
    }

    pub async fn approve(&self, token: &str) -> Answer {
        self.holding(token).post(&self.request("/approve"), Value::Null).await
    }

    /// A token for one of the routes that change factors, by a mailed code.
    pub async fn for_factors(&self) -> Api {
        self.holding(&self.token_by_mail(json!({"action": "manage_factors"})).await)
    }

    pub(crate) async fn token_by_mail(&self, intent: Value) -> String {
        self.post(REQUEST, intent).await.is(200);
        self.confirm(json!({"code": self.api.code(&self.email).await})).await.text("reauthToken")
    }
}
