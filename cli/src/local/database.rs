//! dynoxide, holding the table that `template.yaml` describes.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use super::env::local_env;
use crate::client::Client;
use crate::template::Template;

/// Stops when it is dropped.
pub struct Database {
    pub url: String,
    table: String,
    client: Client,
    _server: JoinSet<()>,
}

impl Database {
    pub async fn in_memory() -> Result<Self> {
        Self::start(None, (Ipv4Addr::LOCALHOST, 0).into()).await
    }

    pub async fn start(file: Option<&Path>, address: SocketAddr) -> Result<Self> {
        let engine = match file {
            Some(file) => open(&file.to_string_lossy())
                .map_err(|error| anyhow!("cannot use {} as a data file: {error}", file.display()))?,
            None => open(&format!("file:{}?mode=memory&cache=shared", uuid::Uuid::new_v4()))?,
        };
        let listener = TcpListener::bind(address)
            .await
            .with_context(|| format!("cannot listen on {address}; choose another with --dynamodb-bind"))?;
        let mut address = listener.local_addr()?;
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let mut server = JoinSet::new();
        server.spawn(dynoxide::server::serve_on(listener, engine));
        let url = format!("http://{address}");
        let table = local_env(&url)?.require("TABLE_NAME")?.to_owned();
        let database = Self { client: Client::new(&url)?, url, table, _server: server };
        database.ensure_table().await?;
        Ok(database)
    }

    /// One call in DynamoDB's own JSON protocol, whose shapes the template shares.
    pub async fn call(&self, operation: &str, request: Value) -> Result<Value> {
        call(&self.client, operation, request).await
    }

    pub async fn is_empty(&self) -> Result<bool> {
        Ok(self.call("Scan", json!({"TableName": self.table, "Limit": 1})).await?["Count"] == 0)
    }

    async fn ensure_table(&self) -> Result<()> {
        let name = json!(self.table);
        if self.call("ListTables", json!({})).await?["TableNames"].as_array().is_some_and(|names| names.contains(&name))
        {
            return Ok(());
        }
        let table = Template::load()?.properties("Table");
        let mut request = json!({"TableName": name});
        for property in
            ["BillingMode", "KeySchema", "AttributeDefinitions", "GlobalSecondaryIndexes", "StreamSpecification"]
        {
            request[property] = table[property].clone();
        }
        request["StreamSpecification"]["StreamEnabled"] = json!(true);
        self.call("CreateTable", request).await?;
        self.call(
            "UpdateTimeToLive",
            json!({"TableName": name, "TimeToLiveSpecification": table["TimeToLiveSpecification"]}),
        )
        .await?;
        Ok(())
    }
}

/// dynoxide looks for the stream's highest number at every write. Without this index that is a scan,
/// and the server slows as it is used.
fn open(path: &str) -> Result<dynoxide::Database> {
    let engine = dynoxide::Database::new(path)?;
    rusqlite::Connection::open(path)?.execute_batch(
        "CREATE INDEX IF NOT EXISTS stream_order ON _stream_records (table_name, CAST(sequence_number AS INTEGER))",
    )?;
    Ok(engine)
}

pub(super) async fn call(client: &Client, operation: &str, request: Value) -> Result<Value> {
    let is_stream = matches!(operation, "ListStreams" | "DescribeStream" | "GetShardIterator" | "GetRecords");
    let service = if is_stream { "DynamoDBStreams" } else { "DynamoDB" };
    // dynoxide wants a signature's shape, and checks no more.
    let signature =
        "AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/dynamodb/aws4_request, SignedHeaders=host, Signature=0";
    let client = client
        .with("x-amz-target", &format!("{service}_20120810.{operation}"))
        .with("authorization", signature)
        .with("x-amz-date", "20260101T000000Z");
    let answer = client.with("content-type", "application/x-amz-json-1.0").post("/", request).await?;
    ensure!(answer.status == 200, "{operation} failed: {}", answer.body);
    Ok(answer.body)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_streams_highest_number_is_found_without_a_scan() {
        let path = "file:plan?mode=memory&cache=shared";
        let _engine = open(path).unwrap();
        let query = "EXPLAIN QUERY PLAN SELECT MAX(CAST(sequence_number AS INTEGER)) FROM _stream_records WHERE table_name = 't'";
        let plan: String = rusqlite::Connection::open(path).unwrap().query_row(query, [], |row| row.get(3)).unwrap();
        assert!(plan.starts_with("SEARCH") && plan.contains("stream_order"), "{plan}");
    }
}
