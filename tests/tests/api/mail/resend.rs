//! Sending an invitation or a failed mail again.

use super::*;

const ROBIN: &str = "robin@example.com";

async fn invite(admin: &Person, role: &str) -> String {
    admin.sudo().await.post("/api/admin/users", json!({"email": ROBIN, "role": role})).await.text("id")
}

async fn invite_again(admin: &Person, id: &str) -> Answer {
    admin.post(&format!("/api/admin/users/{id}/invitation"), Value::Null).await
}

/// Fails all that is queued, and gives the newest entry.
async fn fail(world: &World) -> Value {
    run_batch(world, |_| Err(Undelivered::for_good("no"))).await;
    outbox(world).await.remove(0)
}

async fn resend(admin: &Person, entry: &Value) -> Answer {
    admin.post(&format!("/api/admin/outbox/{}/resend", entry["id"].as_str().unwrap()), Value::Null).await
}

async fn choose(world: &World, token: &str) -> Answer {
    world.api.post("/auth/reset-password", json!({"token": token, "password": PASSWORD})).await
}

#[tokio::test]
async fn another_invitation_voids_no_earlier_one_and_is_limited() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let (id, first) = (invite(&admin, "user").await, world.link_token(ROBIN).await);
    for _ in 0..3 {
        invite_again(&admin, &id).await.is(200);
    }
    invite_again(&admin, &id).await.refused(429, "too_many_attempts");
    assert_eq!(column(&world.mail_to(ROBIN).await, "subject"), ["Set your password"; 4]);
    assert_eq!(column(&world.audit("user.invited").await, "actorId"), [&admin.id; 3]);
    choose(&world, &first).await.is(200);
    invite_again(&admin, &id).await.refused(409, "conflict");
}

#[tokio::test]
async fn none_goes_to_someone_who_is_deactivated_or_above_the_sender() {
    let world = World::start().await;
    let (admin, owner) = (world.person("admin").await, world.person("super_admin").await);
    let (id, entry) = (invite(&owner, "super_admin").await, fail(&world).await);
    invite_again(&admin, &id).await.refused(403, "forbidden");
    resend(&admin, &entry).await.refused(403, "forbidden");
    owner.sudo().await.post("/api/admin/user-status", json!({"userId": id, "status": "deactivated"})).await.is(200);
    invite_again(&owner, &id).await.refused(409, "conflict");
    resend(&owner, &entry).await.refused(409, "conflict");
    owner.sudo().await.post(DELETE_USER, json!({"userId": id})).await.is(200);
    resend(&owner, &entry).await.refused(409, "conflict");
    assert_eq!(world.items("RESET").await.len(), 1);
}

#[tokio::test]
async fn a_failed_invitation_is_sent_again_with_a_new_link() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    invite(&admin, "user").await;
    assert_eq!(resend(&admin, &fail(&world).await).await.is(200)["canResend"], false);
    choose(&world, &world.link_token(ROBIN).await).await.is(200);
}

#[tokio::test]
async fn a_failed_notice_is_sent_again_once_however_many_ask() {
    let world = World::start().await;
    let (admin, sam) = (world.person("admin").await, world.person("user").await);
    admin.sudo().await.post("/api/admin/reset-factors", json!({"userId": sam.id})).await.is(200);
    resend(&admin, &outbox(&world).await[0]).await.refused(409, "conflict");
    let entry = fail(&world).await;
    assert_eq!([&entry["canResend"], &entry["whyNot"]], [&json!(true), &Value::Null]);
    world.proxy.gather("OUTBOX", 3);
    let answers = join_all([(); 3].map(|()| resend(&admin, &entry))).await;
    assert_eq!((count(&answers, 200), count(&answers, 409)), (1, 2));
    assert_eq!(world.mail_to(&sam.email).await.len(), 1);
    assert_eq!(column(&world.audit("mail.resent").await, "targetId"), [&sam.id]);
    assert_eq!(column(&admin.list("/api/admin/outbox?state=failed").await, "id"), [&entry["id"]]);
}

#[tokio::test]
async fn a_code_or_a_reset_link_is_never_sent_again() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for (path, body) in
        [("/auth/forgot-password", json!({"email": admin.email})), ("/api/auth-client/reauth/request", json!({}))]
    {
        admin.post(path, body).await.is(200);
        let entry = fail(&world).await;
        assert_eq!(entry["canResend"], false);
        assert_eq!(resend(&admin, &entry).await.refused(409, "conflict")["message"], entry["whyNot"]);
    }
    assert_eq!(world.items("OUTBOX").await.len(), 2);
}
