//! Other systems' password hashes.

use countersign_tests::World;
use serde_json::json;

use super::{PASSWORD, assert_bad_rows, assert_reported, bcrypt_hash, file, import};
use crate::harness::{Dev, against, run};

/// Of `PASSWORD`, each from the program itself.
const MADE_ELSEWHERE: [&str; 11] = [
    // Django 5.2
    "pbkdf2_sha256$1000$n66iwotx6hrP0qx6UISCEr$AfOzGGK4NGiU+dLvQJWkinur4qI+8A1+Edvdbo0EUBs=",
    "pbkdf2_sha1$1000$3cpPeST9RWy8VS6l6cmREU$uyB3mF0N3+QeBHcmt8vNgVCVYGQ=",
    "bcrypt_sha256$$2b$04$BGIrzH3X3hFs.m8bXzCCUO1F1h9PfGrFhKuDSg5YO6.wB0gkfuw.a",
    "argon2$argon2id$v=19$m=64,t=2,p=8$RnM3R2ZpczBNU0VZZFhPMlhETzBNSA$FlpGk9LZfNN8QKySLtVorhEltMLZh6newtmkMWPyesM",
    // Werkzeug
    "pbkdf2:sha256:1000$PQNNL27bpWpaQicy$88545c257aa1a6bfc893bbe89a8ffd41f21af123d03c224c91d326a70acefe98",
    // Passlib, and the same in PHC form
    "$pbkdf2$1000$CKFUCgFAqHWuVYoxJkQo5Q$AJe9bOjkQsnqnMnS6IJP5d2G3Vw",
    "$pbkdf2-sha256$1000$OAegFGKM8R5jbO3d2xtDCA$RNk//O99fHHod8Ou5TXh.QbhZYJpGanNVQCRBln94rE",
    "$pbkdf2-sha512$1000$K4WQcu7du9daixEiROi9tw$0it.HJq0ZuvUoEJkgMgs2PJjCH4kp7COodxdDW7Ev6v5s5u1sdWGoshefXLK7/N.XC8xXn5bQvXdavAjO7fkBw",
    "$pbkdf2-sha256$i=1000,l=32$OAegFGKM8R5jbO3d2xtDCA$RNk//O99fHHod8Ou5TXh+QbhZYJpGanNVQCRBln94rE",
    // ASP.NET Core Identity 10, in its third and second versions
    "AQAAAAIAAYagAAAAEKVTMCJ8BkC4IV8tNDFCw0PPk5CTcoqkSEBD5APJ7j9P1YbfVpvGkq+RxUhf4I/uaA==",
    "AKSu26TDc9uL3Onv3QRVQDH48eF96x3ENrd5TLT1WRvX8qD/c0jL1kkhAkFrgyXRfA==",
];

fn users(hashes: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let rows: String = hashes.into_iter().enumerate().map(|(n, hash)| format!("u{n}@example.com;{hash}\n")).collect();
    format!("email;password_hash\n{rows}")
}

#[tokio::test]
async fn each_verifies_and_is_replaced_at_the_first_success() {
    let (world, users) = (World::start().await, file(users(MADE_ELSEWHERE)));
    run(against(&world, &["import"]).arg(users.path())).await.success();
    let replaced = async || json!(world.items("CREDENTIALS").await).to_string().matches("$m=19456,t=2,p=1$").count();
    for (n, hash) in MADE_ELSEWHERE.iter().enumerate() {
        let email = format!("u{n}@example.com");
        assert_eq!(world.api.sign_in(&email, "another password").await.status, 401, "{hash}");
        assert_eq!(replaced().await, n);
        for _ in 0..2 {
            assert_eq!(world.api.sign_in(&email, PASSWORD).await.status, 200, "{hash}");
        }
        assert_eq!(replaced().await, n + 1);
    }
}

#[tokio::test]
async fn one_that_cannot_be_used_is_reported_unquoted_and_its_owner_can_reset_their_password() {
    let (dev, bcrypt) = (Dev::start().await, bcrypt_hash());
    let cost = |cost: &str| bcrypt.replace("$04$", &format!("${cost}$"));
    let argon2 = |params: &str| format!("$argon2id$v=19${params}$c2FsdHNhbHRzYWx0${}", "A".repeat(43));
    let pbkdf2 = |start: &str| format!("pbkdf2_{start}$c2FsdHNhbHRzYWx0${}", "A".repeat(43));
    let other = |hash: &str| (hash.to_owned(), "not a bcrypt, Argon2 or PBKDF2 hash");
    let rows = [
        (cost("15"), "cost above 14"),
        (cost("03"), "malformed bcrypt"),
        (bcrypt[..59].to_owned(), "malformed bcrypt"),
        (bcrypt.replace("$2b$", "$2x$"), "faulty bcrypt"),
        (format!("bcrypt_sha256${}", cost("15")), "cost above 14"),
        (argon2("m=262145,t=1,p=1"), "more than 256 MiB"),
        (argon2("m=65536,t=17,p=1"), "above 1 GiB"),
        (argon2("m=65536,t=4294967295,p=1"), "above 1 GiB"),
        (argon2("m=65536,t=1,p=65"), "lanes"),
        (argon2("m=65536,p=1"), "malformed Argon2"),
        (argon2("m=65536,t=1,p=1").replace("v=19", "v=20"), "malformed Argon2"),
        (argon2("m=65536,t=1,p=1,keyid=a2V5"), "secret key"),
        ("$argon2id$v=19$m=65536,t=1,p=1$c2FsdHNhbHRzYWx0".to_owned(), "malformed Argon2"),
        (pbkdf2("sha256$3000001"), "more PBKDF2 iterations"),
        (pbkdf2("sha512$1500001"), "more PBKDF2 iterations"),
        (pbkdf2("sha256$0"), "malformed PBKDF2"),
        (pbkdf2("sha256$99999999999"), "malformed PBKDF2"),
        (pbkdf2("md5$1000"), "another digest"),
        ("pbkdf2_sha256$1000$c2FsdHNhbHRzYWx0$AAAA".to_owned(), "malformed PBKDF2"),
        ("pbkdf2_sha256$1000$c2FsdHNhbHRzYWx0$".to_owned(), "malformed PBKDF2"),
        other("5f4dcc3b5aa765d61d8327deb882cf99"),
        other("$P$Bc2FsdHNhbHRzYWx0c2FsdHNhbHRzYW."),
        other(&format!("$wp{bcrypt}")),
        other("scrypt:32768:8:1$c2FsdHNhbHRzYWx0$5f4dcc3b5aa765d61d8327deb882cf99"),
        other("{SHA}c2FsdHNhbHRzYWx0c2FsdHNhbHQ="),
    ];
    let at_the_limits = [cost("14"), argon2("m=262144,t=4,p=64"), pbkdf2("sha256$3000000"), pbkdf2("sha512$1500000")];
    let finished = import(&dev, users(rows.iter().map(|row| &row.0).chain(&at_the_limits)), &[]).await;
    assert_reported(&finished, &(2..).zip(rows.iter().map(|row| row.1)).collect::<Vec<_>>());
    for part in [&bcrypt[7..29], "c2FsdHNhbHRzYWx0", "5f4dcc3b"] {
        assert!(!finished.stderr.contains(part), "{part}");
    }
    assert!(finished.success().starts_with("Created: 29 (with a password: 4,"));

    assert_eq!(dev.sign_in("u0@example.com", PASSWORD).await.status, 401);
    dev.client.post("/auth/forgot-password", json!({"email": "u0@example.com"})).await.unwrap();
    let mail = dev.client.get("/dev/mail").await.unwrap().body["items"][0]["text"].take();
    let reset = json!({"token": mail.as_str().unwrap().split_once("#token=").unwrap().1[..64], "password": "copper meadow violin"});
    assert_eq!(dev.client.post("/auth/reset-password", reset).await.unwrap().status, 200);
    assert_eq!(dev.sign_in("u0@example.com", "copper meadow violin").await.status, 200);
}

#[tokio::test]
async fn a_password_that_begins_like_a_hash_is_still_plain_text() {
    let passwords = ["$2cool4school", "!Tr0ub4dor&3", "correct-horse-battery-staple-and-more", "$ecret$"];
    let finished = import(&Dev::start().await, users(passwords), &[]).await;
    assert_bad_rows(&finished, &Vec::from_iter((2..6).map(|line| (line, "plain-text passwords are never imported"))));
}
