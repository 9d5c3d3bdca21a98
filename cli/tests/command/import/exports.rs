//! Providers' exports, in their own shapes.

use serde_json::{Value, json};
use totp_rs::Totp;

use super::{PASSWORD, bcrypt_hash, file, import, outcomes};
use crate::harness::Dev;

const TIME: &str = "2024-05-06 07:08:09.101112+00";
const SALT: &str = "c2l4dGVlbiBieXRlIHNsdA==";

/// `expected` has each person's name, subject and status. Those in `keep_passwords` can then sign in.
async fn assert_imports(export: &str, expected: &[&str], unverified: &[&str], keep_passwords: &[&str]) -> String {
    let dev = Dev::start().await;
    let linked = import(&dev, export, &["--dry-run", "--list", "--issuer", "https://id.example.com"]).await;
    let shown = |user: &Value| {
        assert_eq!(user["role"], "user");
        [&user["name"], &user["identity"]["subject"], &user["status"]].map(|part| part.as_str().unwrap()).join(", ")
    };
    assert_eq!(Vec::from_iter(super::json_lines(&linked.stdout).iter().map(shown)), expected, "{linked:?}");

    let finished = import(&dev, export, &["--list"]).await;
    let refused = outcomes(&finished).into_iter().filter(|(_, outcome)| outcome == "unverified");
    assert_eq!(Vec::from_iter(refused.map(|(name, _)| name)), unverified, "{finished:?}");
    assert!(finished.stderr.contains(&format!("Bad rows: {}.", unverified.len())), "{finished:?}");
    for user in super::json_lines(&finished.stdout) {
        let email = user["email"].as_str().unwrap();
        let keeps = keep_passwords.contains(&email.trim_end_matches("@example.com"));
        assert_eq!(dev.sign_in(email, PASSWORD).await.status == 200, keeps, "{email}");
    }
    finished.stderr
}

#[tokio::test]
async fn auth0s_csv_loses_one_apostrophe_from_each_text() {
    let export = "user_id,email,email_verified,name,blocked\n\
        \"'auth0|1\",\"'ann@example.com\",true,\"''t Hart\",\n\
        \"'github|2\",\"’o’dea@example.com\",true,\"'Ben O'Dea\",true\n\
        \"'auth0|3\",\"'cat@example.com\",false,\"'Cat\",false\n\
        auth0|4,dan@example.com,true,'t Hooft,\n";
    let expected = ["'t Hart, auth0|1, active", "Ben O'Dea, github|2, suspended", "'t Hooft, auth0|4, active"];
    assert_imports(export, &expected, &["cat"], &[]).await;
}

#[tokio::test]
async fn auth0s_passwords_have_its_subjects_and_take_who_is_blocked_from_its_other_export() {
    let user = |name: &str, is_verified: bool| {
        json!({"_id": {"$oid": format!("6a{name}")}, "email": format!("{name}@example.com"), "email_verified": is_verified,
            "passwordHash": bcrypt_hash(), "password_set_date": {"$date": "2024-05-06T07:08:09Z"}, "connection": "db"})
    };
    let mut users = [user("ann", true), user("ben", true), user("cat", false)];
    users[1]["alt_id"] = json!("old-7");
    let export = users.map(|user| user.to_string()).join("\n");
    let dev = Dev::start().await;
    let linked = import(&dev, &export, &["--dry-run", "--list", "--issuer", "https://id.example.com"]).await;
    let subjects = super::json_lines(&linked.stdout).into_iter().map(|user| user["identity"]["subject"].clone());
    assert_eq!(Vec::from_iter(subjects), ["auth0|6aann", "auth0|old-7"]);
    import(&dev, &export, &[]).await.assert_failure(1, "nothing was written. Pass its export of users as --statuses");

    let statuses = file("email,blocked\n'ann@example.com,\n'BEN@example.com,true\n");
    let finished = import(&dev, &export, &["--statuses", statuses.path().to_str().unwrap()]).await;
    super::assert_bad_rows(&finished, &[(3, "not verified")]);
    assert_eq!(dev.sign_in("ann@example.com", PASSWORD).await.status, 200);
    assert_eq!(dev.sign_in("ben@example.com", PASSWORD).await.body["error"], "account_suspended");
}

#[tokio::test]
async fn supabase() {
    let hash = bcrypt_hash();
    let export = format!(
        "id,aud,role,email,encrypted_password,email_confirmed_at,confirmation_token,phone_confirmed_at,confirmed_at,\
            email_change_confirm_status,banned_until,deleted_at,raw_user_meta_data,is_super_admin\n\
        1,authenticated,authenticated,ann@example.com,{hash},{TIME},,,{TIME},0,,,,t\n\
        2,authenticated,admin,ben@example.com,{hash},{TIME},,,{TIME},0,{TIME},,,\n\
        3,authenticated,authenticated,cat@example.com,{hash},{TIME},,,{TIME},0,2190-01-01 00:00:00+00,,,\n\
        4,authenticated,authenticated,dan@example.com,{hash},{TIME},,,{TIME},0,,{TIME},,\n\
        5,authenticated,authenticated,eli@example.com,{hash},,a1b2,{TIME},{TIME},0,,,\"{{\"\"email_verified\"\":true}}\",\n"
    );
    let expected = ["ann, 1, active", "ben, 2, active", "cat, 3, suspended", "dan, 4, deactivated"];
    assert_imports(&export, &expected, &["eli"], &["ann", "ben"]).await;
}

#[tokio::test]
async fn cognito() {
    let user = |name: &str, verified: Option<&str>, is_enabled: bool, status: &str| {
        let email = format!("{name}@example.com");
        let attributes = [
            ("sub", Some(&name[..1])),
            ("email", Some(&email)),
            ("email_verified", verified),
            ("custom:role", Some("admin")),
        ];
        let attributes =
            attributes.into_iter().filter_map(|(name, value)| Some(json!({"Name": name, "Value": value?})));
        json!({"Username": name, "Attributes": Vec::from_iter(attributes), "Enabled": is_enabled, "UserStatus": status})
    };
    let yes = Some("true");
    let pages = [
        json!({"Users": [user("ann", yes, true, "FORCE_CHANGE_PASSWORD"), user("ben", yes, false, "CONFIRMED")], "PaginationToken": "x"}),
        json!({"Users": [user("cat", yes, true, "COMPROMISED"), user("dan", None, true, "CONFIRMED"), user("eli", yes, true, "UNCONFIRMED")]}),
    ];
    let expected = ["ann, a, active", "ben, b, deactivated", "cat, c, suspended"];
    assert_imports(&format!("{:#}\n{:#}", pages[0], pages[1]), &expected, &["dan", "eli"], &[]).await;
}

#[tokio::test]
async fn firebase_as_json_and_as_csv() {
    let hash = "c2NyeXB0".repeat(11);
    let users = json!({"users": [
        {"localId": "a1", "email": "ann@example.com", "emailVerified": true, "passwordHash": hash, "salt": SALT, "displayName": "Ann"},
        {"localId": "b2", "email": "ben@example.com", "emailVerified": true, "disabled": true, "providerUserInfo": []},
        {"localId": "c3", "email": "cat@example.com"},
    ]});
    let gap = ",".repeat(21);
    let rows = format!(
        "a1,ann@example.com,true,{hash},{SALT},Ann{gap},,\nb2,ben@example.com,true,,,{gap}true,,\nc3,cat@example.com,false,,,{gap}false,,\n"
    );
    for export in [users.to_string(), rows] {
        let said = assert_imports(&export, &["Ann, a1, active", "ben, b2, deactivated"], &["cat"], &[]).await;
        assert!(said.contains("their owners must reset their passwords. Accounts: 1."), "{said}");
    }
}

#[tokio::test]
async fn djangos_dump_gives_only_its_users_and_heeds_allauth() {
    let user = |pk: u8, name: &str, password: &str, is_active: bool| {
        json!({"model": "shop.member", "pk": pk, "fields": {"password": password, "last_login": null, "is_superuser": true,
            "email": format!("{name}@example.com"), "first_name": name, "is_active": is_active, "role": "admin", "groups": []}})
    };
    let address = |name: &str, is_verified: bool| json!({"model": "account.emailaddress", "pk": 1, "fields": {"email": format!("{name}@example.com"), "verified": is_verified}});
    let hash = format!("bcrypt${}", bcrypt_hash());
    let records = [
        json!({"model": "shop.subscriber", "pk": 1, "fields": {"email": "reader@example.com", "kyc_status": 3}}),
        json!({"model": "shop.historicalmember", "pk": 1, "fields": {"email": "gone@example.com", "password": hash,
            "last_login": null, "is_active": true, "history_type": "-"}}),
        user(1, "ann", &hash, true),
        user(2, "ben", &format!("!{}", "x".repeat(40)), true),
        user(3, "cat", &hash, false),
        user(4, "dan", &hash, true),
        address("ann", true),
        address("dan", false),
        json!({"model": "account.emailaddress", "fields": {"email": "ann@example.com", "verified": false, "primary": false}}),
    ];
    for export in [json!(records).to_string(), records.map(|record| record.to_string()).join("\n")] {
        assert_imports(&export, &["ann, 1, active", "ben, 2, active", "cat, 3, deactivated"], &["dan"], &["ann"]).await;
    }
}

#[tokio::test]
async fn okta() {
    let user = |name: &str, status: &str| {
        let email = format!("{name}@example.com");
        json!({"id": &name[..1], "status": status, "activated": TIME, "statusChanged": TIME,
            "profile": {"login": email, "email": email, "firstName": name, "role": "admin"}})
    };
    let export = json!([user("ann", "ACTIVE"), user("ben", "DEPROVISIONED")]).to_string();
    assert_imports(&export, &["ann, a, active", "ben, b, deactivated"], &[], &[]).await;
}

fn keycloak_user(name: &str, kind: &str, value: &str, data: Value) -> Value {
    let secret = json!({"value": value, "salt": SALT}).to_string();
    json!({"id": &name[..1], "username": name, "email": format!("{name}@example.com"), "emailVerified": true,
        "enabled": true, "totp": kind == "otp", "disableableCredentialTypes": [], "realmRoles": ["admin"], "notBefore": 0,
        "credentials": [{"type": kind, "secretData": secret, "credentialData": data.to_string()}]})
}

#[tokio::test]
async fn keycloaks_realms_however_much_else_they_hold() {
    let pbkdf2 = |name, algorithm: &str, value| {
        keycloak_user(name, "password", value, json!({"algorithm": algorithm, "hashIterations": 1000}))
    };
    let parameters =
        json!({"hashLength": ["32"], "memory": ["64"], "type": ["id"], "version": ["1.3"], "parallelism": ["1"]});
    let argon2 = json!({"algorithm": "argon2", "hashIterations": 5, "additionalParameters": parameters});
    let mut users = [
        keycloak_user("ann", "password", "R0ntxC7gn6QjV4PQxEBEHosqa8HhuLsDctGbShBpLhs=", argon2),
        pbkdf2(
            "ben",
            "pbkdf2",
            "kaS21/NDQFNt9hBwGVQGZGj1a9hw5jR5lIhjTlmZF1TlPngFR5TM9PwIT+QrgTRidyua4bpVBGC7X59bvrcDXQ==",
        ),
        pbkdf2(
            "cat",
            "pbkdf2-sha256",
            "aIUbMInVv9ZDD/K3VhIxpRKcNI+0ZqIDPEQ1EFvxDSRNwNohN2fK0pZe6WcAjOEaUiP+bpWQoDVHQjS1Intq/Q==",
        ),
        pbkdf2(
            "dan",
            "pbkdf2-sha512",
            "bM7yxN0whiFS346jcd97dqZFSdkgqLooPIKJa/VAl8ydD+il59Vw+TG7MNoLnpEpVqr+mGMiGkh/CwtvxOfvcw==",
        ),
        pbkdf2("eli", "an-extension", "AAAA"),
        pbkdf2("fay", "pbkdf2", ""),
    ];
    (users[4]["enabled"], users[5]["emailVerified"]) = (json!(false), json!(false));
    let clients = vec![json!({"clientId": "x".repeat(1000), "email": "client@example.com"}); 1100];
    let realm = json!({"realm": "shop", "enabled": true, "clients": clients, "users": users, "verifyEmail": true});
    let expected = ["ann, a, active", "ben, b, active", "cat, c, active", "dan, d, active", "eli, e, deactivated"];
    for export in [realm.clone(), json!([{"realm": "empty"}, realm])] {
        assert_imports(&export.to_string(), &expected, &["fay"], &["ann", "ben", "cat", "dan"]).await;
    }
}

#[tokio::test]
async fn keycloaks_authenticator_keeps_working() {
    let (dev, secret) = (Dev::start().await, "12345678901234567890");
    let data = json!({"subType": "totp", "digits": 6, "period": 30, "algorithm": "HmacSHA1"});
    let mut user = keycloak_user("ann", "otp", secret, data);
    user["password"] = json!(bcrypt_hash());
    import(&dev, json!({"realm": "shop", "users": [user]}).to_string(), &[]).await.success();
    let app = Totp::from_url("otpauth://totp/ann?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ").unwrap();
    assert_eq!(dev.sign_in("ann@example.com", PASSWORD).await.body["error"], "factor_required");
    assert_eq!(
        dev.sign_in_with_code("ann@example.com", PASSWORD, &app.generate_current().to_string()).await.status,
        200
    );
}
