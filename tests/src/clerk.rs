//! A stand-in for three operations of Clerk's Backend API, written from its published specification
//! and error catalogue. It has never been compared with Clerk itself.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::extract::{Path, Request, State};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use http::StatusCode;
use serde_json::{Value, json};
use tokio::task::JoinSet;

const SECRET_KEY: &str = "the stand-in's secret key";

pub struct Clerk {
    url: String,
    instance: Shared,
    _server: JoinSet<()>,
}

#[derive(Default)]
pub struct Instance {
    pub users: BTreeMap<String, User>,
    /// Meets every request while it is set.
    pub trouble: Option<Trouble>,
    pub requests: usize,
}

pub struct User {
    pub record: Value,
    pub password: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Trouble {
    KeyRevoked,
    RateLimited { retry_after: u64 },
    Silence,
    Error(u16, &'static str),
    Answer(u16, Value),
}

type Shared = Arc<Mutex<Instance>>;

impl Clerk {
    pub async fn start() -> Self {
        let instance = Shared::default();
        let router = Router::new()
            .route("/v1/users/{id}", get(get_user).delete(delete_user))
            .route("/v1/users/{id}/verify_password", post(verify_password))
            .layer(from_fn_with_state(instance.clone(), admit))
            .with_state(instance.clone());
        let (url, server) = crate::loopback::serve(router).await;
        Self { url: format!("{url}/v1"), instance, _server: server }
    }

    /// Always together, so that no test reaches the real Clerk.
    pub fn variables(&self) -> [(&str, &str); 2] {
        [("CLERK_API_URL", &self.url), ("CLERK_SECRET_KEY", SECRET_KEY)]
    }

    pub fn instance(&self) -> MutexGuard<'_, Instance> {
        self.instance.lock().unwrap()
    }

    /// Their primary address is `<id>@example.com`. Without a password, they sign in with Google.
    pub fn add(&self, id: &str, password: Option<&str>) {
        let address = |id: &str, address: String| json!({"id": id, "object": "email_address", "email_address": address, "verification": {"status": "verified"}});
        let google = json!({"object": "google_account", "provider": "oauth_google", "provider_user_id": "1"});
        let record = json!({
            "id": id, "object": "user", "first_name": "Ada", "last_name": "Quill", "banned": false, "locked": false,
            "primary_email_address_id": "idn_2",
            "email_addresses": [address("idn_1", format!("old-{id}@example.com")), address("idn_2", format!("{id}@example.com"))],
            "external_accounts": if password.is_some() { json!([]) } else { json!([google]) },
        });
        self.instance().users.insert(id.to_owned(), User { record, password: password.map(str::to_owned) });
    }
}

async fn admit(State(instance): State<Shared>, request: Request, next: Next) -> Response {
    instance.lock().unwrap().requests += 1;
    let trouble = instance.lock().unwrap().trouble.clone();
    let has_key = request.headers().get("authorization").is_some_and(|value| *value == format!("Bearer {SECRET_KEY}"));
    match trouble {
        None if has_key => next.run(request).await,
        None | Some(Trouble::KeyRevoked) => error(401, "clerk_key_invalid"),
        Some(Trouble::RateLimited { retry_after }) => {
            ([("retry-after", retry_after.to_string())], error(429, "too_many_requests")).into_response()
        }
        Some(Trouble::Silence) => std::future::pending().await,
        Some(Trouble::Error(status, code)) => error(status, code),
        Some(Trouble::Answer(status, body)) => answer(status, body),
    }
}

async fn get_user(State(instance): State<Shared>, Path(id): Path<String>) -> Response {
    instance.lock().unwrap().users.get(&id).map_or_else(not_found, |user| {
        let mut record = user.record.clone();
        record["password_enabled"] = json!(user.password.is_some());
        answer(200, record)
    })
}

async fn delete_user(State(instance): State<Shared>, Path(id): Path<String>) -> Response {
    let removed = instance.lock().unwrap().users.remove(&id);
    removed.map_or_else(not_found, |_| answer(200, json!({"object": "user", "id": id, "deleted": true})))
}

async fn verify_password(State(instance): State<Shared>, Path(id): Path<String>, Json(body): Json<Value>) -> Response {
    if body != json!({"password": body["password"]}) {
        return error(422, "form_param_unknown");
    }
    match instance.lock().unwrap().users.get(&id).map(|user| user.password.as_deref()) {
        None => not_found(),
        Some(None) => error(400, "no_password_set"),
        Some(Some(password)) if body["password"] == password => answer(200, json!({"verified": true})),
        Some(Some(_)) => error(422, "incorrect_password"),
    }
}

fn not_found() -> Response {
    error(404, "resource_not_found")
}

fn error(status: u16, code: &str) -> Response {
    let error = json!({"message": code, "long_message": code, "code": code, "meta": {}});
    answer(status, json!({"errors": [error], "clerk_trace_id": "0123456789abcdef"}))
}

fn answer(status: u16, body: Value) -> Response {
    (StatusCode::from_u16(status).unwrap(), Json(body)).into_response()
}
