//! What each function's role allows, read from `template.yaml`, and what a DynamoDB call needs.
//! dynoxide knows no IAM, so this stands in for it.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{LazyLock, Mutex};

use countersign_cli::template::Template;
use serde_json::Value;

/// Names a file to which every test process adds the permissions that it saw used.
pub const CALL_LOG: &str = "COUNTERSIGN_CALL_LOG";

pub static GRANTED: LazyLock<BTreeSet<Permission>> = LazyLock::new(granted);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Permission {
    pub function: String,
    pub action: String,
    /// A kind of item, or an index.
    pub subject: String,
    /// A use inside a transaction, or a grant that holds only there.
    pub in_transaction: bool,
}

impl Permission {
    pub fn is_granted(&self) -> bool {
        GRANTED.contains(self) || GRANTED.contains(&Self { in_transaction: false, ..self.clone() })
    }

    pub fn log(&self) {
        static LOGGED: Mutex<BTreeSet<Permission>> = Mutex::new(BTreeSet::new());
        if let Some(path) = std::env::var_os(CALL_LOG).filter(|_| LOGGED.lock().unwrap().insert(self.clone())) {
            let line = format!("{} {} {} {}\n", self.function, self.action, self.subject, self.in_transaction);
            let mut file = std::fs::OpenOptions::new().create(true).append(true).open(path).unwrap();
            file.write_all(line.as_bytes()).unwrap();
        }
    }

    pub fn from_log(line: &str) -> Self {
        let [function, action, subject, in_transaction] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line} is not a line of the call log");
        };
        Self::new(function, action, subject, in_transaction == "true")
    }

    pub fn new(function: &str, action: &str, subject: &str, in_transaction: bool) -> Self {
        Self { function: function.to_owned(), action: action.to_owned(), subject: subject.to_owned(), in_transaction }
    }
}

/// A transaction needs the permission of each of its actions, and none of its own.
pub fn needed(function: &str, operation: &str, request: &Value) -> Vec<Permission> {
    let on = |action: &str, item: &Value, in_transaction| {
        let key = item["pk"]["S"].as_str().unwrap_or("no key");
        Permission::new(function, &format!("dynamodb:{action}"), key.split('#').next().unwrap(), in_transaction)
    };
    let subject = |write: &'_ Value| write.get("Key").unwrap_or(&write["Item"]).clone();
    match operation {
        "BatchGetItem" => (request["RequestItems"].as_object().unwrap().values())
            .flat_map(|table| table["Keys"].as_array().unwrap())
            .map(|key| on(operation, key, false))
            .collect(),
        "TransactWriteItems" => (request["TransactItems"].as_array().unwrap().iter())
            .flat_map(|action| action.as_object().unwrap())
            .map(|(verb, write)| on(&format!("{verb}Item"), &subject(write), true))
            .collect(),
        "Query" => {
            vec![Permission::new(function, "dynamodb:Query", request["IndexName"].as_str().unwrap_or("table"), false)]
        }
        _ => vec![on(operation, &subject(request), false)],
    }
}

fn granted() -> BTreeSet<Permission> {
    let (template, mut granted) = (Template::load().unwrap(), BTreeSet::new());
    for (function, properties) in template.functions() {
        let policies = each(&template.role(properties)["Policies"]);
        for statement in policies.flat_map(|policy| each(&policy["PolicyDocument"]["Statement"])) {
            let condition = &statement["Condition"];
            let in_transaction = condition["ForAnyValue:StringEquals"]["dynamodb:EnclosingOperation"].is_string();
            let kinds = each(&condition["ForAllValues:StringLike"]["dynamodb:LeadingKeys"])
                .map(|pattern| pattern.as_str().unwrap().strip_suffix("#*").unwrap());
            // An index's ARN is joined from the table's, "index" and its name.
            let indexes = each(&statement["Resource"]).filter_map(|resource| resource["!Join"][1][2].as_str());
            let indexes = Vec::from_iter(indexes);
            let subjects = if indexes.is_empty() { kinds.collect() } else { indexes };
            for action in each(&statement["Action"]).map(|action| action.as_str().unwrap()) {
                assert!(!subjects.is_empty(), "{function} has {action} on the whole table");
                granted
                    .extend(subjects.iter().map(|subject| Permission::new(function, action, subject, in_transaction)));
            }
        }
    }
    granted
}

/// CloudFormation takes one value wherever it takes a list.
fn each(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter(|value| !value.is_null())
}
