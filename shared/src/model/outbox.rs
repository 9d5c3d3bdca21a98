//! Work that must follow a transaction but cannot be part of it. It is queued in that transaction,
//! and done from the table's stream.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::identity::Identity;
use super::mail::{Mail, MailEvent};
use super::notice::Notice;
use crate::base::input::{Id, one_of};
use crate::base::{DAY, HOUR, MINUTE, Result, Timestamp};
use crate::platform::Undelivered;
use crate::store::{Condition, Index, ItemId, Listing, Write};

const LIST: &str = "OUTBOX";
/// The entries that the schedule is to try, because they have failed or the stream has lost them.
const WAITING: &str = "OUTBOX#waiting";
const KEPT_FOR: i64 = 30 * DAY;
/// The wait after each failure, which outlasts greylisting. There is one try more than these.
const WAITS: [i64; 7] = [5, 10, 20, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR];
/// Longer than the function can run.
const LEASE: i64 = 2 * MINUTE;

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Job {
    Mail(Mail),
    Notice(Notice),
    /// Deleting a user at Clerk.
    Provider {
        identity: Identity,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum State {
    Pending,
    Sent,
    Failed,
}

impl State {
    pub fn from_field(field: &str, text: &str) -> Result<Self> {
        one_of(field, text, "pending, sent or failed")
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Entry {
    pub id: Id,
    pub state: State,
    pub attempts: u64,
    last_error: Option<String>,
    created_at: Timestamp,
    finished_at: Option<Timestamp>,
    /// Set while it is on the waiting list.
    pub next_try_at: Option<Timestamp>,
    resent_at: Option<Timestamp>,
    #[serde(flatten)]
    pub job: Job,
}

impl Job {
    pub fn queue(self, now: Timestamp) -> Result<Write> {
        let entry = Entry {
            id: Id::ordered("out"),
            state: State::Pending,
            attempts: 0,
            last_error: None,
            created_at: now,
            finished_at: None,
            next_try_at: None,
            resent_at: None,
            job: self,
        };
        Ok(Write::put_fresh(ItemId::outbox(&entry.id), &entry)?
            .listed_in_shard_of(Index::Kind, LIST)
            .ordered_by(format!("{} {}", now.sortable(), entry.id))
            .cleared_after(now.plus(KEPT_FOR)))
    }
}

impl Mail {
    pub fn queue(self, now: Timestamp) -> Result<Write> {
        Job::Mail(self).queue(now)
    }
}

impl Notice {
    pub fn queue(self, now: Timestamp) -> Result<Write> {
        Job::Notice(self).queue(now)
    }
}

impl Entry {
    pub fn listing() -> Listing {
        Listing::sharded("outbox", Index::Kind, LIST).newest_first()
    }

    /// Oldest first.
    pub fn waiting() -> Listing {
        Listing::single("outbox", Index::Owner, WAITING.to_owned())
    }

    /// Oldest first.
    pub fn queued_before(time: Timestamp) -> Listing {
        Listing::sharded("outbox", Index::Kind, LIST).between(None, Some(format!("{}~", time.sortable())))
    }

    /// For an entry that the stream should have brought by now, the write that puts it on the waiting list.
    pub fn due_if_never_tried(&self, now: Timestamp) -> Option<Write> {
        let write = self.while_pending().only_if(Condition::Absent("nextTryAt"));
        let is_untried = self.state == State::Pending && self.next_try_at.is_none();
        is_untried.then(|| write.set("nextTryAt", now).listed_in(Index::Owner, WAITING.to_owned()))
    }

    /// Keeps others from trying it meanwhile. It holds only if the entry is as the waiting list showed it.
    pub fn lease(&self, now: Timestamp) -> Write {
        let write = self.while_pending().only_if(Condition::at_most("nextTryAt", now));
        write.only_if(Condition::equals("attempts", self.attempts)).set("nextTryAt", now.plus(LEASE))
    }

    /// The state that a try leaves it in, and the write that records that.
    pub fn tried(&self, outcome: Result<(), Undelivered>, now: Timestamp) -> Result<(State, Write)> {
        let write = self.while_pending().set("attempts", self.attempts + 1);
        let (state, write) = match outcome {
            Ok(()) => (State::Sent, write),
            Err(Undelivered { cause, is_final }) => {
                let write = write.set("lastError", cause);
                match usize::try_from(self.attempts).ok().and_then(|tries| WAITS.get(tries)).filter(|_| !is_final) {
                    Some(&wait) => {
                        return Ok((
                            State::Pending,
                            write.set("nextTryAt", now.plus(wait)).listed_in(Index::Owner, WAITING.to_owned()),
                        ));
                    }
                    None => (State::Failed, write),
                }
            }
        };
        let write = write.set_record("state", &state)?.set("finishedAt", now).remove("nextTryAt");
        Ok((state, write.unlisted_from(Index::Owner).remove("secret").remove("details")))
    }

    /// Why it would not be safe, or of any use, to send it again.
    pub fn obstacle(&self) -> Option<&'static str> {
        match &self.job {
            _ if self.state != State::Failed => Some("Only a mail that has failed is sent again."),
            _ if self.resent_at.is_some() => Some("This mail has been sent again already."),
            // Its subject may have been linked to another account since.
            Job::Provider { .. } => Some("This is no mail. Delete the user at the identity provider."),
            Job::Mail(mail) if mail.to.is_placeholder() => Some("The account had no verified address."),
            Job::Mail(Mail { event, .. }) | Job::Notice(Notice { event, .. }) => (*event != MailEvent::Invitation
                && event.secret_placeholder().is_some())
            .then_some("Its code or link was erased when it failed. The person can ask for a new one."),
        }
    }

    /// Of several transactions that hold this, one commits.
    pub fn resending(&mut self, now: Timestamp) -> Write {
        self.resent_at = Some(now);
        let write = Write::on(ItemId::outbox(&self.id)).only_if(Condition::equals("state", "failed"));
        write.only_if(Condition::Absent("resentAt")).set("resentAt", now)
    }

    fn while_pending(&self) -> Write {
        Write::on(ItemId::outbox(&self.id)).only_if(Condition::equals("state", "pending"))
    }

    /// Its state and its error. Never a mail's words.
    pub fn view(&self) -> Value {
        let (kind, event, to) = match &self.job {
            Job::Mail(mail) => ("mail", json!(mail.event), mail.to.to_string()),
            Job::Notice(notice) => {
                ("notice", json!(notice.event), Vec::from_iter(notice.account_ids.iter().map(Id::as_str)).join(", "))
            }
            Job::Provider { identity } => ("provider", json!("delete_user"), identity.subject.clone()),
        };
        json!({
            "id": self.id,
            "kind": kind,
            "event": event,
            "to": to,
            "accountId": if let Job::Mail(mail) = &self.job { Some(&mail.account_id) } else { None },
            "state": self.state,
            "attempts": self.attempts,
            "lastError": self.last_error,
            "createdAt": self.created_at.to_string(),
            "nextTryAt": self.next_try_at.map(|time| time.to_string()),
            "finishedAt": self.finished_at.map(|time| time.to_string()),
            "canResend": self.obstacle().is_none(),
            "whyNot": self.obstacle(),
            "resentAt": self.resent_at.map(|time| time.to_string()),
        })
    }
}
