//! `countersign link`, and `seed-admin` for a linked admin.

use countersign::internal::base::Clock;
use countersign_cli::client::Answer;
use countersign_cli::local::DEMO_PASSWORD;
use countersign_tests::issuer::Issuer;
use serde_json::json;

use crate::harness::{Dev, Finished, run};

struct Site {
    dev: Dev,
    issuer: Issuer,
}

impl Site {
    async fn start() -> Self {
        let issuer = Issuer::start(&Clock::default()).await;
        Self { dev: Dev::spawn(Dev::command().envs(issuer.variables())).await, issuer }
    }

    /// As an operator would run it: of the provider's settings, only the issuer is exported.
    async fn run(&self, line: &str) -> Finished {
        run(self.dev.countersign(&line.split(' ').collect::<Vec<_>>()).env_remove("OIDC_AUDIENCES")).await
    }

    async fn me(&self, subject: &str) -> Answer {
        self.dev.client.signed_in(&self.issuer.token(subject, json!({}))).get("/auth/me").await.unwrap()
    }
}

#[tokio::test]
async fn a_linked_account_signs_in_at_the_provider_and_not_here() {
    let site = Site::start().await;
    let said = site.run("link PM@example.com --subject \tada\n").await.success();
    assert_eq!(said, "Linked pm@example.com to ada. It has no password here.\n");
    assert_eq!(site.me("ada").await.body["user"]["id"], "usr_pm");
    assert_eq!(site.dev.sign_in("pm@example.com", DEMO_PASSWORD).await.status, 401);

    let again = site.run(&format!("link pm@example.com --subject ada --issuer {}/", site.issuer.url)).await;
    assert!(again.success().contains("Nothing changed"));
    assert_eq!(site.run("audit --event operator.link --format jsonl").await.success().lines().count(), 1);
}

#[tokio::test]
async fn a_link_is_moved_only_with_replace() {
    let site = Site::start().await;
    site.run("link pm@example.com --subject ada").await.success();
    site.run("link tech@example.com --subject ada").await.assert_failure(1, "linked to usr_pm. Pass --replace");
    site.run("link pm@example.com --subject bob").await.assert_failure(1, "linked to another subject");
    assert_eq!(site.me("ada").await.body["user"]["id"], "usr_pm");
    site.run("link tech@example.com --subject ada --replace").await.success();
    assert_eq!(site.me("ada").await.body["user"]["id"], "usr_tech");
}

#[tokio::test]
async fn bad_arguments_are_named_and_change_nothing() {
    let site = Site::start().await;
    for (line, code, cause) in [
        ("link nobody@example.com --subject ada", 1, "No account has the address"),
        ("link pm --subject ada", 2, "EMAIL"),
        ("link pm@example.com", 2, "--subject"),
        ("link pm@example.com --subject=", 2, "`subject` must be"),
        ("link pm@example.com --subject ada --issuer id.example.com", 2, "`issuer` must be an https URL"),
        ("seed-admin --email first@example.com --issuer https://id.example.com", 2, "--subject"),
    ] {
        site.run(line).await.assert_failure(code, cause);
    }
    let mut without_issuer = site.dev.countersign(&["link", "pm@example.com", "--subject", "ada"]);
    run(without_issuer.env_remove("OIDC_ISSUER")).await.assert_failure(2, "pass --issuer");
    assert_eq!(site.dev.sign_in("pm@example.com", DEMO_PASSWORD).await.status, 200);
}

#[tokio::test]
async fn the_first_admin_can_be_linked_and_then_needs_no_password() {
    let site = Site::start().await;
    let seed =
        async |subject: &str| site.run(&format!("seed-admin --email first@example.com --subject {subject}")).await;
    site.run("seed-admin --email first@example.com").await.assert_failure(2, "ADMIN_PASSWORD");
    assert_eq!(site.me("early").await.body["user"]["role"], "user");
    seed("early").await.assert_failure(1, "That subject is linked to");

    assert!(seed("ada").await.success().starts_with("Created"));
    let user = site.me("ada").await.body["user"].take();
    assert_eq!([&user["email"], &user["role"]], ["first@example.com", "super_admin"]);
    assert!(seed("ada").await.success().contains("Nothing changed"));
}

#[tokio::test]
async fn an_issuer_that_nobody_signs_in_through_is_refused() {
    let site = Site::start().await;
    site.me("bob").await.success().unwrap();
    let mistyped = "link pm@example.com --subject ada --issuer https://id.exmaple.com";
    site.run(mistyped).await.assert_failure(1, &format!("sign in here through {}", site.issuer.url));
    assert_eq!(site.dev.sign_in("pm@example.com", DEMO_PASSWORD).await.status, 200);
    site.run(&format!("{mistyped} --replace")).await.success();
}
