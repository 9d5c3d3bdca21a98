//! Who made a request, as they were when they asked.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::input::{Email, ForeignId, Id, Name};
use crate::base::shown::harmless_name;
use crate::model::account::Account;
use crate::model::asker::Asker;
use crate::model::description::person;
use crate::model::key::Key;
use crate::model::key_name::KeyKind;

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", rename_all_fields = "camelCase")]
pub(crate) enum Requester {
    /// For one of its users, whose account is that of the request's ticket.
    App {
        #[serde(deserialize_with = "Name::stored")]
        name: Name,
        user_id: ForeignId,
        user_email: Email,
        #[serde(deserialize_with = "Name::stored")]
        user_name: Name,
    },
    Robot {
        #[serde(deserialize_with = "Name::stored")]
        name: Name,
        key_id: Id,
    },
    /// Someone with a session.
    User {
        account_id: Id,
        email: Email,
        #[serde(deserialize_with = "Name::stored")]
        name: Name,
        security_epoch: u64,
    },
}

impl Requester {
    pub fn user(account: &Account) -> Self {
        let Account { id, email, name, security_epoch, .. } = account.clone();
        Self::User { account_id: id, email, name, security_epoch }
    }

    pub fn name(&self) -> &Name {
        let (Self::App { name, .. } | Self::Robot { name, .. } | Self::User { name, .. }) = self;
        name
    }

    /// For one that asked with a key.
    pub fn asker(&self) -> Option<(KeyKind, Asker)> {
        match self {
            Self::App { name, .. } => Some((KeyKind::App, Asker::named(name))),
            Self::Robot { name, .. } => Some((KeyKind::Robot, Asker::named(name))),
            Self::User { .. } => None,
        }
    }

    pub fn is_holder_of(&self, key: &Key) -> bool {
        self.asker() == Some((key.scope.kind, key.asker()))
    }

    /// The id of their account, or what stands for one.
    pub fn id(&self) -> Id {
        match self {
            Self::App { name, user_id, .. } => Asker::named(name).account_id(user_id),
            Self::Robot { name, .. } => Asker::named(name).robot_id(),
            Self::User { account_id, .. } => account_id.clone(),
        }
    }

    pub fn address(&self) -> Option<&Email> {
        match self {
            Self::App { user_email: email, .. } | Self::User { email, .. } => Some(email),
            Self::Robot { .. } => None,
        }
    }

    /// One line that is safe to show. The kind is first, so that no name can pass for another kind of asker.
    pub fn in_words(&self) -> String {
        let name = harmless_name(self.name().as_str());
        match self {
            Self::App { user_email, user_name, .. } => {
                format!("A user of the application {name}: {}", person(user_email, user_name))
            }
            Self::Robot { .. } => format!("The robot {name}"),
            Self::User { email, name, .. } => person(email, name),
        }
    }

    pub fn view(&self) -> Value {
        match self {
            Self::App { name, user_id, user_email, user_name } => {
                let user = json!({"id": user_id, "email": user_email, "name": user_name});
                json!({"kind": "app", "name": name, "accountId": self.id(), "user": user})
            }
            Self::Robot { name, key_id } => json!({"kind": "robot", "name": name, "keyId": key_id}),
            Self::User { account_id, email, name, .. } => {
                json!({"kind": "user", "name": name, "accountId": account_id, "email": email})
            }
        }
    }

    /// What an audit record says of them.
    pub fn on_record(&self) -> Value {
        match self {
            Self::App { name, user_id, .. } => json!({"app": name, "appUserId": user_id}),
            Self::Robot { name, .. } => json!({"robot": name}),
            Self::User { account_id, .. } => json!({"askerId": account_id}),
        }
    }
}
