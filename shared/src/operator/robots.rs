//! Finding the id under which the trail files a robot.

use super::commands::Operator;
use crate::base::input::{self, Id, Name};
use crate::base::{Code, Error, Result};
use crate::model::{Asker, AuditFilter, AuditRecord, Key, KeyKind, KeyName, KeyScope};
use crate::store::{ItemId, Paging};

impl Operator<'_> {
    /// The robot that has this name, or a key with this id. Its keys may all have been revoked.
    pub async fn robot_known_as(&self, text: &str) -> Result<Option<Id>> {
        if let Some(scope) = self.scope_of_key(text).await? {
            if scope.kind == KeyKind::App {
                let problem = format!("{text} is a key of the application {}, whose users are the actors.", scope.name);
                return Err(Error::new(Code::NotFound, problem));
            }
            return Ok(Some(Asker::named(&scope.name).robot_id()));
        }
        let Ok(name) = Name::parse(text) else { return Ok(None) };
        let asker = Asker::named(&name);
        let keys = self.0.store.get::<KeyName>(KeyName::item_id(&asker)).await?;
        Ok(keys.map(|_| asker.robot_id()))
    }

    async fn scope_of_key(&self, text: &str) -> Result<Option<KeyScope>> {
        let Some(id) = Id::exact(text).filter(|_| text.starts_with("key_")) else { return Ok(None) };
        if let Some(key) = self.0.store.get::<Key>(ItemId::key(&id)).await? {
            return Ok(Some(key.scope));
        }
        // A revoked key is deleted, and known only from the record of that.
        let filter = AuditFilter { targets: vec![id.into()], ..AuditFilter::default() };
        let records = self.audit_trail(&filter, &Paging { limit: 100, cursor: None }).await?;
        let revoked = |record: &AuditRecord| record.details.0.get("revoked")?.as_object().cloned();
        records.items().find_map(revoked).map(input::fields).transpose()
    }
}
