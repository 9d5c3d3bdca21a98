//! Offering a proof, and getting a token for it.

use countersign::internal::platform::Letter;
use countersign_tests::factors::REQUEST;

use super::Player;
use crate::prelude::*;
use crate::simulation::cast::Device;
use crate::simulation::operation::{Ask, Caller, Offer, Token};

const CONFIRM: &str = "/api/auth-client/reauth/confirm";

/// What a token is asked for: in the product's words, and in those of `Intent::parts`.
#[derive(Clone)]
pub(super) struct Binding {
    pub sent: Value,
    pub meant: Value,
}

impl Binding {
    pub fn alike(parts: Value) -> Self {
        Self { sent: parts.clone(), meant: parts }
    }

    pub fn open() -> Self {
        Self::alike(json!({}))
    }
}

impl Player<'_> {
    /// The fields of the methods that an account has, the likelier ones more than once.
    pub(super) fn fields(&self, id: &str) -> Vec<&'static str> {
        let Some(account) = self.account(id) else { return Vec::new() };
        let held = account.factors.values().flat_map(|kind| [if kind == "totp" { "totp" } else { "passkey" }; 5]);
        match (account.factors.is_empty(), account.has_password) {
            (false, _) => held.chain(["recoveryCode"]).collect(),
            (true, true) => vec!["password", "password", "code"],
            (true, false) if account.is_an_apps => vec!["code"],
            (true, false) => vec!["confirmEmail", "code"],
        }
    }

    pub(super) fn field(&mut self, id: &str) -> Option<&'static str> {
        let fields = self.fields(id);
        self.dice.choice(fields)
    }

    pub(super) async fn token(&mut self, caller: &Caller, binding: &Binding) -> Option<Token> {
        let field = self.field(&caller.account)?;
        let offer = self.offer(caller, field, binding).await?;
        self.verify(caller, offer, binding).await
    }

    pub(super) async fn verify(&self, caller: &Caller, offer: Offer, binding: &Binding) -> Option<Token> {
        let (method, request) = (offer.field, ("POST", CONFIRM.to_owned(), offer.added_to(binding.sent.clone())));
        let (operation, answer) = self.round.send(caller, Ask::Verify(offer), request).await;
        if answer.body["error"] == "method_not_allowed" {
            self.round.look_at(vec![caller.account.clone()]).await;
        }
        let secret = answer.field("reauthToken").ok()?;
        let token = Token { secret, operation, holder: caller.clone(), parts: binding.meant.clone(), method };
        self.round.memory.borrow_mut().tokens.push(token.clone());
        Some(token)
    }

    /// A right one, after any request that its method begins with.
    pub(super) async fn offer(&mut self, caller: &Caller, field: &'static str, binding: &Binding) -> Option<Offer> {
        let (email, mut body) = (self.account(&caller.account)?.email, binding.sent.clone());
        body["method"] = json!(if field == "code" { "email_code" } else { "passkey" });
        let begin = async || {
            Some(self.round.post(caller, Ask::Begin(binding.meant.clone()), REQUEST, body).await)
                .filter(|begun| begun.status == 200)
        };
        match field {
            "password" => Some(Offer::right(field, PASSWORD)),
            "confirmEmail" => Some(Offer::right(field, email)),
            "code" => {
                begin().await?;
                Some(self.kept(&caller.account, self.round.mailed(&email, code_in).await?))
            }
            "passkey" => self.factor(&caller.account, field, &begin().await?.body),
            _ => self.factor(&caller.account, field, &Value::Null),
        }
    }

    /// From something that the person holds. `options` are for a passkey.
    pub(super) fn factor(&self, account: &str, field: &'static str, options: &Value) -> Option<Offer> {
        let (held, mut wallet) = (self.account(account)?.factors, self.round.wallet.borrow_mut());
        if field == "recoveryCode" {
            let code = wallet.recovery_codes.get_mut(account)?.pop()?;
            return Some(self.kept(account, Offer::once(field, code.clone(), code)));
        }
        let mut devices = wallet.devices.iter_mut().filter(|(id, _)| held.get(*id).is_some_and(|kind| kind == field));
        devices.find_map(|(_, device)| self.read_off(device, options)).map(|offer| self.kept(account, offer))
    }

    pub(super) fn read_off(&self, device: &mut Device, options: &Value) -> Option<Offer> {
        let world = &self.round.world;
        match device {
            Device::Passkey(passkey) => {
                let answer = passkey.try_to_sign(options.get("publicKey").map(|_| options.clone())?)?;
                Some(Offer::once("passkey", answer, options["publicKey"]["challenge"].to_string()))
            }
            Device::App(app, step) => {
                let now = world.clock.now().seconds() / 30;
                *step = now.max(*step + 1);
                // The next step's code is taken too, so the clock need not always move.
                world.clock.advance((*step - now - 1).max(0) * 30);
                let code = app.code(world, (*step - world.clock.now().seconds() / 30) * 30);
                Some(Offer::once("totp", code, format!("{} {step}", app.secret)))
            }
        }
    }

    fn kept(&self, account: &str, offer: Offer) -> Offer {
        self.round.memory.borrow_mut().offers.push((account.to_owned(), offer.clone()));
        offer
    }

    pub(super) async fn guess(&mut self) -> Option<()> {
        let caller = self.caller(|_| true).await?;
        let field = self.fields(&caller.account).into_iter().find(|field| !["passkey", "code"].contains(field))?;
        let (guesses, open) = (self.dice.choice([1, 2, 7])?, Binding::open());
        join_all((0..guesses).map(|_| self.verify(&caller, Offer::wrong(field), &open))).await;
        Some(())
    }

    pub(super) async fn prove_twice(&mut self, wanted: Option<&'static str>) -> Option<()> {
        let mut people = self.people(|account| account.is_active() && !account.is_an_apps);
        people.retain(|id| wanted.is_none_or(|field| self.fields(id).contains(&field)));
        let id = self.dice.choice(people)?;
        let (caller, field, open) = (self.session(&id).await?, wanted.or(self.field(&id))?, Binding::open());
        let offer = self.offer(&caller, field, &open).await?;
        join_all([offer.clone(), offer].map(|offer| self.verify(&caller, offer, &open))).await;
        Some(())
    }

    /// For a token, or at sign-in.
    pub(super) async fn prove_again(&mut self) -> Option<()> {
        let (account, offer) = self.dice.choice(self.round.memory.borrow().offers.iter().rev().take(5))?.clone();
        if offer.field != "code" && self.dice.bool() {
            return self.log_in(&account, Some(offer)).await.map(drop);
        }
        let caller = self.session(&account).await?;
        self.verify(&caller, offer, &Binding::open()).await.map(drop)
    }
}

pub(super) fn code_in(letter: &Letter) -> Option<Offer> {
    let is_code = |word: &&str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
    Some(Offer::once("code", letter.text.split_whitespace().find(is_code)?, letter.id.clone()))
}
