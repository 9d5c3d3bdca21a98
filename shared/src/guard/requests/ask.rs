//! The body of `POST /api/guard`.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::base::input::{self, ForeignId, Id, Object};
use crate::base::{Error, Result, Secret};
use crate::model::{AppSession, ApprovalRequest, Asker, Intent, KeyKind, KeyName, Matter, Profile};
use crate::store::ItemId;

pub(super) struct Ask {
    pub action: Id,
    pub intent: Intent,
    pub reason: Option<String>,
    pub request_id: Option<Id>,
    /// As it was sent, a number as a number, which is how it is answered.
    pub target_as_sent: Value,
}

/// For whom an application asks.
pub(super) struct Vouching {
    pub user_id: ForeignId,
    pub user_id_as_sent: Value,
    /// It makes the account of a user who is new, and changes nothing of one who is known.
    pub profile: Profile,
    session: Secret,
    pub return_url: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Body {
    action: Id,
    params: Option<Object>,
    user: Option<Object>,
    session: Option<Secret>,
    reason: Option<String>,
    return_url: Option<String>,
    request_id: Option<Id>,
}

impl Ask {
    /// Only an application's has the second part, which it must have.
    pub fn parse(body: &[u8], kind: KeyKind) -> Result<(Self, Option<Vouching>)> {
        let mut body = input::object(body)?;
        let target_as_sent = body.remove("target").unwrap_or_default();
        let Body { action, params, user, session, reason, return_url, request_id } =
            input::fields_besides(body, &["target"])?;
        let vouching = match kind {
            KeyKind::App => Some(Vouching::new(user, session, return_url)?),
            KeyKind::Robot => {
                let given =
                    [("user", user.is_some()), ("session", session.is_some()), ("returnUrl", return_url.is_some())];
                if let Some((field, _)) = given.into_iter().find(|(_, is_given)| *is_given) {
                    return Err(Error::invalid(field, "is only for a key of the kind app; a robot asks for itself"));
                }
                None
            }
        };
        let target = ForeignId::from_json("target", &target_as_sent)?;
        let intent = Intent::new(action.as_str(), target, params.unwrap_or_default());
        let reason = ApprovalRequest::reason_from("reason", reason)?;
        Ok((Self { action, intent, reason, request_id, target_as_sent }, vouching))
    }

    pub fn matter(&self, vouching: Option<&Vouching>, asker: &Asker) -> Matter {
        match vouching {
            Some(vouching) => Matter::of(&vouching.session(asker), &self.intent),
            None => Matter::of(&[asker.robot_id()], &self.intent),
        }
    }

    /// All that is needed to spend a request, or to make one that needs no votes.
    pub fn reads(&self, vouching: Option<&Vouching>, asker: &Asker) -> Vec<ItemId> {
        let mut items = vec![ItemId::settings(), KeyName::item_id(asker), self.matter(vouching, asker).item_id()];
        items.extend(self.request_id.iter().flat_map(Matter::places_of));
        if let Some(vouching) = vouching {
            let account = asker.account_id(&vouching.user_id);
            items.extend([
                ItemId::account(&account),
                vouching.session(asker).item_id(),
                ApprovalRequest::limit(&account).counter,
            ]);
        }
        items
    }

    /// The answer to the call that has spent `request`.
    pub fn answer(&self, request: &ApprovalRequest, user: Value) -> Value {
        json!({
            "action": self.intent.action,
            "target": self.target_as_sent,
            "params": self.intent.params_as_sent(),
            "user": user,
            "requestId": request.id,
            "approvedBy": request.approved_by(),
        })
    }
}

impl Vouching {
    fn new(user: Option<Object>, session: Option<Secret>, return_url: Option<String>) -> Result<Self> {
        let missing = |field| Error::invalid(field, "is required");
        let (mut user, session) = (user.ok_or_else(|| missing("user"))?, session.ok_or_else(|| missing("session"))?);
        AppSession::check(&session)?;
        let user_id_as_sent = user.remove("id").unwrap_or_default();
        let user_id = ForeignId::from_json("user.id", &user_id_as_sent)?.ok_or_else(|| missing("user.id"))?;
        Ok(Self { user_id, user_id_as_sent, profile: Profile::parse("user.", user, &["id"])?, session, return_url })
    }

    pub fn session(&self, asker: &Asker) -> AppSession {
        AppSession::of(&asker.account_id(&self.user_id), &self.session)
    }
}
