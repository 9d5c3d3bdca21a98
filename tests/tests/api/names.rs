//! A name is judged by what a reader sees.

use countersign_tests::factors::{PASSKEYS, PASSKEYS_CONFIRM, Passkey};

use crate::prelude::*;

const AGENCIES: &str = "/api/admin/agencies";

#[tokio::test]
async fn what_shows_nothing_is_no_name_on_any_route() {
    let world = World::start().await;
    let admin = world.person("super_admin").await;
    let (user, agency) = (format!("/api/admin/users/{}", admin.id), world.agency(&admin, &admin).await);
    let passkey = Passkey::at(&world.stack.url).create(admin.sudo().await.post(PASSKEYS, Value::Null).await.is(200));
    for name in [
        "\u{3164}",
        "\u{2800}\u{2800}",
        "\u{115f}\u{1160}",
        "\u{ffa0} \u{fe0f}",
        "\u{e0041}\u{34f}",
        "\u{180e}\u{7}",
        "\u{61c}",
    ] {
        admin.send("PATCH", &user, json!({"name": name})).await.invalid("`name`");
        admin.send("PATCH", &format!("{AGENCIES}/{agency}/details"), json!({"name": name})).await.invalid("`name`");
        admin.post(AGENCIES, json!({"name": name})).await.invalid("`name`");
        admin
            .post("/api/admin/users", json!({"email": "new@example.com", "role": "user", "name": name}))
            .await
            .invalid("`name`");
        admin.post(PASSKEYS_CONFIRM, json!({"passkey": passkey, "name": name})).await.invalid("`name`");
        let custom = json!({"customActions": {"pay": {"permission": null, "summary": name}}});
        admin.post("/api/stmp/settings", custom).await.invalid("`customActions.pay.summary`");
        let template = json!({"eventKey": "invitation", "template": {"subject": name}});
        admin.post("/api/stmp/events", template).await.invalid("`template.subject`");
    }
}

#[tokio::test]
async fn tidying_never_changes_how_a_name_is_drawn() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let path = format!("/api/admin/users/{}", user.id);
    let saved = async |name: &str| {
        user.send("PATCH", &path, json!({"name": name})).await.is(200);
        user.get(&path).await.text("name")
    };
    for name in [
        // A Malayalam chillu, a half form in Devanagari, and Persian letters in their joined forms.
        "രാമന്\u{200d}",
        "श्रीमान्\u{200c}",
        "\u{200d}ها",
        "ه\u{200d}",
        "علی\u{200c}رضا",
        // The mark decides on which side the punctuation is drawn.
        "שלום!\u{200f}",
        "\u{200f}ACME בע״מ",
        "\u{2067}Yahoo!\u{2069}",
        "Studio ❤\u{fe0f}",
        "🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}",
        "葛\u{e0100}",
        "\u{fa19}田",
        "⠎⠁⠍\u{2800}⠇",
    ] {
        assert_eq!(saved(&format!("\u{feff} {name}\u{200b}\r\n")).await, name);
    }
    for pasted in ["\u{202a}Zoë Li\u{202c}", "\u{200e}Zoe\u{308} Li\u{200f} ", "\u{200d}Zoë Li\u{200c}\u{ad}"] {
        assert_eq!(saved(pasted).await, "Zoë Li");
    }
}
