//! Bad rows are named and left out, and the rest go in.

use super::{assert_bad_rows, import, json_lines, trail};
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
async fn a_secret_that_cannot_be_used_is_refused_and_never_quoted() {
    let (dev, secret) = (Dev::start().await, "GEZDGNBVGY3TQOJQ");
    let rows = [
        (format!("{secret}019"), "must be base32"),
        (secret[..8].to_owned(), "at least 16 characters"),
        (format!("otpauth://hotp/x?secret={secret}"), "not otpauth://totp"),
        (format!("otpauth://totp/x?secret={secret}&digits=8"), "six digits"),
    ];
    let bad: String = rows.iter().enumerate().map(|(n, (secret, _))| format!("u{n}@example.com;{secret}\n")).collect();
    let finished = import(&dev, format!("email;totp\n{bad}least@example.com;{secret}\n"), &[]).await;
    assert_bad_rows(&finished, &(2..).zip(rows.iter().map(|row| row.1)).collect::<Vec<_>>());
    assert!(finished.stdout.starts_with("Created: 1 ") && !finished.stderr.contains(&secret[..8]), "{finished:?}");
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
    import(&dev, "id,email\n12.0,float@example.com\n", &["--issuer", "https://issuer.example.com"]).await.success();
    assert_eq!(trail(&dev).await[0]["details"]["subject"], "12");
}

#[tokio::test]
async fn a_name_is_kept_as_it_is_drawn_and_a_blank_one_counts_as_none() {
    let dev = Dev::start().await;
    let users = "email,name,first_name\nzraman@example.com,രാമന്\u{200d},\nzrobin@example.com,\u{3164},Robin\n";
    import(&dev, users, &[]).await.success();
    let listed = dev.admin().await.get("/api/admin/users?email=z").await.unwrap().body;
    assert_eq!([&listed["items"][0]["name"], &listed["items"][1]["name"]], ["രാമന്\u{200d}", "Robin"]);
}
