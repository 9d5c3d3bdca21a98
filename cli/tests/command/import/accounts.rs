//! What an import leaves in the table.

use argon2::password_hash::PasswordHasher;
use argon2::{Algorithm, Argon2, Params, Version};
use countersign_cli::local::DEMO_PASSWORD;
use countersign_tests::World;
use serde_json::json;
use totp_rs::Totp;

use super::{PASSWORD, assert_bad_rows, bcrypt_hash, file, import, json_lines, trail};
use crate::harness::{Dev, against, run};

const SECRET: &str = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const CLERK_HEADER: &str = "id,first_name,last_name,username,primary_email_address,primary_phone_number,\
    verified_email_addresses,unverified_email_addresses,verified_phone_numbers,unverified_phone_numbers,\
    totp_secret,password_digest,password_hasher";

fn argon2_hash(algorithm: Algorithm, version: Version) -> String {
    let hasher = Argon2::new(algorithm, version, Params::new(64, 3, 2, None).unwrap());
    hasher.hash_password(PASSWORD.as_bytes()).unwrap().to_string()
}

#[tokio::test]
async fn people_sign_in_with_the_passwords_they_had() {
    let dev = Dev::start().await;
    let hashes = [
        bcrypt_hash(),
        bcrypt_hash().replace("$2b$", "{bcrypt}$2y$"),
        argon2_hash(Algorithm::Argon2id, Version::V0x13),
        format!("argon2{}", argon2_hash(Algorithm::Argon2i, Version::V0x13)),
        argon2_hash(Algorithm::Argon2i, Version::V0x10).replace("$v=16", ""),
    ];
    let rows: String =
        hashes.iter().enumerate().map(|(n, hash)| format!("u{n}@example.com,pm,,\"{hash}\"\n")).collect();
    let others = format!("none@example.com,,,NULL\nout@example.com,Super Admin,Disabled,{}\n", hashes[0]);
    let users = format!("email,role,status,password\n{rows}{others}");
    let said = import(&dev, users, &["--role", "super_admin=super_admin"]).await.success();
    assert_eq!(
        said,
        "Created: 7 (with a password: 6, with an authenticator: 0, admins: 1). Already there: 0. Bad rows: 0.\n"
    );
    for email in (0..hashes.len()).map(|n| format!("u{n}@example.com")) {
        assert_eq!(dev.sign_in(&email, "another password").await.status, 401, "{email}");
        assert_eq!(dev.sign_in(&email, PASSWORD).await.body["admin"]["role"], "pm", "{email}");
    }
    assert_eq!(dev.sign_in("none@example.com", "NULL").await.status, 401);
    assert_eq!(dev.sign_in("out@example.com", PASSWORD).await.body["error"], "account_deactivated");
    let trail = trail(&dev).await;
    assert_eq!((trail.len(), &trail[0]["details"]["role"]), (7, &json!("super_admin")));
    assert!(!json!(trail).to_string().contains('$'));
}

#[tokio::test]
async fn an_authenticator_keeps_working_however_its_secret_is_written() {
    let dev = Dev::start().await;
    let uri = format!("otpauth://totp/Old:sam?secret={SECRET}&issuer=Old&digits=6");
    let spellings = [SECRET, "gezd gnbv gy3t qojq-gezd gnbv gy3t qojq==", &uri, &uri.to_lowercase()];
    let user = |(n, secret)| json!({"email": format!("u{n}@example.com"), "hash": bcrypt_hash(), "totpSecret": secret});
    let users = file(json!(spellings.iter().enumerate().map(user).collect::<Vec<_>>()).to_string());
    let mut command = dev.countersign(&["import", users.path().to_str().unwrap()]);
    run(command.env_remove("DATA_KEY")).await.assert_failure(2, "DATA_KEY");
    let foreign = "the-data-key-of-another-stack-0000000000";
    for keys in [foreign.to_owned(), format!("{foreign},{}", dev.env["DATA_KEY"])] {
        run(command.env("DATA_KEY", keys))
            .await
            .assert_failure(1, "not the one with which this table's stack encrypts");
    }
    assert!(run(command.envs(&dev.env)).await.success().starts_with("Created: 4 "));

    for n in 0..spellings.len() {
        let (email, code) = (format!("u{n}@example.com"), Totp::from_url(&uri).unwrap().generate_current().to_string());
        assert_eq!(dev.sign_in(&email, PASSWORD).await.body["error"], "factor_required");
        assert_eq!(dev.sign_in_with_code(&email, PASSWORD, &code).await.status, 200, "{n}");
    }
}

#[tokio::test]
async fn a_dry_run_writes_nothing_and_no_run_changes_an_account() {
    let dev = Dev::start().await;
    let users = format!("email,role,hash\n Sam@Example.com,admin,{0}\nnew@example.com,,{0}\n", bcrypt_hash());
    let outcome = "1 (with a password: 1, with an authenticator: 0, admins: 0). Already there: 1. Bad rows: 0.\n";
    let dry = import(&dev, &users, &["--dry-run"]).await;
    assert_eq!(dry.stderr, "", "no progress bar without a terminal");
    assert_eq!(dry.success(), format!("Dry run, nothing written. Would create: {outcome}"));
    assert_eq!(import(&dev, &users, &[]).await.success(), format!("Created: {outcome}"));
    assert!(import(&dev, users.replace(",,", ",admin,"), &[]).await.success().contains("Already there: 2."));

    assert_eq!(dev.sign_in("sam@example.com", PASSWORD).await.status, 401);
    assert_eq!(dev.sign_in("sam@example.com", DEMO_PASSWORD).await.body["admin"]["role"], "user");
    assert_eq!(dev.sign_in("new@example.com", PASSWORD).await.body["admin"]["role"], "user");
    assert_eq!(trail(&dev).await.len(), 1);
}

#[tokio::test]
async fn clerks_csv_gives_verified_addresses_and_hashes_that_can_be_checked() {
    let (dev, hash) = (Dev::start().await, bcrypt_hash());
    let export = format!(
        "# Exported users\n{CLERK_HEADER}\n\
        user_1,Ada,King,ada,ada@example.com,,\"old@example.com,Ada@example.com\",,,,{SECRET},{hash},bcrypt\n\
        user_2,,,bo,bo@example.com,,bo@example.com|b@example.com,,,,,,\n\
        user_3,,,,cy@example.com,,c@example.com,cy@example.com,,,,,\n\
        user_4,,,,di@example.com,,,di@example.com,,,,,\n\
        user_5,,,,ed@example.com,,ed@example.com,,,,,{hash},bcrypt_peppered\n\
        user_6,,,,fa@example.com,,fa@example.com,,,,,{hash},argon2id\n\
        user_7,,,,,+15555550100,,,+15555550100,,,,\n"
    );
    let finished = import(&dev, export, &["--list"]).await;
    assert_bad_rows(
        &finished,
        &[
            (5, "not verified"),
            (6, "not verified"),
            (7, "another hasher"),
            (8, "hasher names"),
            (9, "no email address"),
        ],
    );
    let listed = json_lines(&finished.stdout);
    let shown: Vec<_> = listed.iter().map(|user| json!([user["name"], user["hasAuthenticator"]])).collect();
    assert_eq!(json!(shown), json!([["Ada King", true], ["bo", false], ["ed", false], ["fa", false]]));
    assert_eq!(dev.sign_in("ed@example.com", PASSWORD).await.status, 401);
    assert_eq!(dev.sign_in("ada@example.com", PASSWORD).await.body["error"], "factor_required");
}

#[tokio::test]
async fn clerks_api_users_give_their_verified_primary_address() {
    let dev = Dev::start().await;
    let user = |name: &str, status: &str, banned: bool| {
        let address = |id, email, status| json!({"id": id, "email_address": email, "verification": {"status": status}});
        let addresses = [
            address("idn_1", "other@example.com".to_owned(), "verified"),
            address("idn_2", format!("{name}@example.com"), status),
        ];
        json!({"id": format!("user_{name}"), "first_name": name, "last_name": null, "password_enabled": true,
            "delete_self_enabled": true, "create_organization_enabled": true, "backup_code_enabled": false,
            "locked": false, "lockout_expires_in_seconds": null, "verification_attempts_remaining": 100,
            "last_active_at": 1_714_979_289_000_u64, "mfa_disabled_at": null, "deprovisioned": false,
            "banned": banned, "primary_email_address_id": "idn_2", "email_addresses": addresses})
    };
    let users = [user("ada", "verified", false), user("bo", "verified", true), user("cy", "unverified", false)];
    let finished = import(&dev, json!({"data": users, "total_count": 3}).to_string(), &["--list"]).await;
    assert_bad_rows(&finished, &[(1, "(cy@example.com): the address is not verified")]);
    let shown: Vec<_> =
        json_lines(&finished.stdout).iter().map(|user| json!([user["email"], user["status"]])).collect();
    assert_eq!(shown, [json!(["ada@example.com", "active"]), json!(["bo@example.com", "suspended"])]);
}

#[tokio::test]
async fn an_issuer_links_by_id_and_never_by_address() {
    let (dev, hash) = (Dev::start().await, bcrypt_hash());
    let issuer = ["--issuer", "https://clerk.example.com/"];
    let users = format!(
        "id,email,hash\nuser_1,ada@example.com,{hash}\nuser_2,sam@example.com,\n,bo@example.com,\n\
        user_1,cy@example.com,\n1.23457E+11,di@example.com,\nuser_3,ed@example.com,md5\n"
    );
    let finished = import(&dev, &users, &issuer).await;
    assert_bad_rows(
        &finished,
        &[(3, "countersign link"), (4, "no id"), (5, "line 2 has the same id"), (6, "spreadsheet")],
    );
    assert!(finished.stdout.starts_with("Created: 2 (with a password: 0,"), "{finished:?}");
    assert_eq!(dev.sign_in("ada@example.com", PASSWORD).await.status, 401);
    let details = trail(&dev).await.pop().unwrap()["details"].take();
    assert_eq!([&details["issuer"], &details["subject"]], ["https://clerk.example.com", "user_1"]);

    let moved = import(&dev, "id,email\nuser_1,moved@example.com\n", &issuer).await.success();
    assert!(moved.starts_with("Created: 0 ") && moved.contains("Already there: 1."), "{moved}");
    import(&dev, &users, &["--issuer", "clerk.example.com"]).await.assert_failure(2, "--issuer");
}

#[tokio::test]
async fn one_stacks_user_list_imports_into_another() {
    let dev = Dev::start().await;
    let admin = dev.admin().await;
    let user = json!({"id": "usr_1", "email": "ada@example.com", "name": "Ada", "role": "tech", "status": "suspended",
        "attributes": {"team": ["north"]}});
    import(&dev, json!({"items": [user], "nextCursor": null}).to_string(), &[]).await.success();
    let stored = admin.get("/api/admin/users?email=ada").await.unwrap().body["items"][0].take();
    for field in ["email", "name", "role", "status", "attributes"] {
        assert_eq!(stored[field], user[field]);
    }
}

#[tokio::test]
async fn authenticators_wait_until_the_stack_has_said_which_data_key_it_has() {
    let world = World::start().await;
    let users = file(format!("email,totp_secret\nkim@example.com,{SECRET}\n"));
    let mut command = against(&world, &["import", users.path().to_str().unwrap()]);
    run(&mut command).await.assert_failure(1, "has not yet recorded which data key");
    world.stack.keep_up().await.unwrap();
    assert!(run(&mut command).await.success().starts_with("Created: 1 "));
}

#[tokio::test]
async fn a_whole_batch_of_people_with_very_long_names_is_imported() {
    let dev = Dev::start().await;
    let name = Vec::from_iter(('a'..='t').map(|letter| format!("{letter}on"))).join(" ");
    let rows: String = (0..12).map(|number| format!("u{number}@example.com,{name},{}\n", bcrypt_hash())).collect();
    assert!(import(&dev, format!("email,name,hash\n{rows}"), &[]).await.success().starts_with("Created: 12 "));
}
