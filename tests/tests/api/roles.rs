//! Who may use which route, and which fields and rows they are shown.

use std::collections::BTreeSet;

use countersign_tests::Api;

use crate::prelude::*;

const ROLES: &[&str] = &["super_admin", "admin", "reviewer", "pm", "tech", "user"];
const ADMINS: &[&str] = &["super_admin", "admin"];
const PM_FIELDS: [&str; 3] = ["hourly_rate", "retainer_hours", "budget_hours"];
const ADMIN_FIELDS: [&str; 5] = ["budget_amount", "monthly_cost", "margin", "hourly_cost", "contract_link"];
const AGENCIES: &str = "/api/admin/agencies";

#[derive(Clone, Copy)]
enum Who {
    /// Needs no session.
    Public,
    /// Every other role is answered 403.
    Only(&'static [&'static str]),
    /// Every other role is answered 404, as if there were no such thing.
    SeenBy(&'static [&'static str]),
    /// A session is no credential here.
    Nobody,
}

/// The routes that take no token: who may use each, the body, and the status that they get.
fn unguarded() -> Vec<(&'static str, Who, Value, u16)> {
    use Who::{Nobody, Only, Public, SeenBy};
    let (none, credentials) = (|| Value::Null, || json!({"email": "$email", "password": PASSWORD}));
    let link = || json!({"token": "0".repeat(64)});
    let preview = || json!({"name": "pay", "action": {"permission": null, "summary": "Pay"}});
    let mut rows = vec![
        ("POST /auth/login", Public, credentials(), 200),
        ("POST /api/v1/auth/login", Public, credentials(), 200),
        ("POST /api/v1/auth/refresh", Public, json!({"refreshToken": "$refresh"}), 200),
        ("POST /auth/forgot-password", Public, json!({"email": "$email"}), 200),
        // A link decides these five, and no role stands in for one.
        ("GET /auth/validate-reset-token", Public, none(), 400),
        ("POST /auth/validate-reset-token", Public, link(), 400),
        ("POST /auth/reset-password", Public, json!({"token": "0".repeat(64), "password": PASSWORD}), 400),
        ("POST /auth/handoff/check", Public, link(), 400),
        ("POST /auth/handoff/confirm", Public, link(), 400),
        // It takes a provider's session, and these are our own.
        ("POST /auth/handoff", Only(&[]), none(), 200),
        ("POST /auth/refresh", Only(ROLES), none(), 200),
        ("POST /auth/logout", Only(ROLES), none(), 204),
        ("POST /auth/logout-all", Only(ROLES), none(), 204),
        ("GET /auth/me", Only(ROLES), none(), 200),
        ("GET /auth/sessions", Only(ROLES), none(), 200),
        ("DELETE /auth/sessions/{id}", Only(ROLES), none(), 204),
        ("GET /api/auth-client/reauth", Only(ROLES), none(), 200),
        ("POST /api/auth-client/reauth/confirm", Only(ROLES), json!({"password": PASSWORD}), 200),
        ("POST /api/auth-client/reauth/request", Only(ROLES), none(), 200),
        ("GET /api/auth-client/factors", Only(ROLES), none(), 200),
        // These three finish what a guarded request began, and nothing has begun.
        ("POST /api/auth-client/change-email/confirm", Only(ROLES), json!({"code": "123456"}), 404),
        ("POST /api/auth-client/factors/totp/confirm", Only(ROLES), json!({"code": "123456"}), 404),
        ("POST /api/auth-client/factors/passkeys/confirm", Only(ROLES), made_up_passkey(), 404),
        ("GET /api/admin/deployment", Only(&["super_admin"]), none(), 200),
        ("GET /api/admin/keys", Only(&["super_admin"]), none(), 200),
        ("GET /api/stmp/settings", Only(&["super_admin"]), none(), 200),
        ("GET /api/stmp/events", Only(&["super_admin"]), none(), 200),
        ("GET /api/admin/reauth", Only(ADMINS), none(), 200),
        ("POST /api/admin/reauth", Only(ADMINS), json!({"password": PASSWORD}), 200),
        ("GET /api/admin/users", Only(ADMINS), none(), 200),
        ("GET /api/admin/users/{id}", Only(ADMINS), none(), 200),
        ("PATCH /api/admin/users/{id}", Only(ADMINS), json!({"name": "Sam"}), 200),
        ("GET /api/admin/agencies", Only(ROLES), none(), 200),
        ("GET /api/admin/agencies/{id}", SeenBy(&["super_admin", "admin", "pm", "tech"]), none(), 200),
        ("POST /api/admin/agencies", Only(&["super_admin", "admin", "pm"]), json!({"name": "North"}), 201),
        ("PATCH /api/admin/agencies/{id}/details", Only(ADMINS), json!({"name": "South"}), 200),
        ("GET /api/admin/gemini-config", Only(ADMINS), none(), 200),
        ("GET /api/admin/audit", Only(ADMINS), none(), 200),
        ("GET /api/admin/outbox", Only(ADMINS), none(), 200),
        ("GET /api/admin/people", Only(ADMINS), none(), 200),
        ("GET /api/admin/people/{id}", Only(ADMINS), none(), 200),
        ("GET /api/admin/users/{id}/sessions", Only(ADMINS), none(), 200),
        ("GET /api/admin/actions", Only(ADMINS), none(), 200),
        ("POST /api/admin/actions/preview", Only(&["super_admin"]), preview(), 200),
        // Nobody here is only invited, and no mail has failed.
        ("POST /api/admin/users/{id}/invitation", Only(ADMINS), none(), 409),
        ("POST /api/admin/outbox/{id}/resend", Only(ADMINS), none(), 404),
    ];
    // `approvals` has the requests that there are.
    rows.push(("GET /api/requests", Only(ROLES), none(), 200));
    rows.extend(
        ENDING_A_REQUEST.into_iter().chain(["GET /api/requests/{id}"]).map(|route| (route, SeenBy(&[]), none(), 200)),
    );
    rows.extend(ROUTES_OF_APPS.map(|route| (route, Nobody, none(), 401)));
    rows
}

#[test]
fn the_matrix_has_a_row_for_every_route_of_the_template() {
    let mut rows: BTreeSet<_> = unguarded().iter().map(|row| row.0.to_owned()).collect();
    rows.extend(cases().iter().map(|case| format!("{} {}", case.method, case.route)));
    let routes = countersign_tests::openapi::api_routes().into_iter();
    assert_eq!(rows, routes.collect());
}

async fn in_a_browser(world: &World, person: &Person) -> Api {
    let browser = world.api.with("origin", &world.stack.url);
    let answer = browser.post("/auth/login", json!({"email": person.email, "password": PASSWORD})).await;
    let cookies = answer.headers.get_all("set-cookie").iter();
    let pairs: Vec<_> = cookies.map(|cookie| cookie.to_str().unwrap().split(';').next().unwrap()).collect();
    browser.with("cookie", &pairs.join("; "))
}

/// `None` is someone who has not signed in.
async fn check_unguarded(role: Option<&str>) {
    let world = World::start().await;
    let (admin, stranger) = (world.passwordless("admin").await, world.passwordless("user").await);
    let agency = world.agency(&admin, &stranger).await;
    for (route, who, body, success) in unguarded() {
        let person = world.person(role.unwrap_or("user")).await;
        let (method, path) = route.split_once(' ').unwrap();
        let id = match path {
            "/auth/sessions/{id}" => person.list("/auth/sessions").await[0]["id"].as_str().unwrap().to_owned(),
            _ if path.starts_with(AGENCIES) => agency.clone(),
            _ => stranger.id.clone(),
        };
        let api = match (role, path) {
            (None, _) => world.api.with("origin", &world.stack.url),
            (_, "/auth/login" | "/auth/refresh") => in_a_browser(&world, &person).await,
            _ => person.api.clone(),
        };
        let body = body.to_string().replace("$email", &person.email).replace("$refresh", &person.refresh_token);
        let answer = api.send(method, &path.replace("{id}", &id), serde_json::from_str(&body).unwrap()).await;
        let expected = match (who, role) {
            (Who::Public, _) => success,
            (_, None) | (Who::Nobody, _) => 401,
            (Who::Only(roles) | Who::SeenBy(roles), Some(role)) if roles.contains(&role) => success,
            (Who::Only(_), _) => 403,
            (Who::SeenBy(_), _) => 404,
        };
        assert_eq!(answer.status, expected, "{role:?} on {route}: {}", answer.body);
    }
}

#[tokio::test]
async fn every_role_on_every_unguarded_route() {
    join_all(ROLES.iter().copied().map(Some).chain([None]).map(check_unguarded)).await;
}

#[tokio::test]
async fn every_role_on_every_guarded_route() {
    let check = async |role: &str| {
        let world = World::start().await;
        for case in cases() {
            let person = world.person(role).await;
            let (staged, holding) = (case.stage(&world, &person).await, person.sudo().await);
            let about = format!("{role} on {} {}", case.method, case.route);
            staged.send(&world.api).await.refused(401, "unauthorized");
            let (without, with) = (staged.send(&person).await, staged.send(&holding).await);
            let errors = [&without, &with].map(|answer| answer.body["error"].as_str());
            match case.roles().contains(&role) || role == "super_admin" && case.closes_own_account() {
                true if role == "super_admin" && case.closes_own_account() => {
                    assert_eq!(errors, [Some("self_action"); 2], "{about}");
                }
                true => assert_eq!(errors, [Some("reauth_required"), None], "{about}"),
                false => assert_eq!(errors, [Some(case.refusal().1); 2], "{about}"),
            }
        }
    };
    join_all(ROLES.iter().copied().map(check)).await;
}

fn set(lists: &[&[&str]]) -> Value {
    json!(lists.concat().into_iter().collect::<BTreeSet<_>>())
}

fn hidden_from(role: &str) -> Vec<&'static str> {
    match role {
        "super_admin" | "admin" => Vec::new(),
        "pm" => ADMIN_FIELDS.to_vec(),
        _ => [&PM_FIELDS[..], &ADMIN_FIELDS].concat(),
    }
}

/// Each field that is not hidden, at the top and inside a list.
fn attributes_without(hidden: &[&str]) -> Value {
    let names = PM_FIELDS.iter().chain(&ADMIN_FIELDS).chain(&["city"]).filter(|name| !hidden.contains(name));
    let mut attributes: Value = names.map(|name| (*name, 1)).collect();
    attributes["history"] = json!([attributes]);
    attributes
}

#[tokio::test]
async fn me_reports_each_roles_permissions_hidden_fields_and_scopes() {
    let reviewer = ["submissions:view", "submissions:approve", "submissions:reject", "scans:view", "stats:view"];
    let pm = ["agencies:create", "projects:create", "tasks:create"];
    let admin = ["users:manage", "agencies:manage", "config:manage", "audit:view", "reports:profitability"];
    let owner = ["admins:manage", "settings:manage", "submissions:escalate", "vendors:revoke"];
    let own = json!([{"field": "ownerId", "matches": "userId"}]);
    let world = World::start().await;
    for (role, permissions, agencies) in [
        ("user", set(&[]), own.clone()),
        ("tech", set(&[]), json!("all")),
        ("reviewer", set(&[&reviewer]), own),
        ("pm", set(&[&pm]), json!("all")),
        ("admin", set(&[&reviewer, &pm, &admin]), json!("all")),
        ("super_admin", set(&[&reviewer, &pm, &admin, &owner]), json!("all")),
    ] {
        let me = world.passwordless(role).await.get("/auth/me").await.is(200);
        assert_eq!(me["user"]["role"], role);
        assert_eq!(me["permissions"], permissions, "{role}");
        assert_eq!(me["hiddenFields"], set(&[&hidden_from(role)]), "{role}");
        assert_eq!(me["scopes"]["agencies"], agencies, "{role}");
    }
}

#[tokio::test]
async fn hidden_fields_are_dropped_from_every_answer_that_shows_attributes() {
    let world = World::start().await;
    let (owner, all) = (world.passwordless("super_admin").await, attributes_without(&[]));
    for role in ROLES {
        let person = world.person(role).await;
        let user = format!("/api/admin/users/{}", person.id);
        owner.send("PATCH", &user, json!({"attributes": all})).await.is(200);
        let id = owner.post(AGENCIES, json!({"name": role, "ownerId": person.id, "attributes": all})).await.text("id");
        let credentials = json!({"email": person.email, "password": PASSWORD});
        let shown = [
            person.get(&user).await.is(200),
            person.send("PATCH", &user, json!({"name": "Sam"})).await.is(200),
            person.get("/auth/me").await.is(200)["user"].take(),
            person.sign_in(&person.email, PASSWORD).await.is(200)["admin"].take(),
            world.api.with("origin", &world.stack.url).post("/auth/login", credentials).await.is(200)["data"]["user"]
                .take(),
            person.get(&format!("{AGENCIES}/{id}")).await.is(200),
            person.list(AGENCIES).await.remove(0),
        ];
        for (index, thing) in shown.iter().enumerate() {
            assert_eq!(thing["attributes"], attributes_without(&hidden_from(role)), "{role}, answer {index}");
        }
    }
}

#[tokio::test]
async fn a_scope_drops_other_peoples_agencies_and_follows_a_transfer() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let (user, reviewer) = (world.passwordless("user").await, world.passwordless("reviewer").await);
    let path = format!("{AGENCIES}/{}", world.agency(&admin, &user).await);
    world.agency(&admin, &reviewer).await;
    let tech = world.passwordless("tech").await;
    let counts = async || join_all([&user, &reviewer, &tech].map(async |one| one.list(AGENCIES).await.len())).await;
    assert_eq!(counts().await, [1, 1, 2]);
    user.get(&path).await.is(200);
    admin.sudo().await.send("PATCH", &path, json!({"newOwnerId": reviewer.id})).await.is(200);
    assert_eq!(counts().await, [0, 2, 2]);
    user.get(&path).await.refused(404, "not_found");
}

#[tokio::test]
async fn view_as_narrows_reads_but_not_guarded_actions() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    admin.post(AGENCIES, json!({"name": "N", "ownerId": user.id, "attributes": attributes_without(&[])})).await.is(201);
    for role in ["pm", "tech"] {
        let viewing = admin.with("x-view-as", &role.to_uppercase());
        assert_eq!(viewing.list(AGENCIES).await[0]["attributes"], attributes_without(&hidden_from(role)));
        for path in ["users", "audit", "outbox", "gemini-config"] {
            viewing.get(&format!("/api/admin/{path}")).await.refused(403, "forbidden");
        }
        let (seen, real) = (viewing.get("/auth/me").await, world.passwordless(role).await.get("/auth/me").await);
        for part in ["permissions", "hiddenFields", "scopes"] {
            assert_eq!(seen.body[part], real.body[part], "{role}");
        }
        assert_eq!([&seen.body["viewAs"], &seen.body["user"]["role"]], [role, "admin"]);
    }
    admin.with("x-view-as", "wizard").get(AGENCIES).await.invalid("unknown role wizard");

    let viewing = admin.with("x-view-as", "user");
    assert!(viewing.list(AGENCIES).await.is_empty());
    let token = viewing.post("/api/admin/reauth", json!({"password": PASSWORD})).await.text("token");
    delete(&viewing.with("x-reauth-token", &token), &world.passwordless("user").await).await.is(200);
}

#[tokio::test]
async fn view_as_never_widens_and_is_ignored_where_it_is_off() {
    let mut world = World::start().await;
    let (admin, tech) = (world.person("admin").await, world.passwordless("tech").await);
    for person in [&admin, &tech] {
        let wishing = person.with("x-view-as", "super_admin");
        let (seen, real) = (wishing.get("/auth/me").await, person.get("/auth/me").await);
        for part in ["permissions", "hiddenFields", "scopes"] {
            assert_eq!(seen.body[part], real.body[part]);
        }
    }
    tech.with("x-view-as", "admin").get("/api/admin/users").await.refused(403, "forbidden");
    let peer = world.passwordless("admin").await;
    delete(&admin.sudo().await.with("x-view-as", "super_admin"), &peer).await.refused(403, "forbidden");

    world.redeploy(&[("VIEW_AS", "false")]).await;
    let viewing = world.moved(&admin).with("x-view-as", "user");
    viewing.get("/api/admin/users").await.is(200);
    assert_eq!(viewing.get("/auth/me").await.is(200)["canViewAs"], false);
}

#[tokio::test]
async fn a_replaced_policy_decides_routes_fields_and_rows() {
    let policy = json!({
        "roles": {
            "user": {},
            "support": {
                "permissions": ["users:manage", "audit:view"],
                "scopes": {"agencies": [{"field": "ownerId", "matches": "userId"}]},
            },
            "billing": {"permissions": ["invoices:send"]},
            "admin": {"inherits": ["support", "billing"], "permissions": ["agencies:create"]},
            "super_admin": {"inherits": ["admin"], "permissions": ["admins:manage", "settings:manage"]},
        },
        "fields": {"salary": ["admin"]},
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, policy.to_string()).unwrap();
    let mut world = World::start().await;
    let former_pm = world.passwordless("pm").await;
    world.agency(&former_pm, &former_pm).await;
    world.redeploy(&[("POLICY_FILE", file.path().to_str().unwrap())]).await;

    let (admin, support) = (world.passwordless("admin").await, world.person("support").await);
    let user = world.passwordless("user").await;
    let path = format!("/api/admin/users/{}", user.id);
    admin.send("PATCH", &path, json!({"attributes": {"salary": 1, "margin": 2}})).await.is(200);
    assert_eq!(support.get(&path).await.is(200)["attributes"], json!({"margin": 2}));
    let trail = support.list("/api/admin/audit?event=user.updated").await;
    assert_eq!(trail[0]["details"]["new"]["attributes"], json!({"margin": 2}));
    admin.get("/api/admin/gemini-config").await.refused(403, "forbidden");
    assert!(support.list(AGENCIES).await.is_empty());

    let (holding, role) = (support.sudo().await, |role| json!({"userId": user.id, "role": role}));
    holding.post(CHANGE_ROLE, role("pm")).await.invalid("unknown role pm");
    holding.post(CHANGE_ROLE, role("billing")).await.refused(403, "forbidden");
    let changed = holding.post(CHANGE_ROLE, role("support")).await.is(200);
    assert!(!changed.to_string().contains("salary"), "{changed}");

    let former_pm = world.moved(&former_pm);
    let me = former_pm.get("/auth/me").await.is(200);
    assert_eq!([&me["permissions"], &me["hiddenFields"], &me["scopes"]], [&json!([]), &json!(["salary"]), &json!({})]);
    assert!(former_pm.list(AGENCIES).await.is_empty());
}

#[tokio::test]
async fn an_edit_merges_attributes_and_audits_the_old_values() {
    let world = World::start().await;
    let (admin, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    let agency = world.agency(&admin, &user).await;
    for (editor, path, id, event) in [
        (&user, format!("/api/admin/users/{}", user.id), &user.id, "user.updated"),
        (&admin, format!("{AGENCIES}/{agency}/details"), &agency, "agency.updated"),
    ] {
        let old = json!({"name": "Old", "attributes": {"city": "Oslo", "team": "A", "desk": 4}});
        editor.send("PATCH", &path, old).await.is(200);
        let edit = json!({"name": " New\n", "attributes": {"team": "B", "desk": null}});
        let shown = editor.send("PATCH", &path, edit).await.is(200);
        assert_eq!([&shown["name"], &shown["attributes"]], [&json!("New"), &json!({"city": "Oslo", "team": "B"})]);
        let record = world.last_audit().await;
        assert_eq!([&record["event"], &record["actorId"], &record["targetId"]], [event, &editor.id, id]);
        assert_eq!(record["details"]["old"], json!({"name": "Old", "attributes": {"team": "A", "desk": 4}}));
    }
}

#[tokio::test]
async fn a_refused_edit_changes_nothing() {
    let world = World::start().await;
    let (admin, pm) = (world.passwordless("admin").await, world.passwordless("pm").await);
    let peer = world.passwordless("admin").await;
    let path = |person: &Person| format!("/api/admin/users/{}", person.id);
    let own = path(&pm);
    admin.send("PATCH", &own, json!({"attributes": {"margin": 1, "deal": {"margin": 2}}})).await.is(200);
    let details = format!("{AGENCIES}/{}/details", world.agency(&pm, &pm).await);
    let before = world.data().await;

    for attributes in
        [json!({"margin": 3}), json!({"margin": null}), json!({"deal": null}), json!({"new": [{"margin": 3}]})]
    {
        pm.send("PATCH", &own, json!({"attributes": attributes})).await.refused(403, "forbidden");
    }
    pm.post(AGENCIES, json!({"name": "N", "attributes": {"margin": 3}})).await.refused(403, "forbidden");
    pm.post(AGENCIES, json!({"name": "N", "ownerId": admin.id})).await.refused(403, "forbidden");
    pm.send("PATCH", &details, json!({"name": "Mine"})).await.refused(403, "forbidden");
    admin.send("PATCH", &path(&peer), json!({"name": "Peer"})).await.refused(403, "forbidden");
    admin.post(AGENCIES, json!({"name": "N", "ownerId": "usr_nobody"})).await.refused(404, "not_found");
    admin.send("PATCH", "/api/admin/users/usr_nobody", json!({"name": "N"})).await.refused(404, "not_found");
    admin.send("PATCH", &details, json!({"ownerId": admin.id})).await.invalid("ownerId");
    for (body, cause) in [
        (json!({}), "`name`"),
        (json!({"name": " "}), "`name`"),
        (json!({"attributes": [1]}), "`attributes`"),
        (json!({"role": "admin"}), "role"),
        (json!({"email": "new@example.com"}), "email"),
    ] {
        pm.send("PATCH", &own, body).await.invalid(cause);
    }
    assert_eq!(world.data().await, before);
    let shown = pm.send("PATCH", &own, json!({"attributes": {"hourly_rate": 90}})).await.is(200);
    assert_eq!(shown["attributes"], json!({"deal": {}, "hourly_rate": 90}));
    assert_eq!(admin.get(&own).await.is(200)["attributes"]["margin"], 1);
}

#[tokio::test]
async fn two_edits_at_once_both_count() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let path = format!("/api/admin/users/{}", user.id);
    world.proxy.gather("ACCOUNT", 2);
    let answers = join_all(["a", "b"].map(|name| user.send("PATCH", &path, json!({"attributes": {name: 1}})))).await;
    assert_eq!(count(&answers, 200), 2);
    assert_eq!(user.get(&path).await.is(200)["attributes"], json!({"a": 1, "b": 1}));
}

#[tokio::test]
async fn a_field_rule_ignores_letter_case_and_outer_spaces() {
    let world = World::start().await;
    world.set(json!({"customActions": {"pay": {"permission": null, "summary": "Pay {MARGIN}"}}})).await;
    let (admin, tech) = (world.person("admin").await, world.person("tech").await);
    let attributes =
        json!({"hourly_cost ": "private", "Monthly_cost": "private", "deep": [{"\u{a0}MARGIN": "private"}]});
    edit(&admin, &tech, json!({"attributes": attributes})).await;
    let path = format!("/api/admin/users/{}", tech.id);
    assert_eq!(tech.get(&path).await.is(200)["attributes"], json!({"deep": [{}]}));
    tech.send("PATCH", &path, json!({"attributes": {"Margin": 1}})).await.refused(403, "forbidden");

    let params = json!({"MARGIN": "private", "more": attributes});
    let refusal = tech.post(CONSUME, json!({"action": "pay", "params": params})).await.is(401);
    assert!(!refusal.to_string().contains("private"), "{refusal}");
}
