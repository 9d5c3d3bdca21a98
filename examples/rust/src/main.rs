//! `DELETE /projects/{id}`: an owner deletes their project, in the transaction that spends their token.

use aws_sdk_dynamodb::types::{AttributeValue, Delete, TransactWriteItem};
use countersign::{Action, Countersign, ExpectedUser};
use lambda_http::{Error, Request, RequestExt, Response, service_fn};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    // Countersign logs the cause of a failure through `tracing`.
    tracing_subscriber::fmt().json().init();
    let countersign = Countersign::from_env().await?;
    let table = std::env::var("PROJECTS_TABLE").map_err(|_| "PROJECTS_TABLE is not set")?;
    lambda_http::run(service_fn(|request| delete_project(&countersign, &table, request))).await
}

async fn delete_project(countersign: &Countersign, table: &str, request: Request) -> Result<Response<String>, Error> {
    let user = match countersign.user(&request).await {
        Ok(user) => user,
        Err(error) => return Ok(countersign.refusal(&request, &error)),
    };
    let id = request.path_parameters_ref().and_then(|path| path.first("id")).unwrap_or_default();
    let delete = Delete::builder()
        .table_name(table)
        .key("id", AttributeValue::S(id.to_owned()))
        .condition_expression("ownerId = :caller AND attribute_not_exists(onHold)")
        .expression_attribute_values(":caller", AttributeValue::S(user.id))
        .build()?;

    let action = Action::new("delete_project")
        .target(id)
        .expect_user(ExpectedUser::CountersignOnly)
        .write(TransactWriteItem::builder().delete(delete).build());
    Ok(match countersign.guard(&request, action).await {
        Ok(_) => Response::builder().status(204).body(String::new())?,
        Err(error) => countersign.refusal(&request, &error),
    })
}
