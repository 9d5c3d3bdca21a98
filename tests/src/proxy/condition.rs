//! The clauses of a request's conditions, which the store joins with `AND`.

use serde_json::Value;

/// The attribute that each clause on this kind of item is about.
pub(super) fn attributes(mut request: Value, kind: &str) -> Vec<String> {
    let conditions = conditions(&mut request, kind);
    conditions.iter().flat_map(|condition| condition.split(" AND ")).map(|clause| attribute(clause).into()).collect()
}

/// Makes the clauses always true. Cut out, they would leave placeholders unused, which DynamoDB refuses.
pub(super) fn weaken(request: &mut Value, kind: &str, attributes: &[&str]) {
    let weakened = |clause: &str| match attributes.contains(&attribute(clause)) {
        true => format!("({clause} OR NOT {clause})"),
        false => clause.to_owned(),
    };
    for condition in conditions(request, kind) {
        *condition = condition.split(" AND ").map(weakened).collect::<Vec<_>>().join(" AND ");
    }
}

fn conditions<'a>(request: &'a mut Value, kind: &str) -> Vec<&'a mut String> {
    let writes: Vec<&mut Value> = match request.get("TransactItems") {
        Some(_) => (request["TransactItems"].as_array_mut().unwrap().iter_mut())
            .flat_map(|action| action.as_object_mut().unwrap().values_mut())
            .collect(),
        None => vec![request],
    };
    let is_of_kind =
        |write: &Value| write["Key"]["pk"]["S"].as_str().and_then(|key| key.split('#').next()) == Some(kind);
    (writes.into_iter().filter(|write| is_of_kind(write)))
        .filter_map(|write| match write.get_mut("ConditionExpression")? {
            Value::String(condition) => Some(condition),
            _ => None,
        })
        .collect()
}

fn attribute(clause: &str) -> &str {
    clause.split_once('#').unwrap().1.split(|letter: char| !letter.is_alphanumeric()).next().unwrap()
}
