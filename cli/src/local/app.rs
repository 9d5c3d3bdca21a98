//! Declaring an application's actions on the local stack, with a key for it.

use anyhow::Result;
use countersign::Secret;
use countersign::internal::base::Digest;
use countersign::internal::base::input::{self, Object};
use countersign::internal::effects::Services;
use countersign::internal::model::{Settings, SettingsChange};
use countersign::internal::operator::Operator;
use countersign_functions::BUILT_IN;

use crate::actions_file::ActionsFile;

/// The key is the same at every start, so it is pasted once. Like the local signing key, it is no secret.
pub async fn declare_app(services: &Services, file: &ActionsFile) -> Result<Secret> {
    let change = |current: &Settings| {
        let actions = ("customActions".to_owned(), file.merged_into(&current.view()["customActions"]));
        let change: SettingsChange = input::fields(Object::from_iter([actions]))?;
        change.applied_to(current, &services.config.policy, &BUILT_IN)
    };
    let secret = Secret::new(Digest::of("the key of countersign dev").as_str());
    Ok(Operator(services).declare_app(change, file.local_scope()?, &secret).await?)
}
