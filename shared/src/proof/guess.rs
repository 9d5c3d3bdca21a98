//! The guess limit. Every check of a re-authentication secret goes through a `Guess`.

use futures_util::future::{join, join3};
use serde::de::IgnoredAny;
use serde_json::json;

use crate::access::Caller;
use crate::base::{Code, Error, MINUTE, Result, Timestamp, in_minutes};
use crate::http::Context;
use crate::model::{
    Account, AuditRecord, Binding, Event, Failures, MAX_REAUTH_FAILURES, Mail, MailEvent, Method, Settings,
};
use crate::store::{Attempt, CommitError, ItemId, Limit, Reservation, Snapshot, Tally, Transaction, Updated, Write};

const MAX_FAILURES: usize = 5;
const WINDOW: i64 = 15 * MINUTE;

/// One attempt to re-authenticate, not yet counted.
pub(crate) struct Try<'a> {
    pub context: &'a Context,
    pub caller: &'a Caller,
    pub method: Method,
    pub binding: &'a Binding,
}

/// A guess that has been counted. If it is dropped undecided, it stays counted.
pub(crate) struct Guess<'a>(&'a Try<'a>);

impl Try<'_> {
    /// `snapshot` must hold the settings and `ItemId::guesses`. A guess that cannot be counted is not checked.
    pub async fn count(&self, snapshot: &Snapshot) -> Result<Guess<'_>> {
        // A mailed code has no count of its own, so a new code earns no guesses.
        let max =
            if self.method == Method::EmailCode { Settings::of(snapshot)?.otp_max_attempts } else { MAX_FAILURES };
        let (Context { services, now, .. }, limit) = (self.context, Limit { max, ..self.limit() });
        let Reservation::Refused(tally) =
            limit.reserve(&services.store, snapshot.get_or_default(&limit.counter)?, &self.attempt()).await?
        else {
            return Ok(Guess(self));
        };
        let wait = if limit.is_burst(&tally, *now) { 1 } else { limit.retry_after(&tally, *now) };
        let message = format!("Too many failed attempts. Try again in {}.", in_minutes(wait));
        Err(self.refuse(Error::new(Code::TooManyAttempts, message).retry_after(wait)).await)
    }

    /// Records a failure that is answered with `error`.
    pub async fn refuse(&self, error: Error) -> Error {
        let record = self.record(Event::ReauthFailed).details(json!({"reason": error.code()}));
        self.context.services.record_refusal(Transaction::default(), record).await;
        error
    }

    pub fn record(&self, event: Event) -> AuditRecord {
        (self.context.audit(event).by(&self.caller.account.id))
            .action(self.binding.action.as_deref())
            .target(None, self.binding.target_id().as_ref())
            .details(json!({"method": self.method, "sessionId": self.caller.session_id()}))
    }

    fn attempt(&self) -> Attempt {
        if self.method == Method::Password { self.context.attempt.at_password() } else { self.context.attempt.clone() }
    }

    fn limit(&self) -> Limit {
        limit(&self.caller.account)
    }
}

/// For the transaction that sets a new password: wrong guesses at the old one count toward no lock, and all others
/// stay counted. `snapshot` must hold `ItemId::guesses`.
pub(crate) fn forgive_old_password(account: &Account, snapshot: &Snapshot, now: Timestamp) -> Result<Vec<Write>> {
    let limit = limit(account);
    let guesses = limit.forgive(&snapshot.get_or_default(&limit.counter)?, now, Attempt::is_at_password);
    Ok(guesses.into_iter().chain([Write::delete(ItemId::sign_ins(&account.email))]).collect())
}

fn limit(account: &Account) -> Limit {
    Limit { counter: ItemId::guesses(&account.id), max: MAX_FAILURES, window: WINDOW }
}

impl Guess<'_> {
    /// Takes the outcome of checking the secret. Only a wrong guess stays counted: a right one, or
    /// one that a failure of ours kept from being judged, is given back.
    pub async fn settle<T>(self, checked: Result<Option<T>>, when_wrong: &str) -> Result<T> {
        let Some(outcome) = checked.transpose() else { return Err(self.wrong(when_wrong).await) };
        self.give_back_now().await;
        outcome
    }

    /// For the transaction that follows a right answer.
    pub fn give_back(&self) -> Write {
        self.0.limit().give_back(&self.0.attempt())
    }

    /// For a guess that was right or was never judged, where no transaction will give it back.
    pub async fn give_back_now(self) {
        let services = &self.0.context.services;
        if let Err(error) = services.store.update::<Tally>(self.give_back()).await {
            services.report_fault("a guess could not be given back, and counts until it ages out", &error);
        }
    }

    /// The guess is already counted, so trouble in recording its consequences changes no answer.
    pub async fn wrong(self, message: &str) -> Error {
        let (error, (account, session, ticket)) = join(
            self.0.refuse(Error::new(Code::InvalidCredentials, message)),
            join3(self.count_for_account(), self.count_for_session(), self.count_for_ticket()),
        )
        .await;
        let warning = if matches!(session, Ok(MAX_FAILURES)) { self.warn_of_slow_guessing().await } else { Ok(()) };
        if let Err(trouble) = account.and(session).and(ticket).and(warning) {
            self.0.context.services.report_fault("a failed re-authentication could not be recorded in full", &trouble);
        }
        error
    }

    async fn count_for_account(&self) -> Result<()> {
        let (Context { services, now, .. }, limit) = (self.0.context, self.0.limit());
        if limit.fail(&services.store, &self.0.attempt()).await? < MAX_FAILURES {
            return Ok(());
        }
        let mail = Mail::new(MailEvent::ReauthBlocked, &self.0.caller.account);
        match services.store.commit(&Transaction::of([limit.block(*now), mail.queue(*now)?])).await {
            Ok(()) | Err(CommitError::Conditions(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Gives the session's failures. With `MAX_REAUTH_FAILURES` it is no longer live, so counting the last one ends it.
    async fn count_for_session(&self) -> Result<usize> {
        let Try { context, caller, .. } = self.0;
        let Some(write) = caller.count_failure_of_session(&self.0.attempt()) else { return Ok(0) };
        let Updated::Applied(failures) = context.services.store.update::<Failures>(write).await? else { return Ok(0) };
        if failures.count() == MAX_REAUTH_FAILURES {
            let record = caller.revocation(context, "too_many_reauth_failures");
            context.services.record_refusal(Transaction::default(), record).await;
        }
        Ok(failures.count())
    }

    /// Guesses that are spread out start no block, and so its mail would never tell the owner.
    async fn warn_of_slow_guessing(&self) -> Result<()> {
        let Try { context, caller, .. } = self.0;
        // Each guess enters the counter before it is checked, so this also sees those that are failing at this moment.
        let limit = self.0.limit();
        let tally = context.services.store.get::<Tally>(limit.counter.clone()).await?.unwrap_or_default();
        if limit.full_until(&tally, context.now).is_some() {
            return Ok(());
        }
        let warning = "Someone who is signed in as you has failed five times to prove who they are. If that was not you, \
                       change your password and sign out everywhere.";
        let mail = Mail::new(MailEvent::FailedAttempts, &caller.account).about(warning).queue(context.now)?;
        Ok(context.services.store.commit(&Transaction::of([mail])).await?)
    }

    /// Likewise a ticket, and with it the request.
    async fn count_for_ticket(&self) -> Result<()> {
        let Some(pass) = self.0.caller.pass() else { return Ok(()) };
        self.0.context.services.store.update::<IgnoredAny>(pass.ticket.count_failure(&self.0.attempt())).await.map(drop)
    }
}
