//! At its most talkative, `dev` prints no password, token, code or key.

use std::collections::BTreeSet;
use std::fs::File;

use countersign::internal::base::Clock;
use countersign_cli::local::DEMO_PASSWORD;
use countersign_tests::clerk::{Clerk, Trouble};
use countersign_tests::factors::{PASSKEYS, PASSKEYS_CONFIRM, Passkey, REQUEST, TOTP, TOTP_CONFIRM, other_than};
use countersign_tests::issuer::Issuer;
use countersign_tests::{Answer, Api, Checked};
use serde_json::{Value, json};
use totp_rs::Totp;

use crate::harness::Dev;

const CONFIRM: &str = "/api/auth-client/reauth/confirm";
const LOGIN: &str = "/api/v1/auth/login";
const GEMINI: &str = "/api/admin/gemini-config";

/// Whatever is sent or answered under one of these names is a secret.
#[rustfmt::skip]
const SECRET_FIELDS: &[&str] = &[
    "password", "currentPassword", "newPassword", "accessToken", "refreshToken", "token", "reauthToken", "code", "totp",
    "recoveryCode", "recoveryCodes", "secret", "signature", "apiKey",
];

#[tokio::test]
async fn a_whole_run_prints_no_secret() {
    let (issuer, clerk) = (Issuer::start(&Clock::default()).await, Clerk::start().await);
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut command = Dev::command();
    command.arg("--verbose").envs([("LOG_LEVEL", "trace"), ("RUST_LOG", "trace")]);
    let dev =
        Dev::spawn(command.envs(issuer.variables()).envs(clerk.variables()).stderr(File::create(&log).unwrap())).await;
    let keys = ["SIGNING_KEY", "DATA_KEY", "CLERK_SECRET_KEY"].map(|name| dev.env[name].clone());
    let mut run = Run { api: Api(dev.client.clone()), secrets: keys.into() };

    run.sessions().await;
    run.reset().await;
    run.own_account().await;
    run.factors().await;
    run.gemini_key().await;
    run.provider(&issuer, &clerk).await;
    run.malformed().await;

    // The line that `--json` begins with is left out: it is there to hand over the keys.
    let output = dev.kill().await + &std::fs::read_to_string(&log).unwrap();
    let methods = ["password", "email_code", "email_confirmation", "totp", "recovery_code", "passkey"];
    for method in methods.map(|method| format!(r#""method":"{method}""#)) {
        assert!(output.lines().any(|line| line.contains("REAUTH_SUCCESS") && line.contains(&method)), "no {method}");
    }
    for level in ["DEBUG", "ERROR"] {
        assert!(output.contains(&format!(r#""level":"{level}""#)), "nothing was logged at {level}");
    }
    assert!(!output.contains("dynoxide"), "the local engine's chatter was printed");
    for secret in &run.secrets {
        assert_eq!(output.lines().find(|line| shows(line, secret)), None, "{secret} was printed");
    }
}

/// Six digits turn up by chance inside times and ids, so a code counts only as a word of its own.
fn shows(line: &str, secret: &str) -> bool {
    match secret.len() {
        6 => line.split(|character: char| !character.is_ascii_alphanumeric()).any(|word| word == secret),
        _ => line.contains(secret),
    }
}

/// Notes every secret that passes between it and the server.
struct Run {
    api: Api,
    secrets: BTreeSet<String>,
}

impl Run {
    async fn sessions(&mut self) {
        let (api, email) = (self.api.clone(), "tech@example.com");
        self.post(&api, LOGIN, json!({"email": email, "password": "a wrong password"}), 401).await;
        self.post(&api, LOGIN, json!({"email": "nobody@example.com", "password": "nobody's password"}), 401).await;
        let first = self.post(&api, LOGIN, json!({"email": email, "password": DEMO_PASSWORD}), 200).await;
        let refresh = |answer: &Answer| json!({"refreshToken": answer.text("refreshToken")});
        let second = self.post(&api, "/api/v1/auth/refresh", refresh(&first), 200).await;
        self.post(&api, "/api/v1/auth/refresh", refresh(&second), 200).await;
        self.post(&api, "/api/v1/auth/refresh", refresh(&first), 401).await;

        let browser = api.with("origin", &api.0.url);
        let signed_in =
            self.post(&browser, "/auth/login", json!({"email": email, "password": DEMO_PASSWORD}), 200).await;
        let browser = browser.with("cookie", &cookies(&signed_in).join("; "));
        self.post(&browser, "/auth/refresh", Value::Null, 200).await;
        self.post(&browser, "/auth/logout", Value::Null, 204).await;
    }

    async fn reset(&mut self) {
        let api = self.api.clone();
        self.post(&api, "/auth/forgot-password", json!({"email": "pm@example.com"}), 200).await;
        let token = self.mail("pm@example.com").await.split_once("#token=").unwrap().1[..64].to_owned();
        api.get(&format!("/auth/validate-reset-token?token={token}")).await.is(200);
        for (password, status) in [("too-short", 400), ("amber window thistle", 200), ("violet anchor pebble", 400)] {
            self.post(&api, "/auth/reset-password", json!({"token": token, "password": password}), status).await;
        }
    }

    async fn own_account(&mut self) {
        let (sam, password) = (self.sign_in("sam@example.com").await, "copper meadow violin");
        self.post(&sam, CONFIRM, json!({"password": "another wrong password"}), 401).await;
        let sudo = self.sudo(&sam, json!({"password": DEMO_PASSWORD})).await;
        for (current, status) in [("not the current one", 401), (DEMO_PASSWORD, 200)] {
            let change = json!({"currentPassword": current, "newPassword": password});
            self.post(&sudo, "/api/auth-client/change-password", change, status).await;
        }

        self.post(&sam, REQUEST, json!({}), 200).await;
        let code = self.code("sam@example.com").await;
        self.post(&sam, CONFIRM, json!({"code": other_than(&code)}), 401).await;
        let sudo = self.sudo(&sam, json!({"code": code})).await;
        let change = json!({"currentEmail": "sam@example.com", "password": password, "newEmail": "sam@example.org"});
        self.post(&sudo, "/api/auth-client/change-email/start", change, 200).await;
        let code = self.code("sam@example.org").await;
        for (code, status) in [(other_than(&code), 401), (code, 200)] {
            self.post(&sam, "/api/auth-client/change-email/confirm", json!({"code": code}), status).await;
        }
    }

    async fn factors(&mut self) {
        let (api, email) = (self.api.clone(), "fay@example.com");
        let made = self.post(&api, "/dev/accounts", json!({"email": email, "role": "user"}), 200).await;
        let fay = api.signed_in(&made.text("accessToken"));
        self.sudo(&fay, json!({"confirmEmail": email})).await;
        self.post(&fay, REQUEST, json!({}), 200).await;
        let sudo = self.sudo(&fay, json!({"code": self.code(email).await})).await;
        let app = Totp::from_url(self.post(&sudo, TOTP, Value::Null, 200).await.text("uri")).unwrap();
        let code = |ahead| app.generate(Clock::default().now().plus(ahead).seconds().try_into().unwrap()).to_string();
        self.post(&fay, TOTP_CONFIRM, json!({"code": other_than(&code(0))}), 401).await;
        let added = self.post(&fay, TOTP_CONFIRM, json!({"code": code(0)}), 200).await;
        self.post(&fay, CONFIRM, json!({"totp": other_than(&code(30))}), 401).await;
        self.sudo(&fay, json!({"totp": code(30)})).await;

        let recovery = json!({"recoveryCode": added.body["recoveryCodes"][0]});
        let sudo = self.sudo(&fay, recovery.clone()).await;
        self.post(&fay, CONFIRM, recovery, 401).await;
        let mut passkey = Passkey::at(&api.0.url);
        let credential = passkey.create(self.post(&sudo, PASSKEYS, Value::Null, 200).await.body);
        self.post(&fay, PASSKEYS_CONFIRM, json!({"passkey": credential}), 200).await;
        let stale = passkey.sign(self.post(&fay, REQUEST, json!({"method": "passkey"}), 200).await.body);
        let fresh = passkey.sign(self.post(&fay, REQUEST, json!({"method": "passkey"}), 200).await.body);
        let sudo = self.sudo(&fay, json!({"passkey": fresh})).await;
        self.post(&fay, REQUEST, json!({"method": "passkey"}), 200).await;
        self.post(&fay, CONFIRM, json!({"passkey": stale}), 401).await;
        self.post(&sudo, "/api/auth-client/factors/recovery-codes", Value::Null, 200).await;
    }

    async fn gemini_key(&mut self) {
        let (admin, key) = (self.sign_in("admin@example.com").await, json!({"apiKey": "the-gemini-key-7f3a"}));
        self.post(&admin, GEMINI, key.clone(), 401).await;
        // A careless client binds the token to the key itself.
        let careless = json!({"password": DEMO_PASSWORD, "action": "gemini_config", "params": key});
        let mismatched = self.sudo(&admin, careless).await;
        self.post(&mismatched, GEMINI, key.clone(), 403).await;
        let sudo = self.sudo(&admin, json!({"password": DEMO_PASSWORD})).await;
        self.post(&sudo, GEMINI, json!({"apiKey": "a key with spaces"}), 400).await;
        self.post(&sudo, GEMINI, key.clone(), 200).await;
        self.post(&sudo, GEMINI, key, 403).await;
        let unknown = json!({"apiKey": "a-second-gemini-key", "reauthToken": "0b7e1c52-9d4a-4f60-8c3e-5a1f2d6b7c90"});
        self.post(&admin, GEMINI, unknown, 403).await;
    }

    async fn provider(&mut self, issuer: &Issuer, clerk: &Clerk) {
        let password = json!({"password": "the password at Clerk"});
        clerk.add("user_ada", password["password"].as_str());
        let ada = self.holder(issuer.token("user_ada", json!({})));
        ada.get("/auth/me").await.is(200);
        self.post(&ada, CONFIRM, json!({"password": "not the one at Clerk"}), 401).await;
        self.sudo(&ada, password.clone()).await;
        clerk.instance().trouble = Some(Trouble::KeyRevoked);
        self.post(&ada, CONFIRM, password, 503).await;
        self.holder(issuer.token("user_ada", json!({"aud": "another-app"}))).get("/auth/me").await.is(401);
    }

    async fn malformed(&mut self) {
        let (api, secret) = (self.sign_in("reviewer@example.com").await, "misplaced-secret");
        self.holder(secret.to_owned()).get("/auth/me").await.is(401);
        api.get(&format!("/auth/validate-reset-token?token={secret}")).await.is(400);
        for path in [LOGIN, CONFIRM, "/auth/reset-password", "/api/v1/auth/refresh", "/api/auth-client/change-password"]
        {
            for body in [
                format!(r#"{{"password": "{secret}"#),
                format!("password={secret}"),
                json!(secret).to_string(),
                json!({"password": [secret], "refreshToken": [secret]}).to_string(),
                json!({"email": secret, "password": secret, "passwrod": secret}).to_string(),
                json!({"password": secret.repeat(5000)}).to_string(),
            ] {
                let status = api.raw("POST", path, body.into_bytes()).await.status;
                assert!(matches!(status, 400 | 401 | 413), "{path} answered {status}");
            }
        }
    }

    async fn post(&mut self, api: &Api, path: &str, body: Value, status: u16) -> Answer {
        self.note(&body, false);
        let answer = api.post(path, body).await;
        assert_eq!(answer.status, status, "{path} answered {}", answer.body);
        self.note(&answer.body, false);
        let values = cookies(&answer).into_iter().filter_map(|cookie| Some(cookie.split_once('=')?.1));
        self.secrets.extend(values.filter(|value| !value.is_empty()).map(str::to_owned));
        answer
    }

    fn note(&mut self, value: &Value, is_secret: bool) {
        match value {
            Value::String(text) if is_secret => drop(self.secrets.insert(text.clone())),
            Value::Array(values) => values.iter().for_each(|value| self.note(value, is_secret)),
            Value::Object(fields) => {
                fields.iter().for_each(|(name, value)| self.note(value, SECRET_FIELDS.contains(&name.as_str())));
            }
            _ => {}
        }
    }

    fn holder(&mut self, access_token: String) -> Api {
        let api = self.api.signed_in(&access_token);
        self.secrets.insert(access_token);
        api
    }

    async fn sign_in(&mut self, email: &str) -> Api {
        let api = self.api.clone();
        let answer = self.post(&api, LOGIN, json!({"email": email, "password": DEMO_PASSWORD}), 200).await;
        api.signed_in(&answer.text("accessToken"))
    }

    async fn sudo(&mut self, api: &Api, credential: Value) -> Api {
        api.with("x-reauth-token", &self.post(api, CONFIRM, credential, 200).await.text("reauthToken"))
    }

    async fn mail(&self, address: &str) -> String {
        let inbox = self.api.get("/dev/mail").await.is(200);
        let newest = inbox["items"].as_array().unwrap().iter().find(|letter| letter["to"] == address).unwrap();
        newest["text"].as_str().unwrap().to_owned()
    }

    async fn code(&self, address: &str) -> String {
        let is_code = |word: &&str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
        self.mail(address).await.split_whitespace().find(is_code).unwrap().to_owned()
    }
}

/// Each as `name=value`.
fn cookies(answer: &Answer) -> Vec<&str> {
    answer.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap().split(';').next().unwrap()).collect()
}
