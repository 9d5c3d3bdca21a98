//! `countersign check-token`

use std::fs::File;

use countersign::internal::base::Clock;
use countersign_tests::issuer::jwt;
use countersign_tests::shapes::{ADDRESS, Imitation, SUBJECT, Shape, shapes};
use serde_json::{Value, json};
use tokio::process::Command;

use crate::harness::{Dev, Finished, countersign, run};

/// No part of the token may come back.
async fn check(command: &mut Command, token: &str, input: impl AsRef<[u8]>) -> Finished {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    let finished = run(command.stdin(File::open(&file).unwrap())).await;
    for part in token.split('.').filter(|part| !part.is_empty()) {
        assert!(!finished.stdout.contains(part) && !finished.stderr.contains(part), "{finished:?}");
    }
    finished
}

async fn configured(provider: &Imitation, changes: Value) -> Finished {
    let token = provider.token(1, changes);
    check(countersign(&["check-token"]).envs(provider.variables()).env("LOG_LEVEL", "trace"), &token, &token).await
}

#[tokio::test]
async fn following_its_advice_from_nothing_leads_to_each_providers_settings() {
    for shape in shapes() {
        let provider = shape.start(&Clock::default()).await;
        let (token, mut settings) = (provider.token(1, json!({})), Vec::<(String, String)>::new());
        let mut said = String::new();
        for _ in 0..3 {
            said = check(countersign(&["check-token"]).envs(settings.clone()), &token, &token).await.stdout;
            let advised = said.lines().filter_map(|line| line.strip_prefix("Set ")?.split(' ').next()?.split_once('='));
            settings.extend(advised.map(|(name, value)| (name.to_owned(), value.to_owned())));
        }
        let mut expected =
            Vec::from_iter(provider.variables().into_iter().map(|(name, value)| (name.to_owned(), value)));
        expected.sort();
        settings.sort();
        assert_eq!(settings, expected, "{}", provider.shape.name);
        assert!(said.starts_with("Accepted: yes\n") && said.contains(SUBJECT), "{said}");
        assert!(said.contains(&format!("Address:  {ADDRESS}\n")) && said.lines().count() == 4, "{said}");
    }
}

#[tokio::test]
async fn it_says_what_no_setting_can_mend() {
    let provider = Shape::named("Entra").start(&Clock::default()).await;
    for (changes, code, said) in [
        (json!({"xms_edov": null}), 0, "Add the optional claim `xms_edov`"),
        (json!({"xms_edov": false}), 0, "must verify their address"),
        (json!({"email": null, "user_metadata": {"email": ADDRESS}}), 0, "the token has no `email`"),
        (json!({"act": {"sub": "support"}}), 0, "impersonated"),
        (json!({"exp": 5}), 1, "Accepted: no. The token has expired"),
        (json!({"iat": null}), 1, "add the claim `iat`"),
        (json!({"events": {}}), 1, "a logout token"),
        (json!({"iss": "accounts.example.com\u{1b}[2J"}), 1, "accounts.example.com\\u{1b}[2J, is no https URL"),
    ] {
        let finished = configured(&provider, changes).await;
        assert!(finished.code == Some(code) && finished.stdout.contains(said), "{said}: {finished:?}");
        assert!(!finished.stdout.contains("\nSet "), "{finished:?}");
    }
    let claims = provider.issuer.claims(SUBJECT, json!({}));
    for (algorithm, said) in [("HS256", "and not with HS256"), ("RS256", "bad signature")] {
        let token = jwt(&json!({"alg": algorithm, "kid": provider.issuer.key.id}), &claims, |_| vec![7; 32]);
        let finished = check(countersign(&["check-token"]).envs(provider.variables()), &token, &token).await;
        assert!(finished.code == Some(1) && finished.stdout.contains(said), "{finished:?}");
    }
}

#[tokio::test]
async fn a_token_is_taken_however_it_was_copied_and_only_from_standard_input() {
    let provider = Shape::named("Google").start(&Clock::default()).await;
    let (token, variables) = (provider.token(1, json!({})), provider.variables());
    let options =
        ["check-token", "--issuer", &variables[0].1, "--audiences", &variables[1].1, "--session-claim", "sub"];
    let clean = check(&mut countersign(&options), &token, &token).await.success();
    for input in [
        format!("\u{feff} {token}\r\n").into_bytes(),
        format!("Authorization: Bearer {token}\n").into_bytes(),
        format!("\"{token}\",").into_bytes(),
        format!("{}\n  {}", &token[..70], &token[70..]).into_bytes(),
        format!("\u{feff}{token}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        assert_eq!(check(&mut countersign(&options), &token, input).await.success(), clean);
    }
    check(countersign(&options).arg(&token), &token, "").await.assert_failure(2, "standard input");
    check(&mut countersign(&options), &token, "\n").await.assert_failure(1, "holds no token");
    check(&mut countersign(&options), "opaque0123", "opaque0123").await.assert_failure(1, "not a signed JWT");
    let editable = check(countersign(&options).args(["--email-claim", "user_metadata.email"]), &token, &token).await;
    editable.assert_failure(2, "OIDC_EMAIL_CLAIM names a claim that users can edit");
}

#[tokio::test]
async fn with_a_table_it_agrees_with_the_stack_and_writes_nothing() {
    let provider = Shape::named("Keycloak").start(&Clock::default()).await;
    let dev = Dev::spawn(Dev::command().envs(provider.variables())).await;
    let agrees = async |changes: Value, said: &str| {
        let token = provider.token(1, changes);
        let trail = async || run(&mut dev.countersign(&["audit", "--format", "jsonl"])).await.success();
        let before = trail().await;
        let finished = check(dev.countersign(&["check-token"]).envs(provider.variables()), &token, &token).await;
        assert!(finished.stdout.contains(said) && trail().await == before, "{said}: {finished:?}");
        let answer = dev.client.signed_in(&token).get("/auth/me").await.unwrap();
        assert_eq!(finished.code == Some(0), answer.status == 200, "{finished:?} {}", answer.body);
        for field in ["id", "email"].iter().filter_map(|field| answer.body["user"][field].as_str()) {
            assert!(finished.stdout.contains(field), "{field}: {finished:?}");
        }
    };
    agrees(json!({}), "a new `user`").await;
    agrees(json!({"email": "moved@example.com"}), "with the role `user`").await;
    let admin = || json!({"sub": "boss", "email": "ops@example.com"});
    agrees(admin(), "See `countersign link`").await;
    run(dev.countersign(&["link", "ops@example.com", "--subject", "boss"]).envs(provider.variables())).await.success();
    agrees(admin(), "usr_ops, with the role `admin`").await;
    dev.client.signed_in(&provider.token(1, json!({}))).post("/auth/logout", Value::Null).await.unwrap();
    agrees(json!({}), "The session has been ended here").await;
}
