//! One small world, and the requests that are made in it. Each is noted with its answer.

use std::cell::{Cell, Ref, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use countersign::internal::platform::Letter;
use countersign_tests::issuer::Issuer;
use fastrand::Rng;

use super::cast::{Setting, Wallet, assemble};
use super::history::History;
use super::intent::Intent;
use super::model::{Model, plain, text};
use super::operation::{Ask, Caller, Moment, Offer, Operation, Proof, Token};
use crate::prelude::*;

/// Those that the model is made from.
const KINDS: [&str; 5] = ["ACCOUNT#", "CREDENTIALS#", "AGENCY#", "KEY#", "SETTINGS#"];

pub struct Round {
    pub world: World,
    pub issuer: Issuer,
    pub wallet: RefCell<Wallet>,
    pub memory: RefCell<Memory>,
    start: Model,
    /// The items of the model, as they were last looked at. They only guide the choice of moves.
    seen: RefCell<(BTreeMap<String, Value>, Model)>,
    operations: RefCell<BTreeMap<usize, Operation>>,
    sent: Cell<usize>,
    steps: Cell<usize>,
}

/// What the players have in common.
#[derive(Default)]
pub struct Memory {
    /// Each account's latest session, with its refresh token.
    pub sessions: BTreeMap<String, (Caller, String)>,
    /// The access tokens that have run out.
    pub expired: BTreeSet<String>,
    pub tokens: Vec<Token>,
    /// Those that work once, each with its owner.
    pub offers: Vec<(String, Offer)>,
    pub requests: Vec<Asked>,
    /// The last address of each deleted account.
    pub departed: Vec<(String, String)>,
}

#[derive(Clone)]
pub struct Asked {
    pub asker: Caller,
    pub intent: Intent,
    /// As the asker was shown it.
    pub request: Value,
}

impl Round {
    pub async fn start(setting: Setting, dice: &mut Rng) -> Self {
        let (world, issuer, wallet) = assemble(setting, dice).await;
        let mut items = world.dump().await;
        items.retain(|key, _| KINDS.iter().any(|kind| key.starts_with(kind)));
        let items = items.into_iter().map(|(key, item)| (key, plain(&item))).collect();
        let start = Model::of(&items);
        world.proxy.take_calls();
        Self {
            seen: RefCell::new((items, start.clone())),
            start,
            world,
            issuer,
            wallet: RefCell::new(wallet),
            memory: RefCell::default(),
            operations: RefCell::default(),
            sent: Cell::new(0),
            steps: Cell::new(0),
        }
    }

    pub async fn history(&self) -> History {
        let violations = self.world.proxy.take_violations();
        // An erasure does scan.
        assert!(violations.iter().all(|violation| violation.starts_with("local scanned")), "{violations:#?}");
        History::read(&self.world, self.start.clone(), self.operations.take()).await
    }

    pub fn belief(&self) -> Ref<'_, Model> {
        Ref::map(self.seen.borrow(), |(_, model)| model)
    }

    pub fn sent(&self) -> usize {
        self.sent.get()
    }

    /// The newest mail to this address from which `find` takes something.
    pub async fn mailed<T>(&self, to: &str, find: impl Fn(&Letter) -> Option<T>) -> Option<T> {
        self.world.stack.mail.letters().await.unwrap().iter().filter(|letter| letter.to == to).find_map(find)
    }

    pub async fn act(&self, caller: &Caller, intent: &Intent, proof: Proof) -> Answer {
        let (_, answer) = self.send(caller, Ask::Act(intent.clone(), proof), intent.request()).await;
        let request = &answer.body["request"];
        if answer.body["error"] == "approval_required" {
            let asked = Asked { asker: caller.clone(), intent: intent.clone(), request: request.clone() };
            self.memory.borrow_mut().requests.push(asked);
        }
        if answer.body["key"].is_string() {
            self.wallet.borrow_mut().keep_key(&answer.body);
        }
        if matches!(answer.status, 200 | 201 | 503) || request["url"].is_string() {
            let made = [text(&answer.body, "id"), text(&request["requester"], "accountId")].map(str::to_owned);
            self.look_at([&intent.targets(&caller.account)[..], &made].concat()).await;
        }
        answer
    }

    pub async fn post(&self, caller: &Caller, ask: Ask, path: &str, body: Value) -> Answer {
        self.send(caller, ask, ("POST", path.to_owned(), body)).await.1
    }

    pub async fn send(
        &self,
        caller: &Caller,
        ask: Ask,
        (method, path, body): (&str, String, Value),
    ) -> (usize, Answer) {
        let (number, sent) = self.begin();
        let api = self.world.api.with("user-agent", &number.to_string());
        let api = if caller.bearer.is_empty() { api } else { api.signed_in(&caller.bearer) };
        let api = match &ask {
            Ask::Act(_, Proof::Token(token)) => api.with("x-reauth-token", &token.secret),
            Ask::Act(_, Proof::MadeUp) => api.with("x-reauth-token", "7c9e6679-7425-40de-944b-e07fc1f90ae7"),
            _ => api,
        };
        let answer = api.send(method, &path, body).await;
        let answered = self.moment();
        let outcome = if answer.status < 300 { "done" } else { answer.body["error"].as_str().unwrap() }.to_owned();
        match outcome.as_str() {
            "unauthorized" => self.memory.borrow_mut().sessions.retain(|_, (held, _)| held.name != caller.name),
            "token_expired" => drop(self.memory.borrow_mut().expired.insert(caller.bearer.clone())),
            _ => {}
        }
        let is_a_guess = matches!(ask, Ask::Verify(_)) && answer.body["usedToSignIn"] != true;
        let counted = match is_a_guess && outcome == "invalid_credentials" {
            true => Some((self.guesses(&caller.account).await, self.moment())),
            false => None,
        };
        self.note(Operation {
            number,
            caller: caller.clone(),
            ask,
            sent,
            answered,
            outcome,
            body: answer.body.clone(),
            counted,
        });
        (number, answer)
    }

    /// An operation's number, and the moment.
    pub fn begin(&self) -> (usize, Moment) {
        (self.sent.replace(self.sent.get() + 1), self.moment())
    }

    pub fn note(&self, operation: Operation) {
        self.operations.borrow_mut().insert(operation.number, operation);
    }

    pub fn moment(&self) -> Moment {
        Moment { step: self.steps.replace(self.steps.get() + 1), time: self.world.clock.now() }
    }

    /// Reads whatever has these ids, and the settings.
    pub async fn look_at(&self, ids: Vec<String>) {
        let ids = ids.iter().map(String::as_str).filter(|id| !id.is_empty()).chain(["stack"]);
        let keys = BTreeSet::from_iter(ids.flat_map(|id| KINDS.map(|kind| format!("{kind}{id}"))));
        let wanted = json!({"Keys": Vec::from_iter(keys.iter().map(|key| json!({"pk": {"S": key}})))});
        let answer =
            self.world.database.call("BatchGetItem", json!({"RequestItems": {self.world.table(): wanted}})).await;
        let found = answer.unwrap()["Responses"][self.world.table()].take();
        let (items, model) = &mut *self.seen.borrow_mut();
        items.retain(|key, _| !keys.contains(key));
        items.extend(found.as_array().unwrap().iter().map(plain).map(|item| (text(&item, "pk").to_owned(), item)));
        let earlier = std::mem::replace(model, Model::of(items));
        let gone = earlier
            .accounts
            .into_iter()
            .filter(|(id, account)| !account.is_an_apps && !model.accounts.contains_key(id));
        self.memory.borrow_mut().departed.extend(gone.map(|(id, account)| (id, account.email)));
        let people = &mut self.wallet.borrow_mut().people;
        people.extend(Vec::from_iter(model.accounts.keys().filter(|id| !people.contains(id)).cloned()));
    }

    async fn guesses(&self, account: &str) -> usize {
        let request = json!({"TableName": self.world.table(), "Key": {"pk": {"S": format!("GUESSES#{account}")}}});
        let answer = self.world.database.call("GetItem", request).await.unwrap();
        answer["Item"]["attempts"]["SS"].as_array().map_or(0, Vec::len)
    }
}
