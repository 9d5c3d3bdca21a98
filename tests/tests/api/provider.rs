//! Signing in at an outside identity provider.

mod addresses;
mod better_auth;
mod clerk;
mod discovery;
mod functions;
mod handoff;
mod linking;
mod openid;
mod secrets;
mod sessions;
mod shapes;
mod shared_sessions;
mod tokens;

use countersign::internal::base::Clock;
use countersign::internal::base::input::Email;
use countersign::internal::model::Identity;
use countersign::internal::operator::Operator;
use countersign_cli::local::Database;
use countersign_tests::Api;
use countersign_tests::factors::REQUEST;
use countersign_tests::issuer::Issuer;

use crate::prelude::*;

const ME: &str = "/auth/me";
const DETECT: &str = "/api/auth-client/reauth";
const CONFIRM: &str = "/api/auth-client/reauth/confirm";
const DELETE_ACCOUNT: &str = "/api/auth-client/delete-account";

/// A world that trusts one issuer.
struct Site {
    world: World,
    issuer: Issuer,
}

impl Site {
    async fn start() -> Self {
        Self::with(&[]).await
    }

    async fn with(variables: &[(&str, &str)]) -> Self {
        let clock = Clock::stopped(Clock::default().now());
        let issuer = Issuer::start(&clock).await;
        let variables = [&issuer.variables(), variables].concat();
        Self { world: World::on(Database::in_memory().await.unwrap(), clock, &variables).await, issuer }
    }

    /// Holds a new token, with `changes` to its claims.
    fn bearer(&self, subject: &str, changes: Value) -> Api {
        self.api.signed_in(&self.issuer.token(subject, changes))
    }

    async fn visitor(&self, subject: &str, changes: Value) -> Person {
        visit(self, self.issuer.token(subject, changes)).await
    }

    /// An account that the operator has linked to `subject`.
    async fn linked(&self, role: &str, subject: &str) -> Person {
        self.link(&self.passwordless(role).await, subject, false).await.unwrap();
        self.visitor(subject, json!({})).await
    }

    async fn link(&self, person: &Person, subject: &str, replace: bool) -> countersign::Result<()> {
        let (email, identity) = (Email::parse(&person.email).unwrap(), Identity::new(&self.issuer.url, subject)?);
        let operator = Operator(&self.stack.services);
        operator.link(operator.find(&email).await?, &identity, replace).await.map(drop)
    }
}

impl std::ops::Deref for Site {
    type Target = World;

    fn deref(&self) -> &World {
        &self.world
    }
}

async fn visit(world: &World, access_token: String) -> Person {
    let api = world.api.signed_in(&access_token);
    let me = api.get(ME).await.is(200);
    let [id, email] = ["id", "email"].map(|field| me["user"][field].as_str().unwrap().to_owned());
    Person { id, email, access_token, refresh_token: String::new(), api, asked: None }
}

/// A call to each function that stores a newcomer, with a subject of its own and the status to expect.
fn storing_calls() -> [(&'static str, &'static str, &'static str, Value, u16); 5] {
    [
        ("ada", "GET", ME, Value::Null, 200),
        ("bob", "GET", DETECT, Value::Null, 200),
        ("ed", "POST", "/auth/handoff", Value::Null, 200),
        ("cy", "POST", REQUEST, json!({}), 200),
        ("di", "POST", CONFIRM, json!({"password": PASSWORD}), 403),
    ]
}

async fn token_by_code(world: &World, person: &Person) -> String {
    person.confirm(json!({"code": person.mailed_code(world, json!({})).await})).await.text("reauthToken")
}

async fn sudo_by_code(world: &World, person: &Person) -> Api {
    person.holding(&token_by_code(world, person).await)
}
