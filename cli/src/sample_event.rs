//! The files in `events/`, with their sample values replaced by live ones from a local stack.

use anyhow::{Context, Result, ensure};
use countersign::internal::base::input::Id;
use countersign_functions::actions::DECLARATIONS;
use include_dir::{Dir, include_dir};
use serde_json::json;

use crate::client::Client;
use crate::local::DEMO_PASSWORD;

static EVENTS: Dir<'_> = include_dir!("$COUNTERSIGN_ROOT/events");
const SAMPLE_TOKEN: &str = "00000000-0000-4000-8000-000000000000";

pub fn file(name: &str) -> Option<&'static str> {
    EVENTS.get_file(format!("{name}.json"))?.contents_utf8()
}

/// Every call makes its own caller and targets, so that each event works once, whatever ran before.
pub async fn live(client: &Client, function: &str) -> Result<String> {
    let mut event = file(function).with_context(|| format!("there is no sample event for {function}"))?.to_owned();
    let address = || format!("{}@example.com", Id::random("sample"));
    let (email, wants) = (address(), |value: &str| file(function).is_some_and(|sample| sample.contains(value)));
    // A super admin may do everything but close their own account.
    let action = DECLARATIONS.iter().find(|action| action.function_name() == function);
    let role = if action.is_some_and(|action| action.definition.permission.is_none() && !wants("req_sample")) {
        "admin"
    } else {
        "super_admin"
    };
    let caller = client.post("/dev/accounts", json!({"email": email, "role": role, "password": DEMO_PASSWORD})).await?;
    let access_token = caller.field("accessToken")?;
    let caller = client.signed_in(&access_token);
    event = event.replace("sample.access.token", &access_token).replace("admin@example.com", &email);
    if wants("usr_sample") {
        event = event.replace(
            "usr_sample",
            &client.post("/dev/accounts", json!({"email": address(), "role": "user"})).await?.field("id")?,
        );
    }
    if wants("agc_sample") {
        event = event.replace(
            "agc_sample",
            &caller.post("/api/admin/agencies", json!({"name": "Sample agency"})).await?.field("id")?,
        );
    }
    if wants("out_sample") {
        client.post("/auth/forgot-password", json!({"email": email})).await?.field("message")?;
        let outbox = caller.get("/api/admin/outbox?limit=1").await?;
        event = event.replace("out_sample", outbox.body["items"][0]["id"].as_str().context("no mail was queued")?);
    }
    let token = async || {
        caller.post("/api/auth-client/reauth/confirm", json!({"password": DEMO_PASSWORD})).await?.field("reauthToken")
    };
    if wants("usr_invited") {
        let user = json!({"email": address(), "role": "user", "reauthToken": token().await?});
        event = event.replace("usr_invited", &caller.post("/api/admin/users", user).await?.field("id")?);
    }
    if wants("delete_project") || wants("cskey_sample") || wants("req_sample") {
        let mut actions = caller.get("/api/stmp/settings").await?.body["customActions"].take();
        actions["delete_project"] = json!({"permission": "projects:create", "summary": "Delete the project {target}"});
        let saved =
            caller.post("/api/stmp/settings", json!({"customActions": actions, "reauthToken": token().await?})).await?;
        ensure!(saved.status == 200, "the sample's action could not be added to the settings: {}", saved.body);
    }
    if wants("cskey_sample") || wants("req_sample") {
        let key = json!({"name": Id::random("Sample"), "kind": "app", "actions": ["delete_project"], "reauthToken": token().await?});
        let (key, user) = (caller.post("/api/admin/keys", key).await?.field("key")?, address());
        event = with_request(client, event.replace("sam@example.com", &user), &key, &user).await?;
    }
    if event.contains(SAMPLE_TOKEN) {
        event = event.replace(SAMPLE_TOKEN, &token().await?);
    }
    Ok(event)
}

/// Makes the request that the samples are about. The one for `guard` would spend it, so for that it is approved.
async fn with_request(client: &Client, event: String, key: &str, email: &str) -> Result<String> {
    let user = json!({"id": 42, "email": email});
    let ask = json!({"action": "delete_project", "target": "prj_42", "user": user, "session": "sample-session"});
    let request = client.signed_in(key).post("/api/guard", ask).await?.body["request"].take();
    let (id, url) = request["id"].as_str().zip(request["url"].as_str()).context("no request was made")?;
    let (_, ticket) = url.split_once('#').context("the request's link has no ticket")?;
    let person = client.signed_in(ticket);
    person.post("/api/auth-client/reauth/request", json!({})).await?.success()?;
    let inbox = client.get("/dev/mail").await?.success()?;
    let letter = inbox["items"].as_array().into_iter().flatten().find(|letter| letter["to"] == email);
    let words = letter.and_then(|letter| letter["text"].as_str()).context("no code was mailed")?.split_whitespace();
    let code = words.into_iter().find(|word| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit()));
    let token = person.post("/api/auth-client/reauth/confirm", json!({"code": code})).await?.field("reauthToken")?;
    if event.contains("/api/guard") {
        person.post(&format!("/api/requests/{id}/approve"), json!({"reauthToken": token})).await?.success()?;
    }
    let live = [("cskey_sample", key), ("csticket_sample", ticket), ("req_sample", id), (SAMPLE_TOKEN, &token)];
    Ok(live.iter().fold(event, |event, (sample, value)| event.replace(sample, value)))
}
