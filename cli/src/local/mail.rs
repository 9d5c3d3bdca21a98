//! Does what Lambda's stream poller does, and keeps the mail that results.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use countersign::internal::effects::{Services, deliver};
use countersign::internal::platform::{Letter, Mailer, Post, Undelivered};
use serde_json::{Value, json};
use tokio::sync::Mutex;

use super::database::call;
use crate::client::Client;

const KEPT_LETTERS: usize = 1000;
const POLL: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_secs(5);

pub struct MailRoom {
    services: Arc<Services>,
    database: Client,
    /// The user's own SMTP server.
    onward: Option<Mailer>,
    reader: Mutex<Reader>,
    letters: Mutex<VecDeque<Letter>>,
}

#[derive(Default)]
struct Reader {
    iterator: Value,
    /// Records that the handler has not yet settled.
    waiting: Vec<Value>,
}

impl MailRoom {
    pub(super) fn new(services: Arc<Services>, database: Client, onward: Option<Mailer>) -> Self {
        Self { services, database, onward, reader: Mutex::default(), letters: Mutex::default() }
    }

    /// Newest first, with everything that has been queued so far.
    pub async fn letters(&self) -> Result<Vec<Letter>> {
        self.drain().await?;
        Ok(self.letters.lock().await.iter().cloned().collect())
    }

    pub(super) async fn poll(self: Arc<Self>) {
        loop {
            let is_clear = self.drain().await.unwrap_or_else(|error| {
                eprintln!("countersign: cannot read the table's stream: {error:#}");
                false
            });
            tokio::time::sleep(if is_clear { POLL } else { RETRY }).await;
        }
    }

    /// Takes the body of an SES `SendEmail`, from the outbox's binary when it is run against `dev`.
    pub(super) async fn take_from_ses(&self, request: &Value) {
        let text = |pointer| request.pointer(pointer).and_then(Value::as_str).unwrap_or_default().to_owned();
        self.keep(Letter {
            id: String::new(),
            to: text("/Destination/ToAddresses/0"),
            subject: text("/Content/Simple/Subject/Data"),
            text: text("/Content/Simple/Body/Text/Data"),
            html: text("/Content/Simple/Body/Html/Data"),
        })
        .await;
    }

    /// Whether nothing is left for another try.
    async fn drain(&self) -> Result<bool> {
        let mut reader = self.reader.lock().await;
        self.read(&mut reader).await?;
        let answer = deliver(&self.services, self, serde_json::from_value(json!({"Records": reader.waiting}))?).await;
        let failed = &answer["batchItemFailures"][0]["itemIdentifier"];
        let settled =
            reader.waiting.iter().take_while(|record| record["dynamodb"]["SequenceNumber"] != *failed).count();
        reader.waiting.drain(..settled);
        Ok(reader.waiting.is_empty())
    }

    async fn read(&self, reader: &mut Reader) -> Result<()> {
        if reader.iterator.is_null() {
            reader.iterator = self.trim_horizon().await?;
        }
        loop {
            let page = call(&self.database, "GetRecords", json!({"ShardIterator": reader.iterator.take()})).await?;
            reader.iterator = page["NextShardIterator"].clone();
            let records = page["Records"].as_array().context("the stream sent no records")?;
            if records.is_empty() {
                return Ok(());
            }
            let is_queued = |record: &&Value| {
                record["dynamodb"]["Keys"]["pk"]["S"].as_str().is_some_and(|key| key.starts_with("OUTBOX#"))
            };
            reader.waiting.extend(records.iter().filter(is_queued).cloned());
        }
    }

    /// dynoxide's stream has one shard.
    async fn trim_horizon(&self) -> Result<Value> {
        let streams =
            call(&self.database, "ListStreams", json!({"TableName": self.services.config.table_name})).await?;
        let arn = &streams["Streams"][0]["StreamArn"];
        let stream = call(&self.database, "DescribeStream", json!({"StreamArn": arn})).await?;
        let shard = &stream["StreamDescription"]["Shards"][0]["ShardId"];
        let request = json!({"StreamArn": arn, "ShardId": shard, "ShardIteratorType": "TRIM_HORIZON"});
        Ok(call(&self.database, "GetShardIterator", request).await?["ShardIterator"].take())
    }

    async fn keep(&self, letter: Letter) {
        let mut letters = self.letters.lock().await;
        letters.push_front(letter);
        letters.truncate(KEPT_LETTERS);
    }
}

impl Post for MailRoom {
    async fn send(&self, letter: &Letter) -> Result<(), Undelivered> {
        if let Some(mailer) = &self.onward {
            mailer.send(letter).await?;
        }
        self.keep(letter.clone()).await;
        Ok(())
    }
}
