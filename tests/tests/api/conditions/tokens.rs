//! Tokens that only one clause refuses.

use crate::prelude::*;

#[tokio::test]
async fn a_token_is_its_owners_even_in_one_session() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    // No request can give two accounts one session id, so the table is made to say it.
    let mut token = world.items("TOKEN").await.remove(0);
    token["ownerId"] = json!({"S": user.id});
    world.database.call("PutItem", json!({"TableName": world.table(), "Item": token})).await.unwrap();
    delete(&api, &user).await.refused(403, "reauth_token_wrong_owner");
}

#[tokio::test]
async fn a_token_is_voided_in_a_session_that_goes_on() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    let (api, change) =
        (admin.sudo().await, json!({"currentPassword": PASSWORD, "newPassword": "copper meadow violin"}));
    admin.sudo().await.post("/api/auth-client/change-password", change).await.is(200);
    delete(&api, &user).await.refused(403, "reauth_token_mismatch");
}

#[tokio::test]
async fn a_life_that_is_lengthened_does_not_reach_tokens_that_are_out() {
    let world = World::start().await;
    world.set(json!({"reauthTtlSeconds": 30})).await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    world.set(json!({"reauthTtlSeconds": 300})).await;
    world.clock.advance(30);
    delete(&api, &user).await.refused(403, "reauth_token_expired");
}
