//! Each function fetches exactly the secrets that its role may read. Clerk's key is one of them.

use std::collections::BTreeSet;

use countersign_cli::template::Template;
use countersign_tests::clerk::Clerk;
use countersign_tests::factors::REQUEST;
use countersign_tests::secrets_manager::SecretsManager;

use super::*;

/// Each secret's ARN here is the name of the policy that grants it.
const SECRETS: [(&str, &str, &str); 3] = [
    ("SIGNING_KEY", "SIGNING_KEY_SECRET_ARN", "ReadSigningKey"),
    ("DATA_KEY", "DATA_KEY_SECRET_ARN", "ReadDataKey"),
    ("CLERK_SECRET_KEY", "CLERK_SECRET_KEY_SECRET_ARN", "ReadClerkKey"),
];

#[tokio::test]
async fn every_secret_that_is_fetched_is_granted_and_the_reverse() {
    let (clerk, vault) = (Clerk::start().await, SecretsManager::start().await);
    let key = clerk.variables().into_iter().find(|(name, _)| *name == "CLERK_SECRET_KEY").unwrap().1;
    SECRETS.iter().for_each(|(_, _, arn)| vault.store(arn, &arn.repeat(4)));
    vault.store("ReadClerkKey", key);
    let mut variables = [&clerk.variables()[..], &[("AWS_ENDPOINT_URL_SECRETS_MANAGER", &vault.url)]].concat();
    variables.extend(SECRETS.iter().flat_map(|&(plain, arn, policy)| [(plain, ""), (arn, policy)]));
    let site = Site::with(&variables).await;

    for (subject, method, path) in
        [("ada", "GET", ME), ("bob", "GET", DETECT), ("cy", "POST", REQUEST), ("di", "POST", "/auth/handoff")]
    {
        clerk.add(subject, None);
        site.bearer(subject, json!({})).send(method, path, Value::Null).await.is(200);
    }
    for (number, case) in session_cases().iter().enumerate().filter(|(_, case)| case.action != "change_password") {
        let subject = format!("caller-{number}");
        clerk.add(&subject, Some(PASSWORD));
        let caller = site.linked(case.role, &subject).await;
        let answer = case.stage(&site, &caller).await.send(&caller.sudo().await).await;
        assert!(answer.status < 300, "{}: {answer:?}", case.route);
    }
    site.stack.mail.letters().await.unwrap();
    site.stack.keep_up().await.unwrap();

    let (template, mut granted) = (Template::load().unwrap(), BTreeSet::new());
    for (function, properties) in template.functions() {
        let policies = template.role(properties)["ManagedPolicyArns"].to_string();
        let held = SECRETS.iter().map(|secret| secret.2).filter(|policy| policies.contains(policy));
        granted.extend(held.map(|policy| (function.to_owned(), policy.to_owned())));
        assert_eq!(policies.contains("SendMail"), function == "outbox");
    }
    let mut fetched = BTreeSet::from_iter(vault.take_fetches());
    fetched.retain(|(function, _)| function != "local");
    assert_eq!(fetched, granted);
}
