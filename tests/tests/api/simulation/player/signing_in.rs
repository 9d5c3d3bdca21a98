//! Getting, keeping and leaving a session.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use countersign::internal::platform::Letter;

use super::Player;
use crate::prelude::*;
use crate::simulation::cast::tokens_of;
use crate::simulation::model::{Account, text};
use crate::simulation::operation::{Ask, Caller, Holding, Offer};

impl Player<'_> {
    /// The account's current session, refreshed if need be, or a new one if that has ended.
    pub(super) async fn session(&mut self, account: &str) -> Option<Caller> {
        let held = self.round.memory.borrow().sessions.get(account).cloned();
        let refreshed = match held {
            Some((caller, _)) if !self.round.memory.borrow().expired.contains(&caller.bearer) => Some(caller),
            Some((caller, token)) if caller.holding == Holding::Session => self.refresh(&caller, &token).await,
            _ => None,
        };
        if refreshed.is_some() { refreshed } else { self.sign_in(account).await }
    }

    pub(super) async fn sign_in(&mut self, id: &str) -> Option<Caller> {
        let (round, account) = (self.round, self.account(id).filter(|account| !account.is_an_apps)?);
        if round.wallet.borrow().linked.iter().any(|linked| linked == id) {
            // A token of the very second in which an account's sessions ended is refused.
            round.world.clock.advance(1);
            let step = round.moment().step;
            let name = format!("session-{step}");
            let token = round.issuer.token(id, json!({"sid": name, "email": account.email}));
            let caller = Caller::new(id, Holding::ProviderSession(step), &name, &token);
            round.memory.borrow_mut().sessions.insert(id.to_owned(), (caller.clone(), String::new()));
            return Some(caller);
        }
        if !account.has_password {
            let answer = round
                .post(&Caller::stranger(id), Ask::Enter(None), "/dev/sign-in", json!({"email": account.email}))
                .await;
            return self.keep(id, &answer);
        }
        let first = self.log_in(id, None).await?;
        if first.body["error"] != "factor_required" {
            return self.keep(id, &first);
        }
        let field = self.field(id)?;
        self.keep(id, &self.log_in(id, Some(self.factor(id, field, &first.body)?)).await?)
    }

    pub(super) async fn log_in(&self, id: &str, factor: Option<Offer>) -> Option<Answer> {
        let body = json!({"email": self.account(id)?.email, "password": PASSWORD});
        let body = factor.iter().fold(body, |body, factor| factor.added_to(body));
        Some(self.round.post(&Caller::stranger(id), Ask::SignIn(factor), "/api/v1/auth/login", body).await)
    }

    fn keep(&self, account: &str, answer: &Answer) -> Option<Caller> {
        let (access_token, refresh_token) = tokens_of(answer)?;
        let claims = serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(access_token.split('.').nth(1)?).unwrap());
        let caller = Caller::new(account, Holding::Session, text(&claims.unwrap(), "sid"), &access_token);
        self.round.memory.borrow_mut().sessions.insert(account.to_owned(), (caller.clone(), refresh_token));
        Some(caller)
    }

    async fn refresh(&self, caller: &Caller, token: &str) -> Option<Caller> {
        let (caller, body) = (Caller { bearer: String::new(), ..caller.clone() }, json!({"refreshToken": token}));
        self.keep(&caller.account, &self.round.post(&caller, Ask::Other("refresh"), "/api/v1/auth/refresh", body).await)
    }

    /// Two tabs at once, and then perhaps a thief with the token that they have replaced.
    pub(super) async fn refresh_oddly(&mut self) -> Option<()> {
        let account = self.caller(|_| true).await.filter(|caller| caller.holding == Holding::Session)?.account;
        let (caller, token) = self.round.memory.borrow().sessions.get(&account)?.clone();
        join_all([(); 2].map(|()| self.refresh(&caller, &token))).await;
        self.round.world.clock.advance(self.dice.choice([0, 0, 30])?);
        self.refresh(&caller, &token).await;
        self.look_around(&caller).await
    }

    pub(super) async fn sign_in_anew(&mut self) -> Option<()> {
        let id = self.person(|account| account.has_password)?;
        let caller = self.sign_in(&id).await?;
        self.look_around(&caller).await
    }

    pub(super) async fn sign_in_twice(&mut self) -> Option<()> {
        let id = self.person(has_a_password_and_a_factor)?;
        let (demand, field) = (self.log_in(&id, None).await?.body, self.field(&id)?);
        let offer = self.factor(&id, field, &demand)?;
        join_all([offer.clone(), offer].map(|offer| self.log_in(&id, Some(offer)))).await;
        Some(())
    }

    pub(super) async fn guess_at_sign_in(&mut self) -> Option<()> {
        let id = self.person(|account| has_a_password_and_a_factor(account) && !account.is_admin())?;
        for _ in 0..2 {
            join_all((0..4).map(|_| self.log_in(&id, Some(Offer::wrong("totp"))))).await;
            self.reset_password(&id).await?;
        }
        Some(())
    }

    pub(super) async fn forget_a_password(&mut self) -> Option<()> {
        let id = self.person(|account| !account.is_an_apps)?;
        self.reset_password(&id).await
    }

    async fn reset_password(&self, id: &str) -> Option<()> {
        let (round, stranger, email) = (self.round, Caller::stranger(id), self.account(id)?.email);
        round.post(&stranger, Ask::Other("forgot"), "/auth/forgot-password", json!({"email": email})).await;
        let link = |letter: &Letter| Some(letter.text.split_once("#token=")?.1[..64].to_owned());
        let token = round.mailed(&email, link).await?;
        let offer = Offer::once("token", token.clone(), token);
        let body = offer.added_to(json!({"password": PASSWORD}));
        round.post(&stranger, Ask::Finish(offer, Value::Null), "/auth/reset-password", body).await;
        round.look_at(vec![id.to_owned()]).await;
        Some(())
    }

    pub(super) async fn sign_out(&mut self) -> Option<()> {
        let (caller, path) = (self.caller(|_| true).await?, self.dice.choice(["/auth/logout", "/auth/logout-all"])?);
        self.round.post(&caller, Ask::SignOut, path, Value::Null).await;
        self.look_around(&caller).await
    }

    /// The link is opened twice at once.
    pub(super) async fn hand_off(&mut self) -> Option<()> {
        let (round, id) = (self.round, self.dice.choice(&self.round.wallet.borrow().linked)?.clone());
        let caller = self.sign_in(&id).await?;
        let url = round.post(&caller, Ask::Other("hand-off"), "/auth/handoff", Value::Null).await.field("url").ok()?;
        let (offer, stranger) =
            (Offer::once("token", url.split_once("#token=")?.1, url.clone()), Caller::stranger(&id));
        let open = |()| {
            round.post(&stranger, Ask::Enter(Some(offer.clone())), "/auth/handoff/confirm", offer.added_to(json!({})))
        };
        join_all([(); 2].map(open)).await.iter().find_map(|answer| self.keep(&id, answer)).map(drop)
    }

    pub(super) async fn look_around(&self, caller: &Caller) -> Option<()> {
        self.round.send(caller, Ask::Other("me"), ("GET", "/auth/me".to_owned(), Value::Null)).await;
        Some(())
    }
}

pub(super) fn has_a_password_and_a_factor(account: &Account) -> bool {
    account.has_password && !account.factors.is_empty()
}
