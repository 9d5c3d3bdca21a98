//! The clauses of a request's conditions, which the store joins with `AND`.

use serde_json::Value;

/// For each clause, its item's kind and the attribute that it is about.
pub(super) fn clauses(request: &Value) -> Vec<(&str, &str)> {
    let writes: Vec<&Value> = match request["TransactItems"].as_array() {
        Some(actions) => actions.iter().flat_map(|action| action.as_object().unwrap().values()).collect(),
        None => vec![request],
    };
    let conditions =
        writes.into_iter().filter_map(|write| Some((kind_of_write(write)?, write["ConditionExpression"].as_str()?)));
    conditions
        .flat_map(|(kind, condition)| condition.split(" AND ").map(move |clause| (kind, attribute(clause))))
        .collect()
}

/// Makes the clauses always true. Cut out, they would leave placeholders unused, which DynamoDB refuses.
pub(super) fn weaken(request: &mut Value, kind: &str, attributes: &[&str]) {
    let weakened = |clause: &str| match attributes.contains(&attribute(clause)) {
        true => format!("({clause} OR NOT {clause})"),
        false => clause.to_owned(),
    };
    let writes: Vec<&mut Value> = match request.get("TransactItems") {
        Some(_) => (request["TransactItems"].as_array_mut().unwrap().iter_mut())
            .flat_map(|action| action.as_object_mut().unwrap().values_mut())
            .collect(),
        None => vec![request],
    };
    for write in writes.into_iter().filter(|write| kind_of_write(write) == Some(kind)) {
        if let Some(Value::String(condition)) = write.get_mut("ConditionExpression") {
            *condition = condition.split(" AND ").map(weakened).collect::<Vec<_>>().join(" AND ");
        }
    }
}

/// Of an item or a key.
pub(super) fn kind_of(item: &Value) -> Option<&str> {
    item["pk"]["S"].as_str()?.split('#').next()
}

fn kind_of_write(write: &Value) -> Option<&str> {
    kind_of(&write["Key"]).or(kind_of(&write["Item"]))
}

fn attribute(clause: &str) -> &str {
    clause.split_once('#').unwrap().1.split(|letter: char| !letter.is_alphanumeric()).next().unwrap()
}
