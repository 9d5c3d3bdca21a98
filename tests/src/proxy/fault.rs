//! What DynamoDB and the network can do to a call, and dynoxide never does.

use std::sync::Arc;

use countersign_cli::client::Client;
use countersign_cli::local::Database;
use serde_json::{Value, json};
use tokio::sync::Barrier;

use super::{Call, condition};

#[derive(Clone)]
pub enum Fault {
    /// Turned away with this status and type of error, unapplied.
    Error(u16, &'static str),
    /// A transaction that is cancelled with this reason on its first item.
    Cancelled(&'static str),
    /// A transaction that meets another in mid-commit: its first condition fails, and its last item conflicts.
    Overtaken,
    /// Applied, and then answered with a 500.
    LostReply,
    /// The connection breaks.
    Dropped { applied: bool },
    /// No answer comes, so the SDK's own time-out ends the call.
    TimedOut { applied: bool },
    /// A query that is answered with a cursor and no items.
    EmptyPage,
    /// A batch read that serves at most this many keys, and hands the rest back.
    Unprocessed(usize),
    /// A read that does not ask for consistency is answered from this copy, which `World::replica` makes.
    Stale(Arc<Database>),
    /// Held at each barrier in turn, and then passed on.
    Held(Vec<Arc<Barrier>>),
    /// Applied as if the conditions on this kind of item had no clause about these attributes.
    Weakened(&'static str, &'static [&'static str]),
    /// A read is answered as if this kind of item had no such attribute.
    Withheld(&'static str, &'static str),
    /// A read is answered as if this kind of item had these attributes, which are given in DynamoDB's JSON.
    Misread(&'static str, Value),
}

pub(super) enum Reply {
    Answer(u16, Value),
    HangUp,
    Silence,
}

pub(super) async fn answer(call: &Call, fault: Option<Fault>, database: &Client) -> Reply {
    let mut request = call.request.clone();
    if request["ExclusiveStartKey"] == start_of_list() {
        request.as_object_mut().unwrap().remove("ExclusiveStartKey");
    }
    let pass_on = async |request: Value| {
        let answer = database.post("/", request).await.unwrap();
        Reply::Answer(answer.status, answer.body)
    };
    let Some(fault) = fault else { return pass_on(request).await };
    if matches!(fault, Fault::LostReply | Fault::Dropped { applied: true } | Fault::TimedOut { applied: true }) {
        pass_on(request.clone()).await;
    }
    match fault {
        Fault::Error(status, kind) => Reply::Answer(status, error(kind)),
        Fault::Cancelled(reason) => cancellation(&request, reason, "None"),
        Fault::Overtaken => cancellation(&request, "ConditionalCheckFailed", "TransactionConflict"),
        Fault::LostReply => Reply::Answer(500, error("InternalServerError")),
        Fault::Dropped { .. } => Reply::HangUp,
        Fault::TimedOut { .. } => Reply::Silence,
        Fault::EmptyPage => {
            let cursor = request.get("ExclusiveStartKey").cloned().unwrap_or_else(start_of_list);
            Reply::Answer(200, json!({"Items": [], "Count": 0, "ScannedCount": 0, "LastEvaluatedKey": cursor}))
        }
        Fault::Unprocessed(served) => {
            let unprocessed = hold_back(&mut request, served);
            let mut answer = match served {
                0 => json!({"Responses": {}}),
                _ => database.post("/", request).await.unwrap().body,
            };
            answer["UnprocessedKeys"] = unprocessed;
            Reply::Answer(200, answer)
        }
        Fault::Stale(replica) if call.may_be_stale() => {
            Reply::Answer(200, replica.call(&call.operation, request).await.unwrap())
        }
        Fault::Stale(_) => pass_on(request).await,
        Fault::Held(barriers) => {
            for barrier in barriers {
                barrier.wait().await;
            }
            pass_on(request).await
        }
        Fault::Weakened(kind, attributes) => {
            condition::weaken(&mut request, kind, attributes);
            pass_on(request).await
        }
        Fault::Withheld(kind, attribute) => {
            let mut answer = database.post("/", request).await.unwrap();
            edit_items(&mut answer.body, kind, &|item| drop(item.remove(attribute)));
            Reply::Answer(answer.status, answer.body)
        }
        Fault::Misread(kind, attributes) => {
            let mut answer = database.post("/", request).await.unwrap();
            edit_items(&mut answer.body, kind, &|item| item.extend(attributes.as_object().unwrap().clone()));
            Reply::Answer(answer.status, answer.body)
        }
    }
}

/// Every item of this kind, wherever the answer has it.
fn edit_items(answer: &mut Value, kind: &str, edit: &dyn Fn(&mut serde_json::Map<String, Value>)) {
    let is_such = condition::kind_of(answer) == Some(kind);
    match answer {
        Value::Object(item) if is_such => edit(item),
        Value::Object(fields) => fields.values_mut().for_each(|field| edit_items(field, kind, edit)),
        Value::Array(items) => items.iter_mut().for_each(|item| edit_items(item, kind, edit)),
        _ => {}
    }
}

/// The cursor of an empty first page. No item stands before the first, so the proxy takes it back itself.
fn start_of_list() -> Value {
    json!({"pk": {"S": "START#list"}})
}

fn error(kind: &str) -> Value {
    json!({"__type": format!("com.amazonaws.dynamodb.v20120810#{kind}"), "message": "injected"})
}

fn cancellation(request: &Value, first: &str, last: &str) -> Reply {
    let mut reasons = vec![json!({"Code": "None"}); request["TransactItems"].as_array().unwrap().len()];
    *reasons.last_mut().unwrap() = json!({"Code": last});
    reasons[0] = json!({"Code": first, "Message": "injected"});
    let mut answer = error("TransactionCanceledException");
    answer["CancellationReasons"] = json!(reasons);
    Reply::Answer(400, answer)
}

/// Leaves `served` keys in the request, and gives the others as `UnprocessedKeys`.
fn hold_back(request: &mut Value, served: usize) -> Value {
    let mut unprocessed = json!({});
    for (table, wanted) in request["RequestItems"].as_object_mut().unwrap() {
        let keys = wanted["Keys"].as_array_mut().unwrap();
        if keys.len() > served {
            let rest = keys.split_off(served);
            unprocessed[table] = wanted.clone();
            unprocessed[table]["Keys"] = json!(rest);
        }
    }
    unprocessed
}
