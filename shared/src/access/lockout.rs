//! The limits on failed sign-ins: one for each email address and one for each client.

use std::net::IpAddr;

use futures_util::future::try_join;

use crate::base::input::Email;
use crate::base::{Code, DAY, Error, MINUTE, Result, Timestamp, in_minutes};
use crate::http::Context;
use crate::store::{ItemId, Limit, Reservation, Snapshot, Tally, Write};

const FAILURES_TO_LOCK: usize = 5;
const FAILURES_TO_LOCK_FOR_GOOD: usize = 10;
const LOCK: i64 = 15 * MINUTE;
/// An address's failures count until a success. After this long untouched, the table may forget them.
const MEMORY: i64 = 365 * DAY;

pub(super) struct Lockout<'a> {
    context: &'a Context,
    address: ItemId,
    client: Limit,
}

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

impl<'a> Lockout<'a> {
    pub fn new(context: &'a Context, email: &Email) -> Self {
        let counter = client_counter(context.ip);
        let client = Limit { counter, max: context.services.config.sign_in_failures_per_ip, window: 15 * MINUTE };
        Self { context, address: ItemId::sign_ins(email), client }
    }

    /// What `reserve` needs to have been read, whichever spelling of the address has an account.
    pub fn reads(context: &Context, email: &Email) -> Vec<ItemId> {
        email.spellings().iter().map(ItemId::sign_ins).chain([client_counter(context.ip)]).collect()
    }

    /// Counts this attempt in both limits before the password is checked.
    pub async fn reserve(&self, snapshot: &Snapshot) -> Result<()> {
        let Context { services, attempt, now, .. } = self.context;
        let mut tally: Tally = snapshot.get_or_default(&self.address)?;
        // A request that is being run again must not be locked out by itself.
        tally.attempts.remove(attempt);
        let network: Tally = snapshot.get_or_default(&self.client.counter)?;
        let max = self.allowance(&tally, &network)?;
        if let Reservation::Refused(full) = self.client.reserve(&services.store, network, attempt).await? {
            if self.client.is_burst(&full, *now) {
                return Err(burst());
            }
            let wait = self.client.retry_after(&full, *now);
            let message = format!("Too many failed sign-ins from your network. Try again in {}.", in_minutes(wait));
            return Err(Error::new(Code::TooManyAttempts, message).retry_after(wait));
        }
        if let Reservation::Refused(_) = self.limit(max).reserve(&services.store, tally, attempt).await? {
            services.store.update::<Tally>(self.client.give_back(attempt)).await?;
            return Err(burst());
        }
        Ok(())
    }

    /// Marks the attempt as wrong, and returns the lock that it starts, if any.
    pub async fn fail(&self) -> Result<Option<Lock>> {
        let Context { services, attempt, now, .. } = self.context;
        let address = self.limit(FAILURES_TO_LOCK_FOR_GOOD);
        Ok(
            match try_join(address.fail(&services.store, attempt), self.client.fail(&services.store, attempt)).await?.0
            {
                FAILURES_TO_LOCK => Some(Lock::Until(now.plus(LOCK))),
                FAILURES_TO_LOCK_FOR_GOOD.. => Some(Lock::UntilLifted),
                _ => None,
            },
        )
    }

    /// Keeps the table from ever clearing a lock that only a person may lift.
    pub fn keep(&self) -> Write {
        Write::on(self.address.clone()).remove("ttl")
    }

    pub fn succeed(&self) -> [Write; 2] {
        [Write::delete(self.address.clone()), self.client.give_back(&self.context.attempt)]
    }

    pub fn give_back(&self) -> [Write; 2] {
        [self.limit(0).give_back(&self.context.attempt), self.client.give_back(&self.context.attempt)]
    }

    fn allowance(&self, tally: &Tally, network: &Tally) -> Result<usize> {
        let now = self.context.now;
        let (lock, max) = match lock_of(tally, now) {
            None if tally.attempts.len() < FAILURES_TO_LOCK => return Ok(FAILURES_TO_LOCK),
            None => return Ok(FAILURES_TO_LOCK_FOR_GOOD),
            Some(Lock::UntilLifted) => (Lock::UntilLifted, FAILURES_TO_LOCK_FOR_GOOD),
            // The wait that is told is the whole wait, so it covers the network's limit too.
            Some(Lock::Until(until)) => {
                (Lock::Until(self.client.full_until(network, now).unwrap_or(until).max(until)), FAILURES_TO_LOCK)
            }
        };
        Err(if self.limit(max).is_burst(tally, now) { burst() } else { lock.error(now) })
    }

    fn limit(&self, max: usize) -> Limit {
        Limit { counter: self.address.clone(), max, window: MEMORY }
    }
}

impl Lock {
    pub fn error(&self, now: Timestamp) -> Error {
        let error = Error::new(Code::AccountLocked, self.sentence(now));
        match self {
            Self::Until(until) => error.retry_after(now.seconds_until(*until)),
            Self::UntilLifted => error,
        }
    }

    pub fn sentence(&self, now: Timestamp) -> String {
        match self {
            Self::Until(until) => format!(
                "Too many failed sign-ins. Try again in {}, or reset your password.",
                in_minutes(now.seconds_until(*until))
            ),
            Self::UntilLifted => {
                "Too many failed sign-ins. Reset your password, or ask an admin to unlock the account.".to_owned()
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
