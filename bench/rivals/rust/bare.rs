//! For `bench/run`: delete-user's calls with none of its logic. It fetches the key, and then makes the read and the
//! transaction that its event spells out. It checks nothing and logs nothing. Its clients are set up as Countersign's
//! are, so the difference between the two is Countersign's own work.

use std::collections::HashMap;

use aws_sdk_dynamodb::Client;
use aws_sdk_dynamodb::config::retry::RetryConfig;
use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::types::{ConditionCheck, Delete, KeysAndAttributes, Put, TransactWriteItem, Update};
use countersign::internal::base::Env;
use countersign::internal::platform::Aws;
use lambda_http::{Error, LambdaEvent, lambda_runtime, service_fn};
use serde::Deserialize;
use serde_dynamo::Item;
use serde_json::{Value, json};

#[derive(Deserialize)]
struct Calls {
    keys: Vec<Item>,
    writes: Vec<Action>,
}

#[derive(Deserialize)]
enum Action {
    ConditionCheck(Write),
    Delete(Write),
    Put(Write),
    Update(Write),
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Write {
    table_name: String,
    #[serde(alias = "Item")]
    key: Item,
    condition_expression: Option<String>,
    update_expression: Option<String>,
    expression_attribute_names: Option<HashMap<String, String>>,
    expression_attribute_values: Option<Item>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let env = Env::from_process();
    let (aws, table) = (Aws::from_env(&env)?, env.require("TABLE_NAME")?);
    let dynamodb = aws.dynamodb()?;
    if let Some(arn) = env.get("SIGNING_KEY_SECRET_ARN") {
        let config = aws.service("AWS_ENDPOINT_URL_SECRETS_MANAGER", RetryConfig::disabled())?;
        let fetch = aws_sdk_secretsmanager::Client::new(&config).get_secret_value().secret_id(arn).send();
        // As in Countersign, the table's connection is opened meanwhile.
        tokio::join!(fetch, aws.connect_to_dynamodb()).0?;
    }
    lambda_runtime::run(service_fn(|event: LambdaEvent<Calls>| call(&dynamodb, table, event.payload))).await
}

async fn call(dynamodb: &Client, table: &str, calls: Calls) -> Result<Value, Error> {
    let keys = calls.keys.into_iter().map(Into::into).collect();
    let wanted = KeysAndAttributes::builder().set_keys(Some(keys)).consistent_read(true).build()?;
    dynamodb.batch_get_item().request_items(table, wanted).send().await?;
    let writes = calls.writes.into_iter().map(for_the_sdk).collect::<Result<_, _>>()?;
    dynamodb.transact_write_items().set_transact_items(Some(writes)).send().await?;
    Ok(json!({"statusCode": 200}))
}

fn for_the_sdk(action: Action) -> Result<TransactWriteItem, BuildError> {
    macro_rules! build {
        ($builder:expr, $set_key:ident, $write:ident) => {
            ($builder.table_name($write.table_name).$set_key(Some($write.key.into())))
                .set_condition_expression($write.condition_expression)
                .set_expression_attribute_names($write.expression_attribute_names)
                .set_expression_attribute_values($write.expression_attribute_values.map(Into::into))
                .build()?
        };
    }
    let item = TransactWriteItem::builder();
    let item = match action {
        Action::ConditionCheck(write) => item.condition_check(build!(ConditionCheck::builder(), set_key, write)),
        Action::Delete(write) => item.delete(build!(Delete::builder(), set_key, write)),
        Action::Put(write) => item.put(build!(Put::builder(), set_item, write)),
        Action::Update(write) => {
            item.update(build!(Update::builder().set_update_expression(write.update_expression), set_key, write))
        }
    };
    Ok(item.build())
}
