//! Bad rows are named and left out, and the rest go in.

use super::{assert_bad_rows, bcrypt_hash, import, json_lines, trail};
use crate::harness::Dev;

#[tokio::test]
async fn each_is_reported_with_the_line_it_starts_on() {
    let dev = Dev::start().await;
    let users = "Users\n\nemail,name,role,status\n\
        ada@example.com,\"Ada\nKing\",,\n\n\
        not an address,\"Two\nlines\",,\n\
        bo@example.com,Bo,wizard,\n\
        cy@example.com,Cy,,pending\n\n\n\
        ADA@example.com,Again,admin,\n\
        di@example.com,Smith, Di,user,active\n\
        ed@example.com,Ed\n\
        bo@example.com,Bo,admin,\n\
        fa@example.com,Fa,,";
    for line_end in ["\n", "\r\n", "\r"] {
        assert_bad_rows(
            &import(&dev, users.replace('\n', line_end), &[]).await,
            &[
                (7, "`email` must be an email address"),
                (9, "(bo@example.com): `role` is an unknown role; the roles are admin,"),
                (10, "`status` must be"),
                (13, "line 4 has the same address"),
                (14, "5 cells"),
                (15, "only 2"),
                (16, "line 9 has the same address"),
            ],
        );
    }
    let made: Vec<_> = trail(&dev).await.iter().map(|record| record["details"]["email"].clone()).collect();
    assert_eq!(made, ["fa@example.com", "ada@example.com"]);
}

#[tokio::test]
async fn json_has_lines_too() {
    let dev = Dev::start().await;
    let array = "[\n  {\"email\": \"ada@example.com\"},\n  7\n  ,\n  {\n    \"email\": \"bo\"\n  }\n]";
    assert_bad_rows(&import(&dev, array, &[]).await, &[(3, "a JSON object"), (5, "an email address")]);
    let lines = "{\"email\": \"bo@example.com\"}\n\n{\"email\": \n{\"email\": \"cy@example.com\"}\n\
        {\"email\": \"di@example.com\", \"mail\": \"ed@example.com\"}";
    assert_bad_rows(&import(&dev, lines, &[]).await, &[(3, "not valid JSON"), (5, "disagree")]);
    assert_eq!(trail(&dev).await.len(), 3);
}

#[tokio::test]
async fn a_hash_or_secret_that_cannot_be_used_is_refused_and_never_quoted() {
    let (dev, bcrypt) = (Dev::start().await, bcrypt_hash());
    let cost = |cost: &str| bcrypt.replace("$04$", &format!("${cost}$"));
    let argon2 = |params: &str| format!("$argon2id$v=19${params}$c2FsdHNhbHRzYWx0${}", "A".repeat(43));
    let secret = "GEZDGNBVGY3TQOJQ";
    let rows = [
        (cost("15"), String::new(), "cost above 14"),
        (cost("03"), String::new(), "malformed bcrypt"),
        (bcrypt[..59].to_owned(), String::new(), "malformed bcrypt"),
        (bcrypt.replace("$2b$", "$2x$"), String::new(), "faulty bcrypt"),
        (argon2("m=262145,t=1,p=1"), String::new(), "more than 256 MiB"),
        (argon2("m=65536,t=17,p=1"), String::new(), "above 1 GiB"),
        (argon2("m=65536,t=4294967295,p=1"), String::new(), "above 1 GiB"),
        (argon2("m=65536,t=1,p=65"), String::new(), "lanes"),
        (argon2("m=65536,p=1"), String::new(), "malformed Argon2"),
        (argon2("m=65536,t=1,p=1").replace("v=19", "v=20"), String::new(), "malformed Argon2"),
        (argon2("m=65536,t=1,p=1,keyid=a2V5"), String::new(), "secret key"),
        ("$argon2id$v=19$m=65536,t=1,p=1$c2FsdHNhbHRzYWx0".to_owned(), String::new(), "malformed Argon2"),
        ("5f4dcc3b5aa765d61d8327deb882cf99".to_owned(), String::new(), "not a bcrypt or Argon2 hash"),
        (String::new(), format!("{secret}019"), "must be base32"),
        (String::new(), secret[..8].to_owned(), "at least 16 characters"),
        (String::new(), format!("otpauth://hotp/x?secret={secret}"), "not otpauth://totp"),
        (String::new(), format!("otpauth://totp/x?secret={secret}&digits=8"), "six digits"),
    ];
    let row = |n, hash: &str, secret: &str| format!("u{n}@example.com;{hash};{secret}\n");
    let bad: String = rows.iter().enumerate().map(|(n, (hash, secret, _))| row(n, hash, secret)).collect();
    let at_the_limits = row(98, &cost("14"), secret) + &row(99, &argon2("m=262144,t=4,p=64"), "");
    let finished = import(&dev, format!("email;password_hash;totp\n{bad}{at_the_limits}"), &[]).await;
    assert_bad_rows(&finished, &(2..).zip(rows.iter().map(|row| row.2)).collect::<Vec<_>>());
    assert!(finished.stdout.starts_with("Created: 2 (with a password: 2,"), "{finished:?}");
    for part in [&bcrypt[7..29], "c2FsdHNhbHRzYWx0", "5f4dcc3b", &secret[..8]] {
        assert!(!finished.stderr.contains(part), "{part}");
    }
}

#[tokio::test]
async fn plain_text_passwords_are_neither_stored_nor_dropped_unasked() {
    let dev = Dev::start().await;
    for column in ["password", "Initial Password", "password_plaintext", "password_hash"] {
        let finished = import(&dev, format!("email,{column}\nada@example.com,hunter2 hunter2\n"), &[]).await;
        assert_bad_rows(&finished, &[(2, "plain-text passwords are never imported; --without-passwords")]);
        assert!(!finished.stderr.contains("hunter2"));
    }
    let users = "email,password,Kennwort\nada@example.com,hunter2 hunter2,hunter2\n";
    let finished = import(&dev, users, &["--without-passwords"]).await;
    assert_eq!(finished.stderr, "Columns that are not imported: `Kennwort`, `password`\n");
    assert!(finished.success().starts_with("Created: 1 (with a password: 0,"));
    assert_eq!(dev.sign_in("ada@example.com", "hunter2 hunter2").await.status, 401);
}

#[tokio::test]
async fn a_files_text_cannot_drive_the_terminal() {
    let (dev, text) = (Dev::start().await, "a\u{1b}[2J\u{9b}31m\u{202e}b");
    let users = format!("email,name,{text},{text} password\nada@example.com,{text},x,\nbo@example.com,,,x\n");
    let finished = import(&dev, users, &["--list"]).await;
    assert_bad_rows(&finished, &[(3, "a\\u{1b}[2J")]);
    assert_eq!(json_lines(&finished.stdout)[0]["name"], text);
    assert!((finished.stdout + &finished.stderr).chars().all(|shown| shown == '\n' || (' '..='~').contains(&shown)));
}

#[tokio::test]
async fn long_numbers_keep_every_digit_in_every_format() {
    const ATTRIBUTES: &str = r#"{"sim":89441000301234567891}"#;
    let dev = Dev::start().await;
    let user = |name: &str| format!(r#"{{"email": "{name}@example.com", "attributes": {ATTRIBUTES}}}"#);
    let admin = dev.admin().await;
    for (name, contents) in [
        ("line", user("line")),
        ("list", format!("[{}]", user("list"))),
        ("alone", user("alone").replace(", ", ",\n")),
        ("csv", format!("email,attributes\ncsv@example.com,\"{}\"", ATTRIBUTES.replace('"', "\"\""))),
    ] {
        import(&dev, contents, &[]).await.success();
        let listed = admin.exchange("GET", &format!("/api/admin/users?email={name}@"), Vec::new()).await;
        let listed = listed.unwrap().text().await.unwrap();
        assert!(listed.contains(ATTRIBUTES), "{name}: {listed}");
    }

    let numbered = r#"[{"id": 108204268033311374519, "email": "linked@example.com"}]"#;
    import(&dev, numbered, &["--issuer", "https://issuer.example.com"]).await.success();
    assert_eq!(trail(&dev).await[0]["details"]["subject"], "108204268033311374519");
}

#[tokio::test]
async fn a_name_is_kept_as_it_is_drawn_and_a_blank_one_counts_as_none() {
    let dev = Dev::start().await;
    let users = "email,name,first_name\nzraman@example.com,രാമന്\u{200d},\nzrobin@example.com,\u{3164},Robin\n";
    import(&dev, users, &[]).await.success();
    let listed = dev.admin().await.get("/api/admin/users?email=z").await.unwrap().body;
    assert_eq!([&listed["items"][0]["name"], &listed["items"][1]["name"]], ["രാമന്\u{200d}", "Robin"]);
}
