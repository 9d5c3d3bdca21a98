//! What a person holds: an authenticator app, and a passkey in a software authenticator.

use serde_json::{Value, json};
use totp_rs::Totp;
use webauthn_authenticator_rs::prelude::{Url, WebauthnAuthenticator};
use webauthn_authenticator_rs::softpasskey::SoftPasskey;

use crate::{Answer, Api, Checked, Person, World};

pub const FACTORS: &str = "/api/auth-client/factors";
pub const TOTP: &str = "/api/auth-client/factors/totp";
pub const TOTP_CONFIRM: &str = "/api/auth-client/factors/totp/confirm";
pub const PASSKEYS: &str = "/api/auth-client/factors/passkeys";
pub const PASSKEYS_CONFIRM: &str = "/api/auth-client/factors/passkeys/confirm";
pub const RECOVERY_CODES: &str = "/api/auth-client/factors/recovery-codes";
pub const REQUEST: &str = "/api/auth-client/reauth/request";

/// A factor that an account has taken on.
pub struct Enrolled<Device> {
    pub id: String,
    /// Empty unless it was the account's first.
    pub recovery_codes: Vec<String>,
    pub device: Device,
}

impl<Device> Enrolled<Device> {
    fn new(answer: &Answer, device: Device) -> Self {
        Self { id: answer.text("id"), recovery_codes: recovery_codes(answer), device }
    }

    pub fn path(&self) -> String {
        format!("{FACTORS}/{}", self.id)
    }
}

pub fn recovery_codes(answer: &Answer) -> Vec<String> {
    let codes = answer.is(200).get("recoveryCodes").cloned();
    codes.map(|codes| serde_json::from_value(codes).unwrap()).unwrap_or_default()
}

/// A six-digit code that is not `code`.
pub fn other_than(code: &str) -> String {
    format!("{:06}", (code.parse::<u32>().unwrap() + 1) % 1_000_000)
}

pub struct App {
    /// As it is shown for typing by hand.
    pub secret: String,
    totp: Totp,
}

impl From<&Answer> for App {
    fn from(begun: &Answer) -> Self {
        Self { secret: begun.text("secret"), totp: Totp::from_url(begun.text("uri")).unwrap() }
    }
}

impl App {
    /// Begins an enrolment and scans its `uri`. `sudo` holds a token.
    pub async fn scan(sudo: &Api) -> Self {
        Self::from(&sudo.post(TOTP, Value::Null).await)
    }

    pub async fn enrol(world: &World, sudo: &Api) -> Enrolled<Self> {
        let app = Self::scan(sudo).await;
        Enrolled::new(&sudo.post(TOTP_CONFIRM, json!({"code": app.code(world, 0)})).await, app)
    }

    /// What the app shows when its clock is `drift` seconds ahead of the server's.
    pub fn code(&self, world: &World, drift: i64) -> String {
        self.totp.generate(world.clock.now().plus(drift).seconds().try_into().unwrap()).to_string()
    }

    /// Moves the clock on to a code that has not been used.
    pub fn next_code(&self, world: &World) -> String {
        world.clock.advance(30);
        self.code(world, 0)
    }

    pub async fn sudo(&self, world: &World, person: &Person) -> Api {
        person.proven(json!({"totp": self.next_code(world)})).await
    }
}

/// It verifies its user whenever the options require that.
pub struct Passkey {
    /// The page that the browser is on.
    pub origin: String,
    authenticator: SoftPasskey,
}

impl Passkey {
    pub fn at(origin: &str) -> Self {
        Self { origin: origin.to_owned(), authenticator: SoftPasskey::new(true) }
    }

    /// `sudo` holds a token.
    pub async fn enrol(world: &World, sudo: &Api) -> Enrolled<Self> {
        let mut passkey = Self::at(&world.stack.url);
        let credential = passkey.create(sudo.post(PASSKEYS, Value::Null).await.is(200));
        Enrolled::new(&sudo.post(PASSKEYS_CONFIRM, json!({"passkey": credential})).await, passkey)
    }

    /// `navigator.credentials.create`
    pub fn create(&mut self, options: Value) -> Value {
        json!(self.authenticator.do_registration(self.url(), serde_json::from_value(options).unwrap()).unwrap())
    }

    /// `navigator.credentials.get`
    pub fn sign(&mut self, options: Value) -> Value {
        self.try_to_sign(options).expect("options that name this passkey")
    }

    pub fn try_to_sign(&mut self, options: Value) -> Option<Value> {
        Some(json!(self.authenticator.do_authentication(self.url(), serde_json::from_value(options).unwrap()).ok()?))
    }

    /// Asks for a challenge, and gives the body that answers it.
    pub async fn proof(&mut self, person: &Person, intent: Value) -> Value {
        json!({"passkey": self.sign(person.challenge(intent).await)})
    }

    pub async fn sudo(&mut self, person: &Person) -> Api {
        person.proven(self.proof(person, json!({})).await).await
    }

    fn url(&self) -> Url {
        self.origin.parse().unwrap()
    }
}

impl Person {
    /// Re-authenticates with this body, for the next request.
    pub async fn proven(&self, body: Value) -> Api {
        self.holding(&self.confirm(body).await.text("reauthToken"))
    }

    /// Asks for a code, and reads it from the mail.
    pub async fn mailed_code(&self, world: &World, intent: Value) -> String {
        self.post(REQUEST, intent).await.is(200);
        world.code(&self.email).await
    }

    /// The options for a passkey's assertion.
    pub async fn challenge(&self, mut intent: Value) -> Value {
        intent["method"] = json!("passkey");
        self.post(REQUEST, intent).await.is(200)
    }

    pub async fn methods(&self) -> Value {
        self.get("/api/auth-client/reauth").await.is(200)["methods"].take()
    }
}
