//! The interface for a Rust function of the adopter's own.

use std::collections::BTreeSet;
use std::sync::Arc;

use aws_sdk_dynamodb::types::TransactWriteItem;
use lambda_http::RequestExt;
use lambda_http::request::RequestContext;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::access::authenticate;
use crate::base::input::{self, Object};
use crate::base::json;
use crate::base::{ConfigError, Env, Error, Result};
use crate::effects::Services;
use crate::guard::spend_on_custom;
use crate::http::all_that_it_carries;
use crate::http::{Context, Request};
use crate::model::CALL;
use crate::model::{GeminiConfig, Policy};
use crate::platform::Aws;

/// DynamoDB's 100, less the token, the account, the session and the audit record.
const MAX_WRITES: usize = 96;

/// A deployed stack, as your own function sees it. Make one at start, and clone it freely.
///
/// ```no_run
/// # async fn handle(request: lambda_http::Request, delete: aws_sdk_dynamodb::types::TransactWriteItem)
/// # -> Result<http::Response<String>, countersign::ConfigError> {
/// use countersign::{Action, Countersign, ExpectedUser};
///
/// let countersign = Countersign::from_env().await?;
/// let action = Action::new("delete_project").target("prj_1").write(delete).expect_user(ExpectedUser::CountersignOnly);
/// Ok(match countersign.guard(&request, action).await {
///     Ok(approval) => http::Response::new(format!("deleted by {}", approval.user.email)),
///     Err(error) => countersign.refusal(&request, &error),
/// })
/// # }
/// ```
#[derive(Clone)]
pub struct Countersign(Arc<Services>);

/// One of `customActions`, with the writes that carry it out. It can be guarded only once
/// [`expect_user`](Action::expect_user) has said who may approve it:
///
/// ```compile_fail,E0308
/// # async fn handle(countersign: countersign::Countersign, request: lambda_http::Request) {
/// countersign.guard(&request, countersign::Action::new("delete_project")).await;
/// # }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Action<const KNOWS_ITS_USER: bool = true> {
    intent: Value,
    writes: Vec<TransactWriteItem>,
    ignored: BTreeSet<String>,
}

/// An action on which [`expect_user`](Action::expect_user) has yet to be called.
pub type UnfinishedAction = Action<false>;

/// Who your own code has found its caller to be.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ExpectedUser<'a> {
    /// Countersign's id for them.
    Id(&'a str),
    /// Their id at your identity provider.
    Subject(&'a str),
    /// Their address, in any spelling.
    Email(&'a str),
    /// Your function has no sign-in but the session that Countersign checks, so its caller is that session's owner.
    CountersignOnly,
}

/// A signed-in person.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct User {
    /// Countersign's id for them.
    pub id: String,
    /// In its normal form.
    pub email: String,
    /// As the table has it now.
    pub role: String,
}

/// The token was spent, and your writes and the audit record were committed with it.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Approval {
    /// Who approved the action.
    pub user: User,
    /// Their id at your identity provider, if the account is linked to one.
    pub subject: Option<String>,
    /// The `tokenId` of the audit record. It is no secret.
    pub token_id: String,
    /// For an action that waited for approvers, the request that was spent with the token.
    pub request_id: Option<String>,
    /// Those who voted for that request.
    #[serde(default)]
    pub approved_by: Vec<Voter>,
}

/// An approver who voted for a request.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Voter {
    /// Countersign's id for them.
    pub id: String,
    /// As it was when they voted.
    pub email: String,
}

impl UnfinishedAction {
    /// `name` is a key of `customActions`.
    pub fn new(name: &str) -> Self {
        Self { intent: json!({"action": name, "params": {}}), writes: Vec::new(), ignored: BTreeSet::new() }
    }
}

impl<const KNOWS_ITS_USER: bool> Action<KNOWS_ITS_USER> {
    /// The id of what is affected: any text of 1 to 256 bytes, with no space around it.
    pub fn target(mut self, id: &str) -> Self {
        self.intent["target"] = id.into();
        self
    }

    /// A value that the summary, the mail and the audit trail show. A secret is bound, and reads `(set)` everywhere.
    pub fn param(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.intent["params"][name] = value.into();
        self
    }

    /// Refuses anyone else's session with `forbidden`, and spends nothing.
    pub fn expect_user(self, user: ExpectedUser<'_>) -> Action {
        let Self { mut intent, writes, ignored } = self;
        if !matches!(user, ExpectedUser::CountersignOnly) {
            intent["expectUser"] = json!(user);
        }
        Action { intent, writes, ignored }
    }

    /// Leaves a field of the query or the body out of what is approved, because it differs between two tries, as the
    /// answer to a CAPTCHA does. The usual CSRF tokens are left out anyway.
    pub fn ignore(mut self, field: &str) -> Self {
        self.ignored.insert(field.to_owned());
        self
    }

    /// A write or condition on a table of yours, in the same account and Region. There is room for 96, or for 95 if
    /// the session was handed off from a provider's. An action that has a rule has room for 85.
    pub fn write(mut self, write: TransactWriteItem) -> Self {
        self.writes.push(write);
        self
    }
}

impl Countersign {
    /// Reads the variables that `docs/rust.md` lists, and fetches the signing key.
    pub async fn from_env() -> Result<Self, ConfigError> {
        let env = Env::from_process();
        let services = Services::new(&env, &Aws::from_default_chain(&env).await?)?;
        services.signing_keys.check().await?;
        Ok(Self(Arc::new(services)))
    }

    #[doc(hidden)]
    pub fn on(services: Arc<Services>) -> Self {
        Self(services)
    }

    /// Checks the session and the permission, then commits the action's writes in the transaction
    /// that spends the token in `x-reauth-token`. Besides the action's target and params, the person approves the
    /// request's method, path, query and body.
    ///
    /// If the action has a rule, the token is spent on a request instead, and the error's code is
    /// `approval_required`. Once that is approved, the same call with a fresh token does the action.
    ///
    /// If a condition of yours fails, the error's code is `conflict`, and the token stays unspent. The answer's
    /// `failedWrites` lists which, from 0. Conditions are judged only with a good token, so check what you can first.
    /// If DynamoDB rejects the transaction, as for a missing table or permission, it is `reauth_token_unverified`.
    /// None of your writes is made after any error but `outcome_unknown`.
    pub async fn guard<B: AsRef<[u8]>>(&self, request: &http::Request<B>, mut action: Action) -> Result<Approval> {
        if action.writes.len() > MAX_WRITES {
            return Err(Error::internal(format!("an action has room for {MAX_WRITES} writes")));
        }
        action.intent["params"][CALL] = all_that_it_carries(request, &action.ignored).await?;
        let mut context = self.context(request);
        // Whatever its method, a guarded request writes, so a cookie needs an allowed Origin.
        context.request.method = http::Method::POST;
        let body = || -> Result<Object> { input::object(json::text(&action.intent).as_bytes()) };
        let answer = context.judge(|| spend_on_custom(&context, body(), action.writes.clone())).await?;
        serde_json::from_str(&answer.body).map_err(Error::internal)
    }

    /// Who is calling. It needs no token, so use it to refuse a request before a password is asked for.
    pub async fn user<B>(&self, request: &http::Request<B>) -> Result<User> {
        let context = self.context(request);
        let account = context.judge(|| authenticate(&context, |_| Vec::new())).await?.0.account;
        context.note_activity().await;
        Ok(User { id: account.id.to_string(), email: account.email.to_string(), role: account.role.to_string() })
    }

    /// The answer for an error, which the client and its dialog understand. A failure's cause is logged.
    pub fn refusal<B>(&self, request: &http::Request<B>, error: &Error) -> http::Response<String> {
        let answer = self.context(request).answer_error(error);
        let mut response = http::Response::new(answer.body);
        *response.status_mut() = answer.status.try_into().unwrap_or(http::StatusCode::INTERNAL_SERVER_ERROR);
        *response.headers_mut() = answer.headers;
        response
    }

    /// The policy, to apply to your own data.
    pub fn policy(&self) -> &Policy {
        &self.0.config.policy
    }

    /// The Gemini configuration with its key. This needs the data key.
    pub async fn gemini_config(&self) -> Result<GeminiConfig> {
        self.0.gemini_config().await
    }

    fn context<B>(&self, request: &http::Request<B>) -> Context {
        let (id, source_ip, domain_name) = match request.request_context_ref().cloned() {
            Some(RequestContext::ApiGatewayV2(gateway)) => {
                (gateway.request_id, gateway.http.source_ip, gateway.domain_name)
            }
            Some(RequestContext::ApiGatewayV1(gateway)) => {
                (gateway.request_id, gateway.identity.source_ip, gateway.domain_name)
            }
            _ => (None, None, None),
        };
        let request = Request {
            id: id.unwrap_or_default(),
            method: request.method().clone(),
            // Errors take the statuses that they have on this route.
            path: "/api/auth-client/reauth/consume".to_owned(),
            query: Vec::new(),
            headers: request.headers().clone(),
            body: Vec::new(),
            source_ip,
            domain_name,
        };
        Context::new(self.0.clone(), request)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_action_is_a_body_of_the_consume_route() {
        let action = Action::new("pay").target("inv_7").param("amount", 12).param("key", true);
        assert_eq!(action.intent, json!({"action": "pay", "target": "inv_7", "params": {"amount": 12, "key": true}}));
        assert_eq!(action.expect_user(ExpectedUser::Subject("1042")).intent["expectUser"], json!({"subject": "1042"}));
    }

    #[tokio::test]
    async fn a_write_too_many_is_refused_by_its_cause() {
        let mut env = Env::default();
        for name in ["TABLE_NAME", "AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"] {
            env.set(name, "local");
        }
        // Without a session, neither call gets as far as the table.
        env.set("AWS_ENDPOINT_URL", "http://localhost:0");
        let countersign = Countersign::on(Arc::new(Services::new(&env, &Aws::from_env(&env).unwrap()).unwrap()));
        for (count, expected) in [(96, "Sign in first"), (97, "room for 96 writes")] {
            let writes = vec![TransactWriteItem::builder().build(); count];
            let action =
                writes.into_iter().fold(Action::new("pay").expect_user(ExpectedUser::CountersignOnly), Action::write);
            let error = countersign.guard(&http::Request::new(""), action).await.unwrap_err();
            assert!(error.to_string().contains(expected), "{error}");
        }
    }
}
