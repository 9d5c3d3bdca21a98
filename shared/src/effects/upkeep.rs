//! The background work that a schedule starts every five minutes. Each job goes through a list one page at a time, and
//! the next run goes on where this one stopped.

use std::time::{Duration, Instant};

use super::cards::{look_over_accounts, retire_the_deleted};
use super::former_addresses::remember_former_addresses;
use super::lost_mail::find_lost_mail;
use super::resealing::reseal;
use super::services::Services;
use crate::base::Result;
use crate::model::Upkeep;
use crate::store::{ItemId, Transaction};

/// No page is begun after this, so that a run ends inside the function's time.
const LAST_START: Duration = Duration::from_secs(15);

/// Says whether every job has caught up. The jobs take turns, so that a long one holds up no other.
pub async fn keep_up(services: &Services) -> Result<bool> {
    let started = Instant::now();
    let mut saved = Upkeep::of(&services.store.read([ItemId::upkeep()]).await?)?;
    let mut state = Upkeep { retention: services.config.audit_retention, ..saved.clone() };
    let [mut mail, mut secrets, mut accounts, mut deletions, mut addresses] = [false; 5];
    while started.elapsed() < LAST_START {
        mail = mail || find_lost_mail(services, &mut state).await?;
        secrets = secrets || reseal(services, &mut state).await?;
        accounts = accounts || look_over_accounts(services, &mut state).await?;
        deletions = deletions || accounts && retire_the_deleted(services, &mut state).await?;
        addresses = addresses || remember_former_addresses(services, &mut state).await?;
        if state != saved {
            services.store.commit(&Transaction::of([state.save()?])).await?;
            saved = state.clone();
        }
        if mail && secrets && deletions && addresses {
            return Ok(true);
        }
    }
    Ok(false)
}
