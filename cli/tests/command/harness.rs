//! Runs the command, and keeps a `dev` running for it.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::Duration;

use countersign_cli::client::{Answer, Client};
use countersign_cli::local::DEMO_PASSWORD;
use countersign_tests::{Api, Checked, World};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};
use tokio::time::timeout;

/// Only so that a hung command fails its test and does not hang it.
pub const PATIENCE: Duration = Duration::from_secs(120);
pub const APPROVER: &str = "ops@example.com";

/// With no terminal, and nothing of this process's environment that could lead it to AWS.
pub fn countersign(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_countersign"));
    command.args(arguments).env_clear().env("AWS_EC2_METADATA_DISABLED", "true");
    command.stdin(Stdio::null()).kill_on_drop(true);
    command
}

/// An operator's command on the table of a stack in this process.
pub fn against(world: &World, arguments: &[&str]) -> Command {
    let mut command = countersign(arguments);
    command.envs(&world.stack.env.0).env("AWS_ENDPOINT_URL_DYNAMODB", &world.database.url);
    command
}

/// An output whose reader has gone.
pub fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

pub async fn signal(process: &Child, name: &str) {
    run(Command::new("sh").args(["-c", &format!("kill -{name} {}", process.id().unwrap())])).await.success();
}

/// As the signed-in person does it.
pub async fn change_address(person: &Api, old: &str, password: &str, new: &str) {
    let token = person.post("/api/auth-client/reauth/confirm", json!({"password": password})).await.text("reauthToken");
    let change = json!({"currentEmail": old, "password": password, "newEmail": new, "reauthToken": token});
    person.post("/api/auth-client/change-email/start", change).await.is(200);
    person.post("/api/auth-client/change-email/confirm", json!({"code": person.code(new).await})).await.is(200);
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub async fn run(command: &mut Command) -> Finished {
    let output = timeout(PATIENCE, command.kill_on_drop(true).output()).await.expect("the command to end").unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished { code: output.status.code(), stdout, stderr }
}

impl Finished {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout
    }

    #[track_caller]
    pub fn assert_failure(&self, code: i32, cause: &str) {
        assert_eq!(self.code, Some(code), "{self:?}");
        assert!(self.stderr.contains(cause) && self.stdout.is_empty(), "expected {cause:?}: {self:?}");
    }
}

/// Killed when it is dropped.
pub struct Dev {
    pub client: Client,
    pub dynamodb: String,
    pub env: BTreeMap<String, String>,
    process: Child,
}

impl Dev {
    pub async fn start() -> Self {
        Self::spawn(&mut Self::command()).await
    }

    pub async fn with_approvals() -> Self {
        Self::spawn(Self::command().arg("--approvals")).await
    }

    /// The code that this demo approver's app shows next, so that none is used twice.
    pub async fn next_code(&self, email: &str) -> String {
        self.client.post("/dev/clock", json!({"advanceSeconds": 30})).await.unwrap();
        let codes = self.client.get("/dev/authenticators").await.unwrap().body["items"].take();
        codes.as_array().unwrap().iter().find(|item| item["email"] == email).unwrap()["code"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    /// Signed in as the demo approver who votes here.
    pub async fn approver(&self) -> Client {
        self.demo_session(APPROVER).await
    }

    /// On the newest pending request. `verb` is `approve` or `reject`.
    pub async fn vote(&self, verb: &str) {
        let approver = self.approver().await;
        let id = approver.get("/api/requests?status=pending").await.unwrap().body["items"][0]["id"].take();
        let proof = json!({"action": "approve_request", "target": id, "totp": self.next_code(APPROVER).await});
        let token = approver.post("/api/admin/reauth", proof).await.unwrap().field("token").unwrap();
        let path = format!("/api/requests/{}/{verb}", id.as_str().unwrap());
        approver.post(&path, json!({"reauthToken": token})).await.unwrap().success().unwrap();
    }

    /// Gives its id.
    pub async fn revoke_the_robots_key(&self) -> String {
        let admin = Api(self.admin().await);
        let id = admin.get("/api/admin/keys").await.body["items"][0]["id"].as_str().unwrap().to_owned();
        let revoke = async || {
            let proof = json!({"totp": self.next_code("admin@example.com").await});
            let token = admin.post("/api/admin/reauth", proof).await.text("token");
            admin.send("DELETE", &format!("/api/admin/keys/{id}"), json!({"reauthToken": token})).await
        };
        revoke().await.refused(403, "approval_required");
        self.vote("approve").await;
        revoke().await.is(200);
        id
    }

    pub fn command() -> Command {
        countersign(&["dev", "--json", "--port", "0"])
    }

    pub async fn spawn(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let (mut stdout, mut line) = (BufReader::new(process.stdout.as_mut().unwrap()), String::new());
        timeout(PATIENCE, stdout.read_line(&mut line)).await.expect("dev to start").unwrap();
        let greeting: Value = serde_json::from_str(&line).expect("a first line of JSON");
        Self {
            client: Client::new(greeting["url"].as_str().unwrap()).unwrap(),
            dynamodb: greeting["dynamodb"].as_str().unwrap().to_owned(),
            env: serde_json::from_value(greeting["env"].clone()).unwrap(),
            process,
        }
    }

    /// Gives it no chance to tidy up. Returns its standard output after the first line.
    pub async fn kill(mut self) -> String {
        self.process.kill().await.unwrap();
        String::from_utf8(self.process.wait_with_output().await.unwrap().stdout).unwrap()
    }

    pub fn port(&self) -> &str {
        self.client.url.rsplit(':').next().unwrap()
    }

    /// A command with the environment that this instance printed.
    pub fn countersign(&self, arguments: &[&str]) -> Command {
        let mut command = countersign(arguments);
        command.envs(&self.env);
        command
    }

    pub async fn sign_in(&self, email: &str, password: &str) -> Answer {
        self.client.post("/api/v1/auth/login", json!({"email": email, "password": password})).await.unwrap()
    }

    pub async fn admin(&self) -> Client {
        self.demo_session("admin@example.com").await
    }

    pub async fn sign_in_with_code(&self, email: &str, password: &str, code: &str) -> Answer {
        let body = json!({"email": email, "password": password, "totp": code});
        self.client.post("/api/v1/auth/login", body).await.unwrap()
    }

    /// With the demo account's authenticator code, if it is asked for one.
    async fn demo_session(&self, email: &str) -> Client {
        let mut answer = self.sign_in(email, DEMO_PASSWORD).await;
        if answer.body["error"] == "factor_required" {
            answer = self.sign_in_with_code(email, DEMO_PASSWORD, &self.next_code(email).await).await;
        }
        self.client.signed_in(&answer.field("accessToken").unwrap())
    }

    pub async fn move_sam_to(&self, address: &str) {
        let token = self.sign_in("sam@example.com", DEMO_PASSWORD).await.field("accessToken").unwrap();
        change_address(&Api(self.client.signed_in(&token)), "sam@example.com", DEMO_PASSWORD, address).await;
    }

    /// Performs a guarded action as the demo's super admin.
    pub async fn guarded(&self, path: &str, body: Value) {
        let admin = self.admin().await;
        let issued = admin.post("/api/admin/reauth", json!({"password": DEMO_PASSWORD})).await.unwrap();
        let done = admin.with("x-reauth-token", &issued.field("token").unwrap()).post(path, body).await.unwrap();
        assert_eq!(done.status, 200, "{}", done.body);
    }
}

#[track_caller]
pub fn assert_in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| match rest.split_once(part) {
        Some((_, rest)) => rest,
        None => panic!("{part:?} is missing or out of order in:\n{text}"),
    });
}
