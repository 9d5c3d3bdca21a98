//! What only a deployment can show: its roles, its gateway, real races and real mail.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use countersign::internal::base::input::{Email, Id};
use countersign::internal::model::Role;
use futures_util::future::try_join_all;
use reqwest::Url;
use serde_json::{Value, json};

use super::browser;
use super::report::Report;
use super::trial::{AGENCY_NAME, Person, Trial};

const DELETE_USER: &str = "POST /api/admin/delete-user";
const CONFIRM: &str = "POST /api/auth-client/reauth/confirm";
const OUTBOX: &str = "/api/admin/outbox?limit=100";
/// Indexes and the stream lag, and a new stream trigger takes a while to start.
const PATIENCE: Duration = Duration::from_secs(90);

pub async fn all(
    trial: &Trial<'_>,
    origins: &[Url],
    mail_to: Option<Email>,
    alarm: bool,
    report: &Report,
) -> Result<()> {
    let admin = &trial.person(Role::super_admin()).await?;
    report.check("Re-authentication answers", timings(admin).await);
    report.check("The console is served", console(trial).await);
    browser::all(&trial.client, admin, origins, report).await?;
    report.check("WWW-Authenticate and a DELETE body get through", gateway(trial, admin).await);
    report.check("Twenty parallel uses of one token give one success and one record", race(trial, admin).await);
    report.check("The functions for users may do their work", users(trial, admin).await);
    report.check("The functions for agencies may do their work", agencies(trial, admin).await);
    report.check("The functions for one's own account may do their work", own_account(trial).await);
    report.check("The functions for configuration may do their work", configuration(admin).await);
    report.check("Mail is handed over", mail(trial, admin, mail_to).await);
    if alarm {
        report.check("Six wrong passwords are refused", guesses(trial).await);
    }
    Ok(())
}

async fn timings(admin: &Person) -> Result<String> {
    let mut times = Vec::new();
    let proof = json!({"password": admin.password, "action": "smoke", "target": null, "params": {}});
    for (route, body) in [("GET /api/admin/reauth", &Value::Null), (CONFIRM, &proof)] {
        for _ in 0..2 {
            let started = Instant::now();
            admin.succeed(route, body, "").await?;
            times.push(format!("{} ms", started.elapsed().as_millis()));
        }
    }
    Ok(format!("detect {}, verify with Argon2id {}", times[..2].join(" then "), times[2..].join(" then ")))
}

async fn console(trial: &Trial<'_>) -> Result<String> {
    let answer = trial.client.get("/reset-password").await?;
    ensure!(answer.status == 200, "/reset-password answered {}", answer.status);
    ensure!(answer.headers.contains_key("content-security-policy"), "the Content-Security-Policy header was dropped");
    Ok(String::new())
}

async fn gateway(trial: &Trial<'_>, admin: &Person) -> Result<String> {
    let (route, body) = ("DELETE /api/admin/delete-user", json!({"userId": trial.person(Role::user()).await?.id}));
    let refusal = admin.challenge(route, &body).await?;
    admin.guarded(route, body).await?;
    ensure!(refusal.headers.contains_key("www-authenticate"), "the WWW-Authenticate header was dropped or renamed");
    Ok(String::new())
}

async fn race(trial: &Trial<'_>, admin: &Person) -> Result<String> {
    let id = trial.person(Role::user()).await?.id;
    let body = json!({"userId": id});
    let token = admin.token_for(DELETE_USER, &body).await?;
    let answers = try_join_all((0..20).map(|_| admin.send(DELETE_USER, &body, &token))).await?;
    let statuses: Vec<_> = answers.iter().map(|answer| answer.status).collect();
    ensure!(statuses.iter().filter(|&&status| status == 200).count() == 1, "the answers were {statuses:?}");
    ensure!(answers.iter().all(|answer| answer.body["error"] != "internal_error"), "the answers were {statuses:?}");
    let path = format!("/api/admin/audit?target={id}&event=action.delete_user");
    let records = await_items(admin, &path, |_| true).await.context("no audit record appeared")?;
    ensure!(records.len() == 1, "there are {} audit records", records.len());
    // A function's refusal has a code, and the gateway's has none.
    Ok(match answers.iter().filter(|answer| answer.status != 200 && answer.body["error"].is_null()).count() {
        0 => String::new(),
        turned_away => format!(
            "{turned_away} got no answer from the function. Lambda's quota, which is ten at once in a new account, \
             or ReservedConcurrency is the likely cause"
        ),
    })
}

async fn users(trial: &Trial<'_>, admin: &Person) -> Result<String> {
    let id =
        admin.guarded("POST /api/admin/users", json!({"email": trial.address()?, "role": "user"})).await?["id"].take();
    admin.guarded("POST /api/admin/change-role", json!({"userId": id, "role": "user"})).await?;
    admin.guarded("POST /api/admin/reset-factors", json!({"userId": id})).await?;
    for status in ["deactivated", "active"] {
        admin.guarded("POST /api/admin/user-status", json!({"userId": id, "status": status})).await?;
    }
    admin.get("/api/admin/users?limit=1").await.map(|_| String::new())
}

async fn agencies(trial: &Trial<'_>, admin: &Person) -> Result<String> {
    let made = admin.succeed("POST /api/admin/agencies", &json!({"name": AGENCY_NAME}), "").await?;
    let id: Id = serde_json::from_value(made["id"].clone())?;
    trial.note_agency(id.clone());
    let owner = trial.person(Role::user()).await?;
    admin.guarded(&format!("PATCH /api/admin/agencies/{id}"), json!({"newOwnerId": owner.id})).await?;
    owner.get("/api/admin/agencies").await?;
    admin.guarded(&format!("DELETE /api/admin/agencies/{id}"), Value::Null).await.map(|_| String::new())
}

/// As admins, whom no switch spares the token.
async fn own_account(trial: &Trial<'_>) -> Result<String> {
    let role = || Role::from_field("role", "admin");
    let (person, other) = (trial.person(role()?).await?, trial.person(role()?).await?);
    if person.get("/api/auth-client/reauth").await?["methods"]
        .as_array()
        .is_some_and(|all| all.contains(&json!("email_code")))
    {
        person.succeed("POST /api/auth-client/reauth/request", &Value::Null, "").await?;
    }
    let (email, password) = (&person.email, &person.password);
    for (route, body) in [
        ("factors/totp", Value::Null),
        ("change-email/start", json!({"currentEmail": email, "password": password, "newEmail": trial.address()?})),
        ("change-password", json!({"currentPassword": password, "newPassword": password})),
        ("critical-action", json!({"type": "suspend_account"})),
    ] {
        person.guarded(&format!("POST /api/auth-client/{route}"), body).await?;
    }
    other.guarded("POST /api/auth-client/delete-account", Value::Null).await.map(|_| String::new())
}

/// Writes back the values that are there, so that nothing changes.
async fn configuration(admin: &Person) -> Result<String> {
    let life = admin.get("/api/stmp/settings").await?["otpTtlSeconds"].take();
    admin.guarded("POST /api/stmp/settings", json!({"otpTtlSeconds": life})).await?;
    let probe = admin.send("POST /api/auth-client/reauth/consume", &json!({"action": Id::random("smoke")}), "").await?;
    ensure!(probe.status == 400, "consume answered {} {}", probe.status, probe.body);
    match admin.get("/api/admin/gemini-config").await?["model"].take() {
        Value::Null => {
            admin.token_for("POST /api/admin/gemini-config", &json!({"model": "smoke"})).await?;
            Ok("the writes of consume, and of gemini-config without a model, were not tried".to_owned())
        }
        model => {
            admin.guarded("POST /api/admin/gemini-config", json!({"model": model})).await?;
            Ok("the writes of consume were not tried".to_owned())
        }
    }
}

async fn mail(trial: &Trial<'_>, admin: &Person, mail_to: Option<Email>) -> Result<String> {
    let email = mail_to.map_or_else(|| trial.address(), Ok)?;
    trial.recipient(&email).await?;
    // An earlier run may have mailed the same address.
    let earlier = admin.get(OUTBOX).await?["items"].to_string();
    trial.client.post("/auth/forgot-password", json!({"email": email})).await?.field("message")?;
    let is_new = |entry: &Value| entry["id"].as_str().is_some_and(|id| !earlier.contains(id));
    let was_tried = |entry: &Value| entry["to"] == email.as_str() && entry["attempts"] != 0 && is_new(entry);
    let entries = await_items(admin, OUTBOX, was_tried).await.context("the outbox function did not run")?;
    ensure!(entries[0]["state"] == "sent", "it was not sent: {}", entries[0]["lastError"]);
    Ok(format!("to {email}"))
}

async fn guesses(trial: &Trial<'_>) -> Result<String> {
    let person = trial.person(Role::user()).await?;
    let guess = json!({"password": "a wrong password", "action": "smoke", "target": null, "params": {}});
    for expected in [401, 401, 401, 401, 401, 429] {
        let answer = person.send(CONFIRM, &guess, "").await?;
        ensure!(answer.status == expected, "expected {expected}, and got {} {}", answer.status, answer.body);
    }
    Ok("see for yourself that the alarm's notice arrives within about ten minutes".to_owned())
}

/// The wanted items of a list's first page, as soon as there are any.
async fn await_items(admin: &Person, path: &str, is_wanted: impl Fn(&Value) -> bool) -> Result<Vec<Value>> {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        let mut items: Vec<Value> = serde_json::from_value(admin.get(path).await?["items"].take())?;
        items.retain(&is_wanted);
        if !items.is_empty() {
            return Ok(items);
        }
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
    bail!("waited {} seconds", PATIENCE.as_secs())
}
