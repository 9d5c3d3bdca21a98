//! Who may take each action, what each admin action changes, and whom it refuses.

use std::collections::BTreeSet;

use countersign::internal::operator::Operator;
use countersign_tests::guarded::Case;

use crate::prelude::*;

#[derive(PartialEq)]
pub enum Takes {
    AnyMethod,
    /// Never a token from email confirmation.
    RealProof,
}

const EVERYONE: &[&str] = &["user", "tech", "pm", "reviewer", "admin", "super_admin"];
/// For an action that closes the caller's own account.
const ALL_BUT_SUPER_ADMINS: &[&str] = &["user", "tech", "pm", "reviewer", "admin"];
const ADMINS: &[&str] = &["admin", "super_admin"];
const SUPER_ADMINS: &[&str] = &["super_admin"];

/// Each action, the roles that may take it, and the proof that its sample takes. The other tests get their cases from
/// the declarations and what to expect from here, so that they fail if a declaration is loosened.
pub const REVIEWED: &[(&str, &[&str], Takes)] = &[
    // No role: it takes the request's ticket, or being its approver.
    ("approve_request", &[], Takes::RealProof),
    ("change_email", EVERYONE, Takes::RealProof),
    ("change_password", EVERYONE, Takes::RealProof),
    ("change_role", ADMINS, Takes::AnyMethod),
    ("create_user", ADMINS, Takes::RealProof),
    ("critical_action", ALL_BUT_SUPER_ADMINS, Takes::AnyMethod),
    ("delete_account", ALL_BUT_SUPER_ADMINS, Takes::AnyMethod),
    ("delete_agency", ADMINS, Takes::AnyMethod),
    ("delete_project", ADMINS, Takes::AnyMethod),
    ("delete_user", ADMINS, Takes::AnyMethod),
    ("gemini_config", ADMINS, Takes::AnyMethod),
    ("manage_factors", EVERYONE, Takes::RealProof),
    ("manage_keys", SUPER_ADMINS, Takes::RealProof),
    ("reset_factors", ADMINS, Takes::RealProof),
    ("set_user_status", ADMINS, Takes::AnyMethod),
    ("transfer_agency", ADMINS, Takes::AnyMethod),
    ("update_settings", SUPER_ADMINS, Takes::RealProof),
];

pub trait Reviewed {
    fn roles(&self) -> &'static [&'static str];

    /// What its audit record is called.
    fn event(&self) -> String;

    /// The status and the code for someone whose role is none of `roles`.
    fn refusal(&self) -> (u16, &'static str) {
        if self.roles().is_empty() { (404, "not_found") } else { (403, "forbidden") }
    }

    fn closes_own_account(&self) -> bool {
        self.roles() == ALL_BUT_SUPER_ADMINS
    }
}

impl Reviewed for Case {
    fn roles(&self) -> &'static [&'static str] {
        REVIEWED.iter().find(|row| row.0 == self.action).unwrap_or_else(|| panic!("REVIEWED lacks {}", self.action)).1
    }

    fn event(&self) -> String {
        if self.action == "change_role" { "auth.role.changed".to_owned() } else { format!("action.{}", self.action) }
    }
}

#[test]
fn every_action_has_been_reviewed() {
    let declared: BTreeSet<_> = cases().iter().map(|case| case.action).collect();
    assert_eq!(declared, REVIEWED.iter().map(|row| row.0).collect());
}

#[tokio::test]
async fn deleting_a_user_frees_the_address_ends_the_sessions_and_keeps_the_trail() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    user.token().await;
    assert_eq!(delete(&admin.sudo().await, &user).await.is(200)["deleted"], true);
    user.get("/auth/me").await.refused(401, "unauthorized");
    user.sign_in(&user.email, PASSWORD).await.refused(401, "invalid_credentials");
    assert_eq!(admin.list(&format!("/api/admin/audit?actor={}&event=REAUTH_SUCCESS", user.id)).await.len(), 1);
    assert_eq!(world.items("CREDENTIALS").await.len(), 1);
    world.account(json!({"email": user.email, "role": "user"})).await;
}

#[tokio::test]
async fn only_a_super_admin_touches_admins_and_nobody_themselves() {
    let world = World::start().await;
    let (owner, admin) = (world.person("super_admin").await, world.person("admin").await);
    let (peer, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    let (as_owner, as_admin) = (owner.sudo().await, admin.sudo().await);
    let role = |person: &Person, role: &str| json!({"userId": person.id, "role": role});
    let before = world.data().await;
    delete(&as_admin, &peer).await.refused(403, "forbidden");
    delete(&as_admin, &owner).await.refused(403, "forbidden");
    as_admin.post(CHANGE_ROLE, role(&peer, "user")).await.refused(403, "forbidden");
    as_admin.post(CHANGE_ROLE, role(&user, "admin")).await.refused(403, "forbidden");
    as_admin.post(CHANGE_ROLE, role(&user, "wizard")).await.invalid("unknown role wizard");
    delete(&as_owner, &owner).await.refused(409, "self_action");
    as_owner.post(CHANGE_ROLE, role(&owner, "user")).await.refused(409, "self_action");
    assert_eq!(world.data().await, before);

    assert_eq!(as_owner.post(CHANGE_ROLE, role(&user, " Admin")).await.text("role"), "admin");
    user.get("/auth/me").await.refused(401, "unauthorized");
    let details = &world.audit("auth.role.changed").await[0]["details"];
    assert_eq!([&details["oldRole"], &details["newRole"]], ["user", "admin"]);
}

#[tokio::test]
async fn an_owner_can_be_deleted_once_their_agencies_are_gone() {
    let world = World::start().await;
    let (admin, owner) = (world.person("admin").await, world.passwordless("user").await);
    let path = async || format!("/api/admin/agencies/{}", world.agency(&admin, &owner).await);
    let (kept, dropped) = (path().await, path().await);
    for new_owner in [&owner, &admin] {
        delete(&admin, &owner).await.refused(409, "owns_agencies");
        let moved = admin.sudo().await.send("PATCH", &kept, json!({"newOwnerId": new_owner.id})).await;
        assert_eq!(moved.text("ownerId"), new_owner.id);
    }
    delete(&admin, &owner).await.refused(409, "owns_agencies");
    admin.sudo().await.send("DELETE", &dropped, Value::Null).await.is(200);
    admin.get(&dropped).await.refused(404, "not_found");
    delete(&admin.sudo().await, &owner).await.is(200);
    assert_eq!(admin.list("/api/admin/agencies").await.len(), 1);
}

#[tokio::test]
async fn the_gemini_key_is_kept_encrypted_and_fields_left_out_stay() {
    const PATH: &str = "/api/admin/gemini-config";
    let world = World::start().await;
    let admin = world.person("admin").await;
    admin.post(PATH, json!({})).await.invalid("required");
    admin.post(PATH, json!({"temperature": 2.5})).await.invalid("`temperature`");
    admin.sudo().await.post(PATH, json!({"model": "gemini-2.5-pro", "apiKey": " sample-key-wxyz\n"})).await.is(200);
    admin.sudo().await.post(PATH, json!({"temperature": 0.7})).await.is(200);
    let shown = admin.get(PATH).await.is(200);
    assert_eq!([&shown["model"], &shown["apiKeyLast4"]], ["gemini-2.5-pro", "wxyz"]);
    assert_eq!(shown["temperature"], 0.7);
    assert!(!json!([shown, world.dump().await, world.lines()]).to_string().contains("sample-key"));
    let revealed = Operator(&world.stack.services).gemini_config().await.unwrap();
    assert_eq!(revealed.api_key.unwrap().expose(), "sample-key-wxyz");
}
