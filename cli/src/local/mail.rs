//! Does what Lambda's stream poller and the outbox's schedule do, and keeps the mail that results.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use countersign::internal::effects::{Services, deliver};
use countersign::internal::platform::{Letter, Mailer, Post, Undelivered};
use serde_json::{Value, json};
use tokio::sync::{Mutex, Semaphore, watch};

use super::database::call;
use crate::client::Client;
use crate::output::tell;

const KEPT_LETTERS: usize = 1000;
const POLL: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_secs(5);
/// The schedule's, which on AWS is a minute.
const POLLS_BETWEEN_RETRIES: u64 = 8;
const PAGE_SIZE: usize = 1000;
const BATCH_SIZE: usize = 10;
const BATCHES_AT_ONCE: usize = 16;
/// How long a reader of the inbox waits for the user's own SMTP server.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct MailRoom {
    services: Arc<Services>,
    database: Client,
    /// The user's own SMTP server.
    onward: Option<Mailer>,
    reader: Mutex<Reader>,
    letters: Mutex<VecDeque<Letter>>,
    lanes: Semaphore,
    /// Each is closed when its invocation ends.
    under_way: Mutex<Vec<watch::Receiver<()>>>,
}

#[derive(Default)]
struct Reader {
    iterator: Value,
    /// Records that have not been handed to the handler, or that it handed back.
    waiting: Vec<Value>,
}

impl MailRoom {
    pub(super) fn new(services: Arc<Services>, database: Client, onward: Option<Mailer>) -> Self {
        let (lanes, under_way) = (Semaphore::new(BATCHES_AT_ONCE), Mutex::default());
        Self { services, database, onward, reader: Mutex::default(), letters: Mutex::default(), lanes, under_way }
    }

    /// Newest first, with everything that has been queued or has fallen due so far.
    pub async fn letters(self: &Arc<Self>) -> Result<Vec<Letter>> {
        self.invoke(json!({"retry": true})).await;
        // The second round delivers the mails that the first has made from notices.
        for _ in 0..2 {
            self.dispatch().await?;
            match self.onward {
                Some(_) => drop(tokio::time::timeout(PATIENCE, self.settle()).await),
                None => self.settle().await,
            }
        }
        Ok(self.letters.lock().await.iter().cloned().collect())
    }

    pub(super) async fn poll(self: Arc<Self>) {
        for round in 0.. {
            if round % POLLS_BETWEEN_RETRIES == 0 {
                self.invoke(json!({"retry": true})).await;
            }
            let was_clear = self.dispatch().await.unwrap_or_else(|error| {
                tell(format_args!("countersign: cannot read the table's stream: {error:#}"));
                false
            });
            tokio::time::sleep(if was_clear { POLL } else { RETRY }).await;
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

    /// Starts on whatever the stream has, and says whether nothing had been handed back.
    async fn dispatch(self: &Arc<Self>) -> Result<bool> {
        let mut reader = self.reader.lock().await;
        let was_clear = reader.waiting.is_empty();
        self.read(&mut reader).await?;
        for batch in std::mem::take(&mut reader.waiting).chunks(BATCH_SIZE) {
            self.invoke(json!({"Records": batch})).await;
        }
        Ok(was_clear)
    }

    /// Waits only for what has begun, because a busy server always has more.
    async fn settle(&self) {
        let begun = self.under_way.lock().await.clone();
        for mut invocation in begun {
            let _closed = invocation.changed().await;
        }
    }

    /// In the background, so that a server that stalls on one recipient holds up no other.
    async fn invoke(self: &Arc<Self>, event: Value) {
        let (room, (running, invocation)) = (self.clone(), watch::channel(()));
        let mut under_way = self.under_way.lock().await;
        under_way.retain(|invocation| invocation.has_changed().is_ok());
        under_way.push(invocation);
        tokio::spawn(async move {
            let (_running, _lane) = (running, room.lanes.acquire().await);
            let Ok(batch) = serde_json::from_value(event.clone()) else { return };
            let answer = deliver(&room.services, &*room, batch).await;
            let failed = &answer["batchItemFailures"][0]["itemIdentifier"];
            let records = event["Records"].as_array().into_iter().flatten();
            let handed_back =
                Vec::from_iter(records.skip_while(|record| record["dynamodb"]["SequenceNumber"] != *failed).cloned());
            room.reader.lock().await.waiting.extend(handed_back);
        });
    }

    async fn read(&self, reader: &mut Reader) -> Result<()> {
        if reader.iterator.is_null() {
            reader.iterator = self.trim_horizon().await?;
        }
        loop {
            let request = json!({"ShardIterator": reader.iterator.take(), "Limit": PAGE_SIZE});
            let page = call(&self.database, "GetRecords", request).await?;
            reader.iterator = page["NextShardIterator"].clone();
            let records = page["Records"].as_array().context("the stream sent no records")?;
            let is_queued = |record: &&Value| {
                record["dynamodb"]["Keys"]["pk"]["S"].as_str().is_some_and(|key| key.starts_with("OUTBOX#"))
            };
            reader.waiting.extend(records.iter().filter(is_queued).cloned());
            // dynoxide fills every page but the last. A busy table never gives an empty one.
            if records.len() < PAGE_SIZE {
                return Ok(());
            }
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
        // Ids rise in the order of queueing, which is not always that of delivery. A letter from SES has none.
        let place =
            letters.iter().position(|kept| letter.id.is_empty() || kept.id < letter.id).unwrap_or(letters.len());
        letters.insert(place, letter);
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
