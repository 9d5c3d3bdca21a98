//! The API from outside, over HTTP. One binary, because each further one costs a link of the SDK.

mod actions;
mod addresses;
mod approvals;
mod apps;
mod bad_input;
mod broken_text;
mod codes;
mod conditions;
mod console;
mod consume;
mod contract;
mod details;
mod factors;
mod faults;
mod invitations;
mod key_rotation;
mod lists;
mod locks;
mod mail;
mod names;
mod numbers;
mod own_account;
mod people;
mod power;
mod provider;
mod proxies;
mod races;
mod reset;
mod roles;
mod saved;
mod scale;
mod secret_params;
mod sessions;
mod settings;
mod sign_in;
mod simulation;
mod stale_proofs;
mod stolen_session;
mod targets;
mod tokens;
mod trail;
mod users;
mod verify;

mod prelude {
    pub use countersign_tests::app::APP_USER;
    pub use countersign_tests::guarded::{cases, intent_of, session_cases};
    pub use countersign_tests::proxy::Fault;
    pub use countersign_tests::{Answer, Checked, PASSWORD, Person, World};
    pub use futures_util::future::join_all;
    pub use serde_json::{Value, json};

    pub use crate::actions::Reviewed;

    pub const DELETE_USER: &str = "/api/admin/delete-user";
    pub const AUDIT: &str = "/api/admin/audit";
    pub const CONSUME: &str = "/api/auth-client/reauth/consume";
    pub const CHANGE_ROLE: &str = "/api/admin/change-role";

    /// Those that take a key, and to which a session is nothing.
    pub const ROUTES_OF_APPS: [&str; 4] =
        ["POST /api/guard", "PUT /api/app/users/{id}", "DELETE /api/app/users/{id}", "POST /api/app/users/{id}/link"];

    /// They take no token from a request's asker, and show nothing of a request to a stranger.
    pub const ENDING_A_REQUEST: [&str; 2] = ["POST /api/requests/{id}/cancel", "POST /api/requests/{id}/reject"];

    pub fn column<'a>(items: &'a [Value], field: &str) -> Vec<&'a str> {
        items.iter().map(|item| item[field].as_str().unwrap()).collect()
    }

    pub async fn edit(api: &countersign_tests::Api, user: &Person, changes: Value) {
        api.send("PATCH", &format!("/api/admin/users/{}", user.id), changes).await.is(200);
    }

    pub fn count(answers: &[Answer], status: u16) -> usize {
        answers.iter().filter(|answer| answer.status == status).count()
    }

    /// Has the shape of a new passkey, and no authenticator behind it.
    pub fn made_up_passkey() -> Value {
        let response = json!({"attestationObject": "AAAA", "clientDataJSON": "AAAA"});
        let key = json!({"id": "AAAA", "rawId": "AAAA", "type": "public-key", "response": response, "extensions": {}});
        json!({"passkey": key})
    }

    /// The four settings that can spare an ordinary account its token.
    pub fn switches(on: bool) -> Value {
        let names = ["ChangePassword", "ChangeEmail", "DeleteAccount", "CriticalAction"];
        names.into_iter().map(|name| (format!("requireReauth{name}"), on)).collect()
    }

    pub async fn delete(api: &countersign_tests::Api, user: &Person) -> Answer {
        api.post(DELETE_USER, json!({"userId": user.id})).await
    }
}
