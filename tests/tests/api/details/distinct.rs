//! Over all actions: requests that do different things never share an intent, nor read alike.

use std::collections::{BTreeSet, HashMap};

use countersign_tests::factors::{App, Passkey};

use super::*;

const DRAWS: usize = 60;

/// A field of the body, by its JSON pointer, and values of it that each do something else. Null leaves it out.
type Axis = (&'static str, Vec<Value>);

/// Texts that imitate each other, other kinds of value, or the server's own words.
fn texts() -> Vec<Value> {
    let texts = [
        "a",
        "a\u{200b}b",
        "ab",
        "a b",
        "a  b",
        "a\nb",
        "a\\nb",
        "\"a\"",
        "1",
        "true",
        "(not set)",
        "(set)",
        "[1]",
        "\u{202e}ba",
        "\u{430}b",
    ];
    texts.map(Value::from).to_vec()
}

fn optional(values: impl IntoIterator<Item = impl Into<Value>>) -> Vec<Value> {
    values.into_iter().map(Into::into).chain([Value::Null]).collect()
}

struct Cast {
    caller: Person,
    users: Vec<Value>,
    agencies: Vec<Value>,
    factors: Vec<Value>,
    keys: Vec<Value>,
}

/// What can vary in a route's sample. No value is one that the field has already, which would change nothing.
fn axes(route: &str, sample: &Value, cast: &Cast) -> Vec<Axis> {
    let (user, agency) = (("/userId", cast.users.clone()), ("/id", cast.agencies.clone()));
    let of = |values: Value| values.as_array().unwrap().clone();
    let emails = of(json!(["a@example.com", "ab@example.com", "\u{430}b@example.com", "\"a b\"@example.com"]));
    match route.strip_prefix("/api/").unwrap() {
        "admin/delete-user" | "admin/reset-factors" => vec![user],
        "admin/change-role" => vec![user, ("/role", of(json!(["pm", "tech", "reviewer"])))],
        "admin/user-status" => vec![user, ("/status", of(json!(["active", "deactivated"])))],
        "admin/agencies/{id}" => vec![agency, ("/newOwnerId", cast.users.clone())],
        "admin/users" => vec![("/email", emails), ("/name", texts()), ("/role", of(json!(["user", "pm"])))],
        "admin/gemini-config" => vec![
            ("/apiKey", optional(["another-sample-key", ""])),
            ("/model", of(json!(["a", "1", "(set)"]))),
            ("/temperature", optional([1.0, 0.1])),
            ("/maxOutputTokens", optional([1, 10])),
            ("/systemPrompt", optional(texts())),
        ],
        "admin/keys" => vec![
            ("/name", texts()),
            ("/actions", vec![json!(["sendPayout"])]),
            (
                "/returnOrigins",
                optional([json!(["https://a.example"]), json!(["https://a.example", "https://b.example"])]),
            ),
        ],
        "admin/keys/{id}" => vec![("/id", cast.keys.clone())],
        "stmp/settings" => {
            let custom = |summary: &Value| json!({"sendPayout": {"permission": null, "summary": summary}});
            let labelled = |labels| json!({"pay": {"permission": "audit:view", "summary": "a", "labels": labels, "destructive": true}});
            let customs = texts()
                .iter()
                .map(custom)
                .chain([json!({}), labelled(json!({"a": "b"})), labelled(json!({"b": "a"}))])
                .collect::<Vec<_>>();
            let mut axes = vec![
                ("/otpTtlSeconds", of(json!([30, 60]))),
                ("/reauthTtlSeconds", optional([30, 60])),
                ("/otpMaxAttempts", optional([1, 2])),
                (
                    "/reauthTtlByAction",
                    optional([json!({"delete_user": 30}), json!({"change_role": 30}), json!({"delete_user": 60})]),
                ),
                ("/customActions", optional(customs)),
                ("/allowEmailConfirmation", optional([true])),
                ("/requireBoundTokens", optional([true])),
            ];
            let switches = [
                "/requireReauthChangePassword",
                "/requireReauthChangeEmail",
                "/requireReauthDeleteAccount",
                "/requireReauthCriticalAction",
            ];
            axes.extend(switches.map(|switch| (switch, optional([false]))));
            axes
        }
        "stmp/events" => vec![
            ("/eventKey", of(json!(["reauthentication", "email_change_code"]))),
            ("/active", optional([false])),
            ("/template/subject", texts()),
            ("/template/text", optional(["a {{ .CodeConfirmation }}", "a\n{{ .CodeConfirmation }}"])),
            ("/template/html", optional(["a {{ .CodeConfirmation }}"])),
        ],
        "auth-client/change-email/start" => vec![("/newEmail", emails), ("/password", vec![Value::Null])],
        "auth-client/critical-action" => vec![("/reason", optional(texts()))],
        "auth-client/factors/{id}" => vec![("/id", cast.factors.clone())],
        "auth-client/reauth/consume" => {
            let values = || {
                optional(
                    [texts(), of(json!([1, 1.5, true, [1], ["1"], [], {}, {"a": 1}, "id 1", cast.users[0]]))].concat(),
                )
            };
            // An id has nothing invisible at either end.
            let targets = Vec::from_iter(texts().into_iter().filter(|text| *text != "\u{202e}ba"));
            vec![
                ("/action", of(json!(["sendPayout"]))),
                ("/target", optional([&cast.users[..], &targets].concat())),
                ("/params/amount", values()),
                ("/params/Amount", values()),
                ("/params/Target", optional(["a"])),
                ("/params/payee", values()),
            ]
        }
        // Only a secret can vary in these, or nothing.
        "auth-client/change-password" | "auth-client/delete-account" => Vec::new(),
        "auth-client/factors/totp" | "auth-client/factors/passkeys" | "auth-client/factors/recovery-codes" => {
            Vec::new()
        }
        // A new action is tried on each target, until it has a line of its own here.
        _ => Vec::from_iter([user, agency].into_iter().filter(|(pointer, _)| sample.pointer(pointer).is_some())),
    }
}

async fn cast(world: &World, role: &str) -> Cast {
    let caller = world.passwordless(role).await;
    let by_code = caller.proven(json!({"code": caller.mailed_code(world, Value::Null).await})).await;
    let app = App::enrol(world, &by_code).await;
    let mut cast =
        Cast { factors: vec![json!(app.id)], users: Vec::new(), agencies: Vec::new(), keys: Vec::new(), caller };
    for _ in 0..2 {
        // Each pair shares its name.
        let (user, owner) =
            (world.account(json!({"role": "user", "name": "Sam"})).await, world.passwordless("pm").await);
        cast.keys.push(json!(world.key(json!({"actions": ["sendPayout"]})).await.key_id));
        cast.users.push(json!(user.id));
        cast.agencies.push(json!(world.agency(&owner, &owner).await));
        cast.factors.push(json!(Passkey::enrol(world, &app.device.sudo(world, &cast.caller).await).await.id));
    }
    cast
}

fn set(body: &mut Value, pointer: &str, value: &Value) {
    let (parents, name) = pointer.rsplit_once('/').unwrap();
    let parent = parents.split('/').skip(1).fold(body, |body, step| &mut body[step]);
    parent[name] = value.clone();
    parent.as_object_mut().unwrap().retain(|_, value| !value.is_null());
}

#[tokio::test]
async fn different_effects_have_different_intents_and_different_details() {
    let (world, mut random) = (World::start().await, fastrand::Rng::with_seed(1));
    let action =
        json!({"permission": null, "summary": "Pay {payee:user}", "labels": {"amount": "Amount", "payee": "Amount"}});
    world.set(json!({"customActions": {"sendPayout": action}})).await;
    let (owner, admin) = (cast(&world, "super_admin").await, cast(&world, "admin").await);
    let (mut intents, mut readings) = (HashMap::new(), HashMap::new());
    // One of an action's routes may be another method for the same thing.
    for case in session_cases().into_iter().filter(|case| (case.method, case.route) != ("DELETE", DELETE_USER)) {
        let cast = if case.role == "super_admin" { &owner } else { &admin };
        let sample = case
            .body
            .to_string()
            .replace("$caller_email", &cast.caller.email)
            .replace("$user", cast.users[0].as_str().unwrap());
        let mut body: Value =
            serde_json::from_str(&sample.replace("$agency", cast.agencies[0].as_str().unwrap())).unwrap();
        let mut axes = axes(case.route, &case.body, cast);
        axes.retain(|(pointer, _)| *pointer != "/newOwnerId" || case.method == "PATCH");
        // Each step changes one field, so that near neighbours are compared.
        let mut bodies = BTreeSet::new();
        for step in 0..DRAWS * axes.len() + 1 {
            let changed = if step == 0 { &axes[..] } else { std::slice::from_ref(&axes[random.usize(..axes.len())]) };
            changed.iter().for_each(|(pointer, values)| set(&mut body, pointer, &values[random.usize(..values.len())]));
            bodies.insert(body.to_string());
        }

        let mut challenged = 0;
        for text in &bodies {
            let mut body: Value = serde_json::from_str(text).unwrap();
            let id = body.as_object_mut().unwrap().remove("id").unwrap_or_default();
            let answer =
                cast.caller.send(case.method, &case.route.replace("{id}", id.as_str().unwrap_or_default()), body).await;
            // Only the code's mail can be switched off.
            if answer.status == 400 && case.route == EVENTS {
                continue;
            }
            let (refusal, request) =
                (answer.refused(401, "reauth_required"), format!("{} {} {text}", case.method, case.route));
            let reading = format!("{} {:?}", case.action, lines(&refusal["challenge"]));
            assert_eq!(intents.insert(intent_of(&refusal).to_string(), request.clone()), None, "{request}");
            assert_eq!(readings.insert(reading, request.clone()), None, "{request}");
            challenged += 1;
        }
        assert!(challenged > bodies.len() / 2, "{}", case.route);
    }
    assert!(intents.len() > 500, "{}", intents.len());
}
