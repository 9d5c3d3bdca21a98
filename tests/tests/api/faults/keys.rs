//! A function that holds a key outlives an outage of Secrets Manager, but not for ever, and not a refusal.

use countersign::internal::base::{HOUR, MINUTE};
use countersign_tests::secrets_manager::{SecretsManager, Trouble};

use crate::prelude::*;

const ME: &str = "/auth/me";
const DOWN: Trouble = Trouble::Error(500, "InternalServiceError");
const OLD: &str = "the-old-signing-key-which-is-long-enough";
const NEW: &str = "the-new-signing-key-which-is-long-enough";

async fn start() -> (World, SecretsManager, Person) {
    let vault = SecretsManager::start().await;
    vault.store("signing", OLD);
    vault.store("data", "the-data-key-which-is-long-enough-too");
    let world = World::with(&[
        ("AWS_ENDPOINT_URL_SECRETS_MANAGER", &vault.url),
        ("SIGNING_KEY", ""),
        ("SIGNING_KEY_SECRET_ARN", "signing"),
        ("DATA_KEY", ""),
        ("DATA_KEY_SECRET_ARN", "data"),
        ("ACCESS_TOKEN_SECONDS", "86400"),
    ])
    .await;
    let admin = world.person("admin").await;
    (world, vault, admin)
}

#[tokio::test]
async fn guarded_actions_go_on_through_each_kind_of_outage() {
    let troubles = [
        DOWN,
        Trouble::Error(503, ""),
        Trouble::Error(400, "ThrottlingException"),
        Trouble::Error(400, "InvalidSignatureException"),
        Trouble::Silence,
    ];
    join_all(troubles.map(async |trouble| {
        let (world, vault, admin) = start().await;
        vault.suffer(Some(trouble));
        world.clock.advance(HOUR);
        // It signs, verifies and encrypts.
        let change = json!({"apiKey": "a-key-for-gemini"});
        admin.in_another_session().await.sudo().await.post("/api/admin/gemini-config", change).await.is(200);
    }))
    .await;
}

#[tokio::test]
async fn a_copy_lasts_six_hours_and_the_service_is_spared_meanwhile() {
    let (world, vault, admin) = start().await;
    vault.suffer(Some(DOWN));
    world.clock.advance(6 * HOUR - 2);
    admin.get(ME).await.is(200);
    assert!(vault.take_fetches().contains(&("auth".to_owned(), "signing".to_owned())));
    world.clock.advance(1);
    admin.get(ME).await.is(200);
    assert_eq!(vault.take_fetches(), []);

    world.clock.advance(1);
    admin.get(ME).await.refused(503, "unavailable");
    vault.suffer(None);
    admin.get(ME).await.is(200);
}

#[tokio::test]
async fn a_key_that_was_withdrawn_is_dropped_soon_after_the_outage() {
    let (world, vault, admin) = start().await;
    vault.suffer(Some(DOWN));
    world.clock.advance(5 * MINUTE);
    admin.get(ME).await.is(200);
    vault.store("signing", NEW);
    vault.suffer(None);
    world.clock.advance(30);
    admin.get(ME).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn a_token_under_a_key_that_cannot_be_fetched_signs_nobody_out() {
    let (world, vault, _) = start().await;
    vault.store("signing", &format!("{NEW},{OLD}"));
    world.clock.advance(5 * MINUTE);
    // The local server's own routes fetch the new key, and `auth` has not yet.
    let user = world.person("user").await;
    vault.suffer(Some(DOWN));
    user.get(ME).await.refused(503, "unavailable");
    vault.suffer(None);
    world.clock.advance(30);
    user.get(ME).await.is(200);
}

#[tokio::test]
async fn a_secret_that_is_deleted_or_forbidden_is_not_used_again() {
    for code in ["AccessDeniedException", "ResourceNotFoundException", "InvalidRequestException", "DecryptionFailure"] {
        let (world, vault, admin) = start().await;
        world.clock.advance(5 * MINUTE);
        for trouble in [Trouble::Error(400, code), DOWN] {
            vault.suffer(Some(trouble));
            admin.get(ME).await.refused(503, "unavailable");
        }
    }
}
