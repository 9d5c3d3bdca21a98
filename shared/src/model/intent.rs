//! What a person is approving, and how much of it a token is tied to.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::conceal::conceal;
use super::settings::{CustomAction, Settings};
use crate::base::input::{self, ForeignId, Id, Object};
use crate::base::json::Decimal;
use crate::base::{Digest, Error, Result, Secret, tidy};
use crate::platform::Keyring;

/// An action in full, as the server understands the request.
#[derive(Clone, Serialize)]
pub struct Intent {
    pub action: String,
    pub target: Option<ForeignId>,
    pub params: Object,
    #[serde(skip)]
    concealed: Option<Concealed>,
}

/// What an intent keeps once its `params` say `(set)` in place of each secret.
#[derive(Clone)]
struct Concealed {
    params_as_sent: Object,
    /// Of those params, under one of the stack's keys.
    keyed_digest: String,
}

impl Intent {
    /// The param that takes the place of a target.
    pub(crate) const LIST: &'static str = "userIds";
    /// Each takes up to five of a transaction's hundred writes.
    pub(crate) const MAX_TARGETS: usize = 15;

    pub(crate) fn new(action: &str, target: Option<ForeignId>, params: Object) -> Self {
        Self { action: action.to_owned(), target, params, concealed: None }
    }

    /// Takes the secrets out of `params`, so that nothing can show or store one. The intent stays bound to them by a
    /// keyed digest, which is no help in guessing one.
    pub(crate) async fn conceal_secrets(&mut self, action: &CustomAction, keys: &Keyring) -> Result<()> {
        let mut params = self.params.clone();
        conceal(&mut params, action);
        if params != self.params {
            let params_as_sent = std::mem::replace(&mut self.params, params);
            let text = canonical(&Value::Object(params_as_sent.clone()));
            self.concealed =
                Some(Concealed { params_as_sent, keyed_digest: keys.keyed_digest(&Secret::new(text)).await? });
        }
        Ok(())
    }

    /// With their secrets, and so only for the answer to whoever sent them.
    pub(crate) fn params_as_sent(&self) -> &Object {
        self.concealed.as_ref().map_or(&self.params, |concealed| &concealed.params_as_sent)
    }

    /// For a list of targets, the intent that each stands for.
    pub(crate) fn each(&self) -> Option<Vec<Self>> {
        let mut params = self.params.clone();
        let ids = params.remove(Self::LIST).filter(|_| self.target.is_none())?;
        let one =
            |id: &Value| Some(Self { params: params.clone(), ..Self::on(&self.action, &Id::exact(id.as_str()?)?) });
        ids.as_array().filter(|ids| (1..=Self::MAX_TARGETS).contains(&ids.len()))?.iter().map(one).collect()
    }

    /// The target, or those of the list, as far as they can be ids of ours.
    pub(crate) fn targets(&self) -> Vec<Id> {
        let each = self.each().unwrap_or_else(|| vec![self.clone()]);
        each.iter().filter_map(|intent| intent.target.as_ref()?.as_ours()).collect()
    }

    pub(crate) fn on(action: &str, target: &Id) -> Self {
        Self::new(action, Some(target.clone().into()), Object::new())
    }

    pub(crate) fn target_text(&self) -> &str {
        self.target.as_ref().map_or("", ForeignId::as_str)
    }

    pub(crate) fn params_digest(&self) -> Digest {
        self.concealed.as_ref().map_or_else(|| digest(&self.params), |concealed| Digest::of(&concealed.keyed_digest))
    }
}

/// The parts of an intent that the client named. A part that it left out matches anything.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Binding {
    pub action: Option<String>,
    /// Empty for a target that was given as `null`.
    pub target: Option<String>,
    /// Only a digest, because a careless client may put a secret there.
    pub params_digest: Option<Digest>,
    /// A digest of each value from the table that the person was shown. The token is void once one has changed.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub basis: BTreeSet<String>,
}

#[derive(Deserialize)]
struct Given {
    action: Option<Id>,
    params: Option<Object>,
    basis: Option<BTreeSet<String>>,
}

impl Binding {
    /// The fields of a body that `take_from` takes.
    pub const FIELDS: [&str; 4] = ["action", "target", "params", "basis"];
    /// More than a list of targets can have.
    const MAX_BASIS: usize = 100;

    /// To all three parts.
    pub fn to(intent: &Intent) -> Self {
        let target = Some(intent.target_text().to_owned());
        Self {
            action: Some(intent.action.clone()),
            target,
            params_digest: Some(intent.params_digest()),
            basis: BTreeSet::new(),
        }
    }

    /// Takes its fields out of a body. It gives the params too, of which it keeps only a digest.
    pub fn take_from(body: &mut Object) -> Result<(Self, Option<Object>)> {
        let given: Given =
            input::fields(["action", "params", "basis"].iter().filter_map(|name| body.remove_entry(*name)).collect())?;
        let pasted = |target: Value| target.as_str().map(|text| tidy(text).into()).unwrap_or(target);
        let target = body.remove("target").map(|target| ForeignId::from_json("target", &pasted(target))).transpose()?;
        let basis = given.basis.unwrap_or_default();
        if basis.len() > Self::MAX_BASIS || basis.iter().any(|digest| Digest::parse(digest).is_none()) {
            return Err(Error::invalid("basis", "must be copied from the challenge"));
        }
        let binding = Self {
            action: given.action.map(|action| action.to_string()),
            target: target.map(|target| target.map(|id| id.to_string()).unwrap_or_default()),
            params_digest: given.params.as_ref().map(digest),
            basis,
        };
        Ok((binding, given.params))
    }

    /// Adds the parts that a request left out. The person approved the rest, so it cannot change.
    pub fn completed_by(&self, later: Self) -> Result<Self> {
        fn part<T: Clone + PartialEq>(name: &str, first: &Option<T>, later: Option<T>) -> Result<Option<T>> {
            match (first, later) {
                (Some(first), Some(later)) if *first != later => {
                    Err(Error::invalid(name, "differs from the one in the request; leave it out, or request again"))
                }
                (first, later) => Ok(first.clone().or(later)),
            }
        }
        Ok(Self {
            action: part("action", &self.action, later.action)?,
            target: part("target", &self.target, later.target)?,
            params_digest: part("params", &self.params_digest, later.params_digest)?,
            basis: &self.basis | &later.basis,
        })
    }

    pub fn target_id(&self) -> Option<ForeignId> {
        ForeignId::parse(self.target.as_deref()?).ok()
    }

    pub fn first_missing(&self) -> Option<&'static str> {
        let parts = [
            ("action", self.action.is_none()),
            ("target", self.target.is_none()),
            ("params", self.params_digest.is_none()),
        ];
        parts.into_iter().find_map(|(name, is_missing)| is_missing.then_some(name))
    }

    pub fn require_enough(&self, settings: &Settings) -> Result<()> {
        match self.first_missing().filter(|_| settings.require_bound_tokens) {
            Some(part) => {
                Err(Error::invalid(part, "is required here: send the challenge's `action`, `target` and `params`"))
            }
            None => Ok(()),
        }
    }
}

fn digest(params: &Object) -> Digest {
    Digest::of(&canonical(&Value::Object(params.clone())))
}

/// One text for values that mean the same: keys sorted, and `1.0` written as `1`, which is what a
/// JavaScript client sends back.
pub(crate) fn canonical(value: &Value) -> String {
    if let Some(number) = Decimal::of(value) {
        return number.in_full();
    }
    match value {
        Value::Object(object) => {
            let mut members: Vec<_> = object
                .iter()
                .map(|(name, value)| format!("{}:{}", Value::from(name.as_str()), canonical(value)))
                .collect();
            members.sort();
            format!("{{{}}}", members.join(","))
        }
        Value::Array(values) => format!("[{}]", values.iter().map(canonical).collect::<Vec<_>>().join(",")),
        other => other.to_string(),
    }
}

#[cfg(test)]
mod properties;
