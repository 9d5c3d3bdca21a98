//! The body of `POST /api/guard`.

use serde::Deserialize;
use serde_json::Value;

use crate::base::input::{self, ForeignId, Id, Object};
use crate::base::{Error, Result, Secret, is_blank};
use crate::model::{AppSession, ApprovalRequest, Asker, Intent, Matter, Profile};
use crate::store::ItemId;

const MAX_REASON_CHARACTERS: usize = 1000;

pub(super) struct Ask {
    pub action: Id,
    pub intent: Intent,
    pub user_id: ForeignId,
    /// Read only for a user who is new, since nothing in it changes one who is known.
    pub profile: Result<Profile>,
    session: Secret,
    pub reason: Option<String>,
    pub return_url: Option<String>,
    pub request_id: Option<Id>,
    /// `target` and `user.id` as they were sent, a number as a number, which is how they are answered.
    pub as_sent: [Value; 2],
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Body {
    action: Id,
    params: Option<Object>,
    user: Object,
    session: Secret,
    reason: Option<String>,
    return_url: Option<String>,
    request_id: Option<Id>,
}

/// Where one asker's items for an asking are.
pub(super) struct Place {
    pub account_id: Id,
    pub session: AppSession,
    pub matter: Matter,
}

impl Ask {
    pub fn parse(body: &[u8]) -> Result<Self> {
        let mut body = input::object(body)?;
        let target = body.remove("target").unwrap_or_default();
        let Body { action, params, mut user, session, reason, return_url, request_id } = input::fields(body)?;
        let user_id = user.remove("id").unwrap_or_default();
        AppSession::check(&session)?;
        if reason.as_ref().is_some_and(|reason| reason.chars().count() > MAX_REASON_CHARACTERS) {
            return Err(Error::invalid("reason", "must be at most 1,000 characters long"));
        }
        Ok(Self {
            intent: Intent {
                action: action.to_string(),
                target: ForeignId::from_json("target", &target)?,
                params: params.unwrap_or_default(),
            },
            action,
            user_id: ForeignId::from_json("user.id", &user_id)?
                .ok_or_else(|| Error::invalid("user.id", "is required"))?,
            profile: Profile::parse("user.", user),
            session,
            reason: reason.filter(|reason| !is_blank(reason)),
            return_url,
            request_id,
            as_sent: [target, user_id],
        })
    }

    pub fn place(&self, asker: &Asker) -> Place {
        let account_id = asker.account_id(&self.user_id);
        let session = AppSession::of(&account_id, &self.session);
        Place { matter: Matter::of(&session, &self.intent), account_id, session }
    }

    /// All that is needed to spend a request, or to make one.
    pub fn reads(&self, asker: &Asker) -> Vec<ItemId> {
        let Place { account_id, session, matter } = self.place(asker);
        let open = ApprovalRequest::limit(&account_id).counter;
        let items = [ItemId::settings(), ItemId::account(&account_id), session.item_id(), matter.item_id(), open];
        items.into_iter().chain(self.request_id.iter().flat_map(Matter::places_of)).collect()
    }
}
