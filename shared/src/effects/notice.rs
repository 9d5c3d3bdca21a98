//! Making each person's mail from a notice.

use super::services::Services;
use crate::base::{Result, Timestamp};
use crate::model::{Account, ApprovalRequest, Mail, Matter, Notice, Purpose, Ticket};
use crate::store::{ItemId, Write};

/// The writes that queue those mails. An account that is gone gets none.
pub(super) async fn mails(services: &Services, notice: &Notice, now: Timestamp) -> Result<Vec<Write>> {
    let accounts = notice.account_ids.iter().map(ItemId::account);
    let snapshot =
        services.store.read(accounts.clone().chain(notice.request_id.iter().flat_map(Matter::places_of))).await?;
    let request = notice.request_id.as_ref().map(|id| ApprovalRequest::find(&snapshot, id)).transpose()?;
    let mut writes = Vec::new();
    for item in accounts {
        let Some(account) = snapshot.get::<Account>(&item)? else { continue };
        let mail = Mail::new(notice.event, &account);
        match &request {
            None => writes.push(mail.about(&notice.summary).queue(now)?),
            Some(Some(request)) if account.can_vote() => {
                writes.extend(summons(services, mail, &account, request, now).await?)
            }
            Some(_) => {}
        }
    }
    Ok(writes)
}

async fn summons(
    services: &Services,
    mail: Mail,
    approver: &Account,
    request: &ApprovalRequest,
    now: Timestamp,
) -> Result<Vec<Write>> {
    // Their role may have changed since they were chosen.
    if !request.is_shown_to(approver, services.config.policy.grants(approver.role.as_str())) {
        return Ok(Vec::new());
    }
    let (text, ticket) = Ticket::draw(approver, None, None, Purpose::Vote(request.id.clone()))?;
    let mail = mail.describing(&services.data_keys, &request.description_for_mail(), true).await?;
    let mail = mail.carrying(&services.data_keys, &text).await?.leading_to(&request.id);
    Ok(vec![ticket.creation(request.last_moment())?, mail.queue(now)?])
}
