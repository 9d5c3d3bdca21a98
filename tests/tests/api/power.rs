//! A role counts by its powers, not by its name.

use std::io::Write;

use crate::prelude::*;

const USERS: &str = "/api/admin/users";
const STATUS: &str = "/api/admin/user-status";

/// The default policy, and roles of an adopter's own.
async fn start() -> World {
    let mut policy: Value = serde_json::from_str(include_str!("../../../shared/policy.json")).unwrap();
    let lineage = ["admin", "pm", "reviewer"];
    let admins: Vec<_> =
        lineage.iter().flat_map(|role| policy["roles"][role]["permissions"].as_array().unwrap()).cloned().collect();
    let own_tickets = json!([{"field": "assigneeId", "matches": "userId"}]);
    for (name, role) in [
        ("ops", json!({"inherits": ["admin"]})),
        ("copy", json!({"permissions": admins})),
        ("desk", json!({"permissions": ["users:manage"], "scopes": {"tickets": own_tickets}})),
        ("agent", json!({"inherits": ["user"], "scopes": {"tickets": own_tickets}})),
        ("payroll", json!({})),
        ("lead", json!({"scopes": {"tickets": [{"field": "team", "matches": "teams"}]}})),
        ("archivist", json!({"scopes": {"tickets": "all"}})),
        ("observer", json!({"scopes": {"*": "all"}})),
    ] {
        policy["roles"][name] = role;
    }
    policy["fields"]["salary"] = json!(["payroll", "admin"]);
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(policy.to_string().as_bytes()).unwrap();
    World::with(&[("POLICY_FILE", file.path().to_str().unwrap())]).await
}

/// Every way to give `role`, or to act on someone who has it, is answered `status`.
async fn assert_managed(world: &World, caller: &Person, role: &str, status: u16) {
    let (holder, user) = (world.passwordless(role).await, world.passwordless("user").await);
    for (path, body) in [
        (CHANGE_ROLE, json!({"userId": user.id, "role": role})),
        (USERS, json!({"email": "new@example.com", "role": role})),
        (CHANGE_ROLE, json!({"userId": holder.id, "role": "user"})),
        (DELETE_USER, json!({"userId": holder.id})),
        (STATUS, json!({"userId": holder.id, "status": "deactivated"})),
        ("/api/admin/reset-factors", json!({"userId": holder.id})),
    ] {
        assert_eq!(caller.post(path, body.clone()).await.status, status, "{role}: {path} {body}");
    }
    let edited = caller.send("PATCH", &format!("{USERS}/{}", holder.id), json!({"name": "Renamed"})).await;
    assert_eq!(edited.status == 403, status == 403, "{role}");
}

#[tokio::test]
async fn only_a_super_admin_manages_a_role_with_an_admins_permissions() {
    let world = start().await;
    for role in ["ops", "copy"] {
        assert_managed(&world, &world.passwordless("admin").await, role, 403).await;
        assert_managed(&world, &world.passwordless("ops").await, role, 403).await;
        assert_managed(&world, &world.passwordless("super_admin").await, role, 401).await;
    }
}

#[tokio::test]
async fn such_a_role_is_an_admin_to_every_other_rule() {
    let world = start().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    world.set(switches(false)).await;
    let (owner, user, ops) =
        (world.passwordless("super_admin").await, world.passwordless("user").await, world.person("ops").await);
    let by_typing = owner.proven(json!({"confirmEmail": owner.email})).await;
    by_typing.post(CHANGE_ROLE, json!({"userId": user.id, "role": "ops"})).await.refused(403, "reauth_token_mismatch");
    ops.post("/api/auth-client/delete-account", json!({})).await.refused(401, "reauth_required");
    ops.post("/api/admin/reauth", json!({"password": PASSWORD})).await.is(200);
    assert_eq!(ops.with("x-view-as", "tech").get("/auth/me").await.is(200)["viewAs"], "tech");

    let codes_off = json!({"eventKey": "reauthentication", "active": false});
    world.person("super_admin").await.sudo().await.post("/api/stmp/events", codes_off).await.is(200);
    assert_eq!(world.passwordless("ops").await.methods().await[0], "email_code");
}

#[tokio::test]
async fn nobody_manages_a_role_that_sees_more_fields_or_rows() {
    let world = start().await;
    let desk = world.passwordless("desk").await;
    for role in ["payroll", "lead", "archivist", "observer", "tech"] {
        assert_managed(&world, &desk, role, 403).await;
    }
    for role in ["user", "agent", "desk"] {
        assert_managed(&world, &desk, role, 401).await;
    }
    assert_eq!(desk.get("/auth/me").await.is(200)["manageableRoles"], json!(["agent", "desk", "user"]));
}

#[tokio::test]
async fn a_typed_address_lifts_no_admins_locks() {
    let world = start().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    let owner = world.passwordless("super_admin").await;
    for role in ["admin", "ops"] {
        let locked = world.person(role).await;
        for _ in 0..5 {
            world.api.sign_in(&locked.email, "wrong").await;
            locked.confirm(json!({"password": "wrong"})).await;
        }
        let by_typing = owner.proven(json!({"confirmEmail": owner.email})).await;
        let refusal = by_typing.post(STATUS, json!({"userId": locked.id, "status": "active"})).await;
        assert_eq!(refusal.refused(403, "reauth_token_mismatch")["challenge"]["methods"], json!(["email_code"]));
        world.api.sign_in(&locked.email, PASSWORD).await.refused(423, "account_locked");
        locked.confirm(json!({"password": PASSWORD})).await.refused(429, "too_many_attempts");
    }
}

#[tokio::test]
async fn an_owner_of_agencies_is_told_only_what_the_asker_can_do() {
    let world = start().await;
    let (admin, desk, owner) = (world.person("admin").await, world.person("desk").await, world.person("user").await);
    world.agency(&admin, &owner).await;
    for (answer, advice) in [
        (owner.post("/api/auth-client/delete-account", json!({})).await, "Ask an admin"),
        (delete(&desk, &owner).await, "Ask an admin"),
        (delete(&admin, &owner).await, "Transfer or delete them first"),
    ] {
        assert!(answer.refused(409, "owns_agencies")["message"].as_str().unwrap().contains(advice), "{}", answer.body);
    }
}
