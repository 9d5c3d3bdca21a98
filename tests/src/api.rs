//! A caller of the API, and what a test says about an answer.

use countersign_cli::client::{Answer, Client};
use serde_json::{Value, json};

use crate::app::Asked;
use crate::{PASSWORD, openapi};

#[derive(Clone)]
pub struct Api(pub Client);

/// An account with one session, or with one ticket.
#[derive(Clone)]
pub struct Person {
    pub id: String,
    pub email: String,
    pub access_token: String,
    pub refresh_token: String,
    pub api: Api,
    pub asked: Option<Asked>,
}

impl Api {
    pub fn with(&self, header: &str, value: &str) -> Self {
        Self(self.0.with(header, value))
    }

    pub fn signed_in(&self, access_token: &str) -> Self {
        Self(self.0.signed_in(access_token))
    }

    pub async fn get(&self, path: &str) -> Answer {
        self.raw("GET", path, Vec::new()).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Answer {
        self.send("POST", path, body).await
    }

    /// `Null` sends no body.
    pub async fn send(&self, method: &str, path: &str, body: Value) -> Answer {
        self.raw(method, path, if body.is_null() { Vec::new() } else { body.to_string().into_bytes() }).await
    }

    pub async fn raw(&self, method: &str, path: &str, body: Vec<u8>) -> Answer {
        let answer = self.0.send(method, path, body).await.unwrap();
        openapi::check(method, path, &answer);
        answer
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> Answer {
        self.post("/api/v1/auth/login", json!({"email": email, "password": password})).await
    }

    /// Delivers whatever is queued, and gives this address's mail, newest first.
    pub async fn mail_to(&self, email: &str) -> Vec<Value> {
        let inbox = self.get("/dev/mail").await.is(200);
        inbox["items"].as_array().unwrap().iter().filter(|letter| letter["to"] == email).cloned().collect()
    }

    /// The newest six-digit code that was mailed to this address.
    pub async fn code(&self, email: &str) -> String {
        let is_code = |word: &&str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
        let code = |letter: &Value| Some(letter["text"].as_str()?.split_whitespace().find(is_code)?.to_owned());
        self.mail_to(email).await.iter().find_map(code).expect("a mail with a code")
    }

    /// Every item of a list, however many pages it takes.
    pub async fn list(&self, path: &str) -> Vec<Value> {
        let (mut items, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}{}cursor={cursor}", if path.contains('?') { '&' } else { '?' })).await;
            let page = page.is(200);
            items.extend(page["items"].as_array().unwrap().iter().cloned());
            match page["nextCursor"].as_str() {
                Some(next) => cursor = next.to_owned(),
                None => return items,
            }
        }
    }
}

impl Person {
    pub async fn confirm(&self, body: Value) -> Answer {
        self.post("/api/auth-client/reauth/confirm", body).await
    }

    /// A token from the password, good for any one action. With a ticket it is from a mailed code, for its request.
    pub async fn token(&self) -> String {
        self.token_for(json!({})).await
    }

    pub async fn token_for(&self, mut intent: Value) -> String {
        if self.asked.is_some() {
            return self.token_by_mail(intent).await;
        }
        intent["password"] = json!(PASSWORD);
        self.confirm(intent).await.text("reauthToken")
    }

    pub fn holding(&self, token: &str) -> Api {
        self.with("x-reauth-token", token)
    }

    /// Re-authenticates with the password, for the next request.
    pub async fn sudo(&self) -> Api {
        self.holding(&self.token().await)
    }

    pub async fn in_another_session(&self) -> Self {
        if let Some(Asked { backend, body, .. }) = &self.asked {
            return backend.open(json!({"user": body["user"], "session": "another session"})).await;
        }
        self.with_tokens(&self.sign_in(&self.email, PASSWORD).await)
    }

    pub fn with_tokens(&self, answer: &Answer) -> Self {
        let access_token = answer.text("accessToken");
        let api = self.signed_in(&access_token);
        Self { api, access_token, refresh_token: answer.text("refreshToken"), ..self.clone() }
    }
}

impl std::ops::Deref for Person {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

pub trait Checked {
    /// Asserts the status, and gives the body.
    fn is(&self, status: u16) -> Value;
    /// Asserts the status and the error's code, and gives the body.
    fn refused(&self, status: u16, code: &str) -> Value;
    /// Asserts a 400 `invalid_request` whose message holds `cause`.
    fn invalid(&self, cause: &str);
    /// A text field of a success.
    fn text(&self, field: &str) -> String;
    fn header(&self, name: &str) -> &str;
}

impl Checked for Answer {
    #[track_caller]
    fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        self.body.clone()
    }

    #[track_caller]
    fn refused(&self, status: u16, code: &str) -> Value {
        assert_eq!((self.status, self.body["error"].as_str()), (status, Some(code)), "{}", self.body);
        self.body.clone()
    }

    #[track_caller]
    fn invalid(&self, cause: &str) {
        let body = self.refused(400, "invalid_request");
        assert!(body["message"].as_str().unwrap().contains(cause), "{body} does not name {cause}");
    }

    #[track_caller]
    fn text(&self, field: &str) -> String {
        self.field(field).unwrap()
    }

    fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}
