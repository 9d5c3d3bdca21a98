//! The throw-away accounts of one run, and how they call the API.

use std::cell::RefCell;

use anyhow::{Context, Result, anyhow, ensure};
use countersign::internal::base::input::{Email, Id, Password};
use countersign::internal::base::{Code, MINUTE};
use countersign::internal::effects::Services;
use countersign::internal::model::{Account, PasswordHash, Role};
use countersign::internal::operator::Operator;
use serde_json::{Value, json};
use totp_rs::Totp;

use super::report::Skipped;
use crate::client::{Answer, Client, intent_of};

const TOTP: &str = "POST /api/auth-client/factors/totp";
pub const AGENCY_NAME: &str = "Smoke test";
/// SES accepts mail for its simulator even in the sandbox, and nobody reads it.
const MAIL_DOMAIN: &str = "@simulator.amazonses.com";
/// No run takes this long, so an older account is not that of a run under way.
const LONGEST_RUN: i64 = 15 * MINUTE;

pub struct Trial<'a> {
    operator: Operator<'a>,
    pub client: Client,
    /// Noted before each is made, so that an interrupted run removes it too.
    addresses: RefCell<Vec<Email>>,
    agencies: RefCell<Vec<Id>>,
}

pub struct Person {
    pub id: Id,
    pub email: Email,
    /// Random, and never shown.
    pub password: String,
    client: Client,
    /// Of an admin whom the stack has made to add a factor. An app would give only one code in 30 seconds.
    recovery_codes: RefCell<Vec<Value>>,
}

impl<'a> Trial<'a> {
    pub fn new(services: &'a Services, client: Client) -> Self {
        Self { operator: Operator(services), client, addresses: RefCell::default(), agencies: RefCell::default() }
    }

    /// Takes over what a killed run has left, so that `clean_up` removes it too.
    pub async fn adopt_leftovers(&self) -> Result<()> {
        let before = self.operator.0.clock.now().plus(-LONGEST_RUN);
        let accounts = self.operator.accounts_made_before(before, "success+smoke_").await?;
        for account in accounts.into_iter().filter(|account| account.email.as_str().ends_with(MAIL_DOMAIN)) {
            let agencies = self.operator.agencies_of(&account.id).await?.into_iter();
            agencies
                .filter(|agency| agency.name.as_str() == AGENCY_NAME)
                .for_each(|agency| self.note_agency(agency.id));
            self.addresses.borrow_mut().push(account.email);
        }
        Ok(())
    }

    pub fn address(&self) -> Result<Email> {
        let email = Email::from_field("email", &format!("success+{}{MAIL_DOMAIN}", Id::random("smoke")))?;
        self.addresses.borrow_mut().push(email.clone());
        Ok(email)
    }

    /// An account without a password at a real address. One that exists already is never touched.
    pub async fn recipient(&self, email: &Email) -> Result<()> {
        let account = Account::new(email.clone(), None, Role::user(), self.operator.0.clock.now());
        self.operator.create_account(account, None).await?;
        self.addresses.borrow_mut().push(email.clone());
        Ok(())
    }

    pub fn note_agency(&self, id: Id) {
        self.agencies.borrow_mut().push(id);
    }

    pub async fn person(&self, role: Role) -> Result<Person> {
        let password = uuid::Uuid::new_v4().to_string();
        let hash = PasswordHash::of(&Password::try_from(password.clone()).map_err(|problem| anyhow!(problem))?).await?;
        let account = Account::new(self.address()?, None, role, self.operator.0.clock.now());
        let Account { id, email, .. } = self.operator.create_account(account, Some(hash)).await?;
        let answer = self.client.post("/api/v1/auth/login", json!({"email": email, "password": password})).await?;
        let token =
            answer.field("accessToken").context("cannot sign in; do the URL and the table belong to one stack?")?;
        Ok(Person { id, email, password, client: self.client.signed_in(&token), recovery_codes: RefCell::default() })
    }

    /// Goes on past a failure, and names whatever is left.
    pub async fn clean_up(&self) -> Result<String> {
        let mut left = Vec::new();
        for id in self.agencies.take() {
            left.extend(self.operator.remove_agency(&id).await.err().map(|error| format!("{id}: {error}")));
        }
        for email in self.addresses.take() {
            let error = self.operator.remove_account(&email).await.err().filter(|error| !error.is(Code::NotFound));
            left.extend(error.map(|error| format!("{email}: {error}")));
        }
        ensure!(left.is_empty(), "remove these yourself: {}", left.join("; "));
        Ok(String::new())
    }
}

impl Person {
    /// `route` is a method and a path.
    pub async fn send(&self, route: &str, body: &Value, token: &str) -> Result<Answer> {
        let (method, path) = route.split_once(' ').context("a route needs a method")?;
        let body = if body.is_null() { Vec::new() } else { body.to_string().into_bytes() };
        self.client.with("x-reauth-token", token).send(method, path, body).await
    }

    pub async fn succeed(&self, route: &str, body: &Value, token: &str) -> Result<Value> {
        let answer = self.send(route, body, token).await?;
        ensure!(answer.status < 300, "{route} answered {} {}", answer.status, answer.body);
        Ok(answer.body)
    }

    /// Asks without a token, and answers the challenge.
    pub async fn token_for(&self, route: &str, body: &Value) -> Result<String> {
        self.prove(route, &self.challenge(route, body).await?).await
    }

    /// The answer to a call without a token, once they have what a proof will take.
    pub async fn challenge(&self, route: &str, body: &Value) -> Result<Answer> {
        let mut refusal = self.send(route, body, "").await?;
        if refusal.body["error"] == "factor_required" {
            let app = Totp::from_url(self.with_token(TOTP).await?["uri"].as_str().unwrap_or_default())?;
            let code = json!({"code": app.generate_current().to_string()});
            self.keep_codes(self.succeed(&format!("{TOTP}/confirm"), &code, "").await?)?;
            refusal = self.send(route, body, "").await?;
        }
        if self.recovery_codes.borrow().len() == 1 {
            self.keep_codes(self.with_token("POST /api/auth-client/factors/recovery-codes").await?)?;
        }
        Ok(refusal)
    }

    async fn with_token(&self, route: &str) -> Result<Value> {
        let token = self.prove(route, &self.send(route, &Value::Null, "").await?).await?;
        self.succeed(route, &Value::Null, &token).await
    }

    fn keep_codes(&self, mut answer: Value) -> Result<()> {
        *self.recovery_codes.borrow_mut() = serde_json::from_value(answer["recoveryCodes"].take())?;
        Ok(())
    }

    async fn prove(&self, route: &str, refusal: &Answer) -> Result<String> {
        ensure!(refusal.body["error"] == "reauth_required", "{route} answered {} {}", refusal.status, refusal.body);
        // Going on would open a real request, and mail its approvers.
        ensure!(refusal.body["challenge"]["approval"].is_null(), Skipped(format!("{route} waits for a second person")));
        let mut proof = intent_of(&refusal.body["challenge"]);
        match self.recovery_codes.borrow_mut().pop() {
            Some(code) => proof["recoveryCode"] = code,
            None => proof["password"] = json!(self.password),
        }
        self.client.post("/api/auth-client/reauth/confirm", proof).await?.field("reauthToken")
    }

    pub async fn guarded(&self, route: &str, body: Value) -> Result<Value> {
        self.succeed(route, &body, &self.token_for(route, &body).await?).await
    }

    pub async fn get(&self, path: &str) -> Result<Value> {
        self.succeed(&format!("GET {path}"), &Value::Null, "").await
    }
}
