//! Files as spreadsheets, Windows and other programs save them.

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::{Value, json};

use super::{file, import, json_lines, trail};
use crate::harness::Dev;

const PREVIEW: [&str; 2] = ["--dry-run", "--list"];
const CSV: &str =
    "email,full_name,role\nzoe@example.com,Zoë Müller,admin\njo@example.com,\"O'Neil, \"\"Jo\"\"\",user\n";

fn users() -> Value {
    json!([
        {"email": "zoe@example.com", "name": "Zoë Müller", "role": "admin"},
        {"email": "jo@example.com", "name": "O'Neil, \"Jo\"", "role": "user"},
    ])
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

async fn assert_reads_as_clean(dev: &Dev, kind: &str, contents: &[u8]) {
    let finished = import(dev, contents, &PREVIEW).await;
    assert_eq!(finished.code, Some(0), "{kind}: {finished:?}");
    let shown = |user: &Value| json!({"email": user["email"], "name": user["name"], "role": user["role"]});
    assert_eq!(json_lines(&finished.stdout).iter().map(shown).collect::<Value>(), users(), "{kind}");
}

#[tokio::test]
async fn every_encoding_and_line_end_reads_the_same() {
    let dev = Dev::start().await;
    for text in [CSV.to_owned(), format!("{:#}", users())] {
        for (kind, contents) in [
            ("clean", text.clone().into_bytes()),
            ("byte-order mark", format!("\u{feff}{text}").into_bytes()),
            ("UTF-16LE", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
            ("UTF-16BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("CR", text.replace('\n', "\r").into_bytes()),
            ("decomposed accents", text.replace('ë', "e\u{308}").into_bytes()),
        ] {
            assert_reads_as_clean(&dev, kind, &contents).await;
        }
    }
}

#[tokio::test]
async fn every_layout_of_a_table_reads_the_same() {
    let dev = Dev::start().await;
    let separated = |separator: &str| CSV.replace(", ", "\0").replace(',', separator).replace('\0', ", ");
    for (kind, text) in [
        ("semicolons", separated(";")),
        ("tabs", separated("\t")),
        ("bars", separated("|")),
        ("spaces after separators", separated(", ")),
        ("Excel's separator line", format!("sep=;\n{}", separated(";"))),
        ("header as words", CSV.replace("email,full_name,role", "\"E-Mail Address\", Full Name ,ROLE")),
        ("title", format!("Users of \"Acme, 2026,,\n,,\n{CSV}")),
        ("export details", format!("Email,ops@example.com\nSorted by,email\n\n{CSV}")),
        ("group names", format!("Email,Person,\n{CSV}")),
        ("comments", format!("# users\n{CSV}# end\n")),
        ("code fence", format!("```csv\n{CSV}```\n")),
        ("full-width letters", CSV.replace("email", "ｅｍａｉｌ")),
        ("blank rows", CSV.replace('\n', "\n\n  \n,,\n")),
        ("trailing separators", CSV.replace('\n', ",\n")),
        ("another column", CSV.replace('\n', ",notes\n")),
        ("no last line end", CSV.trim_end().to_owned()),
        ("NUL padding", CSV.replace("Müller", "Müller\0\0")),
        ("joined exports", CSV.replace("admin\n", "admin\n\u{feff}email,full_name,role\n")),
        ("untidy values", CSV.replace(",admin", ", Admin ").replace("ë M", "ë\u{a0}M").replace("zoe@", " ZOE@")),
    ] {
        assert_reads_as_clean(&dev, kind, text.as_bytes()).await;
    }
}

#[tokio::test]
async fn every_shape_of_json_reads_the_same() {
    let (dev, users) = (Dev::start().await, users());
    let page = |user: &Value| json!({"items": [user], "nextCursor": null});
    for (kind, text) in [
        ("one line", users.to_string()),
        ("the API's envelope", format!("{:#}", json!({"items": users, "nextCursor": null}))),
        ("Clerk's envelope", json!({"data": users, "total_count": 2}).to_string()),
        (
            "a database tool's envelope",
            json!({"select * from app_user": users, "total_users": 2, "banned_users": [{"email": "x@example.com"}]})
                .to_string(),
        ),
        (
            "phpMyAdmin's tables",
            format!(
                r#"[{{"type":"header"}},{{"type":"table","name":"leads","data":[{{"email":"x@example.com"}}]}},
                {{"type":"table","name":"wp_users","data":{users}}}]"#
            ),
        ),
        ("pages", format!("{}\n{}\n", page(&users[0]), page(&users[1]))),
        ("lines", format!("{}\n\n{}\n", users[0], users[1])),
        ("code fence and comment", format!("```json\n// users\n{users:#}\n```\n")),
        ("the same around lines", format!("```\n// users\n{}\n{},\n```\n", users[0], users[1])),
        ("indented objects", format!("{:#}\n{:#}", users[0], users[1])),
        ("such a key in a user", format!("{:#}\n{:#}", users[0], users[1]).replace('{', "{\"is_superuser\": 0,")),
        ("other spellings", users.to_string().replace("\"email\"", "\"EmailAddress\"").replace('ë', "\\u00eb")),
    ] {
        assert_reads_as_clean(&dev, kind, text.as_bytes()).await;
    }
}

#[tokio::test]
async fn another_encoding_is_read_only_when_it_is_named() {
    let dev = Dev::start().await;
    let names =
        [(WINDOWS_1252, "René"), (WINDOWS_1251, "Мария Иванова"), (SHIFT_JIS, "山田 さくら"), (GBK, "王小明 张伟")];
    for (encoding, name) in names {
        let text = format!("email,name\na@example.com,{name}\n");
        let bytes = encoding.encode(&text).0;
        import(&dev, &bytes, &[]).await.assert_failure(1, "line 2 is not valid UTF-8");
        let told = import(&dev, &bytes, &["--dry-run", "--list", "--encoding", encoding.name()]).await;
        assert_eq!(json_lines(&told.success())[0]["name"], name);
    }
    let unmarked = utf16("email\na@example.com\n", u16::to_le_bytes);
    import(&dev, &unmarked, &[]).await.assert_failure(1, "--encoding utf-16le");
    import(&dev, &unmarked, &["--dry-run", "--encoding", "utf-16le"]).await.success();
    import(&dev, CSV, &["--encoding", "klingon"]).await.assert_failure(2, "--encoding");
}

#[tokio::test]
async fn a_stray_byte_anywhere_stops_the_import_before_anything_is_written() {
    let dev = Dev::start().await;
    let rows: String = (0..3000).map(|n| format!("u{n}@example.com,Zoë,\r\n")).collect();
    let stray = [b"email,name,notes\r\n", rows.as_bytes(), b"rene@example.com,Rene,caf\xe9"].concat();
    import(&dev, &stray, &[]).await.assert_failure(1, "line 3002 is not valid UTF-8");
    let statuses = file(stray);
    import(&dev, CSV, &["--statuses", statuses.path().to_str().unwrap()]).await.assert_failure(1, "line 3002");
    assert_eq!(trail(&dev).await.len(), 0);
}

#[tokio::test]
async fn whatever_is_given_twice_is_refused_by_name() {
    let dev = Dev::start().await;
    let ann = r#""email": "ann@example.com""#;
    for (contents, cause) in [
        ("email,name,Name\nann@example.com,Ann,\n".to_owned(), "line 1 names the column `Name` twice"),
        (format!(r#"{{{ann}, "banned": true, "banned": false}}"#), "`banned` that is given twice"),
        (format!(r#"[{{{ann}, "banned": true, "banned": false}}]"#), "`banned` that is given twice"),
        (
            format!(r#"[{{{ann}, "attributes": {{"a": [{{"b": 1, "b": 2}}]}}}}]"#),
            "`attributes.a.0.b` that is given twice",
        ),
        (format!(r#"{{"users": [{{{ann}}}], "users": []}}"#), "`users` that is given twice"),
        ("email;meta\nann@example.com;{\"banned\":true,\"banned\":false}\n".to_owned(), "`meta.banned` may say"),
    ] {
        import(&dev, contents, &[]).await.assert_failure(1, cause);
    }
    let in_a_cell = import(&dev, "email;attributes\nann@example.com;{\"a\":1,\"a\":2}\n", &[]).await;
    assert!(in_a_cell.stderr.contains("`attributes` has a field `a` that is given twice"), "{in_a_cell:?}");
    for options in [
        ["--role=admin=pm", "--role=Admin=user"],
        ["--column=role=name", "--column=ROLE=username"],
        ["--column=role=name", "--ignore=role"],
    ] {
        import(&dev, CSV, &options).await.assert_failure(2, "twice");
    }
    assert_eq!(trail(&dev).await.len(), 0);
    import(&dev, "email,id,id\nann@example.com,1,2\n", &["--ignore", "id"]).await.success();
}

#[tokio::test]
async fn a_file_that_cannot_be_read_to_its_end_changes_nothing() {
    let dev = Dev::start().await;
    let rows: String = (0..50).map(|n| format!("u{n}@example.com,U\n")).collect();
    let objects: String = (0..50).map(|n| format!("{{\"email\": \"u{n}@example.com\"}},\n")).collect();
    let huge = "x".repeat(1 << 20);
    for (contents, cause) in [
        (String::new(), "it is empty"),
        ("email,name\n".to_owned(), "no users"),
        ("[]".to_owned(), "no users"),
        (rows.clone(), "no header row"),
        ("PK\x03\x04".to_owned(), "save it as CSV"),
        (format!("email,name\n{rows}a@example.com,\"A\n"), "line 52 has a quote that is never closed"),
        (format!("email,name\na@example.com,\"A\n{rows}b@example.com,\"B\"\n"), "line 2 has a quote that is never"),
        (format!("email,name\n{rows}a@example.com,{huge}\n"), "line 52 is longer than 1 MiB"),
        (format!("[{objects}"), "not valid JSON: EOF"),
        (format!("[{objects}]"), "trailing comma at line 51"),
        (format!("[{objects}\"{huge}\"]"), "longer than 1 MiB"),
        (format!("[{objects}{{\"bio\": \"{huge}\"}}]"), "on line 51, a value is longer than 1 MiB"),
        ("{\"items\": \"a secret\"}".to_owned(), "line 1 holds neither a user nor a list of users\n"),
    ] {
        import(&dev, contents, &[]).await.assert_failure(1, cause);
    }
    assert_eq!(trail(&dev).await.len(), 0);
}

#[tokio::test]
async fn a_line_of_json_may_be_a_mebibyte_with_its_end_and_no_more() {
    let dev = Dev::start().await;
    let file = |bytes: usize| {
        let user = r#"{"email": "b@example.com"}"#;
        format!("{{\"email\": \"a@example.com\"}}\n{user}{}\n", " ".repeat(bytes - user.len() - 1))
    };
    let finished = import(&dev, file(1 << 20), &PREVIEW).await;
    assert_eq!((finished.code, json_lines(&finished.stdout).len()), (Some(0), 2), "{finished:?}");
    import(&dev, file((1 << 20) + 1), &PREVIEW).await.assert_failure(1, "line 2 is longer than 1 MiB");
}
