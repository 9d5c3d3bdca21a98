//! Applications with a sign-in of their own: keys, requests, tickets and their users.

mod accounts;
mod endings;
mod faults;
mod guard;
mod ids;
mod keys;
mod tickets;

use countersign_tests::app::{ACTION, Backend, GUARD, KEYS, ORIGIN, asking};
use countersign_tests::factors::{App, FACTORS, Passkey, REQUEST, other_than};

use crate::prelude::*;

const SPENT: &str = "action.delete_project";
const KIM: &str = "/api/app/users/42";
const DETECT: &str = "/api/auth-client/reauth";

async fn shop() -> (World, Backend) {
    let world = World::start().await;
    let backend = world.backend().await;
    (world, backend)
}

fn same() -> Value {
    json!({})
}

fn naming(person: &Person) -> Value {
    json!({"requestId": person.request_id()})
}

/// Asks for a code, and answers it wrongly this many times.
async fn fail(world: &World, person: &Person, times: usize) {
    let wrong = other_than(&person.mailed_code(world, same()).await);
    for _ in 0..times {
        person.confirm(json!({"code": wrong})).await.refused(401, "invalid_credentials");
    }
}

/// The events of one request, oldest first.
async fn story(world: &World, person: &Person) -> Vec<String> {
    let records =
        world.audit("").await.into_iter().filter(|record| record["details"]["requestId"] == person.request_id());
    records.map(|record| record["event"].as_str().unwrap().to_owned()).collect()
}
