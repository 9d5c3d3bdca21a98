//! A second person: rules, votes, robots, and what makes an approval void.

mod alone;
mod asking;
mod cover;
mod faults;
mod keys;
mod mail;
mod paths;
mod races;
mod rules;
mod voiding;
mod votes;

use countersign::internal::operator::Operator;
use countersign_tests::Api;
use countersign_tests::app::{ACTION, Backend, GUARD, KEYS};
use countersign_tests::factors::{App, FACTORS, Passkey};
use countersign_tests::team::{Member, SETTINGS, Team, path, waiting};

use crate::prelude::*;

const STATUS: &str = "/api/admin/user-status";
const USERS: &str = "/api/admin/users";
const RESET: &str = "/api/admin/reset-factors";
const SPENT: &str = "action.delete_project";
const HOUR: i64 = 3600;

/// The body of `consume`, and of a robot's call.
fn project() -> Value {
    json!({"action": ACTION, "target": "prj_1", "params": {}})
}

fn project_with(params: Value) -> Value {
    json!({"action": ACTION, "target": "prj_1", "params": params})
}

fn user(person: &Person) -> Value {
    json!({"userId": person.id})
}

fn status(person: &Person, status: &str) -> Value {
    json!({"userId": person.id, "status": status})
}

fn role(person: &Person, role: &str) -> Value {
    json!({"userId": person.id, "role": role})
}

async fn clear_rules(team: &Team) {
    Operator(&team.world.stack.services).clear_rules("A test").await.unwrap();
}

/// A session that outlasts a day's wait.
async fn again(person: &Person) -> Person {
    person.in_another_session().await
}

/// The events of one request, oldest first.
async fn story(team: &Team, id: &str) -> Vec<String> {
    let records = team.world.audit("").await.into_iter().filter(|record| record["details"]["requestId"] == id);
    records.map(|record| record["event"].as_str().unwrap().to_owned()).collect()
}

/// The texts of this person's mails with this in their subject, newest first.
async fn mail(person: &Person, subject: &str) -> Vec<String> {
    let letters = person.mail_to(&person.email).await;
    let wanted = letters.iter().filter(|letter| letter["subject"].as_str().unwrap().contains(subject));
    wanted.map(|letter| letter["text"].as_str().unwrap().to_owned()).collect()
}

#[track_caller]
fn says(answer: &Answer, status: u16, code: &str, words: &str) {
    let refusal = answer.refused(status, code);
    assert!(refusal["message"].as_str().unwrap().contains(words), "{refusal} does not say {words}");
}
