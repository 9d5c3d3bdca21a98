//! The re-authentication token, and the conditional update that spends it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::access::Caller;
use crate::base::input::{Id, Object};
use crate::base::{Code, DAY, Digest, Error, Result, Secret, Timestamp, tidy};
use crate::http::{Context, Request};
use crate::model::{Binding, Intent, Method, Settings};
use crate::store::{Condition, ItemId, Write};

/// Stored under the digest of the token, which is stored nowhere.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Token {
    owner_id: Id,
    /// As the first release knows it, so that an adopter's function built on that release can spend the token.
    session_id: Id,
    /// The session's id, where that is another.
    sign_in_id: Option<Id>,
    security_epoch: u64,
    pub method: Method,
    /// That of the factor which earned it.
    votes_from: Option<Timestamp>,
    ip: Option<String>,
    created_at: Timestamp,
    expires_at: Timestamp,
    used: bool,
    #[serde(flatten)]
    binding: Binding,
}

impl Token {
    pub fn mint(
        context: &Context,
        caller: &Caller,
        method: Method,
        votes_from: Option<Timestamp>,
        binding: Binding,
        life: i64,
    ) -> Result<(Secret, Write)> {
        let secret = Secret::new(uuid::Uuid::new_v4().to_string());
        let token = Self {
            owner_id: caller.account.id.clone(),
            session_id: caller.first_session_id().unwrap_or(caller.session_id()).clone(),
            sign_in_id: caller.first_session_id().map(|_| caller.session_id().clone()),
            security_epoch: caller.account.security_epoch,
            method,
            votes_from,
            ip: context.ip.map(|ip| ip.to_string()),
            created_at: context.now,
            expires_at: context.now.plus(life),
            used: false,
            binding,
        };
        let write =
            Write::put_fresh(ItemId::token(&secret.digest()), &token)?.cleared_after(token.expires_at.plus(DAY));
        Ok((secret, write))
    }

    /// Ties an action to its re-authentication in the audit trail. It leads to neither token nor item.
    pub fn public_id(digest: &Digest) -> String {
        Id::derived("tok", &Digest::of(digest.as_str())).to_string()
    }

    /// As the conditions in `Demand::spend` have it.
    pub fn can_vote(&self, now: Timestamp) -> bool {
        self.method.can_vote() && self.votes_from.is_none_or(|time| time <= now)
    }

    pub fn was_spent_by(&self, caller: &Caller) -> bool {
        self.used && self.owner_id == caller.account.id
    }

    /// As the condition in `Demand::spend` has it.
    fn is_of_the_session_of(&self, caller: &Caller) -> bool {
        match caller.first_session_id() {
            Some(first) => self.sign_in_id.as_ref() == Some(caller.session_id()) || self.session_id == *first,
            None => self.session_id == *caller.session_id(),
        }
    }
}

/// Everything that a token must satisfy to be spent on one action.
pub(crate) struct Demand<'a> {
    pub caller: &'a Caller,
    pub intent: &'a Intent,
    pub settings: &'a Settings,
    pub now: Timestamp,
    pub accepts_email_confirmation: bool,
    pub needs_bound_token: bool,
    /// To the action and the target, even where `needs_bound_token` is not set.
    pub needs_bound_target: bool,
    pub is_vote: bool,
}

impl Demand<'_> {
    /// This condition alone decides whether a token is good.
    pub fn spend(&self, digest: &Digest) -> Write {
        let bound_to = |part: &'static str, value: &str| {
            let may_be_open = !self.needs_bound_token && (!self.needs_bound_target || part == "paramsDigest");
            let mut choices = Vec::from_iter(may_be_open.then_some(Condition::Absent(part)));
            choices.push(Condition::equals(part, value));
            Condition::Any(choices)
        };
        let session = self.caller.session_id();
        let same_session = match self.caller.first_session_id() {
            Some(first) => {
                Condition::Any(vec![Condition::equals("signInId", session), Condition::equals("sessionId", first)])
            }
            None => Condition::equals("sessionId", session),
        };
        let write = Write::on(ItemId::token(digest))
            .only_if(Condition::equals("used", false))
            .only_if(Condition::equals("ownerId", &self.caller.account.id))
            .only_if(same_session)
            .only_if(Condition::equals("securityEpoch", self.caller.account.security_epoch))
            .only_if(Condition::above("expiresAt", self.now))
            .only_if(Condition::above("createdAt", self.made_after()))
            .only_if(bound_to("action", &self.intent.action))
            .only_if(bound_to("target", self.intent.target_text()))
            .only_if(bound_to("paramsDigest", self.intent.params_digest().as_str()))
            .set("used", true)
            .set("usedAt", self.now);
        if self.is_vote {
            return write
                .only_if(Condition::Any(["passkey", "totp"].map(|method| Condition::equals("method", method)).into()))
                .only_if(Condition::absent_or("votesFrom", Condition::at_most("votesFrom", self.now)));
        }
        match self.accepts_email_confirmation {
            true => write,
            false => write.only_if(Condition::differs("method", "email_confirmation")),
        }
    }

    /// Words the reason for a token that the condition has already refused, from the copy that was read
    /// before. Only `used` ever changes, so a copy without a fault has lost a race since.
    pub fn explain(&self, token: Option<&Token>) -> Refusal {
        token.map_or(Refusal::Unknown, |token| self.fault_of(token).unwrap_or(Refusal::Used))
    }

    /// Whether a token that is good otherwise was given for values in the table that are no longer among `current`.
    /// Those were read consistently, and the action's own writes hold only while they stay as they were read.
    pub fn is_outdated(&self, token: &Token, current: &BTreeSet<String>) -> bool {
        !token.binding.basis.is_subset(current) && self.fault_of(token).is_none()
    }

    fn fault_of(&self, token: &Token) -> Option<Refusal> {
        let Binding { action, target, params_digest, .. } = &token.binding;
        let reasons = [
            (token.owner_id != self.caller.account.id, Refusal::WrongOwner),
            (token.used, Refusal::Used),
            (token.expires_at <= self.now || token.created_at <= self.made_after(), Refusal::Expired),
            (!token.is_of_the_session_of(self.caller), Refusal::OtherSession),
            (token.security_epoch != self.caller.account.security_epoch, Refusal::Voided),
            (action.as_ref().is_some_and(|action| *action != self.intent.action), Refusal::OtherAction),
            (target.as_ref().is_some_and(|target| target != self.intent.target_text()), Refusal::OtherTarget),
            (params_digest.as_ref().is_some_and(|digest| *digest != self.intent.params_digest()), Refusal::OtherParams),
            (self.needs_bound_token && token.binding.first_missing().is_some(), Refusal::Unbound),
            (self.needs_bound_target && (action.is_none() || target.is_none()), Refusal::Unbound),
            (self.is_vote && !token.method.can_vote(), Refusal::NoFactor),
            (self.is_vote && !token.can_vote(self.now), Refusal::NewFactor(token.votes_from.unwrap_or(self.now))),
            (token.method == Method::EmailConfirmation && !self.accepts_email_confirmation, Refusal::WeakMethod),
        ];
        reasons.into_iter().find_map(|(applies, refusal)| applies.then_some(refusal))
    }

    pub fn accepts(&self, method: Method) -> bool {
        match self.is_vote {
            true => method.can_vote(),
            false => method != Method::EmailConfirmation || self.accepts_email_confirmation,
        }
    }

    /// An action's own life holds for a token that was not bound to it, and a life that has been
    /// shortened holds for tokens that are already out.
    fn made_after(&self) -> Timestamp {
        self.now.plus(-self.settings.token_life(Some(&self.intent.action)))
    }
}

/// What a request brought in place of a token.
#[derive(PartialEq)]
pub(crate) enum Presented {
    Nothing,
    Malformed,
    Token(Digest),
}

impl Presented {
    /// Takes `reauthToken` out of the body, and reads the `x-reauth-token` header.
    pub fn take_from(request: &Request, body: &mut Object) -> Result<Self> {
        let in_body = match body.remove("reauthToken") {
            None | Some(Value::Null) => None,
            Some(Value::String(text)) => Some(text),
            Some(_) => return Err(Error::invalid("reauthToken", "must be a string")),
        };
        let in_header = request.header("x-reauth-token");
        if in_header.as_ref().is_some_and(|text| text.contains(',')) {
            return Err(Error::invalid("x-reauth-token", "must hold one token"));
        }
        match [in_body, in_header].map(|text| Self::parse(text.as_deref().unwrap_or_default())) {
            [only, Self::Nothing] | [Self::Nothing, only] => Ok(only),
            [first, second] if first == second => Ok(first),
            _ => Err(Error::invalid("reauthToken", "and the x-reauth-token header differ; send one of them")),
        }
    }

    pub fn digest(&self) -> Option<&Digest> {
        match self {
            Self::Token(digest) => Some(digest),
            Self::Nothing | Self::Malformed => None,
        }
    }

    fn parse(text: &str) -> Self {
        match tidy(text) {
            "" => Self::Nothing,
            text => {
                uuid::Uuid::try_parse(text).map_or(Self::Malformed, |token| Self::Token(Digest::of(&token.to_string())))
            }
        }
    }
}

/// Its serialised form is the `reason` in the audit record.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Refusal {
    Missing,
    Malformed,
    Unknown,
    WrongOwner,
    Used,
    Expired,
    OtherSession,
    Voided,
    OtherAction,
    OtherTarget,
    OtherParams,
    TargetChanged,
    Unbound,
    WeakMethod,
    NoFactor,
    NewFactor(#[serde(skip)] Timestamp),
    Unverified,
}

impl Refusal {
    pub fn error(self, to_an_admin: bool) -> Error {
        let mismatch = |which: &str| {
            Error::new(Code::ReauthTokenMismatch, format!("Re-authentication token {which}. Please re-authenticate."))
        };
        match self {
            Self::Missing => Error::new(Code::ReauthRequired, "Reauthentication required"),
            Self::Malformed | Self::Unknown => Error::new(Code::ReauthTokenInvalid, "Invalid re-authentication token."),
            Self::WrongOwner => {
                let owner = if to_an_admin { "admin" } else { "account" };
                Error::new(
                    Code::ReauthTokenWrongOwner,
                    format!("Re-authentication token does not belong to this {owner}."),
                )
            }
            Self::Used => Error::new(Code::ReauthTokenUsed, "Re-authentication token has already been used."),
            Self::Expired => {
                Error::new(Code::ReauthTokenExpired, "Re-authentication token has expired. Please re-authenticate.")
            }
            Self::OtherSession => mismatch("was issued to another session"),
            Self::Voided => mismatch("was voided by a change to this account"),
            Self::OtherAction => mismatch("was issued for another action"),
            Self::OtherTarget => mismatch("was issued for another target"),
            Self::OtherParams => mismatch("was issued for other params"),
            Self::TargetChanged => mismatch("is void, because what it acts on has changed since it was shown"),
            Self::Unbound => mismatch("is not bound to an action, target and params"),
            Self::WeakMethod => mismatch("came from email confirmation, which cannot approve this action"),
            Self::NoFactor => mismatch("came from neither a passkey nor an authenticator app, and a vote takes one"),
            Self::NewFactor(time) => Error::new(
                Code::ReauthTokenMismatch,
                format!("That factor is new, and cannot vote until {time}. Use an older one, or come back then."),
            ),
            Self::Unverified => Error::new(Code::ReauthTokenUnverified, "Failed to validate re-authentication token"),
        }
    }
}
