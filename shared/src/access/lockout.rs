//! The limits on failed sign-ins: one for each email address, one for each client, and one for each account's factors.

use std::net::IpAddr;

use futures_util::future::try_join;

use crate::base::input::{Email, Id};
use crate::base::{Code, DAY, Error, MINUTE, Result, Timestamp, in_minutes};
use crate::http::Context;
use crate::store::{ItemId, Limit, Reservation, Snapshot, Tally, Write};

const FAILURES_TO_LOCK: usize = 5;
const FAILURES_TO_LOCK_FOR_GOOD: usize = 10;
const LOCK: i64 = 15 * MINUTE;
/// An address's failures count until a success. After this long untouched, the table may forget them.
const MEMORY: i64 = 365 * DAY;

pub(crate) struct Lockout<'a> {
    pub address: Strikes<'a>,
    client: Limit,
}

/// A count of failures since the last success, which locks at the fifth and for good at the tenth.
pub(crate) struct Strikes<'a> {
    context: &'a Context,
    counter: ItemId,
    lock_error: fn(&Lock, Timestamp) -> Error,
}

/// The longer is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Lock {
    Until(Timestamp),
    UntilLifted,
}

/// The lock follows from an address's attempts themselves, so no crash can leave one unset.
pub(crate) fn lock_of(tally: &Tally, now: Timestamp) -> Option<Lock> {
    let until = tally.attempts.iter().nth(FAILURES_TO_LOCK - 1)?.time().plus(LOCK);
    match tally.attempts.len() >= FAILURES_TO_LOCK_FOR_GOOD {
        true => Some(Lock::UntilLifted),
        false => (now < until).then_some(Lock::Until(until)),
    }
}

impl<'a> Strikes<'a> {
    /// Of the factors that follow an account's right password. No password reset clears them.
    pub fn at_factors(context: &'a Context, account: &Id) -> Self {
        Self { context, counter: ItemId::factor_sign_ins(account), lock_error: Lock::error_at_factors }
    }

    /// The counter as `snapshot` has it, and how many attempts it may now hold. A lock is told to last until `not_before`.
    pub fn room(&self, snapshot: &Snapshot, not_before: Option<Timestamp>) -> Result<(Tally, usize)> {
        let (now, mut tally) = (self.context.now, snapshot.get_or_default::<Tally>(&self.counter)?);
        // A request that is being run again must not be locked out by itself.
        tally.attempts.remove(&self.context.attempt);
        let (lock, max) = match lock_of(&tally, now) {
            None if tally.attempts.len() < FAILURES_TO_LOCK => return Ok((tally, FAILURES_TO_LOCK)),
            None => return Ok((tally, FAILURES_TO_LOCK_FOR_GOOD)),
            Some(Lock::UntilLifted) => (Lock::UntilLifted, FAILURES_TO_LOCK_FOR_GOOD),
            Some(Lock::Until(until)) => (Lock::Until(not_before.unwrap_or(until).max(until)), FAILURES_TO_LOCK),
        };
        Err(if self.limit(max).is_burst(&tally, now) { burst() } else { (self.lock_error)(&lock, now) })
    }

    /// Counts this attempt, in the `room` that there was.
    pub async fn reserve(&self, (tally, max): (Tally, usize)) -> Result<()> {
        match self.limit(max).reserve(&self.context.services.store, tally, &self.context.attempt).await? {
            Reservation::Granted => Ok(()),
            Reservation::Refused(_) => Err(burst()),
        }
    }

    /// Marks the attempt as wrong, and returns how many have failed and the lock that it starts, if any.
    pub async fn fail(&self) -> Result<(usize, Option<Lock>)> {
        let Context { services, attempt, now, .. } = self.context;
        let failures = self.limit(FAILURES_TO_LOCK_FOR_GOOD).fail(&services.store, attempt).await?;
        let lock = match failures {
            FAILURES_TO_LOCK => Some(Lock::Until(now.plus(LOCK))),
            FAILURES_TO_LOCK_FOR_GOOD.. => Some(Lock::UntilLifted),
            _ => None,
        };
        Ok((failures, lock))
    }

    /// Keeps the table from ever clearing a lock that only a person may lift.
    pub fn keep(&self, lock: Option<Lock>) -> Option<Write> {
        (lock == Some(Lock::UntilLifted)).then(|| Write::on(self.counter.clone()).remove("ttl"))
    }

    pub fn clear(&self) -> Write {
        Write::delete(self.counter.clone())
    }

    pub fn give_back(&self) -> Write {
        self.limit(0).give_back(&self.context.attempt)
    }

    fn limit(&self, max: usize) -> Limit {
        Limit { counter: self.counter.clone(), max, window: MEMORY }
    }
}

impl<'a> Lockout<'a> {
    pub fn new(context: &'a Context, email: &Email) -> Self {
        let counter = client_counter(context.ip);
        let client = Limit { counter, max: context.services.config.sign_in_failures_per_ip, window: 15 * MINUTE };
        Self { address: Strikes { context, counter: ItemId::sign_ins(email), lock_error: Lock::error }, client }
    }

    /// What `reserve` needs to have been read, whichever spelling of the address has an account.
    pub fn reads(context: &Context, email: &Email) -> Vec<ItemId> {
        email.spellings().iter().map(ItemId::sign_ins).chain([client_counter(context.ip)]).collect()
    }

    /// Counts this attempt in both limits before the password is checked.
    pub async fn reserve(&self, snapshot: &Snapshot) -> Result<()> {
        let Context { services, attempt, now, .. } = self.address.context;
        let network: Tally = snapshot.get_or_default(&self.client.counter)?;
        // The wait that is told is the whole wait, so it covers the network's limit too.
        let room = self.address.room(snapshot, self.client.full_until(&network, *now))?;
        if let Reservation::Refused(full) = self.client.reserve(&services.store, network, attempt).await? {
            if self.client.is_burst(&full, *now) {
                return Err(burst());
            }
            let wait = self.client.retry_after(&full, *now);
            let message = format!("Too many failed sign-ins from your network. Try again in {}.", in_minutes(wait));
            return Err(Error::new(Code::TooManyAttempts, message).retry_after(wait));
        }
        let reserved = self.address.reserve(room).await;
        if reserved.as_ref().is_err_and(|error| error.is(Code::TooManyAttempts)) {
            services.store.update::<Tally>(self.client.give_back(attempt)).await?;
        }
        reserved
    }

    /// Marks the attempt as wrong, and returns the lock that it starts, if any.
    pub async fn fail(&self) -> Result<Option<Lock>> {
        let Context { services, attempt, .. } = self.address.context;
        let ((_, lock), _) = try_join(self.address.fail(), self.client.fail(&services.store, attempt)).await?;
        Ok(lock)
    }

    pub fn succeed(&self) -> [Write; 2] {
        [self.address.clear(), self.client.give_back(&self.address.context.attempt)]
    }

    pub fn give_back(&self) -> [Write; 2] {
        [self.address.give_back(), self.client.give_back(&self.address.context.attempt)]
    }
}

impl Lock {
    pub fn error(&self, now: Timestamp) -> Error {
        self.told(now, "Too many failed sign-ins.", ", or reset your password", "Reset your password, or ask")
    }

    pub fn error_at_factors(&self, now: Timestamp) -> Error {
        let cause = "Too many sign-ins had the right password and a wrong code or passkey.";
        self.told(now, cause, "", "Ask")
    }

    fn told(&self, now: Timestamp, cause: &str, or_else: &str, ask: &str) -> Error {
        match self {
            Self::Until(until) => {
                let wait = now.seconds_until(*until);
                let message = format!("{cause} Try again in {}{or_else}.", in_minutes(wait));
                Error::new(Code::AccountLocked, message).retry_after(wait)
            }
            Self::UntilLifted => {
                Error::new(Code::AccountLocked, format!("{cause} {ask} an admin to unlock the account."))
            }
        }
    }
}

fn burst() -> Error {
    Error::new(Code::TooManyAttempts, "Too many sign-ins at once. Try again in a moment.").retry_after(1).rerun()
}

/// One IPv6 subscriber holds a whole /64.
pub(crate) fn client_counter(ip: Option<IpAddr>) -> ItemId {
    ItemId::client_sign_ins(&match ip {
        Some(IpAddr::V4(ip)) => ip.to_string(),
        Some(IpAddr::V6(ip)) => format!("{:016x}/64", ip.to_bits() >> 64),
        None => "unknown".to_owned(),
    })
}
