//! One small world, and the requests that are made in it. Each is noted with its answer.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use fastrand::Rng;

use super::history::{Ask, History, Moment, Operation, Proof, Session, Token};
use super::model::{Intent, Model};
use super::moves::{Move, Player};
use crate::prelude::*;

const PLAYERS: usize = 4;
/// The one action whose tokens live for less than five minutes, and for how long.
pub const SHORT_LIFE: (&str, i64) = ("transfer_agency", 60);

pub struct Round {
    pub world: World,
    /// The table as the answers so far describe it. It only guides the choice of moves.
    pub belief: RefCell<Model>,
    pub tokens: RefCell<Vec<Token>>,
    /// In the order of their making, because ids do not follow from the seed. Hashing is slow, so
    /// only the first has a password, and the others type their address.
    pub people: Vec<String>,
    emails: BTreeMap<String, String>,
    sessions: RefCell<BTreeMap<String, String>>,
    operations: RefCell<BTreeMap<usize, Operation>>,
    sent: Cell<usize>,
    steps: Cell<usize>,
}

impl Round {
    pub async fn start() -> Self {
        let world = World::start().await;
        let settings = json!({
            "pk": {"S": "SETTINGS#stack"},
            "allowEmailConfirmation": {"BOOL": true},
            "reauthTtlByAction": {"M": {SHORT_LIFE.0: {"N": SHORT_LIFE.1.to_string()}}},
        });
        world.database.call("PutItem", json!({"TableName": world.table(), "Item": settings})).await.unwrap();
        let mut people = vec![world.person("super_admin").await];
        for role in ["super_admin", "admin", "admin", "admin", "pm", "user", "user", "user", "user", "user", "user"] {
            people.push(world.passwordless(role).await);
        }
        for owner in &people[9..] {
            world.agency(&people[0], owner).await;
        }
        Self {
            belief: RefCell::new(Model::of(&world.dump().await)),
            tokens: RefCell::default(),
            people: people.iter().map(|person| person.id.clone()).collect(),
            emails: people.iter().map(|person| (person.id.clone(), person.email.clone())).collect(),
            sessions: RefCell::new(people.into_iter().map(|person| (person.id, person.access_token)).collect()),
            operations: RefCell::default(),
            sent: Cell::new(0),
            steps: Cell::new(0),
            world,
        }
    }

    /// Several players make moves from `mix` at once, until they have sent this many requests.
    pub async fn play(&self, seed: u64, mix: &[(Move, usize)], operations: usize) -> History {
        let (start, mut dice) = (self.belief.borrow().clone(), Rng::with_seed(seed));
        let moves: Vec<_> = mix.iter().flat_map(|&(kind, weight)| vec![kind; weight]).collect();
        let players = [(); PLAYERS].map(|()| Player { round: self, dice: dice.fork() });
        join_all(players.map(async |mut player| {
            // A move that the world no longer allows sends nothing, so the moves are bounded too.
            for _ in (0..operations).take_while(|_| self.sent.get() < operations) {
                let kind = moves[player.dice.usize(..moves.len())];
                player.make(kind).await;
            }
        }))
        .await;
        History::read(&self.world, start, self.operations.take()).await
    }

    /// The account's current session, or a new one if that has ended.
    pub async fn session(&self, account: &str) -> Option<Session> {
        let known = self.sessions.borrow().get(account).cloned();
        match known {
            Some(access_token) => Some(Session { account: account.to_owned(), access_token }),
            None => self.sign_in(account).await,
        }
    }

    pub async fn sign_in(&self, account: &str) -> Option<Session> {
        let mut session = Session { account: account.to_owned(), access_token: String::new() };
        let request = ("POST", "/dev/sign-in".to_owned(), json!({"email": self.emails[account]}));
        let (_, answer) = self.send(&session, Ask::SignIn, request).await;
        let cookies = answer.headers.get_all("set-cookie");
        let mut values = cookies.iter().filter_map(|cookie| cookie.to_str().ok()?.split(['=', ';']).nth(1));
        session.access_token = values.find(|value| value.starts_with("eyJ"))?.to_owned();
        self.sessions.borrow_mut().insert(account.to_owned(), session.access_token.clone());
        Some(session)
    }

    /// Asks for a token that is bound to these parts of an intent.
    pub async fn verify(&self, caller: &Session, parts: Value, is_right: bool) -> Option<Token> {
        let (mut body, is_real_proof) = (parts.clone(), caller.account == self.people[0]);
        let (field, secret) = if is_real_proof {
            ("password", PASSWORD)
        } else {
            ("confirmEmail", self.emails[&caller.account].as_str())
        };
        body[field] = json!(if is_right { secret } else { "wrong@example.com" });
        let request = ("POST", "/api/auth-client/reauth/confirm".to_owned(), body);
        let (operation, answer) = self.send(caller, Ask::Verify { is_right }, request).await;
        let secret = answer.field("reauthToken").ok()?;
        let token = Token { secret, operation, holder: caller.clone(), parts, is_real_proof };
        self.tokens.borrow_mut().push(token.clone());
        Some(token)
    }

    pub async fn act(&self, caller: &Session, intent: &Intent, proof: Proof) {
        let (_, answer) = self.send(caller, Ask::Act(intent.clone(), proof), intent.request()).await;
        if let Ok(target) = answer.field("id") {
            self.belief.borrow_mut().apply(&Intent { target, ..intent.clone() });
        }
    }

    pub async fn list(&self, caller: &Session, ask: Ask) {
        let list = if matches!(ask, Ask::ListUsers) { "users" } else { "agencies" };
        self.send(caller, ask, ("GET", format!("/api/admin/{list}"), Value::Null)).await;
    }

    async fn send(&self, caller: &Session, ask: Ask, (method, path, body): (&str, String, Value)) -> (usize, Answer) {
        let number = self.sent.replace(self.sent.get() + 1);
        let api = self.world.api.signed_in(&caller.access_token).with("user-agent", &number.to_string());
        let api = match &ask {
            Ask::Act(_, Proof::Token(token)) => api.with("x-reauth-token", &token.secret),
            Ask::Act(_, Proof::MadeUp) => api.with("x-reauth-token", "7c9e6679-7425-40de-944b-e07fc1f90ae7"),
            _ => api,
        };
        let sent = self.moment();
        let answer = api.send(method, &path, body).await;
        let answered = self.moment();
        let outcome = if answer.status < 300 { "done" } else { answer.body["error"].as_str().unwrap() }.to_owned();
        if matches!(outcome.as_str(), "unauthorized" | "token_expired") {
            self.sessions.borrow_mut().retain(|_, access_token| *access_token != caller.access_token);
        }
        let counted = match outcome == "invalid_credentials" {
            true => Some((self.guesses(&caller.account).await, self.moment())),
            false => None,
        };
        let (caller, body) = (caller.clone(), answer.body.clone());
        let operation = Operation { number, caller, ask, sent, answered, outcome, body, counted };
        self.operations.borrow_mut().insert(number, operation);
        (number, answer)
    }

    async fn guesses(&self, account: &str) -> usize {
        let request = json!({"TableName": self.world.table(), "Key": {"pk": {"S": format!("GUESSES#{account}")}}});
        let answer = self.world.database.call("GetItem", request).await.unwrap();
        answer["Item"]["attempts"]["SS"].as_array().map_or(0, Vec::len)
    }

    fn moment(&self) -> Moment {
        Moment { step: self.steps.replace(self.steps.get() + 1), time: self.world.clock.now() }
    }
}
